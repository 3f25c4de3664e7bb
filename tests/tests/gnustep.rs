//! Programs run on the system's GNUstep Base, and on our runtime in place of GCC's.
#![cfg(all(target_arch = "x86_64", target_os = "linux", target_env = "gnu"))]

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use objc_arc_tests::{
    Run, TempProject, cases, clang, has_clang, has_tool, in_parallel, objc_arc, repository,
};

const SUITE: &str = "gnustep";
const ON_GNUSTEP: &str = "--foundation=gnustep";
/// These test the embedded Foundation's own methods, some of which GNUstep Base 1.28 lacks.
const OF_THE_EMBEDDED: [&str; 2] = ["foundation_collections", "foundation_strings"];

const SCANS: &str = r#"#import <Foundation/Foundation.h>
int main(void) {
    @autoreleasepool {
        int number = 0;
        [[NSScanner scannerWithString:@"42 and more"] scanInt:&number];
        printf("%d\n", number);
    }
}"#;

fn has_gnustep() -> bool {
    objc_arc_tests::has_gnustep(SUITE)
}

fn config(flag: &str) -> Vec<String> {
    let run = Run::of(objc_arc().args(["config", ON_GNUSTEP, flag])).expect_status(0);
    run.stdout.split_whitespace().map(str::to_owned).collect()
}

struct Case {
    name: String,
    source: String,
    expected: String,
}

impl Case {
    fn all(kind: &str) -> Vec<Self> {
        let read = |path: PathBuf| Self {
            name: path.file_stem().unwrap().to_string_lossy().into(),
            source: fs::read_to_string(&path).unwrap(),
            expected: fs::read_to_string(path.with_extension("expected")).unwrap(),
        };
        let needs_core_foundation =
            |case: &Self| case.source.split("CF").skip(1).any(|rest| rest.starts_with(char::is_uppercase));
        let all = cases(kind).into_iter().map(read);
        all.filter(|case| !needs_core_foundation(case) && !OF_THE_EMBEDDED.contains(&&*case.name)).collect()
    }

    fn flags(&self) -> &str {
        self.source.lines().next().and_then(|line| line.strip_prefix("// flags: ")).unwrap_or_default()
    }
}

/// Compiles the cases together, so that GNUstep's headers are read once, and runs each under `wrapper`.
fn check(cases: &[Case], flags: &[&str], wrapper: &[&str]) {
    let project = TempProject::new(&[]);
    let mut sorted: Vec<&Case> = cases.iter().collect();
    sorted.sort_by_key(|case| case.flags());
    for group in sorted.chunk_by(|one, other| one.flags() == other.flags()) {
        let names: Vec<String> = group.iter().map(|case| format!("{}.m", case.name)).collect();
        group.iter().zip(&names).for_each(|(case, name)| project.write(name, &case.source));
        let mut command = objc_arc();
        command.args(["cc", "-c", ON_GNUSTEP]).args(flags).args(group[0].flags().split_whitespace());
        Run::of(command.args(names).current_dir(project.root())).expect_status(0);
    }
    in_parallel(cases, |Case { name, expected, .. }| {
        project.run(&["cc", ON_GNUSTEP, &format!("{name}.o"), "-o", name]).expect_status(0);
        let run =
            Run::of(Command::new("timeout").arg("120").arg("env").args(wrapper).arg(project.path(name)));
        assert_eq!((run.status, &run.stdout), (Some(0), expected), "{name} {flags:?}\n{}", run.stderr);
        assert!(!run.stderr.contains("objc: "), "{name} {flags:?}\n{}", run.stderr);
    });
}

#[test]
fn arc_programs_print_what_they_should() {
    if has_gnustep() {
        let cases = Case::all("run");
        ["-O0", "-O2"].iter().for_each(|level| check(&cases, &["-fobjc-arc", level], &[]));
    }
}

#[test]
fn mrc_programs_print_the_same_before_and_after_conversion() {
    if !has_gnustep() {
        return;
    }
    let cases = Case::all("migration");
    check(&cases, &["-fno-objc-arc"], &[]);
    let converted = std::sync::Mutex::new(Vec::new());
    in_parallel(cases.into_iter().filter(|case| !case.source.starts_with("// manual:")), |case| {
        let project = TempProject::new(&[("program.m", case.source.split_once('\n').unwrap().1)]);
        let run = project.run(&["migrate", "--write", "--format", "json"]);
        assert_eq!(run.statuses(), ["program.m converted"], "{}", case.name);
        converted.lock().unwrap().push(Case { source: project.read("program.m"), ..case });
    });
    check(&converted.into_inner().unwrap(), &["-fobjc-arc"], &[]);
}

#[test]
fn the_boundary_holds_with_our_compiler_and_with_zombies() {
    if has_gnustep() {
        check(&Case::all("gnustep"), &["-fobjc-arc", "-O2"], &[]);
        check(&Case::all("gnustep"), &["-fobjc-arc"], &["OBJC_DEBUG_OVER_RELEASE=YES"]);
    }
}

