//! Whole programs are migrated, judged by clang, and run.

use std::fs;
use std::path::Path;

use objc_arc_tests::{
    Mode, TempProject, cases, clang_accepts, files_ending, has_clang, in_parallel, repository,
};

/// Migrates a case. `None` if it is one that must be left to a person, and was.
fn migrated(case: &Path) -> Option<TempProject> {
    let text = fs::read_to_string(case).unwrap();
    // The first line describes the case, so the migrator does not get to see it.
    let (description, source) = text.split_once('\n').unwrap();
    let project = TempProject::new(&[("program.m", source)]);
    let run = project.run(&["migrate", "--write", "--format", "json"]);
    let name = case.display();
    if description.starts_with("// manual:") {
        assert_eq!(run.statuses(), ["program.m manual"], "{name}");
        assert_eq!(project.read("program.m"), source, "{name}");
        assert!(
            run.json()["diagnostics"].as_array().unwrap().iter().any(|d| d["severity"] == "error"),
            "{name}"
        );
        return None;
    }
    assert_eq!(run.statuses(), ["program.m converted"], "{name}: {}", run.stdout);
    assert_eq!(project.run(&["migrate", "--check"]).status, Some(0), "{name}: a second run edits it again");
    Some(project)
}

#[test]
fn clang_accepts_each_converted_case() {
    if has_clang("migration_cases") {
        in_parallel(cases("migration"), |case| {
            if let Some(project) = migrated(&case) {
                assert_eq!(
                    clang_accepts(&project.path("program.m"), Mode::Arc),
                    Ok(()),
                    "{}",
                    case.display()
                );
            }
        });
    }
}

#[test]
#[cfg(all(target_arch = "x86_64", target_os = "linux", target_env = "gnu"))]
fn each_converted_case_prints_what_it_did_before() {
    let mut builds = vec![vec!["run", "program.m", "-O0"]];
    if has_clang("migration_cases") {
        builds.push(vec!["run", "program.m", "-O2", "--compiler", "clang"]);
    }
    in_parallel(cases("migration").into_iter().chain(cases("behaviour")), |case| {
        let expected = fs::read_to_string(case.with_extension("expected")).unwrap();
        let Some(project) = migrated(&case) else { return };
        for build in &builds {
            let run = project.run(build);
            assert_eq!(
                (run.status, &run.stdout),
                (Some(0), &expected),
                "{} {build:?}\n{}",
                case.display(),
                run.stderr
            );
        }
    });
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
