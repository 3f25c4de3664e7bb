//! What a `for...in` loop calls when its collection has changed.

use std::ffi::c_void;

use crate::ffi::Hook;
use crate::images;
use crate::object::Id;

static MUTATION_HANDLER: Hook<extern "C-unwind" fn(Id)> = Hook::unset();

#[unsafe(no_mangle)]
extern "C" fn objc_setEnumerationMutationHandler(handler: *mut c_void) {
    MUTATION_HANDLER.replace(handler);
}

// A Foundation may define this function itself.
crate::arch::weak_entry!("objc_enumerationMutation" => mutated);

extern "C-unwind" fn mutated(collection: Id) {
    // A Foundation's own definition may come later in the search order than this one.
    let foundations = || {
        // SAFETY: it has this function's signature.
        unsafe {
            std::mem::transmute::<*mut c_void, Option<extern "C-unwind" fn(Id)>>(images::next_definition(
                c"objc_enumerationMutation",
            ))
        }
    };
    match (MUTATION_HANDLER.get().or_else(foundations), collection) {
        (Some(handler), _) => handler(collection),
        (None, Some(collection)) => fatal!("collection {collection} was mutated while being enumerated"),
        (None, None) => fatal!("a collection was mutated while being enumerated"),
    }
}
