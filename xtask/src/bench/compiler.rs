//! `cargo xtask bench compiler`: whole programs, and the time to build one.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use anyhow::{Result, ensure};

use super::measure::binary;
use super::runtime::peer_flags;
use crate::output;

const PROGRAMS: [&str; 5] = ["event_pipeline", "interpreter", "lru_cache", "persistent_tree", "view_layout"];
/// One source of about 300 lines is made of these, for timing a build.
const BUILT: [&str; 3] = ["interpreter", "lru_cache", "view_layout"];

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// The prefix of an installed libobjc2, with `include` and `lib`
    #[arg(long, value_name = "PATH")]
    peer: PathBuf,
    /// How often to run each side. They take turns, and each keeps its best time
    #[arg(long, default_value_t = 7, value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,
}

struct Bench {
    binary: PathBuf,
    sources: PathBuf,
    scratch: PathBuf,
    peer: PathBuf,
    libraries: Vec<OsString>,
    rounds: u32,
}

pub(super) fn run(arguments: &Arguments) -> Result<()> {
    let libraries = peer_flags(&arguments.peer)?;
    let scratch = tempfile::tempdir()?;
    let bench = Bench {
        binary: binary(None)?,
        sources: Path::new(env!("CARGO_MANIFEST_DIR")).join("bench/programs"),
        scratch: scratch.path().to_owned(),
        peer: arguments.peer.canonicalize()?,
        libraries,
        rounds: arguments.rounds,
    };
    let root = bench.sources.join("Root.m");
    output(bench.clang().args(["-O2", "-c", "-o", "peer.o"]).arg(&root))?;
    output(bench.ours().args(["cc", "-O2", "-c", "-o", "ours.o"]).arg(&root))?;
    bench.programs()?;
    bench.builds()
}

fn row(name: &str, [peer, ours]: [f64; 2]) -> f64 {
    println!("{name:<32}{:>10.0}{:>10.0}{:>8.2}x", peer * 1e3, ours * 1e3, peer / ours);
    peer / ours
}

impl Bench {
    fn clang(&self) -> Command {
        let mut command = Command::new(std::env::var_os("CLANG").unwrap_or_else(|| "clang".into()));
        command
            .current_dir(&self.scratch)
            .args(["-w", "-fobjc-runtime=gnustep-2.0", "-fblocks", "-I"])
            .arg(self.peer.join("include"));
        command
    }

    fn ours(&self) -> Command {
        let mut command = Command::new(&self.binary);
        command.current_dir(&self.scratch).env("OBJC_ARC_CACHE_DIR", self.scratch.join("cache"));
        command
    }

    /// The commands that build `source` as `peer` and as `ours`.
    fn builders(&self, source: &Path, level: &str) -> [Command; 2] {
        let (mut peer, mut ours) = (self.clang(), self.ours());
        peer.args([level, "-fobjc-arc", "peer.o", "-o", "peer"]).arg(source).args(&self.libraries);
        ours.args(["build", level, "ours.o", "-o", "ours"]).arg(source);
        [peer, ours].map(|mut command| {
            command.arg("-I").arg(&self.sources);
            command
        })
    }

    /// The best time of each command in seconds. `prepare` comes before each round. They must print the same.
    fn race(
        &self,
        mut commands: [Command; 2],
        mut prepare: impl FnMut(u32) -> Result<()>,
    ) -> Result<[f64; 2]> {
        let mut best = [f64::INFINITY; 2];
        for round in 0..self.rounds {
            prepare(round)?;
            let mut outputs = Vec::new();
            for (command, best) in commands.iter_mut().zip(&mut best) {
                let start = Instant::now();
                outputs.push(output(command.env_remove("LD_LIBRARY_PATH"))?);
                *best = best.min(start.elapsed().as_secs_f64());
            }
            ensure!(outputs[0] == outputs[1], "the two sides disagree: {outputs:?}");
        }
        Ok(best)
    }

    fn programs(&self) -> Result<()> {
        println!("{:<32}{:>10}{:>10}{:>9}", "ms to run, at -O2", "clang", "objc-arc", "ratio");
        let mut logarithms = 0.0;
        for name in PROGRAMS {
            for mut builder in self.builders(&self.sources.join(name).with_extension("m"), "-O2") {
                output(&mut builder)?;
            }
            let programs = ["peer", "ours"].map(|program| Command::new(self.scratch.join(program)));
            logarithms += row(name, self.race(programs, |_| Ok(()))?).ln();
        }
        println!("{:<32}{:>28.2}x\n", "geometric mean", (logarithms / PROGRAMS.len() as f64).exp());
        Ok(())
    }

    fn builds(&self) -> Result<()> {
        let mut text = String::new();
        for name in BUILT {
            let part = std::fs::read_to_string(self.sources.join(name).with_extension("m"))?;
            text += &part.replace("int main(void)", &format!("void {name}(void)"));
        }
        let source = self.scratch.join("project/main.m");
        std::fs::create_dir_all(source.with_file_name(""))?;
        println!(
            "{:<32}{:>10}{:>10}{:>9}",
            format!("ms to build {} lines", text.lines().count()),
            "clang",
            "objc-arc",
            "ratio"
        );
        let write = |status: u32| {
            Ok(std::fs::write(&source, format!("{text}int main(void) {{ return {status}; }}\n"))?)
        };
        for level in ["-O0", "-O2"] {
            row(&format!("{level}, after an edit"), self.race(self.builders(&source, level), write)?);
            row(&format!("{level}, unchanged"), self.race(self.builders(&source, level), |_| Ok(()))?);
        }
        Ok(())
    }
}
