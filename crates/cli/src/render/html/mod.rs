//! `migrate --report`: one page for reviewing a migration, with no script and no other file.
//!
//! All text of the project reaches the page through [`Escaped`].

mod escape;
mod listing;

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::Path;

use objc_arc_frontend::diagnostics::{Report, Severity};
use objc_arc_migrate::{FileKind, FileOutcome, Status};

use super::{Outcome, View, counted, severity_name};
use escape::{Escaped, Prose};

const STYLE: &str = include_str!("style.css");
/// A longer list of errors or warnings is cut short at the top. Each still stands at its line.
const LONGEST_LIST: usize = 200;
/// With more files than this, the diffs that need no attention start folded.
const MOST_FILES_OPEN: usize = 20;

/// The groups of files, in the order of the page.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Group {
    Manual,
    Review,
    Converted,
    Unchanged,
    Skipped,
}

impl Group {
    const ALL: [Self; 5] = [Self::Manual, Self::Review, Self::Converted, Self::Unchanged, Self::Skipped];

    /// Its name in the markup, and its title.
    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::Manual => ("manual", "Left to a person"),
            Self::Review => ("review", "Worth a look"),
            Self::Converted => ("converted", "Converted"),
            Self::Unchanged => ("unchanged", "Unchanged"),
            Self::Skipped => ("skipped", "Skipped"),
        }
    }
}

/// A file that has an outcome, diagnostics, or both.
struct File<'a> {
    path: &'a Path,
    outcome: Option<&'a FileOutcome>,
    /// Each with its number, which is its anchor.
    reports: Vec<(usize, &'a Report)>,
}

impl File<'_> {
    fn count(&self, severity: Severity) -> usize {
        self.reports.iter().filter(|(_, report)| report.severity == severity).count()
    }

    fn group(&self) -> Group {
        let has_warning =
            self.reports.iter().any(|(_, it)| it.severity == Severity::Warning && !is_about_project(it));
        match self.outcome.map(|outcome| outcome.status) {
            Some(Status::Manual) => Group::Manual,
            Some(Status::Skipped) => Group::Skipped,
            _ if self.count(Severity::Error) > 0 => Group::Manual,
            _ if has_warning => Group::Review,
            Some(Status::Converted) => Group::Converted,
            _ => Group::Unchanged,
        }
    }

    /// What to do about its build settings.
    fn flags(&self) -> Option<&'static str> {
        let source = self.outcome.filter(|outcome| outcome.kind == FileKind::Source)?;
        match source.status {
            Status::Skipped => None,
            Status::Manual if source.is_partial => Some("finish by hand, then -fobjc-arc"),
            Status::Manual => Some("-fno-objc-arc"),
            _ if source.needs_arc_exceptions => Some("-fobjc-arc -fobjc-arc-exceptions"),
            _ => Some("-fobjc-arc"),
        }
    }
}

/// The line that happens to carry such a diagnostic would teach nothing.
fn is_about_project(report: &Report) -> bool {
    report.code == objc_arc_frontend::diagnostics::codes::MISSING_HEADER
}

fn files<'a>(outcome: &Outcome<'a>) -> Vec<File<'a>> {
    let mut files: BTreeMap<&Path, File<'_>> = BTreeMap::new();
    for file in &outcome.migration.files {
        files.insert(&file.path, File { path: &file.path, outcome: Some(file), reports: Vec::new() });
    }
    for (number, report) in outcome.migration.diagnostics.iter().enumerate() {
        if !is_about_project(report) {
            let path = &*report.at.path;
            let file = files.entry(path).or_insert(File { path, outcome: None, reports: Vec::new() });
            file.reports.push((number, report));
        }
    }
    files.into_values().collect()
}

pub(crate) fn print(out: &mut dyn Write, outcome: &Outcome<'_>, view: &View<'_>) -> io::Result<()> {
    let name = view.folder.file_name().unwrap_or_default().to_string_lossy();
    writeln!(
        out,
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>ARC migration of {0}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n\
         <h1>ARC migration of {0}</h1>",
        Escaped(&name)
    )?;
    let files = files(outcome);
    let groups = Group::ALL
        .map(|group| (group, files.iter().filter(|file| file.group() == group).collect::<Vec<&File<'_>>>()));
    summary(out, outcome, &groups)?;
    attention(out, outcome, view)?;
    for (group, files) in groups.iter().filter(|(_, files)| !files.is_empty()) {
        let (id, title) = group.names();
        writeln!(out, "<h2 id=\"{id}\">{title} <small>{}</small></h2>", files.len())?;
        files.iter().try_for_each(|file| section(out, file, outcome, view))?;
    }
    writeln!(out, "<footer>objc-arc {}</footer>\n</body>\n</html>", env!("CARGO_PKG_VERSION"))
}

fn summary(out: &mut dyn Write, outcome: &Outcome<'_>, groups: &[(Group, Vec<&File<'_>>)]) -> io::Result<()> {
    let sources = || outcome.migration.files.iter().filter(|file| file.kind == FileKind::Source);
    let ready = sources().filter(|file| matches!(file.status, Status::Converted | Status::Unchanged)).count();
    let headers = outcome.migration.files.len() - sources().count();
    writeln!(
        out,
        "<p>Sources ready for ARC: <b>{ready} of {}</b>. Headers changed: <b>{headers}</b>.</p>\n<nav>",
        sources().count()
    )?;
    for (group, files) in groups {
        let ((id, title), count) = (group.names(), files.len());
        let link = if count == 0 { String::new() } else { format!(" class=\"{id}\" href=\"#{id}\"") };
        writeln!(out, "<a{link}><b>{count}</b> {title}</a>")?;
    }
    writeln!(out, "</nav>")?;
    for report in outcome.migration.diagnostics.iter().filter(|report| is_about_project(report)) {
        writeln!(out, "<p class=\"reason warning\">{} {}</p>", badge(report), Prose(&report.message))?;
    }
    Ok(())
}

