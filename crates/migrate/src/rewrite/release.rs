//! # Releases
//!
//! A release goes when ARC gives up the same count. One that ends the ownership of an ivar or a
//! global becomes `= nil`. So does that of a local, if the program can tell when the object dies.
//!
//! ```objc
//! @interface Clock : NSObject { NSTimer *timer; NSString *name; }
//! @end
//! @implementation Clock
//! - (void)stop {
//!     [timer invalidate];
//!     [timer release];
//! }
//! - (void)rename:(NSString *)text {
//!     NSString *upper = [[text uppercaseString] retain];
//!     [name release];
//!     name = [upper copy];
//!     [upper release];
//! }
//! @end
//! ```
//!
//! ```objc
//! @interface Clock : NSObject { NSTimer *timer; NSString *name; }
//! @end
//! @implementation Clock
//! - (void)stop {
//!     [timer invalidate];
//!     timer = nil;
//! }
//! - (void)rename:(NSString *)text {
//!     NSString *upper = [text uppercaseString];
//!     name = [upper copy];
//! }
//! @end
//! ```

use objc_arc_frontend::sema::Variable;
use objc_arc_frontend::sym;
use objc_arc_frontend::syntax::{ExprId, ExprKind, Node, StmtId, StmtKind};

use super::editor::{Binding, Editor};
use super::liveness;
use super::local_release;
use super::pen::Part;
use super::{lifetime, macros, travelling};
use crate::codes;
use crate::edit::Layer;
use crate::ownership::{
    Action, Facts, Holding, Level, Location, OperationId, Role, Slot, Source, Storage, StoreFacts, Stored,
    cocoa,
};
use crate::program::Routine;

const FIND_THE_OWNER: &str = "keep the object in a strong ivar or collection, and set that to nil here";

pub(super) fn rewrite(editor: &mut Editor<'_>) {
    for (id, operation) in editor.unclaimed() {
        match operation.action {
            _ if editor.is_claimed(id) || editor.routine.counts_on_c_side(operation) => {}
            Action::Dealloc if !(editor.routine.is_init() && editor.routine.is_self(operation.operand)) => {
                let message =
                    format!("ARC cannot send `dealloc` to {}", editor.routine.describe(operation.operand));
                editor.block(
                    codes::UNBALANCED_RELEASE,
                    operation.node,
                    message,
                    "let the last owner give the object up instead",
                );
            }
            Action::Release
            | Action::Autorelease
            | Action::Dealloc
            | Action::Clear
            | Action::Assign { .. } => release(editor, id),
            _ => {}
        }
    }
    for &call in &editor.facts.overdrawn {
        let message = "this call releases an argument that stays in use, or that nothing in sight retained";
        editor.block(codes::UNBALANCED_RELEASE, call, message, FIND_THE_OWNER);
    }
    for expr in editor
        .tree
        .expr_ids()
        .filter(|&expr| editor.types.send(expr).is_some_and(|send| send.selector == sym::RETAIN_COUNT))
    {
        let help = "track the object's users yourself, or hold it weakly and see whether it is gone";
        editor.block(codes::RETAIN_COUNT, expr, "`retainCount` has no meaning under ARC", help);
    }
}

