//! `objc-arc build`, `run` and `cc`, as a user and a build system see them.
#![cfg(all(target_arch = "x86_64", target_os = "linux", target_env = "gnu"))]

use std::process::Command;

use objc_arc_tests::{Run, TempProject, has_clang, has_tool, objc_arc, repository};

/// A library and a program between which subclasses, ivars, blocks, structs and exceptions pass.
fn crossing() -> TempProject {
    TempProject::copy_of(&repository("tests/cases/crossing"))
}

fn execute(project: &TempProject, program: &str) -> String {
    Run::of(&mut Command::new(project.path(program))).expect_status(0).stdout
}

/// A command of a build system, with `objc-arc cc` for its compiler.
fn with_cc(project: &TempProject, program: &str, arguments: &[&str]) -> Run {
    let cc = format!("{} cc", objc_arc().get_program().display());
    Run::of(Command::new(program).args(arguments).current_dir(project.root()).env("CC", &cc).env("OBJC", &cc))
        .expect_status(0)
}

#[test]
fn run_passes_on_arguments_output_and_status() {
    let source = "#include <stdio.h>\n#include <stdlib.h>\n\
        int main(int count, char **words) { if (count == 1) abort(); printf(\"%s %s\", words[1], words[2]); return 7; }";
    let project = TempProject::new(&[("main.m", source)]);
    assert_eq!(project.run(&["run", "--", "-O2", "two words"]).expect_status(7).stdout, "-O2 two words");
    assert!(project.run(&["run"]).expect_status(134).stderr.contains("SIGABRT"));
}

#[test]
fn a_folder_mixes_arc_mrc_and_c() {
    let project = TempProject::new(&[
        (
            "src/main.m",
            "#import \"Old.h\"\nint main(void) { __weak id weak; @autoreleasepool { weak = make(); } return weak ? 1 : answer(); }",
        ),
        ("old/Old.h", "#import <Foundation/Foundation.h>\nid make(void); int answer(void);"),
        ("old/Old.m", "#import \"Old.h\"\nid make(void) { return [[NSObject new] autorelease]; }"),
        ("old/plain.c", "int answer(void) { return ANSWER; }"),
    ]);
    assert!(project.run(&["run", "-DANSWER=5"]).expect_status(1).stderr.contains("old/Old.m:2"));
    project.run(&["run", "-DANSWER=5", "--mrc", "old"]).expect_status(5);
    if has_clang("build") {
        project.run(&["run", "-DANSWER=6", "--mrc", "old", "--compiler", "clang"]).expect_status(6);
    }
}

#[test]
fn the_cache_follows_headers_and_flags() {
    let project = TempProject::new(&[
        ("main.m", "#include \"n.h\"\nint main(void) { return N + M; }"),
        ("n.h", "#define N 1"),
    ]);
    // Only a C compiler that is run can append to the log.
    project.write("gcc", "#!/bin/sh\necho >> \"$0.log\"\nexec gcc \"$@\"\n");
    Run::of(Command::new("chmod").arg("+x").arg(project.path("gcc"))).expect_status(0);
    let compile = |flags: &[&str]| {
        Run::of(
            objc_arc()
                .args(["cc", "-c", "main.m"])
                .args(flags)
                .current_dir(project.root())
                .env("OBJC_ARC_GCC", project.path("gcc")),
        )
        .expect_status(0);
        (project.read("gcc.log").len(), project.run(&["run", "main.o"]).status.unwrap())
    };
    assert_eq!(
        [compile(&["-DM=10"]), compile(&["-DM=10"]), compile(&["-DM=20"])],
        [(1, 11), (1, 11), (2, 21)]
    );
    project.write("n.h", "#define N 2");
    assert_eq!([compile(&["-DM=20"]), compile(&["-DM=20", "-O2"])], [(3, 22), (4, 22)]);
}

#[test]
fn errors_name_their_line_and_leave_the_output_alone() {
    for (body, expected) in [
        ("[[NSObject new] release];", "main.m:3"),
        ("double *p = 0; p * 2.0 % p; return p % 2;", "main.m:3"),
        ("switch (1) { case 1: case 1:; }", "main.m:3"),
        ("[NSScanner scannerWithString:@\"\"];", "lacks `NSScanner`"),
        ("NSDate *date = nil;", "lacks `NSDate`"),
        ("}\n#import <Foundation/NSURL.h>\nvoid f(void) {", "lacks `Foundation/NSURL.h`"),
        ("void absent(void); absent();", "undefined reference to `absent'"),
    ] {
        let source = format!("#import <Foundation/Foundation.h>\nint main(void) {{\n{body}\n}}\n");
        let project = TempProject::new(&[("main.m", &source), ("main", "old")]);
        let stderr =
            project.run(&["build", "main.m", "-o", "main", "--foundation=embedded"]).expect_status(1).stderr;
        assert!(stderr.contains(expected) && !stderr.contains("_Arc_"), "{body}\n{stderr}");
        assert_eq!(project.read("main"), "old");
    }
}

#[test]
fn warnings_can_be_allowed_and_printed_as_json() {
    let source = "#import <Foundation/Foundation.h>\nint main(void) { __weak id gone = [NSObject new]; return gone != nil; }";
    let project = TempProject::new(&[("main.m", source)]);
    let json = project.run(&["build", "-o", "main", "--format", "json"]).expect_status(0).json();
    let code = json["diagnostics"][0]["code"].as_str().unwrap();
    assert!(project.run(&["run"]).expect_status(0).stderr.contains(code));
    assert_eq!(project.run(&["run", "-w"]).stderr, "");
    project.write("objc-arc.toml", format!("[check]\nallow = [\"{code}\"]\n"));
    assert_eq!(project.run(&["run"]).stderr, "");
}

