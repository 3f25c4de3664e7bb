//! What synthesised property accessors call.
//!
//! An atomic access locks the address of the instance variable.
//!
//! # Safety
//!
//! An `offset` is that of a strong variable of the object. Other pointers are to values of the given
//! size or of the helper's type.

use std::ffi::c_void;
use std::ptr;

use crate::arch::handoff::with_return_address;
use crate::dispatch;
use crate::memory::{self, arc};
use crate::object::Id;
use crate::selector::{Sel, known};
use crate::synchronized::{Guard, guard};

with_return_address!(objc_getProperty(4) => get);

unsafe extern "C-unwind" fn get(
    object: Id,
    _: Option<Sel>,
    offset: isize,
    atomic: u8,
    return_address: usize,
) -> Id {
    let slot = object?.field::<Id>(offset);
    let lock = (atomic != 0).then(|| guard(slot.addr()));
    // SAFETY: see the module.
    let value = unsafe { *slot };
    if lock.is_none() {
        return value;
    }
    let retained = arc::objc_retain(value);
    drop(lock);
    memory::offer(retained, return_address)
}

/// `copy` is 1 for `-copy` and 2 for `-mutableCopy`.
#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn objc_setProperty(
    object: Id,
    _: Option<Sel>,
    offset: isize,
    value: Id,
    atomic: u8,
    copy: u8,
) {
    let Some(object) = object else { return };
    let slot = object.field::<Id>(offset);
    // SAFETY: see the module. The copying methods return an object that the caller owns.
    unsafe {
        let value = value.and_then(|value| match copy {
            0 => arc::retain(value),
            2 => dispatch::send(value, &known::MUTABLE_COPY),
            _ => dispatch::send(value, &known::COPY),
        });
        let lock = (atomic != 0).then(|| guard(slot.addr()));
        let old = slot.replace(value);
        drop(lock);
        arc::objc_release(old);
    }
}

macro_rules! setters {
    ($($name:ident: atomic $atomic:literal, copy $copy:literal;)*) => {$(
        #[unsafe(no_mangle)]
        unsafe extern "C-unwind" fn $name(object: Id, selector: Option<Sel>, value: Id, offset: isize) {
            // SAFETY: the caller's duty is the same.
            unsafe { objc_setProperty(object, selector, offset, value, $atomic, $copy) };
        }
    )*};
}

setters! {
    objc_setProperty_atomic: atomic 1, copy 0;
    objc_setProperty_atomic_copy: atomic 1, copy 1;
    objc_setProperty_nonatomic: atomic 0, copy 0;
    objc_setProperty_nonatomic_copy: atomic 0, copy 1;
}

#[unsafe(no_mangle)]
unsafe extern "C" fn objc_getPropertyStruct(result: *mut u8, ivar: *const u8, size: usize, atomic: u8) {
    let _lock = (atomic != 0).then(|| guard(ivar.addr()));
    // SAFETY: see the module.
    unsafe { ptr::copy(ivar, result, size) };
}

#[unsafe(no_mangle)]
unsafe extern "C" fn objc_setPropertyStruct(ivar: *mut u8, value: *const u8, size: usize, atomic: u8) {
    let _lock = (atomic != 0).then(|| guard(ivar.addr()));
    // SAFETY: see the module.
    unsafe { ptr::copy(value, ivar, size) };
}

/// Either side may be the instance variable, so both are locked, the lower address first.
fn guard_both(first: usize, second: usize) -> [Guard; 2] {
    [guard(first.min(second)), guard(first.max(second))]
}

#[unsafe(no_mangle)]
unsafe extern "C" fn objc_copyStruct(to: *mut u8, from: *const u8, size: usize, atomic: u8) {
    let _locks = (atomic != 0).then(|| guard_both(to.addr(), from.addr()));
    // SAFETY: see the module.
    unsafe { ptr::copy(from, to, size) };
}

#[unsafe(no_mangle)]
unsafe extern "C" fn objc_copyPropertyStruct(to: *mut u8, from: *const u8, size: usize, atomic: u8) {
    // SAFETY: the caller's duty is the same.
    unsafe { objc_copyStruct(to, from, size, atomic) };
}

/// Runs a C++ copy constructor or assignment.
type CopyHelper = extern "C-unwind" fn(*mut c_void, *const c_void);

#[unsafe(no_mangle)]
extern "C-unwind" fn objc_getCppObjectAtomic(result: *mut c_void, ivar: *const c_void, copy: CopyHelper) {
    let _lock = guard(ivar.addr());
    copy(result, ivar);
}

#[unsafe(no_mangle)]
extern "C-unwind" fn objc_setCppObjectAtomic(ivar: *mut c_void, value: *const c_void, copy: CopyHelper) {
    let _lock = guard(ivar.addr());
    copy(ivar, value);
}

#[unsafe(no_mangle)]
extern "C-unwind" fn objc_copyCppObjectAtomic(to: *mut c_void, from: *const c_void, copy: CopyHelper) {
    let _locks = guard_both(to.addr(), from.addr());
    copy(to, from);
}
