//! What the server offers, and which function answers each message.

use std::path::PathBuf;
use std::time::Instant;

use serde_json::{Value, json};
use tower_lsp::LanguageServer;
use tower_lsp::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp::lsp_types::request::{
    GotoDeclarationParams, GotoDeclarationResponse, GotoImplementationParams, GotoImplementationResponse,
};
use tower_lsp::lsp_types::*;

use crate::abilities::Abilities;
use crate::client::Client;
use crate::conversion::{self, CONVERT_FILE, CONVERT_PROJECT};
use crate::features::navigation::{self, Goal};
use crate::features::{actions, completion, folding, hints, hover, rename, signature, symbols, tokens};
use crate::worker::Worker;
use crate::workspace::View;

/// The protocol's `RequestFailed`.
const REQUEST_FAILED: i64 = -32803;

pub(crate) struct Server {
    worker: Worker,
    client: Client,
}

impl Server {
    pub(crate) fn new(worker: Worker, client: Client) -> Self {
        Self { worker, client }
    }

    /// Answers from one file. A file that cannot be read has no answer.
    async fn on_file<T: Send + 'static>(
        &self,
        document: TextDocumentIdentifier,
        answer: impl FnOnce(&View<'_>) -> Option<T> + Send + 'static,
    ) -> Result<Option<T>> {
        self.worker.ask(move |workspace| answer(&workspace.view(&document.uri)?)).await
    }

    async fn at_cursor<T: Send + 'static>(
        &self,
        at: TextDocumentPositionParams,
        answer: impl FnOnce(&View<'_>, u32) -> Option<T> + Send + 'static,
    ) -> Result<Option<T>> {
        self.on_file(at.text_document, move |view| answer(view, view.lines.offset(at.position))).await
    }

    async fn go_to(
        &self,
        params: GotoDefinitionParams,
        goal: Goal,
    ) -> Result<Option<GotoDefinitionResponse>> {
        let find = move |view: &View<'_>, offset| navigation::find(view, offset, goal).map(Into::into);
        self.at_cursor(params.text_document_position_params, find).await
    }
}

fn failure(reason: String) -> Error {
    Error { code: ErrorCode::ServerError(REQUEST_FAILED), message: reason.into(), data: None }
}

fn capabilities(abilities: Abilities) -> Value {
    json!({
        "positionEncoding": if abilities.utf8 { "utf-8" } else { "utf-16" },
        "textDocumentSync": { "openClose": true, "change": TextDocumentSyncKind::INCREMENTAL, "save": true },
        "codeActionProvider": { "codeActionKinds": [CodeActionKind::QUICKFIX, CodeActionKind::REFACTOR_REWRITE] },
        "executeCommandProvider": { "commands": [CONVERT_FILE, CONVERT_PROJECT] },
        "hoverProvider": true,
        "inlayHintProvider": true,
        "definitionProvider": true,
        "declarationProvider": true,
        "implementationProvider": true,
        "referencesProvider": true,
        "renameProvider": { "prepareProvider": true },
        "documentSymbolProvider": true,
        "workspaceSymbolProvider": true,
        "completionProvider": { "triggerCharacters": [".", ">"] },
        "signatureHelpProvider": { "triggerCharacters": ["(", ",", ":"] },
        "semanticTokensProvider": {
            "legend": { "tokenTypes": tokens::TYPES, "tokenModifiers": tokens::MODIFIERS },
            "full": true,
        },
        "foldingRangeProvider": true,
        "workspace": { "workspaceFolders": { "supported": true, "changeNotifications": true } },
    })
}

fn folders<'a>(uris: impl IntoIterator<Item = &'a Url>) -> Vec<PathBuf> {
    uris.into_iter().filter_map(|uri| uri.to_file_path().ok()?.canonicalize().ok()).collect()
}

