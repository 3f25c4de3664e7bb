//! # Kept counts
//!
//! A count that ARC cannot stand for stays at every one of its ends, as `CFBridgingRetain` and
//! `CFBridgingRelease`, and is reported. So does a leak that may be all that keeps its object working. Any
//! other object that the code never released is freed under ARC, and that is reported too.
//!
//! ```objc
//! void start(NSStream *stream) {
//!     NSMutableArray *log = [[NSMutableArray alloc] init];
//!     [log addObject:[[[NSObject alloc] init] autorelease]];
//!     [stream setDelegate:[[NSObject alloc] init]];
//! }
//! @interface Download : NSObject
//! @end
//! @implementation Download
//! - (void)begin { [self retain]; }
//! - (void)end { [self release]; }
//! @end
//! ```
//!
//! ```objc
//! void start(NSStream *stream) {
//!     NSMutableArray *log = [[NSMutableArray alloc] init];
//!     [log addObject:[[NSObject alloc] init]];
//!     [stream setDelegate:(__bridge NSObject *)CFBridgingRetain([[NSObject alloc] init])];
//! }
//! @interface Download : NSObject
//! @end
//! @implementation Download
//! - (void)begin { CFBridgingRetain(self); }
//! - (void)end { CFBridgingRelease((__bridge CFTypeRef)self); }
//! @end
//! ```

use objc_arc_frontend::Symbol;
use objc_arc_frontend::sema::Ty;
use objc_arc_frontend::syntax::{ExprId, ExprKind};

use crate::decide::table::{Target, Treatment};
use crate::read::{Action, Operation, OperationId};
use crate::render::edit::Layer;
use crate::render::editor::{Binding, Distance, Editor};
use crate::render::writer::Part;

pub(super) fn rewrite(editor: &mut Editor<'_>) {
    let (routine, body) = (editor.routine, editor.body);
    for (id, operation, treatment) in editor.operations().filter(|(_, each, _)| !each.is_cf) {
        let Treatment::Kept(targets) = treatment else { continue };
        match operation.action {
            Action::Retain | Action::CopyBlock => retain(editor, id, operation),
            Action::Assign { value, copy } => assign(editor, id, operation.operand, value, copy),
            Action::Clear => release(editor, id, operation, &[Target::Expr(operation.operand)]),
            _ => release(editor, id, operation, targets),
        }
    }
    for &value in body.retained.iter().filter(|value| !body.released.contains(value)) {
        wrap(editor, value, retaining(editor, editor.types.ty(value), needs_no_value(editor, value)));
    }
    for &value in body.released.iter().filter(|value| !body.retained.contains(value)) {
        wrap(editor, value, releasing(editor, value, Some(value)));
    }
    for &(stmt, receiver) in &body.released_selves {
        let (before, after) = releasing(editor, receiver, None);
        editor.surround(
            stmt,
            Distance::Nil,
            vec![vec![Part::Text(format!("{before}self{after};"))]],
            Vec::new(),
        );
    }
    for &variable in &body.retained_parameters {
        let (before, after) = retaining(editor, &Ty::default(), true);
        let line = vec![Part::Text(format!("{before}{}{after};", routine.variable_name(variable)))];
        routine
            .first_statement()
            .inspect(|&first| editor.surround(first, Distance::Entry, vec![line], Vec::new()));
    }
}

/// An arm of a conditional must suit the other, even if nothing uses either.
fn needs_no_value(editor: &Editor<'_>, expr: ExprId) -> bool {
    editor.routine.is_discarded(expr)
        && !editor
            .routine
            .user(expr)
            .is_some_and(|user| matches!(editor.tree[user].kind, ExprKind::Conditional { .. }))
}

fn wrap(editor: &mut Editor<'_>, value: ExprId, (before, after): (String, String)) {
    let (open, close) = if before.starts_with('(') && editor.required_binding(value) == Binding::Postfix {
        ("(", ")")
    } else {
        ("", "")
    };
    let parts = [Part::Text(format!("{open}{before}")), Part::Itself, Part::Text(format!("{after}{close}"))];
    // A macro that uses its argument twice passes the count at one of the uses.
    let cause = editor
        .routine
        .user(value)
        .filter(|_| editor.writer.is_repeated(editor.routine, value))
        .unwrap_or(value);
    let range = editor.tree[value].range;
    editor.push(range, editor.writer.edit(range, editor.tree[cause].range, Layer::Value, &parts));
}

