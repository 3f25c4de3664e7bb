//! Names that nothing declares.

use rustc_hash::FxHashSet;

use crate::Symbol;
use crate::check::context::Finding;
use crate::check::{Cx, Rule, RuleKind, spelling};
use crate::diagnostics::{Diagnostic, codes};
use crate::sema::{Class, Resolution};
use crate::syntax::{ContainerKind, ExprId, ExprKind, NameUse, StmtKind};

pub(super) const UNDECLARED_NAME: Rule = Rule {
    code: "undeclared-name",
    kind: RuleKind::Language,
    summary: "A variable, function, label, superclass, protocol or property is used and not declared.",
    explanation: "Correct the spelling, or import the header that declares it.",
    wrong: "int twice(int count) { return 2 * cuont; }",
    right: "int twice(int count) { return 2 * count; }",
};

/// The compiler declares the functions that start like this.
const BUILTIN_PREFIXES: &[&str] = &["__builtin_", "__sync_", "__atomic_", "__c11_atomic_"];

pub(super) fn names(cx: &Cx<'_>) {
    if cx.env.is_complete() {
        undeclared(cx).for_each(|(expr, name)| cx.report(finding(cx, expr, name)));
    }
    labels(cx);
}

/// The first use of each undeclared name.
pub(in crate::check) fn undeclared(cx: &Cx<'_>) -> impl Iterator<Item = (ExprId, Symbol)> {
    let mut seen = FxHashSet::default();
    cx.exprs().filter_map(move |(expr, kind)| {
        let ExprKind::Name(name) = *kind else { return None };
        let is_undeclared = matches!(cx.types.resolution(expr), Resolution::Undeclared)
            && !cx.env.declares(name)
            && !BUILTIN_PREFIXES.iter().any(|prefix| name.as_str().starts_with(prefix));
        (is_undeclared && seen.insert(name)).then_some((expr, name))
    })
}

pub(in crate::check) fn finding(cx: &Cx<'_>, expr: ExprId, name: Symbol) -> Finding {
    let at = cx.tree[expr].range;
    let meant = spelling::nearest(name, spelling::variables(cx));
    spelling::suggest(UNDECLARED_NAME.at(at, format!("`{name}` is not declared")), at, meant)
}

fn labels(cx: &Cx<'_>) {
    let kinds = || cx.tree.stmt_ids().map(|id| &cx.tree[id].kind);
    let labels: FxHashSet<Symbol> = kinds()
        .filter_map(|kind| if let StmtKind::Label(name) = kind { Some(name.symbol) } else { None })
        .collect();
    // A macro of a missing header may hold a label.
    if !cx.env.is_complete() && cx.tree.undeclared.iter().any(|(_, used)| *used == NameUse::Macro) {
        return;
    }
    for kind in kinds() {
        if let StmtKind::Goto(name) = kind
            && !labels.contains(&name.symbol)
        {
            cx.report(UNDECLARED_NAME.at(name.range(), format!("there is no label `{}`", name.symbol)));
        }
    }
}

pub(super) fn containers(cx: &Cx<'_>) {
    let mut names = cx.containers().map(|(_, container)| container.name);
    if let Some(name) = names.find(|name| cx.env.class(name.symbol).lineage.len() > Class::MAX_DEPTH) {
        let text = format!("classes are derived more than {} deep", Class::MAX_DEPTH);
        cx.report(Diagnostic::error(codes::LIMIT, name.range().into(), text));
    }
    for (_, container) in cx.containers().filter(|_| cx.env.is_complete()) {
        let (class, kind) = (cx.env.class(container.name.symbol), container.kind);
        let extended = matches!(
            kind,
            ContainerKind::Category | ContainerKind::Extension | ContainerKind::CategoryImplementation
        );
        let parent = container.superclass.zip(class.superclass());
        for (name, real) in parent.into_iter().chain(extended.then_some((container.name, class.name))) {
            if cx.env.class(real).interface.is_none() && (!extended || !cx.env.is_alias(real)) {
                cx.report(
                    UNDECLARED_NAME
                        .at(name.range(), format!("there is no `@interface` for `{}`", name.symbol)),
                );
            }
        }
        for name in container.protocols.iter().filter(|name| !cx.env.declares_protocol(name.symbol)) {
            cx.report(UNDECLARED_NAME.at(name.range(), format!("there is no protocol `{}`", name.symbol)));
        }
        for name in
            container.property_impls.iter().filter(|each| each.ivar.is_some()).map(|each| each.property)
        {
            if cx.env.property(class.name, name.symbol).is_none() {
                let text = format!("`{}` declares no property `{}`", class.name, name.symbol);
                cx.report(UNDECLARED_NAME.at(name.range(), text));
            }
        }
    }
}
