//! Reads compile flags in clang's spelling.

use std::ffi::{OsStr, OsString};
use std::path::{Component, Path, PathBuf};

use crate::triple::{self, Platform, TargetFlags};
use crate::{Choice, CompileFlags, Error, MacroFlag, paths};

/// What the value of a flag is.
#[derive(Clone, Copy)]
enum Value {
    QuoteDir,
    IncludeDir,
    SystemDir,
    FrameworkDir,
    Define,
    Undefine,
    PrefixHeader,
    Sysroot,
    Triple,
    Arch,
    Standard,
    Language,
    Deployment(Platform),
    Ignored,
}

/// Where the value of a flag is. That of a name which ends in `=` is always joined.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    Joined,
    Separate,
    Either,
}

/// The first entry that fits is taken.
const WITH_VALUE: &[(&str, Form, Value)] = &[
    ("-iquote", Form::Either, Value::QuoteDir),
    ("-I", Form::Either, Value::IncludeDir),
    ("-isystem", Form::Either, Value::SystemDir),
    ("-idirafter", Form::Either, Value::SystemDir),
    ("-F", Form::Either, Value::FrameworkDir),
    ("-iframework", Form::Either, Value::FrameworkDir),
    ("-D", Form::Either, Value::Define),
    ("-U", Form::Either, Value::Undefine),
    ("-include-pch", Form::Separate, Value::Ignored),
    ("-include", Form::Either, Value::PrefixHeader),
    ("-isysroot", Form::Either, Value::Sysroot),
    ("--sysroot", Form::Separate, Value::Sysroot),
    ("--sysroot=", Form::Joined, Value::Sysroot),
    ("-target", Form::Separate, Value::Triple),
    ("--target=", Form::Joined, Value::Triple),
    ("-arch", Form::Separate, Value::Arch),
    ("-std=", Form::Joined, Value::Standard),
    ("-mmacosx-version-min=", Form::Joined, Value::Deployment(triple::MACOS)),
    ("-mmacos-version-min=", Form::Joined, Value::Deployment(triple::MACOS)),
    ("-miphoneos-version-min=", Form::Joined, Value::Deployment(triple::IOS)),
    ("-mios-version-min=", Form::Joined, Value::Deployment(triple::IOS)),
    ("-mios-simulator-version-min=", Form::Joined, Value::Deployment(triple::IOS_SIMULATOR)),
    ("-mtvos-version-min=", Form::Joined, Value::Deployment(triple::TVOS)),
    ("-mwatchos-version-min=", Form::Joined, Value::Deployment(triple::WATCHOS)),
    ("-l", Form::Either, Value::Ignored),
    ("-L", Form::Either, Value::Ignored),
    ("-framework", Form::Separate, Value::Ignored),
    ("-weak_framework", Form::Separate, Value::Ignored),
    ("-x", Form::Either, Value::Language),
    ("-Xclang", Form::Separate, Value::Ignored),
    ("-Xlinker", Form::Separate, Value::Ignored),
    ("-MF", Form::Either, Value::Ignored),
    ("-MT", Form::Either, Value::Ignored),
    ("-MQ", Form::Either, Value::Ignored),
];

/// Flags that do not change what a file means to the frontend, so that `$(CFLAGS)` can be passed whole.
const IGNORED_PREFIXES: &[&str] = &["-W", "-f", "-m", "-O", "-g", "-M", "-pedantic", "-stdlib="];
const IGNORED: &[&str] =
    &["-w", "-c", "-pipe", "-pthread", "-rdynamic", "-shared", "-shared-libgcc", "-static"];

/// The standard headers that come with a compiler, and are in no folder of the system's.
const COMPILER_HEADERS: &[&str] = &[
    "float.h",
    "iso646.h",
    "stdalign.h",
    "stdarg.h",
    "stdatomic.h",
    "stdbool.h",
    "stddef.h",
    "stdnoreturn.h",
];

impl CompileFlags {
    /// Takes the compile flags out of a command line, and returns them with the other arguments.
    ///
    /// Relative paths start from `folder`. Nothing after `--` is a flag.
    pub fn parse(
        arguments: impl IntoIterator<Item = OsString>,
        folder: &Path,
    ) -> Result<(Self, Vec<OsString>), Error> {
        let (choice, arguments) = Choice::parse(arguments)?;
        let mut parser =
            Parser { flags: Self { choice, ..Self::default() }, target: TargetFlags::default(), folder };
        let mut others = Vec::new();
        let mut arguments = arguments.into_iter();
        while let Some(argument) = arguments.next() {
            if argument == "--" {
                others.push(argument);
                others.extend(&mut arguments);
            } else if !parser.take(&argument, &mut arguments)? {
                others.push(argument);
            }
        }
        Ok((parser.finish()?, others))
    }

