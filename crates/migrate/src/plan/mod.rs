//! Decides which files convert.
//!
//! Every MRC file is planned as if all would. A file whose plan has an error, or whose result does not
//! pass the check under ARC, is taken out, and the rest are planned again around it. Files only ever
//! leave the set, so this ends, with a set that builds beside those that were left.

mod assemble;
mod recheck;
mod report;
mod roster;

use fixedbitset::FixedBitSet;
use objc_arc_frontend::Database;
use objc_arc_frontend::diagnostics::{Diagnostic, Severity};
use objc_arc_frontend::source::FileId;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

pub(crate) use report::migration;
pub(crate) use roster::Roster;

use crate::ownership::{Knowledge, Management};
use crate::program::{Program, RoutineId, SourceId, breaks_tree, guarded};
use crate::rewrite::{self, Context, MacroUsers, Plan};
use crate::{Meter, Options, Stage};
use recheck::Checker;

/// The new text of each file that changes.
pub(crate) type Texts = FxHashMap<FileId, String>;

pub(crate) struct Settled {
    /// The plan of each source that converts.
    plans: Vec<Option<Plan>>,
    /// Why each of the others does not. It is empty for a source that needs no conversion.
    blockers: Vec<Vec<Diagnostic>>,
    texts: Texts,
}

/// The latest plans, and what they rest on.
#[derive(Default)]
struct Round {
    plans: Vec<Option<Plan>>,
    arc: Vec<bool>,
    /// For each source, the entries of `arc` that its planning looked at.
    asked: Vec<FixedBitSet>,
}

struct Planner<'a> {
    program: &'a Program,
    knowledge: &'a Knowledge,
    macros: MacroUsers,
    progress: Meter<'a>,
}

pub(crate) fn settle<'a>(
    db: &mut Database,
    program: &'a Program,
    knowledge: &'a Knowledge,
    options: &Options,
    progress: Meter<'a>,
) -> Settled {
    let planner = Planner { program, knowledge, macros: MacroUsers::new(program), progress };
    let mut blockers: Vec<Vec<Diagnostic>> =
        (0..program.sources.len()).map(|source| planner.unreadable(source)).collect();
    let mut checker = Checker::new(program);
    let mut round = Round::default();
    let mut settled = loop {
        round = planner.plan_all(round, |source| blockers[source].is_empty());
        let Round { plans, arc, .. } = &round;
        let errors = |plan: &Plan| {
            plan.diagnostics
                .iter()
                .filter(|found| found.severity == Severity::Error)
                .cloned()
                .collect::<Vec<_>>()
        };
        let mut found: Vec<(SourceId, Diagnostic)> = plans
            .iter()
            .enumerate()
            .flat_map(|(source, plan)| plan.iter().flat_map(errors).map(move |error| (source, error)))
            .collect();
        if found.is_empty() {
            found = match assemble::texts(program, &planner.macros, plans, arc, Vec::new()) {
                Ok(texts) => match checker.check(db, &texts, plans, arc, progress) {
                    failures if failures.is_empty() => break Settled { plans: round.plans, blockers, texts },
                    failures => failures,
                },
                Err(conflicts) => conflicts,
            };
        }
        found.into_iter().for_each(|(source, error)| blockers[source].push(error));
    };
    checker.restore(db);
    if options.partial {
        let Round { plans, arc, .. } =
            planner.plan_all(Round::default(), |source| planner.unreadable(source).is_empty());
        let marks = settled
            .blockers
            .iter()
            .enumerate()
            .filter(|(source, _)| plans[*source].is_some())
            .flat_map(|(_, errors)| errors);
        let marks = marks.filter_map(|error| assemble::mark(program, error)).collect();
        if let Ok(texts) = assemble::texts(program, &planner.macros, &plans, &arc, marks) {
            settled.texts = texts;
        }
    }
    settled
}

impl Planner<'_> {
    fn needs_conversion(&self, source: SourceId) -> bool {
        self.program.sources[source].asked && self.knowledge.management[source] == Management::Mrc
    }

    /// What keeps a source from being understood well enough to plan.
    fn unreadable(&self, source: SourceId) -> Vec<Diagnostic> {
        let file = &self.program.sources[source];
        let syntax = file
            .views
            .iter()
            .take(1)
            .flat_map(|view| view.analysis.syntax_diagnostics())
            .filter(|found| breaks_tree(found));
        let failures = self
            .knowledge
            .failures
            .iter()
            .filter(|(failed, _)| *failed == source)
            .map(|(_, failure)| failure);
        file.failure.iter().chain(syntax).chain(failures).filter(|_| file.asked).cloned().collect()
    }

    /// Keeps the plans of the `earlier` round that no change concerns.
    fn plan_all(&self, mut earlier: Round, is_free: impl Fn(SourceId) -> bool) -> Round {
        let chosen: Vec<bool> = (0..self.program.sources.len())
            .map(|source| self.needs_conversion(source) && is_free(source))
            .collect();
        let arc: Vec<bool> = chosen
            .iter()
            .zip(&self.knowledge.management)
            .map(|(chosen, management)| *chosen || *management != Management::Mrc)
            .collect();
        let done = self.progress.stage(Stage::Planning, chosen.iter().filter(|chosen| **chosen).count());
        let plan = |source: SourceId| {
            let roster = Roster::new(&arc);
            let cx = Context {
                program: self.program,
                knowledge: self.knowledge,
                macros: &self.macros,
                arc: &roster,
                source,
            };
            let plan =
                guarded(self.program.sources[source].file, || rewrite::plan(cx, &self.routines(source)));
            (Some(plan.unwrap_or_else(Plan::failed)), roster.into_asked())
        };
        let changed: FixedBitSet =
            (0..earlier.arc.len()).filter(|&source| earlier.arc[source] != arc[source]).collect();
        earlier.plans.resize_with(arc.len(), || None);
        earlier.asked.resize_with(arc.len(), FixedBitSet::new);
        let renew = |(source, (old, asked)): (SourceId, (Option<Plan>, FixedBitSet))| {
            if !chosen[source] {
                return (None, FixedBitSet::new());
            }
            let planned =
                if old.is_some() && asked.is_disjoint(&changed) { (old, asked) } else { plan(source) };
            done();
            planned
        };
        let (plans, asked) = earlier.plans.into_par_iter().zip(earlier.asked).enumerate().map(renew).unzip();
        Round { plans, arc, asked }
    }

    /// The source's own bodies, and those of the headers that it reads.
    fn routines(&self, source: SourceId) -> Vec<RoutineId> {
        let mut files: Vec<FileId> = self.program.sources[source]
            .views
            .iter()
            .flat_map(|view| view.analysis.project_files())
            .copied()
            .collect();
        files.sort_unstable();
        files.dedup();
        // What a header holds for C++ alone is not for a file of Objective-C to convert.
        let is_cxx = self.program.sources[source].is_cxx();
        let all = files.into_iter().flat_map(|file| self.program.routines_in(file)).copied();
        all.filter(|&id| is_cxx || !self.program.routines[id].is_cxx()).collect()
    }
}
