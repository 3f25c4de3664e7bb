//! Compiles the test programs, links them to the runtime's C libraries, and runs them.

use std::path::{Path, PathBuf};
use std::process::Command;

use objc_arc_tests::{Run, clang, has_tool};
use tempfile::TempDir;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
pub(crate) const LIBRARIES: &str = env!("OUT_DIR");

#[derive(Clone, Copy)]
pub(crate) enum Linkage {
    Static,
    Shared,
}

pub(crate) struct Program {
    folder: TempDir,
}

pub(crate) fn c_compiler() -> Command {
    let target = env!("RUNTIME_TARGET");
    let mut build = cc::Build::new();
    build.target(target).host(target).opt_level(2).debug(false).cargo_metadata(false);
    let mut command = build.warnings_into_errors(true).get_compiler().to_command();
    command.args(["-Wno-unused-parameter", "-Wno-cast-function-type"]).arg(format!("-I{ROOT}/include"));
    command
}

/// Objective-C is ARC, unless the file's name ends in `_mrc`.
pub(crate) fn objc_compiler(source: &Path, flags: &[&str]) -> Command {
    let mut command = clang();
    command.args(["-fobjc-runtime=gnustep-2.0", "-fblocks", "-fobjc-exceptions", "-fexceptions", "-fPIC"]);
    command.args(["-Wall", "-Werror", "-Wno-unused-command-line-argument"]).arg(format!("-I{ROOT}/include"));
    if !source.file_stem().unwrap().to_string_lossy().ends_with("_mrc") {
        command.arg("-fobjc-arc");
    }
    command.args(flags);
    command
}

impl Program {
    pub(crate) fn empty() -> Self {
        Self { folder: TempDir::new().unwrap() }
    }

    /// `sources` are paths under `tests`. `flags` go to clang.
    pub(crate) fn build(sources: &[&str], flags: &[&str], linkage: Linkage) -> Self {
        let program = Self::empty();
        program.link("main", sources, flags, linkage, &["-rdynamic"]);
        program
    }

    pub(crate) fn add_plugin(&self, source: &str, flags: &[&str]) -> PathBuf {
        self.link("plugin.so", &[source], flags, Linkage::Shared, &["-shared"])
    }

    pub(crate) fn link(
        &self,
        name: &str,
        sources: &[&str],
        flags: &[&str],
        linkage: Linkage,
        kind: &[&str],
    ) -> PathBuf {
        let output = self.folder.path().join(name);
        let mut linker = c_compiler();
        linker.args(kind).arg("-o").arg(&output);
        for source in sources {
            let object = self.folder.path().join(source.replace('/', "-") + ".o");
            let path = Path::new(ROOT).join("tests").join(source);
            let mut compiler =
                if source.ends_with(".c") { c_compiler() } else { objc_compiler(&path, flags) };
            Run::of(compiler.arg("-c").arg(path).arg("-o").arg(&object)).expect_status(0);
            linker.arg(object);
        }
        match linkage {
            Linkage::Static => linker.arg(format!("{LIBRARIES}/libobjc.a")),
            Linkage::Shared => {
                linker.arg(format!("{LIBRARIES}/libobjc.so")).arg(format!("-Wl,-rpath,{LIBRARIES}"))
            }
        };
        if sources.iter().any(|source| source.ends_with(".mm") || source.ends_with(".cpp")) {
            linker.arg("-lstdc++");
        }
        Run::of(linker.args(["-pthread", "-ldl"])).expect_status(0);
        output
    }

    /// A hang becomes a failure, and the caller's debugging switches do not reach the program.
    fn command(&self, wrapper: &[&str]) -> Command {
        let mut command = Command::new("timeout");
        command.env_clear().envs(std::env::var_os("PATH").map(|path| ("PATH", path)));
        command.current_dir(self.folder.path()).arg("120").args(wrapper).arg(self.folder.path().join("main"));
        command
    }

    pub(crate) fn run(&self, arguments: &[&str], switches: &[&str]) -> Run {
        Run::of(self.command(&[]).args(arguments).envs(switches.iter().map(|switch| (switch, "YES"))))
    }

    /// The program makes all its checks, and the runtime has nothing to say.
    #[track_caller]
    pub(crate) fn passes(&self) {
        let run = self.run(&[], &[]).expect_status(0);
        assert_eq!((run.stdout.as_str(), run.stderr.as_str()), ("done\n", ""));
    }

    #[track_caller]
    pub(crate) fn passes_under_valgrind(&self) {
        if has_tool("runtime under valgrind", "valgrind") {
            let valgrind =
                ["valgrind", "--quiet", "--error-exitcode=99", "--leak-check=full", "--fair-sched=yes"];
            let run = Run::of(self.command(&valgrind).arg("brief")).expect_status(0);
            assert_eq!(run.stdout, "done\n");
        }
    }
}
