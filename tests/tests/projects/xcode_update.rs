//! What `migrate --write` does to an Xcode project. PyPI's `pbxproj` reads each result.

use objc_arc_tests::TempProject;

use crate::pbxproj::{self, FILE, Target, assert_says, target};
use crate::support::{MANUAL, MRC, SILENT, THROWING, arc, contents, run};

/// The first letter of a file's name says what it holds.
fn project(settings: &str, targets: &[Target<'_>]) -> TempProject {
    let project = TempProject::new(&[(FILE, &pbxproj::text(settings, targets))]);
    for path in targets.iter().flat_map(|target| target.files).map(|entry| entry.split('|').next().unwrap()) {
        match &path[..1] {
            "M" => project.write(path, MANUAL),
            "T" => project.write(path, THROWING),
            "R" => project.write(path, arc()),
            "G" => {}
            _ => project.write(path, MRC.replace("greet", &path[..1])),
        }
    }
    project
}

#[test]
fn only_the_lines_that_must_change_do() {
    let settings = "ALWAYS_SEARCH_USER_PATHS = NO\nPRODUCT_NAME = App";
    let before =
        ["A.m", "B.m|-w -fno-objc-arc -DX='a b'", "Manual.m|-w", "Ready.m|-fobjc-arc", "Throwing.m", "c.c"];
    let after = [
        "A.m",
        "B.m|-w -DX='a b'",
        "Manual.m|-w -fno-objc-arc",
        "Ready.m",
        "Throwing.m|-fobjc-arc-exceptions",
        "c.c",
    ];
    for line_end in ["\n", "\r\n"] {
        let project = project("", &[target("App", &before, settings), target("Other", &[], "")]);
        project.write(FILE, project.read(FILE).replace('\n', line_end));
        let json = run(&project, "migrate --write --format=json", 1).json();
        assert_eq!(json["build_files"], serde_json::json!([{ "path": FILE, "changed": true, "lines": [] }]));
        let settings = settings.replace('\n', "\nCLANG_ENABLE_OBJC_ARC = YES\n");
        let expected = pbxproj::text("", &[target("App", &after, &settings), target("Other", &[], "")]);
        assert_eq!(project.read(FILE), expected.replace('\n', line_end));
        let flags = ["B.m: -w -DX='a b'", "Manual.m: -w -fno-objc-arc", "Throwing.m: -fobjc-arc-exceptions"];
        assert_says(&project, FILE, &[&["App: YES YES"][..], &flags, &["Other: - -"]].concat());
        let written = contents(&project);
        run(&project, "migrate --write", 1);
        assert_eq!(contents(&project), written);
    }
}

#[test]
fn every_target_that_has_a_converted_file_is_told() {
    let targets = [
        target("App", &["A.m"], "CLANG_ENABLE_OBJC_ARC = NO"),
        target("Tests", &["A.m", "B.m", "C.m"], ""),
        target("Tool", &["D.m"], ""),
    ];
    let project = project("", &targets);
    run(&project, "migrate --write --target App", 0);
    assert_says(&project, FILE, &["App: YES YES", "Tests: - -", "A.m: -fobjc-arc", "Tool: - -"]);
}

#[test]
fn files_that_were_not_converted_keep_their_mode() {
    let project = project(
        "",
        &[target("App", &["A.m", "B.m", "C.m", "D.m", "E.m", "Gone.m", "Grammar.ym", "Pods/P.m"], "")],
    );
    project.write("objc-arc.toml", "exclude = ['E.m']");
    run(&project, "migrate --write", 0);
    let kept = ["E.m", "Gone.m", "Grammar.ym", "P.m"].map(|file| format!("{file}: -fno-objc-arc"));
    assert_says(&project, FILE, &[&["App: YES YES"][..], &kept.each_ref().map(String::as_str)].concat());
}

#[test]
fn a_target_that_has_arc_gets_only_the_exceptions() {
    let project = project(
        "CLANG_ENABLE_OBJC_ARC = YES",
        &[target("App", &["A.m|-fno-objc-arc", "Manual.m", "Ready.m"], "")],
    );
    project.write("Ready.m", "@interface ] (\n");
    run(&project, "migrate --write", 1);
    assert_says(&project, FILE, &["App: - -", "Manual.m: -fno-objc-arc"]);
}

#[test]
fn where_the_setting_would_not_decide_each_file_gets_a_flag() {
    let plain = || target("App", &["A.m"], "");
    for target in [
        Target { debug: "OTHER_CFLAGS = \"-fno-objc-arc\"", ..plain() },
        Target { settings: "\"CLANG_ENABLE_OBJC_ARC[sdk=iphoneos*]\" = NO", ..plain() },
        Target { keys: "buildRules = (RULE, ); ", ..plain() },
        Target { xcconfig: Some("Missing.xcconfig"), files: &["A.m", "Gone.m"], ..plain() },
    ] {
        let project = project("", &[target]);
        run(&project, "migrate --write", 0);
        assert_says(&project, FILE, &["App: - -", "A.m: -fobjc-arc"]);
    }
}

#[test]
fn settings_that_exclude_arc_are_changed_or_named() {
    let settings =
        "ARCHS = i386\nGCC_ENABLE_OBJC_GC = supported\nGCC_VERSION = 4.2\nMACOSX_DEPLOYMENT_TARGET = 10.5";
    let project = project(settings, &[target("App", &["A.m"], "")]);
    let output = run(&project, "migrate --write", 0).stdout;
    assert!(
        ["ARCHS has", "$(ARCHS_STANDARD)", "ARC needs clang", "ARC needs 10.6; raise it"]
            .iter()
            .all(|it| output.contains(it)),
        "{output}"
    );
    assert_eq!(project.read(FILE).matches("GCC_ENABLE_OBJC_GC = unsupported;").count(), 2);
}

#[test]
fn a_synchronised_folder_keeps_flags_in_its_exceptions() {
    let app =
        Target { name: "App", keys: "fileSystemSynchronizedGroups = (FOLDER, ); ", ..Target::default() };
    let folder = "\t\tFOLDER = {\n\t\t\tisa = PBXFileSystemSynchronizedRootGroup;\n\t\t\tpath = Code;\n\t\t};\n\t};\n\troot";
    let text = pbxproj::text("", &[app])
        .replace("\t};\n\troot", folder)
        .replace("children = ()", "children = (FOLDER, )");
    let project =
        TempProject::new(&[(FILE, &text), ("Code/A.m", MRC), ("Code/My Old/M.m", MANUAL), ("B.m", MRC)]);
    assert_eq!(run(&project, "migrate App.xcodeproj --write --format=json", 1).statuses().len(), 2);
    assert_says(&project, FILE, &["App: YES YES", "My Old/M.m: -fno-objc-arc"]);
    project.write("Code/My Old/M.m", MRC.replace("greet", "mended"));
    run(&project, "migrate App.xcodeproj --write", 0);
    assert_says(&project, FILE, &["App: YES YES"]);
}

#[test]
fn a_project_in_xml_stays_in_xml() {
    let object = |id: &str, isa: &str, rest: &str| {
        format!("<key>{id}</key><dict><key>isa</key><string>{isa}</string>{rest}</dict>\n")
    };
    let text = |key: &str, value: &str| format!("<key>{key}</key><string>{value}</string>");
    let list = |key: &str, ids: &str| {
        format!(
            "<key>{key}</key><array>{}</array>",
            ids.split(' ').map(|id| format!("<string>{id}</string>")).collect::<String>()
        )
    };
    let objects = [
        object("P", "PBXProject", &list("targets", "T")),
        object("T", "PBXNativeTarget", &(text("buildConfigurationList", "L") + &list("buildPhases", "S"))),
        object("L", "XCConfigurationList", &list("buildConfigurations", "C")),
        object(
            "C",
            "XCBuildConfiguration",
            &("<key>buildSettings</key><dict/>".to_owned() + &text("name", "Release")),
        ),
        object("S", "PBXSourcesBuildPhase", &list("files", "BA BM")),
        object("BA", "PBXBuildFile", &text("fileRef", "A")),
        object("BM", "PBXBuildFile", &text("fileRef", "M")),
        object("A", "PBXFileReference", &text("path", "A&amp;B.m")),
        object("M", "PBXFileReference", &text("path", "M.m")),
    ];
    let whole = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<plist version=\"1.0\"><dict><key>objects</key><dict>\n{}</dict>{}</dict></plist>\n",
        objects.concat(),
        text("rootObject", "P")
    );
    let project = TempProject::new(&[(FILE, &whole), ("A&B.m", MRC), ("M.m", MANUAL)]);
    run(&project, "migrate --write", 1);
    let flag = format!(
        "{}<key>settings</key><dict>{} </dict> ",
        text("fileRef", "M"),
        text("COMPILER_FLAGS", "-fno-objc-arc")
    );
    let setting = format!("<dict>{}</dict>", text("CLANG_ENABLE_OBJC_ARC", "YES"));
    assert_eq!(project.read(FILE), whole.replace(&text("fileRef", "M"), &flag).replace("<dict/>", &setting));
}

