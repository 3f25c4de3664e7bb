//! How to build, apart from what each file's own compile flags say.

use std::ffi::OsString;

use crate::Language;

/// How the names of the flags begin that change only the machine code, and that GCC and clang share.
const CODE_FLAGS: &[&str] = &[
    "-march=",
    "-mtune=",
    "-msse",
    "-mavx",
    "-mfma",
    "-mbmi",
    "-mpopcnt",
    "-fcommon",
    "-fno-common",
    "-fdata-sections",
    "-ffunction-sections",
    "-ffast-math",
    "-fno-builtin",
    "-fno-omit-frame-pointer",
    "-fstack-protector",
    "-fvisibility=",
    "-fwrapv",
];
/// Those that the linker needs too.
const INSTRUMENTATION: &[&str] = &["-fsanitize=", "-fno-sanitize"];
const LINK_PREFIXES: &[&str] = &["-l", "-L", "-Wl,", "-fuse-ld=", "-static"];
const LINK_FLAGS: &[&str] = &["-pie", "-no-pie", "-s"];
const LINK_FLAGS_WITH_VALUE: &[&str] = &["-l", "-L", "-Xlinker", "-framework", "-weak_framework"];

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Compiler {
    /// Our frontend and code generator, and then GCC.
    #[default]
    Builtin,
    Clang,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum FoundationChoice {
    #[default]
    Embedded,
    /// The system's GNUstep Base.
    Gnustep,
    /// The embedded one, unless the program needs more and GNUstep Base has it.
    Automatic,
}

#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Options {
    pub compiler: Compiler,
    pub foundation: FoundationChoice,
    /// `-x`: that of every source, whatever its name says.
    pub language: Option<Language>,
    /// `-O2`, say. Without one, nothing is optimised.
    pub(crate) optimisation: Option<String>,
    /// `-g`
    pub(crate) debug: bool,
    /// `-shared`
    pub(crate) shared: bool,
    /// For whichever compiler makes the machine code.
    pub(crate) code_flags: Vec<OsString>,
    /// For the linker, after the objects: libraries, and where to find them.
    pub link_flags: Vec<OsString>,
}

impl Options {
    /// Takes `argument` if it is about code generation or linking, with its value from `rest`.
    pub fn take(&mut self, argument: &OsString, rest: &mut dyn Iterator<Item = &OsString>) -> bool {
        let text = argument.to_string_lossy();
        let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| text.starts_with(prefix));
        match &*text {
            "-O0" => self.optimisation = None,
            "-shared" => self.shared = true,
            _ if starts(&["-O"]) => self.optimisation = Some(text.into_owned()),
            _ if starts(&["-g"]) => self.debug = text != "-g0",
            _ if starts(CODE_FLAGS) => self.code_flags.push(argument.clone()),
            _ if starts(INSTRUMENTATION) => {
                self.code_flags.push(argument.clone());
                self.link_flags.push(argument.clone());
            }
            flag if LINK_FLAGS_WITH_VALUE.contains(&flag) => {
                self.link_flags.extend([argument].into_iter().chain(rest.next()).cloned());
            }
            flag if starts(LINK_PREFIXES) || LINK_FLAGS.contains(&flag) => {
                self.link_flags.push(argument.clone())
            }
            _ => return false,
        }
        true
    }

    /// What any compiler is told about the code to make.
    pub(crate) fn generation_flags(&self) -> Vec<OsString> {
        let level = self.optimisation.iter().map(OsString::from);
        level.chain(self.debug.then(|| "-g".into())).chain(self.code_flags.iter().cloned()).collect()
    }
}
