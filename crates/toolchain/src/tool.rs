//! Finds and runs the system's compilers and other tools.

use std::env;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};

use crate::Error;
use crate::objects::Key;

#[derive(Debug, Clone)]
pub(crate) struct Tool {
    path: PathBuf,
}

impl Tool {
    /// Not `$CC`, which may well be `objc-arc cc`.
    pub(crate) fn gcc() -> Result<Self, Error> {
        Self::find("gcc", "OBJC_ARC_GCC")
    }

    pub(crate) fn clang() -> Result<Self, Error> {
        Self::find("clang", "CLANG")
    }

    pub(crate) fn archiver() -> Result<Self, Error> {
        Self::find("ar", "AR")
    }

    pub(crate) fn elf_reader() -> Result<Self, Error> {
        Self::find("readelf", "READELF")
    }

    pub(crate) fn symbol_lister() -> Result<Self, Error> {
        Self::find("nm", "NM")
    }

    pub(crate) fn gnustep_config() -> Result<Self, Error> {
        Self::find("gnustep-config", "GNUSTEP_CONFIG")
    }

    fn find(usual: &'static str, variable: &'static str) -> Result<Self, Error> {
        let name = env::var_os(variable).filter(|value| !value.is_empty()).unwrap_or_else(|| usual.into());
        let folders = env::var_os("PATH").unwrap_or_default();
        let mut candidates: Vec<PathBuf> =
            env::split_paths(&folders).map(|folder| folder.join(&name)).collect();
        if name.as_encoded_bytes().contains(&b'/') {
            candidates = vec![PathBuf::from(&name)];
        }
        let path = candidates.into_iter().find(|path| path.is_file());
        path.map(|path| Self { path }).ok_or(Error::MissingTool { name, variable })
    }

    pub(crate) fn command(&self) -> Command {
        let mut command = Command::new(&self.path);
        // Its messages are read, so they must not be translated.
        command.env("LC_ALL", "C");
        command
    }

    pub(crate) fn major_version(&self) -> Option<u32> {
        let output = run(self.command().arg("-dumpversion"), &[]).ok()?;
        String::from_utf8_lossy(&output.stdout).trim().split('.').next()?.parse().ok()
    }

    /// A key that changes when the tool is upgraded.
    pub(crate) fn key(&self) -> Key {
        Key::default().with_file_stamp(&self.path)
    }
}

pub(crate) fn run(command: &mut Command, input: &[u8]) -> Result<Output, Error> {
    let path = PathBuf::from(command.get_program());
    let failed = |cause| Error::Start { path: path.clone(), cause };
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .map_err(failed)?;
    let stdin = child.stdin.take();
    std::thread::scope(|scope| {
        // A tool that stops reading has failed, and says why itself.
        scope.spawn(|| stdin.map(|mut stdin| stdin.write_all(input)));
        child.wait_with_output().map_err(failed)
    })
}