#[tower_lsp::async_trait]
impl LanguageServer for Server {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let abilities = Abilities::of(&json!(params.capabilities));
        let roots = match &params.workspace_folders {
            Some(listed) if !listed.is_empty() => folders(listed.iter().map(|folder| &folder.uri)),
            _ => folders(&params.root_uri),
        };
        self.worker
            .tell(move |state| (state.workspace.abilities, state.workspace.roots) = (abilities, roots));
        Ok(InitializeResult {
            capabilities: serde_json::from_value(capabilities(abilities))
                .map_err(|_| Error::internal_error())?,
            server_info: Some(ServerInfo {
                name: "objc-arc".into(),
                version: Some(env!("CARGO_PKG_VERSION").into()),
            }),
        })
    }

    async fn initialized(&self, _: InitializedParams) {
        self.worker.tell(|state| {
            state.watch_files();
            state.rediscover();
        });
    }

    async fn shutdown(&self) -> Result<()> {
        Ok(())
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        let TextDocumentItem { uri, version, text, .. } = params.text_document;
        self.worker.tell(move |state| {
            let path = state.workspace.open(uri, version, text);
            state.publisher.changed(&state.workspace, &path);
        });
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        self.worker.tell(move |state| {
            state.last_edit = Instant::now();
            if let Some(path) = state.workspace.change(&params.text_document, params.content_changes) {
                state.publisher.changed(&state.workspace, &path);
            }
        });
    }

    async fn did_save(&self, params: DidSaveTextDocumentParams) {
        self.worker.tell(move |state| state.disk_changed(&[params.text_document.uri]));
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        self.worker.tell(move |state| {
            state.workspace.close(&params.text_document.uri);
            state.disk_changed(&[params.text_document.uri]);
        });
    }

    async fn did_change_watched_files(&self, params: DidChangeWatchedFilesParams) {
        let uris: Vec<Url> = params.changes.into_iter().map(|event| event.uri).collect();
        self.worker.tell(move |state| state.disk_changed(&uris));
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        let [added, removed] = [params.event.added, params.event.removed]
            .map(|list| folders(list.iter().map(|folder| &folder.uri)));
        self.worker.tell(move |state| {
            state.workspace.roots.retain(|root| !removed.contains(root));
            state.workspace.roots.extend(added);
            state.rediscover();
        });
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        let list =
            move |view: &View<'_>| Some(actions::list(view, params.range, params.context.only.as_deref()));
        self.on_file(params.text_document, list).await
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        let task = self.worker.ask(move |workspace| conversion::Task::for_command(workspace, &params));
        let task = task.await?.map_err(Error::invalid_params)?;
        conversion::apply(task, &self.worker, &self.client).await.map_err(failure)?;
        Ok(None)
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        self.at_cursor(params.text_document_position_params, hover::at).await
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        self.on_file(params.text_document, move |view| Some(hints::within(view, params.range))).await
    }

    async fn goto_definition(&self, params: GotoDefinitionParams) -> Result<Option<GotoDefinitionResponse>> {
        self.go_to(params, Goal::Definition).await
    }

    async fn goto_declaration(
        &self,
        params: GotoDeclarationParams,
    ) -> Result<Option<GotoDeclarationResponse>> {
        self.go_to(params, Goal::Declaration).await
    }

    async fn goto_implementation(
        &self,
        params: GotoImplementationParams,
    ) -> Result<Option<GotoImplementationResponse>> {
        self.go_to(params, Goal::Implementations).await
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        let goal = if params.context.include_declaration { Goal::Mentions } else { Goal::Uses };
        self.at_cursor(params.text_document_position, move |view, at| navigation::find(view, at, goal)).await
    }

    async fn prepare_rename(
        &self,
        params: TextDocumentPositionParams,
    ) -> Result<Option<PrepareRenameResponse>> {
        self.at_cursor(params, rename::prepare).await
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        let edit = move |view: &View<'_>, offset| Some(rename::edit(view, offset, &params.new_name));
        self.at_cursor(params.text_document_position, edit).await?.transpose().map_err(failure)
    }

    async fn document_symbol(&self, params: DocumentSymbolParams) -> Result<Option<DocumentSymbolResponse>> {
        self.on_file(params.text_document, |view| Some(symbols::of_file(view))).await
    }

    async fn symbol(&self, params: WorkspaceSymbolParams) -> Result<Option<Vec<SymbolInformation>>> {
        self.worker.ask(move |workspace| Some(symbols::matching(workspace, &params.query))).await
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        self.worker.ask(move |workspace| completion::at(workspace, &params.text_document_position)).await
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Result<Option<SignatureHelp>> {
        self.worker
            .ask(move |workspace| signature::at(workspace, &params.text_document_position_params))
            .await
    }

    async fn semantic_tokens_full(
        &self,
        params: SemanticTokensParams,
    ) -> Result<Option<SemanticTokensResult>> {
        self.on_file(params.text_document, |view| Some(tokens::of_file(view).into())).await
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        self.on_file(params.text_document, |view| Some(folding::ranges(&view.lines))).await
    }
}
