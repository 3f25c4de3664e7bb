//! # Ambiguous messages
//!
//! Where several methods share a selector and differ in type, a message to `id` is an error under
//! ARC. MRC called it as the first of them, and a cast to that one's class says the same.
//!
//! ```objc
//! @interface Tally : NSObject
//! - (float)total;
//! @end
//! @interface Bill : NSObject
//! - (NSString *)total;
//! @end
//! float sum(id item) { return [[item autorelease] total]; }
//! float check(void) { return sum([Tally new]); }
//! ```
//!
//! ```objc
//! @interface Tally : NSObject
//! - (float)total;
//! @end
//! @interface Bill : NSObject
//! - (NSString *)total;
//! @end
//! float sum(id item) { return [(Tally *)item total]; }
//! float check(void) { return sum([Tally new]); }
//! ```

use objc_arc_frontend::arc::{self};
use objc_arc_frontend::sema::Owner;
use objc_arc_frontend::syntax::ExprKind;

use crate::render::editor::Editor;

pub(super) fn rewrite(editor: &mut Editor<'_>) {
    let (env, tree) = (editor.routine.env(), editor.tree);
    for expr in tree.expr_ids() {
        let (ExprKind::Message { receiver, .. }, Some(send)) = (&tree[expr].kind, editor.types.send(expr))
        else {
            continue;
        };
        if let Some((method, _)) = arc::rival_methods(env, editor.types.ty(*receiver), send, |_| true) {
            let cast = match method.owner {
                Owner::Class(class) => format!("{class} *"),
                Owner::Protocol(protocol) => format!("id<{protocol}>"),
            };
            editor.cast(*receiver, tree[expr].range, &cast);
        } else if editor.program.is_sent_as_to_id(&editor.routine.analysis, send)
            && !editor.routine.operations.covers(expr)
        {
            editor.cast(*receiver, tree[expr].range, "id");
        }
    }
}
