//! `compile_commands.json`, `compile_flags.txt`, `objc-arc.toml`, and the folders that are left out.

use objc_arc_tests::TempProject;
use serde_json::json;

use crate::pbxproj::{self, FILE, target};
use crate::support::{MRC, SILENT, arc, requiring, run};

#[test]
fn each_file_takes_its_compile_command() {
    let project = TempProject::new(&[
        (".gitignore", "build\n"),
        ("build/flags.rsp", "-DLISTED"),
        ("my include/Own.h", "#define OWN 1\n"),
        ("src/x/Own.h", "#error the nearest header\n"),
        (
            "src/A.m",
            &format!("#import <Own.h>\n{}", requiring(&["OWN && A && LISTED && __has_feature(objc_arc)"])),
        ),
        ("src/B.m", &requiring(&["OWN && B == 2 && !A && !__has_feature(objc_arc)"])),
        ("src/Stray.m", ""),
    ]);
    let commands = json!([
        { "directory": project.path("build"), "file": "../src/A.m",
          "command": "clang -DA '-I../my include' @flags.rsp -isysroot /no/such.sdk -fobjc-arc -o A.o -c ../src/A.m" },
        { "directory": "..", "file": project.path("src/B.m"),
          "arguments": ["cc", "-DB=2", "-Xclang", "-include-pch", "-Xclang", "x.pch", "-Xclang", "-include", "-Xclang", "my include/Own.h"] },
        { "directory": "/", "file": "gone.m", "arguments": [] },
    ]);
    project.write("build/compile_commands.json", format!("\u{feff}{commands}"));
    run(&project, "check", 0);
    let listed = run(&project, "check build/compile_commands.json --format=json", 0).statuses();
    assert_eq!(listed, ["src/A.m unchanged", "src/B.m unchanged"]);

    std::fs::rename(project.path("build"), project.path("out")).unwrap();
    run(&project, "check src/B.m", 1);
    project.write("objc-arc.toml", "compile-commands = 'out/compile_commands.json'");
    run(&project, "check src/B.m", 0);
    project.write("out/compile_commands.json", "[{");
    assert!(
        run(&project, "check src/Stray.m", 0)
            .stdout
            .contains("notice: out/compile_commands.json: this was not read")
    );
    assert!(run(&project, "check out/compile_commands.json", 2).stderr.contains("line 1"));
}

#[test]
fn a_list_of_flags_serves_the_folders_under_it() {
    let project = TempProject::new(&[
        (
            "compile_flags.txt",
            "-xobjective-c\r\n-DTEXT=1 + 1\r\n\r\n-include\r\nFirst.h\r\n-I my include\r\n",
        ),
        ("my include/First.h", "#define FIRST 1\n"),
        ("a/b/A.m", &requiring(&["TEXT == 2 && FIRST"])),
    ]);
    run(&project, "check a", 0);
}

#[test]
fn settings_give_flags_over_the_builds_and_under_the_command_lines() {
    let settings = "flags = ['-DA=2', '-DB=2', '-DC=2']\n[[files]]\npaths = ['old/']\nflags = ['-DB=3', '-fno-objc-arc']\n";
    let project = TempProject::new(&[
        ("compile_flags.txt", "-DA=1\n-DZ=1\n"),
        ("objc-arc.toml", settings),
        ("New.m", &requiring(&["Z == 1 && A == 2 && B == 2 && C == 4"])),
        ("old/Old.m", &(requiring(&["B == 3"]) + MRC)),
    ]);
    run(&project, "check -DC=4", 0);
    for (text, cause) in [
        ("flags = ['-I']", "`-I` needs a value"),
        ("flags = ['include']", "`include` is not a compile flag"),
        ("exclude = ['{a']", "{a"),
        ("[migrate]\nallow = ['no-such-code']", "no-such-code"),
    ] {
        project.write("objc-arc.toml", text);
        let complaint = run(&project, "migrate", 2).stderr;
        assert!(complaint.contains("objc-arc.toml") && complaint.contains(cause), "{complaint}");
    }
}

#[test]
fn settings_ask_for_guards_and_hide_warnings() {
    let project = TempProject::new(&[("A.m", &format!("#import <Gone.h>\n{MRC}"))]);
    assert!(run(&project, "migrate", 0).stdout.contains("missing-header"));
    project.write("objc-arc.toml", "[migrate]\nguard = true\nallow = ['missing-header']\n");
    let output = run(&project, "migrate", 0).stdout;
    assert!(!output.contains("missing-header") && output.contains("+#error"), "{output}");
}

#[test]
fn excluded_and_vendored_files_are_skipped_unless_named() {
    let files = [
        "A.m",
        "Carthage/C.m",
        "Pods/Lib/P.m",
        "Third-Party/T.m",
        "Vendor/Ours/O.m",
        "Vendor/V.m",
        "gen/G.m",
        "sub/S.m",
    ];
    let project = TempProject::new(&files.map(|file| (file, MRC)));
    project.write("objc-arc.toml", "exclude = ['./gen', '!Vendor/Ours']");
    project.write("sub/.git", "gitdir: ../.git/modules/sub\n");
    let output = run(&project, "migrate --write", 0).stdout;
    assert!(output.contains("skipped Pods/Lib/P.m: is in the vendored folder `Pods`"), "{output}");
    assert!(output.contains("skipped gen/G.m: is excluded by objc-arc.toml"), "{output}");
    let converted = || files.into_iter().filter(|file| project.read(file) == arc()).collect::<Vec<_>>();
    assert_eq!(converted(), ["A.m", "Vendor/Ours/O.m"]);
    assert!(run(&project, "check", 0).stdout.contains("Skipped Carthage/C.m"));
    run(&project, "migrate --write Pods gen/G.m", 0);
    assert_eq!(converted(), ["A.m", "Pods/Lib/P.m", "Vendor/Ours/O.m", "gen/G.m"]);
}

#[test]
fn a_vendored_copy_that_the_project_compiles_is_converted() {
    let text = pbxproj::text("", &[target("App", &["Vendor/Used.m"], "")]);
    let project = TempProject::new(&[(FILE, &text), ("Vendor/Used.m", MRC), ("Vendor/Unused.m", MRC)]);
    let output = run(&project, "migrate --format=json", 0);
    assert_eq!(output.statuses(), ["Vendor/Unused.m skipped", "Vendor/Used.m converted"]);
    assert_eq!(output.json()["notices"][0]["path"], "Vendor");
}

#[test]
fn a_file_that_demands_arc_is_left_alone() {
    let demanding = format!("#if ! __has_feature(objc_arc)\n#warning Use ARC\n#endif\n{SILENT}");
    let project = TempProject::new(&[("A.m", MRC), ("B.m", &demanding)]);
    assert_eq!(run(&project, "migrate --format=json", 0).statuses(), ["A.m converted", "B.m unchanged"]);
}
