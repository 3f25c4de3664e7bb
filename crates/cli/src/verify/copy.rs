//! A converted copy of a project, in a temporary folder.
//!
//! The folder stands for the root of the file system, so every relative include and search folder means
//! what it meant. Sources and headers are copied. Whatever else lies in the folders on the way to them is
//! linked to, and so stays within reach at no cost.

use std::collections::{BTreeSet, HashMap};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;
use std::{fs, io};

use anyhow::{Context as _, Result, bail};
use objc_arc_migrate::{FileKind, Migration};
use objc_arc_project::{CompileFlags, HeaderMap, Source};
use objc_arc_toolchain::Toolchain;
use tempfile::TempDir;

/// Removed when dropped.
pub(crate) struct Copy {
    _folder: TempDir,
    pub(crate) root: PathBuf,
    pub(crate) sources: Vec<Source>,
}

impl Copy {
    /// `sources` have their original paths, and the flags that they are to be built with.
    pub(crate) fn new(sources: &[Source], migration: &Migration, toolchain: &Toolchain) -> Result<Self> {
        let folder = tempfile::tempdir().context("cannot make a temporary folder")?;
        let root = folder.path().canonicalize().context("cannot read the temporary folder")?;
        let mut copy = Self { _folder: folder, root, sources: Vec::new() };
        let changes =
            migration.files.iter().filter_map(|it| Some((&*it.path, &*it.change.as_ref()?.new_bytes)));
        copy.lay_out(sources, &changes.collect()).context("cannot copy the sources to a temporary folder")?;
        let mut maps = HashMap::new();
        for source in sources {
            let flags = Arc::new(copy.flags(&source.flags, &mut maps));
            copy.sources.push(Source { path: copy.place(&source.path), flags });
        }
        copy.check_headers(migration, toolchain)?;
        Ok(copy)
    }

    fn place(&self, path: &Path) -> PathBuf {
        let parts =
            path.components().filter(|part| !matches!(part, Component::RootDir | Component::Prefix(_)));
        self.root.join(parts.collect::<PathBuf>())
    }

    /// Resolved first, so that no `..` leads out of the copy.
    fn place_resolved(&self, path: &Path) -> PathBuf {
        path.canonicalize().map_or_else(|_| path.to_owned(), |path| self.place(&path))
    }

    fn lay_out(&self, sources: &[Source], changes: &HashMap<&Path, &[u8]>) -> io::Result<()> {
        let mut named: BTreeSet<&Path> = changes.keys().copied().collect();
        let (mut searched, mut maps) = (BTreeSet::new(), BTreeSet::new());
        for Source { path, flags } in sources {
            named.extend([path].into_iter().chain(&flags.prefix_headers).map(PathBuf::as_path));
            searched.extend(flags.quote_dirs.iter().chain(&flags.include_dirs));
            if maps.insert(Arc::as_ptr(&flags.header_map)) {
                named.extend(flags.header_map.headers());
            }
        }
        let files: BTreeSet<PathBuf> = named.iter().filter_map(|path| path.canonicalize().ok()).collect();
        // A search folder may consist of links to the headers, as in `include/Kit/A.h`.
        let searched = searched.into_iter().flat_map(|folder| entries(folder).chain([folder.clone()]));
        let holders =
            named.iter().copied().chain(files.iter().map(PathBuf::as_path)).filter_map(Path::parent);
        let innermost: BTreeSet<PathBuf> = holders.map(Path::to_owned).chain(searched).collect();
        let innermost: Vec<PathBuf> = innermost
            .iter()
            .filter(|path| path.is_dir())
            .filter_map(|path| path.canonicalize().ok())
            .collect();
        let folders: BTreeSet<&Path> = innermost.iter().flat_map(|folder| folder.ancestors()).collect();

        // The links come last, so that nothing is ever written through one.
        folders.iter().try_for_each(|folder| fs::create_dir_all(self.place(folder)))?;
        for file in &files {
            match changes.get(file.as_path()) {
                Some(bytes) => fs::write(self.place(file), bytes)?,
                None => fs::read(file).map_or(Ok(()), |bytes| fs::write(self.place(file), bytes))?,
            }
        }
        for entry in folders.iter().flat_map(|folder| entries(folder)) {
            let place = self.place(&entry);
            if place.symlink_metadata().is_err() {
                link(&if entry.is_symlink() { self.place_resolved(&entry) } else { entry }, &place)?;
            }
        }
        Ok(())
    }

    fn flags(
        &self,
        flags: &CompileFlags,
        maps: &mut HashMap<*const HeaderMap, Arc<HeaderMap>>,
    ) -> CompileFlags {
        let mut moved = flags.clone();
        let lists = [
            &mut moved.quote_dirs,
            &mut moved.include_dirs,
            &mut moved.framework_dirs,
            &mut moved.prefix_headers,
        ];
        lists.into_iter().flatten().for_each(|path| *path = self.place_resolved(path));
        let map = || Arc::new(HeaderMap::new(flags.header_map.headers().map(|header| self.place(header))));
        moved.header_map = Arc::clone(maps.entry(Arc::as_ptr(&flags.header_map)).or_insert_with(map));
        moved
    }

    /// An absolute include still reaches the original, and a run of that would prove nothing.
    fn check_headers(&self, migration: &Migration, toolchain: &Toolchain) -> Result<()> {
        let headers =
            migration.files.iter().filter(|file| file.kind == FileKind::Header && file.change.is_some());
        let headers: BTreeSet<&Path> = headers.map(|file| file.path.as_path()).collect();
        if headers.is_empty() {
            return Ok(());
        }
        let units = toolchain.preprocess(&self.sources)?.product.unwrap_or_default();
        let mut read =
            units.iter().flat_map(|unit| &unit.files).filter_map(|(path, _)| path.canonicalize().ok());
        if let Some(header) = read.find(|path| headers.contains(path.as_path())) {
            bail!(
                "cannot verify a copy: it still imports the unconverted `{}`, by an absolute path or through a \
                 link; convert a copy of your own and name it with --against",
                header.display()
            );
        }
        Ok(())
    }
}

/// Nothing, for a folder that cannot be listed.
fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path())
}

#[cfg(unix)]
fn link(target: &Path, place: &Path) -> io::Result<()> {
    std::os::unix::fs::symlink(target, place)
}

#[cfg(not(unix))]
fn link(_target: &Path, _place: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
