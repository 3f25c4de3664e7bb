//! `objc-arc cc`: a compiler driver with clang's command line, for `make` and CMake.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context as _, Result, anyhow, bail, ensure};
use clap::ValueEnum;
use objc_arc_project::{CompileFlags, Source};
use objc_arc_toolchain::{Language, Options, Preprocessed, Toolchain};

use super::build::{CompilerName, FoundationName, show, verdict};
use super::output::{check_not_written_by_hand, check_output, deliver};
use super::{Context, Verdict};

const HELP: &str = "\
Compile and link like clang, as $(CC) or $(OBJC). ARC is off until -fobjc-arc asks for it.

Usage: objc-arc cc [FLAG...] FILE...

  -c, -E, -fsyntax-only           Stop after compiling, preprocessing or checking
  -o FILE                         Write the result here
  -shared                         Link a shared library
  -M, -MM, -MD, -MMD              List the headers as a rule for make, with -MF, -MT, -MQ and -MP
  -x LANGUAGE                     Take the sources for this language
  --compiler builtin|clang        What compiles Objective-C
  --foundation embedded|gnustep   The Foundation to build on; give every step the same

It takes the compile flags of `objc-arc build` too.
";
/// The flags of the frontend whose value is the next word.
const WITH_VALUE: &[&str] = &[
    "-I",
    "-iquote",
    "-isystem",
    "-idirafter",
    "-F",
    "-iframework",
    "-D",
    "-U",
    "-include",
    "-isysroot",
    "--sysroot",
    "-target",
    "-arch",
    "-Xclang",
];

#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
enum Stage {
    Dependencies,
    Preprocess,
    Check,
    Compile,
    #[default]
    Link,
}

/// What the `-M` flags ask for.
#[derive(Default)]
struct Rules {
    is_wanted: bool,
    has_system_headers: bool,
    has_phony_targets: bool,
    file: Option<PathBuf>,
    targets: Vec<String>,
}

#[derive(Default)]
struct Invocation {
    stage: Stage,
    options: Options,
    output: Option<PathBuf>,
    rules: Rules,
    sources: Vec<PathBuf>,
    has_objects: bool,
    /// For [`CompileFlags::parse`].
    flags: Vec<OsString>,
    /// What to print in place of doing anything.
    answer: Option<String>,
}

pub(crate) fn run(arguments: &[OsString], folder: PathBuf) -> Result<Verdict> {
    let Invocation { stage, options, output, rules, sources, has_objects, flags, answer } =
        Invocation::parse(arguments)?;
    if let Some(answer) = answer.filter(|_| sources.is_empty() && !has_objects) {
        return deliver(answer.as_bytes(), None).map(|()| Verdict::Success);
    }
    let (mut flags, unknown) = CompileFlags::parse(flags, &folder)?;
    if let Some(flag) = unknown.first() {
        bail!("unknown compile flag `{}`", flag.display());
    }
    if let Some(name) = flags.choice.targets.first() {
        bail!("`--target` cannot take `{name}`: expected a triple such as x86_64-linux-gnu");
    }
    ensure!(!sources.is_empty() || has_objects && stage == Stage::Link, "no input files");
    ensure!(
        sources.len() < 2 || output.is_none() || stage == Stage::Link,
        "`-o` cannot name the results of several files"
    );
    flags.arc.get_or_insert(false);
    let shared = Arc::new(flags.clone());
    let source = |path: &PathBuf| {
        let path = path.canonicalize().with_context(|| format!("cannot read `{}`", path.display()))?;
        Ok(Source { path, flags: Arc::clone(&shared) })
    };
    let units: Vec<Source> = sources.iter().map(source).collect::<Result<_>>()?;
    let (toolchain, context) =
        (Toolchain::new(options)?, Context { folder, flags, arguments: arguments.to_vec() });
    let output = output.as_deref();
    output.map_or(Ok(()), |output| check_output(output, &units))?;
    // The result of `-E` is code, and may replace an earlier one.
    let is_no_code = matches!(stage, Stage::Dependencies | Stage::Compile | Stage::Link);
    output.filter(|_| is_no_code).map_or(Ok(()), |output| check_not_written_by_hand("-o", output))?;
    rules.file.as_deref().map_or(Ok(()), |file| check_not_written_by_hand("-MF", file))?;
    let objects: Vec<PathBuf> = sources
        .iter()
        .map(|path| {
            output.map_or_else(
                || Path::new(path.file_name().unwrap_or_default()).with_extension("o"),
                Path::to_owned,
            )
        })
        .collect();

    if stage == Stage::Link {
        if show(toolchain.build(&units, output.unwrap_or(Path::new("a.out")))?, &context).is_none() {
            return Ok(Verdict::NeedsAttention);
        }
    } else if stage >= Stage::Check {
        let Some(cached) = show(toolchain.compile(&units)?, &context) else {
            return Ok(Verdict::NeedsAttention);
        };
        for (cached, object) in cached.iter().zip(&objects).filter(|_| stage == Stage::Compile) {
            deliver(
                &std::fs::read(cached).with_context(|| format!("cannot read `{}`", cached.display()))?,
                Some(object),
            )?;
        }
    }
    if stage > Stage::Preprocess && !rules.is_wanted {
        return Ok(Verdict::Success);
    }
    let outcome = toolchain.preprocess(&units)?;
    // Compiling has shown the diagnostics already.
    let results = if stage > Stage::Preprocess { outcome.product } else { show(outcome, &context) };
    for ((result, object), source) in results.iter().flatten().zip(&objects).zip(&sources) {
        let target = if stage > Stage::Preprocess {
            object.clone()
        } else {
            Path::new(source.file_name().unwrap_or_default()).with_extension("o")
        };
        let beside = object.with_extension("d");
        let file =
            rules.file.as_deref().or(if stage == Stage::Dependencies { output } else { Some(&beside) });
        if rules.is_wanted {
            deliver(rules.text(&target, result, &context.folder).as_bytes(), file)?;
        }
        if stage == Stage::Preprocess {
            deliver(&result.text, output)?;
        }
    }
    Ok(verdict(results))
}

