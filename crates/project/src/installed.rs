//! Tells an installed copy of one of the project's headers from another header of the same name.
//!
//! A library that has been installed finds its own headers a second time, in a system folder or a built
//! framework. Read in place of the project's, that copy would take no qualifier, and ARC would make every
//! ivar in it strong. The copy may be older, so what the two declare is compared, and not their bytes.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use crate::scan::Entry;
use crate::{CompileFlags, HeaderMap, Notice, Project, header_map, paths, text};

/// What a command works on, of all the files that a project has.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Asked {
    headers: BTreeSet<PathBuf>,
    /// The names of its sources, folded and without their extensions.
    stems: BTreeSet<String>,
    /// Those of the project's other sources.
    other_stems: BTreeSet<String>,
}

fn stem(path: &Path) -> String {
    paths::folded_name(&path.with_extension(""))
}

impl Asked {
    pub(crate) fn new(asked: &[&Entry], known: &[&Entry]) -> Self {
        let paths: BTreeSet<&Path> = asked.iter().map(|entry| &*entry.path).collect();
        let headers = asked.iter().filter(|entry| entry.kind.is_includable());
        let sources = known.iter().filter(|entry| entry.kind.is_source()).map(|entry| &*entry.path);
        let (own, others): (Vec<&Path>, Vec<&Path>) = sources.partition(|path| paths.contains(path));
        Self {
            headers: headers.map(|entry| entry.path.clone()).collect(),
            stems: own.into_iter().map(stem).collect(),
            other_stems: others.into_iter().map(stem).collect(),
        }
    }
}

fn is_installed(header: &Path, flags: &CompileFlags) -> bool {
    flags.sysroot.iter().chain(&flags.system_dirs).any(|folder| header.starts_with(folder))
        || header.ancestors().any(|above| paths::has_extension(above, &["framework", "xcframework", "sdk"]))
}

/// `Kit`, of `Kit/A.h` and `Kit.framework/Headers/A.h`.
fn library(header: &Path) -> Option<&str> {
    let bundle = header.ancestors().find(|above| paths::has_extension(above, &["framework"]));
    bundle.or(header.parent())?.file_stem()?.to_str()
}

/// The classes, categories and protocols that a header defines, and the functions that it declares.
fn declarations(header: &Path) -> BTreeSet<String> {
    let declaration = |line: &str| {
        let line: String = line.split("//").next()?.split_whitespace().collect();
        let head = line.split([':', '<', '{', '/']).next()?;
        let is_container =
            head.starts_with("@interface") || head.starts_with("@protocol") && !head.ends_with(';');
        let is_function = line.starts_with(char::is_alphabetic) && line.contains('(') && line.ends_with(");");
        is_container.then(|| head.to_owned()).or(is_function.then_some(line))
    };
    text::read(header).unwrap_or_default().lines().filter_map(declaration).collect()
}

impl HeaderMap {
    /// Whether a header that was found for a command which reads the project is none of the project's.
    pub fn is_outside(&self, header: &Path) -> bool {
        self.asked.is_some() && !self.namesakes(header).iter().any(|own| own == header)
    }

    /// The project's header of which `found` is an installed copy, if it is one.
    pub fn original(&self, found: &Path, flags: &CompileFlags) -> Option<&Path> {
        let asked = self.asked.as_ref()?;
        let is_foreign = self.is_outside(found) || is_installed(found, flags);
        // Another program of the project may have a class of the same name.
        if !is_foreign && (asked.headers.contains(found) || asked.other_stems.contains(&stem(found))) {
            return None;
        }
        let is_implemented = |own: &Path| asked.stems.contains(&stem(own));
        let is_same = |own: &Path, copy: &Path| {
            let (own_ones, copied) = (declarations(own), declarations(copy));
            own_ones.intersection(&copied).any(|shared| shared.starts_with('@') || is_implemented(own))
        };
        // All of a library's headers go together, or two versions of it would be mixed.
        let is_of_own_library = |own: &Path| {
            let mut beside = self.headers().filter(|it| it.parent() == own.parent() && is_implemented(it));
            library(own) == library(found)
                && beside
                    .any(|it| it.file_name().is_some_and(|name| is_same(it, &found.with_file_name(name))))
        };
        // A project may carry a stub of a framework's header, to build where that is missing.
        let may_be_stub = library(found).is_some_and(header_map::is_system_library);
        let is_original = |own: &&Path| {
            let is_asked = asked.headers.contains(*own);
            *own != found
                && !is_installed(own, flags)
                && (is_asked || is_foreign)
                && (!may_be_stub && (is_asked || is_implemented(own)) && is_same(own, found)
                    || is_of_own_library(own))
        };
        let originals = self.namesakes(found).iter().map(PathBuf::as_path).filter(is_original);
        originals.min_by_key(|own| (!asked.headers.contains(*own), library(own) != library(found)))
    }
}

/// What `<Name.h>` and `<Kit/Name.h>` can find in a search folder.
fn includable(folder: &Path) -> impl Iterator<Item = PathBuf> {
    let entries = |folder: &Path| fs::read_dir(folder).into_iter().flatten().flatten().map(|it| it.path());
    entries(folder).flat_map(move |path| {
        let inside =
            if paths::has_extension(&path, &["framework"]) { path.join("Headers") } else { path.clone() };
        entries(&inside).chain([path])
    })
}

impl Project {
    /// A notice for each search folder that has a copy of a header among the `changed` files.
    pub fn installed_copies<'a>(&self, changed: impl Iterator<Item = &'a Path>) -> Vec<Notice> {
        let mut folders: BTreeMap<&Path, &CompileFlags> = BTreeMap::new();
        for flags in self.sources.iter().map(|source| &*source.flags) {
            let lists = [&flags.quote_dirs, &flags.include_dirs, &flags.system_dirs, &flags.framework_dirs];
            folders.extend(lists.into_iter().flatten().map(|folder| (&**folder, flags)));
        }
        let changed: BTreeSet<&Path> = changed
            .filter(|path| self.headers.binary_search_by(|it| it.as_path().cmp(path)).is_ok())
            .collect();
        let names: BTreeSet<String> = changed.iter().map(|header| paths::folded_name(header)).collect();
        let mut copies: BTreeMap<PathBuf, BTreeSet<PathBuf>> = BTreeMap::new();
        for (folder, flags) in folders.into_iter().filter(|_| !changed.is_empty()) {
            let namesakes = includable(folder).filter(|path| names.contains(&paths::folded_name(path)));
            for copy in namesakes.filter_map(|path| path.canonicalize().ok()) {
                if flags.header_map.original(&copy, flags).is_some_and(|own| changed.contains(own)) {
                    copies.entry(copy.with_file_name("")).or_default().insert(copy);
                }
            }
        }
        let notice = |(folder, copies): (PathBuf, BTreeSet<PathBuf>)| {
            let count = copies.len();
            let message = format!(
                "this has an old copy of {count} of the changed headers, in which ARC makes every ivar strong; \
                 replace or remove each, unless the build finds the project's own first"
            );
            Notice::new(folder, message)
        };
        copies.into_iter().map(notice).collect()
    }
}
