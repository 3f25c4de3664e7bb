//! The result of `verify`, as text or JSON.

use std::io::{self, Write};

use objc_arc_frontend::diagnostics::{Report, Severity, codes};
use objc_arc_migrate::{FileKind, Status};
use serde::Serialize;
use serde_json::{Value, json};

use super::{Outcome, View, counted, diagnostic, style};
use crate::verify::{Conclusion, Ending, Observation, Verification};

/// After `--write` there is no original left to run, and the user must not take that for a proof.
const ONE_TEXT: &str = "but no source needed an edit, so both runs were of the same text.\n\
    To verify a conversion that is written already, run `objc-arc migrate --undo` first, or give the old \
    sources as PATH and the new ones with --against";

/// Leaves out the migrator's notes, which explain a diff that is not shown, and the headers that it had to
/// guess, since the run tells whether it guessed right.
pub(crate) fn text(
    out: &mut dyn Write,
    verification: &Verification,
    outcome: &Outcome<'_>,
    view: &View<'_>,
) -> io::Result<()> {
    let is_guess = |it: &Report| it.code == codes::MISSING_HEADER && it.severity == Severity::Warning;
    let reports = outcome.migration.diagnostics.iter();
    for report in reports.filter(|report| report.severity != Severity::Note && !is_guess(report)) {
        diagnostic::print(out, report, view)?;
    }
    for (name, run) in [("MRC", &verification.original), ("ARC", &verification.converted)] {
        run.as_ref().map_or(Ok(()), |run| writeln!(out, "{name}: {}", describe(run)))?;
    }
    let sources = outcome.migration.files.iter().filter(|file| file.kind == FileKind::Source);
    let (arc, others): (Vec<_>, Vec<_>) =
        sources.partition(|file| matches!(file.status, Status::Converted | Status::Unchanged));
    for file in others {
        let reason = outcome.reason_for_skipping(&file.path).unwrap_or("is left to a person");
        writeln!(out, "Not converted: {}: {reason}", view.path(&file.path))?;
    }
    let is_one_text =
        verification.is_of_copy && outcome.migration.files.iter().all(|file| file.change.is_none());
    let (style, word, sentence) = match verification.conclusion {
        Conclusion::Same if arc.is_empty() => (style::WARNING, "Same", "but no source was converted"),
        Conclusion::Same if is_one_text => (style::WARNING, "Same", ONE_TEXT),
        Conclusion::Same => (style::HEADING, "Verified", "this run shows no change of behaviour under ARC"),
        Conclusion::Different => {
            (style::ERROR, "Different", "the program does not behave the same under ARC")
        }
        Conclusion::Inconclusive if arc.is_empty() => {
            (style::WARNING, "Inconclusive", "no source was converted")
        }
        Conclusion::Inconclusive => {
            (style::WARNING, "Inconclusive", "the two versions could not be compared in full")
        }
    };
    writeln!(out, "{0}{word}{0:#}: {sentence}.", view.style(style))
}

fn describe(run: &Observation) -> String {
    let mut text = run.ending.to_string();
    if let Ending::Exited(_) = run.ending {
        let lines =
            [&run.stdout, &run.stderr].map(|text| text.split_inclusive(|&byte| byte == b'\n').count());
        text += &format!(", prints {}", counted(lines[0] + lines[1], "line"));
    }
    text.extend(
        run.log
            .live
            .as_ref()
            .map(|live| format!(", leaves {} alive", counted(live.values().sum::<u64>() as usize, "object"))),
    );
    text
}

/// The document of `migrate`, with one more field.
pub(crate) fn json(
    out: &mut dyn Write,
    verification: &Verification,
    outcome: &Outcome<'_>,
    view: &View<'_>,
) -> io::Result<()> {
    #[derive(Serialize)]
    struct Document<T> {
        #[serde(flatten)]
        migration: T,
        verification: Value,
    }
    let verification = json!({
        "result": match verification.conclusion {
            Conclusion::Same => "same",
            Conclusion::Different => "different",
            Conclusion::Inconclusive => "inconclusive",
        },
        "original": verification.original.as_ref().map(run),
        "converted": verification.converted.as_ref().map(run),
    });
    super::json::print(out, &Document { migration: super::json::document(outcome, view), verification })
}

fn run(run: &Observation) -> Value {
    let (ending, status) = match run.ending {
        Ending::Exited(status) => ("exit", Some(status)),
        Ending::Signalled(_) => ("signal", None),
        Ending::OutOfTime(_) => ("time-limit", None),
        Ending::TooMuchOutput => ("output-limit", None),
    };
    json!({
        "ending": ending,
        "exit_status": status,
        "live_objects": run.log.live,
        "cycles": run.log.cycles,
        "use_after_free": run.log.use_after_free,
    })
}
