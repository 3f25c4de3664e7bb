//! Builds programs on our runtime and Foundation, with our compiler or with clang.
//!
//! [`Toolchain::build`] makes a program of sources. [`Runtime`] and [`Foundation`] give what another
//! compiler or linker needs in order to use them.

mod builtin;
mod cache;
mod driver;
mod error;
mod external;
mod foundation;
mod language;
mod objects;
mod options;
mod outcome;
mod runtime;
mod tool;

pub use driver::{Listing, Toolchain};
pub use error::Error;
pub use foundation::Foundation;
pub use language::Language;
pub use options::{Compiler, Options};
pub use outcome::{Outcome, Preprocessed};
pub use runtime::{Linkage, Runtime};
