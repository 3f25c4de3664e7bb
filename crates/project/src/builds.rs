//! The build files of a project, as they were read.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use crate::record::{self, Record};
use crate::root::STATE_FOLDER;
use crate::scan::{Entry, Kind};
use crate::xcode::{Configuration, Member, Target, XcodeProject};
use crate::{Choice, Error, Notice, paths};

#[derive(Debug, Default)]
pub(crate) struct Builds {
    pub(crate) xcode: Vec<XcodeProject>,
    /// How many of those, from the first, were given as paths.
    pub(crate) named: usize,
    /// Xcode projects that could not be read, each with the reason.
    pub(crate) broken: Vec<(PathBuf, String)>,
    pub(crate) scripts: BTreeSet<PathBuf>,
    pub(crate) records: Vec<Record>,
    pub(crate) state_folder: PathBuf,
    /// Every source of the project, asked for or not.
    pub(crate) sources: BTreeSet<PathBuf>,
}

/// A file in an Xcode target.
#[derive(Clone, Copy)]
pub(crate) struct Use<'a> {
    pub(crate) project: &'a XcodeProject,
    pub(crate) target: &'a Target,
    pub(crate) member: &'a Member,
    /// Its project was given as a path.
    pub(crate) is_named: bool,
}

impl<'a> Use<'a> {
    /// Those that have this name, or all if none has.
    pub(crate) fn configurations(&self, name: Option<&String>) -> Vec<&'a Configuration> {
        let all = self.project.configurations(self.target);
        let is_known = all.iter().any(|it| Some(&it.name) == name);
        all.iter().filter(|it| !is_known || Some(&it.name) == name).collect()
    }
}

pub(crate) type Uses<'a> = HashMap<&'a Path, Vec<Use<'a>>>;

impl Builds {
    /// Adds what lies among the `known` files to the projects that were named.
    pub(crate) fn new(
        named: Vec<XcodeProject>,
        known: &[&Entry],
        state_folder: PathBuf,
        notices: &mut Vec<Notice>,
    ) -> Self {
        let mut builds = Self { named: named.len(), xcode: named, state_folder, ..Self::default() };
        // What CMake wrote, it will write again.
        let of_kind = |is_wanted: fn(&Entry) -> bool| -> BTreeSet<PathBuf> {
            let paths = known.iter().filter(|entry| is_wanted(entry)).map(|entry| entry.path.clone());
            paths
                .filter(|path| {
                    path.ends_with("CMakeLists.txt") || !path.with_file_name("CMakeCache.txt").exists()
                })
                .collect()
        };
        for bundle in of_kind(|entry| paths::has_extension(&entry.path, &["xcodeproj"])) {
            if builds.xcode.iter().all(|project| project.bundle != bundle)
                && bundle.join("project.pbxproj").exists()
            {
                match XcodeProject::read(&bundle) {
                    Ok(project) => builds.xcode.push(project),
                    Err(reason) => builds.broken.push((bundle, reason)),
                }
            }
        }
        builds.scripts = of_kind(|entry| entry.kind == Kind::Script);
        builds.sources = known.iter().filter(|it| it.kind.is_source()).map(|it| it.path.clone()).collect();
        let folders: BTreeSet<&Path> = builds.sources.iter().flat_map(|it| it.ancestors().skip(1)).collect();
        // A project in which `configure` writes some of these may have git ignore the name, and track the others.
        let root = builds.state_folder.parent().unwrap_or(&builds.state_folder);
        let ignored = folders.iter().filter(|it| it.starts_with(root)).map(|it| it.join("GNUmakefile"));
        builds.scripts.extend(ignored.filter(|path| path.symlink_metadata().is_ok_and(|it| it.is_file())));
        let mut states: BTreeSet<PathBuf> = folders.iter().map(|folder| folder.join(STATE_FOLDER)).collect();
        states.insert(builds.state_folder.clone());
        for path in states.iter().map(|folder| folder.join(record::FILE_NAME)).filter(|path| path.exists()) {
            match Record::read(&path) {
                Ok(record) => builds.records.push(record),
                Err(reason) => notices.push(Notice::mistake(path, reason)),
            }
        }
        builds
    }

    pub(crate) fn uses(&self) -> Uses<'_> {
        let mut uses = Uses::new();
        for (index, project) in self.xcode.iter().enumerate() {
            for target in &project.targets {
                for member in &target.members {
                    let found = Use { project, target, member, is_named: index < self.named };
                    member.path.iter().for_each(|path| uses.entry(path).or_default().push(found));
                }
            }
        }
        uses
    }

    /// Fails if a name is none of those that the chosen projects have.
    pub(crate) fn check(&self, choice: &Choice) -> Result<(), Error> {
        let projects = if self.named > 0 { &self.xcode[..self.named] } else { &self.xcode };
        let targets =
            || projects.iter().flat_map(|project| project.targets.iter().map(move |it| (project, it)));
        let require = |what: &'static str, name: &String, known: BTreeSet<&String>| match known.contains(name)
        {
            true => Ok(()),
            false => Err(Error::NotInXcode {
                what,
                name: name.clone(),
                known: known.into_iter().cloned().collect(),
            }),
        };
        for name in &choice.targets {
            require("target", name, targets().map(|(_, target)| &target.name).collect())?;
        }
        choice.configuration.iter().try_for_each(|name| {
            let chosen =
                targets().filter(|(_, it)| choice.targets.is_empty() || choice.targets.contains(&it.name));
            let all = chosen.flat_map(|(project, target)| project.configurations(target));
            require("configuration", name, all.map(|it| &it.name).collect())
        })
    }

    /// What was written down when `file` was converted, unless it has its old text again.
    pub(crate) fn conversion(&self, file: &Path, bytes: &[u8]) -> Option<&record::Entry> {
        let entries = || self.records.iter().filter_map(|record| record.entry(file));
        entries().next().filter(|_| entries().all(|entry| entry.holds(file, bytes)))
    }
}
