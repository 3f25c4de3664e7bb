//! Keeps objects from dying later than their release.
//!
//! Under ARC each local and parameter holds its object to the end of its scope. Where the program could tell, it
//! lets go at the release that it had.

use objc_arc_frontend::arc::Ownership;
use objc_arc_frontend::sema::{Resolution, Variable};
use objc_arc_frontend::sym;
use objc_arc_frontend::syntax::{ExprId, ExprKind, Node, StmtId, StmtKind, TokenRange};

use super::block_variables;
use super::bodies::Decider;
use super::lifetimes::{is_held_weakly, lends_interior, may_be_kept};
use super::liveness::{is_dead_after, is_shared_for_good, is_unused_after};
use super::scopes::{afterwards, can_assign, is_unwinding, notices, scope};
use super::table::{BlockVariable, ParameterMark, Qualifier, Target, Treatment};
use crate::codes;
use crate::facts::Level;
use crate::read::OperationId;

/// A release that ARC makes by itself when the variables that hold the object end.
pub(super) fn release(decider: &mut Decider<'_>, id: OperationId) {
    let (routine, operation) = (decider.routine, &decider.routine.operations[id]);
    let operand = decider.tree.without_casts(operation.operand);
    if let ExprKind::Conditional { then: Some(then), otherwise, .. } = decider.tree[operand].kind
        && let [Some(first), Some(second)] = [then, otherwise].map(|arm| routine.variable(arm))
        && [first, second].iter().all(|&arm| {
            is_noticed_after(decider, arm, operation.node, decider.level(operand))
                && can_assign(decider, arm, operation.node)
        })
        && [first, second].iter().all(|&arm| is_dead_after(decider, arm, operation.node))
    {
        return decider.treat(id, Treatment::ClearedArm);
    }
    if routine.is_init() && routine.is_self(operand) && gives_self_up_early(decider, id) {
        return decider.treat(id, Treatment::Cleared(vec![Target::Name(sym::SELF)]));
    }
    if let Some(variable) = routine.variable(operand) {
        keep_until_release(decider, variable, id);
    }
    let targets = holders_to_clear(decider, id);
    decider.treat(id, if targets.is_empty() { Treatment::Dropped } else { Treatment::Cleared(targets) });
}

/// Whether an initializer frees `self` and then does more, as one that gives another object does.
fn gives_self_up_early(decider: &Decider<'_>, release: OperationId) -> bool {
    let (routine, operation) = (decider.routine, &decider.routine.operations[release]);
    let goes_through_self = |expr: ExprId| {
        matches!(
            (&decider.tree[expr].kind, decider.types.resolution(expr)),
            (_, Resolution::Super) | (ExprKind::Name(_), Resolution::Ivar(_))
        )
    };
    let is_replaced = |&stmt: &StmtId| {
        routine.any_expr(stmt, |expr| routine.is_self(expr) && routine.assigned_value(expr).is_some())
    };
    let later = afterwards(decider, operation.node, scope(decider, Variable::SelfValue));
    let until = later.iter().position(is_replaced).map_or(later.len(), |index| index + 1);
    !decider.paths.operations[release].leaves_count
        && !is_set_next(decider, Variable::SelfValue, release)
        && routine.block_literal(operation.node).is_none()
        && decider.effect(operation.operand).is_watched()
        && is_noticed_after(decider, Variable::SelfValue, operation.node, decider.level(operation.operand))
        && is_dead_after(decider, Variable::SelfValue, operation.node)
        && !later[..until].iter().any(|&stmt| routine.any_expr(stmt, goes_through_self))
}

pub(super) fn is_noticed_after(decider: &Decider<'_>, variable: Variable, node: Node, level: Level) -> bool {
    let scope = scope(decider, variable);
    level > Level::Quiet
        && (notices(decider, &afterwards(decider, node, scope), scope, level)
            || ends_beside_others(decider, variable, node, level))
}

/// Whether another loud object is freed while `variable` lasts: in the next pass of a loop, or when its scope ends.
fn ends_beside_others(decider: &Decider<'_>, variable: Variable, node: Node, level: Level) -> bool {
    let (routine, tree, scope) = (decider.routine, decider.tree, scope(decider, variable));
    let repeats = |&stmt: &StmtId| {
        crate::read::loop_body(&tree[stmt].kind).is_some()
            && scope.contains(tree[stmt].range)
            && tree[stmt].range != scope
    };
    let drains =
        |range: &TokenRange| scope.contains(*range) && *range != scope && range.contains(tree.range(node));
    // What its `dealloc` autoreleases needs the pool.
    let is_popped_later = |&drain: &OperationId| {
        let range = routine.operations[drain].range;
        scope.contains(range) && range.start >= tree.range(node).end
    };
    routine.enclosing(node).filter(repeats).any(|stmt| notices(decider, &[stmt], scope, level))
        || decider.body.pool_tokens.iter().flat_map(|token| &token.drains).any(is_popped_later)
        || level == Level::Loud && super::scopes::pools_around(decider, node).any(|(_, pool)| drains(&pool))
}

