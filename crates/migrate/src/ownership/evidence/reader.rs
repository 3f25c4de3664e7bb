//! Reads what one body does with each storage.

use objc_arc_frontend::sema::{ConversionSite, RecordHome, Resolution, Ty, TyKind, Variable};
use objc_arc_frontend::syntax::{BinaryOp, ExprId, ExprKind, Node, StmtKind, UnaryOp};
use rustc_hash::FxHashSet;

use super::{Evidence, Ledgers};
use crate::ownership::{
    Action, Callee, Declarations, Facts, Graph, Location, Returns, Role, Slot, Source, Storage, Stored, cocoa,
};
use crate::program::{Routine, SourceId};

fn add(list: &mut Vec<SourceId>, source: SourceId) {
    if !list.contains(&source) {
        list.push(source);
    }
}

pub(super) struct Reader<'a> {
    pub(super) ledgers: &'a mut Ledgers,
    pub(super) declarations: &'a Declarations,
    pub(super) routine: &'a Routine,
    /// The sources that compile the routine: several, if it is in a header.
    pub(super) readers: &'a [SourceId],
    pub(super) facts: &'a Facts,
}

impl Reader<'_> {
    fn entry(&mut self, storage: Storage) -> &mut Evidence {
        self.ledgers.storages.entry(self.declarations.resolve(storage)).or_default()
    }

    pub(super) fn mentions(&mut self) {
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
    pub(super) fn records_as_bytes(&mut self) {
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
    pub(super) fn stores_under_arc(&mut self) {
        let routine = self.routine;
        for (&value, store) in &self.facts.stores {
            let is_direct = routine.user(value).is_some_and(|user| matches!(routine.tree()[user].kind, ExprKind::Assign { target, .. } if routine.types().send(target).is_none()));
            if let (Location::Stored(storage), true) = (store.location, is_direct) {
                self.entry(storage).owned.get_or_insert_with(|| routine.locate(value));
            }
        }
    }

    pub(super) fn stores(&mut self, graph: &Graph) {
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

    pub(super) fn departures(&mut self) {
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

    pub(super) fn operations(&mut self) {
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
