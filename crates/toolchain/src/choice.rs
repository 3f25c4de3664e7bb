//! Which Foundation a program is built on, and what to say when it lacks something.

use std::ffi::OsString;
use std::path::PathBuf;

use objc_arc_frontend::diagnostics::{Report, Severity, codes};

use crate::error::HOW_TO_INSTALL;
use crate::{Error, Foundation, FoundationChoice, Gnustep, Outcome, Toolchain, foundation};

/// The diagnostics that a larger Foundation may do away with: for a name, and for a method.
const NAME_CODES: [&str; 5] =
    [codes::MISSING_HEADER, "unknown-type", "undeclared-name", "forward-class", "invalid-code"];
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

#[derive(Debug, Clone)]
pub(crate) enum Base {
    Embedded(Foundation),
    Gnustep(Gnustep),
}

impl Base {
    pub(crate) fn include_dirs(&self) -> Vec<PathBuf> {
        match self {
            Self::Embedded(foundation) => foundation.include_dirs().into(),
            Self::Gnustep(gnustep) => gnustep.include_dirs().into(),
        }
    }

    pub(crate) fn clang_flags(&self) -> Vec<OsString> {
        match self {
            Self::Embedded(foundation) => foundation.clang_flags(),
            Self::Gnustep(gnustep) => gnustep.clang_flags(),
        }
    }
}

/// A toolchain that has gone over to GNUstep Base by itself.
#[derive(Debug)]
pub(crate) struct Switch {
    toolchain: Box<Toolchain>,
    note: String,
}

/// Something that the program uses and that was not found.
struct Lack<'a> {
    /// The same in another attempt at the same program.
    identity: String,
    /// Those that its message or its source has.
    names: Vec<&'a str>,
    is_method: bool,
    is_header: bool,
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

    fn all<T>(outcome: &'a Outcome<T>) -> Vec<Self> {
        let reports = outcome.reports.iter().filter_map(Self::of_report);
        reports.chain(outcome.messages.lines().filter_map(Self::of_message)).collect()
    }

    /// How to call it, if it is a part of Cocoa that the embedded Foundation does not have.
    fn as_part_of_cocoa(&self) -> Option<String> {
        let mut names = self.names.iter().filter(|name| is_cocoa(name));
        if self.is_method {
            return names.next().map(|class| format!("this method of `{class}`"));
        }
        names.find(|name| !foundation::declares(name)).map(|name| format!("`{name}`"))
    }

    fn describe(&self) -> String {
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

impl Toolchain {
    /// What to tell the user, if this toolchain has chosen GNUstep Base by itself.
    pub fn choice(&self) -> Option<&str> {
        self.switch.get().map(|switch| switch.note.as_str())
    }

    /// Makes the choice that `other` has made, if this toolchain is free to.
    pub fn follow(&self, other: &Self) {
        if let Some(Switch { toolchain, note }) = other.switch.get().filter(|_| self.is_free()) {
            let toolchain = Box::new(Self::on(self.options.clone(), toolchain.foundation.clone()));
            _ = self.switch.set(Switch { toolchain, note: note.clone() });
        }
    }

    fn is_free(&self) -> bool {
        self.options.foundation == FoundationChoice::Automatic
            && matches!(self.foundation, Some(Base::Embedded(_)))
    }

    /// Takes a step of a build. If the embedded Foundation lacks something that GNUstep Base has, takes it
    /// again on that, as it will every later step.
    pub(crate) fn attempt<T>(
        &self,
        step: impl Fn(&Self) -> Result<Outcome<T>, Error>,
    ) -> Result<Outcome<T>, Error> {
        if let Some(switch) = self.switch.get() {
            return switch.toolchain.attempt(step);
        }
        let first = step(self)?;
        let lacks = Lack::all(&first);
        match &self.foundation {
            _ if lacks.is_empty() => return Ok(first),
            Some(Base::Embedded(_)) => {}
            Some(Base::Gnustep(_)) => return Ok(explain_gnustep(first)),
            None => return Ok(first),
        }
        let gnustep = match Gnustep::find() {
            Ok(gnustep) if self.is_free() => gnustep,
            Ok(_) => return Ok(explain_embedded(first, "`--foundation gnustep` builds on GNUstep Base")),
            Err(_) => return Ok(explain_embedded(first, &format!("for the rest, {HOW_TO_INSTALL}"))),
        };
        let library = gnustep.library().display().to_string();
        let other = Self::on(self.options.clone(), Some(Base::Gnustep(gnustep)));
        let second = match step(&other) {
            Err(error) if first.product.is_some() => return Ok(explain_embedded(first, &error.to_string())),
            second => second?,
        };
        let remaining = Lack::all(&second);
        let is_among = |lack: &Lack<'_>, all: &[Lack<'_>]| all.iter().any(|it| it.identity == lack.identity);
        // A missing header hides every other lack.
        let is_worse = first.product.is_some() && second.product.is_none()
            || remaining.iter().any(|lack| lack.is_header && !is_among(lack, &lacks));
        let Some(cured) = lacks.iter().find(|lack| !is_worse && !is_among(lack, &remaining)) else {
            if first.product.is_some() && second.product.is_some() {
                // The second attempt has written over the result of the first.
                return step(self);
            }
            return Ok(explain_embedded(first, "the program does not build on GNUstep Base either"));
        };
        let lack = cured.describe();
        let note =
            format!("note: building on GNUstep Base ({library}), since the embedded Foundation lacks {lack}");
        let mut second = explain_gnustep(second);
        second.messages.insert_str(0, &format!("{note}\n"));
        _ = self.switch.set(Switch { toolchain: Box::new(other), note });
        Ok(second)
    }
}

fn explain_embedded<T>(outcome: Outcome<T>, remedy: &str) -> Outcome<T> {
    explain(outcome, |lack| {
        let part = lack.as_part_of_cocoa()?;
        let is_elsewhere = lack.names.iter().any(|name| is_cocoa(name) && !may_be_foundation(name));
        let remedy = if is_elsewhere { "it is no part of GNUstep Base either" } else { remedy };
        Some(format!("the embedded Foundation has only the core classes, and lacks {part}; {remedy}"))
    })
}

fn explain_gnustep<T>(outcome: Outcome<T>) -> Outcome<T> {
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
