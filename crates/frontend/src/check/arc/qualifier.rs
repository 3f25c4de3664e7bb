//! Ownership qualifiers that are written where they mean nothing.

use crate::check::context::Place;
use crate::check::{Cx, Rule, RuleKind};
use crate::diagnostics::{Fix, Placement};
use crate::sema::TyKind;
use crate::syntax::{ExprKind, TypeId, TypeKind, WrittenOwnership};

pub(super) const OWNERSHIP_QUALIFIER: Rule = Rule {
    code: "ownership-qualifier",
    kind: RuleKind::Arc,
    summary: "A type has two ownership qualifiers, or a cast's result has one.",
    explanation: "Storage has exactly one kind of ownership, and a value has none. A qualifier may \
        override that of a typedef.",
    wrong: "__strong __weak id owner;",
    right: "__weak id owner;",
};

fn removal(written: &WrittenOwnership) -> Fix<Place> {
    Fix::new(format!("remove `{}`", written.ownership.keyword())).edit(Placement::Instead, written.range, "")
}

/// The qualifiers that apply to `ty` itself. Those before a class's name or a block's result belong
/// to the `*` or `^` that follows.
fn applied<'a>(cx: &Cx<'a>, ty: TypeId) -> Vec<&'a WrittenOwnership> {
    let tree = cx.tree;
    let inner = match tree[ty].kind {
        TypeKind::Pointer(to) if matches!(tree[to].kind, TypeKind::Named { name, .. } if cx.env.class(name).interface.is_some()) => {
            Some(to)
        }
        TypeKind::Block(function) => tree
            .derived_from(function)
            .filter(|&result| matches!(tree[result].kind, TypeKind::Void | TypeKind::Arithmetic(_))),
        _ => None,
    };
    inner.into_iter().chain([ty]).flat_map(|level| &tree[level].ownership).collect()
}

pub(super) fn declarations(cx: &Cx<'_>) {
    for ty in cx.tree.type_ids().filter(|&ty| !cx.tree[ty].ownership.is_empty()) {
        let mut written = applied(cx, ty);
        if let TypeKind::Wrapped(inner) = cx.tree[ty].kind {
            written.splice(0..0, &cx.tree[inner].ownership);
        }
        if let [first, second, ..] = written[..]
            && !matches!(cx.written_type(ty).kind, TyKind::Pointer(_))
        {
            let text = format!("this type is already `{}`", first.ownership.keyword());
            cx.report(OWNERSHIP_QUALIFIER.at(second.range, text).fix(removal(second)));
        }
    }
}

pub(super) fn casts(cx: &Cx<'_>) {
    for (expr, kind) in cx.exprs() {
        if let ExprKind::Cast { ty, operand, bridge: None } = *kind
            && !matches!(cx.types.ty(expr).kind, TyKind::Pointer(_))
            && cx.types.ty(expr).is_retainable()
            && cx.types.ty(operand).is_retainable()
            && let Some(written) = applied(cx, ty).first()
        {
            let finding =
                OWNERSHIP_QUALIFIER.at(written.range, "ownership has no effect on the result of a cast");
            cx.report(finding.fix(removal(written).safe()));
        }
    }
}
