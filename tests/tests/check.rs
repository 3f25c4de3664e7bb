//! `check` and `explain` as commands: output, settings, fixes and bad input.

use std::fs;

use objc_arc_tests::{Mode, TempProject, cases, check_findings, clang_accepts, has_clang, sdk_flags};
use serde_json::{Value, json};

const IMPORT: &str = "#import <Foundation/Foundation.h>\n";
const FRESH: &str = "void make(void) { __weak id thing = [NSObject new]; }";

fn project(code: &str) -> TempProject {
    TempProject::new(&[("A.m", &format!("{IMPORT}{code}\n"))])
}

#[test]
fn text_shows_the_excerpt_the_macro_trail_and_the_fixes() {
    let project = TempProject::new(&[(
        "A.m",
        "#define INNER(x) [x release]\n#define DROP(x) INNER(x)\nvoid *f(id a) {\n    DROP(a);\n    return a;\n}\n",
    )]);
    let expected = "\
error[banned-selector]: ARC forbids sending `release`
 --> A.m:4:5
  |
4 |     DROP(a);
  |     ^^^^^^^
  |
note: expanded from the macro `INNER`
 --> A.m:1:1
  |
1 | #define INNER(x) [x release]
  | ^^^^^^^^^^^^^^^^^^^^^^^^^^^^
note: expanded from the macro `DROP`
";
    let text = project.run(&["check"]).expect_status(1).stdout;
    assert!(text.starts_with(expected), "{text}");
    assert!(text.contains("5 |     return (__bridge void *)a;\n"), "{text}");
    assert!(text.contains("Checked 1 file: 2 errors, 0 warnings.\n"), "{text}");
}

#[test]
fn an_error_in_a_header_is_given_once_and_a_system_header_has_none() {
    let source = "#import \"Own.h\"\n#import <sdk.h>\n";
    let files = [
        ("A.m", source),
        ("B.m", source),
        ("Own.h", "extern id *own;\n"),
        ("sdk/sdk.h", "extern id *theirs;\n"),
    ];
    let run =
        TempProject::new(&files).run(&["check", "--format", "github", "-isystem", "sdk"]).expect_status(1);
    assert_eq!(run.stdout.lines().count(), 1, "{}", run.stdout);
    assert!(
        run.stdout
            .starts_with("::error file=Own.h,line=1,endLine=1,col=12,endColumn=15,title=missing-ownership::")
    );
}

#[test]
fn sarif_has_the_rule_the_place_and_the_fix() {
    let project = TempProject::new(&[("my code/A.m", "/* \u{e9} */ id *slots;\n")]);
    let log = project.run(&["check", "--format", "sarif"]).expect_status(1).json();
    let (run, result) = (&log["runs"][0], &log["runs"][0]["results"][0]);
    assert_eq!(
        (&log["version"], &run["tool"]["driver"]["rules"][0]["id"]),
        (&json!("2.1.0"), &result["ruleId"])
    );
    let place = json!({
        "artifactLocation": { "uri": "my%20code/A.m" },
        "region": { "startLine": 1, "startColumn": 13, "endLine": 1, "endColumn": 18 },
    });
    assert_eq!(result["locations"][0]["physicalLocation"], place);
    let replacement = &result["fixes"][0]["artifactChanges"][0]["replacements"][0];
    assert_eq!(replacement["insertedContent"]["text"], "__unsafe_unretained ");
}

#[test]
fn a_comment_beats_a_flag_which_beats_the_settings() {
    let project = project(FRESH);
    let status = |flags: &[&str]| project.run(&[&["check"], flags].concat()).status.unwrap();
    assert_eq!([status(&[]), status(&["--deny", "warnings"])], [0, 1]);
    project.write("objc-arc.toml", "version = 1\n[check]\ndeny = [\"released-at-once\"]\n");
    assert_eq!([status(&[]), status(&["--warn", "released-at-once"])], [1, 0]);
    assert!(
        !project
            .run(&["check", "--allow", "block-cycle,released-at-once"])
            .stdout
            .contains("released-at-once")
    );
    project.write("A.m", format!("{IMPORT}{FRESH} // objc-arc: allow(released-at-once)\n"));
    assert_eq!(status(&["--deny", "released-at-once"]), 0);
}

#[test]
fn a_mistake_in_the_settings_is_named() {
    let project = project("");
    let complaint = |arguments: &[&str]| project.run(arguments).expect_status(2).stderr;
    assert!(complaint(&["check", "--deny", "block-cycles"]).contains("did you mean `block-cycle`?"));
    assert!(complaint(&["explain", "zzz"]).contains("there is no code `zzz`"));
    for (text, cause) in
        [("[check]\nallow = ['zzz']", "no code `zzz`"), ("version = 9", "version 9"), ("[chek]", "chek")]
    {
        project.write("objc-arc.toml", text);
        let complaint = complaint(&["check"]);
        assert!(complaint.contains("objc-arc.toml") && complaint.contains(cause), "{complaint}");
    }
}

