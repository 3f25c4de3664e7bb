//! Reading, writing and adding instance variables by name.

use std::ffi::{c_uint, c_void};
use std::ptr;
use std::sync::atomic::AtomicI32;

use super::{Class, flag, layout};
use crate::abi::{Ivar, IvarList, Ownership};
use crate::ffi::{Out, Text, copy_list, put};
use crate::memory::{arc, weak};
use crate::object::{Id, Object, address_of};
use crate::registry::{self, Owner};

/// The logarithm of the size of a page. Nothing needs to be aligned more strictly.
const MAX_ALIGNMENT_LOG: u8 = 12;

#[unsafe(no_mangle)]
extern "C" fn class_addIvar(
    class: Option<&'static Class>,
    name: Option<Text>,
    size: usize,
    alignment_log: u8,
    types: Option<Text>,
) -> bool {
    let (Some(class), Some(name)) = (class, name) else { return false };
    let mut registry = registry::lock();
    let fits =
        alignment_log <= MAX_ALIGNMENT_LOG && class.size().saturating_add(size) < i32::MAX as usize / 2;
    if !class.has(flag::UNDER_CONSTRUCTION) || !fits || class.ivars().any(|ivar| ivar.name == name) {
        return false;
    }
    let owner = Owner::of(class);
    let offset = layout::reserve(class, size, 1 << alignment_log);
    let ivar = Ivar {
        name: registry.keep_text(owner, name.bytes()),
        types: types.map(|types| registry.keep_text(owner, types.bytes())),
        offset: registry.keep(owner, AtomicI32::new(offset as i32), 0),
        size: size as u32,
        flags: u32::from(alignment_log) << Ivar::ALIGNMENT_SHIFT,
    };
    // The old list stays, since the caller may hold pointers into it.
    let list: &IvarList = registry.keep_list(owner, class.ivars().copied().chain([ivar]).collect());
    class.ivars.set(Some(list));
    class.forget_traits(&registry);
    true
}

#[unsafe(no_mangle)]
extern "C" fn class_copyIvarList(class: Option<&Class>, count: Out<'_, c_uint>) -> *mut &'static Ivar {
    copy_list(class.into_iter().flat_map(Class::ivars), count)
}

#[unsafe(no_mangle)]
extern "C" fn class_getInstanceVariable(
    class: Option<&'static Class>,
    name: Option<Text>,
) -> Option<&'static Ivar> {
    let name = name?;
    class?.ancestry().flat_map(Class::ivars).find(|ivar| ivar.name == name)
}

#[unsafe(no_mangle)]
extern "C" fn class_getClassVariable(
    class: Option<&'static Class>,
    name: Option<Text>,
) -> Option<&'static Ivar> {
    class_getInstanceVariable(class.map(Class::meta), name)
}

#[unsafe(no_mangle)]
extern "C" fn ivar_getName(ivar: Option<&Ivar>) -> Option<Text> {
    Some(ivar?.name)
}

#[unsafe(no_mangle)]
extern "C" fn ivar_getTypeEncoding(ivar: Option<&Ivar>) -> Option<Text> {
    ivar?.types
}

#[unsafe(no_mangle)]
extern "C" fn ivar_getOffset(ivar: Option<&Ivar>) -> isize {
    ivar.map_or(0, Ivar::offset)
}

/// How much of a pointer-sized value an untyped access copies: never more than the variable holds.
fn width(ivar: &Ivar) -> usize {
    size_of::<Id>().min(ivar.size as usize)
}

/// # Safety
///
/// `ivar` belongs to the object's class or a superclass.
#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn object_getIvar(object: Id, ivar: Option<&Ivar>) -> Id {
    let (object, ivar) = (object.filter(|object| !object.is_tagged())?, ivar?);
    let mut value: Id = None;
    // SAFETY: the variable is inside the object, and a weak one is a registered slot.
    unsafe {
        if ivar.ownership() == Ownership::Weak {
            return weak::objc_loadWeak(&*object.field(ivar.offset()));
        }
        ptr::copy_nonoverlapping(object.field::<u8>(ivar.offset()), (&raw mut value).cast(), width(ivar));
    }
    value
}

