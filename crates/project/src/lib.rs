//! The files of a project and the compile flags of each, as plain data.

mod arguments;
mod config;
mod discover;
mod error;
mod flags;
mod header_map;
mod prefix_header;
mod scan;
mod triple;

use std::path::PathBuf;
use std::sync::Arc;

pub use config::{CodeLists, Config};
pub use error::Error;
pub use flags::{CompileFlags, MacroFlag};
pub use header_map::HeaderMap;

/// What a command works on. Every path is absolute and canonical, and every list is sorted.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Project {
    /// The `.m` files that were asked for.
    pub sources: Vec<Source>,
    /// Other `.m` and `.mm` files of the same project. They are read to learn how they use the
    /// sources' classes and headers, and are never changed.
    pub neighbours: Vec<Source>,
    /// The headers and prefix headers that a command may change.
    pub headers: Vec<PathBuf>,
    /// Files that were asked for and cannot be worked on.
    pub skipped: Vec<Skipped>,
}

/// One translation unit.
#[derive(Debug, Clone)]
pub struct Source {
    pub path: PathBuf,
    pub flags: Arc<CompileFlags>,
}

/// A file left out, with the reason in words for the user.
#[derive(Debug, Clone)]
pub struct Skipped {
    pub path: PathBuf,
    pub reason: String,
}
