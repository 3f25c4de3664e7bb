//! Which files an Xcode project gives, and with which flags.

use objc_arc_tests::{TempProject, objc_arc};
use serde_json::json;
use xtask::{LspClient, file_uri};

use crate::pbxproj::{self, FILE, Target, target};
use crate::support::{MRC, SILENT, arc, requiring, run, snapshot};

#[test]
fn settings_are_stacked_and_expanded() {
    let settings = r#"GCC_PREPROCESSOR_DEFINITIONS = ("$(inherited)", "TARGET=$(LEVEL_$(CONFIGURATION))", )
        GCC_C_LANGUAGE_STANDARD = c99
        GCC_PREFIX_HEADER = "Support/$(TARGET_NAME)-Prefix.pch"
        HEADER_SEARCH_PATHS = ("\"$(SRCROOT)/My Headers\"/**", "$(UNSET)/**", )
        USER_HEADER_SEARCH_PATHS = $SRCROOT/user
        OTHER_CFLAGS = "-DOTHER -Wall -unheard-of""#;
    let app =
        Target { xcconfig: Some("Config/App.xcconfig"), ..target("App", &["src/A.m|-DOWN=4"], settings) };
    let conditions = [
        "PROJECT == 1 && XCCONFIG == 2 && TARGET == 3 && OWN == 4 && OTHER && PREFIX && DEEP && USER",
        "!defined(MAC) && __STDC_VERSION__ == 199901L && __ENVIRONMENT_IPHONE_OS_VERSION_MIN_REQUIRED__ == 80100",
    ];
    let project = TempProject::new(&[
        (FILE, &pbxproj::text("GCC_PREPROCESSOR_DEFINITIONS = \"PROJECT=1\"\nSDKROOT = iphoneos", &[app])),
        (
            "Config/App.xcconfig",
            "\u{feff}#include \"Base.xcconfig\"\r\n#include? \"Local.xcconfig\"\r\nLEVEL_Release = 3; // why\r\n",
        ),
        (
            "Config/base.xcconfig",
            "IPHONEOS_DEPLOYMENT_TARGET = 8.1\nGCC_PREPROCESSOR_DEFINITIONS[sdk=iphone*] = $(inherited) \\\n  XCCONFIG=2\n\
             GCC_PREPROCESSOR_DEFINITIONS[sdk=macosx*] = MAC",
        ),
        ("Support/App-Prefix.pch", "#define PREFIX 1\n"),
        ("My Headers/a/b/Deep.h", "#define DEEP 1\n"),
        ("user/User.h", "#define USER 1\n"),
        // These would be taken if the project were not read.
        ("src/Near.pch", "#error the nearest prefix header\n"),
        ("src/x/Deep.h", "#error the nearest header\n"),
        ("src/x/User.h", "#error the nearest header\n"),
        ("src/A.m", &format!("#import <Deep.h>\n#import \"User.h\"\n{}", requiring(&conditions))),
    ]);
    for path in [".", "App.xcodeproj", FILE, "src", "src/A.m"] {
        assert!(!run(&project, &format!("check {path}"), 0).stdout.contains("notice"));
    }
    assert!(run(&project, "check -DOWN=5", 1).stdout.contains("OWN == 4"));
    run(&project, "check --configuration Debug", 1);
}

fn two_targets() -> TempProject {
    let definitions = |value: &str| format!("GCC_PREPROCESSOR_DEFINITIONS = \"KIND={value}\"");
    let (one, two) = (definitions("1"), definitions("2"));
    let phone =
        Target { debug: "OTHER_CFLAGS = \"-DDEBUG\"", ..target("Kit-iOS", &["Shared.m", "Phone.m"], &two) };
    TempProject::new(&[
        (FILE, &pbxproj::text("", &[target("Kit", &["Shared.m", "Mac.m"], &one), phone])),
        ("Shared.m", &requiring(&["KIND == 2", "DEBUG"])),
        ("Mac.m", ""),
        ("Phone.m", ""),
        ("Stray.m", ""),
    ])
}