/// The variables that must be set to nil where a release gives up the body's last count of their object.
pub(super) fn holders_to_clear(decider: &mut Decider<'_>, id: OperationId) -> Vec<Target> {
    let (routine, operation, found) =
        (decider.routine, &decider.routine.operations[id], &decider.paths.operations[id]);
    if found.leaves_count {
        return Vec::new();
    }
    let (own, level) = (routine.variable(operation.operand), decider.level(operation.operand));
    let others = found
        .holders
        .iter()
        .copied()
        .filter(|&holder| Some(holder) != own && holds_nothing_else(decider, holder, id));
    let mut holders: Vec<Variable> = own.into_iter().chain(others).collect();
    let in_block = own.is_some_and(|own| {
        routine
            .block_literal(operation.node)
            .is_some_and(|block| decider.types.captures(block).contains(&own))
    });
    // A block that calls itself through the variable keeps itself alive until that is cleared.
    let is_recursive =
        own.is_some_and(|own| block_variables::recursive_literals(decider, own).next().is_some());
    // No scope ends at `exit`.
    let exits = |&stmt: &StmtId| matches!(decider.tree[stmt].kind, StmtKind::Expr(expr) if routine.callee_name(expr) == Some("exit"));
    let is_before_exit = routine.is_main()
        && own.is_some_and(|own| afterwards(decider, operation.node, scope(decider, own)).iter().any(exits));
    let is_urgent = in_block || is_recursive || is_before_exit || is_unwinding(decider, operation.node);
    let is_noticed = |holder: Variable| is_noticed_after(decider, holder, operation.node, level);
    let is_stuck = |&own: &Variable| {
        own != Variable::SelfValue
            && decider.effect(operation.operand).is_watched()
            && is_strong(decider, own)
            && !in_block
            && (!can_assign(decider, own, operation.node)
                || !is_recursive
                    && !is_set_next(decider, own, id)
                    && is_shared_for_good(decider, own, operation.node))
            && routine.variable_type(own).is_retainable()
            && is_noticed(own)
    };
    let stuck = own.filter(is_stuck);
    holders.retain(|&holder| {
        (is_urgent && Some(holder) == own || is_noticed(holder))
            && is_strong(decider, holder)
            && can_assign(decider, holder, operation.node)
            && (in_block || is_recursive || is_dead_after(decider, holder, operation.node))
    });
    let noticed: Vec<Variable> = holders.iter().copied().filter(|&holder| is_noticed(holder)).collect();
    holders.retain(|&holder| !is_set_next(decider, holder, id));
    if let Some(name) = stuck.map(|own| routine.variable_name(own)) {
        let message =
            format!("`{name}` cannot be set to nil here, so that a `dealloc` with effects may come later");
        decider.warn(codes::CHANGED_LIFETIME, operation.node, message);
    }
    let mut targets: Vec<Target> =
        holders.into_iter().map(|holder| Target::Name(routine.variable_name(holder))).collect();
    for holder in noticed {
        let blocks = end_captures(decider, holder, operation.node);
        targets.extend(blocks.into_iter().filter(|block| !targets.contains(block)).collect::<Vec<_>>());
    }
    targets
}

/// Whether clearing `variable` at a release cannot take the count of another object along.
fn holds_nothing_else(decider: &Decider<'_>, variable: Variable, release: OperationId) -> bool {
    let released = &decider.paths.operations[release].values;
    let is_counted = |index: usize| {
        decider.paths.values[index].owned
            || decider.paths.operations.iter().any(|each| each.values.contains(&index))
    };
    let others = (0..decider.paths.values.len()).filter(|&index| {
        decider.paths.values[index].locals.contains(&variable) && !released.contains(&index)
    });
    let is_alone = released.iter().all(|&index| decider.paths.values[index].locals.contains(&variable));
    is_alone && !others.into_iter().any(is_counted)
        || is_unused_after(decider, variable, decider.routine.operations[release].node)
}

/// Whether the code assigns to `variable` right after a release.
fn is_set_next(decider: &Decider<'_>, variable: Variable, release: OperationId) -> bool {
    let (routine, operation) = (decider.routine, &decider.routine.operations[release]);
    let next = routine.statement(operation.node).and_then(|stmt| routine.following(stmt).first());
    let rest = routine
        .user(operation.expr().unwrap_or(operation.operand))
        .filter(|&user| matches!(decider.tree[user].kind, ExprKind::Comma(..)));
    let sets = |expr: ExprId| {
        routine.variable(expr) == Some(variable)
            && routine
                .assigned_value(expr)
                .is_some_and(|value| !routine.any_expr(value, |inner| routine.may_observe(inner)))
    };
    next.is_some_and(|&next| {
        matches!(decider.tree[next].kind, StmtKind::Expr(_)) && routine.any_expr(next, sets)
    }) || rest.is_some_and(|rest| routine.any_expr(rest, sets))
}

