//! Exceptions: throwing, and the bookkeeping of `@catch` and `@finally`.
//!
//! An exception does not own its object. The thrower keeps it alive, usually by autoreleasing it.

pub(crate) mod cxx;
mod lsda;
mod personality;
mod unwind;

use std::ffi::{c_int, c_void};
use std::ptr;

use self::unwind::Header;
use crate::dispatch::send_if_understood;
use crate::ffi::{Hook, Text};
use crate::object::{Id, Object, address_of};
use crate::selector::{Sel, known};
use crate::thread;

const OBJC_EXCEPTION: u64 = u64::from_be_bytes(*b"GNUCOBJC");

/// The object follows the header, as it does in a C++ exception.
#[repr(C)]
struct Exception {
    header: Header,
    object: Id,
}

#[unsafe(export_name = "_objc_unexpected_exception")]
static UNCAUGHT_HANDLER: Hook<extern "C-unwind" fn(Id)> = Hook::unset();

/// A handler that is running.
pub(crate) struct Caught {
    exception: *mut Header,
    /// What `objc_begin_catch` returned: the object, or the header of a foreign exception.
    value: usize,
    is_rethrown: bool,
    /// The C++ library, if the exception is its own and it was told of this handler.
    library: Option<&'static cxx::Library>,
    outer: Option<Box<Caught>>,
}

fn new_exception(object: Id) -> *mut Header {
    unsafe extern "C" fn delete(_reason: c_int, exception: *mut Header) {
        // SAFETY: it is the box made below.
        drop(unsafe { Box::from_raw(exception.cast::<Exception>()) });
    }
    let header = Header { class: OBJC_EXCEPTION, cleanup: Some(delete), private: [0; 2] };
    Box::into_raw(Box::new(Exception { header, object })).cast()
}

/// What was thrown, or `None` if it is not an Objective-C exception.
///
/// # Safety
///
/// `exception` is in flight or being handled.
unsafe fn thrown_object(exception: *mut Header) -> Option<Id> {
    // SAFETY: the class says what surrounds the header.
    unsafe {
        if (*exception).class == OBJC_EXCEPTION {
            Some((*exception.cast::<Exception>()).object)
        } else {
            cxx::thrown_object(exception)
        }
    }
}

/// Ends an exception as a handler that does nothing would.
///
/// # Safety
///
/// `exception` is in flight, and is not used again.
unsafe fn discard(exception: *mut Header) {
    // SAFETY: the caller vouches for the exception.
    unsafe { objc_begin_catch(exception) };
    objc_end_catch();
}

fn with_innermost<R>(action: impl FnOnce(Option<&mut Caught>) -> R) -> R {
    let stack = &thread::current().caught;
    let mut innermost = stack.take();
    let result = action(innermost.as_deref_mut());
    stack.set(innermost);
    result
}

#[unsafe(no_mangle)]
extern "C-unwind" fn objc_exception_throw(object: Id) -> ! {
    // Clang compiles `@throw;` to this too, even in `@catch (...)`, where there may be no object.
    let is_foreign = |caught: &&mut Caught| caught.value == caught.exception.addr();
    let foreign = with_innermost(|caught| Some(caught.filter(is_foreign)?.exception));
    // SAFETY: the foreign exception is being handled, the new one is ours, and `-rethrow` takes nothing.
    unsafe {
        if let Some(exception) = foreign.filter(|exception| exception.addr() == address_of(object)) {
            objc_exception_rethrow(exception);
        }
        if let Some(object) = object.filter(|_| personality::boxes_foreign_exceptions()) {
            send_if_understood::<(), ()>(object, &known::RETHROW, ());
        }
        let exception = cxx::new_exception(object).unwrap_or_else(|| new_exception(object));
        not_caught(exception, unwind::_Unwind_RaiseException(exception))
    }
}

/// # Safety
///
/// `exception` is what the landing pad of a `@finally` received.
#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn objc_exception_rethrow(exception: *mut Header) -> ! {
    with_innermost(|caught| {
        caught
            .filter(|caught| caught.exception == exception)
            .into_iter()
            .for_each(|it| it.is_rethrown = true);
    });
    // SAFETY: the caller vouches for the exception.
    unsafe {
        cxx::note_rethrow(exception);
        not_caught(exception, unwind::_Unwind_Resume_or_Rethrow(exception))
    }
}

/// # Safety
///
/// `exception` is what a landing pad received.
#[unsafe(no_mangle)]
unsafe extern "C" fn objc_begin_catch(exception: *mut Header) -> usize {
    // SAFETY: the caller vouches for the exception.
    let (library, object) = unsafe {
        (
            cxx::owner(exception).inspect(|library| _ = (library.begin_catch)(exception)),
            thrown_object(exception),
        )
    };
    let value = object.map_or(exception.addr(), address_of);
    let stack = &thread::current().caught;
    stack.set(Some(Box::new(Caught { exception, value, is_rethrown: false, library, outer: stack.take() })));
    value
}

#[unsafe(no_mangle)]
extern "C-unwind" fn objc_end_catch() {
    let stack = &thread::current().caught;
    let Some(caught) = stack.take() else { return };
    let Caught { exception, is_rethrown, library, outer, .. } = *caught;
    stack.set(outer);
    // SAFETY: the exception lasts until its last handler ends, which is now unless it was rethrown.
    unsafe {
        if let Some(library) = library {
            (library.end_catch)();
        } else if !is_rethrown {
            unwind::_Unwind_DeleteException(exception);
        }
    }
}

#[unsafe(no_mangle)]
extern "C" fn objc_setUncaughtExceptionHandler(handler: *mut c_void) -> Option<extern "C-unwind" fn(Id)> {
    UNCAUGHT_HANDLER.replace(handler)
}

/// # Safety
///
/// The unwinder has just given `exception` back, with `reason`.
unsafe fn not_caught(exception: *mut Header, reason: c_int) -> ! {
    if reason != unwind::END_OF_STACK {
        fatal!("cannot unwind the stack for an exception (reason {reason})");
    }
    // SAFETY: the exception is still ours.
    let Some(object) = (unsafe { thrown_object(exception) }) else {
        // SAFETY: as above.
        unsafe { cxx::terminate(exception) };
        fatal!("uncaught exception of another language");
    };
    if let Some(handler) = UNCAUGHT_HANDLER.replace(ptr::null_mut()) {
        handler(object);
    }
    let Some(object) = object else { fatal!("uncaught exception: nil") };
    let name = string_property(object, &known::NAME).map(|name| format!(" '{name}'"));
    let reason = string_property(object, &known::REASON).or_else(|| as_string(object));
    fatal!(
        "uncaught exception{} of class {}{}",
        name.unwrap_or_default(),
        object.class().name,
        reason.map(|reason| format!(", reason: {reason}")).unwrap_or_default()
    )
}

/// The value of a getter that returns an object with `-UTF8String`, or a C string.
fn string_property(object: Object, getter: Sel) -> Option<Text> {
    let (_, method) = object.class().find_method(getter)?;
    // SAFETY: the method's types say what it returns.
    unsafe {
        match method.types()?.bytes() {
            [b'@', ..] => as_string(method.imp()?.call::<Id>(object, getter)?),
            [b'*', ..] | [b'r', b'*', ..] => method.imp()?.call(object, getter),
            _ => None,
        }
    }
}

fn as_string(object: Object) -> Option<Text> {
    // SAFETY: `-UTF8String` returns a C string.
    unsafe { send_if_understood(object, &known::UTF8_STRING, ())? }
}
