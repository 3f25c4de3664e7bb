//! What the fuzz targets share. A crash, a hang or a failed assertion is a finding.

use std::path::PathBuf;
use std::sync::Arc;

use objc_arc_frontend::{Database, Mode, STACK_SIZE, Unit};
use objc_arc_project::CompileFlags;

/// As much of Foundation as makes ownership matter. The real one would take most of each run.
const PRELUDE: &str = include_str!("prelude.h");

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

    /// Runs `work` on the source's unit, with the stack that the frontend asks for.
    pub fn with_unit(&self, mode: Mode, work: impl FnOnce(&Database, Unit) + Send) {
        let run = || {
            let mut db = Database::default();
            let ids: Vec<_> =
                self.files.iter().map(|(path, text)| db.set_text(path, Arc::clone(text))).collect();
            work(&db, db.unit(ids[0], &self.flags, mode, &[]));
        };
        std::thread::scope(|scope| {
            std::thread::Builder::new()
                .stack_size(STACK_SIZE)
                .spawn_scoped(scope, run)
                .expect("a thread starts");
        });
    }
}
