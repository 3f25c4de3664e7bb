//! `cargo xtask bench project`: `migrate` and `check` beside clang, on a real project with an SDK.
//!
//! Clang stops early on a file that it cannot compile, so both tools get a copy that holds only the
//! sources that it can: as MRC for `migrate`, and once converted, under ARC, for `check`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Result, ensure};

use super::measure::{Cost, Ours, Subject, existing, for_each};
use super::tree;
use crate::execute;

const HEADERS: &[&str] = &["h", "pch", "inc", "def"];

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The folder of an MRC project. It is only read
    #[arg(value_name = "PROJECT")]
    project: PathBuf,
    /// A macOS SDK
    #[arg(long, value_name = "PATH")]
    sdk: PathBuf,
    /// The peer: a clang that still has the migrator, such as 19
    #[arg(long, value_name = "PROGRAM", default_value = "clang")]
    clang: PathBuf,
    /// The prefix header, relative to the project. The default imports Cocoa
    #[arg(long, value_name = "FILE")]
    prefix_header: Option<PathBuf>,
    #[command(flatten)]
    subject: Subject,
}

struct Bench<'a> {
    clang: &'a Path,
    ours: Ours,
    jobs: u32,
    scratch: PathBuf,
    headers: Vec<PathBuf>,
    prefix: String,
    /// Relative to a copy of the project, and without the prefix header and the mode.
    flags: Vec<String>,
}

pub(super) fn run(arguments: &Arguments) -> Result<()> {
    let (root, sdk, scratch) =
        (existing(&arguments.project)?, existing(&arguments.sdk)?, tempfile::tempdir()?);
    execute(Command::new(&arguments.clang).arg("--version"))?;
    let headers = tree::files(&root, HEADERS)?;
    let mut flags: Vec<String> =
        ["-target", "x86_64-apple-macos11", "-isysroot", &sdk.to_string_lossy()].map(String::from).into();
    let folders: BTreeSet<&Path> = headers.iter().filter_map(|header| header.parent()).collect();
    flags.extend(folders.iter().map(|folder| format!("-I./{}", folder.display())));
    let default_prefix = scratch.path().join("Prefix.h");
    std::fs::write(&default_prefix, "#import <Cocoa/Cocoa.h>\n")?;
    let bench = Bench {
        clang: &arguments.clang,
        ours: arguments.subject.prepare()?,
        jobs: arguments.subject.jobs,
        scratch: scratch.path().canonicalize()?,
        prefix: arguments.prefix_header.as_ref().unwrap_or(&default_prefix).to_string_lossy().into_owned(),
        headers,
        flags,
    };
    let converted = bench.migrate(&root)?;
    bench.check(&converted)
}

fn heading(title: &str) {
    println!("\n{title:<44}{:>9}{:>9}{:>9}{:>9}{:>11}", "s", "CPU s", "MiB", "ratio", "CPU ratio");
}

fn row(name: &str, cost: Cost, ours: Cost) {
    println!(
        "  {name:<42}{:>9.2}{:>9.2}{:>9.0}{:>8.1}x{:>10.1}x",
        cost.seconds,
        cost.cpu_seconds,
        cost.mebibytes,
        cost.seconds / ours.seconds,
        cost.cpu_seconds / ours.cpu_seconds
    );
}

