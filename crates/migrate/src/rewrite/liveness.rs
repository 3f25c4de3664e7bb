//! What can still run after a point of a body, and whether it would notice an object that lives on.

use objc_arc_frontend::sema::Variable;
use objc_arc_frontend::syntax::{DeclId, ExprId, Node, StmtId, StmtKind, TokenRange};

use super::Context;
use super::editor::Editor;
use crate::ownership::{Action, Level, cocoa};
use crate::program::RoutineId;

pub(super) fn is_jump(kind: &StmtKind) -> bool {
    matches!(
        kind,
        StmtKind::Return(_) | StmtKind::Break | StmtKind::Continue | StmtKind::Goto(_) | StmtKind::Throw(_)
    )
}

/// The statements that can run after `node` while `scope` lasts, innermost block first.
pub(super) fn afterwards(editor: &Editor<'_>, node: Node, scope: TokenRange) -> Vec<StmtId> {
    let mut later = Vec::new();
    for outer in std::iter::once(node)
        .chain(editor.routine.parents.ancestors(node))
        .take_while(|&outer| scope.contains(editor.tree.range(outer)) && editor.tree.range(outer) != scope)
    {
        let Node::Stmt(stmt) = outer else { continue };
        for &next in editor.following(stmt) {
            later.push(next);
            if is_jump(&editor.tree[next].kind) {
                return later;
            }
        }
    }
    later
}

/// The tokens for which a variable exists. A pool that becomes a block ends the variables in it.
pub(super) fn scope(editor: &Editor<'_>, variable: Variable) -> TokenRange {
    let whole = editor.routine.body.root().map(|root| editor.tree[root].range).unwrap_or_default();
    let Variable::Local(decl) = variable else { return whole };
    let stmt = editor.routine.declaring(decl);
    let block =
        stmt.and_then(|stmt| editor.routine.parents.of(stmt)).map_or(whole, |block| editor.tree.range(block));
    let block = stmt.and_then(|stmt| super::cxx::governed_by(editor, stmt)).unwrap_or(block);
    let pools = editor.pools.iter().map(|(_, range)| *range).filter(|pool| block.contains(*pool));
    let mut around = pools.filter(|pool| {
        stmt.is_some_and(|stmt| pool.contains(editor.tree[stmt].range) && !editor.hoisted.contains(&stmt))
    });
    around.next_back().unwrap_or(block)
}

/// Whether anything in `statements` could notice that an object of this level is still alive.
pub(super) fn notices(editor: &Editor<'_>, statements: &[StmtId], scope: TokenRange, level: Level) -> bool {
    let frees_loudly = |expr: ExprId| {
        editor.routine.operations.at(expr).is_some_and(|each| {
            each.action != Action::Retain
                && editor.level(editor.types.ty(each.operand)).max(level) == Level::Loud
                && editor.level(editor.types.ty(each.operand)) > Level::Quiet
        })
    };
    let in_scope = statements.iter().filter(|&&stmt| scope.contains(editor.tree[stmt].range));
    level > Level::Quiet
        && (super::cxx::ends_noticeably(editor, scope)
            || in_scope.into_iter().any(|&stmt| {
                editor.any_expr(stmt, |expr| editor.routine.may_observe(expr) || frees_loudly(expr))
            }))
}

pub(super) fn loop_body(kind: &StmtKind) -> Option<StmtId> {
    match *kind {
        StmtKind::While { body, .. }
        | StmtKind::DoWhile { body, .. }
        | StmtKind::For { body, .. }
        | StmtKind::ForIn { body, .. } => Some(body),
        _ => None,
    }
}

pub(super) fn throws(editor: &Editor<'_>, stmt: StmtId) -> bool {
    match editor.tree[stmt].kind {
        StmtKind::Throw(_) => true,
        StmtKind::Expr(expr) => editor.routine.callee_name(expr).is_some_and(cocoa::raises),
        _ => false,
    }
}

pub(super) fn can_assign(editor: &Editor<'_>, variable: Variable, at: Node) -> bool {
    let routine = editor.routine;
    let is_shared = matches!(variable, Variable::Local(decl) if routine.is_block_variable(decl));
    let is_captured =
        routine.block_literal(at).is_some_and(|block| editor.types.captures(block).contains(&variable));
    let ty = routine.variable_type(variable);
    variable != Variable::SelfValue
        && ty.is_retainable()
        && !ty.is_const()
        && (is_shared || !is_captured)
        && is_visible(editor, variable, editor.tree.range(at))
}

/// Whether an exception is on its way when `node` runs. ARC releases no locals for one.
pub(super) fn is_unwinding(editor: &Editor<'_>, node: Node) -> bool {
    let throws = |stmt: &StmtId| throws(editor, *stmt);
    let mut inner = node;
    let in_handler = editor.routine.parents.ancestors(node).any(|outer| {
        let is_handler = matches!(outer, Node::Stmt(id) if matches!(editor.tree[id].kind, StmtKind::Try { finally: Some(finally), .. } if inner == finally.into()));
        inner = outer;
        is_handler
    });
    in_handler
        || *editor.has_throw.get_or_init(|| editor.tree.stmt_ids().any(|stmt| throws(&stmt)))
            && editor.routine.statement(node).is_some_and(|stmt| editor.following(stmt).iter().any(throws))
}

/// Whether an exception may pass through the routine on its way to a handler in the same source.
pub(super) fn is_unwound(cx: Context<'_>, id: RoutineId) -> bool {
    let mut others =
        cx.program.routines_of(cx.program.routines[id].source).iter().filter(|&&other| other != id);
    cx.knowledge.effects.may_throw(id)
        && cx.knowledge.callees.callers(id).next().is_some()
        && others.any(|&other| cx.knowledge.effects.catches(other))
}

/// The pools that will be blocks around `node`, each with the statement that opens it.
pub(super) fn pools_around(editor: &Editor<'_>, node: Node) -> impl Iterator<Item = (StmtId, TokenRange)> {
    let written = editor.routine.parents.ancestors(node).filter_map(|outer| match outer {
        Node::Stmt(stmt) if matches!(editor.tree[stmt].kind, StmtKind::AutoreleasePool(_)) => {
            Some((stmt, editor.tree[stmt].range))
        }
        _ => None,
    });
    editor
        .pools
        .iter()
        .copied()
        .filter(move |(_, pool)| pool.contains(editor.tree.range(node)))
        .chain(written)
}

/// Whether the variable's name means it at `at`: it is declared by then, and nothing hides it.
fn is_visible(editor: &Editor<'_>, variable: Variable, at: TokenRange) -> bool {
    let (tree, name) = (editor.tree, editor.routine.variable_name(variable));
    let is_in_force = |&decl: &DeclId| {
        tree[decl].name.is_some_and(|own| own.symbol == name)
            && tree[decl].declarator.end <= at.start
            && scope(editor, Variable::Local(decl)).contains(at)
    };
    let innermost = tree.decl_ids().filter(is_in_force).max_by_key(|&decl| tree[decl].declarator.start);
    innermost == if let Variable::Local(decl) = variable { Some(decl) } else { None }
}
