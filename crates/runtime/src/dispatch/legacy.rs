//! The look-ups that give a slot: for libraries that keep their own caches, for GNUstep 1.x's messages to
//! `super`, and for `-fobjc-dispatch-method=legacy`.

use std::ffi::c_int;
use std::ptr;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{Acquire, Release};

use super::Super;
use crate::abi::{Imp, Method};
use crate::class::Class;
use crate::ffi::{Out, Text, put};
use crate::object::Id;
use crate::selector::Sel;
use crate::thread;

/// `struct objc_slot`. A version of zero tells the caller not to keep it.
#[repr(C)]
pub(crate) struct Slot {
    owner_and_cached_for: [Option<&'static Class>; 2],
    types: Option<Text>,
    version: c_int,
    pub(super) imp: Option<Imp>,
    selector: Option<Sel>,
}

/// A slot that was found at another version may no longer be the one for its class and selector.
#[unsafe(export_name = "objc_method_cache_version")]
static VERSION: AtomicU64 = AtomicU64::new(1);

pub(crate) fn note_change() {
    VERSION.fetch_add(1, Release);
}

/// The slot is valid until the thread's next look-up.
fn lend(owner: Option<&'static Class>, selector: Sel, types: Option<Text>, imp: Option<Imp>) -> *const Slot {
    let slot = &thread::current().slot;
    slot.set(Slot { owner_and_cached_for: [owner, None], types, version: 0, imp, selector: Some(selector) });
    slot.as_ptr()
}

/// `struct objc_slot2` is only a function, with which a method starts too.
fn lend_function(selector: Sel, imp: Imp) -> *const Option<Imp> {
    lend(None, selector, None, Some(imp)).wrapping_byte_add(std::mem::offset_of!(Slot, imp)).cast()
}

#[unsafe(no_mangle)]
extern "C-unwind" fn objc_msg_lookup_sender(receiver: &mut Id, selector: Sel, _sender: Id) -> *const Slot {
    lend(None, selector, selector.types, Some(super::objc_msg_lookup2(receiver, selector)))
}

#[unsafe(no_mangle)]
extern "C-unwind" fn objc_slot_lookup_super(target: &Super, selector: Sel) -> *const Slot {
    lend(None, selector, selector.types, Some(super::objc_msg_lookup_super(target, selector)))
}

#[unsafe(no_mangle)]
extern "C-unwind" fn objc_slot_lookup_super2(target: &Super, selector: Sel) -> *const Option<Imp> {
    lend_function(selector, super::objc_msg_lookup_super(target, selector))
}

#[unsafe(no_mangle)]
extern "C" fn objc_get_slot(class: Option<&'static Class>, selector: Option<Sel>) -> *const Slot {
    let found = class.zip(selector).and_then(|(class, selector)| class.find_method(selector));
    found.map_or(ptr::null(), |(owner, method)| {
        lend(Some(owner), method.selector, method.types(), method.imp())
    })
}

#[unsafe(no_mangle)]
extern "C" fn objc_get_slot2(
    class: Option<&'static Class>,
    selector: Option<Sel>,
    version: Out<'_, u64>,
) -> Option<&'static Method> {
    put(version, VERSION.load(Acquire));
    Some(class?.find_method(selector?)?.1)
}

/// The version is zero if the slot must not be kept.
#[unsafe(no_mangle)]
extern "C-unwind" fn objc_slot_lookup_version(
    receiver: &mut Id,
    selector: Sel,
    version: Out<'_, u64>,
) -> *const Option<Imp> {
    let (asked, before) = (*receiver, VERSION.load(Acquire));
    let imp = super::objc_msg_lookup2(receiver, selector);
    let found = asked.filter(|_| *receiver == asked).and_then(|object| object.class().find_method(selector));
    put(version, found.map_or(0, |_| before));
    found.map_or_else(|| lend_function(selector, imp), |(_, method)| ptr::from_ref(method).cast())
}
