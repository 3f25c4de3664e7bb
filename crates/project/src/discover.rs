//! Turns the paths of a command line into a project.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::prefix_header::PrefixHeaders;
use crate::scan::{self, Entry, Kind, Listing};
use crate::{CompileFlags, Error, HeaderMap, Project, Skipped, Source};

/// How deep headers are looked for around a lone file, whose folder may hold anything.
const DEPTH_AROUND_A_FILE: usize = 3;

impl Project {
    /// Finds what `paths` name, and gives each source `flags` with what the layout adds to them.
    ///
    /// A folder stands for every source and header under it. A file stands for itself and the headers
    /// named after it, and the other sources of its folder are neighbours. Headers elsewhere in the
    /// same checkout can be included, and are never changed.
    pub fn discover(paths: &[PathBuf], flags: &CompileFlags) -> Result<Self, Error> {
        let (folders, files) = resolve(paths)?;
        let asked: Vec<Listing> = folders.iter().map(|folder| scan::list(folder, None)).collect();
        let around = surroundings(&folders, &files);
        let known: Vec<&Entry> = asked.iter().chain(&around).flat_map(|l| &l.entries).chain(&files).collect();

        let mut selection = Selection::default();
        for listing in &asked {
            selection.add_folder(listing, &folders, flags);
        }
        for file in &files {
            selection.add_file(file, &known);
        }
        if selection.sources.is_empty() && selection.skipped.is_empty() {
            let names: Vec<String> = paths.iter().map(|path| format!("`{}`", path.display())).collect();
            return Err(Error::NoSources(names.join(", ")));
        }
        Ok(selection.into_project(flags, &known))
    }
}

/// The canonical folders and the files among `paths`.
fn resolve(paths: &[PathBuf]) -> Result<(BTreeSet<PathBuf>, Vec<Entry>), Error> {
    let (mut folders, mut files) = (BTreeSet::new(), Vec::new());
    for typed in paths {
        let path = typed.canonicalize().map_err(|cause| Error::Unreadable { path: typed.clone(), cause })?;
        match Kind::of(typed).or(Kind::of(&path)) {
            Some(Kind::XcodeProject) => return Err(Error::XcodeProject(typed.clone())),
            _ if path.is_dir() => _ = folders.insert(path),
            Some(kind) if kind != Kind::Fragment && path.is_file() => {
                files.push(Entry { kind, found_at: path.clone(), path });
            }
            _ => return Err(Error::NotObjectiveC(typed.clone())),
        }
    }
    Ok((folders, files))
}

/// Lists what lies around the paths that were asked for.
fn surroundings(folders: &BTreeSet<PathBuf>, files: &[Entry]) -> Vec<Listing> {
    let beside_files: BTreeSet<&Path> = files.iter().filter_map(|file| file.path.parent()).collect();
    let starts = folders.iter().map(PathBuf::as_path).chain(beside_files.iter().copied());
    let roots: BTreeSet<&Path> = starts.filter_map(scan::project_root).collect();
    let whole = roots.into_iter().filter(|root| !folders.contains(*root)).map(|root| scan::list(root, None));
    // The listing of a root leaves out the folder of a file that is ignored, or hidden.
    whole.chain(beside_files.iter().map(|folder| scan::list(folder, Some(DEPTH_AROUND_A_FILE)))).collect()
}

#[derive(Default)]
struct Selection<'a> {
    sources: BTreeSet<&'a Path>,
    neighbours: BTreeSet<&'a Path>,
    headers: BTreeSet<&'a Path>,
    skipped: BTreeMap<&'a Path, &'a str>,
    /// Folders whose sources are already among the neighbours.
    visited: BTreeSet<&'a Path>,
}

impl<'a> Selection<'a> {
    fn add(&mut self, entry: &'a Entry) {
        match entry.kind {
            Kind::Source => _ = self.sources.insert(&entry.path),
            Kind::CxxSource => self.skip(entry, "Objective-C++ is not supported"),
            Kind::Header | Kind::PrefixHeader => _ = self.headers.insert(&entry.path),
            Kind::Fragment | Kind::XcodeProject => {}
        }
    }

    fn skip(&mut self, source: &'a Entry, reason: &'a str) {
        self.skipped.insert(&source.path, reason);
        self.neighbours.insert(&source.path);
    }

