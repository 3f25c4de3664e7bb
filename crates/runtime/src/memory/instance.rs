//! Creating and disposing of instances. Each is one `malloc` block: the header word, then the object.

use std::ptr;

use super::count::RefCount;
use super::{arc, associations, weak};
use crate::abi::Ownership;
use crate::class::layout::{HEADER_SIZE, prefix};
use crate::class::traits::MALLOC_ALIGNMENT;
use crate::class::{Class, flag, hidden, initialize};
use crate::debug::{self, zombies};
use crate::dispatch;
use crate::ffi::{free, malloc, posix_memalign};
use crate::object::{HEADER, Id, Object};
use crate::selector::known;

const WORD: usize = size_of::<usize>();

/// The size of the allocation, if there can be one.
#[inline]
fn allocation_size(class: &Class, extra: usize) -> Option<usize> {
    (HEADER_SIZE + class.size().next_multiple_of(WORD)).checked_add(extra)
}

/// # Safety
///
/// `memory` is null or a new allocation of `size` bytes, as `allocation_size` gave for `class`.
#[inline]
unsafe fn set_up(memory: *mut u8, size: usize, class: &'static Class) -> Id {
    if memory.is_null() {
        return None;
    }
    // SAFETY: every write is within `size`, which is at least two words.
    unsafe {
        // `calloc` would bypass glibc's per-thread cache, and most objects are too small to be worth a
        // call of `memset`.
        if size <= 32 {
            memory.add(size - 16).write_bytes(0, 16);
        } else if size <= 48 {
            memory.add(size - 32).write_bytes(0, 32);
        } else if size <= 80 {
            memory.add(16).write_bytes(0, 32);
            memory.add(size - 32).write_bytes(0, 32);
        } else {
            memory.add(16).write_bytes(0, size - 16);
        }
        memory.cast::<RefCount>().write(RefCount::new(0));
        memory.add(HEADER_SIZE).cast::<&Class>().write(class);
        Object::at(memory.add(HEADER_SIZE).expose_provenance())
    }
}

#[unsafe(no_mangle)]
pub(crate) extern "C-unwind" fn class_createInstance(class: Option<&'static Class>, extra: usize) -> Id {
    const PLAIN: usize = flag::PLAIN_CREATE | flag::HAS_COUNT;
    let class = class?;
    if class.flags() & PLAIN != PLAIN {
        return create_slowly(class, extra);
    }
    let size = allocation_size(class, extra)?;
    // SAFETY: the memory is new.
    unsafe { set_up(malloc(size), size, class) }
}

#[inline(never)]
fn create_slowly(class: &'static Class, extra: usize) -> Id {
    let object = allocate(class, extra)?;
    construct(object, class);
    Some(object)
}

fn allocate(class: &'static Class, extra: usize) -> Id {
    let traits = class.traits();
    if traits & flag::LINKED == 0 {
        initialize::ensure(class);
    }
    if traits & flag::META != 0 {
        warn!("cannot create an instance of the metaclass of {}", class.name);
        return None;
    }
    if traits & (flag::HAS_COUNT | flag::IMMORTAL) == 0 {
        class.set_flags(flag::HAS_COUNT);
    }
    let padding = prefix(traits) - HEADER_SIZE;
    let size = allocation_size(class, extra)?.checked_add(padding)?;
    let mut memory = ptr::null_mut();
    // SAFETY: the alignment is a power of two, and the memory is null or new.
    let object = unsafe {
        if class.alignment() <= MALLOC_ALIGNMENT {
            memory = malloc(size);
        } else {
            posix_memalign(&mut memory, class.alignment(), size);
        }
        set_up(ptr::NonNull::new(memory)?.as_ptr().add(padding), size - padding, class)?
    };
    debug::created(object);
    Some(object)
}

/// Runs the C++ constructors of the instance variables, those of superclasses first.
fn construct(object: Object, class: &'static Class) {
    let constructors = class.ancestry().filter_map(|class| class.cxx_construct.get()?.imp());
    for constructor in constructors.collect::<Vec<_>>().into_iter().rev() {
        // SAFETY: `.cxx_construct` returns `self`.
        unsafe { constructor.call::<Id>(object, &known::CXX_CONSTRUCT) };
    }
}

/// # Safety
///
/// The object is from `class_createInstance`, and nothing uses it afterwards.
#[unsafe(no_mangle)]
pub(crate) unsafe extern "C-unwind" fn object_dispose(object: Id) -> Id {
    const PLAIN: usize = flag::PLAIN_FREE | flag::HAS_COUNT;
    let object = object?;
    // SAFETY: the flag says that there is a header, and the allocation starts with it.
    unsafe {
        if object.flags() & PLAIN == PLAIN && !(*object.field::<RefCount>(HEADER)).is_in_side_tables() {
            free(object.field(HEADER));
        } else {
            dispose_slowly(object);
        }
    }
    None
}

