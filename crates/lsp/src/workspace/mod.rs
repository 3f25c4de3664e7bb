//! The project's files as the editor has them: the disk, under the buffers that are open.

mod units;
mod view;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use objc_arc_frontend::diagnostics::Report;
use objc_arc_frontend::source::FileId;
use objc_arc_frontend::{Database, Mode};
use objc_arc_migrate::looks_manual;
use objc_arc_project::{CompileFlags, Error, NoticeKind, Project};
use tower_lsp::lsp_types::{TextDocumentContentChangeEvent, Url, VersionedTextDocumentIdentifier};

pub(crate) use view::View;

use crate::abilities::Abilities;
use crate::lines::Lines;

/// An open buffer.
pub(crate) struct Document {
    uri: Url,
    pub(crate) version: i32,
    pub(crate) text: Arc<str>,
    is_edited: bool,
    /// The file on disk is ARC. A `release` that is typed into it is then an error, and no sign of MRC.
    saved_as_arc: bool,
}

#[derive(Default)]
pub(crate) struct Workspace {
    pub(crate) db: Database,
    pub(crate) abilities: Abilities,
    pub(crate) flags: Arc<CompileFlags>,
    pub(crate) roots: Vec<PathBuf>,
    pub(crate) documents: BTreeMap<PathBuf, Document>,
    /// What the migrator last said of each MRC source that was open.
    pub(crate) plans: BTreeMap<PathBuf, Vec<Report>>,
    /// Whether the client still wants the answer to the current request.
    pub(crate) cancelled: Arc<AtomicBool>,
    sources: BTreeMap<PathBuf, Arc<CompileFlags>>,
    headers: BTreeSet<PathBuf>,
    is_mostly_mrc: bool,
}

pub(crate) fn is_header(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| ["h", "hh", "hpp", "hxx", "pch"].iter().any(|each| extension == *each))
}

/// The canonical path, as far as it exists. A buffer that is no file gets a name in no real folder.
pub(crate) fn path_of(uri: &Url) -> PathBuf {
    let Some(path) = uri.to_file_path().ok().filter(|_| uri.scheme() == "file") else {
        let name: String = uri.as_str().bytes().map(|byte| format!("{byte:02x}")).collect();
        return Path::new("/<buffer>").join(name);
    };
    let in_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_folder).unwrap_or(path)
}

impl Workspace {
    pub(crate) fn new(flags: CompileFlags) -> Self {
        Self { flags: Arc::new(flags), ..Self::default() }
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.cancelled.load(Ordering::Relaxed)
    }

    pub(crate) fn sources(&self) -> impl Iterator<Item = &Path> {
        self.sources.keys().map(PathBuf::as_path)
    }

    pub(crate) fn text(&self, file: FileId) -> Arc<str> {
        self.db.contents(file).map(|text| text.shared()).unwrap_or_default()
    }

    pub(crate) fn lines(&self, file: FileId) -> Lines {
        Lines::new(self.text(file), self.abilities.utf8)
    }

    /// A built-in header has none.
    pub(crate) fn uri(&self, path: &Path) -> Option<Url> {
        self.documents
            .get(path)
            .map(|document| document.uri.clone())
            .or_else(|| Url::from_file_path(path).ok())
    }

    /// Whether `path` belongs to an SDK, or is otherwise not the user's to change.
    pub(crate) fn is_foreign(&self, path: &Path) -> bool {
        let flags = &self.flags;
        let mut folders = flags.sysroot.iter().chain(&flags.system_dirs).chain(&flags.framework_dirs);
        !self.is_listed(path)
            && (folders.any(|folder| path.starts_with(folder)) || path.starts_with("/usr/include"))
    }

    /// Lists the files again and forgets all that was read. Gives what went wrong.
    pub(crate) fn rediscover(&mut self) -> Vec<String> {
        let (flags, documents) = (Arc::clone(&self.flags), std::mem::take(&mut self.documents));
        *self = Self {
            flags,
            abilities: self.abilities,
            roots: std::mem::take(&mut self.roots),
            ..Self::default()
        };
        let problems = self.roots.clone().into_iter().flat_map(|root| match self.discover(root) {
            Ok(problems) => problems,
            Err(Error::NoSources(_)) => Vec::new(),
            Err(error) => vec![error.to_string()],
        });
        let problems = problems.collect();
        let files = self.sources().filter_map(|path| self.db.open(path));
        self.is_mostly_mrc =
            files.filter(|&file| looks_manual(&self.text(file))).count() * 2 > self.sources.len();
        for (path, old) in documents {
            self.open(old.uri, old.version, old.text);
            self.documents.entry(path).and_modify(|document| document.is_edited = old.is_edited);
        }
        problems
    }

