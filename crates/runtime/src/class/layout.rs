//! Non-fragile instance variables: offsets are fixed when the superclass's size is known.
//!
//! An object starts one word into its allocation, after the header. So a variable is aligned relative
//! to the allocation, not to the object, and no class pays for padding before its objects.
//!
//! Whoever changes a layout holds the registry lock.

use std::sync::atomic::Ordering::Relaxed;

use super::{Class, flag};
use crate::abi::Ivar;

pub(crate) const HEADER_SIZE: usize = crate::object::HEADER.unsigned_abs();

pub(super) fn lay_out(class: &'static Class) {
    let superclass = class.superclass();
    if class.has(flag::FIXED_LAYOUT) {
        return check_fixed(class);
    }
    class.size.store(superclass.map_or(0, Class::size) as isize, Relaxed);
    class.alignment.store(superclass.map_or(1, Class::alignment), Relaxed);

    // Bit-fields that start in the same byte have the same offset, and must go on sharing it.
    let ivars: Vec<(isize, &Ivar)> = class.ivars().map(|ivar| (ivar.offset(), ivar)).collect();
    for group in ivars.chunk_by(|first, second| first.0 == second.0) {
        let largest =
            |measure: fn(&Ivar) -> usize| group.iter().map(|(_, ivar)| measure(ivar)).fold(0, usize::max);
        let offset = reserve(class, largest(|ivar| ivar.size as usize), largest(Ivar::alignment));
        for (_, ivar) in group {
            ivar.offset.store(offset as i32, Relaxed);
        }
    }
    // A root class need not declare `isa`.
    class.size.fetch_max(size_of::<usize>() as isize, Relaxed);
}

/// The compiler saw only the variables that the superclass's interface shows.
fn check_fixed(class: &'static Class) {
    let Some(superclass) = class.superclass() else { return };
    let is_movable = !superclass.has(flag::FIXED_LAYOUT);
    if is_movable && class.ivars().next().is_some_and(|first| (first.offset() as usize) < superclass.size()) {
        fatal!(
            "the instance variables of {} overlap those of {}, which its compiler could not see",
            class.name,
            superclass.name
        );
    }
    cover(class, superclass);
}

/// How far into its allocation an instance starts.
#[inline]
pub(crate) fn prefix(flags: usize) -> usize {
    if flags & flag::PADDED != 0 { 2 * HEADER_SIZE } else { HEADER_SIZE }
}

/// Adds room at the end of an instance, and returns its offset.
pub(super) fn reserve(class: &Class, size: usize, alignment: usize) -> usize {
    let prefix = prefix(class.flags());
    let offset = (prefix + class.size()).next_multiple_of(alignment) - prefix;
    class.size.store((offset + size) as isize, Relaxed);
    class.alignment.fetch_max(alignment, Relaxed);
    offset
}

/// Makes new instances of `class` large enough for the variables of a new superclass.
pub(super) fn cover(class: &Class, superclass: &Class) {
    class.size.fetch_max(superclass.size() as isize, Relaxed);
    class.alignment.fetch_max(superclass.alignment(), Relaxed);
}
