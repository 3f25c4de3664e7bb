//! Writes a migration to disk, whole or not at all, and takes it back.
//!
//! Both versions of each file first go into a journal. Each new file is then staged beside the old one.
//! Only when all are on disk, and no original has changed since it was read, is each put in its place.
//! A failure is rolled back from the journal at once, and a killed run by the next one.

mod journal;
mod replace;
mod signals;

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use objc_arc_project::StateFolders;

use journal::{Phase, Run, Side};
use replace::Staged;

const NOTHING_WRITTEN: &str = "no file was changed";
/// How many runs `--undo` can take back, one after the other.
const RUNS_KEPT: usize = 20;

/// One file before and after.
pub(crate) struct Edit {
    pub(crate) path: PathBuf,
    /// Nothing, for a new file.
    pub(crate) old: Option<Vec<u8>>,
    pub(crate) new: Vec<u8>,
}

/// The right to write in a project. Another process waits until it is dropped.
pub(crate) struct Writer {
    folders: StateFolders,
    _locks: Vec<File>,
}

fn content(path: &Path) -> Result<Option<Vec<u8>>> {
    match fs::read(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(None),
        read => read.map(Some).with_context(|| format!("cannot read `{}`", path.display())),
    }
}

/// Oldest first.
fn runs(folders: &StateFolders) -> Vec<Run> {
    let mut runs: Vec<Run> = folders.existing.iter().flat_map(|folder| Run::all_in(folder)).collect();
    runs.sort_by_key(|run| run.number);
    runs
}

/// A half-written project would give a wrong answer.
pub(crate) fn ensure_whole(paths: &[PathBuf]) -> Result<()> {
    ensure!(
        !runs(&StateFolders::of(paths)?).iter().any(Run::is_cut_short),
        "a run that writes here has not finished; `objc-arc migrate --undo` puts its files back, and so \
         does `--write` before it starts again"
    );
    Ok(())
}

impl Writer {
    pub(crate) fn new(paths: &[PathBuf]) -> Result<Self> {
        let folders = StateFolders::of(paths)?;
        let mut homes: Vec<&Path> =
            folders.existing.iter().chain([&folders.own]).filter_map(|it| it.parent()).collect();
        homes.sort();
        homes.dedup();
        // Some file systems have no locks. The check for changed files still holds there.
        let locks: Vec<File> = homes.into_iter().flat_map(File::open).collect();
        let mut has_waited = false;
        for lock in locks.iter().filter(|lock| matches!(lock.try_lock(), Err(fs::TryLockError::WouldBlock))) {
            _ = writeln!(io::stderr(), "waiting for another objc-arc that is writing here");
            has_waited = lock.lock().is_ok();
        }
        Ok(Self { folders: if has_waited { StateFolders::of(paths)? } else { folders }, _locks: locks })
    }

    /// Rolls back what a killed run left. Gives the files that were put back.
    pub(crate) fn recover(&self) -> Result<Vec<PathBuf>> {
        let mut restored = Vec::new();
        for run in runs(&self.folders).into_iter().rev().filter(|run| run.phase != Phase::Done) {
            restored.extend(restore(run).context("cannot roll back a run that was cut short")?);
        }
        Ok(restored)
    }

    /// Takes back the last run. Gives the files that were put back.
    pub(crate) fn undo(&self) -> Result<Vec<PathBuf>> {
        let mut runs = runs(&self.folders);
        let last = runs.pop().context(
            "there is no run to undo here: --undo takes back a `migrate --write` in the same project",
        )?;
        if last.phase != Phase::Done || runs.iter().any(Run::is_cut_short) {
            return self.recover();
        }
        restore(last).context("cannot undo the last run")
    }

    pub(crate) fn apply(&self, edits: Vec<Edit>) -> Result<()> {
        let edits = one_for_each_file(edits).context(NOTHING_WRITTEN)?;
        if edits.is_empty() {
            return Ok(());
        }
        let _calm = signals::Ignored::new();
        let earlier = runs(&self.folders);
        let mut run = Run::new(&self.folders.own, earlier.last());
        let written = prepare(&run, &edits).and_then(|staged| {
            run.enter(Phase::Writing)?;
            replace::commit_all(staged)?;
            run.enter(Phase::Done)
        });
        if let Err(error) = written {
            let was_whole = run.phase == Phase::Preparing;
            return Err(match restore(run) {
                Err(cause) if !was_whole => anyhow!(
                    "{error:#}; rolling back failed too: {cause:#}; when that is mended, `objc-arc migrate \
                     --undo` puts the files back"
                ),
                _ => error.context(NOTHING_WRITTEN),
            });
        }
        let own = earlier.into_iter().rev().filter(|run| run.is_in(&self.folders.own));
        own.skip(RUNS_KEPT - 1).for_each(|old| _ = old.discard());
        Ok(())
    }
}

