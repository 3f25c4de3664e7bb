//! Messages for which no method is declared.

use crate::arc::is_banned_selector;
use crate::check::context::{Finding, Message};
use crate::check::{Cx, Rule, RuleKind};
use crate::sema::{Lookup, Variable};

pub(super) const UNKNOWN_SELECTOR: Rule = Rule {
    code: "unknown-selector",
    kind: RuleKind::Arc,
    summary: "No visible method matches a message.",
    explanation: "ARC needs the declaration to know who owns the result. The receiver's class or protocols \
        must declare the method; for a receiver of type `id`, any class may. Import the header, or declare \
        the method in a category.",
    wrong: "\
@interface Door : NSObject
@end
void visit(Door *door) { [door knock]; }",
    right: "\
@interface Door : NSObject
- (void)knock;
@end
void visit(Door *door) { [door knock]; }",
};

pub(super) fn check(cx: &Cx<'_>) {
    if cx.env.is_complete() {
        cx.messages().filter_map(|message| find(cx, &message)).for_each(|finding| cx.report(finding));
    }
}

/// The error, if the headers that were read declare no method for `message`.
pub(in crate::check) fn find(cx: &Cx<'_>, message: &Message<'_>) -> Option<Finding> {
    let (send, receiver) = (message.send, cx.types.ty(message.receiver));
    if receiver.is_unknown() || is_banned_selector(send.selector) {
        return None;
    }
    let to_own_class = send.is_class
        && cx.types.variable(cx.tree.without_parens(message.receiver)) == Some(Variable::SelfValue);
    let is_missing = match send.lookup {
        Lookup::Missing => true,
        Lookup::Dynamic if to_own_class => true,
        Lookup::ForwardClass => false,
        Lookup::Declared | Lookup::Dynamic => [false, true]
            .into_iter()
            .flat_map(|is_class| cx.env.methods_named(send.selector, is_class))
            .all(|method| !cx.has_seen(cx.method_place(&method))),
    };
    let name = format!("{}{}", if send.is_class { '+' } else { '-' }, send.selector);
    let text = match send.class {
        _ if !is_missing => return None,
        Some(class) => format!("`{class}` declares no method `{name}`"),
        None => format!("no method `{name}` is declared for `{}`", receiver.value()),
    };
    let mut finding = UNKNOWN_SELECTOR.at(message.name, text);
    if let Some(other) = &send.method {
        let (place, kind) = (cx.method_place(other), if other.is_class { "a class" } else { "an instance" });
        let when = if cx.has_seen(place) { "" } else { ", but only further down" };
        finding =
            finding.label(place, format!("`{}` has {kind} method of this name{when}", other.owner.name()));
    }
    Some(finding)
}
