//! Checks every source of a project, in parallel, and merges what they have in common.

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::{Context, Result};
use objc_arc_frontend::diagnostics::{Diagnostic, Report, Severity, codes};
use objc_arc_frontend::source::Span;
use objc_arc_frontend::{Database, MissingHeader, Mode, STACK_SIZE};
use objc_arc_project::{Project, Source};
use rayon::prelude::*;

/// A longer list of missing headers is cut short.
const MAX_NAMED: usize = 5;

#[derive(Default)]
struct Checked {
    reports: Vec<Report>,
    missing: Vec<MissingHeader>,
}

/// The diagnostics in the order of their places. One in a header is given once, however many sources
/// include it. `progress` is told how many sources are done, and of how many.
pub(crate) fn check(project: &Project, progress: &(dyn Fn(usize, usize) + Sync)) -> Result<Vec<Report>> {
    let pool =
        rayon::ThreadPoolBuilder::new().stack_size(STACK_SIZE).build().context("cannot start threads")?;
    let (db, done) = (Database::default(), AtomicUsize::new(0));
    let handle = db.clone();
    let checked: Vec<Checked> = pool.install(|| {
        let each = |db: &mut Database, source: &Source| {
            let checked = check_source(db, source);
            progress(done.fetch_add(1, Ordering::Relaxed) + 1, project.sources.len());
            checked
        };
        project.sources.par_iter().map_with(handle, each).collect::<Result<_>>()
    })?;
    let missing: Vec<MissingHeader> = checked.iter().flat_map(|each| &each.missing).copied().collect();
    let mut reports: Vec<Report> = checked.into_iter().flat_map(|each| each.reports).collect();
    let key = |report: &Report| {
        (report.at.path.clone(), report.at.range.start, report.code, report.message.clone())
    };
    reports.sort_by_cached_key(key);
    reports.dedup_by(|a, b| key(a) == key(b));
    reports.splice(0..0, missing_headers(&db, &missing));
    // Freeing an SDK takes time that nobody need wait for.
    pool.spawn(move || drop(db));
    Ok(reports)
}

fn check_source(db: &Database, source: &Source) -> Result<Checked> {
    let file = db.open(&source.path).with_context(|| format!("cannot read `{}`", source.path.display()))?;
    let mode = if source.flags.arc == Some(false) { Mode::Mrc } else { Mode::Arc };
    let checked = catch_unwind(AssertUnwindSafe(|| {
        let analysis = db.transient(file).analyze(&source.flags, mode, &[]);
        let reports = analysis.check().iter().map(|diagnostic| db.report(diagnostic)).collect();
        Checked { reports, missing: analysis.missing_headers().to_vec() }
    }));
    Ok(checked.unwrap_or_else(|_| {
        let failure =
            Diagnostic::error(codes::INTERNAL, Span::new(file, 0..0), "objc-arc failed on this file");
        Checked { reports: vec![db.report(&failure)], ..Checked::default() }
    }))
}

/// Working without an SDK is normal, so all that is missing makes one note.
fn missing_headers(db: &Database, missing: &[MissingHeader]) -> Option<Report> {
    let names: BTreeSet<&str> = missing.iter().map(|header| header.name.as_str()).collect();
    let mut list = names.iter().take(MAX_NAMED).copied().collect::<Vec<&str>>().join(", ");
    if names.len() > MAX_NAMED {
        list += &format!(" and {} more", names.len() - MAX_NAMED);
    }
    let message = format!("not found: {list}; what a missing header could explain is not reported");
    Some(db.report(&Diagnostic::new(Severity::Note, codes::MISSING_HEADER, missing.first()?.span, message)))
}
