//! # Fast enumeration
//!
//! ARC makes the variable of a `for ... in` constant, and does not retain it. One that is assigned,
//! or retained, is declared `__strong`.
//!
//! ```objc
//! void shout(NSArray *names) {
//!     for (NSString *name in names) {
//!         name = [[name copy] autorelease];
//!         NSLog(@"%@", name);
//!     }
//! }
//! ```
//!
//! ```objc
//! void shout(NSArray *names) {
//!     for (__strong NSString *name in names) {
//!         name = [name copy];
//!         NSLog(@"%@", name);
//!     }
//! }
//! ```

use crate::render::editor::Editor;
use crate::render::qualifier;

pub(super) fn rewrite(editor: &mut Editor<'_>) {
    for &(decl, own) in
        editor.body.qualifiers.iter().filter(|(decl, _)| editor.routine.is_enumeration_variable(*decl))
    {
        editor.push(
            editor.tree[decl].specifiers,
            qualifier::add_to_all(editor.writer, editor.tree, decl, &qualifier::words(own)),
        );
    }
}
