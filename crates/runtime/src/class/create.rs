//! Making, moving and destroying classes at run time.

use std::ptr;

use super::{Class, flag, initialize, layout};
use crate::dispatch::{cache, legacy};
use crate::ffi::{Text, zeroed};
use crate::memory::{associations, weak};
use crate::object::{Object, TAGGED_CLASSES};
use crate::registry::{self, Owner, Registry};

/// Links `class`, which the runtime has made, together with a new metaclass.
pub(crate) fn complete(
    class: &'static Class,
    superclass: Option<&'static Class>,
    extra: usize,
    registry: &mut Registry,
) {
    class.isa.set(Some(registry.keep(Owner::of(class), Class::new(class.name, flag::META), extra)));
    class.link(superclass, registry);
}

#[unsafe(no_mangle)]
extern "C" fn objc_allocateClassPair(
    superclass: Option<&'static Class>,
    name: Option<Text>,
    extra: usize,
) -> Option<&'static Class> {
    let name = name?;
    let mut registry = registry::lock();
    let state = flag::LINKED | flag::META | flag::UNDER_CONSTRUCTION;
    if registry.class_named(name).is_some() || superclass.is_some_and(|it| it.flags() & state != flag::LINKED)
    {
        return None;
    }
    Some(allocate(superclass, name, flag::UNDER_CONSTRUCTION, extra, &mut registry))
}

/// A linked class that has no entry under its name.
pub(super) fn allocate(
    superclass: Option<&'static Class>,
    name: Text,
    flags: usize,
    extra: usize,
    registry: &mut Registry,
) -> &'static Class {
    let name = Text::allocate(name.bytes());
    let memory = zeroed(size_of::<Class>().saturating_add(extra));
    // SAFETY: the memory is new and large enough.
    let class = unsafe {
        memory.cast().write(Class::new(name, flag::DYNAMIC | flags));
        memory.cast::<Class>().as_ref()
    };
    registry.own(Owner::of(class), name.memory());
    registry.own(Owner::of(class), memory);
    complete(class, superclass, extra, registry);
    class
}

#[unsafe(no_mangle)]
extern "C" fn objc_registerClassPair(class: Option<&'static Class>) {
    let mut registry = registry::lock();
    let Some(class) = class.filter(|class| class.has(flag::UNDER_CONSTRUCTION)) else { return };
    class.clear_flags(flag::UNDER_CONSTRUCTION);
    publish(class, &mut registry);
}

/// Enters a class under its name, unless another has it.
pub(crate) fn publish(class: &'static Class, registry: &mut Registry) {
    if *registry.classes.get_or_insert_with(class.name.bytes(), || class) != class {
        warn!("class {} is defined twice; its name refers to the one that was loaded first", class.name);
    }
}

/// # Safety
///
/// The class has no instances, and nothing uses it or its metadata afterwards.
#[unsafe(no_mangle)]
pub(crate) unsafe extern "C-unwind" fn objc_disposeClassPair(class: *const Class) {
    // SAFETY: the caller passes a class or null.
    let Some(class) = (unsafe { class.as_ref() }) else { return };
    let meta = class.meta();
    if !class.has(flag::DYNAMIC) {
        return warn!("cannot dispose of class {}: objc_allocateClassPair did not make it", class.name);
    }
    if let Some(subclass) = class.subclasses(&registry::lock()).find(|&subclass| subclass != meta) {
        return warn!("cannot dispose of class {}: it has a subclass, {}", class.name, subclass.name);
    }
    for object in [class, meta].map(Object::from) {
        associations::remove_all(object);
        weak::clear(object);
    }

    let mut registry = registry::lock();
    if registry.classes.get(class.name.bytes()) == Some(&class) {
        registry.classes.remove(class.name.bytes());
    }
    let aliases: Vec<_> =
        registry.aliases.iter().filter(|(_, it)| **it == class).map(|(name, _)| name).collect();
    for alias in aliases {
        registry.aliases.remove(alias);
    }
    TAGGED_CLASSES.iter().filter(|tag| tag.get() == Some(class)).for_each(|tag| tag.set(None));
    registry.linked.remove(class.address());
    legacy::note_change();
    for half in [meta, class] {
        registry.replaced.retain(|&method| !half.methods.items().any(|own| ptr::eq(own, method)));
        half.reparent(None, &registry);
    }
    for owner in [meta, class].map(Owner::of) {
        // SAFETY: the caller is done with the class, and the registry no longer refers to it.
        unsafe { registry.discard_all(owner) };
    }
}

#[unsafe(no_mangle)]
pub(crate) extern "C-unwind" fn class_setSuperclass(
    class: Option<&'static Class>,
    superclass: Option<&'static Class>,
) -> Option<&'static Class> {
    let (class, superclass) = (class?.non_meta(), superclass?.non_meta());
    // A class that is in use will not come back to have its new ancestors initialised.
    if class.has(flag::INITIALIZED) {
        initialize::ensure(superclass);
    }
    let registry = registry::lock();
    let old = class.superclass();
    if superclass.ancestry().any(|ancestor| ancestor == class) {
        warn!("{} cannot be the superclass of {}: it inherits from it", superclass.name, class.name);
        return old;
    }
    class.place_under(Some(superclass), &registry);
    legacy::note_change();
    for affected in [class, class.meta()].into_iter().flat_map(|half| half.subtree(&registry)) {
        cache::empty(affected, &registry);
        affected.forget_traits(&registry);
        if !affected.has(flag::META) {
            layout::cover(affected, superclass);
        }
    }
    old
}