fn escaped(name: &OsStr) -> String {
    name.to_string_lossy().replace('$', "$$").replace(' ', "\\ ").replace('#', "\\#")
}

impl Rules {
    fn text(&self, object: &Path, result: &Preprocessed, folder: &Path) -> String {
        let listed = result.files.iter().filter(|(_, is_system)| self.has_system_headers || !is_system);
        let files: Vec<String> =
            listed.map(|(path, _)| escaped(path.strip_prefix(folder).unwrap_or(path).as_os_str())).collect();
        let targets =
            if self.targets.is_empty() { escaped(object.as_os_str()) } else { self.targets.join(" ") };
        let phony = files.iter().skip(1).filter(|_| self.has_phony_targets).map(|file| format!("{file}:\n"));
        format!("{targets}: {}\n{}", files.join(" \\\n  "), phony.collect::<String>())
    }
}

impl Invocation {
    fn parse(arguments: &[OsString]) -> Result<Self> {
        let (mut this, mut words) = (Self::default(), arguments.iter());
        while let Some(word) = words.next() {
            let text = word.to_string_lossy();
            let mut value = |flag: &str| match text[flag.len()..].trim_start_matches('=') {
                "" => words.next().cloned().ok_or_else(|| anyhow!("`{flag}` needs a value")),
                joined => Ok(joined.into()),
            };
            let mut stop_at = |stage: Stage| this.stage = if stage < this.stage { stage } else { this.stage };
            match &*text {
                "-c" => stop_at(Stage::Compile),
                "-E" => stop_at(Stage::Preprocess),
                "-fsyntax-only" => stop_at(Stage::Check),
                "-M" | "-MM" | "-MD" | "-MMD" => {
                    stop_at(if text.ends_with('D') { Stage::Link } else { Stage::Dependencies });
                    (this.rules.is_wanted, this.rules.has_system_headers) = (true, !text.starts_with("-MM"));
                }
                "-MP" => this.rules.has_phony_targets = true,
                "-h" | "--help" => this.answer = Some(HELP.to_owned()),
                "-v" | "--version" => this.answer = Some(format!("objc-arc {}\n", env!("CARGO_PKG_VERSION"))),
                "-dumpversion" => this.answer = Some(format!("{}\n", env!("CARGO_PKG_VERSION"))),
                "-S" => bail!("`-S` is not supported; `objc-arc build --emit c` shows the generated code"),
                _ if text.starts_with("-MF") => this.rules.file = Some(value("-MF")?.into()),
                _ if text.starts_with("-MT") => {
                    this.rules.targets.push(value("-MT")?.to_string_lossy().into_owned())
                }
                _ if text.starts_with("-MQ") => this.rules.targets.push(escaped(&value("-MQ")?)),
                _ if text.starts_with("-o") => this.output = Some(value("-o")?.into()),
                _ if text.starts_with("-x") => {
                    let name = value("-x")?.to_string_lossy().into_owned();
                    let language = Language::named(&name);
                    ensure!(
                        language.is_some() || name == "none",
                        "`-x {name}` names no language that can be compiled"
                    );
                    this.options.language = language.or(this.options.language);
                }
                _ if text.starts_with("--compiler") => {
                    let name = CompilerName::from_str(&value("--compiler")?.to_string_lossy(), false);
                    this.options.compiler =
                        name.map_err(|_| anyhow!("`--compiler` takes `builtin` or `clang`"))?.into();
                }
                _ if text.starts_with("--foundation") => {
                    let name = FoundationName::from_str(&value("--foundation")?.to_string_lossy(), false);
                    this.options.foundation =
                        name.map_err(|_| anyhow!("`--foundation` takes `embedded` or `gnustep`"))?.into();
                }
                flag if WITH_VALUE.contains(&flag) => {
                    this.flags.extend([word].into_iter().chain(words.next()).cloned())
                }
                _ if this.options.take(word, &mut words) => {}
                _ if text.starts_with('-') => this.flags.push(word.clone()),
                _ => this.input(word.into()),
            }
        }
        Ok(this)
    }

    /// An object or a library keeps its place among the `-l` flags.
    fn input(&mut self, path: PathBuf) {
        let is_linked = path.to_string_lossy().split('.').skip(1).any(|end| ["o", "a", "so"].contains(&end));
        if Language::of(&path).is_some() || self.options.language.is_some() && !is_linked {
            return self.sources.push(path);
        }
        self.has_objects = true;
        self.options.link_flags.push(path.into());
    }
}
