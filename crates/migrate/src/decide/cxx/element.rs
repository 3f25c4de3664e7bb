//! The release of an element goes, because ARC releases it when it leaves its container. Where the
//! program could tell the two moments apart, the element is set to nil instead.

use objc_arc_frontend::sema::{Part as CxxPart, Variable};
use objc_arc_frontend::source::Span;
use objc_arc_frontend::syntax::{DeclId, ExprId, ExprKind, Form, Node, StmtId, StmtKind, Storage};

use crate::codes;
use crate::decide::bodies::Decider;
use crate::decide::keepers;
use crate::decide::table::{Target, Treatment};
use crate::facts::{End, Level};
use crate::read::{Action, Location, OperationId};

pub(super) fn decide(decider: &mut Decider<'_>) {
    let containers = &decider.cx.facts.cxx.containers;
    let owning = |site: &Span| containers.at(*site).is_some_and(|group| group.keeping.is_counted());
    for (id, operation) in decider.undecided() {
        let site =
            decider.paths.values_of(id).filter_map(|value| value.container(decider.graph)).find(owning);
        let is_containers =
            decider.account.links.contains(&(End::Load(Location::Opaque), End::Operation(id)));
        if let Some(site) = site
            .filter(|_| is_containers && matches!(operation.action, Action::Release | Action::Autorelease))
        {
            release(decider, id, site);
        }
    }
}

/// Whether an expression of C++ only looks at a container. `None` if it is as in C.
pub(in crate::decide) fn is_query(decider: &Decider<'_>, expr: ExprId) -> Option<bool> {
    let cxx = decider.types.cxx();
    match cxx.parts.get(&expr) {
        _ if cxx.sinks.contains_key(&expr) || decider.tree.cxx().form(expr) == Some(&Form::New) => {
            Some(false)
        }
        Some(CxxPart::Element(_)) => Some(true),
        Some(CxxPart::Library(name)) => Some(
            ["begin", "end", "size", "empty", "find", "count"]
                .iter()
                .any(|query| name.as_str().ends_with(query)),
        ),
        Some(CxxPart::Effect) => Some(false),
        _ => None,
    }
}

/// The removals from the container at `site` that lie in `node`.
fn removes(decider: &Decider<'_>, node: impl Into<Node>, site: Span) -> bool {
    let (range, containers) = (decider.tree.range(node), &decider.cx.facts.cxx.containers);
    decider.types.cxx().removals.iter().any(|&(expr, other)| {
        range.contains(decider.tree[expr].range)
            && containers.are_one(site, decider.routine.argument_span(other))
    })
}

/// Whether the container ends with this body: it is a local, or the body ends its owner.
fn ends_here(decider: &Decider<'_>, site: Span) -> bool {
    let (routine, tree) = (decider.routine, decider.tree);
    let is_local = tree.decl_ids().any(|decl| {
        let ty = decider.types.decl_type(decl);
        let is_container = !ty.is_reference()
            && ty
                .record()
                .and_then(|record| record.tag)
                .is_some_and(|tag| !tag.as_str().ends_with("iterator") && !tag.as_str().ends_with("pair"));
        is_container
            && tree[decl].storage == Storage::Automatic
            && ty
                .sites()
                .into_iter()
                .any(|own| decider.cx.facts.cxx.containers.are_one(site, routine.argument_span(own)))
    });
    let deletes = tree.expr_ids().any(|expr| matches!(routine.function_call(expr), Some(("delete", _))));
    is_local || deletes || routine.is_dealloc() || super::class::is_destructor(routine)
}

fn release(decider: &mut Decider<'_>, id: OperationId, site: Span) {
    let (routine, tree, operation) = (decider.routine, decider.tree, &decider.routine.operations[id]);
    let (Some(root), Some(stmt)) = (routine.body.root(), routine.statement(operation.node)) else { return };
    let operand = tree.without_casts(operation.operand);
    let variable =
        routine.local(operand).and_then(|decl| Some((decl, *decider.types.cxx().loop_copies.get(&decl)?)));
    let is_direct = decider.types.cxx().element(operand).is_some() || variable.is_some();
    if !removes(decider, root, site) && !ends_here(decider, site) {
        decider.treat(id, Treatment::Untouched);
        let message = "this element is released and stays in its container, where ARC would keep it alive";
        return decider.block(
            codes::CXX_OWNERSHIP,
            operation.node,
            message,
            "take it out of the container here too",
        );
    }
    let facts = decider.cx.facts;
    let stored = facts.cxx.containers.at(site).map(|group| group.level(&facts.effects, routine.source));
    let level = decider.level(operand).max(stored.unwrap_or_default());
    if operation.action == Action::Autorelease {
        if let Some(expr) = operation.expr().filter(|&expr| routine.is_discarded(expr)) {
            decider.treat(id, Treatment::Dropped);
            keepers::keep_in_pool(decider, expr);
        }
        return;
    }
    let next = decider
        .routine
        .following(stmt)
        .iter()
        .find(|&&next| removes(decider, next, site) || is_observing(decider, next));
    let is_removed_next =
        next.is_some_and(|&next| removes(decider, next, site) && !is_observing(decider, next));
    let is_removed_before = || {
        let removals = &decider.types.cxx().removals;
        removals
            .iter()
            .any(|&(expr, _)| tree[expr].range.end <= operation.range.start && removes(decider, expr, site))
    };
    match variable {
        _ if !is_direct && (level == Level::Quiet || is_removed_next || is_removed_before()) => {}
        _ if is_direct && (level == Level::Quiet || is_removed_next) => decider.treat(id, Treatment::Dropped),
        Some((decl, _)) if is_last_use(decider, stmt, operand) && make_reference(decider, decl) => {
            decider.treat(id, Treatment::Cleared(vec![Target::Expr(operand)]))
        }
        None if is_direct && is_assignable(decider, operand) && is_last_use(decider, stmt, operand) => {
            decider.treat(id, Treatment::Cleared(vec![Target::Expr(operand)]))
        }
        _ if empties_afterwards(decider, stmt, site) => decider.treat(id, Treatment::Dropped),
        _ => {
            decider.treat(id, Treatment::Untouched);
            let message = "this release frees an object whose `dealloc` has effects, and ARC would free it later, when it leaves its container";
            decider.block(
                codes::CXX_OWNERSHIP,
                operation.node,
                message,
                "take it out of the container right here",
            );
        }
    }
}

