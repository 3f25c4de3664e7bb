//! The life of the library's objects.
//!
//! `NSDeallocateObject` runs `.cxx_destruct`, gives the object a class that marks it as dead, and frees
//! it. Every way of ending an object leads there, and that change of class is a call of the runtime. So
//! it is where weak references, associations and the debugging aids learn of the end.

use std::ffi::{CStr, c_char, c_int};
use std::ptr;

use super::define;
use crate::class::{Class, flag};
use crate::debug::{self, Aid, leaks, zombies};
use crate::dispatch;
use crate::ffi::{Link, Text};
use crate::images::Library;
use crate::memory::{arc, instance};
use crate::object::{Id, Object};
use crate::selector::{self, Sel};

/// What the library stores as the class of an object that it is about to free.
const FREED: usize = 0xdead_face;
/// And of one that it keeps, under `NSZombieEnabled`.
pub(super) static ZOMBIE: Link<Class> = Link::null();

/// The concrete collections that own their members. Those of a subclass cannot be told from its other data.
pub(super) const COLLECTIONS: [&[u8]; 6] =
    [b"GSArray", b"GSMutableArray", b"GSDictionary", b"GSMutableDictionary", b"GSSet", b"GSMutableSet"];

pub(super) fn adapt_root(class: &'static Class) {
    extern "C" fn nothing() {}
    class.set_flags(flag::GNUSTEP | flag::HAS_COUNT);
    define(
        class,
        &[
            (c"retain", c"@16@0:8", arc::objc_retain_fast_np as _),
            (c"release", c"Vv16@0:8", arc::objc_release_fast_np as _),
            (c"autorelease", c"@16@0:8", arc::objc_autorelease_fast_np as _),
            (c"retainCount", c"Q16@0:8", retain_count as _),
            (c"_ARCCompliantRetainRelease", c"v16@0:8", nothing as _),
        ],
    );
}

/// The library gives 1 during `-dealloc`, and its own classes count on that.
extern "C" fn retain_count(object: Id) -> usize {
    arc::object_getRetainCount_np(object).max(1)
}

/// Has the library do what the debugging aids need.
pub(super) fn watch(library: &Library) {
    type Observer = extern "C" fn(&'static Class, Object);
    extern "C" fn created(_: &'static Class, object: Object) {
        debug::created(object);
    }
    extern "C" fn ignore(_: &'static Class, _: Object) {}
    unsafe extern "C" {
        fn setenv(name: *const c_char, value: *const c_char, overwrite: c_int) -> c_int;
    }

    if debug::is_on(Aid::Zombies) {
        // SAFETY: both are strings. The library reads the variable when `NSObject` is first used.
        unsafe { setenv(c"NSZombieEnabled".as_ptr(), c"YES".as_ptr(), 1) };
    }
    if let Some(set) =
        library.own_function(c"GSSetDebugAllocationFunctions").filter(|_| debug::is_on(Aid::Leaks))
    {
        // SAFETY: `NSDebug.h` gives the signature.
        let set: extern "C" fn(Observer, Observer) =
            unsafe { std::mem::transmute(ptr::with_exposed_provenance::<()>(set.address)) };
        set(created, ignore);
    }
}

/// Whether giving an object this "class" is the library's last act on it.
#[inline]
pub(crate) fn is_burial(class: *const Class) -> bool {
    class.addr() == FREED || class.addr() == ZOMBIE.address()
}

pub(crate) fn note_burial(object: Object, class: *const Class) {
    instance::detach(object);
    if debug::is_on(Aid::Leaks) {
        leaks::untrack(object);
    }
    if class.addr() != FREED && debug::is_on(Aid::Zombies) {
        return zombies::bury(object);
    }
    // SAFETY: an object starts with its class, and this one is not used again.
    unsafe { object.field::<*const Class>(0).write(class) };
}

/// Lets the report of cycles see into a collection.
pub(super) fn adapt_collection(class: &'static Class) {
    if debug::is_on(Aid::Leaks) {
        define(class, &[(c"_visitStrongReferences:", c"v24@0:8^v16", visit_members as _)]);
    }
}

extern "C-unwind" fn visit_members(collection: Object, _: Sel, visitor: &mut leaks::Visitor) {
    let ask = |object, name: &'static CStr| {
        // SAFETY: each of these methods takes nothing and returns an object.
        unsafe {
            dispatch::send_if_understood::<(), Id>(object, selector::register(Text::new(name), None), ())
        }?
    };
    for members in
        [c"keyEnumerator", c"objectEnumerator"].into_iter().filter_map(|name| ask(collection, name))
    {
        while let Some(member) = ask(members, c"nextObject") {
            (visitor.visit)(visitor, Some(member));
        }
    }
}
