//! What had a meaning only under the garbage collector.

use std::sync::Arc;

use objc_arc_frontend::arc::Ownership;
use objc_arc_frontend::diagnostics::Diagnostic;
use objc_arc_frontend::sema::{Ref, Resolution, Ty, TyKind, Variable};
use objc_arc_frontend::syntax::{DeclId, DeclRole, ExprId, ExprKind, StmtId, StmtKind, Storage, Tree};
use objc_arc_frontend::{Symbol, sym};

use super::Context;
use super::bodies::Decider;
use super::table::{Decisions, Holding};
use crate::codes;
use crate::read::{Action, Routine, RoutineId, Slot, Speller, layout, written_ownerships};

/// What only the collector gave a meaning to.
const CALLS: [&str; 7] = [
    "NSGarbageCollector",
    "NSAllocateCollectable",
    "NSReallocateCollectable",
    "objc_collect",
    "objc_collectingEnabled",
    "objc_memmove_collectable",
    "objc_startCollectorThread",
];

fn is_finalize(routine: &Routine) -> bool {
    routine.types().method().is_some_and(|method| method.selector.as_str() == "finalize" && !method.is_class)
        && routine.tree().expr_ids().any(|expr| sends_finalize(routine, expr) == Some(true))
}

/// Whether `expr` sends `finalize` to `super`, if it sends or names it at all.
fn sends_finalize(routine: &Routine, expr: ExprId) -> Option<bool> {
    match routine.tree()[expr].kind {
        ExprKind::Message { receiver, selector, .. } if selector.as_str() == "finalize" => {
            Some(matches!(routine.types().resolution(receiver), Resolution::Super))
        }
        ExprKind::Selector(selector) if selector.as_str() == "finalize" => Some(false),
        _ => None,
    }
}

fn statements(routine: &Routine) -> &[StmtId] {
    match routine.body.root().map(|root| &routine.tree()[root].kind) {
        Some(StmtKind::Compound(list)) => list,
        _ => &[],
    }
}

/// Removes a `finalize` that does nothing of its own, and says whether it did.
pub(super) fn remove_finalize(cx: Context<'_>, id: RoutineId, all: &mut Decisions<'_>) -> bool {
    let routine = &cx.program.routines[id];
    if routine.dead.is_some() || !is_finalize(routine) {
        return false;
    }
    let calls_it =
        |other: &Routine| other.tree().expr_ids().any(|expr| sends_finalize(other, expr) == Some(false));
    if cx.program.routines.iter().any(calls_it) {
        return false;
    }
    let words = |routine: &Routine, stmt: StmtId| -> Vec<Symbol> {
        routine.tokens().slice(routine.tree()[stmt].range).iter().map(|token| token.symbol).collect()
    };
    let deallocs = cx
        .facts
        .callees
        .methods(sym::DEALLOC, routine.class(), false)
        .iter()
        .map(|&each| &cx.program.routines[each]);
    let done: Vec<Vec<Symbol>> = deallocs
        .flat_map(|dealloc| statements(dealloc).iter().map(move |&stmt| words(dealloc, stmt)))
        .collect();
    let is_covered = |&stmt: &StmtId| {
        matches!(routine.tree()[stmt].kind, StmtKind::Expr(expr) if sends_finalize(routine, expr).is_some())
            || done.contains(&words(routine, stmt))
    };
    let braces = routine
        .body
        .root()
        .and_then(|root| Speller::of(cx.program, routine).spot(routine.tree()[root].range));
    let is_plain = !layout::has_directive(cx.program.spelling(routine.span));
    match braces.filter(|spot| is_plain && !spot.is_in_macro() && statements(routine).iter().all(is_covered))
    {
        Some(_) => {
            all.removed_methods.push(id);
            true
        }
        None => {
            let message = "only the garbage collector calls `finalize`, and `dealloc` does not do all that this one does";
            all.diagnostics.push(
                Diagnostic::warning(codes::GARBAGE_COLLECTION, routine.span, message)
                    .note("move what is still needed into `dealloc`"),
            );
            false
        }
    }
}

