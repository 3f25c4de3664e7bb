//! What each ivar, global and field must be under ARC, and why.

use objc_arc_frontend::arc::Ownership;
use objc_arc_frontend::source::Span;

use super::groups::Origin;
use super::table::Holding;
use super::{Context, place_releases};
use crate::codes;
use crate::facts::{End, Evidence, Facts, Management, Owning};
use crate::read::{Action, Declared, Program, RoutineId, Site, Slot, SourceId, Storage};

pub(super) struct Verdict {
    pub(super) holding: Holding,
    /// The code takes a count for it. Some storage is strong only because that does no harm.
    pub(super) is_owned: bool,
    /// The evidence, in words, where the verdict is not the obvious one.
    pub(super) reason: Option<String>,
}

/// What keeps ARC from managing a place that owns.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Obstacle {
    pub(super) at: Span,
    pub(super) why: String,
    /// The error that it is, if the place has to be strong all the same.
    pub(super) code: Option<&'static str>,
}

/// Whether the class of the place is compiled as ARC already, and says what the place is.
fn is_settled(facts: &Facts, declared: &Declared, evidence: &Evidence) -> bool {
    declared.homes.iter().any(|&home| match facts.management[home] {
        Management::Mrc => false,
        // A file that shows nothing leaves an ivar that it never assigns to those that do.
        Management::Unclear => {
            !declared.properties.is_empty() || evidence.writers.contains(&home) || evidence.writers.is_empty()
        }
        Management::Arc | Management::Dual => true,
    })
}

/// Whether no qualifier can make the place unretained: its setter retains, or it is not ours to change.
pub(super) fn must_be_strong(program: &Program, facts: &Facts, storage: Storage) -> bool {
    program.declarations.get(storage).is_none_or(|declared| {
        let is_unsafe = declared.held.written_ownership() == Some(Ownership::UnsafeUnretained);
        !is_unsafe
            && (declared.has_setter(true)
                || is_settled(facts, declared, facts.places.of(storage))
                || !program.is_editable(declared.span().file))
    })
}

fn mrc_user(
    program: &Program,
    declared: &Declared,
    evidence: &Evidence,
    is_arc: impl Fn(SourceId) -> bool,
) -> Option<String> {
    let user = evidence.users.iter().chain(&declared.homes).find(|&&user| !is_arc(user))?;
    Some(format!("{} uses it and stays MRC", program.source_name(*user)))
}

pub(super) fn obstacle_to_strong(
    program: &Program,
    facts: &Facts,
    arc: &[bool],
    storage: Storage,
) -> Option<Obstacle> {
    let (declared, evidence) = (program.declarations.get(storage)?, facts.places.of(storage));
    let at = |what: &str, span: Option<Span>, code: Option<&'static str>| {
        span.map(|at| Obstacle { at, why: format!("{what} at {}", program.cite(at)), code })
    };
    let plainly = |why: String| Obstacle { at: declared.span(), why, code: None };
    let (ambiguous, tied) = (Some(codes::AMBIGUOUS_OWNERSHIP), Some(codes::TIED_TO_MRC));
    let is_all_mrc = !declared.homes.is_empty() && declared.homes.iter().all(|&home| !arc[home]);
    let has_spare = || evidence.overwritten.is_some() && facts.is_claimed_by_class(program, storage);
    let is_abandoned = evidence.is_cleared_unreleased
        || !evidence.is_emptied && !declared.has_setter(true) && evidence.given.is_some();
    let is_written = declared.held.written_ownership() == Some(Ownership::UnsafeUnretained);
    let from_mrc = |list: &[(SourceId, Span)], always: bool| {
        list.iter().find(|(source, _)| always || !arc[*source]).map(|(_, at)| *at)
    };
    (is_written.then(|| plainly("it is declared `__unsafe_unretained`".to_owned())))
        .or_else(|| memory_obstacle(program, facts, arc, storage, declared).map(plainly))
        .or_else(|| {
            evidence
                .dangling
                .iter()
                .find_map(|&(id, end)| dangling_obstacle(program, facts, arc, storage, (id, end)))
        })
        .or_else(|| {
            at(
                "its count may be the one that is released",
                facts.claim_on_place(program, storage).filter(|_| has_spare() || is_abandoned),
                ambiguous.filter(|_| is_abandoned),
            )
        })
        .or_else(|| {
            at(
                "its setter takes no count, and its caller leaves one",
                from_mrc(&evidence.counts_by_setter, is_all_mrc),
                tied,
            )
        })
        .or_else(|| {
            at("MRC code gives it an object without a count", from_mrc(&evidence.mended, false), None)
        })
        .or_else(|| {
            at(
                "it is also given an object without a count",
                evidence
                    .uncounted
                    .or(from_mrc(&evidence.mended, true).filter(|_| evidence.retained_in_place.is_some())),
                None,
            )
        })
        .or_else(|| at("it is not cleared where its count is handed on", evidence.handed_on, None))
        .or_else(|| at("a copy may start out with its pointer and no count", evidence.copied_as_bytes, None))
}

