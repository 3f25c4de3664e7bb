//! Which of a project's builds a command means.

use std::ffi::OsString;
use std::hash::{Hash, Hasher};
use std::path::PathBuf;

use crate::Error;

/// How each architecture's name starts, as the first part of a triple.
const ARCHITECTURES: &str = "aarch64 amd64 arm armeb armv hexagon i386 i486 i586 i686 loongarch m68k mips \
    powerpc ppc riscv s390 sparc thumb wasm x86";

/// What a command line says about the project, besides compile flags.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Choice {
    /// Xcode targets. With none, all count.
    pub targets: Vec<String>,
    /// The Xcode configuration. Without one, each target's default.
    pub(crate) configuration: Option<String>,
    /// The current folder. It is taken for the project's root if nothing marks one.
    pub folder: Option<PathBuf>,
    /// Look on this machine for an SDK or GNUstep, if no flag names one.
    pub finds_sdk: bool,
    /// It is built on GNUstep, whatever its build files say.
    pub is_on_gnustep: bool,
    pub purpose: Purpose,
    /// The headers to read with a GNUstep whose own runtime has no ARC.
    pub runtime_headers: Option<RuntimeHeaders>,
}

/// Gives the folders of the headers of objc-arc's runtime. It is called only when they are needed, since it
/// may have to unpack them. There is one such runtime, so all values are equal.
#[derive(Debug, Clone, Copy)]
pub struct RuntimeHeaders(pub fn() -> Vec<PathBuf>);

impl PartialEq for RuntimeHeaders {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for RuntimeHeaders {}

impl Hash for RuntimeHeaders {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

/// What is to be done with a project's files.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Purpose {
    #[default]
    Convert,
    /// Each is read on its own, so no other source is looked for.
    Check,
    /// They are built for this machine. So none is skipped, and the system that the project is made for is
    /// left out of their flags.
    Build,
}

impl Choice {
    /// Takes `--target NAME` and `--configuration NAME` out of a command line, and returns the other
    /// arguments. A `--target` that is a triple stays, in clang's spelling.
    pub(crate) fn parse(
        arguments: impl IntoIterator<Item = OsString>,
    ) -> Result<(Self, Vec<OsString>), Error> {
        let (mut choice, mut others) = (Self::default(), Vec::new());
        let mut arguments = arguments.into_iter();
        while let Some(argument) = arguments.next() {
            let text = argument.to_string_lossy().into_owned();
            let (name, joined) = text.split_once('=').map_or((&*text, None), |(name, it)| (name, Some(it)));
            let Some(flag) = ["--target", "--configuration"].into_iter().find(|flag| *flag == name) else {
                others.push(argument);
                if text == "--" {
                    others.extend(&mut arguments);
                }
                continue;
            };
            let value = joined.map(String::from).or_else(|| Some(arguments.next()?.to_string_lossy().into()));
            match value.filter(|value| !value.is_empty() && !value.starts_with('-')) {
                None => return Err(Error::MissingValue(flag)),
                Some(value) if flag == "--configuration" => choice.configuration = Some(value),
                Some(value) if is_triple(&value) => others.push(format!("--target={value}").into()),
                Some(value) => choice.targets.push(value),
            }
        }
        Ok((choice, others))
    }
}

/// `arm64-apple-ios` is one. `Kit-iOS` and `army-knife` are names.
fn is_triple(text: &str) -> bool {
    let Some((first, _)) = text.split_once('-') else { return false };
    let is_variant =
        |rest: &str| matches!(rest, "" | "el") || rest.contains(|it: char| it.is_ascii_digit() || it == '_');
    let fits = |start: &str| first.strip_prefix(start).is_some_and(|rest| is_variant(rest) || rest == "x");
    !text.contains(' ') && ARCHITECTURES.split(' ').any(fits)
}
