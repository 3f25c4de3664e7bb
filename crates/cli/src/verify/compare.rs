//! Finds the differences between runs.
//!
//! Whatever varies between two runs of the original says nothing about the conversion. It is reported as
//! that, and the rest is still compared.

use std::collections::BTreeSet;

use super::log::Tally;
use super::{Ending, Observation, codes};

pub(super) const ARC_ALREADY: &str = "if a file uses ARC already, name it with --arc";
/// How much of a line of output is quoted, in bytes, on each side of the first difference.
const QUOTED: usize = 60;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Weight {
    Difference,
    /// A difference could hide behind it.
    Doubt,
    Remark,
}

#[derive(Debug)]
pub(super) struct Finding {
    pub(super) weight: Weight,
    pub(super) code: &'static str,
    pub(super) message: String,
    pub(super) notes: Vec<String>,
    /// The classes that it concerns, the most telling first.
    pub(super) classes: Vec<String>,
}

impl Finding {
    pub(super) fn new(weight: Weight, code: &'static str, message: impl Into<String>) -> Self {
        Self { weight, code, message: message.into(), notes: Vec::new(), classes: Vec::new() }
    }

    pub(super) fn notes(mut self, notes: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.notes.extend(notes.into_iter().map(Into::into));
        self
    }

    fn about<'a>(mut self, classes: impl IntoIterator<Item = &'a str>) -> Self {
        self.classes.extend(classes.into_iter().map(str::to_owned));
        self
    }
}

/// Why a run of the original is nothing to compare with.
pub(super) fn unusable(original: &Observation) -> Option<Finding> {
    let doubt = |message: String| Finding::new(Weight::Doubt, codes::ORIGINAL_FAILS, message);
    if let Some(fault) = &original.log.use_after_free {
        let finding = doubt(format!("the original uses a freed object: {fault}"));
        return Some(finding.notes([ARC_ALREADY]).about(original.log.freed_class()));
    }
    let finding = doubt(format!("the original {}", original.ending));
    match original.ending {
        Ending::Exited(_) => None,
        Ending::OutOfTime(_) => Some(finding.notes(["--timeout sets the limit"])),
        Ending::Signalled(_) | Ending::TooMuchOutput => Some(finding.notes(&original.log.messages)),
    }
}

/// `first` and `second` are runs of the original, and `first` is usable.
pub(super) fn compare(first: &Observation, second: &Observation, converted: &Observation) -> Vec<Finding> {
    if let Some(finding) = unusable(second) {
        return vec![finding.notes(["its first run ended normally"])];
    }
    if let Some(fault) = &converted.log.use_after_free {
        let message = format!("the ARC version uses a freed object: {fault}");
        let finding = Finding::new(Weight::Difference, codes::USE_AFTER_FREE, message);
        return vec![finding.notes(last_words(converted)).about(converted.log.freed_class())];
    }
    let endings = format!("the ARC version {}, and the original {}", converted.ending, first.ending);
    let changed = |code| Finding::new(Weight::Difference, code, &endings).notes(&converted.log.messages);
    let mut findings = Vec::new();
    match converted.ending {
        // What a run lacks after it was cut short is no news.
        Ending::OutOfTime(_) | Ending::TooMuchOutput => return vec![changed(codes::RUNAWAY)],
        Ending::Signalled(_) => return vec![changed(codes::STATUS).notes(last_words(converted))],
        _ if first.ending != second.ending => {
            let runs = [format!("the first run {}, and the second {}", first.ending, second.ending)];
            findings.push(varies("exit status").notes(runs));
        }
        ending if ending != first.ending => findings.push(changed(codes::STATUS)),
        _ => {}
    }
    findings.extend(stream("standard output", [first, second, converted].map(|run| &*run.stdout)));
    findings.extend(stream("standard error", [first, second, converted].map(|run| &*run.stderr)));
    findings.extend(objects(first, second, converted));
    findings
}

fn varies(what: &str) -> Finding {
    let message = format!("two runs of the original differ in their {what}, so that cannot be compared");
    Finding::new(Weight::Doubt, codes::NONDETERMINISTIC, message)
}

fn last_words(run: &Observation) -> Option<String> {
    let line = run.stdout.split_inclusive(|&byte| byte == b'\n').next_back()?;
    Some(format!("the last line that it printed: {}", quote(Some(line), 0)))
}

fn stream(name: &str, [first, second, converted]: [&[u8]; 3]) -> Option<Finding> {
    if let Some((line, [one, other])) = first_difference(first, second) {
        let notes = [format!("line {line}, first run:  {one}"), format!("line {line}, second run: {other}")];
        return Some(varies(name).notes(notes));
    }
    let (line, [before, after]) = first_difference(first, converted)?;
    let finding = Finding::new(Weight::Difference, codes::OUTPUT, format!("{name} differs at line {line}"));
    let mut finding = finding.notes([format!("MRC: {before}"), format!("ARC: {after}")]);
    let sorted = |text| {
        let mut lines: Vec<&[u8]> = lines(text).collect();
        lines.sort_unstable();
        lines
    };
    if sorted(first) == sorted(converted) {
        finding.notes.push("the lines are the same, in another order".into());
    }
    Some(finding)
}

fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split_inclusive(|&byte| byte == b'\n')
}

