//! Handing a returned object's reference from callee to caller.
//!
//! The callee always autoreleases its result, so a caller that knows nothing of ARC gets what it
//! expects. An ARC caller that claims the result straight after the return takes it back off the pool
//! instead of retaining it. Finding the object on top of the pool is not enough for that: it may have
//! been returned to MRC code earlier, which relies on the pool to keep it alive.

use super::arc;
use crate::arch::handoff::{Claim, with_return_address};
use crate::class::flag::POOLED;
use crate::object::Id;
use crate::thread;

with_return_address!(objc_autoreleaseReturnValue(1) => offer);
with_return_address!(objc_retainAutoreleaseReturnValue(1) => retain_and_offer);
with_return_address!(objc_retainAutoreleasedReturnValue(1) => claim_or_retain);
with_return_address!(objc_unsafeClaimAutoreleasedReturnValue(1) => claim_and_release);

/// Autoreleases the result of a function that is about to return to `return_address`.
#[inline]
pub(crate) extern "C-unwind" fn offer(result: Id, return_address: usize) -> Id {
    let object = result?;
    if object.flags() & POOLED == 0 {
        return offer_slowly(result, return_address);
    }
    let thread = thread::current();
    thread.offered_at.set(return_address);
    thread.pool.add_offer(object);
    result
}

/// For a compiler that cannot promise a tail call, and so passes its function's return address.
#[unsafe(no_mangle)]
extern "C-unwind" fn objc_autoreleaseReturnValueTo_np(result: Id, return_address: usize) -> Id {
    offer(result, return_address)
}

#[cold]
extern "C-unwind" fn offer_slowly(result: Id, return_address: usize) -> Id {
    if result?.traits() & POOLED != 0 {
        offer(result, return_address)
    } else {
        arc::autorelease_slowly(result?)
    }
}

extern "C-unwind" fn retain_and_offer(result: Id, return_address: usize) -> Id {
    offer(arc::retain(result?), return_address)
}

#[inline]
fn claim(entry: unsafe extern "C" fn(), return_address: usize) -> Claim {
    Claim { offered_at: thread::current().offered_at.get(), claimed_at: return_address, entry }
}

/// Whether the caller now owns the reference that the pool had. An offer can be claimed only once.
///
/// # Safety
///
/// `is_direct` is right: the offer was then the last thing to happen to the pool.
#[inline]
unsafe fn settle(is_direct: bool, result: Id) -> bool {
    let thread = thread::current();
    thread.offered_at.set(0);
    // SAFETY: the caller vouches for the pool.
    is_direct && unsafe { thread.pool.take_back(result) }
}

/// The usual case stands apart, so that it needs no stack frame.
///
/// # Safety
///
/// Only its entry point calls this.
unsafe extern "C-unwind" fn claim_or_retain(result: Id, return_address: usize) -> Id {
    #[inline(never)]
    unsafe extern "C-unwind" fn in_general(result: Id, return_address: usize) -> Id {
        // SAFETY: the entry point passes its return address.
        let is_taken =
            unsafe { settle(claim(objc_retainAutoreleasedReturnValue, return_address).is_direct(), result) };
        if is_taken { result } else { arc::retain(result?) }
    }
    // SAFETY: the entry point passes its return address.
    unsafe {
        let is_plain = claim(objc_retainAutoreleasedReturnValue, return_address).is_plainly_direct();
        if is_plain && settle(true, result) { result } else { in_general(result, return_address) }
    }
}

/// # Safety
///
/// Only its entry point calls this.
unsafe extern "C-unwind" fn claim_and_release(result: Id, return_address: usize) -> Id {
    // SAFETY: the entry point passes its return address, and a claim yields a reference.
    unsafe {
        if settle(claim(objc_unsafeClaimAutoreleasedReturnValue, return_address).is_direct(), result) {
            arc::objc_release(result);
        }
    }
    result
}
