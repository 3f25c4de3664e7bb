//! Gathers what every body of the project does with each storage.

mod reader;
mod records;

use objc_arc_frontend::arc::Ownership;
use objc_arc_frontend::sema::Owner;
use objc_arc_frontend::source::Span;
use objc_arc_frontend::syntax::ExprKind;
use objc_arc_frontend::{Symbol, sym};
use rustc_hash::{FxHashMap, FxHashSet};

use super::flow::Point;
use super::{End, Facts, Level, Management};
use crate::cocoa;
use crate::read::{Declared, Program, RoutineId, Slot, SourceId, Storage};
use reader::Reader;

/// Each span is the first example that was found.
#[derive(Default)]
pub(crate) struct Evidence {
    /// It is given an object with a count, one that exists already, and a new one with no count.
    pub(crate) given: Option<Span>,
    pub(crate) borrowed: Option<Span>,
    pub(crate) fresh: Option<Span>,
    /// That object is new for certain, so that its count is the pool's or the body's.
    is_given_new: bool,
    /// `main` gives it an object with no count, which then lasts as long as the pool or the local of `main` does.
    is_lent_by_main: bool,
    /// It is given a block that captures `self`, and is no copy.
    holds_stack_block: bool,
    /// It owns, and is given an object with no count. The second are the stores where that is a fault for certain.
    pub(crate) uncounted: Option<Span>,
    pub(crate) mended: Vec<(SourceId, Span)>,
    pub(crate) retained_in_place: Option<Span>,
    /// Its count goes elsewhere, and the pointer stays.
    pub(crate) handed_on: Option<Span>,
    /// Something else has a count of what it is given, so that its release need not end the object.
    pub(crate) is_shared: bool,
    /// Its object is sent a message, or its block is called, with nothing else to hold it meanwhile.
    pub(crate) is_run_in_place: bool,
    /// An instance of the class whose ivar it is gets into its collection, or is captured by its block.
    holds_owner: bool,
    /// A body keeps a pointer into its object, such as that of `bytes`.
    pub(crate) lends_memory: bool,
    /// Some body releases its object, or takes the count out of it.
    pub(crate) is_emptied: bool,
    /// The releases after which it still holds the pointer.
    pub(crate) dangling: Vec<(RoutineId, End)>,
    /// It owns, and is assigned with no release of what it held. The value may be nil.
    pub(crate) overwritten: Option<Span>,
    pub(crate) is_cleared_unreleased: bool,
    /// The classes of what it is given, which say more than a type of `id`.
    pub(crate) classes: Vec<Symbol>,
    /// Counts that callers leave for it, since its setter takes none.
    pub(crate) counts_by_setter: Vec<(SourceId, Span)>,
    /// Its memory is moved as bytes, is not zeroed, or is reached through another pointer.
    pub(crate) handled_raw: Option<Span>,
    /// It is assigned in an object that may be a copy of another's bytes.
    pub(crate) copied_as_bytes: Option<Span>,
    pub(crate) read_in_dealloc: Option<Span>,
    pub(crate) readers: Vec<RoutineId>,
    /// The sources that name it, and those of them that store in it.
    pub(crate) users: Vec<SourceId>,
    pub(crate) writers: Vec<SourceId>,
}

#[derive(Default)]
pub(crate) struct Places {
    storages: FxHashMap<Storage, Evidence>,
    nothing: Evidence,
    /// Methods that a `dealloc` of their own object calls.
    run_in_dealloc: FxHashSet<RoutineId>,
}

impl Places {
    pub(super) fn new(program: &Program, facts: &Facts) -> Self {
        let mut places = Self::default();
        for (id, routine) in program.routines.iter().enumerate().filter(|(_, routine)| routine.dead.is_none())
        {
            let mut reader = Reader { places: &mut places, program, facts, id, routine };
            reader.mentions();
            reader.copied_records();
            if facts.management[routine.source] != Management::Arc {
                reader.stores();
                reader.counts();
            }
        }
        for (&storage, evidence) in
            places.storages.iter_mut().filter(|(storage, _)| !facts.owning.contains_key(storage))
        {
            let is_holder = program
                .declarations
                .get(storage)
                .is_some_and(|declared| declared.held.is_block() || cocoa::is_collection(&declared.held));
            evidence.holds_owner = is_holder
                && matches!(storage.slot, Slot::Ivar { class, .. } if facts.flow.gets_instance(program, Point::Stored(storage), class));
        }
        places.reads_during_dealloc(program, facts);
        places
    }

    /// A weak reference is nil from the moment that its target's `dealloc` starts.
    fn reads_during_dealloc(&mut self, program: &Program, facts: &Facts) {
        let mut reads: FxHashMap<RoutineId, Vec<(Storage, Span)>> = FxHashMap::default();
        // A message to `id` may reach any class, so it is followed only if it takes the dying object along.
        let follows = |id: RoutineId, call: usize| {
            let (routine, call) = (&program.routines[id], &facts.graphs[id].calls[call]);
            routine.is_dealloc()
                || !matches!(call.callee, super::Callee::Method { class: None, .. } | super::Callee::Dynamic)
                || matches!(&routine.tree()[call.expr].kind, ExprKind::Message { arguments, .. } if arguments.iter().any(|&each| routine.is_self(each)))
        };
        let owned = self.owned_classes(program, facts);
        for &dealloc in facts.callees.methods(sym::DEALLOC, None, false) {
            let Some(dying) = program.routines[dealloc].class() else { continue };
            let owners: Vec<Symbol> = owned
                .iter()
                .filter(|&&(_, held)| program.classes.descends(dying, held))
                .map(|&(owner, _)| owner)
                .collect();
            for id in facts.callees.reachable([dealloc], follows) {
                if program.routines[id].class().is_some_and(|class| program.classes.are_related(class, dying))
                {
                    self.run_in_dealloc.insert(id);
                }
                for &(storage, at) in
                    reads.entry(id).or_insert_with(|| unowned_reads(program, facts, id)).iter()
                {
                    let Some(declared) = program.declarations.get(storage) else { continue };
                    // The dying object may be the target, or be owned by a target that is dying too.
                    let is_owner = matches!(storage.slot, Slot::Ivar { class, .. } if program.classes.are_related(class, dying));
                    let is_target = declared.held.class().is_none_or(|held| {
                        owners.iter().chain([&dying]).any(|&class| program.classes.descends(class, held))
                    });
                    if is_owner && !declared.is_outlet || is_target {
                        self.storages.entry(storage).or_default().read_in_dealloc.get_or_insert(at);
                    }
                }
            }
        }
    }

