//! Loading a module: the Objective-C metadata of one executable or shared library.
//!
//! Every module has a constructor that calls `__objc_load`, at start-up or from `dlopen`.

use std::ffi::c_void;
use std::ptr;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::AcqRel;

use crate::abi::{Category, List, Method, MethodList};
use crate::class::{Class, create, flag, methods};
use crate::ffi::{Hook, Link, Text};
use crate::memory::pool;
use crate::protocol::{self, Protocol};
use crate::registry::{self, Registry};
use crate::selector::{self, Selector, known};
use crate::{exception, gcc, gnustep, images};

/// What replaces the version of a module once it is loaded.
const LOADED: u64 = u64::MAX;

/// One of a module's sections. Each may hold all-zero entries, which only keep it from being empty.
#[repr(C)]
struct Section<T> {
    start: *const T,
    end: *const T,
}

impl<T: 'static> Section<T> {
    /// The entries in which the word at `key`, a pointer, is not null.
    fn entries(&self, key: usize) -> impl Iterator<Item = &'static T> {
        let count = (self.end.addr() - self.start.addr()) / size_of::<T>();
        (0..count).filter_map(move |index| {
            // SAFETY: the linker put `count` entries here, and the module is never unloaded.
            unsafe {
                let entry = self.start.add(index);
                (entry.cast::<usize>().add(key).read() != 0).then(|| &*entry)
            }
        })
    }
}

#[repr(C)]
struct Alias {
    name: Text,
    class: &'static Link<Class>,
}

#[repr(C)]
struct StringLiteral {
    class: &'static Class,
    flags_length_size_hash: [u32; 4],
    characters: *const c_void,
}

#[repr(C)]
struct Module {
    version: AtomicU64,
    selectors: Section<Selector>,
    classes: Section<&'static Class>,
    class_references: Section<Link<Class>>,
    categories: Section<Category>,
    protocols: Section<Protocol>,
    protocol_references: Section<Link<Protocol>>,
    aliases: Section<Alias>,
    strings: Section<StringLiteral>,
}

#[unsafe(export_name = "_objc_load_callback")]
static LOAD_HOOK: Hook<extern "C-unwind" fn(&'static Class, Option<&'static Category>)> = Hook::unset();

/// A class or category that has just become usable.
pub(crate) struct Arrival {
    class: &'static Class,
    category: Option<&'static Category>,
    load: Option<&'static Method>,
}

/// A class that knows its superclass only by name.
pub(crate) struct Orphan {
    pub(crate) class: &'static Class,
    pub(crate) superclass: Option<Text>,
    /// What it was translated from, if its module has GCC's ABI.
    pub(crate) record: Option<&'static gcc::ClassRecord>,
}

#[unsafe(no_mangle)]
extern "C-unwind" fn __objc_load(module: &'static Module) {
    match module.version.swap(LOADED, AcqRel) {
        0 => {}
        LOADED => return,
        version => fatal!("a module has ABI version {version}; compile it with -fobjc-runtime=gnustep-2.0"),
    }
    images::keep_loaded(ptr::from_ref(module).addr());
    exception::cxx::find_library();

    let mut selectors = selector::table();
    for selector in module.selectors.entries(0) {
        // SAFETY: the version shows that this is the first load.
        unsafe { selectors.adopt(selector) };
    }
    drop(selectors);

    let arrivals = register(module, &mut registry::lock());
    announce(arrivals);
}

/// Runs each `+load`, and tells the program.
pub(crate) fn announce(arrivals: Vec<Arrival>) {
    for arrival in arrivals.iter().filter(|arrival| arrival.category.is_none()) {
        gnustep::note_linked(arrival.class);
    }
    for Arrival { class, category, load } in arrivals {
        if let Some(load) = load.and_then(Method::imp) {
            let pool = pool::objc_autoreleasePoolPush();
            // SAFETY: `+load` takes and returns nothing, and the pool is this thread's innermost.
            unsafe {
                load.call::<()>(class.into(), &known::LOAD);
                pool::objc_autoreleasePoolPop(pool);
            }
        }
        if let Some(hook) = LOAD_HOOK.get() {
            hook(class, category);
        }
    }
}

