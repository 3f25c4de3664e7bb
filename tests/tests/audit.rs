//! `objc-arc audit`, and whether it finds what is wrong with a conversion that has been damaged.

use objc_arc_tests::{Run, TempProject};

const OLD: &str = "#import <Foundation/Foundation.h>
@interface Job : NSObject { id delegate; NSString *name; }
@end
@implementation Job
- (void)begin:(id)given { delegate = given; name = [[given description] copy]; [self retain]; }
- (void)end { [self release]; }
- (void)dealloc { [name release]; [super dealloc]; }
@end
void waste(void) { [[NSMutableArray alloc] init]; }
";

const NEW: &str = "#import <Foundation/Foundation.h>
@interface Job : NSObject { __weak id delegate; NSString *name; }
@end
@implementation Job
- (void)begin:(id)given { delegate = given; name = [[given description] copy]; CFBridgingRetain(self); }
- (void)end { CFBridgingRelease((__bridge CFTypeRef)self); }
@end
void waste(void) { (void)[[NSMutableArray alloc] init]; }
";

fn audit(new: &str, flags: &[&str]) -> Run {
    TempProject::new(&[("old/Job.m", OLD), ("new/Job.m", new)])
        .run(&[&["audit", "old", "new"], flags].concat())
}

/// The exit status, and the code and line of each diagnostic.
fn found(new: &str) -> (i32, Vec<String>) {
    let run = audit(new, &["--format", "json", "--allow", "mrc-leak"]);
    let all = run.json()["diagnostics"].as_array().unwrap().clone();
    (
        run.status.unwrap(),
        all.iter().map(|each| format!("{} {}", each["code"].as_str().unwrap(), each["line"])).collect(),
    )
}

#[test]
fn a_mended_leak_is_only_a_warning() {
    let run = audit(NEW, &[]).expect_status(0);
    assert!(run.stdout.contains("warning[mrc-leak]: this new `NSMutableArray` leaked"), "{}", run.stdout);
    assert!(run.stdout.contains("Audited 4 functions and methods: 0 errors, 1 warning."), "{}", run.stdout);
    audit(NEW, &["--deny", "warnings"]).expect_status(1);
    assert!(audit(NEW, &["--format", "github"]).stdout.starts_with("::warning "));
    assert_eq!(audit(NEW, &["--format", "sarif"]).json()["runs"][0]["results"][0]["ruleId"], "mrc-leak");
}

#[test]
fn a_count_that_differs_is_an_error_at_its_place_in_the_original() {
    assert_eq!(found(NEW), (0, Vec::new()));
    for (right, wrong, line) in [
        (" CFBridgingRetain(self);", "", 5),
        ("CFBridgingRelease((__bridge CFTypeRef)self);", "", 6),
        ("__weak id", "id", 2),
        ("NSString *name", "__unsafe_unretained NSString *name", 5),
    ] {
        let (status, all) = found(&NEW.replace(right, wrong));
        assert!(status == 1 && all.contains(&format!("count-differs {line}")), "{right}: {all:?}");
    }
}

#[test]
fn what_has_no_partner_gets_a_note() {
    let notes = ["unpaired-body 8", "unpaired-body 9"].map(str::to_owned);
    assert_eq!(found(&NEW.replace("waste", "squander")), (0, notes.to_vec()));
}

#[test]
fn it_takes_two_files_or_two_folders() {
    let project = TempProject::new(&[
        ("Before.m", OLD),
        ("After.m", &NEW.replace("__weak ", "")),
        ("folder/Job.m", NEW),
    ]);
    project.run(&["audit", "Before.m", "After.m"]).expect_status(1);
    assert!(
        project
            .run(&["audit", "Before.m", "folder"])
            .expect_status(2)
            .stderr
            .contains("two files or two folders")
    );
    project.run(&["audit", "Before.m", "Absent.m"]).expect_status(2);
}

#[cfg(all(target_arch = "x86_64", target_os = "linux", target_env = "gnu"))]
mod damage {
    use std::fs;
    use std::sync::Mutex;

    use objc_arc_tests::{TempProject, cases, in_parallel};

