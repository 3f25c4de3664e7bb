//! Count groups: the ends that some path links share one fate, and so does the place that they go through.
//!
//! A group is *managed* unless it has a cause to be *kept*: a loose end that something may depend on, or a
//! place that ARC cannot manage. A kept group stays explicit at every end, so it does exactly what it did,
//! whatever becomes of the others. A call that keeps to a convention links nothing, so most groups are tiny.

use objc_arc_frontend::source::{FileId, Span};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::places;
use crate::facts::{End, Facts, Loose, Management, bit};
use crate::read::{Location, Program, RoutineId, Slot, SourceId, Storage};

/// Why a group is kept.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Cause {
    pub(super) origin: Origin,
    pub(super) at: Span,
    pub(super) message: String,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Origin {
    Body(RoutineId),
    Place(Storage),
}

/// What the groups rest on that is the same whichever files convert.
pub(crate) struct Index {
    /// The ends that go through each place.
    ends: FxHashMap<Storage, Vec<(RoutineId, End)>>,
    causes: Vec<(RoutineId, End, Cause)>,
    owners: Vec<Storage>,
}

#[derive(Default)]
pub(crate) struct Groups {
    pub(super) causes: Vec<Cause>,
    /// Each with an index into `causes`.
    ends: FxHashMap<(RoutineId, End), usize>,
    places: FxHashMap<Storage, usize>,
    by_routine: FxHashMap<RoutineId, Vec<End>>,
    /// The places that ARC must manage, each with what stands against that.
    pub(super) conflicts: FxHashMap<Storage, places::Obstacle>,
    /// The bodies that get no new scopes and no locals for the sake of a `dealloc`, since those did not fit.
    pub(crate) plain: FxHashSet<RoutineId>,
}

fn storage_of(end: End) -> Option<Storage> {
    match end {
        End::Store(Location::Stored(storage), _) | End::Load(Location::Stored(storage)) => Some(storage),
        _ => None,
    }
}

fn cause_of(program: &Program, facts: &Facts, id: RoutineId, loose: &Loose) -> Option<Cause> {
    let routine = &program.routines[id];
    let expr = facts.counted(program, id, loose.end);
    let what = expr.map_or("this parameter".to_owned(), |expr| routine.describe(expr));
    let message = match (loose.end, loose.is_credit) {
        _ if facts.is_moot(program, id, loose) => return None,
        (End::Operation(_), true) => {
            format!("this retain of {what} is kept: {}", facts.dependence(program, id, loose)?)
        }
        (_, true) => {
            format!("the count that comes with {what} is kept: {}", facts.dependence(program, id, loose)?)
        }
        (End::Return(_) | End::Store(..), _)
            if facts
                .given_to_maker(program, id, loose)
                .any(|given| cause_of(program, facts, id, given).is_some()) =>
        {
            format!(
                "the count that goes with {what} is kept: the call may give back an object whose count is kept"
            )
        }
        // ARC takes a count for a result or a strong place, which can only keep the object longer.
        (End::Return(_) | End::Store(..), _) => return None,
        _ if facts.is_excess(program, id, loose) => return None,
        _ if facts.accounts[id].is_linked(loose.end) => {
            format!("this release of {what} is kept: on some paths it was not retained here")
        }
        _ => format!("this release of {what} is kept: it was retained somewhere else"),
    };
    let at = match loose.end {
        End::Operation(operation) => routine.tokens().span(routine.operations[operation].range),
        _ => expr.map_or(routine.span, |expr| routine.locate(expr)),
    };
    Some(Cause { origin: Origin::Body(id), at, message })
}

