//! Plans what a conversion means for the build files. Writes nothing.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use crate::record::{self, Record};
use crate::scripts::{self, Mode};
use crate::xcode::Wanted;
use crate::{Advice, CompileFlags, Error, Notice, Project, Standing, dispatch, paths, text};

/// What a conversion made of a source.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Fate<'a> {
    /// It must now be compiled with ARC. `old` is its MRC text, if that changed.
    Converted { old: Option<&'a [u8]>, needs_arc_exceptions: bool },
    /// It is valid under ARC as it is.
    Valid { needs_arc_exceptions: bool },
    /// It stays MRC.
    Manual,
    /// It is compiled as before.
    Skipped,
}

/// A build file before and after.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct FileChange {
    pub path: PathBuf,
    /// Nothing, for a new file.
    pub old: Option<Vec<u8>>,
    pub new: Vec<u8>,
    /// It is an Xcode project.
    pub is_xcode: bool,
    /// It is a makefile or a `CMakeLists.txt`. With neither, it is the list of converted files.
    pub is_script: bool,
}

#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct BuildChanges {
    pub files: Vec<FileChange>,
    pub advice: Vec<Advice>,
    pub notices: Vec<Notice>,
    /// The sources that a build file compiles in the right mode once the files are written.
    pub settled: BTreeSet<PathBuf>,
}

/// A file that is merely valid under ARC may mean something else there. It moves only if the migrator was
/// told its mode, and so could weigh that.
fn wanted(fate: Fate<'_>, flags: Option<&CompileFlags>) -> Wanted {
    match fate {
        Fate::Converted { needs_arc_exceptions, .. } => {
            Wanted { arc: Some(true), arc_exceptions: needs_arc_exceptions, ..Wanted::default() }
        }
        Fate::Valid { needs_arc_exceptions } => {
            let Some(flags) = flags else { return Wanted::default() };
            let is_converted = flags.standing == Standing::Converted;
            let moves = is_converted || flags.standing == Standing::Mrc;
            let arc_exceptions = needs_arc_exceptions || is_converted && flags.arc_exceptions == Some(true);
            Wanted {
                arc: moves.then_some(true),
                arc_exceptions: moves && arc_exceptions,
                ..Wanted::default()
            }
        }
        Fate::Manual => Wanted { arc: Some(false), ..Wanted::default() },
        Fate::Skipped => Wanted::default(),
    }
}

