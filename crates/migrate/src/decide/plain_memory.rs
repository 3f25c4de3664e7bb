//! Objects in memory that C allocates or fills.

use objc_arc_frontend::arc::{self, Indirection, Ownership};
use objc_arc_frontend::sema::{ConversionSite, RecordHome, Ty, TyKind, Variable};
use objc_arc_frontend::syntax::{ExprId, ExprKind, UnaryOp};

use super::bodies::Decider;
use super::table::{Holding, Qualifier};
use super::{out_parameters, pointees};
use crate::facts::{Source, Value};
use crate::read::{Slot, Storage, is_untyped};
use crate::{cocoa, codes};

pub(super) fn decide(decider: &mut Decider<'_>) {
    for expr in decider.tree.expr_ids() {
        if matches!(decider.routine.function_call(expr), Some(("malloc", [_]))) && holds_strong(decider, expr)
        {
            decider.body.zeroed.push(expr);
        }
    }
    refuse_atomics(decider);
    for conversion in decider.types.conversions() {
        let ConversionSite::Argument { call, index } = conversion.site else { continue };
        // The count that comes along is the one that a strong variable has.
        if decider.routine.decodes_object(call, index) {
            continue;
        }
        let is_raw = decider.routine.callee_name(call).is_some_and(|name| cocoa::writes_raw(name, index))
            || is_untyped(&conversion.to) && is_only_filled(decider, conversion.value);
        let is_unretained = matches!(
            arc::indirection(decider.tree, decider.types, conversion),
            Some(Indirection::Mismatch { to: Ownership::UnsafeUnretained, .. })
        );
        // What an ivar that is read by name holds need be no object, so ARC must not retain it.
        let is_unchecked = decider.routine.callee_name(call) == Some("object_getInstanceVariable");
        if (is_raw || is_unretained)
            && (is_unchecked || out_parameters::c_pointer_target(decider, conversion).is_none())
        {
            filled_without_count(decider, call, decider.tree.without_casts(conversion.value));
        }
    }
}

/// Whether a value of type `ty` has a field that will be strong.
fn has_strong_field(decider: &Decider<'_>, ty: &Ty, depth: u32) -> bool {
    let TyKind::Record(record) = &ty.element().kind else { return false };
    let Some(RecordHome::FileScope(record)) = record.definition.filter(|_| depth < 16) else {
        return matches!(record.definition, Some(RecordHome::Body(_)));
    };
    decider.routine.env().fields(record).iter().any(|field| {
        let slot = field.declaration.and_then(|decl| Slot::field(&decider.routine.analysis, decl));
        let storage = slot
            .and_then(|slot| Storage::declared(slot, &field.ty))
            .filter(|_| field.ty.element().is_retainable());
        storage.is_some_and(|(storage, _)| decider.cx.holding(storage) == Some(Holding::Strong))
            || has_strong_field(decider, &field.ty, depth + 1)
    })
}

/// ARC releases the old value of a strong place, so new memory for one must hold nil.
fn holds_strong(decider: &Decider<'_>, allocation: ExprId) -> bool {
    let Some(conversion) = decider.types.conversion_of(decider.routine.with_parens(allocation)) else {
        return false;
    };
    conversion.to.pointee().is_some_and(|to| match to.element().is_retainable() {
        true => pointees::destination_ownership(decider.view(), conversion) == Some(Ownership::Strong),
        false => has_strong_field(decider, to, 0),
    })
}

/// `call` writes object pointers to `address` and retains none of them.
fn filled_without_count(decider: &mut Decider<'_>, call: ExprId, address: ExprId) {
    let (routine, tree) = (decider.routine, decider.tree);
    let target =
        if let ExprKind::Unary(UnaryOp::Address, target) = tree[address].kind { target } else { address };
    let is_array = matches!(decider.types.ty(target).kind, TyKind::Array(..));
    if !decider.types.ty(target).element().is_retainable()
        || target == address && !is_array
        || decider.types.ty(target).element().ownership != Some(Ownership::Strong)
    {
        return;
    }
    let declared = routine.slot(target).and_then(|slot| Storage::declared(slot, decider.types.ty(target)));
    let storage = declared.map(|(storage, _)| storage).or(routine.storage(target));
    let verdict = storage.and_then(|storage| decider.cx.verdict(storage));
    let local = routine.local(target).filter(|&decl| {
        let holds_count = |value: &Value| {
            value.locals.contains(&Variable::Local(decl))
                && value.fresh
                && !matches!(value.source, Source::Out(..))
        };
        let is_counted = routine.uses(Variable::Local(decl)).iter().any(|&name| {
            routine
                .user(name)
                .is_some_and(|user| routine.operations.covers(user) && routine.is_discarded(user))
        });
        let is_filled =
            is_array && storage.is_some_and(|storage| decider.cx.facts.places.of(storage).fresh.is_some());
        !decider.paths.values.iter().any(holds_count)
            && !is_counted
            && !is_filled
            && verdict.as_ref().is_none_or(|verdict| !verdict.is_owned)
    });
    match local {
        Some(decl) if decider.qualify(decl, Qualifier::Ownership(Ownership::UnsafeUnretained)) => {
            decider.explain(
                address,
                format!(
                    "{} is filled as plain bytes, with no count for ARC to release",
                    routine.describe(target)
                ),
            );
        }
        Some(_) => {}
        None if verdict.is_some_and(|verdict| matches!(verdict.holding, Holding::Unsafe | Holding::Kept)) => {
        }
        None => {
            let message =
                format!("this writes to {} as plain bytes, behind ARC's back", routine.describe(target));
            decider.block(
                codes::RAW_COPY,
                call,
                message,
                "read into an `__unsafe_unretained` local, and assign from that",
            );
        }
    }
}

/// An atomic exchange needs the variable itself, which ARC lets no function of C have.
fn refuse_atomics(decider: &mut Decider<'_>) {
    let (routine, tree) = (decider.routine, decider.tree);
    for call in tree.expr_ids() {
        let Some((_, arguments)) = routine.function_call(call).filter(|(name, _)| cocoa::is_atomic(name))
        else {
            continue;
        };
        let is_object = |&argument: &ExprId| matches!(tree[tree.without_casts(argument)].kind, ExprKind::Unary(UnaryOp::Address, place) if decider.types.ty(place).is_retainable());
        if arguments.iter().any(is_object) {
            let help = "make the variable a `void *` and bridge its uses, or guard it with a lock";
            decider.block(
                codes::RAW_COPY,
                call,
                "this exchanges an object pointer as plain bytes, behind ARC's back",
                help,
            );
        }
    }
}

/// Whether `address` is that of a local which gets its object in no other way, and has no count of it.
fn is_only_filled(decider: &Decider<'_>, address: ExprId) -> bool {
    let (routine, tree) = (decider.routine, decider.tree);
    let ExprKind::Unary(UnaryOp::Address, target) = tree[tree.without_casts(address)].kind else {
        return false;
    };
    routine.local(target).is_some_and(|decl| {
        let is_counted = |&name: &ExprId| {
            routine
                .user(name)
                .is_some_and(|user| routine.operations.covers(user) || tree.without_casts(user) != user)
        };
        routine.storage(target).is_none()
            && routine.values_of(decl).all(|value| tree.is_null(value))
            && !routine.uses(Variable::Local(decl)).iter().any(is_counted)
            && routine
                .uses(Variable::Local(decl))
                .iter()
                .filter(|&&name| routine.is_address_taken(name))
                .count()
                == 1
    })
}