/// The text around an object that takes a count of it out of ARC's hands.
fn retaining(editor: &Editor<'_>, ty: &Ty, is_discarded: bool) -> (String, String) {
    let back =
        format!("(__bridge {})", if ty.is_retainable() { editor.type_name(ty) } else { "id".to_owned() });
    let before = match (editor.has_bridging_functions(), is_discarded) {
        (true, true) => "CFBridgingRetain(".to_owned(),
        (true, false) => format!("{back}CFBridgingRetain("),
        (false, true) => "(void)(__bridge_retained void *)(".to_owned(),
        (false, false) => format!("{back}(__bridge_retained void *)("),
    };
    (before, ")".to_owned())
}

/// The text around `object` that gives such a count back to ARC. `used` is the expression that has its value.
fn releasing(editor: &Editor<'_>, object: ExprId, used: Option<ExprId>) -> (String, String) {
    let (open, close) = if editor.binding(object) < Binding::Unary { ("(", ")") } else { ("", "") };
    let ty = editor.types.ty(object);
    let needs_type = used.is_some_and(|used| {
        editor.required_binding(used) == Binding::Postfix || editor.routine.is_receiver(used)
    });
    let class = if needs_type && ty.is_retainable() { editor.type_name(ty) } else { "id".to_owned() };
    let (before, after) = match (editor.has_bridging_functions(), used) {
        (true, _) if class == "id" => ("CFBridgingRelease((__bridge CFTypeRef)".to_owned(), ")"),
        (true, _) => (format!("({class})CFBridgingRelease((__bridge CFTypeRef)"), ")"),
        (false, Some(_)) => (format!("(__bridge_transfer {class})(__bridge void *)"), ""),
        (false, None) => ("(void)(__bridge_transfer id)(__bridge void *)".to_owned(), ""),
    };
    (before + open, format!("{close}{after}"))
}

fn retain(editor: &mut Editor<'_>, id: OperationId, operation: &Operation) {
    let operand = editor.bare(operation.operand, Binding::Loose);
    let (before, after) = retaining(
        editor,
        editor.types.ty(operand),
        operation.expr().is_none_or(|expr| needs_no_value(editor, expr)),
    );
    let (open, close) = if operation.action == Action::CopyBlock { ("[", " copy]") } else { ("", "") };
    let parts =
        vec![Part::Text(before + open), editor.operand(operand), Part::Text(format!("{close}{after}"))];
    editor.rewrite_operation(id, Binding::Unary, parts);
}

fn release(editor: &mut Editor<'_>, id: OperationId, operation: &Operation, targets: &[Target]) {
    let operand = editor.bare(operation.operand, Binding::Unary);
    let (before, after) =
        releasing(editor, operand, operation.expr().filter(|_| operation.action == Action::Autorelease));
    let parts = vec![Part::Text(before), editor.operand(operand), Part::Text(after)];
    match targets {
        [] => editor.rewrite_operation(id, Binding::Unary, parts),
        _ => editor.rewrite_operation(
            id,
            Binding::Comma,
            [parts, vec![Part::text(", ")], editor.clearing(targets, Some(operation.operand))].concat(),
        ),
    }
}

/// A macro that retains the new object, stores it, and releases the old one.
fn assign(editor: &mut Editor<'_>, id: OperationId, place: ExprId, value: ExprId, copy: Option<Symbol>) {
    let (before, after) = retaining(editor, editor.types.ty(place), false);
    let (open, close) = copy.map_or(("", String::new()), |selector| ("[", format!(" {selector}]")));
    let parts = vec![
        Part::Text(format!("({{ id newObject_ = {before}{open}")),
        editor.operand(value),
        Part::Text(format!("{close}{after}; void *oldObject_ = (__bridge void *)")),
        editor.operand(place),
        Part::text("; "),
        editor.operand(place),
        Part::text(" = newObject_; (void)(__bridge_transfer id)oldObject_; })"),
    ];
    editor.rewrite_operation(id, Binding::Postfix, parts);
}
