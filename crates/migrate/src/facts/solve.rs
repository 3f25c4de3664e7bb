//! Follows every body until the conventions of all families, and the places that own, no longer change.

use objc_arc_frontend::arc::Family;
use objc_arc_frontend::sema::Variable;
use objc_arc_frontend::sym;
use objc_arc_frontend::syntax::{ExprId, ExprKind};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::conventions::{Clause, Terms, Testimony, names_ownership, unresolved_names};
use super::ledger::Books;
use super::paths::{Home, StoreFacts};
use super::{CallId, Convention, End, Facts, Management, Source, outlets, track};
use crate::read::{Location, Program, RoutineId, Slot, Storage, guarded};

/// Why a place is taken to own its object.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Owning {
    Released(RoutineId, ExprId),
    Given(RoutineId, ExprId),
    SetterRetains,
}

impl Facts {
    pub(crate) fn with_books<T>(
        &self,
        program: &Program,
        id: RoutineId,
        work: impl FnOnce(Books<'_>) -> T,
    ) -> T {
        let own = self.conventions[id];
        let owns = |location: Location| match location {
            Location::Out(index) => Some(own.manages_out() & super::bit(index) != 0),
            Location::Stored(storage) if self.owning.contains_key(&storage) => {
                program.declarations.get(storage).map(|_| true)
            }
            Location::Stored(Storage { slot: Slot::Property { .. }, .. }) | Location::Variable(_) => {
                Some(false)
            }
            Location::Stored(storage) => program.declarations.get(storage).map(|_| false),
            Location::Opaque => None,
        };
        let is_outlet = |location: Location| matches!(location, Location::Stored(storage) if self.outlets.contains(&storage));
        let is_element = |call: CallId| self.cxx.reads_owned(&self.graphs[id], call);
        let (routine, paths) = (&program.routines[id], &self.paths[id]);
        work(Books {
            program,
            routine,
            paths,
            own,
            owns: &owns,
            is_outlet: &is_outlet,
            is_element: &is_element,
            c_places: &self.c_places,
        })
    }

    /// Whether the text of a routine shows who owns what. ARC code keeps to its declarations.
    pub(crate) fn counts_by_hand(&self, program: &Program, id: RoutineId) -> bool {
        let routine = &program.routines[id];
        routine.dead.is_none() && self.management[routine.source].counts_by_hand()
    }
}

pub(super) struct Solver<'a> {
    program: &'a Program,
    facts: &'a mut Facts,
    terms: Vec<Terms>,
    testimonies: Vec<Testimony>,
}

impl<'a> Solver<'a> {
    pub(super) fn new(program: &'a Program, facts: &'a mut Facts) -> Self {
        let terms = vec![Terms::default(); facts.callees.families().len()];
        let retaining = program.declarations.iter().filter(|(_, declared)| declared.has_setter(true));
        facts.owning.extend(retaining.map(|(storage, _)| (storage, Owning::SetterRetains)));
        Self { program, facts, terms, testimonies: Vec::new() }
    }

    pub(super) fn solve(mut self) {
        self.find_false_initializers();
        outlets::find(self.program, self.facts);
        self.solve_counts();
        if self.facts.cxx.is_present {
            self.facts.accounts = self.facts.all_accounts(self.program);
            self.facts.cxx.containers = super::cxx::Containers::new(self.program, self.facts);
            let users = (0..self.facts.graphs.len()).filter(|&id| !self.facts.graphs[id].accesses.is_empty());
            self.follow_again(users.collect());
            self.solve_counts();
        }
        self.find_fresh_results();
    }

    /// Such a method gives something else than `self` with no count, or serves ordinary methods as a helper.
    fn find_false_initializers(&mut self) {
        let (program, facts) = (self.program, &*self.facts);
        let is_false = |&id: &RoutineId| {
            let routine = &program.routines[id];
            let is_helper = |(caller, call): (RoutineId, CallId)| {
                let (caller, expr) = (&program.routines[caller], facts.graphs[caller].calls[call].expr);
                !caller.is_init()
                    && matches!(caller.tree()[expr].kind, ExprKind::Message { receiver, .. } if caller.is_self(receiver))
            };
            let gives_other = || {
                facts
                    .with_books(program, id, |books| books.account())
                    .loose
                    .iter()
                    .any(|loose| matches!(loose.end, End::Return(_)))
                    && routine.returned().all(|value| !routine.is_self(value))
                    && !routine.operations.iter().any(|(_, each)| routine.is_self(each.operand))
            };
            routine
                .types()
                .method()
                .is_some_and(|method| method.family == Some(Family::Init) && method.selector != sym::INIT)
                && facts.counts_by_hand(program, id)
                && !facts.callees.overrides_sdk(id)
                && !routine.delegates_init()
                && (gives_other() || facts.callees.callers(id).any(is_helper))
        };
        // Overrides share their declarations, so one true initializer among them makes all so.
        let is_with_family = |id: &RoutineId| is_false(id) && facts.callees.family(*id).iter().all(is_false);
        let found: Vec<RoutineId> = (0..program.routines.len()).filter(is_with_family).collect();
        let mut concerned: Vec<RoutineId> =
            found.iter().flat_map(|&id| facts.callees.callers(id)).map(|(caller, _)| caller).collect();
        concerned.extend(&found);
        for id in found {
            self.facts.conventions[id] = Convention::default();
            self.facts.false_initializers.insert(id);
        }
        self.follow_again(concerned);
    }

