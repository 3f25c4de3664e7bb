//! Arguments that point to object pointers of another ownership than their parameter does.

use objc_arc_frontend::arc::Ownership;
use objc_arc_frontend::sema::{Conversion, ConversionSite, Ty, TyKind, Variable};
use objc_arc_frontend::syntax::{DeclId, ExprId, ExprKind, UnaryOp};
use objc_arc_frontend::{Symbol, sym};

use super::bodies::Decider;
use super::parameters;
use super::pointees::pointee_ownership;
use crate::read::is_pool;

pub(super) fn decide(decider: &mut Decider<'_>) {
    for conversion in decider.types.conversions() {
        if let ConversionSite::Argument { call, index } = conversion.site {
            recast_argument(decider, conversion, call, index);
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
    if is_address && decider.body.writebacks.iter().any(|each| each.call == call)
        || matches!(tree[tree.without_parens(value)].kind, ExprKind::Cast { .. })
    {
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
            // What is constant is only read, here and by all that get it.
            if keyword == sym::CONST {
                return decider.body.recasts.extend(wanted.map(|wanted| (value, wanted)));
            }
            ownership_of(keyword)
        }
        _ => pointee_ownership(decider.view(), value, 0),
    };
    let is_same_memory = match (own, wanted) {
        (Some(UnsafeUnretained), Some(Autoreleasing)) | (Some(Autoreleasing), Some(UnsafeUnretained)) => true,
        (Some(Strong), Some(Autoreleasing | UnsafeUnretained)) => !is_address && is_input(),
        _ => false,
    };
    decider.body.recasts.extend(wanted.filter(|_| is_same_memory).map(|wanted| (value, wanted)));
}
