//! Clang as the judge of what is valid Objective-C.

use std::ffi::OsString;
use std::path::Path;
use std::process::Command;

use crate::{Run, has_tool, repository};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Mrc,
    Arc,
}

fn program() -> OsString {
    std::env::var_os("CLANG").unwrap_or_else(|| "clang".into())
}

/// `$CLANG`, or the `clang` on the path.
pub fn clang() -> Command {
    Command::new(program())
}

/// Whether there is a clang. If not, `suite` is recorded as skipped and the test should return.
pub fn has_clang(suite: &str) -> bool {
    has_tool(suite, program())
}

/// Checks `file` against the embedded Foundation, with the additions in `tests/sdk`. The error is what clang printed.
pub fn clang_accepts(file: &Path, mode: Mode) -> Result<(), String> {
    clang_accepts_with(file, mode, &[])
}

/// [`clang_accepts`], with further flags.
pub fn clang_accepts_with(file: &Path, mode: Mode, flags: &[&str]) -> Result<(), String> {
    let mut command = clang();
    command.args(["-fsyntax-only", "-fblocks", "-x", "objective-c"]).args(flags);
    command.arg(if mode == Mode::Arc { "-fobjc-arc" } else { "-fno-objc-arc" });
    if !cfg!(target_vendor = "apple") {
        command.arg("-fobjc-runtime=gnustep-2.0");
    }
    command.args(crate::sdk_flags());
    // Last, so that a test finds the stand-in headers and clang keeps its own `stddef.h`.
    command.arg("-idirafter").arg(repository("crates/frontend/include"));
    let run = Run::of(command.arg(file));
    if run.status == Some(0) { Ok(()) } else { Err(run.stderr) }
}
