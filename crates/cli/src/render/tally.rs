//! The last lines of a check or an audit.

use std::io::{self, Write};

use objc_arc_frontend::diagnostics::{Report, Severity};
use objc_arc_project::Project;

use super::{View, builds, counted, style};
use crate::partial::is_in_marked_file;

/// Whether ARC refused what every MRC file does. Mending those errors one by one is not the way.
pub(crate) fn looks_like_mrc(reports: &[Report]) -> bool {
    let is_counting = |report: &Report| matches!(report.code, "banned-selector" | "autorelease-pool");
    let mut refused =
        reports.iter().filter(|report| report.severity == Severity::Error && is_counting(report));
    refused.any(|report| !is_in_marked_file(report))
}

pub(crate) const MRC_HINT: &str = "This code uses manual retain and release: `objc-arc migrate` converts it, \
    and -fno-objc-arc takes it as it is.";

pub(crate) fn print(
    out: &mut dyn Write,
    project: &Project,
    reports: &[Report],
    view: &View<'_>,
) -> io::Result<()> {
    let skipped = project.skipped.iter().map(|file| (&*file.path, Some(&*file.reason)));
    builds::skipped(skipped, view).iter().try_for_each(|line| writeln!(out, "Skipped {line}"))?;
    let mrc = project.sources.iter().filter(|source| source.flags.arc == Some(false)).count();
    if mrc > 0 {
        writeln!(out, "Read {} as MRC; -fobjc-arc shows what ARC would reject.", counted(mrc, "file"))?;
    }
    totals(out, &format!("Checked {}", counted(project.sources.len(), "file")), reports, view)
}

pub(crate) fn audit(
    out: &mut dyn Write,
    bodies: usize,
    reports: &[Report],
    view: &View<'_>,
) -> io::Result<()> {
    let noun = if bodies == 1 { "function or method" } else { "functions and methods" };
    totals(out, &format!("Audited {bodies} {noun}"), reports, view)
}

fn totals(out: &mut dyn Write, done: &str, reports: &[Report], view: &View<'_>) -> io::Result<()> {
    let count = |severity: Severity| reports.iter().filter(|report| report.severity == severity).count();
    let (errors, warnings) =
        (counted(count(Severity::Error), "error"), counted(count(Severity::Warning), "warning"));
    let heading = view.style(style::HEADING);
    writeln!(out, "{heading}{done}: {errors}, {warnings}.{heading:#}")?;
    if looks_like_mrc(reports) {
        writeln!(out, "{MRC_HINT}")?;
    }
    match reports
        .iter()
        .filter(|report| report.severity != Severity::Note)
        .min_by_key(|report| report.severity)
    {
        Some(report) => writeln!(out, "To learn about a code, run `objc-arc explain {}`.", report.code),
        None => Ok(()),
    }
}