    /// The flags among the words of a build file. Those may be for another machine or compiler, so
    /// whatever cannot be used here is passed over.
    pub(crate) fn of_build(words: Vec<String>, folder: &Path) -> Self {
        let mut parser = Parser { flags: Self::default(), target: TargetFlags::default(), folder };
        let passed_on = |word: String| -> Vec<OsString> {
            match word.strip_prefix("-Wp,") {
                Some(list) => list.split(',').map(Into::into).collect(),
                None if word == "-Xclang" || word == "-Xpreprocessor" => Vec::new(),
                None => vec![word.into()],
            }
        };
        parser.flags.weak_in_mrc =
            words.iter().rfind(|word| word.ends_with("objc-weak")).is_some_and(|it| it == "-fobjc-weak");
        let is_cxx_driver = |program: &String| !program.starts_with('-') && program.contains("clang++");
        parser.flags.is_cxx = words.first().is_some_and(is_cxx_driver).then_some(true);
        let mut words = words.into_iter().flat_map(passed_on);
        while let Some(word) = words.next() {
            _ = parser.take(&word, &mut words);
        }
        let names = std::mem::take(&mut parser.flags.prefix_headers);
        parser.flags.prefix_headers = names.into_iter().flat_map(|name| parser.prefix_header(name)).collect();
        parser.flags.is_universal = triple::is_universal(&parser.target.archs);
        parser.flags.target = parser.target.into_triple(parser.flags.sysroot.as_deref());
        parser.flags
    }
}

struct Parser<'a> {
    flags: CompileFlags,
    target: TargetFlags,
    folder: &'a Path,
}

