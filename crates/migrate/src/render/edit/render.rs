//! Applies a file's edits to its text.

use std::cmp::Reverse;

use objc_arc_frontend::source::Span;

use super::{Edit, Layer, Piece, lines};
use crate::read::layout;

/// Two edits that cannot both be made.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Conflict(pub(crate) Span, pub(crate) Span);

/// `edits` all belong to the file whose text is given. Equal edits count as one.
pub(crate) fn render(text: &str, mut edits: Vec<&Edit>) -> Result<String, Conflict> {
    edits.sort_by_key(|&edit| (edit.span.start, Reverse(edit.span.end), Reverse(edit.layer), &edit.pieces));
    edits.dedup();
    let mut open: Vec<&Edit> = Vec::new();
    for &edit in &edits {
        open.retain(|outer| outer.span.end > edit.span.start);
        if let Some(outer) = open.last() {
            let rivals = outer.span == edit.span
                && outer.layer == edit.layer
                && edit.layer <= Layer::Wrap
                && !stacks(outer, edit);
            if rivals || outer.span.end < edit.span.end {
                return Err(Conflict(outer.span, edit.span));
            }
        }
        open.push(edit);
    }
    let gap = ('\u{f0000}'..).find(|&unused| !text.contains(unused)).unwrap_or('\0');
    let mut renderer = Renderer { text, edits, active: Vec::new(), gap };
    Ok(lines::close_gaps(&renderer.source(0, text.len()), gap))
}

fn is_word(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

/// Attributes and qualifiers can be put side by side, but two casts of one operand are rivals.
fn stacks(first: &Edit, second: &Edit) -> bool {
    let is_keyword = |edit: &Edit| {
        edit.layer == Layer::Wrap
            && edit.pieces.iter().all(
                |piece| !matches!(piece, Piece::Text(text) if text.starts_with('(') || text.ends_with('(')),
            )
    };
    is_keyword(first) || is_keyword(second)
}

struct Renderer<'a> {
    text: &'a str,
    edits: Vec<&'a Edit>,
    /// The edits whose pieces are being written.
    active: Vec<usize>,
    /// Marks where something was removed, until the lines are tidied.
    gap: char,
}

impl Renderer<'_> {
    /// The edited text of a range.
    fn source(&mut self, start: usize, end: usize) -> String {
        let (mut out, mut at) = (String::new(), start);
        for index in self.edits.partition_point(|edit| (edit.span.start as usize) < start)..self.edits.len() {
            let (edit, range) = (self.edits[index], self.edits[index].span.range());
            if range.start >= end {
                break;
            }
            if range.start < at || range.end > end || self.active.contains(&index) {
                continue;
            }
            out.push_str(&self.text[at..range.start]);
            self.active.push(index);
            let mut new = String::new();
            edit.pieces.iter().for_each(|piece| new.push_str(&self.piece(piece, range.start)));
            // What replaces the parentheses of `return(x)` must not run into the word.
            let joins = out.ends_with(is_word)
                && new.starts_with(is_word)
                && !self.text[range.start..].starts_with(is_word);
            out.extend([if joins { " " } else { "" }, &new]);
            self.active.pop();
            at = range.end;
        }
        out + &self.text[at..end]
    }

    fn edited(&mut self, span: Span) -> String {
        self.source(span.start as usize, span.end as usize)
    }

    /// The text of `span` without the edits that stay where it stood.
    fn moved(&mut self, span: Span) -> String {
        let (depth, first) =
            (self.active.len(), self.edits.partition_point(|edit| edit.span.start < span.start));
        let here = (first..self.edits.len()).take_while(|&index| self.edits[index].span.start == span.start);
        let staying: Vec<usize> = here
            .filter(|&index| self.edits[index].span == span && self.edits[index].layer > Layer::Value)
            .collect();
        self.active.extend(staying);
        let text = self.edited(span);
        self.active.truncate(depth);
        text
    }

    fn piece(&mut self, piece: &Piece, at: usize) -> String {
        // Finding it takes as long as the line is.
        let is_one_line =
            matches!(piece, Piece::Source(_)) || matches!(piece, Piece::Text(text) if !text.contains('\n'));
        let newline = if is_one_line { "\n" } else { layout::line_ending(self.text, at) };
        match piece {
            Piece::Text(text) => text.replace('\n', newline),
            Piece::Source(span) => self.edited(*span),
            Piece::Moved(span) => self.moved(*span),
            Piece::Verbatim(span) => self.text[span.range()].to_owned(),
            Piece::Indented(span, step) => {
                lines::indent(&self.edited(*span), step, &format!("{}{newline}", self.gap))
            }
            Piece::Outdented(span, step) => lines::outdent(&self.edited(*span), step),
            Piece::Comments(span) => self.comments(*span, newline),
            Piece::UnlessEmptied(whole, body) => {
                let left = lines::close_gaps(&self.edited(*body), self.gap);
                if layout::tokens(&left).is_empty() {
                    self.comments(*whole, newline)
                } else {
                    self.edited(*whole)
                }
            }
        }
    }

    fn comments(&self, span: Span, newline: &str) -> String {
        let indentation = layout::indentation(self.text, span.start as usize);
        let comments = layout::comments(&self.text[span.range()]);
        let worded = comments.iter().filter(|comment| comment.contains(char::is_alphanumeric));
        worded
            .map(|comment| format!("{comment}{newline}{indentation}"))
            .chain([self.gap.to_string()])
            .collect()
    }
}
