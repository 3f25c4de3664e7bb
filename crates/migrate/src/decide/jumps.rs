//! Gets strong variables, and the blocks that capture them, out of the way of jumps.

use objc_arc_frontend::arc::{self, Jump, Protection};
use objc_arc_frontend::syntax::{Node, StmtId, StmtKind};

use super::bodies::Decider;
use super::hoisting;
use crate::read::CaseSection;

pub(super) fn decide(decider: &mut Decider<'_>) {
    let (routine, tree, Some(root)) = (decider.routine, decider.tree, decider.routine.body.root()) else {
        return;
    };
    let mut jumps = arc::protected_jumps(tree, decider.types, root);
    jumps.retain(|jump| {
        let (body, statement) = (&decider.body, jump.statement);
        let is_enclosed = body.regions.iter().any(|region| {
            region.range.contains(tree[statement].range) && !region.range.contains(tree[jump.label].range)
        });
        // A pool's token is a plain pointer, which a jump may pass.
        let is_gone = body.dropped.contains(&statement.into())
            || body.regions.iter().any(|region| region.opener == statement)
            || body
                .pool_tokens
                .iter()
                .any(|token| token.decl.and_then(|decl| routine.declaring(decl)) == Some(statement));
        jump.past != Protection::Statement && !is_enclosed && !is_gone
    });
    jumps.sort_by_key(|jump| (tree[jump.statement].range.start, tree[jump.from].range.start));
    for jump in &jumps {
        let is_only_switch = jumps.iter().all(|other| {
            other.statement != jump.statement || matches!(tree[other.from].kind, StmtKind::Switch { .. })
        });
        if is_only_switch && CaseSection::around(decider.speller, routine, jump.statement).is_some() {
            decider.body.braced_cases.push(jump.statement);
            continue;
        }
        if let Some(anchor) = anchor(decider, jump).filter(|&anchor| {
            !decider.body.is_hoisted(jump.statement) && hoisting::is_possible(decider, jump.statement, anchor)
        }) {
            hoisting::hoist(decider, jump.statement, anchor);
        }
        decider.body.braced.extend(matches!(jump.past, Protection::Block(_)).then_some(jump.statement));
    }
}

/// The statement before which a declaration is out of the way of `jump`.
fn anchor(decider: &Decider<'_>, jump: &Jump) -> Option<StmtId> {
    let (tree, routine) = (decider.tree, decider.routine);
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
        |&stmt: &StmtId| decider.speller.spot(tree[stmt].range).is_some_and(|spot| !spot.is_in_macro());
    list.iter().copied().filter(|&stmt| tree[stmt].range.start <= tree[anchor].range.start).rfind(is_spelled)
}
