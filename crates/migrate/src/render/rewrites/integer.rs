//! # Objects in integers
//!
//! An object that waits in an integer as wide as a pointer, as in the state of a fast enumeration,
//! comes back through `void *`. If only the pool owned it, it stays there. A number that is passed
//! through `performSelector:withObject:` goes the same way. One that poisons an ivar in `dealloc` becomes nil.
//!
//! ```objc
//! id next(unsigned long *extra, NSArray *items) {
//!     if (extra[0] == 0) {
//!         extra[0] = (unsigned long)[[[items objectEnumerator] retain] autorelease];
//!     }
//!     return [(NSEnumerator *)extra[0] nextObject];
//! }
//! ```
//!
//! ```objc
//! id next(unsigned long *extra, NSArray *items) {
//!     if (extra[0] == 0) {
//!         __autoreleasing NSEnumerator *pooledEnumerator = [items objectEnumerator];
//!         extra[0] = (unsigned long)pooledEnumerator;
//!     }
//!     return [(__bridge NSEnumerator *)(void *)extra[0] nextObject];
//! }
//! ```

use objc_arc_frontend::sema::{ConversionSite, TyKind};
use objc_arc_frontend::syntax::{ExprKind, TokenRange};

use crate::read::is_pointer_wide;
use crate::render::editor::Editor;
use crate::render::writer::Part;

pub(super) fn rewrite(editor: &mut Editor<'_>) {
    let (routine, tree) = (editor.routine, editor.tree);
    for conversion in editor.types.conversions() {
        let (ConversionSite::Cast(cast), value) = (conversion.site, conversion.value) else { continue };
        let (from, site) = (
            editor.types.ty(value),
            editor.types.conversion_of(routine.with_parens(cast)).map(|each| each.site),
        );
        // A number that poses as an object on its way through a call must not be retained.
        let is_used_as_object = (conversion.to.class().is_some()
            || !matches!(site, Some(ConversionSite::Argument { .. } | ConversionSite::Return)))
            && matches!(
                tree[tree.without_casts(value)].kind,
                ExprKind::Index { .. } | ExprKind::Member { .. } | ExprKind::Name(_) | ExprKind::VaArg { .. }
            )
            && tree.constant(value).is_none();
        let is_number = (from.is_integer() || from.kind == TyKind::Selector)
            && conversion.to.is_retainable()
            && !tree.is_null(value);
        let is_performed = matches!(site, Some(ConversionSite::Argument { call, .. })
            if matches!(routine.callee_name(call), Some("performSelector:withObject:" | "performSelector:withObject:withObject:")));
        if is_number && is_performed {
            let open = TokenRange::at(tree[cast].range.start);
            editor.push(open, editor.writer.wrap(open, "", "__bridge "));
            editor.cast(value, tree[cast].range, if from.is_integer() { "void *)(long" } else { "void *" });
        } else if is_number
            && routine.is_dealloc()
            && tree.constant(value).is_some()
            && matches!(site, Some(ConversionSite::Assignment(_)))
        {
            editor.replace(tree[cast].range, &[Part::text("nil")]);
        } else if is_pointer_wide(from) && conversion.to.is_retainable() && is_used_as_object {
            let open = TokenRange::at(tree[cast].range.start);
            editor.push(open, editor.writer.wrap(open, "", "__bridge "));
            editor.cast(value, tree[cast].range, "void *");
        }
    }
}
