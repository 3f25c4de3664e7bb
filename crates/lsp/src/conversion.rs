//! Runs the migrator on the buffers as they are, and hands its edits to the editor.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use futures::channel::oneshot;
use objc_arc_frontend::diagnostics::Severity;
use objc_arc_frontend::source::Span;
use objc_arc_migrate::{FileKind, FileOutcome, Migration, Options, Status, migrate};
use objc_arc_project::{CompileFlags, Project};
use similar::{DiffTag, TextDiff};
use tower_lsp::lsp_types::request::ApplyWorkspaceEdit;
use tower_lsp::lsp_types::{ApplyWorkspaceEditParams, ExecuteCommandParams, MessageType, Url, WorkspaceEdit};

use crate::client::Client;
use crate::worker::Worker;
use crate::workspace::{Workspace, path_of};

/// Takes the URI of a source.
pub(crate) const CONVERT_FILE: &str = "objc-arc.convertFile";
pub(crate) const CONVERT_PROJECT: &str = "objc-arc.convertProject";

/// What `objc-arc migrate PATH...` would be given.
pub(crate) struct Task {
    paths: Vec<PathBuf>,
    flags: Arc<CompileFlags>,
    options: Options,
}

impl Task {
    fn new(workspace: &Workspace, paths: Vec<PathBuf>) -> Self {
        let mut options = Options::default();
        options.unsaved =
            workspace.documents.iter().map(|(path, open)| (path.clone(), Arc::clone(&open.text))).collect();
        Self { paths, flags: Arc::clone(&workspace.flags), options }
    }

    pub(crate) fn for_file(workspace: &Workspace, path: &Path) -> Self {
        Self::new(workspace, vec![path.to_owned()])
    }

    pub(crate) fn for_command(workspace: &Workspace, params: &ExecuteCommandParams) -> Result<Self, String> {
        match params.command.as_str() {
            CONVERT_FILE => {
                let uri = params.arguments.first().and_then(|uri| Url::parse(uri.as_str()?).ok());
                let path = path_of(&uri.ok_or(format!("`{CONVERT_FILE}` takes the URI of a file"))?);
                let view = workspace.view_of(&path).filter(|_| path.is_file());
                Ok(Self::for_file(
                    workspace,
                    view.ok_or("only a saved Objective-C file can be converted")?.unit_path(),
                ))
            }
            CONVERT_PROJECT if workspace.roots.is_empty() => Err("no folder is open".into()),
            CONVERT_PROJECT => Ok(Self::new(workspace, workspace.roots.clone())),
            other => Err(format!("there is no command `{other}`")),
        }
    }

    pub(crate) fn spawn(self, done: impl FnOnce(Result<Migration, String>) + Send + 'static) {
        std::thread::spawn(move || {
            let run = AssertUnwindSafe(|| {
                let project =
                    Project::discover(&self.paths, &self.flags).map_err(|error| error.to_string())?;
                Ok(migrate(&project, &self.options, &|_| {}))
            });
            done(
                catch_unwind(run)
                    .unwrap_or_else(|_| Err("the migrator failed; the server's log has the cause".into())),
            );
        });
    }
}

pub(crate) async fn apply(task: Task, worker: &Worker, client: &Client) -> Result<(), String> {
    let (sender, planned) = oneshot::channel();
    let (paths, flags) = (task.paths.clone(), Arc::clone(&task.flags));
    task.spawn(move |migration| {
        _ = sender.send(migration.map(|it| (lags_in_xcode(&paths, &flags, &it), it)))
    });
    let (is_lagging, migration) = planned.await.map_err(|error| error.to_string())??;
    let (typ, mut summary) = summary(&migration);
    if is_lagging {
        summary +=
            " Save, then run `objc-arc migrate --write` on the same files to update the Xcode project.";
    }
    if migration.files.iter().all(|file| file.change.is_none()) {
        client.show(typ, summary);
        return Ok(());
    }
    let edit =
        worker.ask(move |workspace| edit(workspace, &migration)).await.map_err(|error| error.message)??;
    let (sender, reply) = oneshot::channel();
    let params = ApplyWorkspaceEditParams { label: Some("Convert to ARC".into()), edit };
    client.request::<ApplyWorkspaceEdit>(params, move |result| _ = sender.send(result["applied"] == true));
    if reply.await != Ok(true) {
        return Err("the editor did not apply the conversion".into());
    }
    client.show(typ, summary);
    Ok(())
}

/// Xcode may have the project open, and an editor may hold unsaved edits of it, so it is not edited here.
fn lags_in_xcode(paths: &[PathBuf], flags: &CompileFlags, migration: &Migration) -> bool {
    let changes = Project::discover(paths, flags).and_then(|it| it.build_changes(&migration.fates(), true));
    changes.is_ok_and(|changes| changes.files.iter().any(|file| file.is_xcode))
}

/// Replaces whole lines, so that marks and folds elsewhere stay where they are.
fn edit(workspace: &mut Workspace, migration: &Migration) -> Result<WorkspaceEdit, String> {
    let mut replacements = Vec::new();
    for (path, change) in migration.files.iter().filter_map(|file| Some((&file.path, file.change.as_ref()?)))
    {
        // Not every client reports changes on disk.
        if !workspace.documents.contains_key(path) {
            workspace.db.reload(path);
        }
        let file = workspace.db.open(path).filter(|&file| workspace.text(file) == change.old_text);
        let file =
            file.ok_or(format!("`{}` changed during the conversion; nothing was edited", path.display()))?;
        let diff = TextDiff::from_lines(&*change.old_text, &*change.new_text);
        let mut offset = 0;
        for (tag, old, new) in diff.ops().iter().map(|op| op.as_tag_tuple()) {
            let end = offset + old.filter_map(|line| diff.old_slice(line)).map(str::len).sum::<usize>();
            if tag != DiffTag::Equal {
                replacements.push((
                    Span::new(file, offset..end),
                    new.filter_map(|line| diff.new_slice(line)).collect(),
                ));
            }
            offset = end;
        }
    }
    Ok(workspace.edit(replacements))
}

fn summary(migration: &Migration) -> (MessageType, String) {
    let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let list = |is_listed: fn(&FileOutcome) -> bool| {
        let sources = migration.files.iter().filter(|file| file.kind == FileKind::Source && is_listed(file));
        let names: Vec<String> = sources.map(|file| name(&file.path)).collect();
        match names.len() {
            0 => None,
            1..=5 => Some(names.join(", ")),
            count => Some(format!("{} and {} more", names[..4].join(", "), count - 4)),
        }
    };
    let manual = list(|file| file.status == Status::Manual);
    let cause = migration.diagnostics.iter().find(|report| report.severity == Severity::Error);
    let sentences = [
        list(|file| file.status == Status::Converted)
            .map(|names| format!("Converted, to be compiled with -fobjc-arc: {names}.")),
        list(|file| file.status == Status::Converted && file.needs_arc_exceptions)
            .map(|names| format!("With -fobjc-arc-exceptions too: {names}.")),
        manual.as_ref().map(|names| format!("Left as MRC for a person: {names}.")),
        cause.map(|report| format!("{}:{}: {}.", name(&report.at.path), report.at.line, report.message)),
    ];
    let text = sentences.into_iter().flatten().collect::<Vec<String>>().join(" ");
    let typ = if manual.is_some() { MessageType::WARNING } else { MessageType::INFO };
    (typ, if text.is_empty() { "Nothing needs converting.".into() } else { text })
}
