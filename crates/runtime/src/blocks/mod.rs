//! The blocks runtime.
//!
//! A block on the heap has the same count word as any object, only in another place. So weak references
//! and associations need no special case for it.

pub(crate) mod byref;
mod imp;

use std::ffi::{c_int, c_void};
use std::ptr;

use crate::class::builtin::HEAP_BLOCK;
use crate::class::{Class, flag};
use crate::debug::{self, Aid, leaks, zombies};
use crate::ffi::{Text, free, malloc};
use crate::memory::count::RefCount;
use crate::memory::{arc, associations};
use crate::object::{Id, Object};

/// The bits of the flags of a block, and of a `__block` variable.
const ON_HEAP: u32 = 1 << 24;
const HAS_HELPERS: u32 = 1 << 25;
const IS_GLOBAL: u32 = 1 << 28;
const RETURNS_STRUCTURE: u32 = 1 << 29;
const HAS_SIGNATURE: u32 = 1 << 30;

/// What a helper says of a field that it passes to `_Block_object_assign` or `_Block_object_dispose`.
const FIELD_IS_OBJECT: c_int = 3;
const FIELD_IS_BLOCK: c_int = 7;
const FIELD_IS_BYREF: c_int = 8;
const FIELD_IS_WEAK: c_int = 16;

#[repr(C)]
pub(crate) struct Block {
    isa: *const Class,
    /// The flags, and a reserved field. Only those of a heap block are used as a count.
    pub(crate) count: RefCount,
    pub(crate) invoke: *const c_void,
    descriptor: *const Descriptor,
}

/// The helpers and the signature follow, each only if the block's flags say so.
#[repr(C)]
struct Descriptor {
    reserved: usize,
    size: usize,
}

#[repr(C)]
struct Helpers {
    copy: extern "C-unwind" fn(*mut u8, *const u8),
    dispose: extern "C-unwind" fn(*mut u8),
}

impl Block {
    /// # Safety
    ///
    /// `object` is a block.
    pub(crate) unsafe fn of<'a>(object: Object) -> &'a Block {
        // SAFETY: the caller vouches for it.
        unsafe { &*object.field(0) }
    }

    fn has(&self, flags: u32) -> bool {
        self.count.borrowed() & flags != 0
    }

    pub(crate) fn size(&self) -> usize {
        // SAFETY: every block has a descriptor.
        unsafe { (*self.descriptor).size }
    }

    fn helpers(&self) -> Option<&'static Helpers> {
        // SAFETY: the flag says that they follow.
        self.has(HAS_HELPERS).then(|| unsafe { &*self.descriptor.add(1).cast() })
    }

    fn signature(&self) -> Option<Text> {
        let offset = size_of::<Descriptor>() + self.helpers().map_or(0, size_of_val);
        // SAFETY: the flag says that it follows.
        self.has(HAS_SIGNATURE).then(|| unsafe { *self.descriptor.byte_add(offset).cast() })?
    }
}

/// # Safety
///
/// `source` has `size` bytes.
#[inline]
unsafe fn move_to_heap(source: *const u8, size: usize) -> Object {
    // SAFETY: the memory is new and large enough.
    unsafe {
        let Some(copy) = Object::at(malloc(size).expose_provenance()) else {
            fatal!("out of memory for a block of {size} bytes");
        };
        ptr::copy_nonoverlapping(source, copy.field(0), size);
        copy
    }
}

/// # Safety
///
/// `object` is nil or a block.
#[unsafe(no_mangle)]
pub(crate) unsafe extern "C-unwind" fn objc_retainBlock(object: Id) -> Id {
    let source = object?;
    // SAFETY: the caller vouches for the block.
    let block = unsafe { Block::of(source) };
    if block.has(ON_HEAP | IS_GLOBAL) {
        return if block.has(ON_HEAP) { arc::retain(source) } else { object };
    }
    // SAFETY: the descriptor has the size, and nothing else has the copy yet.
    let copy = unsafe {
        let copy = move_to_heap(source.field(0), block.size());
        let fields = copy.field::<Block>(0);
        (*fields).isa = &HEAP_BLOCK.0;
        (*fields).count = RefCount::new(block.count.borrowed() | ON_HEAP);
        copy
    };
    let copy_captures = || {
        if let Some(helpers) = block.helpers() {
            (helpers.copy)(copy.field(0), source.field(0));
        }
    };
    if debug::is_on(Aid::Leaks) {
        // SAFETY: both are blocks.
        unsafe { leaks::copying_block(copy, source, &copy_captures) };
    } else {
        copy_captures();
    }
    Some(copy)
}

