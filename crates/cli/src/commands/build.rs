//! `objc-arc build`, and what `run` and `cc` share with it.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context as _, Result, bail, ensure};
use objc_arc_frontend::diagnostics::{Report, Severity};
use objc_arc_project::{CompileFlags, Project, Source};
use objc_arc_toolchain::{Compiler, FoundationChoice, Language, Listing, Options, Outcome, Toolchain};

use super::check::Settings;
use super::output::{check_not_written_by_hand, check_output, deliver};
use super::{Context, Verdict};
use crate::render::{self, Format, View};
use crate::verify::lacks_main;

pub(super) const FLAGS_HELP: &str = "\
Compile flags, in clang's spelling and in any position. None is required:
  -O0 ... -O3, -Os, -g            Optimise, or add debugging information
  -fno-objc-arc                   Compile every file with manual retain and release
  -fobjc-arc-exceptions           Release strong variables when an exception passes
  -I, -iquote, -isystem DIR       Search for headers in DIR
  -D NAME[=VALUE], -U NAME        Define or undefine a macro
  -include FILE                   Use this prefix header, in place of the project's .pch
  -l NAME, -L DIR                 Link a library, or search for libraries in DIR";

#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum CompilerName {
    Builtin,
    Clang,
}

impl From<CompilerName> for Compiler {
    fn from(name: CompilerName) -> Self {
        match name {
            CompilerName::Builtin => Self::Builtin,
            CompilerName::Clang => Self::Clang,
        }
    }
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum FoundationName {
    /// The core classes, built into the program
    Embedded,
    /// The system's GNUstep Base
    Gnustep,
}

impl From<FoundationName> for FoundationChoice {
    fn from(name: FoundationName) -> Self {
        match name {
            FoundationName::Embedded => Self::Embedded,
            FoundationName::Gnustep => Self::Gnustep,
        }
    }
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Emit {
    /// The source's functions, with the retains and releases that ARC inserted
    Arc,
    /// The C that goes to GCC
    C,
}

/// What a program is made of.
#[derive(Clone, clap::Args)]
pub(super) struct Inputs {
    /// Folders, sources (.m, .mm, .c), objects and libraries
    #[arg(value_name = "PATH", default_value = ".")]
    pub(super) paths: Vec<PathBuf>,
    /// Compile this file, or those in this folder, with manual retain and release
    #[arg(long, value_name = "PATH")]
    pub(super) mrc: Vec<PathBuf>,
    /// What compiles Objective-C
    #[arg(long, value_enum, default_value = "builtin")]
    compiler: CompilerName,
    /// The Foundation to build on [default: embedded, or gnustep if the program needs more]
    #[arg(long, value_enum)]
    foundation: Option<FoundationName>,
}

#[derive(clap::Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    inputs: Inputs,
    /// The file to write
    #[arg(short, long, value_name = "OUT", required_unless_present = "emit")]
    output: Option<PathBuf>,
    /// Print this in place of building, or write it to OUT
    #[arg(long, value_enum, conflicts_with = "compiler")]
    emit: Option<Emit>,
    /// How to print the diagnostics
    #[arg(long, value_enum, default_value = "text", conflicts_with = "emit")]
    format: Format,
}

pub(super) fn run(arguments: &Arguments, context: &Context) -> Result<Verdict> {
    let (toolchain, sources) = arguments.inputs.prepare(context)?;
    let output = arguments.output.as_deref();
    output.map_or(Ok(()), |output| check_output(output, &sources))?;
    // `--emit c -o out.c` may be run twice.
    let is_listing = |output: &Path| arguments.emit.is_some() && Language::of(output) == Some(Language::C);
    output
        .filter(|output| !is_listing(output))
        .map_or(Ok(()), |output| check_not_written_by_hand("-o", output))?;
    let listing = match (arguments.emit, output) {
        (None, Some(output)) => {
            return conclude(toolchain.build(&sources, output)?, sources, arguments.format, context);
        }
        (Some(Emit::Arc), _) => Listing::Arc,
        _ => Listing::C,
    };
    let texts = show(toolchain.list(&sources, listing)?, context);
    texts.as_ref().map_or(Ok(()), |texts| deliver(texts.concat().as_bytes(), output))?;
    Ok(verdict(texts))
}

impl Inputs {
    pub(super) fn is_on_gnustep(&self) -> bool {
        matches!(self.foundation, Some(FoundationName::Gnustep))
    }

