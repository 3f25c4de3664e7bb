//! Runs a program within limits, with the runtime watching its objects.

use std::ffi::OsString;
use std::fmt;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context as _, Result};

use super::log::Log;
use super::normalise::Normaliser;

/// For each stream. A loop that prints would otherwise fill the disk before its time is up.
const OUTPUT_LIMIT_MIB: u64 = 64;
const OUTPUT_LIMIT: u64 = OUTPUT_LIMIT_MIB << 20;
const POLL_INTERVAL: Duration = Duration::from_millis(5);

/// What every run is given.
pub(crate) struct Invocation<'a> {
    pub(crate) arguments: &'a [OsString],
    pub(crate) input: &'a [u8],
    pub(crate) time_limit: Duration,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ending {
    Exited(i32),
    Signalled(ExitStatus),
    OutOfTime(Duration),
    TooMuchOutput,
}

impl fmt::Display for Ending {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Exited(status) => write!(f, "exits with status {status}"),
            Self::Signalled(signal) => write!(f, "is ended by {signal}"),
            Self::OutOfTime(limit) => write!(f, "is still running after {} s", limit.as_secs_f64()),
            Self::TooMuchOutput => write!(f, "prints more than {OUTPUT_LIMIT_MIB} MiB"),
        }
    }
}

/// What one run did. The texts are normalised.
#[derive(Debug, Clone)]
pub(crate) struct Observation {
    pub(crate) ending: Ending,
    pub(crate) stdout: Vec<u8>,
    pub(crate) stderr: Vec<u8>,
    pub(crate) log: Log,
}

/// Files take the output, since a process that the program leaves behind would hold a pipe open.
pub(super) fn observe(
    program: &Path,
    invocation: &Invocation<'_>,
    normaliser: &Normaliser,
) -> Result<Observation> {
    let attempt = || -> io::Result<Observation> {
        let folder = tempfile::tempdir()?;
        let [stdin, stdout, stderr, log] = ["in", "out", "err", "log"].map(|name| folder.path().join(name));
        fs::write(&stdin, invocation.input)?;
        File::create(&log)?;
        let mut command = Command::new(program);
        #[cfg(unix)]
        std::os::unix::process::CommandExt::arg0(&mut command, program.file_name().unwrap_or_default());
        command.args(invocation.arguments).env("OBJC_DEBUG_LOG", &log);
        command.envs(["OBJC_DEBUG_LEAKS", "OBJC_DEBUG_OVER_RELEASE"].map(|aid| (aid, "YES")));
        // Under this, a GNUstep Base that clang built would never release an object's variables.
        if cfg!(target_os = "macos") {
            command.env("NSZombieEnabled", "YES");
        }
        command
            .stdin(Stdio::from(File::open(&stdin)?))
            .stdout(File::create(&stdout)?)
            .stderr(File::create(&stderr)?);
        let ending = wait(&mut command.spawn()?, invocation.time_limit, [&stdout, &stderr, &log])?;

        let read = |path: &Path| -> io::Result<Vec<u8>> {
            let mut bytes = Vec::new();
            // The output of a run that was stopped is compared with nothing.
            if matches!(ending, Ending::Exited(_) | Ending::Signalled(_)) {
                File::open(path)?.take(OUTPUT_LIMIT).read_to_end(&mut bytes)?;
            }
            Ok(normaliser.apply(&bytes))
        };
        let log = Log::parse(&String::from_utf8_lossy(&read(&log)?));
        Ok(Observation { ending, stdout: read(&stdout)?, stderr: read(&stderr)?, log })
    };
    attempt().with_context(|| format!("cannot run `{}`", program.display()))
}

/// The program stays in our process group, so that Ctrl-C reaches it.
fn wait(child: &mut Child, time_limit: Duration, outputs: [&Path; 3]) -> io::Result<Ending> {
    let start = Instant::now();
    loop {
        let status = child.try_wait()?;
        let ending = match status {
            _ if outputs.iter().any(|path| path.metadata().is_ok_and(|file| file.len() > OUTPUT_LIMIT)) => {
                Ending::TooMuchOutput
            }
            Some(status) => status.code().map_or(Ending::Signalled(status), Ending::Exited),
            None if start.elapsed() >= time_limit => Ending::OutOfTime(time_limit),
            None => {
                std::thread::sleep(POLL_INTERVAL);
                continue;
            }
        };
        if status.is_none() {
            child.kill()?;
            child.wait()?;
        }
        return Ok(ending);
    }
}
