//! The synchronisation primitives. The loom models put their own module in this one's place.

use std::sync::PoisonError;
pub(crate) use std::sync::atomic::{AtomicIsize, AtomicUsize, Ordering};
pub(crate) use std::sync::{Condvar, Mutex, MutexGuard};

/// How often to look at a busy lock before sleeping.
pub(crate) const SPINS: usize = 100;

#[inline]
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) fn wait<'a, T>(condition: &Condvar, guard: MutexGuard<'a, T>) -> MutexGuard<'a, T> {
    condition.wait(guard).unwrap_or_else(PoisonError::into_inner)
}

/// Makes a constructor `const`, which it cannot be under loom.
macro_rules! const_constructor {
    ($visibility:vis fn $($rest:tt)*) => { $visibility const fn $($rest)* };
}
pub(crate) use const_constructor;

/// Runs a test of code that is also compiled under loom, whose types work only inside a model.
#[cfg(test)]
pub(crate) fn model(test: fn()) {
    test();
}
