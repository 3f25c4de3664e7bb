//! # Jumps
//!
//! ARC allows no jump past the start of a strong variable, or of a block that captures one. A `case`
//! that declares one gets braces. A declaration that a `goto` passes moves above the `goto`.
//!
//! ```objc
//! int count(int kind, NSArray *items) {
//!     if (kind < 0) goto done;
//!     NSArray *copy = [[items copy] autorelease];
//!     switch (kind) {
//!         case 0:
//!             kind++;
//!             id first = [copy objectAtIndex:0];
//!             NSLog(@"%@", first);
//!             break;
//!         default:
//!             break;
//!     }
//! done:
//!     return kind;
//! }
//! ```
//!
//! ```objc
//! int count(int kind, NSArray *items) {
//!     NSArray *copy;
//!     if (kind < 0) goto done;
//!     copy = [items copy];
//!     switch (kind) {
//!         case 0: {
//!             kind++;
//!             id first = [copy objectAtIndex:0];
//!             NSLog(@"%@", first);
//!             break;
//!         }
//!         default:
//!             break;
//!     }
//! done:
//!     return kind;
//! }
//! ```

use crate::render::edit::Layer;
use crate::render::editor::Editor;

pub(super) fn rewrite(editor: &mut Editor<'_>) {
    let body = editor.body;
    editor.in_cases.extend(&body.braced_cases);
    body.braced.iter().for_each(|&stmt| editor.brace(stmt, Layer::Enclose));
}
