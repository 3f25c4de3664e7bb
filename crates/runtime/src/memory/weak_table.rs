//! The side table of weak references: for each object, the slots that point to it.
//!
//! A slot that points to an object changes only under the lock of that object's stripe, and the object
//! is freed only after `clear` has zeroed its slots under the same lock. So a thread that holds the
//! lock, and still finds the object in the slot, may touch the object's header. Whether it may also
//! have a reference is then for the count to say.

use std::ptr;

use crate::sync::Ordering::{AcqRel, Acquire, Relaxed, Release};
use crate::sync::{AtomicUsize, Mutex, MutexGuard, const_constructor, lock};
use crate::table::{Stripe, Table, stripe_index};

/// A weak variable. While it is registered, it stays where it is.
pub(crate) type Slot = AtomicUsize;

/// The addresses of slots. A variable and a block's two copies of it fit without an allocation.
enum Referrers {
    /// Zero where there is none.
    Few([usize; 3]),
    Many(Box<Table<usize, ()>>),
}

impl Referrers {
    #[inline]
    fn add(&mut self, slot: usize) {
        if let Self::Few(few) = self
            && let Some(free) = few.iter_mut().find(|free| **free == 0)
        {
            *free = slot;
        } else {
            self.add_to_many(slot);
        }
    }

    #[cold]
    fn add_to_many(&mut self, slot: usize) {
        match self {
            Self::Few(few) => {
                let mut many = Box::new(Table::new());
                few.iter().chain([&slot]).for_each(|&slot| many.add(slot, ()));
                *self = Self::Many(many);
            }
            Self::Many(many) => many.add(slot, ()),
        }
    }

    /// Returns whether none is left.
    #[inline]
    fn remove(&mut self, slot: usize) -> bool {
        match self {
            Self::Few(few) => {
                *few = few.map(|other| if other == slot { 0 } else { other });
                *few == [0; 3]
            }
            Self::Many(many) => many.remove(slot).is_some() && many.is_empty(),
        }
    }

    #[inline]
    fn for_each(&self, visit: impl FnMut(usize)) {
        match self {
            Self::Few(few) => few.iter().copied().filter(|&slot| slot != 0).for_each(visit),
            Self::Many(many) => many.iter().map(|(slot, ())| slot).for_each(visit),
        }
    }
}

pub(crate) struct Shard(Mutex<Table<usize, Referrers>>);

impl Shard {
    const_constructor! {
        pub(crate) fn new() -> Self {
            Self(Mutex::new(Table::new()))
        }
    }
}

struct Locked<'a>(MutexGuard<'a, Table<usize, Referrers>>);

impl Locked<'_> {
    #[inline]
    fn register(&mut self, object: usize, slot: &Slot) {
        let slot = ptr::from_ref(slot).expose_provenance();
        self.0.get_or_insert_with(object, || Referrers::Few([0; 3])).add(slot);
    }

    #[inline]
    fn unregister(&mut self, object: usize, slot: &Slot) {
        if self.0.get_mut(object).is_some_and(|referrers| referrers.remove(ptr::from_ref(slot).addr())) {
            self.0.remove(object);
        }
    }
}

/// Nil and tagged pointers never die, so their slots are not registered.
#[inline]
fn is_tracked(value: usize) -> bool {
    value != 0 && value.is_multiple_of(align_of::<usize>())
}

#[derive(Clone, Copy)]
pub(crate) struct WeakTable<'a, const STRIPES: usize>(pub(crate) &'a [Stripe<Shard>; STRIPES]);

