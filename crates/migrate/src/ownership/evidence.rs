//! Gathers what every body of the project does with each storage.

use objc_arc_frontend::sema::{ConversionSite, RecordHome, Resolution, Ty, TyKind, Variable};
use objc_arc_frontend::source::Span;
use objc_arc_frontend::syntax::{BinaryOp, ExprId, ExprKind, Node, StmtKind, UnaryOp};
use objc_arc_frontend::{Symbol, sym};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Action, Callee, Callees, Declarations, Facts, Graph, Location, Management, Move, Returns, Role, Slot,
    Source, Storage, Stored, cocoa,
};
use crate::program::{Program, Routine, RoutineId, SourceId};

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

fn add(list: &mut Vec<SourceId>, source: SourceId) {
    if !list.contains(&source) {
        list.push(source);
    }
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

struct Reader<'a> {
    ledgers: &'a mut Ledgers,
    declarations: &'a Declarations,
    routine: &'a Routine,
    /// The sources that compile the routine: several, if it is in a header.
    readers: &'a [SourceId],
    facts: &'a Facts,
}

impl Reader<'_> {
    fn entry(&mut self, storage: Storage) -> &mut Evidence {
        self.ledgers.storages.entry(self.declarations.resolve(storage)).or_default()
    }

    fn mentions(&mut self) {
        let (routine, tree) = (self.routine, self.routine.tree());
        for expr in tree.expr_ids() {
            if !matches!(
                routine.types().resolution(expr),
                Resolution::Ivar(_) | Resolution::Global(_) | Resolution::Field(_) | Resolution::Variable(_)
            ) {
                continue;
            }
            let ty = routine.types().ty(expr);
            let is_plain_local =
                ty.is_retainable() && matches!(routine.location(expr), Some(Location::Variable(_)));
            if is_plain_local || !ty.pointee().unwrap_or(ty).element().is_retainable() {
                continue;
            }
            let Some((storage, _)) = routine.slot(expr).and_then(|slot| Storage::declared(slot, ty)) else {
                continue;
            };
            let user = routine.user(expr).map(|user| &tree[user].kind);
            let is_written = routine.assigned_value(expr).is_some()
                || matches!(user, Some(ExprKind::Unary(UnaryOp::Address, _) | ExprKind::Index { .. }))
                || routine.user(expr).and_then(|user| routine.operations.at(user)).is_some();
            let readers = self.readers;
            let evidence = self.entry(storage);
            add(&mut evidence.users, routine.source);
            readers.iter().for_each(|&reader| add(&mut evidence.users, reader));
            if is_written {
                add(&mut evidence.writers, routine.source);
            }
            if storage.elements && !is_plain_use(routine, expr) {
                evidence.handled_raw.get_or_insert_with(|| routine.locate(expr));
            }
        }
    }

    /// A record that is moved or reallocated as bytes cannot have strong fields. Nor can one that is
    /// copied through a pointer, to memory that nothing would clear.
    fn records_as_bytes(&mut self) {
        let (routine, tree) = (self.routine, self.routine.tree());
        for expr in routine.tree().expr_ids() {
            let pointee =
                |&pointer: &ExprId| routine.types().ty(tree.without_casts(pointer)).pointee().cloned();
            let mut records: Vec<Ty> = match (&tree[expr].kind, routine.function_call(expr)) {
                (_, Some((name, arguments))) if cocoa::moves_bytes(name) => {
                    arguments.iter().filter_map(pointee).collect()
                }
                (&ExprKind::Assign { target, .. }, _)
                    if let ExprKind::Unary(UnaryOp::Deref, base) | ExprKind::Index { base, .. } =
                        tree[tree.without_parens(target)].kind
                        && matches!(routine.types().ty(base).kind, TyKind::Pointer(_))
                        && !routine.is_cxx() =>
                {
                    vec![routine.types().ty(target).clone()]
                }
                _ => continue,
            };
            let mut seen = FxHashSet::default();
            while let Some(ty) = records.pop() {
                let TyKind::Record(record) = &ty.element().kind else { continue };
                let Some(RecordHome::FileScope(record)) = record.definition else { continue };
                let fields = if seen.insert(record) { routine.env().fields(record) } else { continue };
                for field in fields.iter() {
                    let slot = field.declaration.and_then(|decl| Slot::field(&routine.analysis, decl));
                    if let Some((storage, _)) = slot.and_then(|slot| Storage::declared(slot, &field.ty)) {
                        self.entry(storage).handled_raw.get_or_insert_with(|| routine.locate(expr));
                    }
                    records.push(field.ty.clone());
                }
            }
        }
    }

    /// Whatever ARC code stores in a strong place, it owns.
    fn stores_under_arc(&mut self) {
        let routine = self.routine;
        for (&value, store) in &self.facts.stores {
            let is_direct = routine.user(value).is_some_and(|user| matches!(routine.tree()[user].kind, ExprKind::Assign { target, .. } if routine.types().send(target).is_none()));
            if let (Location::Stored(storage), true) = (store.location, is_direct) {
                self.entry(storage).owned.get_or_insert_with(|| routine.locate(value));
            }
        }
    }

    fn stores(&mut self, graph: &Graph) {
        let (routine, facts) = (self.routine, self.facts);
        let mut stores: Vec<_> = facts.stores.iter().collect();
        stores.sort_by_key(|(value, _)| **value);
        for (&value, store) in stores {
            let Location::Stored(storage) = store.location else { continue };
            let (span, values) =
                (routine.locate(value), || store.values.iter().map(|&value| &facts.values[value]));
            let rivals = store.rivals.iter().map(|&rival| self.declarations.resolve(rival)).collect();
            // A collection that a method of the SDK hands out is usually made for the caller.
            let is_derived = cocoa::is_collection(routine.types().ty(value))
                && values()
                    .all(|value| matches!(value.source, Source::Call(call) if graph.calls[call].is_foreign));
            let is_dynamic = values().any(|value| matches!(value.source, Source::Call(call) if graph.calls[call].callee == Callee::Dynamic));
            let target = routine.store_target(value);
            let is_foreign_ivar = matches!(storage.slot, Slot::Ivar { .. }) && target.is_some_and(|target| matches!(routine.tree()[target].kind, ExprKind::Member { base, arrow: true, .. } if !routine.is_self(base)))
    && !values().all(|value| value.expr.is_some_and(|made| cocoa::is_collection(routine.types().ty(made))));
            let is_stack_block =
                routine.types().captures(routine.tree().without_casts(value)).contains(&Variable::SelfValue);
            let evidence = self.entry(storage);
            evidence.holds_stack_block |= is_stack_block;
            if is_foreign_ivar && routine.is_self(value) && store.stored == Stored::BORROWED {
                evidence.links_back.get_or_insert(span);
            }
            evidence
                .classes
                .extend(routine.types().ty(value).class().filter(|class| !evidence.classes.contains(class)));
            evidence.is_filled_dynamically |= is_dynamic && store.stored == Stored::BORROWED;
            if store.stored.contains(Stored::OWNED) {
                evidence.owned.get_or_insert(span);
            } else if store.stored.contains(Stored::CONTESTED) {
                evidence.contested.push((span, rivals, store.first));
            }
            if store.stored.contains(Stored::BORROWED) {
                if is_derived { &mut evidence.fresh } else { &mut evidence.borrowed }.get_or_insert(span);
            }
            if store.stored.contains(Stored::OWNED)
                && target.is_some_and(|target| routine.types().send(target).is_some())
            {
                evidence.counts_by_setter.push((routine.source, span));
            }
            // An object that is put into another one's ivar may well be the owner of that one.
            if store.stored.contains(Stored::FRESH) && is_foreign_ivar {
                evidence.borrowed.get_or_insert(span);
            }
            if store.stored.contains(Stored::FRESH) {
                evidence.fresh.get_or_insert(span);
                evidence.outlives_its_count |= values().any(|value| value.autoreleased || value.shared);
            }
        }
    }

    fn departures(&mut self) {
        let facts = self.facts;
        let taken = facts
            .values
            .iter()
            .filter(|value| value.returned && facts.summary.returns.contains(Returns::TAKEN));
        let returned = taken.filter_map(|value| {
            if let Source::Entry(Location::Stored(from)) = value.source { Some(from) } else { None }
        });
        for from in facts.moves.iter().map(|each| each.from).chain(returned) {
            self.entry(from).passes_count_on = true;
        }
    }

    fn operations(&mut self) {
        let (routine, facts) = (self.routine, self.facts);
        for &(storage, call) in &facts.released_by_callee {
            let evidence = self.entry(storage);
            evidence.released.get_or_insert_with(|| routine.locate(call));
            evidence.is_always_released = true;
        }
        for (id, operation) in routine.operations.iter() {
            let Some(found) = facts.operations.get(id) else { continue };
            let span = routine.tokens().span(operation.range);
            self.ledgers.adopts_dynamically |= found.role.contains(Role::ADOPTS);
            if found.role.intersects(Role::UNEXPLAINED | Role::RELEASES_SELF | Role::CONSUMES_PARAMETER)
                && !routine.counts_on_c_side(operation)
            {
                self.ledgers.stray_releases.push((
                    routine.source,
                    span,
                    routine.types().ty(routine.tree().without_casts(operation.operand)).class(),
                ));
            }
            let Some(storage) = found.storage else { continue };
            let is_direct = routine.storage(operation.operand) == Some(storage);
            let is_in_subclass = matches!(storage.slot, Slot::Ivar { class, .. } if routine.class().is_some_and(|own| own != class && routine.env().class(own).lineage.contains(&class)));
            let in_own_dealloc = routine.is_dealloc()
                && matches!(storage.slot, Slot::Ivar { class, .. } if routine.class() == Some(class));
            let evidence = self.entry(storage);
            if operation.action == Action::Retain {
                evidence.retained_in_place = evidence
                    .retained_in_place
                    .or(found.role.contains(Role::RETAINS_IN_PLACE).then_some(span));
                continue;
            }
            evidence.released.get_or_insert(span);
            evidence.is_always_released |= !is_in_subclass && !depends_on_flag(routine, operation.node);
            if found.role.contains(Role::ENDS) && !in_own_dealloc {
                evidence.left_dangling.push((routine.source, span));
            }
            if found.role.contains(Role::ENDS) && !is_direct {
                evidence.handled_raw.get_or_insert(span);
            }
        }
    }
}

