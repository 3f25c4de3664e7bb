//! Compile flags, as a command line gives them.

use std::fs;
use std::path::{Path, PathBuf};

use objc_arc_project::{CompileFlags, MacroFlag};

fn parse_in(folder: &Path, line: &str) -> Result<(CompileFlags, Vec<String>), String> {
    let (flags, rest) =
        CompileFlags::parse(line.split(' ').map(Into::into), folder).map_err(|e| e.to_string())?;
    Ok((flags, rest.into_iter().map(|word| word.into_string().unwrap()).collect()))
}

fn parse(line: &str) -> Result<(CompileFlags, Vec<String>), String> {
    parse_in(Path::new("/nowhere"), line)
}

#[test]
fn values_are_joined_or_separate() {
    let joined = parse("-Ia -iquoteb -isystem/c -Fd -DX -DF(x)=x=1 -UY").unwrap().0;
    assert_eq!(joined, parse("-I a -iquote b -isystem /c -F d -D X -D F(x)=x=1 -U Y").unwrap().0);
    assert_eq!(joined.include_dirs, [PathBuf::from("/nowhere/a")]);
    assert_eq!(joined.system_dirs, [PathBuf::from("/c")]);
    let define = |name: &str, value: &str| MacroFlag::Define { name: name.into(), value: value.into() };
    assert_eq!(joined.macros, [define("X", "1"), define("F(x)", "x=1"), MacroFlag::Undefine("Y".into())]);
}

#[test]
fn other_arguments_are_handed_back() {
    let line = "-Wall migrate -O2 -g -framework Cocoa src -l z --format json -fblocks -h -o x -- -Ia";
    let (flags, rest) = parse(line).unwrap();
    assert_eq!(flags, CompileFlags::default());
    assert_eq!(rest.join(" "), "migrate src --format json -h -o x -- -Ia");
}

#[test]
fn the_last_of_a_pair_wins() {
    let (flags, _) =
        parse("-fobjc-arc -fno-objc-arc -fno-objc-arc-exceptions -fobjc-arc-exceptions").unwrap();
    assert_eq!((flags.arc, flags.arc_exceptions), (Some(false), Some(true)));
}

#[test]
fn target_flags_become_one_triple() {
    for (line, triple) in [
        ("--target=x86_64-linux-gnu", "x86_64-linux-gnu"),
        ("-arch i386 -mmacosx-version-min=10.6", "i386-apple-macos10.6"),
        ("-miphoneos-version-min=4.3", "arm64-apple-ios4.3"),
        ("-mios-simulator-version-min=9 -arch i386", "i386-apple-ios9-simulator"),
        ("-target x86_64-apple-darwin -mmacosx-version-min=10.6", "x86_64-apple-macos10.6"),
        ("-target x86_64-apple-macos11 -mmacosx-version-min=10.6", "x86_64-apple-macos11"),
        ("-target arm64-apple-macos11 -arch x86_64 -mmacosx-version-min=10.7", "x86_64-apple-macos10.7"),
        ("-target arm64-apple-macos11 -arch arm64 -mmacosx-version-min=12", "arm64-apple-macos11"),
    ] {
        assert_eq!(parse(line).unwrap().0.target.as_deref(), Some(triple), "{line}");
    }
}

#[test]
fn an_apple_sdk_gives_the_target_and_framework_prefix_headers() {
    let folder = tempfile::tempdir().unwrap();
    let headers = folder.path().join("iPhoneOS9.sdk/System/Library/Frameworks/UIKit.framework/Headers");
    fs::create_dir_all(&headers).unwrap();
    fs::write(headers.join("UIKit.h"), "").unwrap();
    let (flags, _) = parse_in(folder.path(), "-include UIKit/UIKit.h --sysroot iPhoneOS9.sdk").unwrap();
    assert_eq!(flags.target.as_deref(), Some("arm64-apple-ios"));
    assert_eq!(flags.prefix_headers, [headers.join("UIKit.h").canonicalize().unwrap()]);
}

#[test]
fn mistakes_are_named() {
    for (line, message) in [
        ("src -I", "`-I` needs a value"),
        ("-isysroot --write", "`-isysroot` needs a value"),
        ("-std= c99", "`-std=` needs a value"),
        ("-isysroot sdk", "the sysroot `sdk` is not a folder"),
        ("-include Gone.pch", "the prefix header `Gone.pch` was not found, here or in a search folder"),
        ("-D=1", "`-D` cannot take `=1`: expected NAME or NAME=VALUE"),
        ("-target App", "`-target` cannot take `App`: expected a triple such as arm64-apple-ios12"),
        ("-mios-version-min=x", "`-mios-version-min=` cannot take `x`: expected a version such as 10.9"),
    ] {
        assert_eq!(parse(line).unwrap_err(), message);
    }
}
