//! Deciding whether a returned object goes straight to ARC code.
//!
//! The callee notes where it will return to. When the caller claims the result, the code between that
//! place and the claim is read. If it only moves values, then nothing else can have seen the object,
//! and the claim is the one that belongs to this return.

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

/// Whether execution runs from `offered_at` to the call that returns to `claimed_at` with only moves.
///
/// # Safety
///
/// `claimed_at` is the return address of the running function. `offered_at` is zero or was one.
#[inline]
pub(crate) unsafe fn is_direct(offered_at: usize, claimed_at: usize) -> bool {
    // SAFETY: the caller's duty is the same.
    unsafe {
        is_plainly_direct(offered_at, claimed_at)
            || between(offered_at, claimed_at).is_some_and(only_moves_before_call)
    }
}

/// As `is_direct`, but knows only the form that optimised code has.
///
/// # Safety
///
/// As for `is_direct`.
#[inline]
pub(crate) unsafe fn is_plainly_direct(offered_at: usize, claimed_at: usize) -> bool {
    const MOVE_RESULT_THEN_CALL: [u8; 4] = [0x48, 0x89, 0xc7, 0xe8];
    // SAFETY: the caller's duty is the same.
    let code = unsafe { between(offered_at, claimed_at) };
    code.is_some_and(|code| code.len() == 8 && code.starts_with(&MOVE_RESULT_THEN_CALL))
}

/// # Safety
///
/// As for `is_direct`.
#[inline]
unsafe fn between(offered_at: usize, claimed_at: usize) -> Option<&'static [u8]> {
    let distance = claimed_at.wrapping_sub(offered_at);
    let start = std::ptr::with_exposed_provenance(offered_at);
    // SAFETY: both ends are in code, and no gap between mappings is so short.
    (distance <= MAX_DISTANCE).then(|| unsafe { std::slice::from_raw_parts(start, distance) })
}

#[inline(never)]
fn only_moves_before_call(mut code: &[u8]) -> bool {
    loop {
        let length = match *code {
            // A direct call, one through the offset table, and that one as the linker relaxes it.
            [0xe8, _, _, _, _] | [0xff, 0x15, _, _, _, _] | [0x67, 0xe8, _, _, _, _] => return true,
            [0x40..=0x4f, 0x89 | 0x8b, ref operand @ ..] => 2 + operand_length(operand),
            [0x90, ..] => 1,
            [0xeb, forwards @ 0..0x80, ..] => 2 + usize::from(forwards),
            [0xe9, forwards, 0, 0, 0, ..] => 5 + usize::from(forwards),
            _ => return false,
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
    use super::only_moves_before_call;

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
