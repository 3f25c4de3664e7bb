//! Finds the file that an include names, and enters it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::builtin_headers::HEADERS;
use super::file::Lexed;
use super::state::{Inclusion, Probe};
use super::{Preprocessor, Target, lexed};
use crate::Symbol;
use crate::db::{Config, Db, Provenance};
use crate::diagnostics::{Diagnostic, codes};
use crate::lex::Token;
use crate::source::{FileId, Span};

pub(super) const MAX_INCLUDE_DEPTH: usize = 200;
pub(super) const MAX_FILES_ENTERED: u32 = 200_000;
const BUILTIN_FOLDER: &str = "<built-in>";

/// The text of one of the headers that the frontend carries.
pub(crate) fn builtin_header(path: &Path) -> Option<&'static str> {
    let name = path.strip_prefix(BUILTIN_FOLDER).ok()?;
    HEADERS.iter().find(|(candidate, _)| Path::new(candidate) == name).map(|(_, text)| *text)
}

/// An include directive.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Include {
    pub(crate) request: Request,
    /// `#import`
    pub(crate) once: bool,
    pub(crate) span: Span,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Request {
    pub(crate) name: Symbol,
    pub(crate) angled: bool,
    /// `#include_next`
    pub(crate) next: bool,
}

impl Request {
    pub(crate) fn angled(name: &str) -> Self {
        Self { name: Symbol::new(name), angled: true, next: false }
    }
}

/// The file that a search starts from.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Includer {
    pub(crate) file: FileId,
    /// Which search folder held it, for `#include_next`.
    pub(crate) folder: Option<u16>,
    pub(crate) provenance: Provenance,
}

/// A found file is what the next search starts from.
pub(crate) type Found = Includer;

#[derive(PartialEq)]
struct Folder {
    path: PathBuf,
    holds_frameworks: bool,
    quotes_only: bool,
    provenance: Provenance,
}

/// The search folders in clang's order.
#[salsa::tracked]
fn folders(db: &dyn Db, config: Config) -> Vec<Folder> {
    let flags = config.flags(db);
    let (headers, frameworks) = Target::new(flags).system_dirs(flags);
    let builtin = vec![PathBuf::from(BUILTIN_FOLDER)];
    let groups = [
        (&flags.quote_dirs, false, Provenance::Project),
        (&flags.include_dirs, false, Provenance::Project),
        (&flags.framework_dirs, true, Provenance::Project),
        (&flags.system_dirs, false, Provenance::System),
        (&builtin, false, Provenance::System),
        (&headers, false, Provenance::System),
        (&frameworks, true, Provenance::System),
    ];
    let mut folders: Vec<Folder> = Vec::new();
    for (group, (paths, holds_frameworks, provenance)) in groups.into_iter().enumerate() {
        // As in clang, a folder that is also named as a system folder is one.
        for path in paths.iter().filter(|path| group != 1 || !flags.system_dirs.contains(path)) {
            let folder = Folder { path: path.clone(), holds_frameworks, quotes_only: group == 0, provenance };
            if !folders.contains(&folder) {
                folders.push(folder);
            }
        }
    }
    folders
}

fn look(db: &dyn Db, path: &Path, folder: Option<u16>, provenance: Provenance) -> Option<Found> {
    Some(Found { file: db.find_file(path, provenance)?, folder, provenance })
}

fn in_frameworks(
    db: &dyn Db,
    root: &Path,
    name: &str,
    folder: Option<u16>,
    provenance: Provenance,
) -> Option<Found> {
    let (framework, header) = name.split_once('/')?;
    let bundle = root.join(format!("{framework}.framework"));
    ["Headers", "PrivateHeaders"]
        .iter()
        .find_map(|kind| look(db, &bundle.join(kind).join(header), folder, provenance))
}

/// Looks in the search folders from number `first` on. The answer is the same for every includer.
#[salsa::tracked(returns(copy))]
fn in_folders(db: &dyn Db, config: Config, request: Request, first: u16) -> Option<Found> {
    let name = request.name.as_str();
    folders(db, config).iter().zip(0..).skip(first.into()).find_map(|(folder, index)| match folder {
        Folder { quotes_only: true, .. } if request.angled => None,
        Folder { holds_frameworks: true, .. } => {
            in_frameworks(db, &folder.path, name, Some(index), folder.provenance)
        }
        _ => look(db, &folder.path.join(name), Some(index), folder.provenance),
    })
}

/// All the files of a folder get the same answer, so one of them asks for all.
pub(super) fn search(db: &dyn Db, config: Config, request: Request, from: Includer) -> Option<Found> {
    let file = if from.file == FileId::NONE { from.file } else { db.file(from.file).sibling(db) };
    search_from(db, config, request, Includer { file, ..from })
}

#[salsa::tracked(returns(copy))]
fn search_from(db: &dyn Db, config: Config, request: Request, from: Includer) -> Option<Found> {
    let name = request.name.as_str();
    if Path::new(name).is_absolute() {
        return look(db, Path::new(name), None, from.provenance);
    }
    let home = (from.file != FileId::NONE).then(|| db.file(from.file).path(db).parent()).flatten();
    let resumes_after = from.folder.filter(|_| request.next);
    let beside = || {
        look(db, &home.filter(|_| !request.angled && !request.next)?.join(name), from.folder, from.provenance)
    };
    let listed = || in_folders(db, config, request, resumes_after.map_or(0, |index| index + 1));
    let in_umbrella = || {
        let mut bundles =
            home?.ancestors().filter(|path| path.extension().is_some_and(|end| end == "framework"));
        bundles.find_map(|bundle| {
            in_frameworks(db, &bundle.join("Frameworks"), name, from.folder, from.provenance)
        })
    };
    let mapped = || {
        let home = home.filter(|_| from.provenance == Provenance::Project && !request.next)?;
        look(db, config.flags(db).header_map.find(name, home)?, None, Provenance::Project)
    };
    let found = beside().or_else(listed).or_else(in_umbrella);
    found.map(|found| if request.next { found } else { by_owner(db, config, found) }).or_else(mapped)
}

