//! Assignments to what cannot be changed.

use crate::check::{Cx, Rule, RuleKind};
use crate::diagnostics::{Fix, Placement};
use crate::sema::{Lookup, PropertyAccess, Resolution, TyKind, Variable};
use crate::syntax::{DeclFlags, DeclRole, ExprId, ExprKind, Form, Node};

pub(super) const NOT_ASSIGNABLE: Rule = Rule {
    code: "not-assignable",
    kind: RuleKind::Language,
    summary: "Something constant is assigned.",
    explanation: "That is a `const` variable, a `readonly` property, a value that is stored nowhere, or a \
        variable that a block has captured by value. `__block` lets a block change a variable.",
    wrong: "\
void tally(void) {
    int count = 0;
    ^{ count++; }();
}",
    right: "\
void tally(void) {
    __block int count = 0;
    ^{ count++; }();
}",
};

pub(super) fn check(cx: &Cx<'_>) {
    for target in cx.modified() {
        let (at, ty) = (cx.tree[target].range, cx.types.ty(target));
        let text = match (cx.types.resolution(target), &cx.tree[target].kind) {
            _ if cx.tree.is_cxx() && !is_object_variable(cx, target) => continue,
            // ARC has rules of its own for these.
            (Resolution::Variable(Variable::SelfValue), _) => continue,
            (Resolution::Variable(Variable::Local(decl)), _) if cx.is_loop_constant(*decl) => continue,
            (Resolution::Variable(variable), _) if is_captured_by_value(cx, target, *variable) => {
                let mut finding = NOT_ASSIGNABLE.at(at, "a block has only a constant copy of this variable");
                if let Variable::Local(decl) = *variable
                    && cx.tree[decl].role == DeclRole::Local
                {
                    finding.fixes.push(Fix::new("declare it `__block`").edit(
                        Placement::Before,
                        cx.tree[decl].specifiers,
                        "__block ",
                    ));
                }
                cx.report(finding);
                continue;
            }
            (Resolution::Property(access), ExprKind::Member { .. }) => {
                if cx.env.is_complete() {
                    read_only(cx, target, access);
                }
                continue;
            }
            (Resolution::Field(_), ExprKind::Member { base, arrow: false, .. })
                if is_temporary(cx, *base) =>
            {
                "this field belongs to a copy that is thrown away: change a variable, and assign that"
                    .to_owned()
            }
            (
                _,
                ExprKind::Number(_) | ExprKind::Binary(..) | ExprKind::Message { .. } | ExprKind::Cast { .. },
            )
            | (Resolution::Enumerator, _) => "this is a value, and no variable".to_owned(),
            (_, ExprKind::Call { .. }) if !ty.is_unknown() && !ty.is_guessed() => {
                "this is a value, and no variable".to_owned()
            }
            _ if ty.is_const() || matches!(ty.kind, TyKind::Array(..)) => {
                format!("a `{ty}` cannot be assigned")
            }
            _ => continue,
        };
        cx.report(NOT_ASSIGNABLE.at(at, text));
    }
}

/// Reports a property for which the headers that were read declare a getter and no setter.
pub(in crate::check) fn read_only(cx: &Cx<'_>, target: ExprId, access: &PropertyAccess) {
    if access.getter.lookup == Lookup::Declared && access.setter.lookup != Lookup::Declared {
        let text = format!("this property is read-only: there is no `{}`", access.setter.selector);
        cx.report(NOT_ASSIGNABLE.at(cx.tree[target].range, text));
    }
}

/// In C++ nearly anything else may be assigned to, by an operator or through a reference.
fn is_object_variable(cx: &Cx<'_>, target: ExprId) -> bool {
    let initializes = matches!(cx.parents().of(target), Some(Node::Expr(user)) if cx.tree.cxx().form(user) == Some(&Form::Initialize));
    !initializes
        && cx.types.ty(target).is_retainable()
        && matches!(cx.tree[target].kind, ExprKind::Name(_) | ExprKind::Member { .. })
        && cx.types.cxx().element(target).is_none()
}

fn is_captured_by_value(cx: &Cx<'_>, expr: ExprId, variable: Variable) -> bool {
    !matches!(variable, Variable::Local(decl) if cx.tree[decl].flags.contains(DeclFlags::BLOCK))
        && cx.capturing_block(expr, variable).is_some_and(|block| cx.tree.cxx().form(block).is_none())
}

fn is_temporary(cx: &Cx<'_>, expr: ExprId) -> bool {
    let expr = cx.tree.without_parens(expr);
    match (cx.types.resolution(expr), &cx.tree[expr].kind) {
        (Resolution::Field(_), ExprKind::Member { base, arrow: false, .. }) => is_temporary(cx, *base),
        (resolution, _) => matches!(resolution, Resolution::Property(_) | Resolution::Send(_)),
    }
}
