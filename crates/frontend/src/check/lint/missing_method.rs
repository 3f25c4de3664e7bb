//! Methods that are promised and not defined.

use crate::check::arc::unknown_selector;
use crate::check::{Cx, Rule, RuleKind};
use crate::diagnostics::Diagnostic;
use crate::sema::{MethodSource, Owner, Ref};
use crate::syntax::{ContainerId, ContainerKind, MethodId, NameUse};
use crate::{Mode, Symbol, sym};

pub(super) const MISSING_METHOD: Rule = Rule {
    code: "missing-method",
    kind: RuleKind::Warning,
    summary: "An `@implementation` lacks a method that its interface or a protocol requires.",
    explanation: "Sending the message raises an exception, unless a category or forwarding supplies the \
        method. Without ARC, a message that no visible method matches gets this warning too.",
    wrong: "\
@interface Door : NSObject
- (void)knock;
@end
@implementation Door
@end",
    right: "\
@interface Door : NSObject
- (void)knock;
@end
@implementation Door
- (void)knock {}
@end",
};

pub(super) fn messages(cx: &Cx<'_>) {
    if cx.env.mode() == Mode::Mrc && cx.env.is_complete() {
        for finding in cx.messages().filter_map(|message| unknown_selector::find(cx, &message)) {
            cx.report(Diagnostic {
                code: MISSING_METHOD.code,
                severity: MISSING_METHOD.severity(),
                ..finding
            });
        }
    }
}

pub(super) fn definitions(cx: &Cx<'_>) {
    for (_, container) in
        cx.containers().filter(|(_, container)| container.kind == ContainerKind::Implementation)
    {
        let class = cx.env.class(container.name.symbol);
        let forwards =
            container.methods.iter().any(|&id| cx.tree[id].selector.as_str().starts_with("forward"));
        if forwards || class.lineage.iter().any(|class| class.as_str() == "NSProxy") {
            continue;
        }
        let own = class
            .containers
            .iter()
            .copied()
            .filter(|&at| matches!(cx.env[at].kind, ContainerKind::Interface | ContainerKind::Extension));
        let own: Vec<Ref<ContainerId>> = own.collect();
        // A superclass of a missing header may define what a protocol requires.
        let knows_ancestors = cx.env.is_complete()
            || class.lineage.iter().skip(1).all(|&each| {
                each == sym::NS_OBJECT
                    || cx.env.class(each).interface.is_some_and(|at| !cx.env.is_system(at.segment))
            });
        let adopted = own
            .iter()
            .flat_map(|&at| &cx.env[at].protocols)
            .map(|name| name.symbol)
            .filter(|_| knows_ancestors);
        let protocols =
            cx.env.with_inherited(adopted.collect()).into_iter().filter_map(|name| cx.env.protocol(name));
        for at in own.iter().copied().chain(protocols) {
            for method in cx.env[at]
                .methods
                .iter()
                .map(|&id| at.with(id))
                .filter(|&method| is_missing(cx, class.name, method))
            {
                let (declared, resolved) = (&cx.env[method], cx.env.method(MethodSource::Declared(method)));
                let text = format!(
                    "`{}` does not define `{}{}`",
                    class.name,
                    if declared.is_class { '+' } else { '-' },
                    declared.selector
                );
                cx.report(
                    MISSING_METHOD
                        .at(container.name.range(), text)
                        .label(cx.method_place(&resolved), "it is promised here"),
                );
            }
        }
    }
}

fn is_missing(cx: &Cx<'_>, class: Symbol, method: Ref<MethodId>) -> bool {
    let declared = &cx.env[method];
    let inherited = cx
        .env
        .class(class)
        .superclass()
        .and_then(|parent| cx.env.class_method(parent, declared.selector, declared.is_class));
    let is_supplied = |source: MethodSource| match source {
        MethodSource::Declared(other) => {
            let kind = cx.env[other.with(cx.env[other].container)].kind;
            kind.is_implementation() || kind == ContainerKind::Category
        }
        MethodSource::Getter(_) | MethodSource::Setter(_) => true,
    };
    let mut others = cx.env.methods_named(declared.selector, declared.is_class);
    let is_unknown_macro =
        !cx.env.is_complete() && cx.tree.undeclared.iter().any(|(_, used)| *used == NameUse::Macro);
    !declared.optional
        && !declared.attributes.has(sym::UNAVAILABLE)
        && inherited.is_none()
        && !is_unknown_macro
        && !others.any(|other| {
            (other.owner == Owner::Class(class) || matches!(other.owner, Owner::Protocol(_)))
                && is_supplied(other.source)
        })
}
