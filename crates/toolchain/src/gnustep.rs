//! An installed GNUstep Base, and how to build on it with our runtime.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use objc_arc_project::{CompileFlags, MacroFlag};

use crate::runtime::joined;
use crate::tool::{self, Tool};
use crate::{Error, Foundation, Runtime};

/// What `gnustep-config --objc-flags` defines for any program. Asking it would need `make`.
const MACROS: [&str; 4] = ["GNUSTEP", "GNUSTEP_BASE_LIBRARY", "GNU_RUNTIME", "_NATIVE_OBJC_EXCEPTIONS"];
/// Prints the folders of headers and of libraries for each place where GNUstep installs, in the order of
/// its search. `gnustep-config` would read the same slow script once for each.
const LIST_FOLDERS: &str = r#"GNUSTEP_SH_EXPORT_ALL_VARIABLES=yes
. "$1/GNUstep.sh" >&2
printf '%s\n' "$GNUSTEP_USER_HEADERS" "$GNUSTEP_USER_LIBRARIES" "$GNUSTEP_LOCAL_HEADERS" \
    "$GNUSTEP_LOCAL_LIBRARIES" "$GNUSTEP_SYSTEM_HEADERS" "$GNUSTEP_SYSTEM_LIBRARIES""#;

/// GNUstep Base, as `gnustep-config` finds it.
#[derive(Debug, Clone)]
pub struct Gnustep {
    runtime: Runtime,
    additions: PathBuf,
    headers: PathBuf,
    library: PathBuf,
    /// The name under which the library asks for its runtime, such as `libobjc.so.4`.
    runtime_name: String,
    /// It has GCC's ABI, and not that of GNUstep 2.0.
    pub(crate) is_gccs: bool,
}

impl Gnustep {
    pub fn find() -> Result<Self, Error> {
        let embedded = Foundation::unpack()?;
        let (runtime, additions) = (embedded.runtime().clone(), embedded.additions_dir());
        let (headers, library) = locate().ok_or(Error::NoGnustep)?;
        let listing = tool::run(Tool::elf_reader()?.command().arg("-dSW").arg(&library), &[])?.stdout;
        let listing = String::from_utf8_lossy(&listing);
        let mut needed = listing.lines().filter(|line| line.contains("(NEEDED)"));
        let name = needed.find_map(|line| line.split(['[', ']']).find(|name| name.starts_with("libobjc")));
        let runtime_name = name.ok_or_else(|| Error::UnusableGnustep(library.clone()))?.to_owned();
        Ok(Self {
            runtime,
            additions,
            headers,
            library,
            runtime_name,
            is_gccs: !listing.contains("__objc_selectors"),
        })
    }

    /// The folders that go before GNUstep's own in a build, or none if they cannot be had here.
    pub fn runtime_headers() -> Vec<PathBuf> {
        let folders = |embedded: Foundation| vec![embedded.runtime().include_dir(), embedded.additions_dir()];
        Foundation::unpack().map(folders).unwrap_or_default()
    }

    /// The runtime's come first, since GCC's headers of the same names are not valid under ARC.
    pub(crate) fn include_dirs(&self) -> [PathBuf; 3] {
        [self.runtime.include_dir(), self.additions.clone(), self.headers.clone()]
    }

    /// Does for our compiler what `clang_flags` does, but for the folders that it adds.
    pub(crate) fn adjust(&self, flags: &mut CompileFlags) {
        // Before the program's own, which may undo them.
        flags
            .macros
            .splice(0..0, MACROS.map(|name| MacroFlag::Define { name: name.into(), value: "1".into() }));
        // `gnustep-config --objc-flags` names this folder, which must stay after the additions.
        flags.include_dirs.retain(|folder| *folder != self.headers);
        flags.system_dirs.retain(|folder| *folder != self.headers);
    }

