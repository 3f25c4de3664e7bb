//! Small programs in which ARC, left to itself, would free an object at another moment or lose a count.
#![cfg(all(target_arch = "x86_64", target_os = "linux", target_env = "gnu"))]

use std::fs;

use objc_arc_tests::{TempProject, cases, in_parallel, repository};

#[test]
fn each_converts_and_behaves_as_it_did() {
    let tracer = fs::read_to_string(repository("tests/cases/lifetimes/tracer.h")).unwrap();
    in_parallel(cases("lifetimes"), |case| {
        let program = tracer.clone() + &fs::read_to_string(&case).unwrap();
        let run = TempProject::new(&[("program.m", &program)]).run(&["verify", "--format", "json"]);
        assert_eq!(run.statuses(), ["program.m converted"], "{}: {}", case.display(), run.stdout);
        assert_eq!(run.json()["verification"]["result"], "same", "{}: {}", case.display(), run.stdout);
    });
}
