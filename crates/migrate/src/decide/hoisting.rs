//! Moves a declaration up, out of a scope that is about to be closed or that a jump would enter.

use objc_arc_frontend::sema::{Resolution, TyKind};
use objc_arc_frontend::syntax::{
    DeclId, Declaration, ExprId, ExprKind, StmtId, StmtKind, Storage, TokenRange, TypeKind,
};

use super::bodies::Decider;
use super::table::Hoist;
use crate::read::layout;

fn declaration<'a>(decider: &Decider<'a>, stmt: StmtId) -> Option<&'a Declaration> {
    if let StmtKind::Declaration(declaration) = &decider.tree[stmt].kind { Some(declaration) } else { None }
}

/// Whether the statement means the same before `anchor`, in its own block.
fn moves_whole(decider: &Decider<'_>, declaration: &Declaration, anchor: StmtId) -> bool {
    let (tree, own) =
        (decider.tree, declaration.decls.first().map_or(0, |&decl| decider.tree[decl].declarator.start));
    // A jump back to a label in between would run its initializer again.
    let repeats = tree.stmt_ids().any(|id| {
        matches!(tree[id].kind, StmtKind::Label(_))
            && (tree[anchor].range.start..own).contains(&tree[id].range.start)
    });
    declaration.decls.iter().all(|&decl| {
        let is_fixed = |expr| {
            decider.types.variable(expr).is_none()
                && !decider.routine.may_observe(expr)
                && !matches!(decider.types.resolution(expr), Resolution::Ivar(_))
        };
        decider.tree[decl].storage == Storage::Static
            || decider.tree[decl].init.is_none_or(|init| {
                !repeats
                    && !decider
                        .routine
                        .any_expr(init, |expr| !is_fixed(expr) || decider.routine.operations.covers(expr))
            })
    })
}

/// Whether the declaration `stmt` can be put before `anchor`.
pub(super) fn is_possible(decider: &Decider<'_>, stmt: StmtId, anchor: StmtId) -> bool {
    let (tree, Some(declaration)) = (decider.tree, declaration(decider, stmt)) else { return false };
    let between = TokenRange { start: tree[anchor].range.start, end: tree[stmt].range.start };
    let outer = decider.routine.block_of(anchor).map(|(block, _)| tree[block].range).unwrap_or_default();
    let inner = decider.routine.block_of(stmt).map(|(block, _)| tree[block].range).unwrap_or_default();
    let is_movable = |&decl: &DeclId| {
        let (written, ty) = (&tree[decl], decider.types.decl_type(decl));
        let is_assignable = !ty.is_const()
            && written.init.is_none_or(|init| {
                !matches!(ty.kind, TyKind::Array(..)) && !matches!(tree[init].kind, ExprKind::InitList(_))
            });
        // Its name must not capture another use, before it or after its old scope.
        let rest = TokenRange { start: inner.end.min(outer.end), end: outer.end };
        let is_free = written.name.is_some_and(|name| {
            let clashes = |other: DeclId| {
                other != decl
                    && tree[other].name.is_some_and(|own| {
                        own.symbol == name.symbol
                            && outer.contains(own.range())
                            && decider.routine.declaring(other).is_some_and(|at| {
                                decider.body.is_hoisted(at)
                                    || decider
                                        .routine
                                        .block_of(at)
                                        .is_some_and(|(block, _)| tree[block].range == outer)
                            })
                    })
            };
            let captures = |expr: ExprId| {
                matches!(tree[expr].kind, ExprKind::Name(used) if used == name.symbol)
                    && [between, rest].iter().any(|range| range.contains(tree[expr].range))
                    && decider.routine.local(expr).is_none_or(|other| !outer.contains(tree[other].declarator))
            };
            !tree.decl_ids().any(clashes) && !tree.expr_ids().any(captures)
        });
        let has_fixed_size = !matches!(ty.kind, TyKind::Array(_, None)) || written.init.is_some();
        is_free
            && has_fixed_size
            && (is_assignable || moves_whole(decider, declaration, anchor) && inner == outer)
    };
    let spot = |stmt: StmtId| decider.speller.spot(tree[stmt].range).filter(|spot| !spot.is_in_macro());
    let is_in_one_branch = spot(anchor).zip(spot(stmt)).is_some_and(|(anchor, stmt)| {
        layout::conditionals_balance(decider.cx.program.spelling(anchor.span.to(stmt.span)))
    });
    is_in_one_branch
        && decider.routine.block_of(anchor).is_some()
        && !matches!(tree[declaration.base].kind, TypeKind::Inferred | TypeKind::Of(_))
        && declaration.decls.iter().all(is_movable)
}

pub(super) fn hoist(decider: &mut Decider<'_>, stmt: StmtId, anchor: StmtId) {
    let Some(declaration) = declaration(decider, stmt).filter(|_| !decider.body.is_hoisted(stmt)) else {
        return;
    };
    let block = |stmt: StmtId| decider.routine.block_of(stmt).map(|(block, _)| block);
    let is_bare = declaration.decls.iter().all(|&decl| decider.tree[decl].init.is_none());
    let is_whole = is_bare || block(stmt) == block(anchor) && moves_whole(decider, declaration, anchor);
    decider.body.hoists.push(Hoist { stmt, anchor, is_whole });
}
