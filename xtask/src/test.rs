//! `cargo xtask test`

use std::collections::BTreeSet;
use std::env;

use anyhow::{Result, ensure};

use crate::{cargo, execute, packages};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Install nothing, and skip the suites whose tools are missing
    #[arg(long)]
    no_install: bool,
    /// Run only the tests whose names contain one of these
    filters: Vec<String>,
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    if !arguments.no_install
        && let Err(error) = packages::install_missing()
    {
        eprintln!("warning: {error:#}");
    }
    // With the tests' own features, so that the binary and the tests share one build of each library.
    execute(cargo().args(["build", "--workspace", "--all-targets"]))?;
    let binary = env::current_exe()?.with_file_name(format!("objc-arc{}", env::consts::EXE_SUFFIX));
    let skip_log = tempfile::NamedTempFile::new()?;
    let tested = execute(
        cargo()
            .args(["test", "--workspace", "--no-fail-fast", "--"])
            .args(&arguments.filters)
            .env("OBJC_ARC", binary)
            .env("OBJC_ARC_SKIP_LOG", skip_log.path()),
    );

    let log = std::fs::read_to_string(skip_log.path())?;
    let skipped: BTreeSet<&str> = log.lines().collect();
    for line in &skipped {
        eprintln!("skipped {line}");
    }
    tested?;
    ensure!(
        skipped.is_empty() || !env::var("CI").is_ok_and(|ci| ci == "true"),
        "no suite may be skipped in CI"
    );
    Ok(())
}
