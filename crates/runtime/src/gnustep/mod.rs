//! Adapting a GNUstep Base that GCC built, so that ARC, weak references and blocks work on its objects.
//!
//! That library was written for a runtime with none of them, and has counts, pools and a blocks runtime
//! of its own. It goes on allocating and freeing its objects. The rest is handed to this runtime as the
//! library loads, before any of its code has run:
//!
//! - `objects`: the library keeps a zeroed word before each object for its count. That word becomes the
//!   runtime's header, so the fast paths serve these objects unchanged.
//! - `pool`: `NSAutoreleasePool` becomes a view of the runtime's pools.
//! - `functions`: the library's C functions for counts, blocks and weak references jump to the runtime's.
//!
//! One that clang built for libobjc2 needs only `pool`.

mod functions;
mod objects;
pub(crate) mod pool;

use std::ffi::CStr;

use crate::abi::Imp;
use crate::class::{Class, builtin, flag, methods};
use crate::ffi::Text;
use crate::images::Library;
use crate::{registry, selector};
pub(crate) use objects::{is_burial, note_burial};

/// `class` is not linked yet, and comes from the module at `address`.
pub(crate) fn adapt(class: &'static Class, address: usize) {
    let adapt: fn(&'static Class, &Library) = match class.name.bytes() {
        b"NSObject" => |class, library| {
            functions::redirect(library);
            objects::watch(library);
            objects::adapt_root(class);
        },
        b"NSProxy" => |class, _| objects::adapt_root(class),
        name if objects::COLLECTIONS.contains(&name) => |class, _| objects::adapt_collection(class),
        _ => return,
    };
    // Another library may have classes of these names.
    if let Some(library) =
        Library::at(address).filter(|library| library.own_function(c"NSAllocateObject").is_some())
    {
        adapt(class, &library);
    }
}

/// Called for a class of any ABI, with no lock held, before its `+load`.
pub(crate) fn note_linked(class: &'static Class) {
    match class.name.bytes() {
        b"NSZombie" if class.has(flag::FIXED_LAYOUT) => objects::ZOMBIE.set(Some(class)),
        // The library asks for this too, but may reach a function of its own that does nothing.
        b"NSObject" if class.has(flag::GNUSTEP) => {
            builtin::objc_create_block_classes_as_subclasses_of(Some(class));
        }
        b"NSAutoreleasePool" if class.has(flag::GNUSTEP) || pool::is_libobjc2s(class) => pool::adapt(class),
        _ => {}
    }
}

/// Makes each function the class's own method. One that it has already keeps its types.
/// No cache is corrected for a replaced method, so the class must not have been sent a message yet.
fn define(class: &'static Class, definitions: &[(&'static CStr, &'static CStr, *const ())]) {
    let registry = &mut registry::lock();
    for &(name, types, function) in definitions {
        let (name, imp) = (selector::register(Text::new(name), None), Imp::new(function));
        match class.own_method(name) {
            Some(method) => _ = method.replace_imp(imp),
            None => methods::add(class, name, imp, Some(Text::new(types)), registry),
        }
    }
}
