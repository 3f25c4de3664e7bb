//! Mistakes on the command line that clap would describe wrongly, or without a way out.

use std::ffi::OsString;
use std::path::Path;

use anyhow::{Result, bail};

/// `arguments` are those that are left when the compile flags have been taken out.
pub(crate) fn check(arguments: &[OsString], parser: &clap::Command) -> Result<()> {
    let words: Vec<_> =
        arguments.iter().map(|word| word.to_string_lossy()).take_while(|word| word != "--").collect();
    // Clap would read `-write` as five short options, and complain of `-w`.
    if let Some(word) = words.iter().find(|it| it.len() > 2 && it.starts_with('-') && !it.starts_with("--")) {
        bail!("unknown compile flag `{word}`; options of objc-arc itself start with two dashes");
    }
    let Some(first) = words.first() else { return Ok(()) };
    if first != "help" && parser.find_subcommand(&**first).is_none() && Path::new(&**first).exists() {
        bail!("a command must come before the path; `objc-arc migrate {first}` shows the conversion");
    }
    for word in words.iter().filter(|_| first == "migrate") {
        match &**word {
            "--dry-run" | "--diff" | "-n" => {
                bail!("leave out `{word}`: without --write, `migrate` shows the diff and changes no file")
            }
            "--output" | "-o" => bail!(
                "`migrate` has no `{word}`: --write changes the files in place, and `> arc.patch` saves the diff"
            ),
            _ => {}
        }
    }
    Ok(())
}
