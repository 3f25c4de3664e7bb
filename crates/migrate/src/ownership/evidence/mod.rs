//! Gathers what every body of the project does with each storage.

mod reader;

use objc_arc_frontend::source::Span;
use objc_arc_frontend::syntax::{ExprId, ExprKind, UnaryOp};
use objc_arc_frontend::{Symbol, sym};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Callee, Callees, Declarations, Facts, Graph, Management, Move, Role, Slot, Source, Storage, cocoa,
};
use crate::program::{Program, Routine, RoutineId, SourceId};
use reader::Reader;

/// How many calls away from a `dealloc` a read still counts as happening during it.
const DEALLOC_REACH: usize = 5;

/// Each span is the first example that was found.
#[derive(Default)]
pub(crate) struct Evidence {
    pub(crate) owned: Option<Span>,
    pub(crate) released: Option<Span>,
    pub(crate) retained_in_place: Option<Span>,
    pub(crate) borrowed: Option<Span>,
    pub(crate) fresh: Option<Span>,
    /// A new object that is stored here lives on because the pool or another object has it.
    pub(crate) outlives_its_count: bool,
    /// A release of it depends neither on a flag of its object nor on the subclass.
    pub(crate) is_always_released: bool,
    /// It is given `self` with no retain, by an object that this closes a circle with.
    pub(crate) links_back: Option<Span>,
    /// Its count goes on to another place, or to a caller.
    pub(crate) passes_count_on: bool,
    /// It is given a block that captures `self`, and is no copy.
    pub(crate) holds_stack_block: bool,
    /// It is given, with no retain, the result of a call that is chosen at run time.
    is_filled_dynamically: bool,
    /// Stores of an object whose one count may belong to these other places.
    pub(crate) contested: Vec<(Span, Vec<Storage>, bool)>,
    /// Releases after which it still holds the pointer, outside its own class's `dealloc`.
    pub(crate) left_dangling: Vec<(SourceId, Span)>,
    /// The classes of what it is given, which say more than a type of `id`.
    pub(crate) classes: Vec<Symbol>,
    /// Counts that callers leave for it, since its setter takes none.
    pub(crate) counts_by_setter: Vec<(SourceId, Span)>,
    /// It is released under another name, or its memory is moved as bytes or reached through
    /// another pointer.
    pub(crate) handled_raw: Option<Span>,
    pub(crate) read_in_dealloc: Option<Span>,
    /// The sources that name it, and those of them that store in it.
    pub(crate) users: Vec<SourceId>,
    pub(crate) writers: Vec<SourceId>,
}

impl Evidence {
    /// Whether its releases can only answer counts that came with dynamic results.
    pub(crate) fn adopts_dynamically(&self) -> bool {
        self.is_filled_dynamically && self.released.is_some() && self.retained_in_place.is_none()
    }
}

#[derive(Default)]
pub(crate) struct Ledgers {
    storages: FxHashMap<Storage, Evidence>,
    nothing: Evidence,
    /// Releases that count on a retain elsewhere, with the class of what they release.
    pub(crate) stray_releases: Vec<(SourceId, Span, Option<Symbol>)>,
    /// Classes whose instances hand out unretained references to themselves.
    registering: FxHashSet<Symbol>,
    /// Methods that a `dealloc` of their own object calls.
    run_in_dealloc: FxHashSet<RoutineId>,
    /// Bodies whose result some caller takes ownership of.
    claimed: FxHashSet<RoutineId>,
    /// Those of them whose result a caller also releases.
    released: FxHashSet<RoutineId>,
    /// Some code releases the result of a call that is chosen at run time.
    pub(crate) adopts_dynamically: bool,
    /// Bodies with a block that returns a count, and releases of what a block has returned.
    pub(crate) owning_blocks: Vec<(SourceId, Span)>,
    pub(crate) block_adoptions: Vec<(SourceId, Span)>,
}

