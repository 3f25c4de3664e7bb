//! Pointers to objects, tagged or not.

use std::ffi::c_void;
use std::fmt;
use std::ptr::{self, NonNull};

use crate::blocks::Block;
use crate::class::{Class, create, flag, hidden};
use crate::ffi::{Link, Text};
use crate::gnustep;
use crate::memory::count::RefCount;

/// The low bits that mark a pointer as holding its value, not an address.
pub(crate) const TAG_MASK: usize = 7;

/// Where the count word is, in an instance and in a heap block.
pub(crate) const HEADER: isize = -(size_of::<RefCount>() as isize);
const BLOCK_COUNT: isize = std::mem::offset_of!(Block, count) as isize;

/// The class of each tag.
pub(crate) static TAGGED_CLASSES: [Link<Class>; TAG_MASK + 1] = [const { Link::null() }; TAG_MASK + 1];

/// A live object, class, block or tagged pointer. Holding one does not keep the object alive.
#[repr(transparent)]
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Object(NonNull<c_void>);

// SAFETY: the runtime reaches an object's memory only through atomics.
unsafe impl Send for Object {}

pub(crate) type Id = Option<Object>;

impl Object {
    /// # Safety
    ///
    /// `address` is zero or that of an object, for as long as the result is used as one.
    #[inline]
    pub(crate) unsafe fn at(address: usize) -> Id {
        NonNull::new(ptr::with_exposed_provenance_mut(address)).map(Self)
    }

    #[inline]
    pub(crate) fn address(self) -> usize {
        self.0.as_ptr().expose_provenance()
    }

    /// The address `offset` bytes into the object.
    #[inline]
    pub(crate) fn field<T>(self, offset: isize) -> *mut T {
        self.0.as_ptr().wrapping_byte_offset(offset).cast()
    }

    #[inline]
    pub(crate) fn is_tagged(self) -> bool {
        self.address() & TAG_MASK != 0
    }

    #[inline]
    pub(crate) fn class(self) -> &'static Class {
        self.try_class().unwrap_or_else(|| self.has_no_class())
    }

    #[inline]
    pub(crate) fn try_class(self) -> Option<&'static Class> {
        if self.is_tagged() { TAGGED_CLASSES[self.address() & TAG_MASK].get() } else { self.isa().get() }
    }

    /// The class, if the first word is a linked one. It need not be initialised.
    /// It takes the registry lock.
    pub(crate) fn checked_class(self) -> Option<&'static Class> {
        crate::registry::lock().linked.get(self.isa().address()).copied()
    }

    #[cold]
    fn has_no_class(self) -> ! {
        match self.address() & TAG_MASK {
            0 => fatal!("{:p} is not an object: it has no class", self.0),
            tag => fatal!("{:p} is a tagged pointer, but no class is registered for tag {tag}", self.0),
        }
    }

    #[inline]
    fn isa(&self) -> &Link<Class> {
        debug_assert!(!self.is_tagged());
        // SAFETY: an object starts with its class.
        unsafe { &*self.field(0) }
    }

    /// The flags of the object's class. A tagged pointer counts as immortal.
    #[inline]
    pub(crate) fn flags(self) -> usize {
        if self.is_tagged() {
            return flag::IMMORTAL | flag::TRAITS_KNOWN;
        }
        // SAFETY: the type's invariant. Skipping the null check shortens every retain and release.
        unsafe { self.isa().get().unwrap_unchecked() }.flags()
    }

    /// As `flags`, with those that depend on the class's methods worked out.
    /// The caller must not hold the registry lock.
    #[inline]
    pub(crate) fn traits(self) -> usize {
        let flags = self.flags();
        if flags & flag::TRAITS_KNOWN != 0 { flags } else { self.class().traits() }
    }

    pub(crate) fn set_class(self, class: &'static Class) {
        self.isa().set(Some(class));
    }

    /// # Safety
    ///
    /// The object is an instance that the runtime allocated, or its class has `HAS_COUNT`.
    #[inline]
    pub(crate) unsafe fn count(&self) -> &RefCount {
        let offset = if self.flags() & flag::HEAP_BLOCK != 0 { BLOCK_COUNT } else { HEADER };
        // SAFETY: the caller vouches for the word.
        unsafe { &*self.field(offset) }
    }

    /// The count word, if the object is known to have one.
    /// The caller must not hold the registry lock.
    #[inline]
    pub(crate) fn known_count(&self) -> Option<&RefCount> {
        // A class may turn out to have literals after it was taken for an ordinary one.
        let has_count = self.traits() & (flag::HAS_COUNT | flag::IMMORTAL) == flag::HAS_COUNT;
        // SAFETY: the flags say that there is one.
        has_count.then(|| unsafe { self.count() })
    }

    /// The count word, if it is already known that the runtime may retain and release through it.
    #[inline]
    pub(crate) fn fast_count(&self) -> Option<&RefCount> {
        let flags = self.flags();
        if flags & flag::COUNTED != 0 {
            // SAFETY: a counted instance has a header.
            return Some(unsafe { &*self.field(HEADER) });
        }
        // A branch, so that the atomic operation on an instance need not wait for its class.
        std::hint::cold_path();
        // SAFETY: a heap block has the word.
        (flags & flag::HEAP_BLOCK != 0).then(|| unsafe { &*self.field(BLOCK_COUNT) })
    }

    pub(crate) fn as_class(self) -> Option<&'static Class> {
        // SAFETY: the instances of a metaclass are classes.
        (self.flags() & flag::META != 0).then(|| unsafe { &*self.field(0) })
    }
}

