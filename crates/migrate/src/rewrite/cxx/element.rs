//! The release of an element goes, because ARC releases it when it leaves its container. Where the
//! program could tell the two moments apart, the element is set to nil instead.

use objc_arc_frontend::sema::{Part as CxxPart, Variable};
use objc_arc_frontend::source::Span;
use objc_arc_frontend::syntax::{DeclId, ExprId, ExprKind, Form, Node, StmtId, StmtKind, Storage};

use crate::codes;
use crate::ownership::cxx::{Access, base_type};
use crate::ownership::{Action, Level, OperationId, Role};
use crate::rewrite::editor::Editor;
use crate::rewrite::lifetime;
use crate::rewrite::pen::Part;

pub(super) fn rewrite(editor: &mut Editor<'_>) {
    let containers = &editor.cx.knowledge.cxx.containers;
    let owning = |site: &Span| containers.at(*site).is_some_and(|group| group.keeping.is_counted());
    for (id, operation) in editor.unclaimed() {
        let facts = &editor.facts.operations[id];
        let mut read =
            facts.values.iter().filter_map(|&value| editor.facts.values[value].container(editor.graph));
        let Some(site) = read.find(owning).filter(|_| !editor.routine.counts_on_c_side(operation)) else {
            continue;
        };
        match operation.action {
            Action::Retain if facts.role.contains(Role::DANGLES) => {
                editor.claim(id);
                let message = "this retains an element where it lies, and nothing in sight answers that";
                editor.block(
                    codes::CXX_OWNERSHIP,
                    operation.node,
                    message,
                    "retain each object as it is put in",
                );
            }
            Action::Release | Action::Autorelease if !is_answer(editor, id) => release(editor, id, site),
            _ => {}
        }
    }
    for &(call, access) in &editor.graph.accesses {
        let expr = editor.graph.calls[call].expr;
        if matches!(access, Access::Store(_)) && editor.facts.overdrawn.contains(&expr) {
            let message = "this object goes without a count into a container that releases its elements";
            editor.block(
                codes::CXX_OWNERSHIP,
                expr,
                message,
                "retain it here, or keep it in a container of its own",
            );
        }
    }
}