fn memory_obstacle(
    program: &Program,
    facts: &Facts,
    arc: &[bool],
    storage: Storage,
    declared: &Declared,
) -> Option<String> {
    let (evidence, is_c_memory) = (facts.places.of(storage), declared.is_c_memory(storage));
    if facts.cxx.is_class_field(storage.slot)
        && let Some(why) = super::cxx::obstacle_to_field(program, arc, declared.span())
    {
        return Some(why);
    }
    // A class of C++ has its own constructors and destructor, and `cxx` checks those.
    if !is_c_memory && !storage.elements
        || facts.cxx.is_class_field(storage.slot) && (!storage.elements || declared.is_array)
    {
        return None;
    }
    let is_shared = |site: &Site| {
        program.readers(site.span.file).iter().all(|&reader| program.sources[reader].file != site.span.file)
    };
    let in_header = matches!(storage.slot, Slot::Field(..)) && declared.sites.iter().any(is_shared);
    let is_local_array = !is_c_memory && matches!(storage.slot, Slot::Local(..));
    let raw = evidence.handled_raw.filter(|_| !is_local_array && declared.points_at.is_none());
    raw.map(|raw| format!("it is handled as plain memory at {}", program.cite(raw)))
        .or_else(|| {
            in_header.then(|| "its struct is declared in a header, which C and MRC code may share".to_owned())
        })
        .or_else(|| {
            declared.sites.iter().any(|site| site.is_in_union(program)).then(|| "it is in a union".to_owned())
        })
        .or_else(|| mrc_user(program, declared, evidence, |user| arc[user]).filter(|_| is_c_memory))
}

/// Why a release that leaves the pointer in its place cannot become an assignment of nil.
fn dangling_obstacle(
    program: &Program,
    facts: &Facts,
    arc: &[bool],
    storage: Storage,
    (id, end): (RoutineId, End),
) -> Option<Obstacle> {
    let (routine, evidence) = (&program.routines[id], facts.places.of(storage));
    let operand = facts.counted(program, id, end)?;
    let (at, release) = (routine.locate(operand), facts.accounts[id].place_releases[&end]);
    let obstacle = |what: &str, code: Option<&'static str>| {
        Some(Obstacle { at, why: format!("{what} at {}", program.cite(at)), code })
    };
    let ends_with_owner = |id: RoutineId| {
        matches!(storage.slot, Slot::Ivar { .. })
            && (program.routines[id].is_dealloc() || facts.places.runs_in_dealloc(id))
            || facts.cxx.is_class_field(storage.slot) && super::cxx::is_destructor(&program.routines[id])
    };
    let is_deferred = matches!(end, End::Operation(operation) if routine.operations[operation].action == Action::Autorelease);
    let is_read_elsewhere = evidence.readers.iter().any(|&reader| reader != id)
        && !evidence.dangling.iter().any(|&(other, _)| ends_with_owner(other));
    match end {
        _ if routine.is_dealloc()
            && place_releases::is_own_ivar(program, routine, storage)
            && routine.leads_from_self(operand)
            && (matches!(end, End::Operation(_))
                || !facts.effects.of_storage(program, facts, storage).is_watched()) =>
        {
            None
        }
        _ if !arc[routine.source] => obstacle(
            &format!(
                "{} stays MRC and releases it without setting it to nil",
                program.source_name(routine.source)
            ),
            Some(codes::TIED_TO_MRC),
        ),
        _ if facts.management[routine.source] != Management::Mrc => None,
        _ if let Some(retain) = evidence.retained_in_place => obstacle(
            &format!("the retain at {} may be all that is answered", program.cite(retain)),
            Some(codes::AMBIGUOUS_OWNERSHIP),
        ),
        End::Operation(operation) if place_releases::clearing(program, facts, id, operation).is_some() => {
            let lives_on = release.escaped || is_deferred || evidence.is_shared;
            obstacle("it is still read after its release", None).filter(|_| lives_on && is_read_elsewhere)
        }
        _ => obstacle("it cannot be set to nil where it is released", Some(codes::AMBIGUOUS_OWNERSHIP)),
    }
}

impl Context<'_> {
    /// `None` for storage that the project does not declare.
    pub(super) fn verdict(self, storage: Storage) -> Option<Verdict> {
        let storage = self.program.declarations.resolve(storage);
        let declared = self.program.declarations.get(storage)?;
        Some(Judge { cx: self, storage, declared, evidence: self.facts.places.of(storage) }.verdict())
    }

    pub(super) fn holding(self, storage: Storage) -> Option<Holding> {
        self.verdict(storage).map(|verdict| verdict.holding)
    }
}

struct Judge<'a> {
    cx: Context<'a>,
    storage: Storage,
    declared: &'a Declared,
    evidence: &'a Evidence,
}

