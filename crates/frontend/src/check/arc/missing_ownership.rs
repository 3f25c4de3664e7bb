//! Pointers to object pointers that do not say what the storage owns.

use crate::arc::{needs_written_ownership, unqualified_pointee};
use crate::check::{Cx, Rule, RuleKind};
use crate::diagnostics::{Fix, Placement};
use crate::sema::{Ty, TyKind};
use crate::syntax::{DeclRole, ExprKind, TokenRange, TypeId, TypeKind};

pub(super) const MISSING_OWNERSHIP: Rule = Rule {
    code: "missing-ownership",
    kind: RuleKind::Arc,
    summary: "A pointer to an object pointer has no ownership qualifier.",
    explanation: "ARC infers one only for a parameter with one level of indirection (`__autoreleasing`) \
        and for `const` or `Class` storage (`__unsafe_unretained`). Anywhere else, say whether a store \
        through the pointer retains. Memory for `__strong` elements must start zeroed, and each element \
        must be set to `nil` before the memory is freed.",
    wrong: "id *slots;",
    right: "__strong id *slots;",
};

pub(super) fn declarations(cx: &Cx<'_>) {
    for id in cx.notable_decls() {
        let (decl, ty) = (&cx.tree[id], cx.decl_type(id));
        check(cx, &ty, decl.ty, decl.focus());
        if decl.role != DeclRole::Parameter && cx.tree.cxx().is_reference(decl.ty) {
            reference(cx, decl.ty, decl.focus());
        }
        if decl.role == DeclRole::Parameter
            && let TypeKind::Array { .. } = cx.tree[decl.ty].kind
            && let Some(element) = cx.written_type(decl.ty).pointee().map(Ty::element)
            && element.is_retainable()
            && element.ownership.is_none()
            && !element.is_const()
            && !element.is_guessed()
        {
            report(cx, element, decl.ty, decl.focus());
        }
    }
    for id in cx.tree.method_ids() {
        if let Some(result) = cx.tree[id].result.filter(|&result| cx.simple_type(result).is_none()) {
            check(cx, &cx.written_type(result), result, TokenRange::at(cx.tree[id].keyword));
        }
    }
}

pub(super) fn expressions(cx: &Cx<'_>) {
    for (expr, kind) in cx.exprs() {
        if let ExprKind::Cast { ty, .. } | ExprKind::VaArg { ty, .. } | ExprKind::CompoundLiteral { ty, .. } =
            *kind
        {
            check(cx, cx.types.ty(expr), ty, TokenRange::at(cx.tree[ty].token));
        }
    }
}

fn check(cx: &Cx<'_>, mut ty: &Ty, written: TypeId, at: TokenRange) {
    // A typedef is reported where it is defined, and a function's parameters on their own.
    while let Some(signature) = ty.signature().filter(|_| ty.alias.is_none()) {
        ty = &signature.result;
    }
    let is_spelled = std::iter::successors(Some(ty), |ty| ty.pointee()).all(|level| {
        level.alias.is_none() || !matches!(level.element().kind, TyKind::Pointer(_)) || level.is_retainable()
    });
    let is_typeof = std::iter::successors(Some(written), |&ty| cx.tree.derived_from(ty))
        .any(|ty| matches!(cx.tree[ty].kind, TypeKind::Of(_) | TypeKind::Inferred));
    // An undeclared name is only guessed to be a class, and may be a struct.
    if let Some(pointee) =
        unqualified_pointee(ty).filter(|pointee| is_spelled && !is_typeof && is_surely_object(pointee))
    {
        report(cx, pointee, written, at);
    }
}

fn reference(cx: &Cx<'_>, written: TypeId, at: TokenRange) {
    let ty = cx.written_type(written);
    if needs_written_ownership(&ty) && is_surely_object(&ty) {
        report(cx, &ty, written, at);
    }
}

fn is_surely_object(ty: &Ty) -> bool {
    !ty.is_guessed()
        || ty
            .class()
            .is_some_and(|class| ["NS", "UI"].iter().any(|prefix| class.as_str().starts_with(prefix)))
}

fn report(cx: &Cx<'_>, pointee: &Ty, written: TypeId, at: TokenRange) {
    let mut finding =
        MISSING_OWNERSHIP.at(at, format!("this points to `{pointee}` without saying who owns the object"));
    let base = std::iter::successors(Some(written), |&ty| cx.tree.derived_from(ty)).last();
    if let Some(base) =
        base.filter(|&base| matches!(cx.tree[base].kind, TypeKind::Named { .. }) && !pointee.is_block())
    {
        for (qualifier, effect) in [("__unsafe_unretained", "does not retain"), ("__strong", "retains")] {
            let fix = Fix::new(format!("use `{qualifier}`, so that a store {effect}"));
            finding.fixes.push(fix.edit(
                Placement::Before,
                TokenRange::at(cx.tree[base].token),
                format!("{qualifier} "),
            ));
        }
    }
    cx.report(finding);
}
