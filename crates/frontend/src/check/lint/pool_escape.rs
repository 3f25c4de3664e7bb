//! An out-parameter whose value dies with an inner autorelease pool.

use crate::arc::Ownership;
use crate::check::{Cx, Rule, RuleKind};
use crate::sema::{ConversionSite, Method, Send, Ty, Variable};
use crate::syntax::{DeclRole, ExprId, ExprKind, Node, StmtKind, TokenRange, UnaryOp};

pub(super) const POOL_ESCAPE: Rule = Rule {
    code: "pool-escape",
    kind: RuleKind::Warning,
    summary: "An out-parameter is written inside an autorelease pool.",
    explanation: "An out-parameter such as `NSError **` is `__autoreleasing`, so the object dies when the \
        pool ends, before the caller reads it. The `enumerate…` methods put a pool around their block too. \
        Write to a strong local inside, and to the parameter afterwards.",
    wrong: "\
void load(NSError **error) {
    @autoreleasepool {
        *error = [NSError new];
    }
}",
    right: "\
void load(NSError **error) {
    NSError *failure;
    @autoreleasepool {
        failure = [NSError new];
    }
    *error = failure;
}",
};

fn is_out_pointer(ty: &Ty) -> bool {
    ty.pointee().is_some_and(|to| to.ownership == Some(Ownership::Autoreleasing))
}

pub(super) fn check(cx: &Cx<'_>) {
    for conversion in cx.types.conversions() {
        let pointer = match conversion.site {
            ConversionSite::Assignment(assignment) => match cx.tree[assignment].kind {
                ExprKind::Assign { target, value, .. }
                    if let ExprKind::Unary(UnaryOp::Deref, pointer) =
                        cx.tree[cx.tree.without_parens(target)].kind
                        && !cx.tree.is_null(value)
                        && !matches!(cx.tree[value].kind, ExprKind::ObjcString) =>
                {
                    pointer
                }
                _ => continue,
            },
            ConversionSite::Argument { .. } if is_out_pointer(&conversion.to) => conversion.value,
            _ => continue,
        };
        let pointer = cx.tree.without_parens(pointer);
        let declared = match cx.types.variable(pointer) {
            _ if !is_out_pointer(cx.types.ty(pointer)) => continue,
            Some(Variable::Parameter(_)) => None,
            Some(Variable::Local(decl)) if cx.tree[decl].role == DeclRole::Parameter => {
                Some(cx.tree[decl].focus())
            }
            _ => continue,
        };
        if let Some(pool) =
            pool_around(cx, pointer).filter(|pool| declared.is_none_or(|at| !pool.contains(at)))
        {
            let finding = POOL_ESCAPE
                .at(
                    cx.tree[pointer].range,
                    "what is stored in this out-parameter is released before the caller reads it",
                )
                .label(pool.first().into(), "this pool releases it");
            cx.report(finding.note("write to a strong local here, and to the parameter after the pool"));
        }
    }
}

fn pool_around(cx: &Cx<'_>, expr: ExprId) -> Option<TokenRange> {
    let is_sdks = |method: &Method| cx.method_place(method).segment.is_some_and(|at| cx.env.is_system(at));
    let enumerates = |send: &Send| {
        send.selector.as_str().starts_with("enumerate") && send.method.as_deref().is_none_or(is_sdks)
    };
    let is_pool = |&node: &Node| match (node, cx.expr_kind(node)) {
        (Node::Expr(block), Some(ExprKind::Block { .. })) => {
            matches!(cx.holder(block), Some(Node::Expr(call)) if cx.types.send(call).is_some_and(enumerates))
        }
        _ => matches!(cx.stmt_kind(node), Some(StmtKind::AutoreleasePool(_))),
    };
    cx.parents().ancestors(expr).find(is_pool).map(|node| cx.tree.range(node))
}
