//! Quick fixes and conversion.

use objc_arc_tests::{TempProject, repository};
use serde_json::json;

use crate::editor::{Editor, FOUNDATION, list, strings};

#[test]
fn converting_gives_the_edits_of_the_command_line_and_reads_unsaved_text() {
    let example = repository("examples/playlist");
    for (choice, path) in [("Convert Track.m to ARC", "Track.m"), ("Convert the project to ARC", ".")] {
        let mut editor = Editor::start(TempProject::copy_of(&example), false);
        editor.replace(
            "Track.m",
            "@end",
            "- (id)unsaved {\n    return [[NSObject new] autorelease];\n}\n@end",
        );
        let expected = TempProject::copy_of(&example);
        expected.write("Track.m", editor.text("Track.m"));
        expected.run(&["migrate", "--write", path]).expect_status(0);

        let actions = list(&editor.at("codeAction", "Track.m", ""));
        let action = actions.iter().find(|action| action["title"] == choice).unwrap();
        let id = editor.client.begin("workspace/executeCommand", action["command"].clone());
        let request = editor.client.wait_for(|message| message["method"] == "workspace/applyEdit");
        editor.apply(&request["params"]["edit"]);
        editor.client.reply(&request, json!({ "applied": true }));
        editor.client.finish(id).unwrap();
        for name in ["Memory.h", "Playlist.h", "Playlist.m", "Track.h", "Track.m", "main.m"] {
            assert_eq!(editor.text(name), expected.read(name), "{name}");
        }
        assert!(editor.text("Track.m").contains("return [NSObject new];"));
        assert!(list(&editor.at("codeAction", "Track.m", "")).is_empty());
    }
}

#[test]
fn what_needs_a_person_is_hinted_and_follows_later_edits() {
    let mut editor = Editor::new(&[(
        "a.m",
        &format!("{FOUNDATION}BOOL shared(id x) {{ return [x retainCount] > 1; }}\n"),
    )]);
    assert!(editor.problems("a.m").is_empty());
    let hints = editor.problems("a.m");
    assert!(hints.len() == 1 && hints[0].starts_with("retain-count"), "{hints:?}");
    editor.replace("a.m", "BOOL", "\n\nstatic BOOL");
    assert_eq!(editor.problems("a.m"), hints);

    editor.client.request(
        "workspace/executeCommand",
        json!({ "command": "objc-arc.convertFile", "arguments": [editor.uri("a.m")] }),
    );
    let shown = editor.client.wait_for(|message| message["method"] == "window/showMessage");
    assert!(
        shown["params"]["message"].as_str().unwrap().starts_with("Left as MRC for a person: a.m. a.m:4:"),
        "{shown}"
    );
}

#[test]
fn each_bridged_cast_is_offered_with_its_meaning() {
    let mut editor = Editor::new(&[("a.m", &format!("{FOUNDATION}void *f(id x) {{ return (void *)x; }}\n"))]);
    let actions = editor.at("codeAction", "a.m", "(void *)|x");
    let titles = [
        "Use `__bridge` to leave ownership as it is",
        "Use `__bridge_retained` to give the pointer a reference of its own",
    ];
    assert_eq!(strings(&actions, "title")[..2], titles);
    editor.apply(&actions[1]["edit"]);
    assert!(editor.text("a.m").contains("(__bridge_retained void *)x") && editor.problems("a.m").is_empty());
}

/// The body after the fix, if one is offered.
fn weakened(body: &str) -> Option<String> {
    let head = format!(
        "{FOUNDATION}@interface T : NSObject {{ int n; }}\n@property (copy) void (^done)(void);\n\
         @property (copy) int (^get)(void);\n- (void)run;\n@end\n@implementation T\n- (void)run {{\n"
    );
    let mut editor = Editor::new(&[("a.m", &format!("{head}{body}\n}}\n@end\n"))]);
    assert!(editor.problems("a.m")[0].starts_with("block-cycle"));
    let range = json!({ "start": { "line": 0, "character": 0 }, "end": { "line": 99, "character": 0 } });
    let actions = editor
        .try_at(
            "codeAction",
            "a.m",
            "",
            json!({ "range": range, "context": { "diagnostics": [], "only": ["quickfix"] } }),
        )
        .unwrap();
    editor.apply(&list(&actions).first()?["edit"]);
    assert_eq!(editor.problems("a.m"), [""; 0]);
    Some(editor.text("a.m").strip_prefix(&head)?.strip_suffix("\n}\n@end\n")?.to_owned())
}

#[test]
fn a_cycle_is_broken_with_a_weak_reference() {
    assert_eq!(
        weakened("  T *task = [T new];\n  task.done = ^{ [task run]; };").unwrap(),
        "  T *task = [T new];\n  __weak __typeof__(task) weakTask = task;\n  task.done = ^{ [weakTask run]; };"
    );
    assert_eq!(
        weakened("  self.done = ^{\n    n++;\n    [self run];\n  };").unwrap(),
        "  __weak __typeof__(self) weakSelf = self;
  self.done = ^{
    __strong __typeof__(weakSelf) strongSelf = weakSelf;
    if (!strongSelf) return;
    strongSelf->n++;
    [strongSelf run];
  };"
    );
}

#[test]
fn no_weak_reference_is_offered_where_it_would_break_the_code() {
    for body in [
        "self.get = ^{ return n; };",
        "self.done = ^{ [super description]; };",
        "switch (n) { case 0: self.done = ^{ [self run]; }; default: break; }",
        "#define AGAIN [self run]\nself.done = ^{ AGAIN; };",
    ] {
        assert_eq!(weakened(body), None, "{body}");
    }
}
