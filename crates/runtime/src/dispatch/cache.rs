//! The method cache of a class, which senders read with no lock and no atomic write.
//!
//! It is a hash table with linear probing that never wraps: the last bucket stays empty. Writers hold
//! the registry lock and keep to three rules, so that a reader can never pair a key with another
//! selector's method:
//!
//! - A bucket's method is stored before its key.
//! - A bucket is never given to a second selector. It may only get a new method, or be retired.
//! - A table that is outgrown is not freed while its class lives. Sizes double, so all the old
//!   tables together are smaller than the current one.

use std::ffi::c_void;
use std::ptr::{self, NonNull};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicPtr, AtomicUsize};

use crate::abi::Imp;
use crate::class::Class;
use crate::registry::{Owner, Registry};
use crate::selector::Selector;

const EMPTY: usize = 0;
const RETIRED: usize = 2;
/// Added to a key to record that the class has no such method. A send matches no such bucket.
const ABSENT: usize = 1;

const MIN_CAPACITY: usize = 8;
/// Buckets after the last one that a key can hash to.
const OVERFLOW: usize = 4;

#[repr(C)]
pub(crate) struct Bucket {
    key: AtomicUsize,
    imp: AtomicPtr<c_void>,
}

impl Bucket {
    #[inline]
    fn imp(&self) -> Option<Imp> {
        NonNull::new(self.imp.load(Acquire)).map(Imp)
    }
}

/// The buckets follow in memory.
#[repr(C)]
pub(crate) struct Cache {
    /// Takes a key to the offset, in bytes, of the first bucket to try.
    mask: usize,
    used: AtomicUsize,
}

impl Cache {
    fn capacity(&self) -> usize {
        self.mask / size_of::<Bucket>() + 1
    }

    #[inline]
    fn buckets_from(&'static self, offset: usize) -> &'static [Bucket] {
        let first = ptr::with_exposed_provenance(ptr::from_ref(self).addr() + size_of::<Self>() + offset);
        // SAFETY: `grow` allocates this many buckets, and `offset` is within the mask.
        unsafe {
            std::slice::from_raw_parts(first, self.capacity() + OVERFLOW - offset / size_of::<Bucket>())
        }
    }

    #[inline]
    fn find(&'static self, key: usize) -> Option<&'static Bucket> {
        for bucket in self.buckets_from(key & self.mask) {
            match bucket.key.load(Acquire) {
                found if found == key => return Some(bucket),
                EMPTY => break,
                _ => {}
            }
        }
        None
    }

    fn try_insert(&'static self, key: usize, imp: *mut c_void) -> bool {
        let used = self.used.load(Relaxed);
        let Some((_, candidates)) = self.buckets_from(key & self.mask).split_last() else { return false };
        let free = candidates.iter().find(|bucket| bucket.key.load(Relaxed) == EMPTY);
        let Some(bucket) = free.filter(|_| used < self.capacity() / 2) else { return false };
        bucket.imp.store(imp, Relaxed);
        bucket.key.store(key, Release);
        self.used.store(used + 1, Relaxed);
        true
    }
}

/// The method, if it is in the first bucket that it could be in, as most are.
#[inline]
pub(crate) fn peek(class: &Class, selector: &Selector) -> Option<Imp> {
    let (cache, key) = (class.cache.get()?, selector.key());
    // SAFETY: `OVERFLOW` buckets follow any offset that the mask lets through.
    let bucket = unsafe { cache.buckets_from(key & cache.mask).get_unchecked(0) };
    (bucket.key.load(Acquire) == key).then(|| bucket.imp())?
}

pub(crate) fn get(class: &Class, selector: &Selector) -> Option<Imp> {
    class.cache.get()?.find(selector.key())?.imp()
}

pub(super) fn is_absent(class: &Class, selector: &Selector) -> bool {
    class.cache.get().is_some_and(|cache| cache.find(selector.key() + ABSENT).is_some())
}

/// Records the method for `selector`, or that there is none.
pub(super) fn fill(class: &Class, selector: &Selector, imp: Option<Imp>, registry: &mut Registry) {
    let key = selector.key() + if imp.is_some() { 0 } else { ABSENT };
    let imp = imp.map_or(ptr::null_mut(), |imp| imp.0.as_ptr());
    while !class.cache.get().is_some_and(|cache| cache.find(key).is_some() || cache.try_insert(key, imp)) {
        grow(class, registry);
    }
}

fn grow(class: &Class, registry: &mut Registry) {
    let old = class.cache.get();
    let capacity = old.map_or(MIN_CAPACITY, |old| old.capacity() * 2);
    let header = Cache { mask: (capacity - 1) * size_of::<Bucket>(), used: AtomicUsize::new(0) };
    let new = registry.keep(Owner::of(class), header, (capacity + OVERFLOW) * size_of::<Bucket>());
    for bucket in old.map_or(&[][..], |old| old.buckets_from(0)) {
        let key = bucket.key.load(Relaxed);
        if key != EMPTY && key != RETIRED {
            // One that does not fit will be looked up again.
            new.try_insert(key, bucket.imp.load(Relaxed));
        }
    }
    class.cache.set(Some(new));
}

/// Corrects what is cached for `selector` after a method was added or changed.
pub(crate) fn refresh(class: &'static Class, selector: &Selector, _: &Registry) {
    let Some(cache) = class.cache.get() else { return };
    if let Some(bucket) = cache.find(selector.key() + ABSENT) {
        bucket.key.store(RETIRED, Release);
    }
    if let Some(bucket) = cache.find(selector.key()) {
        match class.find_method(selector).and_then(|(_, method)| method.imp()) {
            Some(imp) => bucket.imp.store(imp.0.as_ptr(), Release),
            None => bucket.key.store(RETIRED, Release),
        }
    }
}

pub(crate) fn empty(class: &Class, _: &Registry) {
    class.cache.set(None);
}