impl Judge<'_> {
    fn at(&self, what: &str, span: Option<Span>) -> Option<String> {
        span.map(|span| format!("{what} at {}", self.cx.program.cite(span)))
    }

    /// Why it owns its object.
    fn ownership(&self) -> String {
        let program = self.cx.program;
        match self.cx.facts.owning.get(&self.storage) {
            Some(&Owning::Released(id, expr)) => {
                format!("released at {}", program.cite(program.routines[id].locate(expr)))
            }
            Some(&Owning::Given(id, expr)) => {
                format!("given an owned object at {}", program.cite(program.routines[id].locate(expr)))
            }
            _ => "its setter retains".to_owned(),
        }
    }

    fn verdict(&self) -> Verdict {
        let (Context { program, facts, groups, .. }, declared) = (self.cx, self.declared);
        let is_owned = facts.owning.contains_key(&self.storage);
        let verdict = |holding: Holding, reason: Option<String>| Verdict { holding, is_owned, reason };
        let (is_c_memory, is_settled) =
            (declared.is_c_memory(self.storage), is_settled(facts, declared, self.evidence));
        // To the garbage collector `__strong` meant only that the pointer is scanned.
        let written = declared.held.written_ownership().filter(|&written| {
            written != Ownership::Strong
                || is_settled
                || !is_c_memory
                || facts.cxx.is_class_field(self.storage.slot)
        });
        match written.or_else(|| self.settled_property().filter(|_| is_settled)) {
            _ if let Some(cause) = groups.cause_of_place(self.storage) => verdict(
                Holding::Kept,
                match cause.origin {
                    Origin::Place(own) if own == self.storage => Some(cause.message.clone()),
                    _ => self.at("they go with those that are kept", Some(cause.at)),
                },
            ),
            Some(Ownership::Weak) if is_owned && !is_settled => verdict(
                Holding::Strong,
                Some(format!("{}, though it says `__weak`, as for the garbage collector", self.ownership())),
            ),
            Some(Ownership::Weak) if let Some(why) = declared.weak_unavailable.filter(|_| !is_settled) => {
                verdict(
                    Holding::Unsafe,
                    Some(format!("it says `__weak`, as for the garbage collector, and {why}")),
                )
            }
            Some(Ownership::Weak) => verdict(Holding::Weak, None),
            Some(Ownership::UnsafeUnretained) => verdict(Holding::Unsafe, None),
            Some(_) => verdict(Holding::Strong, None),
            None if is_settled || self.points_at_strong() => verdict(Holding::Strong, None),
            None if is_owned => verdict(Holding::Strong, self.surprise()),
            None if is_c_memory => verdict(Holding::Unsafe, None),
            None => match (facts.borrowing(program, self.storage), self.mrc_writer()) {
                (Some(why), _) => match self.obstacle_to_weak() {
                    Some(obstacle) => verdict(Holding::Unsafe, Some(format!("{why}, and {obstacle}"))),
                    None => verdict(Holding::Weak, Some(why)),
                },
                (None, Some(writer)) => verdict(
                    Holding::Unsafe,
                    Some(format!("{writer} stays MRC and assigns to it without a retain")),
                ),
                (None, None) => verdict(Holding::Strong, None),
            },
        }
    }

    /// What speaks against a place that owns.
    fn surprise(&self) -> Option<String> {
        let says_assign = self
            .declared
            .properties
            .iter()
            .any(|backed| backed.property.ownership == Some(Ownership::UnsafeUnretained));
        (says_assign || self.declared.has_setter(false))
            .then(|| format!("{}, though its property says `assign`", self.ownership()))
    }

    fn points_at_strong(&self) -> bool {
        let target = self.declared.points_at.filter(|_| self.storage.elements);
        target.and_then(|target| self.cx.holding(target)) == Some(Holding::Strong)
    }

    /// What the property says, in a class that is ARC already.
    fn settled_property(&self) -> Option<Ownership> {
        self.declared.properties.iter().find(|backed| !backed.by_hand)?.property.ownership
    }

    /// ARC code would release what that source stores, though no count came with it.
    fn mrc_writer(&self) -> Option<&str> {
        let (arc, evidence) = (self.cx.arc, self.evidence);
        let has_arc_writer = || evidence.writers.iter().any(|&writer| arc[writer]);
        let setters =
            self.declared.homes.iter().filter(|_| self.declared.has_setter(false) && has_arc_writer());
        let is_stored = evidence.borrowed.or(evidence.fresh).is_some();
        let writer =
            evidence.writers.iter().filter(|_| is_stored).chain(setters).find(|&&writer| !arc[writer])?;
        Some(self.cx.program.source_name(*writer))
    }

    fn obstacle_to_weak(&self) -> Option<String> {
        let fixed = |holds: bool, why: &str| holds.then(|| why.to_owned());
        self.declared
            .weak_unavailable
            .map(str::to_owned)
            .or_else(|| fixed(self.declared.is_fixed_as_assign(), "a protocol declares it `assign`"))
            .or_else(|| {
                fixed(self.declared.is_nonnull(), "its property is `nonnull`, which a weak one cannot be")
            })
            .or_else(|| fixed(self.storage.elements, "it is an array"))
            .or_else(|| {
                self.at(
                    "a weak one could be nil when it is read during `dealloc`",
                    self.evidence.read_in_dealloc,
                )
            })
            .or_else(|| mrc_user(self.cx.program, self.declared, self.evidence, |user| self.cx.arc[user]))
    }
}
