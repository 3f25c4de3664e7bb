//! The code that turns a call of a method into a call of a block.

use std::arch::naked_asm;

pub(crate) const PAGE_SIZE: usize = 4096;
pub(crate) const STUB_SIZE: usize = 16;

/// A stub whose data is one page after it: the block, then `enter` or `enter_with_result`.
pub(crate) const STUB: [u8; STUB_SIZE] = {
    const LEA_LENGTH: usize = 7;
    let [a, b, c, d] = ((PAGE_SIZE - LEA_LENGTH) as u32).to_le_bytes();
    // lea r11, [rip + data]; jmp [r11 + 8]; int3 to the end
    [0x4c, 0x8d, 0x1d, a, b, c, d, 0x41, 0xff, 0x63, 0x08, 0xcc, 0xcc, 0xcc, 0xcc, 0xcc]
};

/// Changes `(self, _cmd, ...)` to `(block, self, ...)`.
///
/// # Safety
///
/// Only a stub jumps here, with `r11` at its data.
#[unsafe(naked)]
pub(crate) unsafe extern "C" fn enter() {
    naked_asm!("mov rsi, rdi", "mov rdi, [r11]", "jmp [rdi + 16]")
}

/// As `enter`, after the address of a structure result.
///
/// # Safety
///
/// Only a stub jumps here, with `r11` at its data.
#[unsafe(naked)]
pub(crate) unsafe extern "C" fn enter_with_result() {
    naked_asm!("mov rdx, rsi", "mov rsi, [r11]", "jmp [rsi + 16]")
}
