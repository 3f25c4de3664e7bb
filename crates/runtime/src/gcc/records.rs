//! The structures that GCC emits. Clang adds fields to the end of some.

use std::ffi::{c_int, c_long};
use std::iter::successors;
use std::ptr;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicI32, AtomicUsize};

use crate::abi::{Imp, ProtocolList};
use crate::class::Class;
use crate::ffi::{Link, Text};
use crate::object::Object;
use crate::selector::{Sel, Selector};

/// # Safety
///
/// A `T` lies `offset` bytes after `start`, in a module.
unsafe fn at<S, T>(start: &S, offset: usize) -> &'static T {
    // SAFETY: the caller vouches for it, and modules are never unloaded.
    unsafe { &*ptr::with_exposed_provenance(ptr::from_ref(start).expose_provenance() + offset) }
}

/// # Safety
///
/// An array of `T` follows `header`, and the caller takes no more than it has.
unsafe fn following<H, T: 'static>(header: &'static H) -> impl Iterator<Item = &'static T> + Clone {
    // SAFETY: the caller's duty is the same.
    (0..).map(move |index| unsafe { at(header, size_of::<H>() + index * size_of::<T>()) })
}

#[repr(C)]
pub(super) struct Module {
    pub(super) version: usize,
    size: usize,
    name: Option<Text>,
    pub(super) symbols: &'static Symbols,
}

/// A pointer to each class follows, then one to each category, then one to the lists of static instances.
#[repr(C)]
pub(super) struct Symbols {
    selector_count: usize,
    /// They end with one that has no name.
    selectors: Link<Selector>,
    class_count: u16,
    category_count: u16,
}

impl Symbols {
    pub(super) fn selectors(&self) -> impl Iterator<Item = Sel> {
        // SAFETY: only the last has no name.
        let next =
            |&selector: &Sel| (selector.key() != 0).then(|| unsafe { at(selector, size_of::<Selector>()) });
        successors(self.selectors.get(), next).filter(|selector| selector.key() != 0)
    }

