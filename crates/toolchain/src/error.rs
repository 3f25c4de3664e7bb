use std::path::PathBuf;
use std::{fmt, io};

use crate::cache::FOLDER_VARIABLE;

/// Why the runtime cannot be made ready for use.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// This build does not carry it.
    NoRuntime,
    /// The environment names no folder for the cache.
    NoCacheFolder,
    /// The cache is at a path that a program's run path cannot express.
    UnusableRunPath(PathBuf),
    Write {
        path: PathBuf,
        cause: io::Error,
    },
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
