//! Runs the stages in order, and settles which files convert.
//!
//! Every MRC file is decided as if all would convert. A body whose result fails the audit has all its counts
//! kept, and one whose new scopes or locals do not fit does without. A file with an error, or that fails the check again, is taken out. Only the files that either concerns
//! are decided again. Nothing is ever taken back, so this ends, with a set that builds beside those that were left.

mod comparison;
mod recheck;
mod report;

use fixedbitset::FixedBitSet;
use objc_arc_frontend::Database;
use objc_arc_frontend::diagnostics::{Diagnostic, Severity};
use objc_arc_frontend::source::FileId;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

pub(crate) use comparison::compare;
pub(crate) use report::migration;

use crate::audit::Old;
use crate::codes::{self, SITE_MARK};
use crate::decide::{self, Context, Groups, Index, Roster};
use crate::facts::{Facts, Management};
use crate::outcome::{Meter, Options, Stage};
use crate::read::{Program, RoutineId, SourceId, breaks_tree, guarded};
use crate::render::assemble::{self, Texts};
use crate::render::{self, Plan};
use recheck::{Checker, Failure};

pub(crate) struct Settled {
    /// The plan of each source that converts.
    plans: Vec<Option<Plan>>,
    /// Why each of the others does not. It is empty for a source that needs no conversion.
    blockers: Vec<Vec<Diagnostic>>,
    /// The sources whose plans `Options::partial` applies, whatever blocks them.
    forced: Vec<SourceId>,
    texts: Texts,
}

/// The latest plans, and what they rest on.
#[derive(Default)]
struct Round {
    plans: Vec<Option<Plan>>,
    arc: Vec<bool>,
    groups: Groups,
    /// For each source, the entries of `arc` that its decisions looked at.
    asked: Vec<FixedBitSet>,
}

struct Planner<'a> {
    program: &'a Program,
    facts: &'a Facts,
    index: Index,
    /// The bodies that have failed the audit.
    distrusted: FxHashSet<RoutineId>,
    /// Those whose new scopes or locals did not fit.
    plain: FxHashSet<RoutineId>,
    progress: Meter<'a>,
}

fn errors(plans: &[Option<Plan>]) -> Vec<Failure> {
    let all = plans.iter().enumerate().flat_map(|(source, plan)| {
        plan.iter().flat_map(|plan| &plan.diagnostics).map(move |found| (source, found))
    });
    all.filter(|(_, found)| found.severity == Severity::Error)
        .map(|(source, error)| Failure::from((source, error.clone())))
        .collect()
}

pub(crate) fn settle<'a>(
    db: &mut Database,
    program: &'a Program,
    facts: &'a Facts,
    options: &Options,
    progress: Meter<'a>,
) -> Settled {
    let mut planner = Planner {
        program,
        facts,
        index: Index::new(program, facts),
        distrusted: FxHashSet::default(),
        plain: FxHashSet::default(),
        progress,
    };
    let mut blockers: Vec<Vec<Diagnostic>> =
        (0..program.sources.len()).map(|source| planner.unreadable(source)).collect();
    let (mut checker, mut round) = (Checker::new(Old { program, facts }), Round::default());
    let mut settled = loop {
        round = planner.plan_all(round, |source| blockers[source].is_empty());
        let Round { plans, arc, .. } = &round;
        let mut failures = errors(plans);
        if failures.is_empty() {
            failures = match assemble::texts(program, plans, arc, Vec::new()) {
                Ok(texts) => match checker.check(db, &texts, plans, arc, progress) {
                    failures if failures.is_empty() => {
                        break Settled { plans: round.plans, blockers, forced: Vec::new(), texts };
                    }
                    failures => failures,
                },
                Err(conflicts) => conflicts.into_iter().map(Failure::from).collect(),
            };
        }
        planner
            .fall_back(failures, plans)
            .into_iter()
            .for_each(|failure| blockers[failure.source].push(failure.error));
    };
    checker.restore(db);
    if options.partial {
        // A half-converted source has lost its releases, so reading it as MRC again would find leaks to keep.
        let is_begun = |source: SourceId| program.text(program.sources[source].file).contains(SITE_MARK);
        let Round { plans, arc, .. } = planner
            .plan_all(Round::default(), |source| planner.unreadable(source).is_empty() && !is_begun(source));
        let marks = settled
            .blockers
            .iter()
            .enumerate()
            .filter(|(source, _)| plans[*source].is_some())
            .flat_map(|(_, errors)| errors);
        let marks = marks.filter_map(|error| assemble::mark(program, error)).collect();
        if let Ok(texts) = assemble::texts(program, &plans, &arc, marks) {
            settled.texts = texts;
            settled.forced = (0..plans.len()).filter(|&source| plans[source].is_some()).collect();
        }
    }
    settled
}

