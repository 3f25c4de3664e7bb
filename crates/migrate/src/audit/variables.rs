//! The locals that take a count under ARC where they had none, or the other way round.

use objc_arc_frontend::Symbol;
use objc_arc_frontend::arc::Ownership;
use objc_arc_frontend::sema::{ConversionSite, Resolution, Variable};
use objc_arc_frontend::syntax::{Bridge, DeclId, DeclRole, ExprId, ExprKind, Storage};

use super::{Finding, Kind, Pair};
use crate::cocoa;
use crate::facts::{Source, Value};
use crate::read::Routine;

fn namesakes(routine: &Routine, like: (&Routine, DeclId)) -> Vec<DeclId> {
    let name = like.0.variable_name(Variable::Local(like.1));
    routine
        .tree()
        .decl_ids()
        .filter(|&decl| routine.tree()[decl].name.is_some_and(|own| own.symbol == name))
        .collect()
}

fn captured_uses(routine: &Routine, decl: DeclId) -> impl Iterator<Item = ExprId> {
    let variable = Variable::Local(decl);
    routine
        .uses(variable)
        .iter()
        .copied()
        .filter(move |&name| routine.outermost_capture(name, variable).is_some())
}

pub(super) fn compare(pair: &Pair<'_>) -> Vec<Finding> {
    let (old, Some(new)) = (pair.routine, pair.new) else { return Vec::new() };
    let is_unowned = |decl: DeclId| {
        matches!(new.types().decl_type(decl).ownership, Some(Ownership::Weak | Ownership::UnsafeUnretained))
    };
    let has_unowned = new
        .tree()
        .decl_ids()
        .any(|decl| new.types().decl_type(decl).written_ownership().is_some() && is_unowned(decl));
    let judge = |decl: DeclId| {
        let (written, ty) = (&old.tree()[decl], old.types().decl_type(decl));
        let is_plain = (written.role, written.storage) == (DeclRole::Local, Storage::Automatic)
            && ty.is_retainable()
            && ty.written_ownership().is_none();
        if !is_plain || !has_unowned && !old.is_block_variable(decl) && !is_filled_raw(old, decl) {
            return None;
        }
        let (before, after) = (namesakes(old, (old, decl)), namesakes(new, (old, decl)));
        let now = *after
            .get(before.iter().position(|&each| each == decl)?)
            .filter(|_| before.len() == after.len())?;
        let what = match is_unowned(now) {
            false
                if is_filled_raw(new, now)
                    && values_of(pair, decl).all(|value| !value.owned)
                    && !is_counted(old, decl) =>
            {
                "is filled as plain bytes, with no count, and is strong now"
            }
            false if ty.is_block() => owns_itself(old, decl, new, now)
                .then_some("holds a block that uses it, which now owns itself")?,
            true if ty.is_block() => return None,
            true => (holds_only_count(pair, decl)
                && !new.values_of(now).any(|value| new.any_expr(value, |inner| is_retained(new, inner))))
            .then_some("held the only count of its object, and now has none")?,
            false => is_newly_retained(pair, decl, new, now)
                .then_some("was not retained by the blocks that use it, and now is")?,
        };
        Some(Finding::new(
            Kind::Differs,
            old.tokens().span(written.focus()),
            format!("`{}` {what}", old.variable_name(Variable::Local(decl))),
        ))
    };
    old.tree().decl_ids().filter_map(judge).chain(lost_local(old, new)).collect()
}

/// Where headers are missing, a name that nothing declares is no error, so that this would pass for a global.
fn lost_local(old: &Routine, new: &Routine) -> Option<Finding> {
    let undeclared = |routine: &Routine, expr: ExprId| match (
        &routine.tree()[expr].kind,
        routine.types().resolution(expr),
    ) {
        (&ExprKind::Name(name), Resolution::Undeclared) => Some(name),
        _ => None,
    };
    let used = new.tree().expr_ids().filter_map(|expr| {
        undeclared(new, expr)
            .filter(|name| name.as_str().contains(char::is_lowercase) && !new.is_called(expr))
    });
    let is_local = |name: Symbol| {
        [old, new].iter().any(|each| {
            each.tree().decl_ids().any(|decl| each.tree()[decl].name.is_some_and(|own| own.symbol == name))
        })
    };
    let mut lost = used.filter(|&name| {
        is_local(name) && old.tree().expr_ids().all(|expr| undeclared(old, expr) != Some(name))
    });
    lost.next().map(|name| {
        Finding::new(Kind::Differs, old.span, format!("`{name}` is used where it is not declared"))
    })
}

