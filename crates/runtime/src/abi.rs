//! The structures that the compiler emits for `-fobjc-runtime=gnustep-2.0`.
//!
//! Those with behaviour of their own are in `class`, `selector`, `protocol` and `property`.

use std::ffi::{c_int, c_void};
use std::iter::successors;
use std::ptr::{self, NonNull};
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed};
use std::sync::atomic::{AtomicI32, AtomicPtr};

use crate::ffi::{Link, Text};
use crate::object::Object;
use crate::property::Property;
use crate::protocol::Protocol;
use crate::selector::Sel;

/// The function that implements a method.
#[repr(transparent)]
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Imp(pub(crate) NonNull<c_void>);

// SAFETY: it points to code.
unsafe impl Sync for Imp {}

impl Imp {
    pub(crate) const fn new(function: *const ()) -> Self {
        Self(NonNull::new(function.cast_mut().cast()).unwrap())
    }

    /// # Safety
    ///
    /// The method takes no arguments and returns `R`.
    #[inline]
    pub(crate) unsafe fn call<R>(self, receiver: Object, selector: Sel) -> R {
        // SAFETY: the caller vouches for the signature.
        let function: extern "C-unwind" fn(Object, Sel) -> R = unsafe { std::mem::transmute(self) };
        function(receiver, selector)
    }

    /// # Safety
    ///
    /// The method takes one `A` and returns `R`.
    #[inline]
    pub(crate) unsafe fn call_with<A, R>(self, receiver: Object, selector: Sel, argument: A) -> R {
        // SAFETY: the caller vouches for the signature.
        let function: extern "C-unwind" fn(Object, Sel, A) -> R = unsafe { std::mem::transmute(self) };
        function(receiver, selector, argument)
    }
}

#[repr(C)]
pub(crate) struct Method {
    imp: AtomicPtr<c_void>,
    pub(crate) selector: Sel,
    /// With the names of classes and the signatures of blocks, which the selector's types lack.
    extended_types: Option<Text>,
}

impl Method {
    pub(crate) fn new(selector: Sel, imp: Imp) -> Self {
        Self { imp: AtomicPtr::new(imp.0.as_ptr()), selector, extended_types: selector.types }
    }

    pub(crate) fn imp(&self) -> Option<Imp> {
        NonNull::new(self.imp.load(Acquire)).map(Imp)
    }

    pub(crate) fn replace_imp(&self, imp: Imp) -> Option<Imp> {
        NonNull::new(self.imp.swap(imp.0.as_ptr(), AcqRel)).map(Imp)
    }

    pub(crate) fn types(&self) -> Option<Text> {
        self.selector.types.or(self.extended_types)
    }
}

#[repr(C)]
#[derive(Clone, Copy)]
pub(crate) struct Ivar {
    pub(crate) name: Text,
    pub(crate) types: Option<Text>,
    /// The variable from which compiled code reads the offset.
    pub(crate) offset: &'static AtomicI32,
    pub(crate) size: u32,
    /// Bits 0 and 1 hold the ownership, and bits 3 to 8 the logarithm of the alignment.
    pub(crate) flags: u32,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Ownership {
    /// Not an object, or declared without ARC.
    Unknown,
    Strong,
    Weak,
    Unretained,
}

impl Ivar {
    pub(crate) const ALIGNMENT_SHIFT: u32 = 3;

    pub(crate) fn ownership(&self) -> Ownership {
        [Ownership::Unknown, Ownership::Strong, Ownership::Weak, Ownership::Unretained]
            [self.flags as usize & 3]
    }

    pub(crate) fn alignment(&self) -> usize {
        1 << ((self.flags >> Self::ALIGNMENT_SHIFT) & 63)
    }

    pub(crate) fn offset(&self) -> isize {
        self.offset.load(Relaxed) as isize
    }

