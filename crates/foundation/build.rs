//! Lists the headers and sources for `include_bytes!`.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

const FOLDERS: [&str; 5] =
    ["gnustep/Foundation", "include/CoreFoundation", "include/Foundation", "include/GNUstepBase", "objc"];

fn main() -> io::Result<()> {
    let mut entries = Vec::new();
    for folder in FOLDERS {
        println!("cargo::rerun-if-changed={folder}");
        for entry in Path::new(folder).canonicalize()?.read_dir()? {
            let entry = entry?;
            entries.push(format!(
                "(\"{folder}/{}\", include_bytes!({:?})),",
                entry.file_name().display(),
                entry.path()
            ));
        }
    }
    entries.sort();
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?);
    fs::write(out.join("files.rs"), format!("&[{}]", entries.concat()))
}
