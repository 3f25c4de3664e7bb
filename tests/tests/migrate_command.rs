//! What `objc-arc migrate` prints, writes and returns.

use std::process::Command;

use objc_arc_tests::{Run, TempProject, has_tool};

const MRC: &str = "\
#import <Foundation/Foundation.h>

void greet(void) {
    NSObject *object = [[NSObject alloc] init];
    NSLog(@\"%@\", object);
    [object release];
}
";

/// No conversion keeps the meaning of a retain count.
const MANUAL: &str = "\
#import <Foundation/Foundation.h>

unsigned long owners(void) {
    NSObject *object = [[NSObject alloc] init];
    unsigned long count = [object retainCount];
    [object release];
    return count;
}
";

fn arc() -> String {
    MRC.replace("    [object release];\n", "")
}

#[test]
fn by_default_the_diff_is_shown_and_nothing_is_written() {
    let project = TempProject::new(&[("src/A.m", MRC)]);
    let run = project.run(&["migrate"]).expect_status(0);
    assert!(run.stdout.starts_with("--- a/src/A.m\n+++ b/src/A.m\n"), "{run:#?}");
    assert!(run.stdout.contains("\n-    [object release];\n"), "{run:#?}");
    assert!(run.stdout.ends_with("Compile with -fobjc-arc:\n    src/A.m\n"), "{run:#?}");
    assert_eq!(project.read("src/A.m"), MRC);
}

#[test]
fn check_fails_until_the_change_is_written() {
    let project = TempProject::new(&[("A.m", MRC)]);
    project.run(&["migrate", "--check"]).expect_status(1);
    assert_eq!(project.read("A.m"), MRC);
    let run = project.run(&["migrate", "--write", "--format", "json"]).expect_status(0);
    assert_eq!(run.statuses(), ["A.m converted"]);
    assert_eq!(project.read("A.m"), arc());
    let run = project.run(&["migrate", "--check", "--format", "json"]).expect_status(0);
    assert_eq!(run.statuses(), ["A.m unchanged"]);
}

#[test]
fn a_file_that_needs_a_person_is_explained_and_left_alone() {
    let project = TempProject::new(&[("A.m", MRC), ("B.m", MANUAL)]);
    let text = project.run(&["migrate"]).expect_status(1).stdout;
    assert!(
        text.contains("--> B.m:5:") && text.contains("run again:\n    B.m (retain-count at line 5)\n"),
        "{text}"
    );

    let run = project.run(&["migrate", "--write", "--format", "json"]).expect_status(1);
    assert_eq!(run.statuses(), ["A.m converted", "B.m manual"]);
    let json = run.json();
    let error = json["diagnostics"].as_array().unwrap().iter().find(|d| d["severity"] == "error").unwrap();
    assert_eq!((error["path"].as_str(), error["line"].as_u64()), (Some("B.m"), Some(5)));
    assert_eq!([project.read("A.m"), project.read("B.m")], [arc(), MANUAL.into()]);
}

#[test]
fn partial_edits_a_file_that_needs_a_person() {
    let project = TempProject::new(&[("B.m", MANUAL)]);
    project.run(&["migrate", "--write", "--partial"]).expect_status(1);
    let text = project.read("B.m");
    assert!(text.contains("[object retainCount]") && !text.contains("[object release]"), "{text}");
}

#[test]
fn the_whole_output_applies_as_a_patch() {
    for (tool, arguments) in [("git", &["apply"][..]), ("patch", &["-p1", "--binary", "-i"])] {
        if !has_tool("migrate_command", tool) {
            continue;
        }
        let crlf = |text: &str| text.replace('\n', "\r\n");
        let project = TempProject::new(&[("My App/A.m", MRC), ("B.m", MANUAL), ("C.m", &crlf(MRC))]);
        project.write("arc.patch", project.run(&["migrate"]).expect_status(1).stdout);
        Run::of(Command::new(tool).args(arguments).arg("arc.patch").current_dir(project.root()))
            .expect_status(0);
        assert_eq!([project.read("My App/A.m"), project.read("C.m")], [arc(), crlf(&arc())], "{tool}");
    }
}

#[test]
fn ignored_and_unnamed_files_are_not_written() {
    let project = TempProject::new(&[(".gitignore", "old/\n"), ("A.m", MRC), ("B.m", MRC), ("old/C.m", MRC)]);
    project.run(&["migrate", "--write", "A.m"]).expect_status(0);
    assert_eq!([project.read("A.m"), project.read("B.m")], [arc(), MRC.into()]);
    project.run(&["migrate", "--write"]).expect_status(0);
    assert_eq!([project.read("B.m"), project.read("old/C.m")], [arc(), MRC.into()]);
}

#[test]
fn a_read_only_file_exits_with_2_and_nothing_is_written() {
    let project = TempProject::new(&[("A.m", MRC), ("B.m", MRC)]);
    let mut permissions = project.path("B.m").metadata().unwrap().permissions();
    permissions.set_readonly(true);
    std::fs::set_permissions(project.path("B.m"), permissions).unwrap();
    let run = project.run(&["migrate", "--write"]).expect_status(2);
    assert!(run.stderr.contains("B.m`: it is read-only"), "{run:#?}");
    assert_eq!(project.read("A.m"), MRC);
}

#[test]
fn compile_flags_count_in_any_position() {
    let source = "#if LEVEL == 2\n#import <Outside.h>\n#endif\n";
    let project = TempProject::new(&[("src/A.m", source), (".sdk/Outside.h", "")]);
    for (line, is_missing) in [
        ("migrate src", false),
        ("-DLEVEL=2 migrate src", true),
        ("migrate -D LEVEL=2 -Wall src -I .sdk", false),
        ("migrate src -DLEVEL=2 -ULEVEL", false),
    ] {
        let run = project.run(&line.split(' ').collect::<Vec<_>>()).expect_status(0);
        assert_eq!(run.stdout.contains("warning[missing-header]"), is_missing, "{line}: {run:#?}");
    }
}

#[test]
fn another_program_in_the_folder_gives_no_evidence() {
    let program = |made: &str, used: &str| {
        format!(
            "#import <Foundation/Foundation.h>\nid make(void) {{ return {made}; }}\nint main(void) {{ {used}; return 0; }}\n"
        )
    };
    let (owning, pooled) =
        (program("[NSObject new]", "[make() release]"), program("[[NSObject new] autorelease]", "make()"));
    let project = TempProject::new(&[("A.m", &owning), ("B.m", &pooled)]);
    assert_eq!(project.run(&["migrate", "A.m", "--format", "json"]).statuses(), ["A.m converted"]);
}
