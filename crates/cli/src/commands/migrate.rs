//! `objc-arc migrate`

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, ensure};
use objc_arc_frontend::diagnostics::Severity;
use objc_arc_migrate::{Migration, Options, Status};
use objc_arc_toolchain::Language;

use super::build::check_output;
use super::{Context, Verdict};
use crate::progress::Bar;
use crate::render::{self, Format, Outcome, View};
use crate::write;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Files and folders to convert
    #[arg(value_name = "PATH", default_value = ".")]
    paths: Vec<PathBuf>,
    /// Change the files, instead of showing the diff
    #[arg(long, conflicts_with = "check")]
    write: bool,
    /// Exit with status 1 if a file would change
    #[arg(long)]
    check: bool,
    /// Also edit the files that need a person, and mark each remaining site
    #[arg(long)]
    partial: bool,
    /// Also write a page for review: the diffs side by side, with the reasons at their lines
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// How to print the result
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
}

pub(super) fn run(arguments: &Arguments, context: &Context) -> Result<Verdict> {
    let project = context.project(&arguments.paths)?;
    arguments.report.as_deref().map_or(Ok(()), check_report_path)?;
    let mut options = Options::default();
    options.partial = arguments.partial;

    let bar = Bar::new();
    let migration = objc_arc_migrate::migrate(&project, &options, &|progress| bar.show(progress));
    drop(bar);

    let outcome = Outcome { migration: &migration, skipped: &project.skipped, written: arguments.write };
    // First, since the old text is gone once the sources are written.
    arguments.report.as_ref().map_or(Ok(()), |path| write_report(path, &outcome, context))?;
    // Before any output, so that a closed pipe cannot stop it and the summary tells what did happen.
    if arguments.write {
        write::apply(&migration)?;
    }
    let view = View::of_stdout(&context.folder);
    render::to_stdout(|out| match arguments.format {
        Format::Text => print_text(out, &outcome, &view),
        Format::Json => render::json::migration(out, &outcome, &view),
        Format::Sarif => render::sarif::print(out, &migration.diagnostics, &view),
        Format::Github => render::github::print(out, &migration.diagnostics, &view),
    })?;
    Ok(verdict(&migration, arguments.check))
}

/// `--report A.m`, with the page's own name forgotten, must not destroy the source.
fn check_report_path(path: &Path) -> Result<()> {
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let is_header = target.extension().is_some_and(|end| end == "h" || end == "pch");
    ensure!(
        !is_header && Language::of(&target).is_none(),
        "`{}` is the name of a source file; --report takes that of the page to write",
        path.display()
    );
    check_output(path, &[])
}

fn write_report(path: &Path, outcome: &Outcome<'_>, context: &Context) -> Result<()> {
    let (mut page, view) =
        (Vec::new(), View { folder: &context.folder, is_terminal: false, has_colour: false });
    render::html::print(&mut page, outcome, &view)?;
    std::fs::write(path, page).with_context(|| format!("cannot write the report `{}`", path.display()))
}

fn print_text(out: &mut dyn Write, outcome: &Outcome<'_>, view: &View<'_>) -> io::Result<()> {
    let mut shows_diff = false;
    for file in outcome.migration.files.iter().filter(|_| !outcome.written) {
        if let Some(change) = &file.change {
            render::diff::print(out, &file.path, change, view)?;
            shows_diff = true;
        }
    }
    if shows_diff {
        writeln!(out)?;
    }
    for report in &outcome.migration.diagnostics {
        render::diagnostic::print(out, report, view)?;
    }
    render::summary::print(out, outcome, view)
}

fn verdict(migration: &Migration, check: bool) -> Verdict {
    let has_errors = migration.diagnostics.iter().any(|report| report.severity == Severity::Error);
    let is_unfinished =
        migration.files.iter().any(|file| file.status == Status::Manual || check && file.change.is_some());
    if has_errors || is_unfinished { Verdict::NeedsAttention } else { Verdict::Success }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::{changed, file, migration, printed, report};

    #[test]
    fn pending_changes_fail_only_a_check() {
        let plan = migration([changed("/p/A.m", b"a\n", b"b\n"), file("/p/B.mm", Status::Skipped)]);
        assert_eq!(verdict(&plan, false), Verdict::Success);
        assert_eq!(verdict(&plan, true), Verdict::NeedsAttention);
        assert_eq!(verdict(&migration([file("/p/A.m", Status::Unchanged)]), true), Verdict::Success);
    }

    #[test]
    fn errors_and_manual_files_fail_and_warnings_do_not() {
        assert_eq!(verdict(&migration([file("/p/A.m", Status::Manual)]), false), Verdict::NeedsAttention);
        let mut plan = migration([]);
        plan.diagnostics.push(report("guess", Severity::Warning, "x", 0..1));
        assert_eq!(verdict(&plan, true), Verdict::Success);
        plan.diagnostics.push(report("syntax", Severity::Error, "x", 0..1));
        assert_eq!(verdict(&plan, false), Verdict::NeedsAttention);
    }

    #[test]
    fn the_diff_is_shown_only_when_nothing_is_written() {
        let plan = migration([changed("/p/A.m", b"a\n", b"b\n")]);
        for written in [false, true] {
            let outcome = Outcome { migration: &plan, skipped: &[], written };
            assert_eq!(printed(|out, view| print_text(out, &outcome, view)).contains("-a\n+b\n"), !written);
        }
    }
}