#[test]
fn a_project_that_was_left_out_is_brought_up_to_date_later() {
    let project = project("", &[target("App", &["A.m", "Throwing.m"], "")]);
    let before = project.read(FILE);
    assert!(run(&project, "migrate --write --sources-only", 0).stdout.contains("Compile with -fobjc-arc:"));
    assert_eq!(project.read(FILE), before);
    run(&project, "migrate --check", 1);
    run(&project, "migrate --write", 0);
    assert_says(&project, FILE, &["App: YES YES", "Throwing.m: -fobjc-arc-exceptions"]);
    run(&project, "migrate --check", 0);
}

#[test]
fn a_file_that_is_converted_in_part_does_not_build_as_mrc() {
    let project = project("", &[target("App", &["Manual.m"], "")]);
    project.write("Manual.m", format!("{MRC}{MANUAL}"));
    run(&project, "migrate --write --partial", 1);
    assert_says(&project, FILE, &["App: YES YES"]);
    let begun = project.read(FILE);
    assert!(run(&project, "migrate --write", 1).stdout.contains("Half converted"));
    assert_eq!(project.read(FILE), begun);
}

#[test]
fn many_projects_are_counted_in_the_summary() {
    let project = TempProject::new(&[]);
    for folder in ["a", "b", "c", "d"] {
        project.write(&format!("{folder}/{FILE}"), pbxproj::text("", &[target("App", &["A.m"], "")]));
        project.write(&format!("{folder}/A.m"), MRC.replace("greet", folder));
    }
    assert!(run(&project, "migrate", 0).stdout.contains("also gives 4 Xcode projects the flags"));
    let text = run(&project, "migrate --write", 0).stdout;
    assert!(text.contains("4 Xcode projects now have") && !text.contains("project.pbxproj"), "{text}");
}