impl Project {
    /// Fails if an Xcode project that has a converted file cannot be changed, since that file would leak.
    pub fn build_changes(
        &self,
        fates: &[(&Path, Fate<'_>)],
        edits_builds: bool,
    ) -> Result<BuildChanges, Error> {
        let flags: HashMap<&Path, &CompileFlags> = self
            .sources
            .iter()
            .chain(&self.neighbours)
            .map(|source| (&*source.path, &*source.flags))
            .collect();
        let wish = |&(path, fate): &(_, Fate<'_>)| {
            let wish = wanted(fate, flags.get(path).copied());
            let counts_dispatch = matches!(fate, Fate::Converted { .. }) && dispatch::is_counted_in(path);
            (path, Wanted { counts_dispatch, ..wish })
        };
        let wishes: HashMap<&Path, Wanted> = fates.iter().map(wish).collect();
        let mut changes = BuildChanges::default();
        if edits_builds {
            self.refuse_broken(fates)?;
            for project in &self.builds.xcode {
                let update = project
                    .update(&wishes)
                    .map_err(|reason| Error::CannotUpdate { path: project.bundle.clone(), reason })?;
                let members = project
                    .targets
                    .iter()
                    .flat_map(|target| &target.members)
                    .filter_map(|it| it.path.as_ref());
                changes.settled.extend(members.filter(|path| wishes.contains_key(path.as_path())).cloned());
                let Some(update) = update else { continue };
                changes
                    .notices
                    .extend(update.obstacles.into_iter().map(|it| Notice::new(&project.bundle, it)));
                let old = Some(project.bytes.clone());
                changes.files.push(FileChange {
                    path: project.file.clone(),
                    old,
                    new: update.bytes,
                    is_xcode: true,
                    is_script: false,
                });
            }
        }

        for (path, _) in fates.iter().filter(|(path, _)| wishes[path].counts_dispatch) {
            if !changes.settled.contains(*path) && flags.get(path).is_some_and(|it| dispatch::differs(it)) {
                let message = format!(
                    "compile this with {}, since for arm64 ARC would forbid the releases of dispatch objects \
                     that a Mac before 10.8 needs",
                    dispatch::FLAG
                );
                changes.notices.push(Notice::new(path, message));
            }
        }

        let mut modes: BTreeMap<&Path, Mode> = BTreeMap::new();
        for path in &self.builds.sources {
            let is_known = flags
                .get(&**path)
                .is_some_and(|it| matches!(it.standing, Standing::Arc | Standing::Converted));
            let is_recorded =
                || self.builds.conversion(path, &text::read_bytes(path).unwrap_or_default()).is_some();
            modes.insert(
                path,
                Mode::AsBefore { is_arc: is_known || !self.builds.records.is_empty() && is_recorded() },
            );
        }
        for &(path, fate) in fates {
            let exceptions = wishes[path].arc_exceptions;
            match fate {
                Fate::Converted { .. } => modes.insert(path, Mode::Arc { is_new: true, exceptions }),
                Fate::Valid { needs_arc_exceptions } => modes.insert(
                    path,
                    Mode::Arc { is_new: false, exceptions: exceptions || needs_arc_exceptions },
                ),
                Fate::Manual => modes.insert(path, Mode::Mrc),
                Fate::Skipped => None,
            };
        }

        // With no MRC file around and no flag that says so, a later run takes nothing for MRC.
        let has_mrc = modes.values().any(|mode| matches!(mode, Mode::Mrc | Mode::AsBefore { is_arc: false }));
        let entry = |&(path, fate): &(_, Fate<'_>)| {
            let Fate::Converted { old, needs_arc_exceptions } = fate else { return None };
            let is_needed = has_mrc
                || !self.builds.records.is_empty()
                || flags.get(path).is_some_and(|it| it.arc == Some(false));
            let entry = record::Entry { was: old.map(record::digest), arc_exceptions: needs_arc_exceptions };
            (is_needed && !changes.settled.contains(path)).then_some((path, entry))
        };
        let entries: Vec<(&Path, record::Entry)> = fates.iter().filter_map(entry).collect();
        if !entries.is_empty() {
            let in_xcode = self.builds.uses();
            let later = modes.iter().filter(|(path, mode)| {
                **mode == Mode::AsBefore { is_arc: false } && !in_xcode.contains_key(*path)
            });
            let later: Vec<&Path> =
                later.map(|(path, _)| *path).filter(|path| !wishes.contains_key(path)).collect();
            let empty = Record::empty(&self.builds.state_folder);
            let record = self.builds.records.iter().find(|it| it.path == empty.path).unwrap_or(&empty);
            changes.files.push(record.with(entries, &later));
        }
        // After the record, which only an Xcode project makes needless.
        scripts::update(&self.builds.scripts, &modes, edits_builds, &mut changes);
        Ok(changes)
    }

    /// A project that could not be read may compile any file under its folder, and any that it names with
    /// the folder of that file.
    fn refuse_broken(&self, fates: &[(&Path, Fate<'_>)]) -> Result<(), Error> {
        let converted =
            || fates.iter().filter(|(_, fate)| matches!(fate, Fate::Converted { .. })).map(|it| it.0);
        for (bundle, reason) in &self.builds.broken {
            let text = paths::folded(&text::read(&bundle.join("project.pbxproj")).unwrap_or_default());
            let is_beside = |file: &Path| bundle.parent().is_some_and(|folder| file.starts_with(folder));
            let is_named = |file: &Path| {
                let elsewhere = file.ancestors().take(2).filter(|part| !bundle.starts_with(part));
                elsewhere.map(paths::folded_name).all(|name| text.contains(&name))
            };
            if converted().any(|file| is_beside(file) || is_named(file)) {
                return Err(Error::CannotUpdate { path: bundle.clone(), reason: reason.clone() });
            }
        }
        Ok(())
    }
}
