//! `.objc-arc/converted.toml`, how far the conversion of a project has come.
//!
//! A converted file may have nothing left that shows its mode. Taken for MRC, its `_owner = x` would be
//! read as borrowing. And an MRC file that never counts anything looks like a new ARC file once its
//! neighbours are converted. So both kinds are written down, wherever no Xcode project tells them apart.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::{FileChange, paths, text, versioned};

pub(crate) const FILE_NAME: &str = "converted.toml";

const HEADING: &str = "\
# What objc-arc has converted. Commit this with the sources, and keep it until none is MRC.
version = 1
";

#[derive(Debug, Clone, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) struct Entry {
    /// A digest of the MRC text. A file that has that text again is MRC again. There is none if only the
    /// file's header changed.
    pub(crate) was: Option<String>,
    #[serde(default)]
    pub(crate) arc_exceptions: bool,
}

/// The keys are ways from the folder that holds `.objc-arc`.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default)]
struct Document {
    converted: BTreeMap<String, Entry>,
    /// The digests of files that were there before, and have no sign of MRC.
    waiting: BTreeMap<String, String>,
}

#[derive(Debug)]
pub(crate) struct Record {
    pub(crate) path: PathBuf,
    bytes: Option<Vec<u8>>,
    document: Document,
}

/// The same whatever line ends a checkout gives the file.
pub(crate) fn digest(bytes: &[u8]) -> String {
    format!("{:016x}", xxhash_rust::xxh3::xxh3_64(text::decode(bytes).as_bytes()))
}

impl Entry {
    /// Whether the conversion of `file`, which now has `bytes`, has not been taken back.
    pub(crate) fn holds(&self, file: &Path, bytes: &[u8]) -> bool {
        let has_arc_word =
            |header: String| ["weak", "strong", "unsafe_unretained"].iter().any(|it| header.contains(it));
        match &self.was {
            Some(was) => *was != digest(bytes),
            None => text::read(&file.with_extension("h")).is_ok_and(has_arc_word),
        }
    }
}

impl Record {
    pub(crate) fn empty(state_folder: &Path) -> Self {
        Self { path: state_folder.join(FILE_NAME), bytes: None, document: Document::default() }
    }

    /// Fails with the reason.
    pub(crate) fn read(path: &Path) -> Result<Self, String> {
        let bytes = text::read_bytes(path)?;
        let document = versioned::parse(&text::decode(&bytes))?;
        Ok(Self { path: path.to_owned(), bytes: Some(bytes), document })
    }

    fn key(&self, file: &Path) -> String {
        paths::relative(file, self.path.ancestors().nth(2).unwrap_or(&self.path))
    }

    pub(crate) fn entry(&self, file: &Path) -> Option<&Entry> {
        self.document.converted.get(&self.key(file))
    }

    pub(crate) fn is_waiting(&self, file: &Path, bytes: &[u8]) -> bool {
        self.document.waiting.get(&self.key(file)).is_some_and(|was| *was == digest(bytes))
    }

    /// `others` are the sources that are left for later. Only the first run notes them, since a file
    /// that is added after it may well be ARC.
    pub(crate) fn with(&self, added: Vec<(&Path, Entry)>, others: &[&Path]) -> FileChange {
        let Document { mut converted, mut waiting } = self.document.clone();
        for file in others.iter().filter(|_| self.bytes.is_none()) {
            let bytes = text::read_bytes(file).unwrap_or_default();
            let text = text::decode(&bytes);
            let counts = |line: &str| {
                !line.contains("//") && ["release];", "dealloc];"].iter().any(|it| line.contains(it))
            };
            waiting.extend((!text.lines().any(counts)).then(|| (self.key(file), digest(&bytes))));
        }
        converted.extend(added.into_iter().map(|(file, entry)| (self.key(file), entry)));
        waiting.retain(|path, _| !converted.contains_key(path));

        // JSON's strings are TOML's, but for one character.
        let quoted = |text: &str| serde_json::Value::from(text).to_string().replace('\x7f', "\\u007f");
        let mut text = format!("{HEADING}\n[converted]\n");
        for (path, Entry { was, arc_exceptions }) in &converted {
            let was = was.iter().map(|was| format!("was = {}", quoted(was)));
            let facts: Vec<String> =
                was.chain(arc_exceptions.then(|| "arc-exceptions = true".into())).collect();
            _ = writeln!(text, "{} = {{ {} }}", quoted(path), facts.join(", "));
        }
        text += if waiting.is_empty() { "" } else { "\n[waiting]\n" };
        waiting.iter().for_each(|(path, was)| _ = writeln!(text, "{} = {}", quoted(path), quoted(was)));
        FileChange {
            path: self.path.clone(),
            old: self.bytes.clone(),
            new: text.into(),
            is_xcode: false,
            is_script: false,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// This text must open in every later release, and the digest must stay the same.
    #[test]
    fn version_1_opens_whole() {
        let text = "version = 1\n[converted]\n\"src/A.m\" = { was = \"1\", arc-exceptions = true }\n\
            \"B.m\" = {  }\n[waiting]\n\"C.m\" = \"78af5f94892f3950\"\n";
        let document = versioned::parse(text).unwrap();
        let record = Record { document, ..Record::empty(Path::new("/p/.objc-arc")) };
        let [a, b] = ["/p/src/A.m", "/p/B.m"].map(|path| record.entry(Path::new(path)).unwrap());
        assert_eq!(
            (a.was.as_deref(), a.arc_exceptions, &b.was, b.arc_exceptions),
            (Some("1"), true, &None, false)
        );
        assert!(record.is_waiting(Path::new("/p/C.m"), b"abc"));
        assert_eq!(digest(b"a\r\nb"), digest(b"a\nb"));
    }
}
