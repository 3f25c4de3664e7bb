//! Turns build settings into the flags that Xcode gives clang.

use std::path::{Path, PathBuf};

use super::settings::Assignment;
use super::{Configuration, Language, Member};
use crate::triple::{self, Platform};
use crate::{CompileFlags, dispatch, paths};

pub(super) const ARC: &str = "CLANG_ENABLE_OBJC_ARC";
pub(super) const COLLECTION: &str = "GCC_ENABLE_OBJC_GC";

/// Of the entries under one `folder/**`.
const MAX_ENTRIES: usize = 50_000;
/// Of one configuration. No platform has had more than five.
const MAX_ARCHITECTURES: usize = 8;
/// Xcode does not search these.
const UNSEARCHED: &[&str] = &["nib", "lproj", "framework", "gch", "xcodeproj", "xcassets", "xcworkspace"];

/// Each SDK's name, its platform, its setting for the oldest system, and the first version with `weak`.
const SDKS: &[(&str, Platform, &str, u16)] = &[
    ("macosx", triple::MACOS, "MACOSX_DEPLOYMENT_TARGET", 1007),
    ("iphoneos", triple::IOS, "IPHONEOS_DEPLOYMENT_TARGET", 500),
    ("iphonesimulator", triple::IOS_SIMULATOR, "IPHONEOS_DEPLOYMENT_TARGET", 500),
    ("appletvos", triple::TVOS, "TVOS_DEPLOYMENT_TARGET", 0),
    ("appletvsimulator", triple::TVOS_SIMULATOR, "TVOS_DEPLOYMENT_TARGET", 0),
    ("watchos", triple::WATCHOS, "WATCHOS_DEPLOYMENT_TARGET", 0),
    ("watchsimulator", triple::WATCHOS_SIMULATOR, "WATCHOS_DEPLOYMENT_TARGET", 0),
    ("xros", triple::VISIONOS, "XROS_DEPLOYMENT_TARGET", 0),
    ("xrsimulator", triple::VISIONOS_SIMULATOR, "XROS_DEPLOYMENT_TARGET", 0),
];

/// The last of `-fNAME` and `-fno-NAME`.
pub(super) fn last_switch(words: &[String], name: &str) -> Option<bool> {
    words.iter().rev().find_map(|word| match word.strip_prefix("-f")?.strip_suffix(name)? {
        "" => Some(true),
        "no-" => Some(false),
        _ => None,
    })
}

/// 10.6.8 is 1006.
fn ordinal(version: &str) -> Option<u16> {
    let parts: Vec<u8> = version.split('.').map(|part| part.parse().ok()).collect::<Option<_>>()?;
    Some(u16::from(parts[0]) * 100 + u16::from(parts.get(1).map_or(0, |minor| *minor.min(&99))))
}

impl Configuration {
    /// The row of `SDKS`, and the version in a name such as `macosx10.6` or `/SDKs/MacOSX10.4u.sdk`.
    fn sdk(&self) -> (usize, String) {
        let name = paths::folded_name(Path::new(&self.settings.text("SDKROOT")));
        let row = |name: &str| SDKS.iter().position(|sdk| name.starts_with(sdk.0));
        let supported = || self.settings.list("SUPPORTED_PLATFORMS").iter().find_map(|name| row(name));
        let deployed = || SDKS.iter().position(|sdk| !self.settings.text(sdk.2).is_empty());
        let version = name.trim_matches(|letter: char| !letter.is_ascii_digit());
        (row(&name).or_else(supported).or_else(deployed).unwrap_or(0), version.to_owned())
    }

    /// Without a deployment target, a program needs the system of its SDK.
    fn oldest_system(&self) -> Option<String> {
        let (row, of_sdk) = self.sdk();
        [self.settings.text(SDKS[row].2), of_sdk].into_iter().find(|version| ordinal(version).is_some())
    }

