//! The shared libraries of the process, as the dynamic linker sees them.
//!
//! The dynamic linker holds its own lock while a module loads, so none of this may be called with a
//! lock of the runtime held.

use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::ops::Range;
use std::ptr::NonNull;

use crate::ffi::Text;
use crate::sync::{Mutex, lock};

const RTLD_LAZY: c_int = 1;
const RTLD_NOLOAD: c_int = 4;
const RTLD_NODELETE: c_int = 0x1000;
const PT_LOAD: u32 = 1;

#[repr(C)]
struct Segment {
    kind: u32,
    flags: u32,
    file_offset: usize,
    address: usize,
    physical_address: usize,
    file_size: usize,
    size: usize,
    alignment: usize,
}

#[repr(C)]
struct Image {
    base: usize,
    /// Empty for the executable.
    path: Text,
    segments: *const Segment,
    segment_count: u16,
}

impl Image {
    fn segment_of(&self, address: usize) -> Option<Range<usize>> {
        // SAFETY: the dynamic linker passes the image's program headers.
        let segments = unsafe { std::slice::from_raw_parts(self.segments, self.segment_count.into()) };
        let loaded = segments.iter().filter(|segment| segment.kind == PT_LOAD);
        loaded
            .map(|it| self.base + it.address..self.base + it.address + it.size)
            .find(|it| it.contains(&address))
    }
}

type Visitor<'a> = &'a mut dyn FnMut(&Image) -> bool;

unsafe extern "C" {
    fn dl_iterate_phdr(
        visit: unsafe extern "C" fn(&Image, usize, *mut c_void) -> c_int,
        data: *mut c_void,
    ) -> c_int;
    fn dlopen(path: *const c_char, flags: c_int) -> *mut c_void;
    fn dladdr1(address: usize, info: &mut [usize; 4], entry: &mut Option<&[usize; 3]>, flags: c_int)
    -> c_int;
    fn dlsym(library: *mut c_void, name: *const c_char) -> *mut c_void;
}

/// A shared library that can no longer be unloaded.
pub(crate) struct Library {
    handle: NonNull<c_void>,
    base: usize,
}

impl Library {
    fn find(wanted: impl Fn(&Image) -> bool) -> Option<Self> {
        unsafe extern "C" fn call(image: &Image, _: usize, visitor: *mut c_void) -> c_int {
            // SAFETY: `find` passes a `Visitor`.
            c_int::from(unsafe { (*visitor.cast::<Visitor<'_>>())(image) })
        }
        let (mut path, mut base) = (None, 0);
        let mut visitor: Visitor<'_> = &mut |image| {
            path = wanted(image).then(|| CString::new(image.path.bytes()));
            base = image.base;
            path.is_some()
        };
        // SAFETY: `call` and its data agree.
        unsafe { dl_iterate_phdr(call, (&raw mut visitor).cast()) };
        let path = path?.ok().filter(|path| !path.is_empty())?;
        // SAFETY: with `RTLD_NOLOAD` no code runs.
        let handle = unsafe { dlopen(path.as_ptr(), RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE) };
        Some(Self { handle: NonNull::new(handle)?, base })
    }

    pub(crate) fn at(address: usize) -> Option<Self> {
        Self::find(|image| image.segment_of(address).is_some())
    }

    /// A function that it defines itself, and does not get from a library that it needs.
    pub(crate) fn own_function(&self, name: &CStr) -> Option<Symbol> {
        // SAFETY: the handle is open for good.
        symbol_at(unsafe { dlsym(self.handle.as_ptr(), name.as_ptr()) }.addr())
            .filter(|it| it.base == self.base)
    }

    /// The loaded library whose file name starts with `prefix`.
    pub(crate) fn named(prefix: &[u8]) -> Option<Self> {
        Self::find(|image| {
            image
                .path
                .bytes()
                .rsplit(|&byte| byte == b'/')
                .next()
                .is_some_and(|name| name.starts_with(prefix))
        })
    }

    pub(crate) fn symbol(&self, name: &str) -> *mut c_void {
        let name = CString::new(name).unwrap_or_default();
        // SAFETY: the handle is open for good.
        unsafe { dlsym(self.handle.as_ptr(), name.as_ptr()) }
    }
}

/// A symbol of the dynamic linker's.
pub(crate) struct Symbol {
    pub(crate) address: usize,
    pub(crate) size: usize,
    /// Where its library starts.
    base: usize,
}

/// The exported symbol that `address` is in.
pub(crate) fn symbol_at(address: usize) -> Option<Symbol> {
    const RTLD_DL_SYMENT: c_int = 1;
    let (mut info, mut entry) = ([0; 4], None);
    // SAFETY: the results have the sizes of `Dl_info` and of a pointer to an `Elf64_Sym`.
    unsafe { dladdr1(address, &mut info, &mut entry, RTLD_DL_SYMENT) };
    let ([_path, base, _name, address], [_name_and_kind, _value, size]) = (info, *entry?);
    Some(Symbol { address, size, base })
}

/// The definition that comes after the runtime's own in the search order, or null.
pub(crate) fn next_definition(name: &CStr) -> *mut c_void {
    const RTLD_NEXT: *mut c_void = std::ptr::without_provenance_mut(usize::MAX);
    // SAFETY: the handle is a valid one. The result is used, so this is no tail call and the caller is us.
    std::hint::black_box(unsafe { dlsym(RTLD_NEXT, name.as_ptr()) })
}

/// Makes `dlclose` leave the library at `address` in place, since the runtime points into it. Returns
/// false if the last call was for the same one.
pub(crate) fn keep_loaded(address: usize) -> bool {
    static LAST: Mutex<Range<usize>> = Mutex::new(0..0);
    if lock(&LAST).contains(&address) {
        return false;
    }
    Library::find(|image| image.segment_of(address).map(|range| *lock(&LAST) = range).is_some());
    true
}
