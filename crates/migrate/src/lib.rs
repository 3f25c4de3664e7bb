//! Plans the conversion of a project to ARC. Returns data and writes nothing.

mod outcome;

pub use outcome::{Change, FileKind, FileOutcome, Migration, Options, Progress, Stage, Status};
