//! # Out-parameters
//!
//! ARC passes only the address of a local for an `NSError **`, so an ivar goes through one. What is
//! stored through such a parameter lives in the current pool, so a result that must survive a pool
//! waits in a strong local.
//!
//! ```objc
//! BOOL parse(NSError **error);
//! static NSError *lastError;
//! BOOL run(void) {
//!     [lastError release];
//!     BOOL parsed = parse(&lastError);
//!     [lastError retain];
//!     return parsed;
//! }
//! ```
//!
//! ```objc
//! BOOL parse(NSError **error);
//! static NSError *lastError;
//! BOOL run(void) {
//!     NSError *newLastError = lastError;
//!     BOOL parsed = parse(&newLastError);
//!     lastError = newLastError;
//!     return parsed;
//! }
//! ```

use objc_arc_frontend::arc::Ownership;
use objc_arc_frontend::syntax::{ExprId, StmtId, StmtKind};

use crate::decide::table::{Carrier, OutKind, Writeback};
use crate::read::Action;
use crate::render::edit::Layer;
use crate::render::editor::{Binding, Distance, Editor};
use crate::render::writer::Part;

type Lines = Vec<Vec<Part>>;

pub(super) fn rewrite(editor: &mut Editor<'_>) {
    let body = editor.body;
    body.carriers.iter().for_each(|carrier| carry(editor, carrier));
    for writeback in &body.writebacks {
        let (before, after) = go_through_locals(editor, writeback);
        place(editor, writeback, before, after);
    }
}

fn carry(editor: &mut Editor<'_>, carrier: &Carrier) {
    let (routine, name, sharing) =
        (editor.routine, &carrier.name, if carrier.is_shared { "__block " } else { "" });
    let line = vec![Part::Text(format!(
        "{sharing}{} = nil;",
        editor.declare(editor.types.ty(carrier.example), name)
    ))];
    routine
        .first_statement()
        .inspect(|&first| editor.surround(first, Distance::Carrier, vec![line], Vec::new()));
    for &id in &carrier.operations {
        let place = editor.operand(routine.operations[id].operand);
        let parts = match routine.operations[id].action {
            Action::Retain => vec![Part::Text(format!("{name} = ")), place],
            _ => vec![place, Part::Text(format!(" = {name}"))],
        };
        editor.rewrite_operation(id, Binding::Loose, parts);
    }
    carrier.values.iter().for_each(|&value| editor.wrap_in(Layer::Wrap, value, &format!("{name} = "), ""));
}

/// Gives the statements for before the call and after it.
fn go_through_locals(editor: &mut Editor<'_>, writeback: &Writeback) -> (Lines, Lines) {
    let (tree, mut before, mut after) = (editor.tree, Vec::new(), Vec::new());
    for argument in &writeback.arguments {
        let (range, ty, name) =
            (tree[argument.target].range, editor.types.ty(argument.target), &argument.name);
        match &argument.kind {
            OutKind::Pointer { ty: pointer, transfers } => {
                let keyword = if *transfers { "__bridge_transfer" } else { "__bridge" };
                before.push(vec![Part::Text(format!("{} = NULL;", pointer.value().declare(name)))]);
                after.push(vec![
                    Part::Moved(range),
                    Part::Text(format!(" = ({keyword} {}){name};", editor.type_name(ty))),
                ]);
                editor.take(tree[argument.argument].range, &[Part::Text(format!("&{name}"))]);
                continue;
            }
            OutKind::Forwarded { ty: pointer, transfers } => {
                let keyword = if *transfers { "__bridge_transfer" } else { "__bridge" };
                let class = ty.pointee().map_or("id".to_owned(), |to| editor.type_name(to));
                before.push(vec![Part::Text(format!("{} = NULL;", pointer.value().declare(name)))]);
                after.push(vec![
                    Part::Text(format!("if ({name}) *")),
                    Part::Moved(range),
                    Part::Text(format!(" = ({keyword} {class}){name};")),
                ]);
                editor.take(
                    tree[argument.argument].range,
                    &[Part::Moved(range), Part::Text(format!(" ? &{name} : NULL"))],
                );
                continue;
            }
            OutKind::Object { ownership, is_cleared, enters, leaves } => {
                let words = if *ownership == Ownership::Strong {
                    String::new()
                } else {
                    format!("{} ", ownership.keyword())
                };
                let taken = if *enters { "(__bridge_transfer id)(__bridge void *)" } else { "" };
                let given = if *leaves { "(__bridge id)(__bridge_retained void *)" } else { "" };
                before.push(vec![
                    Part::Text(format!("{words}{} = {taken}", editor.declare(ty, name))),
                    Part::Moved(range),
                    Part::text(";"),
                ]);
                // A call that stores nothing gives no count.
                let test = [Part::Text(format!("if ({name} != ")), Part::Moved(range), Part::text(") ")];
                let store = [Part::Moved(range), Part::Text(format!(" = {given}{name};"))];
                after.push(test.into_iter().filter(|_| *leaves && !*enters).chain(store).collect());
                after.extend(is_cleared.then(|| vec![Part::Text(format!("{name} = nil;"))]));
            }
            OutKind::Repeated => {}
        }
        editor.take(range, &[Part::text(name)]);
    }
    (before, after)
}

/// Puts the statements around the call as closely as its position allows.
fn place(editor: &mut Editor<'_>, writeback: &Writeback, mut before: Lines, after: Lines) {
    let (routine, tree, call, name) = (editor.routine, editor.tree, writeback.call, &writeback.result);
    let (range, ty, stmt) =
        (tree[call].range, editor.types.ty(call), editor.writer.hoisting_point(routine, call));
    let is_named_elsewhere = |expr: ExprId| {
        !range.contains(tree[expr].range)
            && writeback.arguments.iter().any(|argument| routine.same_text(argument.target, expr))
    };
    let is_whole = |&stmt: &StmtId| match tree[stmt].kind {
        StmtKind::If { condition, .. } => {
            editor.remains.is_only_condition(stmt) && !routine.any_expr(condition, is_named_elsewhere)
        }
        StmtKind::Expr(_) | StmtKind::Declaration(_) => !routine.any_expr(stmt, is_named_elsewhere),
        _ => false,
    };
    if let Some(stmt) = stmt.filter(is_whole) {
        return editor.surround(stmt, Distance::Writeback, before, after);
    }
    let declared = match () {
        () if ty.is_void() => String::new(),
        () if ty.is_unknown() || ty.is_guessed() => format!("__auto_type {name} = "),
        () => format!("{} = ", ty.declare(name)),
    };
    before.push(vec![Part::Text(declared), Part::Moved(range), Part::text(";")]);
    before.extend(after);
    let parts = match stmt {
        Some(stmt) => {
            editor.surround(stmt, Distance::moved(range), before, Vec::new());
            vec![Part::text(if ty.is_void() { "(void)0" } else { name })]
        }
        None => {
            let statements = before.into_iter().flat_map(|line| line.into_iter().chain([Part::text(" ")]));
            let result = if ty.is_void() { "})".to_owned() } else { format!("{name}; }})") };
            [Part::text("({ ")].into_iter().chain(statements).chain([Part::Text(result)]).collect()
        }
    };
    editor.take(range, &parts);
}