/// Whether ARC will hold the object of a variable.
pub(super) fn is_strong(decider: &Decider<'_>, variable: Variable) -> bool {
    let ty = decider.routine.variable_type(variable);
    let is_qualified = matches!(variable, Variable::Local(decl) if matches!(decider.body.qualifier(decl), Some(Qualifier::Ownership(own)) if own != Ownership::Strong));
    let is_replaced = |each: &BlockVariable| matches!(each, BlockVariable::Replaced(decl, ..) if variable == Variable::Local(*decl));
    ty.ownership == Some(Ownership::Strong)
        && !is_qualified
        && !decider.body.block_variables.iter().any(is_replaced)
}

/// Under ARC a block literal holds what it uses until its scope ends, and under MRC only a copy did. Ends the
/// literals that captured `variable` before `release`, and gives the locals that were assigned one with no copy.
pub(super) fn end_captures(decider: &mut Decider<'_>, variable: Variable, release: Node) -> Vec<Target> {
    let (routine, tree, at) = (decider.routine, decider.tree, decider.tree.range(release));
    if matches!(variable, Variable::Local(decl) if routine.is_block_variable(decl)) {
        return Vec::new();
    }
    let mut literals: Vec<ExprId> =
        routine.uses(variable).iter().filter_map(|&name| routine.outermost_capture(name, variable)).collect();
    literals.dedup();
    let mut holders = Vec::new();
    for literal in literals {
        let Some(stmt) = routine.statement(literal).filter(|&stmt| tree[stmt].range.end <= at.start) else {
            continue;
        };
        // What points to the literal itself needs it for the whole scope.
        let mut values = decider.paths.values.iter().filter(|value| value.expr == Some(literal));
        if values.any(|value| is_held_weakly(decider, value) || !value.c_pointers.is_empty()) {
            continue;
        }
        if routine.block_of(stmt).is_some_and(|(block, _)| tree[block].range.contains(at))
            && !decider.body.enclosures.contains(&stmt)
        {
            decider.body.enclosures.push(stmt);
        }
        let assigned = match (&tree[stmt].kind, routine.user(literal).map(|user| &tree[user].kind)) {
            (_, Some(&ExprKind::Assign { target, .. })) => routine.local(target),
            (StmtKind::Declaration(declaration), None) => {
                declaration.decls.iter().copied().find(|&decl| tree[decl].init == Some(literal))
            }
            _ => None,
        };
        let Some(decl) = assigned.filter(|&decl| can_assign(decider, Variable::Local(decl), release)) else {
            continue;
        };
        let is_used_later = routine
            .uses(Variable::Local(decl))
            .last()
            .is_some_and(|&name| tree[name].range.start >= at.start);
        match block_variables::owner_of(decider, decl) {
            Some(owner)
                if !is_used_later
                    && routine.block_literal(release) == routine.block_literal(stmt)
                    && routine.block_of(stmt).is_some_and(|(block, _)| tree[block].range.contains(at)) =>
            {
                holders.push(owner)
            }
            None if is_dead_after(decider, Variable::Local(decl), release) && !is_used_later => {
                holders.push(Target::Name(routine.variable_name(Variable::Local(decl))))
            }
            _ => {}
        }
    }
    holders
}

/// An optimiser may free a variable's object after its last use. The release was a later use.
fn keep_until_release(decider: &mut Decider<'_>, variable: Variable, release: OperationId) {
    let (routine, operation) = (decider.routine, &decider.routine.operations[release]);
    let is_counted = |name: &&ExprId| {
        routine.user(**name).is_some_and(|user| routine.operations.covers(user) && routine.is_discarded(user))
    };
    let earlier = routine
        .uses(variable)
        .iter()
        .rfind(|name| decider.tree[**name].range.end <= operation.range.start && !is_counted(name));
    let declaring = if let Variable::Local(decl) = variable {
        routine.declaring(decl)
    } else {
        routine.uses(variable).first().and_then(|&name| routine.statement(name))
    };
    let Some(last) = earlier.map_or(declaring, |&name| routine.statement(name)) else { return };
    let between: Vec<StmtId> = routine
        .following(last)
        .iter()
        .copied()
        .take_while(|&stmt| decider.tree[stmt].range.end <= operation.range.start)
        .collect();
    let values = || decider.paths.values_of(release);
    let is_lent = matches!(variable, Variable::Local(decl) if lends_interior(decider, decl))
        || values().any(|value| {
            !may_be_kept(decider, value) && (is_held_weakly(decider, value) || !value.c_pointers.is_empty())
        });
    let is_guard = values().any(|value| !value.fresh);
    let effect = decider.effect(operation.operand);
    let level = if is_lent || earlier.is_none() && is_guard && matches!(variable, Variable::Local(_)) {
        Level::Counts
    } else {
        effect.level()
    };
    let is_alone = is_lent || values().all(|value| !value.shared) || effect.is_watched();
    if is_alone && notices(decider, &between, scope(decider, variable), level) {
        match variable {
            Variable::Local(decl) => _ = decider.qualify(decl, Qualifier::Precise),
            Variable::Parameter(index) if effect.is_watched() => {
                decider.extras.parameters.push((index, ParameterMark::Precise))
            }
            _ => {}
        }
    }
}