    /// The flags with which clang compiles for it and for the runtime. They leave ARC off.
    pub fn clang_flags(&self) -> Vec<OsString> {
        let mut flags = self.runtime.clang_flags();
        if self.is_gccs {
            // Version 2.0 makes tagged pointers of short literals, which GCC's code would dereference.
            flags[0] = "-fobjc-runtime=gnustep-1.9".into();
            flags.push("-fconstant-string-class=NSConstantString".into());
        }
        flags.extend(MACROS.map(|name| format!("-D{name}=1").into()));
        flags.extend(
            [&self.additions, &self.headers].into_iter().flat_map(|it| ["-isystem".into(), it.into()]),
        );
        flags
    }

    /// The flags with which clang or GCC links a program. They must come before any other that names
    /// GNUstep Base, so that the runtime's symbols are found first.
    pub fn link_flags(&self) -> Result<Vec<OsString>, Error> {
        let runtime = self.stand_in()?;
        // Unlike the newer kind of run path, this one outranks `LD_LIBRARY_PATH`, which GNUstep's
        // scripts set.
        let mut flags: Vec<OsString> = vec!["-Wl,--disable-new-dtags,--push-state,--no-as-needed".into()];
        flags.extend([runtime.clone().into(), self.library.clone().into(), "-Wl,--pop-state".into()]);
        // A folder of the system may have GCC's runtime, and would outrank a run path that the user adds.
        let is_searched = ["/usr/lib", "/usr/lib64", "/usr/lib/x86_64-linux-gnu"].map(Path::new);
        let library = self.library.parent().filter(|folder| !is_searched.contains(folder));
        for folder in runtime.parent().into_iter().chain(library) {
            if folder.as_os_str().as_encoded_bytes().contains(&b':') {
                return Err(Error::UnusableRunPath(folder.to_owned()));
            }
            flags.extend(["-Xlinker".into(), joined("-rpath=", folder)]);
        }
        flags.extend(["-pthread".into(), "-lm".into()]);
        Ok(flags)
    }

    /// Our runtime under the name of the one that the library was linked with, in a folder of its own.
    pub fn stand_in(&self) -> Result<PathBuf, Error> {
        let libraries = self.runtime.library_dir();
        let folder = libraries.join("stand-in");
        let path = folder.join(&self.runtime_name);
        if path.metadata().is_ok_and(|file| file.len() > 0) {
            return Ok(path);
        }
        let unwritable = |cause| Error::Write { path: path.clone(), cause };
        fs::create_dir_all(&folder).map_err(unwritable)?;
        let scratch = tempfile::tempdir_in(&libraries).map_err(unwritable)?;
        let staged = scratch.path().join("runtime");
        let mut link = Tool::gcc()?.command();
        link.current_dir(&libraries).args(["-shared", "-o"]).arg(&staged).args([
            "-Wl,--whole-archive,libobjc.a,--no-whole-archive,--version-script=exports.map",
            "-Wl,-Bsymbolic-functions,--gc-sections,-z,nodelete,-z,defs,-z,now,-z,noexecstack",
            &format!("-Wl,-soname,{}", self.runtime_name),
        ]);
        let output = tool::run(link.args(["-pthread", "-ldl", "-lgcc_s"]), &[])?;
        if !output.status.success() {
            return Err(unwritable(std::io::Error::other(String::from_utf8_lossy(&output.stderr).trim())));
        }
        fs::rename(staged, &path).map_err(unwritable)?;
        Ok(path)
    }

    pub(crate) fn library(&self) -> &Path {
        &self.library
    }
}

/// The folder of the headers, and the library.
fn locate() -> Option<(PathBuf, PathBuf)> {
    let printed = |command: &mut Command| String::from_utf8(tool::run(command, &[]).ok()?.stdout).ok();
    let makefiles = printed(Tool::gnustep_config().ok()?.command().arg("--variable=GNUSTEP_MAKEFILES"))?;
    let folders = printed(Command::new("/bin/sh").args(["-c", LIST_FOLDERS, "sh", makefiles.trim()]))?;
    let folders: Vec<&Path> = folders.lines().map(Path::new).collect();
    let mut places =
        folders.chunks_exact(2).map(|pair| (pair[0].to_owned(), pair[1].join("libgnustep-base.so")));
    places.find(|(headers, library)| {
        library.is_absolute() && library.is_file() && headers.join("Foundation/Foundation.h").is_file()
    })
}