/// The project's own header in place of an installed copy, and a C library's header as one of the system.
#[salsa::tracked(returns(copy))]
fn by_owner(db: &dyn Db, config: Config, found: Found) -> Found {
    let (flags, file) = (config.flags(db), db.file(found.file));
    let (headers, path) = (&flags.header_map, file.path(db));
    let is_c_library = || {
        let is_plain = |lexed: &Arc<Lexed>| is_plain_c(&lexed.tokens);
        headers.is_outside(path) && lexed(db, file).as_ref().is_ok_and(is_plain)
    };
    match headers.original(path, flags).and_then(|own| look(db, own, None, Provenance::Project)) {
        Some(original) => original,
        None if found.provenance == Provenance::Project && is_c_library() => {
            Found { provenance: Provenance::System, ..found }
        }
        None => found,
    }
}

/// Whether nothing in a header speaks of objects, or is C++.
fn is_plain_c(tokens: &[Token]) -> bool {
    !tokens.windows(2).any(|pair| match pair[0].symbol.as_str() {
        "@" | "retain" | "release" | "autorelease" if pair[1].symbol.as_str() != "(" => true,
        "#" => pair[1].symbol.as_str() == "import",
        "id" | "class" | "namespace" => pair[1].is_identifier(),
        "template" => pair[1].symbol.as_str() == "<",
        "(" => pair[1].symbol.as_str() == "^",
        name => name.starts_with("NS") && pair[1].symbol.as_str() == "*",
    })
}

impl Preprocessor<'_> {
    /// A search from the current file that the current segment depends on.
    pub(super) fn find(&mut self, request: Request) -> Option<Found> {
        let from = self.frame().includer;
        let answer = search(self.db, self.config, request, from);
        self.state.probed(Probe::Search { request, from, answer });
        answer
    }

    /// What to read in place of a missing header, which most likely imported Foundation.
    fn stand_in(&mut self, missing: Request) -> Option<Found> {
        if self.frame().includer.provenance == Provenance::System {
            return None;
        }
        if matches!(
            missing.name.as_str().rsplit('/').next(),
            Some("XCTest.h" | "SenTestingKit.h" | "Testing.h" | "ObjectTesting.h")
        ) {
            return self.find(Request::angled("stand_in/testing.h"));
        }
        if missing.name.as_str() == "complex.h" && !self.is_cxx_unit {
            return self.find(Request::angled("stand_in/complex.h"));
        }
        if matches!(missing.name.as_str(), "Availability.h" | "AvailabilityMacros.h")
            && self.find(Request::angled("Foundation/Foundation.h")).is_none()
        {
            return self.find(Request::angled("stand_in/with_versions.h"));
        }
        match self.find(Request::angled("Foundation/Foundation.h")) {
            Some(_) if !missing.name.as_str().starts_with(char::is_uppercase) => None,
            Some(_) => self.find(Request::angled("stand_in/with_foundation.h")),
            None => self.find(Request::angled("stand_in/gnustep.h")),
        }
    }

    pub(crate) fn mark_included(&mut self, file: FileId) {
        self.state.set_inclusion(file, Inclusion::Included);
    }

    /// Starts reading the included file, unless it must not be read twice.
    pub(crate) fn enter(&mut self, mut include: Include) {
        let Some(found) = self.find(include.request).or_else(|| {
            self.output.missing.push(include);
            include.once = true;
            self.stand_in(include.request)
        }) else {
            return;
        };
        let before = self.state.inclusion(found.file);
        let sealed = include.once || before == Inclusion::Sealed;
        self.state.set_inclusion(found.file, if sealed { Inclusion::Sealed } else { Inclusion::Included });
        if sealed && before != Inclusion::Never {
            return;
        }
        self.files_entered += 1;
        self.output.entered.extend((found.provenance == Provenance::Project).then_some(found.file));
        if self.frames.len() > MAX_INCLUDE_DEPTH {
            return self.give_up(format!("includes are nested more than {MAX_INCLUDE_DEPTH} deep"));
        }
        if self.files_entered > MAX_FILES_ENTERED {
            return self.give_up(format!("this file includes others more than {MAX_FILES_ENTERED} times"));
        }
        let lexed = lexed(self.db, self.db.file(found.file));
        self.state
            .probed(Probe::Version { file: found.file, answer: lexed.as_ref().ok().map(|l| l.version) });
        match lexed {
            Ok(lexed) => self.push_frame(lexed.clone(), found),
            Err(reason) => {
                let message = format!("cannot read `{}`: {reason}", include.request.name);
                self.output.diagnostics.push(Diagnostic::error(
                    codes::UNREADABLE_FILE,
                    include.span,
                    message,
                ));
            }
        }
    }

    /// Whether `file` is the stand-in for GNUstep's macros.
    pub(super) fn is_gnustep_stand_in(&self, file: FileId) -> bool {
        file != FileId::NONE
            && self.db.file(file).path(self.db).strip_prefix(BUILTIN_FOLDER)
                == Ok(Path::new("stand_in/gnustep.h"))
    }
}
