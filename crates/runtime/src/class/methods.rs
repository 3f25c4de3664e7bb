//! Reading and changing the methods of a class.

use std::ffi::c_uint;
use std::ptr;

use super::{Class, traits};
use crate::abi::{Imp, List, Method, MethodList};
use crate::dispatch::{cache, legacy, resolve};
use crate::ffi::{Out, Text, copy_list};
use crate::registry::{self, Owner, Registry};
use crate::selector::{self, Sel};

/// Gives `class` methods that hide any it has with the same names.
pub(crate) fn attach(class: &'static Class, list: &'static MethodList, registry: &Registry) {
    class.methods.prepend(list);
    class.note_cxx_methods();
    let affected = class.subtree(registry);
    for method in list.items() {
        announce(method.selector, &affected, registry);
    }
}

pub(crate) fn add(class: &'static Class, name: Sel, imp: Imp, types: Option<Text>, registry: &mut Registry) {
    let method = Method::new(selector::register(name.text(), types.or(name.types)), imp);
    attach(class, registry.keep_list(Owner::of(class), vec![method]), registry);
}

/// Brings up to date what `classes` remember about the method for `selector`.
fn announce(selector: Sel, classes: &[&'static Class], registry: &Registry) {
    legacy::note_change();
    let changes_traits = traits::depend_on(selector);
    for class in classes {
        cache::refresh(class, selector, registry);
        if changes_traits {
            class.forget_traits(registry);
        }
    }
}

fn replace(method: &'static Method, imp: Imp, registry: &mut Registry) -> Option<Imp> {
    let old = method.replace_imp(imp);
    if traits::depend_on(method.selector) && !registry.replaced.iter().any(|&other| ptr::eq(other, method)) {
        registry.replaced.push(method);
    }
    // A method does not know its class.
    let all: Vec<_> = registry.linked.iter().flat_map(|(_, &class)| [class, class.meta()]).collect();
    announce(method.selector, &all, registry);
    old
}

#[unsafe(no_mangle)]
pub(crate) extern "C" fn class_addMethod(
    class: Option<&'static Class>,
    name: Option<Sel>,
    imp: Option<Imp>,
    types: Option<Text>,
) -> bool {
    let (Some(class), Some(name), Some(imp)) = (class, name, imp) else { return false };
    let mut registry = registry::lock();
    let is_new = class.own_method(name).is_none();
    if is_new {
        add(class, name, imp, types, &mut registry);
    }
    is_new
}

#[unsafe(no_mangle)]
pub(crate) extern "C" fn class_replaceMethod(
    class: Option<&'static Class>,
    name: Option<Sel>,
    imp: Option<Imp>,
    types: Option<Text>,
) -> Option<Imp> {
    let (class, name, imp) = (class?, name?, imp?);
    let mut registry = registry::lock();
    if let Some(method) = class.own_method(name) {
        return replace(method, imp, &mut registry);
    }
    add(class, name, imp, types, &mut registry);
    None
}

#[unsafe(no_mangle)]
extern "C" fn method_setImplementation(method: Option<&'static Method>, imp: Option<Imp>) -> Option<Imp> {
    replace(method?, imp?, &mut registry::lock())
}

#[unsafe(no_mangle)]
extern "C" fn method_exchangeImplementations(
    first: Option<&'static Method>,
    second: Option<&'static Method>,
) {
    let (Some(first), Some(second)) = (first, second) else { return };
    let mut registry = registry::lock();
    if let (Some(first_imp), Some(second_imp)) = (first.imp(), second.imp()) {
        replace(first, second_imp, &mut registry);
        replace(second, first_imp, &mut registry);
    }
}

#[unsafe(no_mangle)]
extern "C-unwind" fn class_getInstanceMethod(
    class: Option<&'static Class>,
    name: Option<Sel>,
) -> Option<&'static Method> {
    let (class, name) = (class?, name?);
    let find = || class.find_method(name).map(|(_, method)| method);
    find().or_else(|| resolve::ask(class, name).then(find)?)
}

#[unsafe(no_mangle)]
extern "C-unwind" fn class_getClassMethod(
    class: Option<&'static Class>,
    name: Option<Sel>,
) -> Option<&'static Method> {
    class_getInstanceMethod(class.map(Class::meta), name)
}

#[unsafe(no_mangle)]
extern "C" fn class_copyMethodList(class: Option<&Class>, count: Out<'_, c_uint>) -> *mut &'static Method {
    copy_list(class.into_iter().flat_map(|class| class.methods.items()), count)
}

#[unsafe(no_mangle)]
extern "C" fn method_getName(method: Option<&Method>) -> Option<Sel> {
    Some(method?.selector.untyped())
}

#[unsafe(no_mangle)]
extern "C" fn method_getTypedSelector_np(method: Option<&Method>) -> Option<Sel> {
    Some(method?.selector)
}

#[unsafe(no_mangle)]
extern "C" fn method_getImplementation(method: Option<&Method>) -> Option<Imp> {
    method?.imp()
}

#[unsafe(no_mangle)]
extern "C" fn method_getTypeEncoding(method: Option<&Method>) -> Option<Text> {
    method?.types()
}