    /// Each class with a class of the project's whose instances one of its ivars owns.
    fn owned_classes(&self, program: &Program, facts: &Facts) -> Vec<(Symbol, Symbol)> {
        let mut all = Vec::new();
        for &storage in facts.owning.keys() {
            let (Slot::Ivar { class, .. }, Some(declared)) =
                (storage.slot, program.declarations.get(storage))
            else {
                continue;
            };
            let held = declared.held.class().into_iter().chain(self.of(storage).classes.iter().copied());
            all.extend(
                held.filter(|&held| !program.classes.implementations(held).is_empty())
                    .map(|held| (class, held)),
            );
        }
        all
    }

    /// `storage` must be resolved to its ivar.
    pub(crate) fn of(&self, storage: Storage) -> &Evidence {
        self.storages.get(&storage).unwrap_or(&self.nothing)
    }

    pub(crate) fn runs_in_dealloc(&self, routine: RoutineId) -> bool {
        self.run_in_dealloc.contains(&routine)
    }
}

/// Where a body reads a place that does not own, or gives one an object that is being freed.
fn unowned_reads(program: &Program, facts: &Facts, id: RoutineId) -> Vec<(Storage, Span)> {
    let (routine, tree) = (&program.routines[id], program.routines[id].tree());
    let read = |expr| {
        let storage = program.declarations.resolve(routine.named_storage(expr)?);
        let is_read = match (routine.assigned_value(expr), &tree[expr].kind) {
            (Some(value), _) => routine.is_self(value) && routine.is_dealloc(),
            (None, ExprKind::Message { arguments, .. }) => {
                arguments.iter().all(|&each| routine.is_self(each) && routine.is_dealloc())
            }
            (None, _) => true,
        };
        (is_read && !facts.owning.contains_key(&storage)).then(|| (storage, routine.locate(expr)))
    };
    tree.expr_ids().filter_map(read).collect()
}

impl Declared {
    /// Whether a protocol declares its property as `assign`, which other classes rely on too.
    pub(crate) fn is_fixed_as_assign(&self) -> bool {
        self.properties.iter().any(|backed| {
            !backed.by_hand
                && matches!(backed.property.owner, Owner::Protocol(_))
                && backed.property.ownership == Some(Ownership::UnsafeUnretained)
        })
    }
}

impl Facts {
    /// Why it would show if a place that does not own its object came to own it. `storage` must be resolved.
    pub(crate) fn borrowing(&self, program: &Program, storage: Storage) -> Option<String> {
        let (declared, evidence) = (program.declarations.get(storage)?, self.places.of(storage));
        let at =
            |what: &str, span: Option<Span>| span.map(|span| format!("{what} at {}", program.cite(span)));
        let overrides_release = |&source: &SourceId| {
            self.callees
                .methods(sym::RELEASE, None, false)
                .iter()
                .any(|&id| program.routines[id].source == source)
        };
        let is_ivar = matches!(storage.slot, Slot::Ivar { .. });
        let is_immortal = declared.held.class().is_some_and(|class| self.is_immortal(program, class))
            || !is_ivar && declared.homes.iter().any(overrides_release);
        let is_noticed = self.effects.of_storage(program, self, storage).level() > Level::Quiet;
        if evidence.holds_stack_block && is_ivar {
            return at("given a block that uses `self`, with no copy", evidence.fresh);
        }
        if evidence.holds_owner
            && let Some(assigned) = at("assigned", evidence.borrowed.or(evidence.fresh))
        {
            return Some(format!("{assigned}, never retained, and may hold its own object"));
        }
        if evidence.is_lent_by_main
            && matches!(storage.slot, Slot::Global { .. })
            && !declared.held.is_block()
            && !is_immortal
        {
            return at("assigned", evidence.fresh.or(evidence.borrowed))
                .map(|assigned| format!("{assigned}, never retained"));
        }
        let is_local_array = matches!(storage.slot, Slot::Local(..)) && storage.elements;
        let is_made_for_it = cocoa::is_collection(&declared.held)
            && evidence.fresh.is_some()
            && declared.properties.is_empty();
        if declared.held.is_block()
            || cocoa::is_value(&declared.held) && !declared.is_fixed_as_assign()
            || is_immortal
            || is_local_array
                && (evidence.fresh.is_some() || !self.effects.of_storage(program, self, storage).is_watched())
            || is_made_for_it && !is_noticed
        {
            return None;
        }
        at("assigned", evidence.borrowed.or(evidence.fresh.filter(|_| is_noticed && evidence.is_given_new)))
            .map(|assigned| format!("{assigned}, never retained"))
            .or_else(|| declared.has_setter(false).then(|| "its setter does not retain".to_owned()))
            .or_else(|| {
                (declared.is_outlet && evidence.fresh.is_none())
                    .then(|| "it is an outlet that is never released".to_owned())
            })
    }
}
