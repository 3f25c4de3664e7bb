//! The platform unwinder, as the Itanium C++ ABI specifies it.

use std::ffi::{c_int, c_void};

pub(super) const SEARCH_PHASE: c_int = 1;
pub(super) const HANDLER_FRAME: c_int = 4;
pub(super) const FORCE_UNWIND: c_int = 8;

pub(super) const FATAL_PHASE1_ERROR: c_int = 3;
pub(super) const END_OF_STACK: c_int = 5;
pub(super) const HANDLER_FOUND: c_int = 6;
pub(super) const INSTALL_CONTEXT: c_int = 7;
pub(super) const CONTINUE_UNWIND: c_int = 8;

/// `_Unwind_Exception`. Whoever throws puts their own data around it.
#[repr(C, align(16))]
pub(super) struct Header {
    /// The vendor and the language.
    pub(super) class: u64,
    pub(super) cleanup: Option<unsafe extern "C" fn(c_int, *mut Header)>,
    pub(super) private: [usize; 2],
}

/// The frame that is being unwound.
#[repr(transparent)]
#[derive(Clone, Copy)]
pub(super) struct Context(*mut c_void);

pub(super) type Personality = unsafe extern "C" fn(c_int, c_int, u64, *mut Header, Context) -> c_int;

unsafe extern "C-unwind" {
    pub(super) fn _Unwind_RaiseException(exception: *mut Header) -> c_int;
    pub(super) fn _Unwind_Resume_or_Rethrow(exception: *mut Header) -> c_int;
    pub(super) fn _Unwind_DeleteException(exception: *mut Header);
}

// A `Context` comes only from the unwinder, and lasts for the call of the personality routine.
unsafe extern "C" {
    pub(super) safe fn _Unwind_GetLanguageSpecificData(context: Context) -> *const u8;
    pub(super) safe fn _Unwind_GetRegionStart(context: Context) -> usize;
    pub(super) safe fn _Unwind_GetIPInfo(context: Context, is_exact: &mut c_int) -> usize;
    pub(super) fn _Unwind_SetGR(context: Context, register: c_int, value: usize);
    pub(super) fn _Unwind_SetIP(context: Context, address: usize);
}
