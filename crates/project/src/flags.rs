//! Compile flags, in the terms that the frontend needs.

use std::path::PathBuf;
use std::sync::Arc;

use crate::HeaderMap;

/// How one file is compiled. Folders and files are absolute paths.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct CompileFlags {
    /// `-iquote`
    pub quote_dirs: Vec<PathBuf>,
    /// `-I`
    pub include_dirs: Vec<PathBuf>,
    /// `-isystem`
    pub system_dirs: Vec<PathBuf>,
    /// `-F`
    pub framework_dirs: Vec<PathBuf>,
    /// `-D` and `-U`, in order.
    pub macros: Vec<MacroFlag>,
    /// `-include`, or the prefix header found beside the file.
    pub prefix_headers: Vec<PathBuf>,
    /// `-isysroot`
    pub sysroot: Option<PathBuf>,
    /// `-target`; the host when absent.
    pub target: Option<String>,
    /// `-std=`
    pub standard: Option<String>,
    /// `-f[no-]objc-arc`, when given.
    pub arc: Option<bool>,
    /// `-f[no-]objc-arc-exceptions`, when given.
    pub arc_exceptions: Option<bool>,
    /// The project's own headers, for includes that no search folder satisfies.
    pub header_map: Arc<HeaderMap>,
}

/// A macro set or cleared on the command line.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum MacroFlag {
    /// `name` includes the parameter list of a function-like macro.
    Define {
        name: String,
        value: String,
    },
    Undefine(String),
}
