//! ARC holds the result of a call, and what it reads from a weak place, to the end of the statement. In
//! `[[subviews lastObject] removeFromSuperview]` the view then dies after that call, and not inside it.

use objc_arc_frontend::arc::Direction;
use objc_arc_frontend::sema::{ConversionSite, Variable};
use objc_arc_frontend::syntax::{ExprId, ExprKind};

use super::bodies::Decider;
use super::table::{Holding, ParameterMark, Qualifier};
use super::{borrows, hazards, keepers, parameters, signatures};
use crate::facts::{End, Level};
use crate::read::{Action, Location};
use crate::{cocoa, codes};

pub(super) fn decide(decider: &mut Decider<'_>) {
    if decider.cx.facts.effects.is_any_watched {
        lend_to_calls(decider);
        lend_to_bridges(decider);
    }
    warn_of_pooling(decider);
}

/// ARC puts the receiver of a message such as `bytes` in the pool, unless that is an ivar, a global or a precise variable.
pub(super) fn pin_receivers(decider: &mut Decider<'_>) {
    let (routine, tree) = (decider.routine, decider.tree);
    for message in tree.expr_ids().filter(|&expr| routine.gives_inner_pointer(expr)) {
        let Some(receiver) =
            routine.operands(message).next().filter(|&receiver| decider.effect(receiver).is_watched())
        else {
            continue;
        };
        match routine.variable(receiver) {
            Some(Variable::Local(decl)) => _ = decider.qualify(decl, Qualifier::Precise),
            Some(Variable::Parameter(index)) => {
                decider.extras.parameters.push((index, ParameterMark::Precise))
            }
            _ if routine.storage(receiver).is_some() && decider.types.send(receiver).is_none() => {}
            _ if !borrows::is_watched_class(decider, decider.types.ty(receiver)) => {}
            _ => warn(decider, receiver, "puts", "in the pool for this pointer"),
        }
    }
}

/// A result that is bridged at once is not taken out of the pool, in which ARC returns it.
fn lend_to_bridges(decider: &mut Decider<'_>) {
    let (routine, tree) = (decider.routine, decider.tree);
    let released = routine
        .operations
        .iter()
        .filter(|&(id, each)| each.action == Action::Release && decider.is_kept(End::Operation(id)));
    let crossing = decider.types.conversions().iter().filter(|each| {
        routine.crossing_direction(each) == Some(Direction::FromObject) && !decider.transfers(each.value)
    });
    let mut values: Vec<ExprId> = released
        .map(|(_, each)| each.operand)
        .chain(crossing.map(|each| each.value))
        .map(|value| tree.without_casts(value))
        .collect();
    values.sort_unstable();
    let is_own_result = |value: ExprId| {
        decider
            .graph
            .call_at(value)
            .is_some_and(|call| !decider.cx.facts.callees.of(decider.id, call).is_empty())
    };
    values.retain(|&value| {
        is_own_result(value) && is_held(decider, value) && decider.effect(value).is_watched()
    });
    for value in values {
        if !keepers::has_keeper(decider, value) && !keepers::lend(decider, value) {
            warn(decider, value, "returns", "through the pool");
        }
    }
}

/// ARC autoreleases a result, and what is stored through an out-parameter. Only a caller that is ARC too, and knows
/// that the result is an object, takes that out of the pool again.
fn warn_of_pooling(decider: &mut Decider<'_>) {
    let (cx, id, routine, tree) = (decider.cx, decider.id, decider.routine, decider.tree);
    let is_back_reference = |value: ExprId| {
        routine
            .storage(value)
            .and_then(|storage| cx.holding(storage))
            .is_some_and(|holding| matches!(holding, Holding::Weak | Holding::Unsafe))
            && cx.facts.callees.overrides_sdk(id)
    };
    let is_lent = |&value: &ExprId| {
        let is_pooled = || {
            routine
                .local(value)
                .is_some_and(|decl| routine.values_of(decl).all(|each| borrows::is_pooled(decider, each)))
        };
        decider.types.ty(value).is_retainable()
            && !tree.is_null(value)
            && (decider.effect(value).is_watched()
                || is_back_reference(value) && decider.level(value) > Level::Quiet)
            && borrows::is_borrowed(decider, value)
            && !borrows::is_pooled(decider, value)
            && !is_pooled()
    };
    let callees = &cx.facts.callees;
    let stays_in_pool = |&value: &ExprId| {
        callees.overrides_sdk(id)
            || routine.is_self(value) && callees.is_called_indirectly(id)
            || (routine.storage(value).is_some() && decider.types.send(value).is_none()
                || matches!(routine.variable(value), Some(Variable::Parameter(_))))
                && signatures::mrc_caller(cx, id).is_some()
    };
    let result = routine
        .returned()
        .filter(|_| !cx.facts.conventions[id].returns_retained)
        .filter(is_lent)
        .find(stays_in_pool);
    let is_autoreleasing = |value: &ExprId| matches!(decider.paths.stores[value].location, Location::Out(index) if parameters::pointee_qualifier(cx, id, index).is_none());
    let stored = decider.paths.stores.keys().copied().filter(is_autoreleasing).filter(is_lent).min();
    result.inspect(|&value| warn(decider, value, "returns", "through the pool to a caller that is MRC"));
    stored.inspect(|&value| warn(decider, value, "puts", "in the pool for this out-parameter"));
}

