//! Evaluates build settings.
//!
//! Assignments are stacked: the project's xcconfig, the project, the target's xcconfig, the target. The
//! highest one whose conditions hold gives a setting its value. In it `$(inherited)`, or the setting's own
//! name, means the next one down, and any other name means that setting's highest.

use std::cell::Cell;
use std::collections::HashMap;
use std::path::Path;

use crate::text;

/// Settings that name each other can grow without end. These bound the work on one value.
const MAX_DEPTH: usize = 128;
const MAX_OPERATORS: usize = 8;
const MAX_WORK: usize = 1 << 20;

/// What would split or end a word, and the private characters that stand in for them in a literal.
const SPECIAL: [char; 5] = [' ', '"', '\'', '\\', '$'];
const SHIELDS: [char; 5] = ['\u{10fff0}', '\u{10fff1}', '\u{10fff2}', '\u{10fff3}', '\u{10fff4}'];

#[derive(Debug, Clone)]
pub(super) struct Assignment {
    pub(super) name: String,
    /// Such as `sdk` and `iphoneos*`.
    pub(super) conditions: Vec<(String, String)>,
    pub(super) value: String,
}

impl Assignment {
    /// `key` is `NAME`, `NAME[a=b][c=d]` or `NAME[a=b,c=d]`.
    pub(super) fn new(key: &str, value: String) -> Self {
        let mut parts = key.split(['[', ']', ',']).map(str::trim);
        let name = parts.next().unwrap_or_default().to_owned();
        let conditions = parts.filter_map(|part| part.split_once('='));
        let conditions = conditions.map(|(what, pattern)| (what.trim().into(), pattern.trim().into()));
        Self { name, conditions: conditions.collect(), value }
    }

    /// A value that is one word, whatever it holds.
    pub(super) fn literal(name: &str, value: &str) -> Self {
        Self::new(name, swap(value, SPECIAL, SHIELDS))
    }
}

fn swap(text: &str, from: [char; 5], to: [char; 5]) -> String {
    text.chars().map(|letter| from.iter().position(|it| *it == letter).map_or(letter, |at| to[at])).collect()
}

/// The settings of one target in one configuration.
#[derive(Debug, Default)]
pub(super) struct Settings {
    /// Lowest first.
    by_name: HashMap<String, Vec<Assignment>>,
    /// What conditions are tested against.
    facts: HashMap<&'static str, String>,
}

/// The assignment that is being expanded, and how much may still be done.
#[derive(Clone, Copy)]
struct Place<'a> {
    name: &'a str,
    height: usize,
    depth: usize,
    work: &'a Cell<usize>,
}

impl Settings {
    pub(super) fn push(&mut self, assignment: Assignment) {
        self.by_name.entry(assignment.name.clone()).or_default().push(assignment);
    }

    pub(super) fn assume(&mut self, condition: &'static str, value: String) {
        self.facts.insert(condition, value);
    }

    pub(super) fn assignments(&self, name: &str) -> &[Assignment] {
        self.by_name.get(name).map_or(&[], Vec::as_slice)
    }

    pub(super) fn depends_on_architecture(&self) -> bool {
        let is_arch = |(what, pattern): &(String, String)| what == "arch" && pattern != "*";
        let mut all = self.by_name.values().flatten();
        all.any(|it| it.conditions.iter().any(is_arch) || it.value.contains("CURRENT_ARCH"))
    }

    /// Empty if it is not set.
    pub(super) fn text(&self, name: &str) -> String {
        let value = self.expanded(&format!("$({name})"));
        swap(value.trim().trim_matches('"'), SHIELDS, SPECIAL)
    }

    pub(super) fn is_on(&self, name: &str) -> bool {
        self.text(name).starts_with(['Y', 'y', 'T', 't', '1'])
    }

    pub(super) fn list(&self, name: &str) -> Vec<String> {
        self.words(&format!("$({name})"))
    }

    pub(super) fn words(&self, line: &str) -> Vec<String> {
        text::words(&self.expanded(line)).iter().map(|word| swap(word, SHIELDS, SPECIAL)).collect()
    }

    fn expanded(&self, line: &str) -> String {
        self.expand(line, Place { name: "", height: 0, depth: 0, work: &Cell::new(0) })
    }

    fn holds(&self, assignment: &Assignment) -> bool {
        assignment
            .conditions
            .iter()
            .all(|(what, pattern)| matches(pattern, self.facts.get(what.as_str()).map_or("", String::as_str)))
    }

