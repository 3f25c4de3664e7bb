//! Decides whether each `NSAutoreleasePool` becomes blocks, or is pushed and popped by hand.

mod shape;
mod stored;

use objc_arc_frontend::diagnostics::Diagnostic;
use objc_arc_frontend::sema::Variable;
use objc_arc_frontend::syntax::{ExprId, Node, StmtId, StmtKind, TokenRange};

use super::bodies::Decider;
use super::scopes::pools_around;
use super::table::{PoolToken, Region, Treatment};
use super::{cxx, hoisting};
use crate::codes;
use crate::read::{Operation, OperationId, Routine, layout, loop_body, siblings};
use shape::{Pool, Shape};
pub(super) use stored::decide_declarations;

pub(super) fn decide(decider: &mut Decider<'_>) {
    let (mut taken, mut stored): (Vec<TokenRange>, Vec<Pool>) = Default::default();
    for pool in shape::pools(decider) {
        pool.drains.iter().for_each(|&drain| decider.treat(drain, Treatment::Untouched));
        let first = pool
            .creations
            .first()
            .map(|&creation| decider.tree[creation].range)
            .or(pool.decl.map(|decl| decider.tree[decl].declarator));
        // `ENTER_POOL` and dual-mode code have their own words for ARC.
        let is_foreign = |range: TokenRange| {
            let program = decider.cx.program;
            program.is_mrc_only(decider.speller.tokens.span(range))
                || pool
                    .decl
                    .and_then(|decl| decider.speller.tokens.trail(decider.tree[decl].focus().start).next())
                    .is_some_and(|inner| !program.is_in_project(inner.definition.file))
                || decider.speller.tokens.trail(range.start).any(|each| program.is_mrc_only(each.definition))
        };
        if first.is_none_or(is_foreign) {
            continue;
        }
        let nests = |shape: &Shape| {
            let is_apart = |a: TokenRange, b: TokenRange| {
                a.contains(b) || b.contains(a) || a.end <= b.start || b.end <= a.start
            };
            !(decider.is_plain() && pool.decl.is_some())
                && keeps_the_pace(decider, shape)
                && shape.regions.iter().all(|region| {
                    taken.iter().all(|&other| is_apart(region.range(decider), other))
                        && cxx::fits_in_block(decider, region.opener, region.last, &region.hoisted)
                })
        };
        match (pool.misuse, shape::find(decider, &pool).filter(nests)) {
            (Some(_), _) => stored.push(pool),
            (None, Some(shape)) => {
                taken.extend(shape.regions.iter().map(|region| region.range(decider)));
                make_blocks(decider, &pool, &shape);
            }
            (None, None) if pool.decl.is_some_and(|decl| siblings(decider.tree, decl).len() > 1) => {
                stored.push(pool)
            }
            (None, None) => use_token(decider, &pool),
        }
    }
    stored::decide(decider, &stored);
    cover_main(decider);
}

/// ARC autoreleases the receiver of a message such as `UTF8String`. Where `main` has no pool, that would leak it.
fn cover_main(decider: &mut Decider<'_>) {
    let (routine, tree, cx) = (decider.routine, decider.tree, decider.cx);
    let Some(root) = routine.body.root().filter(|_| routine.is_main() && decider.body.pool_tokens.is_empty())
    else {
        return;
    };
    let is_uncovered = |expr: ExprId| {
        cx.facts.effects.takes_inner_pointer(cx.program, cx.facts, decider.id, expr)
            && pools_around(decider, expr.into()).next().is_none()
    };
    let has_other_pool = || {
        let is_left = |(id, each): (OperationId, &Operation)| {
            routine.is_pool(each.operand) && decider.body.treatments[id] == Treatment::Untouched
        };
        routine.operations.iter().any(is_left) || layout::has_directive(cx.program.spelling(routine.span))
    };
    let is_spelled = decider
        .speller
        .spot(tree[root].range)
        .is_some_and(|spot| cx.program.spelling(spot.span).starts_with('{'));
    if is_spelled && tree.expr_ids().any(is_uncovered) && !has_other_pool() {
        decider.body.pooled_bodies.push(root);
    }
}

