//! Weak references in a file that is compiled without ARC.

use crate::Mode;
use crate::arc::Ownership;
use crate::check::context::Place;
use crate::check::{Cx, Rule, RuleKind};
use crate::sema::{Lookup, MethodSource, Resolution, Send, Ty};
use crate::syntax::{ContainerKind, DeclRole};

pub(super) const WEAK_IN_MRC: Rule = Rule {
    code: "weak-in-mrc",
    kind: RuleKind::Language,
    summary: "A file that is compiled without ARC creates or uses `__weak` storage.",
    explanation: "Such a file may see a weak ivar or property in a header, and may call the property's \
        accessors. It cannot use the ivar, implement its class, synthesize the property or declare a weak \
        variable. Convert the file to ARC.",
    wrong: "\
// flags: -fno-objc-arc
__weak id owner;",
    right: "\
// flags: -fobjc-arc
__weak id owner;",
};

fn is_weak(ty: &Ty) -> bool {
    std::iter::successors(Some(ty), |ty| ty.pointee()).any(|level| level.ownership == Some(Ownership::Weak))
}

fn report(cx: &Cx<'_>, at: impl Into<Place>, action: &str) {
    if !cx.env.target().weak_in_mrc {
        cx.report(WEAK_IN_MRC.at(at, format!("a file without ARC cannot {action}")));
    }
}

pub(super) fn declarations(cx: &Cx<'_>) {
    if cx.env.mode() == Mode::Arc {
        return;
    }
    for id in
        cx.notable_decls().filter(|&id| !matches!(cx.tree[id].role, DeclRole::Ivar(_) | DeclRole::Property))
    {
        if is_weak(&cx.decl_type(id)) {
            report(cx, cx.tree[id].focus(), "declare `__weak` storage");
        }
    }
    for (_, container) in cx.containers().filter(|(_, each)| each.kind == ContainerKind::Implementation) {
        let class = container.name.symbol;
        for &part in &cx.env.class(class).containers {
            let ivars =
                cx.env[part].ivars.iter().flat_map(|declaration| &declaration.decls).map(|&id| part.with(id));
            for ivar in ivars.filter(|&ivar| cx.env.decl_type(ivar).ownership == Some(Ownership::Weak)) {
                report(cx, cx.decl_place(ivar), &format!("implement `{class}`, which has this weak ivar"));
            }
        }
        for property in cx.env.syntheses(class).iter().map(|synthesis| &synthesis.property) {
            if property.ownership == Some(Ownership::Weak) {
                let listed =
                    container.property_impls.iter().find(|each| each.property.symbol == property.name);
                let at = listed.map_or(container.name, |each| each.property).range();
                report(cx, at, &format!("synthesize the weak property `{}`", property.name));
            }
        }
    }
}

pub(super) fn uses(cx: &Cx<'_>) {
    for (expr, _) in cx.exprs().filter(|_| cx.env.mode() == Mode::Mrc) {
        if let Resolution::Ivar(ivar) = cx.types.resolution(expr)
            && ivar.declaration.is_some()
            && is_weak(&ivar.ty)
        {
            report(cx, cx.tree[expr].range, &format!("use the weak ivar `{}`", ivar.name));
        }
        // The `weak` attribute does no harm, but the qualifier withdraws the accessors.
        if let Some(Send { method: Some(method), lookup: Lookup::Declared, .. }) = cx.sent(expr)
            && let MethodSource::Getter(property) | MethodSource::Setter(property) = method.source
            && is_weak(&cx.env.decl_type(property.with(cx.env[property].decl)))
        {
            report(cx, cx.tree[expr].range, "use a property whose type is `__weak`");
        }
    }
}
