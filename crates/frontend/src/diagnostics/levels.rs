//! What the user wants to become of each code.

use rustc_hash::FxHashMap;

use super::remarks::Remarks;
use super::{Report, Severity, rule};

/// Stands for every code that is a warning by default.
const WARNINGS: &str = "warnings";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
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
        let (names, offset) =
            (&[report.code, WARNINGS][..1 + usize::from(is_warning)], report.at.range.start);
        let remarked = |remarks: &Remarks| {
            remarks
                .commented(offset, names)
                .or(remarks.is_ignored(offset, report.code).then_some(Level::Allow))
        };
        let level = Remarks::of(&report.at, remarked)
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::diagnostics::Excerpt;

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
