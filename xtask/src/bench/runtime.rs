//! `cargo xtask bench runtime`: one object file, linked against each runtime's shared library.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use crate::{cargo, execute, output};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// An installed libobjc2: its prefix, its library folder or its `libobjc.so`
    #[arg(long, value_name = "PATH")]
    peer: PathBuf,
    /// How often to run each runtime. They take turns, and each case keeps its best time
    #[arg(long, default_value_t = 7, value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,
}

/// Each case's name and figure, in the program's order.
type Figures = Vec<(String, f64)>;

pub(super) fn run(arguments: &Arguments) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let runtimes = [peer_flags(&arguments.peer)?, our_flags(scratch.path())?];

    let [peer, ours] = measure("runtime_ops", &runtimes, arguments.rounds, scratch.path())?;
    let ratios = print_table("ns per operation", &peer, &ours);
    let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
    println!("{:<28}{:>28.2}x\n", "geometric mean", mean);

    let [peer, ours] = measure("runtime_memory", &runtimes, 1, scratch.path())?;
    print_table("bytes each", &peer, &ours);
    Ok(())
}

pub(super) fn peer_flags(path: &Path) -> Result<Vec<OsString>> {
    let candidates = ["libobjc.so", "lib/libobjc.so", "lib64/libobjc.so"].map(|name| path.join(name));
    let library = [path.to_owned()].into_iter().chain(candidates).find(|candidate| candidate.is_file());
    let library =
        library.with_context(|| format!("no libobjc.so at `{}`", path.display()))?.canonicalize()?;
    let folder = library.with_file_name("");
    Ok(vec![library.into(), "-Xlinker".into(), "-rpath".into(), "-Xlinker".into(), folder.into()])
}

/// The runtime is optimised in every profile, so this need not be a release build.
fn our_flags(scratch: &Path) -> Result<Vec<OsString>> {
    let mut config = cargo();
    config.args(["run", "--quiet", "--package", "objc-arc", "--", "config", "--libs"]);
    let flags = output(config.env("OBJC_ARC_CACHE_DIR", scratch))?;
    Ok(flags.split_whitespace().map(OsString::from).collect())
}

fn measure(name: &str, runtimes: &[Vec<OsString>; 2], rounds: u32, scratch: &Path) -> Result<[Figures; 2]> {
    let clang = || Command::new(std::env::var_os("CLANG").unwrap_or_else(|| "clang".into()));
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("bench/{name}.m"));
    let object = scratch.join("bench.o");
    execute(
        clang().args(["-O2", "-fblocks", "-fobjc-runtime=gnustep-2.0", "-c", "-o"]).arg(&object).arg(source),
    )?;
    let programs = ["peer", "ours"].map(|name| scratch.join(name));
    for (program, flags) in programs.iter().zip(runtimes) {
        execute(clang().arg(&object).args(flags).args(["-pthread", "-o"]).arg(program))?;
    }

    let mut best = [Figures::new(), Figures::new()];
    for _ in 0..rounds {
        for (program, best) in programs.iter().zip(&mut best) {
            // The variable would outrank the run path, and could give both programs one library.
            let mut figures = parse(&output(Command::new(program).env_remove("LD_LIBRARY_PATH"))?)?;
            for ((_, figure), (_, earlier)) in figures.iter_mut().zip(best.iter()) {
                *figure = figure.min(*earlier);
            }
            *best = figures;
        }
    }
    Ok(best)
}

fn parse(text: &str) -> Result<Figures> {
    let figure = |line: &str| {
        let (name, figure) = line.split_once(' ')?;
        Some((name.to_owned(), figure.trim().parse().ok()?))
    };
    text.lines().map(|line| figure(line).with_context(|| format!("unexpected output: {line}"))).collect()
}

/// Returns the ratios, in which more is better for us.
fn print_table(unit: &str, peer: &Figures, ours: &Figures) -> Vec<f64> {
    println!("{unit:<28}{:>10}{:>10}{:>9}", "libobjc2", "objc-arc", "ratio");
    let row = |((name, peer), (_, ours)): (&(String, f64), &(String, f64))| {
        println!("{name:<28}{peer:>10.1}{ours:>10.1}{:>8.2}x", peer / ours);
        peer / ours
    };
    peer.iter().zip(ours).map(row).collect()
}
