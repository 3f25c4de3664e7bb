//! Objective-C++ is migrated and checked, with clang as judge.

use std::collections::BTreeSet;
use std::fs;

use objc_arc_tests::{
    Mode, TempProject, check_findings, clang_accepts_with, error_lines, files_ending, has_clang, repository,
    sdk_flags,
};

/// A program of `tests/cases/cxx` as `program.mm`, with the class that they share.
fn project(source: &str) -> TempProject {
    let read = |name: &str| fs::read_to_string(repository("tests/cases/cxx").join(name)).unwrap();
    TempProject::new(&[("program.mm", source), ("Thing.h", &read("Thing.h")), ("Thing.m", &read("Thing.m"))])
}

#[test]
#[cfg(all(target_arch = "x86_64", target_os = "linux", target_env = "gnu"))]
fn each_program_prints_what_it_did_before() {
    objc_arc_tests::in_parallel(files_ending(&repository("tests/cases/cxx"), ".expected"), |expected| {
        let project = project(&fs::read_to_string(expected.with_extension("mm")).unwrap());
        let run = project.run(&["migrate", "--write", "--format", "json"]);
        assert_eq!(run.statuses(), ["Thing.m converted", "program.mm converted"], "{}", run.stdout);
        project.run(&["migrate", "--check"]).expect_status(0);
        project.run(&["check"]).expect_status(0);
        if has_clang("objective_cxx") {
            let run = project.run(&["run", ".", "--compiler", "clang", "-O2"]).expect_status(0);
            assert_eq!(run.stdout, fs::read_to_string(&expected).unwrap(), "{}", expected.display());
        }
    });
}

#[test]
fn check_rejects_the_lines_that_clang_does() {
    let file = repository("tests/cases/cxx/rejected.mm");
    let text = fs::read_to_string(&file).unwrap();
    let marked: BTreeSet<usize> =
        text.lines().zip(1..).filter(|(line, _)| line.ends_with("// error")).map(|(_, at)| at).collect();
    assert_eq!(error_lines(&check_findings(&[&file], &sdk_flags()), &file), marked);
    if has_clang("objective_cxx") {
        let output =
            clang_accepts_with(&file, Mode::Arc, &["-x", "objective-c++", "-ferror-limit=0"]).unwrap_err();
        let errors = output.lines().filter(|line| line.contains(": error: "));
        let lines =
            errors.map(|line| line.split(".mm:").nth(1).unwrap().split(':').next().unwrap().parse().unwrap());
        assert_eq!(lines.collect::<BTreeSet<usize>>(), marked, "{output}");
    }
}

#[test]
fn what_cannot_be_followed_is_named_and_left_as_it_is() {
    let source = "#import \"Thing.h\"\n#include <iostream>\ntemplate <class... T> void drop(T... all) {\n    ([all release], ...);\n}\n";
    let project = project(source);
    let run = project.run(&["migrate", "--write"]).expect_status(1);
    assert!(
        run.stdout.contains("error[unread-cxx]") && run.stdout.contains("program.mm:4:5"),
        "{}",
        run.stdout
    );
    assert_eq!(project.read("program.mm"), source);
    assert!(!project.read("Thing.m").contains("autorelease"));
}

#[test]
fn a_library_of_cxx_among_the_system_headers_breaks_nothing() {
    let project = TempProject::new(&[
        (
            "app/A.mm",
            "#import <Foundation/Foundation.h>\n#include <vector>\n#include <lib/all.hpp>\n#include <lib/old.h>\nid f(id x) { lib::Old old; return [[x retain] autorelease]; }\n",
        ),
        ("sdk/vector", "#error the library is not to be read\n"),
        ("sdk/lib/all.hpp", "#error nor is this\n"),
        (
            "sdk/lib/old.h",
            "namespace lib { template <class T> class Base {}; class Old : public Base<int> { public: Old(); }; }\n",
        ),
    ]);
    project.run(&["migrate", "--write", "app", "-isystem", "sdk"]).expect_status(0);
    assert!(project.read("app/A.mm").ends_with("id f(id x) { lib::Old old; return x; }\n"));
    project.run(&["check", "app", "-isystem", "sdk"]).expect_status(0);
}

#[test]
fn what_the_garbage_collector_needed_goes() {
    let class = |qualifier: &str, methods: &str| {
        format!(
            "#import <Foundation/Foundation.h>\n@interface A : NSObject {{ {qualifier}void *bytes; }}\n@end\n@implementation A\n{methods}@end\n"
        )
    };
    let methods = "- (void)dealloc { free(bytes); [super dealloc]; }\n- (void)finalize { free(bytes); [super finalize]; }\n";
    let project = TempProject::new(&[("A.m", &class("__strong ", methods))]);
    project.run(&["migrate", "--write"]).expect_status(0);
    assert_eq!(project.read("A.m"), class("", "- (void)dealloc { free(bytes); }\n"));
    if has_clang("objective_cxx") {
        assert_eq!(clang_accepts_with(&project.path("A.m"), Mode::Arc, &["-Werror"]), Ok(()));
    }
}