#[test]
fn bad_usage_is_explained() {
    let project = TempProject::new(&[("main.m", "int main(void) {}"), ("other.mm", "")]);
    for (arguments, expected) in [
        (&["build", "main.m", "-o", "main.m"][..], "would destroy a source"),
        (&["build", "main.m", "-o", "absent/main"], "does not exist"),
        (&["run", "absent.m"], "absent.m"),
        (&["run"], "needs `--compiler clang`"),
        (&["cc"], "no input files"),
        (&["cc", "-c", "main.m", "other.mm", "-o", "both.o"], "several files"),
        (&["cc", "main.m", "-bogus"], "unknown compile flag `-bogus`"),
    ] {
        let stderr = project.run(arguments).expect_status(2).stderr;
        assert!(stderr.contains(expected), "{arguments:?}: {stderr}");
    }
    let missing = Run::of(
        objc_arc().args(["run", "main.m"]).current_dir(project.root()).env("OBJC_ARC_GCC", "absent-gcc"),
    );
    assert!(missing.expect_status(2).stderr.contains("cannot find `absent-gcc`"));
}

#[test]
fn listings_show_arc_and_c() {
    let project =
        TempProject::new(&[("main.m", "id global;\nvoid keep(id object) {\n    global = object;\n}\n")]);
    let listing = project.run(&["build", "--emit", "arc"]).expect_status(0).stdout;
    assert!(
        listing.contains("    2 | void keep(id object) {\n      +     retain object\n    3 |"),
        "{listing}"
    );
    assert!(listing.ends_with("    4 | }\n      +     release object\n"), "{listing}");
    assert!(project.run(&["build", "--emit", "c"]).expect_status(0).stdout.contains("void keep(_Id object)"));
}

#[test]
fn gdb_steps_through_the_source() {
    if !has_tool("build", "gdb") {
        return;
    }
    let source = "#import <Foundation/Foundation.h>\nint main(void) {\n    int count = 41;\n    id object = [NSObject new];\n    \
        if (object) count++;\n    return count;\n}\n";
    let project = TempProject::new(&[("main.m", source)]);
    project.run(&["build", "-g", "-o", "main"]).expect_status(0);
    let commands =
        ["break main.m:3", "run", "next", "next", "next", "print count"].map(|command| ["-ex", command]);
    let session = Run::of(
        Command::new("gdb").args(["-batch", "-nx"]).args(commands.concat()).arg(project.path("main")),
    )
    .stdout;
    let lines: Vec<&str> = session.lines().filter_map(|line| Some(line.split_once('\t')?.0)).collect();
    assert!(lines == ["3", "4", "5", "6"] && session.contains("$1 = 42"), "{session}");
}

#[test]
fn objects_of_both_compilers_work_together() {
    if !has_clang("build") {
        return;
    }
    let project = crossing();
    for (library, program) in [("builtin", "clang"), ("clang", "builtin")] {
        project.run(&["cc", "-fobjc-arc", "-O2", "-c", "Shape.m", "--compiler", library]).expect_status(0);
        let run = project.run(&["run", "main.m", "Shape.o", "--compiler", program]).expect_status(0);
        assert_eq!(run.stdout, project.read("main.expected"));
    }
}

#[test]
fn objective_cxx_builds_with_clang() {
    if !has_clang("build") || !has_tool("build", "g++") {
        return;
    }
    let project = TempProject::new(&[
        (
            "guard.m",
            "#include <stdio.h>\nvoid guard(void (^block)(void)) { @try { block(); } @catch (id any) {} @finally { puts(\"finally\"); } }",
        ),
        (
            "main.mm",
            "#import <Foundation/Foundation.h>\n#include <vector>\nextern \"C\" void guard(void (^)(void));\n\
             int main() { std::vector<NSNumber *> all(1, @4); try { guard(^{ throw 5; }); } catch (int n) { return n + all[0].intValue; } }",
        ),
    ]);
    project.run(&["cc", "-c", "guard.m"]).expect_status(0);
    assert_eq!(
        project.run(&["run", "main.mm", "guard.o", "--compiler", "clang"]).expect_status(9).stdout,
        "finally\n"
    );
}

#[test]
fn preprocessed_text_compiles_to_the_same_program() {
    let project = crossing();
    project.run(&["cc", "-fobjc-arc", "-E", "main.m", "-o", "main.mi"]).expect_status(0);
    project.run(&["cc", "-fobjc-arc", "main.mi", "Shape.m"]).expect_status(0);
    assert_eq!(execute(&project, "a.out"), project.read("main.expected"));
    assert_eq!(
        project.run(&["cc", "-MM", "-MP", "main.m"]).stdout,
        "main.o: main.m \\\n  Shape.h\nShape.h:\n"
    );
}

#[test]
fn make_builds_a_shared_library_and_tracks_headers() {
    if !has_tool("build", "make") {
        return;
    }
    let project = crossing();
    with_cc(&project, "make", &[]);
    assert_eq!(execute(&project, "main"), project.read("main.expected"));
    assert!(!with_cc(&project, "make", &[]).stdout.contains("Shape.m"));
    assert!(with_cc(&project, "make", &["--what-if=Shape.h"]).stdout.contains("Shape.m"));
}

#[test]
fn cmake_takes_it_for_a_compiler() {
    if !has_tool("build", "cmake") || !has_tool("build", "make") {
        return;
    }
    let project = crossing();
    with_cc(&project, "cmake", &["-B", "out", "-DCMAKE_BUILD_TYPE=Release"]);
    with_cc(&project, "cmake", &["--build", "out"]);
    assert_eq!(execute(&project, "out/main"), project.read("main.expected"));
}
