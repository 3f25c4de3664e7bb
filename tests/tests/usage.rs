//! The command line, and which files it reaches.

use std::process::Stdio;

use objc_arc_tests::{Run, TempProject, objc_arc};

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
