//! Has a variable that only borrows an object let go of it, before the statement that may free it.

use objc_arc_frontend::sema::Variable;
use objc_arc_frontend::syntax::{
    DeclId, DeclRole, ExprId, ExprKind, Node, StmtId, StmtKind, Storage, TokenRange, UnaryOp,
};

use super::bodies::Decider;
use super::borrows::{is_only_pooled, is_watched_class, only_borrows};
use super::hazards::{self, Hazard};
use super::keepers::{self, UNRETAINED};
use super::liveness::{is_dead_after, is_unused_after};
use super::locals::{end_captures, is_noticed_after, is_strong};
use super::scopes::{afterwards, can_assign, scope};
use super::table::{ParameterMark, Side, Target, Treatment};
use crate::facts::{End, Level};
use crate::read::{Action, OperationId, is_jump, loop_body};
use crate::{cocoa, codes};

/// Has each variable let go of a watched object before something else may free that.
pub(super) fn decide(decider: &mut Decider<'_>) {
    let (routine, tree) = (decider.routine, decider.tree);
    let locals = tree
        .decl_ids()
        .filter(|&decl| tree[decl].storage == Storage::Automatic && tree[decl].role != DeclRole::Field)
        .map(Variable::Local);
    let parameters = (0..decider.types.signature().parameters.len() as u32).map(Variable::Parameter);
    let is_candidate = |&variable: &Variable| {
        let ty = routine.variable_type(variable);
        // The caller holds a block that it passes.
        let is_passed_block = ty.is_block() && matches!(variable, Variable::Parameter(_));
        !is_passed_block
            && ty.is_retainable()
            && routine.is_assignable(variable)
            && decider.effect_of(variable).is_watched()
            && is_strong(decider, variable)
    };
    let variables: Vec<Variable> = locals.chain(parameters).filter(is_candidate).collect();
    if variables.is_empty() || routine.body.root().is_none() {
        return;
    }
    let hazards = hazards::find(decider);
    for variable in variables {
        match variable {
            Variable::Local(decl)
                if has_kept_counts_only(decider, decl) && decider.qualify(decl, UNRETAINED) => {}
            _ => pass_hazards(decider, variable, &hazards),
        }
    }
}

/// The first token from which the variable may hold an object. In a loop it does from the second pass on.
fn first_hold(decider: &Decider<'_>, variable: Variable) -> u32 {
    let (routine, tree, Variable::Local(decl)) = (decider.routine, decider.tree, variable) else { return 0 };
    let given =
        tree[decl].init.filter(|&init| !tree.is_null(init)).or(routine.uses(variable).first().copied());
    let Some(given) = given else { return u32::MAX };
    let loops = routine.enclosing(given).filter(|&stmt| {
        loop_body(&tree[stmt].kind).is_some() && !tree[stmt].range.contains(tree[decl].declarator)
    });
    loops.last().map_or(tree[given].range.start, |stmt| tree[stmt].range.start)
}

fn pass_hazards(decider: &mut Decider<'_>, variable: Variable, hazards: &[Hazard]) {
    let (tree, program, effects) = (decider.tree, decider.cx.program, &decider.cx.facts.effects);
    let (scope, effect, ty) =
        (scope(decider, variable), decider.effect_of(variable), decider.routine.variable_type(variable));
    let start = first_hold(decider, variable);
    let first = hazards.partition_point(|hazard| tree[hazard.stmt].range.end <= start);
    let (mut cleared, mut can_borrow): (Option<StmtId>, bool) = (None, true);
    for hazard in hazards[first..].iter().take_while(|hazard| tree[hazard.stmt].range.end <= scope.end) {
        let (stmt, range) = (hazard.stmt, tree[hazard.stmt].range);
        // What a caller passes is older than any pool of this body.
        let is_own_pool = hazard
            .pool
            .is_some_and(|pool| pool.contains(scope) || matches!(variable, Variable::Parameter(_)));
        if !effects.is_among(program, &ty, effect, hazard.freed)
            || !scope.contains(range)
            || scope == range
            || is_own_pool
            || cocoa::is_collection(&ty) && hazard.in_callee.is_empty() && is_sent_to(decider, variable, stmt)
            || cleared.is_some_and(|at| stays_nil(decider, variable, at, stmt))
        {
            continue;
        }
        if is_cleared_in(decider, variable, stmt) {
            cleared = Some(stmt);
            continue;
        }
        if hazard.pool.is_none() && is_only_pooled(decider, variable, stmt)
            || is_surely_used_after(decider, variable, stmt)
        {
            continue;
        }
        let is_used = is_used_in(decider, variable, stmt);
        let is_unused_after = is_unused_after(decider, variable, stmt.into());
        // Nothing but an unretained reference ends in the middle of a statement, or on some paths only.
        let is_direct = effects.is_singled_out(program, &ty, effect, hazard.directly);
        let is_given = is_used && effects.is_singled_out(program, &ty, effect, hazard.in_callee);
        let ends_midway = if is_unused_after {
            is_given
        } else {
            (is_given || is_direct) && is_watched_class(decider, &ty)
        };
        if can_borrow && ends_midway {
            if stop_retaining(decider, variable) {
                return;
            }
            can_borrow = false;
        }
        if ends_midway && is_unused_after && hazard.is_busy && passes_unretained(decider, variable, stmt) {
            cleared = Some(stmt);
            continue;
        }
        let shows = hazard.is_busy
            || hazard.pool.is_some()
            || is_noticed_after(decider, variable, stmt.into(), effect.level())
            || effect.level() == Level::Loud && is_direct && !is_used && !ends_first(decider, variable, stmt);
        if is_unused_after && shows {
            match let_go(decider, variable, *hazard) {
                Remedy::Cleared => cleared = Some(stmt),
                Remedy::Unretained => return,
                Remedy::None => {}
            }
        }
    }
}

