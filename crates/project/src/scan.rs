//! Lists the files of interest under a folder.

use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};

use ignore::WalkBuilder;

use crate::Skipped;
use crate::scripts::System;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Source,
    Header,
    PrefixHeader,
    /// Text that can be included, and that no command edits.
    Fragment,
    /// Or a workspace.
    XcodeProject,
    /// A Makefile, a `CMakeLists.txt` or a podspec.
    Script,
}

impl Kind {
    pub(crate) fn of(path: &Path) -> Option<Self> {
        if System::of(path).is_some() {
            return Some(Self::Script);
        }
        Some(match path.extension()?.to_str()? {
            "m" | "mm" | "M" => Self::Source,
            "h" | "hh" | "hpp" | "hxx" => Self::Header,
            "pch" => Self::PrefixHeader,
            "inc" | "def" => Self::Fragment,
            "xcodeproj" | "xcworkspace" => Self::XcodeProject,
            _ => return None,
        })
    }

    pub(crate) fn is_source(self) -> bool {
        self == Self::Source
    }

    pub(crate) fn is_includable(self) -> bool {
        matches!(self, Self::Header | Self::PrefixHeader | Self::Fragment)
    }
}

#[derive(Debug)]
pub(crate) struct Entry {
    pub(crate) kind: Kind,
    /// Where it was found, which may be a symbolic link.
    pub(crate) found_at: PathBuf,
    pub(crate) path: PathBuf,
}

impl Entry {
    /// Of a canonical path.
    pub(crate) fn of(path: PathBuf) -> Option<Self> {
        Some(Self { kind: Kind::of(&path).filter(|_| path.is_file())?, found_at: path.clone(), path })
    }
}

#[derive(Debug, Default)]
pub(crate) struct Listing {
    pub(crate) entries: Vec<Entry>,
    pub(crate) unreadable: Vec<Skipped>,
}

/// Walks a canonical `folder`, without what is hidden or ignored by git. Links to folders are not followed.
pub(crate) fn walk(folder: &Path, depth: Option<usize>) -> ignore::Walk {
    let mut walk = WalkBuilder::new(folder);
    // Inside a checkout this stops at its root, as git does. Outside one, any `.gitignore` counts.
    walk.require_git(folder.ancestors().any(|above| above.join(".git").exists()));
    walk.ignore(false).git_global(false).max_depth(depth).build()
}

pub(crate) fn list(folder: &Path, depth: Option<usize>) -> Listing {
    let mut listing = Listing::default();
    for entry in walk(folder, depth) {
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
