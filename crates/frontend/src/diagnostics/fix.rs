//! Corrections as data.

use crate::source::Span;

/// One way to correct a diagnostic.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fix<At = Span> {
    /// In the imperative.
    pub title: String,
    /// It keeps what the code means, so nobody has to choose it.
    pub is_safe: bool,
    /// They do not overlap.
    pub edits: Vec<Edit<At>>,
}

/// Where the text of an edit goes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Placement {
    Before,
    Instead,
    After,
}

/// In a [`Report`](super::Report) or at a [`Span`], `text` always replaces what is at `at`.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edit<At = Span> {
    pub at: At,
    pub(crate) placement: Placement,
    pub text: String,
}

impl Edit {
    pub(crate) fn span(&self) -> Span {
        self.placement.of(self.at)
    }
}

impl Placement {
    /// The text that is replaced.
    pub(crate) fn of(self, span: Span) -> Span {
        match self {
            Self::Before => Span { end: span.start, ..span },
            Self::Instead => span,
            Self::After => Span { start: span.end, ..span },
        }
    }
}

impl<At> Fix<At> {
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), is_safe: false, edits: Vec::new() }
    }

    #[must_use]
    pub(crate) fn safe(self) -> Self {
        Self { is_safe: true, ..self }
    }

    #[must_use]
    pub fn edit(mut self, placement: Placement, at: impl Into<At>, text: impl Into<String>) -> Self {
        self.edits.push(Edit { at: at.into(), placement, text: text.into() });
        self
    }

    /// The same fix, given the place that each edit replaces. There is none if an edit has no place.
    pub(crate) fn relocate<To>(&self, replaced: impl Fn(&Edit<At>) -> Option<To>) -> Option<Fix<To>> {
        let edit = |edit: &Edit<At>| {
            Some(Edit { at: replaced(edit)?, placement: Placement::Instead, text: edit.text.clone() })
        };
        let edits = self.edits.iter().map(edit).collect::<Option<_>>()?;
        Some(Fix { title: self.title.clone(), is_safe: self.is_safe, edits })
    }
}
