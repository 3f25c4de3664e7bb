//! The files of a project and the compile flags of each, as plain data.

mod arguments;
mod builds;
mod choice;
mod config;
mod database;
mod discover;
mod dispatch;
mod error;
mod flags;
mod guard;
mod header_map;
mod includes;
mod installed;
mod machine;
mod paths;
mod prefix_header;
mod record;
mod resolve;
mod root;
mod scan;
mod scripts;
mod selection;
mod text;
mod triple;
mod update;
mod vendored;
mod versioned;
mod xcode;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use choice::{Choice, Purpose, RuntimeHeaders};
pub use config::{CodeLists, Config, MigrateSettings};
pub use error::Error;
pub use flags::{CompileFlags, MacroFlag, Standing};
pub use header_map::HeaderMap;
pub use root::{StateFolders, is_build_file};
pub use scripts::Advice;
pub use update::{BuildChanges, Fate, FileChange};

/// What a command works on. Every path is absolute and canonical, and every list is sorted.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Project {
    /// The `.m` and `.mm` files that were asked for.
    pub sources: Vec<Source>,
    /// Other `.m` and `.mm` files of the same project. They are read to learn how they use the
    /// sources' classes and headers, and are never changed.
    pub neighbours: Vec<Source>,
    /// The headers and prefix headers that a command may change.
    pub headers: Vec<PathBuf>,
    /// Files that were asked for and cannot be worked on.
    pub skipped: Vec<Skipped>,
    /// The C and C++ files of the Xcode targets that were asked for, if they are to be built.
    pub others: Vec<Source>,
    /// What the user should know about the build files.
    pub notices: Vec<Notice>,
    builds: Arc<builds::Builds>,
}

/// Something about a build file or a folder, in words for the user.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Notice {
    pub path: PathBuf,
    pub message: String,
    pub kind: NoticeKind,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum NoticeKind {
    Remark,
    /// A build file could not be read.
    Unread,
    /// One of objc-arc's own files has a mistake. The project was read without it.
    Mistake,
}

impl Notice {
    pub fn new(path: impl Into<PathBuf>, message: impl Into<String>) -> Self {
        Self { path: path.into(), message: message.into(), kind: NoticeKind::Remark }
    }

    fn unread(path: &Path, reason: &str) -> Self {
        let message = format!("this was not read ({reason}), so its flags are missing");
        Self { kind: NoticeKind::Unread, ..Self::new(path, message) }
    }

    fn mistake(path: impl Into<PathBuf>, message: String) -> Self {
        Self { kind: NoticeKind::Mistake, ..Self::new(path, message) }
    }
}

/// One translation unit.
#[derive(Debug, Clone)]
pub struct Source {
    pub path: PathBuf,
    pub flags: Arc<CompileFlags>,
}

/// A file left out, with the reason in words for the user.
#[derive(Debug, Clone)]
pub struct Skipped {
    pub path: PathBuf,
    pub reason: String,
}
