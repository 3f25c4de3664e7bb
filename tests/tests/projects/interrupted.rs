//! A kill, Ctrl-C or a full disk at each change that `--write` and `--undo` make to the disk.

use std::collections::BTreeMap;
use std::fs;
use std::process::Command;

use objc_arc_tests::{Run, TempProject, has_tool, objc_arc, repository};

use crate::pbxproj::{self, FILE, target};
use crate::support::{contents, run, snapshot};

/// It imports nothing, which makes the many runs quick.
const SOURCE: &str = "void use(id object) {\n    [object retain];\n    [object release];\n}\n";

/// A run on it renames two files, writes one in place, and makes one.
fn project() -> TempProject {
    let text = pbxproj::text("", &[target("App", &["A.m"], "")]);
    let project = TempProject::new(&[(FILE, &text), ("A.m", SOURCE), ("B.m", SOURCE), ("Pods/C.m", SOURCE)]);
    fs::hard_link(project.path("B.m"), project.path("B.txt")).unwrap();
    project
}

type Files = BTreeMap<String, Vec<u8>>;

/// Gives `check` each faulty run of `migrate OPTION`, with the project's files before and after a write.
fn at_each_change(fault: &str, option: &str, check: impl Fn(&TempProject, Run, usize, [&Files; 2])) {
    if !has_tool("projects", "cc") {
        return;
    }
    let scratch = TempProject::new(&[]);
    let mut cc = Command::new("cc");
    cc.args(["-shared", "-fPIC", "-o"]).arg(scratch.path("faults.so"));
    Run::of(cc.arg(repository("tests/cases/projects/faults.c")).arg("-ldl")).expect_status(0);
    let sample = project();
    let old = snapshot(sample.root());
    run(&sample, "migrate --write", 0);
    let new = contents(&sample);
    for at in 1.. {
        let (project, mut command) = (project(), objc_arc());
        if option == "--undo" {
            run(&project, "migrate --write", 0);
        }
        command
            .args(["migrate", option])
            .current_dir(project.root())
            .env("LD_PRELOAD", scratch.path("faults.so"));
        command.env("FAULT", fault).env("FAULT_AT", at.to_string()).env("FAULT_MARK", scratch.path("mark"));
        let result = Run::of(&mut command);
        if fs::remove_file(scratch.path("mark")).is_err() {
            return assert!(at > 8, "only {at} changes were seen");
        }
        check(&project, result, at, [&old, &new]);
    }
}

#[test]
fn a_killed_write_is_rolled_back_or_done_again() {
    let halves = std::cell::Cell::new(0);
    at_each_change("kill", "--write", |project, killed, at, [old, new]| {
        assert_eq!(killed.status, None);
        // A file that is replaced by a rename is whole at every moment.
        let now = contents(project);
        assert!([FILE, "A.m"].iter().all(|name| now[*name] == old[*name] || now[*name] == new[*name]));
        if now[FILE] == new[FILE] {
            halves.set(halves.get() + 1);
            assert!(run(project, "migrate", 2).stderr.contains("has not finished"));
        }
        let (line, expected) = if at % 2 == 0 { ("migrate --undo", old) } else { ("migrate --write", new) };
        run(project, line, 0);
        assert_eq!(&contents(project), expected, "{line} after a kill at {at}");
    });
    assert!(halves.get() > 3);
}

#[test]
fn a_killed_undo_is_finished_by_the_next() {
    at_each_change("kill", "--undo", |project, _, at, [old, _]| {
        run(project, "migrate --undo", 0);
        assert_eq!(&snapshot(project.root()), old, "{at}");
    });
}

#[test]
fn ctrl_c_lets_a_write_finish() {
    at_each_change("interrupt", "--write", |project, result, at, [_, new]| {
        result.expect_status(0);
        assert_eq!(&contents(project), new, "{at}");
    });
}

#[test]
fn a_failed_write_is_rolled_back() {
    at_each_change("once", "--write", |project, failed, at, [old, _]| {
        let complaint = failed.expect_status(2).stderr;
        assert!(
            complaint.contains("no file was changed") && complaint.contains("No space left"),
            "{complaint}"
        );
        assert_eq!(&snapshot(project.root()), old, "{at}");
    });
}

#[test]
fn a_disk_that_stays_full_loses_nothing() {
    at_each_change("full", "--write", |project, failed, at, [old, _]| {
        let complaint = failed.expect_status(2).stderr;
        if complaint.contains("rolling back failed too") {
            run(project, "migrate --undo", 0);
        }
        assert_eq!(&contents(project), old, "{at}: {complaint}");
    });
}
