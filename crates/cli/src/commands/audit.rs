//! `objc-arc audit`

use std::path::PathBuf;

use anyhow::{Result, ensure};

use super::check::Reporting;
use super::{Context, Verdict};
use crate::progress::Bar;
use crate::render;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The file or folder as it was, with manual retain and release
    #[arg(value_name = "OLD")]
    old: PathBuf,
    /// The same after its conversion to ARC
    #[arg(value_name = "NEW")]
    new: PathBuf,
    #[command(flatten)]
    reporting: Reporting,
}

pub(super) fn run(arguments: &Arguments, context: &Context) -> Result<Verdict> {
    let old = context.project_to_convert(std::slice::from_ref(&arguments.old))?;
    let new = context.project_to_convert(std::slice::from_ref(&arguments.new))?;
    ensure!(
        arguments.old.is_dir() == arguments.new.is_dir(),
        "cannot compare `{}` with `{}`: give two files or two folders",
        arguments.old.display(),
        arguments.new.display()
    );
    let settings = arguments.reporting.settings(&new, objc_arc_migrate::CODES)?;
    let bar = Bar::new();
    let comparison = objc_arc_migrate::audit(&old, &new, &|progress| bar.show(progress));
    drop(bar);
    let bodies = comparison.bodies;
    arguments.reporting.print(context, &new, (settings, comparison.diagnostics), |out, reports, view| {
        render::tally::audit(out, bodies, reports, view)
    })
}
