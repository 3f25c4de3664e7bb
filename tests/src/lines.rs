//! The lines on which `objc-arc check` and clang each find something.

use std::collections::BTreeSet;
use std::path::Path;

use crate::{Mode, Run, clang_accepts_with, objc_arc, repository};

/// Make an older or a newer clang draw the line between errors and warnings where clang 19 does.
const AS_CLANG_19: &[&str] = &[
    "-Werror=int-conversion",
    "-Werror=implicit-function-declaration",
    "-Wno-error=incompatible-pointer-types",
    "-ferror-limit=0",
    "-fno-caret-diagnostics",
];

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Finding {
    pub file: String,
    pub line: usize,
    pub severity: String,
    pub code: String,
}

/// The flags that give `objc-arc` the headers against which clang judges.
pub fn sdk_flags() -> Vec<String> {
    let folders = ["tests/sdk", "crates/foundation/include", "crates/runtime/include"];
    folders.iter().flat_map(|folder| ["-isystem".into(), repository(folder).display().to_string()]).collect()
}

/// The errors and warnings of `objc-arc check`, each with the last part of its path.
#[track_caller]
pub fn check_findings(paths: &[impl AsRef<Path>], flags: &[String]) -> Vec<Finding> {
    let run = Run::of(
        objc_arc().args(["check", "--format", "json"]).args(flags).args(paths.iter().map(AsRef::as_ref)),
    );
    let finding = |each: &serde_json::Value| Finding {
        file: Path::new(each["path"].as_str().unwrap()).file_name().unwrap().display().to_string(),
        line: each["line"].as_u64().unwrap() as usize,
        severity: each["severity"].as_str().unwrap().into(),
        code: each["code"].as_str().unwrap().into(),
    };
    run.json()["diagnostics"]
        .as_array()
        .unwrap()
        .iter()
        .map(finding)
        .filter(|each| each.severity != "note")
        .collect()
}

pub fn error_lines(findings: &[Finding], file: &Path) -> BTreeSet<usize> {
    let errors = findings.iter().filter(|each| each.severity == "error" && file.ends_with(&each.file));
    errors.map(|each| each.line).collect()
}

/// The lines of `file` that clang rejects.
#[track_caller]
pub fn clang_error_lines(file: &Path, mode: Mode) -> BTreeSet<usize> {
    let Err(output) = clang_accepts_with(file, mode, AS_CLANG_19) else { return BTreeSet::new() };
    let prefix = format!("{}:", file.display());
    let places = output
        .lines()
        .filter(|line| line.contains(": error: "))
        .filter_map(|line| line.strip_prefix(&prefix));
    let lines: BTreeSet<usize> =
        places.map(|place| place.split(':').next().unwrap().parse().unwrap()).collect();
    assert!(!lines.is_empty() && !output.contains("fatal error"), "clang failed otherwise:\n{output}");
    lines
}
