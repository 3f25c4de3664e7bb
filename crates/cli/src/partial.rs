//! Knows the files that an earlier `--partial` converted in part.
//!
//! Such a file still sends what ARC forbids, and so reads as MRC. But its other retains and releases are
//! gone: without ARC it would build, and then leak or crash.

use std::path::Path;

use objc_arc_frontend::diagnostics::{Report, Severity};
use objc_arc_migrate::{FileOutcome, Migration, SITE_MARK, Status};
use objc_arc_project::Fate;

pub(crate) fn is_in_marked_file(report: &Report) -> bool {
    report.at.text.contains(SITE_MARK)
}

/// Whether this run or an earlier one converts the file in part.
pub(crate) fn is_begun(file: &FileOutcome, migration: &Migration) -> bool {
    let is_own = |report: &&Report| report.severity == Severity::Error && report.at.path == file.path;
    file.status == Status::Manual
        && (file.is_partial || migration.diagnostics.iter().find(is_own).is_some_and(is_in_marked_file))
}

/// As [`Migration::fates`], but a file that was begun earlier keeps ARC.
pub(crate) fn fates(migration: &Migration) -> Vec<(&Path, Fate<'_>)> {
    let fates = migration.files.iter().filter_map(|file| {
        let fate = match file.fate()? {
            Fate::Manual if is_begun(file, migration) => {
                Fate::Valid { needs_arc_exceptions: file.needs_arc_exceptions }
            }
            fate => fate,
        };
        Some((&*file.path, fate))
    });
    fates.collect()
}
