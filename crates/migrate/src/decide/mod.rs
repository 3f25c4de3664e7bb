//! Decides what each count, place and signature becomes under ARC. It touches no text.
//!
//! [`groups`] settles, for the whole project, which counts ARC manages and which are kept, and [`places`] what
//! each ivar, global and field is. From that, [`source`] fills the [`table`] of one source.

mod block_variables;
mod bodies;
mod borrows;
mod bridges;
mod collector;
mod counts;
mod cxx;
mod dealloc;
mod declarations;
mod dispatch;
mod groups;
mod hazards;
mod hoisting;
mod jumps;
mod keepers;
mod lifetimes;
mod lingering;
mod liveness;
mod locals;
mod out_parameters;
mod overrides;
mod parameters;
mod place_releases;
mod places;
mod plain_memory;
mod pointees;
mod pointers;
mod pools;
mod recasts;
mod roster;
mod scopes;
mod signatures;
mod substitutes;
pub(crate) mod table;
mod temporaries;
mod undeclared;
mod warnings;

pub(crate) use groups::{Groups, Index};
pub(crate) use roster::Roster;

use crate::facts::Facts;
use crate::read::{Program, RoutineId, SourceId};
use table::Decisions;

/// What every decision can consult.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub(crate) program: &'a Program,
    pub(crate) facts: &'a Facts,
    pub(crate) groups: &'a Groups,
    /// Whether each source will be compiled as ARC after this run.
    pub(crate) arc: &'a Roster<'a>,
    /// The source that is being decided.
    pub(crate) source: SourceId,
}

/// `routines` are the source's own, and those of the headers that it reads.
pub(crate) fn source<'a>(cx: Context<'a>, routines: &[RoutineId]) -> Decisions<'a> {
    let mut all = Decisions::default();
    for &id in routines {
        let routine = &cx.program.routines[id];
        if cx.program.is_mrc_only(routine.span)
            || overrides::decide(cx, id, &mut all)
            || collector::remove_finalize(cx, id, &mut all)
        {
            continue;
        }
        let (mut body, extras) = bodies::decide(cx, id);
        if routine.dead.is_none() {
            body.diagnostics.retain(|diagnostic| !cx.program.is_mrc_only(diagnostic.at));
            all.needs_arc_exceptions |= extras.needs_arc_exceptions;
            signatures::decide(cx, id, &extras.parameters, &mut all);
        }
        all.bodies.push(body);
    }
    declarations::decide(cx, routines, &mut all);
    pointees::decide_results(cx, &mut all);
    pools::decide_declarations(cx, &mut all);
    undeclared::decide(cx, routines, &mut all);
    signatures::disown_getters(cx, &mut all);
    collector::decide(cx, routines, &mut all);
    cxx::decide_source(cx, routines, &mut all);
    all
}
