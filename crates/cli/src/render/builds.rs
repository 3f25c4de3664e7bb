//! What there is to say about the build, and about files that were left out.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::Path;

use objc_arc_project::{BuildChanges, FileChange, Notice};

use super::{View, style};

/// More files than this with one reason are counted and not listed.
const LONGEST_LIST: usize = 3;

pub(crate) fn notices(out: &mut dyn Write, notices: &[Notice], view: &View<'_>) -> io::Result<()> {
    let style = view.style(style::WARNING);
    notices
        .iter()
        .try_for_each(|it| writeln!(out, "{style}notice{style:#}: {}: {}", view.path(&it.path), it.message))
}

/// A line for each file, or for many with one reason.
pub(super) fn skipped<'a>(
    files: impl Iterator<Item = (&'a Path, Option<&'a str>)>,
    view: &View<'_>,
) -> Vec<String> {
    let mut by_reason: BTreeMap<Option<&str>, Vec<&Path>> = BTreeMap::new();
    files.for_each(|(path, reason)| by_reason.entry(reason).or_default().push(path));
    let lines = |(reason, paths): (Option<&str>, Vec<&Path>)| {
        let reason = reason.map(|reason| format!(": {reason}")).unwrap_or_default();
        match paths.len() {
            count if count > LONGEST_LIST && !reason.is_empty() => {
                vec![format!("{} and {} more{reason}", view.path(paths[0]), count - 1)]
            }
            _ => paths.iter().map(|path| format!("{}{reason}", view.path(path))).collect(),
        }
    };
    by_reason.into_iter().flat_map(lines).collect()
}

/// The steps of a summary that concern build files.
pub(super) fn steps(
    out: &mut dyn Write,
    builds: &BuildChanges,
    written: bool,
    view: &View<'_>,
) -> io::Result<()> {
    let is_build = |file: &FileChange| file.is_xcode || file.is_script;
    let is_counted = |file: &FileChange| is_build(file) && (written || view.is_near(&file.path));
    let projects = builds.files.iter().filter(|file| is_counted(file)).count();
    let has_many = projects > LONGEST_LIST;
    let kind = if builds.files.iter().any(|file| file.is_script) { "build files" } else { "Xcode projects" };
    if has_many && written {
        writeln!(out, "  Build: {projects} {kind} now have the flags of their files.")?;
    } else if has_many {
        writeln!(out, "  The diff also gives {projects} {kind} the flags of their files.")?;
    }
    for file in builds.files.iter().filter(|file| !(has_many && is_counted(file))) {
        let path = view.path(&file.path);
        match (is_build(file), written, view.is_near(&file.path)) {
            (true, true, _) => writeln!(out, "  Build: {path} now has the flags of its files.")?,
            (false, true, _) => {
                writeln!(out, "  Commit {path} too: it tells later runs which files are ARC.")?
            }
            (_, false, false) => {
                writeln!(out, "  --write also changes {path}, which a diff from here cannot.")?
            }
            (true, false, true) => writeln!(out, "  The diff also gives {path} the flags of its files.")?,
            (false, false, true) => {}
        }
    }
    for advice in &builds.advice {
        writeln!(out, "  Add to {}, {}:", view.path(&advice.path), advice.place)?;
        advice.lines.iter().try_for_each(|line| writeln!(out, "    {line}"))?;
    }
    Ok(())
}
