//! Compares what the paths of one body leave of each object's count.

use std::ops::RangeInclusive;

use objc_arc_frontend::arc::Ownership;
use objc_arc_frontend::sema::Variable;
use objc_arc_frontend::source::Span;
use objc_arc_frontend::syntax::ExprId;

use super::{Finding, Kind, Pair, places};
use crate::facts::{Books, End, Ending, Graph, Home, Loose, MAX_C_COUNT, Paths, Source, Value, ValueId};
use crate::read::{Location, Routine, Slot};

/// What a value is called in either text.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Origin {
    Receiver,
    Parameter(u32),
    Place(&'static str),
    Call(&'static str),
    /// A conversion may spell it otherwise: `Block_copy` becomes `copy`.
    Other,
}

fn origin(routine: &Routine, graph: &Graph, value: &Value) -> Origin {
    match value.source {
        Source::Entry(Location::Variable(Variable::SelfValue)) => Origin::Receiver,
        Source::Entry(Location::Variable(Variable::Parameter(index)) | Location::Out(index)) => {
            Origin::Parameter(index)
        }
        Source::Entry(Location::Stored(storage)) => Origin::Place(storage.slot.name().as_str()),
        Source::Call(call) | Source::Out(call, _) => {
            routine.callee_name(graph.calls[call].expr).map_or(Origin::Other, Origin::Call)
        }
        _ => Origin::Other,
    }
}

/// What one path leaves of a count.
#[derive(Debug, Clone)]
struct Rest {
    /// It is a range where a place is out of sight, or may have been nil.
    exact: RangeInclusive<i32>,
    /// The same if the faults of the original are mended.
    mended: RangeInclusive<i32>,
    /// It is a path of an exception, which the other text may not tell apart.
    is_optional: bool,
}

impl Rest {
    fn fixed(count: i32, is_optional: bool) -> Self {
        Self { exact: count..=count, mended: count..=count, is_optional }
    }
}

/// All the paths of one value.
#[derive(Debug)]
struct Profile {
    value: ValueId,
    origin: Origin,
    rests: Vec<Rest>,
    /// A loop adds to it without end, so that only the sign says anything.
    is_unbounded: bool,
}

impl Profile {
    fn is_even(&self) -> bool {
        self.rests.iter().all(|rest| rest.is_optional || rest.exact.contains(&0))
    }

    /// `new` is `None` for a value that the new text does not count at all.
    fn agrees(&self, new: Option<&Self>, range: fn(&Rest) -> &RangeInclusive<i32>) -> bool {
        let none = [Rest::fixed(0, false)];
        let (rests, by_sign) =
            new.map_or((&none[..], false), |new| (&new.rests[..], new.is_unbounded || self.is_unbounded));
        let meets = |old: &Rest, new: &Rest| match (range(old), *new.exact.start()) {
            (range, count) if by_sign => {
                (range.start().signum()..=range.end().signum()).contains(&count.signum())
            }
            (range, count) => range.contains(&count),
        };
        // Only one of the texts may have a test for nil that ends a path.
        let is_spare = |rest: &Rest| {
            rest.is_optional
                || *rest.exact.start() == 0
                    && (by_sign || self.rests.iter().any(|old| old.is_optional && *old.exact.end() != 0))
        };
        self.rests.iter().all(|old| {
            old.is_optional || by_sign && range(old).contains(&0) || rests.iter().any(|new| meets(old, new))
        }) && (new.is_none()
            || rests.iter().all(|new| is_spare(new) || self.rests.iter().any(|old| meets(old, new))))
    }

    fn describe(profile: Option<&Self>) -> String {
        let nearest = |rest: &Rest| 0.clamp(*rest.exact.start(), *rest.exact.end());
        let mut counts: Vec<i32> = profile
            .iter()
            .flat_map(|each| &each.rests)
            .filter(|rest| !rest.is_optional)
            .map(nearest)
            .collect();
        counts.sort_unstable();
        counts.dedup();
        let words: Vec<String> = counts
            .iter()
            .map(|&count| if count == 0 { "0".to_owned() } else { format!("{count:+}") })
            .collect();
        if words.is_empty() { "0".to_owned() } else { words.join(" or ") }
    }
}

fn idle(value: &Value) -> Option<Rest> {
    // A place is another one, with no counts yet, whenever a name in its path is assigned.
    value.has_idle_path.then(|| Rest::fixed(0, matches!(value.source, Source::Entry(Location::Stored(_)))))
}

fn new_profiles(routine: &Routine, graph: &Graph, paths: &Paths) -> Vec<Profile> {
    let profile = |(id, value): (ValueId, &Value)| {
        let endings = paths.endings_of(id).iter().filter(|ending| !ending.is_partial);
        let rests = endings
            .map(|ending| Rest::fixed(ending.balance.net(), ending.balance.thrown))
            .chain(idle(value))
            .collect();
        let is_unbounded = paths
            .endings_of(id)
            .iter()
            .any(|ending| ending.is_partial || ending.balance.c_count.abs() == MAX_C_COUNT);
        Profile { value: id, origin: origin(routine, graph, value), rests, is_unbounded }
    };
    paths
        .values
        .iter()
        .enumerate()
        .filter(|(_, value)| value.source != Source::Constant)
        .map(profile)
        .filter(|each| !each.is_even())
        .collect()
}

/// Charges the paths of the original to the new declarations.
struct Charger<'a> {
    pair: &'a Pair<'a>,
    books: Books<'a>,
}

