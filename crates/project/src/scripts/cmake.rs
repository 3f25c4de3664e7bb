//! The lines for CMake.

use super::block::{Dialect, OFF};

/// CMake has chosen its compilers by the end of the file. Without `OBJC` among a project's languages, the C
/// and C++ compilers get its `.m` and `.mm` files.
const COMPILER: &str = r#"if(CMAKE_OBJC_COMPILER_ID STREQUAL "GNU" OR CMAKE_OBJCXX_COMPILER_ID STREQUAL "GNU"
    OR (NOT CMAKE_OBJC_COMPILER_ID AND NOT CMAKE_OBJCXX_COMPILER_ID AND CMAKE_C_COMPILER_ID STREQUAL "GNU"))
  message(FATAL_ERROR "GCC has no ARC. Configure a new build folder with CC=clang CXX=clang++ OBJC=clang OBJCXX=clang++.")
endif()"#;

const RUNTIME: &str = r#"# GCC's runtime has no ARC, so objc-arc's stands in for it.
execute_process(COMMAND gnustep-config --objc-flags OUTPUT_VARIABLE objc_arc_flags ERROR_QUIET)
if(objc_arc_flags MATCHES "-DGNU_RUNTIME")
  execute_process(COMMAND objc-arc config --foundation gnustep --cflags
    OUTPUT_VARIABLE objc_arc_flags OUTPUT_STRIP_TRAILING_WHITESPACE)
  execute_process(COMMAND objc-arc config --foundation gnustep --libs
    OUTPUT_VARIABLE objc_arc_libs OUTPUT_STRIP_TRAILING_WHITESPACE)
  if(NOT objc_arc_libs)
    message(FATAL_ERROR "`objc-arc config --foundation gnustep --libs` failed. Is objc-arc on the PATH?")
  endif()
  foreach(objc_arc_kind C CXX OBJC OBJCXX)
    string(APPEND CMAKE_${objc_arc_kind}_FLAGS " -Qunused-arguments ${objc_arc_flags}")
  endforeach()
  foreach(objc_arc_kind EXE SHARED MODULE)
    string(APPEND CMAKE_${objc_arc_kind}_LINKER_FLAGS " ${objc_arc_libs}")
  endforeach()
endif()"#;

pub(super) struct CMake {
    uses_gnustep: bool,
    obstacle: Option<&'static str>,
}

impl CMake {
    pub(super) fn new(text: &str) -> Self {
        let lower = text.to_lowercase();
        let obstacle = if lower.lines().any(|line| line.starts_with("return")) {
            Some("it may return before its end")
        } else {
            (text.contains(OFF) && text.contains("COMPILE_OPTIONS"))
                .then_some("a file's -fno-objc-arc in COMPILE_OPTIONS would outweigh them; take that out")
        };
        Self { uses_gnustep: lower.contains("gnustep"), obstacle }
    }
}

impl Dialect for CMake {
    fn tools(&self) -> Vec<String> {
        COMPILER.lines().chain(RUNTIME.lines().filter(|_| self.uses_gnustep)).map(String::from).collect()
    }

    /// No one variable holds the flags of all Objective-C files and of no others.
    fn for_all(&self) -> Option<Vec<String>> {
        None
    }

    fn for_file(&self, name: &str, flag: &str) -> Option<String> {
        let name = name.replace('\\', "\\\\").replace('"', "\\\"").replace('$', "\\$");
        Some(format!("set_property(SOURCE \"{name}\" APPEND_STRING PROPERTY COMPILE_FLAGS \" {flag}\")"))
    }

    fn obstacle(&self) -> Option<String> {
        self.obstacle.map(String::from)
    }
}
