//! `NSAutoreleasePool` on the runtime's pools, so that it and `@autoreleasepool` nest in any order.
//!
//! The first entry of such a pool is an `Opening`. Whatever drains the pool releases that last, and so
//! the pool's own object is freed even if an outer pool or the end of the thread is what drains it.

use std::cell::Cell;
use std::ffi::c_uint;
use std::ptr;

use super::define;
use crate::class::{Class, create};
use crate::ffi::{Link, Text};
use crate::memory::{arc, instance, pool};
use crate::object::{Id, Object};
use crate::selector::{Sel, known};
use crate::{dispatch, registry, thread};

static POOL_CLASS: Link<Class> = Link::null();
static OPENING_CLASS: Class = Class::new(Text::new(c"_NSPoolOpening"), 0);

/// An object that understands only `-release`.
#[repr(C)]
pub(crate) struct Opening {
    isa: &'static Class,
    /// Nil once that object has let go of this.
    owner: Cell<Id>,
    handle: *mut Id,
    outer: *const Opening,
}

/// Whether it is the class of a GNUstep Base that clang built. That one is on the runtime's pools already,
/// but pops a pool again after emptying it, which only libobjc2 allows.
pub(super) fn is_libobjc2s(class: &Class) -> bool {
    class.methods.items().any(|method| method.selector.text().bytes() == b"_ARCCompatibleAutoreleasePool")
}

pub(super) fn adapt(class: &'static Class) {
    if class.size() < 2 * size_of::<usize>() {
        fatal!("cannot adapt GNUstep Base: its NSAutoreleasePool has no instance variables");
    }
    POOL_CLASS.set(Some(class));
    create::complete(&OPENING_CLASS, None, 0, &mut registry::lock());
    define(&OPENING_CLASS, &[(c"release", c"v16@0:8", close as _)]);
    define(
        class,
        &[
            (c"init", c"@16@0:8", open as _),
            (c"dealloc", c"v16@0:8", dealloc as _),
            (c"emptyPool", c"v16@0:8", empty as _),
            (c"addObject:", c"v24@0:8@16", add as _),
            (c"autoreleaseCount", c"I16@0:8", count as _),
            (c"autoreleaseCountForObject:", c"I24@0:8@16", count_of as _),
        ],
    );
    define(
        class.meta(),
        &[
            (c"allocWithZone:", c"@24@0:8^v16", allocate as _),
            (c"addObject:", c"v24@0:8@16", add as _),
            (c"currentPool", c"@16@0:8", current as _),
            (c"autoreleaseCountForObject:", c"I24@0:8@16", count_everywhere as _),
        ],
    );
}

/// The pool's first instance variable, which the library no longer uses.
fn opening_of<'a>(pool: Object) -> &'a Cell<*const Opening> {
    // SAFETY: `adapt` saw that there is one, and a pool stays on its thread.
    unsafe { &*pool.field(size_of::<usize>() as isize) }
}

/// The library would keep pools in a cache, which would count as leaks.
extern "C-unwind" fn allocate(class: &'static Class) -> Id {
    instance::class_createInstance(Some(class), 0)
}

extern "C" fn open(pool: Object) -> Object {
    let thread = thread::current();
    let opening = Box::into_raw(Box::new(Opening {
        isa: &OPENING_CLASS,
        owner: Cell::new(Some(pool)),
        handle: pool::objc_autoreleasePoolPush(),
        outer: thread.opening.get(),
    }));
    thread.opening.set(opening);
    opening_of(pool).set(opening);
    // SAFETY: it starts with a class.
    arc::objc_autorelease_fast_np(unsafe { Object::at(opening.expose_provenance()) });
    pool
}

extern "C-unwind" fn close(opening: Box<Opening>) {
    thread::current().opening.set(opening.outer);
    if let Some(pool) = opening.owner.get() {
        opening_of(pool).set(ptr::null());
        // SAFETY: `-dealloc` takes and returns nothing, and a pool has no other owner.
        unsafe { dispatch::send::<()>(pool, &known::DEALLOC) };
    }
}

fn drain(pool: Object) {
    // SAFETY: an opening lasts until it is closed, which clears this pointer if the pool still owns it.
    if let Some(opening) = unsafe { opening_of(pool).replace(ptr::null()).as_ref() } {
        opening.owner.set(None);
        // SAFETY: draining is what the program asked for.
        unsafe { pool::objc_autoreleasePoolPop(opening.handle) };
    }
}

extern "C-unwind" fn dealloc(pool: Object, selector: Sel) {
    drain(pool);
    if let Some(inherited) =
        POOL_CLASS.get().and_then(|class| dispatch::lookup(class.superclass()?, selector))
    {
        // SAFETY: `-dealloc` takes and returns nothing.
        unsafe { inherited.call::<()>(pool, selector) };
    }
}

extern "C-unwind" fn empty(pool: Object) {
    drain(pool);
    open(pool);
}

/// Only the innermost pool can be added to.
extern "C" fn add(_: Object, _: Sel, object: Id) {
    arc::objc_autorelease_fast_np(object);
}

extern "C" fn current() -> Id {
    // SAFETY: the thread's openings are those that have not been closed.
    let openings =
        unsafe { std::iter::successors(thread::current().opening.get().as_ref(), |it| it.outer.as_ref()) };
    openings.into_iter().find_map(|opening| opening.owner.get())
}

/// The objects of `pool`, and not those of the pools inside it.
fn count_where(pool: Object, is_wanted: impl Fn(Object) -> bool) -> c_uint {
    let (opening, mut count) = (opening_of(pool).get().addr(), 0);
    for &entry in thread::current().pool.entries() {
        match entry {
            Some(object) if object.address() == opening => return count,
            Some(object) => count += c_uint::from(is_wanted(object)),
            None => count = 0,
        }
    }
    0
}

extern "C" fn count(pool: Object) -> c_uint {
    count_where(pool, |_| true)
}

extern "C" fn count_of(pool: Object, _: Sel, wanted: Id) -> c_uint {
    count_where(pool, |object| Some(object) == wanted)
}

extern "C" fn count_everywhere(_: Object, _: Sel, wanted: Id) -> c_uint {
    pool::objc_arc_autorelease_count_for_object_np(wanted) as c_uint
}
