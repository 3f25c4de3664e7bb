//! Finds where a project starts, and the folders in which objc-arc keeps what it knows of one.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use crate::scan::{self, Kind};
use crate::{Error, config, database, paths, record};

pub(crate) const STATE_FOLDER: &str = ".objc-arc";

/// An outer build file belongs to the same project if it is at most this far above the last.
const REACH: usize = 2;

/// Whether a change to this file can change a project's files or flags.
pub fn is_build_file(path: &Path) -> bool {
    let names = [config::FILE_NAME, database::COMMANDS, database::FLAGS, record::FILE_NAME];
    paths::has_extension(path, &["pbxproj", "xcconfig", "xcworkspacedata"])
        || path.file_name().is_some_and(|own| names.iter().any(|name| own == *name))
}

/// A home or temporary folder, or one above those, is no project, whatever has been left in it.
pub(crate) fn is_shared(folder: &Path) -> bool {
    static SHARED: LazyLock<[Option<PathBuf>; 2]> = LazyLock::new(|| {
        [std::env::home_dir(), Some(std::env::temp_dir())].map(|path| path?.canonicalize().ok())
    });
    SHARED.iter().flatten().any(|path| path.starts_with(folder))
}

/// `folder` itself, and those above it that could be a project's.
pub(crate) fn upwards(folder: &Path) -> impl Iterator<Item = &Path> {
    folder.ancestors().take_while(move |above| *above == folder || !is_shared(above))
}

/// The root of the checkout that holds `folder`, or else the outermost of the nearest build files.
pub(crate) fn marked(folder: &Path) -> Option<&Path> {
    let above = || upwards(folder).filter(|above| !is_shared(above));
    let is_checkout = |above: &&Path| [".git", ".hg"].iter().any(|marker| above.join(marker).exists());
    let has_build_file = |above: &Path| {
        fs::read_dir(above).into_iter().flatten().flatten().map(|entry| entry.path()).any(|path| {
            matches!(Kind::of(&path), Some(Kind::XcodeProject | Kind::Script))
                || path.ends_with(".svn")
                || is_build_file(&path) && !paths::has_extension(&path, &["xcconfig"])
        })
    };
    above().find(is_checkout).or_else(|| {
        let mut marked = above().enumerate().filter(|(_, above)| has_build_file(above));
        let mut outermost = marked.next()?;
        while let Some(next) = marked.next().filter(|next| next.0 <= outermost.0 + REACH) {
            outermost = next;
        }
        Some(outermost.1)
    })
}

/// The folder that a canonical path stands for, or lies in.
pub(crate) fn folder_of(path: &Path) -> &Path {
    let is_plain = |above: &&Path| above.is_dir() && Kind::of(above) != Some(Kind::XcodeProject);
    path.ancestors().find(is_plain).unwrap_or(path)
}

/// The state folder for a run on `folder`.
pub(crate) fn state_folder(folder: &Path) -> PathBuf {
    let used = || upwards(folder).find(|above| above.join(STATE_FOLDER).is_dir());
    marked(folder).or_else(used).unwrap_or(folder).join(STATE_FOLDER)
}

/// The `.objc-arc` folders that concern some paths.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct StateFolders {
    /// The one that a run on these paths writes to. It need not exist yet.
    pub own: PathBuf,
    /// Those of earlier runs on these paths, or on a part of them.
    pub existing: Vec<PathBuf>,
}

impl StateFolders {
    pub fn of(paths: &[PathBuf]) -> Result<Self, Error> {
        let (mut own, mut existing) = (None, BTreeSet::new());
        for typed in paths {
            let path =
                typed.canonicalize().map_err(|cause| Error::Unreadable { path: typed.clone(), cause })?;
            let nearest = state_folder(folder_of(&path));
            let below =
                scan::walk(&path, None).flatten().filter(|it| it.file_type().is_some_and(|it| it.is_dir()));
            let below = below.map(|entry| entry.path().join(STATE_FOLDER));
            existing.extend(below.chain([nearest.clone()]).filter(|folder| folder.is_dir()));
            own.get_or_insert(nearest);
        }
        let own = own.ok_or_else(|| Error::NoSources("no path".into()))?;
        Ok(Self { own, existing: existing.into_iter().collect() })
    }
}
