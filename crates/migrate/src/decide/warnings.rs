//! What keeps the converted code free of warnings that the original did not have, and of errors on a newer system.

use objc_arc_frontend::sema::{Resolution, TyKind, Variable};
use objc_arc_frontend::syntax::{DeclId, DeclRole, ExprId, ExprKind, Node, StmtId, StmtKind, Storage};

use super::bodies::Decider;
use super::table::{Dispatch, Treatment};
use crate::read::Action;

const PERFORMS: [&str; 3] =
    ["performSelector:", "performSelector:withObject:", "performSelector:withObject:withObject:"];
const DISPATCH_COUNTS: [&str; 4] = ["dispatch_retain", "dispatch_release", "xpc_retain", "xpc_release"];

pub(super) fn decide(decider: &mut Decider<'_>) {
    let tree = decider.tree;
    for expr in tree.expr_ids() {
        decider.body.performs_unknown |= performs_unknown(decider, expr);
        let guarded = plain_dispatch_count(decider, expr);
        decider.body.guarded.extend(guarded);
    }
    for decl in tree.decl_ids() {
        if only_holds(decider, decl) {
            decider.body.holders.push(decl);
        }
    }
}

fn performs_unknown(decider: &Decider<'_>, expr: ExprId) -> bool {
    let (tree, dispatches) = (decider.tree, &decider.body.dispatches);
    matches!(&tree[expr].kind, ExprKind::Message { selector, arguments, .. }
        if PERFORMS.contains(&selector.as_str()) && !matches!(tree[tree.without_parens(arguments[0])].kind, ExprKind::Selector(_)))
        && !dispatches.iter().any(|(call, how)| *call == expr && matches!(how, Dispatch::Direct(_)))
        && !decider.cx.program.is_mrc_only(decider.routine.locate(expr))
}

/// The statement that does nothing but retain or release a variable whose dispatch object is a plain pointer.
fn plain_dispatch_count(decider: &Decider<'_>, call: ExprId) -> Option<StmtId> {
    let (routine, tree) = (decider.routine, decider.tree);
    let (name, &[operand]) = routine.function_call(call)? else { return None };
    let is_variable = || match decider.types.resolution(tree.without_parens(operand)) {
        Resolution::Ivar(_) => !routine.class().is_some_and(|class| {
            routine.env().syntheses(class).iter().any(|each| {
                each.property.setter.is_some() && each.property.ty.alias == decider.types.ty(operand).alias
            })
        }),
        other => matches!(other, Resolution::Variable(_) | Resolution::Global(_)),
    };
    if !DISPATCH_COUNTS.contains(&name)
        || !matches!(decider.types.ty(operand).kind, TyKind::Pointer(_))
        || decider.cx.program.is_for_gnustep()
        || decider.cx.program.is_mrc_only(routine.locate(call))
        || !is_variable()
    {
        return None;
    }
    let stmt = routine.statement(call).filter(|&stmt| tree[stmt].kind == StmtKind::Expr(call))?;
    let whole = match routine.parents.of(stmt)? {
        Node::Stmt(outer) if let StmtKind::If { condition, otherwise: None, .. } = tree[outer].kind => {
            Some(outer).filter(|_| routine.is_pure(condition))?
        }
        _ => stmt,
    };
    routine.block_of(whole).map(|_| whole)
}

/// Whether a local is there only to be released later, so that nothing will read it any more.
fn only_holds(decider: &Decider<'_>, decl: DeclId) -> bool {
    let (routine, tree) = (decider.routine, decider.tree);
    let is_let_go = |name: ExprId| {
        routine.user(name).and_then(|user| routine.operations.id_at(user)).is_some_and(|id| {
            routine.operations[id].action == Action::Release
                && matches!(decider.body.treatments[id], Treatment::Dropped | Treatment::Cleared(_))
        })
    };
    // `if (name) [name release];` goes whole.
    let is_its_test = |name: ExprId| {
        routine.statement(name).is_some_and(|stmt| match tree[stmt].kind {
            StmtKind::If { then, otherwise: None, .. } => {
                routine.any_expr(then, |each| routine.local(each) == Some(decl) && is_let_go(each))
                    && !routine.any_expr(then, |each| {
                        routine.callee_name(each).is_some() && !routine.operations.covers(each)
                    })
            }
            _ => false,
        })
    };
    let uses = routine.uses(Variable::Local(decl));
    tree[decl].storage == Storage::Automatic
        && decider.types.decl_type(decl).is_retainable()
        && !routine.is_block_variable(decl)
        && !routine.is_enumeration_variable(decl)
        && tree[decl].role == DeclRole::Local
        && decider.body.qualifier(decl).is_none()
        && uses.iter().any(|&name| is_let_go(name))
        && uses.iter().all(|&name| {
            is_let_go(name)
                || is_its_test(name)
                || routine.assigned_value(name).is_some()
                    && routine.user(name).is_some_and(|user| routine.is_discarded(user))
        })
}
