//! What the object pointers are that a pointer leads to: strong, weak, autoreleasing or unretained.

use objc_arc_frontend::arc::Ownership;
use objc_arc_frontend::sema::{Conversion, ConversionSite, TyKind, Variable};
use objc_arc_frontend::syntax::{DeclId, DeclRole, ExprId, ExprKind, Storage as StorageClass, UnaryOp};

use super::bodies::Decider;
use super::table::{Decisions, Qualifier};
use super::{Context, parameters};
use crate::facts::{Callee, bit};
use crate::read::{PointerResult, Routine, RoutineId, Slot, Storage};

/// Pointers that are set to each other in a circle must not be followed for ever.
const MAX_ALIASES: u32 = 8;

/// One body, with the qualifiers that its locals have been given.
#[derive(Clone, Copy)]
pub(super) struct View<'a> {
    cx: Context<'a>,
    id: RoutineId,
    routine: &'a Routine,
    qualifiers: &'a [(DeclId, Qualifier)],
}

impl Decider<'_> {
    pub(super) fn view(&self) -> View<'_> {
        View { cx: self.cx, id: self.id, routine: self.routine, qualifiers: &self.body.qualifiers }
    }
}

/// Each result of type `id *` that the source sees must say what it points to, whether or not its body converts.
pub(super) fn decide_results<'a>(cx: Context<'a>, all: &mut Decisions<'a>) {
    let files = cx.program.sources[cx.source].live_views().flat_map(|view| view.analysis.project_files());
    for result in files.flat_map(|&file| cx.program.declarations.pointer_results(file)) {
        all.pointer_results.push((result, of_bodies(cx, &bodies(cx, result), 0)));
    }
}

fn bodies(cx: Context<'_>, result: &PointerResult) -> Vec<RoutineId> {
    let (callees, name) = (&cx.facts.callees, result.name);
    let own = match result.method {
        Some((class, is_class)) => [Some(class), None].map(|class| callees.methods(name, class, is_class)),
        None => [Some(result.analysis.segment(result.ty.segment).file()), None]
            .map(|file| callees.definitions_of(Callee::Function { name, file })),
    };
    own.into_iter().find(|bodies| !bodies.is_empty()).unwrap_or_default().to_vec()
}

/// What the result of these bodies points to. Their whole family agrees on it.
fn of_bodies(cx: Context<'_>, bodies: &[RoutineId], depth: u32) -> Ownership {
    let mut family = bodies.first().map_or(&[][..], |&first| cx.facts.callees.family(first)).iter();
    let of_body = |&id: &RoutineId| {
        let view = View { cx, id, routine: &cx.program.routines[id], qualifiers: &[] };
        view.routine.returned().find_map(|value| pointee_ownership(view, value, depth + 1))
    };
    family.find_map(of_body).unwrap_or(Ownership::UnsafeUnretained)
}

pub(super) fn local_ownership(view: View<'_>, decl: DeclId, depth: u32) -> Ownership {
    let routine = view.routine;
    let own = || {
        Slot::local(routine, decl)
            .and_then(|slot| view.cx.verdict(Storage { slot, elements: true }))
            .map(|verdict| verdict.holding.ownership())
    };
    routine
        .values_of(decl)
        .find_map(|value| pointee_ownership(view, value, depth + 1))
        .or_else(own)
        .unwrap_or(Ownership::UnsafeUnretained)
}

/// The ownership that the object pointers behind `pointer` will have, if that follows from it.
pub(super) fn pointee_ownership(view: View<'_>, pointer: ExprId, depth: u32) -> Option<Ownership> {
    let (routine, tree, pointer) =
        (view.routine, view.routine.tree(), view.routine.tree().without_casts(pointer));
    let pointee = view.routine.types().ty(pointer).pointee()?.element();
    let judged = |storage: Option<Storage>| {
        storage.and_then(|storage| view.cx.verdict(storage)).map(|verdict| verdict.holding.ownership())
    };
    match (&tree[pointer].kind, view.routine.types().variable(pointer)) {
        _ if depth > MAX_ALIASES || !pointee.is_retainable() => None,
        (ExprKind::Unary(UnaryOp::Address, target), _) => match tree[tree.without_parens(*target)].kind {
            ExprKind::Index { base, .. } => pointee_ownership(view, base, depth + 1),
            _ if let Some(own) = routine.local(*target).and_then(|decl| qualified(view, decl)) => Some(own),
            _ => judged(routine.storage(*target)).or(pointee.ownership),
        },
        _ if let Some(call) = view.cx.facts.graphs[view.id].call_at(pointer)
            && pointee.ownership.is_none()
            && routine.slot(pointer).is_none() =>
        {
            Some(of_bodies(view.cx, view.cx.facts.callees.of(view.id, call), depth))
        }
        (ExprKind::Conditional { then, otherwise, .. }, _) => {
            then.iter().chain([otherwise]).find_map(|&arm| pointee_ownership(view, arm, depth + 1))
        }
        (ExprKind::Binary(_, base, _) | ExprKind::Index { base, .. }, _)
            if !matches!(tree[pointer].kind, ExprKind::Index { .. })
                || matches!(view.routine.types().ty(pointer).kind, TyKind::Array(..)) =>
        {
            pointee_ownership(view, *base, depth + 1)
        }
        (_, Some(Variable::Parameter(index)))
            if parameters::strong_outs(view.cx, view.id) & bit(index) != 0 =>
        {
            Some(Ownership::Strong)
        }
        (_, Some(Variable::Parameter(index))) => {
            parameters::inherited_ownership(routine, index).or(pointee.ownership)
        }
        (_, Some(Variable::Local(decl))) if let Some(own) = qualified(view, decl) => Some(own),
        (_, Some(Variable::Local(decl)))
            if pointee.ownership.is_none() && tree[decl].storage == StorageClass::Automatic =>
        {
            Some(local_ownership(view, decl, depth))
        }
        _ => judged(routine.slot(pointer).map(|slot| Storage { slot, elements: true })).or(pointee.ownership),
    }
}

/// The ownership that the place wants to which a converted pointer goes in the end.
pub(super) fn destination_ownership(view: View<'_>, conversion: &Conversion) -> Option<Ownership> {
    match conversion.site {
        ConversionSite::Cast(cast) => {
            destination_ownership(view, view.routine.types().conversion_of(view.routine.with_parens(cast))?)
        }
        ConversionSite::Initializer(decl)
            if view.routine.tree()[decl].storage == StorageClass::Automatic
                && view.routine.tree()[decl].role == DeclRole::Local =>
        {
            conversion
                .to
                .pointee()
                .filter(|to| to.element().is_retainable())?
                .ownership
                .or_else(|| Some(local_ownership(view, decl, 0)))
        }
        ConversionSite::Assignment(assignment)
            if let ExprKind::Assign { target, .. } = view.routine.tree()[assignment].kind =>
        {
            pointee_ownership(view, target, 0)
        }
        _ => conversion.to.pointee()?.element().ownership,
    }
}

fn qualified(view: View<'_>, decl: DeclId) -> Option<Ownership> {
    if let Qualifier::Ownership(ownership) = view.qualifiers.iter().find(|(known, _)| *known == decl)?.1 {
        Some(ownership)
    } else {
        None
    }
}
