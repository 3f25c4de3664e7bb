//! Methods of a single object. They are in a subclass made for it, which `object_getClass` does not show.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use super::{Class, create, flag, methods};
use crate::abi::Imp;
use crate::ffi::Text;
use crate::object::{Id, Object};
use crate::registry;
use crate::selector::Sel;

static IS_IN_USE: AtomicBool = AtomicBool::new(false);

/// The object's hidden class. Its first word may be anything, as it is before its class is first set.
#[inline]
pub(crate) fn of(object: Object) -> Option<&'static Class> {
    if !IS_IN_USE.load(Relaxed) {
        return None;
    }
    object.checked_class().filter(|class| class.has(flag::HIDDEN))
}

/// `None` for an object whose class cannot change: a tagged pointer, a literal or a block.
fn class_for_methods(object: Object) -> Option<&'static Class> {
    if let Some(class) = object.as_class() {
        return Some(class.meta());
    }
    if object.traits() & (flag::IMMORTAL | flag::HEAP_BLOCK | flag::ZOMBIE) != 0 {
        return None;
    }
    super::initialize::ensure(object.class());
    let mut registry = registry::lock();
    let class = object.class();
    if !class.has(flag::HIDDEN) {
        IS_IN_USE.store(true, Relaxed);
        // No `+initialize` is to learn of it.
        let flags = flag::HIDDEN | flag::INITIALIZED | class.flags() & flag::HAS_COUNT;
        object.set_class(create::allocate(Some(class), class.name, flags, 0, &mut registry));
    }
    Some(object.class())
}

/// For an object that is going away.
pub(crate) fn discard(object: Object) {
    let class = object.class();
    if let Some(visible) = class.superclass().filter(|_| class.has(flag::HIDDEN)) {
        object.set_class(visible);
        // SAFETY: it had one instance.
        unsafe { create::objc_disposeClassPair(class) };
    }
}

#[unsafe(no_mangle)]
extern "C-unwind" fn object_addMethod_np(
    object: Id,
    name: Option<Sel>,
    imp: Option<Imp>,
    types: Option<Text>,
) -> bool {
    methods::class_addMethod(object.and_then(class_for_methods), name, imp, types)
}

#[unsafe(no_mangle)]
extern "C-unwind" fn object_replaceMethod_np(
    object: Id,
    name: Option<Sel>,
    imp: Option<Imp>,
    types: Option<Text>,
) -> Option<Imp> {
    methods::class_replaceMethod(object.and_then(class_for_methods), name, imp, types)
}
