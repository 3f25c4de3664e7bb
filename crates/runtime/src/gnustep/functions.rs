//! Sending the library's C functions on to the runtime's.
//!
//! Symbols alone cannot do that. A program that was linked for GCC's runtime searches the library first,
//! and a library that was linked with `-Bsymbolic-functions` never searches. So the first instruction of
//! each function becomes a jump, in this process's private copy of the page.

use std::ffi::CStr;

use crate::arch::redirect;
use crate::blocks;
use crate::images::Library;
use crate::memory::{arc, associations, weak};
use crate::object::Id;

extern "C" fn extra_references(object: Id) -> usize {
    arc::object_getRetainCount_np(object).saturating_sub(1)
}

pub(super) fn redirect(library: &Library) {
    let functions: [(&CStr, *const ()); 18] = [
        (c"NSIncrementExtraRefCount", arc::objc_retain_fast_np as _),
        (c"NSDecrementExtraRefCountWasZero", arc::objc_release_fast_no_destroy_np as _),
        (c"NSExtraRefCount", extra_references as _),
        (c"_Block_copy", blocks::objc_retainBlock as _),
        (c"_Block_release", blocks::_Block_release as _),
        (c"_Block_object_assign", blocks::_Block_object_assign as _),
        (c"_Block_object_dispose", blocks::_Block_object_dispose as _),
        // Only later versions have the rest.
        (c"objc_initWeak", weak::objc_initWeak as _),
        (c"objc_storeWeak", weak::objc_storeWeak as _),
        (c"objc_loadWeak", weak::objc_loadWeak as _),
        (c"objc_loadWeakRetained", weak::objc_loadWeakRetained as _),
        (c"objc_copyWeak", weak::objc_copyWeak as _),
        (c"objc_moveWeak", weak::objc_moveWeak as _),
        (c"objc_destroyWeak", weak::objc_destroyWeak as _),
        (c"objc_delete_weak_refs", weak::objc_delete_weak_refs as _),
        (c"objc_getAssociatedObject", associations::objc_getAssociatedObject as _),
        (c"objc_setAssociatedObject", associations::objc_setAssociatedObject as _),
        (c"objc_removeAssociatedObjects", associations::objc_removeAssociatedObjects as _),
    ];
    for (name, ours) in functions {
        let Some(theirs) = library.own_function(name) else { continue };
        // SAFETY: the two have one signature, and the library is still loading, so no thread is inside it.
        if let Err(error) = unsafe { redirect::to(theirs.address, theirs.size, ours.addr()) } {
            fatal!("cannot adapt GNUstep Base's {}: {error}", name.to_string_lossy());
        }
    }
}
