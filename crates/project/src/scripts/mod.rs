//! Build files that are programs: makefiles, `CMakeLists.txt` and podspecs.
//!
//! No tool can follow all that they do, so none of their lines is changed. A block at the end outweighs them.
//! It is written where the file is plain enough to be sure of that, and otherwise printed as advice.

mod block;
mod cmake;
mod gnustep;
mod make;
mod pods;
mod recipes;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use crate::vendored::vendored;
use crate::{BuildChanges, FileChange, paths, text};
use block::{Block, Dialect};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum System {
    Make,
    CMake,
    Pods,
}

impl System {
    pub(crate) fn of(path: &Path) -> Option<Self> {
        match path.file_name()?.to_str()? {
            "Makefile" | "makefile" | "GNUmakefile" | "GNUmakefile.in" => Some(Self::Make),
            "CMakeLists.txt" => Some(Self::CMake),
            name => (name.ends_with(".podspec") || name.ends_with(".podspec.json")).then_some(Self::Pods),
        }
    }
}

/// What to add to one build file.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Advice {
    pub path: PathBuf,
    /// Where in the file, in words for the user.
    pub place: String,
    pub lines: Vec<String>,
}

/// How a source is to be compiled from now on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mode {
    Arc {
        is_new: bool,
        exceptions: bool,
    },
    Mrc,
    /// The run did not deal with it. It may be known to be ARC.
    AsBefore {
        is_arc: bool,
    },
}

struct Script<'a> {
    path: &'a Path,
    system: System,
    bytes: Vec<u8>,
    /// Without the block of an earlier run.
    text: String,
    old_block: Option<Block>,
    /// Its sources, by the way from its folder.
    files: BTreeMap<String, Mode>,
}

/// Adds to `changes` what each script needs. Unless `edits`, all of that is advice.
pub(crate) fn update(
    scripts: &BTreeSet<PathBuf>,
    modes: &BTreeMap<&Path, Mode>,
    edits: bool,
    changes: &mut BuildChanges,
) {
    let mut scripts: Vec<Script<'_>> = scripts.iter().filter_map(|path| Script::read(path)).collect();
    assign(&mut scripts, modes);
    // What is linked with converted code, or reads its headers, needs the same compiler and runtime.
    let on_gnustep: Vec<&Script<'_>> = scripts.iter().filter(|it| it.is_gnustep_make()).collect();
    let has_news = |top: &Path| on_gnustep.iter().any(|it| it.folder().starts_with(top) && it.has_news());
    let tops: Vec<&Path> = on_gnustep.iter().map(|it| it.folder()).filter(|top| has_news(top)).collect();
    for script in &scripts {
        let is_under =
            |top: &&Path| script.folder().starts_with(top) && vendored(script.folder(), top).is_none();
        let follows = script.is_gnustep_make() && tops.iter().any(is_under);
        script.update(edits, script.has_news() || follows && !script.compiles_nothing(), changes);
    }
}

