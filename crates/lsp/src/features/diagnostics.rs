//! What `check` reports about a file, and in MRC files what the migrator would leave to a person.

use std::ops::Range as Bytes;
use std::path::Path;

use objc_arc_frontend::Mode;
use objc_arc_frontend::diagnostics::{self, Excerpt, Level, Levels, Report, Severity, codes};
use objc_arc_project::Config;
use tower_lsp::lsp_types::*;

use crate::lines::Lines;
use crate::workspace::View;

const SOURCE: &str = "objc-arc";

pub(crate) fn of_file(view: &View<'_>) -> Vec<Diagnostic> {
    if view.workspace.is_foreign(view.path()) {
        return Vec::new();
    }
    let mut all: Vec<Diagnostic> = checked(view).into_iter().map(|(_, shown)| shown).collect();
    all.extend(
        levels(view.path())
            .err()
            .map(|cause| plain(Range::default(), DiagnosticSeverity::WARNING, codes::UNREADABLE_FILE, cause)),
    );
    for header in view.analysis.missing_headers().iter().filter(|header| header.span.file == view.file) {
        let message = format!("`{}` was not found; what it could explain is not reported", header.name);
        all.push(plain(
            view.lines.range(header.span.range()),
            DiagnosticSeverity::HINT,
            codes::MISSING_HEADER,
            message,
        ));
    }
    for (report, bytes) in planned(view, view.path(), &view.lines.text) {
        let hint = Diagnostic {
            range: view.lines.range(bytes),
            severity: Some(DiagnosticSeverity::HINT),
            ..convert(view, report)
        };
        if report.severity == Severity::Error
            && all.iter().all(|known| (known.range, &known.code) != (hint.range, &hint.code))
        {
            all.push(Diagnostic {
                message: format!("converting to ARC needs a person: {}", hint.message),
                ..hint
            });
        }
    }
    all
}

pub(crate) fn failure() -> Diagnostic {
    plain(Range::default(), DiagnosticSeverity::ERROR, codes::INTERNAL, "objc-arc failed on this file".into())
}

/// The checker's diagnostics that the settings allow, each with its form in the protocol.
pub(super) fn checked(view: &View<'_>) -> Vec<(diagnostics::Diagnostic, Diagnostic)> {
    let levels = levels(view.path()).unwrap_or_default();
    let own = view.analysis.check().into_iter().filter(|found| found.at.file == view.file);
    own.filter_map(|found| {
        let shown = convert(view, &levels.apply(view.workspace.db.report(&found))?);
        Some((found, shown))
    })
    .collect()
}

/// What the migrator last said about `path` while planning this unit, with its place in `text`.
pub(super) fn planned<'a>(view: &View<'a>, path: &Path, text: &str) -> Vec<(&'a Report, Bytes<usize>)> {
    let plan = view.workspace.plans.get(view.unit_path()).filter(|_| view.analysis.mode() == Mode::Mrc);
    let reports = plan.into_iter().flatten().filter(|report| report.at.path == path);
    reports.filter_map(|report| Some((report, follow(&report.at, text)?))).collect()
}

/// Where `old` is now, if all the edits since then lie on one side of it.
fn follow(old: &Excerpt, text: &str) -> Option<Bytes<usize>> {
    if text.starts_with(old.text.get(..old.range.end)?) {
        return Some(old.range.clone());
    }
    let start = text.strip_suffix(old.text.get(old.range.start..)?)?.len();
    Some(start..start + old.range.len())
}

fn levels(path: &Path) -> Result<Levels, String> {
    let mut levels = Levels::default();
    let Some(path) = Config::locate(path) else { return Ok(levels) };
    let lists = Config::read(&path).map_err(|error| error.to_string())?.check;
    for (codes, level) in [(lists.allow, Level::Allow), (lists.warn, Level::Warn), (lists.deny, Level::Deny)]
    {
        if let Some(code) = codes.iter().find(|code| !levels.set(code, level)) {
            return Err(format!("cannot use `{}`: there is no code `{code}`", path.display()));
        }
    }
    Ok(levels)
}

fn plain(range: Range, severity: DiagnosticSeverity, code: &str, message: String) -> Diagnostic {
    let code = Some(NumberOrString::String(code.into()));
    Diagnostic::new(range, Some(severity), code, Some(SOURCE.into()), message, None, None)
}

fn convert(view: &View<'_>, report: &Report) -> Diagnostic {
    let severity = match report.severity {
        Severity::Error => DiagnosticSeverity::ERROR,
        Severity::Warning => DiagnosticSeverity::WARNING,
        Severity::Note => DiagnosticSeverity::INFORMATION,
    };
    let related = report.labels.iter().filter_map(|label| {
        let range =
            Lines::new(label.at.text.clone(), view.workspace.abilities.utf8).range(label.at.range.clone());
        let location = Location::new(view.workspace.uri(&label.at.path)?, range);
        Some(DiagnosticRelatedInformation { location, message: label.message.clone() })
    });
    let message = report.notes.iter().fold(report.message.clone(), |text, note| format!("{text}\n{note}"));
    Diagnostic {
        related_information: Some(related.collect::<Vec<_>>()).filter(|related| !related.is_empty()),
        ..plain(view.lines.range(report.at.range.clone()), severity, report.code, message)
    }
}
