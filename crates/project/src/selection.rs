//! Sorts a project's files into those that may change, those that are only read, and those left out.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use crate::resolve::Resolver;
use crate::scan::{Entry, Kind, Listing};
use crate::vendored::vendored;
use crate::{CompileFlags, Notice, Project, Purpose, Skipped, Source, includes, paths};

/// What follows a source's name in those of its headers.
const OWN_HEADERS: &[&str] = &[".h", ".hpp", "+private.h", "_private.h", "-private.h"];

pub(crate) struct Selection<'a> {
    resolver: Resolver<'a>,
    known: &'a [&'a Entry],
    given: &'a CompileFlags,
    sources: BTreeSet<&'a Path>,
    neighbours: BTreeSet<&'a Path>,
    /// Each with the folder in which it was asked for, unless it goes with a source.
    headers: BTreeMap<&'a Path, Option<&'a Path>>,
    skipped: BTreeMap<&'a Path, String>,
    /// Folders whose sources are already among the neighbours.
    visited: BTreeSet<&'a Path>,
    headers_by_name: HashMap<String, BTreeSet<&'a Path>>,
    /// The vendored folder that each folder lies in, and whether a package manager fills it.
    vendored: HashMap<(&'a Path, &'a Path), Option<(&'a Path, bool)>>,
}

