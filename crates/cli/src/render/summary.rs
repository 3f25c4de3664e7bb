//! What a migration came to, and what to do next.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::PathBuf;

use objc_arc_frontend::diagnostics::{Report, Severity};
use objc_arc_migrate::{FileKind, FileOutcome, Status};
use objc_arc_project::BuildChanges;

use super::causes::{self, Cause};
use super::{Outcome, View, builds, counted, style};
use crate::partial::is_begun;

/// More ARC files than this are counted and not listed, so that the exceptions stay in sight.
const LONGEST_ARC_LIST: usize = 20;
const CAUSES_LISTED: usize = 8;

pub(crate) fn print(
    out: &mut dyn Write,
    outcome: &Outcome<'_>,
    builds: &BuildChanges,
    view: &View<'_>,
) -> io::Result<()> {
    let heading = view.style(style::HEADING);
    writeln!(out, "{heading}Summary{heading:#}: {}.", tally(outcome))?;
    let skipped = sources(outcome, |file| file.status == Status::Skipped);
    let skipped = skipped.iter().map(|file| (&*file.path, outcome.reason_for_skipping(&file.path)));
    builds::skipped(skipped, view).iter().try_for_each(|line| writeln!(out, "  skipped {line}"))?;
    let reports = &outcome.migration.diagnostics;
    for (severity, noun) in [(Severity::Error, "error"), (Severity::Warning, "warning")] {
        let codes = codes(reports.iter().filter(|report| report.severity == severity));
        let list: Vec<String> = codes.iter().map(|(code, number)| format!("{number} {code}")).collect();
        if !list.is_empty() {
            writeln!(out, "  {}: {}", counted(codes.iter().map(|it| it.1).sum(), noun), list.join(", "))?;
        }
    }
    causes(out, outcome, view)?;
    writeln!(out, "\n{heading}Next{heading:#}:")?;
    next_steps(out, outcome, builds, view)
}

/// With one file left, its own errors say it all.
fn causes(out: &mut dyn Write, outcome: &Outcome<'_>, view: &View<'_>) -> io::Result<()> {
    let ranked = causes::ranked(outcome.migration);
    if ranked.is_empty() || sources(outcome, |file| file.status == Status::Manual).len() < 2 {
        return Ok(());
    }
    writeln!(out, "\n{0}Mend first{0:#}:", view.style(style::HEADING))?;
    for (cause, weight) in ranked.into_iter().take(CAUSES_LISTED) {
        let name = match cause {
            Cause::Line(path, line) => format!("{}:{line}", view.path(path)),
            Cause::Code(code) => code.to_owned(),
        };
        let others = match weight.holds - weight.frees {
            0 => String::new(),
            more => format!(", and is one of the causes in {more} more"),
        };
        writeln!(out, "  {name} frees {}{others}", counted(weight.frees, "source"))?;
    }
    Ok(())
}

pub(crate) fn undone(out: &mut dyn Write, restored: &[PathBuf], view: &View<'_>) -> io::Result<()> {
    restored.iter().try_for_each(|path| writeln!(out, "restored {}", view.path(path)))?;
    writeln!(
        out,
        "{0}Undone{0:#}: {1} put back.",
        view.style(style::HEADING),
        counted(restored.len(), "file")
    )
}

