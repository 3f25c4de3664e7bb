//! Plans the conversion of a project to ARC, and audits one. Returns data and writes nothing.
//!
//! Data flows one way: `read` gives the files, `facts` what they do with counts, `decide` what each count
//! becomes, and `render` the new text, which `audit` compares with the facts. `pipeline` runs them in that order.

mod audit;
mod cocoa;
mod codes;
mod decide;
mod facts;
mod outcome;
mod pipeline;
mod read;
mod render;

use objc_arc_frontend::{Database, STACK_SIZE};
use objc_arc_project::Project;

pub use codes::{CODES, SITE_MARK, explain};
pub use facts::{Circumstances, analyze_in_own_mode, looks_manual};
pub use outcome::{Change, Comparison, FileKind, FileOutcome, Migration, Options, Progress, Stage, Status};

use facts::Facts;
use outcome::Meter;
use read::Program;

/// Plans the conversion of `project`, on all cores. `progress` is called from any of them.
pub fn migrate(project: &Project, options: &Options, progress: &(dyn Fn(Progress) + Sync)) -> Migration {
    with_facts(project, options, Meter(progress), |db, program, facts| {
        let settled = pipeline::settle(db, program, facts, options, Meter(progress));
        pipeline::migration(db, project, program, facts, settled)
    })
}

/// Compares the counts of `new`, which is ARC, with those of `old`, which is MRC.
pub fn audit(old: &Project, new: &Project, progress: &(dyn Fn(Progress) + Sync)) -> Comparison {
    with_facts(old, &Options::default(), Meter(progress), |db, program, facts| {
        pipeline::compare(db, audit::Old { program, facts }, new)
    })
}

fn with_facts<T: Send>(
    project: &Project,
    options: &Options,
    meter: Meter<'_>,
    work: impl Fn(&mut Database, &Program, &Facts) -> T + Sync,
) -> T {
    let run = || {
        let mut db = Database::default();
        for (path, text) in &options.unsaved {
            db.set_text(path, text.clone());
        }
        let program = Program::read(
            &db,
            project,
            &meter.stage(Stage::Reading, project.sources.len() + project.neighbours.len()),
        );
        let facts = Facts::new(&db, &program);
        let result = work(&mut db, &program, &facts);
        // Freeing all this takes a tenth of the time, and the caller need not wait for it.
        rayon::spawn(move || drop((facts, program, db)));
        result
    };
    match rayon::ThreadPoolBuilder::new().stack_size(STACK_SIZE).build() {
        Ok(pool) => pool.install(run),
        // Without room for such stacks, all but absurdly nested code still works.
        Err(_) => run(),
    }
}
