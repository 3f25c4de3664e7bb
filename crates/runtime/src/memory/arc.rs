//! Retain, release and autorelease.
//!
//! The runtime does the work itself unless the object's class overrides the method. A root class opts
//! in by defining `-_ARCCompliantRetainRelease` beside its `-retain`, `-release` and `-autorelease`,
//! which call the `_fast_np` functions.

use super::count::{RefCount, Released};
use super::{instance, weak};
use crate::class::flag::{COUNTED, HAS_COUNT, HEAP_BLOCK, IMMORTAL, POOLED, ZOMBIE};
use crate::debug::{self, zombies};
use crate::object::{Id, Object};
use crate::selector::{Sel, known};
use crate::thread::{self, Finally};
use crate::{blocks, dispatch};

#[inline]
pub(crate) fn retain(object: Object) -> Id {
    let Some(count) = object.fast_count() else { return retain_slowly(object) };
    count.retain();
    Some(object)
}

#[cold]
extern "C-unwind" fn retain_slowly(object: Object) -> Id {
    match object.traits() {
        traits if traits & (COUNTED | IMMORTAL) != 0 => objc_retain_fast_np(Some(object)),
        // SAFETY: `-retain` returns an object.
        _ => unsafe { dispatch::send(object, &known::RETAIN) },
    }
}

/// # Safety
///
/// The caller gives up a reference that it owns.
#[inline]
pub(crate) unsafe fn release(object: Object) {
    // SAFETY: the caller's duty is the same.
    unsafe {
        match object.fast_count() {
            Some(count) => release_through(count, object),
            None => release_slowly(object),
        }
    }
}

/// # Safety
///
/// As for `release`.
#[cold]
unsafe extern "C-unwind" fn release_slowly(object: Object) {
    // SAFETY: the caller's duty is the same, and `-release` returns nothing.
    unsafe {
        match object.traits() {
            traits if traits & (COUNTED | IMMORTAL) != 0 => objc_release_fast_np(Some(object)),
            _ => dispatch::send(object, &known::RELEASE),
        }
    }
}

/// # Safety
///
/// As for `release`, and `count` is the object's. It is a pointer because it may be freed.
#[inline]
pub(crate) unsafe fn release_through(count: *const RefCount, object: Object) {
    // SAFETY: the caller vouches for the count and for the reference.
    unsafe {
        match (*count).release() {
            Released::Kept => {}
            Released::Last { weakly_referenced: false } if object.flags() & COUNTED != 0 => {
                deallocate(object)
            }
            outcome => finish_release(object, outcome),
        }
    }
}

/// # Safety
///
/// `outcome` is that of releasing `object`.
#[inline(never)]
unsafe fn finish_release(object: Object, outcome: Released) {
    if was_last(object, outcome) {
        // SAFETY: no reference is left.
        unsafe { if object.flags() & HEAP_BLOCK != 0 { blocks::destroy(object) } else { deallocate(object) } }
    }
}

/// # Safety
///
/// No reference to the instance is left, strong or weak.
#[inline(never)]
unsafe fn deallocate(object: Object) {
    // SAFETY: the caller's duty is the same, and `-dealloc` returns nothing.
    unsafe {
        match dispatch::lookup(object.class(), &known::DEALLOC) {
            Some(dealloc) => dealloc.call(object, &known::DEALLOC),
            None => _ = instance::object_dispose(Some(object)),
        }
    }
}

/// Clears the weak references if so.
#[inline]
fn was_last(object: Object, outcome: Released) -> bool {
    match outcome {
        Released::Kept => false,
        Released::TooOften => {
            debug::released_while_deallocating(object);
            false
        }
        Released::Last { weakly_referenced } => {
            // Without `HAS_COUNT`, a weak store leaves no mark on the object.
            if weakly_referenced || object.flags() & HAS_COUNT == 0 {
                weak::clear(object);
            }
            true
        }
    }
}

#[inline]
pub(crate) fn autorelease(object: Object) -> Id {
    if object.flags() & POOLED == 0 {
        return autorelease_slowly(object);
    }
    thread::current().pool.add(object);
    Some(object)
}

