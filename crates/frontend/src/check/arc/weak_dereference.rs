//! `->` on a weak variable.

use crate::arc::Ownership;
use crate::check::{Cx, Rule, RuleKind};
use crate::sema::Resolution;
use crate::syntax::ExprKind;

pub(super) const WEAK_DEREFERENCE: Rule = Rule {
    code: "weak-dereference",
    kind: RuleKind::Arc,
    summary: "An ivar is reached through a `__weak` variable.",
    explanation: "A weak variable can become nil at any moment, and `->` on nil crashes. Copy it to a strong \
        variable, and test that.",
    wrong: "\
@interface Page : NSObject { @public int number; }
@end
int number(Page *given) {
    __weak Page *page = given;
    return page->number;
}",
    right: "\
@interface Page : NSObject { @public int number; }
@end
int number(Page *given) {
    __weak Page *page = given;
    Page *held = page;
    return held ? held->number : 0;
}",
};

pub(super) fn check(cx: &Cx<'_>) {
    for (expr, kind) in cx.exprs() {
        if let ExprKind::Member { base, arrow: true, .. } = *kind
            && let variable = cx.tree.without_parens(base)
            && let ExprKind::Name(name) = cx.tree[variable].kind
            && matches!(cx.types.resolution(expr), Resolution::Ivar(_))
            && matches!(cx.types.resolution(variable), Resolution::Variable(_) | Resolution::Global(_))
            && cx.types.ty(variable).ownership == Some(Ownership::Weak)
        {
            let message = format!("`{name}` is weak, so its ivars cannot be reached directly");
            cx.report(WEAK_DEREFERENCE.at(cx.tree[variable].range, message));
        }
    }
}
