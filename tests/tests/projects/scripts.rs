//! After `migrate --write`, make, GNUstep make and CMake build a program that works.

use std::path::Path;
use std::process::Command;

use objc_arc_tests::{Run, TempProject, has_clang, has_gnustep, has_tool, objc_arc, repository};

use crate::support::{MANUAL, MRC, THROWING, contents, run};

/// Runs a shell's command in the project, with `objc-arc` on the path.
fn shell(project: &TempProject, script: &str) -> Run {
    let binary = objc_arc();
    let folder = Path::new(binary.get_program()).parent().unwrap();
    let path = format!("{}:{}", folder.display(), std::env::var("PATH").unwrap());
    let mut command = Command::new("sh");
    command.args(["-c", script]).current_dir(project.root()).env("PATH", path);
    ["CC", "CXX", "OBJC", "OBJCXX", "MAKEFLAGS"].iter().for_each(|name| _ = command.env_remove(name));
    Run::of(&mut command)
}

/// The mode in which the printed commands compile each of the files.
#[track_caller]
fn modes(project: &TempProject, script: &str, files: [&str; 3]) -> [&'static str; 3] {
    let output = shell(project, script).expect_status(0).stdout;
    let output = output.replace(&format!("{}/", project.root().canonicalize().unwrap().display()), "");
    files.map(|file| {
        let line = output.lines().find(|line| line.contains(&format!(" -c {file}")));
        let words: Vec<&str> = line.unwrap_or_else(|| panic!("no {file} in {output}")).split(' ').collect();
        assert!(words.iter().any(|word| word.contains("clang")), "{words:?}");
        match words.iter().rfind(|word| word.ends_with("objc-arc")) {
            Some(&"-fobjc-arc") if words.contains(&"-fobjc-arc-exceptions") => "exceptions",
            Some(&"-fobjc-arc") => "arc",
            _ => "mrc",
        }
    })
}

/// Converts in steps and at once. A second run changes nothing.
fn check_steps(name: &str, text: &str, script: &str) {
    let files = ["A.m", "src/A.m", "src/T.m"];
    let sources =
        || TempProject::new(&[(name, text), (files[0], MRC), (files[1], MANUAL), (files[2], THROWING)]);
    let step = |project: &TempProject, path: &str, expected: [&str; 3]| {
        project.run(&["migrate", "--write", path]);
        let once = contents(project);
        project.run(&["migrate", "--write", path]);
        assert!(contents(project) == once, "{}", project.read(name));
        assert_eq!(modes(project, script, files), expected, "{}", project.read(name));
    };
    let project = sources();
    step(&project, "A.m", ["arc", "mrc", "mrc"]);
    step(&project, "src", ["arc", "mrc", "exceptions"]);
    let project = sources();
    step(&project, ".", ["arc", "mrc", "exceptions"]);
    project.write("src/A.m", MRC.replace("greet", "mended"));
    step(&project, ".", ["arc", "arc", "exceptions"]);
}

#[test]
fn make_gives_each_file_its_mode_after_each_step() {
    let own_rule = "CFLAGS := -g\napp: obj/A.o obj/src/A.o obj/src/T.o\n\t$(CC) $^\n\
        obj/%.o: $(CURDIR)/%.m\n\t@mkdir -p $(BUILD)\n\t$(RUN) $< -o $@\nRUN = $(CC) $(CFLAGS) -c\n";
    if has_tool("projects", "make") {
        check_steps("Makefile", own_rule, "make -n CFLAGS=-O2");
        let script = r"make -n | sed 's/-o [^ ]* //'";
        check_steps("Makefile", "app: A.o src/A.o src/T.o\n\t$(CC) $(CFLAGS) $^\n", script);
    }
}

#[test]
fn cmake_gives_each_file_its_mode_after_each_step() {
    let text =
        "cmake_minimum_required(VERSION 3.16)\nproject(App OBJC)\nadd_library(app A.m src/A.m src/T.m)\n";
    if has_tool("projects", "cmake") && has_clang("projects") {
        let script = "OBJC=clang cmake -B .build -DCMAKE_EXPORT_COMPILE_COMMANDS=ON && cat .build/compile_commands.json";
        check_steps("CMakeLists.txt", text, script);
    }
}

const MAIN: &str = r#"#import <Foundation/Foundation.h>
@interface Noisy : NSObject
@end
@implementation Noisy
- (void)dealloc { puts("gone"); [super dealloc]; }
@end
void other(void);
unsigned long owners(id object);
int main(void) {
    Noisy *noisy = [Noisy new];
    printf("%d\n", owners(noisy) > 0);
    [noisy release];
    other();
    return 0;
}
"#;
const OTHER: &str = r#"#import <Foundation/Foundation.h>
@interface Noisy : NSObject
@end
extern "C" void other(void) { id noisy = [Noisy new]; [noisy release]; }
"#;

