//! A diagnostic that stands alone: it carries its paths and text, and needs no database.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use super::Fix;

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
