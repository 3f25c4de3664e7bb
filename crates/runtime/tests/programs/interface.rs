//! The headers and the exported symbols agree, and the headers suit every language that includes them.

use std::path::{Path, PathBuf};
use std::process::Command;

use objc_arc_tests::{Run, files_ending, has_clang};

use crate::build::{LIBRARIES, c_compiler, objc_compiler};

/// What only compiled code refers to, so that no header declares it.
const COMPILER_ONLY: [&str; 9] = [
    "__",
    "_ZTV",
    "objc_begin_catch",
    "objc_end_catch",
    "objc_exception_rethrow",
    "objc_copyCppObjectAtomic",
    "objc_copyPropertyStruct",
    "objc_copyStruct",
    "CppObjectAtomic",
];

fn headers() -> Vec<PathBuf> {
    let include = Path::new(env!("CARGO_MANIFEST_DIR")).join("include");
    [files_ending(&include, ".h"), files_ending(&include.join("objc"), ".h")].concat()
}

#[test]
fn the_library_exports_what_the_headers_declare_and_nothing_else() {
    let listing =
        Run::of(Command::new("nm").args(["-D", "--defined-only"]).arg(format!("{LIBRARIES}/libobjc.so")));
    let exported: Vec<&str> = listing.stdout.lines().filter_map(|line| line.split(' ').nth(2)).collect();
    let text: String = headers().iter().map(|header| std::fs::read_to_string(header).unwrap()).collect();
    let words: Vec<&str> = text.split(|letter: char| !letter.is_alphanumeric() && letter != '_').collect();

    let is_accessor =
        |name: &str| name.starts_with("objc_getProperty") || name.starts_with("objc_setProperty");
    for name in &exported {
        let is_internal = is_accessor(name) || COMPILER_ONLY.iter().any(|part| name.contains(part));
        assert!(is_internal || words.contains(name), "{name} is in no header");
    }
    for line in text.lines().filter(|line| line.starts_with("OBJC_EXPORT")) {
        let (before, after) = line.split_once(['(', ';']).unwrap();
        let name = after.strip_prefix('*').map_or(before, |variable| variable.split(')').next().unwrap());
        let name = name.rsplit([' ', '*']).next().unwrap();
        assert!(exported.contains(&name), "{name} is not exported");
    }
}

#[test]
fn each_header_stands_alone_in_c() {
    for header in headers() {
        let mut command = c_compiler();
        Run::of(command.args(["-std=c99", "-pedantic", "-fsyntax-only", "-xc"]).arg(header)).expect_status(0);
    }
}

#[test]
fn the_headers_suit_objective_c_and_cxx_with_and_without_arc() {
    if !has_clang("runtime headers") {
        return;
    }
    for (mode, language) in
        [("arc", "objective-c"), ("_mrc", "objective-c"), ("arc", "objective-c++"), ("_mrc", "c++")]
    {
        let mut command = objc_compiler(Path::new(mode), &["-Wextra", "-fsyntax-only", "-x", language]);
        Run::of(command.args(headers())).expect_status(0);
    }
}