/// The number of the line, and each text's version of it.
fn first_difference(one: &[u8], other: &[u8]) -> Option<(usize, [String; 2])> {
    if one == other {
        return None;
    }
    let index = lines(one).zip(lines(other)).take_while(|(a, b)| a == b).count();
    let pair = [one, other].map(|text| lines(text).nth(index));
    let [a, b] = pair.map(Option::unwrap_or_default);
    let column = a.iter().zip(b).take_while(|(a, b)| a == b).count();
    Some((index + 1, pair.map(|line| quote(line, column))))
}

/// The part of a line around `column`, safe to show on a terminal.
fn quote(line: Option<&[u8]>, column: usize) -> String {
    let Some(line) = line else { return "(the output has ended)".into() };
    let (start, end) = (column.saturating_sub(QUOTED), line.len().min(column + QUOTED));
    let mut text = String::new();
    for chunk in line[start..end].utf8_chunks() {
        text.extend(chunk.valid().escape_debug());
        text.extend(chunk.invalid().escape_ascii().map(char::from));
    }
    let dots = |is_cut: bool| if is_cut { "..." } else { "" };
    format!("{}\"{text}\"{}", dots(start > 0), dots(end < line.len()))
}

fn objects(first: &Observation, second: &Observation, converted: &Observation) -> Vec<Finding> {
    let [Some(before), Some(again), Some(after)] =
        [first, second, converted].map(|run| run.log.live.as_ref())
    else {
        let finding =
            Finding::new(Weight::Remark, codes::NOT_COUNTED, "the objects left alive were not compared");
        return vec![
            finding.notes(["only objc-arc's runtime counts them, when `main` returns or `exit` is called"]),
        ];
    };
    let count = |tally: &Tally, name: &str| tally.get(name).copied().unwrap_or(0);
    let classes: BTreeSet<&str> =
        [before, again, after].into_iter().flat_map(Tally::keys).map(String::as_str).collect();
    let (unsteady, steady): (Vec<&str>, Vec<&str>) =
        classes.into_iter().partition(|class| count(before, class) != count(again, class));
    let with = |order| -> Vec<&str> {
        steady
            .iter()
            .copied()
            .filter(|class| count(after, class).cmp(&count(before, class)) == order)
            .collect()
    };
    let (more, fewer) = (with(std::cmp::Ordering::Greater), with(std::cmp::Ordering::Less));
    let listing = |classes: &[&str]| {
        let entry =
            |class: &&str| format!("{} `{class}` ({} under MRC)", count(after, class), count(before, class));
        classes.iter().map(entry).collect::<Vec<String>>().join(", ")
    };

    let mut findings = Vec::new();
    if !more.is_empty() {
        // A cycle that the original had too is invisible in it if it runs through a plain ivar. So a cycle
        // is blamed only if more objects of one of its classes are left.
        let is_new = |path: &&String| {
            count(&converted.log.cycles, path) > count(&first.log.cycles, path)
                && classes_on(path).any(|class| more.contains(&class))
        };
        let cycles: Vec<&String> = converted.log.cycles.keys().filter(is_new).collect();
        let message = format!("the ARC version leaves more objects alive: {}", listing(&more));
        let mut finding = Finding::new(Weight::Difference, codes::LEAK, message)
            .notes(cycles.iter().map(|path| format!("strong cycle: {path}")))
            .about(cycles.iter().flat_map(|path| classes_on(path)).chain(more.iter().copied()));
        if cycles.is_empty() {
            let causes = "no strong cycle explains it: look for a global that is now strong, a bridged retain \
                          with no transfer, or an exception without -fobjc-arc-exceptions";
            finding.notes.push(causes.into());
        }
        findings.push(finding);
    }
    if !unsteady.is_empty() {
        findings.push(varies(&format!("number of live `{}`", unsteady.join("`, `"))).about(unsteady));
    }
    if !fewer.is_empty() {
        let message = format!("the ARC version leaves fewer objects alive: {}", listing(&fewer));
        let finding = Finding::new(Weight::Remark, codes::FEWER_OBJECTS, message);
        findings.push(finding.notes(["the original never released them"]).about(fewer));
    }
    findings
}

fn classes_on(path: &str) -> impl Iterator<Item = &str> {
    path.split(" -> ").filter_map(|step| step.split(['.', ' ']).next())
}

#[cfg(test)]
mod tests {
    use super::super::log::Log;
    use super::*;

    fn run(stdout: &str, live: &str) -> Observation {
        let log = Log::parse(&format!("objc: live objects at exit: 0\n{live}"));
        Observation { ending: Ending::Exited(0), stdout: stdout.into(), stderr: Vec::new(), log }
    }

    #[test]
    fn what_is_steady_is_compared_though_the_rest_varies() {
        let findings = compare(&run("1", "1 A"), &run("2", "2 A"), &run("3", "3 A\n1 B"));
        let found: Vec<_> = findings.iter().map(|finding| finding.code).collect();
        assert_eq!(found, [codes::NONDETERMINISTIC, codes::LEAK, codes::NONDETERMINISTIC]);
        assert_eq!(findings[1].classes, ["B"]);
    }

    #[test]
    fn a_difference_is_quoted_legibly() {
        let long = |end: &[u8]| [b"same\n", &[b'x'; 200][..], end].concat();
        let (line, [one, other]) = first_difference(&long(b"\x1b\xff\n"), &long(b"")).unwrap();
        assert_eq!((line, one), (2, format!("...\"{}\\u{{1b}}\\xff\\n\"", "x".repeat(QUOTED))));
        assert!(other.ends_with("x\""));
        assert_eq!(first_difference(b"a\n", b"a\nb").unwrap().1, ["(the output has ended)", "\"b\""]);
    }
}
