//! Methods made from blocks.
//!
//! Each is a stub in a page of identical stubs, which finds its block at the same place in the next
//! page. So no memory is ever both writable and executable.

use std::ffi::{c_int, c_void};
use std::ptr;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Release};

use super::{Block, RETURNS_STRUCTURE, objc_retainBlock};
use crate::abi::Imp;
use crate::arch::trampoline::{PAGE_SIZE, STUB, STUB_SIZE, enter, enter_with_result};
use crate::encoding;
use crate::ffi::{PROT_READ_EXECUTE, PROT_READ_WRITE, Text, mprotect};
use crate::memory::arc;
use crate::object::{Id, Object};
use crate::sync::{Mutex, lock};

const MAP_PRIVATE_ANONYMOUS: c_int = 0x22;

unsafe extern "C" {
    fn mmap(hint: *mut u8, size: usize, protection: c_int, flags: c_int, file: c_int, offset: i64)
    -> *mut u8;
}

#[repr(C)]
struct StubData {
    block: AtomicUsize,
    entry: AtomicUsize,
}

struct Stubs {
    pages: Vec<usize>,
    unused: Vec<usize>,
}

static STUBS: Mutex<Stubs> = Mutex::new(Stubs { pages: Vec::new(), unused: Vec::new() });

impl Stubs {
    fn take(&mut self) -> std::io::Result<usize> {
        if let Some(stub) = self.unused.pop() {
            return Ok(stub);
        }
        // SAFETY: the mapping is new, and the stubs fill its first page.
        let page = unsafe {
            let page = mmap(ptr::null_mut(), 2 * PAGE_SIZE, PROT_READ_WRITE, MAP_PRIVATE_ANONYMOUS, -1, 0);
            if page.addr() == usize::MAX {
                return Err(std::io::Error::last_os_error());
            }
            page.cast::<[[u8; STUB_SIZE]; PAGE_SIZE / STUB_SIZE]>().write([STUB; _]);
            if mprotect(page, PAGE_SIZE, PROT_READ_EXECUTE) != 0 {
                return Err(std::io::Error::last_os_error());
            }
            page.expose_provenance()
        };
        self.pages.push(page);
        self.unused.extend((page..page + PAGE_SIZE).step_by(STUB_SIZE).skip(1));
        Ok(page)
    }

    /// The data of `stub`, if it is one.
    fn data(&self, stub: usize) -> Option<&'static StubData> {
        let is_stub = stub.is_multiple_of(STUB_SIZE) && self.pages.contains(&(stub & !(PAGE_SIZE - 1)));
        // SAFETY: the page after a page of stubs holds their data, and is never unmapped.
        is_stub.then(|| unsafe { &*ptr::with_exposed_provenance(stub + PAGE_SIZE) })
    }
}

/// # Safety
///
/// `block` is nil or a block whose first parameter is the receiver.
#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn imp_implementationWithBlock(block: Id) -> Option<Imp> {
    // SAFETY: the caller vouches for the block.
    let (block, has_result) = unsafe { (objc_retainBlock(block)?, Block::of(block?).has(RETURNS_STRUCTURE)) };
    let entry = if has_result { enter_with_result } else { enter };
    let mut stubs = lock(&STUBS);
    let stub = stubs.take().unwrap_or_else(|error| fatal!("cannot map the code for a method: {error}"));
    let data = stubs.data(stub)?;
    data.entry.store((entry as *const ()).addr(), Release);
    data.block.store(block.address(), Release);
    Some(Imp::new(ptr::with_exposed_provenance(stub)))
}

#[unsafe(no_mangle)]
extern "C" fn imp_getBlock(imp: *const c_void) -> Id {
    // SAFETY: the data holds a block or zero.
    unsafe { Object::at(lock(&STUBS).data(imp.addr())?.block.load(Acquire)) }
}

/// # Safety
///
/// Nothing calls `imp` afterwards.
#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn imp_removeBlock(imp: *const c_void) -> bool {
    let mut stubs = lock(&STUBS);
    let block = stubs.data(imp.addr()).map_or(0, |data| data.block.swap(0, AcqRel));
    if block != 0 {
        stubs.unused.push(imp.addr());
    }
    drop(stubs);
    // SAFETY: the stub owned the block.
    unsafe { arc::objc_release(Object::at(block)) };
    block != 0
}

/// The block's signature with `(block, self)` changed to `(self, _cmd)`, for the caller to free.
#[unsafe(no_mangle)]
extern "C" fn block_copyIMPTypeEncoding_np(block: Option<&Block>) -> Option<Text> {
    let types: Vec<&[u8]> = encoding::signature(block?.signature()?.bytes()).collect();
    let [result, _block, [b'@' | b'#', ..], arguments @ ..] = types.as_slice() else { return None };
    Some(Text::allocate(&[result, &b"@:"[..], &arguments.concat()].concat()))
}
