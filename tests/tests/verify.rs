//! `objc-arc verify`: it passes faithful conversions, and catches those that are wrong on purpose.
#![cfg(all(target_arch = "x86_64", target_os = "linux", target_env = "gnu"))]

use objc_arc_tests::{Run, TempProject, has_clang, repository};
use serde_json::{Value, json};

/// Does what its first argument names. The ARC version below gets each of those wrong.
const MRC: &str = r#"#import <Foundation/Foundation.h>
#include <unistd.h>
@interface Node : NSObject { @public Node *child; Node *parent; Node *cached; }
@end
@implementation Node
- (void)dealloc { [child release]; [cached release]; [super dealloc]; }
@end
#define DOES(name) (strcmp(argv[1], name) == 0)
int main(int argc, char **argv) {
    Node *root = [Node new];
    root->child = [Node new];
    if (DOES("cycle")) root->child->parent = root;
    if (DOES("dangle")) { root->cached = [Node new]; puts("cached"); [root->cached self]; }
    if (DOES("print")) printf("one\ntwo\n");
    if (DOES("log")) NSLog(@"old");
    if (DOES("echo")) { NSLog(@"%p at %s:%d", root, __FILE__, __LINE__); printf("%s %c\n", argv[0], getchar()); }
    if (DOES("vary")) printf("%d\n", getpid());
    if (DOES("leak")) [Node new];
    if (DOES("broken")) { [root->child release]; }
    if (DOES("stuck")) pause();
    if (DOES("quit")) _exit(0);
    [root release];
    return DOES("status") ? 3 : 0;
}
"#;

const WRONG: &str = r#"#import <Foundation/Foundation.h>
#include <unistd.h>
@interface Node : NSObject { @public Node *child; Node *parent; __unsafe_unretained Node *cached; }
@end
@implementation Node
@end
#define DOES(name) (strcmp(argv[1], name) == 0)
int main(int argc, char **argv) {
    Node *root = [Node new];
    root->child = [Node new];
    if (DOES("cycle")) root->child->parent = root;
    if (DOES("dangle")) { { Node *made = [Node new]; root->cached = made; } puts("cached"); [root->cached self]; }
    if (DOES("print")) printf("one\nthree\n");
    if (DOES("log")) NSLog(@"new");
    if (DOES("echo")) { NSLog(@"%p at %s:%d", root, __FILE__, __LINE__); printf("%s x\n", argv[0]); }
    if (DOES("vary")) printf("%d\n", getpid());
    if (DOES("hang")) pause();
    if (DOES("flood")) for (;;) printf("%65535d\n", 0);
    if (DOES("throw")) @throw [Node new];
    if (DOES("quit")) _exit(0);
    return 0;
}
"#;

fn pair() -> TempProject {
    TempProject::new(&[("mrc/main.m", MRC), ("arc/main.m", WRONG), ("input", "x")])
}

fn against(project: &TempProject, mode: &str, options: &[&str]) -> Run {
    project
        .run(&[&["verify", "mrc", "--against", "arc", "--format", "json"], options, &["--", mode]].concat())
}

/// The result, and the only diagnostic, whose message and notes contain `words`.
#[track_caller]
fn expect(run: Run, result: &str, code: &str, words: &[&str]) -> Value {
    let json = run.expect_status(i32::from(result != "same")).json();
    let [found] = &json["diagnostics"].as_array().unwrap()[..] else { panic!("{json:#}") };
    assert_eq!((&json["verification"]["result"], &found["code"]), (&json!(result), &json!(code)), "{json:#}");
    let notes = found["notes"].as_array().unwrap().iter();
    let text: String = notes.chain([&found["message"]]).map(|it| it.as_str().unwrap()).collect();
    assert!(words.iter().all(|word| text.contains(word)), "{found:#}");
    json
}

#[test]
fn a_leak_is_named_with_its_class_and_cycle_under_both_compilers() {
    let project = pair();
    for compiler in ["--compiler=builtin", "--compiler=clang"] {
        if compiler.ends_with("clang") && !has_clang("verify") {
            return;
        }
        let words = ["2 `Node` (0 under MRC)", "Node.child -> Node.parent -> Node"];
        let json = expect(against(&project, "cycle", &[compiler]), "different", "new-leak", &words);
        let found = &json["diagnostics"][0];
        assert_eq!((&found["path"], &found["line"]), (&json!("arc/main.m"), &json!(5)));
        assert_eq!(json["verification"]["converted"]["live_objects"], json!({ "Node": 2 }));
    }
}

#[test]
fn each_other_kind_of_wrong_conversion_is_caught() {
    let project = pair();
    for (mode, code, words) in [
        ("dangle", "use-after-free", &["-[Node ", "\"cached\\n\""][..]),
        ("print", "changed-output", &["standard output differs at line 2", "\"two\\n\"", "\"three\\n\""]),
        ("log", "changed-output", &["standard error", "MRC: \"old\\n\""]),
        ("status", "changed-status", &["status 0", "status 3"]),
        ("throw", "changed-status", &["SIGABRT", "uncaught exception"]),
        ("flood", "runaway", &["prints more than"]),
    ] {
        expect(against(&project, mode, &[]), "different", code, words);
    }
    expect(against(&project, "hang", &["--timeout=2"]), "different", "runaway", &["still running after 2 s"]);
}

