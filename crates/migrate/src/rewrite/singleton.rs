//! # Singletons
//!
//! ARC forbids overrides of `retain`, `release`, `autorelease` and `retainCount`. Those that only
//! make a shared instance immortal are removed, as its strong global does the same. So are those
//! that only call `super`. Any other is left to a person.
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
use objc_arc_frontend::sema::{Resolution, Subject};
use objc_arc_frontend::syntax::{ExprKind, Node, StmtId, StmtKind};
use objc_arc_frontend::{Symbol, arc, sym};

use super::pen::{Pen, Spot};
use super::{Context, Plan};
use crate::codes;
use crate::edit::Edit;
use crate::ownership::Slot;
use crate::program::{Routine, RoutineId, SourceId};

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
    let passes_on = only_calls_super(routine, root, declared.selector);
    if !(passes_on || does_nothing(routine, root) && has_shared_instances(cx, class)) {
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
    if declared.selector == sym::RELEASE && !passes_on {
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

/// An override that is there to take a breakpoint.
fn only_calls_super(routine: &Routine, root: StmtId, own: Symbol) -> bool {
    let tree = routine.tree();
    let StmtKind::Compound(list) = &tree[root].kind else { return false };
    let [only] = list[..] else { return false };
    let (StmtKind::Expr(call) | StmtKind::Return(Some(call))) = tree[only].kind else { return false };
    matches!(tree[tree.without_parens(call)].kind, ExprKind::Message { receiver, selector, .. }
        if selector == own && matches!(routine.types().resolution(receiver), Resolution::Super))
}

/// Whether a global holds the instance of the class, or else that of each of its subclasses.
fn has_shared_instances(cx: Context<'_>, class: Symbol) -> bool {
    let (classes, declarations) = (&cx.program.classes, &cx.knowledge.declarations);
    let is_held_in = |class: Symbol, source: SourceId| {
        declarations.of_source(source).iter().any(|&storage| {
            let held = declarations.get(storage).and_then(|declared| declared.held.class());
            matches!(storage.slot, Slot::Global { .. } | Slot::Local(..))
                && !storage.elements
                && held.is_none_or(|held| classes.descends(class, held))
        })
    };
    let is_held =
        |&class: &Symbol| classes.implementations(class).iter().any(|&source| is_held_in(class, source));
    let mut leaves =
        classes.descendants(class).iter().filter(|&&each| classes.descendants(each).is_empty()).peekable();
    is_held_in(class, cx.source) || leaves.peek().is_some() && leaves.all(is_held)
}
