//! Finds the files that a target compiles.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::Objects;
use super::plist::Node;
use crate::paths;

pub(super) const EXCEPTION_SET: &str = "PBXFileSystemSynchronizedBuildFileExceptionSet";
pub(super) const FLAGS_BY_PATH: &str = "additionalCompilerFlagsByRelativePath";

/// No system opens a longer path, and groups that nest without end would make one.
const MAX_PATH: usize = 4096;
/// Of the entries under one synchronised folder.
const MAX_ENTRIES: usize = 200_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Language {
    ObjectiveC,
    ObjectiveCxx,
    C,
    Cxx,
}

impl Language {
    /// `kind` is the type that the project gives the file, which outweighs its name. Lex and Yacc make
    /// Objective-C of `.lm` and `.ym`.
    fn of(path: &Path, kind: Option<&str>) -> Option<Self> {
        let by_name = || {
            Some(match path.extension()?.to_str()? {
                "m" | "lm" | "ym" => Self::ObjectiveC,
                "mm" | "M" | "lmm" | "ymm" => Self::ObjectiveCxx,
                "c" | "l" | "y" => Self::C,
                "cc" | "cpp" | "cxx" | "cp" | "c++" | "C" => Self::Cxx,
                _ => return None,
            })
        };
        kind.and_then(Self::of_type).or_else(by_name)
    }

    pub(super) fn of_type(kind: &str) -> Option<Self> {
        match kind {
            "sourcecode.c.objc" => Some(Self::ObjectiveC),
            "sourcecode.cpp.objcpp" => Some(Self::ObjectiveCxx),
            "sourcecode.c.c" => Some(Self::C),
            "sourcecode.cpp.cpp" => Some(Self::Cxx),
            _ => None,
        }
    }

    pub(crate) fn is_objective(self) -> bool {
        matches!(self, Self::ObjectiveC | Self::ObjectiveCxx)
    }
}

/// A file of a target.
#[derive(Debug)]
pub(crate) struct Member {
    /// Canonical. A file that is missing, or that the build makes, has none.
    pub(crate) path: Option<PathBuf>,
    pub(crate) language: Language,
    /// Its own compiler flags, as written.
    pub(crate) flags: String,
    pub(super) slot: Slot,
}

/// Where a file's own flags are kept.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Slot {
    BuildFile(String),
    /// In an exception of a folder that Xcode synchronises with the disk.
    Folder {
        group: String,
        target: String,
        path: String,
    },
}

/// The path of each file and group under the project's main group.
pub(super) fn places(objects: &Objects, project: &Node, folder: &Path) -> HashMap<String, PathBuf> {
    let place = |node: &Node, parent: Option<&Path>| {
        let path = node.text_at("path").unwrap_or_default();
        let start = match node.text_at("sourceTree").unwrap_or("<group>") {
            "<group>" => parent?,
            "<absolute>" | "SOURCE_ROOT" | "SRCROOT" | "PROJECT_DIR" => folder,
            _ => return None,
        };
        Some(start.join(path)).filter(|path| path.as_os_str().len() <= MAX_PATH)
    };
    let (mut places, mut seen) = (HashMap::new(), HashSet::new());
    let mut waiting: Vec<_> =
        objects.listed(project, "mainGroup").map(|it| (it, Some(folder.to_owned()))).collect();
    while let Some(((id, node), parent)) = waiting.pop() {
        if seen.insert(id) {
            let own = place(node, parent.as_deref());
            waiting.extend(objects.listed(node, "children").map(|child| (child, own.clone())));
            places.extend(own.map(|path| (id.to_owned(), path)));
        }
    }
    // A file that is in no group can still be compiled.
    let strays = objects.table.pairs().iter().filter(|pair| !seen.contains(pair.key.as_str()));
    let strays = strays.filter(|pair| pair.node.text_at("isa") == Some("PBXFileReference"));
    places.extend(strays.filter_map(|pair| Some((pair.key.clone(), place(&pair.node, Some(folder))?))));
    places
}

