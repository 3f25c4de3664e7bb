//! Compile flags, in the terms that the frontend needs.

use std::path::PathBuf;
use std::sync::Arc;

use crate::{Choice, HeaderMap, triple};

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
    /// Whether the file is Objective-C++, if `-x` or its build says so. Otherwise its name does.
    pub is_cxx: Option<bool>,
    /// It is built for an arm64 Mac too, besides `target`.
    pub(crate) is_universal: bool,
    /// `-f[no-]objc-arc`, when given.
    pub arc: Option<bool>,
    /// `-f[no-]objc-arc-exceptions`, when given.
    pub arc_exceptions: Option<bool>,
    /// The file's build has `-fobjc-weak`, which allows weak references without ARC.
    pub weak_in_mrc: bool,
    /// The project's own headers, for includes that no search folder satisfies.
    pub header_map: Arc<HeaderMap>,
    /// What the project knows of the file's mode, whatever a flag says.
    pub standing: Standing,
    /// In a command line's flags, which of the project's builds they go with.
    pub choice: Choice,
}

/// The text of a file may be valid in both modes and mean something else in each.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Standing {
    #[default]
    Unknown,
    /// Every Xcode target that has it compiles it without ARC.
    Mrc,
    /// A build compiles it with ARC, or it refuses to compile without.
    Arc,
    /// It was MRC, and an earlier run converted it.
    Converted,
    /// It is as it was when an earlier run converted other files of the project.
    Waiting,
}

impl CompileFlags {
    /// Lays flags that outweigh these over them.
    pub(crate) fn overlay(&mut self, upper: &Self) {
        for (own, first) in [
            (&mut self.quote_dirs, &upper.quote_dirs),
            (&mut self.include_dirs, &upper.include_dirs),
            (&mut self.system_dirs, &upper.system_dirs),
            (&mut self.framework_dirs, &upper.framework_dirs),
        ] {
            own.splice(0..0, first.iter().cloned());
        }
        self.macros.extend_from_slice(&upper.macros);
        if !upper.prefix_headers.is_empty() {
            self.prefix_headers.clone_from(&upper.prefix_headers);
        }
        self.target = triple::overlaid(self.target.take(), upper.target.as_deref());
        self.sysroot = upper.sysroot.clone().or(self.sysroot.take());
        self.standard = upper.standard.clone().or(self.standard.take());
        self.is_cxx = upper.is_cxx.or(self.is_cxx);
        self.is_universal |= upper.is_universal;
        self.arc = upper.arc.or(self.arc);
        self.arc_exceptions = upper.arc_exceptions.or(self.arc_exceptions);
    }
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
