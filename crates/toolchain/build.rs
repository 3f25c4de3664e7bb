//! Lists the runtime's libraries and headers for `include_bytes!`. The list is empty if there is no runtime.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    let mut files = Vec::new();
    if let Some(libraries) = env::var_os("DEP_OBJC_ARC_RUNTIME_LIB") {
        for name in ["libobjc.a", "libobjc.so", "exports.map"] {
            collect(&Path::new(&libraries).join(name), format!("lib/{name}"), &mut files)?;
        }
    }
    if let Some(headers) = env::var_os("DEP_OBJC_ARC_RUNTIME_INCLUDE") {
        collect(Path::new(&headers), "include".to_owned(), &mut files)?;
    }
    files.sort();

    let mut hasher = DefaultHasher::new();
    let mut list = String::new();
    for (name, path) in &files {
        (name, fs::read(path)?).hash(&mut hasher);
        list += &format!("({name:?}, include_bytes!({path:?})),\n");
    }
    println!("cargo::rustc-env=RUNTIME_DIGEST={:016x}", hasher.finish());
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?);
    fs::write(out.join("runtime_files.rs"), format!("&[\n{list}]"))
}

/// Adds the file at `path`, or all those under it, with the names that they will have in the cache.
fn collect(path: &Path, name: String, files: &mut Vec<(String, PathBuf)>) -> io::Result<()> {
    println!("cargo::rerun-if-changed={}", path.display());
    if !path.is_dir() {
        files.push((name, path.to_owned()));
        return Ok(());
    }
    for entry in fs::read_dir(path)? {
        let entry = entry?;
        collect(&entry.path(), format!("{name}/{}", entry.file_name().display()), files)?;
    }
    Ok(())
}
