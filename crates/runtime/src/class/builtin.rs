//! The classes that the runtime itself defines: those of blocks, protocols and zombies.

use std::ffi::CStr;

use super::{Class, create, flag, methods};
use crate::abi::Imp;
use crate::ffi::Text;
use crate::memory::arc;
use crate::object::{Id, Object};
use crate::registry::{self, Registry};
use crate::selector::{Sel, known};
use crate::{blocks, images};

/// A program may copy one of these symbols into itself, so their size is part of the ABI. C declares
/// them as arrays of 32 pointers.
#[repr(C)]
pub(crate) struct BlockClass(pub(crate) Class, [usize; 32 - size_of::<Class>() / size_of::<usize>()]);

const fn block_class(name: &'static CStr, flags: usize) -> BlockClass {
    BlockClass(Class::new(Text::new(name), flags), [0; _])
}

#[unsafe(export_name = "_NSConcreteStackBlock")]
static STACK_BLOCK: BlockClass = block_class(c"_NSConcreteStackBlock", flag::IMMORTAL);
#[unsafe(export_name = "_NSConcreteGlobalBlock")]
static GLOBAL_BLOCK: BlockClass = block_class(c"_NSConcreteGlobalBlock", flag::IMMORTAL);
#[unsafe(export_name = "_NSConcreteMallocBlock")]
pub(crate) static HEAP_BLOCK: BlockClass =
    block_class(c"_NSConcreteMallocBlock", flag::HEAP_BLOCK | flag::HAS_COUNT);

/// It has the runtime's methods, so that a Foundation can add its own of the same names to `BLOCK`.
static BLOCK_ROOT: Class = Class::new(Text::new(c"_NSBlockRoot"), 0);
static BLOCK: Class = Class::new(Text::new(c"_NSBlock"), 0);
pub(crate) static PROTOCOL: Class = Class::new(Text::new(c"Protocol"), flag::IMMORTAL);
/// It has no methods and no name in the registry, so every message to a zombie misses.
pub(crate) static ZOMBIE: Class = Class::new(Text::new(c"_NSZombie_"), flag::ZOMBIE);

pub(crate) fn install() {
    // A GNUstep Base that GCC built has a mere pointer of this name. It takes the place of ours in a
    // program that searches it first, which is one that GCC built, and so has no blocks.
    let size = images::symbol_at(STACK_BLOCK.0.address()).map(|symbol| symbol.size);
    let has_stack_blocks = size.is_none_or(|size| size >= size_of::<Class>());
    let registry = &mut registry::lock();
    create::complete(&ZOMBIE, None, 0, registry);
    for root in [&BLOCK_ROOT, &PROTOCOL] {
        define(root, None, registry);
        let mut add = |name: Sel, function: *const (), types: &'static CStr| {
            methods::add(root, name, Imp::new(function), Some(Text::new(types)), registry);
        };
        add(&known::RETAIN, arc::objc_retain as _, c"@16@0:8");
        add(&known::RELEASE, arc::objc_release as _, c"v16@0:8");
        add(&known::AUTORELEASE, arc::objc_autorelease as _, c"@16@0:8");
        let copy = if root == &BLOCK_ROOT { blocks::objc_retainBlock as _ } else { identity as _ };
        add(&known::COPY, copy, c"@16@0:8");
        add(&known::COPY_WITH_ZONE, copy, c"@24@0:8^v16");
    }
    define(&BLOCK, Some(&BLOCK_ROOT), registry);
    for kind in [Some(&STACK_BLOCK).filter(|_| has_stack_blocks), Some(&GLOBAL_BLOCK), Some(&HEAP_BLOCK)]
        .into_iter()
        .flatten()
    {
        define(&kind.0, Some(&BLOCK), registry);
    }
}

fn define(class: &'static Class, superclass: Option<&'static Class>, registry: &mut Registry) {
    create::complete(class, superclass, 0, registry);
    create::publish(class, registry);
}

extern "C" fn identity(object: Object) -> Id {
    Some(object)
}

/// Lets a Foundation give blocks and protocols the methods of its root class.
#[unsafe(no_mangle)]
pub(crate) extern "C-unwind" fn objc_create_block_classes_as_subclasses_of(
    superclass: Option<&'static Class>,
) -> bool {
    if superclass.is_none() || BLOCK_ROOT.superclass().is_some() {
        return false;
    }
    for class in [&BLOCK_ROOT, &PROTOCOL] {
        create::class_setSuperclass(Some(class), superclass);
    }
    true
}