#[cold]
pub(super) extern "C-unwind" fn autorelease_slowly(object: Object) -> Id {
    let current = &thread::current().autoreleasing;
    // An override may end in `objc_autorelease`, which is how GNUstep's root class reaches the pool.
    if object.traits() & (POOLED | IMMORTAL) != 0 || current.get() == Some(object) {
        return objc_autorelease_fast_np(Some(object));
    }
    let outer = current.replace(Some(object));
    let _restore = Finally(|| current.set(outer));
    // SAFETY: `-autorelease` returns an object.
    unsafe { dispatch::send(object, &known::AUTORELEASE) }
}

/// The object, unless it is not counted at all.
#[inline]
fn mortal(object: Id, operation: Sel) -> Id {
    let flags = object?.flags();
    if flags & ZOMBIE != 0 {
        zombies::messaged(object?, operation);
    }
    object.filter(|_| flags & IMMORTAL == 0)
}

#[unsafe(no_mangle)]
pub(crate) extern "C-unwind" fn objc_retain(object: Id) -> Id {
    retain(object?)
}

/// # Safety
///
/// The caller gives up a reference that it owns.
#[unsafe(no_mangle)]
pub(crate) unsafe extern "C-unwind" fn objc_release(object: Id) {
    if let Some(object) = object {
        // SAFETY: the caller's duty is the same.
        unsafe { release(object) };
    }
}

#[unsafe(no_mangle)]
pub(crate) extern "C-unwind" fn objc_autorelease(object: Id) -> Id {
    autorelease(object?)
}

#[unsafe(no_mangle)]
extern "C-unwind" fn objc_retainAutorelease(object: Id) -> Id {
    autorelease(retain(object?)?)
}

/// # Safety
///
/// `slot` is a strong variable.
#[unsafe(no_mangle)]
pub(crate) unsafe extern "C-unwind" fn objc_storeStrong(slot: *mut Id, value: Id) -> Id {
    // SAFETY: the variable owns its old value. It may be in a packed structure.
    unsafe {
        if slot.read_unaligned() == value {
            return value;
        }
        let value = value.and_then(retain);
        let old = slot.read_unaligned();
        slot.write_unaligned(value);
        if let Some(old) = old {
            release(old);
        }
        value
    }
}

// The functions below bypass overrides. They are for objects from `class_createInstance`.

#[unsafe(no_mangle)]
pub(crate) extern "C" fn objc_retain_fast_np(object: Id) -> Id {
    if let Some(object) = mortal(object, &known::RETAIN) {
        // SAFETY: the caller vouches for the header.
        unsafe { object.count() }.retain();
    }
    object
}

/// # Safety
///
/// The caller gives up a reference that it owns.
#[unsafe(no_mangle)]
pub(crate) unsafe extern "C-unwind" fn objc_release_fast_np(object: Id) {
    if let Some(object) = mortal(object, &known::RELEASE) {
        // SAFETY: the caller vouches for the header and for the reference.
        unsafe { release_through(object.count(), object) };
    }
}

/// # Safety
///
/// The caller gives up a reference that it owns.
#[unsafe(no_mangle)]
pub(crate) unsafe extern "C" fn objc_release_fast_no_destroy_np(object: Id) -> bool {
    // SAFETY: the caller vouches for the header.
    mortal(object, &known::RELEASE)
        .is_some_and(|object| was_last(object, unsafe { object.count() }.release()))
}

#[unsafe(no_mangle)]
pub(crate) extern "C" fn objc_autorelease_fast_np(object: Id) -> Id {
    if let Some(object) = mortal(object, &known::AUTORELEASE) {
        thread::current().pool.add(object);
    }
    object
}

#[unsafe(no_mangle)]
pub(crate) extern "C" fn object_getRetainCount_np(object: Id) -> usize {
    match object {
        None => 0,
        Some(object) if object.flags() & ZOMBIE != 0 => 0,
        Some(object) if object.flags() & IMMORTAL != 0 => usize::MAX,
        // SAFETY: the caller vouches for the header.
        Some(object) => unsafe { object.count() }.references(),
    }
}
