//! Has a variable that only borrows an object let go of it, before the statement that may free it.

use super::bodies::Decider;
use super::liveness::{is_dead_after, is_unused_after};
use super::locals::{end_captures, is_noticed_after, is_strong};
use super::scopes::scope;
use super::table::{ParameterMark, Qualifier, Side, Target, Treatment};
use crate::facts::{Effect, End, Level, Source};
use crate::read::{Action, OperationId, is_jump, is_pool};
use crate::{cocoa, codes};
use objc_arc_frontend::arc::Ownership;
use objc_arc_frontend::sema::Variable;
use objc_arc_frontend::syntax::{
    DeclId, DeclRole, ExprId, ExprKind, Node, StmtId, StmtKind, Storage, TokenRange, UnaryOp,
};

const UNRETAINED: Qualifier = Qualifier::Ownership(Ownership::UnsafeUnretained);

/// A statement that may free an object which is watched.
#[derive(Clone, Copy)]
struct Hazard {
    stmt: StmtId,
    freed: Effect,
    /// The call in it that may free one, and then do something that shows.
    busy_call: Option<ExprId>,
    /// It is the end of this pool.
    pool: Option<TokenRange>,
}

fn hazards(decider: &Decider<'_>) -> Vec<Hazard> {
    let (cx, routine, tree, effects) = (decider.cx, decider.routine, decider.tree, &decider.cx.facts.effects);
    let around = |expr: ExprId| routine.enclosing(expr).find(|&stmt| routine.block_of(stmt).is_some());
    let mut found: Vec<Hazard> = Vec::new();
    for expr in tree.expr_ids() {
        let freed = if cxx_frees(decider, expr) {
            Effect::SOURCES
        } else {
            effects.freed_by(cx.program, cx.facts, decider.id, expr)
        };
        let Some(stmt) = around(expr).filter(|_| !freed.is_empty()) else { continue };
        let is_busy = !effects.freed_in_callee(cx.facts, decider.id, expr).is_empty()
            && decider
                .graph
                .call_at(expr)
                .is_some_and(|call| effects.of_call(cx.program, cx.facts, decider.id, call).is_watched());
        let is_drain =
            routine.operations.at(expr).is_some_and(|each| is_pool(decider.types.ty(each.operand)));
        found.push(Hazard {
            stmt,
            freed,
            busy_call: is_busy.then_some(expr),
            pool: is_drain.then(|| scope_of_drain(decider, stmt)),
        });
    }
    for stmt in tree.stmt_ids().filter(|&stmt| routine.block_of(stmt).is_some()) {
        let pool = matches!(tree[stmt].kind, StmtKind::AutoreleasePool(_)).then_some(tree[stmt].range);
        let by_macro = routine
            .operations
            .at(stmt)
            .filter(|each| each.action != Action::Retain)
            .map(|each| decider.effect(each.operand));
        let by_end = (pool.is_some() || ends_with_destructor(decider, stmt)).then_some(Effect::SOURCES);
        found.extend(by_end.or(by_macro).map(|freed| Hazard { stmt, freed, busy_call: None, pool }));
    }
    // Whoever gets a count may give it up at any time after.
    for &(_, debt) in
        decider.account.links.iter().filter(|(_, debt)| matches!(debt, End::Crossing(_) | End::Argument(..)))
    {
        let value = cx
            .facts
            .counted(cx.program, decider.id, debt)
            .filter(|&value| routine.variable(routine.without_counts(value)).is_some());
        found.extend(value.and_then(|value| {
            Some(Hazard { stmt: around(value)?, freed: decider.effect(value), busy_call: None, pool: None })
        }));
    }
    found.sort_by_key(|hazard| (tree[hazard.stmt].range.end, hazard.busy_call.is_none()));
    found.dedup_by(|later, first| {
        first.freed |= if later.stmt == first.stmt { later.freed } else { Effect::empty() };
        later.stmt == first.stmt
    });
    found
}

fn cxx_frees(decider: &Decider<'_>, expr: ExprId) -> bool {
    decider.types.cxx().removals.iter().any(|&(removal, _)| removal == expr)
}

/// Whether `stmt` is a block at whose end a destructor may run.
fn ends_with_destructor(decider: &Decider<'_>, stmt: StmtId) -> bool {
    let tree = decider.tree;
    let declares_one = |&each: &StmtId| matches!(&tree[each].kind, StmtKind::Declaration(declaration) if declaration.decls.iter().any(|&decl| super::cxx::runs_code(decider, decl)));
    tree.is_cxx() && matches!(&tree[stmt].kind, StmtKind::Compound(list) if list.iter().any(declares_one))
}