/// Whether a statement does something that an object's death could come before or after.
fn is_observing(decider: &Decider<'_>, stmt: StmtId) -> bool {
    let parts = &decider.types.cxx().parts;
    decider.routine.any_expr(stmt, |expr| {
        let is_library = matches!(parts.get(&expr), Some(CxxPart::Library(_) | CxxPart::Element(_)));
        let is_new_element = decider
            .routine
            .parents
            .ancestors(expr)
            .chain([expr.into()])
            .any(|outer| matches!(outer, Node::Expr(outer) if decider.routine.operations.covers(outer)));
        decider.routine.may_observe(expr)
            && !is_library
            && !is_new_element
            && decider.types.ty(expr).record().is_none()
            || parts.get(&expr) == Some(&CxxPart::Effect)
    })
}

/// Whether the statements that follow in the block do not look at the element again.
fn is_last_use(decider: &Decider<'_>, stmt: StmtId, element: ExprId) -> bool {
    let is_read = |expr: ExprId| {
        decider.routine.same_text(expr, element) && decider.routine.assigned_value(expr).is_none()
    };
    !decider.routine.following(stmt).iter().any(|&later| decider.routine.any_expr(later, is_read))
}

/// Whether assigning to `element` changes the container, and no copy of a pair.
fn is_assignable(decider: &Decider<'_>, element: ExprId) -> bool {
    let variable = match decider.tree[element].kind {
        ExprKind::Member { base, arrow: false, .. } => decider.routine.local(base),
        ExprKind::Name(_) => decider.routine.local(element),
        _ => None,
    };
    !decider.types.ty(element).is_const()
        && variable.is_none_or(|decl| decider.types.decl_type(decl).is_reference())
}

/// Turns `for (id each : all)` into `for (__strong id &each : all)`, if that means the same.
fn make_reference(decider: &mut Decider<'_>, decl: DeclId) -> bool {
    let (routine, tree) = (decider.routine, decider.tree);
    let collection = routine.declaring(decl).and_then(|stmt| match routine.parents.of(stmt)? {
        Node::Stmt(outer) if let StmtKind::ForIn { collection, .. } = tree[outer].kind => {
            Some(decider.types.ty(collection))
        }
        _ => None,
    });
    let is_sequence = |tag: objc_arc_frontend::Symbol| {
        ["vector", "deque", "list", "array"].iter().any(|name| tag.as_str().ends_with(name))
    };
    let element = collection
        .filter(|ty| !ty.is_const())
        .and_then(|ty| ty.record().filter(|record| record.tag.is_some_and(is_sequence))?.arguments.first());
    let own = decider.types.decl_type(decl);
    let fits = element.is_some_and(|element| element.ty.kind == own.kind && !own.is_const())
        && routine
            .uses(Variable::Local(decl))
            .iter()
            .all(|&name| routine.assigned_value(name).is_none() && routine.block_literal(name).is_none());
    decider
        .body
        .loop_references
        .extend((fits && !decider.body.loop_references.contains(&decl)).then_some(decl));
    fits
}

/// Whether the release is all that a loop does, and the container is emptied right after the loop.
/// If nothing empties it there, this does.
fn empties_afterwards(decider: &mut Decider<'_>, stmt: StmtId, site: Span) -> bool {
    let (routine, tree) = (decider.routine, decider.tree);
    let as_loop = |node: Node| match node {
        Node::Stmt(id)
            if matches!(
                tree[id].kind,
                StmtKind::For { .. } | StmtKind::ForIn { .. } | StmtKind::While { .. }
            ) =>
        {
            Some(id)
        }
        _ => None,
    };
    let Some(outer) =
        routine.parents.ancestors(stmt).find_map(as_loop).filter(|&outer| !is_observing(decider, outer))
    else {
        return false;
    };
    let is_conditional = tree.any(outer, |node| matches!(node, Node::Stmt(id) if matches!(tree[id].kind, StmtKind::If { .. } | StmtKind::Break)));
    let next = decider
        .routine
        .following(outer)
        .iter()
        .find(|&&next| removes(decider, next, site) || is_observing(decider, next));
    match (next, &tree[outer].kind) {
        (Some(&next), _) if removes(decider, next, site) => true,
        (_, &StmtKind::ForIn { collection, .. })
            if !is_conditional
                && !decider.types.ty(collection).is_const()
                && matches!(tree[collection].kind, ExprKind::Name(_))
                && decider.routine.following(outer).iter().all(|&later| {
                    !decider.routine.any_expr(later, |expr| routine.same_text(expr, collection))
                }) =>
        {
            let has_clear = decider
                .types
                .ty(collection)
                .record()
                .and_then(|record| record.tag)
                .is_some_and(|tag| !tag.as_str().ends_with("array"));
            let can_clear =
                has_clear && ends_here(decider, site) && !decider.types.ty(collection).is_reference();
            if can_clear {
                decider.body.emptied_containers.push((outer, collection));
            }
            can_clear
        }
        _ => false,
    }
}
