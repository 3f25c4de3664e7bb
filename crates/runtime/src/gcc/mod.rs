//! Loading modules of GCC's ABI, and of GNUstep 1.x, which extends it.
//!
//! Each source file is a module, whose constructor calls `__objc_exec_class`. Its code finds classes by
//! name, so the metadata is translated into the runtime's own and nothing else need know of it. Only what
//! compiled code reads is kept up to date in place: selectors, protocols, literals, the offsets of
//! instance variables, and the superclass of each class.

mod api;
mod builtin;
mod classes;
mod records;

use std::ptr;

use crate::class::flag;
use crate::loader::{self, Orphan};
use crate::registry::{self, Registry};
use crate::{exception, gnustep, images, selector};
pub(crate) use classes::note_linked;
use records::Module;
pub(crate) use records::{ClassRecord, StaticInstances};

/// GCC's, GNUstep 1.x's, and GNUstep 1.x's with ARC.
const VERSIONS: [usize; 3] = [8, 9, 10];

#[unsafe(no_mangle)]
extern "C-unwind" fn __objc_exec_class(module: &'static Module) {
    if !VERSIONS.contains(&module.version) {
        fatal!("a module has version {} of GCC's ABI, and only 8 to 10 are known", module.version);
    }
    let address = ptr::from_ref(module).addr();
    if images::keep_loaded(address) {
        exception::cxx::find_library();
    }
    let symbols = module.symbols;
    let mut selectors = selector::table();
    for selector in symbols.selectors() {
        // SAFETY: a module's constructor runs once.
        unsafe { selectors.adopt(selector) };
    }
    drop(selectors);

    let translate = |record| Orphan {
        class: classes::class(record, &mut registry::lock()),
        superclass: record.superclass_name(),
        record: Some(record),
    };
    let classes: Vec<Orphan> = symbols.classes().map(translate).collect();
    classes.iter().for_each(|orphan| gnustep::adapt(orphan.class, address));

    let mut registry = registry::lock();
    builtin::install(&mut registry);
    for record in symbols.categories() {
        let category = classes::category(record, &mut registry);
        registry.waiting_categories.extend(category);
    }
    registry.waiting_instances.extend(symbols.static_instances());
    let arrivals = loader::settle(classes, &mut registry);
    // A library's files load in any order, and a `+load` may use the classes of those that have loaded.
    registry.deferred.extend(arrivals);
    let arrivals =
        if registry.orphans.is_empty() { std::mem::take(&mut registry.deferred) } else { Vec::new() };
    drop(registry);
    loader::announce(arrivals);
}

/// Gives their class to the literals that were waiting for it.
pub(crate) fn adopt_static_instances(registry: &mut Registry) {
    for list in std::mem::take(&mut registry.waiting_instances) {
        if list.class_name.bytes() == b"Protocol" {
            // SAFETY: the compiler says that they are protocols.
            list.instances().for_each(|it| classes::protocol(unsafe { &*it.field(0) }, registry));
        } else if let Some(class) = registry.class_named(list.class_name) {
            class.set_flags(flag::IMMORTAL);
            class.forget_traits(registry);
            list.instances().for_each(|instance| instance.set_class(class));
        } else {
            registry.waiting_instances.push(list);
        }
    }
}
