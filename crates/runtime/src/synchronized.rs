//! `@synchronized`, and the same locks for the runtime's own use.

use std::ffi::c_int;

use crate::monitor::Monitors;
use crate::table::{Stripe, stripe_index};
use crate::thread;

const SUCCESS: c_int = 0;
const NOT_OWNING_THREAD: c_int = -1;

const STRIPES: usize = 256;
static MONITORS: [Stripe<Monitors>; STRIPES] = [const { Stripe(Monitors::new()) }; STRIPES];

#[inline]
fn monitors(address: usize) -> &'static Monitors {
    &MONITORS[stripe_index(address, STRIPES)].0
}

#[unsafe(no_mangle)]
extern "C" fn objc_sync_enter(address: usize) -> c_int {
    if address != 0 {
        monitors(address).enter(address, thread::id());
    }
    SUCCESS
}

#[unsafe(no_mangle)]
extern "C" fn objc_sync_exit(address: usize) -> c_int {
    if address == 0 || monitors(address).exit(address, thread::id()) { SUCCESS } else { NOT_OWNING_THREAD }
}

pub(crate) struct Guard(usize);

/// Locks `address`. No other address shares the lock, so the program's code may run under it.
#[inline]
pub(crate) fn guard(address: usize) -> Guard {
    objc_sync_enter(address);
    Guard(address)
}

impl Drop for Guard {
    #[inline]
    fn drop(&mut self) {
        objc_sync_exit(self.0);
    }
}
