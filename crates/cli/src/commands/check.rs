//! `objc-arc check`

use std::collections::hash_map::{Entry, HashMap};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context as _, Result};
use objc_arc_frontend::diagnostics::{Level, Levels, Report, Severity};
use objc_arc_project::{Config, Project, Purpose};

use super::explain::unknown_code;
use super::{Context, Verdict};
use crate::checker;
use crate::progress::Bar;
use crate::render::{self, Format, View};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Files, folders and Xcode projects to check
    #[arg(value_name = "PATH", default_value = ".")]
    paths: Vec<PathBuf>,
    /// Do not report these codes; `warnings` stands for all warnings
    #[arg(long, value_name = "CODE", value_delimiter = ',')]
    allow: Vec<String>,
    /// Report these codes as warnings
    #[arg(long, value_name = "CODE", value_delimiter = ',')]
    warn: Vec<String>,
    /// Report these codes as errors
    #[arg(long, value_name = "CODE", value_delimiter = ',')]
    deny: Vec<String>,
    /// How to print the result
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
}

pub(super) fn run(arguments: &Arguments, context: &Context) -> Result<Verdict> {
    let mut settings = Settings::new([&arguments.allow, &arguments.warn, &arguments.deny])?;
    let project = context.project_to(Purpose::Check, &arguments.paths)?;
    // A mistake in the settings is reported before the work, and even if nothing is found.
    project.sources.iter().try_for_each(|source| settings.levels(&source.path).map(drop))?;

    let bar = Bar::new();
    let found = checker::check(&project, &|done, total| bar.show_checking(done, total))?;
    drop(bar);

    let mut reports = Vec::new();
    for report in found {
        reports.extend(settings.levels(&report.at.path)?.apply(report));
    }
    if matches!(arguments.format, Format::Sarif | Format::Github) {
        context.tell(&project.notices);
    }
    let view = View::of_stdout(&context.folder);
    render::to_stdout(|out| match arguments.format {
        Format::Text => print_text(out, &project, &reports, &view),
        Format::Json => render::json::check(out, &project, &reports, &view),
        Format::Sarif => render::sarif::print(out, &reports, &view),
        Format::Github => render::github::print(out, &reports, &view),
    })?;
    let has_errors = reports.iter().any(|report| report.severity == Severity::Error);
    Ok(if has_errors { Verdict::NeedsAttention } else { Verdict::Success })
}

fn print_text(out: &mut dyn Write, project: &Project, reports: &[Report], view: &View<'_>) -> io::Result<()> {
    reports.iter().try_for_each(|report| render::diagnostic::print(out, report, view))?;
    render::builds::notices(out, &project.notices, view)?;
    render::tally::print(out, project, reports, view)
}

/// The levels under each `objc-arc.toml`, with the command line's on top.
#[derive(Default)]
pub(super) struct Settings<'a> {
    /// The codes to allow, to warn of and to deny.
    overrides: [&'a [String]; 3],
    by_file: HashMap<Option<PathBuf>, Levels>,
}

impl<'a> Settings<'a> {
    fn new(overrides: [&'a [String]; 3]) -> Result<Self> {
        set(&mut Levels::default(), overrides)?;
        Ok(Self { overrides, by_file: HashMap::new() })
    }

    pub(super) fn levels(&mut self, source: &Path) -> Result<&Levels> {
        let vacant = match self.by_file.entry(Config::locate(source)) {
            Entry::Occupied(known) => return Ok(known.into_mut()),
            Entry::Vacant(vacant) => vacant,
        };
        let mut levels = Levels::default();
        if let Some(path) = vacant.key() {
            let lists = Config::read(path)?.check;
            set(&mut levels, [&lists.allow, &lists.warn, &lists.deny])
                .with_context(|| format!("cannot use `{}`", path.display()))?;
        }
        set(&mut levels, self.overrides)?;
        Ok(vacant.insert(levels))
    }
}

/// A code that stands in several lists takes the strictest level.
fn set(levels: &mut Levels, lists: [&[String]; 3]) -> Result<()> {
    for (codes, level) in lists.into_iter().zip([Level::Allow, Level::Warn, Level::Deny]) {
        if let Some(code) = codes.iter().find(|code| !levels.set(code, level)) {
            return Err(unknown_code(code));
        }
    }
    Ok(())
}
