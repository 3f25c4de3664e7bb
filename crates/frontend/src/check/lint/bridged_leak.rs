//! An owned CoreFoundation pointer that is bridged without its reference.

use crate::arc::{CfResult, cf_result_by_name};
use crate::check::{Cx, Rule, RuleKind};
use crate::diagnostics::{Fix, Placement};
use crate::sema::{Resolution, Variable, conventions};
use crate::syntax::{Bridge, ExprId, ExprKind, Node, StmtKind, Storage, TokenRange, UnaryOp};

pub(super) const BRIDGED_LEAK: Rule = Rule {
    code: "bridged-leak",
    kind: RuleKind::Warning,
    summary: "The result of a Create or Copy function is bridged without a transfer, and never released.",
    explanation: "`__bridge` leaves the caller owning the pointer. Use `__bridge_transfer` or \
        `CFBridgingRelease` to hand it to ARC, or call `CFRelease`.",
    wrong: "NSString *text(CFTypeRef value) { return (__bridge NSString *)CFCopyDescription(value); }",
    right: "\
NSString *text(CFTypeRef value) { return (__bridge_transfer NSString *)CFCopyDescription(value); }",
};

pub(super) fn check(cx: &Cx<'_>) {
    for (expr, kind) in cx.exprs() {
        let ExprKind::Cast { bridge: Some(Bridge::Plain), operand, .. } = *kind else { continue };
        let operand = cx.tree.without_casts(operand);
        let call = match cx.types.variable(operand) {
            _ if !cx.types.ty(expr).is_retainable() => None,
            Some(variable @ Variable::Local(decl)) if cx.tree[decl].storage == Storage::Automatic => cx.tree
                [decl]
                .init
                .map(|init| cx.tree.without_casts(init))
                .filter(|&init| creates(cx, init) && is_only_borrowed(cx, variable, operand)),
            // An object that is retained and bridged straight back is meant to keep that count.
            _ if called(cx, operand).is_some_and(|(_, name)| name == "CFBridgingRetain") => None,
            _ => Some(operand).filter(|&call| creates(cx, call)),
        };
        if let Some(call) = call.filter(|_| !releases_an_object(cx)) {
            let keyword = TokenRange::at(cx.tree[expr].range.start + 1);
            let fix =
                Fix::new("hand the reference to ARC").edit(Placement::Instead, keyword, "__bridge_transfer");
            let finding = BRIDGED_LEAK
                .at(keyword, "`__bridge` does not take over this pointer's reference, so it leaks");
            cx.report(finding.label(cx.tree[call].range.into(), "the caller owns this result").fix(fix));
        }
    }
}

fn called(cx: &Cx<'_>, call: ExprId) -> Option<(ExprId, &'static str)> {
    let ExprKind::Call { callee, .. } = cx.tree[call].kind else { return None };
    if let ExprKind::Name(name) = cx.tree[callee].kind { Some((callee, name.as_str())) } else { None }
}

fn creates(cx: &Cx<'_>, call: ExprId) -> bool {
    called(cx, call).is_some_and(|(callee, name)| match cx.types.resolution(callee) {
        Resolution::Global(function) if function.callable.cf_result != CfResult::Unknown => {
            function.callable.cf_result == CfResult::Retained
        }
        Resolution::Global(_) => {
            cf_result_by_name(name) == CfResult::Retained && cx.types.ty(call).is_bridgeable()
        }
        _ => conventions::is_cf_function(name) && cf_result_by_name(name) == CfResult::Retained,
    })
}

/// Whether every use but `bridged` is a test, or an argument of a CoreFoundation Get function.
fn is_only_borrowed(cx: &Cx<'_>, variable: Variable, bridged: ExprId) -> bool {
    let mut others =
        cx.tree.expr_ids().filter(|&expr| expr != bridged && cx.types.variable(expr) == Some(variable));
    others.all(|expr| match cx.holder(expr) {
        Some(Node::Expr(outer)) => match cx.tree[outer].kind {
            ExprKind::Binary(op, ..) => op.is_test(),
            ExprKind::Unary(op, _) => op == UnaryOp::Not,
            _ => called(cx, outer)
                .is_some_and(|(_, name)| conventions::is_cf_function(name) && name.contains("Get")),
        },
        Some(Node::Stmt(stmt)) => matches!(cx.tree[stmt].kind, StmtKind::If { .. }),
        None => true,
    })
}

/// Whether the body bridges some object back in order to release it.
fn releases_an_object(cx: &Cx<'_>) -> bool {
    let is_object = |&argument: &ExprId| cx.types.ty(cx.tree.without_casts(argument)).is_retainable();
    cx.exprs().any(|(expr, kind)| {
        matches!(kind, ExprKind::Call { arguments, .. } if arguments.iter().any(is_object))
            && called(cx, expr).is_some_and(|(_, name)| name.ends_with("Release"))
    })
}