/// Whether `stmt` is a message to the variable. What a collection lets go of is not the collection.
fn is_sent_to(decider: &Decider<'_>, variable: Variable, stmt: StmtId) -> bool {
    let (routine, tree) = (decider.routine, decider.tree);
    matches!(tree[stmt].kind, StmtKind::Expr(expr) if !routine.operations.covers(expr)
        && matches!(tree[expr].kind, ExprKind::Message { receiver, .. } if routine.variable(receiver) == Some(variable)))
}

fn is_used_in(decider: &Decider<'_>, variable: Variable, stmt: StmtId) -> bool {
    let (tree, range) = (decider.tree, decider.tree[stmt].range);
    decider.routine.uses(variable).iter().any(|&name| range.contains(tree[name].range))
        || matches!(variable, Variable::Local(decl) if range.contains(tree[decl].declarator))
}

/// Whether every path from `stmt` goes on to use the variable's object, which `stmt` then cannot have freed.
fn is_surely_used_after(decider: &Decider<'_>, variable: Variable, stmt: StmtId) -> bool {
    let (routine, tree, uses) = (decider.routine, decider.tree, decider.routine.uses(variable));
    let is_dereferenced = |name: ExprId| {
        routine.user(name).is_none_or(|user| {
            matches!(
                tree[user].kind,
                ExprKind::Message { .. } | ExprKind::Member { .. } | ExprKind::Call { .. }
            )
        })
    };
    let may_leave = |later: StmtId| {
        tree.any(later, |node| matches!(node, Node::Stmt(inner) if is_jump(&tree[inner].kind)))
    };
    if uses.last().is_none_or(|&name| tree[name].range.start < tree[stmt].range.end) {
        return false;
    }
    for later in afterwards(decider, stmt.into(), scope(decider, variable)) {
        let first = uses.partition_point(|&name| tree[name].range.start < tree[later].range.start);
        let mut inside =
            uses[first..].iter().copied().take_while(|&name| tree[later].range.contains(tree[name].range));
        if inside.clone().any(|name| !routine.is_only_read(name)) {
            return false;
        }
        if inside.any(|name| routine.statement(name) == Some(later) && is_dereferenced(name)) {
            return true;
        }
        if may_leave(later) {
            return false;
        }
    }
    false
}

/// Whether `stmt` is a release that goes, of a local that ARC ends after `variable`.
fn ends_first(decider: &Decider<'_>, variable: Variable, stmt: StmtId) -> bool {
    let (routine, tree, StmtKind::Expr(expr)) = (decider.routine, decider.tree, &decider.tree[stmt].kind)
    else {
        return false;
    };
    let start = |variable: Variable| {
        if let Variable::Local(decl) = variable { tree[decl].declarator.start } else { 0 }
    };
    decider.body.dropped.contains(&(*expr).into())
        || routine.operations.id_at(*expr).is_some_and(|id| {
            decider.body.treatments[id] == Treatment::Dropped
                && routine.variable(routine.operations[id].operand).is_some_and(|owner| {
                    start(owner) < start(variable) || matches!(variable, Variable::Parameter(_))
                })
        })
}