fn values_of<'a>(pair: &Pair<'a>, decl: DeclId) -> impl Iterator<Item = &'a Value> {
    pair.old.facts.paths[pair.id]
        .values
        .iter()
        .filter(move |value| value.locals.contains(&Variable::Local(decl)))
}

fn is_counted(routine: &Routine, decl: DeclId) -> bool {
    routine.operations.iter().any(|(_, each)| routine.local(each.operand) == Some(decl))
}

fn is_filled_raw(routine: &Routine, decl: DeclId) -> bool {
    let is_filled = |&name: &ExprId| {
        let address = routine.user(name).filter(|_| routine.is_address_taken(name))?;
        let ConversionSite::Argument { call, index } = routine.types().conversion_of(address)?.site else {
            return None;
        };
        Some(cocoa::writes_raw(routine.callee_name(call)?, index) && !routine.decodes_object(call, index))
    };
    routine.uses(Variable::Local(decl)).iter().any(|name| is_filled(name) == Some(true))
}

/// A block that calls itself through a `__block` variable which had no count, and which nothing clears.
fn owns_itself(old: &Routine, decl: DeclId, new: &Routine, now: DeclId) -> bool {
    let is_recursive = |value: ExprId| {
        matches!(old.tree()[old.tree().without_casts(value)].kind, ExprKind::Block { .. })
            && old.any_expr(value, |inner| old.local(inner) == Some(decl))
    };
    let is_cleared = new
        .uses(Variable::Local(now))
        .iter()
        .any(|&name| new.assigned_value(name).is_some_and(|value| new.tree().is_null(value)));
    old.is_block_variable(decl)
        && old.values_of(decl).any(is_recursive)
        && old.values_of(decl).all(|value| is_recursive(value) || old.tree().is_null(value))
        && !is_cleared
}

fn is_retained(new: &Routine, expr: ExprId) -> bool {
    new.callee_name(expr) == Some("CFBridgingRetain")
        || matches!(new.tree()[expr].kind, ExprKind::Cast { bridge: Some(Bridge::Retained), .. })
}

fn holds_only_count(pair: &Pair<'_>, decl: DeclId) -> bool {
    let is_made_for_it = |value: &Value| {
        value.locals[0] == Variable::Local(decl)
            && matches!(value.source, Source::Call(_))
            && value.stores.is_empty()
    };
    let pools = |new: &Routine| {
        new.tree()
            .decl_ids()
            .any(|each| new.types().decl_type(each).written_ownership() == Some(Ownership::Autoreleasing))
    };
    let is_in_pool = |value: &Value| value.autoreleased && pair.new.is_some_and(pools);
    values_of(pair, decl)
        .any(|value| value.owned && !value.is_c && is_made_for_it(value) && !is_in_pool(value))
}

/// A `__block` variable that the blocks only read, and whose object may own them or is another's.
fn is_newly_retained(pair: &Pair<'_>, decl: DeclId, new: &Routine, now: DeclId) -> bool {
    let (old, ty) = (pair.routine, pair.routine.types().decl_type(decl));
    let is_counted = |name: ExprId| old.user(name).is_some_and(|user| old.operations.covers(user));
    let only_reads = |name: ExprId| {
        old.assigned_value(name).is_none_or(|value| old.tree().is_null(value))
            && !old.is_address_taken(name)
            && !is_counted(name)
    };
    if !old.is_block_variable(decl)
        || cocoa::is_value(ty)
        || ty.is_class_object()
        || !captured_uses(old, decl).all(only_reads)
    {
        return false;
    }
    let is_borrowed = !values_of(pair, decl).any(|value| value.fresh)
        && !old.uses(Variable::Local(decl)).iter().any(|&name| is_counted(name))
        && !old.values_of(decl).any(|value| old.operations.covers(old.uncast(value)));
    let is_strong_copy = |copy: DeclId| {
        new.types().decl_type(copy).ownership == Some(Ownership::Strong)
            && namesakes(old, (new, copy)).is_empty()
            && new.values_of(copy).any(|value| new.local(value) == Some(now))
            && captured_uses(new, copy).next().is_some()
    };
    is_borrowed && captured_uses(new, now).next().is_some() || new.tree().decl_ids().any(is_strong_copy)
}
