//! Deciding whether a returned object goes straight to ARC code.
//!
//! The callee notes where it will return to. When the caller claims the result, the code between that
//! place and the claim is read. If it only moves values and then calls the claiming function itself,
//! nothing else can have seen the object, and the claim is the one that belongs to this return.

use std::ptr;

/// Defines an entry point that calls `$target` with its return address as one more argument.
macro_rules! with_return_address {
    ($name:ident($arguments:tt) => $target:path) => {
        #[unsafe(naked)]
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name() {
            std::arch::naked_asm!(
                concat!("mov ", $crate::arch::handoff::register_after!($arguments), ", [rsp]"),
                "jmp {}",
                sym $target,
            )
        }
    };
}

macro_rules! register_after {
    (1) => {
        "rsi"
    };
    (4) => {
        "r8"
    };
}
pub(crate) use {register_after, with_return_address};

/// Unoptimised code spills the result and jumps before it claims it, all within this many bytes.
const MAX_DISTANCE: usize = 48;

/// A claim in progress.
#[derive(Clone, Copy)]
pub(crate) struct Claim {
    /// Where the last offer returned to, or zero.
    pub(crate) offered_at: usize,
    /// Where the claim will return to.
    pub(crate) claimed_at: usize,
    /// The function that makes the claim.
    pub(crate) entry: unsafe extern "C" fn(),
}

impl Claim {
    /// Whether execution ran from the offer into the claim with nothing but moves.
    ///
    /// # Safety
    ///
    /// The fields are what they say, here and in the methods below.
    #[inline]
    pub(crate) unsafe fn is_direct(self) -> bool {
        // SAFETY: the caller's duty is the same.
        unsafe { self.code().and_then(call_after_moves).is_some_and(|call| self.calls_entry(call)) }
    }

    /// As `is_direct`, but knows only the form that optimised code has.
    #[inline]
    pub(crate) unsafe fn is_plainly_direct(self) -> bool {
        const MOVE_RESULT_THEN_CALL: [u8; 4] = [0x48, 0x89, 0xc7, 0xe8];
        let is_plain = |code: &[u8]| code.len() == 8 && code.starts_with(&MOVE_RESULT_THEN_CALL);
        // SAFETY: the caller's duty is the same.
        unsafe { self.code().is_some_and(is_plain) && self.calls_entry(Call::Relative) }
    }

