//! A diagnostic that stands alone: it carries its paths and text, and needs no database.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use super::{Diagnostic, Fix};
use crate::Database;
use crate::source::{Encoding, FileId, Span, Text};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Severity {
    Error,
    Warning,
    Note,
}

/// A stretch of a source file.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Excerpt {
    pub path: PathBuf,
    /// The whole file, decoded.
    pub text: Arc<str>,
    /// Byte offsets into `text`.
    pub range: Range<usize>,
    /// Starts at 1.
    pub line: u32,
    /// Counts characters, and starts at 1.
    pub column: u32,
}

/// A second place that helps to understand a diagnostic.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Label {
    pub at: Excerpt,
    pub message: String,
}

/// A diagnostic ready to be shown.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// Stable, in kebab case.
    pub code: &'static str,
    pub severity: Severity,
    pub message: String,
    pub at: Excerpt,
    pub labels: Vec<Label>,
    pub notes: Vec<String>,
    pub fixes: Vec<Fix<Excerpt>>,
}

impl Report {
    pub fn new(code: &'static str, severity: Severity, message: impl Into<String>, at: Excerpt) -> Self {
        Self {
            code,
            severity,
            message: message.into(),
            at,
            labels: Vec::new(),
            notes: Vec::new(),
            fixes: Vec::new(),
        }
    }
}

impl Database {
    fn excerpt(&self, span: Span) -> Excerpt {
        let text = self.contents(span.file).unwrap_or_else(|_| Arc::new(Text::new("", Encoding::Utf8)));
        let clamp = |offset: u32| text.as_str().floor_char_boundary(offset as usize);
        let range = clamp(span.start)..clamp(span.end);
        let (line, column) = text.position(range.start as u32);
        Excerpt { path: self.path(span.file).to_owned(), text: text.shared(), range, line, column }
    }

    /// Detaches a diagnostic from the database, with the text that its files have now.
    pub fn report(&self, diagnostic: &Diagnostic) -> Report {
        let Diagnostic { code, severity, message, at, labels, notes, fixes, .. } = diagnostic;
        let label =
            |(at, message): &(Span, String)| Label { at: self.excerpt(*at), message: message.clone() };
        Report {
            labels: labels.iter().filter(|(at, _)| at.file != FileId::NONE).map(label).collect(),
            notes: notes.clone(),
            fixes: fixes
                .iter()
                .filter_map(|fix| fix.relocate(|edit| Some(self.excerpt(edit.span()))))
                .collect(),
            ..Report::new(code, *severity, message.clone(), self.excerpt(*at))
        }
    }
}
