//! Who owns what, across the whole project. It decides, and edits nothing.
//!
//! 1. [`operations`] finds the retains and releases, and [`build`] turns each body into a graph.
//! 2. [`track`] follows each pointer through its body, and gives [`Facts`] and a [`Summary`].
//! 3. Summaries feed the bodies that call them, until nothing changes.
//! 4. [`verdict`] weighs the facts about each ivar, global and field.
//! 5. [`travel`] pairs the counts that one body leaves over with the releases in others.
//! 6. [`lending`] finds the calls that keep an object, and those that leave a reference which does not own.

mod border;
mod build;
mod callees;
pub(crate) mod cocoa;
pub(crate) mod cxx;
mod declarations;
mod effects;
mod evidence;
mod facts;
mod graph;
mod idiom;
mod lending;
mod limits;
mod modes;
mod operations;
mod settle;
mod shortcuts;
mod storage;
mod track;
mod travel;
mod verdict;

use objc_arc_frontend::Database;
use objc_arc_frontend::diagnostics::Diagnostic;
use rayon::prelude::*;

pub(crate) use callees::Callees;
pub(crate) use cxx::Cxx;
pub(crate) use declarations::{Backed, Declarations, Declared, Site};
pub(crate) use effects::{Effects, Level};
pub(crate) use evidence::{Evidence, Ledgers};
pub(crate) use facts::{Facts, Move, Returns, Role, StoreFacts, Stored, Summary, Transfer, ValueFacts, bit};
pub(crate) use graph::{CallId, Callee, Graph, Source};
pub(crate) use modes::Management;
pub use modes::{Circumstances, analyze_in_own_mode, looks_manual};
pub(crate) use operations::{Action, Operation, OperationId, Operations, is_pool};
pub(crate) use storage::{Location, Slot, Storage};
pub(crate) use travel::{Fate, Spare, Travels};
pub(crate) use verdict::{Holding, Verdict};

use crate::program::{Program, Routine, RoutineId, SourceId, guarded};

/// Chains of calls that pass ownership on are short, and recursion must not go on for ever.
const MAX_ROUNDS: usize = 12;

/// All that is inferred. The lists run parallel to the program's routines, or to its sources.
pub(crate) struct Knowledge {
    pub(crate) graphs: Vec<Graph>,
    pub(crate) facts: Vec<Facts>,
    pub(crate) callees: Callees,
    pub(crate) management: Vec<Management>,
    pub(crate) declarations: Declarations,
    pub(crate) effects: Effects,
    pub(crate) evidence: Ledgers,
    pub(crate) travels: Travels,
    lending: lending::Lending,
    pub(crate) cxx: Cxx,
    pub(crate) failures: Vec<(SourceId, Diagnostic)>,
}

impl Knowledge {
    pub(crate) fn infer(db: &Database, program: &Program) -> Self {
        let initializers =
            program.routines.iter().filter(|routine| routine.is_init()).filter_map(Routine::name).collect();
        #[expect(clippy::result_large_err, reason = "it passes on the result of `guarded`")]
        let first = |routine: &Routine| {
            limits::admit(routine)?;
            guarded(routine.span.file, || {
                let mut graph = build::build(routine, &initializers);
                graph.steps.shrink_to_fit();
                graph.places.shrink_to_fit();
                let facts = track::track(routine, &graph, &[]);
                (graph, facts)
            })
        };
        let (mut graphs, mut facts, mut failures) = (Vec::new(), Vec::new(), Vec::new());
        for (routine, result) in
            program.routines.iter().zip(program.routines.par_iter().map(first).collect::<Vec<_>>())
        {
            let (graph, found) = result.unwrap_or_else(|failure| {
                failures.push((routine.source, failure));
                Default::default()
            });
            graphs.push(graph);
            facts.push(found);
        }
        let management = modes::classify(db, program, &facts);
        let (callees, declarations) =
            rayon::join(|| Callees::new(program, &graphs), || Declarations::new(program));
        propagate(program, &graphs, &callees, &management, &Cxx::default(), &mut facts);
        let mut cxx = Cxx::infer(program, &graphs, &management, &facts);
        if cxx.is_present {
            propagate(program, &graphs, &callees, &management, &cxx, &mut facts);
        }
        // Only tracking reads the steps, which take much memory.
        graphs.par_iter_mut().for_each(|graph| (graph.steps, graph.places) = Default::default());
        let evidence = Ledgers::new(program, &graphs, &facts, &callees, &management, &declarations);
        let effects = Effects::new(program, &graphs, &callees, &declarations, &evidence);
        cxx.find_lendings(program, &graphs, (&callees, &effects, &evidence), &mut facts);
        let (travels, lending) = Default::default();
        let known = Self {
            graphs,
            facts,
            callees,
            management,
            declarations,
            effects,
            evidence,
            travels,
            lending,
            cxx,
            failures,
        };
        let (travels, lending) =
            rayon::join(|| Travels::new(program, &known), || lending::Lending::new(program, &known));
        Self { travels, lending, ..known }
    }
}

/// Follows bodies again for as long as the summaries of what they call change.
fn propagate(
    program: &Program,
    graphs: &[Graph],
    callees: &Callees,
    management: &[Management],
    cxx: &Cxx,
    facts: &mut [Facts],
) {
    let mut used: Vec<Vec<Option<Summary>>> =
        graphs.iter().map(|graph| vec![None; graph.calls.len()]).collect();
    for _ in 0..MAX_ROUNDS {
        // ARC code keeps to the conventions, whatever its text seems to say.
        let speaks = |id: RoutineId| {
            management[program.routines[id].source].counts_by_hand() && !callees.is_bound_by_sdk(id)
        };
        let merged = callees.merge(|id| speaks(id).then(|| cxx.summary_of(id, facts[id].summary)));
        let changed = facts.par_iter_mut().zip(&mut used).enumerate().map(|(id, (facts, used))| {
            let now: Vec<Option<Summary>> = callees
                .targets_of(id)
                .iter()
                .enumerate()
                .map(|(call, target)| {
                    target.map_or_else(|| cxx.summary_at(&graphs[id], call), |target| merged[target])
                })
                .collect();
            let is_new = now != *used;
            if is_new
                && let Ok(found) = guarded(program.routines[id].span.file, || {
                    track::track(&program.routines[id], &graphs[id], &now)
                })
            {
                (*facts, *used) = (found, now);
            } else {
                facts.exhausted |= is_new;
            }
            is_new
        });
        if !changed.reduce(|| false, |a, b| a || b) {
            return;
        }
    }
}