#[test]
fn a_target_gives_its_files_and_its_flags() {
    let project = two_targets();
    let files = |line: &str| {
        project
            .run(&format!("check --format=json {line}").split(' ').collect::<Vec<_>>())
            .statuses()
            .join(" ")
            .replace(" unchanged", "")
    };
    assert_eq!(files("."), "Mac.m Phone.m Shared.m Stray.m");
    assert_eq!(files("App.xcodeproj"), "Mac.m Phone.m Shared.m");
    assert_eq!(files("--target Kit"), "Mac.m Shared.m");
    assert_eq!(files("App.xcodeproj --target=Kit-iOS"), "Phone.m Shared.m");
    assert_eq!(files("--target Kit --target Kit-iOS"), "Mac.m Phone.m Shared.m");
    assert_eq!(files("--target Kit Phone.m"), "Phone.m skipped");
    run(&project, "check --target Kit-iOS", 1);
    run(&project, "check --target Kit-iOS --configuration=Debug", 0);
    project.write("objc-arc.toml", "[xcode]\ntarget = 'Kit-iOS'\nconfiguration = 'Debug'\n");
    run(&project, "check", 0);
    run(&project, "check --target Kit", 1);
}

#[test]
fn a_target_may_also_be_a_triple() {
    let project = two_targets();
    project.write("Shared.m", requiring(&["KIND == 2", "__linux__"]));
    run(&project, "check --target Kit-iOS", 1);
    run(&project, "check --target Kit-iOS --target x86_64-linux-gnu", 0);
    run(&project, "check --target=aarch64-unknown-linux-gnu --target=Kit-iOS", 0);
}

#[test]
fn a_wrong_name_gets_the_right_ones() {
    let project = two_targets();
    for (line, cause) in [
        ("migrate --target Kid", "no Xcode target `Kid`; choose from: Kit, Kit-iOS"),
        ("check --configuration Beta", "no Xcode configuration `Beta`; choose from: Debug, Release"),
        ("check --target", "`--target` needs a value"),
    ] {
        assert!(run(&project, line, 2).stderr.contains(cause), "{line}");
    }
    assert!(
        run(&TempProject::new(&[("A.m", "")]), "check --target App", 2).stderr.contains("no Xcode project")
    );
}

#[test]
fn the_oldest_deployment_target_decides_on_weak() {
    let qualifier = |targets: &[Target<'_>], line: &str| {
        let project = TempProject::new(&[
            (FILE, &pbxproj::text("", targets)),
            ("A.m", SILENT),
            ("sdk/System/Library/Frameworks/x", ""),
        ]);
        run(&project, format!("migrate --write {line}").trim(), 0);
        let text = project.read("A.m");
        ["__weak", "__unsafe_unretained"].into_iter().find(|word| text.contains(word)).unwrap()
    };
    let of = |name: &'static str, settings: &'static str| target(name, &["A.m"], settings);
    let (old, new) = ("MACOSX_DEPLOYMENT_TARGET = 10.6", "MACOSX_DEPLOYMENT_TARGET = 10.7");
    assert_eq!(qualifier(&[of("New", new)], ""), "__weak");
    assert_eq!(qualifier(&[of("New", new), of("Old", old)], ""), "__unsafe_unretained");
    assert_eq!(qualifier(&[of("New", new), of("Old", old)], "--target New"), "__weak");
    assert_eq!(qualifier(&[of("Old", old)], "-isysroot sdk"), "__unsafe_unretained");
    assert_eq!(qualifier(&[of("Old", old)], "-mmacosx-version-min=10.9"), "__weak");
    assert_eq!(qualifier(&[Target { debug: old, ..of("App", "") }], ""), "__unsafe_unretained");
    assert_eq!(qualifier(&[of("Phone", "SDKROOT = iphoneos4.3")], ""), "__unsafe_unretained");
}