#[test]
fn a_faulty_or_unsteady_original_is_not_blamed_on_the_conversion() {
    let project = pair();
    expect(against(&project, "vary", &[]), "inconclusive", "nondeterministic", &["standard output"]);
    expect(against(&project, "broken", &[]), "inconclusive", "original-fails", &["-[Node release]"]);
    expect(against(&project, "stuck", &["--timeout=0.2"]), "inconclusive", "original-fails", &["--timeout"]);
    expect(against(&project, "leak", &[]), "same", "fewer-objects", &["0 `Node` (1 under MRC)"]);
    expect(against(&project, "quit", &[]), "same", "objects-not-counted", &[]);
}

#[test]
fn addresses_times_and_places_are_no_difference() {
    let json = against(&pair(), "echo", &["--stdin", "input"]).expect_status(0).json();
    assert_eq!(json["diagnostics"], json!([]));
}

#[test]
fn a_version_that_does_not_build_is_a_difference() {
    let run = pair().run(&["verify", "mrc", "--against", "mrc"]).expect_status(1);
    assert!(
        run.stdout.contains("the ARC version does not build") && run.stdout.contains("Different"),
        "{run:#?}"
    );
}

#[test]
fn the_example_is_verified_and_left_alone() {
    let project = TempProject::copy_of(&repository("examples/playlist"));
    let before = project.run(&["migrate"]).stdout;
    let run = project.run(&["verify"]).expect_status(0);
    assert!(
        run.stdout.contains("ARC: exits with status 0, prints 3 lines, leaves 0 objects alive\nVerified")
    );
    assert_eq!(project.run(&["migrate"]).stdout, before);
}

const LINK_H: &str = "#import <Foundation/Foundation.h>\n@interface Link : NSObject { Link *next; Link *back; }\n\
    - (void)grow;\n@end\n";
const LINK_M: &str = "#import <Kit/Link.h>\n@implementation Link\n\
    - (void)grow { next = [Link new]; next->back = self; }\n- (void)dealloc { [next release]; [super dealloc]; }\n@end\n";
const LINK_MAIN: &str = "#import <Kit/Link.h>\nint twice(int);\nint main(void) { Link *link = [Link new]; [link grow]; \
    [link release]; return twice(\n#include \"../data/number.txt\"\n); }\n";

/// With the old header, `back` would be strong and the links would leak.
fn linked_project() -> TempProject {
    let project = TempProject::new(&[
        ("src/Link.h", LINK_H),
        ("src/Link.m", LINK_M),
        ("src/main.m", LINK_MAIN),
        ("src/twice.c", "int twice(int x) { return 2 * x; }\n"),
        ("data/number.txt", "21\n"),
    ]);
    std::fs::create_dir_all(project.path("include/Kit")).unwrap();
    std::os::unix::fs::symlink(project.path("src/Link.h"), project.path("include/Kit/Link.h")).unwrap();
    project
}

#[test]
fn the_copy_has_the_converted_headers_and_reaches_all_else() {
    let project = linked_project();
    let run =
        project.run(&["verify", "src", "-Iinclude", "--mrc", "src/main.m", "--format=json"]).expect_status(0);
    assert_eq!(run.statuses(), ["src/Link.h converted", "src/Link.m converted", "src/main.m skipped"]);
    assert_eq!(run.json()["verification"]["converted"]["exit_status"], 42);
    assert_eq!((project.read("src/Link.h"), project.read("src/Link.m")), (LINK_H.into(), LINK_M.into()));
}

#[test]
fn a_copy_that_reads_an_unconverted_header_is_refused() {
    let project = linked_project();
    let absolute = format!("\"{}\"", project.path("src/Link.h").display());
    project.write("src/Link.m", LINK_M.replace("<Kit/Link.h>", &absolute));
    let run = project.run(&["verify", "src", "-Iinclude"]).expect_status(2);
    assert!(run.stderr.contains("still imports the unconverted"), "{run:#?}");
}

#[test]
fn a_file_that_uses_arc_already_is_built_so_in_the_original() {
    let project = linked_project();
    let main = "#import <Kit/Link.h>\nint main(void) { __strong Link *link = [Link new]; [link grow]; }\n";
    project.write("src/main.m", main);
    let json = project.run(&["verify", "src", "-Iinclude", "--format=json"]).expect_status(0).json();
    assert_eq!(json["verification"]["original"]["live_objects"], json!({}));
}

#[test]
fn a_file_left_to_a_person_is_not_called_verified() {
    let source =
        "#import <Foundation/Foundation.h>\nint main(void) { return [[NSObject new] retainCount] > 1; }\n";
    let run = TempProject::new(&[("main.m", source)]).run(&["verify"]).expect_status(1);
    assert!(run.stdout.contains("retain-count") && run.stdout.contains("Inconclusive"), "{run:#?}");
}

#[test]
fn a_library_or_a_program_that_stays_mrc_proves_nothing() {
    let project = TempProject::new(&[("lib.m", "int f(void) { return 0; }\n")]);
    let run = |options: &[&str]| project.run(&[&["verify", "--format=json"], options].concat());
    expect(run(&[]), "inconclusive", "build-failed", &["add a file with a `main`"]);
    assert_eq!(run(&["--mrc", "lib.m"]).expect_status(1).json()["verification"]["result"], "inconclusive");
}

#[test]
fn bad_usage_names_the_cause() {
    let project = pair();
    for (line, cause) in [
        ("verify mrc --timeout 0", "positive number of seconds"),
        ("verify mrc --timeout 1e99", "positive number of seconds"),
        ("verify mrc --stdin gone", "cannot read `gone`"),
        ("verify mrc --against gone", "cannot read `gone`"),
        ("verify mrc --arc arc", "`--arc arc` names none of the sources"),
    ] {
        let run = project.run(&line.split(' ').collect::<Vec<_>>()).expect_status(2);
        assert!(run.stderr.contains(cause), "{line}: {run:#?}");
    }
}
