//! Dynamic method resolution: `+resolveInstanceMethod:` and `+resolveClassMethod:`.

use std::iter::successors;

use crate::class::{Class, flag, initialize};
use crate::selector::{Sel, known};
use crate::thread::{self, Finally};

/// A resolution in progress. It lives on the stack of `ask`.
pub(crate) struct Resolving {
    class: &'static Class,
    selector: Sel,
    outer: *const Resolving,
}

/// Gives `class` a chance to add the method. Returns whether it is worth looking again.
pub(crate) fn ask(class: &'static Class, selector: Sel) -> bool {
    let resolver =
        if class.has(flag::META) { &known::RESOLVE_CLASS_METHOD } else { &known::RESOLVE_INSTANCE_METHOD };
    // GNUstep Base asks about these two for each object, and no program can name them.
    let is_reserved = [&known::CXX_CONSTRUCT, &known::CXX_DESTRUCT].contains(&selector);
    if is_reserved || class.has(flag::UNDER_CONSTRUCTION) || super::find(class.meta(), resolver).is_none() {
        return false;
    }
    // A resolver may well ask whether its class has the method.
    let thread = thread::current();
    let outer = thread.resolving.get();
    // SAFETY: each entry is in a frame of this thread that has not returned.
    let mut running = unsafe { successors(outer.as_ref(), |entry| entry.outer.as_ref()) };
    if running.any(|entry| entry.class == class && entry.selector == selector) {
        return false;
    }
    let entry = Resolving { class, selector, outer };
    thread.resolving.set(&raw const entry);
    let _leave = Finally(|| thread.resolving.set(outer));

    initialize::ensure(class);
    // SAFETY: a resolver takes a selector and returns `BOOL`.
    unsafe {
        super::send_if_understood::<_, u8>(class.non_meta().visible().into(), resolver, selector.untyped())
    };
    true
}
