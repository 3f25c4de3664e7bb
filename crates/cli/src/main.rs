//! The `objc-arc` command: arguments, rendering, progress and writing files.

mod checker;
mod codes;
mod commands;
#[cfg(test)]
mod fixtures;
mod partial;
mod progress;
mod render;
mod usage;
mod verify;
mod write;

use std::ffi::OsString;
use std::io::Write;
use std::process::ExitCode;

use anyhow::{Context as _, Result};
use clap::{CommandFactory, Parser};
use objc_arc_project::CompileFlags;

use crate::commands::{Command, Context, Verdict};
use crate::render::style;

/// The frontend makes many small allocations on several threads, which the C libraries do slowly.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

const FIRST_STEPS: &str = "\
To convert a project, in its folder:
  objc-arc migrate           Read the diff; no file is changed
  objc-arc verify            For a program: see that it would behave the same
  objc-arc migrate --write   Apply the diff; `objc-arc migrate --undo` takes it back
  objc-arc check             Find ARC errors, cycles and leaks";

/// Moves Objective-C from manual retain and release to ARC
#[derive(Parser)]
#[command(name = "objc-arc", version, after_help = FIRST_STEPS)]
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
    usage::check(&others, &Arguments::command())?;
    let arguments = Arguments::parse_from([OsString::from("objc-arc")].into_iter().chain(others));
    arguments.command.run(&Context { folder, flags, arguments: words })
}