/// # Safety
///
/// As for `object_dispose`.
#[inline(never)]
unsafe fn dispose_slowly(object: Object) {
    if object.flags() & flag::IMMORTAL != 0 {
        return;
    }
    // SAFETY: the caller's duty is the same.
    unsafe {
        destruct(object);
        if debug::may_free(object) {
            free(object.field::<u8>(0).sub(prefix(object.flags())));
        }
    }
}

/// Does all of `object_dispose` but free the memory, for a class that allocates its own.
///
/// # Safety
///
/// Nothing uses the object afterwards.
#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn objc_destructInstance(object: Id) -> Id {
    // SAFETY: the caller's duty is the same.
    object.filter(|object| !object.is_tagged()).inspect(|&object| unsafe { destruct(object) })
}

/// Freeing a linked list recurses through here, so only the loop is kept in the caller's frame.
///
/// # Safety
///
/// As for `objc_destructInstance`.
#[inline(always)]
unsafe fn destruct(object: Object) {
    detach_weak_references(object);
    for destructor in object.class().ancestry().filter_map(|class| class.cxx_destruct.get()?.imp()) {
        // SAFETY: `.cxx_destruct` takes and returns nothing.
        unsafe { destructor.call::<()>(object, &known::CXX_DESTRUCT) };
    }
    detach_associations(object);
}

/// Ends what the runtime knows of an object that a library has finished and will free.
pub(crate) fn detach(object: Object) {
    detach_weak_references(object);
    detach_associations(object);
}

/// A class with its own count, or a direct `-dealloc`, gets here without a last release.
#[inline(never)]
fn detach_weak_references(object: Object) {
    if object.flags() & flag::ZOMBIE != 0 {
        zombies::messaged(object, &known::DEALLOC);
    }
    if object.known_count().is_none_or(RefCount::condemn) {
        weak::clear(object);
    }
}

#[inline(never)]
fn detach_associations(object: Object) {
    let count = object.known_count();
    if count.is_none_or(RefCount::has_associations) {
        associations::remove_all(object);
    }
    // With no count to refuse it, a destructor may have made a new weak reference.
    if count.is_none() {
        weak::clear(object);
    }
    hidden::discard(object);
}

/// Copies bytes, and then the ownership of the variables that ARC manages.
///
/// # Safety
///
/// The object has at least `extra` bytes after its instance variables.
#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn object_copy(original: Id, extra: usize) -> Id {
    let source = original?;
    if source.flags() & (flag::IMMORTAL | flag::HEAP_BLOCK) != 0 {
        return arc::retain(source);
    }
    let class = source.class().visible();
    let copy = allocate(class, extra)?;
    let size = if extra == 0 { class.size() } else { class.size().next_multiple_of(WORD) + extra };
    // SAFETY: both objects have `size` bytes, and each variable holds what its ownership says.
    unsafe {
        ptr::copy_nonoverlapping(source.field::<u8>(0), copy.field(0), size);
        copy.set_class(class);
        for ivar in class.ancestry().flat_map(Class::ivars) {
            for offset in ivar.words() {
                match ivar.ownership() {
                    Ownership::Strong => *copy.field(offset) = arc::objc_retain(*source.field(offset)),
                    Ownership::Weak => weak::objc_copyWeak(&*copy.field(offset), &*source.field(offset)),
                    Ownership::Unknown | Ownership::Unretained => break,
                }
            }
        }
    }
    Some(copy)
}

/// A new instance, if the class vouches that `+alloc` would do no more than make one.
#[inline]
fn trivial_instance(receiver: Object) -> Option<Id> {
    let class = receiver.as_class()?;
    initialize::ensure(class);
    (class.traits() & flag::TRIVIAL_ALLOC != 0).then(|| class_createInstance(Some(class), 0))
}

#[unsafe(no_mangle)]
extern "C-unwind" fn objc_alloc(class: Id) -> Id {
    let class = class?;
    // SAFETY: `+alloc` returns an object.
    trivial_instance(class).unwrap_or_else(|| unsafe { dispatch::send(class, &known::ALLOC) })
}

#[unsafe(no_mangle)]
extern "C-unwind" fn objc_allocWithZone(class: Id) -> Id {
    let mut class = class?;
    trivial_instance(class).unwrap_or_else(|| {
        let imp = dispatch::route(&mut class, &known::ALLOC_WITH_ZONE);
        // SAFETY: `+allocWithZone:` takes a pointer and returns an object.
        unsafe { imp.call_with(class, &known::ALLOC_WITH_ZONE, ptr::null::<u8>()) }
    })
}

#[unsafe(no_mangle)]
extern "C-unwind" fn objc_alloc_init(class: Id) -> Id {
    let object = objc_alloc(class)?;
    if object.traits() & flag::TRIVIAL_INIT != 0 {
        return Some(object);
    }
    // SAFETY: `-init` returns an object.
    unsafe { dispatch::send(object, &known::INIT) }
}
