//! Ownership that the storage of a variable cannot have.

use crate::arc::Ownership;
use crate::check::{Cx, Rule, RuleKind};
use crate::sema::Variable;
use crate::sym;
use crate::syntax::{DeclFlags, DeclId, DeclRole, ExprKind, Storage};

pub(super) const OWNERSHIP_STORAGE: Rule = Rule {
    code: "ownership-storage",
    kind: RuleKind::Arc,
    summary: "`__autoreleasing` storage could outlive its pool, or a thread-local variable owns an object.",
    explanation: "Only a local variable or a parameter may be `__autoreleasing`, and no block may capture \
        it. A thread-local variable must be `__unsafe_unretained`, as nothing releases it when the thread \
        ends.",
    wrong: "static __autoreleasing NSError *last;",
    right: "static NSError *last;",
};

pub(super) fn declarations(cx: &Cx<'_>) {
    let is_read_only = |decl: DeclId| {
        cx.tree
            .property_ids()
            .map(|id| &cx.tree[id])
            .any(|each| each.decl == decl && each.modifier(sym::READONLY).is_some())
    };
    for id in cx.notable_decls() {
        let (decl, ownership) = (&cx.tree[id], cx.decl_type(id).element().ownership);
        if decl.flags.contains(DeclFlags::THREAD_LOCAL)
            && ownership.is_some_and(|own| own != Ownership::UnsafeUnretained)
        {
            cx.report(
                OWNERSHIP_STORAGE.at(decl.focus(), "a thread-local variable must be `__unsafe_unretained`"),
            );
        }
        let what = match (decl.role, decl.storage) {
            _ if ownership != Some(Ownership::Autoreleasing) => continue,
            (_, Storage::Typedef) | (DeclRole::Parameter, _) => continue,
            (DeclRole::File, _) | (_, Storage::Static | Storage::Extern) => "a global or static variable",
            (DeclRole::Field, _) => "a field",
            (DeclRole::Ivar(_), _) => "an ivar",
            (DeclRole::Property, _) if is_read_only(id) => continue,
            (DeclRole::Property, _) => "a property",
            (DeclRole::Local, _) if decl.flags.contains(DeclFlags::BLOCK) => "a `__block` variable",
            (DeclRole::Local, _) => continue,
        };
        cx.report(OWNERSHIP_STORAGE.at(decl.focus(), format!("{what} cannot be `__autoreleasing`")));
    }
}

pub(super) fn captures(cx: &Cx<'_>) {
    for (expr, kind) in cx.exprs() {
        if let ExprKind::Name(name) = kind
            && cx.types.ty(expr).ownership == Some(Ownership::Autoreleasing)
            && let Some(variable @ (Variable::Local(_) | Variable::Parameter(_))) = cx.types.variable(expr)
            && cx.capturing_block(expr, variable).is_some()
        {
            let text = format!("a block cannot capture the `__autoreleasing` variable `{name}`");
            cx.report(OWNERSHIP_STORAGE.at(cx.tree[expr].range, text));
        }
    }
}
