//! An editor with a project open. A place is named by the text around it, with `|` for the cursor.

use std::collections::BTreeMap;
use std::path::PathBuf;

use objc_arc_tests::{TempProject, objc_arc, sdk_flags};
use serde_json::{Value, json};
use xtask::{LspClient, file_uri};

pub(crate) const FOUNDATION: &str = "#import <Foundation/Foundation.h>\n";

pub(crate) struct Editor {
    pub(crate) client: LspClient,
    pub(crate) project: TempProject,
    root: PathBuf,
    buffers: BTreeMap<String, (i64, String)>,
}

impl Editor {
    pub(crate) fn new(files: &[(&str, &str)]) -> Self {
        Self::start(TempProject::new(files), true)
    }

    pub(crate) fn start(project: TempProject, has_sdk: bool) -> Self {
        let root = project.root().canonicalize().unwrap();
        let mut client =
            LspClient::spawn(objc_arc().arg("lsp").args(sdk_flags().into_iter().filter(|_| has_sdk)));
        client.initialize(
            &root,
            json!({
                "textDocument": {
                    "completion": { "completionItem": { "snippetSupport": true } },
                    "documentSymbol": { "hierarchicalDocumentSymbolSupport": true },
                },
                "window": { "workDoneProgress": true },
                "workspace": { "didChangeWatchedFiles": { "dynamicRegistration": true } },
            }),
        );
        Self { client, project, root, buffers: BTreeMap::new() }
    }

    pub(crate) fn uri(&self, name: &str) -> String {
        file_uri(&self.root.join(name))
    }

    pub(crate) fn text(&self, name: &str) -> String {
        self.buffers.get(name).map_or_else(|| self.project.read(name), |(_, text)| text.clone())
    }

    pub(crate) fn open(&mut self, name: &str) {
        if !self.buffers.contains_key(name) {
            self.open_with(name, &self.text(name));
        }
    }

    pub(crate) fn open_with(&mut self, name: &str, text: &str) {
        self.buffers.insert(name.into(), (1, text.into()));
        let document =
            json!({ "uri": self.uri(name), "languageId": "objective-c", "version": 1, "text": text });
        self.client.notify("textDocument/didOpen", json!({ "textDocument": document }));
    }

    pub(crate) fn close(&mut self, name: &str) {
        self.buffers.remove(name);
        self.client.notify("textDocument/didClose", json!({ "textDocument": { "uri": self.uri(name) } }));
    }

    pub(crate) fn replace(&mut self, name: &str, old: &str, new: &str) {
        let text = self.text(name);
        let start = text.find(old).unwrap();
        self.edit(
            name,
            &json!({ "start": position(&text, start), "end": position(&text, start + old.len()) }),
            new,
        );
    }

    fn edit(&mut self, name: &str, range: &Value, new: &str) {
        self.open(name);
        let uri = self.uri(name);
        let (version, text) = self.buffers.get_mut(name).unwrap();
        *version += 1;
        text.replace_range(offset(text, &range["start"])..offset(text, &range["end"]), new);
        let params = json!({ "textDocument": { "uri": uri, "version": version }, "contentChanges": [{ "range": range, "text": new }] });
        self.client.notify("textDocument/didChange", params);
    }

    pub(crate) fn apply(&mut self, edit: &Value) {
        for (uri, edits) in edit["changes"].as_object().unwrap() {
            let mut edits = list(edits);
            edits.sort_by_key(|edit| ["line", "character"].map(|key| edit["range"]["start"][key].as_u64()));
            for edit in edits.iter().rev() {
                self.edit(uri.rsplit('/').next().unwrap(), &edit["range"], edit["newText"].as_str().unwrap());
            }
        }
    }

    /// The code of each diagnostic of the buffer's current version, with the text that it marks.
    pub(crate) fn problems(&mut self, name: &str) -> Vec<String> {
        self.open(name);
        let found = self.client.diagnostics(&self.uri(name), self.buffers[name].0);
        found
            .iter()
            .map(|each| format!("{} {}", each["code"].as_str().unwrap(), self.spelling(name, &each["range"])))
            .collect()
    }

    pub(crate) fn spelling(&self, name: &str, range: &Value) -> String {
        let text = self.text(name);
        text[offset(&text, &range["start"])..offset(&text, &range["end"])].to_owned()
    }

    pub(crate) fn try_at(
        &mut self,
        method: &str,
        name: &str,
        place: &str,
        mut params: Value,
    ) -> Result<Value, Value> {
        self.open(name);
        let text = self.text(name);
        let start = text.find(&place.replace('|', "")).unwrap_or_else(|| panic!("no `{place}` in {name}"));
        let at = position(&text, start + place.find('|').unwrap_or(0));
        (params["textDocument"], params["position"]) = (json!({ "uri": self.uri(name) }), at.clone());
        if params["range"].is_null() {
            params["range"] = json!({ "start": at, "end": at });
        }
        let id = self.client.begin(&format!("textDocument/{method}"), params);
        self.client.finish(id)
    }

    pub(crate) fn at(&mut self, method: &str, name: &str, place: &str) -> Value {
        let params = match method {
            "references" => json!({ "context": { "includeDeclaration": true } }),
            "codeAction" => json!({ "context": { "diagnostics": [] } }),
            "inlayHint" => {
                json!({ "range": { "start": position("", 0), "end": { "line": 9999, "character": 0 } } })
            }
            _ => json!({}),
        };
        self.try_at(method, name, place, params).unwrap()
    }

    /// As `A.m:3`.
    pub(crate) fn places(&mut self, method: &str, name: &str, place: &str) -> Vec<String> {
        let cite = |location: &Value| {
            let file = location["uri"].as_str().unwrap().rsplit('/').next().unwrap().to_owned();
            format!("{file}:{}", location["range"]["start"]["line"].as_u64().unwrap() + 1)
        };
        list(&self.at(method, name, place)).iter().map(cite).collect()
    }
}

pub(crate) fn list(array: &Value) -> Vec<Value> {
    array.as_array().unwrap_or_else(|| panic!("no list: {array}")).clone()
}

pub(crate) fn strings(array: &Value, key: &str) -> Vec<String> {
    list(array).iter().map(|item| item[key].as_str().unwrap().to_owned()).collect()
}

fn position(text: &str, offset: usize) -> Value {
    let line = text[..offset].rsplit('\n').next().unwrap();
    json!({ "line": text[..offset].matches('\n').count(), "character": line.encode_utf16().count() })
}

pub(crate) fn offset(text: &str, at: &Value) -> usize {
    (0..=text.len())
        .filter(|&each| text.is_char_boundary(each))
        .find(|&each| position(text, each) == *at)
        .unwrap()
}
