//! What a parameter, or the object pointer that it points to, must be declared as.

use std::sync::Arc;

use objc_arc_frontend::arc::{self, Ownership};
use objc_arc_frontend::sema::{ConversionSite, Method, MethodSource, Owner, Ty, TyKind, Variable};
use objc_arc_frontend::syntax::{ExprId, ExprKind, TypeKind, UnaryOp};
use objc_arc_frontend::{Symbol, sym};
use rustc_hash::FxHashSet;

use super::signatures::mrc_caller;
use super::{Context, scopes};
use crate::cocoa;
use crate::facts::{Level, Management, Paths, Source, bit};
use crate::read::{Declaration, Location, Routine, RoutineId, Slot, Storage, is_pool};

/// The parameters through which a routine manages its caller's variable, as ARC does a strong one.
pub(super) fn strong_outs(cx: Context<'_>, id: RoutineId) -> u64 {
    let passes_strong_memory = |index: &u32| {
        cx.facts.callees.callers(id).any(|(caller, call)| {
            let (caller, expr) = (&cx.program.routines[caller], cx.facts.graphs[caller].calls[call].expr);
            let (ExprKind::Call { arguments, .. } | ExprKind::Message { arguments, .. }) =
                &caller.tree()[expr].kind
            else {
                return false;
            };
            arguments.get(*index as usize).is_some_and(|&argument| is_strong_array(caller, argument))
        })
    };
    let routine = &cx.program.routines[id];
    let parameters = routine.types().signature().parameters.iter().zip(0..);
    let written = parameters.filter(|(parameter, index)| {
        parameter
            .ty
            .pointee()
            .is_some_and(|to| to.is_retainable() && !to.is_const() && to.written_ownership().is_none())
            && cx.arc[routine.source]
            && !cx.facts.callees.is_bound_by_sdk(id)
            && (passes_strong_memory(index) || exchanged(&cx.facts.paths[id]) & bit(*index) != 0)
            && !is_read_only_array(cx, id, *index)
            && mrc_caller(cx, id).is_none()
    });
    written.fold(cx.facts.conventions[id].manages_out(), |mask, (_, index)| mask | bit(index))
}

/// The parameters between whose pointees the body moves objects, as a swap does.
fn exchanged(paths: &Paths) -> u64 {
    let moves = paths
        .stores
        .values()
        .flat_map(|store| store.values.iter().map(|&value| (store.location, paths.values[value].source)));
    moves.fold(0, |mask, each| match each {
        (Location::Out(to), Source::Entry(Location::Out(from))) if to != from => mask | bit(to) | bit(from),
        _ => mask,
    })
}

/// Whether `argument` points into a local array of objects, for which no single local can stand in.
fn is_strong_array(routine: &Routine, argument: ExprId) -> bool {
    let tree = routine.tree();
    let base = if let ExprKind::Binary(_, base, _) = tree[tree.without_parens(argument)].kind {
        base
    } else {
        argument
    };
    routine.local(base).is_some_and(|decl| {
        let ty = routine.types().decl_type(decl);
        matches!(ty.kind, TyKind::Array(..)) && ty.element().ownership == Some(Ownership::Strong)
    })
}

/// ARC retains a parameter for the length of the call, and an exception would leak that count.
pub(super) fn leaks_on_unwinding(cx: Context<'_>, id: RoutineId, index: u32) -> bool {
    let routine = &cx.program.routines[id];
    let (parameter, variable) =
        (&routine.types().signature().parameters[index as usize], Variable::Parameter(index));
    let is_only_read = |routine: &Routine, name: ExprId| {
        routine.assigned_value(name).is_none()
            && routine.block_literal(name).is_none()
            && routine.user(name).is_none_or(|user| {
                !routine.operations.covers(user)
                    && !matches!(routine.tree()[user].kind, ExprKind::Unary(UnaryOp::Address, _))
            })
    };
    let all = cx.program.routines_in(routine.span.file).iter().map(|&other| &cx.program.routines[other]);
    let mut readings = all.filter(|other| other.span == routine.span);
    parameter.ty.class().is_some()
        && !cocoa::is_collection(&parameter.ty)
        && parameter.ty.written_ownership().is_none()
        && !parameter.consumed
        && cx.source == routine.source
        && cx.facts.management[routine.source] == Management::Mrc
        && cx.facts.conventions[id].consumes & bit(index) == 0
        && cx.facts.effects.of_variable(cx.program, cx.facts, id, variable).level() > Level::Quiet
        && readings.all(|each| each.uses(variable).iter().all(|&name| is_only_read(each, name)))
        && scopes::is_unwound(cx, id)
}

