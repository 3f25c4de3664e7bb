//! The core of Foundation, for the toolchain to unpack and compile.
//!
//! `include/` has the public headers. `objc/` has the classes, which use manual retain and release.

/// Each file's path, and its content.
pub const FILES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/files.rs"));
