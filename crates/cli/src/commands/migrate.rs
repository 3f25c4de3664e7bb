//! `objc-arc migrate`

use std::cmp::Reverse;
use std::collections::hash_map::{Entry, HashMap};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result, bail};
use objc_arc_frontend::diagnostics::{Report, Severity, rule};
use objc_arc_migrate::{FileOutcome, Migration, Options, Status};
use objc_arc_project::{BuildChanges, Config, Error, Fate, MigrateSettings, Notice, Project};

use super::explain::unknown_code;
use super::output::check_report_path;
use super::{Context, Verdict, guard, undo};
use crate::partial;
use crate::progress::Bar;
use crate::render::{self, Format, Outcome, View};
use crate::write::{self, Edit, Writer};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Files, folders and Xcode projects to convert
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
    /// Put an #error in each converted file, against a build without ARC
    #[arg(long)]
    guard: bool,
    /// Leave Xcode projects, makefiles and CMakeLists.txt as they are
    #[arg(long)]
    sources_only: bool,
    /// Take back the last --write in the project, unless its files have been edited since
    #[arg(long, conflicts_with_all = ["write", "check", "partial", "guard", "sources_only", "report"])]
    undo: bool,
    /// Also write a page for review: the diffs side by side, with the reasons at their lines
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,
    /// How to print the result
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
}

pub(super) fn run(arguments: &Arguments, context: &Context) -> Result<Verdict> {
    if arguments.undo {
        return undo::run(&arguments.paths, arguments.format, context);
    }
    let writer = arguments.write.then(|| Writer::new(&arguments.paths)).transpose()?;
    match &writer {
        Some(writer) => {
            let put_back = |path: PathBuf| Notice::new(path, "put back, as the last run was cut short");
            context.tell(&writer.recover()?.into_iter().map(put_back).collect::<Vec<Notice>>());
        }
        None => write::ensure_whole(&arguments.paths)?,
    }
    let project = context.project_to_convert(&arguments.paths)?;
    arguments.report.as_deref().map_or(Ok(()), check_report_path)?;
    let mut settings = Settings::default();
    // A mistake in the settings is reported before the work.
    project.sources.iter().try_for_each(|source| settings.of(&source.path).map(drop))?;
    let mut options = Options::default();
    options.partial = arguments.partial;

    let bar = Bar::new();
    let mut migration = objc_arc_migrate::migrate(&project, &options, &|progress| bar.show(progress));
    drop(bar);

    settings.apply(&mut migration, arguments.guard)?;
    let builds = build_changes(&project, &migration, arguments)?;
    let outcome = Outcome { migration: &migration, skipped: &project.skipped, written: arguments.write };
    // First, since the old text is gone once the sources are written.
    arguments.report.as_ref().map_or(Ok(()), |path| write_report(path, &outcome, context))?;
    // Before any output, so that a closed pipe cannot stop it and the summary tells what did happen.
    writer.map_or(Ok(()), |writer| writer.apply(edits(&migration, &builds)))?;
    if matches!(arguments.format, Format::Sarif | Format::Github) {
        context.tell(&builds.notices);
    }
    let view = View::of_stdout(&context.folder);
    render::to_stdout(|out| match arguments.format {
        Format::Text => {
            print_text(out, &outcome, &builds, &view)?;
            let mention = |page: &PathBuf| writeln!(out, "  Open {} to review the changes.", page.display());
            arguments.report.as_ref().map_or(Ok(()), mention)
        }
        Format::Json => render::json::migration(out, &outcome, &builds, &view),
        Format::Sarif => render::sarif::print(out, &migration.diagnostics, &view),
        Format::Github => render::github::print(out, &migration.diagnostics, &view),
    })?;
    let is_pending = arguments.check && !builds.files.is_empty();
    Ok(if is_pending { Verdict::NeedsAttention } else { verdict(&migration, arguments.check) })
}

/// The `[migrate]` table of each `objc-arc.toml`.
#[derive(Default)]
struct Settings(HashMap<Option<PathBuf>, MigrateSettings>);

impl Settings {
    fn of(&mut self, file: &Path) -> Result<&MigrateSettings> {
        let vacant = match self.0.entry(Config::locate(file)) {
            Entry::Occupied(known) => return Ok(known.into_mut()),
            Entry::Vacant(vacant) => vacant,
        };
        let Some(path) = vacant.key() else { return Ok(vacant.insert(MigrateSettings::default())) };
        let settings = Config::read(path)?.migrate;
        let is_unknown = |code: &&String| rule(code).is_none() && objc_arc_migrate::explain(code).is_none();
        match settings.allow.iter().find(is_unknown) {
            Some(code) => Err(unknown_code(code).context(format!("cannot use `{}`", path.display()))),
            None => Ok(vacant.insert(settings)),
        }
    }

