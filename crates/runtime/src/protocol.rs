//! Protocols.
//!
//! Each module that mentions a protocol has a copy of it. The first to load is the canonical one, and
//! two protocols are equal if their names are.
//!
//! A protocol of GCC's ABI is *short*: it ends after the first two lists of methods, and the program has
//! its address. Those two words then lead to a whole copy.

use std::ffi::c_uint;

use crate::abi::{Description, DescriptionList, List, PropertyList, ProtocolList};
use crate::class::Class;
use crate::class::builtin::PROTOCOL;
use crate::ffi::{Link, Out, Text, copy_list};
use crate::property::{self, Attribute, Property};
use crate::registry::{self, Owner, Registry};
use crate::selector::{self, Sel};

#[repr(C)]
pub(crate) struct Protocol {
    isa: Link<Class>,
    name: Text,
    protocols: Link<ProtocolList>,
    /// Required, then optional. In each, instance methods, then class methods.
    methods: [[Link<DescriptionList>; 2]; 2],
    /// Of instances, then of the class. In each, required, then optional.
    properties: [[Link<PropertyList>; 2]; 2],
}

/// C's `BOOL`, of which any value but zero is true.
type Bool = u8;

impl Protocol {
    pub(crate) fn canonical(&'static self, registry: &Registry) -> &'static Protocol {
        registry.protocols.get(self.name.bytes()).unwrap_or(&self)
    }

    fn empty(name: Text) -> Self {
        Self {
            isa: Link::new(&PROTOCOL),
            name,
            protocols: Link::null(),
            methods: [const { [const { Link::null() }; 2] }; 2],
            properties: [const { [const { Link::null() }; 2] }; 2],
        }
    }

    /// The mark of a short protocol, which is its own address, and its whole copy.
    fn detour(&self) -> &[Link<Protocol>; 2] {
        // SAFETY: all links are alike.
        unsafe { &*std::ptr::from_ref(&self.methods[0]).cast() }
    }

    fn is_short(&self) -> bool {
        self.detour()[0].address() == std::ptr::from_ref(self).addr()
    }

    fn whole(&self) -> &Self {
        if self.is_short() { self.detour()[1].get().unwrap_or(self) } else { self }
    }

    /// Makes this a short protocol, and returns its whole copy to be filled in.
    pub(crate) fn extend(&'static self, registry: &mut Registry) -> &'static Self {
        let whole = registry.keep(Owner::of(self), Self::empty(self.name), 0);
        self.detour()[0].set(Some(self));
        self.detour()[1].set(Some(whole));
        whole
    }

    fn method_count(&self) -> usize {
        self.whole().methods.iter().flatten().filter_map(Link::get).map(|list| list.shape().0).sum()
    }

    pub(crate) fn methods(&self, required: Bool, instance: Bool) -> &Link<DescriptionList> {
        &self.whole().methods[usize::from(required == 0)][usize::from(instance == 0)]
    }

    fn own_methods(
        &self,
        required: Bool,
        instance: Bool,
    ) -> impl Iterator<Item = &'static Description> + use<> {
        self.methods(required, instance).get().into_iter().flat_map(List::items)
    }

    pub(crate) fn properties(&self, required: Bool, instance: Bool) -> &Link<PropertyList> {
        &self.whole().properties[usize::from(instance == 0)][usize::from(required == 0)]
    }

    /// The first answer that this protocol or one that it adopts gives, depth first.
    fn search<T>(&'static self, ask: impl Fn(&'static Protocol) -> Option<T>) -> Option<T> {
        let mut seen: Vec<&Protocol> = Vec::new();
        let mut pending = vec![self];
        while let Some(protocol) = pending.pop() {
            if seen.iter().any(|&other| std::ptr::eq(other, protocol)) {
                continue;
            }
            if let Some(answer) = ask(protocol) {
                return Some(answer);
            }
            seen.push(protocol);
            let first = pending.len();
            pending.extend(protocol.protocols.items());
            pending[first..].reverse();
        }
        None
    }

    fn conforms_to(&'static self, other: &Protocol) -> bool {
        self.name == other.name
            || self.search(|protocol| (protocol.name == other.name).then_some(())).is_some()
    }

