//! What the runtime keeps for each thread.

use std::cell::Cell;
use std::ptr;

use crate::dispatch::legacy::Slot;
use crate::dispatch::resolve::Resolving;
use crate::exception::Caught;
use crate::gnustep::pool::Opening;
use crate::memory::pool::Pool;
use crate::object::Id;

/// It starts as all zeros and is never dropped, so using it needs no check.
#[repr(C)]
pub(crate) struct Thread {
    pub(crate) pool: Pool,
    /// Where the function that last offered its result for handoff returns to.
    pub(crate) offered_at: Cell<usize>,
    /// The object to which `objc_autorelease` is now sending `autorelease`.
    pub(crate) autoreleasing: Cell<Id>,
    /// The innermost `@catch` or `@finally` that is running.
    pub(crate) caught: Cell<Option<Box<Caught>>>,
    /// The innermost dynamic method resolution that is running.
    pub(crate) resolving: Cell<*const Resolving>,
    /// The innermost `NSAutoreleasePool` of an adapted GNUstep Base.
    pub(crate) opening: Cell<*const Opening>,
    /// The result of the last look-up that gives a slot.
    pub(crate) slot: Cell<Slot>,
}

/// `Thread` is not `Sync`, so the reference cannot leave the thread that it lasts for.
#[inline]
pub(crate) fn current() -> &'static Thread {
    // SAFETY: the memory is this thread's, as large as a `Thread`, and zeros are a valid one.
    unsafe { &*crate::arch::thread_storage().cast() }
}

/// A number that is not zero and differs among the running threads.
#[inline]
pub(crate) fn id() -> usize {
    ptr::from_ref(current()).addr()
}

/// Calls its closure when dropped, which an exception does too.
pub(crate) struct Finally<F: FnMut()>(pub(crate) F);

impl<F: FnMut()> Drop for Finally<F> {
    #[inline]
    fn drop(&mut self) {
        (self.0)();
    }
}
