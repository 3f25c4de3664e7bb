//! From paths to a project.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use objc_arc_project::{CompileFlags, Error, Project};

struct Tree {
    root: PathBuf,
    _guard: tempfile::TempDir,
}

impl Tree {
    fn new(files: &str) -> Self {
        let guard = tempfile::tempdir().unwrap();
        let tree = Self { root: guard.path().canonicalize().unwrap(), _guard: guard };
        files.split_whitespace().for_each(|file| tree.write(file, ""));
        tree
    }

    fn write(&self, file: &str, text: &str) {
        let path = self.root.join(file);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    fn discover(&self, paths: &str) -> Result<Project, Error> {
        let paths: Vec<_> = paths.split(' ').map(|path| self.root.join(path)).collect();
        Project::discover(&paths, &CompileFlags::default())
    }

    fn names<'a>(&self, paths: impl IntoIterator<Item = &'a PathBuf>) -> String {
        let name = |path: &'a PathBuf| path.strip_prefix(&self.root).unwrap().to_str().unwrap();
        paths.into_iter().map(name).collect::<Vec<_>>().join(" ")
    }

    /// Sources, neighbours, editable headers and skipped files.
    fn lists(&self, paths: &str) -> [String; 4] {
        let project = self.discover(paths).unwrap();
        [
            self.names(project.sources.iter().map(|source| &source.path)),
            self.names(project.neighbours.iter().map(|source| &source.path)),
            self.names(&project.headers),
            self.names(project.skipped.iter().map(|file| &file.path)),
        ]
    }

    fn prefix_of(&self, source: &str) -> String {
        let project = self.discover(".").unwrap();
        let source = project.sources.iter().find(|s| s.path == self.root.join(source)).unwrap();
        self.names(&source.flags.prefix_headers)
    }
}

#[test]
fn a_folder_gives_everything_that_is_the_projects_own() {
    let tree = Tree::new("A.m A.h x/B.m x/C.mm P.pch notes.txt .svn/A.m build/D.m K.framework/Headers/K.h");
    tree.write(".gitignore", "build/\n");
    assert_eq!(tree.lists(". x A.m"), ["A.m x/B.m x/C.mm", "", "A.h P.pch", ""]);
    assert_eq!(tree.lists("build")[0], "build/D.m");
}

#[test]
fn an_ignore_file_above_the_checkout_does_not_count() {
    let tree = Tree::new("repo/.git/HEAD repo/A.m");
    tree.write(".gitignore", "*.m\n");
    assert_eq!(tree.lists("repo")[0], "repo/A.m");
}

#[test]
fn a_file_gives_its_own_headers_and_its_folder_as_neighbours() {
    let tree = Tree::new("A.m A.h A+Private.h AB.h B.m B.h C.mm x/D.m");
    assert_eq!(tree.lists("A.m"), ["A.m", "B.m C.mm", "A+Private.h A.h", ""]);
    assert_eq!(tree.lists("A.m B.h")[2], "A+Private.h A.h B.h");
}

#[test]
fn a_files_header_may_be_in_a_sibling_folder() {
    let tree = Tree::new(".git/HEAD Sources/A.m Headers/A.h Other/A.m Other/A.h");
    assert_eq!(tree.lists("Sources/A.m")[2], "Headers/A.h");
}

#[test]
fn the_rest_of_a_checkout_can_be_included_and_not_changed() {
    let tree = Tree::new(".git/HEAD app/A.m lib/B.h lib/B.m");
    assert_eq!(tree.lists("app"), ["app/A.m", "", "", ""]);
    let project = tree.discover("app").unwrap();
    let found = project.sources[0].flags.header_map.find("B.h", &tree.root.join("app"));
    assert_eq!(found.map(Path::to_path_buf), Some(tree.root.join("lib/B.h")));
}

