//! Messages on standard error.

use std::fmt::Arguments;
use std::io::Write;

macro_rules! warn {
    ($($format:tt)*) => { $crate::report::line(format_args!($($format)*)) };
}

/// Reports an error that the program cannot survive, and aborts.
macro_rules! fatal {
    ($($format:tt)*) => { $crate::report::die(format_args!($($format)*)) };
}

#[cold]
pub(crate) fn line(message: Arguments<'_>) {
    // One write, so that the lines of several threads do not mix.
    let text = format!("objc: {message}\n");
    if !crate::debug::log::append(&text) {
        let _ = std::io::stderr().write_all(text.as_bytes());
    }
}

#[cold]
pub(crate) fn die(message: Arguments<'_>) -> ! {
    // What the program printed before it failed is often the best clue.
    crate::ffi::flush_stdout();
    line(message);
    std::process::abort()
}
