//! What each ivar, global and field must be under ARC, and why.

use objc_arc_frontend::arc::Ownership;
use objc_arc_frontend::sema::Owner;
use objc_arc_frontend::source::Span;
use objc_arc_frontend::{Symbol, sym};

use super::{Declared, Evidence, Knowledge, Level, Management, Site, Slot, Storage, cocoa};
use crate::program::{Program, SourceId};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Holding {
    Strong,
    Weak,
    Unsafe,
    /// It owns, in memory that ARC cannot manage. It is `__unsafe_unretained`, and its retains and
    /// releases stay.
    Raw,
}

impl Holding {
    pub(crate) fn ownership(self) -> Ownership {
        match self {
            Self::Strong => Ownership::Strong,
            Self::Weak => Ownership::Weak,
            Self::Unsafe | Self::Raw => Ownership::UnsafeUnretained,
        }
    }
}

pub(crate) struct Verdict {
    pub(crate) holding: Holding,
    /// The code takes a count for it. Some storage is strong only because that does no harm.
    pub(crate) is_owned: bool,
    /// The evidence, in words, where the verdict is not the obvious one.
    pub(crate) reason: Option<String>,
}

impl Knowledge {
    /// `None` for storage that the project does not declare. `is_arc` tells which sources will be ARC.
    pub(crate) fn verdict(
        &self,
        program: &Program,
        storage: Storage,
        is_arc: &dyn Fn(SourceId) -> bool,
    ) -> Option<Verdict> {
        let storage = self.declarations.resolve(storage);
        let (declared, evidence) = (self.declarations.get(storage)?, self.evidence.of(storage));
        let judge = Judge { knowledge: self, program, storage, declared, evidence, is_arc };
        Some(judge.verdict())
    }

    /// Whether the class makes its instances immortal by overriding `release`.
    pub(crate) fn is_immortal(&self, program: &Program, class: Symbol) -> bool {
        program
            .classes
            .lineage(class)
            .iter()
            .any(|&class| !self.callees.methods(sym::RELEASE, Some(class), false).is_empty())
    }

    fn has_count(&self, storage: Storage) -> bool {
        let evidence = self.evidence.of(storage);
        evidence.released.or(evidence.owned).is_some()
            || self.declarations.get(storage).is_some_and(|declared| declared.has_setter(true))
    }
}

struct Judge<'a> {
    knowledge: &'a Knowledge,
    program: &'a Program,
    storage: Storage,
    declared: &'a Declared,
    evidence: &'a Evidence,
    is_arc: &'a dyn Fn(SourceId) -> bool,
}

