//! Turns an edit of tokens into an edit of text, in the file or in the macro that spells them.

use std::ops::Deref;

use objc_arc_frontend::Tokens;
use objc_arc_frontend::diagnostics::Diagnostic;
use objc_arc_frontend::syntax::TokenRange;

use super::edit::{Edit, Layer, Piece};
use super::plan::{Outcome, Planned};
use crate::codes;
use crate::read::{Program, Speller, Spot};

/// A [`Piece`] in terms of tokens.
#[derive(Debug, Clone)]
pub(super) enum Part {
    Text(String),
    Code(TokenRange),
    Moved(TokenRange),
    /// The tokens that are being edited.
    Itself,
}

impl Part {
    pub(super) fn text(text: impl Into<String>) -> Self {
        Self::Text(text.into())
    }

    fn range(&self) -> Option<TokenRange> {
        if let Self::Code(range) | Self::Moved(range) = self { Some(*range) } else { None }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Writer<'a>(pub(super) Speller<'a>);

impl<'a> Deref for Writer<'a> {
    type Target = Speller<'a>;

    fn deref(&self) -> &Speller<'a> {
        &self.0
    }
}

impl<'a> Writer<'a> {
    pub(super) fn new(program: &'a Program, tokens: Tokens<'a>) -> Self {
        Self(Speller::new(program, tokens))
    }

    pub(super) fn remove(&self, spot: Spot) -> Outcome {
        self.commit(spot, Edit::remove(spot.span))
    }

    pub(super) fn commit(&self, spot: Spot, edit: Edit) -> Outcome {
        if self.program.is_mrc_only(spot.span) {
            return Ok(None);
        }
        if !self.program.is_editable(spot.span.file) {
            let message = format!(
                "this must change too, but `{}` is not among the given paths",
                self.program.name(spot.span.file)
            );
            return Err(Box::new(Diagnostic::error(codes::NOT_EDITABLE, spot.span, message)));
        }
        Ok(Some(Planned { edit, definition: spot.definition, within: spot.within }))
    }

    /// Replaces `range` with `parts`. The edit goes into the text that spells `cause`: a macro's
    /// argument may be used in other ways too, so what the macro does to it is mended in the macro.
    pub(super) fn edit(&self, range: TokenRange, cause: TokenRange, layer: Layer, parts: &[Part]) -> Outcome {
        let mut spots = self.spots(range);
        let home = self.spot(cause).map(|spot| spot.within);
        spots.sort_by_key(|spot| {
            (
                Some(spot.within) != home,
                spot.is_in_macro(),
                if matches!(layer, Layer::Value | Layer::Keep | Layer::Wrap) { 0 } else { spot.span.start },
            )
        });
        for spot in spots {
            let piece = |part: &Part| {
                let span =
                    part.range().map_or(Some(spot.span), |range| self.span_within(range, spot.within))?;
                Some(match part {
                    Part::Text(text) if spot.is_in_macro() => Piece::text(one_line(text)),
                    Part::Text(text) => Piece::text(text),
                    Part::Moved(_) => Piece::Moved(span),
                    Part::Code(_) | Part::Itself => Piece::Source(span),
                })
            };
            if let Some(pieces) = parts.iter().map(piece).collect() {
                return self.commit(spot, Edit { span: spot.span, layer, pieces });
            }
        }
        self.unspellable(range)
    }

    pub(super) fn unspellable(&self, range: TokenRange) -> Outcome {
        // An SDK's macro knows of ARC, or else the check of the result will say so.
        let is_sdk = |index| {
            self.tokens
                .trail(index)
                .next()
                .is_some_and(|inner| !self.program.is_in_project(inner.definition.file))
        };
        let is_hidden =
            |index| self.tokens.trail(index).any(|each| self.program.is_mrc_only(each.definition));
        if (range.start..range.end).any(is_hidden) || is_sdk(range.start) {
            return Ok(None);
        }
        let message = "this must change, but it is spelled partly inside a macro and partly outside";
        Err(Box::new(Diagnostic::error(codes::NOT_EDITABLE, self.tokens.span(range), message)))
    }

    pub(super) fn replace(&self, range: TokenRange, text: &str) -> Outcome {
        self.edit(range, range, Layer::Replace, &[Part::text(text)])
    }

    pub(super) fn wrap(&self, range: TokenRange, before: &str, after: &str) -> Outcome {
        self.edit(range, range, Layer::Wrap, &[Part::text(before), Part::Itself, Part::text(after)])
    }

    /// Puts `text` before the first token of `range`, or before the macro that starts with it.
    pub(super) fn prefix(&self, range: TokenRange, text: &str) -> Outcome {
        let starts = (range.start + 1..=range.end).map(|end| TokenRange { end, ..range });
        let outermost = starts
            .take(64)
            .filter_map(|start| Some((self.spot(start)?.is_in_macro(), start)))
            .min_by_key(|(depth, _)| *depth);
        self.wrap(outermost.map_or(range, |(_, start)| start), text, "")
    }

    /// Puts `text` after the last token of `range`, or after the macro that ends with it.
    pub(super) fn suffix(&self, range: TokenRange, text: &str) -> Outcome {
        let ends = (range.start..range.end).rev().map(|start| TokenRange { start, ..range });
        let outermost = ends
            .take(64)
            .filter_map(|end| Some((self.spot(end)?.is_in_macro(), end)))
            .min_by_key(|(depth, _)| *depth);
        self.wrap(outermost.map_or(range, |(_, end)| end), "", text)
    }
}

/// A definition cannot hold a line break that has no backslash.
fn one_line(text: &str) -> String {
    text.split('\n')
        .enumerate()
        .map(|(index, line)| if index == 0 { line } else { line.trim_start() })
        .collect::<Vec<_>>()
        .join(" ")
}