    pub(super) fn prepare(&self, context: &Context) -> Result<(Toolchain, Vec<Source>)> {
        let mut options = Options::default();
        options.compiler = self.compiler.into();
        options.foundation = self.foundation.map_or(FoundationChoice::Automatic, Into::into);
        let is_linked = |path: &&PathBuf| {
            path.is_file()
                && path.extension().is_some_and(|end| ["o", "a", "so", "dylib"].iter().any(|it| end == *it))
        };
        let (linked, others): (Vec<&PathBuf>, Vec<&PathBuf>) = self.paths.iter().partition(is_linked);
        options.link_flags.extend(linked.into_iter().map(Into::into));
        let mut words = context.flag_words();
        while let Some(word) = words.next() {
            options.take(word, &mut words);
        }
        let mut sources = sources(&others, context)?;
        for path in &self.mrc {
            let root = canonical(path)?;
            ensure!(
                sources.iter().any(|source| source.path.starts_with(&root)),
                "`--mrc {}` names none of the sources",
                path.display()
            );
            for source in sources.iter_mut().filter(|source| source.path.starts_with(&root)) {
                Arc::make_mut(&mut source.flags).arc = Some(false);
            }
        }
        Ok((Toolchain::new(options)?, sources))
    }
}

fn canonical(path: &Path) -> Result<PathBuf> {
    path.canonicalize().with_context(|| format!("cannot read `{}`", path.display()))
}

/// The project's Objective-C, and the files of other languages that are named or in its folders.
fn sources(paths: &[&PathBuf], context: &Context) -> Result<Vec<Source>> {
    let is_plain =
        |path: &Path| matches!(Language::of(path), Some(Language::C | Language::Cxx | Language::Assembly));
    let (plain, objective): (Vec<PathBuf>, Vec<PathBuf>) =
        paths.iter().map(|&path| path.clone()).partition(|path| is_plain(path));
    let mut sources = Vec::new();
    let mut flags = context.flags.clone();
    let mut others: Vec<PathBuf> = plain.iter().map(|path| canonical(path)).collect::<Result<_>>()?;
    if !objective.is_empty() {
        let project = context.project(&objective)?;
        for skipped in &project.skipped {
            match project.neighbours.iter().find(|source| source.path == skipped.path) {
                Some(source) => sources.push(source.clone()),
                None => bail!("cannot build `{}`: {}", skipped.path.display(), skipped.reason),
            }
        }
        sources.extend(project.sources);
        sources.first().inspect(|source| flags.header_map = Arc::clone(&source.flags.header_map));
        // Only the folders that hold Objective-C, which leaves out what build tools generate.
        let roots: Vec<PathBuf> = objective
            .iter()
            .filter(|path| path.is_dir())
            .map(|path| canonical(path))
            .collect::<Result<_>>()?;
        let folders = sources.iter().filter_map(|source| source.path.parent());
        let folders: std::collections::BTreeSet<&Path> =
            folders.filter(|it| roots.iter().any(|root| it.starts_with(root))).collect();
        let files = folders.into_iter().flat_map(|folder| folder.read_dir().into_iter().flatten().flatten());
        // A target lists its own, each with its flags.
        let is_listed = !context.flags.choice.targets.is_empty();
        others.extend(files.map(|entry| entry.path()).filter(|path| is_plain(path) && !is_listed));
        others.retain(|path| project.others.iter().all(|source| source.path != *path));
        sources.extend(project.others);
    }
    others.sort();
    others.dedup();
    let flags: Arc<CompileFlags> = Arc::new(flags);
    sources.extend(others.into_iter().map(|path| Source { path, flags: Arc::clone(&flags) }));
    Ok(sources)
}

/// Leaves out the warnings that `-w`, a comment, a pragma or `objc-arc.toml` allows.
fn drop_allowed(reports: &mut Vec<Report>, context: &Context) {
    let (mut settings, is_quiet) = (Settings::default(), context.flag_words().any(|word| word == "-w"));
    // A mistake in the settings is for `check` to report, and must not stop a build.
    let mut is_wanted = |report: &Report| {
        settings.levels(&report.at.path).map_or(true, |it| it.apply(report.clone()).is_some())
    };
    reports.retain(|report| report.severity == Severity::Error || !is_quiet && is_wanted(report));
}

/// Prints the diagnostics to stderr, since stdout may be the program's.
pub(super) fn show<T>(mut outcome: Outcome<T>, context: &Context) -> Option<T> {
    drop_allowed(&mut outcome.reports, context);
    let (view, mut out) = (View::of_stderr(&context.folder), io::stderr().lock());
    // With stderr closed, the exit status still tells.
    outcome.reports.iter().for_each(|report| _ = render::diagnostic::print(&mut out, report, &view));
    _ = out.write_all(outcome.messages.as_bytes());
    if render::tally::looks_like_mrc(&outcome.reports) {
        _ = writeln!(out, "{}", render::tally::MRC_HINT);
    } else if lacks_main(&outcome.messages) {
        _ = writeln!(out, "No source has a `main`, so these files do not make a program.");
    }
    outcome.product
}

/// A format for programs goes to stdout. What other tools printed stays on stderr.
fn conclude(
    mut outcome: Outcome<()>,
    sources: Vec<Source>,
    format: Format,
    context: &Context,
) -> Result<Verdict> {
    drop_allowed(&mut outcome.reports, context);
    let (view, mut project) = (View::of_stdout(&context.folder), Project::default());
    project.sources = sources;
    let reports =
        if matches!(format, Format::Text) { Vec::new() } else { std::mem::take(&mut outcome.reports) };
    render::to_stdout(|out| match format {
        Format::Text => Ok(()),
        Format::Json => render::json::check(out, &project, &reports, &view),
        Format::Sarif => render::sarif::print(out, &reports, &view),
        Format::Github => render::github::print(out, &reports, &view),
    })?;
    Ok(verdict(show(outcome, context)))
}

pub(super) fn verdict<T>(product: Option<T>) -> Verdict {
    if product.is_some() { Verdict::Success } else { Verdict::NeedsAttention }
}
