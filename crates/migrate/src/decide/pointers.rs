//! What each pointer to an object pointer points to, and which weak variables are dereferenced.

use objc_arc_frontend::arc::{self, Indirection, Ownership};
use objc_arc_frontend::diagnostics::Diagnostic;
use objc_arc_frontend::sema::{Conversion, ConversionSite, Resolution, TyKind, Variable};
use objc_arc_frontend::syntax::{DeclId, DeclRole, ExprId, ExprKind, Storage as StorageClass, UnaryOp};

use super::bodies::Decider;
use super::table::{Holding, Qualifier};
use super::{lifetimes, parameters};
use crate::codes;
use crate::facts::bit;
use crate::read::{Slot, Storage};

/// Pointers that are set to each other in a circle must not be followed for ever.
const MAX_ALIASES: u32 = 8;

pub(super) fn decide(decider: &mut Decider<'_>) {
    let (routine, tree) = (decider.routine, decider.tree);
    find_forbidden_uses(decider);
    for decl in tree
        .decl_ids()
        .filter(|&decl| tree[decl].role == DeclRole::Local && tree[decl].storage == StorageClass::Automatic)
    {
        if arc::unqualified_pointee(decider.types.decl_type(decl)).is_none() {
            continue;
        }
        let ownership = local_ownership(decider, decl, 0);
        let is_counted = Slot::local(routine, decl)
            .and_then(|slot| decider.cx.verdict(Storage { slot, elements: true }))
            .is_some_and(|verdict| verdict.holding == Holding::Kept);
        if is_counted && ownership != Ownership::UnsafeUnretained {
            let message = "objects are retained or released through this pointer, which points to a variable that ARC manages";
            decider.body.diagnostics.push(Diagnostic::error(
                codes::AMBIGUOUS_OWNERSHIP,
                routine.tokens().span(tree[decl].focus()),
                message,
            ));
        }
        decider.body.pointees.push((tree[decl].ty, tree[decl].declarator, ownership));
    }
    for conversion in decider.types.conversions() {
        let to = |decider: &Decider<'_>| {
            destination_ownership(decider, conversion)
                .or_else(|| pointee_ownership(decider, conversion.value, 0))
                .unwrap_or(Ownership::UnsafeUnretained)
        };
        match conversion.site {
            ConversionSite::Cast(cast) if let ExprKind::Cast { ty, .. } = tree[cast].kind => {
                let outer = decider.types.conversion_of(routine.with_parens(cast)).map(|outer| outer.site);
                let is_writeback = matches!(outer, Some(ConversionSite::Argument { .. }))
                    && matches!(tree[tree.without_casts(cast)].kind, ExprKind::Unary(UnaryOp::Address, _));
                let ownership =
                    if is_writeback { pointee_ownership(decider, conversion.value, 0) } else { None };
                if arc::unqualified_pointee(&conversion.to).is_some() {
                    decider.body.pointees.push((
                        ty,
                        tree[cast].range.first(),
                        ownership.unwrap_or_else(|| to(decider)),
                    ));
                }
            }
            _ if arc::indirection(tree, decider.types, conversion) == Some(Indirection::FromVoid) => {
                decider.body.pointer_casts.push((conversion.value, to(decider)))
            }
            _ => {}
        }
    }
}

fn local_ownership(decider: &Decider<'_>, decl: DeclId, depth: u32) -> Ownership {
    let routine = decider.routine;
    let own = || {
        Slot::local(routine, decl)
            .and_then(|slot| decider.cx.verdict(Storage { slot, elements: true }))
            .map(|verdict| verdict.holding.ownership())
    };
    routine
        .values_of(decl)
        .find_map(|value| pointee_ownership(decider, value, depth + 1))
        .or_else(own)
        .unwrap_or(Ownership::UnsafeUnretained)
}

