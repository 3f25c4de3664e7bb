//! `cargo xtask openings`: lists how Foundation's selectors start, for checks that run without it.

// A link to the file of the frontend. `cargo package` packs that, and would not follow a `#[path]`.
mod opening;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

const LIST: &str = "../crates/frontend/src/check/presumed/openings.txt";
const WORDS_PER_LINE: usize = 8;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The folders of Foundation's headers and of `objc/NSObject.h`, from Apple's SDK and from GNUstep
    #[arg(required = true)]
    folders: Vec<PathBuf>,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let mut openings: BTreeMap<String, bool> = BTreeMap::new();
    for folder in &arguments.folders {
        for entry in fs::read_dir(folder).with_context(|| format!("cannot read `{}`", folder.display()))? {
            let path = entry?.path();
            if path.extension().is_some_and(|extension| extension == "h") {
                add_header(&String::from_utf8_lossy(&fs::read(path)?), &mut openings);
            }
        }
    }
    ensure!(!openings.is_empty(), "these folders declare no method");
    let words: Vec<String> =
        openings.into_iter().map(|(word, is_root)| if is_root { word + "*" } else { word }).collect();
    let text: String = words.chunks(WORDS_PER_LINE).map(|line| line.join(" ") + "\n").collect();
    Ok(fs::write(Path::new(env!("CARGO_MANIFEST_DIR")).join(LIST), text)?)
}

fn is_macro(word: &str) -> bool {
    word.contains('_') && !word.contains(char::is_lowercase)
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_')
        .filter(|word| !word.is_empty())
}

/// What follows the parenthesis that `text` starts with, if it does.
fn past_parentheses(text: &str) -> &str {
    let text = text.trim_start();
    let mut depth = 0;
    let end = text.find(|letter: char| {
        depth += i32::from(letter == '(') - i32::from(letter == ')');
        depth == 0
    });
    end.filter(|_| text.starts_with('(')).map_or(text, |end| &text[end + 1..])
}

/// It reads text and not tokens, so that it sees the declarations of every platform.
fn add_header(text: &str, openings: &mut BTreeMap<String, bool>) {
    let (mut is_root, mut offset) = (false, 0);
    for line in text.split_inclusive('\n') {
        let declaration = text[offset..].split(';').next().unwrap_or_default().trim_start();
        offset += line.len();
        let line = line.trim_start();
        let mut names: Vec<&str> = Vec::new();
        if let Some((_, rest)) = line.split_once("@interface").or(line.split_once("@protocol")) {
            is_root = words(rest).next() == Some("NSObject");
        } else if line.starts_with(['-', '+']) && line[1..].trim_start().starts_with('(') {
            names.extend(words(past_parentheses(&declaration[1..])).find(|word| !is_macro(word)));
        } else if line.starts_with("@property") {
            let rest = past_parentheses(&declaration["@property".len()..]);
            let name = match rest.split_once('^') {
                Some((_, block)) => words(block).find(|word| !word.starts_with('_') && !is_macro(word)),
                None => {
                    words(rest).take_while(|word| !is_macro(word) || word.starts_with("GS_GENERIC")).last()
                }
            };
            let getter = declaration.split_once("getter").and_then(|(_, rest)| words(rest).next());
            names.extend(name.into_iter().chain(getter));
        }
        for name in names {
            *openings.entry(opening::opening(name)).or_default() |= is_root;
        }
    }
}
