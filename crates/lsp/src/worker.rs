//! The thread that owns the workspace.
//!
//! Messages come first. Between them it does one small step at a time: a file's diagnostics, else a
//! file of the index. So a burst of edits is analysed once, and no request waits for the whole index.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::{Duration, Instant};

use futures::channel::oneshot;
use objc_arc_frontend::STACK_SIZE;
use objc_arc_project::{CompileFlags, is_build_file};
use serde_json::json;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::notification::Progress;
use tower_lsp::lsp_types::request::{RegisterCapability, WorkDoneProgressCreate};
use tower_lsp::lsp_types::*;

use crate::client::Client;
use crate::conversion::Task;
use crate::publisher::Publisher;
use crate::workspace::{Workspace, path_of};

/// How long the user must pause before the migrator is asked about an MRC file.
const PAUSE: Duration = Duration::from_millis(400);

/// Likewise before indexing goes on. One step of it can take longer than several keystrokes do.
const INDEX_PAUSE: Duration = Duration::from_millis(200);

type Job = Box<dyn FnOnce(&mut State) + Send>;

#[derive(Clone)]
pub(crate) struct Worker(Sender<Job>);

/// Raises its flag when the request that holds it is dropped, as a cancelled one is.
struct Cancellation(Arc<AtomicBool>);

impl Drop for Cancellation {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

impl Worker {
    pub(crate) fn start(flags: CompileFlags, client: Client) -> io::Result<Self> {
        let (sender, jobs) = mpsc::channel();
        let worker = Self(sender.clone());
        std::thread::Builder::new().name("worker".into()).stack_size(STACK_SIZE).spawn(move || {
            let (workspace, publisher) = (Workspace::new(flags), Publisher::default());
            State {
                workspace,
                publisher,
                client,
                worker,
                index: Index::default(),
                last_edit: Instant::now(),
                is_planning: false,
            }
            .run(&jobs);
        })?;
        Ok(Self(sender))
    }

    pub(crate) fn tell(&self, job: impl FnOnce(&mut State) + Send + 'static) {
        _ = self.0.send(Box::new(job));
    }

    pub(crate) async fn ask<T: Send + 'static>(
        &self,
        question: impl FnOnce(&mut Workspace) -> T + Send + 'static,
    ) -> Result<T> {
        let (sender, answer) = oneshot::channel();
        let cancellation = Cancellation(Arc::default());
        let cancelled = Arc::clone(&cancellation.0);
        self.tell(move |state| {
            state.workspace.cancelled = cancelled;
            if !state.workspace.is_cancelled() {
                _ = sender.send(question(&mut state.workspace));
            }
        });
        let message = "objc-arc failed on this request; the server's log has the cause".into();
        answer.await.map_err(|_| Error { message, ..Error::internal_error() })
    }
}

/// The sources that are analysed ahead of need, so that searches find them in the database.
#[derive(Default)]
struct Index {
    waiting: Vec<PathBuf>,
    total: usize,
    /// Counts the times that indexing began, each of which needs a token of its own.
    round: i32,
}

pub(crate) struct State {
    pub(crate) workspace: Workspace,
    pub(crate) publisher: Publisher,
    pub(crate) last_edit: Instant,
    client: Client,
    worker: Worker,
    index: Index,
    is_planning: bool,
}

impl State {
    fn run(mut self, jobs: &Receiver<Job>) {
        loop {
            let job: Job = match jobs.try_recv() {
                Ok(job) => job,
                Err(_) if self.publisher.is_behind() => {
                    Box::new(|state| state.publisher.publish_next(&state.workspace, &state.client))
                }
                Err(_) if !self.index.waiting.is_empty() => {
                    let rest = INDEX_PAUSE.saturating_sub(self.last_edit.elapsed());
                    jobs.recv_timeout(rest).unwrap_or_else(|_| Box::new(Self::index_next))
                }
                Err(_) if !self.is_planning && !self.publisher.unplanned.is_empty() => {
                    jobs.recv_timeout(PAUSE).unwrap_or_else(|_| Box::new(Self::plan_next))
                }
                Err(_) => match jobs.recv() {
                    Ok(job) => job,
                    Err(_) => return,
                },
            };
            // The panic hook has logged the cause. Each step leaves its queue first, so none repeats.
            _ = catch_unwind(AssertUnwindSafe(|| job(&mut self)));
        }
    }

