//! How long each variable lasts in the converted body, and whether the code in that time would notice an object that lives on.

use objc_arc_frontend::sema::Variable;
use objc_arc_frontend::syntax::{DeclId, ExprId, Node, StmtId, StmtKind, TokenRange};

use super::Context;
use super::bodies::Decider;
use crate::facts::Level;
use crate::read::{Action, CaseSection, RoutineId};

pub(super) fn afterwards(decider: &Decider<'_>, node: Node, scope: TokenRange) -> Vec<StmtId> {
    decider.routine.afterwards(node, scope)
}

/// The tokens for which a variable exists. One whose declaration moves up lasts as long as its new block.
pub(super) fn scope(decider: &Decider<'_>, variable: Variable) -> TokenRange {
    let whole = decider.routine.body.root().map(|root| decider.tree[root].range).unwrap_or_default();
    let Variable::Local(decl) = variable else { return whole };
    let Some(stmt) = decider.routine.declaring(decl) else {
        return decider.routine.parameter_scope(decl).unwrap_or(whole);
    };
    let hoisted = decider.body.hoists.iter().find(|hoist| hoist.stmt == stmt);
    super::cxx::governed_by(decider, stmt)
        .unwrap_or_else(|| around(decider, hoisted.map_or(stmt, |hoist| hoist.anchor)))
}

/// The scope of what is declared right before `stmt`. A pool that becomes a block ends it, and so do the new
/// braces of a `case`.
pub(super) fn around(decider: &Decider<'_>, stmt: StmtId) -> TokenRange {
    let (routine, tree) = (decider.routine, decider.tree);
    let block = routine.parents.of(stmt).map_or(tree[stmt].range, |block| tree.range(block));
    let pools = decider.body.regions.iter().filter(|region| region.opener != stmt).map(|region| region.range);
    let cases = decider.body.braced_cases.iter().filter_map(|&each| {
        let section = CaseSection::around(decider.speller, routine, each)?;
        Some(tree[section.label].range.to(tree[*section.statements.last()?].range))
    });
    let inner = pools.chain(cases).filter(|range| block.contains(*range) && range.contains(tree[stmt].range));
    inner.max_by_key(|range| range.start).unwrap_or(block)
}

/// Whether anything in `statements` could notice that an object of this level is still alive.
pub(super) fn notices(decider: &Decider<'_>, statements: &[StmtId], scope: TokenRange, level: Level) -> bool {
    let frees_loudly = |expr: ExprId| {
        decider.routine.operations.at(expr).is_some_and(|each| {
            each.action != Action::Retain
                && decider.level(each.operand).max(level) == Level::Loud
                && decider.level(each.operand) > Level::Quiet
        })
    };
    let in_scope = statements.iter().filter(|&&stmt| scope.contains(decider.tree[stmt].range));
    level > Level::Quiet
        && (super::cxx::ends_noticeably(decider, scope)
            || in_scope.into_iter().any(|&stmt| {
                decider.routine.any_expr(stmt, |expr| decider.routine.may_observe(expr) || frees_loudly(expr))
            }))
}

pub(super) fn can_assign(decider: &Decider<'_>, variable: Variable, at: Node) -> bool {
    can_assign_at(decider, variable, at, decider.tree.range(at))
}

/// Whether an assignment to the variable can be written beside `at`, where the names of `position` hold.
pub(super) fn can_assign_at(
    decider: &Decider<'_>,
    variable: Variable,
    at: Node,
    position: TokenRange,
) -> bool {
    let routine = decider.routine;
    let is_shared = matches!(variable, Variable::Local(decl) if routine.is_block_variable(decl));
    let block = routine.block_literal(at);
    let is_outside = block.is_some_and(|block| !matches!(variable, Variable::Local(decl) if decider.tree[block].range.contains(decider.tree[decl].declarator)));
    let is_captured = block.is_some_and(|block| decider.types.captures(block).contains(&variable));
    let ty = routine.variable_type(variable);
    variable != Variable::SelfValue
        && ty.is_retainable()
        && routine.is_assignable(variable)
        && (!is_outside || is_shared && is_captured)
        && is_visible(decider, variable, position)
}

/// Whether an exception is on its way when `node` runs. ARC releases no locals for one.
pub(super) fn is_unwinding(decider: &Decider<'_>, node: Node) -> bool {
    let throws = |stmt: &StmtId| decider.routine.throws(*stmt);
    let mut inner = node;
    let in_handler = decider.routine.parents.ancestors(node).any(|outer| {
        let is_handler = matches!(outer, Node::Stmt(id) if matches!(decider.tree[id].kind, StmtKind::Try { finally: Some(finally), .. } if inner == finally.into()));
        inner = outer;
        is_handler
    });
    in_handler
        || *decider.has_throw.get_or_init(|| decider.tree.stmt_ids().any(|stmt| throws(&stmt)))
            && decider
                .routine
                .statement(node)
                .is_some_and(|stmt| decider.routine.following(stmt).iter().any(throws))
}

/// Whether an exception may pass through the routine on its way to a handler in the same source.
pub(super) fn is_unwound(cx: Context<'_>, id: RoutineId) -> bool {
    let mut others =
        cx.program.routines_of(cx.program.routines[id].source).iter().filter(|&&other| other != id);
    cx.facts.effects.may_throw(id)
        && cx.facts.callees.callers(id).next().is_some()
        && others.any(|&other| cx.facts.effects.catches(other))
}

/// The pools that will be blocks around `node`, each with the statement that opens it.
pub(super) fn pools_around(decider: &Decider<'_>, node: Node) -> impl Iterator<Item = (StmtId, TokenRange)> {
    let written = decider.routine.parents.ancestors(node).filter_map(|outer| match outer {
        Node::Stmt(stmt) if matches!(decider.tree[stmt].kind, StmtKind::AutoreleasePool(_)) => {
            Some((stmt, decider.tree[stmt].range))
        }
        _ => None,
    });
    decider
        .body
        .regions
        .iter()
        .map(|region| (region.opener, region.range))
        .filter(move |(_, pool)| pool.contains(decider.tree.range(node)))
        .chain(written)
}

/// Whether the variable's name means it at `at`: it is declared by then, and nothing hides it.
fn is_visible(decider: &Decider<'_>, variable: Variable, at: TokenRange) -> bool {
    let (tree, name) = (decider.tree, decider.routine.variable_name(variable));
    let is_in_force = |&decl: &DeclId| {
        tree[decl].name.is_some_and(|own| own.symbol == name)
            && tree[decl].declarator.end <= at.start
            && scope(decider, Variable::Local(decl)).contains(at)
    };
    let innermost = tree.decl_ids().filter(is_in_force).max_by_key(|&decl| tree[decl].declarator.start);
    innermost == if let Variable::Local(decl) = variable { Some(decl) } else { None }
}