/// Checks that each file may be written. Of several names for one file, the first is kept.
fn one_for_each_file(edits: Vec<Edit>) -> Result<Vec<Edit>> {
    let (mut kept, mut linked) = (Vec::<Edit>::new(), HashMap::new());
    for edit in edits {
        let identity = match edit.old {
            Some(_) => replace::check(&edit.path)
                .with_context(|| format!("cannot write `{}`", edit.path.display()))?,
            None => None,
        };
        match identity.and_then(|it| kept.get(*linked.entry(it).or_insert(kept.len()))) {
            Some(first) => ensure!(
                first.new == edit.new,
                "`{}` and `{}` are one file, and would have to change in two ways",
                first.path.display(),
                edit.path.display()
            ),
            None => kept.push(edit),
        }
    }
    Ok(kept)
}

fn prepare(run: &Run, edits: &[Edit]) -> Result<Vec<Staged>> {
    run.record(edits)?;
    let stage = |(index, edit): (usize, &Edit)| {
        Staged::new(&edit.path, run.temporary(index, &edit.path, Side::New), Some(edit.new.clone()))
    };
    let staged = edits.iter().enumerate().map(stage).collect::<Result<_>>()?;
    // Last, to leave the least time for an editor to save unnoticed.
    for Edit { path, old, .. } in edits {
        ensure!(content(path)? == *old, "`{}` has changed since it was read; run again", path.display());
    }
    Ok(staged)
}

/// What a write in place leaves when it stops half-way.
fn is_torn(now: &[u8], old: &[u8], new: &[u8]) -> bool {
    let is_of_either = |(at, byte): (usize, &u8)| old.get(at) == Some(byte) || new.get(at) == Some(byte);
    now.len() >= old.len().min(new.len()) && now.iter().enumerate().all(is_of_either)
}

/// Puts back every file of `run`, or none if one has been edited since, and then forgets the run.
fn restore(mut run: Run) -> Result<Vec<PathBuf>> {
    if run.phase == Phase::Preparing {
        return run.discard().map(|()| Vec::new());
    }
    let _calm = signals::Ignored::new();
    let (mut due, mut edited) = (Vec::new(), Vec::new());
    for (index, Edit { path, old, new }) in run.edits()?.into_iter().enumerate() {
        let now = content(&path)?;
        let is_half_written =
            now.as_ref().zip(old.as_ref()).is_some_and(|(now, old)| is_torn(now, old, &new));
        let is_still_staged = run.phase == Phase::Writing && run.temporary(index, &path, Side::New).exists();
        if now == old || is_still_staged {
            continue;
        }
        if now.as_ref() == Some(&new) || run.is_cut_short() && is_half_written {
            replace::check(&path).with_context(|| format!("cannot write `{}`", path.display()))?;
            due.push((index, path, old));
        } else {
            let copy = old.map(|_| format!(" (its old text is in {})", run.copy(index, Side::Old).display()));
            edited.push(format!("\n  {}{}", path.display(), copy.unwrap_or_default()));
        }
    }
    if !edited.is_empty() {
        bail!(
            "{NOTHING_WRITTEN}, because these have been edited or removed since:{}\nTake those edits back \
             and try again, or keep them and delete {}",
            edited.concat(),
            run.folder().display()
        );
    }
    let before = run.phase;
    if before == Phase::Done {
        run.enter(Phase::Undoing)?;
    }
    // On a full disk, this makes the room.
    run.remove_temporaries();
    let stage = |(index, path, old): &(usize, PathBuf, Option<Vec<u8>>)| {
        Staged::new(path, run.temporary(*index, path, Side::Old), old.clone())
    };
    match due.iter().map(stage).collect::<Result<Vec<Staged>>>() {
        Ok(staged) => replace::commit_all(staged)?,
        Err(error) => {
            run.remove_temporaries();
            _ = run.enter(before);
            return Err(error);
        }
    }
    // The files are back. A journal that stays behind finds nothing to do the next time.
    _ = run.discard();
    Ok(due.into_iter().map(|(_, path, _)| path).collect())
}
