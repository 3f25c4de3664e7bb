//! Finding the system's headers. Scripts stand in for `xcrun` and `gnustep-config`.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use objc_arc_tests::{Run, TempProject, objc_arc};

use crate::pbxproj::{self, FILE, target};
use crate::support::{MRC, requiring, snapshot};

const HEADER: &str = "System/Library/Frameworks/Kit.framework/Headers/Kit.h";

/// Its headers lie outside the project, which is in `app`.
fn machine(tool: &str, script: &str) -> TempProject {
    let machine = TempProject::new(&[
        (&format!("MacOSX.sdk/{HEADER}"), "#define FOUND 1\n"),
        (&format!("iPhoneOS.sdk/{HEADER}"), "#define FOUND 2\n"),
        ("gnustep/Kit/Kit.h", "#define FOUND 3\n"),
    ]);
    let path = format!("bin/{tool}");
    machine.write(&path, format!("#!/bin/sh\nroot='{}'\n{script}\n", machine.root().display()));
    fs::set_permissions(machine.path(&path), fs::Permissions::from_mode(0o755)).unwrap();
    machine
}

#[track_caller]
fn assert_finds(machine: &TempProject, sdk: Option<&str>, flags: &[&str], condition: &str) {
    let source =
        format!("#if __has_include(<Kit/Kit.h>)\n#import <Kit/Kit.h>\n#endif\n{}", requiring(&[condition]));
    machine.write("app/A.m", source);
    let mut command = objc_arc();
    command.arg("check").args(flags).current_dir(machine.path("app")).env("PATH", machine.path("bin"));
    command
        .env_remove("GNUSTEP_CONFIG")
        .env_remove("SDKROOT")
        .envs(sdk.map(|name| ("SDKROOT", machine.path(name))));
    Run::of(&mut command).expect_status(0);
}

#[test]
fn the_sdk_is_that_of_sdkroot_or_else_of_xcrun() {
    let script = r#"case "$*" in "--sdk iphoneos --show-sdk-path") echo "$root/iPhoneOS.sdk";; *) echo "$root/MacOSX.sdk";; esac"#;
    let machine = machine("xcrun", script);
    assert_finds(&machine, None, &[], "FOUND == 1 && __APPLE__");
    assert_finds(&machine, Some("iPhoneOS.sdk"), &[], "FOUND == 2 && __arm64__");
    assert_finds(&machine, Some("iPhoneOS.sdk"), &["-isysroot", "../MacOSX.sdk"], "FOUND == 1");
    assert_finds(&machine, Some("MacOSX.sdk"), &["--target=x86_64-linux-gnu"], "!FOUND");
    machine
        .write(&format!("app/{FILE}"), pbxproj::text("SDKROOT = iphoneos", &[target("App", &["A.m"], "")]));
    assert_finds(&machine, Some("MacOSX.sdk"), &[], "FOUND == 2");
}

#[test]
fn gnustep_is_found_through_its_script() {
    let machine =
        machine("gnustep-config", r#"echo "-MMD -DGNUSTEP -fobjc-runtime=gnustep-2.0 -I. -I$root/gnustep""#);
    assert_finds(&machine, None, &[], "FOUND == 3 && GNUSTEP");
    assert_finds(&machine, Some("MacOSX.sdk"), &[], "FOUND == 1 && !GNUSTEP");
}

#[test]
fn a_variable_names_another_script_of_gnustep() {
    let machine = machine("other-config", r#"echo "-DOTHER -fobjc-runtime=gnustep-2.0""#);
    machine.write("app/A.m", requiring(&["OTHER"]));
    for (script, status) in [("other-config", 0), ("absent", 1)] {
        let mut command = objc_arc();
        command.arg("check").current_dir(machine.path("app")).env("PATH", machine.path("bin"));
        Run::of(command.env_remove("SDKROOT").env("GNUSTEP_CONFIG", script)).expect_status(status);
    }
}

#[test]
fn a_gnustep_without_arc_serves_only_its_own_projects() {
    let machine = machine("gnustep-config", r#"echo "-DGNU_RUNTIME=1 -I$root/gnustep""#);
    assert_finds(&machine, None, &[], "!FOUND");
    machine.write("app/GNUmakefile", "include $(GNUSTEP_MAKEFILES)/common.make\n");
    assert_finds(&machine, None, &[], "FOUND == 3");
}

#[test]
fn an_sdk_inside_the_project_is_never_written() {
    let header = "@interface Holder { id unowned; }\n@end\n";
    let source = format!(
        "#import <Kit/Kit.h>\n{MRC}@implementation Holder\n- (void)see:(id)it {{ unowned = it; }}\n@end\n"
    );
    let project = TempProject::new(&[(&format!("sdk/{HEADER}"), header), ("A.m", &source)]);
    let (before, mut command) = (snapshot(&project.path("sdk")), objc_arc());
    // The header is not one that no conversion would touch.
    let diff = project
        .run(&["migrate", "-F", "sdk/System/Library/Frameworks", "A.m", &format!("sdk/{HEADER}")])
        .stdout;
    assert!(diff.contains("--- a/sdk/"), "{diff}");
    command.args(["migrate", "--write", "--partial"]).current_dir(project.root());
    assert_ne!(Run::of(command.env("SDKROOT", project.path("sdk"))).status, Some(2));
    assert_eq!(snapshot(&project.path("sdk")), before);
}
