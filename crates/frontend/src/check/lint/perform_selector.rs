//! `performSelector:` with a selector that is known only at run time.

use crate::check::{Cx, Rule, RuleKind};
use crate::sema::Variable;
use crate::syntax::{ExprId, ExprKind, Node, StmtKind};

pub(super) const PERFORM_UNKNOWN: Rule = Rule {
    code: "perform-unknown",
    kind: RuleKind::Warning,
    summary: "`performSelector:` is given a selector whose family is unknown.",
    explanation: "ARC takes the result to be an object that nobody owns. A retained result leaks, and one \
        that is no object may crash. Use a block or a protocol instead. A stored action, or a selector that \
        was checked with `respondsToSelector:`, is not reported if the result is dropped.",
    wrong: "id ask(NSObject *thing, SEL question) { return [thing performSelector:question]; }",
    right: "id ask(NSObject *thing, id (^question)(id)) { return question(thing); }",
};

pub(super) fn check(cx: &Cx<'_>) {
    for message in cx.messages() {
        let Some(selector) = message.performed_selector().map(|argument| cx.tree.without_parens(argument))
        else {
            continue;
        };
        let is_dropped = matches!(cx.holder(message.expr), Some(Node::Stmt(stmt)) if matches!(cx.tree[stmt].kind, StmtKind::Expr(_)));
        if is_literal(cx, selector) || is_dropped && is_callback(cx, selector) {
            continue;
        }
        let finding =
            PERFORM_UNKNOWN.at(message.name, "ARC cannot tell who owns the result of an unknown selector");
        cx.report(finding.label(cx.tree[selector].range.into(), "this is known only at run time"));
    }
}

/// `@selector(...)`, or a local that is only ever that.
fn is_literal(cx: &Cx<'_>, selector: ExprId) -> bool {
    let is_written =
        |expr: ExprId| matches!(cx.tree[cx.tree.without_parens(expr)].kind, ExprKind::Selector(_));
    match cx.types.variable(selector) {
        Some(variable @ Variable::Local(decl)) => {
            cx.tree[decl].init.is_some_and(is_written)
                && !cx.modified().any(|target| cx.types.variable(target) == Some(variable))
        }
        _ => is_written(selector),
    }
}

/// By convention, the action of a target and an optional callback return nothing.
fn is_callback(cx: &Cx<'_>, selector: ExprId) -> bool {
    let Some(variable) = cx.types.variable(selector) else {
        return !matches!(cx.tree[selector].kind, ExprKind::Call { .. });
    };
    cx.messages().any(|message| {
        message.send.selector.as_str() == "respondsToSelector:"
            && message.arguments.iter().any(|&argument| cx.types.variable(argument) == Some(variable))
    })
}
