//! Writes a migration to disk.
//!
//! Every new file is first staged beside the old one. Only when all are on disk, and no original has
//! changed since it was read, is each renamed into place. If a rename fails, the earlier ones are undone.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use objc_arc_migrate::{Change, Migration};
use tempfile::TempPath;

const NOTHING_WRITTEN: &str = "no file was changed";

/// New content beside the file that it will replace. Dropping it removes it.
struct Staged {
    /// With links resolved, so that the rename replaces a link's target and not the link.
    target: PathBuf,
    temporary: TempPath,
}

pub(crate) fn apply(migration: &Migration) -> Result<()> {
    let changes: Vec<(&Path, &Change)> = migration
        .files
        .iter()
        .filter_map(|file| Some((file.path.as_path(), file.change.as_ref()?)))
        .collect();
    let staged = stage_all(&changes).context(NOTHING_WRITTEN)?;
    commit_all(staged, &changes)
}

fn stage_all(changes: &[(&Path, &Change)]) -> Result<Vec<Staged>> {
    let staged =
        changes.iter().map(|(path, change)| stage(path, &change.new_bytes)).collect::<Result<_>>()?;
    // Last, to leave the least time for an editor to save unnoticed.
    for (path, change) in changes {
        let bytes = fs::read(path).with_context(|| format!("cannot read `{}`", path.display()))?;
        ensure!(bytes == change.old_bytes, "`{}` has changed since it was read; run again", path.display());
    }
    Ok(staged)
}

fn commit_all(staged: Vec<Staged>, changes: &[(&Path, &Change)]) -> Result<()> {
    for (done, file) in staged.into_iter().enumerate() {
        file.commit().map_err(|error| error.context(undo(&changes[..done])))?;
    }
    Ok(())
}

/// Puts the old content back, and says how that went.
fn undo(changes: &[(&Path, &Change)]) -> String {
    let stuck = changes
        .iter()
        .filter(|(path, change)| stage(path, &change.old_bytes).and_then(Staged::commit).is_err());
    let names: Vec<String> = stuck.map(|(path, _)| format!("`{}`", path.display())).collect();
    if names.is_empty() {
        NOTHING_WRITTEN.into()
    } else {
        format!("only {} stayed converted", names.join(", "))
    }
}

fn stage(path: &Path, bytes: &[u8]) -> Result<Staged> {
    let attempt = || {
        let target = path.canonicalize()?;
        let original = fs::metadata(&target)?;
        // A rename would succeed, but such a file is often locked on purpose, by version control.
        ensure!(!original.permissions().readonly(), "it is read-only");
        let folder = target.parent().context("it is not a file")?;
        let mut file = tempfile::Builder::new().prefix(".objc-arc-").tempfile_in(folder)?;
        file.write_all(bytes)?;
        keep_owner(file.as_file(), &original);
        file.as_file().set_permissions(original.permissions())?;
        file.as_file().sync_all()?;
        // Closed, since a large project has more files than a process may hold open.
        Ok(Staged { target, temporary: file.into_temp_path() })
    };
    attempt().with_context(|| format!("cannot write `{}`", path.display()))
}

/// As far as the system allows: only root may give a file away, and only a member may choose its group.
#[cfg(unix)]
fn keep_owner(file: &fs::File, original: &fs::Metadata) {
    use std::os::unix::fs::{MetadataExt, fchown};
    _ = fchown(file, None, Some(original.gid()));
    _ = fchown(file, Some(original.uid()), None);
}

#[cfg(not(unix))]
fn keep_owner(_: &fs::File, _: &fs::Metadata) {}

impl Staged {
    fn commit(self) -> Result<()> {
        let renamed = self.temporary.persist(&self.target).map_err(|failure| failure.error);
        renamed.with_context(|| format!("cannot replace `{}`", self.target.display()))
    }
}

#[cfg(test)]
mod tests {
    use tempfile::TempDir;

    use super::*;
    use crate::fixtures::{changed, migration};

    /// `A.m` and `B.m`, each to go from "old" to "new".
    fn two_files() -> (TempDir, Migration) {
        let folder = tempfile::tempdir().unwrap();
        let plan = migration(["A.m", "B.m"].map(|name| {
            fs::write(folder.path().join(name), "old").unwrap();
            changed(folder.path().join(name).to_str().unwrap(), b"old", b"new")
        }));
        (folder, plan)
    }

    /// Of everything in the folder, so that a stray temporary file shows.
    fn contents(folder: &TempDir) -> Vec<String> {
        let mut paths: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
        paths.sort();
        paths.iter().map(|path| fs::read_to_string(path).unwrap()).collect()
    }

    #[cfg(unix)]
    #[test]
    fn permissions_and_links_are_kept() {
        use std::os::unix::fs::{PermissionsExt, symlink};
        let (folder, plan) = two_files();
        let [a, b, c] = ["A.m", "B.m", "C.m"].map(|name| folder.path().join(name));
        fs::set_permissions(&a, fs::Permissions::from_mode(0o764)).unwrap();
        fs::rename(&b, &c).unwrap();
        symlink(&c, &b).unwrap();
        apply(&plan).unwrap();
        assert_eq!(contents(&folder), ["new", "new", "new"]);
        assert_eq!(fs::metadata(a).unwrap().permissions().mode() & 0o777, 0o764);
        assert!(b.is_symlink());
    }

    #[test]
    fn a_file_that_changed_stops_every_write() {
        let (folder, plan) = two_files();
        fs::write(folder.path().join("B.m"), "edited").unwrap();
        let message = format!("{:#}", apply(&plan).unwrap_err());
        assert!(message.contains("B.m` has changed since it was read"), "{message}");
        assert_eq!(contents(&folder), ["old", "edited"]);
    }

    #[test]
    fn a_read_only_file_stops_every_write() {
        let (folder, plan) = two_files();
        let mut permissions = fs::metadata(&plan.files[1].path).unwrap().permissions();
        permissions.set_readonly(true);
        fs::set_permissions(&plan.files[1].path, permissions).unwrap();
        assert!(format!("{:#}", apply(&plan).unwrap_err()).ends_with("B.m`: it is read-only"));
        assert_eq!(contents(&folder), ["old", "old"]);
    }

    #[test]
    fn a_failed_rename_undoes_the_earlier_ones() {
        let (folder, plan) = two_files();
        let changes: Vec<_> =
            plan.files.iter().map(|f| (f.path.as_path(), f.change.as_ref().unwrap())).collect();
        let staged = stage_all(&changes).unwrap();
        fs::remove_file(&staged[1].temporary).unwrap();
        assert_eq!(commit_all(staged, &changes).unwrap_err().to_string(), NOTHING_WRITTEN);
        assert_eq!(contents(&folder), ["old", "old"]);
    }
}
