//! What a program uses and a Foundation does not have, as read from the messages of a build.

use objc_arc_codegen::codes::INVALID_CODE;
use objc_arc_frontend::diagnostics::{Report, Severity, codes};

use crate::{Outcome, foundation};

/// The diagnostics that a larger Foundation may do away with: for a name, and for a method.
const NAME_CODES: [&str; 5] =
    [codes::MISSING_HEADER, codes::UNKNOWN_TYPE, "undeclared-name", "forward-class", INVALID_CODE];
const METHOD_CODES: [&str; 3] = ["missing-method", "unknown-selector", "unknown-member"];
/// How clang and the linker say the same.
const MISSING_HEADER: &str = "file not found";
const NAME_PHRASES: [&str; 8] = [
    MISSING_HEADER,
    "No such file",
    "unknown type",
    "undeclared",
    "unknown receiver",
    "cannot find",
    "forward declaration",
    "undefined reference",
];
const METHOD_PHRASES: [&str; 4] = ["not found", "no visible @interface", "no known", "may not respond"];

/// Something that the program uses and that was not found.
pub(crate) struct Lack<'a> {
    /// The same in another attempt at the same program.
    identity: String,
    /// Those that its message or its source has.
    names: Vec<&'a str>,
    is_method: bool,
    pub(crate) is_header: bool,
}

impl<'a> Lack<'a> {
    fn of_report(report: &'a Report) -> Option<Self> {
        let is_method = METHOD_CODES.contains(&report.code);
        let quoted = report.message.split('`').skip(1).step_by(2).map(|it| it.trim_end_matches([' ', '*']));
        (is_method || report.severity == Severity::Error && NAME_CODES.contains(&report.code)).then(|| Self {
            identity: format!("{} {:?}", report.at.path.display(), report.at.range),
            names: quoted.chain(report.at.text.get(report.at.range.clone())).collect(),
            is_method,
            is_header: report.code == codes::MISSING_HEADER,
        })
    }

    fn of_message(line: &'a str) -> Option<Self> {
        let has = |phrases: &[&str]| phrases.iter().any(|phrase| line.contains(phrase));
        let quoted = line.split(['\'', '`']).skip(1).step_by(2).map(|it| it.trim_end_matches([' ', '*']));
        let classes = quoted.flat_map(|it| it.rsplit("_CLASS_").next()?.rsplit("__objc_class_name_").next());
        // The linker's lines start with offsets and temporary files.
        let start = line.find("undefined reference").unwrap_or(0);
        (has(&NAME_PHRASES) || has(&METHOD_PHRASES)).then(|| Self {
            identity: line[start..].split(['\'', '`']).next().unwrap_or_default().to_owned()
                + classes.clone().next().unwrap_or_default(),
            names: classes.collect(),
            is_method: !has(&NAME_PHRASES),
            is_header: has(&NAME_PHRASES[..2]),
        })
    }

    pub(crate) fn all<T>(outcome: &'a Outcome<T>) -> Vec<Self> {
        let reports = outcome.reports.iter().filter_map(Self::of_report);
        reports.chain(outcome.messages.lines().filter_map(Self::of_message)).collect()
    }

    pub(crate) fn is_among(&self, all: &[Lack<'_>]) -> bool {
        all.iter().any(|it| it.identity == self.identity)
    }

    /// How to call it, if it is a part of Cocoa that the embedded Foundation does not have.
    fn as_part_of_cocoa(&self) -> Option<String> {
        let mut names = self.names.iter().filter(|name| is_cocoa(name));
        if self.is_method {
            return names.next().map(|class| format!("this method of `{class}`"));
        }
        names.find(|name| !foundation::declares(name)).map(|name| format!("`{name}`"))
    }

    pub(crate) fn describe(&self) -> String {
        let selector = self.names.iter().find(|name| self.is_method && !is_cocoa(name) && **name != "id");
        let name = selector.or(self.names.first()).map(|name| format!("`{name}`"));
        let cocoa = self.as_part_of_cocoa().filter(|_| !self.is_method);
        cocoa.or(name).unwrap_or_else(|| "something that the program uses".into())
    }
}

/// Whether `name` is in one of the folders, or has one of the prefixes before a capital.
fn belongs(name: &str, folders: &[&str], prefixes: &[&str]) -> bool {
    let mut rests = prefixes.iter().filter_map(|prefix| name.strip_prefix(prefix));
    folders.iter().any(|it| name.starts_with(it)) || rests.any(|it| it.starts_with(char::is_uppercase))
}

fn may_be_foundation(name: &str) -> bool {
    belongs(name, &["Foundation/", "GNUstepBase/"], &["NS", "GS"])
}

fn is_core_foundation(name: &str) -> bool {
    belongs(name, &["CoreFoundation/"], &["CF", "kCF"])
}

fn is_cocoa(name: &str) -> bool {
    let others = ["AppKit/", "Cocoa/", "UIKit/", "dispatch/", "dispatch_"];
    may_be_foundation(name) || is_core_foundation(name) || belongs(name, &others, &["UI"])
}

pub(crate) fn explain_embedded<T>(outcome: Outcome<T>, remedy: &str) -> Outcome<T> {
    explain(outcome, |lack| {
        let part = lack.as_part_of_cocoa()?;
        let is_elsewhere = lack.names.iter().any(|name| is_cocoa(name) && !may_be_foundation(name));
        let remedy = if is_elsewhere { "it is no part of GNUstep Base either" } else { remedy };
        Some(format!("the embedded Foundation has only the core classes, and lacks {part}; {remedy}"))
    })
}

pub(crate) fn explain_gnustep<T>(outcome: Outcome<T>) -> Outcome<T> {
    explain(outcome, |lack| {
        let is_core = lack.names.iter().any(|name| is_core_foundation(name));
        is_core.then(|| "GNUstep Base has no CoreFoundation; the embedded Foundation has its core".to_owned())
    })
}

/// Gives each report its note, and the other tools' messages the first of theirs.
fn explain<T>(mut outcome: Outcome<T>, note: impl Fn(&Lack<'_>) -> Option<String>) -> Outcome<T> {
    for report in &mut outcome.reports {
        let note = Lack::of_report(report).and_then(|lack| note(&lack));
        report.notes.extend(note);
    }
    let note = outcome.messages.lines().filter_map(Lack::of_message).find_map(|lack| note(&lack));
    outcome.messages.extend(note.map(|note| format!("note: {note}\n")));
    outcome
}
