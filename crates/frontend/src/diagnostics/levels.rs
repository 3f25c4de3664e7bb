//! What the user wants to become of each code.

use rustc_hash::FxHashMap;

use super::{Excerpt, Report, Severity, rule};

/// Stands for every code that is a warning by default.
const WARNINGS: &str = "warnings";
const LINE_ENDS: [char; 2] = ['\n', '\r'];
const MARKER: &str = "objc-arc:";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Level {
    Allow,
    Warn,
    Deny,
}

/// Levels by code. A comment at a diagnostic overrides them.
#[derive(Debug, Clone, Default)]
pub struct Levels {
    codes: FxHashMap<&'static str, Level>,
    warnings: Option<Level>,
}

impl Levels {
    /// Overrides what was set before, except that `warnings` never overrides a code. Gives false if
    /// there is no such code.
    #[must_use]
    pub fn set(&mut self, code: &str, level: Level) -> bool {
        match rule(code) {
            Some(rule) => _ = self.codes.insert(rule.code, level),
            None if code == WARNINGS => self.warnings = Some(level),
            None => return false,
        }
        true
    }

    /// `report` with the severity that is asked for, unless it is allowed.
    pub fn apply(&self, mut report: Report) -> Option<Report> {
        let is_warning = report.severity == Severity::Warning;
        let names = |code: &str| code == report.code || is_warning && code == WARNINGS;
        let level = commented(&report.at, names)
            .or(is_ignored_by_pragma(&report).then_some(Level::Allow))
            .or(self.codes.get(report.code).copied())
            .or(self.warnings.filter(|_| is_warning));
        match level {
            Some(Level::Allow) => return None,
            Some(Level::Warn) => report.severity = Severity::Warning,
            Some(Level::Deny) => report.severity = Severity::Error,
            None => {}
        }
        Some(report)
    }
}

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

/// Whether a `#pragma clang diagnostic ignored` of the same file is in force at `report`.
fn is_ignored_by_pragma(report: &Report) -> bool {
    let names = || CLANG_NAMES.iter().filter(|(code, _)| *code == report.code).map(|(_, name)| *name);
    let Some(before) = report.at.text.get(..report.at.range.start).filter(|_| names().next().is_some())
    else {
        return false;
    };
    let (mut ignored, mut pushed) = (false, Vec::new());
    for line in before.split(LINE_ENDS).filter_map(|line| line.trim_start().strip_prefix('#')) {
        match line.split_whitespace().collect::<Vec<&str>>()[..] {
            ["pragma", _, "diagnostic", "push", ..] => pushed.push(ignored),
            ["pragma", _, "diagnostic", "pop", ..] => ignored = pushed.pop().unwrap_or(false),
            ["pragma", _, "diagnostic", level, flag, ..]
                if names().any(|name| flag.trim_matches('"') == name) =>
            {
                ignored = level == "ignored";
            }
            _ => {}
        }
    }
    ignored
}

/// The level from a comment on the line of `at`, or alone on the line before.
fn commented(at: &Excerpt, names: impl Fn(&str) -> bool) -> Option<Level> {
    let start = at.text.get(..at.range.start)?.rfind(LINE_ENDS).map_or(0, |end| end + 1);
    let (before, rest) = at.text.split_at(start);
    let before = before.strip_suffix("\r\n").or(before.strip_suffix(LINE_ENDS)).unwrap_or(before);
    let previous = before.rsplit(LINE_ENDS).next().map(str::trim_start);
    let previous = previous
        .filter(|line| line.starts_with("//") || line.starts_with("/*") && line.trim_end().ends_with("*/"));
    rest.split(LINE_ENDS).next().into_iter().chain(previous).find_map(|line| {
        let (code, directives) = line.split_once(MARKER)?;
        let opening = code.trim_end();
        (opening.ends_with("//") || opening.ends_with("/*")).then_some(())?;
        directives.split(')').find_map(|directive| {
            let (word, codes) = directive.split_once('(')?;
            let level = match word.trim_matches([' ', '\t', ',']) {
                "allow" => Level::Allow,
                "warn" => Level::Warn,
                "deny" => Level::Deny,
                _ => return None,
            };
            codes.split(',').map(str::trim).any(&names).then_some(level)
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The severity of a warning at the `@` of `text`.
    fn severity(levels: &Levels, text: &str) -> Option<Severity> {
        let start = text.find('@').unwrap();
        let at =
            Excerpt { path: "a.m".into(), text: text.into(), range: start..start + 1, line: 1, column: 1 };
        levels.apply(Report::new("writeback", Severity::Warning, "", at)).map(|report| report.severity)
    }

    #[test]
    fn a_comment_counts_on_its_line_or_alone_on_the_line_before() {
        let (kept, denied) = (Some(Severity::Warning), Some(Severity::Error));
        for (text, expected) in [
            ("@ // objc-arc: allow(writeback)", None),
            ("/* objc-arc: allow(syntax, writeback) */ @", None),
            ("  // objc-arc: allow(warnings)\r\n@", None),
            ("@ // objc-arc: allow(syntax) deny(writeback)", denied),
            ("x; // objc-arc: allow(writeback)\n@", kept),
            ("// objc-arc: allow(writeback)\n\n@", kept),
            ("@\n// objc-arc: allow(writeback)", kept),
            ("@ \"objc-arc: allow(writeback)\"", kept),
            ("@ // objc-arc: allow(syntax)", kept),
        ] {
            assert_eq!(severity(&Levels::default(), text), expected, "{text}");
        }
    }

    #[test]
    fn a_comment_beats_a_code_which_beats_the_group() {
        let mut levels = Levels::default();
        assert!(levels.set("warnings", Level::Deny));
        assert_eq!(severity(&levels, "@"), Some(Severity::Error));
        assert!(levels.set("writeback", Level::Allow));
        assert_eq!(severity(&levels, "@"), None);
        assert_eq!(severity(&levels, "@ // objc-arc: warn(writeback)"), Some(Severity::Warning));
        assert!(!levels.set("no-such-code", Level::Allow));
    }
}
