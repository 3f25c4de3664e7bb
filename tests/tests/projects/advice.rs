//! The lines that are printed for make, GNUstep make, CMake and CocoaPods, and `--guard`.

use std::process::Command;

use objc_arc_tests::{Mode, Run, TempProject, clang_accepts, has_clang, has_tool};

use crate::support::{MANUAL, MRC, SILENT, THROWING, arc, run};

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

fn follow(project: &TempProject, paths: &str, name: &str) {
    let added = lines(project, paths, name).join("\n");
    project.write(name, format!("{}{added}\n", project.read(name)));
}

/// The mode in which the commands that `tool` prints compile each of the three sources.
#[track_caller]
fn modes(project: &TempProject, tool: &mut Command) -> [&'static str; 3] {
    let output = Run::of(tool.current_dir(project.root())).expect_status(0).stdout;
    let output = output.replace(&format!("{}/", project.root().canonicalize().unwrap().display()), "");
    ["A.m", "src/A.m", "src/T.m"].map(|file| {
        let line = output
            .lines()
            .find(|line| line.contains(" -c ") && line.split([' ', '"']).any(|word| word == file));
        let words: Vec<&str> = line.unwrap_or_else(|| panic!("no {file} in {output}")).split(' ').collect();
        match words.iter().rfind(|word| word.ends_with("objc-arc")) {
            Some(&"-fobjc-arc") if words.contains(&"-fobjc-arc-exceptions") => "exceptions",
            Some(&"-fobjc-arc") => "arc",
            _ => "mrc",
        }
    })
}

/// Converts in steps and at once, and follows the advice each time.
fn check_build(name: &str, text: &str, modes: impl Fn(&TempProject) -> [&'static str; 3]) {
    let project = sources(name, text);
    follow(&project, "A.m", name);
    assert_eq!(modes(&project), ["arc", "mrc", "mrc"]);
    follow(&project, "src", name);
    assert_eq!(modes(&project), ["arc", "mrc", "exceptions"]);
    let project = sources(name, text);
    follow(&project, ".", name);
    assert_eq!(modes(&project), ["arc", "mrc", "exceptions"]);
    project.write("src/A.m", MRC.replace("greet", "mended"));
    follow(&project, ".", name);
    assert_eq!(modes(&project), ["arc", "arc", "exceptions"]);
}

#[test]
fn make_follows_its_lines() {
    let own_rule = "CFLAGS := -g\napp: obj/A.o obj/src/A.o obj/src/T.o\n\t$(CC) $^\nobj/%.o: %.m\n\t$(CC) $(CFLAGS) -c $< -o $@\n";
    for text in [own_rule, "app: A.o src/A.o src/T.o\n\t$(CC) $(CFLAGS) $^\n"]
        .iter()
        .filter(|_| has_tool("projects", "make"))
    {
        check_build("Makefile", text, |project| modes(project, Command::new("make").arg("-n")));
    }
}

#[test]
fn cmake_follows_its_lines() {
    // As C, so that no Objective-C compiler is needed.
    let text = "cmake_minimum_required(VERSION 3.10)\nset(CMAKE_C_COMPILER_FORCED ON)\nproject(App C)\nfile(GLOB_RECURSE all *.m)\n\
        set_source_files_properties(${all} PROPERTIES LANGUAGE C)\nadd_library(app ${all})\n";
    if has_tool("projects", "cmake") {
        check_build("CMakeLists.txt", text, |project| {
            let mut command = Command::new("sh");
            let script =
                "cmake -B .build -DCMAKE_EXPORT_COMPILE_COMMANDS=ON && cat .build/compile_commands.json";
            modes(project, command.args(["-c", script]))
        });
    }
}

#[test]
fn gnustep_make_gets_its_own_variables() {
    let project = sources("GNUmakefile", "include $(GNUSTEP_MAKEFILES)/common.make\n");
    let output = run(&project, "migrate", 1).stdout;
    let expected = "  Add to GNUmakefile, at the end:\n    ADDITIONAL_OBJCFLAGS += -fobjc-arc\n    \
        src/T.m_FILE_FLAGS += -fobjc-arc-exceptions\n    src/A.m_FILE_FLAGS += -fno-objc-arc\n";
    assert!(output.contains(expected), "{output}");
    assert_eq!(lines(&project, "A.m", "GNUmakefile"), ["A.m_FILE_FLAGS += -fobjc-arc"]);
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