fn register(module: &'static Module, registry: &mut Registry) -> Vec<Arrival> {
    for protocol in module.protocols.entries(1) {
        protocol::adopt(protocol, registry);
    }
    for reference in module.protocol_references.entries(0) {
        reference.set(reference.get().map(|protocol| protocol.canonical(registry)));
    }
    // A literal has no header word, whatever its class inherits from.
    for StringLiteral { class, .. } in module.strings.entries(0) {
        if !class.has(flag::IMMORTAL) {
            class.set_flags(flag::IMMORTAL);
            class.forget_traits(registry);
        }
    }
    for alias in module.aliases.entries(0) {
        if let Some(class) = alias.class.get() {
            registry.aliases.add(alias.name.bytes(), class);
        }
    }
    let mut orphans = Vec::new();
    for &class in module.classes.entries(0) {
        if class.has(flag::NAMES_SUPERCLASS) {
            orphans.push(Orphan { class, superclass: class.take_superclass_name(), record: None });
        } else {
            registry.waiting_classes.push(class);
        }
    }
    registry.waiting_categories.extend(module.categories.entries(1));
    let arrivals = settle(orphans, registry);
    // This module may be what the others were waiting for.
    let earlier =
        if registry.orphans.is_empty() { std::mem::take(&mut registry.deferred) } else { Vec::new() };
    earlier.into_iter().chain(arrivals).collect()
}

/// Makes usable whatever can be. Returns it in the order for `+load`: superclasses, subclasses, then
/// categories.
pub(crate) fn settle(orphans: Vec<Orphan>, registry: &mut Registry) -> Vec<Arrival> {
    let mut arrivals = Vec::new();
    for orphan in orphans {
        match orphan.superclass.map(|name| (name, registry.class_named(name))) {
            Some((name, None)) => registry.orphans.get_or_insert_with(name.bytes(), Vec::new).push(orphan),
            found => arrivals.extend(link(orphan.class, found.and_then(|it| it.1), orphan.record, registry)),
        }
    }
    arrivals.extend(link_classes(registry));
    gcc::adopt_static_instances(registry);
    for category in std::mem::take(&mut registry.waiting_categories) {
        match category.class_name.and_then(|name| registry.class_named(name)) {
            Some(class) => arrivals.push(attach(category, class, registry)),
            None => registry.waiting_categories.push(category),
        }
    }
    arrivals
}

/// Links a class, and then the orphans that descend from it.
fn link(
    class: &'static Class,
    superclass: Option<&'static Class>,
    record: Option<&'static gcc::ClassRecord>,
    registry: &mut Registry,
) -> Vec<Arrival> {
    let (mut arrivals, mut pending) = (Vec::new(), vec![(class, superclass, record)]);
    while let Some((class, superclass, record)) = pending.pop() {
        class.link(superclass, registry);
        record.into_iter().for_each(|record| gcc::note_linked(record, class));
        create::publish(class, registry);
        arrivals.push(Arrival { class, category: None, load: load_method(class.meta().methods.get()) });
        let orphans = registry.orphans.remove(class.name.bytes()).unwrap_or_default();
        pending.extend(orphans.iter().rev().map(|orphan| (orphan.class, Some(class), orphan.record)));
    }
    arrivals
}

fn link_classes(registry: &mut Registry) -> Vec<Arrival> {
    let waiting = std::mem::take(&mut registry.waiting_classes);
    let mut loaded: Vec<usize> = waiting.iter().map(|class| class.address()).collect();
    loaded.sort_unstable();

    let is_loaded =
        |class: &&'static Class| loaded.binary_search(&class.address()).is_ok() && has_selectors(class);

    let mut arrivals = Vec::new();
    for class in waiting {
        let unlinked: Vec<_> = class.ancestry().take_while(|class| !class.has(flag::LINKED)).collect();
        if !unlinked.iter().all(is_loaded) {
            registry.waiting_classes.push(class);
            continue;
        }
        for class in unlinked.into_iter().rev() {
            arrivals.extend(link(class, class.superclass(), None, registry));
        }
    }
    arrivals
}

/// When two modules define one class, the dynamic linker may point the first to load at the other's.
fn has_selectors(class: &'static Class) -> bool {
    let method = class.methods.items().chain(class.meta().methods.items()).next();
    method.is_none_or(|method| selector::table().has_key(method.selector.key()))
}

fn attach(category: &'static Category, class: &'static Class, registry: &Registry) -> Arrival {
    let halves = [
        (class, category.instance_methods, category.properties),
        (class.meta(), category.class_methods, category.class_properties),
    ];
    for (half, method_list, properties) in halves {
        if let Some(list) = method_list {
            methods::attach(half, list, registry);
        }
        if let Some(list) = properties {
            half.properties.prepend(list);
        }
    }
    if let Some(list) = category.protocols {
        class.protocols.prepend(list);
    }
    Arrival { class, category: Some(category), load: load_method(category.class_methods) }
}

/// `+load` is neither inherited nor overridden, so it is found in one list, not by dispatch.
fn load_method(list: Option<&'static MethodList>) -> Option<&'static Method> {
    list?.items().find(|method| *method.selector == known::LOAD)
}