fn release(editor: &mut Editor<'_>, id: OperationId) {
    let (routine, operation, facts) =
        (editor.routine, &editor.routine.operations[id], &editor.facts.operations[id]);
    let (role, what) = (facts.role, routine.describe(operation.operand));
    let is_handle = editor.types.ty(editor.tree.without_casts(operation.operand)).is_integer()
        && !editor.tree.is_null(operation.operand);
    if role.contains(Role::KEPT)
        || is_handle
        || role.contains(Role::CONSUMES_PARAMETER) && is_context(routine, editor.facts, id)
    {
        return keep(editor, id);
    }
    if operation.is_cf
        && role.intersects(Role::UNEXPLAINED | Role::RELEASES_SELF)
        && has_lasting_cf_retain(editor)
    {
        return editor.claim(id);
    }
    // What comes back through a `void **` was given its count by whoever put it there.
    let is_handed_back = |&value: &usize| matches!(editor.facts.values[value].source, Source::Out(call, index) if routine.callee_name(editor.graph.calls[call].expr).is_some_and(|name| cocoa::writes_raw(name, index)));
    if role.contains(Role::UNEXPLAINED)
        && !role.contains(Role::BALANCED)
        && facts.values.iter().all(is_handed_back)
    {
        return keep(editor, id);
    }
    if travelling::release(editor, id) {
        return;
    }
    let is_new = |&value: &usize| editor.facts.values[value].fresh;
    let is_excess = role.contains(Role::UNEXPLAINED)
        && facts.storage.is_none()
        && !operation.is_cf
        && facts.values.iter().all(is_new)
        && !facts.values.iter().any(|&value| travelling::is_retained_by_callee(editor, value));
    let role = if is_excess { role | Role::BALANCED } else { role };
    if is_excess {
        editor.warn(
            codes::OVER_RELEASE,
            operation.node,
            format!("{what} was released once too often here; ARC releases it once"),
        );
    }
    let is_unowned = role.intersects(Role::ENDS | Role::REPLACES)
        && facts.storage.is_some_and(|storage| editor.cx.verdict(storage).is_none());
    let is_own_result = role.contains(Role::CONSUMES_PARAMETER)
        && !editor.cx.knowledge.has_known_callers(editor.cx.program, editor.id);
    if role.intersects(Role::UNEXPLAINED | Role::RELEASES_SELF | Role::ADOPTS)
        && !role.contains(Role::BALANCED)
        || is_own_result
        || is_unowned && !is_inherited_ivar(facts.storage)
    {
        return refuse(editor, id);
    }
    match (operation.action, facts.storage.filter(|_| role.contains(Role::ENDS))) {
        (Action::Clear | Action::Assign { .. }, _) => macros::rewrite_use(editor, id),
        (_, Some(storage)) => end_ownership(editor, id, storage),
        (Action::Autorelease, None) => autorelease(editor, id),
        _ if role.contains(Role::ENDS)
            && matches!(routine.location(operation.operand), Some(Location::Out(_))) =>
        {
            clear(editor, id)
        }
        _ if role.contains(Role::REPLACES) && dies_before_replacement(editor, id)
            || is_only_owner(editor, id) =>
        {
            clear(editor, id)
        }
        _ => local_release::release_local(editor, id),
    }
}

/// An ivar of a class outside the project, which ARC code treats as strong.
fn is_inherited_ivar(storage: Option<Storage>) -> bool {
    matches!(storage, Some(Storage { slot: Slot::Ivar { .. } | Slot::Global { .. }, elements: false }))
}

pub(super) fn is_context(routine: &Routine, facts: &Facts, id: OperationId) -> bool {
    facts.operations[id].values.iter().any(|&value| match (facts.values[value].source, routine.name()) {
        (Source::Entry(Location::Variable(Variable::Parameter(index))), Some(selector)) => {
            cocoa::is_context(selector.as_str(), index)
        }
        _ => false,
    })
}

pub(super) fn refuse(editor: &mut Editor<'_>, id: OperationId) {
    let operation = &editor.routine.operations[id];
    let what = editor.routine.describe(operation.operand);
    let message = format!("{what} is released here, but the retain that this answers is not in sight");
    editor.block(codes::UNBALANCED_RELEASE, operation.node, message, FIND_THE_OWNER);
}

fn has_lasting_cf_retain(editor: &Editor<'_>) -> bool {
    let (program, knowledge) = (editor.cx.program, editor.cx.knowledge);
    program
        .routines
        .iter()
        .zip(&knowledge.facts)
        .filter(|(routine, _)| routine.source == editor.routine.source)
        .any(|(routine, facts)| {
            routine.operations.iter().any(|(id, each)| {
                each.is_cf && facts.operations.get(id).is_some_and(|found| found.role.contains(Role::DANGLES))
            })
        })
}

/// Keeps the release, in words that ARC allows.
pub(super) fn keep(editor: &mut Editor<'_>, id: OperationId) {
    let operation = &editor.routine.operations[id];
    if operation.is_cf {
        return editor.claim(id);
    }
    let operand = editor.bare(operation.operand, Binding::Unary);
    let (open, close) = if editor.binding(operand) < Binding::Unary { ("(", ")") } else { ("", "") };
    let is_discarded = operation.action != Action::Autorelease;
    let (before, after) = match editor.has_bridging_functions() {
        true => (format!("CFBridgingRelease((__bridge CFTypeRef){open}"), format!("{close})")),
        false => (
            format!(
                "{}(__bridge_transfer id)(__bridge void *){open}",
                if is_discarded { "(void)" } else { "" }
            ),
            close.to_owned(),
        ),
    };
    let code = Part::Code(editor.tree[operand].range);
    let mut parts = vec![Part::Text(before), code.clone(), Part::Text(after)];
    let clears = operation.action == Action::Clear
        || operation.action == Action::Release && local_release::would_linger(editor, id);
    if clears {
        parts.extend([Part::text(", "), code, Part::text(" = nil")]);
    }
    editor.rewrite_operation(id, if clears { Binding::Comma } else { Binding::Unary }, parts);
    if let Some(expr) = operation.expr().filter(|&expr| !is_discarded && editor.routine.is_discarded(expr)) {
        lifetime::keep_in_pool(editor, expr);
    }
}

