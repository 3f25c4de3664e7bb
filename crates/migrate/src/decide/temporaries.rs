//! ARC holds the result of a call, and what it reads from a weak place, to the end of the statement. In
//! `[[subviews lastObject] removeFromSuperview]` the view then dies after that call, and not inside it.

use objc_arc_frontend::arc::Direction;
use objc_arc_frontend::syntax::{ExprId, ExprKind, Node};

use super::bodies::Decider;
use super::table::Holding;
use super::{borrows, hazards, keepers, parameters, signatures};
use crate::facts::{Effect, End};
use crate::read::{Action, Location};
use crate::{cocoa, codes};

pub(super) fn decide(decider: &mut Decider<'_>) {
    if decider.cx.facts.effects.is_any_watched {
        lend_to_calls(decider);
        lend_to_bridges(decider);
        warn_of_pooling(decider);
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
    let is_lent = |&value: &ExprId| {
        let is_pooled = || {
            routine
                .local(value)
                .is_some_and(|decl| routine.values_of(decl).all(|each| borrows::is_pooled(decider, each)))
        };
        decider.types.ty(value).is_retainable()
            && !tree.is_null(value)
            && decider.effect(value).is_watched()
            && borrows::is_borrowed(decider, value)
            && !borrows::is_pooled(decider, value)
            && !is_pooled()
    };
    let callees = &cx.facts.callees;
    let is_left_in_pool = !cx.facts.conventions[id].returns_retained
        && (callees.overrides_sdk(id)
            || callees.is_called_indirectly(id) && routine.class().is_some()
            || signatures::mrc_caller(cx, id).is_some());
    let result = routine.returned().filter(|_| is_left_in_pool).find(is_lent);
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
    let facts = decider.cx.facts;
    let mut calls: Vec<ExprId> = decider.graph.calls.iter().map(|call| call.expr).collect();
    calls.sort_unstable();
    calls.dedup();
    for call in calls {
        let freed = facts.effects.freed_in_callee(facts, decider.id, call);
        for held in held_across(decider, call, freed) {
            if !keepers::has_keeper(decider, held)
                && !keepers::lend(decider, held)
                && hazards::is_busy(decider, call)
            {
                warn(decider, held, "holds", "through this statement");
            }
        }
    }
}

/// The outermost operands of `call` that ARC holds and that may be `freed`, in their order.
fn held_across(decider: &Decider<'_>, call: ExprId, freed: Effect) -> Vec<ExprId> {
    let (tree, effects) = (decider.tree, &decider.cx.facts.effects);
    let (mut found, mut work) = (Vec::new(), if freed.is_empty() { Vec::new() } else { vec![call] });
    while let Some(outer) = work.pop() {
        tree.children(outer, |child| match child {
            Node::Expr(expr)
                if is_held(decider, expr)
                    && effects.is_among(
                        decider.cx.program,
                        decider.types.ty(expr),
                        decider.effect(expr),
                        freed,
                    ) =>
            {
                found.push(expr)
            }
            Node::Expr(expr)
                if !matches!(tree[expr].kind, ExprKind::Block { .. })
                    && !decider.routine.operations.covers(expr) =>
            {
                work.push(expr)
            }
            _ => {}
        });
    }
    found.sort_unstable_by_key(|&expr| tree[expr].range.start);
    found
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
