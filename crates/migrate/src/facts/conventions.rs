//! Which counts pass between a body and its callers, where its declaration does not say so.
//!
//! The bodies that one call can reach are a *family*, and share a [`Convention`]. Each [`Clause`] of one is
//! proposed as soon as a path shows it, and withdrawn for good if, once nothing more is proposed, another
//! path denies it. Callers are followed again whenever a clause changes. A clause changes at most twice, so
//! this ends, at any depth of calls and through recursion. A body that does not keep to the convention that
//! it ends up with has loose ends, so nothing rests on a convention being found.

use objc_arc_frontend::sema::{Part, Variable};
use rustc_hash::FxHashSet;

use super::build::consumed;
use super::graph::{RECEIVER, bit};
use super::ledger::Books;
use super::{End, Facts, Home, Source};
use crate::cocoa;
use crate::read::{Action, Location, Program, Routine, RoutineId};

/// Each mask has a bit for each parameter.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Convention {
    pub(crate) returns_retained: bool,
    pub(crate) consumes: u64,
    /// It releases what the parameter points to, and it stores an object there with a count.
    pub(crate) releases_out: u64,
    pub(crate) retains_out: u64,
    /// It exchanges what these point to, with whatever counts they have.
    pub(crate) swaps: u64,
}

/// One way to break with a declaration.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Clause {
    /// The result has a count if the declaration says that it has none, and the other way round.
    Result,
    Consumes(u32),
    ReleasesOut(u32),
    RetainsOut(u32),
    Swaps(u32),
}

impl Convention {
    /// What the declaration of a routine says.
    pub(crate) fn declared(routine: &Routine) -> Self {
        let (types, signature) = (routine.types(), routine.types().signature());
        let consumes_self = routine.is_init() || types.method().is_some_and(|method| method.consumes_self);
        Self {
            returns_retained: signature.returns_retained || routine.is_init(),
            consumes: consumed(signature) | if consumes_self { bit(RECEIVER) } else { 0 },
            ..Self::default()
        }
    }

    pub(crate) fn manages_out(self) -> u64 {
        self.releases_out | self.retains_out
    }

    pub(super) fn with(self, clause: Clause) -> Self {
        match clause {
            Clause::Result => Self { returns_retained: !self.returns_retained, ..self },
            Clause::Consumes(index) => Self { consumes: self.consumes | bit(index), ..self },
            Clause::ReleasesOut(index) => Self { releases_out: self.releases_out | bit(index), ..self },
            Clause::Swaps(index) => Self { swaps: self.swaps | bit(index), ..self },
            Clause::RetainsOut(index) => Self { retains_out: self.retains_out | bit(index), ..self },
        }
    }
}

/// What the paths of one body say of the clauses of its own convention.
#[derive(Default)]
pub(super) struct Testimony {
    pub(super) shown: Vec<Clause>,
    pub(super) denied: Vec<Clause>,
}

