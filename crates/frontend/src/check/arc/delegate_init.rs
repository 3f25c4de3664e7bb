//! An initializer that drops the result of another.

use crate::arc::{Family, is_delegate_init};
use crate::check::{Cx, Rule, RuleKind};
use crate::diagnostics::{Fix, Placement};
use crate::syntax::{ExprKind, Node, StmtKind};

pub(super) const UNUSED_INIT: Rule = Rule {
    code: "unused-init",
    kind: RuleKind::Arc,
    summary: "An initializer drops the result of `[super init…]` or `[self init…]`.",
    explanation: "The call consumes `self` and may give back another object, so its result has to be \
        assigned to `self` or returned.",
    wrong: "@interface Cell : NSObject\n@end\n@implementation Cell\n- (id)init {\n    [super init];\n    return self;\n}\n@end",
    right: "@interface Cell : NSObject\n@end\n@implementation Cell\n- (id)init {\n    self = [super init];\n    return self;\n}\n@end",
};

pub(super) fn check(cx: &Cx<'_>) {
    if cx.types.method().is_none_or(|method| method.family != Some(Family::Init)) {
        return;
    }
    for message in cx.messages().filter(|message| is_delegate_init(cx.tree, cx.types, message.expr)) {
        let is_dropped = match cx.holder(message.expr) {
            Some(Node::Stmt(stmt)) => matches!(cx.tree[stmt].kind, StmtKind::Expr(_)),
            Some(Node::Expr(outer)) => {
                matches!(cx.tree[outer].kind, ExprKind::Comma(left, _) if cx.tree.without_parens(left) == message.expr)
            }
            None => false,
        };
        // The last statement of `({ ... })` is its value.
        let mut around = cx.parents().ancestors(message.expr);
        let in_expression = around.any(|node| matches!(node, Node::Expr(expr) if matches!(cx.tree[expr].kind, ExprKind::Statement(_) | ExprKind::Block { .. })));
        if is_dropped && !in_expression {
            let range = cx.tree[message.expr].range;
            let fix = Fix::new("assign it to `self`").edit(Placement::Before, range, "self = ").safe();
            cx.report(UNUSED_INIT.at(range, "the result of a delegate init call is dropped").fix(fix));
        }
    }
}