    /// The offset of each pointer-sized part, of which an array has several.
    pub(crate) fn words(&self) -> impl Iterator<Item = isize> + use<> {
        let (start, word) = (self.offset(), size_of::<usize>() as isize);
        (0..self.size as isize / word).map(move |index| start + index * word)
    }
}

/// A method that a protocol declares.
#[repr(C)]
#[derive(Clone, Copy)]
pub(crate) struct Description {
    pub(crate) selector: Option<Sel>,
    pub(crate) types: Option<Text>,
}

/// The header of an array whose items follow it in memory.
///
/// # Safety
///
/// `shape` describes what follows each value of the type.
pub(crate) unsafe trait List: Sized + 'static {
    type Item: 'static;

    /// The number of items, and the distance between them, which a later compiler may widen.
    fn shape(&self) -> (usize, usize);

    /// The header for `count` items and no next list.
    fn header(count: usize) -> Self;

    fn items(&'static self) -> impl DoubleEndedIterator<Item = &'static Self::Item> + Clone {
        let (count, stride) = self.shape();
        let first = ptr::from_ref(self).expose_provenance() + size_of::<Self>();
        // SAFETY: the trait's contract.
        (0..count).map(move |index| unsafe { &*ptr::with_exposed_provenance(first + index * stride) })
    }
}

/// A list in a chain, which grows at the front so that readers need no lock.
pub(crate) trait Chained: List {
    fn next(&self) -> &Link<Self>;
}

impl<L: Chained> Link<L> {
    pub(crate) fn items(&self) -> impl Iterator<Item = &'static L::Item> + use<L> {
        successors(self.get(), |list| list.next().get()).flat_map(L::items)
    }

    /// Puts a single list first. The caller holds the registry lock.
    pub(crate) fn prepend(&self, list: &'static L) {
        list.next().set(self.get());
        self.set(Some(list));
    }
}

macro_rules! lists {
    ($($list:ident<$item:ty> { $($field:ident: $type:ty),* } $(chained by $next:ident)?;)*) => {$(
        #[repr(C)]
        pub(crate) struct $list { $($field: $type),* }

        // SAFETY: the compiler and `Registry::keep_list` both put the items straight after the header.
        unsafe impl List for $list {
            type Item = $item;

            fn shape(&self) -> (usize, usize) {
                (self.count as usize, self.stride as usize)
            }

            fn header(count: usize) -> Self {
                Self { count: count as _, stride: size_of::<$item>() as _, $($next: Link::null())? }
            }
        }

        $(impl Chained for $list {
            fn next(&self) -> &Link<Self> {
                &self.$next
            }
        })?
    )*};
}

lists! {
    MethodList<Method> { next: Link<MethodList>, count: c_int, stride: usize } chained by next;
    PropertyList<Property> { count: c_int, stride: c_int, next: Link<PropertyList> } chained by next;
    IvarList<Ivar> { count: c_int, stride: usize };
    DescriptionList<Description> { count: c_int, stride: c_int };
}

#[repr(C)]
pub(crate) struct ProtocolList {
    next: Link<ProtocolList>,
    count: usize,
}

// SAFETY: as for the lists above.
unsafe impl List for ProtocolList {
    type Item = &'static Protocol;

    fn shape(&self) -> (usize, usize) {
        (self.count, size_of::<Self::Item>())
    }

    fn header(count: usize) -> Self {
        Self { next: Link::null(), count }
    }
}

impl Chained for ProtocolList {
    fn next(&self) -> &Link<Self> {
        &self.next
    }
}

#[repr(C)]
pub(crate) struct Category {
    pub(crate) name: Option<Text>,
    pub(crate) class_name: Option<Text>,
    pub(crate) instance_methods: Option<&'static MethodList>,
    pub(crate) class_methods: Option<&'static MethodList>,
    pub(crate) protocols: Option<&'static ProtocolList>,
    pub(crate) properties: Option<&'static PropertyList>,
    pub(crate) class_properties: Option<&'static PropertyList>,
}
