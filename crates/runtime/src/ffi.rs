//! The C library, and Rust types for what C callers pass.

use std::ffi::{CStr, c_char, c_int, c_uint, c_void};
use std::fmt;
use std::mem::MaybeUninit;
use std::ptr::{self, NonNull};
use std::sync::atomic::AtomicPtr;
use std::sync::atomic::Ordering::{Acquire, Release};

pub(crate) const PROT_READ_WRITE: c_int = 3;
pub(crate) const PROT_READ_EXECUTE: c_int = 5;

unsafe extern "C" {
    pub(crate) safe fn malloc(size: usize) -> *mut u8;
    pub(crate) safe fn calloc(count: usize, size: usize) -> *mut u8;
    pub(crate) fn posix_memalign(result: &mut *mut u8, alignment: usize, size: usize) -> c_int;
    pub(crate) fn realloc(memory: *mut u8, size: usize) -> *mut u8;
    pub(crate) fn mprotect(start: *mut u8, size: usize, protection: c_int) -> c_int;
    fn strcmp(first: *const c_char, second: *const c_char) -> c_int;
    pub(crate) fn free(memory: *mut u8);
    pub(crate) safe fn atexit(function: extern "C" fn()) -> c_int;
    fn ftrylockfile(stream: *mut c_void) -> c_int;
    fn funlockfile(stream: *mut c_void);
    fn fflush(stream: *mut c_void) -> c_int;
    static stdout: *mut c_void;
}

/// Flushes the C library's `stdout`, unless that would wait for another thread.
pub(crate) fn flush_stdout() {
    // SAFETY: `stdout` is a stream for the life of the process.
    unsafe {
        if ftrylockfile(stdout) == 0 {
            fflush(stdout);
            funlockfile(stdout);
        }
    }
}

/// Zeroed memory from `calloc`, for bookkeeping that the runtime cannot do without.
pub(crate) fn zeroed(size: usize) -> NonNull<u8> {
    NonNull::new(calloc(1, size.max(1))).unwrap_or_else(|| fatal!("out of memory for {size} bytes"))
}

/// A C string. One that a caller passes lasts only for the call: store a copy.
#[repr(transparent)]
#[derive(Clone, Copy)]
pub(crate) struct Text(NonNull<c_char>);

// SAFETY: the characters are never written.
unsafe impl Send for Text {}
// SAFETY: as above.
unsafe impl Sync for Text {}

impl Text {
    pub(crate) const fn new(text: &'static CStr) -> Self {
        Self(NonNull::new(text.as_ptr().cast_mut()).unwrap())
    }

    /// A copy of `bytes` that `free` disposes of.
    pub(crate) fn allocate(bytes: &[u8]) -> Self {
        let copy = zeroed(bytes.len() + 1);
        // SAFETY: the new memory has room for the bytes and a terminator.
        unsafe { ptr::copy_nonoverlapping(bytes.as_ptr(), copy.as_ptr(), bytes.len()) };
        Self(copy.cast())
    }

    /// # Safety
    ///
    /// `start` is null or points to a C string.
    pub(crate) unsafe fn from_ptr<T>(start: *const T) -> Option<Self> {
        NonNull::new(start.cast_mut().cast()).map(Self)
    }

    pub(crate) const fn memory(self) -> NonNull<u8> {
        self.0.cast()
    }

    pub(crate) fn bytes(self) -> &'static [u8] {
        // SAFETY: the type's invariant.
        unsafe { CStr::from_ptr(self.0.as_ptr()) }.to_bytes()
    }

    /// The string without its first `count` bytes.
    pub(crate) fn skip(self, count: usize) -> Self {
        // SAFETY: the result is at most at the terminator.
        Self(unsafe { self.0.add(count.min(self.bytes().len())) })
    }
}

impl PartialEq for Text {
    fn eq(&self, other: &Self) -> bool {
        // SAFETY: the type's invariant.
        self.0 == other.0 || unsafe { strcmp(self.0.as_ptr(), other.0.as_ptr()) } == 0
    }
}

impl fmt::Display for Text {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        String::from_utf8_lossy(self.bytes()).fmt(out)
    }
}

/// A nullable pointer to metadata, which threads may read without a lock.
#[repr(transparent)]
pub(crate) struct Link<T>(AtomicPtr<T>);

impl<T: 'static> Link<T> {
    pub(crate) const fn null() -> Self {
        Self(AtomicPtr::new(ptr::null_mut()))
    }

    pub(crate) const fn new(target: &'static T) -> Self {
        Self(AtomicPtr::new(ptr::from_ref(target).cast_mut()))
    }

    #[inline]
    pub(crate) fn get(&self) -> Option<&'static T> {
        // SAFETY: only `set` and the compiler write here, and metadata outlives its users.
        unsafe { self.0.load(Acquire).as_ref() }
    }

    #[inline]
    pub(crate) fn address(&self) -> usize {
        self.0.load(Acquire).addr()
    }

    pub(crate) fn set(&self, target: Option<&'static T>) {
        self.0.store(target.map_or(ptr::null(), ptr::from_ref).cast_mut(), Release);
    }
}

/// An optional result parameter.
pub(crate) type Out<'a, T> = Option<&'a mut MaybeUninit<T>>;

pub(crate) fn put<T>(out: Out<'_, T>, value: T) {
    if let Some(out) = out {
        out.write(value);
    }
}

/// The result of a `copy...List` function: a zero-terminated array to `free`, or null if it is empty.
pub(crate) fn copy_list<T: Copy>(items: impl Iterator<Item = T>, count: Out<'_, c_uint>) -> *mut T {
    let items: Vec<T> = items.collect();
    put(count, items.len() as c_uint);
    if items.is_empty() {
        return ptr::null_mut();
    }
    let array = zeroed(size_of::<T>() * (items.len() + 1)).cast::<T>().as_ptr();
    // SAFETY: the array is new and large enough.
    unsafe { ptr::copy_nonoverlapping(items.as_ptr(), array, items.len()) };
    array
}

/// A function pointer that the program sets by assigning to an exported variable.
#[repr(transparent)]
pub(crate) struct Hook<F>(AtomicPtr<c_void>, std::marker::PhantomData<F>);

impl<F: Copy> Hook<F> {
    pub(crate) const fn unset() -> Self {
        Self(AtomicPtr::new(ptr::null_mut()), std::marker::PhantomData)
    }

    pub(crate) fn get(&self) -> Option<F> {
        Self::function(self.0.load(Acquire))
    }

    pub(crate) fn replace(&self, function: *mut c_void) -> Option<F> {
        Self::function(self.0.swap(function, std::sync::atomic::Ordering::AcqRel))
    }

    fn function(address: *mut c_void) -> Option<F> {
        const { assert!(size_of::<Option<F>>() == size_of::<*mut c_void>()) };
        // SAFETY: `F` is the function type with which the headers declare the variable.
        unsafe { std::mem::transmute_copy(&address) }
    }
}
