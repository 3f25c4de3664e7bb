//! The record of one run, in `.objc-arc/undo/NUMBER.PHASE`.
//!
//! `files.json` lists the files. `0.old` and `0.new` are the first one before and after, and so on. A run
//! goes to its next phase by a rename of the folder, so a kill at any moment leaves it in one of them.

use std::ffi::OsString;
use std::fs::{self, DirBuilder, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use super::Edit;
use super::replace::sync_folder;

const VERSION: u32 = 1;
const RUNS: &str = "undo";
const LIST: &str = "files.json";

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    /// No file of the project differs from what it was. The folder may be incomplete.
    Preparing,
    Writing,
    Done,
    Undoing,
}

const PHASES: [(Phase, &str); 4] = [
    (Phase::Preparing, "preparing"),
    (Phase::Writing, "writing"),
    (Phase::Done, "done"),
    (Phase::Undoing, "undoing"),
];

#[derive(Clone, Copy)]
pub(super) enum Side {
    Old,
    New,
}

impl Side {
    fn name(self) -> &'static str {
        match self {
            Self::Old => "old",
            Self::New => "new",
        }
    }
}

#[derive(Serialize, Deserialize)]
struct List {
    version: u32,
    files: Vec<Listed>,
}

#[derive(Serialize, Deserialize)]
struct Listed {
    /// From the folder that holds `.objc-arc`, so that a copy of a project undoes its own files.
    path: Name,
    existed: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Name {
    Text(String),
    Bytes(OsString),
}

pub(super) struct Run {
    /// Greater for a later run.
    pub(super) number: u128,
    pub(super) phase: Phase,
    state_folder: PathBuf,
}

fn write_durably(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = File::create(path)?;
    file.write_all(bytes)?;
    file.sync_all()
}

impl Run {
    /// The number is the time, which also orders the runs of several folders.
    pub(super) fn new(state_folder: &Path, last: Option<&Self>) -> Self {
        let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_millis();
        let number = now.max(last.map_or(0, |run| run.number.saturating_add(1)));
        Self { number, phase: Phase::Preparing, state_folder: state_folder.to_owned() }
    }

    pub(super) fn all_in(state_folder: &Path) -> Vec<Self> {
        let run = |entry: fs::DirEntry| {
            let name = entry.file_name();
            let (number, phase) = name.to_str()?.split_once('.')?;
            let phase = PHASES.iter().find(|(_, name)| *name == phase)?.0;
            Some(Self { number: number.parse().ok()?, phase, state_folder: state_folder.to_owned() })
        };
        fs::read_dir(state_folder.join(RUNS)).into_iter().flatten().flatten().filter_map(run).collect()
    }

    pub(super) fn is_in(&self, state_folder: &Path) -> bool {
        self.state_folder == state_folder
    }

    /// Whether some of its files may be new and others old.
    pub(super) fn is_cut_short(&self) -> bool {
        matches!(self.phase, Phase::Writing | Phase::Undoing)
    }

    fn home(&self) -> &Path {
        self.state_folder.parent().unwrap_or(&self.state_folder)
    }

    pub(super) fn folder(&self) -> PathBuf {
        self.folder_in(self.phase)
    }

    fn folder_in(&self, phase: Phase) -> PathBuf {
        self.state_folder.join(RUNS).join(format!("{}.{}", self.number, PHASES[phase as usize].1))
    }

    pub(super) fn copy(&self, index: usize, side: Side) -> PathBuf {
        self.folder().join(format!("{index}.{}", side.name()))
    }

    /// Where a version of the file at `path` is staged.
    pub(super) fn temporary(&self, index: usize, path: &Path, side: Side) -> PathBuf {
        let real = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        real.with_file_name(format!(".objc-arc-{}-{index}.{}", self.number, side.name()))
    }

