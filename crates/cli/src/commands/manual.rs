//! `objc-arc completions` and `objc-arc man`

use std::path::PathBuf;

use anyhow::{Context as _, Result};
use clap::CommandFactory;
use clap_complete::Shell;

use super::Verdict;
use crate::render;

#[derive(clap::Args)]
pub(crate) struct Completions {
    shell: Shell,
}

#[derive(clap::Args)]
pub(crate) struct Man {
    /// The folder to write them to, such as ~/.local/share/man/man1
    folder: PathBuf,
}

pub(super) fn completions(arguments: &Completions) -> Result<Verdict> {
    let (mut command, mut script) = (crate::Arguments::command(), Vec::new());
    let name = command.get_name().to_owned();
    clap_complete::generate(arguments.shell, &mut command, name, &mut script);
    render::to_stdout(|out| out.write_all(&script))?;
    Ok(Verdict::Success)
}

pub(super) fn man(Man { folder }: &Man) -> Result<Verdict> {
    std::fs::create_dir_all(folder)
        .and_then(|()| clap_mangen::generate_to(crate::Arguments::command(), folder))
        .with_context(|| format!("cannot write to `{}`", folder.display()))?;
    Ok(Verdict::Success)
}
