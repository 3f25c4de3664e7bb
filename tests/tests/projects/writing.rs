//! What `--write` keeps, when it refuses, and `--undo`.

use std::fs::{self, File, Permissions};
use std::io::Read;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::process::{Command, Stdio};

use objc_arc_tests::{Run, TempProject, objc_arc, skip};

use crate::pbxproj::{self, FILE, target};
use crate::support::{FAMILY, MRC, arc, contents, family, run, snapshot};

fn with_project() -> TempProject {
    let project = family();
    project.write(FILE, pbxproj::text("", &[target("App", &FAMILY, "")]));
    project
}

#[test]
fn permissions_attributes_and_other_names_are_kept() {
    let project = TempProject::new(&[("A.m", MRC), ("B.m", MRC)]);
    let [a, b, twin, other] = ["A.m", "B.m", "Twin.m", "B.txt"].map(|name| project.path(name));
    [&twin, &other].iter().for_each(|name| fs::hard_link(&b, name).unwrap());
    fs::set_permissions(&a, Permissions::from_mode(0o751)).unwrap();
    // Only root may give a file away.
    _ = std::os::unix::fs::chown(&a, Some(1234), Some(5678));
    if xattr::set(&a, "user.encoding", b"MACINTOSH;0").is_err() {
        skip("projects", "needs a temporary folder with extended attributes");
    }
    let facts = || {
        let [a_file, b_file] = [&a, &b].map(|path| path.metadata().unwrap());
        (
            a_file.mode(),
            a_file.uid(),
            a_file.gid(),
            xattr::get(&a, "user.encoding").ok(),
            b_file.ino(),
            b_file.nlink(),
        )
    };
    let before = facts();
    for (line, text) in [("migrate --write", arc()), ("migrate --undo", MRC.into())] {
        run(&project, line, 0);
        assert_eq!(["A.m", "Twin.m", "B.txt"].map(|name| project.read(name)), [&*text; 3]);
        assert_eq!(facts(), before);
    }
}

#[test]
fn a_read_only_project_file_stops_every_write() {
    let project = with_project();
    fs::set_permissions(project.path(FILE), Permissions::from_mode(0o444)).unwrap();
    let before = snapshot(project.root());
    assert!(run(&project, "migrate --write", 2).stderr.contains("project.pbxproj`: it is read-only"));
    assert_eq!(snapshot(project.root()), before);
}

/// The report is written between the plan and the files. As a pipe, it holds the command there.
#[test]
fn a_file_that_changed_since_it_was_read_stops_every_write() {
    let long = MRC.replace("NSLog(", &format!("/* {} */ NSLog(", "long ".repeat(50_000)));
    let project = TempProject::new(&[("A.m", &long), ("B.m", MRC)]);
    let pipe = TempProject::new(&[]);
    Run::of(Command::new("mkfifo").arg(pipe.path("page"))).expect_status(0);
    let mut command = objc_arc();
    command.args(["migrate", "--write", "--report"]).arg(pipe.path("page")).current_dir(project.root());
    let child = command.stderr(Stdio::piped()).stdout(Stdio::null()).spawn().unwrap();
    let mut page = File::open(pipe.path("page")).unwrap();
    project.write("B.m", "// saved by an editor\n");
    let before = snapshot(project.root());
    page.read_to_end(&mut Vec::new()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(
        String::from_utf8_lossy(&output.stderr).contains("B.m` has changed since it was read"),
        "{output:?}"
    );
    assert_eq!((output.status.code(), snapshot(project.root())), (Some(2), before));
}

#[test]
fn a_limit_on_file_sizes_stops_every_write() {
    let project = TempProject::new(&[("A.m", MRC), ("B.m", &format!("// {}\n{MRC}", "long ".repeat(2000)))]);
    let (before, mut shell) = (snapshot(project.root()), Command::new("sh"));
    shell.args(["-c", "ulimit -f 4; exec \"$0\" migrate --write"]).arg(objc_arc().get_program());
    assert!(
        Run::of(shell.current_dir(project.root())).expect_status(2).stderr.contains("no file was changed")
    );
    assert_eq!(snapshot(project.root()), before);
}

#[test]
fn each_undo_takes_back_one_run() {
    let project = with_project();
    let first = snapshot(project.root());
    run(&project, "migrate --write Model/Holder.m", 0);
    let second = contents(&project);
    run(&project, "migrate --write", 1);
    // This one changes nothing, so it is no run.
    run(&project, "migrate --write", 1);
    let restored = run(&project, "migrate --undo --format=json", 0).json();
    assert_eq!(restored["restored"][0], FILE);
    assert_eq!(contents(&project), second);
    Run::of(objc_arc().args(["migrate", "--undo"]).current_dir(project.path("App"))).expect_status(0);
    assert_eq!(snapshot(project.root()), first);
    assert!(run(&project, "migrate --undo", 2).stderr.contains("no run to undo"));
    assert!(!project.path(".objc-arc").exists());
}

#[test]
fn undo_refuses_to_overwrite_a_later_edit() {
    let project = family();
    let original = snapshot(project.root());
    run(&project, "migrate --write Model", 0);
    let converted = project.read("Model/Parent.m");
    project.write("Model/Parent.m", format!("{converted}// later\n"));
    let before = snapshot(project.root());
    let complaint = run(&project, "migrate --undo", 2).stderr;
    assert_eq!(snapshot(project.root()), before);
    let copy = complaint.split("Parent.m (its old text is in ").nth(1).unwrap().split(')').next().unwrap();
    assert_eq!(fs::read(copy).unwrap(), original["Model/Parent.m"]);
    project.write("Model/Parent.m", converted);
    run(&project, "migrate --undo", 0);
    assert_eq!(snapshot(project.root()), original);
}

#[test]
fn a_copy_of_a_project_undoes_its_own_files() {
    let project = TempProject::new(&[("A.m", MRC)]);
    run(&project, "migrate --write", 0);
    let copy = TempProject::copy_of(project.root());
    run(&copy, "migrate --undo", 0);
    assert_eq!([copy.read("A.m"), project.read("A.m")], [MRC.into(), arc()]);
}

/// This journal must be undone by every later release.
#[test]
fn a_journal_of_version_1_is_undone() {
    let list = r#"{ "version": 1, "files": [{ "path": "A.m", "existed": true }, { "path": "made", "existed": false }] }"#;
    let project = TempProject::new(&[("A.m", "new"), ("made", "x")]);
    for (name, text) in [("files.json", list), ("0.old", "old"), ("0.new", "new"), ("1.new", "x")] {
        project.write(&format!(".objc-arc/undo/7.done/{name}"), text);
    }
    run(&project, "migrate --undo", 0);
    assert_eq!(Vec::from_iter(snapshot(project.root())), [("A.m".into(), "old".into())]);
}

#[test]
fn runs_at_the_same_time_take_turns() {
    let project = with_project();
    let start = |file: &&str| {
        objc_arc()
            .args(["migrate", "--write", file])
            .current_dir(project.root())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap()
    };
    let children: Vec<_> = FAMILY[1..].iter().map(start).collect();
    assert!(children.into_iter().all(|mut child| child.wait().unwrap().success()));
    pbxproj::assert_says(&project, FILE, &["App: YES YES", "Count.m: -fno-objc-arc"]);
}