impl Ledgers {
    pub(super) fn new(
        program: &Program,
        graphs: &[Graph],
        facts: &[Facts],
        callees: &Callees,
        management: &[Management],
        declarations: &Declarations,
    ) -> Self {
        let mut ledgers = Self::default();
        for (id, routine) in program.routines.iter().enumerate().filter(|(_, routine)| routine.dead.is_none())
        {
            let readers = program.readers(routine.body.file());
            let mut reader =
                Reader { ledgers: &mut ledgers, declarations, routine, readers, facts: &facts[id] };
            reader.mentions();
            reader.records_as_bytes();
            if management[routine.source] == Management::Arc {
                reader.stores_under_arc();
                continue;
            }
            reader.stores(&graphs[id]);
            reader.operations();
            reader.departures();
            let releases = facts[id].operations.iter().filter(|each| !each.holders.is_empty());
            let released: FxHashSet<usize> = releases.flat_map(|each| &each.values).copied().collect();
            for (index, value) in facts[id].values.iter().enumerate().filter(|(_, value)| value.discharged) {
                if let Source::Call(call) = value.source {
                    let is_released = released.contains(&index) || value.autoreleased;
                    let is_stored = !value.stores.is_empty();
                    ledgers.released.extend(callees.of(id, call).iter().filter(|_| {
                        is_released || is_stored && names_ownership(graphs[id].calls[call].callee)
                    }));
                    ledgers.claimed.extend(callees.of(id, call));
                }
            }
            ledgers
                .owning_blocks
                .extend(facts[id].block_returns_retained.then_some((routine.source, routine.span)));
            for (index, found) in
                facts[id].operations.iter().enumerate().filter(|(_, found)| found.role.contains(Role::ADOPTS))
            {
                let is_from_block = |&value: &usize| matches!(facts[id].values[value].source, Source::Call(call) if graphs[id].calls[call].callee == Callee::Block);
                ledgers.block_adoptions.extend(
                    found
                        .values
                        .iter()
                        .any(is_from_block)
                        .then(|| (routine.source, routine.locate(routine.operations[index].node))),
                );
            }
            ledgers
                .registering
                .extend(routine.class().filter(|_| registers_self(routine, &graphs[id], &facts[id])));
        }
        ledgers.follow_moves(program, facts, management, declarations);
        ledgers.adopts_dynamically |= ledgers.storages.values().any(Evidence::adopts_dynamically);
        ledgers.reads_during_dealloc(program, callees, declarations);
        ledgers
    }

    /// A count moves with its object from a place that owns, as from the head of a list to a `next`.
    fn follow_moves(
        &mut self,
        program: &Program,
        facts: &[Facts],
        management: &[Management],
        declarations: &Declarations,
    ) {
        let by_hand =
            program.routines.iter().zip(facts).filter(|(routine, _)| {
                routine.dead.is_none() && management[routine.source] != Management::Arc
            });
        let mut moves: Vec<(&Routine, &Move)> = by_hand
            .flat_map(|(routine, facts)| {
                facts.moves.iter().filter(|each| each.is_final).map(move |each| (routine, each))
            })
            .collect();
        // Those with one target decide first, and may then be the rivals of the others.
        moves.sort_by_key(|(_, each)| each.rivals.len());
        let mut remaining = usize::MAX;
        while moves.len() < std::mem::replace(&mut remaining, moves.len()) {
            moves.retain(|(routine, each)| {
                let owns = |storage: &Storage| {
                    let evidence = self.of(declarations.resolve(*storage));
                    evidence.released.or(evidence.owned).is_some()
                        || declarations.get(*storage).is_some_and(|declared| declared.has_setter(true))
                };
                let (has_count, is_taken) = (owns(&each.from), each.rivals.iter().any(owns));
                if has_count && !is_taken {
                    let evidence = self.storages.entry(declarations.resolve(each.to)).or_default();
                    evidence.owned.get_or_insert_with(|| routine.locate(each.value));
                }
                !has_count
            });
        }
    }

