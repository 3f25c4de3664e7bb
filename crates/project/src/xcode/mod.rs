//! Xcode projects: which files each target compiles, with which flags, and how to change those.

mod binary;
mod edit;
mod excluded;
mod flags;
mod json;
mod members;
mod plist;
mod settings;
mod update;
mod xcconfig;
mod xml;

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

pub(crate) use members::{Language, Member};
pub(crate) use update::Wanted;
pub(crate) use xml::workspace;

use crate::{paths, text};
use plist::{Node, Syntax};
use settings::{Assignment, Settings};
use xcconfig::Xcconfig;

/// A project as it was read.
#[derive(Debug)]
pub(crate) struct XcodeProject {
    /// The `.xcodeproj`.
    pub(crate) bundle: PathBuf,
    /// `project.pbxproj`, with links resolved.
    pub(crate) file: PathBuf,
    pub(crate) bytes: Vec<u8>,
    /// A binary file as XML. It is that which is parsed and edited.
    as_xml: Option<Vec<u8>>,
    pub(crate) targets: Vec<Target>,
    /// `SRCROOT`
    folder: PathBuf,
    syntax: Syntax,
    objects: Objects,
    /// Where each file and group is, unless that depends on the build.
    places: HashMap<String, PathBuf>,
}

#[derive(Debug)]
struct Objects {
    table: Node,
    by_id: HashMap<String, usize>,
    project: String,
}

impl Objects {
    fn get(&self, id: &str) -> Option<&Node> {
        self.by_id.get(id).map(|&index| &self.table.pairs()[index].node)
    }

    /// The objects that `key` of `owner` refers to, with their ids.
    fn listed<'a>(
        &'a self,
        owner: &'a Node,
        key: &str,
    ) -> impl Iterator<Item = (&'a str, &'a Node)> + use<'a> {
        owner.texts_at(key).filter_map(|id| Some((id, self.get(id)?)))
    }

    fn one<'a>(&'a self, owner: &'a Node, key: &str) -> Option<&'a Node> {
        self.get(owner.text_at(key)?)
    }

    fn configurations<'a>(&'a self, owner: &'a Node) -> impl Iterator<Item = (&'a str, &'a Node)> {
        let list = self.one(owner, "buildConfigurationList");
        list.into_iter().flat_map(|list| self.listed(list, "buildConfigurations"))
    }
}

#[derive(Debug)]
pub(crate) struct Target {
    id: String,
    pub(crate) name: String,
    pub(crate) is_test: bool,
    pub(crate) members: Vec<Member>,
    /// The default one first. Evaluated when first asked for.
    configurations: OnceLock<Vec<Configuration>>,
}

#[derive(Debug)]
pub(crate) struct Configuration {
    pub(crate) name: String,
    /// Its xcconfig files that could not be read, each with the reason.
    pub(crate) unread: Vec<(PathBuf, String)>,
    folder: PathBuf,
    settings: Settings,
    /// Of the files that it excludes, and of those that it takes back. Compiled when first asked for.
    patterns: OnceLock<[Vec<excluded::Pattern>; 2]>,
}

impl XcodeProject {
    /// Fails with the reason.
    pub(crate) fn read(bundle: &Path) -> Result<Self, String> {
        let file = bundle.join("project.pbxproj");
        let read = text::read_bytes(&file).and_then(|bytes| Self::parse(bundle, bytes));
        read.map_err(|reason| format!("project.pbxproj: {reason}"))
    }

    fn parse(bundle: &Path, bytes: Vec<u8>) -> Result<Self, String> {
        let as_xml = binary::is_binary(&bytes).then(|| binary::to_xml(&bytes)).transpose()?;
        let (root, syntax) = plist::parse(as_xml.as_ref().unwrap_or(&bytes))?;
        let project = root.text_at("rootObject").unwrap_or_default().to_owned();
        let plist::Value::Table(pairs) = root.value else { return Err("it is not a table".into()) };
        let table = pairs.into_iter().rfind(|pair| pair.key == "objects").ok_or("it has no `objects`")?.node;
        let by_id = table.pairs().iter().enumerate().map(|(index, pair)| (pair.key.clone(), index)).collect();
        let objects = Objects { table, by_id, project };
        let project = objects.get(&objects.project).ok_or("its `rootObject` is not among its objects")?;
        let beside = bundle.parent().unwrap_or(bundle);
        let folder = paths::tidy(&beside.join(project.text_at("projectDirPath").unwrap_or_default()));
        let places = members::places(&objects, project, &folder);
        let mut listed: Vec<(&str, &Node)> = objects.listed(project, "targets").collect();
        let mut seen = std::collections::HashSet::new();
        listed.retain(|(id, _)| seen.insert(*id));
        let target = |(id, node): (&str, &Node)| Target {
            id: id.to_owned(),
            name: node.text_at("name").unwrap_or_default().to_owned(),
            is_test: ["name", "productType"]
                .iter()
                .any(|key| node.text_at(key).is_some_and(|it| it.contains("Test") || it.contains("-test"))),
            members: members::of(&objects, &places, id, node),
            configurations: OnceLock::new(),
        };
        let targets = listed.into_iter().map(target).collect();
        let file = bundle.join("project.pbxproj");
        let file = file.canonicalize().unwrap_or(file);
        Ok(Self { bundle: bundle.to_owned(), file, bytes, as_xml, targets, folder, syntax, objects, places })
    }

