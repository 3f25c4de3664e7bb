//! # Bridged casts
//!
//! A conversion between an object and a C pointer says what happens to the count. The flow of the
//! value decides: a count from a Create function that Objective-C code gives up is transferred, one
//! that leaves with a `void *` is retained, and anything else is only bridged.
//!
//! ```objc
//! NSString *label(NSArray *parts, void *context) {
//!     CFIndex count = CFArrayGetCount((CFArrayRef)parts);
//!     [(id)context description];
//!     CFStringRef text = CFStringCreateWithCString(NULL, count ? "some" : "none", 0);
//!     return [(NSString *)text autorelease];
//! }
//! void *pack(id object) { return [object retain]; }
//! ```
//!
//! ```objc
//! NSString *label(NSArray *parts, void *context) {
//!     CFIndex count = CFArrayGetCount((__bridge CFArrayRef)parts);
//!     [(__bridge id)context description];
//!     CFStringRef text = CFStringCreateWithCString(NULL, count ? "some" : "none", 0);
//!     return CFBridgingRelease(text);
//! }
//! void *pack(id object) { return (__bridge_retained void *)object; }
//! ```

use objc_arc_frontend::arc::Direction;
use objc_arc_frontend::sema::{ConversionSite, Ty};
use objc_arc_frontend::syntax::{ExprId, ExprKind, TokenRange};

use crate::decide::table::{Bridge, Treatment};
use crate::read::{Action, Operation, OperationId, is_untyped};
use crate::render::editor::{Binding, Editor};
use crate::render::writer::Part;

pub(super) fn rewrite(editor: &mut Editor<'_>) {
    let body = editor.body;
    for (id, operation, treatment) in editor.operations() {
        match *treatment {
            Treatment::Transferred => transfer(editor, id, operation),
            Treatment::Collectable { transfers } => collectable(editor, id, operation, transfers),
            _ => {}
        }
    }
    body.bridges.iter().for_each(|each| bridge(editor, each));
    for range in body.needless_bridges.iter().map(|&cast| TokenRange::at(editor.tree[cast].range.start + 1)) {
        let spot = editor.writer.spot(range).filter(|spot| !spot.is_in_macro());
        spot.inspect(|&spot| editor.push(range, editor.writer.remove(spot)));
    }
    for &(cast, operand) in &body.detours {
        editor.cast(operand, editor.tree[cast].range, "__bridge void *");
    }
}

/// `release` and `autorelease` sent to a C pointer give its count to ARC.
fn transfer(editor: &mut Editor<'_>, id: OperationId, operation: &Operation) {
    let (pointer, ty) = (editor.routine.bare_operand(operation), editor.types.ty(operation.operand));
    let (code, value) = (
        Part::Code(editor.tree[pointer].range),
        operation.expr().filter(|_| operation.action == Action::Autorelease),
    );
    let class = if ty.is_retainable() { editor.type_name(ty) } else { "id".to_owned() };
    let (before, after) = match editor.has_bridging_functions() && !is_untyped(editor.types.ty(pointer)) {
        true if value.is_some_and(|value| editor.required_binding(value) == Binding::Postfix) => {
            (format!("({class})CFBridgingRelease("), ")")
        }
        true => ("CFBridgingRelease(".to_owned(), ")"),
        false => (format!("{}(__bridge_transfer {class})", if value.is_none() { "(void)" } else { "" }), ""),
    };
    let binding = if before.starts_with('(') { Binding::Unary } else { Binding::Postfix };
    let mut parts = vec![Part::Text(before), code.clone(), Part::text(after)];
    if operation.action == Action::Clear {
        parts.extend([Part::text(", "), code, Part::text(" = NULL")]);
    }
    editor.rewrite_operation(id, binding, parts);
}

/// `NSMakeCollectable` only turns its operand into an `id`.
fn collectable(editor: &mut Editor<'_>, id: OperationId, operation: &Operation, transfers: bool) {
    let pointer = editor.routine.bare_operand(operation);
    let (before, after, binding) = match (editor.routine.counts_on_c_side(operation), transfers) {
        (false, _) => ("", "", editor.binding(pointer)),
        (true, true) if editor.has_bridging_functions() => ("CFBridgingRelease(", ")", Binding::Postfix),
        (true, true) => ("(__bridge_transfer id)(", ")", Binding::Unary),
        (true, false) => ("(__bridge id)(", ")", Binding::Unary),
    };
    editor.rewrite_operation(
        id,
        binding,
        vec![Part::text(before), Part::Code(editor.tree[pointer].range), Part::text(after)],
    );
}

