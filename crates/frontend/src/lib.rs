//! Source text to meaning.

pub mod diagnostics;
