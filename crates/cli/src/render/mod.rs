//! Prints results. Nothing here decides anything, or touches a file.

pub(crate) mod builds;
mod causes;
pub(crate) mod diagnostic;
pub(crate) mod diff;
pub(crate) mod github;
pub(crate) mod html;
pub(crate) mod json;
pub(crate) mod rules;
pub(crate) mod sarif;
pub(crate) mod summary;
pub(crate) mod tally;
pub(crate) mod verification;

use std::borrow::Cow;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::Path;

use anstyle::Style;
use anyhow::{Context, Result};
use objc_arc_frontend::diagnostics::{Excerpt, Severity};
use objc_arc_frontend::source::{Encoding, Text};
use objc_arc_migrate::Migration;
use objc_arc_project::Skipped;

pub(crate) mod style {
    use anstyle::{AnsiColor, Style};

    pub(crate) const HEADING: Style = Style::new().bold();
    pub(crate) const ERROR: Style = AnsiColor::BrightRed.on_default().bold();
    pub(crate) const WARNING: Style = AnsiColor::Yellow.on_default().bold();
    pub(crate) const HUNK: Style = AnsiColor::Cyan.on_default();
    pub(crate) const REMOVED: Style = AnsiColor::Red.on_default();
    pub(crate) const ADDED: Style = AnsiColor::Green.on_default();
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub(crate) enum Format {
    Text,
    Json,
    Sarif,
    Github,
}

fn severity_name(severity: Severity) -> &'static str {
    match severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Note => "note",
    }
}

/// `1 file`, `2 files`
fn counted(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// The line and column just past an excerpt.
fn end_position(at: &Excerpt) -> (u32, u32) {
    let text = at.text.get(at.range.clone()).unwrap_or_default();
    let end = text.len() as u32;
    match Text::new(text, Encoding::default()).position(end) {
        (1, column) => (at.line, at.column + column - 1),
        (line, column) => (at.line + line - 1, column),
    }
}

/// A migration, and what became of it.
pub(crate) struct Outcome<'a> {
    pub(crate) migration: &'a Migration,
    pub(crate) skipped: &'a [Skipped],
    pub(crate) written: bool,
}

impl Outcome<'_> {
    fn reason_for_skipping(&self, path: &Path) -> Option<&str> {
        self.skipped.iter().find(|file| file.path == path).map(|file| file.reason.as_str())
    }
}

/// Who reads the output, and from where.
pub(crate) struct View<'a> {
    pub(crate) folder: &'a Path,
    pub(crate) is_terminal: bool,
    pub(crate) has_colour: bool,
}

impl<'a> View<'a> {
    pub(crate) fn of_stdout(folder: &'a Path) -> Self {
        Self::of(&io::stdout(), folder)
    }

    pub(crate) fn of_stderr(folder: &'a Path) -> Self {
        Self::of(&io::stderr(), folder)
    }

    fn of(stream: &(impl anstream::stream::RawStream + IsTerminal), folder: &'a Path) -> Self {
        let has_colour = anstream::AutoStream::choice(stream) != anstream::ColorChoice::Never;
        Self { folder, is_terminal: IsTerminal::is_terminal(stream), has_colour }
    }

    /// Relative if it is under the current folder.
    fn path<'p>(&self, path: &'p Path) -> Cow<'p, str> {
        path.strip_prefix(self.folder).unwrap_or(path).to_string_lossy()
    }

    /// Whether a patch that is applied in the current folder can reach `path`.
    pub(crate) fn is_near(&self, path: &Path) -> bool {
        path.starts_with(self.folder)
    }

    /// Colour is left out here and not stripped later, which would also strip bytes from a diff.
    fn style(&self, style: Style) -> Style {
        if self.has_colour { style } else { Style::new() }
    }
}

/// A reader that stops early, as `head` does, is no failure.
pub(crate) fn to_stdout(print: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    match print(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result.context("cannot write to stdout"),
    }
}
