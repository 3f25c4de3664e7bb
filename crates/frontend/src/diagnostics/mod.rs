//! Diagnostics as values.

mod fix;
mod levels;
mod remarks;
mod report;

pub use crate::check::{Rule, RuleKind, is_arc_rule, rule, rules};
pub use fix::{Edit, Fix, Placement};
pub use levels::{Level, Levels};
pub use report::{Excerpt, Label, Report, Severity};

use crate::source::Span;

/// The stable codes of the frontend's own diagnostics.
pub mod codes {
    pub const MISSING_HEADER: &str = "missing-header";
    pub const UNREADABLE_FILE: &str = "unreadable-file";
    pub(crate) const PREPROCESSOR: &str = "preprocessor";
    pub const ERROR_DIRECTIVE: &str = "error-directive";
    pub(crate) const SYNTAX: &str = "syntax";
    pub const UNKNOWN_TYPE: &str = "unknown-type";
    pub const LIMIT: &str = "limit-exceeded";
    pub const INTERNAL: &str = "internal-error";
}

/// A finding at a place `At`: a [`Span`] of a file or, inside a query that must not depend on
/// offsets, a [`TokenRange`](crate::syntax::TokenRange).
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic<At = Span> {
    /// Stable, in kebab case.
    pub code: &'static str,
    pub severity: Severity,
    pub message: String,
    pub at: At,
    pub labels: Vec<(At, String)>,
    pub notes: Vec<String>,
    /// Alternatives, the likeliest first.
    pub fixes: Vec<Fix<At>>,
    /// A header that is missing could explain it, so it holds only if none is.
    pub(crate) needs_all_headers: bool,
}

impl<At> Diagnostic<At> {
    pub fn new(severity: Severity, code: &'static str, at: At, message: impl Into<String>) -> Self {
        let message = message.into();
        Self {
            code,
            severity,
            message,
            at,
            labels: Vec::new(),
            notes: Vec::new(),
            fixes: Vec::new(),
            needs_all_headers: false,
        }
    }

    pub fn error(code: &'static str, at: At, message: impl Into<String>) -> Self {
        Self::new(Severity::Error, code, at, message)
    }

    pub fn warning(code: &'static str, at: At, message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, code, at, message)
    }

    #[must_use]
    pub fn label(mut self, at: At, message: impl Into<String>) -> Self {
        self.labels.push((at, message.into()));
        self
    }

    #[must_use]
    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    #[must_use]
    pub(crate) fn fix(mut self, fix: Fix<At>) -> Self {
        self.fixes.push(fix);
        self
    }

    pub(crate) fn unless_headers_are_missing(mut self) -> Self {
        self.needs_all_headers = true;
        self
    }
}
