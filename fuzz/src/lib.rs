//! What the fuzz targets share. A crash, a hang or a failed assertion is a finding.

use std::path::PathBuf;
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::sync::{Arc, LazyLock};

use objc_arc_frontend::{Database, Mode, STACK_SIZE, Unit};
use objc_arc_project::CompileFlags;

/// As much of Foundation as makes ownership matter. The real one would take most of each run.
const PRELUDE: &str = include_str!("prelude.h");

const RUNS_PER_DATABASE: usize = 1000;

/// A folder that does not exist, so that an input finds no file beside it.
fn path(name: &str) -> PathBuf {
    PathBuf::from("/objc-arc-fuzz").join(name)
}

/// One source, and the headers that it can import.
pub struct Input {
    pub source: PathBuf,
    pub files: Vec<(PathBuf, Arc<str>)>,
    pub flags: Arc<CompileFlags>,
}

impl Input {
    /// The text is Objective-C++ if it has a `::`. A form feed ends it and starts the header `a.h`.
    pub fn new(data: &[u8]) -> Self {
        let text = String::from_utf8_lossy(data);
        let (source, header) = text.split_once('\x0c').unwrap_or((&text, ""));
        let name = if text.contains("::") { "main.mm" } else { "main.m" };
        let files = [(name, source), ("a.h", header), ("Foundation/Foundation.h", PRELUDE)];
        // A target with no SDK here keeps this machine's headers out.
        let words = ["-target", "x86_64-apple-macos11", "-isystem", "."].map(Into::into);
        let (flags, _) = CompileFlags::parse(words, &path("")).expect("the flags are valid");
        Self {
            source: path(name),
            files: files.map(|(name, text)| (path(name), text.into())).into(),
            flags: Arc::new(flags),
        }
    }

    /// Runs `work` on the source's unit, on a thread with the stack that the frontend asks for. Inputs share
    /// a database as the versions of a file do in an editor, since making one takes longer than a run.
    pub fn with_unit(self, mode: Mode, work: fn(&Database, Unit)) {
        static WORKER: LazyLock<SyncSender<Option<Job>>> = LazyLock::new(|| {
            let (sender, jobs) = sync_channel(0);
            std::thread::Builder::new()
                .stack_size(STACK_SIZE)
                .spawn(|| serve(jobs))
                .expect("a thread starts");
            sender
        });
        // The second is taken only when the first is done.
        for job in [Some((self, mode, work)), None] {
            WORKER.send(job).expect("the thread runs");
        }
    }
}

type Job = (Input, Mode, fn(&Database, Unit));

fn serve(jobs: Receiver<Option<Job>>) {
    let mut db = Database::default();
    for (count, (input, mode, work)) in jobs.into_iter().flatten().enumerate() {
        if count % RUNS_PER_DATABASE == 0 {
            db = Database::default();
        }
        let mut ids = Vec::new();
        for (path, text) in input.files {
            let is_same = |&id: &_| db.contents(id).is_ok_and(|old| old.as_str() == &*text);
            ids.push(db.open(&path).filter(is_same).unwrap_or_else(|| db.set_text(&path, text)));
        }
        work(&db, db.unit(ids[0], &input.flags, mode, &[]));
    }
}
