//! Weak storage that is read twice, and may have been cleared in between.

use super::storage::{Holder, slot};
use crate::Symbol;
use crate::arc::Ownership;
use crate::check::{Cx, Rule, RuleKind};
use crate::sema::Variable;
use crate::syntax::{BinaryOp, ExprId, ExprKind, Node, StmtKind, UnaryOp};

pub(super) const REPEATED_WEAK_READ: Rule = Rule {
    code: "repeated-weak-read",
    kind: RuleKind::Warning,
    summary: "A weak reference is read again, and may have become `nil` since.",
    explanation: "Read it once into a strong local. It is reported for a weak variable that a block \
        captures and reads twice on one path, and for any weak reference that is tested against `nil` and \
        then passed on or dereferenced. Merely sending it a message after the test is harmless.",
    wrong: "id later(__weak NSObject *thing) {\n    return ^{\n        NSLog(@\"%@\", thing);\n        NSLog(@\"%@\", [thing class]);\n    };\n}",
    right: "id later(__weak NSObject *thing) {\n    return ^{\n        NSObject *held = thing;\n        NSLog(@\"%@\", held);\n        NSLog(@\"%@\", [held class]);\n    };\n}",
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
    match common {
        Node::Expr(expr) => {
            matches!(cx.tree[expr].kind, ExprKind::Conditional { then: Some(then), .. } if cx.tree[then].range.contains(a))
        }
        Node::Stmt(stmt) => match &cx.tree[stmt].kind {
            StmtKind::If { then, .. } => cx.tree[*then].range.contains(a),
            StmtKind::Compound(list) => list
                .iter()
                .map(|&id| &cx.tree[id])
                .any(|each| each.kind.is_label() && a.end <= each.range.start && each.range.end <= b.start),
            _ => false,
        },
    }
}

/// Whether `test` is what an `if` checks for `nil`, and `used` relies on the answer.
fn guards(cx: &Cx<'_>, test: ExprId, used: ExprId) -> bool {
    let relies = matches!(cx.holder(used), Some(Node::Expr(outer)) if match &cx.tree[outer].kind {
        ExprKind::Message { receiver, .. } => cx.tree.without_parens(*receiver) != used,
        ExprKind::Member { arrow, .. } => *arrow,
        ExprKind::Unary(op, _) => *op == UnaryOp::Deref,
        kind => matches!(kind, ExprKind::Call { .. } | ExprKind::Array(_) | ExprKind::Dictionary(_)),
    });
    let is_transparent = |node: &Node| {
        matches!(*node, Node::Expr(outer) if match cx.tree[outer].kind {
            ExprKind::Paren(_) | ExprKind::Binary(BinaryOp::And, ..) => true,
            ExprKind::Binary(BinaryOp::NotEqual, left, right) => cx.tree.is_null(left) || cx.tree.is_null(right),
            _ => false,
        })
    };
    relies
        && matches!(cx.parents().ancestors(test).find(|node| !is_transparent(node)), Some(Node::Stmt(stmt))
        if matches!(cx.tree[stmt].kind, StmtKind::If { then, .. } if cx.tree[then].range.contains(cx.tree[used].range)))
}
