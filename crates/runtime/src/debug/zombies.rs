//! Zombies: freed objects that stay in memory, as instances of a class with no methods.

use crate::class::builtin::ZOMBIE;
use crate::class::flag;
use crate::ffi::Text;
use crate::object::Object;
use crate::selector::{self, Sel, known};

/// Where a zombie keeps the name of its former class: in the header, which it no longer needs.
fn epitaph(zombie: Object) -> *mut Text {
    zombie.field(-(size_of::<Text>() as isize))
}

/// # Safety
///
/// The object has a header, and nothing uses it afterwards.
pub(super) unsafe fn bury(object: Object) {
    let class = object.class();
    // A class that was made at run time may be disposed of, with its name. A selector lasts.
    let name =
        if class.has(flag::DYNAMIC) { selector::register(class.name, None).text() } else { class.name };
    // SAFETY: the caller vouches for the header.
    unsafe { epitaph(object).write(name) };
    object.set_class(&ZOMBIE);
}

fn former_class(zombie: Object) -> Text {
    assert!(zombie.flags() & flag::ZOMBIE != 0);
    // SAFETY: `bury` wrote it.
    unsafe { epitaph(zombie).read() }
}

/// Describes an object that may be a zombie.
pub(super) fn describe(object: Object) -> String {
    if object.flags() & flag::ZOMBIE == 0 {
        return object.to_string();
    }
    format!("deallocated <{} {:#x}>", former_class(object), object.address())
}

#[cold]
pub(crate) fn messaged(zombie: Object, selector: Sel) -> ! {
    let (class, address) = (former_class(zombie), zombie.address());
    let verdict = if *selector == known::RELEASE { " (over-release)" } else { "" };
    fatal!("-[{class} {selector}]: message sent to deallocated instance {address:#x}{verdict}")
}

#[cold]
pub(crate) fn weakly_referenced(zombie: Object) -> ! {
    fatal!("weak reference formed to {}", describe(zombie))
}

#[cold]
pub(crate) fn associated(zombie: Object) -> ! {
    fatal!("object associated with {}", describe(zombie))
}

/// Takes the place of a freed block's code.
pub(crate) extern "C" fn block_called() -> ! {
    fatal!("a deallocated block was called")
}
