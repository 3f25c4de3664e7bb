//! The routines that the unwinder calls for each Objective-C or Objective-C++ frame.

use std::ffi::c_int;
use std::ptr;

use super::lsda::{self, Action, CallSite};
use super::unwind::{self, Context, Header};
use super::{cxx, discard, new_exception, thrown_object};
use crate::arch::LANDING_PAD_REGISTERS;
use crate::class::Class;
use crate::dispatch::send_if_understood;
use crate::ffi::{Hook, Text};
use crate::object::{Id, Object, address_of};
use crate::selector::known;

/// Names the class whose instances stand for exceptions of another language in a `@catch`.
#[unsafe(export_name = "_objc_class_for_boxing_foreign_exception")]
static BOXING_HOOK: Hook<extern "C" fn(u64) -> Option<&'static Class>> = Hook::unset();

pub(super) fn boxes_foreign_exceptions() -> bool {
    BOXING_HOOK.get().is_some()
}

/// Whether a handler for the type called `caught` takes an object of `class`, or nil.
pub(super) fn catches(caught: Text, class: Option<&'static Class>) -> bool {
    caught.bytes() == b"@id" || class.is_some_and(|class| class.ancestry().any(|class| class.name == caught))
}

fn call_site(context: Context) -> Option<CallSite> {
    let table = unwind::_Unwind_GetLanguageSpecificData(context);
    let mut is_exact = 0;
    // A return address may already belong to the next range.
    let address = unwind::_Unwind_GetIPInfo(context, &mut is_exact) - usize::from(is_exact == 0);
    if table.is_null() {
        return None;
    }
    // SAFETY: the unwinder pairs the table with its function.
    unsafe { lsda::find(table, unwind::_Unwind_GetRegionStart(context), address) }
}

/// The selector of the first handler that takes what was thrown, and whether that handler names a type.
/// `class` is `None` if no object was thrown.
fn find_handler(site: &CallSite, class: Option<Option<&'static Class>>) -> Option<(usize, bool)> {
    site.actions().find_map(|action| {
        let Action::Catch { selector, caught } = action else { return None };
        // SAFETY: the table's types are strings.
        let name = unsafe { Text::from_ptr(ptr::with_exposed_provenance::<u8>(caught)) };
        let is_match = name.is_none_or(|name| class.is_some_and(|class| catches(name, class)));
        is_match.then_some((selector, name.is_some()))
    })
}

/// # Safety
///
/// The landing pad expects `value` and `selector`.
unsafe fn land(context: Context, site: &CallSite, value: usize, selector: usize) -> c_int {
    // SAFETY: the caller's duty is the same.
    unsafe {
        unwind::_Unwind_SetGR(context, LANDING_PAD_REGISTERS[0], value);
        unwind::_Unwind_SetGR(context, LANDING_PAD_REGISTERS[1], selector);
        unwind::_Unwind_SetIP(context, site.landing_pad);
    }
    unwind::INSTALL_CONTEXT
}

/// In an Objective-C frame, a type to catch is the name of a class, or `@id`.
///
/// # Safety
///
/// Only the unwinder calls this.
#[unsafe(no_mangle)]
unsafe extern "C" fn __gnustep_objc_personality_v0(
    version: c_int,
    actions: c_int,
    language: u64,
    mut exception: *mut Header,
    context: Context,
) -> c_int {
    if version != 1 {
        return unwind::FATAL_PHASE1_ERROR;
    }
    let Some(site) = call_site(context) else { return unwind::CONTINUE_UNWIND };
    // SAFETY: the exception is in flight.
    let object = unsafe { thrown_object(exception) };
    let may_box = object.is_none() && actions & unwind::FORCE_UNWIND == 0;
    let box_class = BOXING_HOOK.get().filter(|_| may_box).and_then(|hook| hook(language));
    let class = object.map(|object| object?.try_class()).or(box_class.map(Some));

    let handler = find_handler(&site, class);
    if actions & unwind::SEARCH_PHASE != 0 {
        return if handler.is_some() { unwind::HANDLER_FOUND } else { unwind::CONTINUE_UNWIND };
    }
    // The end of a thread has no search phase, and has to run `@finally`, which is a catch-all.
    let selector = match handler.filter(|_| actions & (unwind::HANDLER_FRAME | unwind::FORCE_UNWIND) != 0) {
        Some((selector, wants_object)) => {
            if let Some(class) = box_class.filter(|_| wants_object) {
                // SAFETY: the method takes over the foreign exception, and returns an object.
                let boxed: Option<Id> =
                    unsafe { send_if_understood(class.into(), &known::BOX_EXCEPTION, exception) };
                exception = new_exception(boxed.flatten());
            }
            selector
        }
        None if site.has_cleanup() => 0,
        None => return unwind::CONTINUE_UNWIND,
    };
    // SAFETY: this is what the frame's own table asks for.
    unsafe { land(context, &site, exception.expose_provenance(), selector) }
}

/// In an Objective-C++ frame, types are C++'s and handlers call the C++ library, so that decides.
///
/// # Safety
///
/// Only the unwinder calls this.
#[unsafe(no_mangle)]
unsafe extern "C" fn __gnustep_objcxx_personality_v0(
    version: c_int,
    actions: c_int,
    language: u64,
    exception: *mut Header,
    context: Context,
) -> c_int {
    // A program that links no C++ library has no handlers in such frames, only cleanups.
    let personality = cxx::personality().unwrap_or(__gnustep_objc_personality_v0);
    // SAFETY: the arguments are the unwinder's.
    unsafe {
        // Clang ends a `@finally` here by calling the unwinder directly.
        if actions & unwind::SEARCH_PHASE != 0 {
            cxx::note_rethrow(exception);
        }
        personality(version, actions, language, exception, context)
    }
}

/// In a frame of GCC's ABI, a handler is given the object and tells the runtime nothing. So the exception
/// ends here. A null type stands for `id`, and no handler takes another language's exception.
///
/// # Safety
///
/// Only the unwinder calls this.
#[unsafe(no_mangle)]
unsafe extern "C" fn __gnu_objc_personality_v0(
    version: c_int,
    actions: c_int,
    _language: u64,
    exception: *mut Header,
    context: Context,
) -> c_int {
    if version != 1 {
        return unwind::FATAL_PHASE1_ERROR;
    }
    let Some(site) = call_site(context) else { return unwind::CONTINUE_UNWIND };
    // SAFETY: the exception is in flight.
    let object = unsafe { thrown_object(exception) };
    let handler = object.and_then(|object| find_handler(&site, Some(object.and_then(Object::try_class))));
    if actions & unwind::SEARCH_PHASE != 0 {
        return if handler.is_some() { unwind::HANDLER_FOUND } else { unwind::CONTINUE_UNWIND };
    }
    // SAFETY: this is what the frame's own table asks for, and the unwinder is done with the exception.
    unsafe {
        match handler.filter(|_| actions & unwind::HANDLER_FRAME != 0) {
            Some((selector, _)) => {
                discard(exception);
                land(context, &site, address_of(object.flatten()), selector)
            }
            None if site.has_cleanup() => land(context, &site, exception.expose_provenance(), 0),
            None => unwind::CONTINUE_UNWIND,
        }
    }
}
