//! The files that a target lists, and that a configuration leaves out by name.

use std::path::{Path, PathBuf};

use globset::{GlobBuilder, GlobSet};

use super::{Configuration, Member};

/// As for `fnmatch`.
#[derive(Debug)]
pub(super) struct Pattern {
    glob: GlobSet,
    /// A relative one is matched against this many of a path's last parts.
    parts: Option<usize>,
}

impl Pattern {
    /// Nothing for a malformed one, which matches no file in Xcode either.
    fn new(text: &str) -> Option<Self> {
        let literal_braces = text.replace('{', "[{]").replace('}', "[}]");
        let glob = GlobBuilder::new(&literal_braces).literal_separator(true).build().ok()?;
        // A set refuses a pattern that is too large, where a lone matcher would panic.
        Some(Self {
            glob: GlobSet::new([glob]).ok()?,
            parts: (!text.starts_with('/')).then(|| text.split('/').count()),
        })
    }

    fn is_match(&self, path: &Path) -> bool {
        let skipped = self.parts.map_or(0, |parts| path.iter().count().saturating_sub(parts));
        self.glob.is_match(path.iter().skip(skipped).collect::<PathBuf>())
    }
}

impl Configuration {
    pub(crate) fn excludes(&self, member: &Member) -> bool {
        let read = |name: &str| self.settings.list(name).iter().filter_map(|it| Pattern::new(it)).collect();
        let [excluded, included] = self
            .patterns
            .get_or_init(|| ["EXCLUDED_SOURCE_FILE_NAMES", "INCLUDED_SOURCE_FILE_NAMES"].map(read));
        let lists = |all: &[Pattern]| {
            member.path.as_deref().is_some_and(|path| all.iter().any(|it| it.is_match(path)))
        };
        lists(excluded) && !lists(included)
    }
}
