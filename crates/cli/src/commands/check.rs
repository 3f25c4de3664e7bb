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
    #[command(flatten)]
    reporting: Reporting,
}

/// The flags of a command whose result is diagnostics.
#[derive(clap::Args)]
pub(super) struct Reporting {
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

impl Reporting {
    /// A mistake in the settings is reported before the work, and even if nothing is found.
    pub(super) fn settings(&self, project: &Project, own_codes: &[&str]) -> Result<Settings> {
        let mut settings = Settings::new([&self.allow, &self.warn, &self.deny], own_codes)?;
        project.sources.iter().try_for_each(|source| settings.levels(&source.path).map(drop))?;
        Ok(settings)
    }

    /// Prints what is left of `found` at its levels. `tally` writes the last lines of the text format.
    pub(super) fn print(
        &self,
        context: &Context,
        project: &Project,
        (mut settings, found): (Settings, Vec<Report>),
        tally: impl Fn(&mut dyn Write, &[Report], &View<'_>) -> io::Result<()>,
    ) -> Result<Verdict> {
        let mut reports = Vec::new();
        for report in found {
            reports.extend(settings.apply(report)?);
        }
        if matches!(self.format, Format::Sarif | Format::Github) {
            context.tell(&project.notices);
        }
        let view = View::of_stdout(&context.folder);
        render::to_stdout(|out| match self.format {
            Format::Text => {
                reports.iter().try_for_each(|report| render::diagnostic::print(out, report, &view))?;
                render::builds::notices(out, &project.notices, &view)?;
                tally(out, &reports, &view)
            }
            Format::Json => render::json::check(out, project, &reports, &view),
            Format::Sarif => render::sarif::print(out, &reports, &view),
            Format::Github => render::github::print(out, &reports, &view),
        })?;
        let has_errors = reports.iter().any(|report| report.severity == Severity::Error);
        Ok(if has_errors { Verdict::NeedsAttention } else { Verdict::Success })
    }
}

pub(super) fn run(arguments: &Arguments, context: &Context) -> Result<Verdict> {
    let project = context.project_to(Purpose::Check, &arguments.paths)?;
    let settings = arguments.reporting.settings(&project, &[])?;
    let bar = Bar::new();
    let found = checker::check(&project, &|done, total| bar.show_checking(done, total))?;
    drop(bar);
    arguments.reporting.print(context, &project, (settings, found), |out, reports, view| {
        render::tally::print(out, &project, reports, view)
    })
}

/// The levels under each `objc-arc.toml`, with the command line's on top.
#[derive(Default)]
pub(super) struct Settings {
    /// The codes to allow, to warn of and to deny.
    overrides: [Vec<String>; 3],
    /// The same for the command's own codes, which no file can set.
    own: [Vec<String>; 3],
    by_file: HashMap<Option<PathBuf>, Levels>,
}

impl Settings {
    fn new(lists: [&[String]; 3], own_codes: &[&str]) -> Result<Self> {
        let part = |is_own: bool| {
            lists.map(|list| {
                list.iter()
                    .filter(|code| own_codes.contains(&code.as_str()) == is_own)
                    .cloned()
                    .collect::<Vec<_>>()
            })
        };
        let overrides = part(false);
        set(&mut Levels::default(), overrides.each_ref().map(Vec::as_slice))?;
        Ok(Self { overrides, own: part(true), by_file: HashMap::new() })
    }

    fn apply(&mut self, mut report: Report) -> Result<Option<Report>> {
        let mut levels = self.own.iter().zip([None, Some(Severity::Warning), Some(Severity::Error)]);
        match levels.rfind(|(codes, _)| codes.iter().any(|code| code == report.code)) {
            Some((_, severity)) => Ok(severity.map(|severity| {
                report.severity = severity;
                report
            })),
            None => Ok(self.levels(&report.at.path)?.apply(report)),
        }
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
        set(&mut levels, self.overrides.each_ref().map(Vec::as_slice))?;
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
