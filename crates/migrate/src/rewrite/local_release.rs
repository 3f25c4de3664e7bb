//! Keeps the moment at which a local gives up its object, where the program could tell.

use objc_arc_frontend::sema::Variable;
use objc_arc_frontend::syntax::{DeclId, ExprId, ExprKind, StmtId, StmtKind, UnaryOp};

use super::editor::{Binding, Editor};
use super::lifetime::{PRECISE, is_held_weakly, lends_interior, may_be_kept, qualify};
use super::liveness::{afterwards, can_assign, is_jump, is_unwinding, notices, scope};
use super::pen::Part;
use super::reads::is_dead_after;
use super::{block_variable, captures};
use crate::ownership::{Action, Level, OperationId};

/// A release that ARC makes by itself when the variables that hold the object end.
pub(super) fn release_local(editor: &mut Editor<'_>, id: OperationId) {
    let (routine, operation) = (editor.routine, &editor.routine.operations[id]);
    let mut holders = editor.facts.operations[id].holders.to_vec();
    let own = routine.variable(operation.operand);
    holders.retain(|&holder| Some(holder) != own);
    holders.splice(0..0, own);
    let level = editor.level(editor.types.ty(editor.tree.without_casts(operation.operand)));
    let in_block = own.is_some_and(|own| {
        routine.block_literal(operation.node).is_some_and(|block| editor.types.captures(block).contains(&own))
    });
    // A block that calls itself through the variable keeps itself alive until that is cleared.
    let is_recursive =
        own.is_some_and(|own| block_variable::recursive_literals(editor, own).next().is_some());
    let is_urgent = in_block || is_recursive || is_unwinding(editor, operation.node);
    holders.retain(|&holder| {
        let scope = scope(editor, holder);
        let is_noticed = || {
            level > Level::Quiet && notices(editor, &afterwards(editor, operation.node, scope), scope, level)
        };
        (is_urgent && Some(holder) == own || is_noticed())
            && can_assign(editor, holder, operation.node)
            && (in_block || is_recursive || is_dead_after(editor, holder, operation.node))
    });
    let is_set_next = |holder: &Variable| {
        let next = routine.statement(operation.node).and_then(|stmt| editor.following(stmt).first());
        let rest = routine
            .user(operation.expr().unwrap_or(operation.operand))
            .filter(|&user| matches!(editor.tree[user].kind, ExprKind::Comma(..)));
        let sets = |expr: ExprId| {
            routine.variable(expr) == Some(*holder)
                && routine
                    .assigned_value(expr)
                    .is_some_and(|value| !editor.any_expr(value, |inner| routine.may_observe(inner)))
        };
        next.is_some_and(|&next| {
            matches!(editor.tree[next].kind, StmtKind::Expr(_)) && editor.any_expr(next, sets)
        }) || rest.is_some_and(|rest| editor.any_expr(rest, sets))
    };
    holders.retain(|holder| !is_set_next(holder));
    if let Some(Variable::Local(decl)) = own {
        keep_until_release(editor, decl, id, level);
    }
    if holders.is_empty() {
        own.into_iter().for_each(|own| clear_after_last_use(editor, own, id, level));
        return editor.drop_operation(id);
    }
    let is_noticed = |&holder: &Variable| {
        let scope = scope(editor, holder);
        notices(editor, &afterwards(editor, operation.node, scope), scope, level)
    };
    for holder in holders.iter().copied().filter(is_noticed).collect::<Vec<_>>() {
        for block in captures::end_before(editor, holder, operation.node) {
            let is_free = !holders.contains(&block)
                && can_assign(editor, block, operation.node)
                && is_dead_after(editor, block, operation.node);
            holders.extend(is_free.then_some(block));
        }
    }
    let clearing: Vec<String> =
        holders.iter().map(|&holder| format!("{} = nil", routine.variable_name(holder))).collect();
    editor.rewrite_operation(
        id,
        if clearing.len() == 1 { Binding::Loose } else { Binding::Comma },
        vec![Part::Text(clearing.join(", "))],
    );
    if holders.first() == own.as_ref() && clearing.len() == 1 {
        editor.cleared.insert(operation.node, operation.operand);
    }
}

