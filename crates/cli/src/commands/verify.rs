//! `objc-arc verify`: decides how each file is built before and after, and prints the result.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context as _, Result, ensure};
use objc_arc_migrate::{FileKind, FileOutcome, Migration, Options, Status};
use objc_arc_project::{Project, Skipped, Source};
use objc_arc_toolchain::{Language, Toolchain};

use super::build::Inputs;
use super::output::is_header;
use super::{Context, Verdict};
use crate::progress::Bar;
use crate::render::{self, Format, Outcome, View};
use crate::verify::copy::Copy;
use crate::verify::{Conclusion, Invocation, Verification, Version, verify};

pub(super) const FLAGS_HELP: &str = "\
Compile flags are those of `objc-arc build`, and apply to both versions.

Exit status: 0 if nothing differs; 1 for a difference, a program that cannot be compared, or a file
left to a person.";

#[derive(clap::Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    inputs: Inputs,
    /// This file, or those in this folder, use ARC in the original already
    #[arg(long, value_name = "PATH")]
    arc: Vec<PathBuf>,
    /// Compare with your own ARC version, in place of migrating a copy; repeat for more paths
    #[arg(long, value_name = "PATH")]
    against: Vec<PathBuf>,
    /// Stop a run after this long
    #[arg(long, value_name = "SECONDS", default_value = "20", value_parser = seconds)]
    timeout: Duration,
    /// Give each run this file as its standard input, which is otherwise empty
    #[arg(long, value_name = "FILE")]
    stdin: Option<PathBuf>,
    /// How to print the result
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    /// What to pass to the program
    #[arg(last = true, value_name = "ARGS")]
    arguments: Vec<OsString>,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.filter(|duration| !duration.is_zero()).ok_or("expected a positive number of seconds")
}

/// The verification, and the files as the ARC version has them.
struct Checked {
    verification: Verification,
    migration: Migration,
    skipped: Vec<Skipped>,
}

pub(super) fn run(arguments: &Arguments, context: &Context) -> Result<Verdict> {
    let read =
        |path: &PathBuf| std::fs::read(path).with_context(|| format!("cannot read `{}`", path.display()));
    let input = arguments.stdin.as_ref().map(read).transpose()?.unwrap_or_default();
    let invocation =
        Invocation { arguments: &arguments.arguments, input: &input, time_limit: arguments.timeout };
    let check = if arguments.against.is_empty() { check_migration } else { check_own_version };
    let Checked { mut verification, mut migration, skipped } = check(arguments, context, &invocation)?;
    migration.diagnostics.append(&mut verification.reports);

    let outcome = Outcome { migration: &migration, skipped: &skipped, written: false };
    let view = View::of_stdout(&context.folder);
    render::to_stdout(|out| match arguments.format {
        Format::Text => render::verification::text(out, &verification, &outcome, &view),
        Format::Json => render::verification::json(out, &verification, &outcome, &view),
        Format::Sarif => render::sarif::print(out, &migration.diagnostics, &view),
        Format::Github => render::github::print(out, &migration.diagnostics, &view),
    })?;
    let is_whole = migration.files.iter().all(|file| file.status != Status::Manual);
    let is_same = verification.conclusion == Conclusion::Same;
    Ok(if is_same && is_whole { Verdict::Success } else { Verdict::NeedsAttention })
}

fn check_migration(arguments: &Arguments, context: &Context, invocation: &Invocation<'_>) -> Result<Checked> {
    let (toolchain, mut before) = prepare(arguments, &arguments.inputs.paths, context)?;
    let arc = Named::new("--arc", &arguments.arc, &before)?;
    let mrc = Named::new("--mrc", &arguments.inputs.mrc, &before)?;
    let mut reading = context.clone();
    reading.flags.choice.is_on_gnustep = arguments.inputs.is_on_gnustep();
    let project = project(&arguments.inputs.paths, &arc, &mrc, &reading)?;
    let bar = Bar::new();
    let migration = objc_arc_migrate::migrate(&project, &Options::default(), &|progress| bar.show(progress));
    drop(bar);

    let mut after = before.clone();
    for (old, new) in before.iter_mut().zip(&mut after) {
        let file = migration.files.iter().find(|file| file.path == old.path);
        let status = file.map(|file| file.status);
        let was_arc = match file.filter(|file| file.status != Status::Skipped) {
            _ if arc.has(old) => true,
            _ if mrc.has(old) => false,
            Some(file) => file.was_arc && old.flags.arc != Some(false),
            None => old.flags.arc == Some(true),
        };
        set_arc(old, was_arc);
        set_arc(new, was_arc || matches!(status, Some(Status::Converted | Status::Unchanged)));
        if file.is_some_and(|file| file.needs_arc_exceptions) {
            Arc::make_mut(&mut new.flags).arc_exceptions = Some(true);
        }
    }
    let is_untouched = before.iter().zip(&after).all(|(old, new)| old.flags.arc == new.flags.arc);
    let is_held_back =
        migration.files.iter().any(|file| matches!(file.status, Status::Manual | Status::Skipped));
    let verification = if is_untouched && is_held_back {
        Verification::not_attempted()
    } else {
        let copy = Copy::new(&after, &migration, &toolchain)?;
        let original = Version { toolchain: &toolchain, sources: &before, root: None };
        let converted = Version { toolchain: &toolchain, sources: &copy.sources, root: Some(&copy.root) };
        verify(&original, &converted, invocation)?
    };
    Ok(Checked { verification, migration, skipped: project.skipped })
}

