//! Recursive locks, named by any address, that take no memory while they are not held.
//!
//! Addresses share stripes. A stripe holds one lock "thin": its `state` is the address, so taking and
//! leaving it are one atomic each. When a second lock is wanted, or a thread has to wait, the
//! `INFLATED` bit is set. That makes both of those atomics fail, and sends everyone to the mutex.

use crate::sync::Ordering::{AcqRel, Acquire, Relaxed, Release};
use crate::sync::{AtomicUsize, Condvar, Mutex, MutexGuard, SPINS, const_constructor, lock, wait};

const INFLATED: usize = 1;

struct Held {
    address: usize,
    owner: usize,
    depth: usize,
}

struct Inflated {
    held: Vec<Held>,
    waiters: usize,
}

pub(crate) struct Monitors {
    state: AtomicUsize,
    /// The thread with the thin lock. Only it writes here, and it clears this before it leaves, so a
    /// thread that reads its own number does have the lock.
    owner: AtomicUsize,
    /// How many more times than once the owner has taken the thin lock.
    nesting: AtomicUsize,
    inflated: Mutex<Inflated>,
    released: Condvar,
}

impl Monitors {
    const_constructor! {
        pub(crate) fn new() -> Self {
            Self {
                state: AtomicUsize::new(0),
                owner: AtomicUsize::new(0),
                nesting: AtomicUsize::new(0),
                inflated: Mutex::new(Inflated { held: Vec::new(), waiters: 0 }),
                released: Condvar::new(),
            }
        }
    }

    /// Neither `address` nor `thread` is zero.
    #[inline]
    pub(crate) fn enter(&self, address: usize, thread: usize) {
        if !self.try_thin(address, thread) {
            self.enter_slowly(address, thread);
        }
    }

    #[inline]
    fn try_thin(&self, address: usize, thread: usize) -> bool {
        let taken =
            address & INFLATED == 0 && self.state.compare_exchange(0, address, Acquire, Relaxed).is_ok();
        if taken {
            self.owner.store(thread, Relaxed);
        }
        taken
    }

    #[inline]
    fn has_thin(&self, address: usize, thread: usize) -> bool {
        self.owner.load(Relaxed) == thread && self.state.load(Relaxed) & !INFLATED == address
    }

    #[cold]
    fn enter_slowly(&self, address: usize, thread: usize) {
        if self.has_thin(address, thread) {
            return self.nesting.store(self.nesting.load(Relaxed) + 1, Relaxed);
        }
        for _ in 0..SPINS {
            match self.state.load(Relaxed) {
                0 if self.try_thin(address, thread) => return,
                state if state == address => std::hint::spin_loop(),
                _ => break,
            }
        }
        let mut inflated = lock(&self.inflated);
        inflated.waiters += 1;
        loop {
            // From here on, the holder of the thin lock has to leave through the mutex, and wakes us.
            if self.state.fetch_or(INFLATED, AcqRel) & !INFLATED != address {
                match inflated.held.iter_mut().find(|held| held.address == address) {
                    None => break inflated.held.push(Held { address, owner: thread, depth: 1 }),
                    Some(held) if held.owner == thread => break held.depth += 1,
                    Some(_) => {}
                }
            }
            inflated = wait(&self.released, inflated);
        }
        inflated.waiters -= 1;
    }

    /// Returns whether the thread had the lock.
    #[inline]
    pub(crate) fn exit(&self, address: usize, thread: usize) -> bool {
        if !self.has_thin(address, thread) {
            return self.exit_inflated(address, thread);
        }
        if let Some(nesting) = self.nesting.load(Relaxed).checked_sub(1) {
            self.nesting.store(nesting, Relaxed);
            return true;
        }
        self.owner.store(0, Relaxed);
        if self.state.compare_exchange(address, 0, Release, Relaxed).is_err() {
            self.exit_contended();
        }
        true
    }

    #[cold]
    fn exit_contended(&self) {
        let inflated = lock(&self.inflated);
        // The stripe may have deflated since the failed exchange, so the bit is kept as it is.
        self.state.fetch_and(INFLATED, Release);
        self.wake_or_deflate(inflated);
    }

    #[cold]
    fn exit_inflated(&self, address: usize, thread: usize) -> bool {
        let mut inflated = lock(&self.inflated);
        let mine = |held: &Held| held.address == address && held.owner == thread;
        let Some(index) = inflated.held.iter().position(mine) else { return false };
        inflated.held[index].depth -= 1;
        if inflated.held[index].depth == 0 {
            inflated.held.swap_remove(index);
            self.wake_or_deflate(inflated);
        }
        true
    }

    fn wake_or_deflate(&self, inflated: MutexGuard<'_, Inflated>) {
        if inflated.waiters > 0 {
            self.released.notify_all();
        } else if inflated.held.is_empty() {
            self.state.fetch_and(!INFLATED, Release);
        }
    }
}