    /// Each kind of damage, as what it finds in a right conversion and what it makes of that.
    const SWAPS: [&[(&str, &str)]; 4] = [
        &[("CFBridgingRetain(", "(__bridge CFTypeRef)("), ("CFBridgingRelease(", "(__bridge id)(")],
        &[
            ("__bridge_transfer", "__bridge"),
            ("__bridge_retained", "__bridge"),
            ("(__bridge void", "(__bridge_retained void"),
            ("(__bridge CF", "(__bridge_retained CF"),
            ("(__bridge id", "(__bridge_transfer id"),
            ("(__bridge NS", "(__bridge_transfer NS"),
        ],
        &[
            ("__weak ", "__strong "),
            ("__unsafe_unretained ", "__strong "),
            ("__strong ", "__unsafe_unretained "),
            ("weak)", "strong)"),
            ("strong)", "unsafe_unretained)"),
        ],
        &[
            (" __attribute__((objc_method_family(none)))", ""),
            ("__attribute__((ns_returns_retained))", ""),
            ("__attribute__((ns_consumed))", ""),
        ],
    ];

    fn swapped(text: &str, swaps: &[(&str, &str)]) -> Vec<String> {
        let all = swaps
            .iter()
            .flat_map(|&(right, wrong)| text.match_indices(right).map(move |(at, _)| (at, right, wrong)));
        all.map(|(at, right, wrong)| format!("{}{wrong}{}", &text[..at], &text[at + right.len()..])).collect()
    }

    /// A count more or less of a local that starts out with a new object.
    fn added(text: &str) -> Vec<String> {
        let lines = text
            .lines()
            .filter(|line| line.starts_with("    ") && line.ends_with(';') && line.contains(" alloc] init"));
        let locals = lines.filter_map(|line| Some((line, line.split_once(" = ")?.0.split_once(" *")?.1)));
        let counts = |name: &str| {
            [format!("CFBridgingRetain({name});"), format!("CFBridgingRelease((__bridge CFTypeRef){name});")]
        };
        locals
            .flat_map(|(line, name)| {
                counts(name).map(|count| text.replacen(line, &format!("{line} {count}"), 1))
            })
            .collect()
    }

    #[test]
    fn the_audit_catches_nearly_all_that_a_run_shows() {
        let (seen, missed) = (Mutex::new(0), Mutex::new(Vec::new()));
        in_parallel(cases("migration").into_iter().chain(cases("behaviour")).zip(0..), |(case, seed)| {
            let old = fs::read_to_string(&case).unwrap();
            let converted = TempProject::new(&[("program.m", &old)]);
            if converted.run(&["migrate", "--write"]).status != Some(0) {
                return;
            }
            let (right, mut random) = (converted.read("program.m"), fastrand::Rng::with_seed(seed));
            let project = TempProject::new(&[("old/program.m", &old), ("new/program.m", &right)]);
            let run = project.run(&["audit", "old", "new"]);
            assert_eq!(run.status, Some(0), "{}: {}", case.display(), run.stdout);
            let kinds = SWAPS
                .map(|swaps| swapped(&right, swaps))
                .into_iter()
                .chain([added(&right)].into_iter().filter(|_| seed % 4 == 0));
            for wrong in kinds.filter_map(|all| random.choice(all)) {
                project.write("new/program.m", &wrong);
                let run = project.run(&["verify", "old", "--against", "new", "--format", "json"]);
                if run.status != Some(1) || run.stdout.contains("build-failed") {
                    continue;
                }
                *seen.lock().unwrap() += 1;
                if project.run(&["audit", "old", "new"]).status != Some(1) {
                    let line = wrong.lines().zip(right.lines()).find(|(a, b)| a != b).unwrap().0;
                    missed.lock().unwrap().push(format!("{}: {line}", case.file_name().unwrap().display()));
                }
            }
        });
        let (seen, missed) = (seen.into_inner().unwrap(), missed.into_inner().unwrap());
        println!("a run shows {seen} damages, and the audit misses {}", missed.len());
        assert!(seen >= 50 && missed.len() * 20 <= seen, "of {seen}, it misses {missed:#?}");
    }
}