/// What another declaration of a method says that a parameter points to.
pub(super) fn inherited_ownership(routine: &Routine, index: u32) -> Option<Ownership> {
    let (own, env) = (routine.types().method()?, routine.env());
    let written =
        |method: &Method| method.signature.parameters.get(index as usize)?.ty.pointee()?.written_ownership();
    let lineage = &env.class(own.owner.name()).lineage;
    let is_binding = |other: &Arc<Method>| {
        matches!(other.source, MethodSource::Declared(at) if env.is_system(at.segment))
            || !matches!(other.owner, Owner::Class(class) if !lineage.contains(&class))
    };
    env.methods_named(own.selector, own.is_class)
        .filter(is_binding)
        .filter(|_| written(own).is_none())
        .find_map(|other| written(&other))
        .filter(|&ownership| ownership != Ownership::Autoreleasing)
}

/// A parameter that is kept in an ivar or a field must point to what that points to.
fn kept_ownership(cx: Context<'_>, id: RoutineId, index: u32) -> Option<Ownership> {
    let routine = &cx.program.routines[id];
    let kept_in = |&name: &ExprId| match routine.tree()[routine.user(name)?].kind {
        ExprKind::Assign { op: None, target, value } if value == routine.with_parens(name) => {
            routine.slot(target).filter(|slot| !matches!(slot, Slot::Local(..)))
        }
        _ => None,
    };
    let slot = routine.uses(Variable::Parameter(index)).iter().find_map(kept_in)?;
    let holding = cx.verdict(Storage { slot, elements: true })?.holding;
    cx.arc[routine.source].then_some(holding.ownership())
}

/// A parameter that is passed on to be filled, as by `getObjects:`, must point to what is wanted there.
fn passed_ownership(routine: &Routine, index: u32) -> Option<Ownership> {
    let wanted = routine
        .uses(Variable::Parameter(index))
        .iter()
        .filter_map(|&name| routine.types().conversion_of(name)?.to.pointee());
    wanted
        .filter(|to| !to.is_const())
        .find_map(|to| to.ownership.filter(|&own| own != Ownership::Autoreleasing))
}

/// Whether an `id *` parameter is an array that is only read, which ARC accepts if it says `const`. Overrides must agree.
fn is_read_only_array(cx: Context<'_>, id: RoutineId, index: u32) -> bool {
    let (mut work, mut seen) = (vec![(id, index)], FxHashSet::default());
    while let Some((id, index)) = work.pop() {
        let family = cx.facts.callees.family(id);
        let is_used =
            |&each: &RoutineId| !cx.program.routines[each].uses(Variable::Parameter(index)).is_empty();
        if seen.insert((family.first().copied(), index))
            && !(family.iter().any(is_used)
                && family.iter().all(|&each| only_reads_or_passes(cx, each, index, &mut work)))
        {
            return false;
        }
    }
    true
}