/// Whether `node` runs only if a flag among the ivars says so: `if (ownsItem) [item release];`.
fn depends_on_flag(routine: &Routine, node: Node) -> bool {
    let tree = routine.tree();
    let is_flag = |node: Node| matches!(node, Node::Expr(expr) if routine.types().ty(expr).is_integer() && matches!(routine.types().resolution(expr), Resolution::Ivar(_)));
    routine.parents.ancestors(node).any(|outer| matches!(outer, Node::Stmt(stmt) if matches!(tree[stmt].kind, StmtKind::If { condition, .. } if tree.any(condition, is_flag))))
}

/// Whether a pointer to objects is only indexed, tested, freed, or given new zeroable memory.
fn is_plain_use(routine: &Routine, pointer: ExprId) -> bool {
    let tree = routine.tree();
    if let Some(value) = routine.assigned_value(pointer) {
        return tree.is_null(value)
            || matches!(routine.function_call(tree.without_casts(value)), Some(("malloc" | "calloc", _)));
    }
    match routine.user(pointer).map(|user| (user, &tree[user].kind)) {
        Some((user, ExprKind::Index { .. } | ExprKind::Unary(UnaryOp::Deref, _))) => !routine
            .user(user)
            .is_some_and(|outer| matches!(tree[outer].kind, ExprKind::Unary(UnaryOp::Address, _))),
        Some((
            _,
            ExprKind::Unary(UnaryOp::Not | UnaryOp::SizeOf, _)
            | ExprKind::Binary(BinaryOp::Equal | BinaryOp::NotEqual | BinaryOp::And | BinaryOp::Or, ..),
        ))
        | None => !routine.types().conversion_of(pointer).is_some_and(|conversion| {
            matches!(conversion.site, ConversionSite::Initializer(_) | ConversionSite::Return)
        }),
        Some((user, _)) => {
            let is_read = routine
                .types()
                .conversion_of(pointer)
                .and_then(|each| each.to.pointee())
                .is_some_and(|to| to.is_const() && to.is_retainable());
            is_read || matches!(routine.function_call(user), Some(("free", _)))
        }
    }
}
