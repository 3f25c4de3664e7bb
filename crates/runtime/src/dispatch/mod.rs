//! Finding the method for a message: the cache, the method lists, the resolver, then forwarding.

pub(crate) mod cache;
pub(crate) mod forward;
pub(crate) mod legacy;
pub(crate) mod resolve;

use crate::abi::Imp;
use crate::arch::send::{self, FORWARD};
use crate::class::{Class, flag, initialize};
use crate::encoding;
use crate::object::{Id, Object};
use crate::registry;
use crate::selector::Sel;

/// The receiver of a message to `super`, and the class at which the search starts.
#[repr(C)]
pub(crate) struct Super {
    pub(crate) receiver: Id,
    class: &'static Class,
}

/// The method that the class has now. None of the program's code runs.
#[inline]
pub(crate) fn find(class: &'static Class, selector: Sel) -> Option<Imp> {
    cache::get(class, selector).or_else(|| search(class, selector))
}

#[cold]
fn search(class: &'static Class, selector: Sel) -> Option<Imp> {
    if cache::is_absent(class, selector) {
        return None;
    }
    // With the lock, a method cannot change between being found and being cached.
    let mut registry = registry::lock();
    let imp = class.find_method(selector).and_then(|(_, method)| method.imp());
    if class.has(flag::READY) {
        cache::fill(class, selector, imp, &mut registry);
    }
    imp
}

fn find_or_resolve(class: &'static Class, selector: Sel) -> Option<Imp> {
    find(class, selector).or_else(|| resolve::ask(class, selector).then(|| find(class, selector))?)
}

/// The method that a message would run, after `+initialize` and dynamic resolution.
#[inline]
pub(crate) fn lookup(class: &'static Class, selector: Sel) -> Option<Imp> {
    #[inline(never)]
    fn missed(class: &'static Class, selector: Sel) -> Option<Imp> {
        cache::get(class, selector).or_else(|| {
            initialize::ensure(class);
            find_or_resolve(class, selector)
        })
    }
    cache::peek(class, selector).or_else(|| missed(class, selector))
}

/// The function to call for a message. Forwarding may change the receiver.
#[inline]
pub(crate) fn route(receiver: &mut Object, selector: Sel) -> Imp {
    lookup(receiver.class(), selector).unwrap_or_else(|| forward::forward(receiver, selector))
}

/// # Safety
///
/// The method takes no arguments and returns `R`.
#[inline]
pub(crate) unsafe fn send<R>(mut receiver: Object, selector: Sel) -> R {
    let imp = route(&mut receiver, selector);
    // SAFETY: the caller vouches for the signature.
    unsafe { imp.call(receiver, selector) }
}

/// Sends a message that the receiver need not understand.
///
/// # Safety
///
/// The method takes one `A`, or nothing if that is `()`, and returns `R`.
pub(crate) unsafe fn send_if_understood<A, R>(receiver: Object, selector: Sel, argument: A) -> Option<R> {
    let class = receiver.class();
    initialize::ensure(class);
    // SAFETY: the caller vouches for the signature.
    find(class, selector).map(|imp| unsafe { imp.call_with(receiver, selector, argument) })
}

/// The method that gives a zero of the type that `selector` returns.
fn nil_method(selector: Sel) -> Imp {
    match selector.types.and_then(|types| encoding::parse(types.bytes()).ok()) {
        Some(result) if result.code == b'D' => send::NIL_METHOD_LONG_DOUBLE,
        Some(result) if result.size > send::MAX_REGISTER_RESULT => send::NIL_METHOD_STRUCTURE,
        _ => send::NIL_METHOD,
    }
}

#[unsafe(no_mangle)]
extern "C-unwind" fn objc_msg_lookup(receiver: Id, selector: Sel) -> Imp {
    match receiver {
        Some(receiver) => lookup(receiver.class(), selector).unwrap_or(FORWARD),
        None => nil_method(selector),
    }
}

#[unsafe(no_mangle)]
pub(crate) extern "C-unwind" fn objc_msg_lookup_super(target: &Super, selector: Sel) -> Imp {
    match target.receiver {
        Some(_) => lookup(target.class, selector).unwrap_or(FORWARD),
        None => nil_method(selector),
    }
}

#[unsafe(no_mangle)]
extern "C-unwind" fn objc_msg_lookup2(receiver: &mut Id, selector: Sel) -> Imp {
    match receiver {
        Some(receiver) => route(receiver, selector),
        None => nil_method(selector),
    }
}

#[unsafe(no_mangle)]
pub(crate) extern "C-unwind" fn class_getMethodImplementation(
    class: Option<&'static Class>,
    name: Option<Sel>,
) -> Option<Imp> {
    Some(lookup(class?, name?).unwrap_or(FORWARD))
}

#[unsafe(no_mangle)]
extern "C-unwind" fn class_getMethodImplementation_stret(
    class: Option<&'static Class>,
    name: Option<Sel>,
) -> Option<Imp> {
    class_getMethodImplementation(class, name)
}

#[unsafe(no_mangle)]
extern "C-unwind" fn class_respondsToSelector(class: Option<&'static Class>, name: Option<Sel>) -> bool {
    class.zip(name).is_some_and(|(class, name)| find_or_resolve(class, name).is_some())
}
