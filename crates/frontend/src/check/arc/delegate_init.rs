//! An initializer that drops the result of another.

use crate::arc::{Family, is_delegate_init};
use crate::check::{Cx, Rule, RuleKind};
use crate::diagnostics::{Fix, Placement};
use crate::syntax::ExprKind;

pub(super) const UNUSED_INIT: Rule = Rule {
    code: "unused-init",
    kind: RuleKind::Arc,
    summary: "An initializer drops the result of `[super init…]` or `[self init…]`.",
    explanation: "The call consumes `self` and may give back another object, so its result has to be \
        assigned to `self` or returned.",
    wrong: "\
@interface Cell : NSObject
@end
@implementation Cell
- (id)init {
    [super init];
    return self;
}
@end",
    right: "\
@interface Cell : NSObject
@end
@implementation Cell
- (id)init {
    self = [super init];
    return self;
}
@end",
};

pub(super) fn check(cx: &Cx<'_>) {
    if cx.types.method().is_none_or(|method| method.family != Some(Family::Init)) {
        return;
    }
    for message in cx.messages().filter(|message| is_delegate_init(cx.tree, cx.types, message.expr)) {
        let outer = cx.holder(message.expr).and_then(|node| cx.expr_kind(node));
        let is_dropped = cx.is_dropped(message.expr)
            || matches!(outer, Some(&ExprKind::Comma(left, _)) if cx.tree.without_parens(left) == message.expr);
        // The last statement of `({ ... })` is its value, and a block is no initializer.
        let mut around = cx.parents().ancestors(message.expr).filter_map(|node| cx.expr_kind(node));
        let in_expression =
            around.any(|kind| matches!(kind, ExprKind::Statement(_) | ExprKind::Block { .. }));
        if is_dropped && !in_expression {
            let range = cx.tree[message.expr].range;
            let fix = Fix::new("assign it to `self`").edit(Placement::Before, range, "self = ").safe();
            cx.report(UNUSED_INIT.at(range, "the result of a delegate init call is dropped").fix(fix));
        }
    }
}
