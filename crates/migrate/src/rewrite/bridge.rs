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

use objc_arc_frontend::arc::{self, Direction, Semantics};
use objc_arc_frontend::sema::{Conversion, ConversionSite, Ty};
use objc_arc_frontend::syntax::{ExprId, ExprKind, Node, TokenRange};

use super::editor::{Binding, Editor};
use super::lifetime;
use super::liveness;
use super::pen::Part;
use crate::codes;
use crate::ownership::{Action, Transfer};

/// `void *` as such, and not a CoreFoundation type that stands for it.
fn is_untyped(ty: &Ty) -> bool {
    ty.alias.is_none() && ty.pointee().is_some_and(Ty::is_void)
}

/// `release` and `autorelease` sent to a C pointer give its count to ARC.
pub(super) fn rewrite_c_releases(editor: &mut Editor<'_>) {
    let (routine, tree) = (editor.routine, editor.tree);
    for (id, operation) in editor.unclaimed() {
        if operation.is_cf
            || !matches!(operation.action, Action::Release | Action::Autorelease | Action::Clear)
            || !routine.counts_on_c_side(operation)
        {
            continue;
        }
        let pointer = routine.bare_operand(operation);
        routine
            .operations
            .id_at(tree.without_casts(operation.operand))
            .filter(|&inner| routine.operations[inner].action == Action::Collectable)
            .inspect(|&inner| editor.claim(inner));
        let code = Part::Code(tree[pointer].range);
        let value = operation.expr().filter(|_| operation.action == Action::Autorelease);
        let class = editor.declare(editor.types.ty(operation.operand), "");
        let class = if editor.types.ty(operation.operand).is_retainable() { class.trim_end() } else { "id" };
        let (before, after) = match editor.has_bridging_functions() && !is_untyped(editor.types.ty(pointer)) {
            true if value.is_some_and(|value| editor.required_binding(value) == Binding::Postfix) => {
                (format!("({class})CFBridgingRelease("), ")")
            }
            true => ("CFBridgingRelease(".to_owned(), ")"),
            false => {
                (format!("{}(__bridge_transfer {class})", if value.is_none() { "(void)" } else { "" }), "")
            }
        };
        let binding = if before.starts_with('(') { Binding::Unary } else { Binding::Postfix };
        let mut parts = vec![Part::Text(before), code.clone(), Part::text(after)];
        if operation.action == Action::Clear {
            parts.extend([Part::text(", "), code, Part::text(" = NULL")]);
        }
        editor.rewrite_operation(id, binding, parts);
        // The C pointer goes on being used, so the object has to stay in the pool.
        let is_used_as_c = |value: &ExprId| {
            routine.is_discarded(*value)
                || editor
                    .types
                    .conversion_of(routine.with_parens(*value))
                    .is_some_and(|each| each.to.is_bridgeable())
        };
        let is_named_later = routine.variable(pointer).is_some_and(|variable| {
            routine.uses(variable).last().is_some_and(|&name| tree[name].range.start >= operation.range.end)
        });
        value.filter(|value| is_used_as_c(value) || is_named_later && !matches!(routine.statement(*value).map(|stmt| &tree[stmt].kind), Some(kind) if liveness::is_jump(kind)))
            .inspect(|&value| lifetime::keep_in_pool(editor, value));
    }
}

