//! Gives one file new content, and keeps all else about it.
//!
//! A rename does so in one step, and is used wherever a new file can be made just like the old one. A file
//! with several names, or with an owner or attribute that this user cannot give, is written in place.

use std::collections::BTreeSet;
use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

/// New content that is ready to take the place of a file.
pub(super) struct Staged {
    /// With links resolved, so that a rename replaces a link's target and not the link.
    target: PathBuf,
    temporary: PathBuf,
    way: Way,
}

enum Way {
    Rename,
    /// The temporary file, if there is one, only holds the room on the disk.
    InPlace(Vec<u8>),
    Remove,
}

/// Fails unless the file may be written. If it has several names, gives what they have in common.
pub(super) fn check(path: &Path) -> Result<Option<(u64, u64)>> {
    let file = fs::metadata(path)?;
    // A rename would succeed, but such a file is often locked on purpose, by version control.
    ensure!(!file.permissions().readonly(), "it is read-only");
    File::options().write(true).open(path)?;
    Ok(shared_identity(&file))
}

impl Staged {
    /// With no `bytes`, the file is to be removed.
    pub(super) fn new(path: &Path, temporary: PathBuf, bytes: Option<Vec<u8>>) -> Result<Self> {
        let target = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let way = bytes.map_or(Ok(Way::Remove), |bytes| stage(&target, &temporary, bytes));
        Ok(Self {
            way: way.with_context(|| format!("cannot write `{}`", path.display()))?,
            target,
            temporary,
        })
    }

    fn commit(&self) -> io::Result<()> {
        match &self.way {
            Way::Rename => fs::rename(&self.temporary, &self.target),
            Way::Remove => fs::remove_file(&self.target),
            Way::InPlace(bytes) => {
                if self.temporary.exists() {
                    fs::remove_file(&self.temporary)?;
                }
                // Cut last, so that the file keeps its room on the disk until it has its content.
                let mut file = File::options().write(true).open(&self.target)?;
                file.write_all(bytes)?;
                file.set_len(bytes.len() as u64)?;
                file.sync_all()
            }
        }
    }
}

fn stage(target: &Path, temporary: &Path, bytes: Vec<u8>) -> io::Result<Way> {
    let (original, mut options) = (fs::metadata(target).ok(), File::options());
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, if original.is_some() { 0o600 } else { 0o666 });
    let mut file = match options.write(true).create_new(true).open(temporary) {
        Err(error) if error.kind() == io::ErrorKind::PermissionDenied && original.is_some() => {
            return Ok(Way::InPlace(bytes));
        }
        opened => opened?,
    };
    file.write_all(&bytes)?;
    let is_alike = |original: Metadata| {
        shared_identity(&original).is_none() && make_alike(&file, target, &original).is_ok()
    };
    let way = if original.is_none_or(is_alike) { Way::Rename } else { Way::InPlace(bytes) };
    file.sync_all()?;
    Ok(way)
}

pub(super) fn commit_all(staged: Vec<Staged>) -> Result<()> {
    for file in &staged {
        file.commit().with_context(|| format!("cannot replace `{}`", file.target.display()))?;
    }
    let folders: BTreeSet<&Path> = staged.iter().filter_map(|file| file.target.parent()).collect();
    folders
        .iter()
        .try_for_each(|it| sync_folder(it).with_context(|| format!("cannot write `{}`", it.display())))
}

/// Makes the names in `folder` outlast a power cut, on the systems that can.
pub(super) fn sync_folder(folder: &Path) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    match File::open(folder).and_then(|folder| folder.sync_all()) {
        Err(error) if matches!(error.kind(), InvalidInput | PermissionDenied | Unsupported) => Ok(()),
        synced => synced,
    }
}

#[cfg(unix)]
fn shared_identity(file: &Metadata) -> Option<(u64, u64)> {
    use std::os::unix::fs::MetadataExt;
    (file.nlink() > 1).then(|| (file.dev(), file.ino()))
}

/// Gives `file` the owner, extended attributes and permissions of the one at `path`. On Linux the
/// attributes include its access control list, and on a Mac its encoding and resource fork.
#[cfg(unix)]
fn make_alike(file: &File, path: &Path, original: &Metadata) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, fchown};

    use xattr::FileExt;

    fchown(file, Some(original.uid()), Some(original.gid()))?;
    let names: BTreeSet<_> = match xattr::list(path) {
        Err(error) if error.kind() == io::ErrorKind::Unsupported => BTreeSet::new(),
        names => names?.collect(),
    };
    // A new file can inherit some from its folder.
    file.list_xattr()
        .into_iter()
        .flatten()
        .filter(|name| !names.contains(name))
        .try_for_each(|it| file.remove_xattr(it))?;
    for name in &names {
        let value = xattr::get(path, name)?;
        if value != file.get_xattr(name)? {
            file.set_xattr(name, &value.unwrap_or_default())?;
        }
    }
    file.set_permissions(original.permissions())
}

#[cfg(not(unix))]
fn shared_identity(_: &Metadata) -> Option<(u64, u64)> {
    None
}

/// Elsewhere, only a write in place is known to keep everything.
#[cfg(not(unix))]
fn make_alike(_: &File, _: &Path, _: &Metadata) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
