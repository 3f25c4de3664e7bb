//! `objc/gcc.h`: the functions that only GCC's runtime has, and those that its code calls.

use std::ffi::{c_uint, c_void};

use crate::abi::{Description, Imp, Method};
use crate::class::query::{LOOKUP_HOOK, objc_getClass, objc_getRequiredClass};
use crate::class::{Class, flag};
use crate::ffi::{self, Link, Out, Text, copy_list};
use crate::registry::{self, Owner};
use crate::selector::{self, Sel};
use crate::table::Key;
use crate::{dispatch, encoding};

/// Every message to a class starts with its name, so that must need no lock. The index is a hash of the
/// name's address, which is a literal's.
static RECENT: [Link<Class>; 1024] = [const { Link::null() }; 1024];

#[inline]
fn find(name: Text, search: impl FnOnce() -> Option<&'static Class>) -> Option<&'static Class> {
    let slot = &RECENT[(name.memory().addr().get().hash() >> 54) as usize];
    slot.get().filter(|class| class.name == name).or_else(|| {
        // One that was made at run time may be disposed of.
        search().inspect(|&class| slot.set(Some(class).filter(|class| !class.has(flag::DYNAMIC))))
    })
}

#[unsafe(no_mangle)]
extern "C-unwind" fn objc_lookup_class(name: Option<Text>) -> Option<&'static Class> {
    find(name?, || objc_getClass(name))
}

#[unsafe(no_mangle)]
extern "C-unwind" fn objc_get_class(name: Option<Text>) -> &'static Class {
    objc_lookup_class(name).unwrap_or_else(|| objc_getRequiredClass(name))
}

#[unsafe(no_mangle)]
extern "C-unwind" fn objc_get_meta_class(name: Option<Text>) -> &'static Class {
    objc_get_class(name).meta()
}

#[unsafe(no_mangle)]
extern "C" fn objc_setGetUnknownClassHandler(
    handler: *mut c_void,
) -> Option<extern "C-unwind" fn(Text) -> Option<&'static Class>> {
    LOOKUP_HOOK.replace(handler)
}

#[unsafe(no_mangle)]
extern "C-unwind" fn get_imp(class: Option<&'static Class>, name: Option<Sel>) -> Option<Imp> {
    dispatch::class_getMethodImplementation(class, name)
}

#[unsafe(no_mangle)]
extern "C" fn method_get_imp(method: Option<&Method>) -> Option<Imp> {
    method?.imp()
}

#[unsafe(no_mangle)]
extern "C" fn method_getDescription(method: Option<&Method>) -> Option<&'static Description> {
    let description = Description { selector: Some(method?.selector), types: method?.types() };
    Some(registry::lock().keep(Owner::of(method?), description, 0))
}

#[unsafe(no_mangle)]
extern "C" fn sel_registerTypedName(name: Option<Text>, types: Option<Text>) -> Option<Sel> {
    Some(selector::register(name?, types))
}

#[unsafe(no_mangle)]
extern "C" fn sel_getTypeEncoding(selector: Option<Sel>) -> Option<Text> {
    selector?.types
}

#[unsafe(no_mangle)]
extern "C" fn sel_getTypedSelector(name: Option<Text>) -> Option<Sel> {
    let typed = selector::table().typed(name?).to_vec();
    let shape = |selector: &Sel| encoding::signature(selector.types.map_or(b"", Text::bytes));
    let first = typed.first()?;
    typed.iter().all(|other| shape(other).eq(shape(first))).then_some(first)
}

#[unsafe(no_mangle)]
extern "C" fn sel_copyTypedSelectorList(name: Option<Text>, count: Out<'_, c_uint>) -> *mut Sel {
    let selectors = selector::table();
    copy_list(name.into_iter().flat_map(|name| selectors.typed(name)).copied(), count)
}

fn granted(memory: *mut u8, size: usize) -> *mut u8 {
    if memory.is_null() && size > 0 {
        fatal!("out of memory for {size} bytes");
    }
    memory
}

#[unsafe(no_mangle)]
extern "C" fn objc_malloc(size: usize) -> *mut u8 {
    granted(ffi::malloc(size), size)
}

#[unsafe(no_mangle)]
extern "C" fn objc_atomic_malloc(size: usize) -> *mut u8 {
    objc_malloc(size)
}

#[unsafe(no_mangle)]
extern "C" fn objc_calloc(count: usize, size: usize) -> *mut u8 {
    granted(ffi::calloc(count, size), count.saturating_mul(size))
}

/// # Safety
///
/// As for `realloc`.
#[unsafe(no_mangle)]
unsafe extern "C" fn objc_realloc(memory: *mut u8, size: usize) -> *mut u8 {
    // SAFETY: the caller's duty is the same.
    granted(unsafe { ffi::realloc(memory, size) }, size)
}

/// # Safety
///
/// As for `free`.
#[unsafe(no_mangle)]
unsafe extern "C" fn objc_free(memory: *mut u8) {
    // SAFETY: the caller's duty is the same.
    unsafe { ffi::free(memory) };
}
