//! What a compiler and a linker need in order to use our runtime.

mod cache;
mod error;
mod runtime;

pub use error::Error;
pub use runtime::{Linkage, Runtime};