    /// Those that are built and have ARC, the one to read first. There is at least one.
    pub(super) fn architectures(&self) -> Vec<String> {
        let [listed, valid, excluded] =
            ["ARCHS", "VALID_ARCHS", "EXCLUDED_ARCHS"].map(|it| self.settings.list(it));
        let is_mac = SDKS[self.sdk().0].1 == triple::MACOS;
        let is_built = |arch: &String| {
            let is_name = arch.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_');
            let lacks_arc = is_mac && triple::is_legacy(arch);
            is_name && !lacks_arc && (valid.is_empty() || valid.contains(arch)) && !excluded.contains(arch)
        };
        let standard: Vec<String> = self.standard_architectures().split(' ').map(String::from).collect();
        let built = [&listed, &standard].map(|all| all.iter().filter(|it| is_built(it)).cloned().collect());
        let mut archs: Vec<String> =
            built.into_iter().find(|it: &Vec<String>| !it.is_empty()).unwrap_or(standard);
        archs.sort_by_key(|arch| (triple::reading_order(arch), arch.clone()));
        archs.dedup();
        archs.truncate(MAX_ARCHITECTURES);
        archs
    }

    fn standard_architectures(&self) -> &'static str {
        let (os, environment) = SDKS[self.sdk().0].1;
        if os == "macos" || !environment.is_empty() && os != "xros" { "x86_64 arm64" } else { "arm64" }
    }

    /// Conditions can name the SDK and the architecture, which are themselves settings. With no `arch`, the
    /// first is taken.
    pub(super) fn assume_conditions(&mut self, arch: Option<&str>) {
        self.settings.assume("config", self.name.clone());
        self.settings.assume("variant", "normal".into());
        let (row, version) = self.sdk();
        self.settings.assume("sdk", format!("{}{version}", SDKS[row].0));
        self.settings.push(Assignment::literal("PLATFORM_NAME", SDKS[row].0));
        if self.settings.assignments("ARCHS_STANDARD").is_empty() {
            self.settings.push(Assignment::new("ARCHS_STANDARD", self.standard_architectures().into()));
        }
        let arch = arch.map_or_else(|| self.architectures().swap_remove(0), String::from);
        self.settings.push(Assignment::literal("CURRENT_ARCH", &arch));
        self.settings.assume("arch", arch);
    }

    pub(crate) fn triple(&self) -> String {
        let (os, environment) = SDKS[self.sdk().0].1;
        format!(
            "{}-apple-{os}{}{environment}",
            self.settings.text("CURRENT_ARCH"),
            self.oldest_system().unwrap_or_default()
        )
    }

    pub(crate) fn lacks_weak(&self) -> bool {
        self.oldest_system().and_then(|version| ordinal(&version)).is_some_and(|it| it < SDKS[self.sdk().0].3)
    }

    /// Its code need not retain anything, so the text does not show who owns what.
    pub(crate) fn requires_collection(&self) -> bool {
        self.settings.text(COLLECTION) == "required"
    }

    /// The settings under which ARC does not build, in words for the user.
    pub(super) fn obstacles(&self) -> Vec<String> {
        let (row, mut found) = (self.sdk().0, Vec::new());
        let is_mac = SDKS[row].1 == triple::MACOS;
        let version = self.oldest_system().unwrap_or_default();
        if ordinal(&version).is_some_and(|it| it < if is_mac { 1006 } else { 400 }) && SDKS[row].3 > 0 {
            found.push(format!(
                "{} is {version}, and ARC needs {}; raise it before you build",
                SDKS[row].2,
                if is_mac { "10.6" } else { "4.0" }
            ));
        }
        let mut archs = self.settings.assignments("ARCHS").last().into_iter().map(|it| it.value.as_str());
        if is_mac && archs.any(|archs| ["i386", "ppc", "_32_"].iter().any(|old| archs.contains(old))) {
            found.push("ARCHS has a 32-bit Mac architecture, which has no ARC; set it to $(ARCHS_STANDARD) before you build".into());
        }
        let compiler = self.settings.text("GCC_VERSION");
        if !compiler.is_empty() && !compiler.contains("clang") {
            found.push(format!(
                "GCC_VERSION is {compiler}, and ARC needs clang; remove that setting before you build"
            ));
        }
        found
    }

    /// `-x` outweighs the target's setting, which outweighs the file's type.
    pub(super) fn language_of(&self, member: &Member) -> Language {
        let typed = Language::of_type(&self.settings.text("GCC_INPUT_FILETYPE")).unwrap_or(member.language);
        let words = [self.other_flags(typed), self.settings.words(&member.flags)].concat();
        let named = words.iter().rev().find_map(|word| match word.trim_start_matches("-x") {
            "objective-c" | "-ObjC" => Some(Language::ObjectiveC),
            "objective-c++" | "-ObjC++" => Some(Language::ObjectiveCxx),
            _ => None,
        });
        named.unwrap_or(typed)
    }

    /// Whether the file's dispatch objects are plain pointers for one architecture and not for another.
    pub(super) fn splits_dispatch(&self, member: &Member) -> bool {
        let flags = || CompileFlags { target: Some(self.triple()), ..self.flags(member, None) };
        triple::has_plain_dispatch(&self.triple()) && dispatch::differs(&flags())
    }

    fn other_flags(&self, language: Language) -> Vec<String> {
        let is_cxx = matches!(language, Language::Cxx | Language::ObjectiveCxx);
        let own = if is_cxx { "OTHER_CPLUSPLUSFLAGS" } else { "OTHER_CFLAGS" };
        [self.settings.list("WARNING_CFLAGS"), self.settings.list(own)].concat()
    }

    /// Whether a flag outweighs the setting for ARC, or may on some platform.
    pub(super) fn overrides_arc(&self) -> bool {
        let flagged = |language: Language| last_switch(&self.other_flags(language), "objc-arc").is_some();
        self.varies_by_platform() || flagged(Language::ObjectiveC) || flagged(Language::ObjectiveCxx)
    }

    fn varies_by_platform(&self) -> bool {
        let conditional = |name: &'static str| {
            let is_platform = |(what, pattern): &(String, String)| what != "config" && pattern != "*";
            self.settings.assignments(name).iter().filter(move |it| it.conditions.iter().any(is_platform))
        };
        let mut flags = conditional("OTHER_CFLAGS").chain(conditional("OTHER_CPLUSPLUSFLAGS"));
        conditional(ARC).next().is_some() || flags.any(|it| it.value.contains("objc-arc"))
    }

    /// Whether a file with no flags of its own has ARC, if that can be known.
    pub(super) fn arc(&self, language: Language) -> Option<bool> {
        let is_known = self.unread.is_empty() || !self.settings.assignments(ARC).is_empty();
        let set = is_known.then(|| self.settings.is_on(ARC));
        last_switch(&self.other_flags(language), "objc-arc").or(set).filter(|_| !self.varies_by_platform())
    }

    pub(crate) fn arc_of(&self, member: &Member) -> Option<bool> {
        last_switch(&self.settings.words(&member.flags), "objc-arc")
            .or_else(|| self.arc(self.language_of(member)))
    }

    pub(super) fn arc_exceptions_of(&self, member: &Member) -> bool {
        let language = self.language_of(member);
        let words = [self.other_flags(language), self.settings.words(&member.flags)].concat();
        let is_set = self.settings.is_on("CLANG_ENABLE_OBJC_ARC_EXCEPTIONS");
        last_switch(&words, "objc-arc-exceptions").unwrap_or(is_set || language == Language::ObjectiveCxx)
    }

    /// The prefix header as it is written, if that names no file.
    pub(crate) fn missing_prefix_header(&self) -> Option<String> {
        let name = self.settings.text("GCC_PREFIX_HEADER");
        (!name.is_empty() && self.prefix_header().is_none()).then_some(name)
    }

    fn prefix_header(&self) -> Option<PathBuf> {
        let name = self.settings.text("GCC_PREFIX_HEADER");
        // Xcode's templates named a framework's own header.
        if let Some((before, header)) = name.split_once(".framework/Headers/")
            && before.contains("/Frameworks/")
            && before.starts_with('/')
        {
            return Some(format!("{}/{header}", before.rsplit('/').next()?).into());
        }
        paths::find(&self.folder.join(name)).filter(|path| path.is_file())
    }

    /// All but ARC and the system, which depend on every target that has the file. `sysroot` is the SDK
    /// on this machine.
    pub(crate) fn flags(&self, member: &Member, sysroot: Option<&Path>) -> CompileFlags {
        let (settings, mut words) = (&self.settings, Vec::<String>::new());
        let (language, standard) = (self.language_of(member), settings.text("GCC_C_LANGUAGE_STANDARD"));
        if matches!(language, Language::C | Language::ObjectiveC) && standard != "compiler-default" {
            words.push(if standard == "ansi" { "-ansi".into() } else { format!("-std={standard}") });
        }
        words.extend(settings.is_on("CLANG_ENABLE_OBJC_WEAK").then(|| "-fobjc-weak".into()));
        if settings.text("ENABLE_NS_ASSERTIONS") == "NO" {
            words.push("-DNS_BLOCK_ASSERTIONS=1".into());
        }
        if language.is_objective() {
            let is_old = !settings.is_on("ENABLE_STRICT_OBJC_MSGSEND");
            words.push(format!("-DOBJC_OLD_DISPATCH_PROTOTYPES={}", u8::from(is_old)));
        }
        for name in ["GCC_PREPROCESSOR_DEFINITIONS", "GCC_PREPROCESSOR_DEFINITIONS_NOT_USED_IN_PRECOMPS"] {
            words.extend(settings.list(name).iter().map(|definition| format!("-D{definition}")));
        }
        words.extend(self.other_flags(language));
        words.extend(settings.words(&member.flags));
        let mut flags = CompileFlags::of_build(words, &self.folder);
        (flags.target, flags.sysroot) = (None, None);
        flags.is_cxx = language.is_objective().then_some(language == Language::ObjectiveCxx);
        flags.is_universal = triple::is_universal(&self.architectures());
        flags.arc_exceptions =
            flags.arc_exceptions.or(settings.is_on("CLANG_ENABLE_OBJC_ARC_EXCEPTIONS").then_some(true));
        flags.prefix_headers.splice(0..0, self.prefix_header());

        let [[user, _], [own, system]] =
            ["USER_HEADER_SEARCH_PATHS", "HEADER_SEARCH_PATHS"].map(|name| self.folders(name, sysroot));
        let always = settings.is_on("ALWAYS_SEARCH_USER_PATHS");
        flags.include_dirs.splice(0..0, user.iter().filter(|_| always).cloned().chain(own));
        flags.quote_dirs.splice(0..0, user);
        flags.system_dirs.splice(
            0..0,
            self.folders("SYSTEM_HEADER_SEARCH_PATHS", sysroot).concat().into_iter().chain(system),
        );
        for name in ["FRAMEWORK_SEARCH_PATHS", "SYSTEM_FRAMEWORK_SEARCH_PATHS"] {
            flags.framework_dirs.extend(self.folders(name, sysroot).concat());
        }
        flags
    }

    /// The folders of a search path that exist: the project's, and the SDK's.
    fn folders(&self, name: &str, sysroot: Option<&Path>) -> [Vec<PathBuf>; 2] {
        let (mut own, mut system) = (Vec::new(), Vec::new());
        for entry in self.settings.list(name) {
            let (path, is_deep) = entry.strip_suffix("/**").map_or((&*entry, false), |path| (path, true));
            let in_sdk = ["/usr/include", "/System/Library/"]
                .iter()
                .find_map(|part| Some(&path[path.find(part)? + 1..]));
            let in_sdk = in_sdk.filter(|_| !Path::new(path).starts_with(&self.folder));
            let (list, folder) = match in_sdk {
                Some(inside) => (&mut system, sysroot.map(|root| root.join(inside))),
                None => (&mut own, Some(self.folder.join(path)).filter(|_| !path.is_empty())),
            };
            // A setting that only Xcode knows is empty here, which can leave the root of the disk.
            let folder =
                folder.and_then(|it| paths::find(&it)).filter(|it| it.is_dir() && it.parent().is_some());
            list.extend(folder.into_iter().flat_map(|it| if is_deep { subfolders(&it) } else { vec![it] }));
        }
        [own, system]
    }
}

/// The shallowest first.
fn subfolders(folder: &Path) -> Vec<PathBuf> {
    let mut walk = ignore::WalkBuilder::new(folder);
    walk.standard_filters(false).hidden(true).filter_entry(|it| !paths::has_extension(it.path(), UNSEARCHED));
    let entries = walk.build().take(MAX_ENTRIES).flatten();
    let mut folders: Vec<(usize, PathBuf)> = entries
        .filter(|entry| entry.file_type().is_some_and(|kind| kind.is_dir()))
        .map(|entry| (entry.depth(), entry.into_path()))
        .collect();
    folders.sort();
    folders.into_iter().map(|(_, path)| path).collect()
}
