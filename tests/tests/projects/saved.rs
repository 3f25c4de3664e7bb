//! Files as people save them. Each form converts as a clean file does, and is written back in that form.

use std::fs;
use std::process::Command;

use objc_arc_tests::{Run, TempProject, has_tool, objc_arc};

use crate::pbxproj::{self, FILE, target};
use crate::support::{MRC, arc, contents, family, run};

/// `¤` stands for a word in the file's own encoding. The conversion removes, adds and moves lines.
const SOURCE: &str = "\
// ¤
#import <Foundation/Foundation.h>

void greet(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    NSObject *object = [[NSObject alloc] init];
    NSLog(@\"¤\", @\"¤\\\"¤\\n\", [[object retain] autorelease]); // ¤
    [object release];
    /* ¤ */
    [pool drain];
}
";

type Form = Box<dyn Fn(&str) -> Vec<u8>>;

fn forms() -> Vec<(&'static str, Form)> {
    let word = |word: &'static [u8]| -> Form {
        Box::new(move |text| text.split('¤').map(str::as_bytes).collect::<Vec<_>>().join(word))
    };
    let edit = |edit: fn(&str) -> String| -> Form { Box::new(move |text| edit(text).into()) };
    let wide = |start: &'static str, unit: fn(u16) -> [u8; 2]| -> Form {
        Box::new(move |text| {
            format!("{start}{text}").replace('¤', "上😀").encode_utf16().flat_map(unit).collect()
        })
    };
    let mac_roman = word(b"caf\x8e\xd2");
    vec![
        ("utf8", edit(|text| text.into())),
        ("mark", edit(|text| format!("\u{feff}{text}"))),
        ("utf16le", wide("\u{feff}", u16::to_le_bytes)),
        ("utf16be", wide("\u{feff}", u16::to_be_bytes)),
        ("unmarked", wide("", u16::to_le_bytes)),
        ("macroman", Box::new(move |text| mac_roman(&text.replace('\n', "\r")))),
        ("latin1", word(b"\xa9 caf\xe9")),
        // The last byte of these two is that of a backslash.
        ("shiftjis", word(b"\x82\xb1\x82\xea\x82\xcd\x89\xc2\x94\\")),
        ("onekanji", word(b"\x95\\")),
        ("gbk", word(b"\xd6\xd0\xce\xc4\xd7\xa2\xca\xcd\xd5\\")),
        ("damaged", word(b"\xc3\xa9t\xc3\xa9 \xc3\xa0 \xff")),
        ("crlf", edit(|text| text.replace('\n', "\r\n"))),
        ("cr", edit(|text| text.replace('\n', "\r"))),
        ("mixed", edit(|text| text.replacen("h>\n\n", "h>\r\r\n", 1).replace("*/\n", "*/\r\n"))),
        ("tabs", edit(|text| text.replace("    ", "\t"))),
        ("unended", edit(|text| text.trim_end().into())),
    ]
}

fn name(form: &str) -> String {
    format!("My Céleste/{form} ü.m")
}

fn in_every_form(text: &str) -> TempProject {
    let project = TempProject::new(&[]);
    forms().iter().for_each(|(form, save)| project.write(&name(form), save(&text.replace("greet", form))));
    project
}

#[track_caller]
fn assert_converted(project: &TempProject, flags: &str) {
    let clean = TempProject::new(&[("A.m", SOURCE)]);
    run(&clean, format!("migrate --write {flags}").trim(), 0);
    let expected = clean.read("A.m");
    assert!(expected.contains("@autoreleasepool {") && !expected.contains("release]"), "{expected}");
    for (form, save) in forms() {
        let [found, expected] =
            [fs::read(project.path(&name(form))).unwrap(), save(&expected.replace("greet", form))];
        assert_eq!(found.escape_ascii().to_string(), expected.escape_ascii().to_string(), "{form}");
    }
}

#[test]
fn every_form_is_written_back_in_that_form() {
    for flags in ["", "--guard"] {
        let project = in_every_form(SOURCE);
        let before = contents(&project);
        let output = run(&project, format!("migrate --write {flags}").trim(), 0).stdout;
        assert!(
            output.contains("shiftjis ü.m: clang reads the end of `// これは可能` as a backslash"),
            "{output}"
        );
        assert_converted(&project, flags);
        run(&project, "check", 0);
        run(&project, "migrate --undo", 0);
        assert_eq!(contents(&project), before);
    }
}

