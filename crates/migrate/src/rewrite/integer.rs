//! # Objects in integers
//!
//! An object that waits in an integer as wide as a pointer, as in the state of a fast enumeration,
//! comes back through `void *`. If only the pool owned it, it stays there.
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
//!         __autoreleasing id keptAlive = [items objectEnumerator];
//!         extra[0] = (unsigned long)keptAlive;
//!     }
//!     return [(__bridge NSEnumerator *)(void *)extra[0] nextObject];
//! }
//! ```

use objc_arc_frontend::sema::{ConversionSite, Ty, TyKind, Variable};
use objc_arc_frontend::syntax::{Arithmetic, ExprId, ExprKind, TokenRange};

use super::editor::Editor;
use super::lifetime;
use crate::ownership::Action;

fn is_pointer_wide(ty: &Ty) -> bool {
    use Arithmetic::{Long, LongLong, UnsignedLong, UnsignedLongLong};
    matches!(ty.kind, TyKind::Arithmetic(Long | UnsignedLong | LongLong | UnsignedLongLong))
}

pub(super) fn rewrite(editor: &mut Editor<'_>) {
    let (routine, tree) = (editor.routine, editor.tree);
    for conversion in editor.types.conversions() {
        let (ConversionSite::Cast(cast), value) = (conversion.site, conversion.value) else { continue };
        let (from, site) = (
            editor.types.ty(value),
            editor.types.conversion_of(routine.with_parens(cast)).map(|each| each.site),
        );
        // A number that poses as an object on its way through a call must not be retained.
        let is_used_as_object =
            !matches!(site, Some(ConversionSite::Argument { .. } | ConversionSite::Return))
                && matches!(
                    tree[tree.without_parens(value)].kind,
                    ExprKind::Index { .. } | ExprKind::Member { .. } | ExprKind::Name(_)
                )
                && tree.constant(value).is_none();
        let is_stored = routine
            .user(cast)
            .is_some_and(|user| matches!(tree[user].kind, ExprKind::Assign { op: None, .. }));
        if is_pointer_wide(from) && conversion.to.is_retainable() && is_used_as_object {
            let open = TokenRange::at(tree[cast].range.start);
            editor.push(open, editor.pen.wrap(open, "", "__bridge "));
            editor.cast(value, tree[cast].range, "void *");
        } else if is_pointer_wide(&conversion.to)
            && (from.is_retainable() || routine.operations.covers(value))
            && is_stored
            && is_pooled(editor, value)
        {
            lifetime::keep_in_pool(editor, value);
        }
    }
}

/// Whether the pool may be the only owner of `value`.
fn is_pooled(editor: &Editor<'_>, value: ExprId) -> bool {
    let (routine, bare) = (editor.routine, editor.tree.without_casts(value));
    match (routine.operations.at(bare), routine.local(bare)) {
        (Some(operation), _) => operation.action == Action::Autorelease,
        (None, Some(decl)) => {
            let is_borrowed = |init: ExprId| routine.local(init).is_none() && is_pooled(editor, init);
            let assigned =
                routine.uses(Variable::Local(decl)).iter().filter_map(|&name| routine.assigned_value(name));
            !editor.qualified.contains(&decl) && assigned.chain(editor.tree[decl].init).any(is_borrowed)
        }
        (None, None) => {
            routine.storage(bare).is_none()
                && editor.types.send(bare).is_some_and(|send| !send.returns_retained)
        }
    }
}
