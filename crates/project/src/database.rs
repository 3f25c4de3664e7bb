//! `compile_commands.json` and `compile_flags.txt`, which other tools of clang read too.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use crate::{CompileFlags, paths, text};

pub(crate) const COMMANDS: &str = "compile_commands.json";
pub(crate) const FLAGS: &str = "compile_flags.txt";

#[derive(Deserialize)]
struct Command {
    #[serde(default)]
    directory: PathBuf,
    file: PathBuf,
    arguments: Option<Vec<String>>,
    command: Option<String>,
}

/// The command that compiles each Objective-C file. Of several for one file, the first counts.
pub(crate) struct Database(HashMap<PathBuf, Command>);

impl Database {
    /// Fails with the reason.
    pub(crate) fn read(path: &Path) -> Result<Self, String> {
        let commands: Vec<Command> = serde_json::from_str(&text::read(path)?).map_err(|it| it.to_string())?;
        let mut by_file = HashMap::new();
        for mut command in commands.into_iter().filter(|it| paths::has_extension(&it.file, &["m", "mm", "M"]))
        {
            if command.arguments.is_none() && command.command.is_none() {
                return Err(format!("`{}` has neither `arguments` nor `command`", command.file.display()));
            }
            command.directory = path.with_file_name("").join(&command.directory);
            if let Some(file) = paths::find(&command.directory.join(&command.file)) {
                by_file.entry(file).or_insert(command);
            }
        }
        Ok(Self(by_file))
    }

    pub(crate) fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.0.keys()
    }

    pub(crate) fn flags(&self, file: &Path) -> Option<CompileFlags> {
        let Command { directory, arguments, command, .. } = self.0.get(file)?;
        let words = arguments.clone().or_else(|| command.as_deref().map(text::words))?;
        let mut flags = with_response_files(words, directory);
        // It is the whole command, and clang leaves ARC off until asked.
        flags.arc.get_or_insert(false);
        Some(flags)
    }
}

/// A file with one argument on each line. Fails with the reason.
pub(crate) fn flag_list(path: &Path) -> Result<CompileFlags, String> {
    let text = text::read(path)?;
    // A line such as `-isysroot /sdk` is two arguments to whoever wrote it.
    let split = |line: &str| match line.split_once([' ', '\t']) {
        Some((flag, value))
            if flag.starts_with('-') && (flag.len() == 2 || flag.starts_with("-i") || flag == "-target") =>
        {
            vec![flag.to_owned(), value.trim_start().to_owned()]
        }
        _ => vec![line.to_owned()],
    };
    let lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
    Ok(with_response_files(lines.flat_map(split).collect(), path.parent().unwrap_or(path)))
}

/// Xcode and Ninja move flags to a file that `@` names.
fn with_response_files(words: Vec<String>, folder: &Path) -> CompileFlags {
    let expand = |word: String| {
        let file = word.strip_prefix('@').and_then(|name| text::read(&folder.join(name)).ok());
        file.map_or_else(|| vec![word], |text| text::words(&text))
    };
    CompileFlags::of_build(words.into_iter().flat_map(expand).collect(), folder)
}