#[test]
fn explain_prints_the_rule_and_both_examples() {
    let text = project("").run(&["explain", "writeback"]).expect_status(0).stdout;
    assert!(
        text.starts_with("error[writeback]: ") && text.contains("Wrong:\n") && text.contains("Right:\n"),
        "{text}"
    );
    assert!(project("").run(&["explain"]).expect_status(0).stdout.contains("\n  writeback "));
    let brief = project("").run(&["explain", "retain-count"]).expect_status(0).stdout;
    assert!(brief.contains("objc-arc migrate") && brief.contains("`retainCount`"), "{brief}");
}

fn applied(text: &str, fix: &Value) -> String {
    let offset = |line: &Value, column: &Value| {
        let before: usize =
            text.split_inclusive('\n').take(line.as_u64().unwrap() as usize - 1).map(str::len).sum();
        before + column.as_u64().unwrap() as usize - 1
    };
    let mut text_after = text.to_owned();
    for edit in fix["edits"].as_array().unwrap().iter().rev() {
        let range = offset(&edit["line"], &edit["column"])..offset(&edit["end_line"], &edit["end_column"]);
        text_after.replace_range(range, edit["text"].as_str().unwrap());
    }
    text_after
}

#[test]
fn every_fix_leaves_valid_code() {
    let class = |members: &str, methods: &str| {
        format!("@interface A : NSObject {members} @end @implementation A {methods} @end")
    };
    for code in [
        "id f(id a) { return [a autorelease]; }".into(),
        "void f(id a) { if (a) [a release]; }".into(),
        "id f(void *a) { return (id)a; }".into(),
        "void *f(id a, id b) { return a ? a : b; }".into(),
        "NSString *text = \"text\";".into(),
        "id f(void *a) { return (__bridge_retained id)a; }".into(),
        "NSError **slot;".into(),
        "__weak __strong id both;".into(),
        "void f(NSArray *a) { for (NSString *s in a) s = nil; }".into(),
        "void f(void) { int n; ^{ n = 1; }(); }".into(),
        "int f(int count) { return cuont; }".into(),
        "id f(CFTypeRef a) { return (__bridge id)CFCopyDescription(a); }".into(),
        "@interface A : NSObject @property (strong) A *parent; @property NSArray *children; @end".into(),
        class("", "- (id)init { [super init]; return self; }"),
        class("", "- (void)dealloc { [super dealloc]; }"),
        class("{ NSString *_a, *_b; } @property (weak) NSString *b;", ""),
        class("@property (copy) NSString *newText;", ""),
    ] {
        let (project, flags) = (project(&code), sdk_flags());
        let (text, file) = (project.read("A.m"), project.path("A.m"));
        let report = project
            .run(
                &["check", "--format", "json"]
                    .into_iter()
                    .chain(flags.iter().map(String::as_str))
                    .collect::<Vec<_>>(),
            )
            .json();
        let fixes = report["diagnostics"][0]["fixes"].as_array().expect(&code);
        assert!(!fixes.is_empty(), "{code}");
        for fix in fixes {
            project.write("A.m", applied(&text, fix));
            assert_eq!(check_findings(&[&file], &flags), [], "{}", project.read("A.m"));
            if has_clang("check") {
                clang_accepts(&file, Mode::Arc).unwrap();
            }
        }
    }
}

/// Each case is cut short, and loses a stretch, at seeded places.
#[test]
fn half_typed_code_is_checked_and_shown() {
    let (project, mut seed) = (TempProject::new(&[]), 7_usize);
    for (index, file) in cases("check").into_iter().chain(cases("reject")).cycle().take(280).enumerate() {
        let mut bytes = fs::read(file).unwrap();
        seed = seed.wrapping_mul(1_103_515_245).wrapping_add(12_345) % (1 << 31);
        let start = (seed >> 8) % bytes.len();
        bytes.drain(start..if index % 3 == 0 { bytes.len() } else { bytes.len().min(start + 1 + seed % 24) });
        project.write(&format!("{index}.m"), bytes);
    }
    let flags = sdk_flags();
    let with_sdk: Vec<&str> = ["check"].into_iter().chain(flags.iter().map(String::as_str)).collect();
    for arguments in [&["check"][..], &with_sdk] {
        let run = project.run(arguments).expect_status(1);
        assert!(run.stdout.contains("Checked 280 files") && run.stderr.is_empty(), "{}", run.stderr);
    }
}