    pub(crate) fn watch_files(&self) {
        if self.workspace.abilities.watches_files {
            let watchers = [
                "**/*.{m,mm,h,hh,hpp,hxx,pch,pbxproj,xcconfig,xcworkspacedata}",
                "**/{objc-arc.toml,converted.toml,compile_commands.json,compile_flags.txt}",
            ]
            .map(|glob| json!({ "globPattern": glob }));
            let registration = Registration {
                id: "files".into(),
                method: "workspace/didChangeWatchedFiles".into(),
                register_options: Some(json!({ "watchers": watchers })),
            };
            self.client.request::<RegisterCapability>(
                RegistrationParams { registrations: vec![registration] },
                |_| {},
            );
        }
    }

    pub(crate) fn disk_changed(&mut self, uris: &[Url]) {
        let paths: Vec<PathBuf> = uris.iter().map(path_of).collect();
        if paths.iter().any(|path| is_build_file(path)) || !self.workspace.reload(&paths) {
            return self.rediscover();
        }
        paths.iter().for_each(|path| self.publisher.changed(&self.workspace, path));
    }

    pub(crate) fn rediscover(&mut self) {
        for problem in self.workspace.rediscover() {
            self.client.show(MessageType::WARNING, problem);
        }
        self.publisher.all_changed(&self.workspace);
        if !self.index.waiting.is_empty() {
            self.report(WorkDoneProgress::End(WorkDoneProgressEnd::default()));
        }
        let waiting: Vec<PathBuf> = self.workspace.sources().map(PathBuf::from).collect();
        self.index = Index { total: waiting.len(), waiting, round: self.index.round + 1 };
        if self.index.total > 0 && self.workspace.abilities.progress {
            let token = NumberOrString::Number(self.index.round);
            self.client.request::<WorkDoneProgressCreate>(WorkDoneProgressCreateParams { token }, |_| {});
            let begin =
                WorkDoneProgressBegin { title: "Indexing".into(), percentage: Some(0), ..Default::default() };
            self.report(WorkDoneProgress::Begin(begin));
        }
    }

    fn index_next(&mut self) {
        let Some(path) = self.index.waiting.pop() else { return };
        _ = catch_unwind(AssertUnwindSafe(|| self.workspace.analyze(&path)));
        let (done, total) = (self.index.total - self.index.waiting.len(), self.index.total);
        self.report(match done == total {
            true => WorkDoneProgress::End(WorkDoneProgressEnd::default()),
            false => WorkDoneProgress::Report(WorkDoneProgressReport {
                message: Some(format!("{done}/{total}")),
                percentage: Some((done * 100 / total) as u32),
                cancellable: None,
            }),
        });
    }

    fn report(&self, progress: WorkDoneProgress) {
        if self.workspace.abilities.progress {
            let token = NumberOrString::Number(self.index.round);
            self.client
                .notify::<Progress>(ProgressParams { token, value: ProgressParamsValue::WorkDone(progress) });
        }
    }

    /// Asks the migrator, on another thread, what it would make of one MRC file.
    fn plan_next(&mut self) {
        let Some(path) = self.publisher.unplanned.pop_first() else { return };
        let worker = self.worker.clone();
        self.is_planning = true;
        Task::for_file(&self.workspace, &path).spawn(move |migration| {
            worker.tell(move |state| {
                state.is_planning = false;
                state
                    .workspace
                    .plans
                    .insert(path, migration.map(|done| done.diagnostics).unwrap_or_default());
                state.publisher.plan_changed(&state.workspace);
            });
        });
    }
}
