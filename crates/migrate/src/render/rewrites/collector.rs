//! # Garbage collection
//!
//! Without the collector nothing calls `finalize`, so it goes if `dealloc` does the same, and is reported
//! if not. `__strong` and `__weak` go from C pointers, and `__weak` from a local that owns its object.
//!
//! ```objc
//! @interface Buffer : NSObject { __strong char *bytes; }
//! @end
//! @implementation Buffer
//! - (void)dealloc {
//!     free(bytes);
//!     [super dealloc];
//! }
//! - (void)finalize {
//!     free(bytes);
//!     [super finalize];
//! }
//! @end
//! ```
//!
//! ```objc
//! @interface Buffer : NSObject { char *bytes; }
//! @end
//! @implementation Buffer
//! - (void)dealloc {
//!     free(bytes);
//! }
//! @end
//! ```

use objc_arc_frontend::syntax::{DeclId, Tree};

use crate::read::written_ownerships;
use crate::render::Unit;
use crate::render::editor::Editor;
use crate::render::plan::Plan;
use crate::render::writer::Writer;

pub(super) fn rewrite(unit: Unit<'_>, plan: &mut Plan) {
    for (analysis, segment, decl) in &unit.decisions.collected {
        let segment = analysis.segment(*segment);
        unqualify(Writer::new(unit.program, segment.tokens()), segment.tree(), *decl, plan);
    }
}

pub(super) fn rewrite_locals(editor: &mut Editor<'_>) {
    editor
        .body
        .collected
        .iter()
        .for_each(|&decl| unqualify(editor.writer, editor.tree, decl, &mut editor.plan));
}

fn unqualify(writer: Writer<'_>, tree: &Tree, decl: DeclId, plan: &mut Plan) {
    let spots = written_ownerships(tree, decl).filter_map(|written| writer.spot(written.range));
    plan.extend(spots.filter(|spot| !spot.is_in_macro()).map(|spot| writer.remove(spot)));
}
