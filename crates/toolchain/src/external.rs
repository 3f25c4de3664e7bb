//! Compiles one file with another compiler: anything with clang, or plain C with GCC.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

use objc_arc_project::{CompileFlags, MacroFlag, Source};

use crate::tool::{self, Tool};
use crate::{Compiler, Error, Language, Outcome, Preprocessed, Toolchain, objects};

fn preprocessor_flags(flags: &CompileFlags) -> Vec<OsString> {
    let mut words: Vec<OsString> = Vec::new();
    let mut add = |flag: &str, paths: &[PathBuf]| {
        words.extend(paths.iter().flat_map(|path| [flag.into(), path.into()]))
    };
    add("-iquote", &flags.quote_dirs);
    add("-I", &flags.include_dirs);
    add("-isystem", &flags.system_dirs);
    add("-F", &flags.framework_dirs);
    add("-idirafter", &flags.header_map.folders());
    add("-include", &flags.prefix_headers);
    add("-isysroot", flags.sysroot.as_slice());
    words.extend(flags.macros.iter().map(|flag| match flag {
        MacroFlag::Define { name, value } => format!("-D{name}={value}").into(),
        MacroFlag::Undefine(name) => format!("-U{name}").into(),
    }));
    words
}

/// The files that the line markers of preprocessed text name, and whether each is a system header.
fn files_of(text: &[u8]) -> Vec<(PathBuf, bool)> {
    let mut files: Vec<(PathBuf, bool)> = Vec::new();
    for line in String::from_utf8_lossy(text).lines().filter(|line| line.starts_with("# ")) {
        let Some((name, flags)) = line.split_once('"').and_then(|(_, rest)| rest.rsplit_once('"')) else {
            continue;
        };
        let path = PathBuf::from(name.replace("\\\"", "\"").replace("\\\\", "\\"));
        if files.iter().all(|(known, _)| *known != path) && path.is_file() {
            files.push((path, flags.contains('3')));
        }
    }
    files
}

impl Toolchain {
    fn external_command(&self, source: &Source, language: Language) -> Result<(Tool, Command), Error> {
        let is_clang = self.options.compiler == Compiler::Clang;
        if !is_clang && language.is_objective() {
            return Err(Error::NeedsClang(source.path.clone()));
        }
        let (tool, flags) = (if is_clang { Tool::clang()? } else { Tool::gcc()? }, &source.flags);
        let mut command = tool.command();
        command
            .args(["-fPIC", "-fexceptions"])
            .args(self.options.generation_flags())
            .args(preprocessor_flags(flags));
        let is_for_cxx = |standard: &&String| standard.contains("++");
        let standard = flags.standard.as_ref().filter(|standard| is_for_cxx(standard) == language.is_cxx());
        command.args(standard.map(|standard| format!("-std={standard}")));
        match &self.foundation {
            Some(foundation) if language.is_objective() => _ = command.args(foundation.clang_flags()),
            Some(foundation) => {
                _ = command.args(foundation.include_dirs().iter().flat_map(|it| [Path::new("-isystem"), it]))
            }
            None => _ = command.args(flags.target.as_ref().map(|triple| format!("--target={triple}"))),
        }
        if is_clang {
            // Valgrind cannot yet read all of the later format that clang writes.
            command.args(["-fblocks", "-fdebug-default-version=4"]);
        }
        if language.is_objective() && flags.arc != Some(false) {
            // The default optimiser of these two takes a release for unable to change a static variable.
            if self.options.optimisation.is_some()
                && self.foundation.is_some()
                && matches!(tool.major_version(), Some(13 | 14))
            {
                command.arg("-flegacy-pass-manager");
            }
            command.arg("-fobjc-arc");
            command.args(
                flags
                    .arc_exceptions
                    .map(|on| if on { "-fobjc-arc-exceptions" } else { "-fno-objc-arc-exceptions" }),
            );
        }
        command.args(["-x", language.name()]).arg(&source.path);
        Ok((tool, command))
    }

    pub(crate) fn preprocess_external(
        &self,
        source: &Source,
        language: Language,
    ) -> Result<Outcome<Preprocessed>, Error> {
        let output = tool::run(self.external_command(source, language)?.1.arg("-E"), &[])?;
        let product = output
            .status
            .success()
            .then(|| Preprocessed { files: files_of(&output.stdout), text: output.stdout });
        Ok(Outcome::of_tool(product, &output.stderr))
    }

    pub(crate) fn compile_external(
        &self,
        source: &Source,
        language: Language,
    ) -> Result<Outcome<PathBuf>, Error> {
        let Outcome { product, reports, messages } = self.preprocess_external(source, language)?;
        let Some(preprocessed) = product else { return Ok(Outcome { product: None, reports, messages }) };
        let (tool, mut command) = self.external_command(source, language)?;
        let (key, mut stderr) = (tool.key().with_words(command.get_args()).with(preprocessed.text), None);
        let product = objects::object(&key, |object| {
            let output = tool::run(command.args(["-c", "-o"]).arg(object), &[])?;
            if output.status.success() {
                objects::keep_warnings(&key, &output.stderr)?;
            }
            stderr = Some(output.stderr);
            Ok(output.status.success())
        })?;
        Ok(Outcome::of_tool(product, &stderr.unwrap_or_else(|| objects::warnings(&key))))
    }
}