/// A file that misses ARC leaks its object, and the one that stays MRC does not compile with it.
fn program(name: &str, text: &str, manual: &str) -> Option<TempProject> {
    let files = [(name, text), ("main.m", MAIN), ("other.mm", OTHER), (manual, MANUAL)];
    (has_gnustep("projects") && has_clang("projects")).then(|| TempProject::new(&files))
}

#[track_caller]
fn assert_runs(project: &TempProject, build: &str, program: &str) {
    assert_eq!(
        shell(project, &format!("({build}) >&2 && {program}")).expect_status(0).stdout,
        "1\ngone\ngone\n"
    );
}

const GNUSTEP_MAKE: &str = "make GNUSTEP_MAKEFILES=$(gnustep-config --variable=GNUSTEP_MAKEFILES)";

#[test]
fn make_builds_with_the_printed_lines() {
    let text = "CFLAGS = $(shell gnustep-config --objc-flags)\nCXXFLAGS := $(CFLAGS)\n\
        app: main.o other.o odd.o\n\t$(CXX) -o $@ $^ $(shell gnustep-config --base-libs)\n\
        %.o: %.m\n\t$(CC) $(CFLAGS) -c $<\n%.o: %.mm\n\t$(CXX) $(CXXFLAGS) -c $<\n\
        odd.o: a\\ \\#$$b,(c)%.m\n\t$(CC) $(CFLAGS) -c '$<' -o $@\n";
    let Some(project) = program("Makefile", text, "a #$b,(c)%.m") else { return };
    let json = run(&project, "migrate --write --sources-only --format=json", 1).json();
    assert_eq!(project.read("Makefile"), text);
    let advice = json["build_files"].as_array().unwrap().iter().find(|it| it["path"] == "Makefile").unwrap();
    let lines: Vec<&str> =
        advice["lines"].as_array().unwrap().iter().map(|it| it.as_str().unwrap()).collect();
    project.write("Makefile", format!("{text}{}\n", lines.join("\n")));
    assert_runs(&project, "make", "./app");
}

#[test]
fn gnustep_make_builds_a_tool_with_a_subproject() {
    let makefile = |body: &str, kind: &str| {
        format!(
            "include $(GNUSTEP_MAKEFILES)/common.make\n{body}\ninclude $(GNUSTEP_MAKEFILES)/{kind}.make\n"
        )
    };
    let text = makefile(
        "TOOL_NAME = app\napp_OBJC_FILES = main.m a\\#,b.m\napp_OBJCC_FILES = other.mm\napp_SUBPROJECTS = part",
        "tool",
    );
    let Some(project) = program("GNUmakefile", &text, "a#,b.m") else { return };
    project.write("in no $list.m", MANUAL);
    project.write(".gitignore", "GNUmakefile\n");
    project.write(
        "part/GNUmakefile",
        makefile("SUBPROJECT_NAME = part\npart_OBJC_FILES = part.m", "subproject"),
    );
    project.write("part/part.m", MANUAL.replace("owners", "more"));
    run(&project, "migrate --write", 1);
    assert!(project.read("part/GNUmakefile").contains("clang"));
    assert_runs(&project, GNUSTEP_MAKE, "obj/app");
}

#[test]
fn gnustep_make_builds_calls_through_an_imp() {
    if has_gnustep("projects") && has_clang("projects") {
        let text = "include $(GNUSTEP_MAKEFILES)/common.make\nTOOL_NAME = app\napp_OBJC_FILES = main.m\n\
            include $(GNUSTEP_MAKEFILES)/tool.make\n";
        let source = std::fs::read_to_string(repository("tests/cases/projects/imp.m")).unwrap();
        let project = TempProject::new(&[("GNUmakefile", text), ("main.m", &source)]);
        let output = run(&project, "migrate --write", 0).stdout;
        assert!(!output.contains("missing-header"), "{output}");
        assert_eq!(shell(&project, &format!("{GNUSTEP_MAKE} >&2 && obj/app")).expect_status(0).stdout, "5\n");
    }
}

#[test]
fn cmake_builds_with_clang_and_refuses_gcc() {
    let text = r#"cmake_minimum_required(VERSION 3.16)
project(App OBJC OBJCXX)
execute_process(COMMAND gnustep-config --variable=GNUSTEP_SYSTEM_HEADERS
  OUTPUT_VARIABLE headers OUTPUT_STRIP_TRAILING_WHITESPACE)
add_executable(app main.m other.mm "a \$b,c.m")
target_include_directories(app PRIVATE ${headers})
target_link_libraries(app gnustep-base objc)
"#;
    let Some(project) = program("CMakeLists.txt", text, "a $b,c.m").filter(|_| has_tool("projects", "cmake"))
    else {
        return;
    };
    run(&project, "migrate --write", 1);
    assert_runs(&project, "OBJC=clang OBJCXX=clang++ cmake -B .build && cmake --build .build", ".build/app");
    let refused = shell(&project, "OBJC=gcc OBJCXX=clang++ cmake -B .gcc").expect_status(1);
    assert!(refused.stderr.contains("GCC has no ARC"), "{}", refused.stderr);
}