/// What `migrate` would be given, so that the conversion that is run is the one that it writes.
fn project(paths: &[PathBuf], arc: &Named, mrc: &Named, context: &Context) -> Result<Project> {
    let is_wanted = |path: &&PathBuf| path.is_dir() || is_header(path) || is_objective(path);
    let paths: Vec<PathBuf> = paths.iter().filter(is_wanted).cloned().collect();
    ensure!(!paths.is_empty(), "there is no Objective-C source to convert");
    let mut project = context.project_to_convert(&paths)?;
    project.sources.iter_mut().filter(|source| arc.has(source)).for_each(|source| set_arc(source, true));
    for mut source in project.sources.extract_if(.., |source| mrc.has(source)) {
        set_arc(&mut source, false);
        project.skipped.push(Skipped { path: source.path.clone(), reason: "is named by --mrc".into() });
        project.neighbours.push(source);
    }
    project.neighbours.sort_by(|one, other| one.path.cmp(&other.path));
    project.skipped.sort_by(|one, other| one.path.cmp(&other.path));
    Ok(project)
}

fn check_own_version(
    arguments: &Arguments,
    context: &Context,
    invocation: &Invocation<'_>,
) -> Result<Checked> {
    let (old_toolchain, mut before) = prepare(arguments, &arguments.inputs.paths, context)?;
    let (new_toolchain, mut after) = prepare(arguments, &arguments.against, context)?;
    let arc = Named::new("--arc", &arguments.arc, &before)?;
    let mrc = Named::new("--mrc", &arguments.inputs.mrc, &after)?;
    before.iter_mut().for_each(|source| set_arc(source, arc.has(source)));
    after.iter_mut().for_each(|source| set_arc(source, !mrc.has(source)));
    let verification = verify(
        &Version { toolchain: &old_toolchain, sources: &before, root: None },
        &Version { toolchain: &new_toolchain, sources: &after, root: None },
        invocation,
    )?;
    let mut migration = Migration::default();
    let mut skipped = Vec::new();
    for source in after.iter().filter(|source| is_objective(&source.path)) {
        let status = if mrc.has(source) { Status::Skipped } else { Status::Unchanged };
        migration.files.push(FileOutcome::new(source.path.clone(), FileKind::Source, status));
        if status == Status::Skipped {
            skipped.push(Skipped { path: source.path.clone(), reason: "is named by --mrc".into() });
        }
    }
    Ok(Checked { verification, migration, skipped })
}

fn prepare(arguments: &Arguments, paths: &[PathBuf], context: &Context) -> Result<(Toolchain, Vec<Source>)> {
    let mut inputs = arguments.inputs.clone();
    (inputs.paths, inputs.mrc) = (paths.to_vec(), Vec::new());
    inputs.prepare(context)
}

fn is_objective(path: &Path) -> bool {
    matches!(Language::of(path), Some(Language::ObjectiveC | Language::ObjectiveCxx))
}

fn set_arc(source: &mut Source, is_on: bool) {
    Arc::make_mut(&mut source.flags).arc = Some(is_on);
}

/// The files and folders that an option names.
struct Named(Vec<PathBuf>);

impl Named {
    fn new(option: &str, paths: &[PathBuf], sources: &[Source]) -> Result<Self> {
        let resolve = |path: &PathBuf| {
            let root = path.canonicalize().with_context(|| format!("cannot read `{}`", path.display()))?;
            let is_used = sources.iter().any(|source| source.path.starts_with(&root));
            ensure!(is_used, "`{option} {}` names none of the sources", path.display());
            Ok(root)
        };
        paths.iter().map(resolve).collect::<Result<_>>().map(Self)
    }

    fn has(&self, source: &Source) -> bool {
        self.0.iter().any(|root| source.path.starts_with(root))
    }
}
