//! `cargo xtask transform`

use std::env;
use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::{bench, cargo};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// One variant for each seed
    #[arg(long, value_name = "FIRST..END", default_value = "0..2000", value_parser = seeds)]
    seeds: Range<u64>,
    /// Build with this compiler, such as `clang`
    #[arg(long)]
    compiler: Option<String>,
    /// Build at this level of optimisation
    #[arg(short = 'O', value_name = "LEVEL")]
    level: Option<String>,
    /// More compile flags, after the options above. Paths in them must be absolute
    #[arg(allow_hyphen_values = true)]
    flags: Vec<String>,
}

fn seeds(text: &str) -> Result<Range<u64>> {
    let (first, end) = text.split_once("..").context("the form is FIRST..END")?;
    let seeds = first.parse()?..end.parse()?;
    ensure!(!seeds.is_empty(), "END must be greater than FIRST");
    Ok(seeds)
}

pub(crate) fn run(arguments: &Arguments) -> Result<()> {
    let binary = bench::binary(env::var_os("OBJC_ARC").as_deref().map(Path::new))?;
    let own = env::current_exe()?;
    let target = own.ancestors().nth(2).context("cannot find the target folder")?;
    let status = cargo()
        .args(["run", "--quiet", "--package", "objc-arc-tests", "--bin", "transform", "--"])
        .args([arguments.seeds.start, arguments.seeds.end].map(|seed| seed.to_string()))
        .arg(target.join("tmp/transform"))
        .args(arguments.compiler.iter().map(|compiler| format!("--compiler={compiler}")))
        .args(arguments.level.iter().map(|level| format!("-O{level}")))
        .args(&arguments.flags)
        .env("OBJC_ARC", binary)
        .status()
        .context("cannot start cargo")?;
    ensure!(status.success(), "the variants do not pass");
    Ok(())
}
