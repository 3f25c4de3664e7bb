//! Finds a project's headers by name, as Xcode's header maps do.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// Every header of a project, by file name.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct HeaderMap {
    by_name: BTreeMap<String, Vec<PathBuf>>,
}

impl HeaderMap {
    pub fn new(headers: impl IntoIterator<Item = PathBuf>) -> Self {
        let mut by_name: BTreeMap<String, Vec<PathBuf>> = BTreeMap::new();
        for header in headers {
            if let Some(name) = header.file_name() {
                by_name.entry(name.to_string_lossy().to_lowercase()).or_default().push(header);
            }
        }
        Self { by_name }
    }

    /// The header that `spelling` most likely means in a file of the folder `from`.
    pub fn find(&self, spelling: &str, from: &Path) -> Option<&Path> {
        let candidates = self.by_name.get(&spelling.rsplit('/').next()?.to_lowercase())?;
        let nearness = |path: &&PathBuf| path.iter().zip(from).take_while(|(a, b)| a == b).count();
        candidates.iter().max_by_key(nearness).map(PathBuf::as_path)
    }
}
