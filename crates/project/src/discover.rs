//! Turns the paths of a command line into a project.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::builds::Builds;
use crate::database::Database;
use crate::installed::Asked;
use crate::resolve::Resolver;
use crate::scan::{self, Entry, Kind, Listing};
use crate::selection::Selection;
use crate::xcode::{self, XcodeProject};
use crate::{Choice, CompileFlags, Error, Notice, Project, machine, paths, root};

/// How deep headers are looked for around a lone file, whose folder may hold anything.
const DEPTH_AROUND_A_FILE: usize = 3;

/// The paths of a command line, canonical and by kind.
#[derive(Default)]
struct Given {
    folders: BTreeSet<PathBuf>,
    files: Vec<Entry>,
    projects: Vec<XcodeProject>,
    databases: Vec<Database>,
    /// The sources and headers that those two name, each with the folder of the path that led to it.
    drawn: Vec<(Entry, PathBuf)>,
    /// The folder of each path that is a project, a workspace or a database.
    bases: BTreeSet<PathBuf>,
    first_folder: PathBuf,
}

impl Project {
    /// Finds what `paths` name, and gives each source `flags` over those of its build.
    ///
    /// A folder stands for every source and header under it, an Xcode project or a compilation database
    /// for those that it lists, and a file for itself and the headers named after it. The rest of the
    /// project can be included and gives evidence, and is never changed.
    pub fn discover(paths: &[PathBuf], flags: &CompileFlags) -> Result<Self, Error> {
        let choice = &flags.choice;
        let mut given = Given::default();
        paths.iter().try_for_each(|typed| given.add(typed, choice))?;
        let asked: Vec<Listing> = given.folders.iter().map(|folder| scan::list(folder, None)).collect();
        let around = given.surroundings(choice);
        let listed = asked.iter().chain(&around).flat_map(|listing| &listing.entries);
        let known: Vec<&Entry> =
            listed.chain(&given.files).chain(given.drawn.iter().map(|it| &it.0)).collect();

        let mut notices = Vec::from_iter(choice.finds_sdk.then(machine::stale_variable).flatten());
        let state_folder = root::state_folder(&given.first_folder);
        let builds = Builds::new(std::mem::take(&mut given.projects), &known, state_folder, &mut notices);
        let own = asked.iter().flat_map(|listing| &listing.entries).chain(&given.files);
        let own: Vec<&Entry> = own.chain(given.drawn.iter().map(|it| &it.0)).collect();
        let resolver = Resolver::new(flags, &builds, &known, Asked::new(&own, &known), &given.databases);
        let mut selection = Selection::new(resolver, &known, flags);
        asked.iter().for_each(|listing| selection.add_folder(listing, &given.folders));
        given.files.iter().for_each(|file| selection.add_file(file));
        for base in &given.bases {
            let bounds: Vec<&Path> = [Some(&**base), root_of(base, choice), current_folder(base, choice)]
                .into_iter()
                .flatten()
                .collect();
            let drawn = given.drawn.iter().filter(|(_, own)| own == base).map(|(entry, _)| entry);
            selection.add_listed(drawn, base, &bounds);
        }
        let mut project = selection.into_project();
        let is_near = |bundle: &Path| {
            let is_around =
                |folder: &Path| project.sources.iter().any(|source| source.path.starts_with(folder));
            bundle.parent().is_some_and(is_around)
                || given.folders.iter().any(|folder| bundle.starts_with(folder))
        };
        for (bundle, reason) in builds.broken.iter().filter(|(bundle, _)| is_near(bundle)) {
            notices.push(Notice::unread(bundle, reason));
        }
        if let Err(error) = builds.check(choice) {
            // The name is more likely in the project that could not be read.
            let broken = builds.broken.first().cloned();
            return Err(broken.map_or(error, |(path, reason)| Error::BadConfig { path, reason }));
        }
        if project.sources.is_empty() && project.skipped.is_empty() {
            let names: Vec<String> = paths.iter().map(|path| format!("`{}`", path.display())).collect();
            return Err(Error::NoSources(names.join(", ")));
        }
        project.notices.extend(notices);
        project.notices.sort();
        project.builds = Arc::new(builds);
        Ok(project)
    }
}

fn current_folder<'a>(start: &Path, choice: &'a Choice) -> Option<&'a Path> {
    choice.folder.as_deref().filter(|folder| start.starts_with(folder) && !root::is_shared(folder))
}

