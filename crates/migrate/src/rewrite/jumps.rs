//! # Jumps
//!
//! ARC allows no jump past the start of a strong variable, or of a block that captures one. A `case`
//! that declares one gets braces. A declaration that a `goto` passes moves above the `goto`.
//!
//! ```objc
//! int count(int kind, NSArray *items) {
//!     if (kind < 0) goto done;
//!     NSArray *copy = [[items copy] autorelease];
//!     switch (kind) {
//!         case 0:
//!             kind++;
//!             id first = [copy objectAtIndex:0];
//!             NSLog(@"%@", first);
//!             break;
//!         default:
//!             break;
//!     }
//! done:
//!     return kind;
//! }
//! ```
//!
//! ```objc
//! int count(int kind, NSArray *items) {
//!     NSArray *copy;
//!     if (kind < 0) goto done;
//!     copy = [items copy];
//!     switch (kind) {
//!         case 0: {
//!             kind++;
//!             id first = [copy objectAtIndex:0];
//!             NSLog(@"%@", first);
//!             break;
//!         }
//!         default:
//!             break;
//!     }
//! done:
//!     return kind;
//! }
//! ```

use objc_arc_frontend::arc::{self, Jump, Protection};
use objc_arc_frontend::sema::Variable;
use objc_arc_frontend::source::Span;
use objc_arc_frontend::syntax::{Node, StmtId, StmtKind};

use super::editor::Editor;
use super::hoist;
use super::pen::{Part, Spot};
use crate::edit::{Edit, Layer, Piece, layout};

pub(super) fn rewrite(editor: &mut Editor<'_>) {
    let (tree, Some(root)) = (editor.tree, editor.routine.body.root()) else { return };
    let mut jumps = arc::protected_jumps(tree, editor.types, root);
    jumps.retain(|jump| {
        let is_enclosed = editor.pools.iter().any(|(_, pool)| {
            pool.contains(tree[jump.statement].range) && !pool.contains(tree[jump.label].range)
        });
        let is_gone = editor.consumed.contains(&jump.statement)
            || editor.removed.iter().any(|removed| removed.contains(tree[jump.statement].range));
        jump.past != Protection::Statement && !is_enclosed && !is_gone
    });
    jumps.sort_by_key(|jump| (tree[jump.statement].range.start, tree[jump.from].range.start));
    let mut braced_cases: Vec<StmtId> = Vec::new();
    for jump in &jumps {
        let is_only_switch = jumps.iter().all(|other| {
            other.statement != jump.statement || matches!(tree[other.from].kind, StmtKind::Switch { .. })
        });
        if is_only_switch && brace_case(editor, jump.statement, &mut braced_cases) {
            continue;
        }
        if let Some(anchor) = anchor(editor, jump).filter(|&anchor| {
            !editor.hoisted.contains(&jump.statement) && hoist::is_possible(editor, jump.statement, anchor)
        }) {
            hoist::hoist(editor, jump.statement, anchor);
        }
        if matches!(jump.past, Protection::Block(_)) {
            editor.brace(jump.statement);
        }
    }
    for stmt in std::mem::take(&mut editor.declaring) {
        brace_case(editor, stmt, &mut braced_cases);
    }
}

/// The statement before which a declaration is out of the way of `jump`.
fn anchor(editor: &Editor<'_>, jump: &Jump) -> Option<StmtId> {
    let (tree, routine) = (editor.tree, editor.routine);
    let holds_both = |stmt: StmtId| {
        routine
            .block_of(stmt)
            .is_some_and(|(block, _)| tree[block].range.contains(tree[jump.statement].range))
    };
    let around = std::iter::once(jump.from.into()).chain(routine.parents.ancestors(jump.from));
    let anchor = around
        .filter_map(|node| if let Node::Stmt(stmt) = node { Some(stmt) } else { None })
        .find(|&stmt| holds_both(stmt))?;
    // One macro may stand for several statements, and only its start can be written before.
    let (_, list) = routine.block_of(anchor)?;
    let is_spelled =
        |&stmt: &StmtId| editor.pen.spot(tree[stmt].range).is_some_and(|spot| !spot.is_in_macro());
    list.iter().copied().filter(|&stmt| tree[stmt].range.start <= tree[anchor].range.start).rfind(is_spelled)
}

/// Puts braces around the statements of the `case` that holds `statement`, if nothing
/// declared there is used in a later one.
fn brace_case(editor: &mut Editor<'_>, statement: StmtId, done: &mut Vec<StmtId>) -> bool {
    let (tree, pen) = (editor.tree, editor.pen);
    let Some((block, list)) = editor.routine.block_of(statement) else { return false };
    let index = list.iter().position(|&stmt| stmt == statement).unwrap_or(0);
    let is_label = |&stmt: &StmtId| tree[stmt].kind.is_label();
    let (Some(start), Some(length)) =
        (list[..index].iter().rposition(is_label), list[index..].iter().position(is_label))
    else {
        return false;
    };
    let (label, next, section) = (list[start], list[index + length], &list[start + 1..index + length]);
    let is_used_later = |&stmt: &StmtId| {
        matches!(&tree[stmt].kind, StmtKind::Declaration(declaration) if declaration.decls.iter().any(|&decl| {
            editor.routine.uses(Variable::Local(decl)).last().is_some_and(|&name| tree[name].range.start > tree[next].range.start)
        }))
    };
    let (Some(open), Some(close)) = (pen.spot(tree[label].range), pen.spot(tree[next].range)) else {
        return false;
    };
    let text = pen.program.text(open.span.file);
    let is_direct = matches!(editor.routine.parents.of(block), Some(Node::Stmt(outer)) if matches!(tree[outer].kind, StmtKind::Switch { .. }))
        && !open.is_in_macro()
        && open.within == close.within;
    if !is_direct
        || section.iter().any(is_used_later)
        || !layout::conditionals_balance(pen.program.spelling(open.span.to(close.span)))
    {
        return false;
    }
    if done.contains(&label) {
        return true;
    }
    done.push(label);
    // `case 1:;` had its semicolon for the sake of the declaration.
    match section.first().filter(|&&first| {
        tree[first].kind == StmtKind::Empty && pen.spot(tree[label].range.to(tree[first].range)).is_some()
    }) {
        Some(&empty) => editor.replace(
            tree[label].range.to(tree[empty].range),
            &[Part::Code(tree[label].range), Part::text(" {")],
        ),
        None => editor.plan.add(pen.edit(
            tree[label].range,
            tree[label].range,
            Layer::Braces,
            &[Part::Itself, Part::text(" {")],
        )),
    }
    let last = section.last().map_or(open.span, |&last| editor.routine.locate(last)).end as usize;
    let gap =
        Span { start: layout::past_trailing_comment(text, last) as u32, end: close.span.start, ..close.span };
    let brace = Piece::Text(format!("{}}}", layout::separator(text, open.span.start as usize)));
    let edit = match gap.start < gap.end {
        true => Edit { span: gap, layer: Layer::Replace, pieces: vec![brace, Piece::Verbatim(gap)] },
        false => Edit::wrap(close.span, "} ", ""),
    };
    editor.plan.add(pen.commit(Spot { span: edit.span, ..close }, edit));
    true
}
