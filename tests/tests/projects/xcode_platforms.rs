//! The settings that say what Xcode compiles a file as, for which system, and whether at all.

use objc_arc_tests::TempProject;

use crate::pbxproj::{self, FILE, Target, target};
use crate::support::{MRC, arc, requiring, run};

fn project(settings: &str, entry: &str, source: &str) -> TempProject {
    TempProject::new(&[(FILE, &pbxproj::text("", &[target("App", &[entry], settings)])), ("A.m", source)])
}

#[test]
fn settings_choose_the_system_and_the_language() {
    let old_mac = "__ENVIRONMENT_OS_VERSION_MIN_REQUIRED__ == 1070";
    for (settings, condition) in [
        ("", "OBJC_OLD_DISPATCH_PROTOTYPES == 1 && !__cplusplus"),
        (
            "ENABLE_STRICT_OBJC_MSGSEND = YES",
            "defined(OBJC_OLD_DISPATCH_PROTOTYPES) && !OBJC_OLD_DISPATCH_PROTOTYPES",
        ),
        ("SDKROOT = xros", "TARGET_OS_VISION && !TARGET_OS_OSX && !TARGET_OS_IOS && __is_target_os(xros)"),
        ("SDKROOT = xrsimulator", "TARGET_OS_VISION && TARGET_OS_SIMULATOR && __arm64__"),
        ("XROS_DEPLOYMENT_TARGET = 2.1", "__ENVIRONMENT_OS_VERSION_MIN_REQUIRED__ == 20100"),
        ("ARCHS = \"arm64 i386 x86_64\"\nMACOSX_DEPLOYMENT_TARGET = 10.7", old_mac),
        (
            "ARCHS = arm64\nMACOSX_DEPLOYMENT_TARGET = 10.7",
            "__ENVIRONMENT_OS_VERSION_MIN_REQUIRED__ == 110000",
        ),
        ("ARCHS = \"$(ARCHS_STANDARD)\"\nEXCLUDED_ARCHS = x86_64", "__arm64__"),
        ("SDKROOT = iphoneos\nARCHS = \"arm64 armv7\"\nVALID_ARCHS = armv7", "__arm__"),
        (
            "GCC_INPUT_FILETYPE = sourcecode.cpp.objcpp\nOTHER_CPLUSPLUSFLAGS = \"-DOWN\"",
            "__cplusplus && OWN",
        ),
        ("OTHER_CFLAGS = \"-x objective-c++\"", "__cplusplus"),
        ("GCC_INPUT_FILETYPE = sourcecode.cpp.objcpp\nOTHER_CFLAGS = \"-xobjective-c\"", "!__cplusplus"),
    ] {
        run(&project(settings, "A.m", &requiring(&[condition])), "check", 0);
    }
    let loose = TempProject::new(&[("A.m", &requiring(&[old_mac, "__x86_64__"]))]);
    for archs in ["-arch x86_64 -arch arm64", "-arch arm64 -arch x86_64 -arch i386"] {
        run(&loose, &format!("check {archs} -mmacosx-version-min=10.7"), 0);
    }
}

#[test]
fn a_dot_m_that_is_compiled_as_cxx_converts() {
    let class = "namespace kit { class Size { public: int width() const { return 1; } }; }\n";
    let source = format!("{MRC}{class}");
    let typed = project("", "A.m", &source);
    typed.write(
        FILE,
        typed.read(FILE).replace("path = \"A.m\"", "explicitFileType = sourcecode.cpp.objcpp; path = A.m"),
    );
    let commands = r#"[{"file": "A.m", "command": "clang++ -c A.m"}]"#;
    let listed = TempProject::new(&[("A.m", &source), ("compile_commands.json", commands)]);
    for project in [typed, project("", "A.m|-x objective-c++", &source), listed] {
        run(&project, "migrate --write", 0);
        assert_eq!(project.read("A.m"), arc() + class);
    }
    run(&project("", "A.m", &source), "migrate", 1);
}

#[test]
fn excluded_files_are_left_out_and_keep_their_mode() {
    let files = ["a.m", "a_ios.m", "b_ios.m", "old/c.m", "old/deep/d.m", "debug.m", "arm.m"];
    let settings = r#"EXCLUDED_SOURCE_FILE_NAMES = "*_ios.m old/* debug.m {"
        "EXCLUDED_SOURCE_FILE_NAMES[arch=x86_64]" = "$(inherited) arm.m"
        INCLUDED_SOURCE_FILE_NAMES = "[b-c]_*""#;
    let app = Target { debug: "INCLUDED_SOURCE_FILE_NAMES = debug.m", ..target("App", &files, settings) };
    let project = TempProject::new(&[(FILE, &pbxproj::text("", &[app]))]);
    files
        .iter()
        .enumerate()
        .for_each(|(at, file)| project.write(file, MRC.replace("greet", &format!("f{at}"))));
    project.write("arm.m", project.read("arm.m") + &requiring(&["__arm64__"]));
    let skipped = |line: &str| {
        let all = run(&project, &format!("{line} --format=json"), 0).statuses();
        all.iter().filter_map(|it| it.strip_suffix(" skipped")).collect::<Vec<&str>>().join(" ")
    };
    assert_eq!(skipped("check --configuration Release"), "a_ios.m debug.m old/c.m");
    assert_eq!(skipped("migrate --write"), "a_ios.m old/c.m");
    pbxproj::assert_says(&project, FILE, &["App: YES YES", "a_ios.m: -fno-objc-arc", "c.m: -fno-objc-arc"]);
    assert_eq!(run(&project, "migrate a_ios.m --format=json", 0).statuses(), ["a_ios.m converted"]);
}

#[test]
fn a_universal_build_for_an_old_mac_gets_plain_dispatch_objects() {
    let source = format!("{MRC}void drop(dispatch_queue_t queue) {{ dispatch_release(queue); }}\n");
    let flag = "-DOS_OBJECT_USE_OBJC=0";
    for (archs, version, needs_flag) in
        [("x86_64 arm64", "10.7", true), ("x86_64", "10.7", false), ("x86_64 arm64", "10.8", false)]
    {
        let project =
            project(&format!("ARCHS = \"{archs}\"\nMACOSX_DEPLOYMENT_TARGET = {version}"), "A.m", &source);
        let line = format!("migrate --sources-only -arch {}", archs.replace(' ', " -arch "));
        let output = run(&project, &format!("{line} -mmacosx-version-min={version}"), 0).stdout;
        assert_eq!(output.contains(flag), needs_flag, "{output}");
        run(&project, "migrate --write", 0);
        assert_eq!(project.read(FILE).contains(flag), needs_flag);
        assert!(version != "10.7" || project.read("A.m").contains("dispatch_release"));
        run(&project, "migrate --check", 0);
    }
}
