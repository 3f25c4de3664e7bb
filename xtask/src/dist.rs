//! `cargo xtask dist`: one archive with the tool and all that goes with it.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};
use walkdir::WalkDir;

use crate::{cargo, execute, output, root};

/// Each shell, and where under the prefix it looks for completions.
const COMPLETIONS: [(&str, &str); 3] = [
    ("bash", "share/bash-completion/completions/objc-arc"),
    ("fish", "share/fish/vendor_completions.d/objc-arc.fish"),
    ("zsh", "share/zsh/site-functions/_objc-arc"),
];

/// Only these systems have the runtime.
pub(crate) const HAS_RUNTIME: bool =
    cfg!(all(target_arch = "x86_64", target_os = "linux", target_env = "gnu"));

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Pack this build, in place of a new release build
    #[arg(long)]
    binary: Option<PathBuf>,
    /// The folder for the archive; by default target/dist
    #[arg(long)]
    out: Option<PathBuf>,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let binary = match &arguments.binary {
        Some(binary) => binary.clone(),
        None => build(&mut cargo(), &["--release", "--locked"])?,
    };
    let out = arguments.out.clone().unwrap_or_else(|| root().join("target/dist"));
    println!("{}", pack(&binary, &out)?.display());
    Ok(())
}

/// Builds the tool, and gives its path.
pub(crate) fn build(cargo: &mut Command, flags: &[&str]) -> Result<PathBuf> {
    let messages = output(
        cargo
            .args(["build", "--package", "objc-arc", "--message-format=json-render-diagnostics"])
            .args(flags),
    )?;
    let mut messages =
        messages.lines().filter_map(|line| serde_json::from_str::<serde_json::Value>(line).ok());
    messages
        .find_map(|message| message["executable"].as_str().map(PathBuf::from))
        .context("cargo built no binary")
}

/// Writes the archive into `out`, and gives its path. It unpacks to one folder, laid out as a prefix.
pub(crate) fn pack(binary: &Path, out: &Path) -> Result<PathBuf> {
    let name =
        format!("objc-arc-{}-{}-{}", env!("CARGO_PKG_VERSION"), std::env::consts::ARCH, std::env::consts::OS);
    let work = tempfile::tempdir()?;
    let (prefix, cache) = (work.path().join(&name), work.path().join("cache"));
    let tool = prefix.join("bin/objc-arc");
    copy(binary, &tool)?;
    let ask =
        |arguments: &[&str]| output(Command::new(&tool).args(arguments).env("OBJC_ARC_CACHE_DIR", &cache));

    execute(Command::new(&tool).arg("man").arg(prefix.join("share/man/man1")))?;
    for (shell, path) in COMPLETIONS {
        write(&prefix.join(path), &ask(&["completions", shell])?)?;
    }
    for path in ["README.md", "LICENSE", "docs", "examples"] {
        copy(&root().join(path), &prefix.join("share/doc/objc-arc").join(path))?;
    }
    if HAS_RUNTIME {
        add_runtime(&ask(&["config", "--cflags"])?, &ask(&["config", "--libs", "--static"])?, &prefix)?;
    }

    fs::create_dir_all(out)?;
    let archive = std::path::absolute(out.join(format!("{name}.tar.gz")))?;
    execute(Command::new("tar").arg("-czf").arg(&archive).arg("-C").arg(work.path()).arg(&name))?;
    Ok(archive)
}

/// Copies what the flags of `objc-arc config` name, and says the same flags to `pkg-config`. Folders of
/// their own keep the files clear of GCC's `libobjc` and GNUstep's headers.
fn add_runtime(cflags: &str, libs: &str, prefix: &Path) -> Result<()> {
    let (include, lib) = (prefix.join("include/objc-arc"), prefix.join("lib/objc-arc"));
    let mut options: Vec<&str> = Vec::new();
    for word in cflags.split_whitespace().filter(|word| *word != "-isystem") {
        match word.trim_start_matches("-I") {
            folder if folder.starts_with('/') => copy(Path::new(folder), &include)?,
            _ => options.push(word),
        }
    }
    for archive in libs.split_whitespace().filter(|word| word.ends_with(".a")).map(Path::new) {
        for library in [archive.to_owned(), archive.with_extension("so")].iter().filter(|path| path.exists())
        {
            copy(library, &lib.join(library.file_name().context("a library has a name")?))?;
        }
    }
    let description = format!(
        "prefix=${{pcfiledir}}/../..\n\
         includedir=${{prefix}}/include/objc-arc\n\
         libdir=${{prefix}}/lib/objc-arc\n\n\
         Name: objc-arc\n\
         Description: The Objective-C runtime and core Foundation of objc-arc, for clang\n\
         Version: {}\n\
         Cflags: {} -isystem ${{includedir}}\n\
         Libs: -L${{libdir}} -Wl,-rpath,${{libdir}} -lFoundation -lobjc -pthread -lm\n\
         Libs.private: -ldl\n",
        env!("CARGO_PKG_VERSION"),
        options.join(" ")
    );
    write(&prefix.join("lib/pkgconfig/objc-arc.pc"), &description)
}

fn write(path: &Path, text: &str) -> Result<()> {
    path.parent().map(fs::create_dir_all).transpose()?;
    fs::write(path, text).with_context(|| format!("cannot write {}", path.display()))
}

/// Copies a file, or a folder with all in it.
pub(crate) fn copy(from: &Path, to: &Path) -> Result<()> {
    for entry in WalkDir::new(from) {
        let entry = entry?;
        if entry.file_type().is_file() {
            let target: PathBuf = to.join(entry.path().strip_prefix(from)?).components().collect();
            target.parent().map(fs::create_dir_all).transpose()?;
            fs::copy(entry.path(), &target)
                .with_context(|| format!("cannot copy {}", entry.path().display()))?;
        }
    }
    Ok(())
}