/// Has a variable that has given up its count let go before `stmt`, which gets the object through a new local.
fn passes_unretained(decider: &mut Decider<'_>, variable: Variable, stmt: StmtId) -> bool {
    let (cx, routine, tree) = (decider.cx, decider.routine, decider.tree);
    let inside = |expr: &ExprId| tree[stmt].range.contains(tree[*expr].range);
    let [name] = routine.uses(variable).iter().copied().filter(inside).collect::<Vec<ExprId>>()[..] else {
        return false;
    };
    let gives_count =
        decider.account.links.iter().any(|&(_, debt)| {
            cx.facts.counted(cx.program, decider.id, debt).is_some_and(|value| inside(&value))
        });
    !gives_count
        && routine.is_only_read(name)
        && is_watched_class(decider, &routine.variable_type(variable))
        && routine.uses(variable).iter().all(|&each| routine.outermost_capture(each, variable).is_none())
        && routine.statement(name) == Some(stmt)
        && can_assign(decider, variable, stmt.into())
        && !routine.variable_type(variable).is_const()
        && keepers::lend_and_empty(decider, name)
}

/// False if the variable may have the only count of its object.
fn stop_retaining(decider: &mut Decider<'_>, variable: Variable) -> bool {
    match variable {
        _ if !only_borrows(decider, variable) => false,
        Variable::Local(decl) => decider.qualify(decl, UNRETAINED),
        Variable::Parameter(index) => {
            let is_free = decider.extras.parameters.iter().all(|&(marked, _)| marked != index);
            decider.extras.parameters.extend(is_free.then_some((index, ParameterMark::Unretained)));
            is_free
        }
        Variable::SelfValue | Variable::Command => false,
    }
}

/// Whether all that a local is given comes with a count that is kept, which then holds it as it did.
fn has_kept_counts_only(decider: &Decider<'_>, decl: DeclId) -> bool {
    let (routine, tree, variable) = (decider.routine, decider.tree, Variable::Local(decl));
    let mut values = routine.values_of(decl).filter(|&value| !tree.is_null(value)).peekable();
    let is_plain = |&name: &ExprId| {
        !routine.is_address_taken(name) && routine.outermost_capture(name, variable).is_none()
    };
    let is_managed = |(id, _): (OperationId, _)| {
        !decider.is_kept(End::Operation(id))
            && decider.paths.values_of(id).any(|value| value.locals.contains(&variable))
    };
    values.peek().is_some()
        && values.all(|value| decider.body.retained.contains(&tree.without_casts(value)))
        && routine.variable_type(variable).written_ownership().is_none()
        && routine.uses(variable).iter().all(is_plain)
        && !routine.operations.iter().any(is_managed)
}

/// Whether a statement ends by setting the variable to nil, or by giving it another object.
fn is_cleared_in(decider: &Decider<'_>, variable: Variable, stmt: StmtId) -> bool {
    let (routine, target) = (decider.routine, Target::Name(decider.routine.variable_name(variable)));
    let node = match decider.tree[stmt].kind {
        _ if routine.operations.covers(stmt) => stmt.into(),
        StmtKind::Expr(expr) => Node::Expr(expr),
        StmtKind::If { condition, then, otherwise: None }
            if routine.variable(condition) == Some(variable) =>
        {
            return is_cleared_in(decider, variable, then);
        }
        _ => stmt.into(),
    };
    routine.operations.id_at(node).is_some_and(|id| match &decider.body.treatments[id] {
        Treatment::Cleared(targets) | Treatment::Kept(targets) if targets.contains(&target) => true,
        // That release was weighed already.
        _ => {
            routine.variable(routine.operations[id].operand) == Some(variable)
                && !decider.paths.operations[id].leaves_count
                && is_dead_after(decider, variable, node)
                && !matches!(decider.body.treatments[id], Treatment::Kept(_))
        }
    })
}

/// Whether every way to `later` leads through `cleared`, with no assignment after it.
fn stays_nil(decider: &Decider<'_>, variable: Variable, cleared: StmtId, later: StmtId) -> bool {
    let (routine, tree) = (decider.routine, decider.tree);
    let is_assigned = |&name: &ExprId| {
        (tree[cleared].range.end..tree[later].range.end).contains(&tree[name].range.start)
            && !routine.is_only_read(name)
    };
    routine.block_of(cleared).is_some_and(|(block, list)| {
        let has_label = list.iter().any(|&stmt| {
            tree[stmt].kind.is_label()
                && (tree[cleared].range.end..tree[later].range.start).contains(&tree[stmt].range.start)
        });
        tree[block].range.contains(tree[later].range) && !has_label
    }) && !routine.uses(variable).iter().any(is_assigned)
}

