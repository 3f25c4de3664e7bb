//! Finding classes, and their simple attributes.

use std::ffi::{c_int, c_uint};
use std::sync::atomic::Ordering::Relaxed;

use super::{Class, flag};
use crate::ffi::{Hook, Out, Text, copy_list};
use crate::registry::{self, Owner};

#[unsafe(export_name = "_objc_lookup_class")]
pub(crate) static LOOKUP_HOOK: Hook<extern "C-unwind" fn(Text) -> Option<&'static Class>> = Hook::unset();

#[unsafe(no_mangle)]
extern "C" fn objc_lookUpClass(name: Option<Text>) -> Option<&'static Class> {
    registry::lock().class_named(name?)
}

#[unsafe(no_mangle)]
pub(crate) extern "C-unwind" fn objc_getClass(name: Option<Text>) -> Option<&'static Class> {
    objc_lookUpClass(name).or_else(|| LOOKUP_HOOK.get()?(name?))
}

#[unsafe(no_mangle)]
extern "C-unwind" fn objc_getMetaClass(name: Option<Text>) -> Option<&'static Class> {
    objc_getClass(name).map(Class::meta)
}

#[unsafe(no_mangle)]
pub(crate) extern "C-unwind" fn objc_getRequiredClass(name: Option<Text>) -> &'static Class {
    objc_getClass(name)
        .unwrap_or_else(|| fatal!("required class {} is not loaded", name.unwrap_or(Text::new(c"(null)"))))
}

/// # Safety
///
/// `buffer` is null or has room for `room` classes.
#[unsafe(no_mangle)]
unsafe extern "C" fn objc_getClassList(buffer: *mut &'static Class, room: c_int) -> c_int {
    let mut count = 0;
    for (_, class) in registry::lock().classes.iter() {
        if !buffer.is_null() && count < room {
            // SAFETY: `count` is below `room`.
            unsafe { buffer.add(count as usize).write(class) };
        }
        count += 1;
    }
    count
}

#[unsafe(no_mangle)]
extern "C" fn objc_copyClassList(count: Out<'_, c_uint>) -> *mut &'static Class {
    copy_list(registry::lock().classes.iter().map(|(_, &class)| class), count)
}

#[unsafe(no_mangle)]
extern "C" fn class_registerAlias_np(class: Option<&'static Class>, alias: Option<Text>) -> bool {
    let (Some(class), Some(alias)) = (class, alias) else { return false };
    let mut registry = registry::lock();
    if let Some(named) = registry.class_named(alias) {
        return named == class;
    }
    let alias = registry.keep_text(Owner::of(class), alias.bytes());
    registry.aliases.add(alias.bytes(), class);
    true
}

#[unsafe(no_mangle)]
extern "C" fn alias_getClass(alias: Option<Text>) -> Option<&'static Class> {
    registry::lock().aliases.get(alias?.bytes()).copied()
}

#[unsafe(no_mangle)]
extern "C" fn class_getName(class: Option<&Class>) -> Text {
    class.map_or(Text::new(c"nil"), |class| class.name)
}

#[unsafe(no_mangle)]
extern "C" fn class_getSuperclass(class: Option<&Class>) -> Option<&'static Class> {
    class?.superclass()
}

#[unsafe(no_mangle)]
extern "C" fn class_isMetaClass(class: Option<&Class>) -> bool {
    class.is_some_and(|class| class.has(flag::META))
}

#[unsafe(no_mangle)]
extern "C" fn class_getInstanceSize(class: Option<&Class>) -> usize {
    class.map_or(0, Class::size)
}

#[unsafe(no_mangle)]
extern "C" fn class_getVersion(class: Option<&Class>) -> c_int {
    class.map_or(0, |class| class.version.load(Relaxed) as c_int)
}

#[unsafe(no_mangle)]
extern "C" fn class_setVersion(class: Option<&Class>, version: c_int) {
    if let Some(class) = class {
        class.version.store(version as isize, Relaxed);
    }
}