fn bridge(editor: &mut Editor<'_>, &Bridge { ref conversion, direction, transfers: counts }: &Bridge) {
    let (routine, tree, value) = (editor.routine, editor.tree, conversion.value);
    let c_side = if direction == Direction::ToObject { editor.types.ty(value) } else { &conversion.to };
    let function =
        (counts && editor.has_bridging_functions() && !is_untyped(c_side)).then_some(match direction {
            Direction::ToObject => "CFBridgingRelease(",
            Direction::FromObject => "CFBridgingRetain(",
        });
    let keyword = match direction {
        _ if !counts => "__bridge",
        Direction::ToObject => "__bridge_transfer",
        Direction::FromObject => "__bridge_retained",
    };
    let cause =
        routine.parents.of(routine.with_parens(value)).map_or(tree[value].range, |parent| tree.range(parent));
    let target = if conversion.to.is_retainable() {
        editor.declare(&conversion.to, "")
    } else {
        conversion.to.value().to_string()
    };
    match (conversion.site, function) {
        (ConversionSite::Cast(cast), None) if !counts && serves_other_types(editor, cast) => {
            editor.cast(
                tree.without_parens(value),
                TokenRange::default(),
                &format!("__bridge {}", target.trim_end()),
            );
        }
        (ConversionSite::Cast(cast), None) => {
            let open = TokenRange::at(tree[cast].range.start);
            editor.push(open, editor.writer.wrap(open, "", &format!("{keyword} ")));
        }
        (ConversionSite::Cast(cast), Some(function)) => {
            let code = Part::Code(tree[editor.bare(value, Binding::Loose)].range);
            let is_implied = direction == Direction::ToObject
                && editor
                    .types
                    .conversion_of(routine.with_parens(cast))
                    .is_some_and(|outer| outer.to.is_retainable());
            if !is_implied && routine.operations.covers(value)
                || editor.remains.is_pinned(value) && direction == Direction::FromObject
            {
                editor.wrap(value, tree[cast].range, function, ")");
            } else {
                editor.replace(
                    tree[if is_implied { cast } else { value }].range,
                    &[Part::text(function), code, Part::text(")")],
                );
            }
        }
        (_, Some(function))
            if direction == Direction::FromObject && !conversion.to.pointee().is_some_and(Ty::is_const) =>
        {
            editor.wrap(value, cause, &format!("({target}){function}"), ")");
        }
        (_, Some(function)) => editor.wrap(value, cause, function, ")"),
        (_, None) if !counts && wraps_other_types(editor, value) => {
            editor.cast(
                tree.without_parens(value),
                TokenRange::default(),
                &format!("__bridge {}", target.trim_end()),
            );
        }
        (_, None) => editor.cast(value, cause, &format!("{keyword} {}", target.trim_end())),
    }
}

/// Whether a cast is a macro's, and another use of the macro gives it what needs no bridge. The
/// argument is bridged then, and the macro stays as it is.
fn serves_other_types(editor: &Editor<'_>, cast: ExprId) -> bool {
    let (program, open) = (editor.program, editor.writer.tokens.slice(editor.tree[cast].range)[0]);
    let mut routines = program.routines_of(editor.routine.source).iter().map(|&id| &program.routines[id]);
    editor.writer.tokens.trail(editor.tree[cast].range.start).next().is_some()
        && routines.any(|routine| {
            let is_same =
                |other: ExprId| routine.tokens().slice(routine.tree()[other].range)[0].span == open.span;
            routine.types().conversions().iter().any(|each| {
                matches!(each.site, ConversionSite::Cast(other) if is_same(other))
                    && routine.crossing_direction(each).is_none()
            })
        })
}

/// Whether `value` is a macro's `(parameter)`, for which another use of the macro gives the other kind
/// of pointer.
fn wraps_other_types(editor: &Editor<'_>, value: ExprId) -> bool {
    let (program, range) = (editor.program, editor.tree[value].range);
    let (open, is_object) =
        (editor.writer.tokens.slice(range)[0].span, editor.types.ty(value).is_retainable());
    let mut routines = program.routines_of(editor.routine.source).iter().map(|&id| &program.routines[id]);
    matches!(editor.tree[value].kind, ExprKind::Paren(_))
        && editor.writer.tokens.trail(range.start).next().is_some()
        && routines.any(|routine| {
            routine.tree().expr_ids().any(|other| {
                matches!(routine.tree()[other].kind, ExprKind::Paren(_))
                    && routine.tokens().slice(routine.tree()[other].range)[0].span == open
                    && routine.types().ty(other).is_retainable() != is_object
            })
        })
}
