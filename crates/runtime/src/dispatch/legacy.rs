//! The look-up that clang calls under `-fobjc-dispatch-method=legacy`.

use std::ffi::c_int;

use crate::abi::Imp;
use crate::class::Class;
use crate::ffi::Text;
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

/// The slot is valid until the thread's next look-up.
#[unsafe(no_mangle)]
extern "C-unwind" fn objc_msg_lookup_sender(receiver: &mut Id, selector: Sel, _sender: Id) -> *const Slot {
    let imp = Some(super::objc_msg_lookup2(receiver, selector));
    let slot = &thread::current().slot;
    slot.set(Slot {
        owner_and_cached_for: [None; 2],
        types: selector.types,
        version: 0,
        imp,
        selector: Some(selector),
    });
    slot.as_ptr()
}