pub(super) fn of(
    objects: &Objects,
    places: &HashMap<String, PathBuf>,
    id: &str,
    target: &Node,
) -> Vec<Member> {
    let mut seen = HashSet::new();
    let phases = objects
        .listed(target, "buildPhases")
        .filter(|(id, phase)| phase.text_at("isa") == Some("PBXSourcesBuildPhase") && seen.insert(*id));
    let listed = phases.flat_map(|(_, phase)| objects.listed(phase, "files")).filter_map(|(id, file)| {
        let (reference, node) = objects.listed(file, "fileRef").next()?;
        let name = Path::new(node.text_at("path").or(node.text_at("name"))?);
        let flags = file.get("settings").into_iter().flat_map(|settings| settings.texts_at("COMPILER_FLAGS"));
        Some(Member {
            language: Language::of(name, node.text_at("explicitFileType"))?,
            path: places.get(reference).and_then(|path| paths::find(path)),
            flags: flags.collect::<Vec<&str>>().join(" "),
            slot: Slot::BuildFile(id.to_owned()),
        })
    });
    let mut members: Vec<Member> = listed.collect();
    for group in objects.table.pairs() {
        if group.node.text_at("isa") == Some("PBXFileSystemSynchronizedRootGroup")
            && let Some(folder) = places.get(&group.key).and_then(|path| paths::find(path))
        {
            let is_own = target.texts_at("fileSystemSynchronizedGroups").any(|own| own == group.key);
            members.extend(synchronised(objects, (&group.key, &group.node), &folder, id, is_own));
        }
    }
    members
}

pub(super) fn exceptions<'a>(objects: &'a Objects, group: &'a Node, target: &str) -> Option<&'a Node> {
    let mut sets = objects.listed(group, "exceptions").map(|(_, set)| set);
    sets.find(|set| set.text_at("isa") == Some(EXCEPTION_SET) && set.text_at("target") == Some(target))
}

/// A target has all of its own folders but the exceptions, and of other folders only the exceptions.
fn synchronised(
    objects: &Objects,
    group: (&str, &Node),
    folder: &Path,
    target: &str,
    is_own: bool,
) -> Vec<Member> {
    let set = exceptions(objects, group.1, target);
    if !is_own && set.is_none() {
        return Vec::new();
    }
    let excepted = set.into_iter().flat_map(|set| set.texts_at("membershipExceptions"));
    let excepted: HashSet<PathBuf> = excepted.map(|path| paths::folded(path).into()).collect();
    let flags = set.and_then(|set| set.get(FLAGS_BY_PATH)).map_or(&[][..], Node::pairs);
    let flags: HashMap<String, _> = flags.iter().map(|pair| (paths::folded(&pair.key), pair)).collect();
    let mut walk = ignore::WalkBuilder::new(folder);
    walk.standard_filters(false).hidden(true).sort_by_file_name(Ord::cmp);
    let member = |entry: ignore::DirEntry| {
        let path = paths::relative(entry.path(), folder);
        let kind = group.1.get("explicitFileTypes").and_then(|types| types.text_at(&path));
        let (language, folded) = (Language::of(entry.path(), kind)?, paths::folded(&path));
        let is_excepted = Path::new(&folded).ancestors().any(|above| excepted.contains(above));
        let own = flags.get(&folded);
        (is_own != is_excepted).then(|| Member {
            path: entry.path().canonicalize().ok(),
            language,
            flags: own.and_then(|pair| pair.node.text()).unwrap_or_default().to_owned(),
            slot: Slot::Folder {
                group: group.0.to_owned(),
                target: target.to_owned(),
                path: own.map_or(path, |pair| pair.key.clone()),
            },
        })
    };
    walk.build().take(MAX_ENTRIES).flatten().filter_map(member).collect()
}
