//! When a build script is edited and when its lines are only printed, and `--guard`.

use objc_arc_tests::{Mode, TempProject, clang_accepts, has_clang};

use crate::support::{MANUAL, MRC, SILENT, THROWING, arc, contents, run};

fn sources(name: &str, text: &str) -> TempProject {
    TempProject::new(&[(name, text), ("A.m", MRC), ("src/A.m", MANUAL), ("src/T.m", THROWING)])
}

/// Converts `paths`, and gives the lines for the build file `name`.
#[track_caller]
fn lines(project: &TempProject, paths: &str, name: &str) -> Vec<String> {
    let json = project.run(&["migrate", "--write", "--format=json", paths]).json();
    let file = json["build_files"].as_array().unwrap().iter().find(|file| file["path"] == name).unwrap();
    file["lines"].as_array().unwrap().iter().map(|line| line.as_str().unwrap().to_owned()).collect()
}

#[test]
fn a_script_that_is_not_plain_gets_advice() {
    let rule = "%.o: %.m\n\t$(CC) $(CFLAGS) -c $<\n";
    for (name, text, cause) in [
        ("Makefile", "%.o: %.m\n\tgcc $(CFLAGS) -c $<\n", "GCC, which has no ARC"),
        ("Makefile", "%.o: %.m\n\tclang -c $<\n", "no variable"),
        ("Makefile", "app: A.m src/A.m src/T.m\n\t$(CC) $(CFLAGS) $^\n", "need different flags"),
        ("Makefile", "app: A.o\ninclude rules.mk\n", "no rule"),
        ("Makefile", &format!("{rule}A.o: CFLAGS += -fno-objc-arc\n"), "may outweigh"),
        ("Makefile", &format!("{rule}A.o: CFLAGS := -g\n"), "may outweigh"),
        ("Makefile", &format!("{rule}B.o: B.m\n\t./compile $<\n"), "compiler of a recipe"),
        ("Makefile", &format!("{rule}.include <bsd.prog.mk>\n"), "GNU make"),
        ("Makefile", &format!("# DO NOT EDIT\n{rule}"), "generated"),
        ("CMakeLists.txt", "add_library(a A.m)\nreturn()\n", "may return"),
    ] {
        let project = sources(name, text);
        let output = run(&project, "migrate --write", 1).stdout;
        assert!(
            output.contains(&format!("Add to {name}, at the end (")) && output.contains(cause),
            "{output}"
        );
        assert_eq!(project.read(name), text);
    }
}

#[test]
fn a_line_end_in_a_name_does_not_become_code() {
    let text = "%.o: %.m\n\t$(CC) $(CFLAGS) -c $<\n";
    let project = TempProject::new(&[("Makefile", text), ("A.m", MRC), ("B\nX = 1\n.m", MANUAL)]);
    assert!(!lines(&project, ".", "Makefile").concat().contains("X = 1"));
    assert_eq!(project.read("Makefile"), text);
}

#[test]
fn an_edit_keeps_the_rest_of_the_script_and_can_be_undone() {
    let text = b"# caf\xe9\r\nadd_library(a A.m src/A.m src/T.m)";
    let project = sources("CMakeLists.txt", "");
    project.write("CMakeLists.txt", text);
    let before = contents(&project);
    assert!(run(&project, "migrate A.m", 0).stdout.contains("+++ b/CMakeLists.txt"));
    assert!(run(&project, "migrate --write A.m", 0).stdout.contains("Build: CMakeLists.txt now has"));
    let once = [&contents(&project)["CMakeLists.txt"][..], b"message(later)\r\n"].concat();
    project.write("CMakeLists.txt", &once);
    run(&project, "migrate --write src", 1);
    let twice = contents(&project).remove("CMakeLists.txt").unwrap();
    assert!(twice.starts_with(text) && twice.ends_with(b"end\r\nmessage(later)\r\n"));
    let twice = String::from_utf8_lossy(&twice);
    assert_eq!((twice.matches("begin").count(), twice.matches("set_property").count()), (1, 4), "{twice}");
    assert!(!twice.replace("\r\n", "").contains('\n'));
    run(&project, "migrate --undo", 0);
    project.write("CMakeLists.txt", once.strip_suffix(b"message(later)\r\n").unwrap());
    run(&project, "migrate --undo", 0);
    assert_eq!(contents(&project), before);
}

#[test]
fn a_podspec_lists_the_files_that_have_arc() {
    let spec = |value: &str| {
        format!(
            "Pod::Spec.new do |spec|\n  spec.compiler_flags = '-DX'\n  spec.requires_arc = {value}\nend\n"
        )
    };
    let project = sources("Kit.podspec", &spec("'New/*.m'"));
    assert_eq!(lines(&project, "A.m", "Kit.podspec"), ["spec.requires_arc = ['A.m', 'New/*.m']"]);
    project.write("Kit.podspec", spec("false"));
    let expected =
        ["spec.requires_arc = ['A.m', 'src/T.m']", "spec.compiler_flags = '-DX -fobjc-arc-exceptions'"];
    assert_eq!(lines(&project, "src", "Kit.podspec"), expected);
    let project = TempProject::new(&[("Kit.podspec.json", "{ \"requires_arc\": false }"), ("A.m", MRC)]);
    assert_eq!(lines(&project, ".", "Kit.podspec.json"), ["\"requires_arc\": true,"]);
}

#[test]
fn a_guard_stops_a_build_without_arc() {
    let (header, body) = SILENT.split_at(SILENT.find("@implementation").unwrap());
    let project = TempProject::new(&[
        ("A.m", &format!("/* Licence */\n\n{MRC}")),
        ("M.m", MANUAL),
        ("W.h", header),
        ("W.m", &format!("#import \"W.h\"\n{body}")),
    ]);
    run(&project, "migrate --write --guard", 1);
    let guard = "#if !__has_feature(objc_arc)\n#error \"This file must be compiled with ARC (-fobjc-arc).\"\n#endif\n\n";
    assert_eq!(
        [project.read("A.m"), project.read("M.m")],
        [format!("/* Licence */\n\n{guard}{}", arc()), MANUAL.into()]
    );
    assert!(project.read("W.m").starts_with(guard) && !project.read("W.h").contains("#error"));
    let again = run(&project, "migrate --guard --format=json", 1).statuses();
    assert_eq!(again, ["A.m unchanged", "M.m manual", "W.m unchanged"]);
    if has_clang("projects") {
        clang_accepts(&project.path("A.m"), Mode::Arc).unwrap();
        assert!(
            clang_accepts(&project.path("A.m"), Mode::Mrc).unwrap_err().contains("must be compiled with ARC")
        );
    }
}
