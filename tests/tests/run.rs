//! The programs in `tests/cases` print what they should, whoever compiles them.
#![cfg(all(target_arch = "x86_64", target_os = "linux", target_env = "gnu"))]

use std::path::Path;
use std::process::Command;

use objc_arc_tests::{Run, TempProject, cases, has_clang, has_tool, in_parallel};

/// Builds a case with the flags of its first line too, and runs it under `wrapper`.
fn check(case: &Path, flags: &[&str], wrapper: &[&str]) {
    let (project, source) = (TempProject::new(&[]), std::fs::read_to_string(case).unwrap());
    project.write("main.m", &source);
    let own = source.lines().next().and_then(|line| line.strip_prefix("// flags: ")).unwrap_or_default();
    project
        .run(
            &[&["build", "main.m", "-o", "main"], flags, &own.split_whitespace().collect::<Vec<_>>()]
                .concat(),
        )
        .expect_status(0);
    let run = Run::of(Command::new("env").args(wrapper).arg(project.path("main")));
    let expected = std::fs::read_to_string(case.with_extension("expected")).unwrap();
    assert_eq!(
        (run.status, &run.stdout),
        (Some(0), &expected),
        "{} {flags:?}\n{}",
        case.display(),
        run.stderr
    );
}

#[test]
fn with_our_compiler() {
    in_parallel(cases("run"), |case| ["-O0", "-O2"].iter().for_each(|level| check(&case, &[level], &[])));
}

#[test]
fn with_clang() {
    if has_clang("run") {
        in_parallel(cases("run"), |case| check(&case, &["-O2", "--compiler", "clang"], &[]));
    }
}

#[test]
fn with_no_memory_error_or_leak() {
    if has_tool("run", "valgrind") {
        let valgrind = [
            "valgrind",
            "-q",
            "--error-exitcode=9",
            "--leak-check=full",
            "--errors-for-leak-kinds=definite",
            "--fair-sched=yes",
        ];
        // Without `-fobjc-arc-exceptions`, an exception is meant to leak.
        in_parallel(cases("run"), |case| check(&case, &["-O2", "-fobjc-arc-exceptions"], &valgrind));
    }
}

#[test]
fn with_manual_retain_and_release() {
    in_parallel(cases("migration"), |case| check(&case, &["-fno-objc-arc"], &[]));
}
