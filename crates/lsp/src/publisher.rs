//! Decides whose diagnostics are due, and sends those that differ from what the client has.

use std::collections::{BTreeSet, VecDeque};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

use objc_arc_frontend::Mode;
use rustc_hash::FxHashMap;
use tower_lsp::lsp_types::PublishDiagnosticsParams;
use tower_lsp::lsp_types::notification::PublishDiagnostics;

use crate::client::Client;
use crate::features::diagnostics;
use crate::workspace::{Workspace, is_header};

#[derive(Default)]
pub(crate) struct Publisher {
    /// Open files, the one that was last changed first.
    open: VecDeque<PathBuf>,
    closed: BTreeSet<PathBuf>,
    sent: FxHashMap<PathBuf, PublishDiagnosticsParams>,
    /// Files that have changed since the migrator last saw them.
    touched: BTreeSet<PathBuf>,
    /// The MRC sources behind those.
    pub(crate) unplanned: BTreeSet<PathBuf>,
}

impl Publisher {
    pub(crate) fn is_behind(&self) -> bool {
        !self.open.is_empty() || !self.closed.is_empty()
    }

    pub(crate) fn changed(&mut self, workspace: &Workspace, path: &Path) {
        self.plan_changed(workspace);
        self.open.retain(|other| other != path);
        self.open.push_front(path.to_owned());
        self.touched.insert(path.to_owned());
        if is_header(path) {
            self.closed.extend(workspace.sources().map(PathBuf::from));
        }
    }

    pub(crate) fn all_changed(&mut self, workspace: &Workspace) {
        self.plan_changed(workspace);
        self.touched.extend(self.open.iter().cloned());
        self.closed.extend(self.sent.keys().cloned());
    }

    pub(crate) fn plan_changed(&mut self, workspace: &Workspace) {
        let waiting = workspace.documents.keys().filter(|path| !self.open.contains(path));
        self.open.extend(waiting.cloned().collect::<Vec<PathBuf>>());
    }

    pub(crate) fn publish_next(&mut self, workspace: &Workspace, client: &Client) {
        let Some(path) = self.open.pop_front().or_else(|| self.closed.pop_first()) else { return };
        let version = workspace.documents.get(&path).map(|document| document.version);
        let is_touched = self.touched.remove(&path) && version.is_some();
        let found = catch_unwind(AssertUnwindSafe(|| {
            let view =
                workspace.view_of(&path).filter(|view| version.is_some() || view.includes_an_edit())?;
            if is_touched && view.analysis.mode() == Mode::Mrc {
                self.unplanned.insert(view.unit_path().to_owned());
            }
            Some(diagnostics::of_file(&view))
        }));
        let diagnostics = found.unwrap_or_else(|_| Some(vec![diagnostics::failure()])).unwrap_or_default();
        let earlier = self.sent.remove(&path);
        let is_shown = version.is_some() || !diagnostics.is_empty();
        // A file that was opened through a link is cleared under that name.
        let uri = earlier.as_ref().filter(|_| !is_shown).map(|earlier| earlier.uri.clone());
        let Some(uri) = uri.or_else(|| workspace.uri(&path)) else { return };
        let params = PublishDiagnosticsParams { uri, diagnostics, version };
        if earlier.map_or(is_shown, |earlier| earlier != params) {
            client.notify::<PublishDiagnostics>(params.clone());
        }
        if is_shown {
            self.sent.insert(path, params);
        }
    }
}
