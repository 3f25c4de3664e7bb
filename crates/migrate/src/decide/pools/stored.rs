//! Pools that are kept in a global, an ivar or a field, or are passed around. Wherever such a pool goes, it becomes
//! the token that the runtime's own functions give and take.

use std::sync::Arc;

use objc_arc_frontend::diagnostics::Diagnostic;
use objc_arc_frontend::sema::{ConversionSite, Ref};
use objc_arc_frontend::sym;
use objc_arc_frontend::syntax::{ExprId, ExprKind, TokenRange, Tree, TypeId, TypeKind};

use super::shape::{Pool, is_creation};
use crate::codes;
use crate::decide::Context;
use crate::decide::bodies::Decider;
use crate::decide::table::{Decisions, PoolToken, Treatment};
use crate::read::{Action, Operation, OperationId, Routine, Slot, SourceId, is_pool};

fn pool_types(tree: &Tree) -> impl Iterator<Item = TypeId> {
    tree.type_ids()
        .filter(|&ty| matches!(tree[ty].kind, TypeKind::Named { name: sym::NS_AUTORELEASE_POOL, .. }))
}

/// Whether the value of `expr` is, or goes to, something that is not declared as a pool, or gets a message of its own.
fn is_used_as_object(decider: &Decider<'_>, expr: ExprId) -> bool {
    let (routine, types) = (decider.routine, decider.types);
    let is_sent = |user: ExprId| {
        routine.is_receiver(expr) && !is_creation(decider, user) && !routine.operations.covers(user)
    };
    let is_counted = |user: ExprId| {
        routine
            .operations
            .at(user)
            .is_some_and(|each| !matches!(each.action, Action::Release | Action::Clear))
    };
    let changes_type = types.conversion_of(expr).is_some_and(|each| {
        each.site != ConversionSite::Comparison
            && !decider.tree.is_null(expr)
            && is_pool(&each.to) != is_pool(types.ty(expr))
            && (each.to.is_retainable() || each.to.is_bridgeable())
    });
    let is_in_macro = routine
        .parents
        .ancestors(expr)
        .any(|outer| routine.operations.at(outer).is_some_and(|each| each.idiom.is_some()));
    is_pool(types.ty(expr)) && routine.user(expr).is_some_and(|user| is_sent(user) || is_counted(user))
        || changes_type && !is_in_macro
}

/// `pools` are those of the body that no block and no local of their own can stand for.
pub(super) fn decide(decider: &mut Decider<'_>, pools: &[Pool]) {
    let (routine, tree) = (decider.routine, decider.tree);
    let is_drain = |&(_, each): &(OperationId, &_)| {
        is_drain(routine, each) && !decider.cx.program.hides_from_arc(routine, each)
    };
    let mut drains: Vec<OperationId> =
        decider.undecided().into_iter().filter(is_drain).map(|(id, _)| id).collect();
    drains.extend(pools.iter().flat_map(|pool| &pool.drains));
    let creations: Vec<ExprId> = pools.iter().flat_map(|pool| &pool.creations).copied().collect();
    if drains.is_empty() && pools.is_empty() {
        return;
    }
    drains.iter().for_each(|&drain| decider.treat(drain, Treatment::Untouched));
    let is_own = |expr: ExprId| match routine.local(expr) {
        Some(decl) => pools.iter().any(|pool| pool.decl == Some(decl)),
        None => {
            creations.contains(&expr)
                || !is_creation(decider, expr) && !matches!(tree[expr].kind, ExprKind::Paren(_))
        }
    };
    let is_repeatable = |&drain: &OperationId| routine.is_pure(routine.operations[drain].operand);
    let fetched =
        drains.iter().find(|drain| !is_repeatable(drain)).map(|&drain| routine.operations[drain].operand);
    let misuse = tree.expr_ids().find(|&expr| is_own(expr) && is_used_as_object(decider, expr));
    let untyped =
        pools.iter().find(|pool| pool.decl.is_some_and(|decl| !is_pool(decider.types.decl_type(decl))));
    if let Some(expr) =
        misuse.or(fetched).or(untyped.and_then(|pool| pool.misuse.or(pool.creations.first().copied())))
    {
        let help = "keep the pool only in what is declared as `NSAutoreleasePool *`, and only drain it";
        return decider.block(
            codes::IRREGULAR_POOL,
            expr,
            "ARC has no pool object to use as another object",
            help,
        );
    }
    let specifiers: Vec<_> = pools.iter().filter_map(|pool| Some(tree[pool.decl?].specifiers)).collect();
    decider.body.pool_types.extend(
        pool_types(tree)
            .filter(|&ty| specifiers.iter().any(|range| (range.start..range.end).contains(&tree[ty].token))),
    );
    if let Some(&first) = creations.first() {
        decider.warn(
            codes::IRREGULAR_POOL,
            first,
            "this pool fits no `@autoreleasepool` block, so it is pushed and popped by hand",
        );
    }
    decider.body.pool_tokens.push(PoolToken { decl: None, creations, drains, may_be_nil: true });
}

fn is_drain(routine: &Routine, operation: &Operation) -> bool {
    matches!(operation.action, Action::Release | Action::Clear)
        && is_pool(routine.types().ty(operation.operand))
}

/// Whether a source has a pool from outside one of its bodies, or hands one out.
fn shares_pools(cx: Context<'_>, source: SourceId) -> bool {
    cx.program.routines_of(source).iter().map(|&id| &cx.program.routines[id]).any(|routine| {
        let is_shared = |expr: ExprId| match routine.slot(expr) {
            _ if !is_pool(routine.types().ty(expr)) => false,
            Some(slot) => !matches!(slot, Slot::Local(..) | Slot::Global { file: Some(_), .. }),
            None => routine.variable(expr).is_some() || routine.function_call(expr).is_some(),
        };
        is_pool(&routine.types().signature().result) || routine.tree().expr_ids().any(is_shared)
    })
}

/// The declarations outside bodies change for all who see them, so none of those may go on using a pool as an object.
pub(in crate::decide) fn decide_declarations(cx: Context<'_>, all: &mut Decisions<'_>) {
    let program = cx.program;
    for analysis in program.sources[cx.source].live_views().map(|view| &view.analysis) {
        for (id, segment) in analysis
            .project_segments()
            .filter(|(_, segment)| program.declarations.names_pools(segment.file()))
        {
            for ty in pool_types(segment.tree()) {
                let at = segment.tokens().span(TokenRange::at(segment.tree()[ty].token));
                let stays = |&user: &SourceId| {
                    program.sources[user].views.first().is_some_and(|view| {
                        view.analysis
                            .project_files()
                            .iter()
                            .any(|&file| program.declarations.names_pools(file))
                    }) && shares_pools(cx, user)
                        && !cx.arc[user]
                };
                let is_shared = !program.is_mrc_only(at)
                    && (segment.file() != program.sources[cx.source].file || shares_pools(cx, cx.source));
                match (0..program.sources.len()).filter(|_| is_shared).find(stays) {
                    Some(user) => {
                        let message = format!(
                            "{} stays MRC and uses this pool as an object",
                            program.source_name(user)
                        );
                        all.diagnostics.push(
                            Diagnostic::error(codes::TIED_TO_MRC, at, message)
                                .note("convert that file first"),
                        );
                    }
                    None => all.pool_types.push((Arc::clone(analysis), Ref::new(id, ty))),
                }
            }
        }
    }
}