/// How often each code occurs, the commonest first.
fn codes<'a>(reports: impl Iterator<Item = &'a Report>) -> Vec<(&'static str, usize)> {
    let mut counts: BTreeMap<&'static str, usize> = BTreeMap::new();
    reports.for_each(|report| *counts.entry(report.code).or_default() += 1);
    let mut counts: Vec<(&'static str, usize)> = counts.into_iter().collect();
    counts.sort_by_key(|&(_, number)| Reverse(number));
    counts
}

/// What holds a file back, since its errors may have scrolled out of sight.
fn obstacle(file: &FileOutcome, outcome: &Outcome<'_>) -> Option<String> {
    let reports = outcome.migration.diagnostics.iter();
    let mut errors = reports.filter(|it| it.severity == Severity::Error && it.at.path == file.path);
    let first = errors.next().filter(|_| file.status == Status::Manual)?;
    // The lines of a file that `--partial` edits have moved.
    let line = if file.change.is_none() { format!(" at line {}", first.at.line) } else { String::new() };
    Some(match errors.count() {
        0 => format!(" ({}{line})", first.code),
        more => format!(" ({}{line}, and {more} more)", first.code),
    })
}

fn tally(outcome: &Outcome<'_>) -> String {
    let converted = if outcome.written { "converted" } else { "to convert" };
    let mut parts: Vec<String> = [
        (Status::Converted, converted),
        (Status::Unchanged, "already valid under ARC"),
        (Status::Manual, "left to a person"),
        (Status::Skipped, "skipped"),
    ]
    .into_iter()
    .map(|(status, words)| (sources(outcome, |file| file.status == status).len(), words))
    .filter(|&(number, _)| number > 0)
    .map(|(number, words)| format!("{} {words}", counted(number, "source")))
    .collect();
    let files = outcome.migration.files.iter();
    let headers = files.filter(|file| file.kind == FileKind::Header && file.change.is_some()).count();
    if headers > 0 {
        let changed = if outcome.written { "changed" } else { "to change" };
        parts.push(format!("{} {changed}", counted(headers, "header")));
    }
    parts.join(", ")
}

fn next_steps(
    out: &mut dyn Write,
    outcome: &Outcome<'_>,
    builds: &BuildChanges,
    view: &View<'_>,
) -> io::Result<()> {
    let has_changes =
        outcome.migration.files.iter().any(|file| file.change.is_some()) || !builds.files.is_empty();
    match (has_changes, outcome.written) {
        (true, false) => {
            writeln!(out, "  Nothing has been written. Run again with --write to apply the diff.")?
        }
        (true, true) => writeln!(out, "  To take this run back, run `objc-arc migrate --undo`.")?,
        (false, true) => writeln!(out, "  No file was changed.")?,
        (false, false) => writeln!(out, "  There is no diff, so --write would change no file.")?,
    }
    builds::steps(out, builds, outcome.written, view)?;
    let is_settled = |file: &FileOutcome| builds.settled.contains(&file.path);
    let is_arc = |file: &FileOutcome| {
        matches!(file.status, Status::Converted | Status::Unchanged) && !is_settled(file)
    };
    let mut arc = sources(outcome, |file| is_arc(file) && !file.needs_arc_exceptions);
    let with_exceptions = sources(outcome, |file| is_arc(file) && file.needs_arc_exceptions);
    let begun = sources(outcome, |file| is_begun(file, outcome.migration));
    let manual = sources(outcome, |file| file.status == Status::Manual && !is_begun(file, outcome.migration));
    let (waiting, mrc): (Vec<&FileOutcome>, Vec<&FileOutcome>) =
        manual.into_iter().partition(|file| is_settled(file));
    let mut skipped = sources(outcome, |file| file.status == Status::Skipped && !is_settled(file));

    let lists = [with_exceptions.len(), begun.len(), mrc.len(), skipped.len()];
    if arc.len() > LONGEST_ARC_LIST {
        let but = if lists == [0; 4] { "" } else { " not named below" };
        writeln!(
            out,
            "  Compile with -fobjc-arc: the {} sources{but} (--format json lists them).",
            arc.len()
        )?;
        arc.clear();
    }
    if skipped.len() > LONGEST_ARC_LIST {
        writeln!(out, "  Compile as before: the {} skipped sources.", skipped.len())?;
        skipped.clear();
    }
    for (step, files) in [
        ("Compile with -fobjc-arc", arc),
        ("Compile with -fobjc-arc -fobjc-arc-exceptions", with_exceptions),
        (
            "Half converted, and not fit to build: finish the marked sites, then compile with -fobjc-arc",
            begun,
        ),
        ("Compile with -fno-objc-arc, or mend the errors and run again", mrc),
        ("The build compiles these as MRC until you mend the errors and run again", waiting),
        ("Compile as before, which is with -fno-objc-arc unless they use ARC", skipped),
    ] {
        if !files.is_empty() {
            writeln!(out, "  {step}:")?;
        }
        for file in files {
            writeln!(out, "    {}{}", view.path(&file.path), obstacle(file, outcome).unwrap_or_default())?;
        }
    }
    let reports = outcome.migration.diagnostics.iter();
    if let Some((code, _)) = codes(reports.filter(|report| report.severity == Severity::Error)).first() {
        writeln!(out, "  To learn about a code, run `objc-arc explain {code}`.")?;
    }
    Ok(())
}

fn sources<'a>(outcome: &Outcome<'a>, wanted: impl Fn(&FileOutcome) -> bool) -> Vec<&'a FileOutcome> {
    outcome.migration.files.iter().filter(|file| file.kind == FileKind::Source && wanted(file)).collect()
}

