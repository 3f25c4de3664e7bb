//! The embedded Foundation. It travels as source, and our own compiler builds it on first use.

use std::ffi::OsString;
use std::fs;
use std::path::PathBuf;
use std::sync::Arc;

use objc_arc_project::{CompileFlags, Source};

use crate::choice::Base;
use crate::objects::Key;
use crate::tool::{self, Tool};
use crate::{Error, Options, Runtime, Toolchain, cache};

#[cfg(feature = "runtime")]
const FILES: cache::Files = objc_arc_foundation::FILES;
#[cfg(not(feature = "runtime"))]
const FILES: cache::Files = &[];

/// Foundation, as files in the user's cache.
#[derive(Debug, Clone)]
pub struct Foundation {
    runtime: Runtime,
    folder: PathBuf,
}

impl Foundation {
    /// Writes the headers and sources that the cache lacks, and the runtime's files too.
    pub fn unpack() -> Result<Self, Error> {
        let runtime = Runtime::unpack()?;
        let key = FILES.iter().fold(Key::default(), |key, (name, content)| key.with(name).with(content));
        let folder =
            cache::folder()?.join(format!("foundation-{}-{:.16}", env!("CARGO_PKG_VERSION"), key.name()));
        cache::unpack(&folder, FILES)?;
        Ok(Self { runtime, folder })
    }

    pub fn runtime(&self) -> &Runtime {
        &self.runtime
    }

    /// Where its headers and the runtime's are.
    pub(crate) fn include_dirs(&self) -> [PathBuf; 2] {
        [self.folder.join("include"), self.runtime.include_dir()]
    }

    /// Where the headers are that add to GNUstep Base's.
    pub(crate) fn additions_dir(&self) -> PathBuf {
        self.folder.join("gnustep")
    }

    /// The flags with which clang compiles for it and for the runtime.
    pub fn clang_flags(&self) -> Vec<OsString> {
        let mut flags = self.runtime.clang_flags();
        flags.extend(["-isystem".into(), self.folder.join("include").into()]);
        flags
    }

    /// The static library, which is compiled now if this compiler has not done so before. It has one
    /// member, so a program gets all of it or none.
    pub fn library(&self) -> Result<PathBuf, Error> {
        let gcc = Tool::gcc()?;
        let key = gcc.key().with_file_stamp(&std::env::current_exe().unwrap_or_default());
        let path = self.folder.join(format!("lib/{:.16}/libFoundation.a", key.name()));
        let is_built = || path.metadata().is_ok_and(|file| file.len() > 0);
        if is_built() {
            return Ok(path);
        }
        let unwritable = |cause| Error::Write { path: path.clone(), cause };
        fs::create_dir_all(path.with_file_name("")).map_err(unwritable)?;
        // The lock only saves the others from doing the same work, so it need not succeed.
        let lock = fs::File::create(self.folder.join("lib/lock")).map_err(unwritable)?;
        _ = lock.lock();
        if !is_built() {
            let scratch = tempfile::tempdir_in(&self.folder).map_err(unwritable)?;
            let [object, archive] = ["Foundation.o", "libFoundation.a"].map(|name| scratch.path().join(name));
            let (mut link, mut pack) = (gcc.command(), Tool::archiver()?.command());
            link.args(["-r", "-nostdlib", "-o"]).arg(&object).args(self.compile()?);
            for command in [&mut link, pack.arg("crsD").arg(&archive).arg(&object)] {
                let output = tool::run(command, &[])?;
                if !output.status.success() {
                    return Err(Error::Foundation(String::from_utf8_lossy(&output.stderr).into_owned()));
                }
            }
            fs::rename(archive, &path).map_err(unwritable)?;
        }
        Ok(path)
    }

    fn compile(&self) -> Result<Vec<PathBuf>, Error> {
        let mut flags = CompileFlags::default();
        flags.arc = Some(false);
        let flags = Arc::new(flags);
        let names = FILES.iter().map(|(name, _)| name).filter(|name| name.ends_with(".m"));
        let sources: Vec<Source> =
            names.map(|name| Source { path: self.folder.join(name), flags: Arc::clone(&flags) }).collect();
        let options = Options { optimisation: Some("-O2".to_owned()), ..Options::default() };
        let outcome = Toolchain::on(options, Some(Base::Embedded(self.clone()))).compile_all(&sources)?;
        let lines = outcome
            .reports
            .iter()
            .map(|it| format!("{}:{}: {}\n", it.at.path.display(), it.at.line, it.message));
        outcome.product.ok_or_else(|| Error::Foundation(lines.collect::<String>() + &outcome.messages))
    }
}

/// Whether `name` is one of its headers, or is in one.
pub(crate) fn declares(name: &str) -> bool {
    let is_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    FILES.iter().any(|(file, content)| {
        file.strip_prefix("include/").is_some_and(|header| {
            header == name
                || String::from_utf8_lossy(content).split(|it| !is_word(it)).any(|word| word == name)
        })
    })
}