impl Planner<'_> {
    fn needs_conversion(&self, source: SourceId) -> bool {
        self.program.sources[source].asked && self.facts.management[source] == Management::Mrc
    }

    /// Has the bodies that failed decided more cautiously. Gives the failures for which nothing is left to try.
    fn fall_back(&mut self, mut failures: Vec<Failure>, plans: &[Option<Plan>]) -> Vec<Failure> {
        let (program, mut distrusted, mut plain) = (self.program, Vec::new(), Vec::new());
        failures.retain(|failure| {
            if let Some(id) = failure.body.filter(|id| !self.distrusted.contains(id)) {
                distrusted.push(id);
                return false;
            }
            let holds_it = |id: &RoutineId| program.routines[*id].span.contains(failure.error.at);
            let readings = || program.routines_in(failure.error.at.file).iter().copied().filter(holds_it);
            let is_untried = plans[failure.source]
                .iter()
                .flat_map(|plan| &plan.elaborate)
                .any(|id| holds_it(id) && !self.plain.contains(id));
            plain.extend(readings().filter(|_| is_untried));
            // Configurations that disagree on a count agree once each keeps them all.
            let disagrees = !is_untried
                && failure.error.code == codes::NOT_EDITABLE
                && readings().nth(1).is_some()
                && readings().any(|id| !self.distrusted.contains(&id));
            distrusted.extend(readings().filter(|_| disagrees));
            !is_untried && !disagrees
        });
        self.distrusted.extend(distrusted);
        self.plain.extend(plain);
        failures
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
        let failures =
            self.facts.failures.iter().filter(|(failed, _)| *failed == source).map(|(_, failure)| failure);
        file.failure.iter().chain(syntax).chain(failures).filter(|_| file.asked).cloned().collect()
    }

    /// Keeps the plans of the `earlier` round that no change concerns.
    fn plan_all(&self, mut earlier: Round, is_free: impl Fn(SourceId) -> bool) -> Round {
        let (program, facts) = (self.program, self.facts);
        let chosen: Vec<bool> = (0..program.sources.len())
            .map(|source| self.needs_conversion(source) && is_free(source))
            .collect();
        let arc: Vec<bool> = chosen
            .iter()
            .zip(&facts.management)
            .map(|(chosen, management)| *chosen || *management != Management::Mrc)
            .collect();
        let mut groups = Groups::new(program, facts, &self.index, &arc, &self.distrusted);
        groups.plain.clone_from(&self.plain);
        let done = self.progress.stage(Stage::Planning, chosen.iter().filter(|chosen| **chosen).count());
        let plan = |source: SourceId| {
            let roster = Roster::new(&arc);
            let cx = Context { program, facts, groups: &groups, arc: &roster, source };
            let plan = guarded(program.sources[source].file, || {
                render::source(program, source, &decide::source(cx, &self.routines(source)))
            });
            (Some(plan.unwrap_or_else(Plan::failed)), roster.into_asked())
        };
        let changed: FixedBitSet =
            (0..earlier.arc.len()).filter(|&source| earlier.arc[source] != arc[source]).collect();
        let regrouped = groups.concerned(&earlier.groups, program);
        earlier.plans.resize_with(arc.len(), || None);
        earlier.asked.resize_with(arc.len(), FixedBitSet::new);
        let renew = |(source, (old, asked)): (SourceId, (Option<Plan>, FixedBitSet))| {
            if !chosen[source] {
                return (None, FixedBitSet::new());
            }
            let planned = if old.is_some() && asked.is_disjoint(&changed) && !regrouped.contains(&source) {
                (old, asked)
            } else {
                plan(source)
            };
            done();
            planned
        };
        let (plans, asked) = earlier.plans.into_par_iter().zip(earlier.asked).enumerate().map(renew).unzip();
        Round { plans, arc, groups, asked }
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