/// The tokens of the pool that a statement drains, or of the whole body where that is no block.
fn scope_of_drain(decider: &Decider<'_>, stmt: StmtId) -> TokenRange {
    let regions =
        decider.body.regions.iter().filter(|region| region.range.contains(decider.tree[stmt].range));
    regions.map(|region| region.range).max_by_key(|range| range.start).unwrap_or_default()
}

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
            && !ty.is_const()
            && decider.effect_of(variable).is_watched()
            && is_strong(decider, variable)
    };
    let variables: Vec<Variable> = locals.chain(parameters).filter(is_candidate).collect();
    let hazards =
        if variables.is_empty() || routine.body.root().is_none() { Vec::new() } else { hazards(decider) };
    for variable in variables {
        if let Variable::Local(decl) = variable
            && has_kept_counts_only(decider, decl)
            && decider.qualify(decl, UNRETAINED)
        {
            continue;
        }
        let (scope, level) = (scope(decider, variable), decider.effect_of(variable).level());
        let start = routine.uses(variable).first().map_or(0, |&name| tree[name].range.start);
        let start = if let Variable::Local(decl) = variable {
            tree[decl].init.map_or(start, |init| tree[init].range.start)
        } else {
            0
        };
        let first = hazards.partition_point(|hazard| tree[hazard.stmt].range.end <= start);
        let mut cleared: Option<StmtId> = None;
        for hazard in hazards[first..].iter().take_while(|hazard| tree[hazard.stmt].range.end <= scope.end) {
            // What a caller passes is older than any pool of this body.
            let is_own_pool = hazard
                .pool
                .is_some_and(|pool| pool.contains(scope) || matches!(variable, Variable::Parameter(_)));
            if !(hazard.freed & decider.effect_of(variable)).intersects(Effect::SOURCES)
                || !scope.contains(tree[hazard.stmt].range)
                || scope == tree[hazard.stmt].range
                || is_own_pool
                || cleared.is_some_and(|at| stays_nil(decider, variable, at, hazard.stmt))
            {
                continue;
            }
            if is_cleared_in(decider, variable, hazard.stmt) {
                cleared = Some(hazard.stmt);
            } else if (hazard.pool.is_some() || !is_only_pooled(decider, variable))
                && (hazard.busy_call.is_some()
                    || hazard.pool.is_some()
                    || is_noticed_after(decider, variable, hazard.stmt.into(), level))
                && is_unused_after(decider, variable, hazard.stmt.into())
            {
                match let_go(decider, variable, *hazard) {
                    Remedy::Cleared => cleared = Some(hazard.stmt),
                    Remedy::Unretained => break,
                    Remedy::None => {}
                }
            }
        }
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
    let node =
        if let StmtKind::Expr(expr) = decider.tree[stmt].kind { Node::Expr(expr) } else { stmt.into() };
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

/// Whether the pool has a count of all that the variable is given, so that nothing else can free it.
fn is_only_pooled(decider: &Decider<'_>, variable: Variable) -> bool {
    let Variable::Local(decl) = variable else { return false };
    let is_pooled = |expr: ExprId| {
        let bare = decider.routine.without_counts(expr);
        decider.tree.is_null(expr)
            || decider
                .routine
                .operations
                .at(decider.tree.without_casts(expr))
                .is_some_and(|each| each.action == Action::Autorelease)
            || decider.paths.values.iter().any(|value| {
                value.expr == Some(bare)
                    && value.fresh
                    && !value.owned
                    && !is_literal_block(decider, bare)
                    && is_surely_new(decider, value.source)
            })
    };
    !decider.routine.uses(variable).iter().any(|&name| decider.routine.is_address_taken(name))
        && decider.routine.values_of(decl).all(is_pooled)
}

fn is_literal_block(decider: &Decider<'_>, expr: ExprId) -> bool {
    matches!(decider.tree[expr].kind, ExprKind::Block { .. })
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

enum Remedy {
    Cleared,
    Unretained,
    None,
}

fn let_go(decider: &mut Decider<'_>, variable: Variable, hazard: Hazard) -> Remedy {
    let (routine, tree, stmt) = (decider.routine, decider.tree, hazard.stmt);
    let (target, range) = (Target::Name(routine.variable_name(variable)), tree[stmt].range);
    let is_used = routine.uses(variable).iter().any(|&name| range.contains(tree[name].range))
        || matches!(variable, Variable::Local(decl) if range.contains(tree[decl].declarator));
    let block = if let StmtKind::AutoreleasePool(block) = tree[stmt].kind { block } else { stmt };
    let last_inside = match &tree[block].kind {
        StmtKind::Compound(list) => list.last().copied().filter(|&last| !is_jump(&tree[last].kind)),
        _ => None,
    };
    let place = match last_inside {
        Some(last) if is_used => Some((last, Side::After)),
        _ if !is_used => Some((stmt, Side::Before)),
        _ if is_jump(&tree[stmt].kind)
            || hazard.busy_call.is_some()
            || !matches!(tree[stmt].kind, StmtKind::Expr(_) | StmtKind::Declaration(_)) =>
        {
            None
        }
        _ => Some((stmt, Side::After)),
    };
    let is_spelled = |&(stmt, _): &(StmtId, Side)| {
        decider
            .speller
            .spot(decider.speller.with_semicolon(tree[stmt].range))
            .is_some_and(|spot| !spot.is_in_macro())
    };
    let end = TokenRange::at(range.end - 1);
    let can_clear = super::scopes::can_assign_at(decider, variable, stmt.into(), end);
    if let Some((at, side)) = place.filter(is_spelled).filter(|_| can_clear) {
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
    match variable {
        _ if !only_borrows(decider, variable) => {}
        Variable::Local(decl) if decider.qualify(decl, UNRETAINED) => return Remedy::Unretained,
        Variable::Parameter(index) => {
            decider.extras.parameters.push((index, ParameterMark::Unretained));
            return Remedy::Unretained;
        }
        _ => {}
    }
    if is_jump(&tree[stmt].kind) && hazard.busy_call.is_none() || is_returned_in(decider, variable, stmt) {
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

fn is_spelled_plainly(decider: &Decider<'_>, stmt: StmtId) -> bool {
    decider
        .speller
        .spot(decider.speller.with_semicolon(decider.tree[stmt].range))
        .is_some_and(|spot| !spot.is_in_macro())
}

fn is_returned_in(decider: &Decider<'_>, variable: Variable, stmt: StmtId) -> bool {
    matches!(decider.tree[stmt].kind, StmtKind::Return(Some(value)) if decider.routine.variable(decider.routine.without_counts(value)) == Some(variable))
}

/// Whether all that a variable is given has another owner, which ARC keeps as long as MRC did.
fn only_borrows(decider: &Decider<'_>, variable: Variable) -> bool {
    let (routine, tree) = (decider.routine, decider.tree);
    let is_borrowed = |value: ExprId| {
        let bare = tree.without_casts(value);
        let is_lent_by_call = decider.graph.call_at(bare).is_some_and(|call| {
            let is_own = !decider.cx.facts.callees.of(decider.id, call).is_empty();
            (is_own
                || routine.callee_name(bare).is_some_and(cocoa::gives_element)
                || matches!(tree[bare].kind, ExprKind::Index { .. }))
                && !decider.paths.values.iter().any(|each| each.expr == Some(bare) && each.fresh)
        });
        tree.is_null(bare) || routine.location(bare).is_some() || is_lent_by_call
    };
    let is_plain = |&name: &ExprId| {
        !routine.is_address_taken(name)
            && routine.outermost_capture(name, variable).is_none()
            && !routine.user(name).is_some_and(|user| routine.operations.covers(user))
            && routine.assigned_value(name).is_none_or(is_borrowed)
    };
    let is_counted = |index: usize| {
        decider.paths.values[index].owned
            || decider.paths.operations.iter().any(|each| {
                each.values.contains(&index)
                    && each.holders.contains(&variable)
                    && !decider.paths.values[index].locals.iter().any(|&other| other != variable)
            })
    };
    let has_count = (0..decider.paths.values.len())
        .any(|index| decider.paths.values[index].locals.first() == Some(&variable) && is_counted(index));
    let init = if let Variable::Local(decl) = variable { tree[decl].init } else { None };
    routine.variable_type(variable).written_ownership().is_none()
        && !has_count
        && init.is_none_or(is_borrowed)
        && routine.uses(variable).iter().all(is_plain)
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
