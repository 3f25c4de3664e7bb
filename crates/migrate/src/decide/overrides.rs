//! Overrides of `retain`, `release`, `autorelease` and `retainCount`, which ARC forbids.

use objc_arc_frontend::diagnostics::{Diagnostic, Severity};
use objc_arc_frontend::sema::{Resolution, Subject};
use objc_arc_frontend::syntax::{ExprKind, Node, StmtId, StmtKind};
use objc_arc_frontend::{Symbol, arc, sym};

use super::Context;
use super::table::Decisions;
use crate::codes;
use crate::read::{Routine, RoutineId, Slot, SourceId};

/// Whether the routine is such an override, about which there is then no more to decide.
pub(super) fn decide(cx: Context<'_>, id: RoutineId, all: &mut Decisions<'_>) -> bool {
    let routine = &cx.program.routines[id];
    let (Subject::Method(method, root), Some(class)) = (routine.body.subject(), routine.class()) else {
        return false;
    };
    let declared = &routine.env()[method];
    if declared.is_class || declared.selector == sym::DEALLOC || !arc::is_banned_selector(declared.selector) {
        return false;
    }
    let (at, passes_on) = (
        routine.analysis.span(method.segment, declared.range),
        only_calls_super(routine, root, declared.selector),
    );
    if !(passes_on || does_nothing(routine, root) && has_shared_instances(cx, class)) {
        let error = Diagnostic::error(
            codes::MEMORY_OVERRIDE,
            at,
            format!("`{class}` overrides `{}`, which ARC forbids", declared.selector),
        );
        all.diagnostics.extend(
            routine
                .dead
                .is_none()
                .then(|| error.note("keep this file as MRC, or move the logic out of reference counting")),
        );
        return true;
    }
    all.removed_methods.push(id);
    if declared.selector == sym::RELEASE && !passes_on {
        let message =
            format!("`{class}` no longer overrides the memory methods: a strong global keeps its instance");
        all.diagnostics.push(Diagnostic::new(Severity::Note, codes::DECISION, at, message));
        if let Some((other, release)) =
            cx.facts.loose_releases_of(cx.program, class).into_iter().find(|(other, _)| !cx.arc[*other])
        {
            let message = format!(
                "{} stays MRC and releases this object without a retain, which only this override makes harmless",
                cx.program.source_name(other)
            );
            let error =
                Diagnostic::error(codes::TIED_TO_MRC, routine.span, message).label(release, "released here");
            all.diagnostics.push(error.note("convert that file first"));
        }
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
    let (classes, declarations) = (&cx.program.classes, &cx.program.declarations);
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