    /// The headers that the project shows.
    pub(crate) fn headers(&self) -> impl Iterator<Item = PathBuf> {
        self.places
            .values()
            .filter(|path| paths::has_extension(path, &["h", "hh", "hpp", "hxx", "pch"]))
            .filter_map(|it| paths::find(it))
    }

    /// There is at least one, and the first is the default. One whose settings depend on the architecture
    /// comes once for each.
    pub(crate) fn configurations<'a>(&self, target: &'a Target) -> &'a [Configuration] {
        target.configurations.get_or_init(|| {
            let owners = [&self.objects.project, &target.id].map(|id| self.objects.get(id));
            let lists = || owners.iter().rev().flatten();
            let own = lists().flat_map(|owner| self.objects.configurations(owner));
            let mut names: Vec<&str> = own.filter_map(|(_, node)| node.text_at("name")).collect();
            let default = lists().find_map(|owner| {
                self.objects.one(owner, "buildConfigurationList")?.text_at("defaultConfigurationName")
            });
            let mut seen = std::collections::HashSet::new();
            names.retain(|name| seen.insert(*name));
            names.sort_by_key(|name| Some(*name) != default);
            names.extend(names.is_empty().then_some("Release"));
            let variants = |name: &str| {
                let first = self.evaluate(target, name, owners, None);
                let archs =
                    if first.settings.depends_on_architecture() { first.architectures() } else { Vec::new() };
                let others = archs.iter().skip(1).map(|arch| self.evaluate(target, name, owners, Some(arch)));
                [first].into_iter().chain(others).collect::<Vec<Configuration>>()
            };
            names.into_iter().flat_map(variants).collect()
        })
    }

    fn evaluate(
        &self,
        target: &Target,
        name: &str,
        owners: [Option<&Node>; 2],
        arch: Option<&str>,
    ) -> Configuration {
        let (mut settings, mut unread) = (Settings::default(), Vec::new());
        let (folder, project) = (self.folder.to_string_lossy(), self.bundle.file_stem().unwrap_or_default());
        for (names, value) in [
            (&["SRCROOT", "SOURCE_ROOT", "PROJECT_DIR"][..], &*folder),
            (&["PROJECT_NAME", "PROJECT"], &project.to_string_lossy()),
            (&["PROJECT_FILE_PATH"], &self.bundle.to_string_lossy()),
            (&["TARGET_NAME", "TARGETNAME"], &target.name),
            (&["CONFIGURATION"], name),
        ] {
            names.iter().for_each(|name| settings.push(Assignment::literal(name, value)));
        }
        settings.push(Assignment::new("OTHER_CPLUSPLUSFLAGS", "$(OTHER_CFLAGS)".into()));
        for owner in owners.into_iter().flatten() {
            let is_named = |(_, node): &(&str, &Node)| node.text_at("name") == Some(name);
            let Some((_, node)) = self.objects.configurations(owner).find(is_named) else { continue };
            if let Some(path) = self.base_of(node) {
                let base = Xcconfig::read(&path, &self.folder);
                base.assignments.into_iter().for_each(|assignment| settings.push(assignment));
                unread.extend(base.unread);
            }
            let pairs = node.get("buildSettings").map_or(&[][..], Node::pairs).iter();
            let mut own: Vec<Assignment> = pairs
                .map(|pair| Assignment::new(&pair.key, pair.node.texts().collect::<Vec<&str>>().join(" ")))
                .collect();
            own.sort_by_key(|assignment| assignment.conditions.len());
            own.into_iter().for_each(|assignment| settings.push(assignment));
        }
        let mut configuration = Configuration {
            name: name.to_owned(),
            unread,
            folder: self.folder.clone(),
            settings,
            patterns: OnceLock::new(),
        };
        configuration.assume_conditions(arch);
        configuration
    }

    fn base_of(&self, configuration: &Node) -> Option<PathBuf> {
        let place = |key: &str| self.places.get(configuration.text_at(key)?);
        let anchored = || {
            let path = configuration.text_at("baseConfigurationReferenceRelativePath")?;
            Some(place("baseConfigurationReferenceAnchor")?.join(path))
        };
        place("baseConfigurationReference").cloned().or_else(anchored)
    }
}
