//! One file with its analysis, and places in the protocol's terms.

use std::collections::BTreeMap;
use std::path::Path;

use objc_arc_frontend::source::{FileId, Span};
use objc_arc_frontend::{Analysis, Body};
use tower_lsp::lsp_types::*;

use super::{Workspace, path_of};
use crate::lines::Lines;

pub(crate) struct View<'a> {
    pub(crate) workspace: &'a Workspace,
    pub(crate) file: FileId,
    pub(crate) analysis: Analysis,
    pub(crate) lines: Lines,
}

impl View<'_> {
    pub(crate) fn path(&self) -> &Path {
        self.workspace.db.path(self.file)
    }

    /// The file itself, or the source through which a header is read.
    pub(crate) fn unit_path(&self) -> &Path {
        self.workspace.db.path(self.analysis.file())
    }

    pub(crate) fn bodies(&self) -> impl Iterator<Item = &Body> {
        self.analysis.bodies().iter().filter(|body| body.file() == self.file)
    }

    /// Whether the unit reads a buffer that the user has changed.
    pub(crate) fn includes_an_edit(&self) -> bool {
        let Workspace { db, documents, .. } = self.workspace;
        self.analysis
            .project_files()
            .iter()
            .any(|&file| documents.get(db.path(file)).is_some_and(|open| open.is_edited))
    }
}

impl Workspace {
    pub(crate) fn view(&self, uri: &Url) -> Option<View<'_>> {
        self.view_of(&path_of(uri))
    }

    pub(crate) fn view_of(&self, path: &Path) -> Option<View<'_>> {
        let file = self.db.open(path)?;
        Some(View { workspace: self, file, analysis: self.analyze(path)?, lines: self.lines(file) })
    }

    /// In order, each once, and without those in text that is no file.
    pub(crate) fn locations(&self, mut spans: Vec<Span>) -> Vec<Location> {
        spans.sort_by_key(|span| (self.db.path(span.file), span.start));
        spans.dedup();
        let of_file = |spans: &[Span]| {
            let (uri, lines) = (self.uri(self.db.path(spans[0].file))?, self.lines(spans[0].file));
            Some(
                spans
                    .iter()
                    .map(|span| Location::new(uri.clone(), lines.range(span.range())))
                    .collect::<Vec<_>>(),
            )
        };
        spans.chunk_by(|a, b| a.file == b.file).filter_map(of_file).flatten().collect()
    }

    /// Replaces each span with its text.
    pub(crate) fn edit(&self, replacements: impl IntoIterator<Item = (Span, String)>) -> WorkspaceEdit {
        let mut files: BTreeMap<&Path, (Lines, Vec<TextEdit>)> = BTreeMap::new();
        for (span, text) in replacements {
            let (lines, edits) =
                files.entry(self.db.path(span.file)).or_insert_with(|| (self.lines(span.file), Vec::new()));
            edits.push(TextEdit::new(lines.range(span.range()), text));
        }
        let files = files.into_iter().filter_map(|(path, (_, edits))| Some((path, self.uri(path)?, edits)));
        if !self.abilities.versioned_edits {
            return WorkspaceEdit::new(files.map(|(_, uri, edits)| (uri, edits)).collect());
        }
        let edits = files.map(|(path, uri, edits)| TextDocumentEdit {
            text_document: OptionalVersionedTextDocumentIdentifier {
                uri,
                version: self.documents.get(path).map(|document| document.version),
            },
            edits: edits.into_iter().map(OneOf::Left).collect(),
        });
        WorkspaceEdit {
            document_changes: Some(DocumentChanges::Edits(edits.collect())),
            ..Default::default()
        }
    }
}
