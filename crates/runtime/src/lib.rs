//! An Objective-C runtime for the GNUstep 2.0 ABI, which also loads modules of GCC's.
//!
//! The interface is C: see `include/` for the functions and `docs/runtime.md` for the design. Nothing
//! here is public to Rust.
//!
//! # Safety
//!
//! Entry points take their arguments as Rust types ([`object::Object`], `&'static Class`,
//! [`ffi::Text`], and `Option`s of those where null is allowed). The C caller's duty is to pass what
//! the type stands for. An entry point that asks for more says so under its own `# Safety`.
//!
//! # Locks
//!
//! Monitors are taken first, then a side-table stripe, the registry and the selector table, in that
//! order. The last two are never held while the program's code runs. Nothing is locked under any other
//! mutex. A function that takes a `Registry` has that as proof of its lock.

#![cfg(all(target_arch = "x86_64", target_os = "linux", target_env = "gnu"))]

#[macro_use]
mod report;

mod abi;
mod accessors;
mod arch;
mod blocks;
mod capabilities;
mod class;
mod debug;
mod dispatch;
mod encoding;
mod enumeration;
mod exception;
mod ffi;
mod gcc;
mod gnustep;
mod images;
mod loader;
mod memory;
mod monitor;
mod object;
mod property;
mod protocol;
mod registry;
mod selector;
mod sync;
mod synchronized;
mod table;
mod thread;

/// The priority puts this before every constructor of a statically linked program.
#[used]
#[unsafe(link_section = ".init_array.00099")]
static START: extern "C" fn() = start;

extern "C" fn start() {
    arch::detect_features();
    debug::read_environment();
    class::builtin::install();
}