impl Index {
    pub(crate) fn new(program: &Program, facts: &Facts) -> Self {
        let mut ends: FxHashMap<Storage, Vec<(RoutineId, End)>> = FxHashMap::default();
        for (id, account) in facts.accounts.iter().enumerate() {
            for end in account.links.iter().flat_map(|&(credit, debt)| [credit, debt]) {
                storage_of(end).inspect(|&storage| ends.entry(storage).or_default().push((id, end)));
            }
        }
        let of_body = |id: RoutineId| {
            let (routine, account) = (&program.routines[id], &facts.accounts[id]);
            let loose = account
                .loose
                .iter()
                .filter_map(move |loose| Some((id, loose.end, cause_of(program, facts, id, loose)?)));
            let disputed = account.disputed.iter().map(move |&value| {
                let message = format!(
                    "the counts of {} are kept: one passes with this pointer on some paths only",
                    routine.describe(value)
                );
                (
                    id,
                    End::Crossing(value),
                    Cause { origin: Origin::Body(id), at: routine.locate(value), message },
                )
            });
            // ARC stores through an out-parameter into the pool that is current then, which may be gone by now.
            let stranded = account.links.iter().filter_map(move |&(_, debt)| {
                let value = facts.counted(program, id, debt).filter(|_| matches!(debt, End::Argument(..)))?;
                let Location::Out(index) = routine.location(routine.tree().without_casts(value))? else {
                    return None;
                };
                let message = "this count is kept: it waits behind an out-parameter".to_owned();
                (facts.conventions[id].manages_out() & bit(index) == 0).then(|| {
                    (id, debt, Cause { origin: Origin::Body(id), at: routine.locate(value), message })
                })
            });
            loose.chain(disputed).chain(stranded)
        };
        let converts = |&id: &RoutineId| {
            program
                .readers(program.routines[id].span.file)
                .iter()
                .any(|&reader| facts.management[reader] == Management::Mrc)
        };
        let causes =
            (0..program.routines.len()).into_par_iter().filter(converts).flat_map_iter(of_body).collect();
        let mut owners: Vec<Storage> =
            facts.owning.keys().copied().filter(|&each| program.declarations.get(each).is_some()).collect();
        owners
            .sort_by_cached_key(|&storage| program.declarations.get(storage).map(|declared| declared.span()));
        Self { ends, causes, owners }
    }
}

impl Groups {
    /// `arc` tells which sources will be ARC. Every group of a body in `distrusted` is kept.
    pub(crate) fn new(
        program: &Program,
        facts: &Facts,
        index: &Index,
        arc: &[bool],
        distrusted: &FxHashSet<RoutineId>,
    ) -> Self {
        let mut spread =
            Spread { program, facts, index, arc, groups: Self::default(), links: FxHashMap::default() };
        let obstacle =
            |&storage: &Storage| Some((storage, places::obstacle_to_strong(program, facts, arc, storage)?));
        for (storage, obstacle) in index.owners.par_iter().filter_map(obstacle).collect::<Vec<_>>() {
            match places::must_be_strong(program, facts, storage) {
                true => _ = spread.groups.conflicts.insert(storage, obstacle),
                false => spread.keep(
                    Member::Place(storage),
                    Cause { origin: Origin::Place(storage), at: obstacle.at, message: obstacle.why },
                ),
            }
        }
        for (id, end, cause) in &index.causes {
            spread.keep(Member::End(*id, *end), cause.clone());
        }
        let mut distrusted: Vec<RoutineId> = distrusted.iter().copied().collect();
        distrusted.sort_unstable();
        for id in distrusted {
            let (account, routine) = (&facts.accounts[id], &program.routines[id]);
            let loose = account
                .loose
                .iter()
                .filter(|loose| loose.is_credit || matches!(loose.end, End::Operation(_)))
                .map(|loose| loose.end);
            let is_own = |end: &End| {
                matches!(end, End::Operation(_) | End::Crossing(_))
                    || storage_of(*end).is_some_and(|storage| matches!(storage.slot, Slot::Local(..)))
            };
            for end in
                account.links.iter().flat_map(|&(credit, debt)| [credit, debt]).filter(is_own).chain(loose)
            {
                let at = facts.counted(program, id, end).map_or(routine.span, |expr| routine.locate(expr));
                let message =
                    "this count is kept: without it, the counts of this body would differ under ARC"
                        .to_owned();
                spread.keep(Member::End(id, end), Cause { origin: Origin::Body(id), at, message });
            }
        }
        spread.groups
    }

    pub(super) fn is_kept(&self, id: RoutineId, end: End) -> bool {
        self.ends.contains_key(&(id, end))
    }

