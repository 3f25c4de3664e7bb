//! The shared libraries of the process, as the dynamic linker sees them.
//!
//! The dynamic linker holds its own lock while a module loads, so none of this may be called with a
//! lock of the runtime held.

use std::ffi::{CString, c_char, c_int, c_void};
use std::ptr::NonNull;

use crate::ffi::Text;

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

type Visitor<'a> = &'a mut dyn FnMut(&Image) -> bool;

unsafe extern "C" {
    fn dl_iterate_phdr(
        visit: unsafe extern "C" fn(&Image, usize, *mut c_void) -> c_int,
        data: *mut c_void,
    ) -> c_int;
    fn dlopen(path: *const c_char, flags: c_int) -> *mut c_void;
    fn dlsym(library: *mut c_void, name: *const c_char) -> *mut c_void;
}

/// A shared library that can no longer be unloaded.
pub(crate) struct Library(NonNull<c_void>);

impl Library {
    fn find(wanted: impl Fn(&Image) -> bool) -> Option<Self> {
        unsafe extern "C" fn call(image: &Image, _: usize, visitor: *mut c_void) -> c_int {
            // SAFETY: `find` passes a `Visitor`.
            c_int::from(unsafe { (*visitor.cast::<Visitor<'_>>())(image) })
        }
        let mut path = None;
        let mut visitor: Visitor<'_> = &mut |image| {
            path = wanted(image).then(|| CString::new(image.path.bytes()));
            path.is_some()
        };
        // SAFETY: `call` and its data agree.
        unsafe { dl_iterate_phdr(call, (&raw mut visitor).cast()) };
        let path = path?.ok().filter(|path| !path.is_empty())?;
        // SAFETY: with `RTLD_NOLOAD` no code runs.
        NonNull::new(unsafe { dlopen(path.as_ptr(), RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE) }).map(Self)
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
        unsafe { dlsym(self.0.as_ptr(), name.as_ptr()) }
    }
}

/// Makes `dlclose` leave the library at `address` in place, since the runtime points into it.
pub(crate) fn keep_loaded(address: usize) {
    Library::find(|image| {
        // SAFETY: the dynamic linker passes the image's program headers.
        let segments = unsafe { std::slice::from_raw_parts(image.segments, image.segment_count.into()) };
        segments.iter().any(|segment| {
            segment.kind == PT_LOAD && address.wrapping_sub(image.base + segment.address) < segment.size
        })
    });
}