/// `NSMakeCollectable` only turns its operand into an `id`.
fn collectables(editor: &mut Editor<'_>) {
    for (id, operation) in
        editor.unclaimed().into_iter().filter(|(_, each)| each.action == Action::Collectable && !each.is_cf)
    {
        let counts =
            operation.expr().is_some_and(|expr| editor.facts.transfers.get(&expr) == Some(&Transfer::Count));
        let pointer = editor.routine.bare_operand(operation);
        let (before, after, binding) = match (editor.routine.counts_on_c_side(operation), counts) {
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
}

pub(super) fn rewrite(editor: &mut Editor<'_>) {
    let (routine, tree) = (editor.routine, editor.tree);
    collectables(editor);
    for conversion in editor.types.conversions() {
        let is_bridged = matches!(conversion.site, ConversionSite::Cast(cast) if matches!(tree[cast].kind, ExprKind::Cast { bridge: Some(_), .. }));
        if is_bridged || editor.retyped.contains(&conversion.value) || is_superseded(editor, conversion.value)
        {
            continue;
        }
        match (
            routine.crossing_direction(conversion),
            arc::crossing(routine.env(), tree, editor.types, conversion),
            conversion.site,
        ) {
            (Some(direction), crossing, _) if !routine.operations.hides(&routine.body, conversion.value) => {
                bridge(
                    editor,
                    conversion,
                    direction,
                    crossing.map_or(Semantics::Unknown, |crossing| crossing.semantics),
                );
            }
            (None, Some(crossing), ConversionSite::Cast(cast))
                if crossing.direction == Direction::FromObject
                    && crossing.semantics == Semantics::Unknown =>
            {
                editor.cast(conversion.value, tree[cast].range, "__bridge void *");
            }
            _ => {}
        }
    }
}

/// Whether `value` is converted only for a release that has been rewritten without that.
fn is_superseded(editor: &Editor<'_>, value: ExprId) -> bool {
    let (routine, mut outer) = (editor.routine, value);
    while let Some(Node::Expr(parent)) = routine.parents.of(outer) {
        match (&editor.tree[parent].kind, routine.operations.at(parent)) {
            (_, Some(operation)) if operation.action == Action::Collectable => {
                return !operation.is_cf || is_superseded(editor, parent);
            }
            (_, Some(operation)) => {
                let is_changed =
                    editor.dropped.contains(&operation.node) || editor.pinned.contains(&operation.node);
                let takes_pointer = routine.counts_on_c_side(operation) && operation.action != Action::Retain;
                return is_changed
                    && (takes_pointer
                        || operation.is_cf
                        || operation.action == Action::CopyBlock
                        || operation.action == Action::Release && !editor.types.ty(value).is_bridgeable());
            }
            (ExprKind::Cast { .. } | ExprKind::Paren(_), _) => outer = parent,
            _ => break,
        }
    }
    false
}

fn bridge(editor: &mut Editor<'_>, conversion: &Conversion, direction: Direction, semantics: Semantics) {
    let (routine, tree, value) = (editor.routine, editor.tree, conversion.value);
    let transfer = editor.facts.transfers.get(&value).copied().unwrap_or(Transfer::None);
    let is_message = editor.types.send(tree.without_parens(value)).is_some();
    match (transfer, semantics) {
        (Transfer::Ambiguous, _) => {
            let message = format!(
                "{} crosses between object and C pointer with a count on some paths and without one on others",
                routine.describe(value)
            );
            return editor.block(
                codes::AMBIGUOUS_OWNERSHIP,
                value,
                message,
                "give each path a cast of its own",
            );
        }
        (Transfer::None, Semantics::Immune) | (_, Semantics::Retained) => return,
        (Transfer::None, Semantics::Unretained) if is_message => return,
        _ => {}
    }
    let counts = transfer == Transfer::Count;
    // It does the work of a release that goes, even if nothing then uses its value.
    editor.pinned.extend((counts && direction == Direction::ToObject).then_some(Node::Expr(value)));
    note_guess(editor, conversion, counts);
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
            editor.push(open, editor.pen.wrap(open, "", &format!("{keyword} ")));
        }
        (ConversionSite::Cast(cast), Some(function)) => {
            let code = Part::Code(tree[editor.bare(value, Binding::Loose)].range);
            let is_implied = direction == Direction::ToObject
                && editor
                    .types
                    .conversion_of(routine.with_parens(cast))
                    .is_some_and(|outer| outer.to.is_retainable());
            if !is_implied && routine.operations.covers(value) {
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
    if counts && is_untyped(c_side) {
        let words = if direction == Direction::ToObject {
            "arrives with a count, which is released here"
        } else {
            "takes a count along, for its receiver to release"
        };
        editor.explain(value, format!("this pointer {words}"));
    }
}

/// A wrong guess of a type shows at the next build. A wrong guess of a count would not.
fn note_guess(editor: &mut Editor<'_>, conversion: &Conversion, counts: bool) {
    let (routine, value) = (editor.routine, conversion.value);
    let message = if routine.is_guessed_object(value) {
        format!("no header declares {}, which is taken to be an object", routine.describe(value))
    } else if counts && editor.types.ty(value).is_guessed() && editor.types.ty(value).is_bridgeable() {
        format!("a count is taken to pass with {}, by CoreFoundation's naming rules", routine.describe(value))
    } else {
        return;
    };
    editor.warn(codes::GUESS, value, message);
}

/// Whether a cast is a macro's, and another use of the macro gives it what needs no bridge. The
/// argument is bridged then, and the macro stays as it is.
fn serves_other_types(editor: &Editor<'_>, cast: ExprId) -> bool {
    let (program, open) = (editor.cx.program, editor.pen.tokens.slice(editor.tree[cast].range)[0]);
    let mut routines = program.routines_of(editor.routine.source).iter().map(|&id| &program.routines[id]);
    editor.pen.tokens.trail(editor.tree[cast].range.start).next().is_some()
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
    let (program, range) = (editor.cx.program, editor.tree[value].range);
    let (open, is_object) = (editor.pen.tokens.slice(range)[0].span, editor.types.ty(value).is_retainable());
    let mut routines = program.routines_of(editor.routine.source).iter().map(|&id| &program.routines[id]);
    matches!(editor.tree[value].kind, ExprKind::Paren(_))
        && editor.pen.tokens.trail(range.start).next().is_some()
        && routines.any(|routine| {
            routine.tree().expr_ids().any(|other| {
                matches!(routine.tree()[other].kind, ExprKind::Paren(_))
                    && routine.tokens().slice(routine.tree()[other].range)[0].span == open
                    && routine.types().ty(other).is_retainable() != is_object
            })
        })
}
