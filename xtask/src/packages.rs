//! Installs the Debian and Python packages that the tests need.

use std::io::IsTerminal;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::execute;

/// Each package, and a shell command that succeeds when what it provides is there already.
const PACKAGES: &[(&str, &str)] = &[
    ("clang", "\"${CLANG:-clang}\" --version"),
    ("git", "git --version"),
    ("patch", "patch --version"),
    ("g++", "g++ --version"),
    ("make", "make --version"),
    ("cmake", "cmake --version"),
    ("pkg-config", "pkg-config --version"),
    ("gdb", "gdb --version"),
    ("valgrind", "valgrind --version"),
    (
        "libgnustep-base-dev",
        "test -f \"$(gnustep-config --variable=GNUSTEP_SYSTEM_HEADERS)/Foundation/NSObject.h\"",
    ),
    ("neovim", "nvim --version"),
    ("python3-pip", "python3 -m pip --version"),
];

/// An independent reader of Xcode projects. The tests look for it in `target/python`.
const PBXPROJ: &str = "pbxproj==4.3.3";

pub(crate) fn install_missing() -> Result<()> {
    let from_debian = install_missing_tools();
    install_pbxproj().context("cannot install pbxproj").and(from_debian)
}

fn install_pbxproj() -> Result<()> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name("target").join("python");
    let python = || {
        let mut command = Command::new("python3");
        command.env("PYTHONPATH", &folder);
        command
    };
    if python().args(["-c", "import pbxproj"]).output().is_ok_and(|output| output.status.success()) {
        return Ok(());
    }
    execute(python().args(["-m", "pip", "install", "--quiet", "--upgrade", PBXPROJ, "--target"]).arg(&folder))
}

fn install_missing_tools() -> Result<()> {
    let missing: Vec<&str> =
        PACKAGES.iter().filter(|(_, probe)| !succeeds(probe)).map(|(name, _)| *name).collect();
    if missing.is_empty() {
        return Ok(());
    }
    let names = missing.join(", ");
    eprintln!("Installing {names}");
    install(&missing).with_context(|| format!("cannot install {names}"))
}

fn install(packages: &[&str]) -> Result<()> {
    ensure!(succeeds("command -v apt-get"), "this system has no apt-get");
    // One unreachable source fails the update, though the others may have all that is needed.
    if let Err(error) = execute(apt_get().arg("update")) {
        eprintln!("warning: {error:#}");
    }
    execute(apt_get().args(["install", "--yes", "--no-install-recommends"]).args(packages))
}

fn apt_get() -> Command {
    let is_root = succeeds("test \"$(id -u)\" = 0");
    let mut command = Command::new(if is_root { "env" } else { "sudo" });
    if !is_root && !std::io::stdin().is_terminal() {
        command.arg("--non-interactive");
    }
    command.args(["DEBIAN_FRONTEND=noninteractive", "apt-get", "--quiet"]);
    command
}

fn succeeds(script: &str) -> bool {
    Command::new("sh").args(["-c", script]).output().is_ok_and(|output| output.status.success())
}
