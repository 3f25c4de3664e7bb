//! The word that holds an object's reference count and flags. It is the header before an instance.
//!
//! ```text
//! 63                       32 31       8 7      3    2         1          0
//! | references - 1, signed   | borrowed | unused | PINNED | ASSOCIATED | WEAK |
//! ```
//!
//! A heap block has no header. Its own flags and the reserved field after them serve as this word, so
//! the borrowed bits never change.
//!
//! Zeroed memory is an object with one reference. The count is on top, so that a retain or release is
//! one atomic addition that cannot disturb the flags. The last release makes the word negative, which
//! means "deallocating" from that very instruction on.

use crate::sync::Ordering::{AcqRel, Acquire, Relaxed};
use crate::sync::{AtomicIsize, const_constructor};

/// The weak table may have slots that point here.
const WEAK: isize = 1 << 0;
/// The association table may have an entry.
const ASSOCIATED: isize = 1 << 1;
/// The count once reached `LIMIT`, so it is no longer exact and the object is never freed.
const PINNED: isize = 1 << 2;
const ONE: isize = 1 << 32;
const FLAGS: isize = ONE - 1;
const BORROWED: isize = FLAGS & !0xff;
/// Half the range, which leaves room for every thread to overshoot at once.
const LIMIT: isize = 1 << 62;
/// The count during deallocation. No retains by `-dealloc` can bring it back to zero.
const DEALLOCATING: isize = -(1 << 62);

#[repr(transparent)]
pub(crate) struct RefCount(AtomicIsize);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Released {
    Kept,
    /// The caller must clear the weak references, if there may be any, and then deallocate.
    Last {
        weakly_referenced: bool,
    },
    /// The object was already deallocating, and nobody owned this reference.
    TooOften,
}

impl RefCount {
    const_constructor! {
        pub(crate) fn new(borrowed: u32) -> Self {
            Self(AtomicIsize::new(borrowed as isize & BORROWED))
        }
    }

    #[inline]
    pub(crate) fn borrowed(&self) -> u32 {
        (self.0.load(Relaxed) & BORROWED) as u32
    }

    #[inline]
    pub(crate) fn retain(&self) {
        if self.0.fetch_add(ONE, Relaxed) >= LIMIT {
            self.pin();
        }
    }

    #[cold]
    fn pin(&self) {
        self.0.fetch_or(PINNED, Relaxed);
        self.0.fetch_sub(ONE, Relaxed);
    }

    /// Retains, unless the last release has happened. The caller need not own a reference.
    #[inline]
    pub(crate) fn try_retain(&self) -> bool {
        let add = |word| (word >= 0).then(|| if word < LIMIT { word + ONE } else { word | PINNED });
        self.0.fetch_update(Acquire, Relaxed, add).is_ok()
    }

    #[inline]
    pub(crate) fn release(&self) -> Released {
        // Release publishes this owner's writes, and acquire shows everyone's to the last owner.
        let old = self.0.fetch_sub(ONE, AcqRel);
        if old >= ONE {
            Released::Kept
        } else if old < 0 {
            if old < DEALLOCATING + ONE { Released::TooOften } else { Released::Kept }
        } else if old & PINNED != 0 {
            self.0.fetch_add(LIMIT / 2, Relaxed);
            Released::Kept
        } else {
            // A thread without a reference may only call `try_retain` and `note_weak`. Neither writes
            // to a negative word, so a plain store loses nothing.
            self.0.store(DEALLOCATING | old & !WEAK, Relaxed);
            Released::Last { weakly_referenced: old & WEAK != 0 }
        }
    }

    /// Begins deallocation whatever the count. Returns whether there may be weak references to clear.
    pub(crate) fn condemn(&self) -> bool {
        let condemn = |word| (word >= 0).then_some(DEALLOCATING | word & FLAGS & !WEAK);
        self.0.fetch_update(AcqRel, Acquire, condemn).is_ok_and(|old| old & WEAK != 0)
    }

    /// Makes the last release clear weak references. Fails if that release has happened.
    #[inline]
    pub(crate) fn note_weak(&self) -> bool {
        let note = |word| (word >= 0 && word & WEAK == 0).then_some(word | WEAK);
        let (Ok(word) | Err(word)) = self.0.fetch_update(Relaxed, Relaxed, note);
        word >= 0
    }

    pub(crate) fn note_association(&self) {
        self.0.fetch_or(ASSOCIATED, Relaxed);
    }

    #[inline]
    pub(crate) fn has_associations(&self) -> bool {
        self.0.load(Relaxed) & ASSOCIATED != 0
    }

    #[inline]
    pub(crate) fn is_in_side_tables(&self) -> bool {
        self.0.load(Relaxed) & (WEAK | ASSOCIATED) != 0
    }

    /// Zero for an object that is deallocating, and `usize::MAX` for a pinned one.
    pub(crate) fn references(&self) -> usize {
        match self.0.load(Relaxed) {
            word if word & PINNED != 0 => usize::MAX,
            ..0 => 0,
            word => (word / ONE) as usize + 1,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_count_that_would_overflow_pins_the_object() {
        crate::sync::model(|| {
            let count = RefCount(AtomicIsize::new(LIMIT - ONE));
            count.retain();
            assert_eq!(count.references(), (LIMIT / ONE) as usize + 1);
            count.retain();
            assert!(count.try_retain());
            assert_eq!(count.0.load(Relaxed), LIMIT | PINNED);

            count.0.store(PINNED, Relaxed);
            assert_eq!([count.release(), count.release()], [Released::Kept; 2]);
            assert_eq!(count.references(), usize::MAX);
        });
    }

    #[test]
    fn dealloc_may_retain_and_release_but_not_resurrect() {
        crate::sync::model(|| {
            let count = RefCount::new(0xc200_0000);
            assert!(count.note_weak());
            count.note_association();
            assert_eq!(count.release(), Released::Last { weakly_referenced: true });
            count.retain();
            assert!(!count.try_retain() && !count.note_weak() && count.has_associations());
            assert_eq!([count.release(), count.release()], [Released::Kept, Released::TooOften]);
            assert_eq!(count.borrowed(), 0xc200_0000);
        });
    }
}
