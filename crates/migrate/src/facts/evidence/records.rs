//! The structs that are copied or moved whole. ARC would count their strong fields at each copy, or miss one that is
//! made of bytes, so these fields cannot be strong.

use objc_arc_frontend::sema::{ConversionSite, RecordHome, Ty, TyKind};
use objc_arc_frontend::syntax::{ExprId, ExprKind, UnaryOp};
use rustc_hash::FxHashSet;

use crate::cocoa;
use crate::read::{Routine, Slot, Storage};

/// The types of what `expr` copies, or takes for zeroed though it may not be.
fn copied(routine: &Routine, expr: ExprId) -> Vec<Ty> {
    let (tree, types) = (routine.tree(), routine.types());
    let pointee = |&pointer: &ExprId| types.ty(tree.without_casts(pointer)).pointee().cloned();
    let (ExprKind::Call { arguments, .. } | ExprKind::Message { arguments, .. }) = &tree[expr].kind else {
        return is_copy(routine, expr).then(|| types.ty(expr).clone()).into_iter().collect();
    };
    let name = routine.callee_name(expr).unwrap_or_default();
    // ARC releases what a new strong field holds.
    let is_unknown_memory = || match tree[expr].kind {
        ExprKind::Call { .. } => !matches!(name, "" | "malloc" | "calloc"),
        _ => cocoa::gives_bytes(name),
    };
    if cocoa::moves_bytes(name) && !cocoa::gives_bytes(name) {
        arguments.iter().filter_map(pointee).collect()
    } else if types.ty(expr).pointee().is_some_and(Ty::is_void) && is_unknown_memory() {
        types
            .conversion_of(routine.with_parens(expr))
            .and_then(|each| each.to.pointee().cloned())
            .into_iter()
            .collect()
    } else {
        Vec::new()
    }
}

/// Whether `expr` is a struct that is read whole and stays where it was, or is written whole through a pointer.
fn is_copy(routine: &Routine, expr: ExprId) -> bool {
    let (tree, types) = (routine.tree(), routine.types());
    let is_behind_pointer = match tree[expr].kind {
        _ if !matches!(types.ty(expr).kind, TyKind::Record(_)) || routine.is_cxx() => return false,
        ExprKind::Unary(UnaryOp::Deref, base) | ExprKind::Index { base, .. } => {
            matches!(types.ty(base).kind, TyKind::Pointer(_))
        }
        ExprKind::Name(_) | ExprKind::Member { .. } => false,
        _ => return false,
    };
    match types.conversion_of(routine.with_parens(expr)).map(|conversion| conversion.site) {
        Some(ConversionSite::Return) => routine.local(expr).is_none(),
        Some(_) => true,
        None => is_behind_pointer && routine.assigned_value(expr).is_some(),
    }
}

/// Each field for objects in those structs, at any depth.
pub(super) fn copied_fields(routine: &Routine, expr: ExprId) -> Vec<Storage> {
    let (mut records, mut seen, mut found) = (copied(routine, expr), FxHashSet::default(), Vec::new());
    while let Some(ty) = records.pop() {
        let TyKind::Record(record) = &ty.element().kind else { continue };
        let Some(RecordHome::FileScope(record)) = record.definition else { continue };
        let fields = if seen.insert(record) { routine.env().fields(record) } else { continue };
        for field in fields.iter() {
            let slot = field.declaration.and_then(|decl| Slot::field(&routine.analysis, decl));
            found
                .extend(slot.and_then(|slot| Storage::declared(slot, &field.ty)).map(|(storage, _)| storage));
            records.push(field.ty.clone());
        }
    }
    found
}