    fn find_method(
        &'static self,
        name: Option<Sel>,
        required: Bool,
        instance: Bool,
    ) -> Option<&'static Description> {
        self.search(|protocol| {
            protocol.own_methods(required, instance).find(|method| method.selector == name)
        })
    }

    /// Whether the protocol may still be changed.
    fn is_draft(&self, registry: &Registry) -> bool {
        registry.draft_protocols.iter().any(|&draft| std::ptr::eq(draft, self))
    }
}

pub(crate) fn adopt(protocol: &'static Protocol, registry: &mut Registry) {
    protocol.isa.set(Some(&PROTOCOL));
    let canonical = registry.protocols.get_or_insert_with(protocol.name.bytes(), || protocol);
    // GCC leaves out optional methods and properties.
    if canonical.is_short() && (!protocol.is_short() || protocol.method_count() > canonical.method_count()) {
        *canonical = protocol;
    }
}

/// A declared method as callers expect it: no types in the selector, and no class names in the types.
fn plain(method: &Description) -> Description {
    Description {
        selector: method.selector.map(|selector| selector.untyped()),
        types: method.selector.and_then(|selector| selector.types).or(method.types),
    }
}

fn copy_canonical(list: Option<&Link<ProtocolList>>, count: Out<'_, c_uint>) -> *mut &'static Protocol {
    let registry = registry::lock();
    copy_list(list.into_iter().flat_map(Link::items).map(|protocol| protocol.canonical(&registry)), count)
}

#[unsafe(no_mangle)]
extern "C" fn objc_getProtocol(name: Option<Text>) -> Option<&'static Protocol> {
    registry::lock().protocols.get(name?.bytes()).copied()
}

#[unsafe(no_mangle)]
extern "C" fn objc_copyProtocolList(count: Out<'_, c_uint>) -> *mut &'static Protocol {
    copy_list(registry::lock().protocols.iter().map(|(_, &protocol)| protocol), count)
}

#[unsafe(no_mangle)]
extern "C" fn protocol_getName(protocol: Option<&Protocol>) -> Option<Text> {
    Some(protocol?.name)
}

#[unsafe(no_mangle)]
extern "C" fn protocol_isEqual(first: Option<&Protocol>, second: Option<&Protocol>) -> bool {
    first.zip(second).is_some_and(|(first, second)| first.name == second.name)
}

#[unsafe(no_mangle)]
extern "C" fn protocol_conformsToProtocol(
    protocol: Option<&'static Protocol>,
    other: Option<&Protocol>,
) -> bool {
    protocol.zip(other).is_some_and(|(protocol, other)| protocol.conforms_to(other))
}

#[unsafe(no_mangle)]
extern "C" fn protocol_copyProtocolList(
    protocol: Option<&Protocol>,
    count: Out<'_, c_uint>,
) -> *mut &'static Protocol {
    copy_canonical(protocol.map(|protocol| &protocol.protocols), count)
}

#[unsafe(no_mangle)]
extern "C" fn protocol_copyMethodDescriptionList(
    protocol: Option<&Protocol>,
    required: Bool,
    instance: Bool,
    count: Out<'_, c_uint>,
) -> *mut Description {
    copy_list(protocol.into_iter().flat_map(|it| it.own_methods(required, instance)).map(plain), count)
}

#[unsafe(no_mangle)]
extern "C" fn protocol_getMethodDescription(
    protocol: Option<&'static Protocol>,
    name: Option<Sel>,
    required: Bool,
    instance: Bool,
) -> Description {
    let method = protocol.and_then(|protocol| protocol.find_method(name, required, instance));
    method.map_or(Description { selector: None, types: None }, plain)
}

#[unsafe(no_mangle)]
extern "C" fn _protocol_getMethodTypeEncoding(
    protocol: Option<&'static Protocol>,
    name: Option<Sel>,
    required: Bool,
    instance: Bool,
) -> Option<Text> {
    protocol?.find_method(name, required, instance)?.types
}

#[unsafe(no_mangle)]
extern "C" fn protocol_getProperty(
    protocol: Option<&'static Protocol>,
    name: Option<Text>,
    required: Bool,
    instance: Bool,
) -> Option<&'static Property> {
    let name = name?;
    protocol?.search(|protocol| property::find(protocol.properties(required, instance), name))
}

#[unsafe(no_mangle)]
extern "C" fn protocol_copyPropertyList2(
    protocol: Option<&Protocol>,
    count: Out<'_, c_uint>,
    required: Bool,
    instance: Bool,
) -> *mut &'static Property {
    copy_list(
        protocol.into_iter().flat_map(|protocol| protocol.properties(required, instance).items()),
        count,
    )
}