const PATCHERS: [(&str, &[&str]); 2] = [("git", &["apply"]), ("patch", &["-p1", "-i"])];

fn apply_diff(project: &TempProject, tool: &str, arguments: &[&str]) {
    let patch = TempProject::new(&[]);
    patch.write("diff", objc_arc().arg("migrate").current_dir(project.root()).output().unwrap().stdout);
    Run::of(Command::new(tool).args(arguments).arg(patch.path("diff")).current_dir(project.root()))
        .expect_status(0);
}

#[test]
fn the_diff_of_every_form_applies() {
    for (tool, arguments) in PATCHERS.into_iter().filter(|(tool, _)| has_tool("projects", tool)) {
        let project = in_every_form(SOURCE);
        apply_diff(&project, tool, arguments);
        assert_converted(&project, "");
    }
}

#[test]
fn the_diff_does_all_that_a_write_does() {
    let with_project = || {
        let project = family();
        project.write(FILE, pbxproj::text("", &[target("App", &["Model/Parent.m", "App/Count.m"], "")]));
        project
    };
    let written = with_project();
    run(&written, "migrate --write", 1);
    assert!(written.path(".objc-arc/converted.toml").exists());
    for (tool, arguments) in PATCHERS.into_iter().filter(|(tool, _)| has_tool("projects", tool)) {
        let project = with_project();
        apply_diff(&project, tool, arguments);
        assert_eq!(contents(&project), contents(&written), "{tool}");
    }
}

#[test]
fn a_position_counts_characters_in_any_encoding() {
    let project = TempProject::new(&[]);
    project.write(
        "A.m",
        b"// \x82\xb1\x82\xea\x82\xcd\x89\xc2\x94\\\rvoid f(id x) { /* \x82\xb1\x82\xea */ [x retain]; }\r",
    );
    project.write("B.m", "// これは可能\nvoid f(id x) { /* これ */ [x retain]; }\n");
    let json = run(&project, "check --format=json", 1).json();
    let place =
        |index: usize| ["line", "column"].map(|key| json["diagnostics"][index][key].as_u64().unwrap());
    assert_eq!(place(0), place(1));
}

#[test]
fn an_import_need_not_spell_its_file_exactly() {
    let clean = family();
    run(&clean, "migrate --write Model", 0);
    for (header, import) in
        [("Child.h", "child.h"), ("CHILD.h", "../model/Child.h"), ("Chi\u{301}ld.h", "Ch\u{ed}ld.h")]
    {
        let project = family();
        fs::rename(project.path("Model/Child.h"), project.path(&format!("Model/{header}"))).unwrap();
        for file in ["Model/Child.m", "Model/Parent.m"] {
            project.write(file, project.read(file).replace("Child.h", import));
        }
        run(&project, "migrate --write Model", 0);
        assert_eq!(project.read(&format!("Model/{header}")), clean.read("Model/Child.h"), "{import}");
        assert_eq!(project.read("Model/Parent.m"), clean.read("Model/Parent.m").replace("Child.h", import));
    }
}

#[cfg(unix)]
#[test]
fn links_stay_links_and_lead_no_change_outside() {
    let project = TempProject::new(&[("app/real/A.m", MRC), ("outside/B.m", MRC)]);
    let links = [
        ("real/A.m", "app/Link.m"),
        ("../outside/B.m", "app/B.m"),
        ("../outside", "app/folder"),
        ("app", "entry"),
    ];
    links.iter().for_each(|(target, link)| std::os::unix::fs::symlink(target, project.path(link)).unwrap());
    let statuses = run(&project, "migrate --write --format=json entry", 0).statuses();
    assert_eq!(statuses, ["app/real/A.m converted", "outside/B.m skipped"]);
    assert_eq!([project.read("app/Link.m"), project.read("app/B.m")], [arc(), MRC.into()]);
    assert!(links.iter().all(|(_, link)| project.path(link).is_symlink()));
}

#[cfg(target_os = "linux")]
#[test]
fn a_name_need_not_be_utf8() {
    use std::os::unix::ffi::OsStrExt;
    let project = TempProject::new(&[]);
    let path = project.root().join(std::ffi::OsStr::from_bytes(b"caf\xe9.m"));
    fs::write(&path, MRC).unwrap();
    run(&project, "migrate --write", 0);
    assert_eq!(fs::read_to_string(&path).unwrap(), arc());
    run(&project, "migrate --undo", 0);
    assert_eq!(fs::read_to_string(&path).unwrap(), MRC);
}
