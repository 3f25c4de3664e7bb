//! Builds `libobjc.a` and `libobjc.so` from this crate's own source.
//!
//! Stable Cargo cannot hand one crate the C libraries of another, and a nested Cargo would need the
//! network and the workspace. So rustc is run directly. It yields one optimised object file, whatever
//! the profile, which holds the runtime and the part of `std` that it uses.

use std::env;
use std::path::{Path, PathBuf};
use std::process::Command;

fn main() {
    for input in ["src", "exports.map"] {
        println!("cargo::rerun-if-changed={input}");
    }
    let target = variable("TARGET");
    if !(target.starts_with("x86_64-") && target.ends_with("-linux-gnu")) {
        return;
    }
    let root = PathBuf::from(variable("CARGO_MANIFEST_DIR"));
    let out = PathBuf::from(variable("OUT_DIR"));
    let tools = cc::Build::new();
    let linker = || tools.get_compiler().to_command();

    let object = out.join("runtime.o");
    let compiled = compile(&target, &out);
    // Most of the size is the debugging information of `std`.
    run(linker().args(["-r", "-nostdlib", "-Wl,--strip-debug", "-o"]).arg(&object).arg(compiled));

    let archive = out.join("libobjc.a");
    // `ar` would add to an old archive.
    let _ = std::fs::remove_file(&archive);
    run(tools.get_archiver().arg("crsD").arg(&archive).arg(&object));
    run(linker()
        .args(["-shared", "-o"])
        .arg(out.join("libobjc.so"))
        .arg(&object)
        .arg("-Wl,-soname,libobjc.so,--version-script=exports.map,-Bsymbolic-functions")
        .arg("-Wl,--gc-sections,-z,nodelete,-z,defs,-z,now,-z,noexecstack")
        .args(["-pthread", "-ldl", "-lgcc_s"]));

    // The toolchain links the runtime again, under the name by which a GNUstep Base asks for it.
    std::fs::copy("exports.map", out.join("exports.map")).expect("cannot copy exports.map");

    println!("cargo::metadata=lib={}", out.display());
    println!("cargo::metadata=include={}", root.join("include").display());
    println!("cargo::rustc-env=RUNTIME_TARGET={target}");
}

fn compile(target: &str, out: &Path) -> PathBuf {
    run(Command::new(variable("RUSTC"))
        .args(["src/lib.rs", "--crate-name=runtime_lto", "--crate-type=staticlib", "--edition=2024"])
        // Link-time optimisation runs only when a library is asked for too.
        .args(["--target", target, "--cap-lints=allow", "--emit=obj,link", "--out-dir"])
        .arg(out)
        .args(["-Copt-level=3", "-Clto=fat", "-Ccodegen-units=1", "-Crelocation-model=pic"])
        // Objective-C exceptions pass through Rust frames.
        .arg("-Cpanic=unwind"));
    out.join("runtime_lto.o")
}

fn variable(name: &str) -> String {
    env::var(name).unwrap_or_else(|error| panic!("{name}: {error}"))
}

fn run(command: &mut Command) {
    let program = command.get_program().display().to_string();
    let status = command.status().unwrap_or_else(|error| panic!("cannot run {program}: {error}"));
    assert!(status.success(), "{program} failed: {status}");
}
