//! Zombies: freed objects that stay in memory, as instances of a class with no methods.

use crate::class::builtin::ZOMBIE;
use crate::class::flag;
use crate::ffi::Text;
use crate::object::Object;
use crate::selector::{self, Sel, known};
use crate::sync::{Mutex, lock};
use crate::table::Table;

/// The name of each zombie's former class.
static EPITAPHS: Mutex<Table<usize, Text>> = Mutex::new(Table::new());

pub(crate) fn bury(object: Object) {
    let class = object.class();
    // A class that was made at run time may be disposed of, with its name. A selector lasts.
    let name =
        if class.has(flag::DYNAMIC) { selector::register(class.name, None).text() } else { class.name };
    lock(&EPITAPHS).add(object.address(), name);
    object.set_class(&ZOMBIE);
}

fn former_class(zombie: Object) -> Text {
    lock(&EPITAPHS).get(zombie.address()).copied().unwrap_or(ZOMBIE.name)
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
