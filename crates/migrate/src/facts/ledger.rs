//! Accounts for the counts that a body's paths leave over, or lack.
//!
//! A spare count goes to a place that owns, to the caller, or along with a C pointer. A missing one comes
//! from the place that held the object, or with a C pointer. Each such passage links two [`End`]s. An end
//! that some path leaves without a partner is *loose*: its other end is in another body, or there is none.

use objc_arc_frontend::sema::Variable;
use objc_arc_frontend::syntax::{ExprId, ExprKind};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::c_places::Counted;
use super::graph::{Handover, Source};
use super::paths::{Aftermath, Balance, End, Ending, Home, Paths, Value, ValueId};
use super::{CallId, Convention};
use crate::cocoa;
use crate::read::{Action, Location, Program, Routine, Storage, is_untyped};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Loose {
    pub(crate) end: End,
    pub(crate) value: ValueId,
    /// A count is left over. Otherwise one is missing.
    pub(crate) is_credit: bool,
    /// On that path, something that may keep the object was given it.
    pub(crate) escaped: bool,
    /// On that path it is returned.
    pub(crate) returned: bool,
}

/// A release of the count that a place has.
#[derive(Debug, Clone, Copy)]
pub(crate) struct PlaceRelease {
    pub(crate) location: Location,
    /// On some path the place keeps the pointer.
    pub(crate) dangles: bool,
    /// On some path the object was given to something that may keep it.
    pub(crate) escaped: bool,
    pub(crate) aftermath: Aftermath,
}

#[derive(Debug, Clone, Default)]
pub(crate) struct Account {
    /// Each with the end that gets the count first.
    pub(crate) links: Vec<(End, End)>,
    pub(crate) loose: Vec<Loose>,
    pub(crate) place_releases: FxHashMap<End, PlaceRelease>,
    /// Places that own and are overwritten with no release. ARC releases what they held.
    pub(crate) overwritten: Vec<Location>,
    /// Places that hand their count to this value, which another place or the caller gets, and keep the pointer.
    pub(super) handed_on: Vec<(Location, ExprId)>,
    /// Conversions that a count passes with on some paths, and not on others.
    pub(crate) disputed: Vec<ExprId>,
    linked: FxHashSet<End>,
}

impl Account {
    /// Whether some path gives `end` a partner.
    pub(crate) fn is_linked(&self, end: End) -> bool {
        self.linked.contains(&end)
    }
}

/// What the accounts of a body rest on.
#[derive(Clone, Copy)]
pub(crate) struct Books<'a> {
    pub(crate) program: &'a Program,
    pub(crate) routine: &'a Routine,
    pub(crate) paths: &'a Paths,
    pub(crate) own: Convention,
    /// Whether a place holds a count of its object. `None` where that is out of sight, so that either is fine.
    pub(crate) owns: &'a dyn Fn(Location) -> Option<bool>,
    /// Whether a place is filled from outside, and the code takes its count by retaining it there.
    pub(crate) is_outlet: &'a dyn Fn(Location) -> bool,
    /// Whether a call reads from a container of C++ that owns.
    pub(crate) is_element: &'a dyn Fn(CallId) -> bool,
    pub(super) c_places: &'a FxHashMap<Storage, Counted>,
}

/// One ending, accounted for.
#[derive(Default)]
pub(crate) struct Entry {
    pub(crate) links: SmallVec<[(End, End); 2]>,
    /// What is left: the counts that nothing takes, and the ends that get none.
    pub(crate) spare: SmallVec<[End; 2]>,
    pub(crate) unmet: SmallVec<[End; 2]>,
    /// A count that could be had and need not be: that of an overwritten place, or of a C pointer.
    pub(crate) on_offer: Option<End>,
}