#[test]
fn the_project_says_which_files_are_arc_already() {
    let files = ["Owns.m", "Borrows.m|-fno-objc-arc"];
    let owns = format!(
        "{}#ifdef ELSEWHERE\nvoid drop(id object) {{ [object release]; }}\n#endif\n",
        SILENT.replace("Watcher", "Owner")
    );
    let text = pbxproj::text("CLANG_ENABLE_OBJC_ARC = YES", &[target("App", &files, "")]);
    let project = TempProject::new(&[(FILE, &text), ("Owns.m", &owns), ("Borrows.m", SILENT)]);
    assert_eq!(
        run(&project, "migrate --format=json", 0).statuses(),
        ["Borrows.m converted", "Owns.m unchanged"]
    );
    project.write("Borrows.m", MRC);
    assert!(run(&project, "check", 0).stdout.contains("Read 1 file as MRC"));
    run(&project, "check -fobjc-arc", 1);
}

#[test]
fn a_workspace_gives_its_projects_and_skips_its_pods() {
    let workspace = r#"<?xml version="1.0" encoding="UTF-8"?>
<Workspace version = "1.0">
   <Group location = "container:R&amp;D" name = "Libraries"><FileRef location = "group:Kit.xcodeproj"></FileRef></Group>
   <FileRef location = "group:App.xcodeproj"/>
   <FileRef location = "group:Pods/Pods.xcodeproj"/>
</Workspace>"#;
    let of = |file: &str| pbxproj::text("", &[target("T", &[file], "")]);
    let project = TempProject::new(&[
        ("All.xcworkspace/contents.xcworkspacedata", workspace),
        (FILE, &of("a.m")),
        ("R&D/Kit.xcodeproj/project.pbxproj", &of("../Shared/K.m")),
        ("Pods/Pods.xcodeproj/project.pbxproj", &of("Lib/P.m")),
    ]);
    ["A.m", "Shared/K.m", "Pods/Lib/P.m", "Stray.m"].iter().for_each(|file| project.write(file, MRC));
    let pods = snapshot(&project.path("Pods"));
    let statuses = run(&project, "migrate All.xcworkspace --write --format=json", 0).statuses();
    assert_eq!(statuses, ["A.m converted", "Pods/Lib/P.m skipped", "Shared/K.m converted"]);
    assert_eq!(snapshot(&project.path("Pods")), pods);
    pbxproj::assert_says(&project, "R&D/Kit.xcodeproj/project.pbxproj", &["T: YES YES"]);
}

#[test]
fn a_project_does_not_lead_a_change_out_of_its_folder() {
    let text = pbxproj::text("", &[target("App", &["A.m", "../Outside/B.m"], "")]);
    let project =
        TempProject::new(&[(&format!("App/{FILE}"), &text), ("App/A.m", MRC), ("Outside/B.m", MRC)]);
    let mut command = objc_arc();
    let output = objc_arc_tests::Run::of(
        command.args(["migrate", "--write", "App.xcodeproj"]).current_dir(project.path("App")),
    );
    assert!(output.expect_status(0).stdout.contains("B.m: lies outside the project's folder"));
    assert_eq!([project.read("App/A.m"), project.read("Outside/B.m")], [arc(), MRC.into()]);
    pbxproj::assert_says(&project, &format!("App/{FILE}"), &["App: YES YES", "B.m: -fno-objc-arc"]);
}

#[test]
fn code_that_needs_the_collector_is_not_read_as_borrowing() {
    let text = pbxproj::text("GCC_ENABLE_OBJC_GC = required", &[target("App", &["A.m"], "")]);
    let project = TempProject::new(&[(FILE, &text), ("A.m", SILENT)]);
    assert!(run(&project, "migrate --write", 0).stdout.contains("requires garbage collection"));
    assert_eq!([project.read("A.m"), project.read(FILE)], [SILENT.into(), text]);
}