/// What to assign to, in order to change the place that an operation releases.
pub(super) fn target(editor: &Editor<'_>, id: OperationId) -> Option<Part> {
    let (routine, operand) =
        (editor.routine, editor.tree.without_casts(editor.routine.operations[id].operand));
    let storage = editor.facts.operations[id].storage.or(routine.storage(operand));
    let is_direct = routine.storage(operand) == storage && editor.types.send(operand).is_none();
    let is_of_self = |expr: ExprId| match editor.tree[expr].kind {
        ExprKind::Member { base, .. } | ExprKind::Message { receiver: base, .. } => routine.is_self(base),
        _ => routine.variable(expr).is_some(),
    };
    match storage {
        _ if is_direct => Some(Part::Code(editor.tree[operand].range)),
        Some(
            storage @ Storage { slot: Slot::Ivar { name, .. } | Slot::Global { name, .. }, elements: false },
        ) if is_of_self(operand) => {
            let names_it = |expr: ExprId| {
                matches!(editor.tree[expr].kind, ExprKind::Name(_))
                    && routine.named_storage(expr) == Some(storage)
            };
            let is_hidden = editor
                .tree
                .decl_ids()
                .any(|decl| editor.tree[decl].name.is_some_and(|local| local.symbol == name))
                || editor.types.signature().parameters.iter().any(|parameter| parameter.name == Some(name));
            (!is_hidden && (routine.variable(operand).is_none() || editor.tree.expr_ids().any(names_it)))
                .then(|| Part::text(name.as_str()))
        }
        _ => None,
    }
}

pub(super) fn clear(editor: &mut Editor<'_>, id: OperationId) {
    let operation = &editor.routine.operations[id];
    match target(editor, id) {
        Some(target) => editor.clear(id, target),
        None => {
            let message = format!(
                "this releases {}, but the place that holds it cannot be set to nil here",
                editor.routine.describe(operation.operand)
            );
            editor.block(
                codes::AMBIGUOUS_OWNERSHIP,
                operation.node,
                message,
                "assign nil to the property or variable instead",
            );
        }
    }
}

fn end_ownership(editor: &mut Editor<'_>, id: OperationId, storage: Storage) {
    let (routine, operation, knowledge) =
        (editor.routine, &editor.routine.operations[id], editor.cx.knowledge);
    let name = storage.slot.name();
    let extra = knowledge.evidence.of(knowledge.declarations.resolve(storage)).retained_in_place;
    if let Some(retain) =
        extra.filter(|_| !routine.is_dealloc() || !matches!(storage.slot, Slot::Ivar { .. }))
    {
        let message = format!(
            "this release of `{name}` may end its ownership, or only answer the retain at {}",
            editor.cx.program.cite(retain)
        );
        return editor.block(
            codes::AMBIGUOUS_OWNERSHIP,
            operation.node,
            message,
            "hold the extra count in a strong variable of its own",
        );
    }
    let is_read_after = editor.facts.operations[id].role.contains(Role::READ_AFTER);
    let is_local_alias = storage.elements && routine.storage(operation.operand).is_none();
    match (operation.action, operation.expr()) {
        _ if is_local_alias => local_release::release_local(editor, id),
        _ if is_read_after => clear_after_last_read(editor, id, storage),
        (Action::Autorelease, Some(expr))
            if !routine.is_discarded(expr) || !cocoa::is_value(editor.types.ty(expr)) =>
        {
            let Some((stmt, target)) = editor.hoisting_point(expr).zip(target(editor, id)) else {
                let message = format!(
                    "`{name}` must be set to nil here, but its object is still needed in this expression"
                );
                return editor.block(
                    codes::AMBIGUOUS_OWNERSHIP,
                    expr,
                    message,
                    "move the object into a local first",
                );
            };
            editor.drop_operation(id);
            let clearing = vec![target, Part::text(" = nil;")];
            if routine.is_discarded(expr) {
                lifetime::keep_in_pool(editor, expr);
                return editor.surround(stmt, Vec::new(), vec![clearing]);
            }
            let (local, range) = (editor.fresh_name("released"), editor.tree[expr].range);
            let declaration = vec![
                Part::Text(format!("{} = ", editor.declare(editor.types.ty(expr), &local))),
                Part::Moved(range),
                Part::text(";"),
            ];
            editor.surround(stmt, vec![declaration, clearing], Vec::new());
            editor.push(range, editor.pen.edit(range, range, Layer::Take, &[Part::Text(local)]));
        }
        _ => clear(editor, id),
    }
}

