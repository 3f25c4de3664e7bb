//! # Singletons
//!
//! ARC forbids overrides of `retain`, `release`, `autorelease` and `retainCount`. Those that only
//! make a shared instance immortal are removed, as its strong global does the same. Any other is
//! left to a person.
//!
//! ```objc
//! @interface Settings : NSObject
//! @end
//! @implementation Settings
//! + (Settings *)shared {
//!     static Settings *instance;
//!     if (!instance) instance = [[self alloc] init];
//!     return instance;
//! }
//!
//! - (id)retain { return self; }
//!
//! - (oneway void)release {}
//!
//! @end
//! ```
//!
//! ```objc
//! @interface Settings : NSObject
//! @end
//! @implementation Settings
//! + (Settings *)shared {
//!     static Settings *instance;
//!     if (!instance) instance = [[self alloc] init];
//!     return instance;
//! }
//!
//! @end
//! ```

use objc_arc_frontend::diagnostics::Diagnostic;
use objc_arc_frontend::sema::Subject;
use objc_arc_frontend::syntax::{Node, StmtId, StmtKind};
use objc_arc_frontend::{Symbol, arc, sym};

use super::pen::{Pen, Spot};
use super::{Context, Plan};
use crate::codes;
use crate::edit::Edit;
use crate::ownership::Slot;
use crate::program::{Routine, RoutineId};

/// Whether the routine is such an override, which then needs no other rewrite.
pub(super) fn rewrite(cx: Context<'_>, id: RoutineId, plan: &mut Plan) -> bool {
    let routine = &cx.program.routines[id];
    let (Subject::Method(method, root), Some(class)) = (routine.body.subject(), routine.class()) else {
        return false;
    };
    let declared = &routine.env()[method];
    if declared.is_class || declared.selector == sym::DEALLOC || !arc::is_banned_selector(declared.selector) {
        return false;
    }
    let head =
        Pen { program: cx.program, tokens: routine.analysis.segment(method.segment).tokens(), shared: None };
    let body = Pen { tokens: routine.tokens(), ..head };
    let at = head.tokens.span(declared.range);
    if !does_nothing(routine, root) || !has_shared_instance(cx, class) {
        let error = Diagnostic::error(
            codes::MEMORY_OVERRIDE,
            at,
            format!("`{class}` overrides `{}`, which ARC forbids", declared.selector),
        );
        plan.diagnostics.extend(
            routine
                .dead
                .is_none()
                .then(|| error.note("keep this file as MRC, or move the logic out of reference counting")),
        );
        return true;
    }
    let to_end = |start: Spot| {
        Some(Spot {
            span: start.span.to(body.span_within(routine.tree()[root].range, start.within)?),
            ..start
        })
    };
    let whole = head
        .spots(declared.range)
        .into_iter()
        .filter(|spot| cx.program.spelling(spot.span).starts_with('-'))
        .find_map(to_end);
    plan.add(
        whole.map_or_else(
            || head.unspellable(declared.range),
            |spot| head.commit(spot, Edit::remove(spot.span)),
        ),
    );
    if declared.selector == sym::RELEASE {
        plan.explain(
            at,
            format!("`{class}` no longer overrides the memory methods: a strong global keeps its instance"),
        );
    }
    true
}

fn does_nothing(routine: &Routine, root: StmtId) -> bool {
    let tree = routine.tree();
    let StmtKind::Compound(list) = &tree[root].kind else { return false };
    let is_fixed = |value| {
        routine.is_self(value) || !tree.any(value, |node| matches!(node, Node::Expr(expr) if routine.may_observe(expr) || routine.operations.covers(expr) || routine.storage(expr).is_some()))
    };
    list.iter().all(|&stmt| match tree[stmt].kind {
        StmtKind::Empty | StmtKind::Return(None) => true,
        StmtKind::Return(Some(value)) => is_fixed(value),
        _ => false,
    })
}

fn has_shared_instance(cx: Context<'_>, class: Symbol) -> bool {
    cx.knowledge.declarations.of_source(cx.source).iter().any(|&storage| {
        let held = cx.knowledge.declarations.get(storage).and_then(|declared| declared.held.class());
        matches!(storage.slot, Slot::Global { .. } | Slot::Local(..))
            && !storage.elements
            && held.is_none_or(|held| cx.program.classes.descends(class, held))
    })
}
