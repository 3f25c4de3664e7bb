//! Finds the translation unit in which a file is read, and its mode.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use objc_arc_frontend::source::FileId;
use objc_arc_frontend::{Analysis, Mode};
use objc_arc_migrate::{Circumstances, analyze_in_own_mode};
use objc_arc_project::CompileFlags;
use rustc_hash::FxHashSet;

use super::{Workspace, is_header};

impl Workspace {
    /// The unit of a source, or that of a source which includes a header.
    pub(crate) fn analyze(&self, path: &Path) -> Option<Analysis> {
        let file = self.db.open(path)?;
        let includer = (is_header(path) && !self.is_foreign(path)).then(|| self.includer(path, file));
        includer.flatten().or_else(|| self.analyze_alone(path))
    }

    fn analyze_alone(&self, path: &Path) -> Option<Analysis> {
        let (file, flags) = (self.db.open(path)?, self.flags_of(path));
        let analyze = |mode: Mode| self.db.analyze(self.db.unit(file, flags, mode, &[]));
        let document = self.documents.get(path);
        Some(match flags.arc {
            Some(false) => analyze(Mode::Mrc),
            Some(true) => analyze(Mode::Arc),
            None if document.is_some_and(|document| document.saved_as_arc) => analyze(Mode::Arc),
            None => self.analyze_unflagged(file, flags, document.is_none()),
        })
    }

    fn analyze_unflagged(&self, file: FileId, flags: &Arc<CompileFlags>, is_saved: bool) -> Analysis {
        let mut circumstances = Circumstances::default();
        (circumstances.among_mrc, circumstances.is_saved) = (self.is_mostly_mrc, is_saved);
        analyze_in_own_mode(&self.db, file, flags, circumstances)
    }

    /// The mode of a file whose text in the database is that of the disk. None if flags decide it.
    pub(super) fn saved_mode(&self, path: &Path) -> Option<Mode> {
        let (file, flags) = (self.db.open(path)?, self.flags_of(path));
        if flags.arc.is_some() {
            return None;
        }
        // The buffer must be laid over the file even if the frontend fails on it.
        catch_unwind(AssertUnwindSafe(|| self.analyze_unflagged(file, flags, true).mode())).ok()
    }

    /// Those of the source itself, or else of the nearest one.
    fn flags_of(&self, path: &Path) -> &Arc<CompileFlags> {
        let shared =
            |other: &Path| other.components().zip(path.components()).take_while(|(a, b)| a == b).count();
        let nearest = || self.sources.iter().max_by_key(|(other, _)| shared(other)).map(|(_, flags)| flags);
        self.sources.get(path).or_else(nearest).unwrap_or(&self.flags)
    }

    /// Tries the source of the same name, and then those that name the header, directly or through
    /// other headers. So only likely units are analysed.
    fn includer(&self, header: &Path, file: FileId) -> Option<Analysis> {
        let including = |source: &Path| {
            self.analyze_alone(source).filter(|analysis| analysis.project_files().contains(&file))
        };
        if let Some(own) =
            self.sources().filter(|source| source.file_stem() == header.file_stem()).find_map(including)
        {
            return Some(own);
        }
        let (mut chain, mut next) = (vec![header], 0);
        while let Some(&wanted) = chain.get(next) {
            let name = wanted.file_name()?.to_string_lossy();
            let names_it =
                |path: &Path| self.db.open(path).is_some_and(|file| self.text(file).contains(&*name));
            let has_prefix =
                |source: &Path| self.flags_of(source).prefix_headers.iter().any(|each| each == wanted);
            if let Some(found) =
                self.sources().filter(|each| has_prefix(each) || names_it(each)).find_map(including)
            {
                return Some(found);
            }
            let outer = self
                .headers
                .iter()
                .map(PathBuf::as_path)
                .filter(|each| !chain.contains(each) && names_it(each));
            chain.extend(outer.collect::<Vec<&Path>>());
            next += 1;
        }
        None
    }

    /// Visits each file of the project once, with a unit that reads it, unless the request is cancelled.
    pub(crate) fn each_file(&self, mut visit: impl FnMut(&Analysis, FileId)) {
        let mut seen: FxHashSet<FileId> = FxHashSet::default();
        let open = self.documents.keys().filter(|path| !self.is_foreign(path));
        for path in self.sources.keys().chain(&self.headers).chain(open).take_while(|_| !self.is_cancelled())
        {
            if self.db.open(path).is_some_and(|file| !seen.contains(&file))
                && let Some(analysis) = self.analyze_alone(path)
            {
                let unseen = analysis.project_files().iter().filter(|&&file| seen.insert(file));
                unseen.for_each(|&file| visit(&analysis, file));
            }
        }
    }

    /// The unit of `path` as it would be with this text, which completes what is half typed.
    pub(crate) fn analyze_with(&mut self, path: &Path, text: String) -> Option<Analysis> {
        let real = Arc::clone(&self.documents.get(path)?.text);
        self.db.set_text(path, text);
        let analysis = catch_unwind(AssertUnwindSafe(|| self.analyze(path)));
        self.db.set_text(path, real);
        analysis.unwrap_or_else(|panic| resume_unwind(panic))
    }
}
