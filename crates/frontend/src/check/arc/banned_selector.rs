//! The messages of manual reference counting.

use crate::arc::is_banned_selector;
use crate::check::context::{Message, Place};
use crate::check::{Cx, Rule, RuleKind};
use crate::diagnostics::{Fix, Placement};
use crate::sym;
use crate::syntax::{ExprId, ExprKind, Node, StmtKind, TokenRange};

pub(super) const BANNED_SELECTOR: Rule = Rule {
    code: "banned-selector",
    kind: RuleKind::Arc,
    summary: "`retain`, `release`, `autorelease`, `retainCount` and `dealloc` belong to the compiler.",
    explanation: "ARC sends these itself, so code may not send them or name them in `@selector`, and may \
        implement only `dealloc`. Deleting one is right only if a strong reference takes over its job, \
        which `objc-arc migrate` works out.",
    wrong: "\
void use(void) {
    id thing = [NSObject new];
    [thing release];
}",
    right: "\
void use(void) {
    id thing = [NSObject new];
    thing = nil;
}",
};

pub(super) const PERFORM_RETAINED: Rule = Rule {
    code: "perform-retained",
    kind: RuleKind::Arc,
    summary: "`performSelector:` names a method that returns a retained object.",
    explanation: "ARC takes the result of `performSelector:` to be unowned, so the result of a method in \
        the `alloc`, `copy`, `init`, `mutableCopy` or `new` family would leak. Send the message directly.",
    wrong: "id twin(NSObject *thing) { return [thing performSelector:@selector(copy)]; }",
    right: "id twin(NSObject *thing) { return [thing copy]; }",
};

pub(super) fn definitions(cx: &Cx<'_>) {
    for (_, method) in cx.methods(|each| cx.is_definition(each) && is_banned_selector(each.selector)) {
        if !method.is_class && method.selector != sym::DEALLOC {
            let text = format!("ARC forbids implementing `{}`", method.selector);
            cx.report(BANNED_SELECTOR.at(cx.method_place(&method), text));
        }
    }
}

pub(super) fn uses(cx: &Cx<'_>) {
    for (expr, kind) in cx.exprs() {
        let (receiver, name) = match *kind {
            ExprKind::Selector(selector) if is_banned_selector(selector) => {
                let text = format!("ARC forbids `@selector({selector})`");
                cx.report(BANNED_SELECTOR.at(cx.tree[expr].range, text));
                continue;
            }
            ExprKind::Message { receiver, keyword, .. } => (receiver, TokenRange::at(keyword)),
            ExprKind::Member { base, name, .. } => (base, name.range()),
            _ => continue,
        };
        let Some(send) = cx.types.send(expr).filter(|send| is_banned_selector(send.selector)) else {
            continue;
        };
        let is_meant = match &send.method {
            Some(method) => !method.is_class,
            None => matches!(kind, ExprKind::Message { .. }),
        };
        if is_meant {
            let mut finding = BANNED_SELECTOR.at(name, format!("ARC forbids sending `{}`", send.selector));
            finding.fixes.extend(removal(cx, expr, receiver));
            cx.report(finding);
        }
    }
    cx.messages().for_each(|message| performed(cx, &message));
}

fn removal(cx: &Cx<'_>, expr: ExprId, receiver: ExprId) -> Option<Fix<Place>> {
    let selector = cx.types.send(expr)?.selector;
    let (whole, inner) = (cx.tree[expr].range, cx.tree[receiver].range);
    let fix = Fix::new(format!("remove the `{selector}`"));
    let is_name = matches!(cx.tree[receiver].kind, ExprKind::Name(_));
    match cx.parents().of(expr)? {
        Node::Stmt(stmt) if is_name && matches!(cx.tree[stmt].kind, StmtKind::Expr(_)) => {
            let in_block = matches!(cx.stmt_kind(cx.parents().of(stmt)?), Some(StmtKind::Compound(_)));
            let fix = fix.edit(Placement::Instead, cx.tree[stmt].range, if in_block { "" } else { "{}" });
            Some(if matches!(cx.tree[receiver].kind, ExprKind::Name(sym::SUPER)) { fix.safe() } else { fix })
        }
        _ if matches!(selector, sym::RETAIN | sym::AUTORELEASE)
            && whole.start < inner.start
            && matches!(
                cx.tree[receiver].kind,
                ExprKind::Name(_) | ExprKind::Message { .. } | ExprKind::Member { .. }
            ) =>
        {
            let rest = TokenRange { start: inner.end, end: whole.end };
            Some(fix.edit(Placement::Instead, whole.first(), "").edit(Placement::Instead, rest, ""))
        }
        _ => None,
    }
}

fn performed(cx: &Cx<'_>, message: &Message<'_>) {
    let Some(argument) = message.performed_selector() else { return };
    let ExprKind::Selector(selector) = cx.tree[argument].kind else { return };
    let named = |is_class: bool| cx.env.methods_named(selector, is_class).next();
    if let Some(method) = named(false).or_else(|| named(true))
        && method.signature.returns_retained
        && !is_banned_selector(selector)
    {
        let text = format!("`{selector}` returns a retained object, which `performSelector:` would leak");
        cx.report(PERFORM_RETAINED.at(message.name, text).label(cx.method_place(&method), "declared here"));
    }
}
