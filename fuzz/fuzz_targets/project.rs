//! Reads any text as each kind of build file, and plans their edits. What is planned must read back, with
//! nothing left to change.

#![no_main]

use std::fs;
use std::path::{Path, PathBuf};

use objc_arc_project::{BuildChanges, CompileFlags, Fate, NoticeKind, Project};

/// Form feeds cut the input into these, in this order.
const FILES: &[&str] = &[
    "App.xcodeproj/project.pbxproj",
    "a.xcconfig",
    "b.xcconfig",
    "All.xcworkspace/contents.xcworkspacedata",
    "compile_commands.json",
    "compile_flags.txt",
    "objc-arc.toml",
    ".objc-arc/converted.toml",
    "Makefile",
    "Kit.podspec",
    "A.m",
];

const SOURCES: [&str; 5] = ["A.m", "B.m", "C.mm", "d/D.m", "d/E.m"];

fn write(path: &Path, bytes: &[u8]) {
    fs::create_dir_all(path.parent().expect("it is in a folder")).expect("the folder is made");
    fs::write(path, bytes).expect("the file is written");
}

fn plan(root: &Path, path: &str) -> Option<(Project, BuildChanges)> {
    let project = Project::discover(&[root.join(path)], &CompileFlags::default()).ok()?;
    let converted = |needs_arc_exceptions: bool| Fate::Converted { old: Some(b"old"), needs_arc_exceptions };
    let paths: [PathBuf; 5] = SOURCES.map(|name| root.join(name));
    let fates = [converted(false), Fate::Manual, converted(true), converted(true)];
    let fates: Vec<(&Path, Fate<'_>)> = paths.iter().map(PathBuf::as_path).zip(fates).collect();
    let changes = project.build_changes(&fates, true).ok()?;
    Some((project, changes))
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let folder = tempfile::tempdir().expect("the folder is made");
    let root = folder.path().canonicalize().expect("the folder is there");
    SOURCES.iter().chain(&["a.h", "p.pch"]).for_each(|name| write(&root.join(name), b"#import \"a.h\"\n"));
    let parts = FILES.iter().zip(data.split(|&byte| byte == b'\x0c'));
    parts.filter(|(_, bytes)| !bytes.is_empty()).for_each(|(name, bytes)| write(&root.join(name), bytes));

    plan(&root, ["All.xcworkspace", "compile_commands.json", "d"][data.len() % 3]);
    let Some((project, changes)) = plan(&root, "") else { return };
    if project.notices.iter().all(|notice| notice.kind != NoticeKind::Mistake) {
        changes.files.iter().for_each(|file| write(&file.path, &file.new));
        let (project, again) = plan(&root, "").expect("what was written reads back");
        assert!(
            project.notices.iter().all(|notice| notice.kind != NoticeKind::Mistake),
            "{:?}",
            project.notices
        );
        assert!(again.files.iter().all(|file| file.old.as_ref() == Some(&file.new)), "{again:?}");
    }
});
