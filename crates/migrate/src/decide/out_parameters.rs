//! ARC passes only the address of a local for an `NSError **`, and stores through one into the current pool.

use objc_arc_frontend::arc::{self, Indirection, Ownership};
use objc_arc_frontend::sema::{Conversion, ConversionSite, Ty, Variable};
use objc_arc_frontend::syntax::{ExprId, ExprKind, StmtKind, UnaryOp};
use rustc_hash::FxHashSet;

use super::bodies::{Decider, camel_case};
use super::table::{Carrier, Holding, OutArgument, OutKind, Treatment, Writeback};
use super::{lingering, parameters};
use crate::facts::{CallId, End, bit};
use crate::read::{Action, Location, Operation, OperationId, is_pool, is_untyped};

/// `[*error retain]; [pool drain]; [*error autorelease];`
pub(super) fn across_pools(decider: &mut Decider<'_>) {
    let (routine, tree) = (decider.routine, decider.tree);
    let pointee = |expr: ExprId| {
        if let Location::Out(index) = routine.location(tree.without_casts(expr))? {
            Some(index)
        } else {
            None
        }
    };
    // The caller of a block may put a pool around it, as Cocoa's enumerations do.
    let is_in_block = |index: u32| {
        routine.uses(Variable::Parameter(index)).iter().any(|&name| routine.block_literal(name).is_some())
    };
    let has_pool = tree.decl_ids().any(|decl| is_pool(decider.types.decl_type(decl)))
        || tree.stmt_ids().any(|stmt| matches!(tree[stmt].kind, StmtKind::AutoreleasePool(_)));
    let autoreleases = routine.operations.iter().filter(|(_, each)| each.action == Action::Autorelease);
    let mut carried: Vec<(u32, ExprId)> =
        autoreleases.filter_map(|(_, each)| Some((pointee(each.operand)?, each.operand))).collect();
    carried.retain(|&(index, _)| has_pool || is_in_block(index));
    carried.sort_by_key(|(index, _)| *index);
    carried.dedup_by_key(|(index, _)| *index);
    for (index, example) in carried {
        let is_carried = |(_, each): &(OperationId, &Operation)| {
            pointee(each.operand) == Some(index)
                && matches!(each.action, Action::Retain | Action::Autorelease)
        };
        let operations: Vec<OperationId> =
            decider.undecided().into_iter().filter(is_carried).map(|(id, _)| id).collect();
        if operations.is_empty() {
            continue;
        }
        operations.iter().for_each(|&id| decider.treat(id, Treatment::Untouched));
        let targets = tree
            .expr_ids()
            .filter(|&target| pointee(target) == Some(index) && tree.without_casts(target) == target);
        let (name, values) = (
            decider.fresh_name("carried"),
            targets.filter_map(|target| routine.assigned_value(target)).collect(),
        );
        decider.body.carriers.push(Carrier {
            name,
            example,
            is_shared: is_in_block(index),
            operations,
            values,
        });
    }
}

/// The object variable in `(CFTypeRef *)&data`, which a call fills with a C pointer.
pub(super) fn c_pointer_target(decider: &Decider<'_>, conversion: &Conversion) -> Option<ExprId> {
    let (tree, argument) = (decider.tree, decider.tree.without_parens(conversion.value));
    let ExprKind::Unary(UnaryOp::Address, target) = tree[tree.without_casts(argument)].kind else {
        return None;
    };
    let wanted = if conversion.to.is_unknown() { decider.types.ty(argument) } else { &conversion.to };
    let is_scalar = !matches!(tree[target].kind, ExprKind::Index { .. });
    (wanted.pointee().is_some_and(Ty::is_bridgeable) && decider.types.ty(target).is_retainable() && is_scalar)
        .then_some(target)
}

/// Whether what a call writes must take a kept count along. Bytes that go straight into a kept place do.
fn leaves_count(decider: &Decider<'_>, call: CallId, index: u32) -> bool {
    decider.is_kept(End::Out(call, index)) && !is_decoded_in_place(decider, call, index)
}

fn is_decoded_in_place(decider: &Decider<'_>, call: CallId, index: u32) -> bool {
    let (routine, tree) = (decider.routine, decider.tree);
    let is_kept = |argument: ExprId| matches!(tree[tree.without_casts(argument)].kind, ExprKind::Unary(UnaryOp::Address, place) if routine.storage(place).and_then(|storage| decider.cx.holding(storage)) == Some(Holding::Kept));
    routine.decodes_object(decider.graph.calls[call].expr, index)
        && decider.graph.argument(routine, call, index).is_some_and(is_kept)
}

/// Whether a kept count can pass with this argument.
pub(super) fn can_keep(decider: &Decider<'_>, call: CallId, index: u32) -> bool {
    is_decoded_in_place(decider, call, index)
        || indirect_arguments(decider, call).iter().any(|(own, ..)| *own == index)
}