fn warn(decider: &mut Decider<'_>, value: ExprId, verb: &str, how: &str) {
    let what = decider.routine.describe(value);
    decider.warn(
        codes::CHANGED_LIFETIME,
        value,
        format!("ARC {verb} {what} {how}, so that a `dealloc` with effects may come later"),
    );
}

fn lend_to_calls(decider: &mut Decider<'_>) {
    let mut calls: Vec<ExprId> = decider.graph.calls.iter().map(|call| call.expr).collect();
    calls.sort_unstable();
    calls.dedup();
    for call in calls {
        for held in held_across(decider, call) {
            if !keepers::has_keeper(decider, held)
                && !keepers::lend(decider, held)
                && hazards::is_busy(decider, call)
            {
                warn(decider, held, "holds", "through this statement");
            }
        }
    }
}

/// The operands of `call`, and the receivers that they come from, that ARC holds and that it may free. In their order.
fn held_across(decider: &Decider<'_>, call: ExprId) -> Vec<ExprId> {
    let (program, facts, routine) = (decider.cx.program, decider.cx.facts, decider.routine);
    let dropped = facts.effects.dropped_in_callee(facts, decider.id, call);
    let is_kept = |expr: ExprId| match decider.types.conversion_of(expr).map(|each| each.site) {
        Some(ConversionSite::Argument { index, .. }) => {
            decider.graph.call_at(call).is_some_and(|call| facts.keeps_argument(decider.id, call, index))
        }
        site => matches!(site, Some(ConversionSite::Assignment(_))),
    };
    let receiver_of = |&expr: &ExprId| match decider.tree[expr].kind {
        ExprKind::Message { receiver, .. } | ExprKind::Member { base: receiver, .. } => {
            Some(routine.uncast(receiver))
        }
        _ => None,
    };
    let may_die = |&expr: &ExprId| {
        facts.effects.is_singled_out(program, decider.types.ty(expr), decider.effect(expr), dropped)
            && is_held(decider, expr)
    };
    let in_chain = |operand: ExprId| {
        let chain = std::iter::successors(Some(routine.uncast(operand)), receiver_of)
            .take_while(|&expr| !routine.operations.covers(expr));
        chain.skip(usize::from(is_kept(operand))).find(may_die)
    };
    routine.operands(call).filter(|_| !dropped.is_empty()).filter_map(in_chain).collect()
}

/// Whether ARC takes a count of the value of `expr` where MRC had none, not even the pool's.
fn is_held(decider: &Decider<'_>, expr: ExprId) -> bool {
    let (routine, ty) = (decider.routine, decider.types.ty(expr));
    let is_loaded = || match decider.types.send(expr).is_some()
        || matches!(decider.tree[expr].kind, ExprKind::Call { .. })
    {
        true => {
            !routine.operations.covers(expr)
                && !borrows::is_pooled(decider, expr)
                && borrows::is_borrowed(decider, expr)
        }
        false => {
            routine.named_storage(expr).and_then(|storage| decider.cx.holding(storage)) == Some(Holding::Weak)
        }
    };
    ty.is_retainable()
        && !ty.is_block()
        && !ty.is_class_object()
        && !cocoa::is_collection(ty)
        && routine.is_only_read(expr)
        && is_loaded()
}
