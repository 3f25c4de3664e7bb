//! The statements of a body that may free an object whose death is watched.

use objc_arc_frontend::syntax::{ExprId, StmtId, StmtKind, TokenRange};

use super::bodies::Decider;
use crate::facts::{Effect, End};
use crate::read::{Action, OperationId};

/// A statement that may free an object which is watched.
#[derive(Clone, Copy)]
pub(super) struct Hazard {
    pub(super) stmt: StmtId,
    pub(super) freed: Effect,
    /// Those of them that it lets go of itself, and those that a call in it may free if it is given them.
    pub(super) directly: Effect,
    pub(super) in_callee: Effect,
    /// Such a body also does something that shows.
    pub(super) is_busy: bool,
    /// It is the end of this pool. The range is empty for one that is no block.
    pub(super) pool: Option<TokenRange>,
}

impl Hazard {
    fn new(stmt: StmtId, freed: Effect, pool: Option<TokenRange>) -> Self {
        Self { stmt, freed, directly: freed, in_callee: Effect::empty(), is_busy: false, pool }
    }
}

/// Whether the call `expr` does something that shows in what the program puts out.
pub(super) fn is_busy(decider: &Decider<'_>, expr: ExprId) -> bool {
    let (program, facts) = (decider.cx.program, decider.cx.facts);
    decider
        .graph
        .call_at(expr)
        .is_some_and(|call| facts.effects.of_call(program, facts, decider.id, call).is_watched())
}

/// In the order in which they end.
pub(super) fn find(decider: &Decider<'_>) -> Vec<Hazard> {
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
        let (anywhere, in_callee) = (
            effects.freed_in_callee(cx.facts, decider.id, expr),
            effects.dropped_in_callee(cx.facts, decider.id, expr),
        );
        let drain =
            routine.operations.id_at(expr).filter(|&id| routine.is_pool(routine.operations[id].operand));
        let pool = drain.map(|drain| scope_of_drain(decider, drain, stmt));
        found.push(Hazard {
            stmt,
            freed,
            directly: if anywhere.is_empty() { freed } else { Effect::empty() },
            in_callee,
            is_busy: !anywhere.is_empty() && is_busy(decider, expr),
            pool,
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
        found.extend(by_end.or(by_macro).map(|freed| Hazard::new(stmt, freed, pool)));
    }
    // Whoever gets a count may give it up at any time after.
    for &(_, debt) in
        decider.account.links.iter().filter(|(_, debt)| matches!(debt, End::Crossing(_) | End::Argument(..)))
    {
        let value = cx
            .facts
            .counted(cx.program, decider.id, debt)
            .filter(|&value| routine.variable(routine.without_counts(value)).is_some());
        found.extend(value.and_then(|value| Some(Hazard::new(around(value)?, decider.effect(value), None))));
    }
    found.sort_by_key(|hazard| (tree[hazard.stmt].range.end, hazard.stmt));
    found.dedup_by(|later, first| {
        let is_same = later.stmt == first.stmt;
        if is_same {
            first.freed |= later.freed;
            first.directly |= later.directly;
            first.in_callee |= later.in_callee;
            first.is_busy |= later.is_busy;
            first.pool = first.pool.or(later.pool);
        }
        is_same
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

/// The tokens of the block that a drain in `stmt` ends.
fn scope_of_drain(decider: &Decider<'_>, drain: OperationId, stmt: StmtId) -> TokenRange {
    let is_by_hand = decider.body.pool_tokens.iter().any(|token| token.drains.contains(&drain));
    let regions = decider
        .body
        .regions
        .iter()
        .filter(|region| !is_by_hand && region.range.contains(decider.tree[stmt].range));
    regions.map(|region| region.range).max_by_key(|range| range.start).unwrap_or_default()
}
