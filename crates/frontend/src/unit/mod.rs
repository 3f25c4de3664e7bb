//! A translation unit from end to end: its segments, its declarations and its typed bodies.

mod analysis;
mod import;
mod read;
mod segment;
#[cfg(test)]
mod tests;
mod transient;

pub use analysis::{Analysis, Body};
pub(crate) use import::ImportCache;
pub(crate) use read::MAIN_LAYER;
pub use read::{Inclusion, MissingHeader};
pub use segment::Segment;
pub(crate) use segment::SegmentCache;
pub use transient::Transient;
