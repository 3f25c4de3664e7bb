//! The subcommands, one to a file, and what they share.

mod audit;
mod build;
pub(crate) mod cc;
mod check;
mod config;
mod explain;
mod guard;
mod lsp;
mod manual;
mod migrate;
mod output;
mod run;
mod undo;
mod verify;

use std::ffi::OsString;
use std::path::PathBuf;

use anyhow::{Result, bail};
use objc_arc_project::{CompileFlags, Notice, NoticeKind, Project, Purpose, RuntimeHeaders};
use objc_arc_toolchain::Gnustep;

use crate::render::{self, View};

/// Ends the help of each command that reads code.
const COMPILE_FLAGS_HELP: &str = "\
Compile flags, in clang's spelling and in any position. None is required:
  -I, -iquote, -isystem, -F DIR   Search for headers or frameworks in DIR
  -D NAME[=VALUE], -U NAME        Define or undefine a macro
  -include FILE                   Use this prefix header, in place of the project's .pch
  -isysroot DIR                   Read system headers from this SDK
  -target TRIPLE                  Compile for this system, such as arm64-apple-ios12
  -std=STANDARD                   Follow this edition of C

They outweigh those of the Xcode project, compile_commands.json, compile_flags.txt and objc-arc.toml.

Xcode projects:
  --target NAME                   Take only this Xcode target's files, with its flags; may be repeated
  --configuration NAME            Take the flags of this Xcode configuration";

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Convert manual retain and release to ARC; shows the diff unless told to write
    #[command(after_help = COMPILE_FLAGS_HELP)]
    Migrate(migrate::Arguments),
    /// Report ARC errors and warnings; with -fno-objc-arc, read the code as MRC
    #[command(after_help = COMPILE_FLAGS_HELP)]
    Check(check::Arguments),
    /// Compare the counts of MRC code with those of its conversion to ARC; runs nothing
    #[command(after_help = COMPILE_FLAGS_HELP)]
    Audit(audit::Arguments),
    /// Explain a diagnostic's code, or list them all
    Explain(explain::Arguments),
    /// Compile and link a program
    #[command(after_help = build::FLAGS_HELP)]
    Build(build::Arguments),
    /// Build a program and run it; its output and exit status are the command's
    #[command(after_help = build::FLAGS_HELP)]
    Run(run::Arguments),
    /// Run a program as MRC and as ARC, and compare what it does; changes no file
    #[command(after_help = verify::FLAGS_HELP)]
    Verify(verify::Arguments),
    /// Stand in for clang as the compiler of make or CMake
    Cc,
    /// Print the flags with which clang builds a program on our runtime and Foundation
    Config(config::Arguments),
    /// Serve an editor over the Language Server Protocol, on stdin and stdout
    #[command(after_help = COMPILE_FLAGS_HELP)]
    Lsp(lsp::Arguments),
    /// Print the script with which a shell completes these commands
    Completions(manual::Completions),
    /// Write the man pages
    Man(manual::Man),
}

impl Command {
    pub(crate) fn run(self, context: &Context) -> Result<Verdict> {
        match self {
            Self::Migrate(arguments) => migrate::run(&arguments, context),
            Self::Check(arguments) => check::run(&arguments, context),
            Self::Audit(arguments) => audit::run(&arguments, context),
            Self::Explain(arguments) => explain::run(&arguments, context),
            Self::Build(arguments) => build::run(&arguments, context),
            Self::Run(arguments) => run::run(&arguments, context),
            Self::Verify(arguments) => verify::run(&arguments, context),
            Self::Cc => bail!("`cc` must come before its flags"),
            Self::Lsp(_) => lsp::run(&Context {
                folder: context.folder.clone(),
                flags: context.reading_flags(),
                arguments: Vec::new(),
            }),
            Self::Config(arguments) => config::run(&arguments),
            Self::Completions(arguments) => manual::completions(&arguments),
            Self::Man(arguments) => manual::man(&arguments),
        }
    }
}

/// What every command is given besides its own arguments.
#[derive(Clone)]
pub(crate) struct Context {
    /// The current folder, canonical.
    pub(crate) folder: PathBuf,
    pub(crate) flags: CompileFlags,
    /// The whole command line, which also has the flags for code generation and linking.
    pub(crate) arguments: Vec<OsString>,
}

impl Context {
    /// The command line up to what is passed on to a program.
    fn flag_words(&self) -> impl Iterator<Item = &OsString> {
        self.arguments.iter().take_while(|word| *word != "--")
    }

    /// The flags of a command that reads code as its own build would.
    fn reading_flags(&self) -> CompileFlags {
        let mut flags = self.flags.clone();
        (flags.choice.folder, flags.choice.finds_sdk) = (Some(self.folder.clone()), true);
        flags.choice.runtime_headers = Some(RuntimeHeaders(Gnustep::runtime_headers));
        flags
    }

    /// The project as `migrate` and `check` read it.
    fn project_to(&self, purpose: Purpose, paths: &[PathBuf]) -> Result<Project> {
        let mut flags = self.reading_flags();
        flags.choice.purpose = purpose;
        let project = Project::discover(paths, &flags)?;
        match project.notices.iter().find(|notice| notice.kind == NoticeKind::Mistake) {
            Some(mistake) => bail!("cannot use `{}`: {}", mistake.path.display(), mistake.message),
            None => Ok(project),
        }
    }

    fn project_to_convert(&self, paths: &[PathBuf]) -> Result<Project> {
        self.project_to(Purpose::Convert, paths)
    }

    /// The project as it is built for this machine.
    fn project(&self, paths: &[PathBuf]) -> Result<Project> {
        let mut flags = self.flags.clone();
        (flags.choice.folder, flags.choice.purpose) = (Some(self.folder.clone()), Purpose::Build);
        let project = Project::discover(paths, &flags)?;
        self.tell(&project.notices);
        Ok(project)
    }

    /// For output that has no place for notices.
    fn tell(&self, notices: &[Notice]) {
        _ = render::builds::notices(&mut std::io::stderr(), notices, &View::of_stderr(&self.folder));
    }
}

/// How a command that ran to its end came out. Bad usage and failed I/O are errors instead.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Verdict {
    Success,
    NeedsAttention,
    /// That of a program which the command ran.
    Status(u8),
}