impl<'a> Selection<'a> {
    pub(crate) fn new(resolver: Resolver<'a>, known: &'a [&'a Entry], given: &'a CompileFlags) -> Self {
        let mut headers_by_name: HashMap<String, BTreeSet<&Path>> = HashMap::new();
        // A link must not lead a change out of the folder that was asked for.
        for header in known.iter().filter(|entry| entry.kind == Kind::Header && entry.path == entry.found_at)
        {
            headers_by_name.entry(paths::folded_name(&header.path)).or_default().insert(&header.path);
        }
        Self {
            resolver,
            known,
            given,
            sources: BTreeSet::new(),
            neighbours: BTreeSet::new(),
            headers: BTreeMap::new(),
            skipped: BTreeMap::new(),
            visited: BTreeSet::new(),
            headers_by_name,
            vendored: HashMap::new(),
        }
    }

    fn add(&mut self, entry: &'a Entry, folder: Option<&'a Path>) {
        match entry.kind {
            Kind::Source
                if self.given.choice.purpose != Purpose::Build && self.resolver.is_collected(&entry.path) =>
            {
                self.skip(entry, "its target requires garbage collection, so it does not show who owns what");
            }
            Kind::Source => _ = self.sources.insert(&entry.path),
            Kind::Header | Kind::PrefixHeader => _ = self.headers.insert(&entry.path, folder),
            Kind::Fragment | Kind::XcodeProject | Kind::Script => {}
        }
    }

    fn skip(&mut self, source: &'a Entry, reason: &str) {
        self.skipped.insert(&source.path, reason.into());
        self.neighbours.insert(&source.path);
    }

    fn is_in_other_target(&self, entry: &Entry) -> bool {
        entry.kind.is_source()
            && !self.given.choice.targets.is_empty()
            && !self.resolver.is_chosen(&entry.path)
    }

    /// Adds a file that was not named itself, but found in `folder`.
    fn add_found(&mut self, entry: &'a Entry, folder: &'a Path) {
        if self.is_in_other_target(entry) || !entry.kind.is_source() && !entry.kind.is_includable() {
            return;
        }
        if self.resolver.is_excluded(&entry.path) {
            if self.given.choice.purpose != Purpose::Build {
                let reason = "is left out by EXCLUDED_SOURCE_FILE_NAMES; give it as a path to convert it";
                self.skipped.insert(&entry.path, reason.into());
            }
            return;
        }
        match self.exclusion(entry, folder).filter(|_| self.given.choice.purpose != Purpose::Build) {
            None => self.add(entry, Some(folder)),
            Some(reason) => self.skipped.extend(entry.kind.is_source().then_some((&*entry.path, reason))),
        }
    }

    /// Why a file is left alone, if it is.
    fn exclusion(&mut self, entry: &'a Entry, folder: &'a Path) -> Option<String> {
        let path = &entry.path;
        if let Some(is_excluded) = self.resolver.rules(path).and_then(|rules| rules.excludes(path)) {
            return is_excluded.then(|| "is excluded by objc-arc.toml".into());
        }
        let parent = path.parent()?;
        let (vendored, is_managed) =
            (*self.vendored.entry((parent, folder)).or_insert_with(|| vendored(parent, folder)))?;
        // A copy that the project's own target compiles is the project's to maintain.
        let is_compiled =
            |file: &&Path| self.resolver.uses[file].iter().any(|it| !it.project.bundle.starts_with(vendored));
        let is_adopted = || match entry.kind.is_source() {
            true => self.resolver.uses.get_key_value(&**path).is_some_and(|(file, _)| is_compiled(file)),
            false => self.resolver.uses.keys().any(|file| file.starts_with(vendored) && is_compiled(file)),
        };
        if is_managed || !is_adopted() {
            let name = paths::relative(vendored, folder);
            return Some(format!(
                "is in the vendored folder `{name}`; give that folder as a path to convert it"
            ));
        }
        let message =
            "this looks vendored, but an Xcode target compiles it; `exclude` in objc-arc.toml leaves it out";
        self.resolver.notices.insert(Notice::new(vendored, message));
        None
    }

    pub(crate) fn add_folder(&mut self, listing: &'a Listing, folders: &'a BTreeSet<PathBuf>) {
        self.skipped.extend(listing.unreadable.iter().map(|file| (file.path.as_path(), file.reason.clone())));
        for entry in &listing.entries {
            match entry.path.ancestors().find(|above| folders.contains(*above)) {
                Some(folder) => self.add_found(entry, folder),
                None if entry.kind.is_source() && !self.is_in_other_target(entry) => {
                    self.skip(entry, "is linked to, and lies outside the given paths");
                }
                None => {}
            }
        }
    }

    pub(crate) fn add_file(&mut self, file: &'a Entry) {
        if self.is_in_other_target(file) {
            return self.skip(file, "is not in the chosen target");
        }
        self.add(file, None);
        let Some(folder) = file.path.parent() else { return };
        if self.visited.insert(folder) {
            let beside =
                self.known.iter().filter(|it| it.kind.is_source() && it.found_at.parent() == Some(folder));
            self.neighbours.extend(beside.map(|entry| entry.path.as_path()));
        }
        if self.sources.contains(&*file.path) {
            let own = self.own_headers(&file.path);
            self.headers.extend(own.into_iter().map(|header| (header, None)));
        }
    }

    /// Adds the files that a project or a database in `base` lists, with the headers of that folder. Only
    /// what lies under one of `bounds` may change.
    pub(crate) fn add_listed(
        &mut self,
        listed: impl Iterator<Item = &'a Entry>,
        base: &'a Path,
        bounds: &[&'a Path],
    ) {
        let mut headers: BTreeSet<&Path> = BTreeSet::new();
        let bound = |entry: &Entry| bounds.iter().copied().find(|bound| entry.path.starts_with(bound));
        for entry in listed {
            match bound(entry) {
                Some(folder) => self.add_found(entry, folder),
                None if self.given.choice.purpose == Purpose::Build => self.add(entry, None),
                None if entry.kind.is_source() => {
                    self.skip(entry, "lies outside the project's folder; give it as a path to convert it");
                }
                None => {}
            }
            if self.sources.contains(&*entry.path) {
                headers.extend(self.own_headers(&entry.path));
            }
        }
        for entry in self.known.iter().filter(|entry| entry.kind.is_includable()) {
            if let Some(folder) = bound(entry).filter(|it| *it == base || headers.contains(&*entry.path)) {
                self.add_found(entry, folder);
            }
        }
    }

    /// The public and private headers of `source`: those beside it, or else the only ones of their names
    /// in a sibling folder, as with `Sources/A.m` and `Headers/A.h`.
    fn own_headers(&self, source: &Path) -> Vec<&'a Path> {
        let (Some(stem), Some(folder)) = (source.file_stem(), source.parent()) else { return Vec::new() };
        let choose = |suffix: &&str| {
            let paths = self.headers_by_name.get(&(paths::folded(&stem.to_string_lossy()) + suffix))?;
            let is_exact = |path: &Path| {
                path.file_name().is_some_and(|it| it.as_encoded_bytes().starts_with(stem.as_encoded_bytes()))
            };
            let beside =
                paths.iter().filter(|path| path.parent() == Some(folder)).max_by_key(|path| is_exact(path));
            // A header beside a source of that name belongs to that source.
            let is_free = |path: &Path| !path.with_file_name(source.file_name().unwrap_or(stem)).exists();
            let nearby: Vec<&&Path> = paths
                .iter()
                .filter(|path| path.ancestors().nth(2) == folder.parent() && is_free(path))
                .collect();
            beside.or(if let [only] = nearby[..] { Some(only) } else { None }).copied()
        };
        OWN_HEADERS.iter().filter_map(choose).collect()
    }

    pub(crate) fn into_project(mut self) -> Project {
        let resolver = &mut self.resolver;
        let sources: Vec<Source> = self.sources.iter().map(|path| resolver.source(path)).collect();
        // What is wrong with the build of other files does not concern this run.
        let notices = resolver.notices.iter().cloned().collect();
        let flags = sources.iter().map(|source| &*source.flags).chain([self.given]);
        let system: BTreeSet<&Path> =
            flags.flat_map(|it| it.sysroot.iter().chain(&it.system_dirs)).map(|it| &**it).collect();
        let headers = self
            .headers
            .iter()
            .filter(|(header, folder)| folder.is_none_or(|it| !is_foreign(header, it, &system)));
        let headers: Vec<PathBuf> = headers.map(|(header, _)| header.to_path_buf()).collect();

        let mut neighbours: Vec<Source> =
            self.neighbours.difference(&self.sources).map(|path| resolver.source(path)).collect();
        let mut others = Vec::new();
        if self.given.choice.purpose == Purpose::Convert {
            let all: BTreeSet<&Path> =
                self.known.iter().filter(|it| it.kind.is_source()).map(|it| &*it.path).collect();
            let rest = all
                .into_iter()
                .filter(|path| !self.sources.contains(path) && !self.neighbours.contains(path));
            let rest = rest.map(|path| resolver.source(path)).collect();
            neighbours.extend(includes::related(&sources, &headers, rest, &resolver.header_map));
            neighbours.sort_by(|one, other| one.path.cmp(&other.path));
        } else if self.given.choice.purpose == Purpose::Build {
            let is_plain =
                |path: &&Path| resolver.uses[path].iter().all(|it| !it.member.language.is_objective());
            let is_asked = |path: &&Path| {
                resolver.is_chosen(path)
                    && !resolver.is_excluded(path)
                    && (!self.given.choice.targets.is_empty()
                        || resolver.uses[path].iter().any(|it| it.is_named))
            };
            let plain: BTreeSet<&Path> =
                resolver.uses.keys().copied().filter(is_plain).filter(is_asked).collect();
            others.extend(plain.into_iter().map(|path| resolver.source(path)));
        }
        let skipped = self.skipped.into_iter().filter(|(path, _)| !self.sources.contains(path));
        let skipped = skipped.map(|(path, reason)| Skipped { path: path.into(), reason }).collect();
        Project { sources, neighbours, headers, skipped, others, notices, ..Project::default() }
    }
}

/// Whether a header under `folder` belongs to a built framework, an SDK or a system folder there.
fn is_foreign(header: &Path, folder: &Path, system: &BTreeSet<&Path>) -> bool {
    let is_bundle = |kind: &OsStr| kind == "framework" || kind == "xcframework" || kind == "sdk";
    let mut between = header.ancestors().take_while(|above| *above != folder);
    between.any(|above| above.extension().is_some_and(is_bundle) || system.contains(above))
}