    #[inline]
    unsafe fn code(self) -> Option<&'static [u8]> {
        let distance = self.claimed_at.wrapping_sub(self.offered_at);
        let start = ptr::with_exposed_provenance(self.offered_at);
        // SAFETY: both ends are in code, and no gap between mappings is so short.
        (distance <= MAX_DISTANCE).then(|| unsafe { std::slice::from_raw_parts(start, distance) })
    }

    /// A function that merely ends in a tail call of the entry has the same return address, but its
    /// caller may be MRC code that still relies on the pool.
    #[inline]
    unsafe fn calls_entry(self, call: Call) -> bool {
        let entry = (self.entry as *const ()).addr();
        // SAFETY: the call has just been executed, so it and whatever it led through can be read.
        unsafe {
            let target = displaced(self.claimed_at);
            match call {
                Call::Relative => stub_target(target).unwrap_or(target) == entry,
                Call::Indirect => read::<usize>(target) == entry,
            }
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Call {
    Relative,
    /// Through the global offset table.
    Indirect,
}

/// # Safety
///
/// `address` is readable.
#[inline]
unsafe fn read<T>(address: usize) -> T {
    // SAFETY: the caller vouches for the address.
    unsafe { ptr::with_exposed_provenance::<T>(address).read_unaligned() }
}

/// The address that the displacement at the end of an instruction stands for.
///
/// # Safety
///
/// Such an instruction ends at `end`.
#[inline]
unsafe fn displaced(end: usize) -> usize {
    // SAFETY: the caller vouches for the instruction.
    end.wrapping_add_signed(unsafe { read::<i32>(end - 4) } as isize)
}

/// Where `code` leads, if it is a linker's stub for a function in a shared library.
///
/// # Safety
///
/// `code` has just been executed. Each of its instructions goes on to the next, or is the last read.
#[inline]
unsafe fn stub_target(mut code: usize) -> Option<usize> {
    // SAFETY: the caller vouches for the code, and a jump's slot is readable.
    unsafe {
        loop {
            code += match read::<[u8; 2]>(code) {
                [0xff, 0x25] => return Some(read(displaced(code + 6))),
                // `endbr64`, the `bnd` prefix, and mold's `mov r11d, index`.
                [0xf3, 0x0f] if read::<[u8; 2]>(code + 2) == [0x1e, 0xfa] => 4,
                [0xf2, 0xff] => 1,
                [0x41, 0xbb] => 6,
                _ => return None,
            };
        }
    }
}

/// The call that `code` ends with, if only moves lead to it.
fn call_after_moves(mut code: &[u8]) -> Option<Call> {
    loop {
        let length = match *code {
            // The second is what the linker makes of an indirect call that it can resolve.
            [0xe8, _, _, _, _] | [0x67, 0xe8, _, _, _, _] => return Some(Call::Relative),
            [0xff, 0x15, _, _, _, _] => return Some(Call::Indirect),
            [0x40..=0x4f, 0x89 | 0x8b, ref operand @ ..] => 2 + operand_length(operand),
            [0x90, ..] => 1,
            [0xeb, forwards @ 0..0x80, ..] => 2 + usize::from(forwards),
            [0xe9, forwards, 0, 0, 0, ..] => 5 + usize::from(forwards),
            _ => return None,
        };
        code = code.get(length..).unwrap_or_default();
    }
}

/// The size of a ModRM byte with its index byte and displacement.
fn operand_length(operand: &[u8]) -> usize {
    let [modrm, index, ..] = *operand else { return 1 };
    let (mode, base) = (modrm >> 6, modrm & 7);
    let has_index = mode != 3 && base == 4;
    let displacement = match mode {
        0 if base == 5 || has_index && index & 7 == 5 => 4,
        1 => 1,
        2 => 4,
        _ => 0,
    };
    1 + usize::from(has_index) + displacement
}

#[cfg(test)]
mod tests {
    fn only_moves_before_call(code: &[u8]) -> bool {
        super::call_after_moves(code).is_some()
    }

    const CALL: &[u8] = &[0xe8, 1, 2, 3, 4];
    const MOVE: &[u8] = &[0x48, 0x89, 0xc7];
    const SPILL: &[u8] = &[0x48, 0x89, 0x45, 0xe8];
    const RELOAD_FAR: &[u8] = &[0x48, 0x8b, 0xbc, 0x24, 0xe8, 0, 0, 0];

    #[test]
    fn accepts_moves_and_forward_jumps() {
        assert!(only_moves_before_call(&[MOVE, CALL].concat()));
        assert!(only_moves_before_call(&[MOVE, &[0xff, 0x15, 0, 0, 0, 0]].concat()));
        assert!(only_moves_before_call(&[SPILL, &[0xe9, 0, 0, 0, 0], RELOAD_FAR, CALL].concat()));
    }

    #[test]
    fn rejects_other_calls_branches_and_overshoots() {
        assert!(!only_moves_before_call(&[MOVE, CALL, MOVE, CALL].concat()));
        assert!(!only_moves_before_call(&[&[0x74, 0], MOVE, CALL].concat()));
        assert!(!only_moves_before_call(&[&[0xeb, 0xfe], CALL].concat()));
        assert!(!only_moves_before_call(&[&[0xeb, 9], CALL].concat()));
        assert!(!only_moves_before_call(&SPILL[..3]));
        assert!(!only_moves_before_call(&[]));
    }
}
