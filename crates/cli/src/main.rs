//! The `objc-arc` command: arguments, rendering, progress and writing files.

mod checker;
mod commands;
#[cfg(test)]
mod fixtures;
mod progress;
mod render;
mod verify;
mod write;

use std::ffi::OsString;
use std::io::Write;
use std::process::ExitCode;

use anyhow::{Context as _, Result, bail};
use clap::Parser;
use objc_arc_project::CompileFlags;

use crate::commands::{Command, Context, Verdict};
use crate::render::style;

/// The frontend makes many small allocations on several threads, which the C libraries do slowly.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Moves Objective-C from manual retain and release to ARC
#[derive(Parser)]
#[command(name = "objc-arc", version)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

fn main() -> ExitCode {
    match run() {
        Ok(Verdict::Success) => ExitCode::SUCCESS,
        Ok(Verdict::NeedsAttention) => ExitCode::from(1),
        Ok(Verdict::Status(status)) => ExitCode::from(status),
        Err(error) => {
            // With stderr closed too, the exit status is all that is left to tell.
            _ = writeln!(anstream::stderr(), "{0}error{0:#}: {error:#}", style::ERROR);
            ExitCode::from(2)
        }
    }
}

fn run() -> Result<Verdict> {
    let folder = std::env::current_dir().and_then(|folder| folder.canonicalize());
    let folder = folder.context("cannot read the current folder")?;
    let words: Vec<OsString> = std::env::args_os().skip(1).collect();
    if words.first().is_some_and(|command| command == "cc") {
        return commands::cc::run(&words[1..], folder);
    }
    // Clang's flags have one dash and a long name, which clap cannot parse.
    let (flags, others) = CompileFlags::parse(words.clone(), &folder)?;
    reject_unknown_compile_flags(&others)?;
    let arguments = Arguments::parse_from([OsString::from("objc-arc")].into_iter().chain(others));
    arguments.command.run(&Context { folder, flags, arguments: words })
}

/// Clap would read `-write` as five short options, and complain of `-w`.
fn reject_unknown_compile_flags(arguments: &[OsString]) -> Result<()> {
    for word in arguments.iter().map(|word| word.to_string_lossy()).take_while(|word| word != "--") {
        if word.len() > 2 && word.starts_with('-') && !word.starts_with("--") {
            bail!("unknown compile flag `{word}`; options of objc-arc itself start with two dashes");
        }
    }
    Ok(())
}
