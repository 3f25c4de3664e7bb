//! Diagnostics as values.

mod report;

pub use report::{Excerpt, Label, Report, Severity};
