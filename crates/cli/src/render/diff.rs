//! Unified diffs.
//!
//! A terminal gets the decoded text. Anything else gets the file's own bytes, so that the diff
//! applies whatever the encoding and line ends.

use std::io::{self, Write};
use std::ops::Range;
use std::path::Path;

use anstyle::Style;
use objc_arc_migrate::Change;
use objc_arc_project::FileChange;
use similar::{Algorithm, DiffTag};

use super::{View, style};

const CONTEXT_LINES: usize = 3;

pub(crate) fn print(out: &mut dyn Write, path: &Path, change: &Change, view: &View<'_>) -> io::Result<()> {
    let shown = view.is_terminal.then(|| [&change.old_text, &change.new_text].map(|text| legible(text)));
    match &shown {
        Some([old, new]) => print_bytes(out, path, Some(old.as_bytes()), new.as_bytes(), view),
        None => print_bytes(out, path, Some(&change.old_bytes), &change.new_bytes, view),
    }
}

pub(crate) fn print_build_file(out: &mut dyn Write, file: &FileChange, view: &View<'_>) -> io::Result<()> {
    if file.new.starts_with(b"bplist") {
        return writeln!(out, "# {} is binary, and changes only with --write.", view.path(&file.path));
    }
    let shown = |bytes: &[u8]| {
        if view.is_terminal { legible(&String::from_utf8_lossy(bytes)).into() } else { bytes.to_vec() }
    };
    print_bytes(out, &file.path, file.old.as_deref().map(shown).as_deref(), &shown(&file.new), view)
}

/// With no `old`, the file is new.
fn print_bytes(
    out: &mut dyn Write,
    path: &Path,
    old: Option<&[u8]>,
    new: &[u8],
    view: &View<'_>,
) -> io::Result<()> {
    let relative = pathdiff::diff_paths(path, view.folder).unwrap_or_else(|| path.to_path_buf());
    let old_name = if old.is_some() { file_name("a", &relative) } else { "/dev/null".into() };
    for (marker, name) in [("---", old_name), ("+++", file_name("b", &relative))] {
        writeln!(out, "{0}{marker} {name}{0:#}", view.style(style::HEADING))?;
    }
    let [old, new] = [old.unwrap_or_default(), new]
        .map(|bytes| bytes.split_inclusive(|&byte| byte == b'\n').collect::<Vec<&[u8]>>());
    let operations = similar::capture_diff_slices(Algorithm::Patience, &old, &new);
    for hunk in similar::group_diff_ops(operations, CONTEXT_LINES) {
        let (Some(first), Some(last)) = (hunk.first(), hunk.last()) else { continue };
        let before = line_range(first.old_range().start..last.old_range().end);
        let after = line_range(first.new_range().start..last.new_range().end);
        writeln!(out, "{0}@@ -{before} +{after} @@{0:#}", view.style(style::HUNK))?;
        for (tag, old_range, new_range) in hunk.iter().map(similar::DiffOp::as_tag_tuple) {
            if tag == DiffTag::Equal {
                print_lines(out, ' ', &old[old_range], Style::new())?;
            } else {
                print_lines(out, '-', &old[old_range], view.style(style::REMOVED))?;
                print_lines(out, '+', &new[new_range], view.style(style::ADDED))?;
            }
        }
    }
    Ok(())
}

fn print_lines(out: &mut dyn Write, sign: char, lines: &[&[u8]], style: Style) -> io::Result<()> {
    for line in lines {
        write!(out, "{style}{sign}")?;
        out.write_all(line.strip_suffix(b"\n").unwrap_or(line))?;
        writeln!(out, "{style:#}")?;
        if !line.ends_with(b"\n") {
            writeln!(out, "\\ No newline at end of file")?;
        }
    }
    Ok(())
}

/// An empty range is named by the line before it.
fn line_range(lines: Range<usize>) -> String {
    format!("{},{}", lines.start + usize::from(!lines.is_empty()), lines.len())
}

