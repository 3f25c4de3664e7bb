//! Autorelease pools: for each thread, one stack of objects in linked pages.
//!
//! Pushing a pool adds a nil, the boundary, whose address is the pool's handle. Popping releases
//! everything down to it. What is left when the thread exits is released then.

use std::cell::Cell;
use std::ffi::{c_int, c_uint, c_ulong, c_void};
use std::iter::successors;
use std::ptr;
use std::sync::OnceLock;

use super::arc;
use crate::debug::{self, Aid, pools};
use crate::ffi::{free, malloc};
use crate::object::{Id, Object, address_of};
use crate::thread;

/// With its links and `malloc`'s own word, a page is just under 4 KiB.
const PAGE_SLOTS: usize = 509;

#[repr(C)]
struct Page {
    previous: *mut Page,
    /// An empty page that is kept, so that a loop at the edge of this one does not allocate.
    spare: *mut Page,
    slots: [Id; PAGE_SLOTS],
}

fn first_slot(page: *mut Page) -> *mut Id {
    page.wrapping_byte_add(std::mem::offset_of!(Page, slots)).cast()
}

fn end_slot(page: *mut Page) -> *mut Id {
    first_slot(page).wrapping_add(PAGE_SLOTS)
}

/// All null before the first use. Pages before the current one are full.
#[repr(C)]
pub(crate) struct Pool {
    top: Cell<*mut Id>,
    /// The end of the page, or null to send every addition down the slow path for a debugging aid.
    limit: Cell<*mut Id>,
    page: Cell<*mut Page>,
    /// The first boundary. It is tracked only to report missing pools.
    outermost: Cell<*mut Id>,
    /// An offer made with no pool in place. It is a fault only if the caller does not claim it.
    unreported: Cell<*mut Id>,
}

#[derive(Clone, Copy, PartialEq)]
#[repr(u8)]
enum Addition {
    Certain,
    Offer,
}

impl Pool {
    #[inline]
    pub(crate) fn add(&self, object: Object) {
        self.push(Some(object), Addition::Certain);
    }

    /// Adds a function's result, which its caller may take back.
    #[inline]
    pub(super) fn add_offer(&self, object: Object) {
        self.push(Some(object), Addition::Offer);
    }

    /// Removes the last addition if it is `object`.
    ///
    /// # Safety
    ///
    /// Nothing has happened to the pool since that addition.
    #[inline]
    pub(super) unsafe fn take_back(&self, object: Id) -> bool {
        let last = self.top.get().wrapping_sub(1);
        // SAFETY: the addition is still in the current page.
        let is_last = address_of(unsafe { *last }) == address_of(object);
        if is_last {
            self.top.set(last);
        }
        is_last
    }

    #[inline]
    fn push(&self, entry: Id, addition: Addition) -> *mut Id {
        if self.top.get() >= self.limit.get() {
            return self.push_slowly(entry, addition);
        }
        // SAFETY: the page has room.
        unsafe { self.append(entry) }
    }

    /// # Safety
    ///
    /// The current page has room.
    #[inline]
    unsafe fn append(&self, entry: Id) -> *mut Id {
        let slot = self.top.get();
        // SAFETY: the caller vouches for the slot.
        unsafe { slot.write(entry) };
        self.top.set(slot.wrapping_add(1));
        slot
    }

    #[cold]
    extern "C" fn push_slowly(&self, entry: Id, addition: Addition) -> *mut Id {
        self.report_unclaimed();
        if self.page.get().is_null() || self.top.get() == end_slot(self.page.get()) {
            self.advance();
        }
        // SAFETY: a full page was replaced above.
        let slot = unsafe { self.append(entry) };
        if debug::is_on(Aid::MissingPools) && self.outermost.get().is_null() {
            if entry.is_none() {
                self.outermost.set(slot);
            }
            self.unreported.set(slot);
            if addition == Addition::Certain {
                self.report_unclaimed();
            }
        }
        slot
    }

    pub(crate) fn report_unclaimed(&self) {
        let slot = self.unreported.replace(ptr::null_mut());
        if !slot.is_null() && slot < self.top.get() {
            // SAFETY: every change of page comes here first, so the slot is in use in the current one.
            unsafe { *slot }.into_iter().for_each(pools::missing);
        }
    }

    fn advance(&self) {
        let current = self.page.get();
        if current.is_null() {
            drain_at_thread_exit();
        }
        // SAFETY: this thread owns its pages.
        unsafe {
            let spare = if current.is_null() {
                current
            } else {
                ptr::replace(&raw mut (*current).spare, ptr::null_mut())
            };
            let page = if spare.is_null() { malloc(size_of::<Page>()).cast() } else { spare };
            if page.is_null() {
                fatal!("out of memory for an autorelease pool");
            }
            (&raw mut (*page).previous).write(current);
            (&raw mut (*page).spare).write(ptr::null_mut());
            self.enter(page, first_slot(page));
        }
    }

    fn enter(&self, page: *mut Page, top: *mut Id) {
        self.page.set(page);
        self.top.set(top);
        self.limit.set(if debug::is_on(Aid::MissingPools) { ptr::null_mut() } else { end_slot(page) });
    }

