//! Works out one file's flags.
//!
//! They start as those of its Xcode target, or else of its compile command, or else of
//! `compile_flags.txt`. Over those go the flags of `objc-arc.toml`, and then the command line's. What is
//! still missing comes from the layout and from the machine.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use crate::builds::{Builds, Use, Uses};
use crate::config::Rules;
use crate::database::{self, Database};
use crate::installed::Asked;
use crate::machine::Machine;
use crate::prefix_header::PrefixHeaders;
use crate::scan::Entry;
use crate::scripts::System;
use crate::triple::TargetFlags;
use crate::xcode::{Configuration, Language};
use crate::{
    CompileFlags, Config, HeaderMap, Notice, Purpose, Source, Standing, guard, paths, root, text, triple,
};

/// Files of one kind, each read once. One that cannot be read gives a notice.
struct Cache<T>(HashMap<PathBuf, Option<Rc<T>>>);

impl<T> Default for Cache<T> {
    fn default() -> Self {
        Self(HashMap::new())
    }
}

impl<T> Cache<T> {
    fn get(
        &mut self,
        path: PathBuf,
        read: fn(&Path) -> Result<T, String>,
        fail: impl FnOnce(&Path, String),
    ) -> Option<Rc<T>> {
        let read = |path: &PathBuf| read(path).map_err(|reason| fail(path, reason)).ok().map(Rc::new);
        self.0.entry(path).or_insert_with_key(read).clone()
    }
}

/// The configuration's address, the language, the file's own flags, and the SDK.
type XcodeKey<'a> = (*const Configuration, Language, &'a str, Option<PathBuf>);

pub(crate) struct Resolver<'a> {
    pub(crate) notices: BTreeSet<Notice>,
    pub(crate) uses: Uses<'a>,
    pub(crate) header_map: Arc<HeaderMap>,
    given: &'a CompileFlags,
    builds: &'a Builds,
    prefix_headers: PrefixHeaders<'a>,
    named_databases: &'a [Database],
    machine: Machine,
    located: HashMap<PathBuf, Option<PathBuf>>,
    rules: Cache<Rules>,
    databases: Cache<Database>,
    flag_lists: Cache<CompileFlags>,
    xcode_flags: HashMap<XcodeKey<'a>, CompileFlags>,
    gnustep_folders: Vec<&'a Path>,
    shared: HashMap<CompileFlags, Arc<CompileFlags>>,
}

/// What a build says of one file.
#[derive(Default)]
struct Built {
    flags: CompileFlags,
    /// It says whether there is a prefix header, so none is guessed.
    is_complete: bool,
}

impl<'a> Resolver<'a> {
    pub(crate) fn new(
        given: &'a CompileFlags,
        builds: &'a Builds,
        known: &[&'a Entry],
        asked: Asked,
        named_databases: &'a [Database],
    ) -> Self {
        // A link under another name is how that name reaches the header.
        let headers: BTreeSet<&PathBuf> = known
            .iter()
            .filter(|entry| entry.kind.is_includable())
            .map(|it| if it.found_at.file_name() == it.path.file_name() { &it.path } else { &it.found_at })
            .collect();
        let uses_gnustep = |path: &&PathBuf| {
            System::of(path) != Some(System::Pods)
                && text::read(path)
                    .is_ok_and(|it| it.contains("GNUSTEP_MAKEFILES") || it.contains("gnustep-config"))
        };
        let mut header_map = HeaderMap::new(headers.into_iter().cloned());
        header_map.asked = (given.choice.purpose != Purpose::Build).then_some(asked);
        Self {
            notices: BTreeSet::new(),
            uses: builds.uses(),
            header_map: Arc::new(header_map),
            given,
            builds,
            prefix_headers: PrefixHeaders::new(known),
            named_databases,
            machine: Machine::default(),
            located: HashMap::new(),
            rules: Cache::default(),
            databases: Cache::default(),
            flag_lists: Cache::default(),
            xcode_flags: HashMap::new(),
            gnustep_folders: builds
                .scripts
                .iter()
                .filter(uses_gnustep)
                .filter_map(|it| it.parent())
                .collect(),
            shared: HashMap::new(),
        }
    }

    /// The `objc-arc.toml` that governs `file`.
    pub(crate) fn rules(&mut self, file: &Path) -> Option<Rc<Rules>> {
        let path =
            self.located.entry(file.parent()?.to_owned()).or_insert_with(|| Config::locate(file)).clone()?;
        self.rules
            .get(path, Rules::read, |path, reason| _ = self.notices.insert(Notice::mistake(path, reason)))
    }

    /// Whether an Xcode target has `file`, of those that the command line chose.
    pub(crate) fn is_chosen(&self, file: &Path) -> bool {
        self.uses.get(file).is_some_and(|uses| uses.iter().any(|it| self.chooses(it)))
    }

    fn chooses(&self, found: &Use<'_>) -> bool {
        let targets = &self.given.choice.targets;
        (found.is_named || self.builds.named == 0)
            && (targets.is_empty() || targets.contains(&found.target.name))
    }

    /// Whether the file is built only with garbage collection, and no flag says how to read it.
    pub(crate) fn is_collected(&mut self, file: &Path) -> bool {
        let is_collected = |it: &Use<'_>| {
            it.project.configurations(it.target).iter().all(Configuration::requires_collection)
        };
        self.uses.get(file).is_some_and(|uses| uses.iter().all(is_collected))
            && self.upper(file).arc.is_none()
    }

