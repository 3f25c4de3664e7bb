//! Edits as byte ranges of the original files.
//!
//! An edit replaces a span with pieces, and a piece can be other source text with its own edits
//! applied. So rewrites compose without knowing of each other: one wraps a cast around a message
//! that a second has shortened, inside a pool that a third re-indents.

mod lines;
mod render;

use objc_arc_frontend::source::Span;

pub(crate) use render::{Conflict, render};

/// Orders the edits of one span: a later layer goes around an earlier one.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Layer {
    Replace,
    /// Changes the count or the type of a value, and moves with it.
    Value,
    /// Leaves a name where the text is moved away by [`Piece::Moved`].
    Take,
    /// Puts a value into a new local on its way.
    Keep,
    Wrap,
    /// Braces around a statement alone.
    Enclose,
    Remove,
    /// Adds statements beside a statement, even one that goes.
    Beside,
    /// Declares a local before all those. Configurations that need different ones agree on each.
    Declare,
    Braces,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Piece {
    /// Its `\n` becomes the file's line ending.
    Text(String),
    Source(Span),
    /// Source without the edits of its whole span from [`Layer::Take`] on.
    Moved(Span),
    /// Source without any edit.
    Verbatim(Span),
    /// The lines after the first gain this indentation. Blank lines at either end go.
    Indented(Span, String),
    /// The lines after the first lose this indentation.
    Outdented(Span, String),
    /// Nothing but the comments of the span. A line that is left empty goes.
    Comments(Span),
    /// The first span, or only its comments if the edits leave no code in the second.
    UnlessEmptied(Span, Span),
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Edit {
    /// Never empty: to insert, wrap a neighbouring token.
    pub(crate) span: Span,
    pub(crate) layer: Layer,
    pub(crate) pieces: Vec<Piece>,
}

impl Piece {
    pub(crate) fn text(text: impl Into<String>) -> Self {
        Self::Text(text.into())
    }
}

impl Edit {
    pub(crate) fn replace(span: Span, text: impl Into<String>) -> Self {
        Self { span, layer: Layer::Replace, pieces: vec![Piece::text(text)] }
    }

    pub(crate) fn wrap(span: Span, before: impl Into<String>, after: impl Into<String>) -> Self {
        Self {
            span,
            layer: Layer::Wrap,
            pieces: vec![Piece::text(before), Piece::Source(span), Piece::text(after)],
        }
    }

    pub(crate) fn remove(span: Span) -> Self {
        Self { span, layer: Layer::Remove, pieces: vec![Piece::Comments(span)] }
    }
}
