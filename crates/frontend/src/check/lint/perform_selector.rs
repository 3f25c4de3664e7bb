//! `performSelector:` with a selector that is known only at run time.

use std::cell::LazyCell;

use rustc_hash::FxHashSet;

use crate::check::{Cx, Rule, RuleKind};
use crate::sema::Variable;
use crate::syntax::{ExprId, ExprKind};

pub(super) const PERFORM_UNKNOWN: Rule = Rule {
    code: "perform-unknown",
    kind: RuleKind::Warning,
    summary: "`performSelector:` is given a selector whose family is unknown.",
    explanation: "ARC takes the result to be an object that nobody owns. A retained result leaks, and one \
        that is no object may crash. Use a block or a protocol instead. An action, a stored selector, or \
        one that was checked with `respondsToSelector:`, is not reported if the result is dropped.",
    wrong: "id ask(NSObject *thing, SEL question) { return [thing performSelector:question]; }",
    right: "id ask(NSObject *thing, id (^question)(id)) { return question(thing); }",
};

pub(super) fn check(cx: &Cx<'_>) {
    // A proxy that overrides it only passes on what its caller was warned about.
    if cx.types.method().is_some_and(|method| method.selector.as_str().starts_with("performSelector:")) {
        return;
    }
    let modified = LazyCell::new(|| cx.modified().filter_map(|target| cx.types.variable(target)).collect());
    let asked = LazyCell::new(|| {
        let questions =
            cx.messages().filter(|message| message.send.selector.as_str() == "respondsToSelector:");
        questions
            .flat_map(|message| message.arguments)
            .filter_map(|&argument| cx.types.variable(argument))
            .collect()
    });
    for message in cx.messages() {
        let Some(selector) = message.performed_selector().map(|argument| cx.tree.without_parens(argument))
        else {
            continue;
        };
        if is_literal(cx, selector, &modified)
            || cx.is_dropped(message.expr) && is_callback(cx, selector, &asked)
        {
            continue;
        }
        let finding =
            PERFORM_UNKNOWN.at(message.name, "ARC cannot tell who owns the result of an unknown selector");
        cx.report(finding.label(cx.tree[selector].range.into(), "this is known only at run time"));
    }
}

/// `@selector(...)`, or a local that is only ever that.
fn is_literal(cx: &Cx<'_>, selector: ExprId, modified: &FxHashSet<Variable>) -> bool {
    let is_written =
        |expr: ExprId| matches!(cx.tree[cx.tree.without_parens(expr)].kind, ExprKind::Selector(_));
    match cx.types.variable(selector) {
        Some(variable @ Variable::Local(decl)) => {
            cx.tree[decl].init.is_some_and(is_written) && !modified.contains(&variable)
        }
        _ => is_written(selector),
    }
}

/// By convention, the action of a target and an optional callback return nothing.
fn is_callback(cx: &Cx<'_>, selector: ExprId, asked: &FxHashSet<Variable>) -> bool {
    let Some(variable) = cx.types.variable(selector) else {
        return !matches!(cx.tree[selector].kind, ExprKind::Call { .. });
    };
    let is_action = match cx.tree[selector].kind {
        ExprKind::Name(name) => name.as_str().to_ascii_lowercase().ends_with("action"),
        _ => false,
    };
    is_action || asked.contains(&variable)
}
