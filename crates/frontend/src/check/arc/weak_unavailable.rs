//! Weak references to classes that refuse them.

use crate::arc::Ownership;
use crate::check::context::Place;
use crate::check::{Cx, Rule, RuleKind};
use crate::sema::{ConversionSite, Ty};
use crate::syntax::{ContainerKind, DeclId, DeclRole};

pub(super) const WEAK_UNAVAILABLE: Rule = Rule {
    code: "weak-unavailable",
    kind: RuleKind::Arc,
    summary: "A weak reference is made to a class, or for a system, that does not support them.",
    explanation: "A class marked `objc_arc_weak_reference_unavailable`, and each of its subclasses, counts \
        its references itself, so the runtime cannot clear a weak one. Nor can that of a system before \
        macOS 10.7 or iOS 5. Use `__unsafe_unretained`, and clear the reference by hand.",
    wrong: "\
__attribute__((objc_arc_weak_reference_unavailable))
@interface Port : NSObject
@end
__weak Port *last;",
    right: "\
__attribute__((objc_arc_weak_reference_unavailable))
@interface Port : NSObject
@end
__unsafe_unretained Port *last;",
};

fn check(cx: &Cx<'_>, ty: &Ty, at: impl Into<Place>) {
    if !cx.env.target().supports_weak() {
        cx.report(WEAK_UNAVAILABLE.at(at, "the deployment target does not support weak references"));
    } else if let Some(class) = ty.class().filter(|_| cx.env.is_weak_unavailable(ty)) {
        cx.report(WEAK_UNAVAILABLE.at(at, format!("`{class}` does not support weak references")));
    }
}

pub(super) fn declarations(cx: &Cx<'_>) {
    // A header may declare weak members for the files that are built for a later system.
    let is_member = |id: DeclId| matches!(cx.tree[id].role, DeclRole::Ivar(_) | DeclRole::Property);
    let implements = cx.containers().any(|(_, container)| container.kind == ContainerKind::Implementation);
    for id in cx.notable_decls().filter(|&id| cx.env.target().supports_weak() || implements || !is_member(id))
    {
        let ty = cx.decl_type(id);
        let levels = std::iter::successors(Some(&ty), |ty| ty.pointee());
        levels
            .filter(|level| level.ownership == Some(Ownership::Weak))
            .for_each(|weak| check(cx, weak, cx.tree[id].focus()));
    }
    for (_, container) in cx.containers().filter(|(_, each)| each.kind == ContainerKind::Implementation) {
        for property in cx.env.syntheses(container.name.symbol).iter().map(|synthesis| &synthesis.property) {
            if let (Some(Ownership::Weak), Some(&declaration)) =
                (property.ownership, property.declarations.last())
                && property.ty.ownership.is_none()
            {
                check(cx, &property.ty, cx.property_place(declaration));
            }
        }
    }
}

pub(super) fn conversions(cx: &Cx<'_>) {
    for conversion in cx.conversions() {
        let is_store = matches!(
            conversion.site,
            ConversionSite::Assignment(_) | ConversionSite::Initializer(_) | ConversionSite::Cast(_)
        );
        if is_store
            && cx.env.target().supports_weak()
            && conversion.to.ownership == Some(Ownership::Weak)
            && !cx.env.is_weak_unavailable(&conversion.to)
        {
            check(cx, cx.types.ty(conversion.value), cx.tree[conversion.value].range);
        }
    }
}
