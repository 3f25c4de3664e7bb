//! All the machine-specific code: x86-64 with the System V calling convention.

pub(crate) mod handoff;
pub(crate) mod redirect;
pub(crate) mod send;
pub(crate) mod trampoline;

use std::arch::{asm, global_asm};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use crate::thread::Thread;

/// The DWARF numbers of the registers in which a landing pad gets the exception and the selector.
pub(crate) const LANDING_PAD_REGISTERS: [i32; 2] = [0, 1];

static HAS_XSAVE: AtomicBool = AtomicBool::new(false);

pub(crate) fn detect_features() {
    // `cpuid` traps to the hypervisor, so ask only for the one bit (OSXSAVE).
    HAS_XSAVE.store(std::arch::x86_64::__cpuid(1).ecx & (1 << 27) != 0, Relaxed);
}

global_asm!(
    ".pushsection .tbss.objc_thread, \"awT\", @nobits",
    ".globl __objc_thread",
    ".hidden __objc_thread",
    ".type __objc_thread, @object",
    ".size __objc_thread, {size}",
    ".balign {alignment}",
    "__objc_thread: .zero {size}",
    ".popsection",
    size = const size_of::<Thread>(),
    alignment = const align_of::<Thread>(),
);

/// This thread's zero-initialised `Thread`, by the initial-exec model. In a shared library,
/// `thread_local!` would call `__tls_get_addr` for each access.
#[inline]
pub(crate) fn thread_storage() -> *mut u8 {
    let address;
    // SAFETY: both loads are of words that never change in a thread.
    unsafe {
        asm!(
            "mov {0}, qword ptr fs:[0]",
            "add {0}, qword ptr [rip + __objc_thread@GOTTPOFF]",
            out(reg) address,
            options(pure, nomem, nostack),
        );
    }
    address
}

/// The address of a symbol if the program has it, and otherwise null.
macro_rules! weak_symbol {
    ($name:literal) => {{
        let address: *mut std::ffi::c_void;
        // SAFETY: it only reads the global offset table.
        unsafe {
            std::arch::asm!(
                concat!(".weak ", $name),
                concat!("mov {0}, qword ptr [rip + ", $name, "@GOTPCREL]"),
                out(reg) address,
                options(pure, nomem, nostack),
            );
        }
        address
    }};
}
pub(crate) use weak_symbol;

/// Exports a function under a name that a statically linked program may define too.
macro_rules! weak_entry {
    ($name:literal => $target:path) => {
        std::arch::global_asm!(
            concat!(".pushsection .text.", $name, ", \"ax\", @progbits"),
            concat!(".weak ", $name),
            concat!(".type ", $name, ", @function"),
            concat!($name, ": jmp {}"),
            ".popsection",
            sym $target,
        );
    };
}
pub(crate) use weak_entry;
