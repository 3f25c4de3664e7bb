//! The lines to add to a build file that is a program, and that no tool can therefore edit safely.
//!
//! Each set of lines goes after all earlier ones and outweighs them, so they add up over several runs.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use crate::{paths, text};

/// A list that is longer than this goes over several lines.
const WIDTH: usize = 80;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum System {
    Make,
    CMake,
    Pods,
}

impl System {
    pub(crate) fn of(path: &Path) -> Option<Self> {
        match path.file_name()?.to_str()? {
            "Makefile" | "makefile" | "GNUmakefile" => Some(Self::Make),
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
    text: String,
    /// Its sources, by the way from its folder.
    files: BTreeMap<String, Mode>,
}

pub(crate) fn advise(scripts: &BTreeSet<PathBuf>, modes: &BTreeMap<&Path, Mode>) -> Vec<Advice> {
    let mut scripts: Vec<Script<'_>> = scripts.iter().filter_map(|path| Script::read(path)).collect();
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
    scripts.iter().filter_map(Script::advice).collect()
}

impl<'a> Script<'a> {
    /// Nothing for one that compiles no file itself.
    fn read(path: &'a Path) -> Option<Self> {
        let (system, text) = (System::of(path)?, text::read(path).ok()?);
        let has = |words: &[&str]| words.iter().any(|word| text.to_lowercase().contains(word));
        let compiles = match system {
            System::Make => {
                has(&["objc", "clang", "$(cc)", "gnustep"]) || has(&[".m", ".o"]) && !has(&["xcodebuild"])
            }
            System::CMake => has(&["add_executable", "add_library"]),
            System::Pods => true,
        };
        compiles.then_some(Self { path, system, text, files: BTreeMap::new() })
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

    fn list(&self, is_listed: impl Fn(Mode) -> bool) -> Vec<&str> {
        self.files.iter().filter(|(_, mode)| is_listed(**mode)).map(|(name, _)| name.as_str()).collect()
    }

    fn advice(&self) -> Option<Advice> {
        let has_news = self.files.values().any(|mode| matches!(mode, Mode::Arc { is_new: true, .. }));
        let knows_arc = self.text.contains("objc-arc") || self.text.contains("GS_WITH_ARC");
        let has_arc = self.files.values().any(|mode| matches!(mode, Mode::Arc { .. }));
        let (place, lines) = match self.system {
            _ if !has_arc => return None,
            System::Pods => self.podspec()?,
            _ if knows_arc && !has_news => return None,
            System::Make if self.text.contains("GNUSTEP_MAKEFILES") => {
                ("at the end".into(), self.gnustep_make())
            }
            System::Make => ("at the end".into(), self.make()),
            System::CMake => ("at the end".into(), self.cmake()),
        };
        Some(Advice { path: self.path.to_owned(), place, lines })
    }

    /// Whether one flag can turn ARC on for all: every file's mode is known, and no older flag of a
    /// single file would outweigh it.
    fn is_whole(&self) -> bool {
        !self.files.values().any(|mode| *mode == Mode::AsBefore { is_arc: false })
            && !self.text.contains("-fno-objc-arc")
    }

    /// The flags that single files need, each with those files.
    fn groups(&self, is_whole: bool) -> impl Iterator<Item = (&'static str, Vec<&str>)> {
        let all = [
            ("-fobjc-arc", self.list(|mode| !is_whole && matches!(mode, Mode::Arc { .. }))),
            ("-fobjc-arc-exceptions", self.list(|mode| matches!(mode, Mode::Arc { exceptions: true, .. }))),
            ("-fno-objc-arc", self.list(|mode| mode == Mode::Mrc)),
        ];
        all.into_iter().filter(|(_, files)| !files.is_empty())
    }

    fn gnustep_make(&self) -> Vec<String> {
        let whole = self.is_whole().then(|| "ADDITIONAL_OBJCFLAGS += -fobjc-arc".to_owned());
        let each = self.groups(self.is_whole()).flat_map(|(flag, files)| {
            files.into_iter().map(move |file| format!("{file}_FILE_FLAGS += {flag}"))
        });
        whole.into_iter().chain(each).collect()
    }

    /// The rules test the source, so they hold wherever the objects go.
    fn make(&self) -> Vec<String> {
        let compiles = |line: &&str| {
            line.starts_with('\t') && [" -c", ".m", "$<", "$(CC)"].iter().any(|it| line.contains(it))
        };
        let mut recipes: Vec<&str> = self.text.lines().filter(compiles).collect();
        recipes.sort_by_key(|line| !line.contains(" -c"));
        let used = |line: &&str| {
            let is_used =
                |name: &&str| line.contains(&format!("$({name})")) || line.contains(&format!("${{{name}}}"));
            let names = ["OBJCFLAGS", "OBJC_FLAGS", "CFLAGS", "CPPFLAGS", "FLAGS", "OBJC", "CC"];
            names.into_iter().find(is_used).filter(|_| line.contains(" -c") || !self.text.contains(".o"))
        };
        // Make's own rule for `.m` uses this one, and that for `.mm` has to be written.
        let variable = recipes.iter().find_map(used).unwrap_or("OBJCFLAGS");
        let mut lines = Vec::from_iter(self.is_whole().then(|| format!("{variable} += -fobjc-arc")));
        for (flag, files) in self.groups(self.is_whole()) {
            for row in rows(files.into_iter().map(String::from)) {
                lines.push(format!("%.o: {variable} += $(if $(filter {row},$(<:$(CURDIR)/%=%)),{flag})"));
            }
        }
        if !self.text.contains(".o") && lines.iter().any(|line| line.starts_with('%')) {
            lines.insert(0, "# These need each source to be compiled to an object of its own.".into());
        }
        lines
    }

    fn cmake(&self) -> Vec<String> {
        let quoted = |file: &str| {
            format!("\"{}\"", file.replace('\\', "\\\\").replace('"', "\\\"").replace('$', "\\$"))
        };
        let lines = self.groups(false).flat_map(|(flag, files)| {
            rows(files.into_iter().map(quoted)).into_iter().map(move |row| {
                format!("set_property(SOURCE {row} APPEND_STRING PROPERTY COMPILE_FLAGS \" {flag}\")")
            })
        });
        lines.collect()
    }

    /// A pod has ARC unless it says otherwise, and flags only for all of its files.
    fn podspec(&self) -> Option<(String, Vec<String>)> {
        let is_json = paths::has_extension(self.path, &["json"]);
        let live: Vec<&str> = self.text.lines().filter(|line| !line.trim_start().starts_with('#')).collect();
        let live = live.join("\n");
        let value = live
            .split_once("requires_arc")
            .map_or("true", |(_, rest)| rest.trim_start_matches(['"', ':', '=', ' ', '\t']));
        let has_exception = live.contains("-fno-objc-arc");
        let is_on = value.starts_with("true") && !has_exception;
        let is_arc = |mode: Mode| {
            matches!(mode, Mode::Arc { .. } | Mode::AsBefore { is_arc: true }) || is_on && mode != Mode::Mrc
        };
        let end = if value.starts_with('[') { value.find(']') } else { value.find('\n') };
        let listed = value[..end.unwrap_or(value.len())].split(['"', '\'']).skip(1).step_by(2);
        let mut files: BTreeSet<&str> = listed.filter(|_| value.starts_with(['[', '"', '\''])).collect();
        let before = files.len();
        files.extend(self.list(is_arc));
        let quoted = |text: &str| match is_json {
            true => serde_json::Value::from(text).to_string(),
            false => format!("'{}'", text.replace('\\', "\\\\").replace('\'', "\\'")),
        };
        let spec =
            live.split_once("Spec.new").and_then(|(_, rest)| rest.split('|').nth(1)).map_or("s", str::trim);
        let assign = |key: &str, value: &str| {
            if is_json { format!("\"{key}\": {value},") } else { format!("{spec}.{key} = {value}") }
        };
        let mut lines = Vec::new();
        if self.files.values().all(|mode| is_arc(*mode)) {
            lines.extend((!is_on).then(|| assign("requires_arc", "true")));
        } else if files.len() > before {
            let list = rows(files.iter().map(|file| quoted(file) + ",")).join("\n  ");
            lines.extend(
                assign("requires_arc", &format!("[{}]", list.trim_end_matches(',')))
                    .lines()
                    .map(String::from),
            );
        }
        let place = format!(
            "in place of any `requires_arc`{}",
            if has_exception { " or `-fno-objc-arc`" } else { "" }
        );
        if self.files.values().any(|mode| matches!(mode, Mode::Arc { exceptions: true, .. }))
            && !live.contains("arc-exceptions")
        {
            let old = live
                .split_once("compiler_flags")
                .and_then(|(_, rest)| rest.trim_start_matches('"').split(['"', '\'']).nth(1));
            let kept = old.unwrap_or_default().split_whitespace().filter(|flag| *flag != "-fno-objc-arc");
            lines.push(assign(
                "compiler_flags",
                &quoted(&kept.chain(["-fobjc-arc-exceptions"]).collect::<Vec<&str>>().join(" ")),
            ));
        }
        (!lines.is_empty()).then_some((place, lines))
    }
}

/// Joins words into lines of a readable length.
fn rows(words: impl Iterator<Item = String>) -> Vec<String> {
    let mut rows: Vec<String> = Vec::new();
    for word in words {
        match rows.last_mut().filter(|row| row.len() + word.len() < WIDTH) {
            Some(row) => row.extend([" ", &word]),
            None => rows.push(word),
        }
    }
    rows
}
