//! Values for the unit tests, in a project at `/p`.

use std::io::{self, Write};
use std::ops::Range;
use std::path::Path;

use objc_arc_frontend::diagnostics::{Excerpt, Report, Severity};
use objc_arc_migrate::{Change, FileKind, FileOutcome, Migration, Status};

use crate::render::View;

pub(crate) fn migration(files: impl IntoIterator<Item = FileOutcome>) -> Migration {
    let mut migration = Migration::default();
    migration.files.extend(files);
    migration
}

pub(crate) fn file(path: &str, status: Status) -> FileOutcome {
    FileOutcome::new(path.into(), FileKind::Source, status)
}

pub(crate) fn changed(path: &str, old: &[u8], new: &[u8]) -> FileOutcome {
    let mut file = file(path, Status::Converted);
    file.change = Some(change(old, new));
    file
}

pub(crate) fn change(old: &[u8], new: &[u8]) -> Change {
    let [old_text, new_text] = [old, new].map(|bytes| String::from_utf8_lossy(bytes).into());
    Change { old_text, new_text, old_bytes: old.into(), new_bytes: new.into() }
}

pub(crate) fn excerpt(text: &str, range: Range<usize>) -> Excerpt {
    let lines: Vec<&str> = text[..text.floor_char_boundary(range.start)].split('\n').collect();
    let column = lines[lines.len() - 1].chars().count() as u32 + 1;
    Excerpt { path: "/p/A.m".into(), text: text.into(), range, line: lines.len() as u32, column }
}

pub(crate) fn report(code: &'static str, severity: Severity, text: &str, range: Range<usize>) -> Report {
    Report::new(code, severity, "something is wrong", excerpt(text, range))
}

/// What `print` sends down a pipe.
pub(crate) fn printed(print: impl FnOnce(&mut dyn Write, &View<'_>) -> io::Result<()>) -> String {
    let mut out = Vec::new();
    print(&mut out, &View { folder: Path::new("/p"), is_terminal: false, has_colour: false }).unwrap();
    String::from_utf8(out).unwrap()
}