    /// Removes the last entry. Returns its slot, or `None` if the stack is empty.
    #[inline]
    fn pop_entry(&self) -> Option<(*mut Id, Id)> {
        if self.top.get() == first_slot(self.page.get()) && !self.retreat() {
            return None;
        }
        let slot = self.top.get().wrapping_sub(1);
        self.top.set(slot);
        // SAFETY: the slot was in use.
        Some((slot, unsafe { *slot }))
    }

    /// Leaves an empty page for the one before, if there is one.
    #[cold]
    fn retreat(&self) -> bool {
        let page = self.page.get();
        // SAFETY: this thread owns its pages, and a spare is empty.
        unsafe {
            let previous = (*page).previous;
            if previous.is_null() {
                return false;
            }
            free(ptr::replace(&raw mut (*page).spare, ptr::null_mut()).cast());
            (*previous).spare = page;
            self.enter(previous, end_slot(previous));
        }
        true
    }

    /// Releases down to and including `boundary`. A `-dealloc` may add more meanwhile.
    #[inline]
    fn release_through(&self, boundary: *mut Id) {
        while let Some((slot, entry)) = self.pop_entry() {
            match entry {
                // SAFETY: the pool owns a reference for each entry.
                Some(object) => unsafe { arc::release(object) },
                None if slot == boundary => break,
                None => {}
            }
        }
    }

    /// The used part of each page, newest first. They last until the pool next changes.
    fn pages(&self) -> impl Iterator<Item = &[Id]> {
        let present = |page: *mut Page| (!page.is_null()).then_some(page);
        // SAFETY: this thread owns its pages.
        successors(present(self.page.get()), move |&page| present(unsafe { (*page).previous })).map(|page| {
            let end = if page == self.page.get() { self.top.get() } else { end_slot(page) };
            // SAFETY: the slots before `end` are in use.
            unsafe {
                std::slice::from_raw_parts(first_slot(page), end.offset_from_unsigned(first_slot(page)))
            }
        })
    }

    /// Every entry, newest first, with nil for a boundary.
    pub(crate) fn entries(&self) -> impl Iterator<Item = &Id> {
        self.pages().flat_map(|page| page.iter().rev())
    }

    #[inline]
    fn is_boundary(&self, handle: *mut Id) -> bool {
        self.pages().any(|page| {
            let offset = handle.addr().wrapping_sub(page.as_ptr().addr());
            handle.is_aligned() && page.get(offset / size_of::<Id>()) == Some(&None)
        })
    }
}

fn drain_at_thread_exit() {
    unsafe extern "C" {
        safe fn pthread_key_create(key: &mut c_uint, destructor: extern "C-unwind" fn(*mut c_void)) -> c_int;
        safe fn pthread_setspecific(key: c_uint, value: *const c_void) -> c_int;
    }
    static KEY: OnceLock<c_uint> = OnceLock::new();
    let key = *KEY.get_or_init(|| {
        let mut key = 0;
        if pthread_key_create(&mut key, drain) != 0 {
            fatal!("no thread-specific key is left for autorelease pools");
        }
        key
    });
    // Any value but null has the destructor called.
    pthread_setspecific(key, ptr::dangling());
}

/// If a later destructor autoreleases, it starts a new first page, and this is called again.
extern "C-unwind" fn drain(_: *mut c_void) {
    let pool = &thread::current().pool;
    pool.report_unclaimed();
    pool.release_through(ptr::null_mut());
    let page = pool.page.replace(ptr::null_mut());
    pool.top.set(ptr::null_mut());
    pool.limit.set(ptr::null_mut());
    pool.outermost.set(ptr::null_mut());
    // SAFETY: only the first page and its spare are left, and both are empty.
    unsafe {
        free((*page).spare.cast());
        free(page.cast());
    }
}

#[unsafe(no_mangle)]
pub(crate) extern "C" fn objc_autoreleasePoolPush() -> *mut Id {
    thread::current().pool.push(None, Addition::Certain)
}

/// # Safety
///
/// Nothing uses an object that only this pool keeps alive.
#[unsafe(no_mangle)]
pub(crate) unsafe extern "C-unwind" fn objc_autoreleasePoolPop(handle: *mut Id) {
    let pool = &thread::current().pool;
    if handle.is_null() {
        return;
    }
    if !pool.is_boundary(handle) {
        fatal!(
            "autorelease pool {handle:p} is popped twice, after one that encloses it, or on another thread"
        );
    }
    if debug::is_on(Aid::Pools) {
        pools::popping(handle, pool.entries().take_while(|&entry| !ptr::eq(entry, handle)));
    }
    pool.release_through(handle);
    if pool.outermost.get() == handle {
        pool.outermost.set(ptr::null_mut());
    }
}

#[unsafe(no_mangle)]
extern "C" fn _objc_autoreleasePoolPrint() {
    pools::print(thread::current().pool.entries());
}

#[unsafe(no_mangle)]
extern "C" fn objc_arc_autorelease_count_np() -> c_ulong {
    thread::current().pool.entries().flatten().count() as c_ulong
}

#[unsafe(no_mangle)]
pub(crate) extern "C" fn objc_arc_autorelease_count_for_object_np(object: Id) -> c_ulong {
    thread::current().pool.entries().flatten().filter(|&&entry| Some(entry) == object).count() as c_ulong
}