    /// Whether the targets that list the file all leave it out, by `EXCLUDED_SOURCE_FILE_NAMES`. A build
    /// has one configuration. Otherwise any counts, unless one is named.
    pub(crate) fn is_excluded(&self, file: &Path) -> bool {
        let choice = &self.given.choice;
        let excludes = |it: &Use<'_>| {
            let default = &it.project.configurations(it.target)[0].name;
            let name =
                choice.configuration.as_ref().or((choice.purpose == Purpose::Build).then_some(default));
            it.configurations(name).iter().all(|each| each.excludes(it.member))
        };
        let Some(uses) = self.uses.get(file) else { return false };
        let is_any_chosen = self.is_chosen(file);
        uses.iter().filter(|it| !is_any_chosen || self.chooses(it)).all(excludes)
    }

    /// The flags that outweigh the build's.
    fn upper(&mut self, file: &Path) -> CompileFlags {
        let mut flags = CompileFlags::default();
        self.rules(file).iter().for_each(|rules| rules.flags(file).for_each(|layer| flags.overlay(layer)));
        flags.overlay(self.given);
        flags
    }

    pub(crate) fn source(&mut self, file: &Path) -> Source {
        let upper = self.upper(file);
        let Built { mut flags, is_complete } =
            self.of_xcode(file, &upper).or_else(|| self.of_database(file)).unwrap_or_default();
        if self.given.choice.purpose == Purpose::Build {
            (flags.target, flags.sysroot, flags.weak_in_mrc) = (None, None, false);
            flags.prefix_headers.retain(|header| header.is_absolute());
        }
        let bytes = text::read_bytes(file).unwrap_or_default();
        if let Some(entry) = self.builds.conversion(file, &bytes) {
            (flags.arc, flags.standing) = (Some(true), Standing::Converted);
            flags.arc_exceptions = flags.arc_exceptions.or(entry.arc_exceptions.then_some(true));
        } else if guard::demands_arc(&text::decode(&bytes)) && flags.arc != Some(true) {
            (flags.arc, flags.standing) = (Some(true), Standing::Converted);
        } else if flags.standing == Standing::Unknown
            && self.builds.records.iter().any(|it| it.is_waiting(file, &bytes))
        {
            flags.standing = Standing::Waiting;
        }
        flags.overlay(&upper);
        // Only where the name misleads, so that files which differ in nothing else share their flags.
        let is_cxx_by_name = paths::has_extension(file, &["mm", "M"]);
        flags.is_cxx = flags.is_cxx.filter(|&is_cxx| is_cxx != is_cxx_by_name);
        if flags.prefix_headers.is_empty() && !is_complete {
            flags.prefix_headers.extend(self.prefix_headers.of(file).map(Path::to_owned));
        }
        self.add_system(file, &mut flags);
        if let Some(headers) = self.given.choice.runtime_headers.filter(|_| flags.sysroot.is_none()) {
            self.machine.add_runtime(&mut flags, headers);
        }
        let attach = |flags: &CompileFlags| {
            Arc::new(CompileFlags { header_map: Arc::clone(&self.header_map), ..flags.clone() })
        };
        Source {
            path: file.to_owned(),
            flags: Arc::clone(self.shared.entry(flags).or_insert_with_key(attach)),
        }
    }

    fn add_system(&mut self, file: &Path, flags: &mut CompileFlags) {
        if !self.given.choice.finds_sdk || flags.sysroot.is_some() {
            return;
        }
        let has_foundation = flags
            .include_dirs
            .iter()
            .chain(&flags.system_dirs)
            .any(|it| it.join("Foundation/Foundation.h").exists());
        if has_foundation {
            return;
        }
        flags.sysroot = self.machine.sdk(flags.target.as_deref());
        if flags.sysroot.is_some() {
            flags.target =
                flags.target.take().or_else(|| TargetFlags::default().into_triple(flags.sysroot.as_deref()));
        } else if flags.target.as_deref().and_then(triple::apple_system).is_none() {
            let is_built_with_it = self.given.choice.is_on_gnustep
                || self.gnustep_folders.iter().any(|folder| file.starts_with(folder));
            if let Some(gnustep) = self.machine.gnustep(is_built_with_it) {
                flags.system_dirs.extend_from_slice(&gnustep.system_dirs);
                flags.macros.splice(0..0, gnustep.macros.iter().cloned());
            }
        }
    }

    /// Of the targets that have the file, one without `weak` comes first, so that the result suits all.
    fn of_xcode(&mut self, file: &Path, upper: &CompileFlags) -> Option<Built> {
        let uses = self.uses.get(file)?.clone();
        let defaults = self.rules(file).map(|rules| rules.config.xcode.clone()).unwrap_or_default();
        let wanted = self.given.choice.configuration.as_ref().or(defaults.configuration.as_ref());
        let compiles = |it: &Use<'a>| it.configurations(wanted).iter().any(|each| !each.excludes(it.member));
        let candidates = |it: &Use<'a>| {
            let (mut all, is_compiled) = (it.configurations(wanted), compiles(it));
            all.retain(|each| !is_compiled || !each.excludes(it.member));
            all
        };
        let lacks_weak = |it: &Use<'a>| candidates(it).iter().any(|each| each.lacks_weak());
        let rank = |it: &&Use<'a>| {
            let is_around = it.project.bundle.parent().is_some_and(|folder| file.starts_with(folder));
            let is_default = defaults.target.as_ref() == Some(&it.target.name);
            (!self.chooses(it), !compiles(it), !is_default, !lacks_weak(it), it.target.is_test, !is_around)
        };
        let chosen = *uses.iter().min_by_key(rank)?;
        let (configurations, name) = (candidates(&chosen), &chosen.target.name);
        let configuration = configurations[0];
        let target = configurations.iter().find(|it| it.lacks_weak()).unwrap_or(&configuration).triple();

        self.notices.extend(configuration.unread.iter().map(|(path, reason)| Notice::unread(path, reason)));
        let mut notice = |path: &Path, message: String| _ = self.notices.insert(Notice::new(path, message));
        let missing_header = configuration.missing_prefix_header();
        if let Some(header) = missing_header.as_ref().filter(|_| upper.prefix_headers.is_empty()) {
            notice(&chosen.project.bundle, format!("the prefix header `{header}` of `{name}` was not found"));
        }
        if let Some(old) = uses.iter().find(|it| lacks_weak(it)).filter(|_| !lacks_weak(&chosen)) {
            let message =
                format!("`{}` shares files with `{name}`, and has no weak references", old.target.name);
            notice(&old.project.bundle, message);
        }

        let system = triple::overlaid(Some(target.clone()), upper.target.as_deref());
        let sysroot = upper
            .sysroot
            .clone()
            .or_else(|| self.given.choice.finds_sdk.then(|| self.machine.sdk(system.as_deref()))?);
        let key = (
            std::ptr::from_ref(configuration),
            chosen.member.language,
            chosen.member.flags.as_str(),
            sysroot,
        );
        let mut flags = self
            .xcode_flags
            .entry(key)
            .or_insert_with_key(|key| configuration.flags(chosen.member, key.3.as_deref()))
            .clone();
        let modes = uses
            .iter()
            .flat_map(|it| it.project.configurations(it.target).iter().map(|each| each.arc_of(it.member)));
        flags.standing = match modes.collect::<BTreeSet<Option<bool>>>() {
            modes if modes.contains(&Some(true)) => Standing::Arc,
            modes if modes.contains(&None) => Standing::Unknown,
            _ => Standing::Mrc,
        };
        // A project may have builds for both, and GNUstep's headers are for no system of Apple's.
        let is_for_gnustep = upper
            .include_dirs
            .iter()
            .chain(&upper.system_dirs)
            .any(|it| it.join("GNUstepBase/GSConfig.h").exists());
        (flags.arc, flags.target) =
            (configuration.arc_of(chosen.member), (!is_for_gnustep).then_some(target));
        Some(Built { flags, is_complete: missing_header.is_none() })
    }

    /// Looks where clangd does: in each folder around the file, and in its `build`.
    fn of_database(&mut self, file: &Path) -> Option<Built> {
        let command = |mut flags: CompileFlags| {
            // That a file has no ARC may be out of date, since nothing writes the database anew.
            flags.standing = if flags.arc == Some(true) { Standing::Arc } else { Standing::Unknown };
            Built { flags, is_complete: true }
        };
        if let Some(flags) = self.named_databases.iter().find_map(|database| database.flags(file)) {
            return Some(command(flags));
        }
        let set = self
            .rules(file)
            .and_then(|it| Some(it.path.with_file_name("").join(it.config.compile_commands.as_ref()?)));
        let folders = || root::upwards(file.parent().unwrap_or(file));
        let mut fail = |path: &Path, reason: String| {
            self.notices.insert(Notice::unread(path, &reason));
        };
        let found =
            folders().flat_map(|it| [it.join(database::COMMANDS), it.join("build").join(database::COMMANDS)]);
        let mut databases = set.into_iter().chain(found.filter(|path| path.exists()));
        if let Some(flags) =
            databases.find_map(|path| self.databases.get(path, Database::read, &mut fail)?.flags(file))
        {
            return Some(command(flags));
        }
        let list = folders().map(|folder| folder.join(database::FLAGS)).find(|path| path.exists())?;
        let flags = self.flag_lists.get(list, database::flag_list, &mut fail)?;
        Some(Built { flags: CompileFlags::clone(&flags), is_complete: false })
    }
}