#[test]
fn a_project_that_cannot_be_read_stops_a_write() {
    let text =
        pbxproj::text("", &[target("App", &["A.m"], "")]).replace("\tobjects", "<<<<<<< HEAD\n\tobjects");
    let project = TempProject::new(&[(FILE, &text), ("A.m", MRC)]);
    for line in ["check App.xcodeproj", "migrate --write", "migrate --target App"] {
        let complaint = run(&project, line, 2).stderr;
        assert!(complaint.contains("line 4") && complaint.contains("merge conflict"), "{complaint}");
    }
    assert!(run(&project, "migrate", 0).stdout.contains("notice: App.xcodeproj: this was not read"));
    assert_eq!(project.read("A.m"), MRC);
    run(&project, "migrate --write --sources-only", 0);
    assert_eq!(project.read("A.m"), arc());
}

#[test]
fn a_broken_project_elsewhere_stops_only_the_files_that_it_names() {
    let broken = "{ path = main.m; path = ../lib/A.m;";
    let project =
        TempProject::new(&[(&format!("old/{FILE}"), broken), ("app/main.m", MRC), ("lib/A.m", MRC)]);
    run(&project, "migrate --write app", 0);
    run(&project, "migrate --write lib", 2);
}

#[test]
fn the_language_server_follows_the_project() {
    let project = two_targets();
    let mut client = LspClient::spawn(objc_arc().args(["lsp", "--target", "Kit-iOS"]));
    let (root, uri) =
        (project.root().canonicalize().unwrap(), file_uri(&project.path("Shared.m").canonicalize().unwrap()));
    client.initialize(&root, json!({}));
    let document =
        json!({ "uri": uri, "languageId": "objective-c", "version": 1, "text": project.read("Shared.m") });
    client.notify("textDocument/didOpen", json!({ "textDocument": document }));
    let found = client.diagnostics(&uri, 1);
    assert!(found.len() == 1 && found[0]["message"].as_str().unwrap().contains("DEBUG"), "{found:?}");

    project.write(FILE, project.read(FILE).replace("KIND=2", "KIND=2 DEBUG"));
    client.notify(
        "workspace/didChangeWatchedFiles",
        json!({ "changes": [{ "uri": file_uri(&root.join(FILE)), "type": 2 }] }),
    );
    client.wait_for(|message| {
        message["params"]["uri"] == *uri && message["params"]["diagnostics"] == json!([])
    });

    let command = client
        .begin("workspace/executeCommand", json!({ "command": "objc-arc.convertFile", "arguments": [uri] }));
    client.wait_for(|message| {
        message["params"]["message"].as_str().is_some_and(|it| it.contains("update the Xcode project"))
    });
    client.finish(command).unwrap();

    project.write(FILE, "{");
    client.notify(
        "workspace/didChangeWatchedFiles",
        json!({ "changes": [{ "uri": file_uri(&root.join(FILE)), "type": 2 }] }),
    );
    client.wait_for(|message| {
        message["params"]["message"].as_str().is_some_and(|it| it.contains("the file ends"))
    });
}

#[test]
fn a_target_may_have_weak_references_without_arc() {
    for (value, status) in [("YES", 0), ("NO", 1)] {
        let text =
            pbxproj::text(&format!("CLANG_ENABLE_OBJC_WEAK = {value}"), &[target("App", &["A.m"], "")]);
        run(&TempProject::new(&[(FILE, &text), ("A.m", "__weak id owner;\n")]), "check", status);
    }
}

#[test]
fn gnusteps_headers_are_not_read_as_apples() {
    let text = pbxproj::text("", &[target("App", &["A.m"], "")]);
    let source = requiring(&["!__APPLE__ || ON_A_MAC"]);
    let project =
        TempProject::new(&[(FILE, &text), ("A.m", &source), ("gnustep/GNUstepBase/GSConfig.h", "")]);
    run(&project, "check", 1);
    run(&project, &format!("check -Ignustep -DON_A_MAC={}", u8::from(cfg!(target_vendor = "apple"))), 0);
}
