//! Translating classes, categories and protocols.

use std::ptr;
use std::sync::atomic::Ordering::Relaxed;

use super::records::{
    CategoryRecord, ClassRecord, Counted, DescriptionRecord, IvarRecord, MethodRecords, PropertyRecords,
    ProtocolRecord,
};
use crate::abi::{Category, Description, Ivar, List, Method, MethodList, Ownership, ProtocolList};
use crate::class::traits::MALLOC_ALIGNMENT;
use crate::class::{Class, flag};
use crate::ffi::Text;
use crate::protocol::Protocol;
use crate::registry::{Owner, Registry};
use crate::{encoding, property, selector};

/// Clang lists a module's protocols in a category of this class, which does not exist.
const PROTOCOL_HOLDER: &[u8] = b"__ObjC_Protocol_Holder_Ugly_Hack";

/// The class and its metaclass, as yet with no superclass.
pub(super) fn class(record: &'static ClassRecord, registry: &mut Registry) -> &'static Class {
    let owner = Owner::of(record);
    let is_fixed = record.size > 0;
    // GCC's code takes an object to be as aligned as memory from `malloc`.
    let flags = if is_fixed { flag::FIXED_LAYOUT } else { 0 }
        | if record.superclass_name().is_none() && is_fixed { flag::PADDED } else { 0 };
    let [class, meta] = [(record, flags), (record.meta(), flag::META)].map(|(half, flags)| {
        let class = registry.keep(owner, Class::new(record.name, flags), 0);
        class.methods.set(methods(half.methods, owner, registry));
        class
    });
    let ivars = ivars(record);
    class.describe_instances(meta, record.size, registry.keep_list(owner, ivars));
    class.protocols.set(protocols(record.protocols, registry));
    for (name, attributes) in PropertyRecords::items(record.extension().and_then(|it| it.properties)) {
        property::add(&class.properties, owner, name, attributes, registry);
    }
    class
}

/// Tells the module's code what linking has settled.
pub(crate) fn note_linked(record: &'static ClassRecord, class: &'static Class) {
    record.set_superclass(class.superclass());
    record.meta().set_superclass(class.meta().superclass());
    if !class.has(flag::FIXED_LAYOUT) {
        for (copy, ivar) in record.offset_copies().zip(class.ivars()) {
            copy.store(ivar.offset.load(Relaxed), Relaxed);
        }
    }
}

fn methods(
    records: Option<&'static MethodRecords>,
    owner: Owner,
    registry: &mut Registry,
) -> Option<&'static MethodList> {
    let mut selectors = selector::table();
    let methods = Counted::items(Some(&records?.list))
        .map(|method| Method::new(selectors.intern(method.name, method.types, |text| text), method.imp))
        .collect();
    drop(selectors);
    Some(registry.keep_list(owner, methods))
}

/// This ABI records neither size nor alignment, so they come from the types and the compiler's offsets.
fn ivars(record: &'static ClassRecord) -> Vec<Ivar> {
    let offset = |ivar: &IvarRecord| ivar.offset.load(Relaxed) as isize;
    let all = Counted::items(record.ivars);
    let translate = |(index, ivar): (usize, &'static IvarRecord)| {
        let next = all.clone().skip(index).map(offset).find(|&next| next > offset(ivar));
        let room = (next.unwrap_or(record.size.abs()) - offset(ivar)).max(0) as usize;
        let (size, alignment) = match ivar.types.and_then(|types| encoding::parse(types.bytes()).ok()) {
            // Bit-fields stay side by side.
            Some(parsed) if parsed.code == b'b' => (room, 1),
            Some(parsed) if parsed.size > 0 && !b"{([".contains(&parsed.code) => {
                (parsed.size, parsed.alignment)
            }
            // An encoding omits attributes, vectors and much of C++, and padding may or may not follow.
            parsed => {
                let implied = 1 << (room | MALLOC_ALIGNMENT).trailing_zeros();
                (room, parsed.map_or(1, |parsed| parsed.alignment).max(implied))
            }
        };
        let ownership = match record.extension() {
            Some(extension) if extension.strong.has(index) => Ownership::Strong,
            Some(extension) if extension.weak.has(index) => Ownership::Weak,
            _ => Ownership::Unknown,
        };
        Ivar {
            name: ivar.name.unwrap_or(Text::new(c"")),
            types: ivar.types,
            offset: &ivar.offset,
            size: size as u32,
            flags: ownership as u32 | alignment.ilog2() << Ivar::ALIGNMENT_SHIFT,
        }
    };
    all.clone().enumerate().map(translate).collect()
}

/// `None` if it is no real category.
pub(super) fn category(
    record: &'static CategoryRecord,
    registry: &mut Registry,
) -> Option<&'static Category> {
    let (owner, protocols) = (Owner::of(record), protocols(record.protocols, registry));
    if record.class_name.bytes() == PROTOCOL_HOLDER {
        return None;
    }
    let category = Category {
        name: record.name,
        class_name: Some(record.class_name),
        instance_methods: methods(record.instance_methods, owner, registry),
        class_methods: methods(record.class_methods, owner, registry),
        protocols,
        properties: None,
        class_properties: None,
    };
    Some(registry.keep(owner, category, 0))
}

/// A list has the same form in both ABIs. Clang shares one between the classes of a module, and a list can
/// be in only one chain, so this gives a copy.
fn protocols(list: Option<&'static ProtocolList>, registry: &mut Registry) -> Option<&'static ProtocolList> {
    let list = list?;
    list.items().for_each(|&each| protocol(each, registry));
    Some(registry.keep_list(Owner::of(list), list.items().copied().collect()))
}

/// `short` has the compiler's layout, or has been through here before.
pub(super) fn protocol(short: &'static Protocol, registry: &mut Registry) {
    // SAFETY: the two agree up to the methods, which are read only if the first word is still a version.
    let record: &ProtocolRecord = unsafe { &*ptr::from_ref(short).cast() };
    if !record.is_as_compiled() {
        return;
    }
    let (adopted, required, extension) = (record.protocols, record.required, record.extension());
    let owner = Owner::of(short);
    let whole = short.extend(registry);
    let describe = |method: &DescriptionRecord| Description {
        selector: Some(selector::table().intern(method.name, method.types, |text| text)),
        types: method.types,
    };
    for (is_required, lists) in [(true, required), (false, extension.map_or([None; 2], |it| it.optional))] {
        for (is_instance, list) in [true, false].into_iter().zip(lists).filter(|(_, list)| list.is_some()) {
            let list = registry.keep_list(owner, Counted::items(list).map(describe).collect());
            whole.methods(is_required.into(), is_instance.into()).set(Some(list));
        }
        let properties = extension.and_then(|it| it.properties[usize::from(!is_required)]);
        for (name, attributes) in PropertyRecords::items(properties) {
            property::add(whole.properties(is_required.into(), 1), owner, name, attributes, registry);
        }
    }
    crate::protocol::adopt(short, registry);
    adopted.into_iter().flat_map(List::items).for_each(|&each| protocol(each, registry));
}