impl Books<'_> {
    /// The place that a value was in at the start, with a property resolved to its ivar.
    pub(crate) fn home(&self, value: &Value) -> Option<Location> {
        match value.source {
            Source::Entry(Location::Variable(_)) => None,
            Source::Entry(location) if !value.is_c => Some(self.resolve(location)),
            _ => None,
        }
    }

    pub(crate) fn resolve(&self, location: Location) -> Location {
        self.program.declarations.resolve_location(location)
    }

    fn owns_in_c_memory(&self, location: Location) -> bool {
        let Location::Stored(storage) = location else { return false };
        (self.owns)(location) == Some(true)
            && !self.routine.is_cxx()
            && self.program.declarations.get(storage).is_some_and(|declared| declared.is_c_memory(storage))
    }

    /// `Load((CFArrayRef *)&list)` fills an object variable, and no convention says whether with a count.
    fn written_as_c_pointer(&self, value: &Value) -> Option<End> {
        let (Source::Out(call, index), Some(argument)) = (value.source, value.expr) else { return None };
        let is_c_pointer = self
            .routine
            .types()
            .ty(argument)
            .pointee()
            .is_some_and(|to| to.is_bridgeable() && !is_untyped(to));
        (is_c_pointer && !value.is_c && !value.owned).then_some(End::Out(call, index))
    }

    pub(crate) fn settle(&self, ending: &Ending) -> Entry {
        let (balance, value) = (&ending.balance, &self.paths.values[ending.value]);
        let mut entry = Entry { spare: balance.credits.iter().copied().collect(), ..Entry::default() };
        let mut load = self
            .home(value)
            .filter(|&home| {
                !ending.is_partial && balance.home != Home::Set && (self.owns)(home) != Some(false)
            })
            .or(matches!(value.source, Source::Call(call) if (self.is_element)(call))
                .then_some(Location::Opaque))
            .map(End::Load);
        let mut crossing = balance.to_object.map(|(_, conversion)| End::Crossing(conversion));
        let has_c_count = balance.c_count > 0 && !balance.is_in_c_place;
        let mut cast_out = self.written_as_c_pointer(value);
        for &debt in &balance.debts {
            match load
                .take()
                .or_else(|| crossing.take_if(|_| has_c_count || value.is_c))
                .or_else(|| cast_out.take())
            {
                Some(credit) => entry.links.push((credit, debt)),
                None => entry.unmet.push(debt),
            }
        }
        let is_taken = balance.home == Home::Overwritten
            && self.home(value).is_some_and(|home| (self.owns)(home) == Some(true));
        // `row = step->before; free(step);` takes the count too, as nothing tells when C memory is dead.
        let mut left_behind = load.filter(|&load| {
            balance.home == Home::Holds && matches!(load, End::Load(home) if self.owns_in_c_memory(home))
        });
        let mut offers = load.filter(|_| is_taken).into_iter().chain(crossing.filter(|_| has_c_count));
        // Only its use shows whether what a function wrote through a pointer, or left in a place, came with a count.
        let may_have_count = match value.source {
            Source::Out(..) => true,
            Source::Entry(Location::Stored(storage)) => self.c_places.get(&storage).is_some_and(|&counted| {
                balance.c_count == 0 && (counted == Counted::Unreleased || balance.home == Home::Overwritten)
            }),
            _ => false,
        };
        let mut written = crossing.filter(|_| !has_c_count && value.is_c && may_have_count).or(cast_out);
        for (demand, is_needed) in self.demands(balance) {
            match entry
                .spare
                .pop()
                .or_else(|| offers.next())
                .or_else(|| left_behind.take_if(|_| is_needed).or_else(|| written.take_if(|_| is_needed)))
            {
                Some(credit) => entry.links.push((credit, demand)),
                None => entry.unmet.extend(is_needed.then_some(demand)),
            }
        }
        if let Some((handover, conversion)) = balance.to_c
            && let Some(&credit) = entry.spare.last()
            && !balance.thrown
            && (handover > Handover::Possible || balance.c_count < 0)
        {
            entry.spare.pop();
            entry.links.push((credit, End::Crossing(conversion)));
        }
        if let Some((home, retain)) = self.adopted(ending).zip(entry.spare.last().copied())
            && let End::Operation(id) = retain
        {
            entry.spare.pop();
            entry.links.push((retain, End::Store(home, self.routine.operations[id].operand)));
        }
        entry.on_offer = offers.next();
        entry
    }

    /// The outlet in which a path retains its object.
    pub(crate) fn adopted(&self, ending: &Ending) -> Option<Location> {
        let home = self
            .home(&self.paths.values[ending.value])
            .filter(|_| ending.balance.home == Home::Holds && !ending.balance.credits.is_empty());
        home.filter(|&home| (self.is_outlet)(home))
    }

    /// What takes a count at the end of a path, and whether it cannot do without.
    fn demands(&self, balance: &Balance) -> impl Iterator<Item = (End, bool)> {
        let result =
            balance.returned.filter(|_| self.own.returns_retained).map(|value| (End::Return(value), true));
        let stores = balance.stores.iter().filter_map(move |&(location, value)| {
            let is_given_up = balance.released_through.is_some_and(|(through, _)| through == location);
            let owns = (self.owns)(self.resolve(location));
            (owns != Some(false) && !is_given_up)
                .then(|| (End::Store(self.resolve(location), value), owns.is_some()))
        });
        result.into_iter().chain(stores)
    }

    pub(crate) fn account(&self) -> Account {
        let mut account = Account { links: self.paths.pairs.clone(), ..Account::default() };
        let mut passed: FxHashSet<ExprId> = self.paths.passed_over.iter().copied().collect();
        let (mut links, mut loose) = (FxHashSet::default(), FxHashSet::default());
        for ending in &self.paths.endings {
            let (balance, value, entry) =
                (&ending.balance, &self.paths.values[ending.value], self.settle(ending));
            // Nothing counts a constant.
            if value.source == Source::Constant {
                continue;
            }
            let is_used = |end: End| entry.links.iter().any(|&(credit, debt)| credit == end || debt == end);
            let crossings =
                balance.to_object.into_iter().chain(balance.to_c).map(|(_, conversion)| conversion);
            passed.extend(
                crossings.filter(|&conversion| !is_used(End::Crossing(conversion)) && !balance.thrown),
            );
            self.note_places(ending, &entry, &mut account);
            account.links.extend(entry.links.iter().filter(|&&link| links.insert(link)));
            // What a callee may or may not have written needs no release.
            let spare = entry.spare.iter().filter(|end| !balance.thrown && !matches!(end, End::Out(..)));
            let ends = spare.map(|&end| (end, true)).chain(
                entry.unmet.iter().filter(|_| !(balance.thrown && value.owned)).map(|&end| (end, false)),
            );
            let found = ends.map(|(end, is_credit)| Loose {
                end,
                value: ending.value,
                is_credit,
                escaped: balance.escaped || !balance.stores.is_empty() || balance.is_returned_by_block,
                returned: balance.returned.is_some(),
            });
            account.loose.extend(found.filter(|&each| loose.insert(each)));
        }
        account.loose.extend(self.paths.repeated.iter().map(|&(end, value)| {
            let is_credit =
                matches!(end, End::Operation(id) if self.routine.operations[id].action == Action::Retain);
            Loose { end, value, is_credit, escaped: true, returned: false }
        }));
        let transient =
            self.paths.transient.iter().map(|&(location, release)| (self.resolve(location), release));
        account
            .links
            .extend(transient.map(|(location, release)| (End::Load(location), End::Operation(release))));
        self.answer_by_cleared_owner(&mut account);
        account.linked = account.links.iter().flat_map(|&(credit, debt)| [credit, debt]).collect();
        account.disputed =
            passed.into_iter().filter(|&each| account.is_linked(End::Crossing(each))).collect();
        account.disputed.sort_unstable();
        account
    }

    fn note_places(&self, ending: &Ending, entry: &Entry, account: &mut Account) {
        let balance = &ending.balance;
        let mut note = |release: End, location: Location, dangles: bool| {
            let empty = PlaceRelease { location, dangles, escaped: false, aftermath: Aftermath::default() };
            let found = account.place_releases.entry(release).or_insert(empty);
            found.dangles |= dangles;
            found.escaped |= dangles && balance.escaped;
            found.aftermath.read |= balance.aftermath.read;
            found.aftermath.called |= balance.aftermath.called;
        };
        for &(credit, debt) in entry.links.iter().filter(|(_, debt)| balance.debts.contains(debt)) {
            if let (End::Load(location), Some(_)) = (credit, self.home(&self.paths.values[ending.value])) {
                note(debt, location, balance.home == Home::Holds);
            }
        }
        if let Some((location, release)) = balance.released_through.map(|(at, by)| (self.resolve(at), by))
            && (self.owns)(location) == Some(true)
        {
            note(End::Operation(release), location, true);
            account.links.push((End::Load(location), End::Operation(release)));
        }
        for link in entry.links.iter().filter(|_| balance.home == Home::Holds) {
            if let (End::Load(location), End::Store(_, value) | End::Return(value)) = *link {
                account.handed_on.push((location, value));
            }
        }
        if let Some(End::Load(location)) = entry.on_offer.filter(|_| !self.routine.is_init())
            && !account.overwritten.contains(&location)
        {
            account.overwritten.push(location);
        }
    }

    /// `[connection release]; _connection = nil;` in a callback gives up the count of the ivar.
    fn answer_by_cleared_owner(&self, account: &mut Account) {
        let (routine, tree) = (self.routine, self.routine.tree());
        let mut answered: Vec<End> = Vec::new();
        for loose in account.loose.iter().filter(|loose| !loose.is_credit) {
            let (End::Operation(release), Source::Entry(Location::Variable(Variable::Parameter(_)))) =
                (loose.end, self.paths.values[loose.value].source)
            else {
                continue;
            };
            let operation = &routine.operations[release];
            let ty = routine.types().ty(tree.without_casts(operation.operand));
            let block = routine.statement(operation.node).and_then(|stmt| routine.block_of(stmt));
            let is_owner = |expr: ExprId| {
                let location = Location::Stored(routine.named_storage(expr)?);
                let is_alike =
                    ty.class().zip(routine.types().ty(expr).class()).is_some_and(|(released, held)| {
                        self.program.classes.are_related(released, held)
                            && !cocoa::is_value(ty)
                            && !cocoa::is_collection(ty)
                    });
                let is_cleared = matches!(tree[expr].kind, ExprKind::Name(_))
                    && routine.assigned_value(expr).is_some_and(|value| tree.is_null(value))
                    && routine.statement(expr).and_then(|stmt| routine.block_of(stmt)) == block;
                account.overwritten.iter().position(|&each| each == location && is_alike && is_cleared)
            };
            if let [index] = tree.expr_ids().filter_map(is_owner).collect::<Vec<_>>()[..] {
                account.links.push((End::Load(account.overwritten.remove(index)), loose.end));
                answered.push(loose.end);
            }
        }
        account.loose.retain(|loose| !answered.contains(&loose.end));
    }
}
