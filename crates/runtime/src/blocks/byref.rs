//! `__block` variables, which move to the heap when the first block that uses them does.
//!
//! One is not an object, but it is passed as one.

use std::sync::atomic::AtomicPtr;
use std::sync::atomic::Ordering::{Acquire, Release};

use super::{HAS_HELPERS, Helpers, ON_HEAP, move_to_heap};
use crate::debug::leaks;
use crate::ffi::free;
use crate::memory::count::{RefCount, Released};
use crate::object::Object;
use crate::synchronized::guard;

/// The helpers follow if the flags say so, and then the variable.
#[repr(C)]
struct Byref {
    /// Compilers leave this field zero. A heap copy counts its references in it.
    count: RefCount,
    /// The copy in use: this one, until it has moved.
    forwarding: AtomicPtr<Byref>,
    flags: u32,
    size: u32,
}

/// Where a pointer variable is, since one always has helpers.
const POINTER_OFFSET: usize = size_of::<Byref>() + size_of::<Helpers>();

/// # Safety
///
/// `byref` points to a whole `__block` variable.
unsafe fn helpers(byref: *const Byref) -> Option<&'static Helpers> {
    // SAFETY: the flag says that they follow.
    unsafe { ((*byref).flags & HAS_HELPERS != 0).then(|| &*byref.add(1).cast()) }
}

/// # Safety
///
/// `variable` is a `__block` variable.
unsafe fn heap_copy(variable: Object) -> Option<Object> {
    // SAFETY: the forwarding pointer is always valid.
    unsafe {
        let current = (*variable.field::<Byref>(0)).forwarding.load(Acquire);
        Object::at(current.expose_provenance()).filter(|_| (*current).flags & ON_HEAP != 0)
    }
}

/// Returns the heap copy, with a reference for the caller.
///
/// # Safety
///
/// `variable` is a `__block` variable.
pub(super) unsafe fn retain(variable: Object) -> Object {
    let source = variable.field::<Byref>(0);
    // SAFETY: the caller vouches for the variable. The lock keeps two threads from both moving it.
    unsafe {
        let _lock = ((*source).flags & ON_HEAP == 0).then(|| guard(variable.address()));
        let copy = heap_copy(variable).unwrap_or_else(|| {
            // Its first reference belongs to the scope that declares it.
            let copy = move_to_heap(source.cast(), (*source).size as usize);
            let fields = copy.field::<Byref>(0);
            (*fields).count = RefCount::new(0);
            (*fields).flags |= ON_HEAP;
            (*fields).forwarding = AtomicPtr::new(fields);
            leaks::forget_unretained(copy.address() + POINTER_OFFSET);
            // The variable may hold a block that uses it, which the helper then copies.
            (*source).forwarding.store(fields, Release);
            if let Some(helpers) = helpers(source) {
                (helpers.copy)(fields.cast(), source.cast());
            }
            copy
        });
        (*copy.field::<Byref>(0)).count.retain();
        copy
    }
}

/// # Safety
///
/// `variable` is a `__block` variable, and the caller owns a reference if it has moved.
pub(super) unsafe fn release(variable: Object) {
    // SAFETY: the caller vouches for the variable, whose copy `move_to_heap` allocated.
    unsafe {
        let Some(copy) = heap_copy(variable) else { return };
        if matches!((*copy.field::<Byref>(0)).count.release(), Released::Last { .. }) {
            if let Some(helpers) = helpers(copy.field(0)) {
                (helpers.dispose)(copy.field(0));
            }
            free(copy.field(0));
        }
    }
}

/// The address of the variable, if it may be an object pointer.
///
/// # Safety
///
/// `variable` is the heap copy of a `__block` variable.
pub(crate) unsafe fn pointer_slot(variable: Object) -> Option<*const usize> {
    let byref = variable.field::<Byref>(0);
    // SAFETY: the caller vouches for the variable.
    let fits =
        unsafe { helpers(byref).is_some() && (*byref).size as usize == POINTER_OFFSET + size_of::<usize>() };
    fits.then(|| variable.field::<usize>(POINTER_OFFSET as isize).cast_const())
}
