//! Which conversions between objects and C pointers need a bridge, and whether a count passes with it.

use objc_arc_frontend::arc::{self, Direction, Semantics};
use objc_arc_frontend::sema::{Conversion, ConversionSite};
use objc_arc_frontend::syntax::{self, ExprId, ExprKind, Node};

use super::bodies::Decider;
use super::keepers;
use super::table::{Bridge, Dispatch, Treatment};
use crate::codes;
use crate::read::{Action, OperationId, is_jump, is_untyped};

pub(super) fn decide(decider: &mut Decider<'_>) {
    let (routine, tree) = (decider.routine, decider.tree);
    for (id, operation) in
        decider.undecided().into_iter().filter(|(_, each)| !each.is_cf && each.action != Action::Collectable)
    {
        if matches!(operation.action, Action::Release | Action::Autorelease | Action::Clear)
            && routine.counts_on_c_side(operation)
        {
            transfer(decider, id);
        }
    }
    for (id, operation) in
        decider.undecided().into_iter().filter(|(_, each)| each.action == Action::Collectable && !each.is_cf)
    {
        decider.treat(
            id,
            Treatment::Collectable {
                transfers: operation.expr().is_some_and(|expr| decider.transfers(expr)),
            },
        );
    }
    for (id, _) in decider.undecided().into_iter().filter(|(_, each)| each.action == Action::Collectable) {
        decider.treat(id, Treatment::Dropped);
    }
    for conversion in decider.types.conversions() {
        if let ConversionSite::Cast(cast) = conversion.site
            && matches!(tree[cast].kind, ExprKind::Cast { bridge: Some(syntax::Bridge::Plain), .. })
            && let ends = [&conversion.to, decider.types.ty(conversion.value)]
            && !ends.iter().any(|ty| ty.is_guessed())
            && (ends.iter().all(|ty| ty.is_retainable()) || ends.iter().all(|ty| ty.is_bridgeable()))
        {
            decider.body.needless_bridges.push(cast);
        }
        let is_retyped = |(call, dispatch): &(ExprId, Dispatch)| {
            routine.with_parens(*call) == conversion.value
                && !matches!(dispatch, Dispatch::Unretained | Dispatch::Discarded)
                && !is_object_result(decider, dispatch)
        };
        if routine.is_bridged(conversion)
            || decider.body.dispatches.iter().any(is_retyped)
            || is_superseded(decider, conversion.value)
        {
            continue;
        }
        match (
            routine.crossing_direction(conversion),
            arc::crossing(routine.env(), tree, decider.types, conversion),
            conversion.site,
        ) {
            (Some(direction), crossing, _) if !routine.operations.hides(&routine.body, conversion.value) => {
                bridge(
                    decider,
                    conversion,
                    direction,
                    crossing.map_or(Semantics::Unknown, |crossing| crossing.semantics),
                );
            }
            (None, Some(crossing), ConversionSite::Cast(cast))
                if crossing.direction == Direction::FromObject
                    && crossing.semantics == Semantics::Unknown =>
            {
                decider.body.detours.push((cast, conversion.value));
            }
            _ => {}
        }
    }
}

fn is_object_result(decider: &Decider<'_>, dispatch: &Dispatch) -> bool {
    matches!(dispatch, Dispatch::Direct(selector) if decider.routine.env().methods_named(*selector, false).next().is_none_or(|method| method.signature.result.is_retainable()))
}

