//! # Retains
//!
//! A retain goes when ARC takes the same count: for a strong variable, or for a result. One that
//! guards an object across a call becomes a local that keeps it. One that nothing answers stays, as
//! `CFBridgingRetain`, and is reported.
//!
//! ```objc
//! @interface Dialog : NSObject { NSString *title; id sheet; }
//! @end
//! @implementation Dialog
//! - (NSString *)title { return [[title retain] autorelease]; }
//! - (void)close:(NSMutableArray *)open {
//!     [self retain];
//!     [open removeObject:self];
//!     NSLog(@"closed %@", title);
//!     [self release];
//! }
//! @end
//! ```
//!
//! ```objc
//! @interface Dialog : NSObject { NSString *title; id sheet; }
//! @end
//! @implementation Dialog
//! - (NSString *)title { return title; }
//! - (void)close:(NSMutableArray *)open {
//!     __attribute__((objc_precise_lifetime)) Dialog *keptAlive = self;
//!     [open removeObject:self];
//!     NSLog(@"closed %@", title);
//! }
//! @end
//! ```

use objc_arc_frontend::sema::{ConversionSite, ObjectBase, Variable};
use objc_arc_frontend::syntax::{ExprId, ExprKind, StmtId, StmtKind};

use super::editor::{Binding, Editor};
use super::pen::Part;
use super::travelling::{self, Destiny};
use super::{enumeration, lifetime, liveness};
use crate::codes;
use crate::ownership::{Action, Holding, Location, OperationId, Role, Spare, Stored, cocoa};

pub(super) fn rewrite(editor: &mut Editor<'_>) {
    for (id, operation) in editor.unclaimed() {
        match operation.action {
            Action::Retain if !editor.routine.counts_on_c_side(operation) => retain(editor, id),
            Action::CopyBlock => {
                let block = Part::Code(editor.tree[operation.operand].range);
                editor.rewrite_operation(
                    id,
                    Binding::Postfix,
                    vec![Part::text("["), block, Part::text(" copy]")],
                );
            }

            _ => {}
        }
    }
}

fn retain(editor: &mut Editor<'_>, id: OperationId) {
    let (operation, facts) = (&editor.routine.operations[id], &editor.facts.operations[id]);
    if editor.types.ty(editor.tree.without_casts(operation.operand)).is_integer() {
        return keep(editor, id, None);
    }
    let holding = facts.storage.and_then(|storage| editor.cx.verdict(storage)).map(|verdict| verdict.holding);
    if facts.role.contains(Role::RETAINS_IN_PLACE) && holding == Some(Holding::Strong) {
        return editor.drop_operation(id);
    }
    if facts.role.intersects(Role::DANGLES | Role::RETAINS_IN_PLACE) {
        return match travelling::destiny(editor, Spare::Retained(id)) {
            _ if holding == Some(Holding::Raw) => keep(editor, id, holding),
            Destiny::Needless => editor.drop_operation(id),
            Destiny::Needed(why) => {
                let message = format!(
                    "this retain of {} is kept, since {why}",
                    editor.routine.describe(operation.operand)
                );
                editor.warn(codes::KEPT_COUNT, operation.node, message);
                keep(editor, id, Some(Holding::Raw))
            }
            Destiny::Unknown if is_plain_leak(editor, id) => leak(editor, id),
            Destiny::Unknown => keep(editor, id, holding),
        };
    }
    if facts.role.contains(Role::GUARDS) && guard_unowned_place(editor, id) {
        return;
    }
    match editor.routine.variable(operation.operand) {
        // The place that takes the result holds the object from here on.
        Some(Variable::Local(_))
            if !facts.role.intersects(Role::GUARDS | Role::POOLS)
                && operation.expr().is_some_and(|expr| !editor.routine.is_discarded(expr)) => {}
        Some(Variable::Local(decl)) => enumeration::make_strong(editor, decl),
        Some(Variable::Parameter(_)) => {}
        _ if facts.role.contains(Role::POOLS) && pooled(editor, id) => return,
        _ if facts.role.contains(Role::GUARDS) && guard(editor, id) => return,
        _ => {}
    }
    editor.drop_operation(id);
}