    fn apply(&mut self, migration: &mut Migration, guards_all: bool) -> Result<()> {
        for file in
            migration.files.iter_mut().filter(|file| matches!(file.fate(), Some(Fate::Converted { .. })))
        {
            if guards_all || self.of(&file.path)?.guard {
                guard::add(file)?;
            }
        }
        migration.diagnostics.retain(|report| {
            let is_allowed =
                |settings: &MigrateSettings| settings.allow.iter().any(|code| code == report.code);
            report.severity == Severity::Error || !self.of(&report.at.path).is_ok_and(is_allowed)
        });
        Ok(())
    }
}

/// With every notice of the run.
fn build_changes(project: &Project, migration: &Migration, arguments: &Arguments) -> Result<BuildChanges> {
    let fates = partial::fates(migration);
    let mut builds = match project.build_changes(&fates, !arguments.sources_only) {
        Ok(builds) => builds,
        Err(error) if arguments.write => {
            bail!("no file was changed: {error}; with --sources-only, you set the flags yourself")
        }
        Err(Error::CannotUpdate { path, reason }) => {
            let mut builds = project.build_changes(&fates, false)?;
            builds
                .notices
                .push(Notice::new(path, format!("--write would stop, as this cannot be updated: {reason}")));
            builds
        }
        Err(error) => return Err(error.into()),
    };
    builds.notices.splice(0..0, project.notices.iter().cloned());
    builds.notices.extend(migration.files.iter().flat_map(joined_lines));
    let changed = migration.files.iter().filter(|file| file.change.is_some());
    builds.notices.extend(project.installed_copies(changed.map(|file| &*file.path)));
    for file in migration.files.iter().filter(|file| file.is_doubtful && builds.settled.contains(&file.path))
    {
        let message = "this keeps its mode in the build until each ivar of `assumed-arc` is marked `__weak` or `__strong`";
        builds.notices.push(Notice::new(&file.path, message));
    }
    Ok(builds)
}

/// Clang reads only UTF-8, so it takes the last byte of some Japanese and Chinese characters for a
/// backslash. What follows such a character may be another line after the conversion.
fn joined_lines(file: &FileOutcome) -> Option<Notice> {
    let change = file.change.as_ref().filter(|change| !change.new_bytes.contains(&0))?;
    let lines = change
        .new_bytes
        .split(|&byte| byte == b'\n' || byte == b'\r')
        .zip(change.new_text.split(['\n', '\r']));
    let mut joined = lines.filter(|(bytes, text)| bytes.ends_with(b"\\") && !text.ends_with('\\'));
    let line = joined.next()?.1.trim();
    let message = format!(
        "clang reads the end of `{line}` as a backslash, and drops the next line; save this as UTF-8"
    );
    Some(Notice::new(&file.path, message))
}

fn edits(migration: &Migration, builds: &BuildChanges) -> Vec<Edit> {
    let sources = migration.files.iter().filter_map(|file| {
        let change = file.change.as_ref()?;
        Some(Edit {
            path: file.path.clone(),
            old: Some(change.old_bytes.clone()),
            new: change.new_bytes.clone(),
        })
    });
    let others = builds.files.iter().map(|it| Edit {
        path: it.path.clone(),
        old: it.old.clone(),
        new: it.new.clone(),
    });
    // The build files go first. Should a kill leave them ahead of the sources, the build fails and does not leak.
    others.chain(sources).collect()
}

fn write_report(path: &Path, outcome: &Outcome<'_>, context: &Context) -> Result<()> {
    let (mut page, view) =
        (Vec::new(), View { folder: &context.folder, is_terminal: false, has_colour: false });
    render::html::print(&mut page, outcome, &view)?;
    std::fs::write(path, page).with_context(|| format!("cannot write the report `{}`", path.display()))
}

fn print_text(
    out: &mut dyn Write,
    outcome: &Outcome<'_>,
    builds: &BuildChanges,
    view: &View<'_>,
) -> io::Result<()> {
    let mut shows_diff = false;
    for file in outcome.migration.files.iter().filter(|_| !outcome.written) {
        if let Some(change) = &file.change {
            render::diff::print(out, &file.path, change, view)?;
            shows_diff = true;
        }
    }
    for file in builds.files.iter().filter(|file| !outcome.written && view.is_near(&file.path)) {
        render::diff::print_build_file(out, file, view)?;
        shows_diff = true;
    }
    if shows_diff {
        writeln!(out)?;
    }
    // The errors come last, where a terminal still shows them.
    let mut reports: Vec<&Report> = outcome.migration.diagnostics.iter().collect();
    reports.sort_by_key(|report| Reverse(report.severity));
    reports.into_iter().try_for_each(|report| render::diagnostic::print(out, report, view))?;
    render::builds::notices(out, &builds.notices, view)?;
    render::summary::print(out, outcome, builds, view)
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
            assert_eq!(
                printed(|out, view| print_text(out, &outcome, &BuildChanges::default(), view))
                    .contains("-a\n+b\n"),
                !written
            );
        }
    }
}
