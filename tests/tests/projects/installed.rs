//! Headers that a search finds outside the project.

use objc_arc_tests::{Run, TempProject, objc_arc};

use crate::support::{MRC, requiring};

const DIAL: &str =
    "#import <Foundation/Foundation.h>\n@interface Dial : NSObject {\n    id _delegate;\n}\n@end\n";
const BODY: &str = "@implementation Dial\n- (void)setDelegate:(id)it { _delegate = it; }\n- (void)dealloc { [super dealloc]; }\n@end\n";

/// Runs in `folder`, and expects success.
#[track_caller]
fn run_in(machine: &TempProject, folder: &str, line: &str) -> String {
    Run::of(objc_arc().args(line.split(' ')).current_dir(machine.path(folder))).expect_status(0).stdout
}

#[test]
fn an_installed_copy_does_not_hide_the_header_of_the_project() {
    let older = DIAL.replace("}\n", "    int _old;\n}\n");
    for (installed, import, folder, line) in [
        ("opt/Kit", "\"Kit/Dial.h\"", "app", "-isystem ../opt"),
        ("opt/Kit", "<Kit/Dial.h>", "app", "-I ../opt"),
        ("opt/Kit", "<Kit/Kit.h>", "app", "-isystem ../opt"),
        ("opt/Kit", "<Kit/Dial.h>", "", "app -isystem opt"),
        ("opt/Kit", "<Kit/Dial.h>", "", "app -I opt"),
        ("opt", "<Dial.h>", "app", "-isystem ../opt"),
        ("opt/Kit.framework/Headers", "<Kit/Kit.h>", "app", "-F ../opt"),
        ("app/build/Kit.framework/Headers", "<Kit/Dial.h>", "app", "-F build"),
    ] {
        let copy = format!("{installed}/Dial.h");
        let machine = TempProject::new(&[
            (&copy, &older),
            (&format!("{installed}/Kit.h"), "#import \"Dial.h\"\n"),
            ("app/Headers/Dial.h", DIAL),
            ("app/Dial.m", &format!("#import {import}\n{BODY}")),
        ]);
        let output = run_in(&machine, folder, &format!("migrate --write {line}"));
        assert!(machine.read("app/Headers/Dial.h").contains("__weak id _delegate"), "{line}: {output}");
        assert!(output.contains("has an old copy of 1 of"), "{line}: {output}");
        assert_eq!(machine.read(&copy), older);
        run_in(&machine, folder, &format!("migrate --check {line}"));
    }
}

#[test]
fn only_a_copy_gives_way() {
    let source = format!(
        "#import <xml/parser.h>\n#import <AppKit/NSView.h>\n#import <Kit/Dial.h>\n#import <Kit/Level.h>\n{}",
        requiring(&["XML", "APPKIT", "LEVEL == 2"])
    );
    let machine = TempProject::new(&[
        ("opt/xml/parser.h", "#define XML 1\nint xml_parse(void);\n"),
        ("app/parser.h", "int parse(void);\n"),
        ("app/parser.m", &source),
        ("opt/AppKit/NSView.h", "#define APPKIT 1\n@interface NSView\n@end\n"),
        ("app/stubs/AppKit/NSView.h", "@interface NSView\n@end\n"),
        // This declares nothing, and goes with the rest of its library.
        ("opt/Kit/Level.h", "#define LEVEL 1\n"),
        ("app/Kit/Level.h", "#define LEVEL 2\n"),
        ("opt/Kit/Dial.h", DIAL),
        ("app/Kit/Dial.h", DIAL),
        ("app/Dial.m", ""),
    ]);
    run_in(&machine, "app", "check -isystem ../opt");
}

#[test]
fn an_unknown_type_in_a_c_library_needs_no_edit() {
    let machine = TempProject::new(&[
        ("lib/coder.h", "#include <unicode/ucnv.h>\nstruct coder { UConverter *from; int id; };\n"),
        ("app/A.m", &format!("#include <coder.h>\n{MRC}")),
    ]);
    let output = run_in(&machine, "app", "migrate -I../lib -target x86_64-apple-macos10.7");
    assert!(output.contains("1 source to convert"), "{output}");
}
