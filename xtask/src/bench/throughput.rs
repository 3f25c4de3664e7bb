//! `cargo xtask bench throughput`: lines a second, with no SDK.

use std::path::PathBuf;

use anyhow::Result;

use super::measure::{Subject, existing, without_sdk};
use super::tree;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The folders of MRC projects. They are only read
    #[arg(value_name = "PROJECT", required = true)]
    projects: Vec<PathBuf>,
    #[command(flatten)]
    subject: Subject,
}

pub(super) fn run(arguments: &Arguments) -> Result<()> {
    let (ours, empty) = (arguments.subject.prepare()?, tempfile::tempdir()?);
    println!("{:<30}{:>10}{:>9}{:>9}{:>9}{:>16}", "", "lines", "s", "CPU s", "MiB", "lines a second");
    for project in &arguments.projects {
        let root = existing(project)?;
        let lines = tree::lines(&root, &tree::files(&root, &["m", "h", "pch"])?)?;
        for command in ["migrate", "check"] {
            let (cost, _) = ours.median(&root, &[command], &without_sdk(empty.path()))?;
            println!(
                "{:<30}{lines:>10}{:>9.2}{:>9.2}{:>9.0}{:>16.0}",
                format!("{command} {}", root.file_name().unwrap_or_default().display()),
                cost.seconds,
                cost.cpu_seconds,
                cost.mebibytes,
                lines as f64 / cost.seconds
            );
        }
    }
    Ok(())
}