impl<'a, const STRIPES: usize> WeakTable<'a, STRIPES> {
    #[inline]
    fn lock(self, stripe: usize) -> Locked<'a> {
        Locked(lock(&self.0[stripe].0.0))
    }

    /// The slot's value, with the lock that keeps it there if it is tracked.
    #[inline]
    fn hold(self, slot: &Slot) -> (usize, Option<Locked<'a>>) {
        loop {
            let value = slot.load(Acquire);
            if !is_tracked(value) {
                return (value, None);
            }
            let locked = self.lock(stripe_index(value, STRIPES));
            // Until now the object could have been freed, and even replaced by another at its address.
            // That one is as good a value as any, if the slot has come to point to it.
            if slot.load(Acquire) == value {
                return (value, Some(locked));
            }
        }
    }

    /// Calls `claim` with the slot's value, which cannot be freed during the call.
    #[inline]
    pub(crate) fn load<R>(self, slot: &Slot, claim: impl FnOnce(usize) -> R) -> R {
        let (value, _locked) = self.hold(slot);
        claim(value)
    }

    /// Starts using a slot. `admit` says, under the lock, whether the object is still alive.
    #[inline]
    pub(crate) fn init(self, slot: &Slot, value: usize, admit: impl Fn() -> bool) -> usize {
        let mut locked = is_tracked(value).then(|| self.lock(stripe_index(value, STRIPES)));
        let value = if locked.is_none() || admit() { value } else { 0 };
        if let Some(locked) = locked.as_mut().filter(|_| value != 0) {
            locked.register(value, slot);
        }
        slot.store(value, Release);
        value
    }

    /// As `init`, for a slot that is in use, and that other threads may be storing to.
    #[inline]
    pub(crate) fn store(self, slot: &Slot, value: usize, admit: impl Fn() -> bool) -> usize {
        let stripe = |value| is_tracked(value).then(|| stripe_index(value, STRIPES));
        let new_stripe = stripe(value);
        loop {
            let old = slot.load(Acquire);
            let old_stripe = stripe(old);
            // Every thread takes two stripes in the same order.
            let (low, high) = (old_stripe.min(new_stripe), old_stripe.max(new_stripe));
            let low_lock = low.filter(|_| low != high).map(|stripe| self.lock(stripe));
            let mut locks = [low_lock, high.map(|stripe| self.lock(stripe))];

            let value = if new_stripe.is_none() || admit() { value } else { 0 };
            // Two threads that replace nil hold no lock in common, so only one of them may win.
            if slot.compare_exchange(old, value, AcqRel, Relaxed).is_err() {
                continue;
            }
            if let Some(locked) = locks[usize::from(old_stripe == high)].as_mut().filter(|_| is_tracked(old))
            {
                locked.unregister(old, slot);
            }
            if let Some(locked) =
                locks[usize::from(new_stripe == high)].as_mut().filter(|_| is_tracked(value))
            {
                locked.register(value, slot);
            }
            return value;
        }
    }

    /// Stops using a slot.
    #[inline]
    pub(crate) fn destroy(self, slot: &Slot) {
        if let (value, Some(mut locked)) = self.hold(slot) {
            locked.unregister(value, slot);
            slot.store(0, Release);
        }
    }

    /// Starts using `destination` with the value of `source`. If that object is deallocating, then
    /// `clear` has yet to run, and will zero both.
    pub(crate) fn copy(self, destination: &Slot, source: &Slot) {
        let (value, mut locked) = self.hold(source);
        if let Some(locked) = &mut locked {
            locked.register(value, destination);
        }
        destination.store(value, Release);
    }

    /// As `copy`, and leaves `source` unregistered.
    pub(crate) fn transfer(self, destination: &Slot, source: &Slot) {
        let (value, mut locked) = self.hold(source);
        if let Some(locked) = &mut locked {
            locked.unregister(value, source);
            locked.register(value, destination);
            source.store(0, Release);
        }
        destination.store(value, Release);
    }

    /// Zeroes the slots that point to `object`.
    ///
    /// # Safety
    ///
    /// No slot has moved or been freed while it pointed to the object.
    pub(crate) unsafe fn clear(self, object: usize) {
        let mut locked = self.lock(stripe_index(object, STRIPES));
        let zero = |slot: usize| {
            // SAFETY: the caller vouches for the slot. Its owner may free it once it sees the zero.
            let slot = unsafe { &*ptr::with_exposed_provenance::<Slot>(slot) };
            if slot.load(Relaxed) == object {
                slot.store(0, Release);
            }
        };
        if let Some(referrers) = locked.0.remove(object) {
            referrers.for_each(zero);
        }
    }

    /// Whether the slot at `address` is registered as pointing to `object`.
    pub(crate) fn refers(self, address: usize, object: usize) -> bool {
        match self.lock(stripe_index(object, STRIPES)).0.get(object) {
            Some(Referrers::Few(few)) => few.contains(&address),
            Some(Referrers::Many(many)) => many.get(address).is_some(),
            None => false,
        }
    }
}
