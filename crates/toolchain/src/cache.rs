//! The user's cache folder, and unpacking files into it.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::{env, fs};

use crate::Error;

pub(crate) const FOLDER_VARIABLE: &str = "OBJC_ARC_CACHE_DIR";

/// Each file's path within its folder, and its content.
pub(crate) type Files = &'static [(&'static str, &'static [u8])];

/// An absolute path, since it ends up in flags and in programs.
pub(crate) fn folder() -> Result<PathBuf, Error> {
    let variable = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let standard = || {
        let caches = variable("XDG_CACHE_HOME").filter(|path| path.is_absolute());
        Some(caches.or_else(|| Some(env::home_dir()?.join(".cache")))?.join("objc-arc"))
    };
    let path = variable(FOLDER_VARIABLE).or_else(standard).ok_or(Error::NoCacheFolder)?;
    std::path::absolute(&path).map_err(|cause| Error::Write { path, cause })
}

/// Makes `folder` hold `files`, and writes nothing if it already does.
///
/// Any number of processes may do this at once, with no lock. Each file appears by a rename, so no
/// reader sees part of one, and every writer has the same bytes. Comparing whole contents means that
/// a folder left damaged by a crash or a cleaner mends itself.
pub(crate) fn unpack(folder: &Path, files: Files) -> Result<(), Error> {
    for &(name, content) in files {
        let path = folder.join(name);
        if !fs::read(&path).is_ok_and(|present| present == content) {
            replace(&path, content).map_err(|cause| Error::Write { path, cause })?;
        }
    }
    Ok(())
}

pub(crate) fn replace(path: &Path, content: &[u8]) -> io::Result<()> {
    let folder = path.parent().ok_or(io::ErrorKind::InvalidInput)?;
    fs::create_dir_all(folder)?;
    let mut builder = tempfile::Builder::new();
    // As for any new file, leave it to the umask who may read it.
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let mut staged = builder.tempfile_in(folder)?;
    staged.write_all(content)?;
    staged.persist(path)?;
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    const FILES: Files = &[("lib/large", &[7; 1 << 20]), ("include/deep/small.h", b"small")];

    fn is_whole(folder: &Path) -> bool {
        FILES.iter().all(|&(name, content)| fs::read(folder.join(name)).unwrap() == content)
    }

    #[test]
    fn every_one_of_many_first_users_finds_whole_files() {
        let cache = tempfile::tempdir().unwrap();
        let start = std::sync::Barrier::new(8);
        std::thread::scope(|scope| {
            for _ in 0..8 {
                scope.spawn(|| {
                    start.wait();
                    unpack(cache.path(), FILES).unwrap();
                    assert!(is_whole(cache.path()));
                });
            }
        });
        assert_eq!(fs::read_dir(cache.path().join("lib")).unwrap().count(), 1);
    }

    #[test]
    fn damage_is_mended_and_sound_files_are_left_alone() {
        let cache = tempfile::tempdir().unwrap();
        unpack(cache.path(), FILES).unwrap();
        let [large, small] = [0, 1].map(|index| cache.path().join(FILES[index].0));
        fs::File::options().write(true).open(&large).unwrap().set_modified(std::time::UNIX_EPOCH).unwrap();
        fs::write(small, b"smell").unwrap();
        unpack(cache.path(), FILES).unwrap();
        assert!(is_whole(cache.path()));
        assert_eq!(large.metadata().unwrap().modified().unwrap(), std::time::UNIX_EPOCH);
    }
}