enum Remedy {
    Cleared,
    Unretained,
    None,
}

fn let_go(decider: &mut Decider<'_>, variable: Variable, hazard: Hazard) -> Remedy {
    let (routine, tree, stmt) = (decider.routine, decider.tree, hazard.stmt);
    let (target, range) = (Target::Name(routine.variable_name(variable)), tree[stmt].range);
    let is_used = is_used_in(decider, variable, stmt);
    let block = if let StmtKind::AutoreleasePool(block) = tree[stmt].kind { block } else { stmt };
    let last_inside = match &tree[block].kind {
        StmtKind::Compound(list) => list.last().copied().filter(|&last| !is_jump(&tree[last].kind)),
        _ => None,
    };
    if last_inside.is_some_and(|last| is_set_to_nil(decider, &target, last)) {
        return Remedy::Cleared;
    }
    let place = match last_inside {
        Some(last) if is_used => Some((last, Side::After)),
        _ if !is_used => Some((stmt, Side::Before)),
        _ if is_jump(&tree[stmt].kind)
            || hazard.is_busy
            || !matches!(tree[stmt].kind, StmtKind::Expr(_) | StmtKind::Declaration(_)) =>
        {
            None
        }
        _ => Some((stmt, Side::After)),
    };
    let end = TokenRange::at(range.end - 1);
    let can_clear = super::scopes::can_assign_at(decider, variable, stmt.into(), end);
    if let Some((at, side)) = place.filter(|&(at, _)| can_clear && is_spelled_plainly(decider, at)) {
        // A drain that has a neighbour cannot be the brace that closes its pool.
        decider
            .body
            .regions
            .iter_mut()
            .filter(|region| region.last == at)
            .for_each(|region| region.ends_with_drain = false);
        for target in end_captures(decider, variable, at.into()).into_iter().chain([target]) {
            let nil = (at, side, target);
            decider.body.nils.extend((!decider.body.nils.contains(&nil)).then_some(nil));
        }
        return Remedy::Cleared;
    }
    if stop_retaining(decider, variable) {
        return Remedy::Unretained;
    }
    if is_jump(&tree[stmt].kind) && !hazard.is_busy || is_returned_in(decider, variable, stmt) {
        return Remedy::None;
    }
    let message = format!(
        "under ARC `{}` holds its object through this statement, so that a `dealloc` with effects may come later",
        routine.variable_name(variable)
    );
    decider.warn(codes::CHANGED_LIFETIME, stmt, message);
    if can_clear && !is_jump(&tree[stmt].kind) && is_spelled_plainly(decider, stmt) {
        decider.body.nils.push((stmt, Side::After, target));
    }
    Remedy::Cleared
}

/// Whether `stmt` is a release that becomes an assignment of nil.
fn is_set_to_nil(decider: &Decider<'_>, target: &Target, stmt: StmtId) -> bool {
    let StmtKind::Expr(expr) = decider.tree[stmt].kind else { return false };
    let treatment = decider.routine.operations.id_at(expr).map(|id| &decider.body.treatments[id]);
    matches!(treatment, Some(Treatment::Cleared(targets)) if targets.contains(target))
}

fn is_spelled_plainly(decider: &Decider<'_>, stmt: StmtId) -> bool {
    decider
        .speller
        .spot(decider.speller.with_semicolon(decider.tree[stmt].range))
        .is_some_and(|spot| !spot.is_in_macro())
}

fn is_returned_in(decider: &Decider<'_>, variable: Variable, stmt: StmtId) -> bool {
    matches!(decider.tree[stmt].kind, StmtKind::Return(Some(value)) if decider.routine.variable(decider.routine.without_counts(value)) == Some(variable))
}

/// Whether a copy of `place`, made at `call`, would be seen to keep an object that the place loses.
pub(super) fn outlives_replacement(decider: &Decider<'_>, call: ExprId, place: ExprId) -> bool {
    let routine = decider.routine;
    let following = routine.statement(call).map_or(&[][..], |stmt| routine.following(stmt));
    let changes = |expr: ExprId| {
        let is_lent = routine.user(expr).is_some_and(|user| {
            matches!(decider.tree[user].kind, ExprKind::Unary(UnaryOp::Address, _))
                || routine.operations.at(user).is_some_and(|each| each.action != Action::Retain)
        });
        routine.same_text(expr, place) && (is_lent || routine.assigned_value(expr).is_some())
    };
    decider.level(place) > Level::Quiet && following.iter().any(|&stmt| routine.any_expr(stmt, changes))
}