impl Parser<'_> {
    /// Whether `argument` is a compile flag.
    fn take(&mut self, argument: &OsStr, rest: &mut impl Iterator<Item = OsString>) -> Result<bool, Error> {
        let text = argument.to_string_lossy();
        for &(flag, form, kind) in WITH_VALUE {
            let value = match text.strip_prefix(flag) {
                Some("") if form == Form::Joined => None,
                Some("") => rest.next().filter(|value| !value.as_encoded_bytes().starts_with(b"--")),
                Some(_) if form != Form::Separate && argument.to_str().is_none() => {
                    let expected = "UTF-8, or the value as an argument of its own";
                    return Err(Error::BadValue { flag, value: text[flag.len()..].into(), expected });
                }
                Some(joined) if form != Form::Separate => Some(joined.into()),
                _ => continue,
            };
            let value = value.filter(|value| !value.is_empty()).ok_or(Error::MissingValue(flag))?;
            self.set(flag, kind, &value)?;
            return Ok(true);
        }
        match &*text {
            "-fobjc-arc" => self.flags.arc = Some(true),
            "-fno-objc-arc" => self.flags.arc = Some(false),
            "-fobjc-arc-exceptions" => self.flags.arc_exceptions = Some(true),
            "-fno-objc-arc-exceptions" => self.flags.arc_exceptions = Some(false),
            "-ObjC++" => self.flags.is_cxx = Some(true),
            "-ansi" => self.flags.standard = Some("c89".into()),
            text => {
                return Ok(IGNORED.contains(&text) || IGNORED_PREFIXES.iter().any(|p| text.starts_with(p)));
            }
        }
        Ok(true)
    }

    fn set(&mut self, flag: &'static str, kind: Value, value: &OsStr) -> Result<(), Error> {
        let text = value.to_string_lossy().into_owned();
        let require = |holds: bool, expected: &'static str| {
            if holds { Ok(()) } else { Err(Error::BadValue { flag, value: text.clone(), expected }) }
        };
        let path = || absolute(&self.folder.join(value));
        let flags = &mut self.flags;
        match kind {
            Value::QuoteDir => flags.quote_dirs.push(path()),
            Value::IncludeDir => flags.include_dirs.push(path()),
            Value::SystemDir => flags.system_dirs.push(path()),
            Value::FrameworkDir => flags.framework_dirs.push(path()),
            Value::Define => {
                let (name, value) = text.split_once('=').unwrap_or((&text, "1"));
                require(is_identifier(name.split('(').next().unwrap_or(name)), "NAME or NAME=VALUE")?;
                flags.macros.push(MacroFlag::Define { name: name.into(), value: value.into() });
            }
            Value::Undefine => {
                require(is_identifier(&text), "the name of a macro")?;
                flags.macros.push(MacroFlag::Undefine(text));
            }
            Value::PrefixHeader => flags.prefix_headers.push(value.into()),
            Value::Sysroot if !path().is_dir() => return Err(Error::MissingSysroot(value.into())),
            Value::Sysroot => flags.sysroot = Some(path()),
            Value::Triple => {
                require(text.contains('-') && !text.starts_with('-'), "a triple such as arm64-apple-ios12")?;
                self.target.triple = Some(text);
            }
            Value::Arch => self.target.archs.push(text),
            Value::Language => {
                flags.is_cxx = text.strip_prefix("objective-c").map(|rest| rest.starts_with("++"))
            }
            Value::Standard => {
                let is_known = ["c", "gnu", "iso9899:"].iter().any(|family| text.starts_with(family));
                require(is_known, "a standard such as c99 or gnu11")?;
                flags.standard = Some(text);
            }
            Value::Deployment(platform) => {
                require(text.split('.').all(|part| part.parse::<u16>().is_ok()), "a version such as 10.9")?;
                self.target.deployment = Some((platform, text));
            }
            Value::Ignored => {}
        }
        Ok(())
    }

    /// Settles what depends on flags that may come later.
    fn finish(mut self) -> Result<CompileFlags, Error> {
        let names = std::mem::take(&mut self.flags.prefix_headers);
        let resolve = |name: PathBuf| match self.prefix_header(name) {
            Err(Error::MissingPrefixHeader(name)) if self.may_be_system_header(&name) => Ok(name),
            found => found,
        };
        self.flags.prefix_headers = names.into_iter().map(resolve).collect::<Result<_, _>>()?;
        self.flags.is_universal = triple::is_universal(&self.target.archs);
        self.flags.target = self.target.into_triple(self.flags.sysroot.as_deref());
        Ok(self.flags)
    }

    /// Whether `name` may lie in a folder that only the project or the toolchain adds to the search, as
    /// `Foundation/Foundation.h` does. It is then kept as spelled. Any other is taken for a mistyped path.
    fn may_be_system_header(&self, name: &Path) -> bool {
        let mut parts = name.components();
        match (parts.next(), parts.next()) {
            (Some(Component::Normal(folder)), Some(_)) => {
                name.extension().is_some_and(|end| end == "h") && !self.folder.join(folder).exists()
            }
            _ => COMPILER_HEADERS.iter().any(|header| name == Path::new(header)),
        }
    }

    /// `-include` looks in the current folder, and then as `#include "name"` does.
    fn prefix_header(&self, name: PathBuf) -> Result<PathBuf, Error> {
        let flags = &self.flags;
        let root = flags.sysroot.as_deref().unwrap_or(Path::new("/"));
        let defaults = [root.join("usr/include"), root.join("System/Library/Frameworks")];
        let folders = flags.quote_dirs.iter().chain(&flags.include_dirs).chain(&flags.system_dirs);
        let plain = folders.chain([&defaults[0]]).map(|folder| folder.join(&name));
        let in_framework = flags.framework_dirs.iter().chain([&defaults[1]]).filter_map(|folder| {
            let (framework, header) = name.to_str()?.split_once('/')?;
            Some(folder.join(format!("{framework}.framework/Headers/{header}")))
        });
        let found =
            [self.folder.join(&name)].into_iter().chain(plain).chain(in_framework).find(|p| p.is_file());
        found.as_deref().map(absolute).ok_or(Error::MissingPrefixHeader(name))
    }
}

/// Canonical where it can be: like clang, we accept a search folder that does not exist.
fn absolute(path: &Path) -> PathBuf {
    paths::find(path).unwrap_or_else(|| path.to_path_buf())
}

fn is_identifier(text: &str) -> bool {
    text.starts_with(|c: char| !c.is_ascii_digit())
        && text.chars().all(|c| c.is_alphanumeric() || c == '_' || c == '$')
}
