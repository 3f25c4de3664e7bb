//! `objc-arc.toml`, the settings that a project keeps.
//!
//! A file states the version of its format. A later release may add keys and tables to a version, and
//! never changes what one means.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::Error;

const FILE_NAME: &str = "objc-arc.toml";
const VERSION: i64 = 1;

#[derive(Debug, Clone, Default, PartialEq, Eq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Config {
    version: Option<i64>,
    pub check: CodeLists,
}

/// Diagnostic codes by what is to become of them.
#[derive(Debug, Clone, Default, PartialEq, Eq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct CodeLists {
    pub allow: Vec<String>,
    pub warn: Vec<String>,
    pub deny: Vec<String>,
}

/// Read on its own first, as a later format has keys that this release would call mistakes.
#[derive(Deserialize)]
struct Versioned {
    version: Option<i64>,
}

impl Config {
    /// The file that governs `source`: the nearest one in its folder or above.
    pub fn locate(source: &Path) -> Option<PathBuf> {
        source.ancestors().skip(1).map(|folder| folder.join(FILE_NAME)).find(|path| path.is_file())
    }

    pub fn read(path: &Path) -> Result<Self, Error> {
        let text =
            std::fs::read_to_string(path).map_err(|cause| Error::Unreadable { path: path.into(), cause })?;
        Self::parse(&text).map_err(|reason| Error::BadConfig { path: path.into(), reason })
    }

    fn parse(text: &str) -> Result<Self, String> {
        let describe = |error: toml::de::Error| error.to_string().trim_end().to_owned();
        match toml::from_str::<Versioned>(text).map_err(describe)?.version {
            None | Some(VERSION) => toml::from_str(text).map_err(describe),
            Some(other) => Err(format!("it has version {other}, and this release reads version {VERSION}")),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// This text must open in every later release.
    #[test]
    fn version_1_opens_whole() {
        let text = "\u{feff}version = 1\r\n[check]\r\nallow = ['a']\r\nwarn = ['b']\r\ndeny = ['c', 'd']\r\n";
        let lists = Config::parse(text).unwrap().check;
        assert_eq!([lists.allow, lists.warn, lists.deny].map(|list| list.join(" ")), ["a", "b", "c d"]);
        assert_eq!(Config::parse(""), Ok(Config::default()));
    }

    #[test]
    fn a_mistake_is_named() {
        for (text, cause) in [
            ("version = 2\n[future]\nx = 1", "version 2"),
            ("[check]\nalow = []", "alow"),
            ("[check]\nallow = 'a'", "line 2"),
            ("[check", "line 1"),
        ] {
            assert!(Config::parse(text).unwrap_err().contains(cause), "{text}");
        }
    }
}
