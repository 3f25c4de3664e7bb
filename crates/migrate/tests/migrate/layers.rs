//! Data flows one way through the crate, and no rewrite knows of another.

use std::fs;
use std::path::{Path, PathBuf};

/// What each part may name, besides itself, `cocoa` and `codes`.
const ALLOWED: [(&str, &[&str]); 9] = [
    ("cocoa", &[]),
    ("codes", &[]),
    ("outcome", &[]),
    ("read", &[]),
    ("facts", &["read"]),
    ("decide", &["read", "facts"]),
    ("render", &["read", "decide::table"]),
    ("audit", &["read", "facts"]),
    ("pipeline", &["read", "facts", "decide", "render", "audit", "outcome"]),
];

fn sources(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.with_extension("rs")],
    }
}

/// The paths that follow `root` in a source, with `root{a, b}` taken apart.
fn named(text: &str, root: &str) -> Vec<String> {
    let is_path = |letter: char| letter.is_alphanumeric() || "_:".contains(letter);
    let paths = |rest: &str| match rest.strip_prefix('{') {
        Some(list) => list.split('}').next().unwrap().split(',').map(|each| each.trim().to_owned()).collect(),
        None => vec![rest.chars().take_while(|&letter| is_path(letter)).collect::<String>()],
    };
    text.split(root).skip(1).flat_map(paths).collect()
}

fn violations(part: &str, allowed: &[&str], depth: usize, text: &str) -> Vec<String> {
    let is_allowed = |path: &String| {
        [part, "cocoa", "codes"]
            .iter()
            .chain(allowed)
            .any(|each| path == each || path.starts_with(&format!("{each}::")))
    };
    let mut paths = named(text, "crate::");
    paths.extend(
        named(text, &"super::".repeat(depth))
            .into_iter()
            .filter(|path| ALLOWED.iter().any(|(other, _)| path.split("::").next() == Some(other))),
    );
    paths.retain(|path| !is_allowed(path));
    paths
}

#[test]
fn no_import_points_back_up_the_pipeline() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut checked = 0;
    for (part, allowed) in ALLOWED {
        for path in sources(&root.join(part)) {
            let depth =
                path.strip_prefix(&root).unwrap().iter().count() - usize::from(path.ends_with("mod.rs"));
            assert_eq!(
                violations(part, allowed, depth, &fs::read_to_string(&path).unwrap()),
                [""; 0],
                "{}",
                path.display()
            );
            checked += 1;
        }
    }
    assert_eq!(checked + 1, sources(&root).len(), "a module is in no layer");
}

#[test]
fn an_import_that_points_back_is_found() {
    assert_eq!(
        violations("audit", &["read"], 2, "use crate::{codes, decide::Groups}; use crate::read::Slot;"),
        ["decide::Groups"]
    );
    assert_eq!(violations("read", &[], 1, "use super::facts::Facts;"), ["facts::Facts"]);
}

#[test]
fn no_rewrite_imports_another() {
    let rewrites = sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src/render/rewrites"));
    assert!(rewrites.len() > 20);
    for path in rewrites.iter().filter(|path| !path.ends_with("mod.rs")) {
        let text = fs::read_to_string(path).unwrap();
        assert!(!text.contains("super::") && !text.contains("rewrites::"), "{}", path.display());
    }
}
