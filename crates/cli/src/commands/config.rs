//! `objc-arc config`

use std::ffi::{OsStr, OsString};

use anyhow::{Result, ensure};
use objc_arc_toolchain::{Error, Foundation, Gnustep, Linkage};

use super::Verdict;
use super::build::FoundationName;
use crate::render;

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("flags").required(true).multiple(true))]
pub(crate) struct Arguments {
    /// Print the flags for compiling with clang
    #[arg(long, group = "flags")]
    cflags: bool,
    /// Print the flags for linking
    #[arg(long, group = "flags")]
    libs: bool,
    /// Link the runtime into the program, so that it runs without the cache
    #[arg(long = "static", requires = "libs")]
    is_static: bool,
    /// Print the folder where the runtime stands in for GNUstep's, for LD_LIBRARY_PATH
    #[arg(long, group = "flags", conflicts_with_all = ["cflags", "libs"])]
    runtime_dir: bool,
    /// The Foundation to build on
    #[arg(long, value_enum, default_value = "embedded")]
    foundation: FoundationName,
}

pub(super) fn run(arguments: &Arguments) -> Result<Verdict> {
    let flags = match arguments.foundation {
        FoundationName::Embedded => for_embedded(arguments)?,
        FoundationName::Gnustep => for_gnustep(arguments)?,
    };
    let mut line = flags.iter().map(|flag| escaped(flag)).collect::<Vec<_>>().join(&b' ');
    line.push(b'\n');
    render::to_stdout(|out| out.write_all(&line))?;
    Ok(Verdict::Success)
}

fn for_embedded(arguments: &Arguments) -> Result<Vec<OsString>> {
    ensure!(!arguments.runtime_dir, "`--runtime-dir` needs `--foundation gnustep`");
    let foundation = Foundation::unpack()?;
    let mut flags = Vec::new();
    if arguments.cflags {
        flags.extend(foundation.clang_flags());
    }
    if arguments.libs {
        let linkage = if arguments.is_static { Linkage::Static } else { Linkage::Shared };
        let runtime = foundation.runtime().link_flags(linkage)?;
        flags.push(foundation.library()?.into());
        flags.extend(runtime);
        flags.push("-lm".into());
    }
    Ok(flags)
}

fn for_gnustep(arguments: &Arguments) -> Result<Vec<OsString>> {
    ensure!(!arguments.is_static, Error::StaticGnustep);
    let gnustep = Gnustep::find()?;
    let mut flags = Vec::new();
    if arguments.runtime_dir {
        flags.extend(gnustep.stand_in()?.parent().map(OsString::from));
    }
    if arguments.cflags {
        flags.extend(gnustep.clang_flags());
    }
    if arguments.libs {
        flags.extend(gnustep.link_flags()?);
    }
    Ok(flags)
}

/// With a backslash before each character that a shell would act on, as `pkg-config` prints.
fn escaped(flag: &OsStr) -> Vec<u8> {
    let is_special =
        |byte: u8| byte.is_ascii() && !byte.is_ascii_alphanumeric() && !b"-_./=,+@%:".contains(&byte);
    flag.as_encoded_bytes()
        .iter()
        .flat_map(|&byte| is_special(byte).then_some(b'\\').into_iter().chain([byte]))
        .collect()
}