/// # Safety
///
/// `object` is a heap block whose last reference has gone.
#[inline]
pub(crate) unsafe fn destroy(object: Object) {
    // SAFETY: the caller vouches for the block, which `move_to_heap` allocated.
    unsafe {
        if let Some(helpers) = Block::of(object).helpers() {
            (helpers.dispose)(object.field(0));
        }
        if Block::of(object).count.has_associations() {
            associations::remove_all(object);
        }
        if debug::may_free(object) {
            free(object.field(0));
        } else {
            (*object.field::<Block>(0)).invoke = zombies::block_called as _;
        }
    }
}

/// # Safety
///
/// As for `objc_retainBlock`.
#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn _Block_copy(block: Id) -> Id {
    // SAFETY: the caller passes nil or a block.
    unsafe { objc_retainBlock(block) }
}

/// # Safety
///
/// `block` is nil or a block. If it is on the heap, the caller gives up a reference that it owns.
#[unsafe(no_mangle)]
pub(crate) unsafe extern "C-unwind" fn _Block_release(block: Id) {
    // SAFETY: the caller passes nil or a block, and owns a reference if it is on the heap.
    unsafe { arc::objc_release(block.filter(|&block| Block::of(block).has(ON_HEAP))) };
}

/// # Safety
///
/// `field` is in a heap block or `__block` variable that is being set up, and `kind` describes `value`.
#[unsafe(no_mangle)]
pub(crate) unsafe extern "C-unwind" fn _Block_object_assign(field: *mut Id, value: Id, kind: c_int) {
    // SAFETY: the caller vouches for all three.
    unsafe {
        *field = match kind {
            FIELD_IS_OBJECT => value.and_then(arc::retain),
            FIELD_IS_BLOCK => objc_retainBlock(value),
            _ if kind & !FIELD_IS_WEAK == FIELD_IS_BYREF => {
                leaks::note_byref(field.addr());
                value.map(|variable| byref::retain(variable))
            }
            // Without ARC, a `__block` variable does not own its value.
            _ => {
                leaks::note_unretained(field.addr());
                value
            }
        };
    }
}

/// # Safety
///
/// `value` is from `_Block_object_assign` with the same `kind`, or is a `__block` variable whose scope ends.
#[unsafe(no_mangle)]
pub(crate) unsafe extern "C-unwind" fn _Block_object_dispose(value: Id, kind: c_int) {
    let Some(object) = value else { return };
    // SAFETY: the caller vouches for both.
    unsafe {
        match kind {
            FIELD_IS_OBJECT => arc::release(object),
            FIELD_IS_BLOCK => _Block_release(value),
            _ if kind & !FIELD_IS_WEAK == FIELD_IS_BYREF => byref::release(object),
            _ => {}
        }
    }
}

#[unsafe(no_mangle)]
extern "C" fn _Block_signature(block: Option<&Block>) -> Option<Text> {
    block?.signature()
}

#[unsafe(no_mangle)]
extern "C" fn _Block_has_signature(block: Option<&Block>) -> bool {
    _Block_signature(block).is_some()
}

#[unsafe(no_mangle)]
extern "C" fn block_getType_np(block: Option<&Block>) -> Option<Text> {
    _Block_signature(block)
}

#[unsafe(no_mangle)]
extern "C" fn _Block_tryRetain(block: Object) -> bool {
    block.flags() & flag::ZOMBIE == 0 && block.known_count().is_none_or(RefCount::try_retain)
}

#[unsafe(no_mangle)]
extern "C" fn _Block_isDeallocating(block: Object) -> bool {
    block.known_count().is_some_and(|count| count.references() == 0)
}