impl Bench<'_> {
    fn clang(&self, folder: &Path, words: &[&str], file: &Path) -> Command {
        let mut command = Command::new(self.clang);
        command.current_dir(folder).arg("-w").args(&self.flags).args(words).arg(file);
        command
    }

    fn copy(&self, from: &Path, name: &str, sources: &[PathBuf]) -> Result<PathBuf> {
        let to = self.scratch.join(name);
        tree::copy(from, &to, self.headers.iter().chain(sources))?;
        Ok(to)
    }

    /// Precompiles the prefix header, and checks `sources` with it. Gives the cost of the checks, and
    /// the sources that pass.
    fn with_precompiled(
        &self,
        folder: &Path,
        mode: &str,
        sources: &[PathBuf],
    ) -> Result<(Cost, Vec<PathBuf>)> {
        let precompiled = self.scratch.join("prefix.gch").to_string_lossy().into_owned();
        let words = [mode, "-x", "objective-c-header", "-o", &precompiled];
        let (_, built) = for_each(&[(&self.prefix).into()], 1, |file| self.clang(folder, &words, file))?;
        ensure!(!built.is_empty(), "clang cannot compile the prefix header `{}` with {mode}", self.prefix);
        let words = [mode, "-fsyntax-only", "-include-pch", &precompiled];
        let (checking, passed) = for_each(sources, self.jobs, |file| self.clang(folder, &words, file))?;
        ensure!(!passed.is_empty(), "clang compiles none of the sources with {mode}");
        Ok((checking, passed))
    }

    /// Gives a folder with our conversion.
    fn migrate(&self, root: &Path) -> Result<PathBuf> {
        let all = tree::files(root, &["m"])?;
        let (_, sources) = self.with_precompiled(root, "-fno-objc-arc", &all)?;
        let lines = tree::lines(root, &sources)?;
        heading(&format!("migrate {} of {} files, {lines} lines", sources.len(), all.len()));
        let (ours, report) = self.ours.median_of(|| {
            let copy = self.copy(root, "converted", &sources)?;
            self.ours.once(&copy, &["migrate", "--write", "-include", &self.prefix], &self.flags)
        })?;
        row(&format!("objc-arc, which leaves {} as MRC", report.files("manual")), ours, ours);

        let copy = self.copy(root, "peer", &sources)?;
        let words = ["-fsyntax-only", "-ccc-arcmt-modify", "-fobjc-weak", "-include", &self.prefix];
        let (peer, passed) = for_each(&sources, self.jobs, |file| self.clang(&copy, &words, file))?;
        ensure!(!passed.is_empty(), "`{}` converted nothing; has it a migrator?", self.clang.display());
        row(&format!("clang, which fails on {}", sources.len() - passed.len()), peer, ours);
        Ok(self.scratch.join("converted"))
    }

    fn check(&self, converted: &Path) -> Result<()> {
        let (_, sources) =
            self.with_precompiled(converted, "-fobjc-arc", &tree::files(converted, &["m"])?)?;
        let copy = self.copy(converted, "checked", &sources)?;
        let common = ["-fobjc-arc", "-include", &self.prefix];
        let plain = |files: &[PathBuf]| {
            let words = [&common[..], &["-fsyntax-only"]].concat();
            let (cost, passed) = for_each(files, self.jobs, |file| self.clang(&copy, &words, file))?;
            ensure!(passed.len() == files.len(), "clang needs the precompiled header for some file");
            Ok((cost, ()))
        };
        let check = |path: &Path| {
            self.ours.median(
                &copy,
                &[&["check", &*path.to_string_lossy()][..], &common].concat(),
                &self.flags,
            )
        };

        heading(&format!("check {} files, {} lines", sources.len(), tree::lines(&copy, &sources)?));
        let (ours, report) = check(Path::new("."))?;
        row(&format!("objc-arc, which finds {} errors", report.errors().count()), ours, ours);
        row("clang -fsyntax-only", plain(&sources)?.0, ours);
        let (checking, _) = self.with_precompiled(&copy, "-fobjc-arc", &sources)?;
        row("clang, its header already precompiled", checking, ours);

        let mut by_size = sources;
        by_size.sort_by_cached_key(|file| copy.join(file).metadata().map_or(0, |found| found.len()));
        let median = &by_size[by_size.len() / 2..][..1];
        heading(&format!("check the median file, {} lines", tree::lines(&copy, median)?));
        let (ours, _) = check(&median[0])?;
        row("objc-arc", ours, ours);
        row("clang -fsyntax-only", self.ours.median_of(|| plain(median))?.0, ours);
        Ok(())
    }
}