#[test]
fn sources_elsewhere_are_read_if_they_bear_on_the_paths() {
    let tree = Tree::new(".git/HEAD app/A.h lib/Deep.h far/Deep.m far/Unrelated.m");
    for (file, text) in [
        ("app/A.m", "#import \"Called.h\"\n#import <Kit/Functions.h>"),
        ("lib/Called.h", ""),
        ("lib/Called+More.m", "#import \"Deep.h\""),
        ("lib/Functions.h", "id make(void);"),
        ("lib/Maker.m", "#import \"Functions.h\""),
        ("ui/All.h", "#if 0\r  #  include \"a.h\"\r#endif"),
        ("ui/User.m", "#import \"All.h\"\n#import \"User.h\""),
        ("ui/User.h", ""),
        ("ui/Top.m", "#import \"User.h\"\n@catch"),
        ("ui/Calm.m", "#import \"User.h\""),
        ("ui/Fellow.m", "#import \"Called.h\""),
    ] {
        tree.write(file, text);
    }
    assert_eq!(
        tree.lists("app"),
        ["app/A.m", "far/Deep.m lib/Called+More.m lib/Maker.m ui/Top.m ui/User.m", "app/A.h", ""]
    );
}

#[cfg(unix)]
#[test]
fn links_never_lead_a_change_outside_the_paths() {
    let tree = Tree::new("app/A.m lib/B.m lib/B.h");
    for (target, link) in
        [("A.m", "Again.m"), ("../lib/B.m", "B.m"), ("../lib/B.h", "B.h"), ("gone", "C.m"), (".", "loop")]
    {
        std::os::unix::fs::symlink(target, tree.root.join("app").join(link)).unwrap();
    }
    assert_eq!(tree.lists("app"), ["app/A.m", "lib/B.m", "", "app/C.m lib/B.m"]);
    assert_eq!(tree.lists("app/B.m")[0], "lib/B.m");
}

#[test]
fn each_source_gets_the_prefix_header_of_its_target() {
    let tree = Tree::new(
        "Lib/A.m Tests/T.m Kit/Kit.pch Kit-iOS/Kit-iOS.pch KitTests/KitTests.pch \
         UI/Headers/UI.pch UI/Sources/U.m Demo/Demo.pch Demo/Classes/D.m Other/V.xcodeproj/x Other/V.m",
    );
    tree.write("Lib/built.pch", "CPCH\0\0");
    assert_eq!(tree.prefix_of("Lib/A.m"), "Kit/Kit.pch");
    assert_eq!(tree.prefix_of("Tests/T.m"), "KitTests/KitTests.pch");
    assert_eq!(tree.prefix_of("UI/Sources/U.m"), "UI/Headers/UI.pch");
    assert_eq!(tree.prefix_of("Demo/Classes/D.m"), "Demo/Demo.pch");
    assert_eq!(tree.prefix_of("Other/V.m"), "");
    assert_eq!(Tree::new("A.m Demo/Demo.pch Demo/D.m").prefix_of("A.m"), "");
}

#[test]
fn an_include_flag_replaces_the_guess_and_equal_flags_are_shared() {
    let tree = Tree::new("a/A.m a/A.pch b/B.m b/B.pch Mine.h");
    let (flags, _) = CompileFlags::parse(["-includeMine.h".into()], &tree.root).unwrap();
    let project = Project::discover(std::slice::from_ref(&tree.root), &flags).unwrap();
    assert_eq!(tree.names(&project.sources[0].flags.prefix_headers), "Mine.h");
    assert!(Arc::ptr_eq(&project.sources[0].flags, &project.sources[1].flags));
}

#[test]
fn unusable_paths_are_errors() {
    let tree = Tree::new("notes.txt docs/A.h App.xcodeproj/project.pbxproj");
    assert!(matches!(tree.discover("gone"), Err(Error::Unreadable { .. })));
    assert!(matches!(tree.discover("notes.txt"), Err(Error::NotObjectiveC(_))));
    assert!(matches!(tree.discover("App.xcodeproj"), Err(Error::BadConfig { .. })));
    assert!(matches!(tree.discover("docs"), Err(Error::NoSources(_))));
}
