//! What the client said that it can do.

use serde_json::{Value, json};

#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Abilities {
    pub(crate) utf8: bool,
    pub(crate) snippets: bool,
    pub(crate) versioned_edits: bool,
    pub(crate) nested_symbols: bool,
    pub(crate) progress: bool,
    pub(crate) watches_files: bool,
}

impl Abilities {
    pub(crate) fn of(capabilities: &Value) -> Self {
        let has = |path: &str| capabilities.pointer(path) == Some(&Value::Bool(true));
        let encodings = capabilities["general"]["positionEncodings"].as_array();
        Self {
            utf8: encodings.is_some_and(|encodings| encodings.contains(&json!("utf-8"))),
            snippets: has("/textDocument/completion/completionItem/snippetSupport"),
            versioned_edits: has("/workspace/workspaceEdit/documentChanges"),
            nested_symbols: has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            progress: has("/window/workDoneProgress"),
            watches_files: has("/workspace/didChangeWatchedFiles/dynamicRegistration"),
        }
    }
}
