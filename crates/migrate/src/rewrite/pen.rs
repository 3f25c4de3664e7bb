//! Turns an edit of tokens into an edit of text, in the file or in the macro that spells them.

use objc_arc_frontend::diagnostics::Diagnostic;
use objc_arc_frontend::lex::OriginId;
use objc_arc_frontend::source::Span;
use objc_arc_frontend::syntax::TokenRange;
use objc_arc_frontend::{Spelling, Tokens};

use super::Planned;
use crate::codes;
use crate::edit::{Edit, Layer, Piece};
use crate::program::Program;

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

/// `Ok(None)` where ARC never sees the text, so that there is nothing to do.
pub(super) type Outcome = Result<Option<Planned>, Box<Diagnostic>>;

/// Text that can be edited, and the macro or function whose definition holds it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Spot {
    pub(super) span: Span,
    pub(super) within: OriginId,
    pub(super) definition: Option<Span>,
}

impl Spot {
    pub(super) fn is_in_macro(&self) -> bool {
        self.within != OriginId::FILE
    }
}

#[derive(Clone, Copy)]
pub(super) struct Pen<'a> {
    pub(super) program: &'a Program,
    pub(super) tokens: Tokens<'a>,
    /// The inline function of a header that the tokens belong to.
    pub(super) shared: Option<Span>,
}

impl Pen<'_> {
    /// Every text of the project that spells `range`, outermost first.
    pub(super) fn spots(&self, range: TokenRange) -> Vec<Spot> {
        let spellings = self
            .tokens
            .spellings(range)
            .into_iter()
            .filter(|each| self.program.is_in_project(each.span.file));
        let spot = |each: Spelling| {
            let definition =
                self.tokens.expansion(each.within).map(|expansion| expansion.definition).or(self.shared);
            Spot { span: each.span, within: each.within, definition }
        };
        spellings.map(spot).collect()
    }

    /// The outermost spelling, as wide as it goes.
    pub(super) fn spot(&self, range: TokenRange) -> Option<Spot> {
        let spots = self.spots(range);
        spots.iter().copied().rfind(|spot| spot.within == spots[0].within)
    }

    pub(super) fn span_within(&self, range: TokenRange, within: OriginId) -> Option<Span> {
        self.tokens.spellings(range).iter().find(|each| each.within == within).map(|each| each.span)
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
                if layer == Layer::Wrap { 0 } else { spot.span.start },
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
