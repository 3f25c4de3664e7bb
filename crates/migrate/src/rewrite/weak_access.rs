//! # Ivars of a weak variable
//!
//! ARC forbids `->` right on a `__weak` variable, which may turn nil at any time. The MRC code counted
//! on the object being there, and a cast says so.
//!
//! ```objc
//! @interface Page : NSObject { @public int number; }
//! @end
//! static Page *current;
//! void show(Page *page) { current = [[page retain] autorelease]; }
//! int number(void) { return current->number; }
//! ```
//!
//! ```objc
//! @interface Page : NSObject { @public int number; }
//! @end
//! static __weak Page *current;
//! void show(Page *page) { current = page; }
//! int number(void) { return ((Page *)current)->number; }
//! ```

use objc_arc_frontend::sema::Resolution;
use objc_arc_frontend::syntax::{ExprId, ExprKind};

use super::editor::Editor;
use crate::ownership::Holding;

pub(super) fn rewrite(editor: &mut Editor<'_>) {
    let routine = editor.routine;
    for expr in editor.tree.expr_ids() {
        if let ExprKind::Member { base, arrow: true, .. } = editor.tree[expr].kind
            && let name = editor.tree.without_parens(base)
            && matches!(editor.types.resolution(name), Resolution::Global(_) | Resolution::Variable(_))
            && let Some(verdict) = routine.named_storage(name).and_then(|storage| editor.cx.verdict(storage))
            && verdict.holding == Holding::Weak
        {
            strengthen(editor, name);
        }
    }
}

/// Casts the name of a variable that becomes weak, if `->` follows it.
pub(super) fn strengthen(editor: &mut Editor<'_>, name: ExprId) {
    let user = editor.routine.user(name);
    if let Some(user) =
        user.filter(|&user| matches!(editor.tree[user].kind, ExprKind::Member { arrow: true, .. }))
    {
        let cast = format!("(({})", editor.declare(editor.types.ty(name), "").trim_end());
        editor.wrap(name, editor.tree[user].range, &cast, ")");
    }
}
