//! Classes and the hierarchy.

pub(crate) mod builtin;
pub(crate) mod create;
pub(crate) mod hidden;
pub(crate) mod initialize;
mod ivars;
pub(crate) mod layout;
pub(crate) mod methods;
pub(crate) mod query;
pub(crate) mod traits;

use std::iter::successors;
use std::ptr;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed};
use std::sync::atomic::{AtomicIsize, AtomicUsize};

use crate::abi::{Ivar, IvarList, List, Method, MethodList, PropertyList, ProtocolList};
use crate::dispatch::cache::Cache;
use crate::ffi::{Link, Text};
use crate::registry::Registry;
use crate::selector::{Selector, known};

/// The bits of a class's `info`.
pub(crate) mod flag {
    /// Set by the compiler.
    pub(crate) const META: usize = 1 << 0;
    /// Set by our compiler: `superclass` holds a name, since the class may be one of GCC's.
    pub(crate) const NAMES_SUPERCLASS: usize = 1 << 7;
    /// `+initialize` has returned, here and in every superclass. Direct methods test this bit.
    pub(crate) const READY: usize = 1 << 8;
    /// The class is laid out and in the hierarchy.
    pub(crate) const LINKED: usize = 1 << 9;
    /// Made by `objc_allocateClassPair`.
    pub(crate) const DYNAMIC: usize = 1 << 10;
    /// Made by `objc_allocateClassPair` and not yet registered.
    pub(crate) const UNDER_CONSTRUCTION: usize = 1 << 11;
    /// This class's own `+initialize` has returned.
    pub(crate) const INITIALIZED: usize = 1 << 12;
    /// Instances are not counted: they are classes, protocols, literals, or stack or global blocks.
    pub(crate) const IMMORTAL: usize = 1 << 13;
    /// Instances have a count word: they are heap blocks, or the runtime allocated them.
    pub(crate) const HAS_COUNT: usize = 1 << 14;
    pub(crate) const HEAP_BLOCK: usize = 1 << 15;
    pub(crate) const ZOMBIE: usize = 1 << 16;

    // The traits follow from the class's methods. See `traits`.
    pub(crate) const TRAITS_KNOWN: usize = 1 << 17;
    /// The runtime retains and releases instances itself, through their header.
    pub(crate) const COUNTED: usize = 1 << 18;
    /// The runtime autoreleases instances itself.
    pub(crate) const POOLED: usize = 1 << 19;
    /// `+alloc` and `+allocWithZone:` only call `class_createInstance`.
    pub(crate) const TRIVIAL_ALLOC: usize = 1 << 20;
    /// `-init` only returns `self`.
    pub(crate) const TRIVIAL_INIT: usize = 1 << 21;
    /// An instance is just zeroed memory from `malloc`.
    pub(crate) const PLAIN_CREATE: usize = 1 << 22;
    /// An instance has no `.cxx_destruct`, and no debugging aid watches it.
    pub(crate) const PLAIN_FREE: usize = 1 << 23;
    pub(crate) const TRAITS: usize =
        TRAITS_KNOWN | COUNTED | POOLED | TRIVIAL_ALLOC | TRIVIAL_INIT | PLAIN_CREATE | PLAIN_FREE;

    /// The compiler has settled the offsets and the size, as GCC does.
    pub(crate) const FIXED_LAYOUT: usize = 1 << 24;
    /// A spare word precedes the header, so that instances are as aligned as memory from `malloc`.
    pub(crate) const PADDED: usize = 1 << 25;
    /// It descends from a root class of an adapted GNUstep Base, so every instance has a header.
    pub(crate) const GNUSTEP: usize = 1 << 26;
    /// Made for the methods of one object.
    pub(crate) const HIDDEN: usize = 1 << 27;
}

