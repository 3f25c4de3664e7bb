//! The metadata of declared properties. Their accessors are in `accessors`.

use std::ffi::c_uint;
use std::ptr;
use std::sync::atomic::AtomicPtr;
use std::sync::atomic::Ordering::{Acquire, Release};

use crate::abi::PropertyList;
use crate::class::Class;
use crate::ffi::{Link, Out, Text, copy_list, put, zeroed};
use crate::registry::{self, Owner, Registry};

#[repr(C)]
pub(crate) struct Property {
    name: Text,
    /// Such as `T@"NSString",C,N,V_name`. A name longer than one letter is in quotes.
    attributes: AtomicPtr<u8>,
    /// The compiler's summary of the attributes, which the runtime does not need.
    type_getter_setter: [usize; 3],
}

#[repr(C)]
#[derive(Clone, Copy)]
pub(crate) struct Attribute {
    name: Option<Text>,
    value: Option<Text>,
}

impl Property {
    fn attributes(&self) -> Text {
        // SAFETY: the field holds a C string.
        unsafe { Text::from_ptr(self.attributes.load(Acquire)) }.unwrap_or(Text::new(c""))
    }

    pub(crate) fn attribute(&self, name: &[u8]) -> Option<&'static [u8]> {
        parse(self.attributes().bytes()).find(|&(found, _)| found == name).map(|(_, value)| value)
    }
}

/// The name and value of each attribute.
fn parse(text: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> {
    // The encoding of a vector or a C++ template has commas of its own.
    let mut depth = 0_usize;
    let is_separator = move |&byte: &u8| {
        match byte {
            b'{' | b'(' | b'[' => depth += 1,
            b'}' | b')' | b']' => depth = depth.saturating_sub(1),
            _ => {}
        }
        byte == b',' && depth == 0
    };
    text.split(is_separator).filter(|item| !item.is_empty()).map(|item| {
        let quoted = item.strip_prefix(b"\"").and_then(|rest| {
            let end = rest.iter().position(|&byte| byte == b'"')?;
            Some((&rest[..end], &rest[end + 1..]))
        });
        quoted.unwrap_or_else(|| item.split_at(1))
    })
}

/// Joins attributes into a string, in which the type comes first and the variable last.
///
/// # Safety
///
/// `attributes` is null or holds `count` attributes.
pub(crate) unsafe fn encode(attributes: *const Attribute, count: c_uint) -> Vec<u8> {
    if attributes.is_null() {
        return Vec::new();
    }
    // SAFETY: the caller vouches for the array.
    let attributes = unsafe { std::slice::from_raw_parts(attributes, count as usize) };
    let mut items: Vec<Vec<u8>> = attributes
        .iter()
        .filter_map(|attribute| {
            let name = attribute.name?.bytes();
            let quote: &[u8] = if name.len() == 1 { b"" } else { b"\"" };
            Some([quote, name, quote, attribute.value.map_or(b"", Text::bytes)].concat())
        })
        .collect();
    items.sort_by_key(|item| (!item.starts_with(b"T"), item.starts_with(b"V")));
    items.join(&b',')
}

pub(crate) fn find(list: &Link<PropertyList>, name: Text) -> Option<&'static Property> {
    list.items().find(|property| property.name == name)
}

pub(crate) fn add(
    list: &Link<PropertyList>,
    owner: Owner,
    name: Text,
    attributes: &[u8],
    registry: &mut Registry,
) {
    let property = Property {
        name: registry.keep_text(owner, name.bytes()),
        attributes: AtomicPtr::new(registry.keep_text(owner, attributes).memory().as_ptr()),
        type_getter_setter: [0; 3],
    };
    list.prepend(registry.keep_list(owner, vec![property]));
}

#[unsafe(no_mangle)]
extern "C" fn class_getProperty(
    class: Option<&'static Class>,
    name: Option<Text>,
) -> Option<&'static Property> {
    let name = name?;
    class?.ancestry().find_map(|class| find(&class.properties, name))
}

#[unsafe(no_mangle)]
extern "C" fn class_copyPropertyList(
    class: Option<&Class>,
    count: Out<'_, c_uint>,
) -> *mut &'static Property {
    copy_list(class.into_iter().flat_map(|class| class.properties.items()), count)
}

/// # Safety
///
/// `attributes` holds `count` attributes.
#[unsafe(no_mangle)]
unsafe extern "C" fn class_addProperty(
    class: Option<&'static Class>,
    name: Option<Text>,
    attributes: *const Attribute,
    count: c_uint,
) -> bool {
    let (Some(class), Some(name)) = (class, name) else { return false };
    let mut registry = registry::lock();
    let is_new = find(&class.properties, name).is_none();
    if is_new {
        // SAFETY: the caller's duty is the same.
        add(&class.properties, Owner::of(class), name, &unsafe { encode(attributes, count) }, &mut registry);
    }
    is_new
}

/// # Safety
///
/// `attributes` holds `count` attributes.
#[unsafe(no_mangle)]
unsafe extern "C" fn class_replaceProperty(
    class: Option<&'static Class>,
    name: Option<Text>,
    attributes: *const Attribute,
    count: c_uint,
) {
    let (Some(class), Some(name)) = (class, name) else { return };
    // SAFETY: the caller's duty is the same.
    let attributes = unsafe { encode(attributes, count) };
    let (owner, mut registry) = (Owner::of(class), registry::lock());
    match find(&class.properties, name) {
        Some(old) => old.attributes.store(registry.keep_text(owner, &attributes).memory().as_ptr(), Release),
        None => add(&class.properties, owner, name, &attributes, &mut registry),
    }
}

#[unsafe(no_mangle)]
extern "C" fn property_getName(property: Option<&Property>) -> Option<Text> {
    Some(property?.name)
}

#[unsafe(no_mangle)]
extern "C" fn property_getAttributes(property: Option<&Property>) -> Option<Text> {
    property.map(Property::attributes)
}

#[unsafe(no_mangle)]
extern "C" fn property_copyAttributeValue(property: Option<&Property>, name: Option<Text>) -> Option<Text> {
    property?.attribute(name?.bytes()).map(Text::allocate)
}

/// The strings follow the array in the same allocation, so one `free` disposes of all.
#[unsafe(no_mangle)]
extern "C" fn property_copyAttributeList(
    property: Option<&Property>,
    count: Out<'_, c_uint>,
) -> *mut Attribute {
    let text = property.map_or(&[][..], |property| property.attributes().bytes());
    let pairs: Vec<_> = parse(text).collect();
    put(count, pairs.len() as c_uint);
    if pairs.is_empty() {
        return ptr::null_mut();
    }
    let array_size = (pairs.len() + 1) * size_of::<Attribute>();
    let memory = zeroed(array_size + text.len() + 2 * pairs.len()).as_ptr();
    let mut used = array_size;
    // SAFETY: the names and values are parts of `text`, and each has a zero byte reserved after it.
    unsafe {
        let mut append = |bytes: &[u8]| {
            let start = memory.add(used);
            ptr::copy_nonoverlapping(bytes.as_ptr(), start, bytes.len());
            used += bytes.len() + 1;
            Text::from_ptr(start)
        };
        for (index, (name, value)) in pairs.into_iter().enumerate() {
            memory
                .cast::<Attribute>()
                .add(index)
                .write(Attribute { name: append(name), value: append(value) });
        }
    }
    memory.cast()
}
