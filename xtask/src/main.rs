//! Developer commands, run as `cargo xtask COMMAND`.

mod bench;
mod dist;
mod openings;
mod packages;
mod release;
mod test;
mod transform;

use std::path::Path;
use std::process::{Command, ExitCode, Stdio};

use anyhow::{Context, Result, ensure};
use clap::Parser;

/// Developer commands for objc-arc
#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Install what the tests need, and run them all
    Test(test::Arguments),
    /// Reshape the behaviour cases in thousands of ways, and verify the conversion of each
    Transform(transform::Arguments),
    /// Pack the tool with its manual, completions, runtime and headers
    Dist(dist::Arguments),
    /// Install the tool in each way that users can, and try it away from the checkout
    CheckRelease(release::Arguments),
    /// List how the selectors of Foundation start, from its headers
    Openings(openings::Arguments),
    /// Measure against a peer
    #[command(subcommand)]
    Bench(bench::Benchmark),
}

fn main() -> ExitCode {
    let result = match Task::parse() {
        Task::Test(arguments) => test::run(&arguments),
        Task::Transform(arguments) => transform::run(&arguments),
        Task::Dist(arguments) => dist::run(&arguments),
        Task::CheckRelease(arguments) => release::run(&arguments),
        Task::Openings(arguments) => openings::run(&arguments),
        Task::Bench(benchmark) => bench::run(&benchmark),
    };
    result.map_or_else(
        |error| {
            eprintln!("error: {error:#}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

/// The folder of the workspace.
fn root() -> &'static Path {
    let own = Path::new(env!("CARGO_MANIFEST_DIR"));
    own.parent().unwrap_or(own)
}

/// The cargo that started this program, at the root of the workspace.
fn cargo() -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
    command.current_dir(root());
    command
}

fn execute(command: &mut Command) -> Result<()> {
    output(command.stdout(Stdio::inherit())).map(drop)
}

/// What a command that must succeed prints. Its errors go to ours.
fn output(command: &mut Command) -> Result<String> {
    let words = std::iter::once(command.get_program()).chain(command.get_args());
    let line = words.map(|word| word.to_string_lossy()).collect::<Vec<_>>().join(" ");
    let ended = command.stdin(Stdio::inherit()).stderr(Stdio::inherit()).output();
    let ended = ended.with_context(|| format!("cannot start `{line}`"))?;
    ensure!(ended.status.success(), "`{line}` failed ({})", ended.status);
    Ok(String::from_utf8_lossy(&ended.stdout).into_owned())
}
