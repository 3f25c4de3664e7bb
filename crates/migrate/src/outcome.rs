//! What a migration takes and gives.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use objc_arc_frontend::diagnostics::Report;
use objc_arc_project::Fate;

#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// Also edit the files that need a person, and mark each remaining site with a comment.
    pub partial: bool,
    /// Texts to read in place of the files at these paths, such as an editor's buffers.
    pub unsaved: Vec<(PathBuf, Arc<str>)>,
}

/// The plan for a whole project.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Migration {
    /// Every source that was asked for and every header that changes, by path.
    pub files: Vec<FileOutcome>,
    /// By path and position.
    pub diagnostics: Vec<Report>,
}

#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct FileOutcome {
    pub path: PathBuf,
    pub kind: FileKind,
    pub status: Status,
    pub change: Option<Change>,
    /// The file releases objects while an exception passes, so it needs `-fobjc-arc-exceptions`.
    pub needs_arc_exceptions: bool,
    /// The file is, or is taken to be, compiled with `-fobjc-arc` already.
    pub was_arc: bool,
    /// It is left alone, but would need edits if it is MRC.
    pub is_doubtful: bool,
    /// [`Options::partial`] converts it in part. Any other change leaves a manual file valid as MRC.
    pub is_partial: bool,
}

impl FileOutcome {
    pub fn new(path: PathBuf, kind: FileKind, status: Status) -> Self {
        Self {
            path,
            kind,
            status,
            change: None,
            needs_arc_exceptions: false,
            was_arc: false,
            is_doubtful: false,
            is_partial: false,
        }
    }

    /// What a source's outcome means for its build. A header has none.
    pub fn fate(&self) -> Option<Fate<'_>> {
        let (old, needs_arc_exceptions) =
            (self.change.as_ref().map(|it| &*it.old_bytes), self.needs_arc_exceptions);
        (self.kind == FileKind::Source).then_some(match self.status {
            Status::Unchanged if self.is_doubtful => Fate::Skipped,
            Status::Unchanged => Fate::Valid { needs_arc_exceptions },
            Status::Skipped => Fate::Skipped,
            // It could not be read, and is no more MRC for that.
            Status::Manual if !self.is_partial && self.was_arc => Fate::Skipped,
            Status::Manual if !self.is_partial => Fate::Manual,
            // One that is converted in part would leak as MRC.
            Status::Converted | Status::Manual => Fate::Converted { old, needs_arc_exceptions },
        })
    }
}

impl Migration {
    /// For [`Project::build_changes`](objc_arc_project::Project::build_changes).
    pub fn fates(&self) -> Vec<(&Path, Fate<'_>)> {
        self.files.iter().filter_map(|file| Some((&*file.path, file.fate()?))).collect()
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FileKind {
    /// Compiled on its own, with `-fobjc-arc` or without.
    Source,
    Header,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Converted,
    /// Valid under ARC as it is.
    Unchanged,
    /// Needs a person. It stays MRC, unless it [is converted in part](FileOutcome::is_partial).
    Manual,
    /// Excluded or unreadable.
    Skipped,
}

/// A file before and after.
#[derive(Debug, Clone)]
pub struct Change {
    pub old_text: Arc<str>,
    pub new_text: Arc<str>,
    /// The file as it was read.
    pub old_bytes: Vec<u8>,
    /// `new_text` in the file's own encoding.
    pub new_bytes: Vec<u8>,
}

/// How far a stage has come, in files.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Progress {
    pub stage: Stage,
    pub done: usize,
    pub total: usize,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    Reading,
    Planning,
    /// The result is being checked under ARC. This stage can run more than once.
    Checking,
}

/// What the audit of a conversion found.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Comparison {
    /// How many functions and methods were compared.
    pub bodies: usize,
    /// By path and position.
    pub diagnostics: Vec<Report>,
}

/// Counts the files of each stage for the caller.
#[derive(Clone, Copy)]
pub(crate) struct Meter<'a>(pub(crate) &'a (dyn Fn(Progress) + Sync));

impl<'a> Meter<'a> {
    /// Gives what to call when one more file is done.
    pub(crate) fn stage(self, stage: Stage, total: usize) -> impl Fn() + Sync + 'a {
        let done = AtomicUsize::new(0);
        self.0(Progress { stage, done: 0, total });
        move || self.0(Progress { stage, done: done.fetch_add(1, Ordering::Relaxed) + 1, total })
    }
}