pub(super) fn decide(cx: Context<'_>, routines: &[RoutineId], all: &mut Decisions<'_>) {
    let source = &cx.program.sources[cx.source];
    let own = || {
        routines
            .iter()
            .map(|&id| (id, &cx.program.routines[id]))
            .filter(|(_, each)| each.dead.is_none() && each.span.file == source.file)
    };
    for analysis in source.live_views().map(|view| &view.analysis) {
        for (id, segment) in
            analysis.project_segments().filter(|(_, segment)| cx.program.is_editable(segment.file()))
        {
            let tree = segment.tree();
            for decl in tree.decl_ids().filter(|&decl| is_qualified(tree, decl)) {
                if is_c_pointer(&analysis.env().decl_type(Ref::new(id, decl))) {
                    all.collected.push((Arc::clone(analysis), id, decl));
                }
            }
        }
    }
    let mut sign = None;
    for (_, routine) in own().filter(|(_, routine)| routine.body.root().is_some()) {
        let tree = routine.tree();
        for expr in tree.expr_ids() {
            let ExprKind::Name(name) = tree[expr].kind else { continue };
            if CALLS.contains(&name.as_str()) && !cx.program.is_mrc_only(routine.locate(expr)) {
                let message = format!("`{name}` is the garbage collector's, which never runs beside ARC");
                all.diagnostics.push(Diagnostic::warning(
                    codes::GARBAGE_COLLECTION,
                    routine.locate(expr),
                    message,
                ));
                sign.get_or_insert(routine.locate(expr));
            }
        }
        let collectable = routine.operations.iter().find(|(_, each)| each.action == Action::Collectable);
        sign = sign
            .or(collectable.map(|(_, each)| routine.tokens().span(each.range)))
            .or(is_finalize(routine).then_some(routine.span));
    }
    // Under the collector a plain assignment owns, so the want of a retain is no evidence.
    let counts = own().any(|(_, routine)| {
        routine.operations.iter().any(|(_, each)| !each.is_cf && each.action != Action::Collectable)
    });
    let declarations = &cx.program.declarations;
    for &storage in declarations
        .of_source(cx.source)
        .iter()
        .filter(|storage| !counts && !matches!(storage.slot, Slot::Field(..)))
    {
        let (Some(sign), Some(declared)) = (sign, declarations.get(storage)) else { continue };
        if declared.held.written_ownership().is_none()
            && cx.verdict(storage).is_some_and(|verdict| verdict.holding != Holding::Strong)
        {
            let message = format!(
                "this file counts nothing and relies on the garbage collector, so nothing shows whether `{}` owns its object",
                storage.slot.name()
            );
            let error = Diagnostic::error(codes::AMBIGUOUS_OWNERSHIP, declared.span(), message)
                .label(sign, "written for the collector");
            all.diagnostics.push(error.note("mark it `__strong` or `__weak`"));
        }
    }
}

fn is_qualified(tree: &Tree, decl: DeclId) -> bool {
    written_ownerships(tree, decl)
        .any(|written| matches!(written.ownership, Ownership::Strong | Ownership::Weak))
}

/// A pointer that leads to no object, nor to anything that may be one.
fn is_c_pointer(ty: &Ty) -> bool {
    let mut all = std::iter::successors(Some(ty), |ty| ty.pointee());
    matches!(ty.element().kind, TyKind::Pointer(_))
        && all.all(|ty| !ty.is_retainable() && !ty.is_unknown() && ty.signature().is_none())
}

/// `__strong` and `__weak` go from C pointers, and `__weak` from a local that owns its object.
pub(super) fn decide_locals(decider: &mut Decider<'_>) {
    let (routine, tree) = (decider.routine, decider.tree);
    for decl in tree.decl_ids().filter(|&decl| routine.body.root().is_some() && is_qualified(tree, decl)) {
        let ty = routine.types().decl_type(decl);
        let holds_own = decider
            .paths
            .values
            .iter()
            .any(|value| value.fresh && value.locals[..] == [Variable::Local(decl)])
            || routine.operations.iter().any(|(_, each)| routine.local(each.operand) == Some(decl));
        let is_local = (tree[decl].role, tree[decl].storage) == (DeclRole::Local, Storage::Automatic);
        if is_c_pointer(ty) || is_local && holds_own && ty.written_ownership() == Some(Ownership::Weak) {
            decider.body.collected.push(decl);
        }
    }
}
