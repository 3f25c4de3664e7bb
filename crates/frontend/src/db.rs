//! The salsa database: its inputs, and the files that are read into them on demand.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use objc_arc_project::CompileFlags;
use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use salsa::{Durability, Setter};

use crate::preprocess::{Assumption, builtin_header};
use crate::source::{Encoding, FileId, Text};

/// Far above any real source file, and low enough for offsets to fit in 32 bits.
const MAX_FILE_SIZE: u64 = 64 << 20;

/// A file's text, or why it has none.
pub type Contents = Result<Arc<Text>, Arc<str>>;

#[salsa::input]
pub(crate) struct File {
    #[returns(copy)]
    pub(crate) id: FileId,
    #[returns(deref)]
    pub(crate) path: PathBuf,
    pub(crate) contents: Contents,
    /// The first file that was read from its folder.
    #[returns(copy)]
    pub(crate) sibling: FileId,
}

/// What a path leads to. A query that looked for a file in vain depends on this too.
#[salsa::input]
struct PathEntry {
    #[returns(copy)]
    file: Option<FileId>,
}

#[salsa::input]
pub(crate) struct Config {
    pub(crate) flags: Arc<CompileFlags>,
}

/// The memory management that a unit is compiled with.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Mode {
    Mrc,
    Arc,
}

#[salsa::input]
pub(crate) struct UnitInput {
    #[returns(copy)]
    pub(crate) file: FileId,
    #[returns(copy)]
    pub(crate) config: Config,
    #[returns(copy)]
    pub(crate) mode: Mode,
    pub(crate) assumptions: Vec<Assumption>,
}

/// A translation unit: a file with its flags and mode.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Unit(pub(crate) UnitInput);

/// Whether a file belongs to an SDK, and so is expected never to change.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Provenance {
    Project,
    System,
}

impl Provenance {
    fn durability(self) -> Durability {
        match self {
            Self::Project => Durability::LOW,
            Self::System => Durability::HIGH,
        }
    }
}

#[salsa::db]
pub(crate) trait Db: salsa::Database {
    fn file(&self, id: FileId) -> File;
    /// The file at `path`, read now if this is the first time that it is asked for.
    fn find_file(&self, path: &Path, provenance: Provenance) -> Option<FileId>;
}

type UnitKey = (FileId, Config, Mode, Vec<Assumption>);

#[derive(Default)]
struct Inputs {
    files: boxcar::Vec<File>,
    paths: Mutex<FxHashMap<PathBuf, PathEntry>>,
    siblings: Mutex<FxHashMap<PathBuf, FileId>>,
    configs: Mutex<Vec<Config>>,
    units: Mutex<FxHashMap<UnitKey, Unit>>,
}

/// Everything that is known about a set of files. A clone is a handle for another thread.
#[salsa::db]
#[derive(Clone, Default)]
pub struct Database {
    storage: salsa::Storage<Self>,
    inputs: Arc<Inputs>,
}

#[salsa::db]
impl salsa::Database for Database {}

#[salsa::db]
impl Db for Database {
    fn file(&self, id: FileId) -> File {
        self.inputs.files[id.0 as usize]
    }

    fn find_file(&self, path: &Path, provenance: Provenance) -> Option<FileId> {
        self.entry(path, provenance).file(self)
    }
}

impl Database {
    /// For tests: a database that tells `on_query` the name of each query that salsa runs.
    #[doc(hidden)]
    pub fn with_listener(on_query: impl Fn(&str) + Send + Sync + 'static) -> Self {
        let listener = move |event: salsa::Event| {
            if let salsa::EventKind::WillExecute { database_key } = event.kind {
                on_query(format!("{database_key:?}").split('(').next().unwrap_or_default());
            }
        };
        Self { storage: salsa::Storage::new(Some(Box::new(listener))), inputs: Arc::default() }
    }

