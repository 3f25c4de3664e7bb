//! An object that is given the type of a class that it cannot have.

use crate::Symbol;
use crate::check::{Cx, Rule, RuleKind};
use crate::sema::ConversionSite;

pub(super) const UNRELATED_CLASS: Rule = Rule {
    code: "unrelated-class",
    kind: RuleKind::Warning,
    summary: "An object is used as one of an unrelated class.",
    explanation: "Neither class descends from the other, so the object will not understand the messages \
        that its new type allows. Convert the value, or cast it if the declared type is wrong.",
    wrong: "NSString *text(NSNumber *number) { return number; }",
    right: "NSString *text(NSNumber *number) { return [number description]; }",
};

pub(super) fn check(cx: &Cx<'_>) {
    let is_known = |class: Symbol| {
        cx.env.class(class).lineage.iter().all(|&each| cx.env.class(each).interface.is_some())
    };
    for conversion in
        cx.conversions().filter(|conversion| !matches!(conversion.site, ConversionSite::Cast(_)))
    {
        let value = cx.tree.without_parens(conversion.value);
        if let (Some(from), Some(to)) = (cx.types.ty(value).class(), conversion.to.class())
            && !cx.env.is_subclass(from, to)
            && !cx.env.is_subclass(to, from)
            && is_known(from)
            && is_known(to)
            && !cx.is_guessed_message(value)
            && !matches!(conversion.site, ConversionSite::Argument { call, .. } if cx.is_guessed_message(call))
        {
            cx.report(
                UNRELATED_CLASS.at(cx.tree[value].range, format!("expected `{to} *`, and found `{from} *`")),
            );
        }
    }
}
