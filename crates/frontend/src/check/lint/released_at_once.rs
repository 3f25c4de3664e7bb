//! A new object whose only reference does not own it.

use super::storage::stores;
use crate::arc::{Ownership, is_delegate_init};
use crate::check::{Cx, Rule, RuleKind};
use crate::syntax::{Bridge, ExprId, ExprKind};

pub(super) const RELEASED_AT_ONCE: Rule = Rule {
    code: "released-at-once",
    kind: RuleKind::Warning,
    summary: "A new object is stored in weak or unretained storage only.",
    explanation: "Nothing owns it after the statement, so a weak reference becomes `nil` and an unretained \
        one dangles. Keep it in a strong variable, ivar or property as well.",
    wrong: "\
void make(void) {
    __weak id thing = [NSObject new];
    NSLog(@\"%@\", thing);
}",
    right: "\
void make(void) {
    id thing = [NSObject new];
    NSLog(@\"%@\", thing);
}",
};

pub(super) fn check(cx: &Cx<'_>) {
    for store in stores(cx).into_iter().filter(|store| is_fresh(cx, store.value)) {
        let fate = match store.slot.ownership {
            _ if cx.types.ty(store.value).is_class_object() => continue,
            Some(Ownership::Weak) => "the weak reference becomes `nil`",
            Some(Ownership::UnsafeUnretained) => "the unretained reference dangles",
            _ => continue,
        };
        let mut finding = RELEASED_AT_ONCE
            .at(cx.tree[store.value].range, format!("this new object is released at once, so {fate}"));
        let declaration = store.slot.property.and_then(|property| property.declarations.last().copied());
        finding.labels.extend(
            declaration.map(|at| (cx.property_place(at), "this property does not own its value".into())),
        );
        cx.report(finding);
    }
}

fn is_fresh(cx: &Cx<'_>, value: ExprId) -> bool {
    let value = cx.tree.without_parens(value);
    match &cx.tree[value].kind {
        ExprKind::Cast { bridge: None, operand, .. } => is_fresh(cx, *operand),
        ExprKind::Cast { bridge, .. } => *bridge == Some(Bridge::Transfer),
        ExprKind::Array(elements) => !elements.is_empty(),
        ExprKind::Dictionary(entries) => !entries.is_empty(),
        // One that captures nothing is a constant.
        ExprKind::Block { .. } => !cx.types.captures(value).is_empty(),
        ExprKind::Call { callee, .. } => {
            cx.types.ty(*callee).signature().is_some_and(|signature| signature.returns_retained)
        }
        _ => {
            cx.types.send(value).is_some_and(|send| send.returns_retained)
                && !is_delegate_init(cx.tree, cx.types, value)
        }
    }
}