    /// A weak reference is nil from the moment that its target's `dealloc` starts.
    fn reads_during_dealloc(&mut self, program: &Program, callees: &Callees, declarations: &Declarations) {
        for &dealloc in callees.methods(sym::DEALLOC, None, false) {
            let Some(dying) = program.routines[dealloc].class() else { continue };
            let mut reached: Vec<RoutineId> = vec![dealloc];
            let (mut seen, mut start) = (FxHashSet::from_iter([dealloc]), 0);
            for _ in 0..DEALLOC_REACH {
                let next: Vec<RoutineId> = reached[start..]
                    .iter()
                    .flat_map(|&id| callees.called_by(id).chain(callees.named_by(&program.routines[id])))
                    .filter(|&id| seen.insert(id))
                    .collect();
                start = reached.len();
                reached.extend(next);
            }
            let is_own = |&id: &RoutineId| {
                program.routines[id].class().is_some_and(|class| program.classes.are_related(class, dying))
            };
            self.run_in_dealloc.extend(reached.iter().copied().filter(is_own));
            for routine in reached.iter().map(|&id| &program.routines[id]) {
                for (expr, storage) in routine
                    .tree()
                    .expr_ids()
                    .filter_map(|expr| Some((expr, declarations.resolve(routine.named_storage(expr)?))))
                {
                    let is_read = match routine.assigned_value(expr) {
                        Some(value) => routine.is_self(value) && routine.is_dealloc(),
                        None => {
                            !matches!(&routine.tree()[expr].kind, ExprKind::Message { arguments, .. } if !arguments.is_empty())
                        }
                    };
                    // The dying object may be the target, or be owned by a target that is dying too.
                    let is_owner = matches!(storage.slot, Slot::Ivar { class, .. } if program.classes.are_related(class, dying));
                    let is_target = declarations.get(storage).is_some_and(|declared| {
                        declared.held.class().is_none_or(|held| program.classes.descends(dying, held))
                    });
                    let is_outlet = declarations.get(storage).is_some_and(|declared| declared.is_outlet);
                    if is_read && (is_owner && !is_outlet || is_target) {
                        self.storages
                            .entry(storage)
                            .or_default()
                            .read_in_dealloc
                            .get_or_insert_with(|| routine.locate(expr));
                    }
                }
            }
        }
    }

    /// `storage` must be resolved to its ivar.
    pub(crate) fn of(&self, storage: Storage) -> &Evidence {
        self.storages.get(&storage).unwrap_or(&self.nothing)
    }

    pub(crate) fn runs_in_dealloc(&self, routine: RoutineId) -> bool {
        self.run_in_dealloc.contains(&routine)
    }

    pub(crate) fn registers_itself(&self, class: Symbol) -> bool {
        self.registering.contains(&class)
    }

    pub(crate) fn is_result_released(&self, routine: RoutineId) -> bool {
        self.released.contains(&routine)
    }

    pub(crate) fn is_result_claimed(&self, routine: RoutineId) -> bool {
        self.claimed.contains(&routine)
    }
}

/// Whether a name tells a reader, though not ARC, that the caller owns the result.
fn names_ownership(callee: Callee) -> bool {
    let (Callee::Function { name, .. } | Callee::Method { selector: name, .. }) = callee else {
        return false;
    };
    ["create", "copy", "make", "new", "alloc", "retain"]
        .iter()
        .any(|word| name.as_str().to_lowercase().contains(word))
}

fn registers_self(routine: &Routine, graph: &Graph, facts: &Facts) -> bool {
    let is_unretained = |expr: ExprId, index: u32| {
        routine.callee_name(expr).is_some_and(|name| {
            cocoa::does_not_retain(name, index) || name.split(':').nth(index as usize) == Some("delegate")
        })
    };
    graph.calls.iter().any(|call| {
        matches!((&routine.tree()[call.expr].kind, call.callee), (ExprKind::Message { arguments, .. }, Callee::Method { .. })
            if arguments.iter().zip(0..).any(|(&argument, index)| routine.is_self(argument) && is_unretained(call.expr, index)))
    }) || facts.stores.keys().chain(facts.transfers.keys()).any(|&value| routine.is_self(value))
}

impl Routine {
    /// What `value` is stored through: the left side of an assignment, or a setter's message.
    pub(crate) fn store_target(&self, value: ExprId) -> Option<ExprId> {
        let user = self.user(value)?;
        match self.tree()[user].kind {
            ExprKind::Assign { target, .. } => Some(self.tree().without_parens(target)),
            ExprKind::Message { .. } => Some(user),
            _ => None,
        }
    }

    /// The storage that `expr` itself names, with no parentheses or casts around it.
    pub(crate) fn named_storage(&self, expr: ExprId) -> Option<Storage> {
        let may_name = matches!(
            self.tree()[expr].kind,
            ExprKind::Name(_)
                | ExprKind::Member { .. }
                | ExprKind::Message { .. }
                | ExprKind::Index { .. }
                | ExprKind::Unary(UnaryOp::Deref, _)
        );
        let ty = self.types().ty(expr);
        (may_name && (ty.is_retainable() || ty.is_void())).then(|| self.storage(expr))?
    }
}
