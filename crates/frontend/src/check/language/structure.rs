//! Things defined twice, and statements outside the construct that they need.

use rustc_hash::FxHashMap;

use crate::check::{Cx, Rule, RuleKind};
use crate::sema::TyKind;
use crate::syntax::{DeclFlags, ExprKind, Node, StmtId, StmtKind, Storage, TokenRange};
use crate::{Symbol, sym};

pub(super) const REDEFINITION: Rule = Rule {
    code: "redefinition",
    kind: RuleKind::Language,
    summary: "A variable, function or method is defined twice in one scope.",
    explanation: "Rename or remove one of the two.",
    wrong: "\
void count(void) {
    int total = 0;
    int total = 1;
}",
    right: "\
void count(void) {
    int total = 0;
    total = 1;
}",
};

pub(super) const MISPLACED_STATEMENT: Rule = Rule {
    code: "misplaced-statement",
    kind: RuleKind::Language,
    summary: "A `break`, `continue`, `case` or `default` has no loop or `switch` around it.",
    explanation: "A block literal is a function of its own, so a loop outside it does not count.",
    wrong: "\
void each(NSArray *list) {
    [list enumerateObjectsUsingBlock:^(id item, NSUInteger index, BOOL *stop) { break; }];
}",
    right: "\
void each(NSArray *list) {
    [list enumerateObjectsUsingBlock:^(id item, NSUInteger index, BOOL *stop) { *stop = YES; }];
}",
};

fn distinct(cx: &Cx<'_>, definitions: impl Iterator<Item = (Symbol, TokenRange)>) {
    let mut first = FxHashMap::default();
    for (name, at) in definitions {
        let earlier = *first.entry(name).or_insert(at);
        if earlier != at {
            cx.report(
                REDEFINITION
                    .at(at, format!("`{name}` is defined twice"))
                    .label(earlier.into(), "first defined here"),
            );
        }
    }
}

pub(super) fn declarations(cx: &Cx<'_>) {
    let tree = cx.tree;
    for (_, container) in cx.containers().filter(|(_, container)| container.kind.is_implementation()) {
        for is_class in [false, true] {
            let methods =
                container.methods.iter().map(|&id| &tree[id]).filter(|method| method.is_class == is_class);
            distinct(cx, methods.map(|method| (method.selector, TokenRange::at(method.keyword))));
        }
    }
    let functions = tree.decl_ids().map(|id| &tree[id]).filter(|decl| {
        decl.flags.contains(DeclFlags::DEFINED)
            && !decl.attributes.has(sym::OVERLOADABLE)
            && cx.env.is_complete()
    });
    distinct(cx, functions.filter_map(|decl| Some((decl.name?.symbol, decl.focus()))));
}

pub(super) fn statements(cx: &Cx<'_>) {
    let tree = cx.tree;
    // A macro of a missing header may open a loop or a scope.
    if !cx.env.is_complete() && tree.stmt_ids().any(|id| tree[id].kind == StmtKind::Unknown) {
        return;
    }
    let is_loop = |kind: &StmtKind| {
        matches!(
            kind,
            StmtKind::While { .. } | StmtKind::DoWhile { .. } | StmtKind::For { .. } | StmtKind::ForIn { .. }
        )
    };
    let is_switch = |kind: &StmtKind| matches!(kind, StmtKind::Switch { .. });
    for id in tree.stmt_ids() {
        match &tree[id].kind {
            StmtKind::Break => needs(cx, id, "a loop or a `switch`", |kind| is_loop(kind) || is_switch(kind)),
            StmtKind::Continue => needs(cx, id, "a loop", is_loop),
            StmtKind::Case { .. } | StmtKind::Default => needs(cx, id, "a `switch`", is_switch),
            StmtKind::Compound(statements) => {
                let decls = statements.iter().flat_map(|&stmt| match &tree[stmt].kind {
                    StmtKind::Declaration(declaration) => &declaration.decls[..],
                    _ => &[],
                });
                let variables = decls.filter(|&&decl| {
                    !matches!(tree[decl].storage, Storage::Extern | Storage::Typedef)
                        && !matches!(cx.types.decl_type(decl).kind, TyKind::Function(_) | TyKind::Unknown)
                });
                distinct(
                    cx,
                    variables.filter_map(|&decl| Some((tree[decl].name?.symbol, tree[decl].focus()))),
                );
            }
            _ => {}
        }
    }
}

fn needs(cx: &Cx<'_>, stmt: StmtId, what: &str, suits: impl Fn(&StmtKind) -> bool) {
    let verdict = cx.parents().ancestors(stmt).find_map(|node| match node {
        Node::Stmt(outer) if suits(&cx.tree[outer].kind) => Some(true),
        Node::Stmt(outer) => (Some(outer) == cx.root()).then_some(false),
        Node::Expr(expr) => matches!(cx.tree[expr].kind, ExprKind::Block { .. }).then_some(false),
    });
    if verdict == Some(false) {
        cx.report(
            MISPLACED_STATEMENT.at(cx.tree[stmt].range.first(), format!("this needs {what} around it")),
        );
    }
}
