//! Small programs that must convert, and behave as they did.
#![cfg(all(target_arch = "x86_64", target_os = "linux", target_env = "gnu"))]

use std::fs;

use objc_arc_tests::{TempProject, cases, in_parallel, repository};

fn verify_each(folder: &str, prelude: &str) {
    in_parallel(cases(folder), |case| {
        let program = prelude.to_owned() + &fs::read_to_string(&case).unwrap();
        let run = TempProject::new(&[("program.m", &program)]).run(&["verify", "--format", "json"]);
        assert_eq!(run.statuses(), ["program.m converted"], "{}: {}", case.display(), run.stdout);
        assert_eq!(run.json()["verification"]["result"], "same", "{}: {}", case.display(), run.stdout);
    });
}

/// ARC, left to itself, would free an object at another moment or lose a count.
#[test]
fn moments_and_counts_are_kept() {
    verify_each("lifetimes", &fs::read_to_string(repository("tests/cases/lifetimes/tracer.h")).unwrap());
}

/// ARC has no words for what they do, or their macros hide it.
#[test]
fn awkward_programs_convert_whole() {
    verify_each("whole", "");
}