    fn add_folder(&mut self, listing: &'a Listing, folders: &BTreeSet<PathBuf>, flags: &CompileFlags) {
        self.skipped
            .extend(listing.unreadable.iter().map(|file| (file.path.as_path(), file.reason.as_str())));
        for entry in &listing.entries {
            match entry.path.ancestors().find(|above| folders.contains(*above)) {
                Some(folder) if entry.kind.is_source() || !is_foreign(&entry.path, folder, flags) => {
                    self.add(entry)
                }
                None if entry.kind.is_source() => {
                    self.skip(entry, "is linked to, and lies outside the given paths")
                }
                _ => {}
            }
        }
    }

    fn add_file(&mut self, file: &'a Entry, known: &[&'a Entry]) {
        self.add(file);
        let Some(folder) = file.path.parent() else { return };
        if self.visited.insert(folder) {
            let beside = known.iter().filter(|e| e.kind.is_source() && e.found_at.parent() == Some(folder));
            self.neighbours.extend(beside.map(|entry| entry.path.as_path()));
        }
        if file.kind == Kind::Source {
            self.headers.extend(own_headers(&file.path, known));
        }
    }

    fn into_project(self, flags: &CompileFlags, known: &[&Entry]) -> Project {
        let includable =
            known.iter().filter(|entry| !entry.kind.is_source() && entry.kind != Kind::XcodeProject);
        // A link under another name is how that name reaches the header.
        let headers: BTreeSet<&PathBuf> = includable
            .map(|e| if e.found_at.file_name() == e.path.file_name() { &e.path } else { &e.found_at })
            .collect();
        let header_map = Arc::new(HeaderMap::new(headers.into_iter().cloned()));
        let prefix_headers = PrefixHeaders::new(known);
        let mut shared: HashMap<Option<&Path>, Arc<CompileFlags>> = HashMap::new();
        let mut source = |path: &&Path| {
            let prefix_header = prefix_headers.of(path).filter(|_| flags.prefix_headers.is_empty());
            let flags = shared.entry(prefix_header).or_insert_with(|| {
                let mut flags = CompileFlags { header_map: Arc::clone(&header_map), ..flags.clone() };
                flags.prefix_headers.extend(prefix_header.map(Path::to_path_buf));
                Arc::new(flags)
            });
            Source { path: path.to_path_buf(), flags: Arc::clone(flags) }
        };
        let skipped = self.skipped.iter().filter(|(path, _)| !self.sources.contains(*path));
        Project {
            sources: self.sources.iter().map(&mut source).collect(),
            neighbours: self.neighbours.difference(&self.sources).map(&mut source).collect(),
            headers: self.headers.iter().map(|path| path.to_path_buf()).collect(),
            skipped: skipped
                .map(|(&path, &reason)| Skipped { path: path.into(), reason: reason.into() })
                .collect(),
        }
    }
}

/// Whether a header under `folder` belongs to a built framework, an SDK or a system folder there.
fn is_foreign(header: &Path, folder: &Path, flags: &CompileFlags) -> bool {
    header.ancestors().take_while(|above| *above != folder).any(|above| {
        above.extension().is_some_and(|kind| kind == "framework" || kind == "xcframework" || kind == "sdk")
            || flags.sysroot.iter().chain(&flags.system_dirs).any(|system| system == above)
    })
}

/// The public and private headers of `source`: those beside it, or else the only ones of their names
/// in a sibling folder, as with `Sources/A.m` and `Headers/A.h`.
fn own_headers<'a>(source: &Path, known: &[&'a Entry]) -> Vec<&'a Path> {
    let (Some(stem), Some(folder)) = (source.file_stem(), source.parent()) else { return Vec::new() };
    let suffix_of = |entry: &&'a Entry| {
        let suffix = entry.path.file_name()?.as_encoded_bytes().strip_prefix(stem.as_encoded_bytes())?;
        let is_own =
            [".h", "+Private.h", "_Private.h", "-Private.h"].iter().any(|own| own.as_bytes() == suffix);
        is_own.then_some((suffix, entry.path.as_path()))
    };
    let mut by_suffix: BTreeMap<&[u8], BTreeSet<&Path>> = BTreeMap::new();
    for (suffix, path) in known.iter().filter_map(suffix_of) {
        by_suffix.entry(suffix).or_default().insert(path);
    }
    let choose = |paths: BTreeSet<&'a Path>| {
        let beside = paths.iter().find(|path| path.parent() == Some(folder));
        // A header beside a source of that name belongs to that source.
        let is_free = |path: &Path| !path.with_file_name(source.file_name().unwrap_or(stem)).exists();
        let nearby: Vec<&&Path> =
            paths.iter().filter(|path| path.ancestors().nth(2) == folder.parent() && is_free(path)).collect();
        beside.or(if let [only] = nearby[..] { Some(only) } else { None }).copied()
    };
    by_suffix.into_values().filter_map(choose).collect()
}