fn root_of<'a>(start: &'a Path, choice: &'a Choice) -> Option<&'a Path> {
    root::marked(start).or_else(|| current_folder(start, choice))
}

impl Given {
    fn add(&mut self, typed: &Path, choice: &Choice) -> Result<(), Error> {
        let mut path =
            typed.canonicalize().map_err(|cause| Error::Unreadable { path: typed.into(), cause })?;
        let folder = root::folder_of(&path).to_owned();
        if self.first_folder.as_os_str().is_empty() {
            self.first_folder.clone_from(&folder);
        }
        if path.ends_with("project.pbxproj") || path.ends_with("contents.xcworkspacedata") {
            path.pop();
        }
        let unusable = |reason: String| Error::BadConfig { path: typed.into(), reason };
        match Kind::of(typed).or(Kind::of(&path)) {
            Some(Kind::XcodeProject) if !path.is_dir() => return Err(Error::XcodeProject(typed.into())),
            Some(Kind::XcodeProject) if paths::has_extension(&path, &["xcworkspace"]) => {
                for bundle in xcode::workspace(&path).map_err(unusable)? {
                    let project = XcodeProject::read(&bundle)
                        .map_err(|reason| Error::BadConfig { path: bundle, reason })?;
                    self.add_project(project, &folder, choice);
                }
            }
            Some(Kind::XcodeProject) => {
                self.add_project(XcodeProject::read(&path).map_err(unusable)?, &folder, choice)
            }
            _ if path.is_dir() => _ = self.folders.insert(path),
            None if paths::has_extension(&path, &["json"]) => {
                let database = Database::read(&path).map_err(unusable)?;
                // A database lies in the folder of a build, and the sources around that.
                let base = folder.parent().and_then(root::marked).filter(|_| !folder.join(".git").exists());
                self.draw(database.files().cloned(), base.unwrap_or(&folder));
                self.databases.push(database);
            }
            Some(kind) if !matches!(kind, Kind::Fragment | Kind::Script) && path.is_file() => {
                self.files.push(Entry { kind, found_at: path.clone(), path });
            }
            _ => return Err(Error::NotObjectiveC(typed.into())),
        }
        Ok(())
    }

    fn add_project(&mut self, project: XcodeProject, base: &Path, choice: &Choice) {
        let targets = project
            .targets
            .iter()
            .filter(|it| choice.targets.is_empty() || choice.targets.contains(&it.name));
        let sources = targets.flat_map(|target| &target.members).filter_map(|member| member.path.clone());
        self.draw(sources.chain(project.headers()), base);
        if self.projects.iter().all(|known| known.bundle != project.bundle) {
            self.projects.push(project);
        }
    }

    fn draw(&mut self, files: impl Iterator<Item = PathBuf>, base: &Path) {
        let files: BTreeSet<PathBuf> = files.collect();
        self.drawn.extend(files.into_iter().filter_map(|file| Some((Entry::of(file)?, base.to_owned()))));
        self.bases.insert(base.to_owned());
    }

    /// Lists what lies around the paths that were asked for.
    fn surroundings(&self, choice: &Choice) -> Vec<Listing> {
        let mut beside: BTreeSet<&Path> = self.files.iter().filter_map(|file| file.path.parent()).collect();
        let starts = self.folders.iter().map(PathBuf::as_path).chain(beside.iter().copied());
        let mut roots: BTreeSet<&Path> = starts.filter_map(|start| root_of(start, choice)).collect();
        let bases = self.bases.iter().map(|base| root_of(base, choice).unwrap_or(base));
        roots.extend(bases.filter(|base| !root::is_shared(base)));
        let drawn =
            self.drawn.iter().filter(|(entry, _)| entry.kind.is_source()).filter_map(|it| it.0.path.parent());
        beside.extend(drawn.filter(|folder| !roots.iter().any(|root| folder.starts_with(root))));
        let whole =
            roots.into_iter().filter(|root| !self.folders.contains(*root)).map(|root| scan::list(root, None));
        // The listing of a root leaves out the folder of a file that is ignored, or hidden.
        whole.chain(beside.iter().map(|folder| scan::list(folder, Some(DEPTH_AROUND_A_FILE)))).collect()
    }
}