/// With an object made and none released, it could as well have been converted by hand.
#[test]
fn a_file_that_may_mean_either_mode_keeps_its_own() {
    let project = project("", &[target("App", &["A.m", "B.m"], "")]);
    project.write("B.m", format!("{SILENT}id newThing(void) {{ return [NSObject new]; }}\n"));
    assert!(run(&project, "migrate --write", 0).stdout.contains("B.m: this keeps its mode"));
    assert_says(&project, FILE, &["App: YES YES", "B.m: -fno-objc-arc"]);
    project.write("B.m", project.read("B.m").replace("id delegate", "__weak id delegate"));
    run(&project, "migrate --write", 0);
    assert_says(&project, FILE, &["App: YES YES"]);
}

#[test]
fn a_header_stays_valid_for_a_file_that_xcode_compiles_as_mrc() {
    let project = project("", &[target("App", &["A.m", "B.m"], "")]);
    let (header, body) = SILENT.split_at(SILENT.find("@implementation").unwrap());
    project.write("A.h", header.replace("    id", "@public\n    id"));
    project.write("A.m", format!("#import \"A.h\"\n{body}"));
    project.write("B.m", "#import \"A.h\"\nid look(void) { return ((Watcher *)[Watcher new])->delegate; }\n");
    run(&project, "migrate --write A.m", 0);
    assert!(project.read("A.h").contains("__unsafe_unretained id delegate"));
    run(&project, "check", 0);
}

#[test]
fn objective_cxx_has_its_own_flags_and_keeps_exceptions_by_default() {
    let project =
        project("OTHER_CPLUSPLUSFLAGS = \"-DCXX\"", &[target("App", &["Throwing.mm", "Manual.mm"], "")]);
    project.write("Manual.mm", format!("#ifndef CXX\n#error\n#endif\n{MANUAL}"));
    run(&project, "check", 0);
    run(&project, "migrate --write", 1);
    assert_says(&project, FILE, &["App: YES YES", "Manual.mm: -fno-objc-arc"]);
}

#[test]
fn an_edited_file_that_stays_mrc_keeps_that_mode() {
    let import = "#import <Foundation/Foundation.h>\n";
    let stay =
        format!("{import}extern NSObject *shared;\nlong count(void) {{ return [shared retainCount]; }}\n");
    let main = format!(
        "{MRC}NSObject *shared;\nNSObject *current(void);\nvoid look(void) {{ shared = current(); }}\n"
    );
    for (option, is_mrc) in [("--guard", true), ("--partial", false)] {
        let project = TempProject::new(&[
            (FILE, &pbxproj::text("", &[target("App", &["main.m", "Stay.m"], "")])),
            ("main.m", &main),
            ("Stay.m", &stay),
        ]);
        let output = run(&project, &format!("migrate --write {option}"), 1).stdout;
        let text = project.read("Stay.m");
        assert!(text != stay && !text.contains("#error"), "{text}");
        assert_eq!(project.read(FILE).contains("-fno-objc-arc"), is_mrc);
        assert_eq!(output.contains("Half converted"), !is_mrc, "{output}");
    }
}
