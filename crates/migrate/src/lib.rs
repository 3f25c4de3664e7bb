//! Plans the conversion of a project to ARC. Returns data and writes nothing.

mod outcome;

use objc_arc_project::Project;

pub use outcome::{Change, FileKind, FileOutcome, Migration, Options, Progress, Stage, Status};

/// Reports every source of `project` as skipped.
pub fn migrate(project: &Project, _options: &Options, _progress: &(dyn Fn(Progress) + Sync)) -> Migration {
    let sources = project.sources.iter().map(|source| &source.path);
    let paths = sources.chain(project.skipped.iter().map(|file| &file.path));
    let files = paths.map(|path| FileOutcome::new(path.clone(), FileKind::Source, Status::Skipped)).collect();
    Migration { files, diagnostics: Vec::new() }
}