#[cfg(test)]
mod tests {
    use objc_arc_project::Skipped;

    use super::*;
    use crate::fixtures::{changed, file, migration, printed, report};

    #[test]
    fn each_source_is_given_its_flags() {
        let [mut header, converted, mut throwing, mut begun] =
            ["/p/A.h", "/p/A.m", "/p/B.m", "/p/E.m"].map(|path| changed(path, b"a", b"b"));
        header.kind = FileKind::Header;
        throwing.needs_arc_exceptions = true;
        (begun.status, begun.is_partial) = (Status::Manual, true);
        let rest = [("/p/C.m", Status::Unchanged), ("/p/D.m", Status::Manual), ("/p/F.mm", Status::Skipped)];
        let plan =
            migration([header, converted, throwing, begun].into_iter().chain(rest.map(|(p, s)| file(p, s))));
        let skipped = [Skipped { path: "/p/F.mm".into(), reason: "is C++".into() }];
        let outcome = Outcome { migration: &plan, skipped: &skipped, written: false };
        let expected = "\
Summary: 2 sources to convert, 1 source already valid under ARC, 2 sources left to a person, \
1 source skipped, 1 header to change.
  skipped F.mm: is C++

Next:
  Nothing has been written. Run again with --write to apply the diff.
  Compile with -fobjc-arc:
    A.m
    C.m
  Compile with -fobjc-arc -fobjc-arc-exceptions:
    B.m
  Half converted, and not fit to build: finish the marked sites, then compile with -fobjc-arc:
    E.m
  Compile with -fno-objc-arc, or mend the errors and run again:
    D.m
  Compile as before, which is with -fno-objc-arc unless they use ARC:
    F.mm
";
        assert_eq!(printed(|out, view| print(out, &outcome, &BuildChanges::default(), view)), expected);
    }

    #[test]
    fn the_cause_that_frees_most_comes_first() {
        let mut plan =
            migration(["/p/A.m", "/p/B.m", "/p/C.m", "/p/D.m"].map(|path| file(path, Status::Manual)));
        for (path, code) in [
            ("A", "raw-copy"),
            ("B", "retain-count"),
            ("C", "retain-count"),
            ("D", "raw-copy"),
            ("D", "needs-owner"),
        ] {
            let mut error = report(code, Severity::Error, "x", 0..1);
            error.at.path = format!("/p/{path}.m").into();
            plan.diagnostics.push(error);
        }
        let outcome = Outcome { migration: &plan, skipped: &[], written: false };
        let expected = "\nMend first:\n  retain-count frees 2 sources\n  \
raw-copy frees 1 source, and is one of the causes in 1 more\n  \
needs-owner frees 0 sources, and is one of the causes in 1 more\n";
        assert_eq!(printed(|out, view| causes(out, &outcome, view)), expected);
    }

    #[test]
    fn codes_are_counted_with_the_commonest_first() {
        let reports = ["a", "b", "b"].map(|code| report(code, Severity::Warning, "x", 0..1));
        assert_eq!(codes(reports.iter()), [("b", 2), ("a", 1)]);
    }

    #[test]
    fn many_arc_files_are_counted() {
        let converted = (0..30).map(|number| changed(&format!("/p/{number}.m"), b"a", b"b"));
        let plan = migration(converted.chain([file("/p/D.m", Status::Manual)]));
        let outcome = Outcome { migration: &plan, skipped: &[], written: true };
        let expected = "\
Summary: 30 sources converted, 1 source left to a person.

Next:
  To take this run back, run `objc-arc migrate --undo`.
  Compile with -fobjc-arc: the 30 sources not named below (--format json lists them).
  Compile with -fno-objc-arc, or mend the errors and run again:
    D.m
";
        assert_eq!(printed(|out, view| print(out, &outcome, &BuildChanges::default(), view)), expected);
    }
}
