//! Plans the conversion of a project to ARC. Returns data and writes nothing.
//!
//! `program` reads the files, `ownership` infers who owns what, `rewrite` says it in ARC's words as
//! `edit`s, and `plan` settles which files can convert and checks the result.

mod codes;
mod edit;
mod outcome;
mod ownership;
mod plan;
mod program;
mod rewrite;

use std::sync::atomic::{AtomicUsize, Ordering};

use objc_arc_frontend::{Database, STACK_SIZE};
use objc_arc_project::Project;

pub use codes::{CODES, explain};
pub use outcome::{Change, FileKind, FileOutcome, Migration, Options, Progress, Stage, Status};
pub use ownership::{Circumstances, analyze_in_own_mode, looks_manual};

use ownership::Knowledge;
use program::Program;

/// Plans the conversion of `project`, on all cores. `progress` is called from any of them.
pub fn migrate(project: &Project, options: &Options, progress: &(dyn Fn(Progress) + Sync)) -> Migration {
    let run = || {
        let (mut db, meter) = (Database::default(), Meter(progress));
        for (path, text) in &options.unsaved {
            db.set_text(path, text.clone());
        }
        let program = Program::read(
            &db,
            project,
            &meter.stage(Stage::Reading, project.sources.len() + project.neighbours.len()),
        );
        let knowledge = Knowledge::infer(&db, &program);
        let settled = plan::settle(&mut db, &program, &knowledge, options, meter);
        let migration = plan::migration(&db, project, &program, &knowledge, settled);
        // Freeing all this takes a tenth of the time, and the caller need not wait for it.
        rayon::spawn(move || drop((knowledge, program, db)));
        migration
    };
    match rayon::ThreadPoolBuilder::new().stack_size(STACK_SIZE).build() {
        Ok(pool) => pool.install(run),
        // Without room for such stacks, all but absurdly nested code still works.
        Err(_) => run(),
    }
}

/// Counts the files of each stage for the caller.
#[derive(Clone, Copy)]
struct Meter<'a>(&'a (dyn Fn(Progress) + Sync));

impl<'a> Meter<'a> {
    /// Gives what to call when one more file is done.
    fn stage(self, stage: Stage, total: usize) -> impl Fn() + Sync + 'a {
        let done = AtomicUsize::new(0);
        self.0(Progress { stage, done: 0, total });
        move || self.0(Progress { stage, done: done.fetch_add(1, Ordering::Relaxed) + 1, total })
    }
}
