//! Between byte offsets and the protocol's positions.

use std::sync::Arc;

use objc_arc_frontend::source::Span;
use tower_lsp::lsp_types::{Position, Range};

/// A text with its lines found. LF, CRLF and CR each end one.
pub(crate) struct Lines {
    pub(crate) text: Arc<str>,
    starts: Vec<usize>,
    /// Columns count bytes, and not UTF-16 units.
    utf8: bool,
}

impl Lines {
    pub(crate) fn new(text: Arc<str>, utf8: bool) -> Self {
        let bytes = text.as_bytes();
        let ends = memchr::memchr2_iter(b'\n', b'\r', bytes)
            .filter(|&at| bytes[at] == b'\n' || bytes.get(at + 1) != Some(&b'\n'));
        let starts = std::iter::once(0).chain(ends.map(|at| at + 1)).collect();
        Self { text, starts, utf8 }
    }

    /// A position past the end of its line, or of the text, means that end.
    pub(crate) fn offset(&self, position: Position) -> u32 {
        let Some(&start) = self.starts.get(position.line as usize) else { return self.text.len() as u32 };
        let line = self.text[start..].split(['\n', '\r']).next().unwrap_or_default();
        let mut units = 0;
        let past = line.char_indices().find(|(_, letter)| {
            units += if self.utf8 { letter.len_utf8() } else { letter.len_utf16() };
            units > position.character as usize
        });
        (start + past.map_or(line.len(), |(at, _)| at)) as u32
    }

    pub(crate) fn position(&self, offset: usize) -> Position {
        let offset = self.text.floor_char_boundary(offset);
        let line = self.starts.partition_point(|&start| start <= offset) - 1;
        let before = &self.text[self.starts[line]..offset];
        let column =
            if self.utf8 || before.is_ascii() { before.len() } else { before.encode_utf16().count() };
        Position::new(line as u32, column as u32)
    }

    pub(crate) fn range(&self, bytes: std::ops::Range<usize>) -> Range {
        Range::new(self.position(bytes.start), self.position(bytes.end.max(bytes.start)))
    }

    pub(crate) fn spelling(&self, span: Span) -> &str {
        self.text.get(span.range()).unwrap_or_default()
    }

    /// The blanks that start the line of `offset`.
    pub(crate) fn indentation(&self, offset: u32) -> &str {
        let line = &self.text[self.starts[self.position(offset as usize).line as usize]..];
        &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
    }

    pub(crate) fn line_end(&self) -> &'static str {
        match self.starts.get(1).map(|&start| &self.text[..start]) {
            Some(first) if first.ends_with("\r\n") => "\r\n",
            Some(first) if first.ends_with('\r') => "\r",
            _ => "\n",
        }
    }
}

pub(crate) fn is_word_letter(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_' || letter == '$'
}
