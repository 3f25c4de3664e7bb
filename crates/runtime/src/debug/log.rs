//! Sends the runtime's messages to a file, apart from what the program itself prints.

use std::fs::File;
use std::io::Write;
use std::path::PathBuf;
use std::sync::OnceLock;

const VARIABLE: &str = "OBJC_DEBUG_LOG";

/// Opened for each message, since a program may close descriptors that it does not know.
static PATH: OnceLock<PathBuf> = OnceLock::new();

pub(super) fn read_environment(wants_help: bool) {
    if wants_help {
        warn!("{VARIABLE}=FILE: append the runtime's messages to FILE, in place of standard error");
    }
    let Some(name) = std::env::var_os(VARIABLE).filter(|name| !name.is_empty()) else { return };
    // Absolute, since the program may change its folder.
    match std::path::absolute(&name).and_then(|path| open(&path).map(|_| path)) {
        Ok(path) => _ = PATH.set(path),
        Err(error) => warn!("ignoring {VARIABLE}={}: {error}", name.display()),
    }
}

fn open(path: &std::path::Path) -> std::io::Result<File> {
    File::options().create(true).append(true).open(path)
}

/// Whether the text went to the file.
pub(crate) fn append(text: &str) -> bool {
    PATH.get().is_some_and(|path| open(path).and_then(|mut file| file.write_all(text.as_bytes())).is_ok())
}
