//! # Macros
//!
//! A macro that amounts to one operation is treated as that operation. If all its users convert, its
//! definition is rewritten, and the uses that still do something stay. Otherwise each use is replaced.
//! Any other macro is edited inside its definition, which keeps its old text under `#else` for files
//! that stay MRC. Uses that need another conversion than the rest get a copy of it, such as `NAME_2`.
//!
//! ```objc
//! #define SAFE_RELEASE(p) do { [(p) release]; (p) = nil; } while (0)
//! #define BOXED(n) [[[NSNumber alloc] initWithInt:n] autorelease]
//! static id cache;
//! void refill(void) {
//!     SAFE_RELEASE(cache);
//!     cache = [BOXED(1) retain];
//! }
//! ```
//!
//! ```objc
//! #define SAFE_RELEASE(p) do { (p) = nil; } while (0)
//! #define BOXED(n) [[NSNumber alloc] initWithInt:n]
//! static id cache;
//! void refill(void) {
//!     SAFE_RELEASE(cache);
//!     cache = BOXED(1);
//! }
//! ```

use objc_arc_frontend::syntax::ExprId;

use crate::decide::table::Treatment;
use crate::read::{Action, Operation, OperationId, layout};
use crate::render::edit::Edit;
use crate::render::editor::{Binding, Editor};
use crate::render::plan::Planned;
use crate::render::writer::Part;

pub(super) fn rewrite(editor: &mut Editor<'_>) {
    for (id, operation, treatment) in editor.operations() {
        let edit = editor.body.redefined.contains(&id).then(|| redefinition(editor, operation)).flatten();
        if *treatment == Treatment::Assigned
            && edit.is_none()
            && !editor.program.hides_from_arc(editor.routine, operation)
        {
            write_out(editor, id, operation);
        }
        editor.plan.edits.extend(edit.map(Planned::from));
    }
}

/// The edit that makes the definition of an operation's macro say the same in ARC.
fn redefinition(editor: &Editor<'_>, operation: &Operation) -> Option<Edit> {
    let (program, idiom) = (editor.program, operation.idiom?);
    let body = editor.writer.span_within(operation.range, idiom.id)?;
    let parameter = |argument: ExprId| {
        let text = program.spelling(editor.writer.span_within(editor.tree[argument].range, idiom.id)?);
        text.chars().all(|letter| letter.is_alphanumeric() || letter == '_').then(|| format!("({text})"))
    };
    let operand = parameter(operation.operand)?;
    let meaning = match operation.action {
        Action::Clear => format!("{operand} = nil"),
        Action::Assign { value, copy: None } => format!("{operand} = {}", parameter(value)?),
        Action::Assign { value, copy: Some(selector) } => {
            format!("{operand} = [{} {selector}]", parameter(value)?)
        }
        Action::Release => format!("(void){operand}"),
        Action::Retain | Action::Autorelease => return Some(Edit::replace(body, operand)),
        _ => return None,
    };
    let old = program.spelling(body);
    let end = if old.ends_with(';') { ";" } else { "" };
    let text = match layout::tokens(old).first()?.symbol.as_str() {
        "do" => format!("do {{ {meaning}; }} while (0){end}"),
        _ if old.ends_with('}') => format!("{{ {meaning}; }}"),
        _ => format!("({meaning}){end}"),
    };
    let comments: String = layout::comments(old).iter().map(|comment| format!(" {comment}")).collect();
    Some(Edit::replace(body, text + &comments))
}

/// A use of a macro that assigns, and must go on doing so.
fn write_out(editor: &mut Editor<'_>, id: OperationId, operation: &Operation) {
    let code = |expr: ExprId| Part::Code(editor.tree[expr].range);
    let value = match operation.action {
        Action::Assign { value, copy: Some(selector) } => {
            vec![Part::text("["), code(value), Part::Text(format!(" {selector}]"))]
        }
        Action::Assign { value, copy: None } => vec![code(value)],
        _ => vec![Part::text("nil")],
    };
    editor.rewrite_operation(
        id,
        Binding::Loose,
        [vec![code(operation.operand), Part::text(" = ")], value].concat(),
    );
}