    fn solve_counts(&mut self) {
        self.find_owners();
        loop {
            self.solve_conventions();
            if !self.find_owners() {
                return;
            }
        }
    }

    fn testimony(&self, id: RoutineId) -> Testimony {
        let speaks = self.facts.counts_by_hand(self.program, id);
        if speaks { self.facts.with_books(self.program, id, Testimony::of) } else { Testimony::default() }
    }

    fn solve_conventions(&mut self) {
        self.testimonies = (0..self.facts.paths.len()).into_par_iter().map(|id| self.testimony(id)).collect();
        let mut heard: Vec<RoutineId> = (0..self.testimonies.len()).collect();
        // The families that have a clause, and whose bodies or callers have changed since it was tried.
        let mut untried: FxHashSet<usize> =
            (0..self.terms.len()).filter(|&each| !self.terms[each].clauses.is_empty()).collect();
        let (program, unresolved) = (self.program, unresolved_names(self.program));
        loop {
            let callees = &self.facts.callees;
            let mut changed: Vec<usize> = Vec::new();
            for &id in &heard {
                let family = callees.family_of(id);
                for &clause in &self.testimonies[id].shown {
                    let terms = &mut self.terms[family];
                    let members = &callees.families()[family];
                    if !terms.propose(clause) {
                        continue;
                    }
                    let declared = |member: RoutineId| Convention::declared(&program.routines[member]);
                    let agrees = |&member: &RoutineId| {
                        declared(member) == declared(id)
                            && self.facts.can_declare(program, &unresolved, member, clause)
                    };
                    match members.iter().all(agrees) {
                        true => changed.push(family),
                        false => terms.withdrawn.extend(terms.clauses.pop()),
                    }
                }
                let related = callees.families_called_by(id).chain([family]);
                untried.extend(related.filter(|&each| !self.terms[each].clauses.is_empty()));
            }
            if changed.is_empty() {
                changed = untried.drain().collect();
                changed.retain(|&family| self.withdraw(family));
            }
            if changed.is_empty() {
                return;
            }
            heard = self.announce(changed);
        }
    }

    /// Whether some clause of the family does not hold.
    fn withdraw(&mut self, family: usize) -> bool {
        let members = &self.facts.callees.families()[family];
        let fails = |clause: &Clause| {
            members.iter().any(|&id| self.testimonies[id].denied.contains(clause))
                || !self.is_relied_on(members, *clause)
        };
        let failed: Vec<Clause> = self.terms[family].clauses.iter().copied().filter(fails).collect();
        self.terms[family].clauses.retain(|clause| !failed.contains(clause));
        self.terms[family].withdrawn.extend(&failed);
        !failed.is_empty()
    }

    /// A callback that releases its argument does not consume it: whoever calls it knows nothing of that.
    fn is_relied_on(&self, members: &[RoutineId], clause: Clause) -> bool {
        let (program, facts) = (self.program, &*self.facts);
        let (first, mut callers) =
            (&program.routines[members[0]], facts.callees.callers_of_family(members[0]).peekable());
        match clause {
            Clause::Result if Convention::declared(first).returns_retained => true,
            Clause::Result => {
                callers.peek().is_some() || first.is_exported(program) && names_ownership(first)
            }
            Clause::Consumes(_) if callers.peek().is_none() => {
                first.types().function().is_some() && first.is_exported(program)
            }
            Clause::Consumes(index) => {
                // A body that only stores its argument may borrow it from some callers, and own it for others.
                let stores = |&id: &RoutineId| {
                    let account = facts.with_books(program, id, |books| books.account());
                    account
                        .links
                        .iter()
                        .any(|link| matches!(*link, (End::Parameter(own), End::Store(..)) if own == index))
                };
                let (mut gives, mut lacks, needs_all) = (false, false, members.iter().any(stores));
                for (caller, call) in callers {
                    let (end, account) = (
                        End::Argument(call, index),
                        facts.with_books(program, caller, |books| books.account()),
                    );
                    let is_passed_on =
                        |credit: End| matches!(credit, End::Parameter(_)) && members.contains(&caller);
                    gives |= account.links.iter().any(|&(credit, debt)| debt == end && !is_passed_on(credit));
                    let is_short = account.loose.iter().any(|loose| loose.end == end);
                    if needs_all && is_short {
                        return false;
                    }
                    lacks |= members.contains(&caller) || is_short;
                    if gives && !needs_all {
                        break;
                    }
                }
                gives || !lacks
            }
            Clause::ReleasesOut(_) | Clause::RetainsOut(_) | Clause::Swaps(_) => true,
        }
    }