    pub(super) fn kept_in(&self, id: RoutineId) -> &[End] {
        self.by_routine.get(&id).map_or(&[], Vec::as_slice)
    }

    pub(super) fn cause(&self, id: RoutineId, end: End) -> Option<&Cause> {
        self.ends.get(&(id, end)).map(|&cause| &self.causes[cause])
    }

    /// `storage` must be resolved to its ivar.
    pub(super) fn cause_of_place(&self, storage: Storage) -> Option<&Cause> {
        self.places.get(&storage).map(|&cause| &self.causes[cause])
    }

    /// The sources whose decisions may differ between two settlements.
    pub(crate) fn concerned(&self, other: &Self, program: &Program) -> FxHashSet<SourceId> {
        let replanned = self.plain.symmetric_difference(&other.plain);
        let mut files: FxHashSet<FileId> = replanned.map(|&id| program.routines[id].span.file).collect();
        for (this, that) in [(self, other), (other, self)] {
            let ends = this.ends.keys().filter(|&&(id, end)| this.cause(id, end) != that.cause(id, end));
            files.extend(ends.map(|&(id, _)| program.routines[id].span.file));
            let places = this
                .places
                .keys()
                .filter(|&&storage| this.cause_of_place(storage) != that.cause_of_place(storage));
            let conflicts = this
                .conflicts
                .keys()
                .filter(|&storage| this.conflicts.get(storage) != that.conflicts.get(storage));
            files.extend(
                places
                    .chain(conflicts)
                    .filter_map(|&storage| Some(program.declarations.get(storage)?.span().file)),
            );
        }
        files.into_iter().flat_map(|file| program.readers(file)).copied().collect()
    }
}

#[derive(Clone, Copy)]
enum Member {
    End(RoutineId, End),
    Place(Storage),
}

/// Marks all that is connected to a cause.
struct Spread<'a> {
    program: &'a Program,
    facts: &'a Facts,
    index: &'a Index,
    arc: &'a [bool],
    groups: Groups,
    /// The links of the bodies that have been entered, by either end.
    links: FxHashMap<RoutineId, FxHashMap<End, Vec<End>>>,
}

impl Spread<'_> {
    fn converts(&self, id: RoutineId) -> bool {
        let readers = self.program.readers(self.program.routines[id].span.file);
        readers.iter().any(|&reader| self.arc[reader] && self.facts.management[reader] == Management::Mrc)
    }

    fn partners(&mut self, id: RoutineId, end: End) -> &[End] {
        let links = self.links.entry(id).or_insert_with(|| {
            let mut links: FxHashMap<End, Vec<End>> = FxHashMap::default();
            for &(credit, debt) in &self.facts.accounts[id].links {
                links.entry(credit).or_default().push(debt);
                links.entry(debt).or_default().push(credit);
            }
            links
        });
        links.get(&end).map_or(&[], Vec::as_slice)
    }

    fn keep(&mut self, first: Member, cause: Cause) {
        let (number, mut work, mut is_used) = (self.groups.causes.len(), vec![first], false);
        while let Some(member) = work.pop() {
            match member {
                Member::Place(storage) if !self.groups.places.contains_key(&storage) => {
                    self.groups.places.insert(storage, number);
                    work.extend(
                        self.index
                            .ends
                            .get(&storage)
                            .into_iter()
                            .flatten()
                            .map(|&(id, end)| Member::End(id, end)),
                    );
                }
                Member::End(id, end) if !self.groups.is_kept(id, end) && self.converts(id) => {
                    self.groups.ends.insert((id, end), number);
                    self.groups.by_routine.entry(id).or_default().push(end);
                    let (program, facts) = (self.program, self.facts);
                    // Code under `#if 0` has no say in what a place is.
                    let is_free = |&storage: &Storage| {
                        program.routines[id].dead.is_none()
                            && !places::must_be_strong(program, facts, storage)
                    };
                    work.extend(storage_of(end).filter(is_free).map(Member::Place));
                    work.extend(self.partners(id, end).iter().map(|&partner| Member::End(id, partner)));
                }
                _ => continue,
            }
            is_used = true;
        }
        self.groups.causes.extend(is_used.then_some(cause));
    }
}
