//! Finds the system's headers on this machine: an Apple SDK, or GNUstep.

use std::collections::HashMap;
use std::env;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::{CompileFlags, Notice, RuntimeHeaders, text, triple};

/// Each tool is asked once.
#[derive(Default)]
pub(crate) struct Machine {
    sdks: HashMap<Option<&'static str>, Option<PathBuf>>,
    /// Its flags, and whether its runtime has ARC.
    gnustep: Option<Option<(CompileFlags, bool)>>,
    runtime_headers: Option<Vec<PathBuf>>,
}

/// What a tool prints, if it is there and succeeds.
fn ask(program: impl AsRef<OsStr>, arguments: &[&str]) -> Option<String> {
    let output = Command::new(program).args(arguments).stdin(Stdio::null()).output().ok()?;
    output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

fn folder(path: &Path) -> Option<PathBuf> {
    path.canonicalize().ok().filter(|path| path.is_dir())
}

/// `SDKROOT` may also be a name for `xcrun`, such as `iphoneos`.
pub(crate) fn stale_variable() -> Option<Notice> {
    let path = PathBuf::from(env::var_os("SDKROOT")?);
    (path.is_absolute() && !path.is_dir())
        .then(|| Notice::new(path, "SDKROOT names this, which is not a folder"))
}

impl Machine {
    /// The SDK for `target`, or for any Apple system if there is none.
    pub(crate) fn sdk(&mut self, target: Option<&str>) -> Option<PathBuf> {
        let os = match target {
            Some(target) => Some(triple::apple_system(target)?.0),
            None => None,
        };
        let name = os.map(|os| match (os, target.is_some_and(|it| it.ends_with("-simulator"))) {
            ("ios", false) => "iphoneos",
            ("ios", true) => "iphonesimulator",
            ("tvos", _) => "appletvos",
            ("watchos", _) => "watchos",
            ("xros", false) => "xros",
            ("xros", true) => "xrsimulator",
            _ => "macosx",
        });
        let find = || {
            let fits =
                |path: &PathBuf| triple::platform_by_name(path).zip(os).is_none_or(|(own, os)| own.0 == os);
            let named = env::var_os("SDKROOT").and_then(|path| folder(path.as_ref())).filter(fits);
            let arguments: Vec<&str> =
                name.iter().flat_map(|name| ["--sdk", name]).chain(["--show-sdk-path"]).collect();
            named.or_else(|| folder(ask("xcrun", &arguments)?.as_ref()))
        };
        self.sdks.entry(name).or_insert_with(find).clone()
    }

    /// A GNUstep that was built for GCC's runtime cannot run ARC code. Many systems carry one for the
    /// sake of some program, so it counts only for a project that is built with it.
    pub(crate) fn gnustep(&mut self, is_built_with_it: bool) -> Option<&CompileFlags> {
        let find = || {
            let named = env::var_os("GNUSTEP_CONFIG").filter(|name| !name.is_empty());
            let program = named.unwrap_or_else(|| "gnustep-config".into());
            let mut words = text::words(&ask(program, &["--objc-flags"])?);
            words.retain(|word| word != "-I.");
            let has_arc = !words.iter().any(|word| word.starts_with("-DGNU_RUNTIME"))
                || words.iter().any(|word| word.starts_with("-fobjc-runtime=gnustep"));
            let mut found = CompileFlags::of_build(words, Path::new("/"));
            found.system_dirs.splice(0..0, found.include_dirs.into_iter().filter(|folder| folder.is_dir()));
            Some((
                CompileFlags {
                    system_dirs: found.system_dirs,
                    macros: found.macros,
                    ..CompileFlags::default()
                },
                has_arc,
            ))
        };
        let (flags, has_arc) = self.gnustep.get_or_insert_with(find).as_ref()?;
        (*has_arc || is_built_with_it).then_some(flags)
    }

    /// GCC keeps `objc/*.h` in a folder of its own, and they are not valid under ARC. Code on a GNUstep that
    /// has no others is built on our runtime once it is converted, so it is read with that one's headers.
    pub(crate) fn add_runtime(&mut self, flags: &mut CompileFlags, headers: RuntimeHeaders) {
        let has = |header: &str| {
            let listed = flags.include_dirs.iter().chain(&flags.system_dirs).map(PathBuf::as_path);
            listed
                .chain(["/usr/local/include", "/usr/include"].map(Path::new))
                .any(|it| it.join(header).exists())
        };
        let lists_gnustep =
            flags.include_dirs.iter().chain(&flags.system_dirs).any(|it| it.join("Foundation").is_dir());
        if lists_gnustep && has("GNUstepBase/GSVersionMacros.h") && !has("objc/objc.h") {
            flags
                .system_dirs
                .splice(0..0, self.runtime_headers.get_or_insert_with(headers.0).iter().cloned());
        }
    }
}
