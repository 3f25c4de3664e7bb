//! Converting a few files at a time.

use objc_arc_tests::TempProject;

use crate::pbxproj::{self, FILE, target};
use crate::support::{FAMILY, FAMILY_OUTPUT, MRC, SILENT, contents, family, run};

#[cfg(all(target_os = "linux", target_arch = "x86_64"))]
#[test]
fn an_xcode_project_runs_the_same_after_each_step() {
    let project = family();
    project.write("App/Other.m", "#error in no target\n");
    project.write(
        "App/main.m",
        project.read("App/main.m").replace("puts(\"dropped\")", "extern char word[]; puts(word)"),
    );
    project.write("word.c", "char word[] = WORD;\n");
    let files = [&FAMILY[..], &["word.c"]].concat();
    project
        .write(FILE, pbxproj::text("", &[target("App", &files, r#"OTHER_CFLAGS = "-DWORD='\"dropped\"'""#)]));
    let steps: [(&str, &[&str]); 3] = [
        ("Model/Holder.m", &["App: - -", "Holder.m: -fobjc-arc"]),
        ("Model", &["App: YES YES", "Count.m: -fno-objc-arc", "main.m: -fno-objc-arc"]),
        ("App/main.m", &["App: YES YES", "Count.m: -fno-objc-arc"]),
    ];
    assert_eq!(run(&project, "run App.xcodeproj", 0).stdout, FAMILY_OUTPUT);
    run(&project, "verify App.xcodeproj --mrc App/Count.m", 0);
    for (path, settings) in steps {
        run(&project, &format!("migrate --write {path}"), 0);
        pbxproj::assert_says(&project, FILE, settings);
        assert_eq!(run(&project, "run App.xcodeproj", 0).stdout, FAMILY_OUTPUT, "after {path}");
    }
    assert!(!project.path(".objc-arc/converted.toml").exists());
}

/// `Child.m` shows no sign of MRC, so only the files around it tell.
#[test]
fn any_order_ends_as_one_run_does() {
    let sources = |project: &TempProject| {
        let mut files = contents(project);
        files.retain(|name, _| !name.contains(".objc-arc"));
        files
    };
    let whole = family();
    run(&whole, "migrate --write", 1);
    assert!(
        whole.read("Model/Child.h").contains("__weak") && !whole.read("Model/Holder.h").contains("__weak")
    );
    let once = sources(&whole);
    run(&whole, "migrate --write", 1);
    assert_eq!(sources(&whole), once);
    for order in [
        ["Model/Holder.m", "Model/Parent.m", "App/main.m", "Model/Child.m"],
        ["Model/Child.m", "App/main.m", "Model/Holder.m", "Model"],
    ] {
        let project = family();
        project.write("objc-arc.toml", "");
        order.iter().for_each(|path| _ = run(&project, &format!("migrate --write {path}"), 0));
        run(&project, "migrate --check Model", 0);
        std::fs::remove_file(project.path("objc-arc.toml")).unwrap();
        assert_eq!(sources(&project), once, "{order:?}");
    }
}

#[test]
fn a_file_that_has_its_old_text_again_is_mrc_again() {
    let project = TempProject::new(&[("A.m", MRC), ("B.m", SILENT)]);
    run(&project, "migrate --write B.m", 0);
    project.write("B.m", SILENT.replace('\n', "\r\n"));
    assert_eq!(run(&project, "migrate --format=json", 0).statuses(), ["A.m converted", "B.m converted"]);
    project.write(".objc-arc/converted.toml", "<<<<<<< HEAD\n");
    assert!(run(&project, "migrate", 2).stderr.contains("converted.toml"));
}

#[test]
fn a_folder_is_converted_with_the_evidence_of_the_rest() {
    let project = TempProject::new(&[
        (
            "lib/Box.h",
            "#import <Foundation/Foundation.h>\n@interface Box : NSObject {\n@public\n    id content;\n}\n@end\n",
        ),
        (
            "lib/Box.m",
            "#import \"Box.h\"\n@implementation Box\n- (void)put:(id)it { content = it; }\n- (void)dealloc { [super dealloc]; }\n@end\n",
        ),
        ("app/All.h", "#import \"Box.h\"\n"),
        (
            "app/Empty.m",
            "#import \"All.h\"\nid look(Box *box) { return [[box->content retain] autorelease]; }\n",
        ),
    ]);
    // A file that stays MRC reads the ivar, which it could not do if that were weak.
    let output = run(&project, "migrate lib", 0).stdout;
    assert!(
        output.contains("+    __unsafe_unretained id content;") && !output.contains("a/app/"),
        "{output}"
    );
    let whole = run(&project, "migrate", 0).stdout;
    assert!(whole.contains("+    __weak id content;"), "{whole}");
}
