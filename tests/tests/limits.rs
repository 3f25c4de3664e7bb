//! Input past a limit is refused with its cause, under a cap on memory and time, and other files go on.
#![cfg(target_os = "linux")]

use std::process::Command;

use objc_arc_tests::{Run, TempProject, in_parallel, objc_arc};

const IMPORT: &str = "#import <Foundation/Foundation.h>\n";
const GOOD: &str = "#import <Foundation/Foundation.h>\nid same(id x) { return [[x retain] autorelease]; }\n";

/// Runs with a minute of processor time and 2 GiB for data, of which the threads' stacks reserve a part.
/// The caps are far above what a refusal takes, and far below what the input would take without one.
fn capped(project: &TempProject, arguments: &[&str]) -> Run {
    let mut shell = Command::new("sh");
    shell
        .args(["-c", "ulimit -t 60 && ulimit -d 2097152 && exec \"$@\"", "sh"])
        .arg(objc_arc().get_program());
    Run::of(shell.args(arguments).env("RAYON_NUM_THREADS", "2").current_dir(project.root()))
}

fn numbered(count: usize, each: impl Fn(usize) -> String) -> String {
    (0..count).map(each).collect()
}

#[test]
fn a_file_past_a_limit_is_refused_and_the_others_convert() {
    let doubling = numbered(40, |n| format!("#define m{} m{n} m{n}\n", n + 1));
    let classes = numbered(120, |n| format!("@interface C{} : C{n}\n@end\n", n + 1));
    let cases = [
        (
            "bad.m",
            "#include \"bad.m\"\n#include \"bad.m\"\n".to_owned(),
            "includes are nested more than 200 deep",
        ),
        ("bad.m", format!("#define m0\n{doubling}m40"), "too many tokens"),
        (
            "bad.m",
            format!("#define f(x) x\nint x = {}1{};", "f(".repeat(300), ")".repeat(300)),
            "nested more than 256 deep",
        ),
        ("bad.m", format!("int x = {}", "(".repeat(100_000)), "code is nested more than 2500 deep"),
        ("bad.m", format!("int x = 1{};", " + 1".repeat(3_000)), "code is nested more than 2500 deep"),
        ("bad.m", format!("int {}x;", "*".repeat(100)), "more than 64 levels"),
        ("bad.mm", "class A {".repeat(5_000), "code is nested more than 2500 deep"),
        (
            "bad.mm",
            format!("{}int x;", "template <class T> ".repeat(20_000)),
            "code is nested more than 2500 deep",
        ),
        (
            "bad.m",
            format!("{IMPORT}void f(id x) {{ {} }}", "[x retain]; [x release];\n".repeat(6_000)),
            "more than 10000 retains",
        ),
        (
            "bad.m",
            format!(
                "{IMPORT}@interface C0 : NSObject\n@end\n{classes}@implementation C120\n- (void)dealloc {{ [super dealloc]; }}\n@end"
            ),
            "derived more than 100 deep",
        ),
    ];
    in_parallel(cases, |(name, text, cause)| {
        let project = TempProject::new(&[(name, &text), ("good.m", GOOD)]);
        let run = capped(&project, &["migrate", "--write", "--format=json"]).expect_status(1);
        assert_eq!(run.statuses(), [format!("{name} manual"), "good.m converted".to_owned()], "{cause}");
        let json = run.json();
        let mut refusals =
            json["diagnostics"].as_array().unwrap().iter().filter(|each| each["code"] == "limit-exceeded");
        assert!(
            refusals.any(|each| each["message"].as_str().unwrap().contains(cause)),
            "{cause}: {}",
            run.stdout
        );
        assert!(project.read(name) == text && !project.read("good.m").contains("retain"), "{cause}");
    });
}

#[test]
fn a_file_that_is_too_large_is_not_read() {
    let project = TempProject::new(&[("good.m", GOOD)]);
    std::fs::File::create(project.path("huge.m")).unwrap().set_len(8 << 30).unwrap();
    let run = capped(&project, &["migrate", "--write", "--format=json"]);
    assert_eq!(run.statuses(), ["good.m converted", "huge.m skipped"]);
    assert!(run.stdout.contains("larger than the limit of 64 MiB"), "{}", run.stdout);
}

#[test]
fn many_errors_on_one_long_line_are_each_named_once() {
    let project = TempProject::new(&[(
        "a.m",
        &format!("{IMPORT}void é(id x) {{{}}}\n", "[x release];".repeat(20_000)),
    )]);
    let run = capped(&project, &["check"]).expect_status(1);
    assert_eq!(run.stdout.matches("error[banned-selector]").count(), 20_000);
    assert!(run.stdout.contains("a.m:2:240006\n"));
    assert!(run.stdout.len() < 20_000 * 200, "the line is printed again for each error");
}
