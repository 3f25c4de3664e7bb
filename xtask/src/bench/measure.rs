//! Runs commands, and takes their time and memory.

use std::fs::File;
use std::io::{Read, Seek};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Mutex;
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use serde_json::Value;
use wait4::Wait4;

use crate::{cargo, execute};

/// What a run cost.
#[derive(Clone, Copy, Default)]
pub(super) struct Cost {
    pub(super) seconds: f64,
    /// User and system time, over all threads and processes.
    pub(super) cpu_seconds: f64,
    /// The peak resident set of the largest process.
    pub(super) mebibytes: f64,
}

/// The objc-arc that is measured, and how.
#[derive(clap::Args)]
pub(super) struct Subject {
    /// An objc-arc to measure, in place of a new release build
    #[arg(long, value_name = "PROGRAM")]
    binary: Option<PathBuf>,
    /// How many threads or processes each tool may use
    #[arg(long, default_value_t = 2, value_parser = clap::value_parser!(u32).range(1..))]
    pub(super) jobs: u32,
    /// How often to repeat a short run. The one with the median time counts
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,
}

/// The path of `given`, or else of a new release build.
pub(crate) fn binary(given: Option<&Path>) -> Result<PathBuf> {
    let Some(given) = given else {
        execute(cargo().args(["build", "--release", "--package", "objc-arc"]))?;
        return Ok(std::env::current_exe()?.with_file_name("").join("../release/objc-arc"));
    };
    existing(given)
}

/// The canonical form of a path from the command line.
pub(super) fn existing(path: &Path) -> Result<PathBuf> {
    path.canonicalize().with_context(|| format!("cannot read `{}`", path.display()))
}

impl Subject {
    pub(super) fn prepare(&self) -> Result<Ours> {
        Ok(Ours { binary: binary(self.binary.as_deref())?, jobs: self.jobs, rounds: self.rounds })
    }
}

pub(super) struct Ours {
    binary: PathBuf,
    jobs: u32,
    rounds: u32,
}

/// What `migrate` or `check` printed.
pub(super) struct Report(Value);

impl Report {
    pub(super) fn files(&self, status: &str) -> usize {
        let files = self.0["files"].as_array().into_iter().flatten();
        let is_source = |file: &Value| file["path"].as_str().is_some_and(|path| path.ends_with(".m"));
        files.filter(|file| file["status"] == status && is_source(file)).count()
    }

    pub(super) fn errors(&self) -> impl Iterator<Item = &Value> {
        self.0["diagnostics"].as_array().into_iter().flatten().filter(|each| each["severity"] == "error")
    }
}

impl Ours {
    /// Runs it once in `folder`. It keeps nothing between runs, so each is cold.
    pub(super) fn once(&self, folder: &Path, words: &[&str], flags: &[String]) -> Result<(Cost, Report)> {
        let mut output = tempfile::tempfile()?;
        let mut command = Command::new(&self.binary);
        command.current_dir(folder).env("RAYON_NUM_THREADS", self.jobs.to_string());
        command.args(words).args(["--format", "json"]).args(flags).stdout(output.try_clone()?);
        let (cost, status) = run(&mut command)?;
        ensure!(matches!(status, Some(0 | 1)), "`objc-arc {}` failed", words.join(" "));
        let report = Report(serde_json::from_str(&read_back(&mut output)?)?);
        if let Some(failure) = report.errors().find(|error| error["code"] == "internal-error") {
            bail!("objc-arc failed on a file: {failure}");
        }
        Ok((cost, report))
    }

    pub(super) fn median(&self, folder: &Path, words: &[&str], flags: &[String]) -> Result<(Cost, Report)> {
        self.median_of(|| self.once(folder, words, flags))
    }

    pub(super) fn median_of<T>(&self, mut run: impl FnMut() -> Result<(Cost, T)>) -> Result<(Cost, T)> {
        let mut runs = (0..self.rounds).map(|_| run()).collect::<Result<Vec<_>>>()?;
        runs.sort_by(|a, b| a.0.seconds.total_cmp(&b.0.seconds));
        Ok(runs.swap_remove(runs.len() / 2))
    }
}

fn read_back(file: &mut File) -> Result<String> {
    let mut text = String::new();
    file.rewind()?;
    file.read_to_string(&mut text)?;
    Ok(text)
}

/// Also gives the exit status, unless a signal ended it.
fn run(command: &mut Command) -> Result<(Cost, Option<i32>)> {
    let start = Instant::now();
    let program = command.get_program().display().to_string();
    let used = command.spawn().with_context(|| format!("cannot start `{program}`"))?.wait4()?;
    let cost = Cost {
        seconds: start.elapsed().as_secs_f64(),
        cpu_seconds: (used.rusage.utime + used.rusage.stime).as_secs_f64(),
        mebibytes: used.rusage.maxrss as f64 / f64::from(1 << 20),
    };
    Ok((cost, used.status.code()))
}

/// Runs a command for each file, `jobs` at a time as `make -j` would. Also gives the files for which
/// it succeeded, sorted.
pub(super) fn for_each(
    files: &[PathBuf],
    jobs: u32,
    command: impl Fn(&Path) -> Command + Sync,
) -> Result<(Cost, Vec<PathBuf>)> {
    let (waiting, results) = (Mutex::new(files.iter()), Mutex::new(Vec::new()));
    let start = Instant::now();
    std::thread::scope(|scope| {
        for _ in 0..jobs {
            scope.spawn(|| {
                for file in std::iter::from_fn(|| waiting.lock().ok()?.next()) {
                    let result = run(command(file).stdout(Stdio::null()).stderr(Stdio::null()));
                    _ = results.lock().map(|mut results| results.push((file, result)));
                }
            });
        }
    });
    let (mut total, mut passed) =
        (Cost { seconds: start.elapsed().as_secs_f64(), ..Cost::default() }, Vec::new());
    for (file, result) in results.into_inner().ok().context("a job panicked")? {
        let (cost, status) = result?;
        total.cpu_seconds += cost.cpu_seconds;
        total.mebibytes = total.mebibytes.max(cost.mebibytes);
        passed.extend((status == Some(0)).then(|| file.clone()));
    }
    passed.sort();
    Ok((total, passed))
}

/// The flags under which no header outside the project is found, on any machine.
pub(super) fn without_sdk(empty_folder: &Path) -> Vec<String> {
    ["-target", "x86_64-apple-macos11", "-isysroot", &empty_folder.to_string_lossy()].map(String::from).into()
}
