//! Clang judges the migration of whole programs.

use std::fs;

use objc_arc_tests::{Mode, TempProject, cases, clang_accepts, files_ending, has_clang, repository};

/// Every file is converted to valid ARC, or left as it was with the reason.
fn judge(source: &str, must_be_manual: bool) -> Result<(), String> {
    let project = TempProject::new(&[("program.m", source)]);
    let run = project.run(&["migrate", "--write", "--format", "json"]);
    let result = project.read("program.m");
    let require = |holds: bool, problem: &str| if holds { Ok(()) } else { Err(problem.to_owned()) };
    if run.statuses() == ["program.m manual"] {
        require(result == source, "left to a person, but edited")?;
        let json = run.json();
        let mut diagnostics = json["diagnostics"].as_array().unwrap().iter();
        return require(diagnostics.any(|d| d["severity"] == "error"), "left to a person, but unexplained");
    }
    require(!must_be_manual, "converted, though no faithful conversion exists")?;
    clang_accepts(&project.path("program.m"), Mode::Arc)?;
    require(project.run(&["migrate", "--check"]).status == Some(0), "a second run edits it again")
}

#[test]
fn each_case_is_converted_or_explained() {
    if !has_clang("migration_cases") {
        return;
    }
    let mut failures = Vec::new();
    for case in cases("migration") {
        let text = fs::read_to_string(&case).unwrap();
        // The first line describes the case, so the migrator does not get to see it.
        let (description, source) = text.split_once('\n').unwrap();
        if let Err(problem) = judge(source, description.starts_with("// manual:")) {
            failures.push(format!("{}: {problem}", case.display()));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

#[test]
fn the_example_is_converted_whole() {
    let project = TempProject::copy_of(&repository("examples/playlist"));
    project.run(&["migrate", "--write"]).expect_status(0);
    project.run(&["migrate", "--check"]).expect_status(0);
    if has_clang("migration_cases") {
        for source in files_ending(project.root(), ".m") {
            clang_accepts(&source, Mode::Arc).unwrap_or_else(|errors| panic!("{errors}"));
        }
    }
}