/// # Safety
///
/// `ivar` belongs to the object's class or a superclass.
unsafe fn store(object: Id, ivar: Option<&Ivar>, value: Id, default: Ownership) {
    let (Some(object), Some(ivar)) = (object.filter(|object| !object.is_tagged()), ivar) else { return };
    let holds_object = ivar.types.is_some_and(|types| types.bytes().starts_with(b"@"));
    let ownership = match ivar.ownership() {
        Ownership::Unknown if holds_object => default,
        declared => declared,
    };
    // SAFETY: the variable is inside the object, and holds what its ownership says.
    unsafe {
        match ownership {
            Ownership::Strong => drop(arc::objc_storeStrong(object.field(ivar.offset()), value)),
            Ownership::Weak => drop(weak::objc_storeWeak(&*object.field(ivar.offset()), value)),
            Ownership::Unknown | Ownership::Unretained => {
                ptr::copy_nonoverlapping(
                    (&raw const value).cast(),
                    object.field::<u8>(ivar.offset()),
                    width(ivar),
                );
            }
        }
    }
}

/// # Safety
///
/// As for `store`.
#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn object_setIvar(object: Id, ivar: Option<&Ivar>, value: Id) {
    // SAFETY: the caller's duty is the same.
    unsafe { store(object, ivar, value, Ownership::Unretained) };
}

/// # Safety
///
/// As for `store`.
#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn object_setIvarWithStrongDefault(object: Id, ivar: Option<&Ivar>, value: Id) {
    // SAFETY: the caller's duty is the same.
    unsafe { store(object, ivar, value, Ownership::Strong) };
}

/// Apple's runtime passes a named variable's value in a pointer, which an aggregate cannot fit in.
/// GNUstep's passes its address. So scalars follow the first, and aggregates the second.
fn is_aggregate(ivar: &Ivar) -> bool {
    ivar.types.is_some_and(|types| matches!(types.bytes(), [b'{' | b'(' | b'[', ..]))
}

/// # Safety
///
/// For an aggregate, `value` points to one of its type.
#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn object_setInstanceVariable(
    object: Id,
    name: Option<Text>,
    value: Id,
) -> Option<&'static Ivar> {
    let object = object.filter(|object| !object.is_tagged())?;
    let ivar = class_getInstanceVariable(object.try_class(), name)?;
    // SAFETY: the variable is from the object's class, and the caller vouches for the value.
    unsafe {
        if is_aggregate(ivar) {
            ptr::copy(value?.field::<u8>(0), object.field(ivar.offset()), ivar.size as usize);
        } else {
            object_setIvar(Some(object), Some(ivar), value);
        }
    }
    Some(ivar)
}

#[unsafe(no_mangle)]
extern "C-unwind" fn object_getInstanceVariable(
    object: Id,
    name: Option<Text>,
    value: Out<'_, usize>,
) -> Option<&'static Ivar> {
    let object = object.filter(|object| !object.is_tagged());
    let ivar = class_getInstanceVariable(object.and_then(Object::try_class), name);
    let found = match object.zip(ivar.filter(|ivar| is_aggregate(ivar))) {
        Some((object, ivar)) => object.field::<u8>(ivar.offset()).addr(),
        // SAFETY: the variable is from the object's class.
        None => address_of(unsafe { object_getIvar(object, ivar) }),
    };
    put(value, found);
    ivar
}

#[unsafe(no_mangle)]
extern "C" fn object_getIndexedIvars(object: Id) -> *mut c_void {
    object.filter(|object| !object.is_tagged()).map_or(ptr::null_mut(), |object| {
        object.field(object.class().size().next_multiple_of(size_of::<usize>()) as isize)
    })
}
