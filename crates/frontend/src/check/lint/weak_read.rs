//! Weak storage that is read twice, and may have been cleared in between.

use super::storage::{Holder, slot};
use crate::Symbol;
use crate::arc::Ownership;
use crate::check::{Cx, Rule, RuleKind};
use crate::sema::Variable;
use crate::syntax::{BinaryOp, ExprId, ExprKind, Node, StmtKind, TokenRange, UnaryOp};

pub(super) const REPEATED_WEAK_READ: Rule = Rule {
    code: "repeated-weak-read",
    kind: RuleKind::Warning,
    summary: "A weak reference is read again, and may have become `nil` since.",
    explanation: "Read it once into a strong local. It is reported for a weak variable that a block \
        captures and reads twice on one path, and for any weak reference that is tested against `nil` and \
        then passed on or dereferenced. Merely sending it a message after the test is harmless.",
    wrong: "\
id later(__weak NSObject *thing) {
    return ^{
        NSLog(@\"%@\", thing);
        NSLog(@\"%@\", [thing class]);
    };
}",
    right: "\
id later(__weak NSObject *thing) {
    return ^{
        NSObject *held = thing;
        NSLog(@\"%@\", held);
        NSLog(@\"%@\", [held class]);
    };
}",
};

/// Each read is compared with at most this many earlier ones.
const WINDOW: usize = 16;

struct Read {
    expr: ExprId,
    /// The variable itself, or the one whose member it is.
    root: Option<Variable>,
    name: Symbol,
    block: Option<ExprId>,
    is_captured: bool,
}

fn read(cx: &Cx<'_>, expr: ExprId) -> Option<Read> {
    let found = slot(cx, expr)
        .filter(|slot| slot.ownership == Some(Ownership::Weak) && cx.tree.without_casts(expr) == expr)?;
    let root = match found.holder {
        Holder::Variable(variable) => Some(variable),
        Holder::ImplicitSelf => Some(Variable::SelfValue),
        Holder::Object(object) => Some(cx.types.variable(cx.tree.without_parens(object))?),
        Holder::Other => None,
    };
    let block = cx.parents().ancestors(expr).find_map(|node| match node {
        Node::Expr(outer) if matches!(cx.tree[outer].kind, ExprKind::Block { .. }) => Some(outer),
        _ => None,
    });
    let is_captured =
        matches!(found.holder, Holder::Variable(variable) if cx.capturing_block(expr, variable).is_some());
    let is_read = !cx.is_stored_to(expr) && cx.is_evaluated(expr) && cx.holder(expr).is_some();
    is_read.then_some(Read { expr, root, name: found.name?, block, is_captured })
}

pub(super) fn check(cx: &Cx<'_>) {
    let mut reads: Vec<Read> = cx.exprs().filter_map(|(expr, _)| read(cx, expr)).collect();
    reads.sort_by_key(|read| cx.tree[read.expr].range.start);
    let mut reported = Vec::new();
    for (index, second) in reads.iter().enumerate() {
        let key = |read: &Read| (read.root, read.name, read.block);
        let first = reads[index.saturating_sub(WINDOW)..index]
            .iter()
            .filter(|first| key(first) == key(second))
            .find(|first| {
                if second.is_captured {
                    !are_alternatives(cx, first.expr, second.expr)
                } else {
                    guards(cx, first.expr, second.expr)
                }
            });
        if let Some(first) = first.filter(|_| !reported.contains(&key(second))) {
            reported.push(key(second));
            let finding = REPEATED_WEAK_READ
                .at(
                    cx.tree[second.expr].range,
                    format!("the weak `{}` may have become `nil` since it was last read", second.name),
                )
                .label(cx.tree[first.expr].range.into(), "it is read here first");
            cx.report(finding.note("read it once into a strong local, and use that"));
        }
    }
}

/// Whether the two lie in different branches of one `if`, `?:` or `switch`.
fn are_alternatives(cx: &Cx<'_>, first: ExprId, second: ExprId) -> bool {
    let (a, b) = (cx.tree[first].range, cx.tree[second].range);
    let Some(common) = cx.parents().ancestors(second).find(|&node| cx.tree.range(node).contains(a)) else {
        return true;
    };
    let is_between = |at: TokenRange| a.end <= at.start && at.end <= b.start;
    match (cx.expr_kind(common), cx.stmt_kind(common)) {
        (Some(ExprKind::Conditional { then: Some(then), .. }), _) => cx.tree[*then].range.contains(a),
        (_, Some(StmtKind::If { then, .. })) => cx.tree[*then].range.contains(a),
        (_, Some(StmtKind::Compound(list))) => {
            list.iter().any(|&id| cx.tree[id].kind.is_label() && is_between(cx.tree[id].range))
        }
        _ => false,
    }
}

/// Whether `test` is what an `if` checks for `nil`, and `used` relies on the answer.
fn guards(cx: &Cx<'_>, test: ExprId, used: ExprId) -> bool {
    let relies = match cx.holder(used).and_then(|node| cx.expr_kind(node)) {
        Some(ExprKind::Message { receiver, .. }) => cx.tree.without_parens(*receiver) != used,
        Some(ExprKind::Member { arrow, .. }) => *arrow,
        Some(ExprKind::Unary(op, _)) => *op == UnaryOp::Deref,
        kind => matches!(kind, Some(ExprKind::Call { .. } | ExprKind::Array(_) | ExprKind::Dictionary(_))),
    };
    let is_transparent = |node: Node| match cx.expr_kind(node) {
        Some(ExprKind::Paren(_) | ExprKind::Binary(BinaryOp::And, ..)) => true,
        Some(&ExprKind::Binary(BinaryOp::NotEqual, a, b)) => cx.tree.is_null(a) || cx.tree.is_null(b),
        _ => false,
    };
    match cx.parents().ancestors(test).find(|&node| !is_transparent(node)).and_then(|node| cx.stmt_kind(node))
    {
        Some(StmtKind::If { then, .. }) => relies && cx.tree[*then].range.contains(cx.tree[used].range),
        _ => false,
    }
}
