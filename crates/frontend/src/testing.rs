//! Fixtures for the crate's tests: files that exist only in the database.

use std::path::PathBuf;
use std::sync::Arc;

use objc_arc_project::CompileFlags;

use crate::{Analysis, Database, Mode, Unit};

/// A root class, for fixtures that import nothing.
pub(crate) const ROOT: &str = "@interface NSObject + (id)alloc; + (id)new; - (id)init; - (id)copy; - (id)self; @end \
    @interface NSString : NSObject @end ";

pub(crate) struct Fixture {
    pub(crate) db: Database,
    flags: Arc<CompileFlags>,
}

pub(crate) fn path(name: &str) -> PathBuf {
    PathBuf::from("/fixture").join(name)
}

impl Fixture {
    pub(crate) fn new(files: &[(&str, &str)]) -> Self {
        Self::with(Database::default(), files, &[])
    }

    /// The target has no SDK here, so no header of this machine is found.
    pub(crate) fn with(mut db: Database, files: &[(&str, &str)], flags: &[&str]) -> Self {
        for (name, text) in files {
            db.set_text(&path(name), *text);
        }
        let words = ["-target", "x86_64-apple-macos11"].iter().chain(flags).map(Into::into);
        let mut flags = CompileFlags::parse(words, &path("")).unwrap().0;
        flags.prefix_headers =
            files.iter().filter(|(name, _)| name.ends_with(".pch")).map(|(name, _)| path(name)).collect();
        Self { db, flags: Arc::new(flags) }
    }

    pub(crate) fn unit(&self, name: &str, mode: Mode) -> Unit {
        self.db.unit(self.db.open(&path(name)).unwrap(), &self.flags, mode, &[])
    }

    pub(crate) fn analyze(&self, name: &str) -> Analysis {
        let (db, unit) = (self.db.clone(), self.unit(name, Mode::Mrc));
        std::thread::Builder::new()
            .stack_size(crate::STACK_SIZE)
            .spawn(move || db.analyze(unit))
            .unwrap()
            .join()
            .unwrap()
    }
}

pub(crate) fn analyze(source: &str) -> Analysis {
    Fixture::new(&[("main.m", source)]).analyze("main.m")
}

pub(crate) fn messages(analysis: &Analysis) -> Vec<&str> {
    analysis.syntax_diagnostics().iter().map(|diagnostic| diagnostic.message.as_str()).collect()
}

/// The tokens that the parser got from project files, outside bodies.
pub(crate) fn expanded(analysis: &Analysis) -> String {
    let tokens = analysis.project_segments().flat_map(|(_, segment)| segment.tokens().all());
    tokens.map(|token| token.symbol.as_str()).filter(|text| !text.is_empty()).collect::<Vec<_>>().join(" ")
}
