//! Links objects with the runtime and a Foundation.

use std::ffi::OsString;
use std::path::Path;

use crate::choice::Base;
use crate::tool::{self, Tool};
use crate::{Compiler, Error, Linkage, Outcome, Toolchain, offsets};

impl Toolchain {
    /// A shared library gets no copy of the runtime or Foundation: it uses those of the program that loads it.
    pub(crate) fn link(&self, objects: &[OsString], output: &Path) -> Result<Outcome<()>, Error> {
        let linker = if self.options.compiler == Compiler::Clang { Tool::clang()? } else { Tool::gcc()? };
        // A linker that fails deletes its output, which must not be the last good one.
        let unwritable = |cause| Error::Output { path: output.to_owned(), cause };
        let folder =
            output.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let is_special = output.metadata().is_ok_and(|file| !file.is_file());
        let scratch = (!is_special).then(|| tempfile::tempdir_in(folder)).transpose().map_err(unwritable)?;
        let staged = scratch
            .as_ref()
            .map_or(output.to_owned(), |it| it.path().join(output.file_name().unwrap_or_default()));
        let mut command = linker.command();
        command.arg("-o").arg(&staged).args(objects);
        if let Some(gnustep) = self.gnustep() {
            if self.options.link_flags.iter().any(|flag| flag == "-static" || flag == "-static-pie") {
                return Err(Error::StaticGnustep);
            }
            command.args(gnustep.link_flags()?);
        }
        // Ours stands in for the system's.
        command.args(
            self.options.link_flags.iter().filter(|flag| self.foundation.is_none() || *flag != "-lobjc"),
        );
        if self.gnustep().is_some_and(|gnustep| gnustep.is_gccs) {
            command.args(offsets::object(objects.iter().chain(&self.options.link_flags))?);
        }
        match &self.foundation {
            _ if self.options.shared => command.arg("-shared"),
            Some(Base::Gnustep(_)) => command.args(["-lm", "-rdynamic"]),
            Some(Base::Embedded(foundation)) => command
                .arg(foundation.library()?)
                .args(foundation.runtime().link_flags(Linkage::Static)?)
                .args(["-lm", "-rdynamic"]),
            None => &mut command,
        };
        if self.foundation.is_none() {
            command.args(["-framework", "Foundation"]);
        }
        let result = tool::run(&mut command, &[])?;
        if result.status.success() && !is_special {
            std::fs::rename(&staged, output).map_err(unwritable)?;
        }
        Ok(Outcome::of_tool(result.status.success().then_some(()), &[result.stdout, result.stderr].concat()))
    }
}
