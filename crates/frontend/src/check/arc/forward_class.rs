//! Receivers and collections whose class is only named by `@class`.

use crate::Symbol;
use crate::check::{Cx, Rule, RuleKind};
use crate::sema::Lookup;
use crate::syntax::{StmtKind, TokenRange};

pub(super) const FORWARD_CLASS: Rule = Rule {
    code: "forward-class",
    kind: RuleKind::Arc,
    summary: "A receiver or an enumerated collection has a class that only `@class` declares.",
    explanation: "Without the `@interface`, ARC cannot know how the method treats ownership. Import the \
        class's header.",
    wrong: "\
@class Engine;
void run(Engine *engine) { [engine start]; }",
    right: "\
@interface Engine : NSObject
- (void)start;
@end
void run(Engine *engine) { [engine start]; }",
};

pub(super) fn check(cx: &Cx<'_>) {
    if cx.env.is_complete() {
        find(cx, |_| true);
    }
}

/// Reports the classes for which `has_no_header` holds.
pub(in crate::check) fn find(cx: &Cx<'_>, has_no_header: impl Fn(Symbol) -> bool) {
    let report = |class: Symbol, at: TokenRange, role: &str| {
        if cx.env.declares(class) && has_no_header(class) {
            let text = format!("the {role}'s class `{class}` is only declared by `@class`");
            cx.report(FORWARD_CLASS.at(at, text).note("import the header that has its `@interface`"));
        }
    };
    for message in cx.messages().filter(|message| message.send.lookup == Lookup::ForwardClass) {
        message.send.class.inspect(|&class| report(class, cx.tree[message.receiver].range, "receiver"));
    }
    for stmt in cx.tree.stmt_ids() {
        if let StmtKind::ForIn { collection, .. } = cx.tree[stmt].kind
            && let Some(class) = cx.types.ty(collection).class()
            && cx.env.class(class).interface.is_none()
        {
            report(class, cx.tree[collection].range, "collection");
        }
    }
}
