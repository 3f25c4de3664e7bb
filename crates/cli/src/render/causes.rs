//! Ranks what keeps files as MRC by how many of them mending it would free.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use objc_arc_frontend::diagnostics::{Report, Severity};
use objc_arc_migrate::{Migration, Status};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Cause<'a> {
    /// A line that holds other files back.
    Line(&'a Path, u32),
    /// Errors of this code in the files themselves.
    Code(&'static str),
}

#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct Weight {
    /// The files that have no other cause.
    pub(super) frees: usize,
    pub(super) holds: usize,
}

fn cause(error: &Report) -> Cause<'_> {
    match error.labels.first().filter(|_| error.code == "held-back") {
        Some(label) => Cause::Line(&label.at.path, label.at.line),
        None => Cause::Code(error.code),
    }
}

/// The one that frees most comes first.
pub(super) fn ranked(migration: &Migration) -> Vec<(Cause<'_>, Weight)> {
    let manual = migration.files.iter().filter(|file| file.status == Status::Manual);
    let mut by_file: BTreeMap<&Path, BTreeSet<Cause<'_>>> =
        manual.map(|file| (&*file.path, BTreeSet::new())).collect();
    for error in migration.diagnostics.iter().filter(|report| report.severity == Severity::Error) {
        by_file.entry(&error.at.path).and_modify(|causes| _ = causes.insert(cause(error)));
    }
    let mut weights: BTreeMap<Cause<'_>, Weight> = BTreeMap::new();
    for causes in by_file.values() {
        for &cause in causes {
            let weight = weights.entry(cause).or_default();
            weight.frees += usize::from(causes.len() == 1);
            weight.holds += 1;
        }
    }
    let mut ranked: Vec<(Cause<'_>, Weight)> = weights.into_iter().collect();
    ranked.sort_by_key(|(_, weight)| Reverse((weight.frees, weight.holds)));
    ranked
}