    /// Follows the bodies and the callers of the families again, and gives them.
    fn announce(&mut self, families: Vec<usize>) -> Vec<RoutineId> {
        let (facts, mut concerned) = (&mut *self.facts, Vec::new());
        for family in families {
            let members = &facts.callees.families()[family];
            for &id in members {
                facts.conventions[id] =
                    self.terms[family].apply(Convention::declared(&self.program.routines[id]));
            }
            concerned.extend(members);
            let performed = members
                .iter()
                .flat_map(|&id| facts.callees.targets_with(id))
                .flat_map(|&target| facts.callees.calls_of(target));
            concerned.extend(
                performed
                    .filter(|&&(caller, call)| facts.graphs[caller].calls[call].gives_ownership)
                    .map(|(caller, _)| *caller),
            );
            concerned.extend(facts.callees.callers_of_family(members[0]).map(|(caller, _)| caller));
        }
        concerned.sort_unstable();
        concerned.dedup();
        self.follow_again(concerned.clone());
        let heard: Vec<Testimony> = concerned.par_iter().map(|&id| self.testimony(id)).collect();
        concerned.iter().zip(heard).for_each(|(&id, testimony)| self.testimonies[id] = testimony);
        concerned
    }

    fn follow_again(&mut self, routines: Vec<RoutineId>) {
        let (program, facts) = (self.program, &*self.facts);
        let follow = |id: RoutineId| {
            let (routine, graph) = (&program.routines[id], &facts.graphs[id]);
            let of_call = |call: CallId| {
                facts.broken_convention(program, id, call).or_else(|| facts.cxx.convention_at(graph, call))
            };
            let conventions: Vec<Option<Convention>> = (0..graph.calls.len()).map(of_call).collect();
            (
                id,
                guarded(routine.span.file, || track(routine, graph, facts.conventions[id], &conventions))
                    .ok(),
            )
        };
        for (id, paths) in routines.into_par_iter().map(follow).collect::<Vec<_>>() {
            match paths {
                Some(paths) => self.facts.paths[id] = paths,
                None => self.facts.paths[id].exhausted = true,
            }
        }
    }

    /// Adds the places that are released or given a count, and says whether there were any. One that must
    /// share a count with others waits until the plain cases are known.
    fn find_owners(&mut self) -> bool {
        let before = self.facts.owning.len();
        let mut open: Vec<RoutineId> = (0..self.facts.paths.len()).collect();
        let mut takes_contested = false;
        loop {
            let (program, facts) = (self.program, &*self.facts);
            let read = |&id: &RoutineId| {
                let (found, is_open) =
                    facts.with_books(program, id, |books| match facts.management[books.routine.source] {
                        _ if books.routine.dead.is_some() => Default::default(),
                        Management::Arc => (owners_under_arc(books, id), false),
                        _ => owners(books, id, takes_contested),
                    });
                (id, found, is_open)
            };
            let all: Vec<_> = open.par_iter().map(read).collect();
            open = all.iter().filter(|(.., is_open)| *is_open).map(|(id, ..)| *id).collect();
            let known = self.facts.owning.len();
            for (storage, why) in all.into_iter().flat_map(|(_, found, _)| found) {
                let first = self.facts.owning.entry(storage).or_insert(why);
                if matches!((*first, why), (Owning::Given(..) | Owning::SetterRetains, Owning::Released(..)))
                {
                    *first = why;
                }
            }
            let is_stuck = known == self.facts.owning.len();
            if is_stuck && takes_contested {
                return known > before;
            }
            takes_contested = is_stuck;
        }
    }