    pub(super) fn classes(&'static self) -> impl Iterator<Item = &'static ClassRecord> {
        // SAFETY: see the type.
        unsafe { following(self) }.take(self.class_count.into()).copied()
    }

    pub(super) fn categories(&'static self) -> impl Iterator<Item = &'static CategoryRecord> {
        // SAFETY: see the type. Every entry is a pointer, so those that are skipped do no harm.
        unsafe { following(self) }.skip(self.class_count.into()).take(self.category_count.into()).copied()
    }

    pub(super) fn static_instances(&'static self) -> impl Iterator<Item = &'static StaticInstances> {
        let before = usize::from(self.class_count) + usize::from(self.category_count);
        // SAFETY: see the type. The lists end with a null pointer.
        unsafe {
            let lists: &Option<&'static ()> = at(self, size_of::<Self>() + before * size_of::<usize>());
            lists
                .iter()
                .flat_map(|&start| following::<(), Option<&StaticInstances>>(start).map_while(|it| *it))
        }
    }
}

/// Literals of one class. Pointers to them follow, up to a null one.
#[repr(C)]
pub(crate) struct StaticInstances {
    pub(super) class_name: Text,
}

impl StaticInstances {
    pub(super) fn instances(&'static self) -> impl Iterator<Item = Object> {
        // SAFETY: see the type.
        unsafe { following::<_, Option<Object>>(self) }.map_while(|instance| *instance)
    }
}

/// A count, which that many `T` follow.
#[repr(C, align(8))]
pub(super) struct Counted<T> {
    count: c_int,
    items: [T; 0],
}

impl<T: 'static> Counted<T> {
    pub(super) fn items(list: Option<&'static Self>) -> impl Iterator<Item = &'static T> + Clone {
        // SAFETY: see the type.
        list.into_iter().flat_map(|list| unsafe { following(list) }.take(list.count as usize))
    }
}

#[repr(C)]
pub(super) struct MethodRecords {
    next: usize,
    pub(super) list: Counted<MethodRecord>,
}

#[repr(C)]
pub(super) struct MethodRecord {
    pub(super) name: Text,
    pub(super) types: Option<Text>,
    pub(super) imp: Imp,
}

#[repr(C)]
pub(super) struct DescriptionRecord {
    pub(super) name: Text,
    pub(super) types: Option<Text>,
}

#[repr(C)]
pub(super) struct IvarRecord {
    /// A bit-field may have none.
    pub(super) name: Option<Text>,
    pub(super) types: Option<Text>,
    pub(super) offset: AtomicI32,
}

/// The properties follow.
#[repr(C)]
pub(super) struct PropertyRecords {
    count: c_int,
    next: usize,
}

#[repr(C)]
struct PropertyRecord {
    /// A zero byte, the offset of the name, the attributes and the name; or else only the name.
    text: *const u8,
    flags_and_accessors: [usize; 5],
}

impl PropertyRecords {
    /// The name and the attributes of each.
    pub(super) fn items(list: Option<&'static Self>) -> impl Iterator<Item = (Text, &'static [u8])> {
        // SAFETY: see the types.
        list.into_iter().flat_map(|list| unsafe {
            following(list).take(list.count as usize).filter_map(|&PropertyRecord { text, .. }| {
                if *text.as_ref()? != 0 {
                    return Some((Text::from_ptr(text)?, &[][..]));
                }
                // The offset overflows its byte when the attributes are long.
                let attributes = Text::from_ptr(text.add(2))?.bytes();
                Some((Text::from_ptr(text.add(attributes.len() + 3))?, attributes))
            })
        })
    }
}

/// A class or a metaclass.
#[repr(C)]
pub(crate) struct ClassRecord {
    /// Of a class. In a metaclass it means nothing.
    meta: AtomicUsize,
    /// A name, until the class is linked. A message to `super` then reads the class from here.
    superclass: AtomicUsize,
    pub(super) name: Text,
    version: c_long,
    info: usize,
    /// Not positive if the runtime is to place the variables, and then that of the class's own.
    pub(super) size: isize,
    pub(super) ivars: Option<&'static Counted<IvarRecord>>,
    pub(super) methods: Option<&'static MethodRecords>,
    unused: [usize; 3],
    pub(super) protocols: Option<&'static ProtocolList>,
    collector_type: usize,
}

/// What clang puts after a class.
#[repr(C)]
pub(super) struct ClassExtension {
    version: c_long,
    /// For each variable, another copy of its offset.
    offsets: Option<&'static ()>,
    pub(super) properties: Option<&'static PropertyRecords>,
    pub(super) strong: Bitmap,
    pub(super) weak: Bitmap,
}

impl ClassRecord {
    pub(super) fn meta(&self) -> &'static ClassRecord {
        // SAFETY: the compiler points it at the metaclass.
        unsafe { &*ptr::with_exposed_provenance(self.meta.load(Relaxed)) }
    }

    pub(super) fn superclass_name(&self) -> Option<Text> {
        // SAFETY: it is asked for before the class is linked.
        unsafe { Text::from_ptr(ptr::with_exposed_provenance::<u8>(self.superclass.load(Relaxed))) }
    }

    pub(super) fn set_superclass(&self, class: Option<&'static Class>) {
        self.superclass.store(class.map_or(0, Class::address), Relaxed);
    }

    pub(super) fn extension(&'static self) -> Option<&'static ClassExtension> {
        const IS_EXTENDED: usize = 1 << 4;
        // SAFETY: the flag says that it follows.
        (self.info & IS_EXTENDED != 0).then(|| unsafe { at(self, size_of::<Self>()) })
    }

    pub(super) fn offset_copies(&'static self) -> impl Iterator<Item = &'static AtomicI32> {
        let start = self.extension().and_then(|extension| extension.offsets);
        let count = Counted::items(self.ivars).count();
        // SAFETY: there is one for each variable.
        start.into_iter().flat_map(move |start| unsafe { following(start) }.take(count).copied())
    }
}

/// A bit for each variable. They are in the word itself if it is odd, and else in the array that it points
/// to, after the array's length.
#[repr(transparent)]
pub(super) struct Bitmap(usize);

impl Bitmap {
    pub(super) fn has(&self, index: usize) -> bool {
        if self.0 & 1 != 0 || self.0 == 0 {
            return self.0.unbounded_shr(index as u32 + 1) & 1 != 0;
        }
        let words: *const u32 = ptr::with_exposed_provenance(self.0);
        // SAFETY: see the type.
        unsafe { index / 32 < *words as usize && *words.add(1 + index / 32) >> (index % 32) & 1 != 0 }
    }
}

#[repr(C)]
pub(super) struct CategoryRecord {
    pub(super) name: Option<Text>,
    pub(super) class_name: Text,
    pub(super) instance_methods: Option<&'static MethodRecords>,
    pub(super) class_methods: Option<&'static MethodRecords>,
    pub(super) protocols: Option<&'static ProtocolList>,
}

/// Of instances, then of the class.
type Descriptions = [Option<&'static Counted<DescriptionRecord>>; 2];

#[repr(C)]
pub(super) struct ProtocolRecord {
    /// Where the class will be.
    version: usize,
    name: Text,
    pub(super) protocols: Option<&'static ProtocolList>,
    pub(super) required: Descriptions,
}

/// What clang puts after a protocol.
#[repr(C)]
pub(super) struct ProtocolExtension {
    pub(super) optional: Descriptions,
    /// Required, then optional.
    pub(super) properties: [Option<&'static PropertyRecords>; 2],
}

impl ProtocolRecord {
    const GCC: usize = 2;
    const EXTENDED: usize = 3;

    pub(super) fn is_as_compiled(&self) -> bool {
        matches!(self.version, Self::GCC | Self::EXTENDED)
    }

    pub(super) fn extension(&self) -> Option<&'static ProtocolExtension> {
        // SAFETY: the version says that it follows.
        (self.version == Self::EXTENDED).then(|| unsafe { at(self, size_of::<Self>()) })
    }
}
