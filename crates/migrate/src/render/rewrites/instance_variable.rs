//! # `object_getInstanceVariable`
//!
//! ARC forbids it, and `object_getIvar` is no substitute: ARC would retain the result, though the ivar
//! may hold no object. A function of the file's own reads the same word.
//!
//! ```objc
//! #import <objc/runtime.h>
//! BOOL has_window(id cell) {
//!     id window = nil;
//!     object_getInstanceVariable([cell autorelease], "_window", (void **)&window);
//!     return window != nil;
//! }
//! BOOL check(void) { return has_window([NSObject new]); }
//! ```
//!
//! ```objc
//! #import <objc/runtime.h>
//!
//! static Ivar readInstanceVariable(id object, const char *name, void *value) {
//!     Ivar ivar = class_getInstanceVariable(object_getClass(object), name);
//!     if (value) *(void **)value = ivar ? *(void **)((char *)(__bridge void *)object + ivar_getOffset(ivar)) : NULL;
//!     return ivar;
//! }
//! BOOL has_window(id cell) {
//!     __unsafe_unretained id window = nil;
//!     void *windowRef = NULL;
//!     readInstanceVariable(cell, "_window", &windowRef);
//!     window = (__bridge id)windowRef;
//!     return window != nil;
//! }
//! BOOL check(void) { return has_window([NSObject new]); }
//! ```

use objc_arc_frontend::Symbol;
use objc_arc_frontend::sema::Ty;
use objc_arc_frontend::syntax::ExprKind;

use crate::render::editor::Editor;
use crate::render::writer::Part;

const NAME: &str = "readInstanceVariable";

const DEFINITION: &str = "\
static Ivar readInstanceVariable(id object, const char *name, void *value) {
    Ivar ivar = class_getInstanceVariable(object_getClass(object), name);
    if (value) *(void **)value = ivar ? *(void **)((char *)(__bridge void *)object + ivar_getOffset(ivar)) : NULL;
    return ivar;
}";

pub(super) fn rewrite(editor: &mut Editor<'_>) {
    let (routine, tree) = (editor.routine, editor.tree);
    for expr in tree.expr_ids() {
        if let Some(("object_getInstanceVariable", &[_, _, place])) = routine.function_call(expr)
 // GNUstep's runtime gives the ivar's address, so elsewhere the code must show that it wants the value.
 && (routine.env().target().is_apple() || editor.types.ty(tree.without_casts(place)).pointee().is_some_and(Ty::is_retainable))
            && let ExprKind::Call { callee, .. } = tree[expr].kind
            && editor.writer.shared.is_none()
            && !routine.env().declares(Symbol::new(NAME))
        {
            editor.replace(tree[callee].range, &[Part::text(NAME)]);
            editor.plan.declarations.push(DEFINITION);
        }
    }
}
