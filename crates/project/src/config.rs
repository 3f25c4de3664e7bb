//! `objc-arc.toml`, the settings that a project keeps.
//!
//! A file states the version of its format. A later release may add keys and tables to a version, and
//! never changes what one means.

use std::path::{Path, PathBuf};

use ignore::Match;
use ignore::gitignore::{Gitignore, GitignoreBuilder};
use serde::Deserialize;

use crate::{Choice, CompileFlags, Error, text, versioned};

pub(crate) const FILE_NAME: &str = "objc-arc.toml";

#[derive(Debug, Clone, Default, PartialEq, Eq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Config {
    version: Option<i64>,
    flags: Vec<String>,
    exclude: Vec<String>,
    #[serde(rename = "compile-commands")]
    pub(crate) compile_commands: Option<PathBuf>,
    files: Vec<FileFlags>,
    pub(crate) xcode: XcodeDefaults,
    pub check: CodeLists,
    pub migrate: MigrateSettings,
}

#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
struct FileFlags {
    paths: Vec<String>,
    flags: Vec<String>,
}

/// Whose flags a file takes when the command line does not say.
#[derive(Debug, Clone, Default, PartialEq, Eq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct XcodeDefaults {
    pub(crate) target: Option<String>,
    pub(crate) configuration: Option<String>,
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct MigrateSettings {
    /// As `--guard`.
    pub guard: bool,
    /// The codes of warnings and notes that are not shown.
    pub allow: Vec<String>,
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

impl Config {
    /// The file that governs `source`: the nearest one in its folder or above.
    pub fn locate(source: &Path) -> Option<PathBuf> {
        source.ancestors().skip(1).map(|folder| folder.join(FILE_NAME)).find(|path| path.is_file())
    }

    pub fn read(path: &Path) -> Result<Self, Error> {
        let config = text::read(path).and_then(|text| Self::parse(&text));
        config.map_err(|reason| Error::BadConfig { path: path.into(), reason })
    }

    fn parse(text: &str) -> Result<Self, String> {
        versioned::parse(text)
    }
}

/// A file's settings, with its flags and patterns ready for use.
pub(crate) struct Rules {
    pub(crate) path: PathBuf,
    pub(crate) config: Config,
    flags: CompileFlags,
    exclude: Gitignore,
    files: Vec<(Gitignore, CompileFlags)>,
}

impl Rules {
    /// Fails with the reason.
    pub(crate) fn read(path: &Path) -> Result<Self, String> {
        let (config, folder) = (Config::parse(&text::read(path)?)?, path.parent().unwrap_or(path));
        let flags = |words: &[String]| {
            let (flags, others) = CompileFlags::parse(words.iter().map(Into::into), folder)
                .map_err(|error| error.to_string())?;
            if flags.choice != Choice::default() {
                return Err("an Xcode target or configuration goes in `[xcode]`, not among the flags".into());
            }
            others
                .first()
                .map_or(Ok(flags), |word| Err(format!("`{}` is not a compile flag", word.display())))
        };
        let patterns = |lines: &[String]| {
            let mut builder = GitignoreBuilder::new(folder);
            for line in lines {
                let line = line.strip_prefix('.').filter(|rest| rest.starts_with('/')).unwrap_or(line);
                builder.add_line(None, line).map_err(|error| error.to_string())?;
            }
            builder.build().map_err(|error| error.to_string())
        };
        let files = config.files.iter().map(|it| Ok((patterns(&it.paths)?, flags(&it.flags)?)));
        Ok(Self {
            path: path.to_owned(),
            flags: flags(&config.flags)?,
            exclude: patterns(&config.exclude)?,
            files: files.collect::<Result<_, String>>()?,
            config,
        })
    }

    /// The flags for `file`, which lies under these settings. Each outweighs those before it.
    pub(crate) fn flags(&self, file: &Path) -> impl Iterator<Item = &CompileFlags> {
        let own = self
            .files
            .iter()
            .filter(move |(paths, _)| paths.matched_path_or_any_parents(file, false).is_ignore());
        [&self.flags].into_iter().chain(own.map(|(_, flags)| flags))
    }

    /// Whether `file` is excluded, or is taken back by a pattern with `!`.
    pub(crate) fn excludes(&self, file: &Path) -> Option<bool> {
        match self.exclude.matched_path_or_any_parents(file, false) {
            Match::None => None,
            found => Some(found.is_ignore()),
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

    /// So must this.
    #[test]
    fn version_1_with_every_key_opens_whole() {
        let text = "version = 1\nflags = ['-DA']\nexclude = ['old']\ncompile-commands = 'b/c.json'\n\
            [[files]]\npaths = ['x']\nflags = ['-DB']\n[xcode]\ntarget = 'T'\nconfiguration = 'C'\n\
            [migrate]\nguard = true\nallow = ['mrc-leak']\n";
        let one = |word: &str| vec![word.to_owned()];
        let expected = Config {
            version: Some(1),
            flags: one("-DA"),
            exclude: one("old"),
            compile_commands: Some("b/c.json".into()),
            files: vec![FileFlags { paths: one("x"), flags: one("-DB") }],
            xcode: XcodeDefaults { target: Some("T".into()), configuration: Some("C".into()) },
            check: CodeLists::default(),
            migrate: MigrateSettings { guard: true, allow: one("mrc-leak") },
        };
        assert_eq!(Config::parse(text), Ok(expected));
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
