//! What `check` finds: in the marked cases, and in the examples that `explain` prints.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use objc_arc_tests::{
    Finding, Mode, Run, TempProject, cases, check_findings, clang_error_lines, error_lines, files_ending,
    has_clang, objc_arc, repository, sdk_flags,
};

const MRC: &str = "// flags: -fno-objc-arc";

fn mode(text: &str) -> Mode {
    if text.contains(MRC) { Mode::Mrc } else { Mode::Arc }
}

fn with_mode(mut flags: Vec<String>, mode: Mode) -> Vec<String> {
    flags.extend((mode == Mode::Mrc).then(|| "-fno-objc-arc".into()));
    flags
}

/// Inside this repository an import would find the test SDK, as one of the project's own headers.
fn isolated(files: &[PathBuf]) -> (TempProject, Vec<PathBuf>) {
    let project = TempProject::new(&[]);
    let copies: Vec<PathBuf> =
        files.iter().map(|file| project.root().join(file.file_name().unwrap())).collect();
    files.iter().zip(&copies).for_each(|(file, copy)| _ = fs::copy(file, copy).unwrap());
    (project, copies)
}

fn marked_errors(file: &Path) -> BTreeSet<usize> {
    let text = fs::read_to_string(file).unwrap();
    text.lines().zip(1..).filter(|(line, _)| line.contains("// error")).map(|(_, number)| number).collect()
}

#[test]
fn exactly_the_marked_lines_are_rejected_with_an_sdk_and_without() {
    let (_copy, files) = isolated(&cases("reject"));
    for flags in [Vec::new(), sdk_flags()] {
        let findings = check_findings(&files, &flags);
        for file in &files {
            assert_eq!(error_lines(&findings, file), marked_errors(file), "{} {flags:?}", file.display());
        }
    }
}

#[test]
fn each_mark_has_its_code_and_clang_agrees_on_the_errors() {
    for file in cases("check") {
        let text = fs::read_to_string(&file).unwrap();
        let marks = text.lines().zip(1..).filter_map(|(line, number)| {
            let (_, mark) = line.rsplit_once(" // ")?;
            Some(format!("{number} {mark}"))
        });
        let findings = check_findings(&[&file], &with_mode(sdk_flags(), mode(&text)));
        let found = findings.iter().map(|each| format!("{} {}: {}", each.line, each.severity, each.code));
        assert_eq!(found.collect::<Vec<_>>(), marks.collect::<Vec<_>>(), "{}", file.display());
        if has_clang("rules") {
            assert_eq!(clang_error_lines(&file, mode(&text)), marked_errors(&file), "{}", file.display());
        }
    }
}

#[test]
fn valid_programs_have_no_error() {
    let converted = files_ending(&repository("tests/cases/migration"), ".arc.m");
    for (files, mode) in [(converted, Mode::Arc), (cases("migration"), Mode::Mrc)] {
        let (_copy, files) = isolated(&files);
        for flags in [Vec::new(), sdk_flags()] {
            let mut findings = check_findings(&files, &with_mode(flags, mode));
            findings.retain(|each| each.severity == "error");
            assert_eq!(findings, []);
        }
    }
}

#[test]
fn nothing_is_reported_that_a_missing_header_could_explain() {
    let uses = "@class Remote;\n@interface Own : NSObject\n@property (readonly) int fixed;\n@end\n\
        void use(Own *own, id any, Remote *remote, int count) {\n\
            [own wobble]; [any wobble]; [remote wobble]; (void)own.wobble;\n\
            (void)cuont; total = 1; own.fixed = 1;\n}\n";
    let foundations = "void use(NSObject *own, id any, NSString *text, NSThread *thread) {\n\
            [own valueForKeyPath:text]; [any stringByDeletingLastPathComponent]; (void)text.pathExtension;\n\
            [thread start]; (void)NSHomeDirectory(); (void)NSDefaultRunLoopMode; (void)errno;\n}\n";
    let project = TempProject::new(&[
        ("Kit.m", &format!("#import <Kit/Kit.h>\n{uses}")),
        ("Prefixed.m", &format!("#import <Foundation/Foundation.h>\n@interface Mine : UIView\n@end\n{uses}")),
        ("Foundations.m", &format!("#import <Foundation/Foundation.h>\n{foundations}")),
        ("Plain.m", &format!("#import <Foundation/Foundation.h>\n{uses}")),
    ]);
    let findings = check_findings(&[project.root()], &["-target".into(), "x86_64-apple-macos11".into()]);
    let found: Vec<String> = findings.iter().map(|each| format!("{} {}", each.file, each.code)).collect();
    let codes = [
        "unknown-selector",
        "unknown-selector",
        "forward-class",
        "unknown-member",
        "undeclared-name",
        "undeclared-name",
        "not-assignable",
    ];
    assert_eq!(found, codes.map(|code| format!("Plain.m {code}")));
}

fn manual() -> String {
    Run::of(objc_arc().args(["explain", "--all"])).expect_status(0).stdout
}

#[test]
fn the_page_of_diagnostics_is_current() {
    let stored = fs::read_to_string(repository("docs/diagnostics.md")).unwrap();
    assert!(stored == manual(), "run `cargo run -p objc-arc -- explain --all > docs/diagnostics.md`");
}

#[test]
fn each_wrong_example_draws_its_code_and_each_right_one_nothing() {
    let (manual, project) = (manual(), TempProject::new(&[]));
    let mut examples: Vec<(PathBuf, Mode, Option<&str>)> = Vec::new();
    for section in manual.split("\n### ").skip(1) {
        let code = section.lines().next().unwrap();
        let blocks = section.split("```objc\n").skip(1).map(|rest| rest.split("```").next().unwrap());
        for (text, expected) in blocks.zip([Some(code), None]) {
            let name = format!("{code}-{}.m", if expected.is_some() { "wrong" } else { "right" });
            project.write(&name, format!("#import <Foundation/Foundation.h>\n{text}"));
            examples.push((project.path(&name), mode(text), expected));
        }
    }
    assert!(examples.len() > 80);
    // A missing header is only a note, unless it is asked for.
    let flags = [sdk_flags(), vec!["--warn=missing-header".into()]].concat();
    for mode in [Mode::Arc, Mode::Mrc] {
        let examples: Vec<_> = examples.iter().filter(|example| example.1 == mode).collect();
        let paths: Vec<&PathBuf> = examples.iter().map(|example| &example.0).collect();
        let findings = check_findings(&paths, &with_mode(flags.clone(), mode));
        for (path, _, expected) in examples {
            let own: Vec<&Finding> = findings.iter().filter(|each| path.ends_with(&each.file)).collect();
            let codes: BTreeSet<&str> = own.iter().map(|each| each.code.as_str()).collect();
            assert_eq!(codes, expected.iter().copied().collect(), "{}", path.display());
            if *expected != Some("missing-header") && has_clang("rules") {
                assert_eq!(error_lines(&findings, path), clang_error_lines(path, mode), "{}", path.display());
            }
        }
    }
}
