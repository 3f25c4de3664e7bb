//! What stops a build, and how the user is told.

use std::ffi::OsString;
use std::path::PathBuf;
use std::{fmt, io};

use crate::cache::FOLDER_VARIABLE;

pub(crate) const HOW_TO_INSTALL: &str =
    "install GNUstep Base, which on Debian and Ubuntu is the package libgnustep-base-dev";

/// Why a build cannot go ahead. Errors in the code are not among the reasons.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// This build does not carry the runtime.
    NoRuntime,
    /// The environment names no folder for the cache.
    NoCacheFolder,
    /// The cache is at a path that a program's run path cannot express.
    UnusableRunPath(PathBuf),
    Write {
        path: PathBuf,
        cause: io::Error,
    },
    /// `variable` is the one that names another.
    MissingTool {
        name: OsString,
        variable: &'static str,
    },
    Start {
        path: PathBuf,
        cause: io::Error,
    },
    /// The result cannot be written.
    Output {
        path: PathBuf,
        cause: io::Error,
    },
    Thread(io::Error),
    MissingSource(PathBuf),
    /// The built-in compiler was given Objective-C++.
    NeedsClang(PathBuf),
    /// The embedded Foundation did not compile, for these reasons.
    Foundation(String),
    /// GNUstep Base is not installed, or `gnustep-config` does not lead to it.
    NoGnustep,
    /// This library is not one that loads its runtime from another.
    UnusableGnustep(PathBuf),
    /// A program on GNUstep Base was to be linked with `-static`.
    StaticGnustep,
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoRuntime => {
                return write!(
                    out,
                    "this build has no runtime, which needs x86-64 Linux with glibc and the `runtime` feature"
                );
            }
            Self::MissingTool { name, variable } => {
                return write!(
                    out,
                    "cannot find `{}`; install it, or set {variable} to its path",
                    name.display()
                );
            }
            Self::Start { path, cause } => return write!(out, "cannot run `{}`: {cause}", path.display()),
            Self::Output { path, cause } => return write!(out, "cannot write `{}`: {cause}", path.display()),
            Self::Thread(cause) => return write!(out, "cannot start a thread: {cause}"),
            Self::MissingSource(path) => return write!(out, "`{}` is not a file", path.display()),
            Self::NeedsClang(path) => {
                return write!(out, "`{}` is Objective-C++, which needs `--compiler clang`", path.display());
            }
            Self::Foundation(reasons) => {
                return write!(out, "cannot build the embedded Foundation:\n{reasons}");
            }
            Self::NoGnustep => {
                return write!(
                    out,
                    "cannot find GNUstep Base; {HOW_TO_INSTALL}, or set GNUSTEP_CONFIG to its `gnustep-config`"
                );
            }
            Self::UnusableGnustep(path) => {
                return write!(out, "`{}` is not a shared library that needs a libobjc", path.display());
            }
            Self::StaticGnustep => return write!(out, "GNUstep Base cannot be linked statically"),
            Self::NoCacheFolder => write!(out, "there is no home folder to keep the cache in"),
            Self::UnusableRunPath(path) => {
                write!(out, "programs cannot find a library in `{}`, because of its `:`", path.display())
            }
            Self::Write { path, cause } => write!(out, "cannot write `{}`: {cause}", path.display()),
        }?;
        write!(out, "; set {FOLDER_VARIABLE} to a suitable folder")
    }
}

impl std::error::Error for Error {}