/// The ownership that the object pointers behind `pointer` will have, if that follows from it.
fn pointee_ownership(decider: &Decider<'_>, pointer: ExprId, depth: u32) -> Option<Ownership> {
    let (routine, tree, pointer) = (decider.routine, decider.tree, decider.tree.without_casts(pointer));
    let pointee = decider.types.ty(pointer).pointee()?.element();
    let judged = |storage: Option<Storage>| {
        storage.and_then(|storage| decider.cx.verdict(storage)).map(|verdict| verdict.holding.ownership())
    };
    match (&tree[pointer].kind, decider.types.variable(pointer)) {
        _ if depth > MAX_ALIASES || !pointee.is_retainable() => None,
        (ExprKind::Unary(UnaryOp::Address, target), _) => match tree[tree.without_parens(*target)].kind {
            ExprKind::Index { base, .. } => pointee_ownership(decider, base, depth + 1),
            _ if let Some(own) = routine.local(*target).and_then(|decl| qualified(decider, decl)) => {
                Some(own)
            }
            _ => judged(routine.storage(*target)).or(pointee.ownership),
        },
        (ExprKind::Conditional { then, otherwise, .. }, _) => {
            then.iter().chain([otherwise]).find_map(|&arm| pointee_ownership(decider, arm, depth + 1))
        }
        (ExprKind::Binary(_, base, _) | ExprKind::Index { base, .. }, _)
            if !matches!(tree[pointer].kind, ExprKind::Index { .. })
                || matches!(decider.types.ty(pointer).kind, TyKind::Array(..)) =>
        {
            pointee_ownership(decider, *base, depth + 1)
        }
        (_, Some(Variable::Parameter(index)))
            if parameters::strong_outs(decider.cx, decider.id) & bit(index) != 0 =>
        {
            Some(Ownership::Strong)
        }
        (_, Some(Variable::Parameter(index))) => {
            parameters::inherited_ownership(routine, index).or(pointee.ownership)
        }
        (_, Some(Variable::Local(decl))) if let Some(own) = qualified(decider, decl) => Some(own),
        (_, Some(Variable::Local(decl)))
            if pointee.ownership.is_none() && tree[decl].storage == StorageClass::Automatic =>
        {
            Some(local_ownership(decider, decl, depth))
        }
        _ => judged(routine.slot(pointer).map(|slot| Storage { slot, elements: true })).or(pointee.ownership),
    }
}

/// The ownership that the place wants to which a converted pointer goes in the end.
pub(super) fn destination_ownership(decider: &Decider<'_>, conversion: &Conversion) -> Option<Ownership> {
    match conversion.site {
        ConversionSite::Cast(cast) => {
            destination_ownership(decider, decider.types.conversion_of(decider.routine.with_parens(cast))?)
        }
        ConversionSite::Initializer(decl)
            if decider.tree[decl].storage == StorageClass::Automatic
                && decider.tree[decl].role == DeclRole::Local =>
        {
            conversion
                .to
                .pointee()
                .filter(|to| to.element().is_retainable())?
                .ownership
                .or_else(|| Some(local_ownership(decider, decl, 0)))
        }
        ConversionSite::Assignment(assignment)
            if let ExprKind::Assign { target, .. } = decider.tree[assignment].kind =>
        {
            pointee_ownership(decider, target, 0)
        }
        _ => conversion.to.pointee()?.element().ownership,
    }
}

fn qualified(decider: &Decider<'_>, decl: DeclId) -> Option<Ownership> {
    if let Qualifier::Ownership(ownership) = decider.body.qualifier(decl)? { Some(ownership) } else { None }
}

/// ARC forbids `->` right on a weak variable, and an assignment to the variable of a fast enumeration.
fn find_forbidden_uses(decider: &mut Decider<'_>) {
    let (routine, tree) = (decider.routine, decider.tree);
    for expr in tree.expr_ids() {
        if let ExprKind::Member { base, arrow: true, .. } = tree[expr].kind
            && let name = tree.without_parens(base)
            && matches!(decider.types.resolution(name), Resolution::Global(_) | Resolution::Variable(_))
            && routine.named_storage(name).and_then(|storage| decider.cx.holding(storage))
                == Some(Holding::Weak)
        {
            decider.body.strengthened.push(name);
        }
    }
    for decl in tree.decl_ids().filter(|&decl| decider.types.decl_type(decl).is_const()).collect::<Vec<_>>() {
        if !routine.uses(Variable::Local(decl)).iter().all(|&name| routine.is_only_read(name)) {
            lifetimes::make_strong(decider, decl);
        }
    }
}
