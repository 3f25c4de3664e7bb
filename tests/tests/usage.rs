//! The command line, and which files it reaches.

use std::process::Stdio;

use objc_arc_tests::{Run, TempProject, objc_arc, repository};

const MRC: &str =
    "#import <Foundation/Foundation.h>\nint main(void) { id it = [NSObject new]; [it release]; }\n";

#[test]
fn bad_usage_exits_with_2_and_names_the_cause() {
    let project = TempProject::new(&[("A.m", ""), ("docs/notes.txt", "")]);
    for (line, cause) in [
        ("migrate gone.m", "cannot read `gone.m`"),
        ("migrate docs", "no Objective-C source (.m) in `docs`"),
        ("migrate docs/notes.txt", "neither a folder nor an Objective-C file"),
        ("migrate -I", "`-I` needs a value"),
        ("migrate -isysroot sdk", "the sysroot `sdk` is not a folder"),
        ("migrate -write", "unknown compile flag `-write`"),
        ("migrate --write --check", "cannot be used with"),
        ("migrate --format xml", "invalid value 'xml'"),
        ("migrat", "similar subcommand"),
        ("A.m", "`objc-arc migrate A.m` shows"),
        ("migrate --dry-run", "without --write"),
        ("migrate -o out", "`> arc.patch` saves the diff"),
        ("migrate --undo", "takes back a `migrate --write`"),
        ("migrate -include Gone.h", "`Gone.h` was not found"),
        ("migrate -include docs/Gone.h", "`docs/Gone.h` was not found"),
        ("explain retaincount", "did you mean `retain-count`?"),
        ("explain new-leaks", "did you mean `new-leak`?"),
        ("check --allow retain-count", "is a code of `objc-arc migrate`"),
    ] {
        let run = project.run(&line.split(' ').collect::<Vec<_>>()).expect_status(2);
        assert!(run.stderr.contains(cause) && run.stdout.is_empty(), "{line}: {run:#?}");
    }
}

#[test]
fn help_lists_the_compile_flags() {
    let run = TempProject::new(&[]).run(&["migrate", "--help"]).expect_status(0);
    assert!(run.stdout.contains("--write") && run.stdout.contains("-isysroot"));
}

#[test]
fn no_arguments_give_the_first_steps() {
    assert!(TempProject::new(&[]).run(&[]).expect_status(2).stderr.contains("objc-arc migrate --write"));
}

#[test]
fn explain_lists_and_knows_the_codes_of_every_command() {
    let project = TempProject::new(&[]);
    let page = std::fs::read_to_string(repository("docs/verify.md")).unwrap();
    let cells = page.lines().filter_map(|line| line.strip_prefix("| `")?.split('`').next());
    let mut codes: Vec<_> = cells.filter(|cell| !cell.starts_with('-')).map(|it| (it, "verify")).collect();
    assert!(codes.len() >= 10);
    codes.extend([("invalid-code", "build"), ("unsupported", "build"), ("mrc-leak", "migrate")]);
    let list = project.run(&["explain"]).expect_status(0).stdout;
    for (code, command) in codes {
        assert!(list.contains(&format!("\n  {code} ")), "{code}");
        let text = project.run(&["explain", code]).expect_status(0).stdout;
        assert!(text.starts_with(&format!("{code}: reported by `objc-arc {command}`\n\n")), "{text}");
    }
}

#[test]
fn a_check_of_unconverted_code_points_to_migrate() {
    let project = TempProject::new(&[("A.m", MRC), ("B.m", "int f( {")]);
    assert!(project.run(&["check", "A.m"]).expect_status(1).stdout.contains("`objc-arc migrate` converts"));
    assert!(!project.run(&["check", "B.m"]).expect_status(1).stdout.contains("migrate"));
}

#[test]
fn the_summary_says_that_nothing_changed_and_what_holds_a_file_back() {
    let source = "#import <Foundation/Foundation.h>\nlong f(id a) { return [a retainCount]; }\n\
        long g(id a) { return [a retainCount]; }\n";
    let project = TempProject::new(&[("A.m", source)]);
    let text = project.run(&["migrate", "--write"]).expect_status(1).stdout;
    for line in [
        "  2 errors: 2 retain-count\n",
        "  No file was changed.\n",
        "`objc-arc explain retain-count`",
        "    A.m (retain-count at line 2, and 1 more)\n",
    ] {
        assert!(text.contains(line), "{line}: {text}");
    }
    assert!(project.run(&["migrate"]).stdout.contains("--write would change no file"));
    assert!(project.run(&["migrate", "--partial"]).stdout.contains("not fit to build"));
}

#[test]
fn a_half_converted_file_is_never_sent_back_to_mrc() {
    let source = format!("{MRC}long f(id a) {{ return [a retainCount]; }}\n");
    let project = TempProject::new(&[("A.m", &source), ("Makefile", "all: A.o\n")]);
    project.run(&["migrate", "--write", "--partial"]).expect_status(1);
    let text = project.run(&["migrate"]).expect_status(1).stdout;
    assert!(text.contains("Half converted") && !text.contains("-fno-objc-arc"), "{text}");
    assert!(!project.run(&["check"]).expect_status(1).stdout.contains("-fno-objc-arc"));
    let text = project.run(&["migrate", "--write", "--partial"]).expect_status(1).stdout;
    assert!(text.contains("No file was changed") && text.contains("Half converted"), "{text}");
    assert_eq!(project.read("A.m").matches("FIXME").count(), 1);
}

