//! Suites that cannot run on this machine.

use std::ffi::OsStr;
use std::io::Write;
use std::process::Command;
use std::sync::LazyLock;
use std::{env, fs};

/// Records that `suite` did not run, for `cargo xtask test` to name at its end. In CI it fails the test.
pub fn skip(suite: &str, reason: &str) {
    let line = format!("{suite}: {reason}\n");
    match env::var_os("OBJC_ARC_SKIP_LOG") {
        Some(log) => fs::File::options().append(true).open(log).unwrap().write_all(line.as_bytes()),
        // Not `eprint!`, whose output a passing test hides.
        None => write!(std::io::stderr(), "skipped {line}"),
    }
    .unwrap();
    assert!(!env::var("CI").is_ok_and(|ci| ci == "true"), "no suite may be skipped in CI: {line}");
}

/// Whether `program` runs. If not, `suite` is recorded as skipped and the test should return.
pub fn has_tool(suite: &str, program: impl AsRef<OsStr>) -> bool {
    let runs = Command::new(&program).arg("--version").output().is_ok_and(|output| output.status.success());
    if !runs {
        skip(suite, &format!("needs {}", program.as_ref().display()));
    }
    runs
}

/// Whether GNUstep Base is installed. If not, `suite` is recorded as skipped and the test should return.
pub fn has_gnustep(suite: &str) -> bool {
    static IS_INSTALLED: LazyLock<bool> = LazyLock::new(|| {
        let probe = "test -f \"$(gnustep-config --variable=GNUSTEP_SYSTEM_HEADERS)/Foundation/NSObject.h\"";
        Command::new("sh").args(["-c", probe]).output().is_ok_and(|output| output.status.success())
    });
    if !*IS_INSTALLED {
        skip(suite, "needs libgnustep-base-dev");
    }
    *IS_INSTALLED
}
