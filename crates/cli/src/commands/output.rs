//! The file that `-o`, `-MF` or `--report` names, which must not take the place of the user's own work.

use std::path::Path;

use anyhow::{Context as _, Result, ensure};
use objc_arc_project::{Source, is_build_file};
use objc_arc_toolchain::Language;

use crate::render;

pub(super) fn is_header(path: &Path) -> bool {
    path.extension().is_some_and(|end| ["h", "hh", "hpp", "hxx", "pch"].iter().any(|each| end == *each))
}

fn is_code(path: &Path) -> bool {
    is_header(path) || Language::of(path).is_some()
}

pub(super) fn check_output(output: &Path, sources: &[Source]) -> Result<()> {
    let is_source = output.canonicalize().is_ok_and(|path| sources.iter().any(|source| source.path == path));
    ensure!(!is_source, "writing `{}` would destroy a source file", output.display());
    ensure!(!output.is_dir(), "cannot write `{}`: it is a folder", output.display());
    let folder = output.parent().filter(|folder| !folder.as_os_str().is_empty());
    ensure!(
        folder.is_none_or(Path::is_dir),
        "cannot write `{}`: its folder does not exist",
        output.display()
    );
    Ok(())
}

/// `-o A.m B.m`, with the program's name forgotten, must not destroy a source that is no input.
pub(super) fn check_not_written_by_hand(flag: &str, output: &Path) -> Result<()> {
    let Ok(path) = output.canonicalize() else { return Ok(()) };
    ensure!(
        !is_code(&path) && !is_build_file(&path),
        "writing `{}` would destroy a source or build file; {flag} takes the name of the result",
        output.display()
    );
    Ok(())
}

/// `--report A.m`, with the page's own name forgotten, must not destroy the source.
pub(super) fn check_report_path(path: &Path) -> Result<()> {
    let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    ensure!(
        !is_code(&target),
        "`{}` is the name of a source file; --report takes that of the page to write",
        path.display()
    );
    ensure!(
        !is_build_file(&target),
        "`{}` is a build file; --report takes the page to write",
        path.display()
    );
    check_output(path, &[])
}

/// Writes to the file, or else to stdout.
pub(super) fn deliver(content: &[u8], output: Option<&Path>) -> Result<()> {
    match output.filter(|&path| path != Path::new("-")) {
        Some(path) => {
            std::fs::write(path, content).with_context(|| format!("cannot write `{}`", path.display()))
        }
        None => render::to_stdout(|out| out.write_all(content)),
    }
}
