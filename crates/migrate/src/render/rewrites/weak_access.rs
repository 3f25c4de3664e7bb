//! # Ivars of a weak variable
//!
//! ARC forbids `->` right on a `__weak` variable, which may turn nil at any time. The MRC code counted
//! on the object being there, and a cast says so.
//!
//! ```objc
//! @interface Page : NSObject { @public int number; }
//! @end
//! static Page *current;
//! void show(Page *page) { current = [page retain]; [page release]; }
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

use objc_arc_frontend::syntax::ExprKind;

use crate::render::editor::Editor;

pub(super) fn rewrite(editor: &mut Editor<'_>) {
    for &name in &editor.body.strengthened {
        if let Some(user) = editor
            .routine
            .user(name)
            .filter(|&user| matches!(editor.tree[user].kind, ExprKind::Member { arrow: true, .. }))
        {
            editor.wrap(
                name,
                editor.tree[user].range,
                &format!("(({})", editor.type_name(editor.types.ty(name))),
                ")",
            );
        }
    }
}
