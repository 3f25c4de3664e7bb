//! Clang judges the built-in headers, the test SDK, and the programs that the other suites start from.

use objc_arc_tests::{
    Mode, TempProject, cases, clang_accepts, clang_accepts_with, files_ending, has_clang, repository,
};

const C_LIBRARY: &str = "#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\n\
    #include <pthread.h>\n#include <sys/socket.h>\n#include <unistd.h>\n";

/// With our compiler headers in place of clang's.
#[track_caller]
fn check(source: &str, mode: Mode, flags: &[&str]) {
    let project = TempProject::new(&[("A.m", source)]);
    let include = repository("crates/frontend/include");
    let flags = [&["-nobuiltininc", "-isystem", include.to_str().unwrap()], flags].concat();
    clang_accepts_with(&project.path("A.m"), mode, &flags)
        .unwrap_or_else(|errors| panic!("{source}\n{errors}"));
}

#[test]
fn the_compiler_headers_serve_the_c_library() {
    if !has_clang("headers") {
        return;
    }
    let headers = files_ending(&repository("crates/frontend/include"), ".h");
    let all: String =
        headers.iter().map(|path| format!("#include <{}>\n", path.file_name().unwrap().display())).collect();
    let uses = "_Static_assert(UINT_MAX == 4294967295u && sizeof INT64_C(1) == 8 && DBL_DIG == 15, \"limits\");\n\
        _Static_assert(sizeof sqrt(1.0f) == sizeof(float), \"tgmath\");\n\
        bool bump(atomic_int *count, va_list list) { return atomic_fetch_add(count, va_arg(list, int)); }\n";
    check(&format!("{all}{C_LIBRARY}{uses}"), Mode::Mrc, &[]);
    check(&format!("{C_LIBRARY}{all}{uses}"), Mode::Mrc, &[]);
}

#[test]
fn each_stand_in_is_valid_alone_and_beside_the_c_library() {
    if !has_clang("headers") {
        return;
    }
    for header in files_ending(&repository("crates/frontend/include/stand_in"), ".h") {
        let import = format!("#import <stand_in/{}>\n", header.file_name().unwrap().display());
        for mode in [Mode::Mrc, Mode::Arc] {
            // These stand beside a real Foundation, and import it.
            if !header.ends_with("with_foundation.h") && !header.ends_with("testing.h") {
                check(
                    &import,
                    mode,
                    &["-nostdinc", "-Wsystem-headers", "-Werror", "-Wno-unused-command-line-argument"],
                );
            }
            check(&format!("{import}{C_LIBRARY}"), mode, &[]);
            check(&format!("{C_LIBRARY}{import}"), mode, &[]);
        }
    }
}

#[test]
fn the_test_sdk_forbids_under_arc_what_apples_does() {
    if !has_clang("headers") {
        return;
    }
    for statement in [
        "[object release]",
        "CFRelease(object)",
        "NSMakeCollectable(0)",
        "dispatch_release(dispatch_get_main_queue())",
        "Block_release(^{})",
        "CREATE_AUTORELEASE_POOL(pool)",
    ] {
        let source = format!("#import <Foundation/Foundation.h>\nvoid f(id object) {{ {statement}; }}\n");
        let project = TempProject::new(&[("A.m", &source)]);
        assert_eq!(clang_accepts(&project.path("A.m"), Mode::Mrc), Ok(()));
        assert!(clang_accepts(&project.path("A.m"), Mode::Arc).is_err(), "{statement}");
    }
}

#[test]
fn the_cases_and_the_example_are_valid() {
    if !has_clang("headers") {
        return;
    }
    let mrc = cases("migration").into_iter().chain(files_ending(&repository("examples/playlist"), ".m"));
    let arc = files_ending(&repository("tests/cases/migration"), ".arc.m").into_iter();
    for (file, mode) in mrc.map(|file| (file, Mode::Mrc)).chain(arc.map(|file| (file, Mode::Arc))) {
        clang_accepts(&file, mode).unwrap_or_else(|errors| panic!("{errors}"));
    }
}
