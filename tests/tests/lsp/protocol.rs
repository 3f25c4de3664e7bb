//! Life cycle, synchronisation, diagnostics and bad messages.

use objc_arc_tests::{TempProject, objc_arc};
use serde_json::{Value, json};
use xtask::{LspClient, file_uri};

use crate::editor::{Editor, FOUNDATION, list, strings};

const NONE: [&str; 0] = [];

#[test]
fn exit_ends_the_process_and_tells_whether_shutdown_came_first() {
    for (shuts_down, status) in [(true, 0), (false, 1)] {
        let mut editor = Editor::new(&[]);
        if shuts_down {
            assert_eq!(editor.client.request("shutdown", Value::Null), Value::Null);
        }
        editor.client.notify("exit", Value::Null);
        assert_eq!(editor.client.exit_status(), Some(status));
    }
}

#[test]
fn malformed_messages_are_refused_and_the_next_one_is_served() {
    let mut editor = Editor::new(&[("a.m", "int one;\n")]);
    let deep = "[".repeat(100_000);
    for (body, code) in [
        ("{\"jsonrpc\":", -32700),
        ("", -32700),
        (&deep, -32700),
        ("[1, 2]", -32600),
        (r#"{"jsonrpc":"2.0","id":"a","method":7}"#, -32600),
        (r#"{"jsonrpc":"2.0","id":"b","method":"no/such"}"#, -32601),
        (r#"{"jsonrpc":"2.0","id":"c","method":"textDocument/hover","params":{"position":-1}}"#, -32602),
        (
            r#"{"jsonrpc":"2.0","id":"d","method":"workspace/executeCommand","params":{"command":"x"}}"#,
            -32602,
        ),
    ] {
        editor.client.send(body);
        assert_eq!(editor.client.wait_for(|message| message["error"].is_object())["error"]["code"], code);
    }
    editor.client.send_bytes(b"Content-Length: many\r\n\r\n\xff\xfe stray bytes");
    let error = editor.client.wait_for(|message| message["error"].is_object());
    assert!(error["error"]["message"].as_str().unwrap().contains("`many`"));
    editor.client.send(r#"{"jsonrpc":"2.0","id":999,"result":null}"#);
    editor.client.notify("textDocument/didOpen", json!({ "textDocument": 1 }));
    let unopened = json!({ "uri": editor.uri("b.m"), "version": 2 });
    editor.client.notify(
        "textDocument/didChange",
        json!({ "textDocument": unopened, "contentChanges": [{ "text": "" }] }),
    );
    assert_eq!(
        editor.client.request("textDocument/documentSymbol", json!({ "textDocument": unopened })),
        Value::Null
    );
    assert_eq!(strings(&editor.at("documentSymbol", "a.m", ""), "name"), ["one"]);
}

#[test]
fn columns_count_bytes_or_utf16_units_as_agreed() {
    for (offered, column) in [("utf-8", 21), ("utf-16", 18)] {
        let project = TempProject::new(&[]);
        let mut client = LspClient::spawn(objc_arc().args(["lsp", "--stdio"]));
        let agreed =
            client.initialize(project.root(), json!({ "general": { "positionEncodings": [offered] } }));
        assert_eq!(agreed["positionEncoding"], offered);
        for uri in [file_uri(&project.path("unsaved.m")), "untitled:Untitled-1".into()] {
            let text = "int a;\r\nint b;\r/* é😀 */ int c = a;\n";
            let document = json!({ "uri": uri, "languageId": "objc", "version": 1, "text": text });
            client.notify("textDocument/didOpen", json!({ "textDocument": document }));
            let range = |length: u32| json!({ "start": { "line": 2, "character": column }, "end": { "line": 2, "character": column + length } });
            let changes = json!([{ "range": range(1), "text": "oops" }]);
            client.notify(
                "textDocument/didChange",
                json!({ "textDocument": { "uri": uri, "version": 2 }, "contentChanges": changes }),
            );
            assert_eq!(client.diagnostics(&uri, 2)[0]["range"], range(4));
        }
    }
}

#[test]
fn an_edited_header_reaches_open_and_closed_files() {
    let source = "#import \"shared.h\"\nint get(void) { return limit; }\n";
    let mut editor =
        Editor::new(&[("shared.h", "extern int limit;\n"), ("open.m", source), ("closed.m", source)]);
    assert_eq!(editor.problems("open.m"), NONE);
    editor.replace("shared.h", "limit", "bound");
    assert_eq!(editor.problems("open.m"), ["undeclared-name limit"]);
    let closed = editor.uri("closed.m");
    let count = |editor: &mut Editor| {
        list(&editor.client.wait_for(|message| message["params"]["uri"] == closed)["params"]["diagnostics"])
            .len()
    };
    assert_eq!(count(&mut editor), 1);
    editor.close("shared.h");
    assert_eq!((editor.problems("open.m").len(), count(&mut editor)), (0, 0));
}

#[test]
fn a_header_is_read_as_its_includer_reads_it() {
    let mut editor = Editor::new(&[
        ("inner.h", "static Count twice(Count n) { return n * 2 + oops; }\n"),
        ("outer.h", "#import \"inner.h\"\n"),
        ("main.m", "typedef int Count;\n#import \"outer.h\"\n"),
    ]);
    assert_eq!(editor.problems("inner.h"), ["undeclared-name oops"]);
}

#[test]
fn watched_files_come_change_and_go() {
    let mut editor = Editor::new(&[("a.m", "#import \"late.h\"\nint get(void) { return late; }\n")]);
    editor.client.wait_for(|message| message["method"] == "client/registerCapability");
    let missing = editor.problems("a.m");
    assert!(missing[0].starts_with("missing-header"), "{missing:?}");
    let mut after = |name: &str, text: Option<&str>| {
        match text {
            Some(text) => editor.project.write(name, text),
            None => std::fs::remove_file(editor.project.path(name)).unwrap(),
        }
        let changes = json!([{ "uri": editor.uri(name), "type": 2 }]);
        editor.client.notify("workspace/didChangeWatchedFiles", json!({ "changes": changes }));
        editor.problems("a.m")
    };
    assert_eq!(after("late.h", Some("int late;")), NONE);
    assert_eq!(after("late.h", Some("int early;")), ["undeclared-name late"]);
    assert_eq!(after("objc-arc.toml", Some("[check]\nallow = ['undeclared-name']")), NONE);
    assert_eq!(after("late.h", None), missing);
}

#[test]
fn the_saved_text_says_whether_a_release_is_a_mistake() {
    let file = |body: &str| format!("{FOUNDATION}void f(id x) {{ {body} }}\n");
    let mut editor =
        Editor::new(&[("manual.m", &file("[x retain];")), ("automatic.m", &file("[x description];"))]);
    assert_eq!(editor.problems("manual.m"), NONE);
    editor.replace("automatic.m", "description", "retain");
    assert_eq!(editor.problems("automatic.m").len(), 1);
}

#[test]
fn indexing_reports_its_progress() {
    let mut editor = Editor::new(&[("a.m", ""), ("b.m", "")]);
    let kinds = [(); 3].map(|()| {
        editor.client.wait_for(|message| message["method"] == "$/progress")["params"]["value"]["kind"].take()
    });
    assert_eq!(kinds, ["begin", "report", "end"]);
}

#[test]
fn a_cancelled_request_ends_and_a_late_reply_does_no_harm() {
    let mut editor =
        Editor::new(&[("a.m", &format!("{FOUNDATION}void f(void) {{ [[NSObject new] release]; }}\n"))]);
    let id = editor.client.begin("workspace/executeCommand", json!({ "command": "objc-arc.convertProject" }));
    let request = editor.client.wait_for(|message| message["method"] == "workspace/applyEdit");
    editor.client.notify("$/cancelRequest", json!({ "id": id }));
    assert_eq!(editor.client.finish(id).unwrap_err()["code"], -32800);
    editor.client.reply(&request, json!({ "applied": true }));
    assert_eq!(strings(&editor.at("documentSymbol", "a.m", ""), "name"), ["f"]);
}
