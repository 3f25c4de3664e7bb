//! `cargo xtask bench scale`: how the cost of `migrate` grows when its input grows tenfold.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;

use super::measure::{Cost, Ours, Subject, without_sdk};
use super::shapes::Shape;
use super::tree;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// What to grow. The default is each in turn
    #[arg(value_enum)]
    shapes: Vec<Shape>,
    /// Write the generated code into this new folder, and leave it there
    #[arg(long, value_name = "FOLDER")]
    keep: Option<PathBuf>,
    /// Only write the code
    #[arg(long, requires = "keep")]
    no_run: bool,
    #[command(flatten)]
    subject: Subject,
}

pub(super) fn run(arguments: &Arguments) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let root = arguments.keep.clone().unwrap_or_else(|| scratch.path().join("code"));
    std::fs::create_dir(&root).with_context(|| format!("cannot create `{}`", root.display()))?;
    let ours = (!arguments.no_run).then(|| arguments.subject.prepare()).transpose()?;
    let empty = tempfile::tempdir()?;
    println!("{:<30}{:>10}{:>9}{:>9}{:>9}", "migrate, with no SDK", "lines", "s", "CPU s", "MiB");
    for shape in if arguments.shapes.is_empty() { Shape::value_variants() } else { &arguments.shapes } {
        let mut results = Vec::new();
        for size in [shape.size() / 10, shape.size()] {
            let name = format!("{size} {}", shape.unit());
            let folder = root.join(name.replace(' ', "-"));
            shape.write(&folder, size)?;
            let Some(ours) = &ours else { continue };
            let (lines, cost) = measure(ours, &folder, empty.path())?;
            println!(
                "{name:<30}{lines:>10}{:>9.2}{:>9.2}{:>9.0}",
                cost.seconds, cost.cpu_seconds, cost.mebibytes
            );
            results.push([lines as f64, cost.seconds, cost.cpu_seconds, cost.mebibytes]);
        }
        if let [small, large] = results[..] {
            let [lines, seconds, cpu, memory] = std::array::from_fn(|index| large[index] / small[index]);
            println!("{:<30}{lines:>9.1}x{seconds:>8.1}x{cpu:>8.1}x{memory:>8.1}x", "  growth");
        }
    }
    Ok(())
}

/// A run that gave up on a file would be quick, and prove nothing.
fn measure(ours: &Ours, folder: &Path, empty: &Path) -> Result<(usize, Cost)> {
    let (cost, report) = ours.median(folder, &["migrate"], &without_sdk(empty))?;
    let (sources, converted) = (tree::files(folder, &["m"])?.len(), report.files("converted"));
    ensure!(converted == sources, "{converted} of {sources} files convert: {:?}", report.errors().next());
    Ok((tree::lines(folder, &tree::files(folder, &["m", "h"])?)?, cost))
}