/// The code goes on using the object after its release, so the place is cleared after that.
fn clear_after_last_read(editor: &mut Editor<'_>, id: OperationId, storage: Storage) {
    let (routine, operation) = (editor.routine, &editor.routine.operations[id]);
    let names_it = |expr: ExprId| routine.named_storage(expr) == Some(storage);
    let stmt = routine.statement(operation.node).filter(|&stmt| routine.block_of(stmt).is_some());
    let following = stmt.map_or(&[][..], |stmt| editor.following(stmt));
    let last = following.iter().rposition(|&later| editor.any_expr(later, names_it));
    let is_straight = |later: &StmtId| {
        let jumps = editor
            .tree
            .any(*later, |node| matches!(node, Node::Stmt(id) if liveness::is_jump(&editor.tree[id].kind)));
        !jumps && !editor.any_expr(*later, |expr| names_it(expr) && routine.assigned_value(expr).is_some())
    };
    let end = last.map_or(0, |last| editor.tree[following[last]].range.end);
    let is_read_beyond = editor.tree.expr_ids().any(|expr| {
        editor.tree[expr].range.start >= end && names_it(expr) && routine.assigned_value(expr).is_none()
    });
    match (
        last.filter(|&last| following[..=last].iter().all(is_straight) && !is_read_beyond),
        target(editor, id),
    ) {
        (Some(last), Some(target)) => {
            editor.drop_operation(id);
            editor.surround(following[last], Vec::new(), vec![vec![target, Part::text(" = nil;")]]);
        }
        _ => {
            let message = format!(
                "`{}` is released here and read afterwards, so it cannot simply be set to nil",
                storage.slot.name()
            );
            editor.block(
                codes::AMBIGUOUS_OWNERSHIP,
                operation.node,
                message,
                "assign nil to it after its last use",
            );
        }
    }
}

/// ARC frees the old object after the new one is made. MRC freed it first.
fn dies_before_replacement(editor: &Editor<'_>, id: OperationId) -> bool {
    let (operand, role) =
        (editor.tree.without_casts(editor.routine.operations[id].operand), editor.facts.operations[id].role);
    editor.routine.storage(operand).is_some()
        && editor.types.send(operand).is_none()
        && role.contains(Role::CALL_AFTER)
        && !role.contains(Role::READ_AFTER)
        && editor.level(editor.types.ty(operand)) > Level::Quiet
}

/// Whether the body puts a new object in a strong place and then releases it for good.
fn is_only_owner(editor: &Editor<'_>, id: OperationId) -> bool {
    let (routine, operand) =
        (editor.routine, editor.tree.without_casts(editor.routine.operations[id].operand));
    let Some(storage) = routine.storage(operand).filter(|_| editor.types.send(operand).is_none()) else {
        return false;
    };
    let values = &editor.facts.operations[id].values;
    let is_put_there = |store: &StoreFacts| {
        store.location == Location::Stored(storage)
            && store.stored.contains(Stored::FRESH)
            && store.values.iter().any(|value| values.contains(value))
    };
    let end = routine.operations[id].range.end;
    editor.cx.verdict(storage).is_some_and(|verdict| verdict.holding == Holding::Strong)
        && values.iter().all(|&value| !lifetime::may_be_kept(editor, &editor.facts.values[value]))
        && editor.facts.stores.values().any(is_put_there)
        && !editor
            .tree
            .expr_ids()
            .any(|expr| editor.tree[expr].range.start >= end && routine.named_storage(expr) == Some(storage))
}

/// An ivar that is autoreleased and set to nil is meant to outlive the call: its object may well be
/// the caller.
fn autorelease(editor: &mut Editor<'_>, id: OperationId) {
    let (routine, operation) = (editor.routine, &editor.routine.operations[id]);
    editor.drop_operation(id);
    let Some(expr) = operation
        .expr()
        .filter(|&expr| routine.is_discarded(expr) && routine.storage(operation.operand).is_some())
    else {
        return;
    };
    let ty = editor.types.ty(expr);
    let sets_nil = |stmt: &StmtId| matches!(editor.tree[*stmt].kind, StmtKind::Expr(next) if matches!(editor.tree[next].kind, ExprKind::Assign { value, .. } if editor.tree.is_null(value)));
    let is_deferred =
        routine.statement(expr).is_some_and(|stmt| editor.following(stmt).first().is_some_and(sets_nil));
    let may_be_running = is_deferred && !cocoa::is_value(ty) && !cocoa::is_collection(ty);
    if editor.facts.operations[id].role.contains(Role::REPLACES)
        && (may_be_running || editor.level(ty) > Level::Quiet)
    {
        lifetime::keep_in_pool(editor, expr);
    }
}