/// Gives each source to the nearest scripts of each system, and to those that name it.
fn assign(scripts: &mut [Script<'_>], modes: &BTreeMap<&Path, Mode>) {
    let named: Vec<BTreeSet<PathBuf>> = scripts.iter().map(Script::named).collect();
    for (file, mode) in modes {
        let mut nearest: BTreeMap<System, &Path> = BTreeMap::new();
        for script in scripts.iter().filter(|script| file.starts_with(script.folder())) {
            let folder = nearest.entry(script.system).or_insert(script.folder());
            *folder = script.folder().max(folder);
        }
        let stem = file.with_extension("");
        for (script, named) in scripts.iter_mut().zip(&named) {
            if nearest.get(&script.system) == Some(&script.folder()) || named.contains(&stem) {
                script.files.insert(paths::relative(file, script.folder()), *mode);
            }
        }
    }
}

impl<'a> Script<'a> {
    /// Nothing for one that compiles no file itself.
    fn read(path: &'a Path) -> Option<Self> {
        let (system, bytes) = (System::of(path)?, text::read_bytes(path).ok()?);
        let old_block = Block::find(&bytes);
        let text =
            text::decode(&old_block.as_ref().map_or_else(|| bytes.clone(), |it| it.replaced(&bytes, b"")));
        let lower = text.to_lowercase();
        let has = |words: &[&str]| words.iter().any(|word| lower.contains(word));
        let compiles = match system {
            System::Make => {
                has(&["objc", "clang", "$(cc)", "gnustep"]) || has(&[".m", ".o"]) && !has(&["xcodebuild"])
            }
            System::CMake => has(&["add_executable", "add_library"]),
            System::Pods => true,
        };
        compiles.then_some(Self { path, system, bytes, text, old_block, files: BTreeMap::new() })
    }

    fn folder(&self) -> &'a Path {
        self.path.parent().unwrap_or(self.path)
    }

    /// The sources and objects that it spells out, without their extensions.
    fn named(&self) -> BTreeSet<PathBuf> {
        let words = self.text.split(|letter: char| letter.is_whitespace() || "\"'(){}=:,".contains(letter));
        let files = words
            .map(|word| Path::new(word.trim_start_matches('/')))
            .filter(|it| paths::has_extension(it, &["m", "mm", "o"]));
        files.map(|file| paths::tidy(&self.folder().join(file)).with_extension("")).collect()
    }

    fn has_news(&self) -> bool {
        self.files.values().any(|mode| matches!(mode, Mode::Arc { is_new: true, .. }))
    }

    fn is_gnustep_make(&self) -> bool {
        self.system == System::Make && self.text.contains("GNUSTEP_MAKEFILES")
    }

    /// It only runs the makefiles of other folders, or installs what needs no compiler.
    fn compiles_nothing(&self) -> bool {
        let builds = ["C_FILES", "_SUBPROJECTS"].iter().any(|word| self.text.contains(word));
        self.is_gnustep_make() && !builds && (self.files.is_empty() || self.text.contains("aggregate.make"))
    }

    /// `is_due` if this run's conversions need it to change. Otherwise a file may only be valid under ARC,
    /// which is no reason to start a block.
    fn update(&self, edits: bool, is_due: bool, changes: &mut BuildChanges) {
        let mut advise = |place: String, lines: Vec<String>| {
            changes.advice.push(Advice { path: self.path.to_owned(), place, lines });
        };
        let has_arc = self.files.values().any(|mode| matches!(mode, Mode::Arc { .. }));
        let knows_arc = self.text.contains("objc-arc") || self.text.contains("GS_WITH_ARC");
        let is_due = is_due || self.old_block.is_some();
        let dialect: Box<dyn Dialect> = match self.system {
            System::Pods => {
                return self.podspec().filter(|_| has_arc).into_iter().for_each(|it| advise(it.0, it.1));
            }
            _ if !is_due && (!has_arc || knows_arc) || self.compiles_nothing() => return,
            System::Make if self.is_gnustep_make() => {
                Box::new(gnustep::GnustepMake { needs_hash: self.files.keys().any(|it| it.contains('#')) })
            }
            System::Make => Box::new(make::Make::new(self)),
            System::CMake => Box::new(cmake::CMake::new(&self.text)),
        };
        let lines = block::lines(self, &*dialect);
        if self.old_block.as_ref().is_none_or(|old| old.lines != lines) {
            let obstacle = self.obstacle().or_else(|| dialect.obstacle());
            if !edits || !is_due || obstacle.is_some() {
                let place = if self.old_block.is_some() {
                    "in place of objc-arc's earlier lines"
                } else {
                    "at the end"
                };
                let why = obstacle.map(|reason| format!(" (not done for you, as {reason})"));
                return advise(place.to_owned() + &why.unwrap_or_default(), lines);
            }
            changes.files.push(FileChange {
                path: self.path.to_owned(),
                old: Some(self.bytes.clone()),
                new: block::written(&self.bytes, self.old_block.as_ref(), &lines),
                is_xcode: false,
                is_script: true,
            });
        }
        let dealt_with = self.files.iter().filter(|(_, mode)| !matches!(mode, Mode::AsBefore { .. }));
        changes.settled.extend(dealt_with.map(|(name, _)| paths::tidy(&self.folder().join(name))));
    }

    /// Why no script like this is edited, whatever its system.
    fn obstacle(&self) -> Option<String> {
        // The template of a GNUmakefile is edited along with it.
        let has_template = !self.path.ends_with("GNUmakefile")
            && ["in", "am"].iter().any(|end| self.path.with_added_extension(end).exists());
        let opening = self.text.lines().take(5).collect::<String>().to_lowercase();
        let reason = if has_template || opening.contains("do not edit") {
            "it is generated; put them in its source"
        } else if self.path.metadata().is_ok_and(|file| file.permissions().readonly()) {
            "it is read-only"
        } else if self.bytes.contains(&0) {
            "it is in UTF-16"
        } else if block::has_stray_mark(&self.text) {
            "the marks around objc-arc's earlier lines do not match"
        } else if self
            .files
            .iter()
            .any(|(name, mode)| !block::is_spellable(name) && !matches!(mode, Mode::AsBefore { .. }))
        {
            "the name of a source has a character that it cannot spell"
        } else {
            return None;
        };
        Some(reason.into())
    }
}
