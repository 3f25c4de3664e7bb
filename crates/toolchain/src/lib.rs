//! Builds programs on our runtime, with our Foundation or GNUstep's, and our compiler or clang.
//!
//! [`Toolchain::build`] makes a program of sources. [`Runtime`], [`Foundation`] and [`Gnustep`] give
//! what another compiler or linker needs in order to use them.

mod builtin;
mod cache;
mod choice;
mod driver;
mod error;
mod external;
mod foundation;
mod gnustep;
mod lack;
mod language;
mod link;
mod objects;
mod offsets;
mod options;
mod outcome;
mod runtime;
mod tool;

pub use driver::{Listing, Toolchain};
pub use error::Error;
pub use foundation::Foundation;
pub use gnustep::Gnustep;
pub use language::Language;
pub use options::{Compiler, FoundationChoice, Options};
pub use outcome::{Outcome, Preprocessed};
pub use runtime::{Linkage, Runtime};
