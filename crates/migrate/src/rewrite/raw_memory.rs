//! # Objects in plain memory
//!
//! A struct field or a `malloc`ed array that owns its objects becomes strong, in memory from
//! `calloc`. If that memory is also moved as bytes, it is `__unsafe_unretained` and keeps its counts.
//! A local that a call fills through a `void *` gets no count, so it is `__unsafe_unretained` too.
//!
//! ```objc
//! #include <stdlib.h>
//! struct node { NSString *name; };
//! struct node *make(NSValue *box) {
//!     NSString *peeked = nil;
//!     [box getValue:&peeked];
//!     struct node *node = malloc(sizeof *node);
//!     node->name = [peeked copy];
//!     return node;
//! }
//! void destroy(struct node *node) {
//!     [node->name release];
//!     free(node);
//! }
//! ```
//!
//! ```objc
//! #include <stdlib.h>
//! struct node { NSString *name; };
//! struct node *make(NSValue *box) {
//!     __unsafe_unretained NSString *peeked = nil;
//!     [box getValue:&peeked];
//!     struct node *node = calloc(1, sizeof *node);
//!     node->name = [peeked copy];
//!     return node;
//! }
//! void destroy(struct node *node) {
//!     node->name = nil;
//!     free(node);
//! }
//! ```

use objc_arc_frontend::arc::{self, Indirection, Ownership};
use objc_arc_frontend::sema::{ConversionSite, RecordHome, Ty, TyKind, Variable};
use objc_arc_frontend::syntax::{BinaryOp, ExprId, ExprKind, UnaryOp};

use super::editor::Editor;
use super::pen::Part;
use super::{indirect, leaks, out_parameter, qualifier, release, retain};
use crate::codes;
use crate::ownership::{
    Action, Holding, Location, Move, Role, Slot, Source, Storage, Stored, ValueFacts, cocoa,
};

pub(super) fn rewrite(editor: &mut Editor<'_>) {
    keep_counts(editor);
    for expr in editor.tree.expr_ids() {
        if let Some(("malloc", &[size])) = editor.routine.function_call(expr) {
            zero_memory(editor, expr, size);
        }
    }
    for conversion in editor.types.conversions() {
        let ConversionSite::Argument { call, index } = conversion.site else { continue };
        let is_raw = editor.routine.callee_name(call).is_some_and(|name| cocoa::writes_raw(name, index));
        let is_unretained = matches!(
            arc::indirection(editor.tree, editor.types, conversion),
            Some(Indirection::Mismatch { to: Ownership::UnsafeUnretained, .. })
        );
        // What an ivar that is read by name holds need be no object, so ARC must not retain it.
        let is_unchecked = editor.routine.callee_name(call) == Some("object_getInstanceVariable");
        if (is_raw || is_unretained)
            && (is_unchecked || out_parameter::c_pointer_target(editor, conversion).is_none())
        {
            filled_without_count(editor, call, editor.tree.without_casts(conversion.value));
        }
    }
}

fn holding(editor: &Editor<'_>, storage: Storage) -> Option<Holding> {
    editor.cx.verdict(storage).map(|verdict| verdict.holding)
}

