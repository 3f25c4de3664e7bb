//! Turning a function into a jump to another.

use std::{io, ptr};

use super::trampoline::PAGE_SIZE;
use crate::ffi::{PROT_READ_EXECUTE, PROT_READ_WRITE, mprotect};

/// `endbr64`, with which a function must go on starting if indirect calls are to reach it.
const LANDING: [u8; 4] = [0xf3, 0x0f, 0x1e, 0xfa];

/// Overwrites the start of the function of `size` bytes at `function`. Its page is never both writable and
/// executable.
///
/// # Safety
///
/// `target` has the function's signature, which is not variadic, and no thread runs code on its pages.
pub(crate) unsafe fn to(function: usize, size: usize, target: usize) -> io::Result<()> {
    let code: *mut u8 = ptr::with_exposed_provenance_mut(function);
    // SAFETY: the function has that many bytes.
    let has_landing = size >= LANDING.len() && unsafe { code.cast::<[u8; 4]>().read() } == LANDING;
    let start = if has_landing { LANDING.len() } else { 0 };
    let jump = match i32::try_from(target.wrapping_sub(function + start + 5) as isize) {
        // `jmp target`
        Ok(distance) => [&[0xe9][..], &distance.to_le_bytes()].concat(),
        // `mov rax, target; jmp rax`
        Err(_) => [&[0x48, 0xb8][..], &target.to_le_bytes(), &[0xff, 0xe0]].concat(),
    };
    // A function so small is optimised, and then padding follows it.
    let room = if function.is_multiple_of(16) { size.next_multiple_of(16) } else { size };
    if start + jump.len() > room {
        return Err(io::Error::other("it is too short"));
    }
    let before = function % PAGE_SIZE;
    let protect = |protection| {
        // SAFETY: the pages are the function's, and nothing runs on them meanwhile.
        let status = unsafe { mprotect(code.sub(before), before + start + jump.len(), protection) };
        if status == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
    };
    protect(PROT_READ_WRITE)?;
    // SAFETY: there is room, and it is writable now.
    unsafe { ptr::copy_nonoverlapping(jump.as_ptr(), code.add(start), jump.len()) };
    protect(PROT_READ_EXECUTE)
}