    /// Marks the results that only the pool may own, through any number of calls.
    fn find_fresh_results(&mut self) {
        let (program, facts) = (self.program, &mut *self.facts);
        let mut readers: FxHashMap<usize, Vec<(RoutineId, usize)>> = FxHashMap::default();
        for (id, paths) in facts.paths.iter().enumerate() {
            for (index, value) in paths.values.iter().enumerate().filter(|(_, value)| !value.fresh) {
                if let Source::Call(call) = value.source
                    && let Some((target, _)) = facts.callees.reached(id, call)
                {
                    readers.entry(target).or_default().push((id, index));
                }
            }
        }
        let gives_fresh = |facts: &Facts, id: RoutineId, index: usize| {
            let (paths, value) = (&facts.paths[id], &facts.paths[id].values[index]);
            let is_held = |store: &ExprId| matches!(paths.stores[store].location, Location::Stored(storage) if facts.owns(program, storage));
            value.returned
                && (value.fresh || value.autoreleased && !facts.is_only_lent(id, index))
                && !value.stores.iter().any(is_held)
                && !value.locals.contains(&Variable::SelfValue)
        };
        let all = (0..facts.paths.len())
            .flat_map(|id| (0..facts.paths[id].values.len()).map(move |index| (id, index)));
        let mut work: Vec<(RoutineId, usize)> =
            all.filter(|&(id, index)| gives_fresh(facts, id, index)).collect();
        while let Some((id, _)) = work.pop() {
            let found: Vec<_> = facts
                .callees
                .targets_with(id)
                .iter()
                .filter_map(|target| readers.remove(target))
                .flatten()
                .collect();
            for (caller, index) in found {
                let value = &mut facts.paths[caller].values[index];
                (value.fresh, value.autoreleased) = (true, true);
                work.extend(gives_fresh(facts, caller, index).then_some((caller, index)));
            }
        }
    }
}

impl Facts {
    /// `return [[item retain] autorelease];` leaves the object with the owner that it had.
    fn is_only_lent(&self, id: RoutineId, value: usize) -> bool {
        let paths = &self.paths[id];
        paths
            .endings_of(value)
            .iter()
            .all(|ending| ending.balance.debts.is_empty() && ending.balance.home == Home::Holds)
    }
}

/// The places that one body shows to own, and whether it may show more once others are known.
fn owners(books: Books<'_>, id: RoutineId, takes_contested: bool) -> (Vec<(Storage, Owning)>, bool) {
    let (mut found, mut is_open) = (Vec::new(), false);
    let storage = |location: Location| match books.resolve(location) {
        Location::Stored(storage) if !matches!(storage.slot, Slot::Property { .. }) => Some(storage),
        _ => None,
    };
    for &(location, release) in &books.paths.transient {
        found.extend(
            storage(location)
                .map(|storage| (storage, Owning::Released(id, books.routine.operations[release].operand))),
        );
    }
    for ending in &books.paths.endings {
        let (balance, value) = (&ending.balance, &books.paths.values[ending.value]);
        let site =
            |end: End| match end {
                End::Operation(release) => Some(books.routine.operations[release].operand),
                _ => books.routine.tree().expr_ids().find(|&expr| {
                    books.routine.named_storage(expr).map(Location::Stored) == books.home(value)
                }),
            };
        if let Some(home) = books.home(value).and_then(storage).filter(|_| balance.home != Home::Set)
            && let Some(at) = balance.debts.first().copied().and_then(site)
        {
            found.push((home, Owning::Released(id, at)));
        }
        if let Some((location, release)) = balance.released_through.filter(|_| {
            !balance.escaped
                && balance
                    .stores
                    .iter()
                    .filter(|(other, _)| {
                        !matches!(other, Location::Stored(Storage { slot: Slot::Local(..), elements: true }))
                    })
                    .count()
                    <= 1
        }) {
            found.extend(
                storage(location).map(|storage| {
                    (storage, Owning::Released(id, books.routine.operations[release].operand))
                }),
            );
        }
        let candidates = balance
            .stores
            .iter()
            .filter(|&&(location, _)| (books.owns)(books.resolve(location)) == Some(false));
        let candidates: Vec<(Storage, ExprId)> =
            candidates.filter_map(|&(location, stored)| Some((storage(location)?, stored))).collect();
        if candidates.is_empty() || value.source == Source::Constant || balance.retained_onward {
            continue;
        }
        let entry = books.settle(ending);
        let counts = entry.spare.iter().filter(|end| !matches!(end, End::Parameter(_))).count()
            + usize::from(entry.on_offer.is_some());
        is_open |= counts > 0 || balance.home == Home::Overwritten;
        if counts >= candidates.len() || takes_contested {
            found.extend(
                candidates
                    .into_iter()
                    .take(counts)
                    .map(|(storage, stored)| (storage, Owning::Given(id, stored))),
            );
        }
    }
    (found, is_open)
}

/// Whatever ARC code stores in a place, it owns, unless the place says otherwise.
fn owners_under_arc(books: Books<'_>, id: RoutineId) -> Vec<(Storage, Owning)> {
    let owner = |(&value, store): (&ExprId, &StoreFacts)| {
        let Location::Stored(storage) = books.resolve(store.location) else { return None };
        let is_direct = books
            .routine
            .store_target(value)
            .is_some_and(|target| books.routine.types().send(target).is_none());
        let is_plain = books.program.declarations.get(storage)?.held.written_ownership().is_none();
        (is_direct && is_plain).then_some((storage, Owning::Given(id, value)))
    };
    books.paths.stores.iter().filter_map(owner).collect()
}
