//! The lines that objc-arc keeps at the end of a script.
//!
//! One flag turns ARC on for all files once the mode of each is known. Until then, and for the exceptions, a
//! file has a line for each of its flags. A run replaces the lines of the files that it has dealt with, and
//! keeps the others as they are.

use std::collections::BTreeSet;
use std::ops::Range;

use super::{Mode, Script};

const BEGIN: &str = "# objc-arc: begin. `objc-arc migrate --write` rewrites these lines.";
const END: &str = "# objc-arc: end";
const ALL: &str = "# Every file has ARC, unless it is named.";
const SINGLE: &str = "# Single files.";

pub(super) const ON: &str = "-fobjc-arc";
pub(super) const OFF: &str = "-fno-objc-arc";
pub(super) const EXCEPTIONS: &str = "-fobjc-arc-exceptions";

/// How one system says each thing.
pub(super) trait Dialect {
    /// Sees to a compiler and a runtime that have ARC.
    fn tools(&self) -> Vec<String>;
    /// Turns ARC on for every file, if the system can.
    fn for_all(&self) -> Option<Vec<String>>;
    /// What has to come before the lines of single files.
    fn before_files(&self) -> Vec<String> {
        Vec::new()
    }
    /// Nothing for a file that the system cannot compile.
    fn for_file(&self, name: &str, flag: &str) -> Option<String>;
    /// Why these lines may not reach every file.
    fn obstacle(&self) -> Option<String> {
        None
    }
}

/// That of an earlier run.
pub(super) struct Block {
    range: Range<usize>,
    pub(super) lines: Vec<String>,
}

impl Block {
    pub(super) fn find(bytes: &[u8]) -> Option<Self> {
        let start = memchr::memmem::rfind(bytes, BEGIN.as_bytes())?;
        let end = start + memchr::memmem::find(&bytes[start..], END.as_bytes())? + END.len();
        let lines = String::from_utf8_lossy(&bytes[start..end]).lines().map(String::from).collect();
        Some(Self { range: start..end, lines })
    }

    pub(super) fn replaced(&self, bytes: &[u8], new: &[u8]) -> Vec<u8> {
        [&bytes[..self.range.start], new, &bytes[self.range.end..]].concat()
    }
}

pub(super) fn has_stray_mark(text: &str) -> bool {
    text.matches(BEGIN).count() != text.matches(END).count()
}

/// A line end in a name would make code of the rest, and a mark in one would end the block.
pub(super) fn is_spellable(name: &str) -> bool {
    !name.contains(|letter: char| letter.is_control() || letter == char::REPLACEMENT_CHARACTER)
        && !name.contains("objc-arc: ")
}

pub(super) fn lines(script: &Script<'_>, dialect: &dyn Dialect) -> Vec<String> {
    let old = script.old_block.as_ref().map_or(&[][..], |block| &block.lines);
    let old_singles = old.iter().skip_while(|line| *line != SINGLE).skip(1).filter(|line| *line != END);
    let mut singles: BTreeSet<String> = old_singles.cloned().collect();
    let line = |name: &str, flag: &str| dialect.for_file(name, flag).filter(|_| is_spellable(name));
    let is_listed = |name: &str, flag: &str| line(name, flag).is_some_and(|line| singles.contains(&line));

    // The script's own flag for a file would outweigh the one for all.
    let turns_off = script.text.contains(OFF);
    let is_known = |(name, mode): (&String, &Mode)| {
        *mode != Mode::AsBefore { is_arc: false } || is_listed(name, ON) || is_listed(name, OFF)
    };
    let has_arc = script.files.values().any(|mode| matches!(mode, Mode::Arc { .. }));
    let is_whole =
        old.iter().any(|line| line == ALL) || has_arc && !turns_off && script.files.iter().all(is_known);
    let for_all = dialect.for_all().filter(|_| is_whole);

    for (name, &mode) in &script.files {
        let wanted: &[(&str, bool)] = match mode {
            // A later run cannot tell again that a file needs the flag for exceptions.
            Mode::Arc { exceptions: false, .. } => &[(ON, for_all.is_none() || turns_off), (OFF, false)],
            Mode::Arc { .. } => &[(ON, for_all.is_none() || turns_off), (OFF, false), (EXCEPTIONS, true)],
            Mode::Mrc => &[(ON, false), (OFF, true), (EXCEPTIONS, false)],
            Mode::AsBefore { .. } => &[],
        };
        for (line, is_wanted) in
            wanted.iter().filter_map(|&(flag, is_wanted)| Some((line(name, flag)?, is_wanted)))
        {
            _ = if is_wanted { singles.insert(line) } else { singles.remove(&line) };
        }
    }

    let mut lines = vec![BEGIN.to_owned()];
    lines.extend(dialect.tools());
    lines.extend(for_all.into_iter().flat_map(|all| [ALL.to_owned()].into_iter().chain(all)));
    if !singles.is_empty() {
        lines.extend(dialect.before_files().into_iter().chain([SINGLE.to_owned()]).chain(singles));
    }
    lines.push(END.to_owned());
    lines
}

/// The script with these lines for a block, in its own line ends.
pub(super) fn written(bytes: &[u8], old: Option<&Block>, lines: &[String]) -> Vec<u8> {
    let first_line = bytes.split_inclusive(|&byte| byte == b'\n').next().unwrap_or_default();
    let end = if first_line.ends_with(b"\r\n") { "\r\n" } else { "\n" };
    let block = lines.join(end);
    match old {
        Some(old) => old.replaced(bytes, block.as_bytes()),
        // The empty line also ends a last line that a backslash continues.
        None => {
            let closing = if bytes.ends_with(b"\n") { "" } else { end };
            [bytes, format!("{closing}{end}{block}{end}").as_bytes()].concat()
        }
    }
}
