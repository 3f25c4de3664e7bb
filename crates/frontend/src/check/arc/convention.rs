//! Two declarations, or two types, that disagree on who owns a parameter or a result.

use crate::check::{Cx, Rule, RuleKind};
use crate::sema::{ConversionSite, MethodSource, Owner, Signature};
use crate::syntax::MethodDecl;
use crate::{Symbol, sym};

pub(super) const CONVENTION_MISMATCH: Rule = Rule {
    code: "convention-mismatch",
    kind: RuleKind::Arc,
    summary: "Caller and callee would disagree on who owns a parameter or the result.",
    explanation: "`ns_consumed` and `ns_returns_retained` are part of a block's type, and a method must \
        agree on them with the methods that it overrides.",
    wrong: "\
typedef void (^Taker)(__attribute__((ns_consumed)) id);
Taker taker = ^(id thing) {};",
    right: "\
typedef void (^Taker)(__attribute__((ns_consumed)) id);
Taker taker = ^(__attribute__((ns_consumed)) id thing) {};",
};

fn difference(a: &Signature, b: &Signature) -> Option<&'static str> {
    if a.returns_retained != b.returns_retained {
        return Some("whether the result is retained");
    }
    let mut pairs = a.parameters.iter().zip(&b.parameters);
    pairs.any(|(a, b)| a.consumed != b.consumed).then_some("whether a parameter is consumed")
}

pub(super) fn conversions(cx: &Cx<'_>) {
    for conversion in cx.conversions().filter(|each| !matches!(each.site, ConversionSite::Cast(_))) {
        let (from, to) = (cx.types.ty(conversion.value), &conversion.to);
        if let (true, Some(a), Some(b)) = (from.is_block() && to.is_block(), from.signature(), to.signature())
            && let Some(difference) = difference(a, b)
        {
            let text = format!("`{}` and `{}` disagree on {difference}", from.value(), to.value());
            cx.report(CONVENTION_MISMATCH.at(cx.tree[conversion.value].range, text));
        }
    }
}

/// A method inherits these attributes, so it can differ only by adding one.
pub(super) fn overrides(cx: &Cx<'_>) {
    let has_attributes = |method: &MethodDecl| {
        !method.attributes.0.is_empty()
            || method.parameters.iter().any(|&decl| !cx.tree[decl].attributes.0.is_empty())
    };
    for (id, method) in cx.methods(has_attributes) {
        let Owner::Class(class) = method.owner else { continue };
        let parent = cx.env.class(class).superclass();
        let Some(inherited) =
            parent.and_then(|parent| cx.env.class_method(parent, method.selector, method.is_class))
        else {
            continue;
        };
        let declared = &cx.env[id];
        let MethodSource::Declared(overridden) = inherited.source else { continue };
        let adds = |name: Symbol| declared.attributes.has(name) && !cx.env[overridden].attributes.has(name);
        let consumes = declared.parameters.iter().any(|&decl| cx.tree[decl].attributes.has(sym::NS_CONSUMED));
        let difference = match adds(sym::NS_RETURNS_NOT_RETAINED) && method.signature.result.is_retainable() {
            true => Some("`ns_returns_not_retained`"),
            false => difference(&method.signature, &inherited.signature)
                .filter(|_| consumes || adds(sym::NS_RETURNS_RETAINED)),
        };
        if let Some(difference) = difference {
            let text =
                format!("`{}` and the method that it overrides disagree on {difference}", method.selector);
            let finding = CONVENTION_MISMATCH.at(cx.method_place(&method), text);
            cx.report(finding.label(cx.method_place(&inherited), "the overridden method"));
        }
    }
}