impl Charger<'_> {
    /// Whether ARC does the counting of a place that had a count. `None` if that is out of sight.
    fn is_managed(&self, location: Location) -> Option<bool> {
        match (self.books.owns)(self.books.resolve(location)) {
            Some(false) => Some(false),
            owned => {
                owned.and(places::ownership_in_body(self.pair, location)).map(|now| now == Ownership::Strong)
            }
        }
    }

    fn loose(&self, value: ValueId) -> impl Iterator<Item = &Loose> {
        self.pair.old.facts.accounts[self.pair.id].loose.iter().filter(move |loose| loose.value == value)
    }

    /// What it means if the new text does without a loose end.
    fn without(&self, loose: &Loose) -> Option<Kind> {
        let (program, facts, id) = (self.pair.old.program, self.pair.old.facts, self.pair.id);
        Some(match (loose.is_credit, loose.end) {
            _ if facts.is_moot(program, id, loose) => return None,
            (true, _) if facts.dependence(program, id, loose).is_none() => Kind::Leak,
            (true, _) if facts.reliance(program, id, loose).is_none() => Kind::NoticedLeak,
            (false, End::Return(_) | End::Store(..)) => Kind::OverRelease,
            (false, _) if facts.is_excess(program, id, loose) => Kind::OverRelease,
            _ => Kind::Differs,
        })
    }

    fn rest(&self, ending: &Ending, mendable: &[&Loose]) -> Rest {
        let (balance, value) = (&ending.balance, &self.books.paths.values[ending.value]);
        let net = balance.net()
            - i32::from(
                balance.returned.is_some() && self.books.own.returns_retained && !self.is_pointer_result(),
            );
        let (mut low, mut high) = (net, net);
        for &(location, _) in &balance.stores {
            let is_given_up = balance.released_through.is_some_and(|(through, _)| through == location);
            match self.is_managed(location) {
                _ if is_given_up => {}
                Some(true) => (low, high) = (low - 1, high - 1),
                Some(false) => {}
                None => low -= 1,
            }
        }
        let home = self
            .books
            .home(value)
            .filter(|_| !ending.is_partial && balance.home != Home::Set)
            .map(|_| value.source);
        let is_taken = !balance.debts.is_empty() || balance.home == Home::Overwritten;
        match home {
            // What an overwritten place held may have been nil.
            Some(Source::Entry(location)) if is_taken => match self.is_managed(location) {
                Some(true) if low < 0 || !balance.debts.is_empty() => (low, high) = (low + 1, high + 1),
                Some(false) => {}
                _ => high += 1,
            },
            _ => {
                high += i32::from(matches!(value.source, Source::Call(call) if (self.books.is_element)(call)))
            }
        }
        if matches!(value.source, Source::Entry(home) if self.books.adopted(ending).is_some() && self.is_managed(home) == Some(true))
        {
            low -= 1;
        }
        // What a callee may or may not have written needs no release.
        low -= balance.credits.iter().filter(|end| matches!(end, End::Out(..))).count() as i32;
        let spare = balance
            .credits
            .iter()
            .filter(|&&end| mendable.iter().any(|loose| loose.is_credit && loose.end == end))
            .count() as i32;
        let unmet = self
            .books
            .settle(ending)
            .unmet
            .iter()
            .filter(|&&end| mendable.iter().any(|loose| !loose.is_credit && loose.end == end))
            .count() as i32;
        Rest { exact: low..=high, mended: low - spare..=high + unmet, is_optional: balance.thrown }
    }

    fn is_pointer_result(&self) -> bool {
        self.pair.routine.types().signature().result.is_bridgeable()
    }

    fn profile(&self, id: ValueId) -> Profile {
        let (paths, value) = (self.books.paths, &self.books.paths.values[id]);
        let mendable: Vec<&Loose> =
            self.loose(id).filter(|loose| self.without(loose) != Some(Kind::Differs)).collect();
        // Where the code takes the count of what a call writes as a C pointer, a path that does not has none written.
        let is_taken = matches!(value.source, Source::Out(call, index) if !value.owned && self.pair.old.facts.accounts[self.pair.id].is_linked(End::Out(call, index)));
        let is_unwritten = |rest: &Rest| is_taken && rest.exact == (0..=0);
        let rests = paths
            .endings_of(id)
            .iter()
            .map(|ending| self.rest(ending, &mendable))
            .chain(idle(value))
            .map(|rest| Rest { is_optional: rest.is_optional || is_unwritten(&rest), ..rest })
            .collect();
        let is_unbounded = paths.repeated.iter().any(|(_, repeated)| *repeated == id)
            || paths
                .endings_of(id)
                .iter()
                .any(|ending| ending.is_partial || ending.balance.c_count.abs() == MAX_C_COUNT);
        Profile {
            value: id,
            origin: origin(self.pair.routine, &self.pair.old.facts.graphs[self.pair.id], value),
            rests,
            is_unbounded,
        }
    }

    /// What to call a value, and where.
    fn subject(&self, value: ValueId) -> (String, Span) {
        let (routine, paths, old) = (self.pair.routine, self.books.paths, self.pair.old);
        let loose =
            self.loose(value).find_map(|loose| old.facts.counted(old.program, self.pair.id, loose.end));
        let counted = || {
            routine
                .operations
                .iter()
                .find(|(id, _)| paths.operations[*id].values.contains(&value))
                .map(|(_, each)| each.operand)
        };
        let expr: Option<ExprId> = loose.or_else(counted).or(paths.values[value].expr).or(paths.values
            [value]
            .stores
            .first()
            .copied());
        expr.map_or(("an object".to_owned(), routine.span), |expr| {
            (routine.describe(expr), routine.locate(expr))
        })
    }

    fn mended(&self, value: ValueId) -> Option<Finding> {
        let kinds: Vec<Kind> = self.loose(value).filter_map(|loose| self.without(loose)).collect();
        let kind = [Kind::NoticedLeak, Kind::Leak, Kind::OverRelease]
            .into_iter()
            .find(|kind| kinds.contains(kind))?;
        let (what, at) = self.subject(value);
        Some(Finding::new(
            kind,
            at,
            match kind {
                Kind::NoticedLeak => {
                    format!("{what} leaked; the new code frees it, and its `dealloc` has effects")
                }
                Kind::Leak => format!("{what} leaked; the new code frees it"),
                _ => format!("{what} lacked a count; the new code gives it one"),
            },
        ))
    }

    fn differs(&self, old: &Profile, new: Option<&Profile>) -> Finding {
        let ((what, at), Pair { old: project, id, .. }) = (self.subject(old.value), self.pair);
        let why = self
            .loose(old.value)
            .filter(|loose| loose.is_credit)
            .find_map(|loose| project.facts.reliance(project.program, *id, loose));
        let (before, after) = (Profile::describe(Some(old)), Profile::describe(new));
        let message =
            format!("this body changed the count of {what} by {before}, and now changes it by {after}");
        Finding::new(
            Kind::Differs,
            at,
            why.into_iter().fold(message, |message, why| format!("{message}: {why}")),
        )
    }

    /// A strong place gives its count up only when it is assigned, or when its owner is freed.
    fn unended(&self) -> impl Iterator<Item = Finding> {
        let Pair { old, id, routine, new, .. } = *self.pair;
        let mut releases: Vec<_> = old.facts.accounts[id]
            .place_releases
            .iter()
            .filter(|(_, release)| release.dangles && !routine.is_cxx())
            .collect();
        releases.sort_by_key(|(end, _)| old.facts.counted(old.program, id, **end));
        releases.into_iter().filter_map(move |(&end, release)| {
            let (Location::Stored(storage), Some(expr)) = (release.location, old.facts.counted(old.program, id, end)) else { return None };
            let is_array = old.program.declarations.get(storage).is_some_and(|declared| declared.is_array);
            let ends_by_itself = (is_array || !storage.elements) && matches!(storage.slot, Slot::Ivar { .. }) && routine.is_dealloc();
            let is_assigned = |new: &Routine| {
                let names_it = |target: ExprId| new.named_storage(target).is_some_and(|named| named.slot.name() == storage.slot.name());
                new.tree().expr_ids().any(|target| names_it(target) && !new.is_only_read(target))
            };
            let is_hidden = matches!(end, End::Operation(release) if old.program.hides_from_arc(routine, &routine.operations[release]));
            let message = format!("this release ended the count of `{}`, and the new code leaves the object there", storage.slot.name());
            (self.is_managed(release.location) == Some(true) && !ends_by_itself && !is_hidden && !new.is_some_and(is_assigned))
                .then(|| Finding::new(Kind::Differs, routine.locate(expr), message))
        })
    }
}

