//! A block that is kept by something that it captures.

use super::storage::{Holder, Store, stores, strong_root};
use crate::check::{Cx, Rule, RuleKind};
use crate::sema::{Resolution, Variable};
use crate::sym;
use crate::syntax::{DeclFlags, ExprId, ExprKind, Node};

pub(super) const BLOCK_CYCLE: Rule = Rule {
    code: "block-cycle",
    kind: RuleKind::Warning,
    summary: "A block captures the object that owns it.",
    explanation: "Each keeps the other alive, so neither is ever released. Naming an ivar captures `self`. \
        Capture a `__weak` copy of the variable instead. A block that sets the reference to `nil` itself \
        is not reported.",
    wrong: "\
@interface Task : NSObject
@property (copy) void (^done)(void);
@end
void prepare(Task *task) {
    task.done = ^{ NSLog(@\"%@\", task); };
}",
    right: "\
@interface Task : NSObject
@property (copy) void (^done)(void);
@end
void prepare(Task *task) {
    __weak Task *weakTask = task;
    task.done = ^{ NSLog(@\"%@\", weakTask); };
}",
};

pub(super) fn check(cx: &Cx<'_>) {
    let all = stores(cx);
    for store in &all {
        let (Some(block), Some(owner)) = (literal(cx, store.value, &all), strong_root(cx, &store.slot))
        else {
            continue;
        };
        let is_shared =
            matches!(owner, Variable::Local(decl) if cx.tree[decl].flags.contains(DeclFlags::BLOCK));
        // A variable that is captured by value holds the block, but the block holds its earlier value.
        let is_own_variable = store.slot.holder == Holder::Variable(owner);
        let is_class =
            cx.types.method().is_some_and(|method| method.is_class) && owner == Variable::SelfValue;
        if !cx.types.captures(block).contains(&owner) || is_own_variable && !is_shared || is_class {
            continue;
        }
        let breaks_cycle = |other: &Store| {
            let clears = other.slot.holder == Holder::Variable(owner) && is_shared || same_name(other, store);
            clears
                && cx.tree.is_null(other.value)
                && cx.tree[other.value].range.start > cx.tree[block].range.start
        };
        if let Some(capture) = first_use(cx, block, owner).filter(|_| !all.iter().any(breaks_cycle)) {
            let name = match cx.tree[capture].kind {
                ExprKind::Name(name) if owner != Variable::SelfValue => name,
                _ => sym::SELF,
            };
            let mut finding = BLOCK_CYCLE
                .at(cx.tree[capture].range, format!("the block captures `{name}`, which owns the block"))
                .label(cx.tree[store.value].range.first().into(), "the block is stored here");
            if matches!(cx.types.resolution(capture), Resolution::Ivar(_)) {
                finding = finding.note("an ivar is reached through `self`");
            }
            cx.report(finding.note(format!(
                "declare `__weak __typeof__({name}) weak = {name};` before the block, and capture that"
            )));
        }
    }
}

/// A property and its ivar count as one.
fn same_name(a: &Store, b: &Store) -> bool {
    let bare = |store: &Store| store.slot.name.map(|name| name.as_str().trim_start_matches('_'));
    bare(a) == bare(b)
}

/// The block literal that `value` is, is a copy of, or is the only value of.
fn literal(cx: &Cx<'_>, value: ExprId, all: &[Store]) -> Option<ExprId> {
    let value = cx.tree.without_casts(value);
    match cx.tree[value].kind {
        ExprKind::Block { .. } => Some(value),
        ExprKind::Message { receiver, selector: sym::COPY, .. } => literal(cx, receiver, all),
        ExprKind::Name(_) if cx.types.ty(value).is_block() => {
            let holder = Holder::Variable(cx.types.variable(value)?);
            let mut values = all.iter().filter(|store| store.slot.holder == holder);
            values.next().filter(|_| values.next().is_none()).and_then(|only| literal(cx, only.value, &[]))
        }
        _ => None,
    }
}

fn first_use(cx: &Cx<'_>, block: ExprId, variable: Variable) -> Option<ExprId> {
    let mut found = None;
    cx.tree.any(block, |node| {
        let Node::Expr(expr) = node else { return false };
        let used = match (cx.types.resolution(expr), &cx.tree[expr].kind) {
            (Resolution::Variable(used), _) => *used,
            (Resolution::Ivar(_) | Resolution::Super, ExprKind::Name(_)) => Variable::SelfValue,
            _ => return false,
        };
        found = (used == variable && cx.is_evaluated(expr)).then_some(expr);
        found.is_some()
    });
    found
}