/// The arguments of `call` that need a local: each with its index, its conversion and the place that it names.
fn indirect_arguments(decider: &Decider<'_>, call: CallId) -> Vec<(u32, Conversion, ExprId)> {
    let (routine, tree, expr) = (decider.routine, decider.tree, decider.graph.calls[call].expr);
    let (ExprKind::Call { arguments, .. } | ExprKind::Message { arguments, .. }) = &tree[expr].kind else {
        return Vec::new();
    };
    let needs_local = |(&argument, index): (&ExprId, u32)| {
        let ExprKind::Unary(UnaryOp::Address, target) = tree[tree.without_casts(argument)].kind else {
            return None;
        };
        let cast = if let ExprKind::Cast { operand, .. } = tree[argument].kind {
            decider.types.conversion_of(operand)
        } else {
            None
        };
        let conversion = decider.types.conversion_of(argument).or(cast)?;
        let takes_strong = || {
            decider
                .cx
                .facts
                .callees
                .of(decider.id, call)
                .iter()
                .any(|&callee| parameters::strong_outs(decider.cx, callee) & bit(index) != 0)
        };
        let is_non_local = match arc::indirection(tree, decider.types, conversion) {
            _ if decider.is_kept(End::Pointee(call, index)) || leaves_count(decider, call, index) => true,
            Some(Indirection::NonLocalWriteback) => !takes_strong(),
            Some(Indirection::Writeback) => is_passed_twice(decider, expr, target) && !takes_strong(),
            _ => false,
        };
        let is_stable = !decider
            .routine
            .any_expr(target, |inner| routine.may_observe(inner) && decider.types.global(inner).is_none());
        let mut whole = conversion.clone();
        whole.value = argument;
        (is_stable && (is_non_local || c_pointer_target(decider, &whole).is_some()))
            .then_some((index, whole, target))
    };
    arguments.iter().zip(0..).filter_map(needs_local).collect()
}

pub(super) fn decide(decider: &mut Decider<'_>) {
    let (routine, mut seen) = (decider.routine, FxHashSet::default());
    for (id, call) in decider.graph.calls.iter().enumerate().filter(|(_, call)| seen.insert(call.expr)) {
        let found = indirect_arguments(decider, id);
        let is_cleared =
            found.iter().any(|&(_, _, target)| lingering::outlives_replacement(decider, call.expr, target));
        let mut arguments: Vec<OutArgument> = Vec::new();
        for (index, conversion, target) in found {
            let stem = routine
                .slot(target)
                .map_or("value", |slot| slot.name().as_str())
                .trim_start_matches("m_")
                .trim_matches('_');
            let earlier = arguments.iter().find(|each| routine.same_text(each.target, target));
            let (name, kind) = match (
                earlier,
                conversion.to.pointee().filter(|_| c_pointer_target(decider, &conversion).is_some()),
            ) {
                (Some(earlier), _) => (earlier.name.clone(), OutKind::Repeated),
                (None, Some(pointer)) => {
                    let transfers = (call.gives_ownership || decider.account.is_linked(End::Out(id, index)))
                        && !decider.is_kept(End::Out(id, index));
                    (
                        decider.fresh_name(&format!("{stem}Ref")),
                        OutKind::Pointer { ty: pointer.clone(), transfers },
                    )
                }
                (None, None) => {
                    // Each address of a strong local would be that of a temporary of its own.
                    let ownership = if is_passed_twice(decider, call.expr, target) {
                        Ownership::Autoreleasing
                    } else {
                        Ownership::Strong
                    };
                    (
                        decider.fresh_name(&camel_case("new", stem)),
                        OutKind::Object {
                            ownership,
                            is_cleared,
                            enters: decider.is_kept(End::Pointee(id, index)),
                            leaves: leaves_count(decider, id, index),
                        },
                    )
                }
            };
            arguments.push(OutArgument { argument: conversion.value, target, name, kind });
        }
        arguments.extend(forwarded(decider, id));
        if !arguments.is_empty() {
            let is_flag = decider.types.ty(call.expr).alias.is_some_and(|alias| alias.as_str() == "BOOL");
            let result = decider.fresh_name(if is_flag { "succeeded" } else { "outcome" });
            decider.body.writebacks.push(Writeback { call: call.expr, arguments, result });
        }
    }
}

/// The body's own `NSError **`, where it is passed on as a `CFErrorRef *`.
fn forwarded(decider: &mut Decider<'_>, call: CallId) -> Vec<OutArgument> {
    let (routine, tree, expr) = (decider.routine, decider.tree, decider.graph.calls[call].expr);
    let mut found: Vec<OutArgument> = Vec::new();
    for argument in routine.operands(expr) {
        let (target, site) =
            (tree.without_casts(argument), decider.types.conversion_of(argument).map(|each| each.site));
        if let (Some(variable @ Variable::Parameter(_)), Some(ConversionSite::Argument { index, .. })) =
            (routine.variable(target), site)
            && decider.types.ty(target).pointee().is_some_and(Ty::is_retainable)
            && let Some(ty) =
                decider.types.ty(argument).pointee().filter(|to| to.is_bridgeable() && !is_untyped(to))
            && !decider.is_kept(End::Out(call, index))
        {
            let transfers =
                decider.graph.calls[call].gives_ownership || decider.account.is_linked(End::Out(call, index));
            let name = decider.fresh_name(&format!("{}Ref", routine.variable_name(variable)));
            found.push(OutArgument {
                argument,
                target,
                name,
                kind: OutKind::Forwarded { ty: ty.clone(), transfers },
            });
        }
    }
    found
}

fn is_passed_twice(decider: &Decider<'_>, call: ExprId, target: ExprId) -> bool {
    let tree = decider.tree;
    let (ExprKind::Call { arguments, .. } | ExprKind::Message { arguments, .. }) = &tree[call].kind else {
        return false;
    };
    let is_its_address = |&&argument: &&ExprId| matches!(tree[tree.without_casts(argument)].kind, ExprKind::Unary(UnaryOp::Address, other) if decider.routine.same_text(other, target));
    arguments.iter().filter(is_its_address).count() > 1
}
