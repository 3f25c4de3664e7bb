//! What each pointer to an object pointer points to, and which weak variables are dereferenced.

use objc_arc_frontend::arc::{self, Indirection, Ownership};
use objc_arc_frontend::diagnostics::Diagnostic;
use objc_arc_frontend::sema::{ConversionSite, Resolution, Variable};
use objc_arc_frontend::syntax::{DeclRole, ExprId, ExprKind, Storage as StorageClass, UnaryOp};

use super::bodies::Decider;
use super::lifetimes;
use super::pointees::{destination_ownership, local_ownership, pointee_ownership};
use super::table::{Holding, Treatment};
use crate::codes;
use crate::read::{Slot, Storage};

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
                    let ownership = ownership.unwrap_or_else(|| to(decider));
                    decider.body.pointees.push((ty, tree[cast].range.first(), ownership));
                    if ownership != Ownership::Strong {
                        refuse_lost_count(decider, cast);
                    }
                }
            }
            _ if arc::indirection(tree, decider.types, conversion) == Some(Indirection::FromVoid) => {
                decider.body.pointer_casts.push((conversion.value, to(decider)))
            }
            _ => {}
        }
    }
}

/// `[*(id *)address release]` cannot become an assignment through a pointer that ARC does not manage.
fn refuse_lost_count(decider: &mut Decider<'_>, cast: ExprId) {
    let routine = decider.routine;
    let operation = routine.user(cast).and_then(|place| routine.operations.id_at(routine.user(place)?));
    if operation
        .is_some_and(|id| matches!(decider.body.treatments[id], Treatment::Cleared(_) | Treatment::Assigned))
    {
        let message =
            "this releases through a cast pointer, and nothing shows whether ARC manages what that points to";
        decider.block(
            codes::AMBIGUOUS_OWNERSHIP,
            cast,
            message,
            "declare the pointer as one to an object pointer",
        );
    }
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