    fn entry(&self, path: &Path, provenance: Provenance) -> PathEntry {
        if let Some(&entry) = self.inputs.paths.lock().get(path) {
            return entry;
        }
        // All paths to one file must give one id, or `#import` would read it twice.
        let builtin = builtin_header(path);
        let real = match builtin {
            Some(_) => Some(path.to_owned()),
            None => path.is_file().then(|| path.canonicalize().ok()).flatten(),
        };
        let (mut id, mut contents) = (None, None);
        match (&real, builtin) {
            (Some(real), _) if real != path => id = self.entry(real, provenance).file(self),
            (Some(_), Some(text)) => contents = Some(Ok(Arc::new(Text::new(text, Encoding::Utf8)))),
            (Some(_), None) => contents = Some(read(path)),
            (None, _) => {}
        }
        *self.inputs.paths.lock().entry(path.to_owned()).or_insert_with(|| {
            let id = id.or_else(|| Some(self.add_file(path, contents?, provenance)));
            // Files seldom come or go, so an edit need not go over every search again.
            PathEntry::builder(id).durability(Durability::HIGH).new(self)
        })
    }

    fn add_file(&self, path: &Path, contents: Contents, provenance: Provenance) -> FileId {
        let index = self.inputs.files.push_with(|index| {
            let (id, folder) = (FileId(index as u32), path.parent().unwrap_or(path).to_owned());
            let sibling = *self.inputs.siblings.lock().entry(folder).or_insert(id);
            File::builder(id, path.to_owned(), contents, sibling)
                .durability(Durability::HIGH)
                .contents_durability(provenance.durability())
                .new(self)
        });
        FileId(index as u32)
    }

    /// The file at `path`, if there is one.
    pub fn open(&self, path: &Path) -> Option<FileId> {
        self.find_file(path, Provenance::Project)
    }

    /// Gives `path` this text in place of what the disk holds. The file need not exist.
    /// It waits until every other handle of the database is dropped.
    pub fn set_text(&mut self, path: &Path, text: impl Into<Arc<str>>) -> FileId {
        let entry = self.entry(path, Provenance::Project);
        if let Some(id) = entry.file(self) {
            let encoding = self.contents(id).map(|old| old.encoding()).unwrap_or_default();
            _ = self.file(id).set_contents(self).to(Ok(Arc::new(Text::new(text, encoding))));
            return id;
        }
        let id = self.add_file(path, Ok(Arc::new(Text::new(text, Encoding::Utf8))), Provenance::Project);
        entry.set_file(self).to(Some(id));
        id
    }

    /// Reads the file at `path` from the disk again. Gives false, and changes nothing, if it has come
    /// or gone since it was first asked for.
    pub fn reload(&mut self, path: &Path) -> bool {
        let (Some(id), true) = (self.open(path), path.is_file()) else {
            return self.open(path).is_some() == path.is_file();
        };
        let contents = read(path);
        if !matches!((&contents, self.contents(id)), (Ok(new), Ok(old)) if new.as_str() == old.as_str()) {
            _ = self.file(id).set_contents(self).to(contents);
        }
        true
    }

    pub fn path(&self, file: FileId) -> &Path {
        if file == FileId::NONE { Path::new("<command line>") } else { self.file(file).path(self) }
    }

    pub fn contents(&self, file: FileId) -> Contents {
        if file == FileId::NONE {
            return Ok(Arc::new(Text::new("", Encoding::Utf8)));
        }
        self.file(file).contents(self).clone()
    }

    /// The unit of `file`. Its conditionals are evaluated as written, except those in `assumptions`.
    pub fn unit(
        &self,
        file: FileId,
        flags: &Arc<CompileFlags>,
        mode: Mode,
        assumptions: &[Assumption],
    ) -> Unit {
        let config = self.config(flags);
        *self.inputs.units.lock().entry((file, config, mode, assumptions.to_vec())).or_insert_with(|| {
            Unit(
                UnitInput::builder(file, config, mode, assumptions.to_vec())
                    .durability(Durability::HIGH)
                    .new(self),
            )
        })
    }

    fn config(&self, flags: &Arc<CompileFlags>) -> Config {
        let mut configs = self.inputs.configs.lock();
        configs.iter().copied().find(|config| config.flags(self) == flags).unwrap_or_else(|| {
            let config = Config::builder(Arc::clone(flags)).durability(Durability::HIGH).new(self);
            configs.push(config);
            config
        })
    }
}

fn read(path: &Path) -> Contents {
    let size = path.metadata().map_err(|error| error.to_string())?.len();
    if size > MAX_FILE_SIZE {
        return Err(format!("it is larger than the limit of {} MiB", MAX_FILE_SIZE >> 20).into());
    }
    let (text, encoding) = Encoding::decode(std::fs::read(path).map_err(|error| error.to_string())?)?;
    Ok(Arc::new(Text::new(text, encoding)))
}