impl Judge<'_> {
    fn at(&self, what: &str, span: Option<Span>) -> Option<String> {
        span.map(|span| format!("{what} at {}", self.program.cite(span)))
    }

    /// Why it owns its object, if it does.
    fn ownership(&self) -> Option<String> {
        let evidence = self.evidence;
        let wins = |(span, rivals, first): &(Span, Vec<Storage>, bool)| {
            (*first && !rivals.iter().any(|&rival| self.knowledge.has_count(rival))).then_some(*span)
        };
        self.at("released", evidence.released)
            .or_else(|| {
                self.at(
                    "given an owned object",
                    evidence.owned.or_else(|| evidence.contested.iter().find_map(wins)),
                )
            })
            .or_else(|| self.at("retained", evidence.retained_in_place))
            .or_else(|| self.declared.has_setter(true).then(|| "its setter retains".to_owned()))
    }

    fn verdict(&self) -> Verdict {
        let (declared, owned) = (self.declared, self.ownership());
        let verdict =
            |holding: Holding, reason: Option<String>| Verdict { holding, is_owned: owned.is_some(), reason };
        let is_c_memory =
            matches!(self.storage.slot, Slot::Field(..)) || self.storage.elements && !declared.is_array;
        let is_settled =
            declared.homes.iter().any(|&home| self.knowledge.management[home] != Management::Mrc);
        // To the garbage collector `__strong` meant only that the pointer is scanned.
        let written = declared.held.written_ownership().filter(|&written| {
            written != Ownership::Strong
                || is_settled
                || !is_c_memory
                || self.knowledge.cxx.is_class_field(self.storage.slot)
        });
        match (written.or_else(|| self.settled_property().filter(|_| is_settled)), &owned) {
            (Some(Ownership::Weak), Some(why)) if !is_settled => verdict(
                Holding::Strong,
                Some(format!("{why}, though it says `__weak`, as for the garbage collector")),
            ),
            (Some(Ownership::Weak), _) => verdict(Holding::Weak, None),
            (Some(Ownership::UnsafeUnretained), Some(_)) => verdict(Holding::Raw, None),
            (Some(Ownership::UnsafeUnretained), None) => verdict(Holding::Unsafe, None),
            (Some(_), _) => verdict(Holding::Strong, None),
            (None, _) if is_settled || self.points_at_strong() => verdict(Holding::Strong, None),
            (None, Some(_)) if is_c_memory || self.storage.elements => {
                match self.obstacle_to_strong(is_c_memory) {
                    Some(obstacle) => verdict(Holding::Raw, Some(obstacle)),
                    None => verdict(Holding::Strong, None),
                }
            }
            (None, None) if is_c_memory => verdict(Holding::Unsafe, None),
            (None, Some(_)) if let Some(why) = self.owns_by_flag() => verdict(Holding::Raw, Some(why)),
            (None, Some(why)) => {
                let says_assign = declared
                    .properties
                    .iter()
                    .any(|backed| backed.property.ownership == Some(Ownership::UnsafeUnretained));
                verdict(
                    Holding::Strong,
                    (says_assign || declared.has_setter(false))
                        .then(|| format!("{why}, though its property says `assign`"))
                        .or_else(|| {
                            let is_unreleased = self.evidence.released.or(self.evidence.owned).is_none()
                                && !cocoa::is_value(&declared.held);
                            self.at(
                                &format!("{why}, though it is also assigned without a retain"),
                                self.evidence.borrowed.filter(|_| is_unreleased),
                            )
                        }),
                )
            }
            (None, None) => match self.borrowing() {
                Some(why) => match self.obstacle_to_weak() {
                    Some(obstacle) => verdict(Holding::Unsafe, Some(format!("{why}, and {obstacle}"))),
                    None => verdict(Holding::Weak, Some(why)),
                },
                None => match self.mrc_writer() {
                    Some(writer) => verdict(
                        Holding::Unsafe,
                        Some(format!("{writer} stays MRC and assigns to it without a retain")),
                    ),
                    None => verdict(Holding::Strong, None),
                },
            },
        }
    }

    /// It owns some of its objects and borrows others, and a flag or the subclass tells which.
    /// To own them all could close a cycle.
    fn owns_by_flag(&self) -> Option<String> {
        let (declared, evidence) = (self.declared, self.evidence);
        let is_plain = declared.properties.iter().all(|backed| backed.by_hand)
            && !cocoa::is_value(&declared.held)
            && !declared.held.is_block();
        let is_flagged = evidence.released.is_some() && !evidence.is_always_released;
        self.at(
            "only some instances release it, and it is assigned without a retain",
            evidence.borrowed.filter(|_| is_flagged),
        )
        .or_else(|| {
            self.at("it owns some objects, and is given `self` without a retain", evidence.links_back)
        })
        .filter(|_| is_plain)
    }

    fn points_at_strong(&self) -> bool {
        let target = self.declared.points_at.filter(|_| self.storage.elements);
        target
            .and_then(|target| self.knowledge.verdict(self.program, target, self.is_arc))
            .is_some_and(|verdict| verdict.holding == Holding::Strong)
    }

    /// What the property says, in a class that is ARC already.
    fn settled_property(&self) -> Option<Ownership> {
        self.declared.properties.iter().find(|backed| !backed.by_hand)?.property.ownership
    }

    /// Why it must not own its object. `None` if owning would make no difference.
    fn borrowing(&self) -> Option<String> {
        let (declared, evidence) = (self.declared, self.evidence);
        let is_immortal =
            declared.held.class().is_some_and(|class| self.knowledge.is_immortal(self.program, class))
                || !matches!(self.storage.slot, Slot::Ivar { .. })
                    && declared.homes.iter().any(|&home| self.overrides_release(home));
        let is_local_array = matches!(self.storage.slot, Slot::Local(..)) && self.storage.elements;
        if evidence.holds_stack_block && matches!(self.storage.slot, Slot::Ivar { .. }) {
            return self.at("given a block that uses `self`, with no copy", evidence.fresh);
        }
        if declared.held.is_block()
            || cocoa::is_value(&declared.held) && !self.is_fixed_as_assign()
            || is_immortal
            || is_local_array
        {
            return None;
        }
        let is_noticed = declared
            .homes
            .iter()
            .any(|&home| self.knowledge.effects.of_type(&declared.held, home) > Level::Quiet);
        if cocoa::is_collection(&declared.held)
            && evidence.fresh.is_some()
            && !is_noticed
            && declared.properties.is_empty()
        {
            return None;
        }
        let lent = evidence.borrowed.or(evidence.contested.first().map(|(span, ..)| *span));
        let assigned = self
            .at("assigned", lent.or(evidence.fresh.filter(|_| is_noticed && evidence.outlives_its_count)));
        assigned
            .map(|assigned| format!("{assigned}, never retained"))
            .or_else(|| declared.has_setter(false).then(|| "its setter does not retain".to_owned()))
            .or_else(|| {
                (declared.is_outlet && evidence.fresh.is_none())
                    .then(|| "it is an outlet that is never released".to_owned())
            })
    }

    fn overrides_release(&self, source: SourceId) -> bool {
        self.knowledge
            .callees
            .methods(sym::RELEASE, None, false)
            .iter()
            .any(|&id| self.program.routines[id].source == source)
    }

    /// Whether a protocol declares its property as `assign`, which other classes rely on too.
    fn is_fixed_as_assign(&self) -> bool {
        self.declared.properties.iter().any(|backed| {
            !backed.by_hand
                && matches!(backed.property.owner, Owner::Protocol(_))
                && backed.property.ownership == Some(Ownership::UnsafeUnretained)
        })
    }

    /// ARC code would release what that source stores, though no count came with it.
    fn mrc_writer(&self) -> Option<&str> {
        let setters = self.declared.homes.iter().filter(|_| {
            self.declared.has_setter(false)
                && self.evidence.writers.iter().any(|&writer| (self.is_arc)(writer))
        });
        let is_stored = self.evidence.borrowed.or(self.evidence.fresh).is_some();
        let writer = self
            .evidence
            .writers
            .iter()
            .filter(|_| is_stored)
            .chain(setters)
            .find(|&&writer| !(self.is_arc)(writer))?;
        Some(self.program.name(self.program.sources[*writer].file))
    }

    fn mrc_user(&self) -> Option<String> {
        let user =
            self.evidence.users.iter().chain(&self.declared.homes).find(|&&user| !(self.is_arc)(user))?;
        Some(format!("{} uses it and stays MRC", self.program.name(self.program.sources[*user].file)))
    }

    fn obstacle_to_weak(&self) -> Option<String> {
        let fixed = |holds: bool, why: &str| holds.then(|| why.to_owned());
        self.declared
            .weak_unavailable
            .map(str::to_owned)
            .or_else(|| fixed(self.is_fixed_as_assign(), "a protocol declares it `assign`"))
            .or_else(|| fixed(self.storage.elements, "it is an array"))
            .or_else(|| {
                self.at(
                    "a weak one could be nil when it is read during `dealloc`",
                    self.evidence.read_in_dealloc,
                )
            })
            .or_else(|| self.mrc_user())
    }

    fn obstacle_to_strong(&self, is_c_memory: bool) -> Option<String> {
        // A class of C++ has its own constructors and destructor, and `rewrite::cxx` checks those.
        if self.knowledge.cxx.is_class_field(self.storage.slot)
            && (!self.storage.elements || self.declared.is_array)
        {
            return None;
        }
        let is_shared = |site: &Site| self.program.sources.iter().all(|source| source.file != site.span.file);
        let in_header =
            matches!(self.storage.slot, Slot::Field(..)) && self.declared.sites.iter().any(is_shared);
        let is_local_array = !is_c_memory && matches!(self.storage.slot, Slot::Local(..));
        self.at("it is handled as plain memory", self.evidence.handled_raw.filter(|_| !is_local_array))
            .or_else(|| {
                self.at(
                    "it is given an object without a count",
                    self.evidence.borrowed.or(self.evidence.fresh).filter(|_| !is_local_array),
                )
            })
            .or_else(|| {
                in_header
                    .then(|| "its struct is declared in a header, which C and MRC code may share".to_owned())
            })
            .or_else(|| self.mrc_user().filter(|_| is_c_memory))
    }
}
