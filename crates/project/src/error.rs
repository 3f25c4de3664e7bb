//! Why flags or paths cannot be used.

use std::io;
use std::path::PathBuf;

/// A mistake on the command line or in the settings. Paths are as the user typed them.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error("`{0}` needs a value")]
    MissingValue(&'static str),
    #[error("`{flag}` cannot take `{value}`: expected {expected}")]
    BadValue { flag: &'static str, value: String, expected: &'static str },
    #[error("the sysroot `{}` is not a folder", .0.display())]
    MissingSysroot(PathBuf),
    #[error("the prefix header `{}` was not found, here or in a search folder", .0.display())]
    MissingPrefixHeader(PathBuf),
    #[error("cannot read `{}`: {cause}", path.display())]
    Unreadable { path: PathBuf, cause: io::Error },
    #[error("cannot use `{}`: {reason}", path.display())]
    BadConfig { path: PathBuf, reason: String },
    #[error("`{}` is neither a folder nor an Objective-C file (.m, .mm, .h or .pch), nor a project", .0.display())]
    NotObjectiveC(PathBuf),
    #[error("cannot use `{}`: an Xcode project or workspace is a folder, and this is not", .0.display())]
    XcodeProject(PathBuf),
    #[error("there is no Xcode {what} `{name}`; {}", known_ones(known))]
    NotInXcode { what: &'static str, name: String, known: Vec<String> },
    #[error("cannot update `{}`: {reason}", path.display())]
    CannotUpdate { path: PathBuf, reason: String },
    #[error(
        "no Objective-C source (.m) in {0}; give the path of a project, a folder or a .m file. \
         Hidden files and those that .gitignore lists count only if they are named"
    )]
    NoSources(String),
}

fn known_ones(names: &[String]) -> String {
    if names.is_empty() {
        "no Xcode project was found".into()
    } else {
        format!("choose from: {}", names.join(", "))
    }
}
