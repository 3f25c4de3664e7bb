//! What the user is told about each diagnostic code.

use super::context::{Finding, Place};
use super::{arc, language, lint};
use crate::diagnostics::{Diagnostic, Severity};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum RuleKind {
    /// An error that only ARC makes one.
    Arc,
    /// An error of C or Objective-C, with ARC or without.
    Language,
    /// Legal, and probably wrong.
    Warning,
}

/// A diagnostic code with its documentation.
#[derive(Debug)]
#[non_exhaustive]
pub struct Rule {
    pub code: &'static str,
    pub kind: RuleKind,
    /// One sentence.
    pub summary: &'static str,
    /// One paragraph of Markdown.
    pub explanation: &'static str,
    /// Code that draws the diagnostic once Foundation is imported. Empty if no text can.
    pub wrong: &'static str,
    /// The same, corrected.
    pub right: &'static str,
}

impl Rule {
    pub fn severity(&self) -> Severity {
        if self.kind == RuleKind::Warning { Severity::Warning } else { Severity::Error }
    }

    pub(super) fn at(&self, place: impl Into<Place>, message: impl Into<String>) -> Finding {
        Diagnostic::new(self.severity(), self.code, place.into(), message)
    }
}

/// Every code that checking can give.
pub fn rules() -> impl Iterator<Item = &'static Rule> {
    [arc::RULES, language::RULES, language::reading::RULES, lint::RULES].into_iter().flatten()
}

pub fn rule(code: &str) -> Option<&'static Rule> {
    rules().find(|rule| rule.code == code)
}

/// Whether `code` names a rule that holds under ARC only.
pub fn is_arc_rule(code: &str) -> bool {
    rule(code).is_some_and(|rule| rule.kind == RuleKind::Arc)
}