impl From<&'static Class> for Object {
    fn from(class: &'static Class) -> Self {
        Self(NonNull::from(class).cast())
    }
}

impl fmt::Display for Object {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.try_class() {
            Some(class) => write!(out, "<{} {:p}>", class.name, self.0),
            None => write!(out, "<{:p}>", self.0),
        }
    }
}

#[inline]
pub(crate) fn address_of(id: Id) -> usize {
    id.map_or(0, Object::address)
}

#[unsafe(no_mangle)]
extern "C" fn object_getClass(object: Id) -> Option<&'static Class> {
    object?.try_class().map(Class::visible)
}

#[unsafe(no_mangle)]
extern "C" fn object_getClassName(object: Id) -> Text {
    object_getClass(object).map_or(Text::new(c"nil"), |class| class.name)
}

#[unsafe(no_mangle)]
extern "C" fn object_isClass(object: Id) -> bool {
    object.and_then(Object::as_class).is_some()
}

/// Libraries also call this to make an object of bare memory, so the old class is not to be trusted.
///
/// # Safety
///
/// `class` is null, a class, or what GNUstep Base marks a dead object with.
#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn object_setClass(object: Id, class: *const Class) -> *const Class {
    let Some(object) = object.filter(|_| !class.is_null()) else { return ptr::null() };
    if object.is_tagged() {
        return object.try_class().map_or(ptr::null(), ptr::from_ref);
    }
    let hidden = hidden::of(object);
    let old = hidden.map_or(object.isa().address(), |hidden| hidden.visible().address());
    if gnustep::is_burial(class) {
        gnustep::note_burial(object, class);
        return ptr::with_exposed_provenance(old);
    }
    // SAFETY: the other cases are dealt with above.
    let class = unsafe { &*class };
    let is_counted = |class: &'static Class| class.traits() & flag::HAS_COUNT != 0;
    if !class.has(flag::HAS_COUNT) && old != 0 && object.checked_class().is_some_and(is_counted) {
        class.set_flags(flag::HAS_COUNT);
    }
    match hidden {
        Some(_) => _ = create::class_setSuperclass(hidden, Some(class)),
        None => object.set_class(class),
    }
    ptr::with_exposed_provenance(old)
}

#[unsafe(no_mangle)]
extern "C" fn objc_registerSmallObjectClass_np(class: Option<&'static Class>, tag: usize) -> bool {
    let _registry = crate::registry::lock();
    let Some(slot) = TAGGED_CLASSES.get(tag).filter(|slot| tag != 0 && slot.get().is_none()) else {
        return false;
    };
    slot.set(class);
    class.is_some()
}