/// The compiler fills in the fields that describe the source, and leaves the rest zero for us.
#[repr(C)]
pub(crate) struct Class {
    isa: Link<Class>,
    superclass: Link<Class>,
    pub(crate) name: Text,
    version: AtomicIsize,
    info: AtomicUsize,
    /// Not positive until the class is laid out.
    size: AtomicIsize,
    ivars: Link<IvarList>,
    pub(crate) methods: Link<MethodList>,
    pub(crate) cache: Link<Cache>,
    first_subclass: Link<Class>,
    /// This class's own method, not an inherited one.
    pub(crate) cxx_construct: Link<Method>,
    /// This class's own method, not an inherited one.
    pub(crate) cxx_destruct: Link<Method>,
    next_sibling: Link<Class>,
    pub(crate) protocols: Link<ProtocolList>,
    /// In a metaclass, the class that it describes.
    instance: Link<Class>,
    /// The strictest alignment of any instance variable, inherited ones included.
    alignment: AtomicUsize,
    pub(crate) properties: Link<PropertyList>,
}

impl PartialEq for Class {
    fn eq(&self, other: &Self) -> bool {
        ptr::eq(self, other)
    }
}

impl Class {
    pub(crate) const fn new(name: Text, flags: usize) -> Self {
        Self {
            isa: Link::null(),
            superclass: Link::null(),
            name,
            version: AtomicIsize::new(0),
            info: AtomicUsize::new(flags),
            size: AtomicIsize::new(0),
            ivars: Link::null(),
            methods: Link::null(),
            cache: Link::null(),
            first_subclass: Link::null(),
            cxx_construct: Link::null(),
            cxx_destruct: Link::null(),
            next_sibling: Link::null(),
            protocols: Link::null(),
            instance: Link::null(),
            alignment: AtomicUsize::new(0),
            properties: Link::null(),
        }
    }

    /// Completes a class that was translated from another ABI.
    pub(crate) fn describe_instances(&self, meta: &'static Class, size: isize, ivars: &'static IvarList) {
        self.isa.set(Some(meta));
        self.size.store(size, Relaxed);
        self.ivars.set(Some(ivars));
    }

    /// Takes the name out of a class that has `NAMES_SUPERCLASS`.
    pub(crate) fn take_superclass_name(&self) -> Option<Text> {
        // SAFETY: the flag says that it is a string.
        let name = unsafe { Text::from_ptr(ptr::with_exposed_provenance::<u8>(self.superclass.address())) };
        self.superclass.set(None);
        self.clear_flags(flag::NAMES_SUPERCLASS);
        name
    }

    pub(crate) fn address(&self) -> usize {
        ptr::from_ref(self).addr()
    }

    #[inline]
    pub(crate) fn flags(&self) -> usize {
        self.info.load(Acquire)
    }

    #[inline]
    pub(crate) fn has(&self, flag: usize) -> bool {
        self.flags() & flag != 0
    }

    pub(crate) fn set_flags(&self, flags: usize) {
        self.info.fetch_or(flags, AcqRel);
    }

    fn clear_flags(&self, flags: usize) {
        self.info.fetch_and(!flags, AcqRel);
    }

