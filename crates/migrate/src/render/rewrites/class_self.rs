//! # `self` in a class method
//!
//! ARC does not let a class method assign to `self`, so a local takes its place.
//!
//! ```objc
//! @interface Ribbon : NSObject
//! @end
//! @implementation Ribbon
//! + (id)ribbon {
//!     self = [[[self alloc] init] autorelease];
//!     return self;
//! }
//! @end
//! ```
//!
//! ```objc
//! @interface Ribbon : NSObject
//! @end
//! @implementation Ribbon
//! + (id)ribbon {
//!     id instance = self;
//!     instance = [[instance alloc] init];
//!     return instance;
//! }
//! @end
//! ```

use objc_arc_frontend::sema::Variable;

use crate::render::editor::{Distance, Editor};
use crate::render::writer::Part;

pub(super) fn rewrite(editor: &mut Editor<'_>) {
    let routine = editor.routine;
    let (Some(name), Some(first)) = (&editor.body.own_self, routine.first_statement()) else { return };
    editor.surround(
        first,
        Distance::Hoisted,
        vec![vec![Part::Text(format!("id {name} = self;"))]],
        Vec::new(),
    );
    for &used in routine.uses(Variable::SelfValue) {
        editor.replace(editor.tree[used].range, &[Part::text(name)]);
    }
}