pub(super) fn compare(pair: &Pair<'_>, graph: &Graph, paths: &Paths) -> Vec<Finding> {
    let mut new = pair.new.map_or_else(Vec::new, |routine| new_profiles(routine, graph, paths));
    pair.old.facts.with_books(pair.old.program, pair.id, |books| {
        let charger = Charger { pair, books };
        let values =
            (0..books.paths.values.len()).filter(|&id| books.paths.values[id].source != Source::Constant);
        let (mut open, mut even): (Vec<Profile>, Vec<Profile>) =
            values.map(|id| charger.profile(id)).partition(|each| !each.is_even());
        // A count that may not be mended has the first claim on one that was kept.
        open.sort_by_key(|old| old.agrees(None, |rest| &rest.mended));
        let mut findings: Vec<Finding> = charger.unended().collect();
        let is_made = |origin: Origin| matches!(origin, Origin::Call(_) | Origin::Other);
        let likenesses: [&dyn Fn(Origin, Origin) -> bool; 2] =
            [&|a, b| a == b, &|a, b| is_made(a) && is_made(b) || a == Origin::Other || b == Origin::Other];
        for (round, is_alike) in likenesses.into_iter().enumerate() {
            let mut take = |old: &Profile, range: fn(&Rest) -> &RangeInclusive<i32>| {
                new.iter()
                    .position(|each| is_alike(old.origin, each.origin) && old.agrees(Some(each), range))
                    .map(|index| new.remove(index))
                    .is_some()
            };
            open.retain(|old| !take(old, |rest| &rest.exact));
            even.retain(|old| round > 0 || !take(old, |rest| &rest.exact));
            findings.extend(
                open.extract_if(.., |old| take(old, |rest| &rest.mended))
                    .filter_map(|old| charger.mended(old.value)),
            );
        }
        for old in &open {
            let rival = new.iter().position(|each| each.origin == old.origin).map(|index| new.remove(index));
            let is_mended = rival.is_none() && old.agrees(None, |rest| &rest.mended);
            findings.extend(if is_mended {
                charger.mended(old.value)
            } else {
                Some(charger.differs(old, rival.as_ref()))
            });
        }
        for added in &new {
            let unknown = || {
                let message = format!(
                    "the new code changes a count by {}, which this body did not",
                    Profile::describe(Some(added))
                );
                Finding::new(Kind::Differs, pair.routine.span, message)
            };
            findings.push(
                even.iter()
                    .find(|old| old.origin == added.origin)
                    .map_or_else(unknown, |old| charger.differs(old, Some(added))),
            );
        }
        findings
    })
}
