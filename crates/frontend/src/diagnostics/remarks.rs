//! The comments and pragmas of a file that change the level of a diagnostic.
//!
//! They are found once for each text, so that the cost of a report does not grow with its file or line.

use std::cell::RefCell;
use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Excerpt;
use super::levels::Level;

const MARKER: &str = "objc-arc:";

/// The warnings that clang has too, with its names for them.
const CLANG_NAMES: &[(&str, &str)] = &[
    ("block-cycle", "-Warc-retain-cycles"),
    ("missing-method", "-Wincomplete-implementation"),
    ("missing-method", "-Wprotocol"),
    ("perform-unknown", "-Warc-performSelector-leaks"),
    ("released-at-once", "-Warc-unsafe-retained-assign"),
    ("repeated-weak-read", "-Warc-repeated-use-of-weak"),
    ("unrelated-class", "-Wincompatible-pointer-types"),
];

/// What a comment says of each code, with the position at which it says so.
type Settings = FxHashMap<String, (usize, Level)>;

#[derive(Default)]
pub(super) struct Remarks {
    /// Each with the lines that it counts on, in the order of the text.
    comments: Vec<(Range<usize>, Settings)>,
    /// From each offset on, the entries of [`CLANG_NAMES`] whose code is ignored, as bits.
    ignored: Vec<(usize, u32)>,
}

thread_local! {
    /// Reports come file by file, so the last text is the one to keep.
    static LAST: RefCell<Option<(Arc<str>, Remarks)>> = const { RefCell::new(None) };
}

/// Each line with its range, which includes its LF, CRLF or CR.
fn lines(text: &str) -> impl Iterator<Item = (Range<usize>, &str)> {
    let bytes = text.as_bytes();
    let ends = memchr::memchr2_iter(b'\n', b'\r', bytes)
        .filter(|&at| bytes[at] == b'\n' || bytes.get(at + 1) != Some(&b'\n'));
    let mut start = 0;
    ends.map(|at| at + 1).chain([text.len() + 1]).map(move |end| {
        let range = std::mem::replace(&mut start, end)..end;
        (range.clone(), &text[range.start..end.min(text.len())])
    })
}

fn settings(line: &str) -> Option<Settings> {
    let (code, directives) = line.split_once(MARKER)?;
    let opening = code.trim_end();
    (opening.ends_with("//") || opening.ends_with("/*")).then_some(())?;
    let mut found = Settings::default();
    for (position, (word, codes)) in directives.split(')').filter_map(|each| each.split_once('(')).enumerate()
    {
        let level = match word.trim_matches([' ', '\t', ',']) {
            "allow" => Level::Allow,
            "warn" => Level::Warn,
            "deny" => Level::Deny,
            _ => continue,
        };
        codes
            .split(',')
            .for_each(|code| _ = found.entry(code.trim().to_owned()).or_insert((position, level)));
    }
    Some(found)
}

fn bits(is_wanted: impl Fn(&(&str, &str)) -> bool) -> u32 {
    CLANG_NAMES.iter().zip(0..).filter(|(entry, _)| is_wanted(entry)).map(|(_, index)| 1 << index).sum()
}

impl Remarks {
    pub(super) fn of<T>(at: &Excerpt, ask: impl FnOnce(&Self) -> T) -> T {
        LAST.with_borrow_mut(|last| {
            last.take_if(|(text, _)| !Arc::ptr_eq(text, &at.text));
            ask(&last.get_or_insert_with(|| (Arc::clone(&at.text), Self::find(&at.text))).1)
        })
    }

    fn find(text: &str) -> Self {
        let (mut found, mut lines) = (Self::default(), lines(text).peekable());
        let (mut ignored, mut pushed) = (0, Vec::new());
        while let Some((mut range, line)) = lines.next() {
            let line = line.trim();
            let words: Vec<&str> =
                line.strip_prefix('#').unwrap_or_default().split_whitespace().take(5).collect();
            if let ["pragma", _, "diagnostic", ref rest @ ..] = words[..] {
                match *rest {
                    ["push", ..] => pushed.push(ignored),
                    ["pop", ..] => ignored = pushed.pop().unwrap_or(0),
                    [level, flag] => {
                        let named = CLANG_NAMES.iter().find(|(_, name)| flag.trim_matches('"') == *name);
                        let mask = bits(|(code, _)| named.is_some_and(|(named, _)| named == code));
                        ignored = if level == "ignored" { ignored | mask } else { ignored & !mask };
                    }
                    _ => {}
                }
                found.ignored.push((range.end, ignored));
            }
            if let Some(settings) = settings(line) {
                let is_alone = line.starts_with("//") || line.starts_with("/*") && line.ends_with("*/");
                range.end = lines.peek().filter(|_| is_alone).map_or(range.end, |(next, _)| next.end);
                found.comments.push((range, settings));
            }
        }
        found
    }

    /// The level from a comment on the line of `offset`, or else alone on the line before.
    pub(super) fn commented(&self, offset: usize, codes: &[&str]) -> Option<Level> {
        let before = &self.comments[..self.comments.partition_point(|(range, _)| range.start <= offset)];
        before.iter().rev().take(2).filter(|(range, _)| range.contains(&offset)).find_map(|(_, settings)| {
            codes
                .iter()
                .filter_map(|&code| settings.get(code))
                .min_by_key(|(position, _)| position)
                .map(|(_, level)| *level)
        })
    }

    /// Whether a `#pragma clang diagnostic ignored` for `code` is in force at `offset`.
    pub(super) fn is_ignored(&self, offset: usize, code: &str) -> bool {
        let before = &self.ignored[..self.ignored.partition_point(|&(start, _)| start <= offset)];
        before.last().is_some_and(|(_, ignored)| ignored & bits(|(own, _)| *own == code) != 0)
    }
}