impl Testimony {
    pub(super) fn of(books: Books<'_>) -> Self {
        let (mut all, declared) = (Self::default(), Convention::declared(books.routine));
        let signature = books.routine.types().signature();
        let mut note = |clause: Clause, holds: bool| {
            let list = if holds { &mut all.shown } else { &mut all.denied };
            list.extend((!list.contains(&clause)).then_some(clause));
        };
        let mut spent: Vec<u32> = Vec::new();
        for ending in books.paths.endings.iter().filter(|ending| !ending.balance.thrown) {
            let (value, balance, entry) =
                (&books.paths.values[ending.value], &ending.balance, books.settle(ending));
            if value.source == Source::Constant {
                continue;
            }
            if let Some(result) = balance.returned.filter(|_| signature.result.is_retainable()) {
                let has_count = match books.own.returns_retained {
                    true => !entry.unmet.contains(&End::Return(result)),
                    false => !entry.spare.is_empty() || entry.on_offer.is_some(),
                };
                note(Clause::Result, has_count != declared.returns_retained);
            }
            if let Source::Entry(Location::Variable(Variable::Parameter(index))) = value.source
                && index < RECEIVER
                && signature.parameters[index as usize].ty.is_retainable()
            {
                let is_taken = entry
                    .unmet
                    .iter()
                    .any(|end| !matches!(end, End::Return(_) | End::Store(Location::Out(_), _)));
                if entry.spare.contains(&End::Parameter(index))
                    || balance.c_count > 0 && !balance.is_in_c_place
                {
                    note(Clause::Consumes(index), false);
                } else if is_taken {
                    spent.push(index);
                }
            }
            if let (Source::Entry(Location::Out(index)), false) =
                (value.source, balance.debts.is_empty() || value.is_c)
            {
                let is_deferred = |end: &End| matches!(*end, End::Operation(id) if books.routine.operations[id].action == Action::Autorelease);
                note(
                    Clause::ReleasesOut(index),
                    balance.home != Home::Holds || !balance.debts.iter().any(is_deferred),
                );
            }
            if let Source::Entry(Location::Out(index)) = value.source
                && !balance.credits.is_empty()
                && balance.home == Home::Holds
                && balance.stores.is_empty()
                && balance.returned.is_none()
            {
                // It guards what the caller has put there.
                note(Clause::ReleasesOut(index), false);
            }
            for &(location, stored) in &balance.stores {
                let (Location::Out(index), end) = (location, End::Store(location, stored)) else { continue };
                let is_moved = matches!(value.source, Source::Entry(Location::Out(_)));
                if entry.links.iter().any(|&(_, debt)| debt == end) || !entry.spare.is_empty() {
                    note(Clause::RetainsOut(index), true);
                } else if !is_moved {
                    note(Clause::RetainsOut(index), false);
                }
                note(
                    Clause::Swaps(index),
                    is_moved
                        && balance.home == Home::Overwritten
                        && balance.net() == 0
                        && books.routine.operations.len() == 0,
                );
            }
        }
        spent
            .into_iter()
            .filter(|&index| declared.consumes & bit(index) == 0)
            .for_each(|index| note(Clause::Consumes(index), true));
        all
    }
}

/// The clauses of one family.
#[derive(Default, Clone)]
pub(super) struct Terms {
    pub(super) clauses: Vec<Clause>,
    pub(super) withdrawn: Vec<Clause>,
}

impl Terms {
    pub(super) fn apply(&self, declared: Convention) -> Convention {
        self.clauses.iter().copied().fold(declared, Convention::with)
    }

    /// Whether that changes them.
    pub(super) fn propose(&mut self, clause: Clause) -> bool {
        let is_new = !self.clauses.contains(&clause) && !self.withdrawn.contains(&clause);
        self.clauses.extend(is_new.then_some(clause));
        is_new
    }
}

/// The last word of a function's name, without its class, its namespace and its parameters.
fn bare_name(name: &str) -> &str {
    name.split('(').next().unwrap_or_default().rsplit([':', ' ']).next().unwrap_or_default()
}

/// The names that C++ calls and that could not be resolved.
pub(super) fn unresolved_names(program: &Program) -> FxHashSet<&'static str> {
    let parts = program.routines.iter().flat_map(|routine| routine.types().cxx().parts.values());
    parts
        .filter_map(|part| if let Part::Unknown(name) = part { Some(bare_name(name.as_str())) } else { None })
        .collect()
}

impl Facts {
    /// Whether a declaration of the routine could tell all its callers of `clause`.
    pub(super) fn can_declare(
        &self,
        program: &Program,
        unresolved: &FxHashSet<&str>,
        id: RoutineId,
        clause: Clause,
    ) -> bool {
        let (routine, callees) = (&program.routines[id], &self.callees);
        let name = routine.name().map_or("", |name| name.as_str());
        let is_hidden_in_cxx = routine.is_cxx()
            && routine.types().function().is_some()
            && (unresolved.contains(bare_name(name))
                || name.starts_with("virtual ")
                || name.contains("operator()"));
        let is_free = self.counts_by_hand(program, id)
            && !callees.overrides_sdk(id)
            && !self.false_initializers.contains(&id)
            && !is_hidden_in_cxx;
        is_free
            && match clause {
                Clause::Result if routine.is_init() => false,
                Clause::Result if Convention::declared(routine).returns_retained => true,
                Clause::ReleasesOut(_) | Clause::RetainsOut(_) | Clause::Swaps(_) => true,
                Clause::Consumes(index) if cocoa::is_context(name, index) => false,
                Clause::Result | Clause::Consumes(_) => {
                    !callees.is_called_indirectly(id) && !routine.is_accessor()
                }
            }
    }
}

/// Whether a name tells a reader, though not ARC, that the caller owns the result.
pub(super) fn names_ownership(routine: &Routine) -> bool {
    let name = routine.name().map_or(String::new(), |name| name.as_str().to_lowercase());
    ["create", "copy", "new", "retain"].iter().any(|word| name.contains(word))
}
