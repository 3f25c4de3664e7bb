//! Moves a declaration up, out of a scope that a rewrite is about to close or a jump would enter.

use objc_arc_frontend::sema::{Resolution, TyKind};
use objc_arc_frontend::source::Span;
use objc_arc_frontend::syntax::{
    DeclId, Declaration, ExprId, ExprKind, StmtId, StmtKind, Storage, TokenRange, TypeKind,
};

use super::editor::Editor;
use super::pen::Part;
use crate::edit::{Edit, Layer, Piece, layout};

fn declaration<'a>(editor: &Editor<'a>, stmt: StmtId) -> Option<&'a Declaration> {
    if let StmtKind::Declaration(declaration) = &editor.tree[stmt].kind { Some(declaration) } else { None }
}

/// Whether the statement means the same before `anchor`, in its own block.
fn moves_whole(editor: &Editor<'_>, declaration: &Declaration, anchor: StmtId) -> bool {
    let (tree, own) =
        (editor.tree, declaration.decls.first().map_or(0, |&decl| editor.tree[decl].declarator.start));
    // A jump back to a label in between would run its initializer again.
    let repeats = tree.stmt_ids().any(|id| {
        matches!(tree[id].kind, StmtKind::Label(_))
            && (tree[anchor].range.start..own).contains(&tree[id].range.start)
    });
    declaration.decls.iter().all(|&decl| {
        let is_fixed = |expr| {
            editor.types.variable(expr).is_none()
                && !editor.routine.may_observe(expr)
                && !matches!(editor.types.resolution(expr), Resolution::Ivar(_))
        };
        editor.tree[decl].storage == Storage::Static
            || editor.tree[decl].init.is_none_or(|init| {
                !repeats
                    && !editor
                        .any_expr(init, |expr| !is_fixed(expr) || editor.routine.operations.covers(expr))
            })
    })
}

/// Whether the declaration `stmt` can be put before `anchor`.
pub(super) fn is_possible(editor: &Editor<'_>, stmt: StmtId, anchor: StmtId) -> bool {
    let (tree, Some(declaration)) = (editor.tree, declaration(editor, stmt)) else { return false };
    let between = TokenRange { start: tree[anchor].range.start, end: tree[stmt].range.start };
    let outer = editor.routine.block_of(anchor).map(|(block, _)| tree[block].range).unwrap_or_default();
    let inner = editor.routine.block_of(stmt).map(|(block, _)| tree[block].range).unwrap_or_default();
    let is_movable = |&decl: &DeclId| {
        let (written, ty) = (&tree[decl], editor.types.decl_type(decl));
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
                            && editor.routine.declaring(other).is_some_and(|at| {
                                editor.hoisted.contains(&at)
                                    || editor
                                        .routine
                                        .block_of(at)
                                        .is_some_and(|(block, _)| tree[block].range == outer)
                            })
                    })
            };
            let captures = |expr: ExprId| {
                matches!(tree[expr].kind, ExprKind::Name(used) if used == name.symbol)
                    && [between, rest].iter().any(|range| range.contains(tree[expr].range))
                    && editor.routine.local(expr).is_none_or(|other| !outer.contains(tree[other].declarator))
            };
            !tree.decl_ids().any(clashes) && !tree.expr_ids().any(captures)
        });
        let has_fixed_size = !matches!(ty.kind, TyKind::Array(_, None)) || written.init.is_some();
        is_free
            && has_fixed_size
            && (is_assignable || moves_whole(editor, declaration, anchor) && inner == outer)
    };
    let spot = |stmt: StmtId| editor.pen.spot(tree[stmt].range).filter(|spot| !spot.is_in_macro());
    let is_in_one_branch = spot(anchor).zip(spot(stmt)).is_some_and(|(anchor, stmt)| {
        layout::conditionals_balance(editor.cx.program.spelling(anchor.span.to(stmt.span)))
    });
    is_in_one_branch
        && editor.routine.block_of(anchor).is_some()
        && !matches!(tree[declaration.base].kind, TypeKind::Inferred | TypeKind::Of(_))
        && declaration.decls.iter().all(is_movable)
}

/// Declares the variables of `stmt` before `anchor`, and leaves their initializers as assignments.
pub(super) fn hoist(editor: &mut Editor<'_>, stmt: StmtId, anchor: StmtId) {
    let (tree, range) = (editor.tree, editor.tree[stmt].range);
    let Some(declaration) = declaration(editor, stmt).filter(|_| editor.hoisted.insert(stmt)) else { return };
    let same_block = editor.routine.block_of(stmt).map(|(block, _)| block)
        == editor.routine.block_of(anchor).map(|(block, _)| block);
    let is_bare = declaration.decls.iter().all(|&decl| tree[decl].init.is_none());
    editor.pinned.insert(stmt.into());
    if is_bare || same_block && moves_whole(editor, declaration, anchor) {
        editor.surround(anchor, vec![vec![Part::Moved(range)]], Vec::new());
        if let Some(spot) = editor.pen.spot(range) {
            editor.plan.add(editor.pen.commit(
                spot,
                Edit {
                    pieces: vec![Piece::Comments(Span { end: spot.span.start, ..spot.span })],
                    ..Edit::remove(spot.span)
                },
            ));
        }
        return;
    }
    let (mut declared, mut assigned) = (Vec::new(), Vec::new());
    for &decl in &declaration.decls {
        let written = &tree[decl];
        match declared.is_empty() {
            true => declared.push(Part::Code(written.specifiers.to(written.declarator))),
            false => declared.extend([Part::text(", "), Part::Code(written.declarator)]),
        }
        if let Some((name, init)) = written.name.zip(written.init) {
            let separator = if assigned.is_empty() { String::new() } else { editor.separator(stmt) };
            assigned.extend([
                Part::Text(format!("{separator}{} = ", name.symbol)),
                Part::Code(tree[init].range),
                Part::text(";"),
            ]);
        }
    }
    declared.push(Part::text(";"));
    editor.surround(anchor, vec![declared], Vec::new());
    editor.plan.add(editor.pen.edit(range, range, Layer::Replace, &assigned));
}