fn keep_counts(editor: &mut Editor<'_>) {
    let is_raw = |editor: &Editor<'_>, storage: Option<Storage>| {
        storage.and_then(|storage| holding(editor, storage)) == Some(Holding::Raw)
    };
    // An `assign` setter that stays MRC takes no count, whatever ARC would make of its ivar.
    let is_left_to_mrc = |value: ExprId, storage: Storage| {
        let (cx, routine) = (editor.cx, editor.routine);
        routine.store_target(value).is_some_and(|target| editor.types.send(target).is_some())
            && cx.knowledge.declarations.get(storage).is_some_and(|declared| {
                !declared.homes.is_empty() && declared.homes.iter().all(|&home| !cx.arc[home])
            })
    };
    let mut stores: Vec<_> = editor.facts.stores.iter().filter(|&(&value, store)| matches!(store.location, Location::Stored(storage) if is_raw(editor, Some(storage)) || is_left_to_mrc(value, storage)))
        .collect();
    stores.sort_by_key(|(value, _)| **value);
    let mut counted: Vec<usize> = Vec::new();
    for (&value, store) in
        stores.into_iter().filter(|(_, store)| store.stored.intersects(Stored::OWNED | Stored::CONTESTED))
    {
        if store.stored - Stored::CONSTANT == Stored::OWNED {
            let (before, after) = retain::retaining(editor, value, false);
            editor.wrap(value, editor.tree[value].range, &before, after);
        } else {
            counted.extend(store.values.iter().filter(|value| !counted.contains(value)).collect::<Vec<_>>());
        }
    }
    // A count that moves between such memory and a strong place changes hands.
    let mut moved: Vec<ExprId> = Vec::new();
    for &Move { from, to, value, is_final, ref rivals } in &editor.facts.moves {
        let evidence = editor.cx.knowledge.evidence.of(editor.cx.knowledge.declarations.resolve(to));
        let takes_count = evidence.is_always_released && evidence.retained_in_place.is_none();
        let is_taken =
            rivals.iter().any(|&rival| editor.cx.verdict(rival).is_some_and(|verdict| verdict.is_owned));
        if !takes_count && (!is_final || is_taken) || moved.contains(&value) {
            continue;
        }
        moved.push(value);
        let range = editor.tree[value].range;
        match (holding(editor, from), holding(editor, to)) {
            (Some(Holding::Strong), Some(Holding::Raw)) => {
                let (before, after) = retain::retaining(editor, value, false);
                editor.wrap(value, range, &before, after);
            }
            (Some(Holding::Raw), Some(Holding::Strong)) => {
                editor.wrap(value, range, "(__bridge_transfer id)(__bridge void *)(", ")")
            }
            _ => {}
        }
    }
    // Where it is not plain which store takes the count, the value keeps all its counting.
    for made in counted
        .iter()
        .map(|&value| &editor.facts.values[value])
        .filter(|value| value.owned)
        .filter_map(|value| value.expr)
    {
        leaks::keep_count(editor, made);
    }
    for (id, operation) in editor.unclaimed() {
        let facts = &editor.facts.operations[id];

        let is_counted = facts.values.iter().any(|value| counted.contains(value))
            && !editor.routine.counts_on_c_side(operation);
        let is_slot =
            is_counted || facts.role.intersects(Role::ENDS | Role::REPLACES) && is_raw(editor, facts.storage);
        match operation.action {
            Action::Retain if is_counted => retain::keep(editor, id, Some(Holding::Raw)),
            Action::Assign { .. } if is_slot => {
                editor.claim(id);
                editor.block(
                    codes::AMBIGUOUS_OWNERSHIP,
                    operation.node,
                    "this macro assigns to memory that ARC cannot manage",
                    "write the retain and the release out",
                );
            }
            Action::Release | Action::Autorelease | Action::Clear if is_slot => release::keep(editor, id),
            _ => {}
        }
    }
}

/// Whether a value of type `ty` has a field that will be strong.
fn has_strong_field(editor: &Editor<'_>, ty: &Ty, depth: u32) -> bool {
    let TyKind::Record(record) = &ty.element().kind else { return false };
    let Some(RecordHome::FileScope(record)) = record.definition.filter(|_| depth < 16) else {
        return matches!(record.definition, Some(RecordHome::Body(_)));
    };
    editor.routine.env().fields(record).iter().any(|field| {
        let slot = field.declaration.and_then(|decl| Slot::field(&editor.routine.analysis, decl));
        let storage = slot
            .and_then(|slot| Storage::declared(slot, &field.ty))
            .filter(|_| field.ty.element().is_retainable());
        storage.is_some_and(|(storage, _)| holding(editor, storage) == Some(Holding::Strong))
            || has_strong_field(editor, &field.ty, depth + 1)
    })
}