/// Whether the variable that a kept release names would be seen to keep the object, and can let it go.
pub(super) fn would_linger(editor: &Editor<'_>, id: OperationId) -> bool {
    let operation = &editor.routine.operations[id];
    let level = editor.level(editor.types.ty(operation.operand));
    editor.routine.local(operation.operand).is_some_and(|decl| {
        let (variable, scope) = (Variable::Local(decl), scope(editor, Variable::Local(decl)));
        editor.types.variable(operation.operand) == Some(variable)
            && editor.routine.declaring(decl).is_some_and(|stmt| editor.routine.block_of(stmt).is_some())
            && notices(editor, &afterwards(editor, operation.node, scope), scope, level)
            && can_assign(editor, variable, operation.node)
            && is_dead_after(editor, variable, operation.node)
    })
}

/// The code goes on using an object that something else now owns, and that owner may then free it.
fn clear_after_last_use(editor: &mut Editor<'_>, variable: Variable, release: OperationId, level: Level) {
    let (routine, node) = (editor.routine, editor.routine.operations[release].node);
    let (uses, scope) = (routine.uses(variable), scope(editor, variable));
    let following = routine.statement(node).map_or(&[][..], |stmt| editor.following(stmt));
    let holder = |name: &ExprId| {
        following.iter().find(|&&stmt| editor.tree[stmt].range.contains(editor.tree[*name].range))
    };
    let mut later = uses.iter().filter(|&&name| editor.tree[name].range.start >= editor.tree.range(node).end);
    if let Some(&last) = uses.last().and_then(holder)
        && later.all(|&name| {
            routine.assigned_value(name).is_none()
                && routine.user(name).is_none_or(|user| !routine.operations.covers(user))
        })
        && !is_jump(&editor.tree[last].kind)
        && can_assign(editor, variable, last.into())
        && is_dead_after(editor, variable, last.into())
        && notices(editor, &afterwards(editor, last.into(), scope), scope, level)
    {
        let clearing = format!("{} = nil;", routine.variable_name(variable));
        editor.surround(last, Vec::new(), vec![vec![Part::Text(clearing)]]);
    }
}

/// Whether a copy of `place`, made at `call`, would be seen to keep an object that the place loses.
pub(super) fn outlives_replacement(editor: &Editor<'_>, call: ExprId, place: ExprId) -> bool {
    let routine = editor.routine;
    let following = routine.statement(call).map_or(&[][..], |stmt| editor.following(stmt));
    let changes = |expr: ExprId| {
        let is_lent = routine.user(expr).is_some_and(|user| {
            matches!(editor.tree[user].kind, ExprKind::Unary(UnaryOp::Address, _))
                || routine.operations.at(user).is_some_and(|each| each.action != Action::Retain)
        });
        routine.same_text(expr, place) && (is_lent || routine.assigned_value(expr).is_some())
    };
    editor.level(editor.types.ty(place)) > Level::Quiet
        && following.iter().any(|&stmt| editor.any_expr(stmt, changes))
}

/// An optimiser may free a local's object after its last use. The release was a later use.
fn keep_until_release(editor: &mut Editor<'_>, decl: DeclId, release: OperationId, level: Level) {
    let (routine, range) = (editor.routine, editor.routine.operations[release].range);
    let is_counted = |name: &&ExprId| {
        routine.user(**name).is_some_and(|user| routine.operations.covers(user) && routine.is_discarded(user))
    };
    let earlier = routine
        .uses(Variable::Local(decl))
        .iter()
        .rfind(|name| editor.tree[**name].range.end <= range.start && !is_counted(name));
    let Some(last) = earlier.map_or(routine.declaring(decl), |&name| routine.statement(name)) else { return };
    let between: Vec<StmtId> = editor
        .following(last)
        .iter()
        .copied()
        .take_while(|&stmt| editor.tree[stmt].range.end <= range.start)
        .collect();
    let values = || editor.facts.operations[release].values.iter().map(|&value| &editor.facts.values[value]);
    let is_lent = lends_interior(editor, decl)
        || values().any(|value| {
            !may_be_kept(editor, value) && (is_held_weakly(editor, value) || !value.c_pointers.is_empty())
        });
    let is_unused = earlier.is_none() && values().any(|value| !value.fresh);
    if notices(
        editor,
        &between,
        scope(editor, Variable::Local(decl)),
        if is_lent || is_unused { Level::Counts } else { level },
    ) && (is_lent || values().all(|value| !value.shared))
    {
        qualify(editor, decl, PRECISE);
    }
}
