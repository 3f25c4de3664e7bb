//! The core of Foundation, for the toolchain to unpack and compile.
//!
//! `include/` has the public headers. `objc/` has the classes, which use manual retain and release.
//! `gnustep/` goes before GNUstep Base's headers, when a program is built on that.

/// Each file's path, and its content.
pub const FILES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/files.rs"));