/// Whether the object has an owner anyway, or is of a kind that nothing keeps alive on purpose.
fn is_plain_leak(editor: &Editor<'_>, id: OperationId) -> bool {
    let operation = &editor.routine.operations[id];
    let operand = editor.tree.without_casts(operation.operand);
    let factory = editor
        .types
        .send(operand)
        .filter(|send| send.is_class && editor.types.ty(operand).is_unknown())
        .and_then(|send| send.class);
    let ty =
        &factory.map_or_else(|| editor.types.ty(operand).clone(), |class| ObjectBase::Instance(class).into());
    let values = || editor.facts.operations[id].values.iter().map(|&value| &editor.facts.values[value]);
    let stays_here = values().all(|value| value.calls.is_empty() && value.c_pointers.is_empty());
    let goes_to_setter = operation.expr().and_then(|expr| editor.routine.user(expr)).is_some_and(|user| {
        let target = if let ExprKind::Assign { target, .. } = editor.tree[user].kind { target } else { user };
        editor.routine.accessed(target).is_some_and(|(_, retains)| retains == Some(true))
    });
    !operation.is_cf && (goes_to_setter || stays_here && (cocoa::is_value(ty) || cocoa::is_collection(ty)))
}

fn leak(editor: &mut Editor<'_>, id: OperationId) {
    let operation = &editor.routine.operations[id];
    let message = format!(
        "{} was retained here and never released; ARC frees it",
        editor.routine.describe(operation.operand)
    );
    editor.warn(codes::LEAK, operation.node, message);
    editor.drop_operation(id);
}

/// Keeps the count, in words that ARC allows.
pub(super) fn keep(editor: &mut Editor<'_>, id: OperationId, holding: Option<Holding>) {
    let operation = &editor.routine.operations[id];
    if operation.is_cf {
        return editor.claim(id);
    }
    if holding != Some(Holding::Raw) {
        let message = format!(
            "nothing in sight releases {}, so this retain is kept",
            editor.routine.describe(operation.operand)
        );
        editor.warn(codes::KEPT_COUNT, operation.node, message);
    }
    let operand = editor.bare(operation.operand, Binding::Loose);
    let (before, after) =
        retaining(editor, operand, operation.expr().is_none_or(|expr| editor.routine.is_discarded(expr)));
    editor.rewrite_operation(
        id,
        Binding::Unary,
        vec![Part::Text(before), Part::Code(editor.tree[operand].range), Part::text(after)],
    );
}

/// The text around `object` that takes a count of it out of ARC's sight.
pub(super) fn retaining(editor: &Editor<'_>, object: ExprId, is_discarded: bool) -> (String, &'static str) {
    let back = format!("(__bridge {})", editor.declare(editor.types.ty(object), "").trim_end());
    match (editor.has_bridging_functions(), is_discarded) {
        (true, true) => ("CFBridgingRetain(".to_owned(), ")"),
        (true, false) => (format!("{back}CFBridgingRetain("), ")"),
        (false, true) => ("(void)(__bridge_retained void *)(".to_owned(), ")"),
        (false, false) => (format!("{back}(__bridge_retained void *)("), ")"),
    }
}

/// `[[x retain] autorelease]` on what ARC does not hold: `self`, or an ivar that may change.
fn pooled(editor: &mut Editor<'_>, id: OperationId) -> bool {
    let (routine, operation) = (editor.routine, &editor.routine.operations[id]);
    let Some(retain) = operation.expr() else { return false };
    let outer = routine
        .user(retain)
        .filter(|&user| routine.operations.at(user).is_some_and(|outer| outer.action == Action::Autorelease));
    let whole = outer.unwrap_or(retain);
    let is_choice = |&user: &ExprId| matches!(editor.tree[user].kind, ExprKind::Conditional { .. });
    let result = std::iter::successors(Some(whole), |&expr| routine.user(expr).filter(is_choice))
        .last()
        .unwrap_or(whole);
    let is_taken = routine.user(result).is_some_and(|user| {
        routine.operations.at(user).is_some_and(|each| each.action == Action::Retain)
            || editor.types.send(user).is_some_and(|send| send.returns_retained)
    });
    let is_kept = is_taken
        || editor.types.conversion_of(routine.with_parens(result)).is_some_and(|conversion| {
            matches!(
                conversion.site,
                ConversionSite::Return
                    | ConversionSite::Initializer(_)
                    | ConversionSite::Assignment(_)
                    | ConversionSite::Argument { .. }
            )
        });
    let is_borrowed = routine.is_self(operation.operand) || routine.storage(operation.operand).is_some();
    let is_stored = editor.facts.stores.get(&whole).is_some_and(|store| store.stored.contains(Stored::OWNED));
    if is_kept
        || is_stored
        || !(routine.is_discarded(whole) || is_borrowed && !cocoa::is_value(editor.types.ty(whole)))
    {
        return false;
    }
    editor.drop_operation(id);
    outer.and_then(|outer| routine.operations.id_at(outer)).inspect(|&outer| editor.drop_operation(outer));
    lifetime::keep_in_pool(editor, whole);
    true
}

