//! Reads what one body does with each storage.

use objc_arc_frontend::arc::Family;
use objc_arc_frontend::sema::{ConversionSite, Resolution, TyKind, Variable};
use objc_arc_frontend::syntax::{BinaryOp, ExprId, ExprKind, UnaryOp};

use super::{Evidence, Places, records};
use crate::cocoa;
use crate::facts::{End, Facts, Source, Value};
use crate::read::{Location, Program, Routine, RoutineId, Slot, SourceId, Storage};

fn add(list: &mut Vec<SourceId>, source: SourceId) {
    if !list.contains(&source) {
        list.push(source);
    }
}

pub(super) struct Reader<'a> {
    pub(super) places: &'a mut Places,
    pub(super) program: &'a Program,
    pub(super) facts: &'a Facts,
    pub(super) id: RoutineId,
    pub(super) routine: &'a Routine,
}

impl Reader<'_> {
    fn entry(&mut self, storage: Storage) -> &mut Evidence {
        self.places.storages.entry(self.program.declarations.resolve(storage)).or_default()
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
            let is_filled_by_callee = routine.is_address_taken(expr)
                && !self.facts.owns(self.program, storage)
                && routine
                    .user(expr)
                    .and_then(|address| self.facts.graphs[self.id].call_at(routine.user(address)?))
                    .is_some_and(|call| !self.facts.callees.of(self.id, call).is_empty())
                && !cocoa::is_value(ty)
                && !cocoa::is_collection(ty);
            // Several sources compile a routine of a header.
            let (readers, id) = (self.program.readers(routine.body.file()), self.id);
            let evidence = self.entry(storage);
            add(&mut evidence.users, routine.source);
            readers.iter().for_each(|&reader| add(&mut evidence.users, reader));
            let whole =
                routine.with_parens(if storage.elements { routine.user(expr).unwrap_or(expr) } else { expr });
            evidence.is_shared |= routine.types().conversion_of(whole).is_some_and(|conversion| {
                matches!(conversion.site, ConversionSite::Argument { call, .. } if routine.callee_name(call).is_some_and(cocoa::takes_ownership))
            });
            evidence.lends_memory |= routine.user(whole).is_some_and(|user| {
                let is_pointer = matches!(routine.types().ty(user).kind, TyKind::Pointer(_))
                    && !routine.types().ty(user).is_retainable();
                is_pointer && routine.is_kept_pointer(routine.with_parens(user))
            });
            evidence.is_run_in_place |= routine.is_called(whole)
                || routine.is_receiver(whole)
                    && routine.user(whole).is_some_and(|message| {
                        !routine.operations.covers(message) && routine.is_discarded(message)
                    });
            let is_element_read =
                storage.elements && routine.user(expr).is_some_and(|element| routine.is_read(element));
            if is_element_read || !storage.elements && routine.is_read(expr) {
                evidence.readers.extend((evidence.readers.last() != Some(&id)).then_some(id));
            }
            if is_filled_by_callee {
                evidence.borrowed.get_or_insert_with(|| routine.locate(expr));
            }
            if is_written {
                add(&mut evidence.writers, routine.source);
            }
            if storage.elements && !is_plain_use(routine, expr) {
                evidence.handled_raw.get_or_insert_with(|| routine.locate(expr));
            }
        }
    }

    pub(super) fn copied_records(&mut self) {
        let routine = self.routine;
        for expr in routine.tree().expr_ids() {
            for storage in records::copied_fields(routine, expr) {
                self.entry(storage).handled_raw.get_or_insert_with(|| routine.locate(expr));
            }
        }
    }

    /// What each place that does not own is given, and the classes of what any is.
    pub(super) fn stores(&mut self) {
        let (routine, paths, graph) = (self.routine, &self.facts.paths[self.id], &self.facts.graphs[self.id]);
        let mut stores: Vec<_> = paths.stores.iter().collect();
        stores.sort_by_key(|(value, _)| **value);
        for (&stored, store) in stores {
            let Location::Stored(storage) = store.location else { continue };
            let (span, ty, target) =
                (routine.locate(stored), routine.types().ty(stored), routine.store_target(stored));
            let is_of_other = matches!(storage.slot, Slot::Ivar { .. })
                && target.is_some_and(|target| matches!(routine.tree()[target].kind, ExprKind::Member { base, arrow: true, .. } if !routine.is_self(base)));
            let is_copy = is_of_other && target.is_some_and(|target| self.is_of_bitwise_copy(target));
            let is_counted = self.facts.accounts[self.id]
                .is_linked(End::Store(Location::Stored(self.program.declarations.resolve(storage)), stored));
            let evidence = self.entry(storage);
            evidence.holds_stack_block |=
                routine.types().captures(routine.tree().without_casts(stored)).contains(&Variable::SelfValue);
            evidence.classes.extend(ty.class().filter(|class| !evidence.classes.contains(class)));
            evidence.copied_as_bytes = evidence.copied_as_bytes.or(is_copy.then_some(span));
            if is_counted {
                evidence.given.get_or_insert(span);
                evidence.is_shared |= store
                    .values
                    .iter()
                    .map(|&value| &paths.values[value])
                    .any(|value| !value.owned || value.shared);
                let is_by_setter = target.is_some_and(|target| routine.types().send(target).is_some());
                evidence.counts_by_setter.extend(is_by_setter.then_some((routine.source, span)));
                continue;
            }
            for value in store
                .values
                .iter()
                .map(|&value| &paths.values[value])
                .filter(|value| value.source != Source::Constant)
            {
                // A collection that a method of the SDK hands out is usually made for the caller.
                let is_derived = cocoa::is_collection(ty)
                    && matches!(value.source, Source::Call(call) if graph.calls[call].is_foreign);
                // An object that is put into another one's ivar may well be the owner of that one.
                let may_be_owner = is_of_other
                    && !value.expr.is_some_and(|made| cocoa::is_collection(routine.types().ty(made)));
                evidence.is_lent_by_main |= routine.is_main();
                if value.fresh || is_derived {
                    evidence.fresh.get_or_insert(span);
                    evidence.is_given_new |= value.fresh;
                }
                if !value.fresh && !is_derived || may_be_owner {
                    evidence.borrowed.get_or_insert(span);
                }
            }
        }
    }

    /// `twin->item`, where a superclass out of sight made `twin`. It may have copied the pointer, with no count.
    fn is_of_bitwise_copy(&self, target: ExprId) -> bool {
        let (routine, id) = (self.routine, self.id);
        let ExprKind::Member { base, .. } = routine.tree()[target].kind else { return false };
        let is_copied = |value: &Value| {
            let (Source::Call(call), Some(made)) = (value.source, value.expr) else { return false };
            let is_inherited = matches!(routine.tree()[made].kind, ExprKind::Message { receiver, .. } if matches!(routine.types().resolution(receiver), Resolution::Super));
            routine.callee_name(made) == Some("NSCopyObject")
                || is_inherited
                    && self.facts.callees.of(id, call).is_empty()
                    && routine.types().send(made).is_some_and(|send| send.family == Some(Family::Copy))
        };
        // Apple's runtime retains the strong ivars of such a copy.
        !routine.env().target().is_apple()
            && routine.variable(base).is_some_and(|twin| {
                self.facts.paths[id]
                    .values
                    .iter()
                    .any(|value| value.locals.contains(&twin) && is_copied(value))
            })
    }

    /// What the body's account says of the places that own.
    pub(super) fn counts(&mut self) {
        let (program, facts, id, routine) = (self.program, self.facts, self.id, self.routine);
        let (account, paths) = (&facts.accounts[id], &facts.paths[id]);
        let stored =
            |location: Location| if let Location::Stored(storage) = location { Some(storage) } else { None };
        for storage in account.overwritten.iter().copied().filter_map(stored) {
            let site = routine.tree().expr_ids().find(|&expr| {
                routine.named_storage(expr) == Some(storage) && routine.assigned_value(expr).is_some()
            });
            let is_cleared = site
                .and_then(|site| routine.assigned_value(site))
                .is_some_and(|value| routine.tree().is_null(value));
            let (span, evidence) =
                (site.map_or(routine.span, |site| routine.locate(site)), self.entry(storage));
            evidence.overwritten.get_or_insert(span);
            evidence.is_cleared_unreleased |= is_cleared;
        }
        for &(location, value) in &account.handed_on {
            stored(location)
                .inspect(|&storage| _ = self.entry(storage).handed_on.get_or_insert(routine.locate(value)));
        }
        for &(credit, debt) in &account.links {
            let End::Load(Location::Stored(storage)) = credit else { continue };
            let evidence = self.entry(storage);
            evidence.is_emptied = true;
            let release = account
                .place_releases
                .get(&debt)
                .filter(|release| release.dangles && !evidence.dangling.contains(&(id, debt)));
            evidence.dangling.extend(release.map(|_| (id, debt)));
        }
        for loose in account.loose.iter().filter(|loose| !facts.is_moot(program, id, loose)) {
            let span =
                facts.counted(program, id, loose.end).map_or(routine.span, |expr| routine.locate(expr));
            match (loose.end, paths.values[loose.value].source) {
                (End::Store(Location::Stored(storage), _), _) if facts.is_excess(program, id, loose) => {
                    self.entry(storage).mended.push((routine.source, span))
                }
                (End::Store(Location::Stored(storage), _), _) => {
                    _ = self.entry(storage).uncounted.get_or_insert(span)
                }
                (End::Operation(_), Source::Entry(Location::Stored(storage)))
                    if loose.is_credit && !loose.returned =>
                {
                    self.entry(storage).retained_in_place.get_or_insert(span);
                }
                _ => {}
            }
        }
    }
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