    #[inline]
    pub(crate) fn superclass(&self) -> Option<&'static Class> {
        self.superclass.get()
    }

    /// This class and its superclasses, nearest first.
    #[inline]
    pub(crate) fn ancestry(&'static self) -> impl Iterator<Item = &'static Class> {
        successors(Some(self), |class| class.superclass())
    }

    /// This class, or the one that it stands in for if it is hidden.
    #[inline]
    pub(crate) fn visible(&'static self) -> &'static Class {
        if self.has(flag::HIDDEN) { self.superclass().unwrap_or(self) } else { self }
    }

    /// The metaclass, or `self` if it is one.
    #[inline]
    pub(crate) fn meta(&'static self) -> &'static Class {
        if self.has(flag::META) { self } else { self.isa.get().unwrap_or(self) }
    }

    /// The class that a metaclass describes, or `self` if it is no metaclass.
    pub(crate) fn non_meta(&'static self) -> &'static Class {
        self.instance.get().unwrap_or(self)
    }

    #[inline]
    pub(crate) fn size(&self) -> usize {
        self.size.load(Relaxed).max(0) as usize
    }

    pub(crate) fn alignment(&self) -> usize {
        self.alignment.load(Relaxed)
    }

    /// The instance variables that this class declares.
    pub(crate) fn ivars(&self) -> impl Iterator<Item = &'static Ivar> + use<> {
        self.ivars.get().into_iter().flat_map(List::items)
    }

    /// The method that this class or one of its categories defines.
    pub(crate) fn own_method(&self, selector: &Selector) -> Option<&'static Method> {
        self.methods.items().find(|method| method.selector == selector)
    }

    /// The method that instances run, and the class that defines it.
    pub(crate) fn find_method(
        &'static self,
        selector: &Selector,
    ) -> Option<(&'static Class, &'static Method)> {
        self.ancestry().find_map(|class| Some((class, class.own_method(selector)?)))
    }

    /// How a method of this class is written, as in `-[Name selector]`.
    pub(crate) fn describe(&self, selector: &Selector) -> String {
        format!("{}[{} {selector}]", if self.has(flag::META) { '+' } else { '-' }, self.name)
    }

    fn subclasses(&self, _: &Registry) -> impl Iterator<Item = &'static Class> + use<> {
        successors(self.first_subclass.get(), |class| class.next_sibling.get())
    }

    /// This class and all that inherit from it. For a root class, that includes the metaclasses.
    pub(crate) fn subtree(&'static self, registry: &Registry) -> Vec<&'static Class> {
        let mut found = vec![self];
        let mut visited = 0;
        while let Some(class) = found.get(visited) {
            found.extend(class.subclasses(registry));
            visited += 1;
        }
        found
    }

    /// Moves this one class, without its metaclass, under another.
    fn reparent(&'static self, superclass: Option<&'static Class>, registry: &Registry) {
        if let Some(old) = self.superclass().filter(|_| self.has(flag::LINKED)) {
            let before = old.subclasses(registry).find(|class| class.next_sibling.get() == Some(self));
            before.map_or(&old.first_subclass, |class| &class.next_sibling).set(self.next_sibling.get());
        }
        self.superclass.set(superclass);
        self.next_sibling.set(superclass.and_then(|superclass| superclass.first_subclass.get()));
        if let Some(superclass) = superclass {
            superclass.first_subclass.set(Some(self));
        }
    }

    /// Puts a class and its metaclass under a linked class, or makes it a root.
    fn place_under(&'static self, superclass: Option<&'static Class>, registry: &Registry) {
        let meta = self.meta();
        self.reparent(superclass, registry);
        meta.reparent(Some(superclass.map_or(self, Class::meta)), registry);
        let root = self.ancestry().last().map(Class::meta);
        for class in meta.subtree(registry) {
            class.isa.set(root);
        }
    }

    /// Lays out a class under one that is linked, and puts it in the hierarchy.
    pub(crate) fn link(&'static self, superclass: Option<&'static Class>, registry: &mut Registry) {
        let meta = self.meta();
        self.superclass.set(superclass);
        let inherited = superclass.map_or(0, Class::flags) & (flag::PADDED | flag::GNUSTEP);
        self.set_flags(inherited | if inherited & flag::GNUSTEP != 0 { flag::HAS_COUNT } else { 0 });
        meta.instance.set(Some(self));
        meta.size.store(size_of::<Class>() as isize, Relaxed);
        layout::lay_out(self);
        self.note_cxx_methods();
        self.place_under(superclass, registry);
        meta.set_flags(flag::LINKED | flag::IMMORTAL);
        self.set_flags(flag::LINKED);
        registry.linked.add(self.address(), self);
    }

    /// The caller holds the registry lock.
    fn note_cxx_methods(&self) {
        self.cxx_construct.set(self.own_method(&known::CXX_CONSTRUCT));
        self.cxx_destruct.set(self.own_method(&known::CXX_DESTRUCT));
    }
}
