//! What belonging to a method family demands of a declaration.

use crate::arc::Family;
use crate::check::{Cx, Rule, RuleKind};
use crate::sema::{Method, MethodSource, Owner};
use crate::syntax::{MethodDecl, TypeKind};
use crate::{Symbol, sym};

pub(super) const METHOD_FAMILY: Rule = Rule {
    code: "method-family",
    kind: RuleKind::Arc,
    summary: "A method's signature does not suit its family.",
    explanation: "An `init` method returns `id`, `instancetype`, or a superclass or subclass of its own \
        class, and a definition is in the same family as its declaration. Rename a method that is no \
        initializer, or mark it `__attribute__((objc_method_family(none)))`.",
    wrong: "\
@interface Form : NSObject
- (NSString *)initText;
@end",
    right: "\
@interface Form : NSObject
- (NSString *)initialText;
@end",
};

pub(super) fn check(cx: &Cx<'_>) {
    for (at, container) in cx.containers() {
        for &id in &container.properties {
            let property = &cx.tree[id];
            let named = property.modifier(sym::GETTER).and_then(|modifier| modifier.selector);
            let getter = named.or(cx.tree[property.decl].name.map(|name| name.symbol));
            if getter.is_none_or(|getter| cx.env.may_be_initializer(getter)) {
                suits_family(cx, &cx.env.method(MethodSource::Getter(at.with(id))), false);
            }
        }
    }
    let returns_id = |method: &MethodDecl| {
        method.result.is_none_or(|ty| {
            matches!(cx.tree[ty].kind, TypeKind::Named { name: sym::ID | sym::INSTANCETYPE, .. })
        })
    };
    let could_be_wrong = |method: &MethodDecl| {
        cx.is_definition(method)
            || method.attributes.has(sym::METHOD_FAMILY)
            || cx.env.may_be_initializer(method.selector) && !returns_id(method)
    };
    for (id, method) in cx.methods(could_be_wrong) {
        let (at, result) = (cx.method_place(&method), &method.signature.result);
        if let Some(attribute) = cx.env[id].attributes.get(sym::METHOD_FAMILY)
            && attribute.argument.is_none_or(|argument| argument == sym::R_PAREN)
        {
            cx.report(METHOD_FAMILY.at(attribute.range, "`objc_method_family` needs the name of a family"));
        }
        let defines = cx.is_definition(&cx.env[id]);
        if suits_family(cx, &method, defines)
            && defines
            && let Some(declared) = cx.env.class_method(method.owner.name(), method.selector, method.is_class)
            && matches!(declared.source, MethodSource::Declared(_))
            && declared.family != method.family
            && !result.is_unknown()
            && !declared.signature.result.is_unknown()
            && (declared.family != Some(Family::Init) || has_related_result(cx, &declared, false))
        {
            let text = format!(
                "`{}` is declared and defined in different families, as its result types differ",
                method.selector
            );
            cx.report(METHOD_FAMILY.at(at, text).label(cx.method_place(&declared), "declared here"));
        }
    }
}

/// An `init` method of a protocol is held to the class of each receiver.
pub(super) fn calls(cx: &Cx<'_>) {
    for message in cx.messages() {
        if let Some(method @ Method { family: Some(Family::Init), owner: Owner::Protocol(_), .. }) =
            message.send.method.as_deref()
            && let (Some(own), Some(returned)) = (message.send.class, method.signature.result.class())
            && !may_be_related(cx, own, returned)
        {
            let text = format!("this `init` method returns `{returned} *`, which is unrelated to `{own}`");
            cx.report(METHOD_FAMILY.at(message.name, text).label(cx.method_place(method), "declared here"));
        }
    }
}

/// Reports an `init` method whose result is unrelated to its class.
fn suits_family(cx: &Cx<'_>, method: &Method, defines: bool) -> bool {
    let result = &method.signature.result;
    let suits =
        method.family != Some(Family::Init) || result.is_unknown() || has_related_result(cx, method, defines);
    if !suits {
        let text = format!("an `init` method must return a type related to its class, not `{result}`");
        let note = "rename it, or mark it `__attribute__((objc_method_family(none)))`";
        cx.report(METHOD_FAMILY.at(cx.method_place(method), text).note(note));
    }
    suits
}

fn has_related_result(cx: &Cx<'_>, method: &Method, defines: bool) -> bool {
    let result = &method.signature.result;
    let (Some(returned), Owner::Class(own)) = (result.class(), method.owner) else {
        return result.object().is_some() && !result.is_class_object();
    };
    if cx.env.class(returned).interface.is_none() {
        return !defines || !cx.env.is_complete();
    }
    may_be_related(cx, own, returned)
}

fn may_be_related(cx: &Cx<'_>, own: Symbol, returned: Symbol) -> bool {
    // A class of a missing header may stand anywhere in a lineage.
    let has_gap = |class: Symbol| {
        cx.env.class(class).lineage.iter().any(|&each| cx.env.class(each).interface.is_none())
    };
    cx.env.is_subclass(own, returned)
        || cx.env.is_subclass(returned, own)
        || has_gap(own)
        || has_gap(returned)
}