    fn value(&self, name: &str, from: Place<'_>) -> String {
        let is_inherited = name == "inherited" || name == from.name;
        let name = if is_inherited { from.name } else { name };
        let all = self.assignments(name);
        let below = if is_inherited { &all[..from.height.min(all.len())] } else { all };
        from.work.set(from.work.get() + below.len());
        let Some(height) = below.iter().rposition(|assignment| self.holds(assignment)) else {
            return String::new();
        };
        self.expand(&below[height].value, Place { name, height, ..from })
    }

    fn expand(&self, line: &str, at: Place<'_>) -> String {
        at.work.set(at.work.get() + line.len() + 1);
        if at.depth > MAX_DEPTH || at.work.get() > MAX_WORK {
            return String::new();
        }
        let at = Place { depth: at.depth + 1, ..at };
        let (mut done, mut rest) = (String::new(), line);
        while let Some((before, after)) = rest.split_once('$') {
            done += before;
            let Some((reference, tail)) = reference(after) else {
                done.push('$');
                rest = after;
                // Each open bracket is a search to the end.
                at.work.set(at.work.get() + after.len());
                if at.work.get() > MAX_WORK {
                    break;
                }
                continue;
            };
            let reference = self.expand(reference, at);
            let mut parts = reference.split(':');
            let value = self.value(parts.next().unwrap_or_default(), at);
            done += &parts.take(MAX_OPERATORS).fold(value, operate);
            rest = tail;
        }
        done + rest
    }
}

/// Splits what follows a `$` into the name, which may hold other references, and the rest.
fn reference(text: &str) -> Option<(&str, &str)> {
    let [open, close] = match text.bytes().next()? {
        b'(' => *b"()",
        b'{' => *b"{}",
        _ => {
            let end = text.find(|it: char| !it.is_ascii_alphanumeric() && it != '_').unwrap_or(text.len());
            return (end > 0).then(|| text.split_at(end));
        }
    };
    let mut depth = 0;
    let end = text.bytes().position(|byte| {
        depth += i64::from(byte == open) - i64::from(byte == close);
        depth == 0
    })?;
    Some((&text[1..end], &text[end + 1..]))
}

/// As in `$(PRODUCT_NAME:identifier)`.
fn operate(value: String, operator: &str) -> String {
    let identifier = |gap: &str| value.replace(|letter: char| !letter.is_alphanumeric(), gap);
    let part = |part: Option<&std::ffi::OsStr>| part.unwrap_or_default().to_string_lossy().into_owned();
    let path = Path::new(&value);
    match operator {
        "lower" => value.to_lowercase(),
        "upper" => value.to_uppercase(),
        "identifier" | "c99extidentifier" => identifier("_"),
        "rfc1034identifier" => identifier("-"),
        "file" => part(path.file_name()),
        "base" => part(path.file_stem()),
        "dir" => part(path.parent().map(Path::as_os_str)) + "/",
        "quote" => swap(&value, SPECIAL, SHIELDS),
        _ => operator.strip_prefix("default=").filter(|_| value.is_empty()).map_or(value, String::from),
    }
}

/// `*` stands for any text.
pub(super) fn matches(pattern: &str, text: &str) -> bool {
    let Some((first, others)) = pattern.split_once('*') else { return pattern == text };
    let (middle, last) = others.rsplit_once('*').unwrap_or(("", others));
    let inside = text.strip_prefix(first).and_then(|rest| rest.strip_suffix(last));
    inside
        .and_then(|inside| middle.split('*').try_fold(inside, |rest, part| Some(rest.split_once(part)?.1)))
        .is_some()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn stack(lines: &[(&str, &str)]) -> Settings {
        let mut settings = Settings::default();
        settings.assume("sdk", "iphoneos9.0".into());
        settings.push(Assignment::literal("SRCROOT", "/My $App's"));
        lines.iter().for_each(|(key, value)| settings.push(Assignment::new(key, (*value).into())));
        settings
    }

    #[test]
    fn a_value_inherits_downwards_and_refers_upwards() {
        let settings = stack(&[
            ("A", "1 $(B_${K})"),
            ("A[sdk=macosx*]", "mac"),
            ("A[sdk=iphone*9*][arch=*]", "$(inherited) 2"),
            ("A", "$(A) $SRCROOT/x $(NONE:default=d) $(N:identifier:upper)"),
            ("K", "x"),
            ("N", "a-b"),
            ("B_x", "\"b c\""),
        ]);
        assert_eq!(settings.list("A"), ["1", "b c", "2", "/My $App's/x", "d", "A_B"]);
    }

    #[test]
    fn cycles_and_doubling_end() {
        let settings = stack(&[("A", "a $(B) $(B)"), ("B", "$(A) $(A)"), ("C", &"$(".repeat(100_000))]);
        assert_eq!(settings.list("A")[0], "a");
        assert!(settings.text("C").starts_with("$($("));
    }
}
