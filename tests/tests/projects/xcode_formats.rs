//! Projects that other tools than Xcode have saved.

use std::process::Command;

use objc_arc_tests::{Run, TempProject, has_tool};
use serde_json::{Value, json};

use crate::pbxproj::{self, FILE, target};
use crate::support::{MANUAL, MRC, run};

/// The one whose two files have their flags the wrong way round, or the one that a run should make of it.
fn document(is_converted: bool) -> Value {
    let mut document = json!({ "archiveVersion": 1, "classes": {}, "rootObject": "P", "objects": {
        "B1": { "isa": "PBXBuildFile", "fileRef": "F1", "settings": { "COMPILER_FLAGS": "-fno-objc-arc" } },
        "B2": { "isa": "PBXBuildFile", "fileRef": "F2" },
        "C": { "isa": "XCBuildConfiguration", "name": "Release", "buildSettings": {} },
        "F1": { "isa": "PBXFileReference", "path": "A.m" },
        "F2": { "isa": "PBXFileReference", "path": "Ü & \"B\".m" },
        "G": { "isa": "PBXGroup", "children": ["F1", "F2"], "usesTabs": true, "comments": " a\n\tb " },
        "L": { "isa": "XCConfigurationList", "buildConfigurations": ["C"] },
        "P": { "isa": "PBXProject", "mainGroup": "G", "targets": ["T"] },
        "S": { "isa": "PBXSourcesBuildPhase", "files": ["B1", "B2"] },
        "T": { "isa": "PBXNativeTarget", "name": "App", "buildPhases": ["S"], "buildConfigurationList": "L" },
    }});
    if is_converted {
        let objects = &mut document["objects"];
        objects["B2"]["settings"] = objects["B1"].as_object_mut().unwrap().remove("settings").unwrap();
        objects["C"]["buildSettings"] = json!({ "CLANG_ENABLE_OBJC_ARC": "YES" });
    }
    document
}

fn project(text: &str) -> TempProject {
    TempProject::new(&[(FILE, text), ("A.m", MRC), ("Ü & \"B\".m", MANUAL)])
}

#[test]
fn json_stays_json() {
    for text in [format!("{}", document(false)), format!("{:#}", document(false))] {
        let project = project(&text);
        run(&project, "migrate --write", 1);
        assert_eq!(serde_json::from_str::<Value>(&project.read(FILE)).unwrap(), document(true));
    }
}

#[test]
fn binary_stays_binary() {
    if !has_tool("projects", "python3") {
        return;
    }
    let project = project(&document(false).to_string());
    let python = |script: &str| {
        let script = format!(
            "import json, plistlib, sys; path = sys.argv[1]; data = open(path, 'rb').read(); {script}"
        );
        Run::of(Command::new("python3").args(["-c", &script]).arg(project.path(FILE))).expect_status(0)
    };
    python("open(path, 'wb').write(plistlib.dumps(json.loads(data), fmt=plistlib.FMT_BINARY))");
    let diff = run(&project, "migrate", 1).stdout;
    assert!(diff.contains("is binary") && !diff.contains("bplist"), "{diff}");
    run(&project, "migrate --write", 1);
    assert_eq!(
        python("print(json.dumps(plistlib.loads(data, fmt=plistlib.FMT_BINARY)))").json(),
        document(true)
    );
}

#[test]
fn the_values_of_gnustep_are_read_and_kept() {
    let keys = "count = <*I0>; ratio = <*R1.5>; saved = <*D2002-03-22 11:30:00 +0100>; data = <0f bd>; more = <[D70=]>; ";
    let app = pbxproj::Target { keys, ..target("App", &["A.m"], "CLANG_ENABLE_OBJC_ARC = <*BN>") };
    let project = project(&pbxproj::text("", &[app]));
    run(&project, "migrate --write A.m", 0);
    let text = project.read(FILE);
    assert!(text.contains(keys) && text.contains("CLANG_ENABLE_OBJC_ARC = YES"), "{text}");
}