/// Whether an expression of C++ only looks at a container. `None` if it is as in C.
pub(in crate::rewrite) fn is_query(editor: &Editor<'_>, expr: ExprId) -> Option<bool> {
    let cxx = editor.types.cxx();
    match cxx.parts.get(&expr) {
        _ if cxx.sinks.contains_key(&expr) || editor.tree.cxx().form(expr) == Some(&Form::New) => Some(false),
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

/// Whether a release answers a retain of the same body, and not the container's count.
fn is_answer(editor: &Editor<'_>, release: OperationId) -> bool {
    let values = &editor.facts.operations[release].values;
    let count = |is_retain: bool| {
        let all =
            editor.routine.operations.iter().filter(|(_, each)| (each.action == Action::Retain) == is_retain);
        all.filter(|(id, _)| editor.facts.operations[*id].values.iter().any(|value| values.contains(value)))
            .count()
    };
    count(true) >= count(false)
}

/// The removals from the container at `site` that lie in `node`.
fn removes(editor: &Editor<'_>, node: impl Into<Node>, site: Span) -> bool {
    let (range, containers) = (editor.tree.range(node), &editor.cx.knowledge.cxx.containers);
    editor.types.cxx().removals.iter().any(|&(expr, other)| {
        range.contains(editor.tree[expr].range)
            && containers.are_one(site, editor.routine.argument_span(other))
    })
}

/// Whether the container ends with this body: it is a local, or the body ends its owner.
fn ends_here(editor: &Editor<'_>, site: Span) -> bool {
    let (routine, tree) = (editor.routine, editor.tree);
    let is_local = tree.decl_ids().any(|decl| {
        let ty = editor.types.decl_type(decl);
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
                .any(|own| editor.cx.knowledge.cxx.containers.are_one(site, routine.argument_span(own)))
    });
    let deletes = tree.expr_ids().any(|expr| matches!(routine.function_call(expr), Some(("delete", _))));
    is_local || deletes || routine.is_dealloc() || super::class::is_destructor(routine)
}

fn release(editor: &mut Editor<'_>, id: OperationId, site: Span) {
    let (routine, tree, operation) = (editor.routine, editor.tree, &editor.routine.operations[id]);
    let (Some(root), Some(stmt)) = (routine.body.root(), routine.statement(operation.node)) else { return };
    let operand = tree.without_casts(operation.operand);
    let variable =
        routine.local(operand).and_then(|decl| Some((decl, *editor.types.cxx().loop_copies.get(&decl)?)));
    let is_direct = editor.types.cxx().element(operand).is_some() || variable.is_some();
    if !removes(editor, root, site) && !ends_here(editor, site) {
        editor.claim(id);
        let message = "this element is released and stays in its container, where ARC would keep it alive";
        return editor.block(
            codes::CXX_OWNERSHIP,
            operation.node,
            message,
            "take it out of the container here too",
        );
    }
    let knowledge = editor.cx.knowledge;
    let stored =
        knowledge.cxx.containers.at(site).map(|group| group.level(&knowledge.effects, routine.source));
    let level = editor.level(editor.types.ty(operand)).max(stored.unwrap_or_default());
    if operation.action == Action::Autorelease {
        if let Some(expr) = operation.expr().filter(|&expr| routine.is_discarded(expr)) {
            editor.drop_operation(id);
            lifetime::keep_in_pool(editor, expr);
        }
        return;
    }
    let next = editor
        .following(stmt)
        .iter()
        .find(|&&next| removes(editor, next, site) || is_observing(editor, next));
    let is_removed_next =
        next.is_some_and(|&next| removes(editor, next, site) && !is_observing(editor, next));
    let is_removed_before = || {
        let removals = &editor.types.cxx().removals;
        removals
            .iter()
            .any(|&(expr, _)| tree[expr].range.end <= operation.range.start && removes(editor, expr, site))
    };
    match variable {
        _ if !is_direct && (level == Level::Quiet || is_removed_next || is_removed_before()) => {}
        _ if is_direct && (level == Level::Quiet || is_removed_next) => editor.drop_operation(id),
        Some((decl, _)) if is_last_use(editor, stmt, operand) && make_reference(editor, decl) => {
            editor.clear(id, Part::Code(tree[operand].range))
        }
        None if is_direct && is_assignable(editor, operand) && is_last_use(editor, stmt, operand) => {
            editor.clear(id, Part::Code(tree[operand].range))
        }
        _ if empties_afterwards(editor, stmt, site) => editor.drop_operation(id),
        _ => {
            editor.claim(id);
            let message = "this release frees an object whose `dealloc` has effects, and ARC would free it later, when it leaves its container";
            editor.block(
                codes::CXX_OWNERSHIP,
                operation.node,
                message,
                "take it out of the container right here",
            );
        }
    }
}

/// Whether a statement does something that an object's death could come before or after.
fn is_observing(editor: &Editor<'_>, stmt: StmtId) -> bool {
    let parts = &editor.types.cxx().parts;
    editor.any_expr(stmt, |expr| {
        let is_library = matches!(parts.get(&expr), Some(CxxPart::Library(_) | CxxPart::Element(_)));
        let is_new_element = editor
            .routine
            .parents
            .ancestors(expr)
            .chain([expr.into()])
            .any(|outer| matches!(outer, Node::Expr(outer) if editor.routine.operations.covers(outer)));
        editor.routine.may_observe(expr)
            && !is_library
            && !is_new_element
            && editor.types.ty(expr).record().is_none()
            || parts.get(&expr) == Some(&CxxPart::Effect)
    })
}

/// Whether the statements that follow in the block do not look at the element again.
fn is_last_use(editor: &Editor<'_>, stmt: StmtId, element: ExprId) -> bool {
    let is_read = |expr: ExprId| {
        editor.routine.same_text(expr, element) && editor.routine.assigned_value(expr).is_none()
    };
    !editor.following(stmt).iter().any(|&later| editor.any_expr(later, is_read))
}

/// Whether assigning to `element` changes the container, and no copy of a pair.
fn is_assignable(editor: &Editor<'_>, element: ExprId) -> bool {
    let variable = match editor.tree[element].kind {
        ExprKind::Member { base, arrow: false, .. } => editor.routine.local(base),
        ExprKind::Name(_) => editor.routine.local(element),
        _ => None,
    };
    !editor.types.ty(element).is_const()
        && variable.is_none_or(|decl| editor.types.decl_type(decl).is_reference())
}

/// Turns `for (id each : all)` into `for (__strong id &each : all)`, if that means the same.
fn make_reference(editor: &mut Editor<'_>, decl: DeclId) -> bool {
    let (routine, tree) = (editor.routine, editor.tree);
    let collection = routine.declaring(decl).and_then(|stmt| match routine.parents.of(stmt)? {
        Node::Stmt(outer) if let StmtKind::ForIn { collection, .. } = tree[outer].kind => {
            Some(editor.types.ty(collection))
        }
        _ => None,
    });
    let is_sequence = |tag: objc_arc_frontend::Symbol| {
        ["vector", "deque", "list", "array"].iter().any(|name| tag.as_str().ends_with(name))
    };
    let element = collection
        .filter(|ty| !ty.is_const())
        .and_then(|ty| ty.record().filter(|record| record.tag.is_some_and(is_sequence))?.arguments.first());
    let own = editor.types.decl_type(decl);
    let fits = element.is_some_and(|element| element.ty.kind == own.kind && !own.is_const())
        && routine
            .uses(Variable::Local(decl))
            .iter()
            .all(|&name| routine.assigned_value(name).is_none() && routine.block_literal(name).is_none());
    if fits && editor.qualified.insert(decl) {
        let is_deduced =
            tree[base_type(tree, tree[decl].ty)].kind == objc_arc_frontend::syntax::TypeKind::Inferred;
        let name = tree[decl].focus();
        let strong = if is_deduced { "" } else { "__strong " };
        editor.push(name, editor.pen.wrap(name, &format!("{strong}&"), ""));
    }
    fits
}

/// Whether the release is all that a loop does, and the container is emptied right after the loop.
/// If nothing empties it there, this does.
fn empties_afterwards(editor: &mut Editor<'_>, stmt: StmtId, site: Span) -> bool {
    let (routine, tree) = (editor.routine, editor.tree);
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
        routine.parents.ancestors(stmt).find_map(as_loop).filter(|&outer| !is_observing(editor, outer))
    else {
        return false;
    };
    let is_conditional = tree.any(outer, |node| matches!(node, Node::Stmt(id) if matches!(tree[id].kind, StmtKind::If { .. } | StmtKind::Break)));
    let next = editor
        .following(outer)
        .iter()
        .find(|&&next| removes(editor, next, site) || is_observing(editor, next));
    match (next, &tree[outer].kind) {
        (Some(&next), _) if removes(editor, next, site) => true,
        (_, &StmtKind::ForIn { collection, .. })
            if !is_conditional
                && !editor.types.ty(collection).is_const()
                && matches!(tree[collection].kind, ExprKind::Name(_))
                && editor
                    .following(outer)
                    .iter()
                    .all(|&later| !editor.any_expr(later, |expr| routine.same_text(expr, collection))) =>
        {
            let has_clear = editor
                .types
                .ty(collection)
                .record()
                .and_then(|record| record.tag)
                .is_some_and(|tag| !tag.as_str().ends_with("array"));
            let can_clear =
                has_clear && ends_here(editor, site) && !editor.types.ty(collection).is_reference();
            if can_clear {
                editor.surround(
                    outer,
                    Vec::new(),
                    vec![vec![Part::Code(tree[collection].range), Part::text(".clear();")]],
                );
            }
            can_clear
        }
        _ => false,
    }
}
