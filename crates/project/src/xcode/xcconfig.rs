//! Reads `.xcconfig` files: `NAME[condition=pattern] = value`, and `#include`.

use std::path::{Path, PathBuf};

use super::settings::Assignment;
use crate::{paths, text};

/// Files may include each other twice over, which doubles the work at each level.
const MAX_FILES: usize = 1000;
const MAX_DEPTH: usize = 64;

#[derive(Debug, Default)]
pub(super) struct Xcconfig {
    pub(super) assignments: Vec<Assignment>,
    /// The files that could not be read, each with the reason.
    pub(super) unread: Vec<(PathBuf, String)>,
    open: Vec<PathBuf>,
    files: usize,
}

impl Xcconfig {
    /// `folder` is the project's, where an include is looked for second.
    pub(super) fn read(path: &Path, folder: &Path) -> Self {
        let mut config = Self::default();
        config.include(&paths::find(path).unwrap_or_else(|| paths::tidy(path)), folder);
        config
    }

    fn include(&mut self, path: &Path, folder: &Path) {
        self.files += 1;
        let text = match self.files {
            _ if self.open.iter().any(|open| open == path) => Err("it includes itself".into()),
            files if files > MAX_FILES || self.open.len() > MAX_DEPTH => {
                Err("there are too many includes".into())
            }
            _ => text::read(path),
        };
        let text = match text {
            Ok(text) => text,
            Err(reason) => return self.unread.push((path.to_owned(), reason)),
        };
        self.open.push(path.to_owned());
        let mut whole = String::new();
        for line in text.split(['\n', '\u{2028}', '\u{2029}']).chain([""]) {
            if whole.is_empty()
                && let Some(directive) = line.trim_start().strip_prefix('#')
            {
                self.directive(directive, path, folder);
                continue;
            }
            // A comment starts at `//` even inside quotes.
            let line = line.split("//").next().unwrap_or(line).trim();
            match line.strip_suffix('\\') {
                Some(part) => whole.extend([part.trim_end(), " "]),
                None => self.assignments.extend(assignment(&(std::mem::take(&mut whole) + line))),
            }
        }
        self.open.pop();
    }

    fn directive(&mut self, line: &str, from: &Path, folder: &Path) {
        let Some(rest) = line.trim_start().strip_prefix("include") else { return };
        let Some(name) = rest.split('"').nth(1).filter(|_| self.files <= MAX_FILES) else { return };
        let beside = from.with_file_name(name);
        match paths::find(&beside).or_else(|| paths::find(&folder.join(name))) {
            Some(path) => self.include(&path, folder),
            // Xcode's own files set nothing that matters here.
            None if rest.starts_with('?') || name.starts_with("<DEVELOPER_DIR>") => {}
            None => self.include(&paths::tidy(&beside), folder),
        }
    }
}

/// Xcode warns of any other line, and goes on.
fn assignment(line: &str) -> Option<Assignment> {
    let mut is_in_brackets = false;
    let equals = line.find(|letter: char| {
        is_in_brackets = letter == '[' || is_in_brackets && letter != ']';
        letter == '=' && !is_in_brackets
    })?;
    let value = line[equals + 1..].trim();
    Some(Assignment::new(&line[..equals], value.strip_suffix(';').unwrap_or(value).trim_end().to_owned()))
}