#[test]
fn the_boundary_holds_with_clang() {
    if has_gnustep() && has_clang(SUITE) {
        check(&Case::all("gnustep"), &["-fobjc-arc", "-O2", "--compiler=clang"], &[]);
    }
}

#[test]
fn the_library_and_the_runtime_free_each_others_objects_soundly() {
    if has_gnustep() && has_tool(SUITE, "valgrind") {
        let mut cases = Case::all("gnustep");
        cases.retain(|case| ["lifetimes", "pools_mrc"].contains(&&*case.name));
        let known = format!("--suppressions={}", repository("tests/cases/gnustep/valgrind.supp").display());
        let valgrind =
            ["valgrind", "-q", "--error-exitcode=9", "--leak-check=full", "--errors-for-leak-kinds=definite"];
        check(&cases, &["-fobjc-arc"], &[&valgrind[..], &[&known]].concat());
    }
}

#[test]
fn the_classes_of_three_compilers_inherit_from_each_other() {
    if !has_gnustep() || !has_clang(SUITE) {
        return;
    }
    let project = TempProject::copy_of(&repository("tests/cases/gnustep/mixed"));
    let gcc = "gcc -c Bottom.m $(gnustep-config --objc-flags)";
    Run::of(Command::new("sh").args(["-c", gcc]).current_dir(project.root())).expect_status(0);
    let mut command = clang();
    command.args(["-c", "-fPIC", "-fobjc-arc", "Middle.m"]).args(config("--cflags"));
    Run::of(command.current_dir(project.root())).expect_status(0);
    for [first, second] in [["Bottom.o", "Middle.o"], ["Middle.o", "Bottom.o"]] {
        let run = project.run(&["run", ON_GNUSTEP, "-fobjc-arc-exceptions", "main.m", first, second]);
        assert_eq!(run.expect_status(0).stdout, project.read("expected"));
    }

    // GCC fixes the offsets, and cannot see the variables that Middle has in its implementation.
    project.write(
        "Over.m",
        "#import \"Layers.h\"\n@interface Over : Middle { int x; } @end\n@implementation Over @end",
    );
    let gcc = "gcc -c Over.m $(gnustep-config --objc-flags)";
    Run::of(Command::new("sh").args(["-c", gcc]).current_dir(project.root())).expect_status(0);
    let run =
        project.run(&["run", ON_GNUSTEP, "main.m", "Bottom.o", "Middle.o", "Over.o"]).expect_status(134);
    assert!(run.stderr.contains("instance variables of Over overlap those of Middle"), "{}", run.stderr);
}

#[test]
fn the_example_is_verified() {
    if has_gnustep() {
        let run = Run::of(objc_arc().arg("verify").arg(repository("examples/depot"))).expect_status(0);
        assert!(run.stdout.contains("ARC: exits with status 0, prints 16 lines"), "{}", run.stdout);
        assert_eq!(run.stderr.matches("building on GNUstep Base").count(), 1, "{}", run.stderr);
    }
}

#[test]
fn verify_sees_into_the_librarys_objects() {
    if !has_gnustep() {
        return;
    }
    let program = |ownership: &str, body: &str| {
        format!(
            "#import <Foundation/Foundation.h>
            @interface Node : NSObject @property({ownership}) id others; @end
            @implementation Node @end
            int main(void) {{ @autoreleasepool {{ {body} }} }}"
        )
    };
    let linked = "node.others = [NSMutableArray arrayWithObject:node];";
    let project = TempProject::new(&[
        ("old.m", &program("assign", &format!("Node *node = [[Node new] autorelease]; {linked}"))),
        ("cycle.m", &program("strong", &format!("Node *node = [Node new]; {linked} [NSScanner class];"))),
        (
            "early.m",
            &program("assign", "Node *node = [Node new]; node.others = [NSScanner new]; [node.others hash];"),
        ),
    ]);
    // Only the second version needs GNUstep, and both must be built on it.
    for (version, finding) in
        [("cycle.m", "GSMutableArray (element) -> Node._others"), ("early.m", "-[NSScanner ")]
    {
        let run = project.run(&["verify", "old.m", "--against", version, "--format=json"]).expect_status(1);
        assert!(run.stdout.contains(finding), "{}", run.stdout);
        assert!(run.json()["verification"]["original"]["live_objects"]["NSConcreteMapTable"].is_number());
    }
}

