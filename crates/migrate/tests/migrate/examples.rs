//! Each rewrite's own example is a test, and its page of the manual.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::check;

const INTRODUCTION: &str = "# Rewrites\n\n\
    <!-- Generated from crates/migrate/src/render/rewrites. `UPDATE_DOCS=1 cargo test -p objc-arc-migrate` renews it. -->\n\n\
    What `objc-arc migrate` does to each kind of MRC code. Each example shows a file before and after, and runs\n\
    as a test. [The migration guide](migration.md) says how the decisions are made.\n";

fn crate_path(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The opening comments that have a heading, in the order of their headings.
fn pages() -> Vec<String> {
    let files = fs::read_dir(crate_path("src/render/rewrites")).unwrap().map(|entry| entry.unwrap().path());
    let sources =
        files.map(|path| fs::read_to_string(if path.is_dir() { path.join("mod.rs") } else { path }).unwrap());
    let comment = |source: String| -> String {
        source
            .lines()
            .map_while(|line| line.strip_prefix("//!"))
            .map(|line| format!("{}\n", line.strip_prefix(' ').unwrap_or(line)))
            .collect()
    };
    let mut pages: Vec<String> = sources.map(comment).filter(|page| page.starts_with("# ")).collect();
    pages.sort_by_key(|page| page.trim_start_matches(['#', ' ', '`', '_']).to_lowercase());
    pages
}

#[test]
fn every_example_converts_as_shown() {
    let mut checked = 0;
    let failed = pages().into_iter().filter(|page| {
        let blocks: Vec<&str> =
            page.split("```objc\n").skip(1).map(|block| block.split("```").next().unwrap()).collect();
        checked += blocks.len() / 2;
        blocks.chunks(2).any(|pair| std::panic::catch_unwind(|| check(pair[0], pair[1])).is_err())
    });
    assert_eq!(failed.map(|page| page.lines().next().unwrap().to_owned()).collect::<Vec<_>>(), [""; 0]);
    assert!(checked >= 20);
}

#[test]
fn the_manual_is_up_to_date() {
    let manual: String = [INTRODUCTION.to_owned()]
        .into_iter()
        .chain(pages().iter().map(|page| format!("\n#{page}")))
        .collect();
    let path = crate_path("../../docs/rewrites.md");
    if std::env::var_os("UPDATE_DOCS").is_some() {
        fs::write(&path, &manual).unwrap();
    }
    assert!(
        fs::read_to_string(path).unwrap() == manual,
        "docs/rewrites.md is out of date: run the tests with UPDATE_DOCS=1"
    );
}