#[test]
fn errors_come_last_and_the_report_is_named() {
    let manual = "#import <Foundation/Foundation.h>\nlong f(id a) { return [a retainCount]; }\n";
    let project = TempProject::new(&[("A.m", manual), ("B.m", &format!("#import <Gone/Gone.h>\n{MRC}"))]);
    let text = project.run(&["migrate", "--report", "page.html"]).expect_status(1).stdout;
    assert!(text.rfind("warning[").unwrap() < text.find("error[").unwrap(), "{text}");
    assert!(text.ends_with("  Open page.html to review the changes.\n"), "{text}");
}

#[test]
fn a_prefix_header_may_be_a_system_header() {
    let project = TempProject::new(&[("A.m", MRC.split_once('\n').unwrap().1)]);
    let run = project.run(&["migrate", "-include", "Foundation/Foundation.h"]).expect_status(0);
    assert!(run.stdout.contains("1 source to convert"), "{run:#?}");
}

#[cfg(all(target_arch = "x86_64", target_os = "linux", target_env = "gnu"))]
mod programs {
    use super::*;

    #[test]
    fn a_prefix_header_is_found_in_the_embedded_foundation() {
        let project = TempProject::new(&[("A.m", "int main(void) { return [@\"abc\" length]; }\n")]);
        project
            .run(&["run", "-include", "Foundation/Foundation.h", "-include", "stdbool.h"])
            .expect_status(3);
        project.run(&["verify", "-include", "Foundation/Foundation.h"]).expect_status(0);
        let run = project.run(&["run", "-include", "Gone/Gone.h"]).expect_status(1);
        assert!(run.stderr.contains("cannot find `Gone/Gone.h`"), "{run:#?}");
    }

    #[test]
    fn a_failed_build_says_what_is_amiss() {
        let project = TempProject::new(&[("A.m", MRC), ("lib.m", "int f(void) { return 0; }\n")]);
        assert!(project.run(&["run", "A.m"]).expect_status(1).stderr.contains("-fno-objc-arc takes it"));
        assert!(project.run(&["run", "lib.m"]).expect_status(1).stderr.contains("No source has a `main`"));
        let text = project.run(&["verify", "lib.m"]).expect_status(1).stdout;
        assert!(text.contains("no source has a `main`") && !text.contains("_start"), "{text}");
    }

    #[test]
    fn no_result_replaces_a_source_that_is_no_input() {
        let kept = ["B.m", "B.h", "b.c", "objc-arc.toml"];
        let project = TempProject::new(&[("A.m", "int main(void) {}\n")]);
        kept.iter().for_each(|name| project.write(name, "\n"));
        for name in kept {
            for command in [
                &["build", "-o"][..],
                &["cc", "-o"],
                &["cc", "-c", "-o"],
                &["cc", "-M", "-o"],
                &["cc", "-c", "-MD", "-MF"],
            ] {
                let run = project.run(&[command, &[name, "A.m"]].concat()).expect_status(2);
                assert!(run.stderr.contains("would destroy") && project.read(name) == "\n", "{run:#?}");
            }
        }
        project.run(&["build", "--emit", "c", "-o", "B.m", "A.m"]).expect_status(2);
        project.run(&["build", "--emit", "c", "-o", "b.c", "A.m"]).expect_status(0);
    }

    #[test]
    fn a_conversion_that_is_written_already_is_not_called_verified() {
        let project = TempProject::new(&[("A.m", MRC)]);
        assert!(project.run(&["verify"]).expect_status(0).stdout.contains("Verified"));
        project.run(&["migrate", "--write"]).expect_status(0);
        let text = project.run(&["verify"]).expect_status(0).stdout;
        assert!(!text.contains("Verified") && text.contains("both runs were of the same text"), "{text}");
    }
}

#[test]
fn ignored_files_are_left_out_unless_named() {
    let project = TempProject::new(&[(".gitignore", "build/\n"), ("src/A.m", ""), ("build/B.m", "")]);
    for (path, expected) in [(".", "src/A.m"), ("build/B.m", "build/B.m")] {
        let json = project.run(&["migrate", "--format", "json", path]).expect_status(0).json();
        let paths: Vec<_> = json["files"].as_array().unwrap().iter().map(|file| &file["path"]).collect();
        assert_eq!(paths, [expected]);
    }
}

#[test]
fn a_pipe_gets_no_colour_or_progress_unless_forced() {
    let project = TempProject::new(&[("A.m", "")]);
    let run = project.run(&["migrate"]).expect_status(0);
    assert!(!run.stdout.contains('\x1b') && run.stderr.is_empty(), "{run:#?}");
    let forced = Run::of(objc_arc().arg("migrate").arg(project.root()).env("CLICOLOR_FORCE", "1"));
    assert!(forced.stdout.contains('\x1b'));
}

#[test]
fn a_closed_pipe_is_no_failure() {
    let project = TempProject::new(&[("A.m", "")]);
    for format in ["text", "json"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = objc_arc();
        command.args(["migrate", "--format", format]).arg(project.root()).stdout(Stdio::from(writer));
        assert_eq!(Run::of(&mut command).expect_status(0).stderr, "");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn output_that_cannot_be_written_exits_with_2() {
    let project = TempProject::new(&[("A.m", "")]);
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    let run = Run::of(objc_arc().arg("migrate").arg(project.root()).stdout(full)).expect_status(2);
    assert!(run.stderr.contains("cannot write to stdout"));
}
