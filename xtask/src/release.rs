//! `cargo xtask check-release`: gets the tool in each way that a user can, deletes what it was built
//! from, and has it migrate and run a program in another folder.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;

use crate::dist::{self, HAS_RUNTIME};
use crate::{cargo, execute, output, root};

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Route {
    /// `cargo xtask dist`, and its pkg-config file with clang
    Dist,
    /// The build without the runtime, which a Mac gets
    Portable,
    /// The crates of `cargo package --workspace`
    Package,
    /// `cargo install --git`, of the last commit
    Git,
}

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The ways to try; by default all
    routes: Vec<Route>,
    /// Build without optimisation, which is quicker
    #[arg(long)]
    debug: bool,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let profile = if arguments.debug { "--profile=dev" } else { "--profile=release" };
    let routes = if arguments.routes.is_empty() { Route::value_variants() } else { &arguments.routes };
    for &route in routes {
        let work = tempfile::tempdir()?;
        let (sources, prefix) = (work.path().join("sources"), work.path().join("prefix"));
        let tool = prefix.join("bin/objc-arc");
        fs::create_dir_all(&sources)?;
        match route {
            Route::Dist => unpack(&dist::pack(&dist::build(&mut cargo(), &[profile])?, &sources)?, &prefix)?,
            Route::Portable => {
                dist::copy(&dist::build(&mut cargo(), &[profile, "--no-default-features"])?, &tool)?
            }
            Route::Package => dist::copy(&build_packages(&sources, profile)?, &tool)?,
            Route::Git => install_from_git(&sources, &prefix, profile)?,
        }
        fs::remove_dir_all(&sources)?;
        try_out(route, &prefix, work.path())
            .with_context(|| format!("the tool from the route {route:?} fails"))?;
        println!("{route:?}: works");
    }
    Ok(())
}

/// Unpacks the one folder of an archive as `folder`.
fn unpack(archive: &Path, folder: &Path) -> Result<()> {
    fs::create_dir_all(folder)?;
    execute(Command::new("tar").arg("-xzf").arg(archive).arg("--strip-components=1").arg("-C").arg(folder))
}

/// Where the checkout's own builds go, so that the dependencies are built once.
fn target() -> PathBuf {
    std::env::var_os("CARGO_TARGET_DIR").map_or_else(|| root().join("target"), PathBuf::from)
}

/// Builds from the packed crates alone, in a workspace where they stand in for the published ones.
fn build_packages(sources: &Path, profile: &str) -> Result<PathBuf> {
    let packed = sources.join("packed");
    execute(
        cargo()
            .args(["package", "--quiet", "--workspace", "--allow-dirty", "--no-verify", "--target-dir"])
            .arg(&packed),
    )?;
    let mut manifest =
        String::from("[workspace]\nresolver = \"3\"\nmembers = [\"crates/*\"]\n[patch.crates-io]\n");
    let ending = format!("-{}.crate", env!("CARGO_PKG_VERSION"));
    for entry in fs::read_dir(packed.join("package"))? {
        let entry = entry?;
        if let Some(name) = entry.file_name().to_string_lossy().strip_suffix(&ending) {
            unpack(&entry.path(), &sources.join("crates").join(name))?;
            manifest += &format!("{name} = {{ path = \"crates/{name}\" }}\n");
        }
    }
    let own = fs::read_to_string(root().join("Cargo.toml"))?;
    manifest += own.find("[profile.").map_or("", |start| &own[start..]);
    fs::write(sources.join("Cargo.toml"), manifest)?;
    fs::copy(root().join("Cargo.lock"), sources.join("Cargo.lock"))?;
    dist::build(cargo().current_dir(sources).env("CARGO_TARGET_DIR", target()), &[profile, "--offline"])
}

fn install_from_git(clone: &Path, prefix: &Path, profile: &str) -> Result<()> {
    execute(Command::new("git").args(["clone", "--quiet"]).arg(root()).arg(clone))?;
    // A checkout of one commit has no branch, and cargo asks for the default one.
    execute(Command::new("git").args(["checkout", "--quiet", "-B", "main"]).current_dir(clone))?;
    let url = format!("file://{}", clone.display());
    let arguments = ["install", "--quiet", "--locked", profile, "--git", &url, "objc-arc", "--root"];
    execute(cargo().args(arguments).arg(prefix).arg("--target-dir").arg(target()))
}

fn try_out(route: Route, prefix: &Path, work: &Path) -> Result<()> {
    let project = work.join("playlist");
    dist::copy(&root().join("examples/playlist"), &project)?;
    let tool = |arguments: &[&str]| {
        let mut command = Command::new(prefix.join("bin/objc-arc"));
        command.args(arguments).current_dir(&project).env("OBJC_ARC_CACHE_DIR", work.join("cache"));
        command
    };
    let lacks_runtime = matches!(route, Route::Portable) && HAS_RUNTIME;
    let before = if lacks_runtime { None } else { Some(output(&mut tool(&["run", "-fno-objc-arc"]))?) };
    ensure!(tool(&["check"]).output()?.status.code() == Some(1), "`check` accepts MRC code as ARC");
    output(&mut tool(&["migrate", "--write"]))?;
    output(&mut tool(&["check"]))?;
    let Some(before) = before else {
        let refusal = tool(&["run"]).output()?;
        let says_why = String::from_utf8_lossy(&refusal.stderr).contains("runtime");
        ensure!(
            refusal.status.code() == Some(2) && says_why,
            "`run` does not say that the runtime is missing"
        );
        return Ok(());
    };
    ensure!(
        !before.is_empty() && output(&mut tool(&["run"]))? == before,
        "the converted program prints something else"
    );
    if matches!(route, Route::Dist) {
        let page = fs::read_to_string(prefix.join("share/man/man1/objc-arc-migrate.1"))?;
        let completions = fs::read_to_string(prefix.join("share/bash-completion/completions/objc-arc"))?;
        ensure!(page.contains("partial") && completions.contains("--partial"), "an option is not documented");
    }
    if matches!(route, Route::Dist) && HAS_RUNTIME {
        fs::remove_dir_all(work.join("cache"))?;
        let script = "\"${CLANG:-clang}\" -fobjc-arc *.m $(pkg-config --cflags --libs objc-arc) -o program && ./program";
        let mut shell = Command::new("sh");
        shell.args(["-c", script]).current_dir(&project).env("PKG_CONFIG_PATH", prefix.join("lib/pkgconfig"));
        ensure!(
            output(&mut shell)? == before,
            "built by clang on the archive's runtime, it prints something else"
        );
    }
    Ok(())
}
