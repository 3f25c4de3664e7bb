//! A message to `id` that may mean methods which are called in different ways.

use crate::arc;
use crate::check::{Cx, Rule, RuleKind};
use crate::sema::Method;

pub(super) const AMBIGUOUS_METHOD: Rule = Rule {
    code: "ambiguous-method",
    kind: RuleKind::Arc,
    summary: "A message to `id` may mean several methods whose signatures differ.",
    explanation: "ARC has to know whether the result and each argument is an object, and who owns it. Give \
        the receiver a class or protocol, so that only one method is meant.",
    wrong: "\
@interface Page : NSObject
- (int)heading;
@end
@interface Ship : NSObject
- (double)heading;
@end
int of(id thing) { return [thing heading]; }",
    right: "\
@interface Page : NSObject
- (int)heading;
@end
@interface Ship : NSObject
- (double)heading;
@end
int of(id thing) { return [(Page *)thing heading]; }",
};

pub(super) fn check(cx: &Cx<'_>) {
    for message in cx.messages() {
        let (send, receiver) = (message.send, cx.types.ty(message.receiver));
        let is_visible = |method: &Method| cx.has_seen(cx.method_place(method));
        if let Some((first, other)) = arc::rival_methods(cx.env, receiver, send, is_visible) {
            let text = format!("several methods named `{}` have different signatures", send.selector);
            let of = |method: &Method| {
                format!("`{}` has one that returns `{}`", method.owner.name(), method.signature.result)
            };
            cx.report(
                AMBIGUOUS_METHOD
                    .at(message.name, text)
                    .label(cx.method_place(&first), of(&first))
                    .label(cx.method_place(&other), of(&other))
                    .note("cast the receiver to the class that is meant"),
            );
        }
    }
}