/// `release` and `autorelease` sent to a C pointer give its count to ARC.
fn transfer(decider: &mut Decider<'_>, id: OperationId) {
    let (routine, tree, operation) = (decider.routine, decider.tree, &decider.routine.operations[id]);
    let inner = routine.operations.id_at(routine.uncast(operation.operand));
    inner
        .filter(|&inner| routine.operations[inner].action == Action::Collectable)
        .inspect(|&inner| decider.treat(inner, Treatment::Untouched));
    decider.treat(id, Treatment::Transferred);
    let Some(value) = operation.expr().filter(|_| operation.action == Action::Autorelease) else { return };
    // The C pointer goes on being used, so the object has to stay in the pool.
    let is_used_as_c = routine.is_discarded(value)
        || decider
            .types
            .conversion_of(routine.with_parens(value))
            .is_some_and(|each| each.to.is_bridgeable());
    let is_named_later = routine.variable(routine.bare_operand(operation)).is_some_and(|variable| {
        routine.uses(variable).last().is_some_and(|&name| tree[name].range.start >= operation.range.end)
    });
    if is_used_as_c
        || is_named_later && !routine.statement(value).is_some_and(|stmt| is_jump(&tree[stmt].kind))
        || decider.effect(value).is_watched()
    {
        keepers::keep_in_pool(decider, value);
    }
}

/// Whether `value` is converted only for a release that is rewritten without that.
fn is_superseded(decider: &Decider<'_>, value: ExprId) -> bool {
    let (routine, mut outer) = (decider.routine, value);
    while let Some(Node::Expr(parent)) = routine.parents.of(outer) {
        match (
            &decider.tree[parent].kind,
            routine.operations.id_at(parent).map(|id| (id, &routine.operations[id])),
        ) {
            (_, Some((_, operation))) if operation.action == Action::Collectable => {
                let is_idle = routine.is_discarded(parent);
                return !operation.is_cf || is_idle || is_superseded(decider, parent);
            }
            (_, Some((id, operation))) => {
                let is_changed = match decider.body.treatments[id] {
                    Treatment::Untouched => false,
                    Treatment::Kept(_) => !operation.is_cf,
                    _ => true,
                };
                let takes_pointer = routine.counts_on_c_side(operation) && operation.action != Action::Retain;
                return is_changed
                    && (takes_pointer
                        || operation.is_cf
                        || operation.action == Action::CopyBlock
                        || operation.action == Action::Release && !decider.types.ty(value).is_bridgeable());
            }
            (ExprKind::Cast { .. } | ExprKind::Paren(_), _) => outer = parent,
            _ => break,
        }
    }
    false
}

fn bridge(decider: &mut Decider<'_>, conversion: &Conversion, direction: Direction, semantics: Semantics) {
    let (value, transfers) = (conversion.value, decider.transfers(conversion.value));
    let is_message = decider.types.send(decider.tree.without_parens(value)).is_some();
    match semantics {
        // ARC would take the count that comes with the result, so it must be told where that is not meant.
        Semantics::Retained if transfers && direction == Direction::ToObject => return,
        Semantics::Immune if !transfers => return,
        Semantics::Unretained if is_message && !transfers => return,
        _ => {}
    }
    note_guess(decider, conversion, transfers);
    decider.body.bridges.push(Bridge { conversion: conversion.clone(), direction, transfers });
    if transfers
        && is_untyped(if direction == Direction::ToObject { decider.types.ty(value) } else { &conversion.to })
    {
        let words = match direction {
            Direction::ToObject => "arrives with a count, which is released here",
            Direction::FromObject => "takes a count along, for its receiver to release",
        };
        decider.explain(value, format!("this pointer {words}"));
    }
}

/// A wrong guess of a type shows at the next build. A wrong guess of a count would not.
fn note_guess(decider: &mut Decider<'_>, conversion: &Conversion, counts: bool) {
    let (routine, value) = (decider.routine, conversion.value);
    let message = if routine.is_guessed_object(value) {
        format!("no header declares {}, which is taken to be an object", routine.describe(value))
    } else if counts && decider.types.ty(value).is_guessed() && decider.types.ty(value).is_bridgeable() {
        format!("a count is taken to pass with {}, by CoreFoundation's naming rules", routine.describe(value))
    } else {
        return;
    };
    decider.warn(codes::GUESS, value, message);
}