/// A pool for each pass is drained at the end of every pass. That shows unless the pool was renewed there too.
fn keeps_the_pace(decider: &Decider<'_>, shape: &Shape) -> bool {
    let (routine, tree) = (decider.routine, decider.tree);
    shape.loops.iter().all(|&pass| {
        let ends_pass = |&renewal: &ExprId| {
            !tree[pass].range.contains(tree[renewal].range)
                || routine.statement(renewal).is_some_and(|stmt| {
                    routine.block_of(stmt).is_some_and(|(block, _)| block == pass)
                        && routine.following(stmt).is_empty()
                })
        };
        let skips_renewal =
            tree.any(pass, |node| matches!(node, Node::Stmt(stmt) if leaves_pass(routine, stmt, pass)));
        // The first renewal also frees what was made before the loop.
        let is_earlier = |expr: &ExprId| {
            tree[*expr].range.end <= tree[pass].range.start
                && shape.regions.iter().any(|region| {
                    region.range(decider).contains(tree[*expr].range)
                        && region.range(decider).contains(tree[pass].range)
                })
        };
        let is_exact = shape.renewals.iter().all(ends_pass) && !skips_renewal;
        (is_exact || !routine.any_expr(pass, |expr| decider.feeds_pool(expr)))
            && !tree.expr_ids().filter(is_earlier).any(|expr| decider.feeds_pool(expr))
    })
}

/// Whether `stmt` jumps out of the body `pass` of a loop.
fn leaves_pass(routine: &Routine, stmt: StmtId, pass: StmtId) -> bool {
    let tree = routine.tree();
    let mut between =
        routine.enclosing(stmt).take_while(|&outer| outer != pass).map(|outer| &tree[outer].kind);
    match tree[stmt].kind {
        StmtKind::Break => {
            !between.any(|kind| loop_body(kind).is_some() || matches!(kind, StmtKind::Switch { .. }))
        }
        StmtKind::Continue => !between.any(|kind| loop_body(kind).is_some()),
        ref kind => matches!(kind, StmtKind::Goto(_)),
    }
}

fn make_blocks(decider: &mut Decider<'_>, pool: &Pool, shape: &Shape) {
    pool.drains.iter().for_each(|&drain| decider.treat(drain, Treatment::Dropped));
    decider.body.dropped.extend(pool.clearings.iter().chain(&shape.renewals).map(|&expr| Node::Expr(expr)));
    let declaration = pool
        .decl
        .filter(|&decl| decider.tree[decl].init.is_none_or(|init| decider.tree.is_null(init)))
        .and_then(|decl| decider.routine.declaring(decl));
    decider.body.dropped.extend(declaration.map(Node::Stmt));
    for stretch in &shape.regions {
        let (opener, last, ends_with_drain, range) =
            (stretch.opener, stretch.last, stretch.ends_with_drain, stretch.range(decider));
        decider.body.regions.push(Region { opener, last, ends_with_drain, range });
        stretch.hoisted.iter().for_each(|&stmt| hoisting::hoist(decider, stmt, opener));
    }
    decider.body.pooled_bodies.extend(&shape.loops);
}

fn use_token(decider: &mut Decider<'_>, pool: &Pool) {
    let (tree, tokens) = (decider.tree, decider.speller.tokens);
    let Some(decl) = pool.decl else {
        let created = pool.creations.first().map(|&creation| tree[creation].range);
        let at = tokens.span(created.or(pool.decl.map(|decl| tree[decl].focus())).unwrap_or_default());
        let error = Diagnostic::error(codes::IRREGULAR_POOL, at, "this pool fits no block");
        return decider
            .body
            .diagnostics
            .push(error.note("put the code that it covers in `@autoreleasepool { }`"));
    };
    let may_be_nil = tree[decl].init.is_none_or(|init| tree.is_null(init)) || !pool.clearings.is_empty();
    decider.body.pool_tokens.push(PoolToken {
        decl: Some(decl),
        creations: pool.creations.clone(),
        drains: pool.drains.clone(),
        may_be_nil,
    });
    let name = decider.routine.variable_name(Variable::Local(decl));
    let message = format!("`{name}` fits no `@autoreleasepool` block, so it is pushed and popped by hand");
    decider.body.diagnostics.push(Diagnostic::warning(
        codes::IRREGULAR_POOL,
        tokens.span(tree[decl].focus()),
        message,
    ));
}