#[test]
fn gnustep_is_chosen_only_for_what_the_embedded_foundation_lacks() {
    if !has_gnustep() {
        return;
    }
    let program = |body: &str| {
        format!("#import <Foundation/Foundation.h>\nint main(void) {{ @autoreleasepool {{ {body} }} }}")
    };
    let project = TempProject::new(&[
        ("class.m", SCANS),
        // Without ARC this is only a warning, and would fail when it runs.
        ("method.m", &program(r#"puts([[@"%342" stringByRemovingPercentEncoding] UTF8String]);"#)),
        ("core.m", &program(r#"puts([@"42" UTF8String]);"#)),
        ("typo.m", &program("[NSScannr new];")),
    ]);
    let mut runs = vec![
        (vec!["class.m"], Some("lacks `NSScanner`")),
        (vec!["method.m", "-fno-objc-arc"], Some("lacks `-stringByRemovingPercentEncoding`")),
        // It names no class of Foundation's, which must be linked in nonetheless.
        (vec!["core.m"], None),
    ];
    if has_clang(SUITE) {
        runs.push((vec!["core.m", "--compiler=clang"], None));
        // The second time, its object is in the cache.
        runs.extend(vec![
            (vec!["method.m", "-fno-objc-arc", "--compiler=clang"], Some("stringByRemoving"));
            2
        ]);
    }
    for (arguments, reason) in runs {
        let run = project.run(&[&["run"], &arguments[..]].concat()).expect_status(0);
        assert_eq!(run.stdout, "42\n");
        assert_eq!(run.stderr.contains("building on GNUstep Base"), reason.is_some(), "{}", run.stderr);
        assert!(run.stderr.contains(reason.unwrap_or_default()), "{}", run.stderr);
    }
    // What builds on the embedded Foundation still does, if it cannot on GNUstep.
    project.run(&["build", "method.m", "-fno-objc-arc", "-static", "-o", "method"]).expect_status(0);
    let typo = project.run(&["run", "typo.m"]).expect_status(1).stderr;
    assert!(
        typo.contains("does not build on GNUstep Base either") && !typo.contains("building on"),
        "{typo}"
    );
    let refused = project.run(&["run", "class.m", "--foundation=embedded"]).expect_status(1).stderr;
    assert!(refused.contains("`--foundation gnustep`"), "{refused}");
    let linked =
        project.run(&["build", "core.m", ON_GNUSTEP, "-static", "-o", "core"]).expect_status(2).stderr;
    assert!(linked.contains("cannot be linked statically"), "{linked}");
}

#[test]
fn without_gnustep_the_error_names_the_package() {
    let project = TempProject::new(&[("main.m", SCANS), ("phone.m", "#import <UIKit/UIKit.h>")]);
    let stderr = project.run(&["run", "phone.m"]).expect_status(1).stderr;
    assert!(stderr.contains("`UIKit/UIKit.h`; it is no part of GNUstep Base"), "{stderr}");
    for (flags, status) in [(&[][..], 1), (&[ON_GNUSTEP], 2)] {
        let mut command = objc_arc();
        command.args(["run", "main.m"]).args(flags).env("GNUSTEP_CONFIG", project.path("absent"));
        let run = Run::of(command.current_dir(project.root())).expect_status(status);
        assert!(run.stderr.contains("libgnustep-base-dev"), "{}", run.stderr);
    }
}

#[test]
fn only_the_built_program_gets_our_runtime() {
    if !has_gnustep() {
        return;
    }
    let project =
        TempProject::new(&[("main.m", SCANS), ("good.plist", "{a = (1, 2);}"), ("bad.plist", "{a = ")]);
    project.run(&["build", ON_GNUSTEP, "main.m", "-o", "main"]).expect_status(0);
    let gccs = Run::of(Command::new("gcc").arg("-print-file-name=libobjc.so")).stdout;
    let gccs = fs::canonicalize(gccs.trim()).unwrap();
    let run = |program: &Path, folder: &Path, arguments: &[&str]| {
        let mut command = Command::new(program);
        command.args(arguments).env("LD_LIBRARY_PATH", folder).env("OBJC_HELP", "YES");
        let run = Run::of(command.current_dir(project.root()));
        let (help, rest): (Vec<&str>, Vec<&str>) =
            run.stderr.lines().partition(|line| line.starts_with("objc: "));
        (!help.is_empty(), run.status, run.stdout + &rest.join("\n"))
    };
    assert_eq!(run(&project.path("main"), gccs.parent().unwrap(), &[]), (true, Some(0), "42\n".into()));

    // GNUstep's own tool searches the library before the runtime.
    let [theirs, ours] = [gccs.parent().unwrap(), Path::new(&config("--runtime-dir")[0])]
        .map(|folder| run(Path::new("plparse"), folder, &["good.plist", "bad.plist"]));
    assert!(!theirs.0 && ours.0 && ours.2.contains("a dictionary"), "{ours:?}");
    assert_eq!((theirs.1, theirs.2), (ours.1, ours.2));
}

#[test]
fn any_header_of_foundation_brings_the_bridging_functions() {
    if has_gnustep() {
        let source = "#import <Foundation/NSZone.h>\nid f(id it) { return CFBridgingRelease(CFBridgingRetain(it)); }\n";
        TempProject::new(&[("a.m", source)])
            .run(&["cc", "-c", "-fobjc-arc", ON_GNUSTEP, "a.m"])
            .expect_status(0);
    }
}

#[test]
fn migrate_takes_the_flags_of_config() {
    if has_gnustep() {
        let source = "#import <Foundation/Foundation.h>\n#import <objc/message.h>\nvoid f(void) { [[NSObject new] release]; }\n";
        let project = TempProject::new(&[("main.m", source)]);
        let mut command = objc_arc();
        command.args(["migrate", "--format=json"]).args(config("--cflags")).current_dir(project.root());
        assert_eq!(Run::of(&mut command).expect_status(0).statuses(), ["main.m converted"]);
    }
}
