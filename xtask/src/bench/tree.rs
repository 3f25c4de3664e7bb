//! The Objective-C files under a folder.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use walkdir::WalkDir;

/// Those with one of these extensions, sorted and relative to `root`. Hidden folders are left out.
pub(super) fn files(root: &Path, extensions: &[&str]) -> Result<Vec<PathBuf>> {
    let walk = WalkDir::new(root).sort_by_file_name().into_iter();
    let mut found = Vec::new();
    for entry in
        walk.filter_entry(|each| each.depth() == 0 || !each.file_name().to_string_lossy().starts_with('.'))
    {
        let entry = entry?;
        let is_wanted =
            entry.path().extension().is_some_and(|end| extensions.iter().any(|each| end == *each));
        if is_wanted && entry.file_type().is_file() {
            found.push(entry.path().strip_prefix(root)?.to_owned());
        }
    }
    Ok(found)
}

pub(super) fn lines(root: &Path, files: &[PathBuf]) -> Result<usize> {
    let count = |file: &PathBuf| {
        let bytes =
            std::fs::read(root.join(file)).with_context(|| format!("cannot read `{}`", file.display()))?;
        Ok(bytes.iter().filter(|&&byte| byte == b'\n').count())
    };
    files.iter().map(count).sum()
}

pub(super) fn copy<'a>(from: &Path, to: &Path, files: impl IntoIterator<Item = &'a PathBuf>) -> Result<()> {
    for file in files {
        std::fs::create_dir_all(to.join(file).with_file_name(""))?;
        // Not `fs::copy`, which would keep a file read-only.
        std::fs::write(to.join(file), std::fs::read(from.join(file))?)?;
    }
    Ok(())
}