    /// Gives what is wrong with the build files.
    fn discover(&mut self, path: PathBuf) -> Result<Vec<String>, Error> {
        let project = Project::discover(&[path], &self.flags)?;
        for source in project.sources.into_iter().chain(project.neighbours) {
            self.sources.entry(source.path).or_insert(source.flags);
        }
        self.headers.extend(project.headers);
        let problems = project.notices.iter().filter(|notice| notice.kind != NoticeKind::Remark);
        Ok(problems.map(|notice| format!("{}: {}", notice.path.display(), notice.message)).collect())
    }

    fn is_listed(&self, path: &Path) -> bool {
        self.sources.contains_key(path) || self.headers.contains(path)
    }

    pub(crate) fn open(&mut self, uri: Url, version: i32, text: impl Into<Arc<str>>) -> PathBuf {
        let (path, text): (PathBuf, Arc<str>) = (path_of(&uri), text.into());
        if !self.is_listed(&path) && !self.is_foreign(&path) {
            // A file that cannot be discovered, such as an unsaved one, takes its neighbours' flags.
            let source = if is_header(&path) { path.with_extension("m") } else { path.clone() };
            _ = self.discover(source);
        }
        self.documents
            .insert(path.clone(), Document { uri, version, text, is_edited: false, saved_as_arc: false });
        self.note_saved_mode(&path);
        path
    }

    /// Looks at the file on disk, and then lays its buffer over it.
    fn note_saved_mode(&mut self, path: &Path) {
        let is_saved = self.db.reload(path);
        let saved_as_arc = is_saved && !is_header(path) && self.saved_mode(path) == Some(Mode::Arc);
        if let Some(document) = self.documents.get_mut(path) {
            document.saved_as_arc = saved_as_arc;
            let text = Arc::clone(&document.text);
            if self
                .db
                .open(path)
                .is_none_or(|file| self.db.contents(file).is_err() || self.text(file) != text)
            {
                self.db.set_text(path, text);
            }
        }
    }

    pub(crate) fn change(
        &mut self,
        id: &VersionedTextDocumentIdentifier,
        changes: Vec<TextDocumentContentChangeEvent>,
    ) -> Option<PathBuf> {
        let (path, document) = self.documents.iter_mut().find(|(_, document)| document.uri == id.uri)?;
        for change in changes {
            let lines = Lines::new(Arc::clone(&document.text), self.abilities.utf8);
            let [start, end] = match change.range {
                Some(range) => [range.start, range.end].map(|end| lines.offset(end) as usize),
                None => [0, lines.text.len()],
            };
            document.text =
                [&lines.text[..start.min(end)], &change.text, &lines.text[start.max(end)..]].concat().into();
        }
        (document.version, document.is_edited) = (id.version, true);
        self.db.set_text(path, Arc::clone(&document.text));
        Some(path.clone())
    }

    /// The buffer's text stays until the file is [reloaded](Self::reload).
    pub(crate) fn close(&mut self, uri: &Url) {
        let path = path_of(uri);
        self.documents.remove(&path);
        self.plans.remove(&path);
    }

    /// Takes note of changes on disk. Gives false if a file came or went, which needs a new discovery.
    pub(crate) fn reload(&mut self, paths: &[PathBuf]) -> bool {
        let mut unlisted: Vec<&PathBuf> = Vec::new();
        for path in paths {
            if self.documents.contains_key(path) {
                self.note_saved_mode(path);
            } else if !self.db.reload(path) {
                return false;
            }
            let is_code = is_header(path) || path.extension().is_some_and(|end| end == "m" || end == "mm");
            match (path.is_file(), self.is_listed(path)) {
                (false, true) => return false,
                (true, false) if is_code && !self.is_foreign(path) => unlisted.push(path),
                _ => {}
            }
        }
        // A build writes headers into ignored folders, and that must not empty the database.
        let is_found = |project: Project| {
            let sources = project.sources.iter().chain(&project.neighbours).map(|source| &source.path);
            sources.chain(&project.headers).any(|path| unlisted.contains(&path))
        };
        unlisted.is_empty() || !Project::discover(&self.roots, &self.flags).is_ok_and(is_found)
    }
}
