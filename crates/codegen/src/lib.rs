//! Checked Objective-C to GNU C, for the GNUstep 2.0 ABI.
//!
//! `module` decides what a unit emits, and writes its types, globals and metadata. `lower` turns each
//! body into the operations of `ir`, in which every retain, release and cleanup is explicit. `optimise`
//! removes those that it can, `print` writes the rest as C, and `listing` shows them beside the source.

mod ir;
mod listing;
mod lower;
mod module;
mod optimise;
mod print;
#[cfg(test)]
mod tests;

use objc_arc_frontend::diagnostics::Diagnostic;
use objc_arc_frontend::{Analysis, Database};

/// The stable codes of the compiler's own diagnostics.
pub mod codes {
    /// Valid for clang, and beyond this compiler.
    pub const UNSUPPORTED: &str = "unsupported";
    /// Not valid in any compiler, for a reason that has nothing to do with ARC.
    pub const INVALID_CODE: &str = "invalid-code";
}

/// What GCC must be given, besides a level of optimisation, to compile [`Program::to_c`].
pub const C_FLAGS: &[&str] = &[
    "-std=gnu17",
    "-w",
    "-undef",
    "-nostdinc",
    "-fPIC",
    "-fno-plt",
    "-fno-semantic-interposition",
    "-fexceptions",
    // Every object is one C type here, and ivars are reached through `char *`.
    "-fno-strict-aliasing",
    // A function with `@try` names its personality routine once, so it must stay in one piece.
    "-fno-reorder-blocks-and-partition",
    // Handing off a result needs the claim to come straight after the call.
    "-fno-crossjumping",
    "-fno-tree-tail-merge",
    "-fno-schedule-insns2",
    "-maccumulate-outgoing-args",
    // The runtime reads the sections of metadata as arrays.
    "-malign-data=abi",
];

#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct Options {
    /// Run the ARC optimiser.
    pub optimise: bool,
    /// Release strong variables and temporaries when an exception passes.
    pub arc_exceptions: bool,
    /// The program has classes of GCC's ABI, string literals among them. So classes and instance variables
    /// of other units are found by name, and literals have GCC's layout.
    pub gcc_classes: bool,
}

/// A translation unit after lowering.
pub struct Program {
    options: Options,
    /// Types, prototypes and references, which the functions need before them.
    declarations: String,
    functions: Vec<ir::Function>,
    /// The definitions of variables, and metadata.
    data: String,
}

/// Lowers a unit in which [`Analysis::check`] found no error.
///
/// Call it on a thread with [`objc_arc_frontend::STACK_SIZE`] of stack.
pub fn lower(db: &Database, analysis: &Analysis, options: Options) -> Result<Program, Vec<Diagnostic>> {
    let mut program = module::Module::new(db, analysis, options).emit()?;
    if options.optimise {
        program.functions.iter_mut().for_each(optimise::run);
    }
    Ok(program)
}
