//! What each pointer to an object pointer points to, and which weak variables are dereferenced.

use objc_arc_frontend::Symbol;
use objc_arc_frontend::arc::{self, Indirection, Ownership};
use objc_arc_frontend::diagnostics::Diagnostic;
use objc_arc_frontend::sema::{Conversion, ConversionSite, Resolution, Ty, TyKind, Variable};
use objc_arc_frontend::syntax::{DeclId, DeclRole, ExprId, ExprKind, Storage as StorageClass, UnaryOp};

use super::bodies::Decider;
use super::pointees::{destination_ownership, local_ownership, pointee_ownership};
use super::table::Holding;
use super::{lifetimes, parameters};
use crate::codes;
use crate::read::{Slot, Storage, is_pool};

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
        let ownership = local_ownership(decider.view(), decl, 0);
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
            destination_ownership(decider.view(), conversion)
                .or_else(|| pointee_ownership(decider.view(), conversion.value, 0))
                .unwrap_or(Ownership::UnsafeUnretained)
        };
        match conversion.site {
            ConversionSite::Cast(cast) if let ExprKind::Cast { ty, .. } = tree[cast].kind => {
                if arc::indirection(tree, decider.types, conversion) == Some(Indirection::Unrelated) {
                    decider.body.untyped_detours.push((cast, conversion.value));
                }
                let outer = decider.types.conversion_of(routine.with_parens(cast)).map(|outer| outer.site);
                let is_writeback = matches!(outer, Some(ConversionSite::Argument { .. }))
                    && matches!(tree[tree.without_casts(cast)].kind, ExprKind::Unary(UnaryOp::Address, _));
                let ownership =
                    if is_writeback { pointee_ownership(decider.view(), conversion.value, 0) } else { None };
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
            ConversionSite::Argument { call, index } => recast_argument(decider, conversion, call, index),
            _ => {}
        }
    }
}

fn ownership_of(keyword: Symbol) -> Option<Ownership> {
    [Ownership::Strong, Ownership::UnsafeUnretained, Ownership::Autoreleasing]
        .into_iter()
        .find(|each| each.keyword() == keyword)
}

/// What the object pointers behind a parameter will be, unless they are constant and so may be any.
fn wanted_ownership(decider: &Decider<'_>, to: &Ty, call: ExprId, index: u32) -> Option<Ownership> {
    let bodies =
        decider.graph.call_at(call).map_or(&[][..], |call| decider.cx.facts.callees.of(decider.id, call));
    match bodies.first().and_then(|&body| parameters::pointee_qualifier(decider.cx, body, index)) {
        Some(keyword) => ownership_of(keyword),
        None => to.ownership.filter(|_| !to.is_const()),
    }
}

/// Memory that holds no counts is the same under either name for it, and so is an array that a call only reads.
fn recast_argument(decider: &mut Decider<'_>, conversion: &Conversion, call: ExprId, index: u32) {
    use Ownership::{Autoreleasing, Strong, UnsafeUnretained};
    let (routine, tree, value) = (decider.routine, decider.tree, conversion.value);
    let Some(to) = conversion.to.pointee().filter(|to| to.is_retainable() && !is_pool(to)) else { return };
    let is_address = matches!(tree[tree.without_casts(value)].kind, ExprKind::Unary(UnaryOp::Address, target)
        if !matches!(tree[tree.without_parens(target)].kind, ExprKind::Index { .. }));
    if is_address || matches!(tree[tree.without_parens(value)].kind, ExprKind::Cast { .. }) {
        return;
    }
    let is_input = || {
        let is_foreign = decider
            .graph
            .call_at(call)
            .is_some_and(|call| decider.cx.facts.callees.of(decider.id, call).is_empty());
        let is_filled = |decl: DeclId| {
            matches!(decider.types.decl_type(decl).kind, TyKind::Array(..))
                && (tree[decl].init.is_some_and(|init| {
                    routine
                        .any_expr(init, |each| decider.types.ty(each).is_retainable() && !tree.is_null(each))
                }) || routine.uses(Variable::Local(decl)).iter().any(|&name| {
                    routine.user(name).is_some_and(|element| {
                        routine.assigned_value(element).is_some_and(|new| !tree.is_null(new))
                    })
                }))
        };
        is_foreign
            && routine.callee_name(call).is_some_and(|name| !name.to_lowercase().contains("get"))
            && routine.local(value).is_some_and(is_filled)
    };
    let wanted = wanted_ownership(decider, to, call, index);
    let own = match decider.types.variable(tree.without_parens(value)) {
        Some(Variable::Parameter(index))
            if let Some(keyword) = parameters::pointee_qualifier(decider.cx, decider.id, index) =>
        {
            ownership_of(keyword)
        }
        _ => pointee_ownership(decider.view(), value, 0),
    };
    let is_same_memory = match (own, wanted) {
        (Some(UnsafeUnretained), Some(Autoreleasing)) | (Some(Autoreleasing), Some(UnsafeUnretained)) => true,
        (Some(Strong), Some(Autoreleasing | UnsafeUnretained)) => is_input(),
        _ => false,
    };
    decider.body.recasts.extend(wanted.filter(|_| is_same_memory).map(|wanted| (value, wanted)));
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
