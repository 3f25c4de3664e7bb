//! Files, their text, and places in them.

mod code_page;
mod encoding;

use std::ops::Range;
use std::sync::{Arc, OnceLock};

pub use code_page::CodePage;
pub use encoding::Encoding;

/// Names a file of one [`Database`](crate::Database).
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(pub(crate) u32);

impl FileId {
    /// The home of predefined macros and of those from the command line.
    pub const NONE: Self = Self(u32::MAX);
    /// For text that is tokenized outside any database.
    pub const SCRATCH: Self = Self(u32::MAX - 1);
}

/// Bytes of a file's decoded text.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub const NONE: Self = Self { file: FileId::NONE, start: 0, end: 0 };

    pub fn new(file: FileId, range: Range<usize>) -> Self {
        Self { file, start: range.start as u32, end: range.end as u32 }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn contains(self, other: Self) -> bool {
        self.file == other.file && self.start <= other.start && other.end <= self.end
    }

    /// From the start of `self` to the end of `last`, or `self` alone if `last` does not follow it.
    pub fn to(self, last: Self) -> Self {
        if self.file == last.file && self.start <= last.start { Self { end: last.end, ..self } } else { self }
    }
}

const STRIDE: usize = 1024;

/// The decoded contents of a file.
#[derive(Debug)]
pub struct Text {
    text: Arc<str>,
    encoding: Encoding,
    line_starts: OnceLock<Vec<u32>>,
    /// How many characters come before each [`STRIDE`] bytes, for columns far into a line.
    counts: OnceLock<Vec<u32>>,
}

impl Text {
    pub fn new(text: impl Into<Arc<str>>, encoding: Encoding) -> Self {
        Self { text: text.into(), encoding, line_starts: OnceLock::new(), counts: OnceLock::new() }
    }

    pub fn as_str(&self) -> &str {
        &self.text
    }

    pub fn shared(&self) -> Arc<str> {
        Arc::clone(&self.text)
    }

    pub fn encoding(&self) -> Encoding {
        self.encoding
    }

    /// The line and the column in characters, both from 1. LF, CRLF and CR each end a line.
    pub fn position(&self, offset: u32) -> (u32, u32) {
        let starts = self.line_starts.get_or_init(|| {
            let bytes = self.text.as_bytes();
            let ends = memchr::memchr2_iter(b'\n', b'\r', bytes)
                .filter(|&at| bytes[at] == b'\n' || bytes.get(at + 1) != Some(&b'\n'));
            std::iter::once(0).chain(ends.map(|at| at as u32 + 1)).collect()
        });
        let line = starts.partition_point(|&start| start <= offset);
        let start = starts[line - 1] as usize;
        let before = self.text.get(start..offset as usize).unwrap_or_default();
        let column = match before.len() {
            ..STRIDE => before.chars().count() as u32,
            _ => self.characters_before(offset as usize) - self.characters_before(start),
        };
        (line as u32, column + 1)
    }

    fn characters_before(&self, offset: usize) -> u32 {
        let boundary = |index: usize| self.text.floor_char_boundary(index * STRIDE);
        let count = |start: usize, end: usize| self.text[start..end].chars().count() as u32;
        let counts = self.counts.get_or_init(|| {
            let strides =
                (0..self.text.len() / STRIDE).map(|index| count(boundary(index), boundary(index + 1)));
            [0].into_iter()
                .chain(strides)
                .scan(0, |sum, each| {
                    *sum += each;
                    Some(*sum)
                })
                .collect()
        });
        counts[offset / STRIDE] + count(boundary(offset / STRIDE), offset)
    }
}
