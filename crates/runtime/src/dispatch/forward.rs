//! What becomes of a message that the receiver has no method for.

use super::legacy::Slot;
use super::{lookup, send_if_understood};
use crate::abi::Imp;
use crate::class::flag;
use crate::debug::zombies;
use crate::ffi::Hook;
use crate::object::{Id, Object};
use crate::selector::{self, Sel, known};

/// More proxies in a row than this are taken to be passing the message round in a circle.
const MAX_HOPS: usize = 10_000;

#[unsafe(export_name = "objc_proxy_lookup")]
static PROXY_HOOK: Hook<extern "C-unwind" fn(Object, Sel) -> Id> = Hook::unset();

/// How a Foundation provides `-forwardInvocation:`.
#[unsafe(export_name = "__objc_msg_forward2")]
static FORWARD_HOOK: Hook<extern "C-unwind" fn(Object, Sel) -> Option<Imp>> = Hook::unset();

#[unsafe(export_name = "__objc_msg_forward")]
static OLD_FORWARD_HOOK: Hook<extern "C-unwind" fn(Sel) -> Option<Imp>> = Hook::unset();

#[unsafe(export_name = "__objc_msg_forward3")]
static FORWARD_SLOT_HOOK: Hook<extern "C-unwind" fn(Object, Sel) -> Option<&'static Slot>> = Hook::unset();

/// The function to call instead, and perhaps another receiver.
#[cold]
pub(crate) fn forward(receiver: &mut Object, selector: Sel) -> Imp {
    if !selector::table().has_key(selector.key()) {
        fatal!("a message is sent to {receiver} by a module that has not loaded yet, or with a bad selector");
    }
    for _ in 0..MAX_HOPS {
        if receiver.class().has(flag::ZOMBIE) {
            zombies::messaged(*receiver, selector);
        }
        let Some(target) = stand_in(*receiver, selector) else { return last_resort(*receiver, selector) };
        *receiver = target;
        if let Some(imp) = lookup(target.class(), selector) {
            return imp;
        }
    }
    fatal!("{}: the message is forwarded in a circle", receiver.class().describe(selector))
}

fn stand_in(receiver: Object, selector: Sel) -> Id {
    let is_another = |target: &Object| *target != receiver;
    PROXY_HOOK.get().and_then(|hook| hook(receiver, selector)).filter(is_another).or_else(|| {
        // SAFETY: the method takes a selector and returns an object.
        let target: Option<Id> =
            unsafe { send_if_understood(receiver, &known::FORWARDING_TARGET, selector.untyped()) };
        target?.filter(is_another)
    })
}

fn last_resort(receiver: Object, selector: Sel) -> Imp {
    let hooked = FORWARD_HOOK.get().and_then(|hook| hook(receiver, selector));
    let hooked = hooked.or_else(|| FORWARD_SLOT_HOOK.get()?(receiver, selector)?.imp);
    hooked.or_else(|| OLD_FORWARD_HOOK.get()?(selector)).unwrap_or_else(|| {
        // SAFETY: the method takes a selector. It is meant to throw.
        unsafe { send_if_understood::<_, ()>(receiver, &known::DOES_NOT_RECOGNIZE, selector.untyped()) };
        fatal!("{}: unrecognized selector sent to {receiver}", receiver.class().describe(selector))
    })
}
