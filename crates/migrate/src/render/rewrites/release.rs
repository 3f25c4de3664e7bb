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

use objc_arc_frontend::syntax::{ExprId, ExprKind};

use crate::decide::table::{Target, Treatment};
use crate::read::{Operation, OperationId};
use crate::render::editor::{Binding, Distance, Editor};
use crate::render::writer::Part;

pub(super) fn rewrite(editor: &mut Editor<'_>) {
    for (id, operation, treatment) in editor.operations() {
        match treatment {
            Treatment::Cleared(targets) => {
                // In `[[cave look] release]`, the message that gives back its receiver must still be sent.
                let is_sent = matches!(
                    editor.tree[editor.tree.without_casts(operation.operand)].kind,
                    ExprKind::Message { .. }
                ) && !editor.routine.is_pure(operation.operand)
                    && targets.iter().all(|target| matches!(target, Target::Name(_)));
                let sent = [Part::text("(void)"), editor.operand(operation.operand), Part::text(", ")];
                let parts = sent
                    .into_iter()
                    .filter(|_| is_sent)
                    .chain(editor.clearing(targets, Some(operation.operand)));
                let binding = if targets.len() > 1 || is_sent { Binding::Comma } else { Binding::Loose };
                editor.rewrite_operation(id, binding, parts.collect());
            }
            Treatment::ClearedArm => clear_arm(editor, id, operation),
            Treatment::TakenOut { stmt, name, target, is_pooled } => {
                let (range, words) = (operation.range, if *is_pooled { "__autoreleasing " } else { "" });
                let declared =
                    format!("{words}{} = ", editor.declare(editor.types.ty(operation.operand), name));
                let clearing =
                    [editor.clearing(std::slice::from_ref(target), None), vec![Part::text(";")]].concat();
                let lines = vec![vec![Part::Text(declared), Part::Moved(range), Part::text(";")], clearing];
                editor.surround(*stmt, Distance::moved(range), lines, Vec::new());
                editor.take(range, &[Part::text(name)]);
            }
            _ => {}
        }
    }
}

fn clear_arm(editor: &mut Editor<'_>, id: OperationId, operation: &Operation) {
    let tree = editor.tree;
    let ExprKind::Conditional { condition, then: Some(then), otherwise } =
        tree[tree.without_casts(operation.operand)].kind
    else {
        return;
    };
    let clear = |sign: &str, arm: ExprId| {
        [
            Part::Text(format!(" {sign} (void)(")),
            editor.operand(tree.without_casts(arm)),
            Part::text(" = nil)"),
        ]
    };
    let parts = [editor.operand(condition)]
        .into_iter()
        .chain(clear("?", then))
        .chain(clear(":", otherwise))
        .collect();
    editor.rewrite_operation(id, Binding::Loose, parts);
}
