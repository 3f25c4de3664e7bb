//! The subcommands, one to a file.

mod config;
mod migrate;

use std::path::PathBuf;

use anyhow::Result;
use objc_arc_project::{CompileFlags, Project};

/// Ends the help of each command that reads code.
const COMPILE_FLAGS_HELP: &str = "\
Compile flags, in clang's spelling and in any position. None is required:
  -I, -iquote, -isystem, -F DIR   Search for headers or frameworks in DIR
  -D NAME[=VALUE], -U NAME        Define or undefine a macro
  -include FILE                   Use this prefix header, in place of the project's .pch
  -isysroot DIR                   Read system headers from this SDK
  -target TRIPLE                  Compile for this system, such as arm64-apple-ios12
  -std=STANDARD                   Follow this edition of C";

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Convert manual retain and release to ARC; shows the diff unless told to write
    #[command(after_help = COMPILE_FLAGS_HELP)]
    Migrate(migrate::Arguments),
    /// Print the flags with which clang builds a program on our runtime
    Config(config::Arguments),
}

impl Command {
    pub(crate) fn run(self, context: &Context) -> Result<Verdict> {
        match self {
            Self::Migrate(arguments) => migrate::run(&arguments, context),
            Self::Config(arguments) => config::run(&arguments),
        }
    }
}

/// What every command is given besides its own arguments.
pub(crate) struct Context {
    /// The current folder, canonical.
    pub(crate) folder: PathBuf,
    pub(crate) flags: CompileFlags,
}

impl Context {
    fn project(&self, paths: &[PathBuf]) -> Result<Project> {
        Ok(Project::discover(paths, &self.flags)?)
    }
}

/// How a command that ran to its end came out. Bad usage and failed I/O are errors instead.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Verdict {
    Success,
    NeedsAttention,
}