/// ARC releases the old value of a strong place, so new memory must hold nil.
fn zero_memory(editor: &mut Editor<'_>, call: ExprId, size: ExprId) {
    let (routine, tree) = (editor.routine, editor.tree);
    let Some(conversion) = editor.types.conversion_of(routine.with_parens(call)) else { return };
    let holds_strong = conversion.to.pointee().is_some_and(|to| match to.element().is_retainable() {
        true => indirect::destination_ownership(editor, conversion) == Some(Ownership::Strong),
        false => has_strong_field(editor, to, 0),
    });
    let is_size = |side: ExprId| matches!(tree[side].kind, ExprKind::Unary(UnaryOp::SizeOf, _));
    let (count, each) = match tree[size].kind {
        _ if !holds_strong => return,
        ExprKind::Binary(BinaryOp::Multiply, left, right) if is_size(right) => {
            (Part::Code(tree[left].range), right)
        }
        ExprKind::Binary(BinaryOp::Multiply, left, right) if is_size(left) => {
            (Part::Code(tree[right].range), left)
        }
        _ => (Part::text("1"), size),
    };
    editor.replace(
        tree[call].range,
        &[Part::text("calloc("), count, Part::text(", "), Part::Code(tree[each].range), Part::text(")")],
    );
}

/// `call` writes object pointers to `address` and retains none of them.
fn filled_without_count(editor: &mut Editor<'_>, call: ExprId, address: ExprId) {
    let (routine, tree) = (editor.routine, editor.tree);
    let target =
        if let ExprKind::Unary(UnaryOp::Address, target) = tree[address].kind { target } else { address };
    let is_array = matches!(editor.types.ty(target).kind, TyKind::Array(..));
    if !editor.types.ty(target).element().is_retainable()
        || target == address && !is_array
        || editor.types.ty(target).element().ownership != Some(Ownership::Strong)
    {
        return;
    }
    let declared = routine.slot(target).and_then(|slot| Storage::declared(slot, editor.types.ty(target)));
    let storage = declared.map(|(storage, _)| storage).or(routine.storage(target));
    let verdict = storage.and_then(|storage| editor.cx.verdict(storage));
    let local = routine.local(target).filter(|&decl| {
        let holds_count = |value: &ValueFacts| {
            value.locals.contains(&Variable::Local(decl))
                && value.fresh
                && !matches!(value.source, Source::Out(..))
        };
        let is_counted = routine.uses(Variable::Local(decl)).iter().any(|&name| {
            routine
                .user(name)
                .is_some_and(|user| routine.operations.covers(user) && routine.is_discarded(user))
        });
        let is_filled = is_array
            && storage.is_some_and(|storage| editor.cx.knowledge.evidence.of(storage).fresh.is_some());
        !editor.facts.values.iter().any(holds_count)
            && !is_counted
            && !is_filled
            && verdict.as_ref().is_none_or(|verdict| !verdict.is_owned)
    });
    match local {
        Some(decl) if editor.qualified.insert(decl) => {
            qualifier::add(editor.pen, tree, decl, "__unsafe_unretained ")
                .into_iter()
                .for_each(|outcome| editor.plan.add(outcome));
            editor.explain(
                address,
                format!(
                    "{} is filled as plain bytes, with no count for ARC to release",
                    routine.describe(target)
                ),
            );
        }
        Some(_) => {}
        None if verdict.is_some_and(|verdict| matches!(verdict.holding, Holding::Unsafe | Holding::Raw)) => {}
        None => {
            let message =
                format!("this writes to {} as plain bytes, behind ARC's back", routine.describe(target));
            editor.block(
                codes::RAW_COPY,
                call,
                message,
                "read into an `__unsafe_unretained` local, and assign from that",
            );
        }
    }
}
