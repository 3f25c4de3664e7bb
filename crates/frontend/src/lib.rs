//! Source text to meaning, for C, Objective-C and as much of Objective-C++ as ownership needs.
//!
//! [`Database::unit`] names a file with its flags, and [`Database::analyze`] gives its declarations
//! and typed bodies. The rules of ARC are in [`arc`], and are the only copy in the workspace.

pub mod arc;
mod check;
mod db;
pub mod diagnostics;
pub mod lex;
mod preprocess;
mod scopes;
pub mod sema;
pub mod source;
mod symbol;
pub mod syntax;
#[cfg(test)]
mod testing;
mod unit;

pub use db::{Contents, Database, Mode, Unit};
pub use preprocess::dual_mode::SHOWS_ARC_WORDS;
pub use preprocess::{Assumption, Branch, Expansion, Preprocessed, Spelling, Target, Tokens};
pub use symbol::{Symbol, sym};
pub use unit::{Analysis, Body, Inclusion, MissingHeader, Segment, Transient};

/// The stack that a thread needs in order to analyse, or walk, the most deeply nested code that the
/// parser accepts. Only the part that is used costs memory.
pub const STACK_SIZE: usize = 256 << 20;
