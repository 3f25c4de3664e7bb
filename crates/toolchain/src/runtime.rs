//! The runtime's libraries and headers, and the flags that use them.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use crate::Error;
use crate::cache::{self, Files};

const FILES: Files = include!(concat!(env!("OUT_DIR"), "/runtime_files.rs"));

/// The digest keeps apart builds that have one version number and different contents.
const FOLDER_NAME: &str = concat!("runtime-", env!("CARGO_PKG_VERSION"), "-", env!("RUNTIME_DIGEST"));

/// How a program gets the runtime.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Linkage {
    /// The program loads `libobjc.so` from the cache.
    Shared,
    /// The program has its own copy, and needs no cache to run.
    Static,
}

/// The runtime, as files in the user's cache.
#[derive(Debug, Clone)]
pub struct Runtime {
    folder: PathBuf,
}

impl Runtime {
    /// Writes the files that the cache lacks. It is safe for several processes to do so at once.
    pub(crate) fn unpack() -> Result<Self, Error> {
        if FILES.is_empty() {
            return Err(Error::NoRuntime);
        }
        let folder = cache::folder()?.join(FOLDER_NAME);
        cache::unpack(&folder, FILES)?;
        Ok(Self { folder })
    }

    pub(crate) fn include_dir(&self) -> PathBuf {
        self.folder.join("include")
    }

    pub(crate) fn library_dir(&self) -> PathBuf {
        self.folder.join("lib")
    }

    /// The flags with which clang compiles for this runtime, that of the ABI first. They leave ARC off.
    pub(crate) fn clang_flags(&self) -> Vec<OsString> {
        let language = ["-fobjc-runtime=gnustep-2.0", "-fblocks", "-fobjc-exceptions", "-fexceptions"];
        language.into_iter().map(OsString::from).chain([joined("-I", &self.include_dir())]).collect()
    }

    /// The flags with which clang or GCC links a program. They go after its objects.
    pub fn link_flags(&self, linkage: Linkage) -> Result<Vec<OsString>, Error> {
        let libraries = self.library_dir();
        if linkage == Linkage::Static {
            return Ok(vec![libraries.join("libobjc.a").into(), "-pthread".into(), "-ldl".into()]);
        }
        let has = |letter| libraries.as_os_str().as_encoded_bytes().contains(&letter);
        if has(b':') {
            return Err(Error::UnusableRunPath(libraries));
        }
        let mut flags = vec![joined("-L", &libraries), "-lobjc".into(), "-pthread".into()];
        // `-Wl` splits at commas.
        if has(b',') {
            flags.extend(["-Xlinker".into(), joined("-rpath=", &libraries)]);
        } else {
            flags.push(joined("-Wl,-rpath,", &libraries));
        }
        Ok(flags)
    }
}

pub(crate) fn joined(flag: &str, path: &Path) -> OsString {
    OsString::from_iter([flag.as_ref(), path.as_os_str()])
}
