//! Paths as a Mac reads them, where neither letter case nor the form of an accent matters.

use std::ffi::OsStr;
use std::fs;
use std::path::{Component, Path, PathBuf};

use unicode_normalization::UnicodeNormalization;

/// Equal for all the names that a Mac takes for one.
pub(crate) fn folded(name: &str) -> String {
    if name.is_ascii() { name.to_ascii_lowercase() } else { name.nfc().collect::<String>().to_lowercase() }
}

pub(crate) fn folded_name(path: &Path) -> String {
    folded(&path.file_name().unwrap_or_default().to_string_lossy())
}

/// The canonical path of what the absolute `path` names on a Mac, if that exists.
pub(crate) fn find(path: &Path) -> Option<PathBuf> {
    if let Ok(exact) = path.canonicalize() {
        return Some(exact);
    }
    let mut found = PathBuf::new();
    for part in tidy(path).components() {
        let exact = found.join(part);
        found = if exact.exists() { exact } else { entry_like(&found, part.as_os_str())? };
    }
    found.canonicalize().ok()
}

fn entry_like(folder: &Path, name: &OsStr) -> Option<PathBuf> {
    let wanted = folded(&name.to_string_lossy());
    let entries = fs::read_dir(folder).ok()?.flatten().map(|entry| entry.path());
    entries.filter(|path| folded_name(path) == wanted).min()
}

/// Without `.` and `..`, which Xcode resolves whether or not the folders exist.
pub(crate) fn tidy(path: &Path) -> PathBuf {
    let mut tidy = PathBuf::new();
    for part in path.components() {
        match part {
            Component::ParentDir => _ = tidy.pop(),
            Component::CurDir => {}
            _ => tidy.push(part),
        }
    }
    tidy
}

/// The way from `folder` to `path`, with `/` on every system.
pub(crate) fn relative(path: &Path, folder: &Path) -> String {
    let way = pathdiff::diff_paths(path, folder).unwrap_or_else(|| path.to_owned());
    way.iter().map(OsStr::to_string_lossy).collect::<Vec<_>>().join("/")
}

pub(crate) fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension().is_some_and(|own| extensions.iter().any(|extension| own == *extension))
}
