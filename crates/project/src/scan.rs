//! Lists the files of interest under a folder.

use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};

use ignore::WalkBuilder;

use crate::Skipped;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Source,
    CxxSource,
    Header,
    PrefixHeader,
    /// Text that can be included, and that no command edits.
    Fragment,
    XcodeProject,
}

impl Kind {
    pub(crate) fn of(path: &Path) -> Option<Self> {
        Some(match path.extension()?.to_str()? {
            "m" => Self::Source,
            "mm" | "M" => Self::CxxSource,
            "h" => Self::Header,
            "pch" => Self::PrefixHeader,
            "hh" | "hpp" | "inc" | "def" => Self::Fragment,
            "xcodeproj" | "xcworkspace" => Self::XcodeProject,
            _ => return None,
        })
    }

    pub(crate) fn is_source(self) -> bool {
        matches!(self, Self::Source | Self::CxxSource)
    }
}

#[derive(Debug)]
pub(crate) struct Entry {
    pub(crate) kind: Kind,
    /// Where it was found, which may be a symbolic link.
    pub(crate) found_at: PathBuf,
    pub(crate) path: PathBuf,
}

#[derive(Debug, Default)]
pub(crate) struct Listing {
    pub(crate) entries: Vec<Entry>,
    pub(crate) unreadable: Vec<Skipped>,
}

/// Lists a canonical `folder`, without what is hidden or ignored by git. Links to folders are not followed.
pub(crate) fn list(folder: &Path, depth: Option<usize>) -> Listing {
    let mut walk = WalkBuilder::new(folder);
    // Inside a checkout this stops at its root, as git does. Outside one, any `.gitignore` counts.
    walk.require_git(folder.ancestors().any(|above| above.join(".git").exists()));
    walk.ignore(false).git_global(false).max_depth(depth);
    let mut listing = Listing::default();
    for entry in walk.build() {
        match entry {
            Ok(entry) => listing.add(&entry),
            Err(error) => {
                // Any other error is a bad pattern in a `.gitignore`, which git passes over too.
                if let Some(cause) = error.io_error() {
                    let path = path_in(&error).unwrap_or(folder).to_path_buf();
                    listing
                        .unreadable
                        .push(Skipped { path, reason: format!("cannot be read: {}", cause.kind()) });
                }
            }
        }
    }
    listing
}

impl Listing {
    fn add(&mut self, entry: &ignore::DirEntry) {
        let Some(kind) = Kind::of(entry.path()) else { return };
        let found_at = entry.path().to_path_buf();
        let path = if entry.path_is_symlink() { found_at.canonicalize() } else { Ok(found_at.clone()) };
        let reason = match path {
            Ok(path) if kind == Kind::PrefixHeader && path.is_file() && is_binary(&path) => return,
            Ok(path) if kind == Kind::XcodeProject || path.is_file() => {
                return self.entries.push(Entry { kind, found_at, path });
            }
            Ok(path) if path.is_dir() => return,
            Ok(_) => "is not a regular file",
            Err(_) => "is a broken link",
        };
        if kind.is_source() {
            self.unreadable.push(Skipped { path: found_at, reason: reason.into() });
        }
    }
}

/// Compilers also give the extension `.pch` to their precompiled headers.
fn is_binary(path: &Path) -> bool {
    let mut start = Vec::new();
    let read = fs::File::open(path).and_then(|file| file.take(256).read_to_end(&mut start));
    let is_utf16 = start.starts_with(b"\xff\xfe") || start.starts_with(b"\xfe\xff");
    read.is_ok() && start.contains(&0) && !is_utf16
}

fn path_in(error: &ignore::Error) -> Option<&Path> {
    match error {
        ignore::Error::WithPath { path, .. } => Some(path),
        ignore::Error::WithDepth { err, .. } => path_in(err),
        _ => None,
    }
}

/// The root of the checkout that holds `folder`, or else the nearest folder with an Xcode project.
///
/// A home or temporary folder is never one, whatever has been left in it.
pub(crate) fn project_root(folder: &Path) -> Option<&Path> {
    let shared = [std::env::home_dir(), Some(std::env::temp_dir())].map(|path| path?.canonicalize().ok());
    let above = || {
        let is_shared = |above: &Path| shared.iter().flatten().any(|path| path.starts_with(above));
        folder.ancestors().take_while(move |above| !is_shared(above))
    };
    let is_checkout = |above: &&Path| [".git", ".hg"].iter().any(|marker| above.join(marker).exists());
    let has_project = |above: &&Path| {
        let mut entries = fs::read_dir(above).into_iter().flatten().flatten();
        entries.any(|entry| Kind::of(&entry.path()) == Some(Kind::XcodeProject))
    };
    above().find(is_checkout).or_else(|| above().find(has_project))
}