/// Adds the parameters that it is passed on to.
fn only_reads_or_passes(
    cx: Context<'_>,
    id: RoutineId,
    index: u32,
    passed: &mut Vec<(RoutineId, u32)>,
) -> bool {
    let routine = &cx.program.routines[id];
    let (tree, uses) = (routine.tree(), routine.uses(Variable::Parameter(index)));
    let mut is_passed_on = |name: ExprId| {
        let Some(ConversionSite::Argument { call, index }) =
            routine.types().conversion_of(name).map(|each| each.site)
        else {
            return false;
        };
        let call = cx.facts.graphs[id].call_at(call);
        let callees = call.map_or(&[][..], |call| cx.facts.callees.of(id, call));
        passed.extend(callees.iter().map(|&callee| (callee, index)));
        !callees.is_empty()
    };
    let is_read = |&name: &ExprId| {
        let element = routine.user(name).filter(|&user| matches!(tree[user].kind, ExprKind::Index { .. }));
        element.is_some_and(|element| {
            let user = routine.user(element).map(|user| &tree[user].kind);
            routine.assigned_value(element).is_none()
                && !matches!(user, Some(ExprKind::Unary(UnaryOp::Address, _)))
        }) || is_passed_on(name)
            || routine
                .types()
                .conversion_of(name)
                .and_then(|conversion| conversion.to.pointee())
                .is_some_and(|to| to.is_const() && to.is_retainable())
    };
    let pointee =
        routine.types().signature().parameters.get(index as usize).and_then(|each| each.ty.pointee());
    pointee.is_some_and(|to| {
        matches!(to.ownership, None | Some(Ownership::Autoreleasing)) && to.written_ownership().is_none()
    }) && uses.iter().all(is_read)
}

/// What must be said of the object pointers that a parameter points to.
pub(super) fn pointee_qualifier(cx: Context<'_>, id: RoutineId, index: u32) -> Option<Symbol> {
    let routine = &cx.program.routines[id];
    let ty = &routine.types().signature().parameters.get(index as usize)?.ty;
    // ARC infers nothing for `id **` either.
    if ty.pointee().is_some_and(|to| arc::unqualified_pointee(to).is_some()) {
        return Some(Ownership::UnsafeUnretained.keyword());
    }
    ty.pointee().filter(|to| to.is_retainable() && to.written_ownership().is_none() && !is_pool(to))?;
    let ownership = if strong_outs(cx, id) & bit(index) != 0 {
        Some(Ownership::Strong)
    } else {
        inherited_ownership(routine, index)
            .or_else(|| kept_ownership(cx, id, index))
            .or_else(|| passed_ownership(routine, index))
    };
    let is_constant = || {
        cx.facts.management[routine.source].counts_by_hand()
            && !cx.facts.callees.is_bound_by_sdk(id)
            && is_read_only_array(cx, id, index)
    };
    // ARC infers nothing for a parameter that is written as an array.
    let is_array = |declaration: Declaration| {
        let tree = routine.env().tree(declaration.segment);
        declaration
            .parameters
            .get(index as usize)
            .is_some_and(|&decl| matches!(tree[tree[decl].ty].kind, TypeKind::Array { .. }))
    };
    let spelled_out = || match ty.pointee()?.ownership {
        None => Some(Ownership::UnsafeUnretained),
        inferred => inferred.filter(|_| {
            !ty.pointee().is_some_and(Ty::is_const) && routine.declarations().into_iter().any(is_array)
        }),
    };
    ownership
        .map(Ownership::keyword)
        .or_else(|| is_constant().then_some(sym::CONST))
        .or_else(|| spelled_out().map(Ownership::keyword))
}

/// Whether a store through a parameter will neither retain nor autorelease.
pub(super) fn points_to_unretained(cx: Context<'_>, id: RoutineId, index: u32) -> bool {
    let parameter = cx.program.routines[id].types().signature().parameters.get(index as usize);
    parameter.and_then(|parameter| parameter.ty.pointee()).is_some_and(|pointee| {
        pointee.written_ownership() == Some(Ownership::UnsafeUnretained)
            || pointee_qualifier(cx, id, index) == Some(Ownership::UnsafeUnretained.keyword())
    })
}