/// `slot = [x retain]; ...; [slot release];` where `slot` will not own its object.
fn guard_unowned_place(editor: &mut Editor<'_>, id: OperationId) -> bool {
    let routine = editor.routine;
    let is_unowned = |retain: &ExprId| {
        editor.facts.stores.get(retain).is_some_and(|store| match store.location {
            Location::Stored(storage) => {
                editor.cx.verdict(storage).is_some_and(|verdict| verdict.holding != Holding::Strong)
            }
            _ => false,
        })
    };
    let Some(retain) = routine.operations[id].expr().filter(is_unowned) else { return false };
    let lasts = |&stmt: &StmtId| {
        let answers = &editor.facts.operations[id].answers;
        routine.block_of(stmt).is_some_and(|(block, _)| {
            answers.iter().all(|&answer| editor.tree[block].range.contains(routine.operations[answer].range))
        })
    };
    let stmt = editor.hoisting_point(retain).filter(lasts);
    editor.drop_operation(id);
    match stmt {
        Some(stmt) => _ = editor.hoist_into_local(retain, stmt, lifetime::PRECISE, "owner"),
        None => lifetime::keep_in_pool(editor, retain),
    }
    true
}

/// `[x retain]; ...; [x release];` on what no strong variable holds in between.
fn guard(editor: &mut Editor<'_>, id: OperationId) -> bool {
    let (routine, operation) = (editor.routine, &editor.routine.operations[id]);
    let is_held = match routine.location(editor.tree.without_casts(operation.operand)) {
        Some(Location::Variable(_)) => routine.is_init() || routine.is_dealloc(),
        Some(Location::Stored(storage)) => {
            editor.cx.verdict(storage).is_some_and(|verdict| verdict.holding == Holding::Strong)
        }
        _ => false,
    };
    let Some(retain) = operation.expr().filter(|&expr| !is_held && routine.is_discarded(expr)) else {
        return false;
    };
    let answers = || editor.facts.operations[id].answers.iter().map(|&answer| &routine.operations[answer]);
    // A block holds what it uses for as long as it lives.
    if routine.is_self(operation.operand)
        && answers().all(|answer| routine.block_literal(answer.node) != routine.block_literal(retain))
    {
        return false;
    }
    let stmt = routine.statement(retain).filter(|&stmt| editor.tree[stmt].kind == StmtKind::Expr(retain));
    let scope = stmt.and_then(|stmt| routine.block_of(stmt)).map(|(block, _)| editor.tree[block].range);
    let pools = liveness::pools_around(editor, retain.into())
        .filter(|(_, pool)| !answers().all(|answer| pool.contains(answer.range)));
    if let Some((opener, _)) = pools.min_by_key(|(_, pool)| pool.start) {
        let name = editor.fresh_name("keptAlive");
        let declaration = format!(
            "{}{} = nil;",
            lifetime::PRECISE,
            editor.declare(editor.types.ty(operation.operand), &name)
        );
        editor.surround(opener, vec![vec![Part::Text(declaration)]], Vec::new());
        let code = Part::Code(editor.tree[operation.operand].range);
        editor.rewrite_operation(id, Binding::Loose, vec![Part::Text(format!("{name} = ")), code]);
        return true;
    }
    editor.drop_operation(id);
    match stmt.filter(|_| scope.is_some_and(|scope| answers().all(|answer| scope.contains(answer.range)))) {
        Some(stmt) => lifetime::declare_keeper(editor, stmt, retain, lifetime::PRECISE),
        None => lifetime::keep_in_pool(editor, retain),
    }
    true
}
