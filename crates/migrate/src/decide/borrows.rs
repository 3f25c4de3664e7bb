//! Which values a body only borrows, from a place or from the pool. A reference to one that does not retain is as safe
//! as it was under MRC, provided that the object is watched: only then does ARC keep each of its counts as long.

use objc_arc_frontend::sema::{Ty, Variable};
use objc_arc_frontend::syntax::{ExprId, ExprKind, StmtId};

use super::bodies::Decider;
use super::keepers::is_read_again;
use super::locals::is_strong;
use super::scopes::{pools_around, scope};
use crate::cocoa;
use crate::facts::{End, Home, Source, Value, ValueId};
use crate::read::{Action, Location, Operation, OperationId};

fn made_by<'a>(decider: &Decider<'a>, expr: ExprId) -> impl Iterator<Item = &'a Value> {
    decider.paths.values.iter().filter(move |value| value.expr == Some(expr))
}

fn is_autorelease(decider: &Decider<'_>, expr: ExprId) -> bool {
    decider
        .routine
        .operations
        .at(decider.routine.uncast(expr))
        .is_some_and(|each| each.action == Action::Autorelease)
}

pub(super) fn is_watched_class(decider: &Decider<'_>, ty: &Ty) -> bool {
    ty.class().is_some_and(|class| decider.cx.facts.effects.of_class(class).is_watched())
}

/// Whether the current pool gets a count of the value of `expr`.
pub(super) fn is_pooled(decider: &Decider<'_>, expr: ExprId) -> bool {
    let bare = decider.routine.without_counts(expr);
    let is_from_pool = |value: &Value| value.fresh && !value.owned && is_surely_new(decider, value.source);
    is_autorelease(decider, expr)
        || !matches!(decider.tree[bare].kind, ExprKind::Block { .. })
            && made_by(decider, bare).any(is_from_pool)
}

/// A method of the project's may return a new object on one path, and an old one on another.
fn is_surely_new(decider: &Decider<'_>, source: Source) -> bool {
    let Source::Call(call) = source else { return true };
    decider.cx.facts.callees.of(decider.id, call).iter().all(|&callee| {
        decider.cx.facts.paths[callee]
            .values
            .iter()
            .filter(|value| value.returned)
            .all(|value| value.autoreleased)
    })
}

/// Whether a pool that is still there at `stmt` has a count of all that the variable is given.
pub(super) fn is_only_pooled(decider: &Decider<'_>, variable: Variable, stmt: StmtId) -> bool {
    let (routine, tree, Variable::Local(decl)) = (decider.routine, decider.tree, variable) else {
        return false;
    };
    let lasts = |value: ExprId| {
        let is_renewed = |pass: &StmtId| {
            tree[*pass].range.contains(tree[value].range)
                && !tree[*pass].range.contains(tree[decl].declarator)
        };
        decider.body.pool_tokens.is_empty()
            && !decider.body.pooled_bodies.iter().any(is_renewed)
            && pools_around(decider, value.into()).all(|(_, pool)| pool.contains(tree[stmt].range))
    };
    !routine.uses(variable).iter().any(|&name| routine.is_address_taken(name))
        && routine
            .values_of(decl)
            .all(|value| tree.is_null(value) || is_pooled(decider, value) && lasts(value))
}

/// Whether the value of `expr` has an owner other than what it is given to.
pub(super) fn is_borrowed(decider: &Decider<'_>, expr: ExprId) -> bool {
    let (routine, tree, bare) = (decider.routine, decider.tree, decider.routine.uncast(expr));
    // ARC may take a collection or a block out of the pool, whatever it holds.
    let stays_in_pool = || is_watched_class(decider, decider.types.ty(bare));
    match tree[bare].kind {
        _ if tree.is_null(bare) || routine.location(bare).is_some() => true,
        _ if routine.operations.covers(bare) => is_autorelease(decider, bare) && stays_in_pool(),
        ExprKind::Conditional { condition, then, otherwise } => {
            [then.unwrap_or(condition), otherwise].iter().all(|&arm| is_borrowed(decider, arm))
        }
        _ => decider.graph.call_at(bare).is_some_and(|call| {
            let is_own = !decider.cx.facts.callees.of(decider.id, call).is_empty();
            let gives_element = routine.callee_name(bare).is_some_and(cocoa::gives_element)
                || matches!(tree[bare].kind, ExprKind::Index { .. });
            (is_own || gives_element)
                // An initializer, or a function that gives its argument back, makes no value of its own.
                && (!is_own || made_by(decider, bare).next().is_some())
                && made_by(decider, bare)
                    .all(|value| !value.fresh || is_own && !value.owned && stays_in_pool())
        }),
    }
}

/// Whether the variable may be all that holds a value while the body has a count of it, as `spare` does after
/// `spare = item; item = nil;`.
fn may_carry_count(decider: &Decider<'_>, variable: Variable, id: ValueId) -> bool {
    let (routine, paths, value) = (decider.routine, decider.paths, &decider.paths.values[id]);
    if !value.locals.contains(&variable) {
        return false;
    }
    let leaves_owner =
        matches!(value.source, Source::Entry(Location::Out(_) | Location::Stored(_) | Location::Opaque))
            && paths.endings_of(id).iter().any(|ending| ending.balance.home == Home::Overwritten);
    let goes_to_pool = value.expr.is_some_and(|made| is_autorelease(decider, routine.whole_value(made)));
    let is_counted = |(operation, each): (OperationId, &Operation)| {
        paths.operations[operation].values.contains(&id)
            && !decider.is_kept(End::Operation(operation))
            && !(goes_to_pool && each.action == Action::Autorelease)
    };
    let is_steady = |&first: &Variable| {
        let is_set_once = match first {
            Variable::Local(decl) => routine.values_of(decl).count() == 1,
            _ => routine.uses(first).iter().all(|&name| routine.is_only_read(name)),
        };
        first != variable
            && is_set_once
            && is_strong(decider, first)
            && scope(decider, first).contains(scope(decider, variable))
            && routine.operations.iter().any(|(_, each)| routine.variable(each.operand) == Some(first))
    };
    let passes_count = paths.endings_of(id).iter().any(|ending| {
        ending
            .balance
            .debts
            .iter()
            .chain(&ending.balance.credits)
            .any(|&end| !matches!(end, End::Operation(_)) && !decider.is_kept(end))
    });
    leaves_owner
        || passes_count
        || (value.owned && !goes_to_pool || routine.operations.iter().any(is_counted))
            && !value.locals.first().is_some_and(is_steady)
}

/// Whether all that a variable is given has another owner.
pub(super) fn only_borrows(decider: &Decider<'_>, variable: Variable) -> bool {
    let routine = decider.routine;
    let is_plain = |&name: &ExprId| {
        !routine.is_address_taken(name)
            && routine.outermost_capture(name, variable).is_none()
            && !routine.user(name).is_some_and(|user| routine.operations.covers(user))
            && routine.assigned_value(name).is_none_or(|value| is_borrowed(decider, value))
    };
    let init = if let Variable::Local(decl) = variable { decider.tree[decl].init } else { None };
    routine.variable_type(variable).written_ownership().is_none()
        && !is_read_again(decider)
        && !(0..decider.paths.values.len()).any(|value| may_carry_count(decider, variable, value))
        && init.is_none_or(|value| is_borrowed(decider, value))
        && routine.uses(variable).iter().all(is_plain)
}
