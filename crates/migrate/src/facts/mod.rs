//! What the code does with counts, across the whole project. Nothing here knows what ARC will do.
//!
//! 1. [`build`] turns each body into a graph of events, and [`track`] follows each pointer through it.
//! 2. [`solve`] finds the [`conventions`] of calls and the places that own, and follows bodies again for them.
//! 3. [`ledger`] links the two ends of each count, and lists the ends that are loose.
//! 4. [`flow`] tells where objects go. On it rest [`effects`], which says whose death shows, and [`leaks`],
//!    which says what may depend on a loose end.
//! 5. [`evidence`] gathers what is done with each place, and [`escape`] what calls do with their arguments.

mod build;
mod c_places;
mod callees;
mod conventions;
pub(crate) mod cxx;
mod deaths;
mod effects;
mod escape;
mod evidence;
mod flow;
mod graph;
mod leaks;
mod ledger;
mod limits;
mod modes;
mod outlets;
mod paths;
mod shortcuts;
mod solve;
mod track;

use objc_arc_frontend::diagnostics::Diagnostic;
use objc_arc_frontend::{Database, Symbol};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use callees::Callees;
pub(crate) use conventions::Convention;
pub(crate) use effects::{Effect, Effects, Level};
pub(crate) use evidence::{Evidence, Places};
pub(crate) use graph::{Call, CallId, Callee, Graph, RECEIVER, Source, bit};
pub(crate) use ledger::{Account, Books, Loose, PlaceRelease};
pub(crate) use modes::Management;
pub use modes::{Circumstances, analyze_in_own_mode, looks_manual};
pub(crate) use paths::{End, Ending, Home, Paths, Value, ValueId};
pub(crate) use solve::Owning;
pub(crate) use track::MAX_C_COUNT;
use track::track;

use crate::read::{Program, Routine, RoutineId, SourceId, Storage, guarded};

/// The lists run parallel to the program's routines, or to its sources.
#[derive(Default)]
pub(crate) struct Facts {
    pub(crate) graphs: Vec<Graph>,
    pub(crate) paths: Vec<Paths>,
    pub(crate) accounts: Vec<Account>,
    /// What really passes between each routine and its callers.
    pub(crate) conventions: Vec<Convention>,
    pub(crate) callees: Callees,
    pub(crate) management: Vec<Management>,
    /// The places that hold a count of their object.
    pub(crate) owning: FxHashMap<Storage, Owning>,
    outlets: FxHashSet<Storage>,
    c_places: FxHashMap<Storage, c_places::Counted>,
    pub(crate) places: Places,
    pub(crate) effects: Effects,
    pub(crate) cxx: cxx::Cxx,
    pub(crate) failures: Vec<(SourceId, Diagnostic)>,
    flow: flow::Flow,
    escapes: escape::Escapes,
    claims: leaks::Claims,
    /// Methods that are named like an initializer and are none.
    pub(crate) false_initializers: FxHashSet<RoutineId>,
    names: build::Names,
}

impl Facts {
    pub(crate) fn new(db: &Database, program: &Program) -> Self {
        let mut facts = Self::solve(program, |paths| modes::classify(db, program, paths));
        while let Some(modes) = modes::revise(program, &facts) {
            facts = Self::solve(program, |_| modes);
        }
        facts
    }

    fn solve(program: &Program, classify: impl FnOnce(&[Paths]) -> Vec<Management>) -> Self {
        let mut facts = Self { names: build::Names::new(program), ..Self::default() };
        let followed: Vec<_> =
            program.routines.par_iter().map(|routine| facts.follow(routine).map_err(Box::new)).collect();
        for (routine, result) in program.routines.iter().zip(followed) {
            let (graph, paths) = result.unwrap_or_else(|failure| {
                facts.failures.push((routine.source, *failure));
                let operations = vec![paths::OperationFacts::default(); routine.operations.len()];
                (Graph::default(), Paths { operations, ..Paths::default() })
            });
            facts.graphs.push(graph);
            facts.paths.push(paths);
            facts.conventions.push(Convention::declared(routine));
        }
        facts.management = classify(&facts.paths);
        (facts.callees, facts.cxx) =
            rayon::join(|| Callees::new(program, &facts.graphs), || cxx::Cxx::new(program));
        facts.c_places = c_places::find(program, &facts.graphs);
        solve::Solver::new(program, &mut facts).solve();
        // Only tracking reads the steps, which take much memory.
        facts.graphs.par_iter_mut().for_each(|graph| (graph.steps, graph.places) = Default::default());
        (facts.accounts, facts.flow) = rayon::join(
            || facts.all_accounts(program),
            || flow::Flow::new(program, &facts.graphs, &facts.callees),
        );
        facts.flow.hubs = flow::hubs::find(program, &facts.flow);
        (facts.places, facts.effects) =
            rayon::join(|| Places::new(program, &facts), || Effects::new(program, &facts));
        facts.cxx.containers.find_borrowers(program, &facts.effects);
        (facts.escapes, facts.claims) =
            rayon::join(|| escape::Escapes::new(program, &facts), || leaks::Claims::new(program, &facts));
        facts
    }

    /// Follows one body, whose calls are taken to keep to their declarations.
    #[expect(clippy::result_large_err, reason = "it passes on the result of `guarded`")]
    pub(crate) fn follow(&self, routine: &Routine) -> Result<(Graph, Paths), Diagnostic> {
        limits::admit(routine)?;
        guarded(routine.span.file, || {
            let mut graph = build::build(routine, &self.names);
            graph.steps.shrink_to_fit();
            graph.places.shrink_to_fit();
            let paths = track(routine, &graph, Convention::declared(routine), &[]);
            (graph, paths)
        })
    }

    fn all_accounts(&self, program: &Program) -> Vec<Account> {
        (0..self.paths.len())
            .into_par_iter()
            .map(|id| self.with_books(program, id, |books| books.account()))
            .collect()
    }

    /// A body that a call names, directly or as in `performSelector:@selector(newMoon)`.
    pub(crate) fn named_callee(&self, id: RoutineId, call: CallId) -> Option<RoutineId> {
        let found = &self.graphs[id].calls[call];
        match found.callee == Callee::Dynamic && found.gives_ownership {
            true => self.callees.bodies(self.callees.reached(id, call)?.0).first().copied(),
            false => self.callees.of(id, call).first().copied(),
        }
    }

    /// The convention of that body, if it is not the declared one.
    pub(crate) fn broken_convention(
        &self,
        program: &Program,
        id: RoutineId,
        call: CallId,
    ) -> Option<Convention> {
        let callee = self.named_callee(id, call)?;
        Some(self.conventions[callee]).filter(|&own| own != Convention::declared(&program.routines[callee]))
    }

    pub(crate) fn owns(&self, program: &Program, storage: Storage) -> bool {
        self.owning.contains_key(&program.declarations.resolve(storage))
    }

    /// Whether the class makes its instances immortal by overriding `release`.
    pub(crate) fn is_immortal(&self, program: &Program, class: Symbol) -> bool {
        let overrides = |&class: &Symbol| {
            !self.callees.methods(objc_arc_frontend::sym::RELEASE, Some(class), false).is_empty()
        };
        program.classes.lineage(class).iter().any(overrides)
    }
}
