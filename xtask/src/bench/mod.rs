//! `cargo xtask bench`

mod runtime;

use anyhow::Result;

#[derive(clap::Subcommand)]
pub(crate) enum Benchmark {
    /// Compare the runtime's speed and memory with those of libobjc2
    Runtime(runtime::Arguments),
}

pub(crate) fn run(benchmark: &Benchmark) -> Result<()> {
    match benchmark {
        Benchmark::Runtime(arguments) => runtime::run(arguments),
    }
}
