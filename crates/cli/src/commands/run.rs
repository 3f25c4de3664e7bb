//! `objc-arc run`

use std::ffi::OsString;
use std::io::Write;
use std::process::{Command, ExitStatus};

use anyhow::{Context as _, Result};

use super::build::{Inputs, show};
use super::{Context, Verdict};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    inputs: Inputs,
    /// What to pass to the program
    #[arg(last = true, value_name = "ARGS")]
    arguments: Vec<OsString>,
}

pub(super) fn run(arguments: &Arguments, context: &Context) -> Result<Verdict> {
    let (toolchain, sources) = arguments.inputs.prepare(context)?;
    let folder = tempfile::tempdir().context("cannot make a temporary folder")?;
    let name = if let [only] = &sources[..] { only.path.file_stem() } else { None };
    let program = folder.path().join(name.unwrap_or("program".as_ref()));
    if show(toolchain.build(&sources, &program)?, context).is_none() {
        return Ok(Verdict::NeedsAttention);
    }
    let status = Command::new(&program).args(&arguments.arguments).status();
    Ok(Verdict::Status(exit_code(status.with_context(|| format!("cannot start `{}`", program.display()))?)))
}

/// For a signal, what a shell would give.
fn exit_code(status: ExitStatus) -> u8 {
    #[cfg(unix)]
    if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
        const BROKEN_PIPE: i32 = 13;
        if signal != BROKEN_PIPE {
            _ = writeln!(std::io::stderr(), "the program was ended by {status}");
        }
        return 128 + signal as u8;
    }
    status.code().unwrap_or(1) as u8
}
