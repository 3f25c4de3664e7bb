//! Object files in the cache, named by all that went into them.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use xxhash_rust::xxh3::Xxh3;

use crate::{Error, cache};

const FOLDER_NAME: &str = concat!("objects-", env!("CARGO_PKG_VERSION"));
/// An object that no build has used for this long is removed.
const LIFETIME: Duration = Duration::from_secs(30 * 24 * 60 * 60);

#[derive(Clone, Default)]
pub(crate) struct Key(Xxh3);

impl Key {
    pub(crate) fn with(mut self, bytes: impl AsRef<[u8]>) -> Self {
        self.0.update(&bytes.as_ref().len().to_le_bytes());
        self.0.update(bytes.as_ref());
        self
    }

    pub(crate) fn with_words(self, words: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Self {
        words.into_iter().fold(self, |key, word| key.with(word.as_ref().as_encoded_bytes()))
    }

    /// For a file that is too large to read each time.
    pub(crate) fn with_file_stamp(self, path: &Path) -> Self {
        let stamp = path.metadata().ok().map(|file| (file.len(), file.modified().ok()));
        self.with_words([path]).with(format!("{stamp:?}"))
    }

    pub(crate) fn name(&self) -> String {
        format!("{:032x}", self.0.digest128())
    }
}

/// The object for `key`. If it is new, `make` writes it to the path that it is given, or returns false.
pub(crate) fn object(
    key: &Key,
    make: impl FnOnce(&Path) -> Result<bool, Error>,
) -> Result<Option<PathBuf>, Error> {
    let folder = cache::folder()?.join(FOLDER_NAME);
    let path = folder.join(key.name()).with_extension("o");
    // A crash of the system can leave a renamed file empty.
    if let Some(file) = fs::File::open(&path).ok().filter(|file| file.metadata().is_ok_and(|it| it.len() > 0))
    {
        _ = file.set_modified(SystemTime::now());
        return Ok(Some(path));
    }
    let unwritable = |cause| Error::Write { path: path.clone(), cause };
    fs::create_dir_all(&folder).map_err(unwritable)?;
    let scratch = tempfile::tempdir_in(&folder).map_err(unwritable)?;
    let staged = scratch.path().join("object.o");
    if !make(&staged)? {
        return Ok(None);
    }
    fs::rename(staged, &path).map_err(unwritable)?;
    // One new object in 256 pays for the tidying.
    if key.name().ends_with("00") {
        remove_unused(&folder);
    }
    Ok(Some(path))
}

fn warnings_path(key: &Key) -> Result<PathBuf, Error> {
    Ok(cache::folder()?.join(FOLDER_NAME).join(key.name()).with_extension("txt"))
}

/// Warnings can decide which Foundation is used, so an object from the cache must come with them.
pub(crate) fn keep_warnings(key: &Key, text: &[u8]) -> Result<(), Error> {
    let path = warnings_path(key)?;
    if text.is_empty() {
        Ok(())
    } else {
        cache::replace(&path, text).map_err(|cause| Error::Write { path, cause })
    }
}

pub(crate) fn warnings(key: &Key) -> Vec<u8> {
    let Ok(path) = warnings_path(key) else { return Vec::new() };
    _ = fs::File::open(&path).and_then(|file| file.set_modified(SystemTime::now()));
    fs::read(path).unwrap_or_default()
}

fn remove_unused(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let age = entry.metadata().and_then(|file| file.modified()).ok().and_then(|time| time.elapsed().ok());
        if age.is_some_and(|age| age > LIFETIME) {
            _ = fs::remove_file(entry.path()).or_else(|_| fs::remove_dir_all(entry.path()));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_key_knows_where_its_parts_end() {
        assert_ne!(Key::default().with("ab").with("c").name(), Key::default().with("a").with("bc").name());
    }

    #[test]
    fn only_old_objects_are_removed() {
        let folder = tempfile::tempdir().unwrap();
        let [old, new] = ["old.o", "new.o"].map(|name| folder.path().join(name));
        fs::File::create(&old).unwrap().set_modified(SystemTime::now() - 2 * LIFETIME).unwrap();
        fs::File::create(&new).unwrap();
        remove_unused(folder.path());
        assert_eq!((old.exists(), new.exists()), (false, true));
    }
}