#[unsafe(no_mangle)]
extern "C" fn protocol_copyPropertyList(
    protocol: Option<&Protocol>,
    count: Out<'_, c_uint>,
) -> *mut &'static Property {
    protocol_copyPropertyList2(protocol, count, 1, 1)
}

#[unsafe(no_mangle)]
extern "C" fn objc_allocateProtocol(name: Option<Text>) -> Option<&'static Protocol> {
    let name = name?;
    let mut registry = registry::lock();
    if registry.protocols.get(name.bytes()).is_some() {
        return None;
    }
    let protocol = Box::leak(Box::new(Protocol::empty(Text::allocate(name.bytes()))));
    registry.draft_protocols.push(protocol);
    Some(protocol)
}

#[unsafe(no_mangle)]
extern "C" fn objc_registerProtocol(protocol: Option<&'static Protocol>) {
    edit(protocol, |protocol, registry| {
        registry.draft_protocols.retain(|&draft| !std::ptr::eq(draft, protocol));
        adopt(protocol, registry);
    });
}

/// Applies `change` if the protocol is not yet registered.
fn edit(protocol: Option<&'static Protocol>, change: impl FnOnce(&'static Protocol, &mut Registry)) {
    let mut registry = registry::lock();
    if let Some(protocol) = protocol.filter(|protocol| protocol.is_draft(&registry)) {
        change(protocol, &mut registry);
    }
}

#[unsafe(no_mangle)]
extern "C" fn protocol_addMethodDescription(
    protocol: Option<&'static Protocol>,
    name: Option<Sel>,
    types: Option<Text>,
    required: Bool,
    instance: Bool,
) {
    let Some(name) = name else { return };
    edit(protocol, |protocol, registry| {
        let selector = selector::register(name.text(), types);
        let added = Description { selector: Some(selector), types: selector.types };
        let all = protocol.own_methods(required, instance).copied().chain([added]).collect();
        protocol.methods(required, instance).set(Some(registry.keep_list(Owner::of(protocol), all)));
    });
}

#[unsafe(no_mangle)]
extern "C" fn protocol_addProtocol(protocol: Option<&'static Protocol>, adopted: Option<&'static Protocol>) {
    let Some(adopted) = adopted else { return };
    edit(protocol, |protocol, registry| {
        protocol.protocols.prepend(registry.keep_list(Owner::of(protocol), vec![adopted]));
    });
}

/// # Safety
///
/// `attributes` holds `count` attributes.
#[unsafe(no_mangle)]
unsafe extern "C" fn protocol_addProperty(
    protocol: Option<&'static Protocol>,
    name: Option<Text>,
    attributes: *const Attribute,
    count: c_uint,
    required: Bool,
    instance: Bool,
) {
    let Some(name) = name else { return };
    // SAFETY: the caller's duty is the same.
    let attributes = unsafe { property::encode(attributes, count) };
    edit(protocol, |protocol, registry| {
        property::add(
            protocol.properties(required, instance),
            Owner::of(protocol),
            name,
            &attributes,
            registry,
        );
    });
}

#[unsafe(no_mangle)]
extern "C" fn class_conformsToProtocol(class: Option<&'static Class>, protocol: Option<&Protocol>) -> bool {
    class.zip(protocol).is_some_and(|(class, protocol)| {
        class.ancestry().flat_map(|class| class.protocols.items()).any(|it| it.conforms_to(protocol))
    })
}

#[unsafe(no_mangle)]
extern "C" fn class_addProtocol(class: Option<&'static Class>, protocol: Option<&'static Protocol>) -> bool {
    let (Some(class), Some(protocol)) = (class, protocol) else { return false };
    let mut registry = registry::lock();
    let is_new = !class.protocols.items().any(|adopted| adopted.conforms_to(protocol));
    if is_new {
        class.protocols.prepend(registry.keep_list(Owner::of(class), vec![protocol]));
    }
    is_new
}

#[unsafe(no_mangle)]
extern "C" fn class_copyProtocolList(
    class: Option<&Class>,
    count: Out<'_, c_uint>,
) -> *mut &'static Protocol {
    copy_canonical(class.map(|class| &class.protocols), count)
}
