//! # Retains
//!
//! A retain goes when ARC takes the same count: for a strong variable, or for a result. One that
//! guards an object across a call becomes a local that keeps it.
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
//!     __attribute__((objc_precise_lifetime)) Dialog *guardedDialog = self;
//!     [open removeObject:self];
//!     NSLog(@"closed %@", title);
//! }
//! @end
//! ```

use crate::decide::table::Treatment;
use crate::read::{Operation, Program, layout};
use crate::render::edit::{Edit, Layer, Piece};
use crate::render::editor::{Binding, Editor};
use crate::render::writer::Part;

pub(super) fn rewrite(editor: &mut Editor<'_>) {
    for (id, operation, treatment) in editor.operations() {
        match treatment {
            Treatment::Dropped | Treatment::TakenOut { .. } => leave_operand(editor, operation),
            Treatment::CopiesBlock => {
                let parts = vec![Part::text("["), editor.operand(operation.operand), Part::text(" copy]")];
                editor.rewrite_operation(id, Binding::Postfix, parts);
            }
            _ => {}
        }
    }
}

/// Takes a retain or an autorelease away from around its value.
fn leave_operand(editor: &mut Editor<'_>, operation: &Operation) {
    let Some(expr) = operation.expr().filter(|_| operation.passes_through()) else { return };
    let needed = editor.required_binding(expr);
    let operand = editor.bare(operation.operand, needed);
    // An operation inside this one groups its own operand as tightly as this place needs.
    let is_nested = editor.routine.operations.at(operand).is_some_and(Operation::passes_through);
    let parts = match editor.binding(operand) < needed && !is_nested {
        true => vec![Part::text("("), editor.operand(operand), Part::text(")")],
        false => vec![editor.operand(operand)],
    };
    let mut outcome = editor.writer.edit(operation.range, operation.range, Layer::Replace, &parts);
    if let Ok(Some(planned)) = &mut outcome {
        realign(editor.program, &mut planned.edit);
    }
    editor.push(operation.range, outcome);
}

/// A message over several lines moves left when the bracket before it goes. If its colons were
/// in a column, they stay so.
fn realign(program: &Program, edit: &mut Edit) {
    let [Piece::Source(inner)] = edit.pieces[..] else { return };
    let (text, shift) = (program.text(inner.file), (inner.start - edit.span.start) as usize);
    let mut lines = layout::lines(&text[layout::line_start(text, inner.start as usize)..inner.end as usize]);
    let (Some(first), Some(second)) = (lines.next(), lines.next()) else { return };
    let is_aligned =
        |mark: usize| !first.contains('\t') && first.as_bytes().get(mark) == second.as_bytes().get(mark);
    let indentation = layout::leading_blanks(second).len();
    let hangs =
        first.as_bytes().get(indentation.wrapping_sub(1)).is_some_and(|before| b"[:(".contains(before));
    if !second.contains('\t')
        && (second.find(':').is_some_and(is_aligned)
            || hangs && indentation > layout::leading_blanks(first).len() + 4)
    {
        edit.pieces = vec![Piece::Outdented(inner, " ".repeat(shift))];
    }
}
