//! Dispatch objects in a universal program for a Mac before 10.8.
//!
//! There they are plain pointers, whose releases a conversion keeps. The arm64 half is always for macOS 11,
//! where ARC counts them and forbids those releases. One macro makes them plain in both.

use std::path::Path;

use crate::{CompileFlags, MacroFlag, text, triple};

pub(crate) const MACRO: &str = "OS_OBJECT_USE_OBJC";
pub(crate) const FLAG: &str = "-DOS_OBJECT_USE_OBJC=0";

pub(crate) fn is_counted_in(file: &Path) -> bool {
    let calls = ["dispatch_retain", "dispatch_release", "xpc_retain", "xpc_release"];
    text::read(file).is_ok_and(|text| calls.iter().any(|call| text.contains(call)))
}

/// Whether the two halves of a build with these flags differ.
pub(crate) fn differs(flags: &CompileFlags) -> bool {
    let is_set = |flag: &MacroFlag| matches!(flag, MacroFlag::Define { name, .. } if name == MACRO);
    flags.is_universal
        && flags.target.as_deref().is_some_and(triple::has_plain_dispatch)
        && !flags.macros.iter().any(is_set)
}
