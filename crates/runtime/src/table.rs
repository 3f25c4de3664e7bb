//! The hash table, and the striping, behind the registry and the side tables.
//!
//! `std`'s `HashMap` keeps only a pointer into the middle of its memory, so valgrind would report the
//! runtime's tables as possibly lost in every program. This one is a plain vector with linear probing.

const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;
const MIN_SLOTS: usize = 8;

pub(crate) trait Key: Copy + PartialEq {
    fn hash(self) -> u64;
}

impl Key for usize {
    #[inline]
    fn hash(self) -> u64 {
        (self as u64).wrapping_mul(GOLDEN_RATIO)
    }
}

impl Key for &[u8] {
    fn hash(self) -> u64 {
        self.iter().fold(0, |hash, &byte| (hash.rotate_left(5) ^ u64::from(byte)).wrapping_mul(GOLDEN_RATIO))
    }
}

/// One of several locks, alone on its cache lines.
#[repr(align(128))]
pub(crate) struct Stripe<T>(pub(crate) T);

/// Which of `count` stripes guards `address`. It uses the hash bits above those that a table uses.
#[inline]
pub(crate) fn stripe_index(address: usize, count: usize) -> usize {
    (address.hash() >> 56) as usize % count
}

pub(crate) struct Table<K, V> {
    /// A power of two in number, at most half of them full.
    slots: Vec<Option<(K, V)>>,
    len: usize,
}

impl<K: Key, V> Table<K, V> {
    pub(crate) const fn new() -> Self {
        Self { slots: Vec::new(), len: 0 }
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.len == 0
    }

    #[inline]
    fn home(&self, key: K) -> usize {
        (key.hash() >> 28) as usize & self.slots.len().wrapping_sub(1)
    }

    /// The index of `key`, or else of the empty slot where it belongs.
    #[inline]
    fn find(&self, key: K) -> Result<usize, usize> {
        let mut index = self.home(key);
        while let Some(Some((candidate, _))) = self.slots.get(index) {
            if *candidate == key {
                return Ok(index);
            }
            index = (index + 1) & (self.slots.len() - 1);
        }
        Err(index)
    }

    #[inline]
    pub(crate) fn get(&self, key: K) -> Option<&V> {
        self.slots[self.find(key).ok()?].as_ref().map(|(_, value)| value)
    }

    #[inline]
    pub(crate) fn get_mut(&mut self, key: K) -> Option<&mut V> {
        let index = self.find(key).ok()?;
        self.slots[index].as_mut().map(|(_, value)| value)
    }

    #[inline]
    pub(crate) fn get_or_insert_with(&mut self, key: K, make: impl FnOnce() -> V) -> &mut V {
        if self.len * 2 >= self.slots.len() {
            self.resize((self.slots.len() * 2).max(MIN_SLOTS));
        }
        let found = self.find(key);
        self.len += usize::from(found.is_err());
        let (Ok(index) | Err(index)) = found;
        &mut self.slots[index].get_or_insert_with(|| (key, make())).1
    }

    /// Adds an entry, unless `key` has one.
    pub(crate) fn add(&mut self, key: K, value: V) {
        self.get_or_insert_with(key, || value);
    }

    #[inline]
    pub(crate) fn remove(&mut self, key: K) -> Option<V> {
        let mut gap = self.find(key).ok()?;
        let removed = self.slots[gap].take();
        self.len -= 1;
        // Close the gap, so that no later entry is cut off from its home.
        let mask = self.slots.len() - 1;
        let mut index = (gap + 1) & mask;
        while let Some((later, _)) = self.slots[index] {
            if index.wrapping_sub(self.home(later)) & mask >= index.wrapping_sub(gap) & mask {
                self.slots.swap(gap, index);
                gap = index;
            }
            index = (index + 1) & mask;
        }
        if self.slots.len() > 8 * MIN_SLOTS && self.len * 16 < self.slots.len() {
            self.resize(self.slots.len() / 4);
        }
        removed.map(|(_, value)| value)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (K, &V)> {
        self.slots.iter().flatten().map(|(key, value)| (*key, value))
    }

    #[cold]
    fn resize(&mut self, size: usize) {
        let old = std::mem::replace(&mut self.slots, std::iter::repeat_with(|| None).take(size).collect());
        for (key, value) in old.into_iter().flatten() {
            let (Ok(index) | Err(index)) = self.find(key);
            self.slots[index] = Some((key, value));
        }
    }
}