/// With plain line ends, and no character that would steer the terminal.
fn legible(text: &str) -> String {
    let plain = text.replace("\r\n", "\n").replace('\r', "\n");
    plain.replace(|c: char| c.is_control() && !c.is_whitespace(), "\u{fffd}")
}

/// Spelled as git does: a tab ends a name with spaces, and stranger names are C strings.
fn file_name(side: &str, path: &Path) -> String {
    let parts: Vec<&[u8]> = path.iter().map(|part| part.as_encoded_bytes()).collect();
    let bytes = parts.join(&b'/');
    let is_plain = |c: char| !c.is_control() && c != '"' && c != '\\';
    match std::str::from_utf8(&bytes) {
        Ok(name) if name.chars().all(is_plain) => {
            format!("{side}/{name}{}", if name.contains(' ') { "\t" } else { "" })
        }
        _ => {
            let escape = |&byte: &u8| match char::from(byte) {
                c if c.is_ascii() && is_plain(c) => c.to_string(),
                _ => format!("\\{byte:03o}"),
            };
            format!("\"{side}/{}\"", bytes.iter().map(escape).collect::<String>())
        }
    }
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::process::Command;

    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::fixtures::{change, printed};

    /// Has git apply the diff, and returns the file.
    fn applied(name: &str, old: &[u8], new: &[u8]) -> Vec<u8> {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(name);
        fs::write(&path, old).unwrap();
        let view = View { folder: folder.path(), is_terminal: false, has_colour: false };
        let mut diff = Vec::new();
        print(&mut diff, &path, &change(old, new), &view).unwrap();
        fs::write(folder.path().join("diff"), diff).unwrap();
        let git = Command::new("git").args(["apply", "diff"]).current_dir(&folder).output().unwrap();
        assert!(git.status.success(), "{}", String::from_utf8_lossy(&git.stderr));
        fs::read(path).unwrap()
    }

    #[test]
    fn a_hunk_has_three_lines_of_context() {
        let change = change(b"1\n2\n3\n4\n5\n6", b"1\n2\n3\n4\nfive\n6");
        assert_eq!(
            printed(|out, view| print(out, Path::new("/p/src/A.m"), &change, view)),
            "--- a/src/A.m\n+++ b/src/A.m\n@@ -2,5 +2,5 @@\n 2\n 3\n 4\n-5\n+five\n 6\n\
             \\ No newline at end of file\n"
        );
    }

    #[test]
    fn a_terminal_gets_colour_and_plain_lines() {
        let view = View { folder: Path::new("/p"), is_terminal: true, has_colour: true };
        let mut out = Vec::new();
        print(&mut out, Path::new("/p/A.m"), &change(b"\x1b\ra\r", b"\x1b\rb\r"), &view).unwrap();
        assert!(out.ends_with(" \u{fffd}\n\x1b[31m-a\x1b[0m\n\x1b[32m+b\x1b[0m\n".as_bytes()));
    }

    #[cfg(unix)]
    #[test]
    fn git_reads_awkward_names() {
        for name in ["two words.m", "caf\u{e9}.m", "quote\".m", "tab\t\u{e9}.m"] {
            assert_eq!(applied(name, b"a\n", b"b\n"), b"b\n");
        }
    }

    fn any_file() -> impl Strategy<Value = Vec<u8>> {
        let pieces: &[&[u8]] = &[b"a\n", b"b\n", b"}\n", b"\n", b"c\r\n", b"d\r", b"\xe9\n", b"-- x\n", b"e"];
        prop::collection::vec(prop::sample::select(pieces), 1..40).prop_map(|pieces| pieces.concat())
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 100,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn any_diff_applies(old in any_file(), new in any_file()) {
            prop_assume!(old != new);
            prop_assert_eq!(applied("A.m", &old, &new), new);
        }
    }
}
