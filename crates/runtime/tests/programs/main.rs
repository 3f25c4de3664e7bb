//! The runtime as programs see it: C through the system's compiler, and Objective-C through clang.

#![cfg(all(target_arch = "x86_64", target_os = "linux", target_env = "gnu"))]

mod build;
mod diagnostics;
mod interface;

use objc_arc_tests::{Run, clang, has_clang};

use crate::build::{Linkage, Program};

const ROOT_CLASS: &str = "objc/root_mrc.m";

macro_rules! c_tests {
    ($($name:ident),* $(,)?) => {$(
        #[test]
        fn $name() {
            let source = concat!("c/", stringify!($name), ".c");
            super::Program::build(&[source], &[], super::Linkage::Static).passes();
            let shared = super::Program::build(&[source], &[], super::Linkage::Shared);
            shared.passes();
            shared.passes_under_valgrind();
        }
    )*};
}

mod c {
    c_tests!(associations, classes, counting, dispatch, handoff, pools, slots, stress, weak);
}

/// Only clang 18 and later know version 2.2, which turns more messages into calls of the runtime.
fn newest_abi() -> &'static str {
    let version = Run::of(clang().arg("-dumpversion")).stdout;
    let major: u32 = version.trim().split('.').next().unwrap().parse().unwrap();
    if major >= 18 { "-fobjc-runtime=gnustep-2.2" } else { "-fobjc-runtime=gnustep-2.0" }
}

fn check_objc(sources: &[&str], plugin: Option<&str>) {
    if !has_clang("runtime under Objective-C") {
        return;
    }
    let sources = [sources, &[ROOT_CLASS]].concat();
    let optimised = if plugin.is_some() { Linkage::Shared } else { Linkage::Static };
    for (flags, linkage) in [(&["-O0"][..], Linkage::Shared), (&["-O2", newest_abi()], optimised)] {
        let program = Program::build(&sources, flags, linkage);
        plugin.map(|plugin| program.add_plugin(plugin, flags));
        program.passes();
        program.passes_under_valgrind();
    }
}

macro_rules! objc_tests {
    ($($name:ident: $($source:literal),+ $(plugin $plugin:literal)?;)*) => {$(
        #[test]
        fn $name() {
            super::check_objc(&[$(concat!("objc/", $source)),+], None$(.or(Some(concat!("objc/", $plugin))))?);
        }
    )*};
}

mod objc {
    objc_tests! {
        ownership: "ownership.m";
        handoff: "handoff.m", "handoff_mrc.m";
        blocks: "blocks.m", "blocks_mrc.m";
        messages: "messages.m";
        metadata: "metadata.m";
        initialize: "initialize.m";
        loading: "loading.m" plugin "loading_plugin.mm";
        exceptions: "exceptions_mrc.m";
        exceptions_with_cxx: "exceptions_mrc.m", "cxx_frames.cpp";
        objective_cxx: "objective_cxx.mm", "cxx_frames.cpp", "objc_frames_mrc.m";
    }
}

#[test]
fn a_class_that_the_program_and_its_library_both_define_loads_once() {
    if has_clang("runtime under Objective-C") {
        let program = Program::empty();
        let library =
            program.link("library.so", &["objc/twice.m", ROOT_CLASS], &[], Linkage::Shared, &["-shared"]);
        let needs_library = ["-Wl,--no-as-needed", library.to_str().unwrap()];
        program.link("main", &["objc/twice.m"], &[], Linkage::Shared, &needs_library);
        program.passes();
    }
}

#[test]
fn legacy_dispatch_and_calls_without_a_procedure_table_work() {
    if has_clang("runtime under Objective-C") {
        let legacy = ["-O2", "-Xclang", "-fobjc-dispatch-method=legacy"];
        Program::build(&["objc/messages.m", ROOT_CLASS], &legacy, Linkage::Shared).passes();
        let handoff = ["objc/handoff.m", "objc/handoff_mrc.m", ROOT_CLASS];
        Program::build(&handoff, &["-O2", "-fno-plt"], Linkage::Shared).passes();
    }
}