    pub(super) fn record(&self, edits: &[Edit]) -> Result<()> {
        let (runs, folder) = (self.state_folder.join(RUNS), self.folder());
        let attempt = || -> Result<()> {
            fs::create_dir_all(&runs)?;
            let mut builder = DirBuilder::new();
            // The copies are of files that not everyone may be allowed to read.
            #[cfg(unix)]
            std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
            builder.create(&folder)?;
            fs::write(runs.join(".gitignore"), "*\n")?;
            let mut files = Vec::new();
            for (index, Edit { path, old, new }) in edits.iter().enumerate() {
                old.iter().try_for_each(|old| write_durably(&self.copy(index, Side::Old), old))?;
                write_durably(&self.copy(index, Side::New), new)?;
                let way = pathdiff::diff_paths(path, self.home()).unwrap_or_else(|| path.clone());
                let path = way.into_os_string().into_string().map_or_else(Name::Bytes, Name::Text);
                files.push(Listed { path, existed: old.is_some() });
            }
            write_durably(
                &folder.join(LIST),
                &serde_json::to_vec_pretty(&List { version: VERSION, files })?,
            )?;
            Ok([&*folder, &self.state_folder, self.home()].into_iter().try_for_each(sync_folder)?)
        };
        attempt().with_context(|| format!("cannot keep the old files in `{}`", runs.display()))
    }

    /// Each file's path, and whether it was there before the run.
    fn files(&self) -> Result<Vec<(PathBuf, bool)>> {
        let list: List = serde_json::from_slice(&fs::read(self.folder().join(LIST))?)?;
        ensure!(list.version == VERSION, "it has version {}, and this release reads {VERSION}", list.version);
        let file = |Listed { path, existed }: Listed| match path {
            Name::Text(way) => (self.home().join(way), existed),
            Name::Bytes(way) => (self.home().join(way), existed),
        };
        Ok(list.files.into_iter().map(file).collect())
    }

    pub(super) fn edits(&self) -> Result<Vec<Edit>> {
        let edit = |(index, (path, existed)): (usize, (PathBuf, bool))| {
            let old = existed.then(|| fs::read(self.copy(index, Side::Old))).transpose()?;
            Ok(Edit { path, old, new: fs::read(self.copy(index, Side::New))? })
        };
        let edits = self.files().and_then(|files| files.into_iter().enumerate().map(edit).collect());
        edits.with_context(|| format!("cannot read `{}`", self.folder().display()))
    }

    pub(super) fn enter(&mut self, phase: Phase) -> Result<()> {
        let folder = self.folder();
        fs::rename(&folder, self.folder_in(phase))
            .with_context(|| format!("cannot rename `{}`", folder.display()))?;
        self.phase = phase;
        sync_folder(&self.state_folder.join(RUNS))
            .with_context(|| format!("cannot write `{}`", folder.display()))
    }

    /// Nothing is staged until the list is whole, so one that cannot be read leaves nothing to remove.
    pub(super) fn remove_temporaries(&self) {
        for (index, (path, _)) in self.files().unwrap_or_default().iter().enumerate() {
            for side in [Side::Old, Side::New] {
                _ = fs::remove_file(self.temporary(index, path, side));
            }
        }
    }

    /// With the last run go the folders that were made for it.
    pub(super) fn discard(mut self) -> Result<()> {
        self.remove_temporaries();
        if self.phase != Phase::Preparing {
            self.enter(Phase::Preparing)
                .or_else(|error| if self.phase == Phase::Preparing { Ok(()) } else { Err(error) })?;
        }
        let (runs, folder) = (self.state_folder.join(RUNS), self.folder());
        if folder.exists() {
            fs::remove_dir_all(&folder).with_context(|| format!("cannot remove `{}`", folder.display()))?;
        }
        if Self::all_in(&self.state_folder).is_empty() {
            _ = fs::remove_file(runs.join(".gitignore"));
            _ = fs::remove_dir(runs);
            _ = fs::remove_dir(&self.state_folder);
        }
        Ok(())
    }
}