fn attention(out: &mut dyn Write, outcome: &Outcome<'_>, view: &View<'_>) -> io::Result<()> {
    for (severity, title) in
        [(Severity::Error, "Sites that need a person"), (Severity::Warning, "Sites to review")]
    {
        let reports = outcome.migration.diagnostics.iter().enumerate();
        let reports: Vec<_> =
            reports.filter(|(_, it)| it.severity == severity && !is_about_project(it)).collect();
        if reports.is_empty() {
            continue;
        }
        writeln!(out, "<h2>{title} <small>{}</small></h2>\n<ul class=\"sites\">", reports.len())?;
        for (number, report) in reports.iter().take(LONGEST_LIST) {
            let (path, line) = (view.path(&report.at.path), report.at.line);
            let (path, message) = (Escaped(&path), Prose(&report.message));
            writeln!(out, "<li>{} <a href=\"#d{number}\">{path}:{line}</a> {message}</li>", badge(report))?;
        }
        if reports.len() > LONGEST_LIST {
            writeln!(out, "<li>and {} more, each at its line below</li>", reports.len() - LONGEST_LIST)?;
        }
        writeln!(out, "</ul>")?;
    }
    Ok(())
}

fn badge(report: &Report) -> String {
    let severity = severity_name(report.severity);
    format!("<span class=\"badge {severity}\">{severity}: {}</span>", Escaped(report.code))
}

fn section(out: &mut dyn Write, file: &File<'_>, outcome: &Outcome<'_>, view: &View<'_>) -> io::Result<()> {
    let mut facts: Vec<String> = Vec::new();
    for severity in [Severity::Error, Severity::Warning, Severity::Note] {
        let (count, name) = (file.count(severity), severity_name(severity));
        facts.extend((count > 0).then(|| counted(count, name)));
    }
    facts.extend(outcome.reason_for_skipping(file.path).map(|reason| Prose(reason).to_string()));
    facts.extend(file.flags().map(|flags| format!("<code>{flags}</code>")));
    let title = format!("<b>{}</b> <span>{}</span>", Escaped(&view.path(file.path)), facts.join(" · "));

    let change = file.outcome.and_then(|outcome| outcome.change.as_ref());
    if change.is_none() && file.reports.is_empty() {
        return writeln!(out, "<div class=\"file bare\">{title}</div>");
    }
    // Those that a link leads into are open, since not every browser opens them to follow it.
    let is_open = file.count(Severity::Error) + file.count(Severity::Warning) > 0
        || outcome.migration.files.len() <= MOST_FILES_OPEN;
    writeln!(
        out,
        "<details class=\"file\"{}><summary>{title}</summary>",
        if is_open { " open" } else { "" }
    )?;
    listing::print(out, change, &file.reports, view)?;
    writeln!(out, "</details>")
}

#[cfg(test)]
mod tests {
    use objc_arc_frontend::diagnostics::Label;
    use objc_arc_project::Skipped;

    use super::*;
    use crate::fixtures::{changed, excerpt, file, migration, printed, report};

    #[test]
    fn no_text_of_the_project_becomes_markup() {
        const TAG: &str = "<x y=\"&\">";
        let (old, new) = (format!("{TAG}\nold {TAG}\n"), format!("{TAG}\nnew {TAG}<x>\n"));
        let mut plan = migration([
            changed(&format!("/p/{TAG}.m"), old.as_bytes(), new.as_bytes()),
            file("/p/B.mm", Status::Skipped),
        ]);
        for code in ["a-code", "missing-header"] {
            let mut found = report(code, Severity::Error, &old, 0..2);
            (found.at.path, found.message) = (plan.files[0].path.clone(), format!("{TAG} `{TAG}` `{TAG}"));
            found.notes.push(TAG.into());
            found.labels.push(Label { at: found.at.clone(), message: TAG.into() });
            plan.diagnostics.push(found);
        }
        let skipped = [Skipped { path: "/p/B.mm".into(), reason: TAG.into() }];
        let page = printed(|out, view| {
            print(out, &Outcome { migration: &plan, skipped: &skipped, written: false }, view)
        });
        assert!(
            page.contains("&lt;x y=&quot;&amp;&quot;&gt;") && !page.contains("<x") && !page.contains("y=\"")
        );
    }

    #[test]
    fn files_that_need_attention_come_first() {
        let mut plan = migration([
            changed("/p/A.m", b"a\n", b"b\n"),
            changed("/p/B.m", b"a\n", b"b\n"),
            file("/p/C.m", Status::Manual),
        ]);
        let mut warning = report("guess", Severity::Warning, "a\n", 0..1);
        warning.at =
            objc_arc_frontend::diagnostics::Excerpt { path: "/p/B.m".into(), ..excerpt("a\n", 0..1) };
        plan.diagnostics.push(warning);
        let page = printed(|out, view| {
            print(out, &Outcome { migration: &plan, skipped: &[], written: false }, view)
        });
        let places =
            ["href=\"#d0\"", "<b>C.m", "<b>B.m", "id=\"d0\"", "<b>A.m"].map(|text| page.find(text).unwrap());
        assert!(places.is_sorted(), "{page}");
    }
}
