//! Moves a declaration up, out of a pool that is about to become a block, or out of the way of a jump.

use objc_arc_frontend::source::Span;
use objc_arc_frontend::syntax::StmtKind;

use crate::decide::table::Hoist;
use crate::render::edit::{Edit, Layer, Piece};
use crate::render::editor::{Distance, Editor};
use crate::render::writer::Part;

pub(super) fn rewrite(editor: &mut Editor<'_>) {
    let body = editor.body;
    body.hoists
        .iter()
        .for_each(|&hoist| if hoist.is_whole { move_whole(editor, hoist) } else { split(editor, hoist) });
}

fn move_whole(editor: &mut Editor<'_>, Hoist { stmt, anchor, .. }: Hoist) {
    let range = editor.tree[stmt].range;
    editor.surround(anchor, Distance::Hoisted, vec![vec![Part::Moved(range)]], Vec::new());
    if let Some(spot) = editor.writer.spot(range) {
        let pieces = vec![Piece::Comments(Span { end: spot.span.start, ..spot.span })];
        editor.plan.add(editor.writer.commit(spot, Edit { pieces, ..Edit::remove(spot.span) }));
    }
}

/// Declares the variables before the anchor, and leaves their initializers as assignments.
fn split(editor: &mut Editor<'_>, Hoist { stmt, anchor, .. }: Hoist) {
    let (tree, range) = (editor.tree, editor.tree[stmt].range);
    let StmtKind::Declaration(declaration) = &tree[stmt].kind else { return };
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
    editor.surround(anchor, Distance::Hoisted, vec![declared], Vec::new());
    editor.plan.add(editor.writer.edit(range, range, Layer::Replace, &assigned));
}
