//! Reads the converted text as the compiler will: under ARC for the files that convert, and as MRC for
//! those that stay and see a changed header. What compiles under ARC is then audited.

use std::sync::Arc;

use objc_arc_frontend::diagnostics::{self, Diagnostic, is_arc_rule};
use objc_arc_frontend::source::{FileId, Span};
use objc_arc_frontend::{Database, Mode};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use similar::{Algorithm, DiffOp, capture_diff_slices};

use crate::audit::{Audit, Finding, Kind, Old, Signatures};
use crate::codes;
use crate::facts::cxx::newly_unread;
use crate::outcome::{Meter, Stage};
use crate::read::{Program, RoutineId, SourceId, View, guarded, layout};
use crate::render::Plan;
use crate::render::assemble::Texts;

const MANY_READERS: usize = 8;

fn mode_of(arc: &[bool], source: SourceId) -> Mode {
    if arc[source] { Mode::Arc } else { Mode::Mrc }
}

/// The sources that alone ask for some edit of a header with many readers.
fn sole_editors(program: &Program, plans: &[Option<Plan>]) -> FxHashSet<SourceId> {
    let mut editors: FxHashMap<Span, Option<SourceId>> = FxHashMap::default();
    for (source, plan) in plans.iter().enumerate() {
        let spans = plan.iter().flat_map(|plan| &plan.edits).map(|each| each.edit.span);
        for span in spans.filter(|span| program.readers(span.file).len() > MANY_READERS) {
            editors.entry(span).or_insert(Some(source)).take_if(|other| *other != source);
        }
    }
    editors.into_values().flatten().collect()
}

/// Why a source cannot convert as it was planned. The error is at a place of the original text.
pub(super) struct Failure {
    pub(super) source: SourceId,
    pub(super) error: Diagnostic,
    /// The body that would do with all its counts kept.
    pub(super) body: Option<RoutineId>,
}

impl From<(SourceId, Diagnostic)> for Failure {
    fn from((source, error): (SourceId, Diagnostic)) -> Self {
        Self { source, error, body: None }
    }
}

/// The user is told of what was mended on purpose, and a leak whose end would show is never that.
fn fault(source: SourceId, finding: Finding) -> Option<Failure> {
    let error = Diagnostic::error(
        codes::COUNT_DIFFERS,
        finding.at,
        format!("the conversion would change a count: {}", finding.message),
    );
    matches!(finding.kind, Kind::Differs | Kind::NoticedLeak).then_some(Failure {
        source,
        error,
        body: finding.body,
    })
}

pub(super) struct Checker<'a> {
    old: Old<'a>,
    program: &'a Program,
    /// What the database holds in place of the original text.
    current: FxHashMap<FileId, Arc<str>>,
    /// The mode in which each source last passed, if nothing that it reads has changed since.
    passed: Vec<Option<Mode>>,
    signatures: Vec<Signatures>,
}

impl<'a> Checker<'a> {
    pub(super) fn new(old: Old<'a>) -> Self {
        let (program, count) = (old.program, old.program.sources.len());
        Self {
            old,
            program,
            current: FxHashMap::default(),
            passed: vec![None; count],
            signatures: vec![Signatures::default(); count],
        }
    }

    fn install(&mut self, db: &mut Database, texts: &Texts) {
        let files: FxHashSet<FileId> = self.current.keys().chain(texts.keys()).copied().collect();
        for file in files
            .into_iter()
            .filter(|file| self.current.get(file).map(|text| &**text) != texts.get(file).map(String::as_str))
            .collect::<Vec<_>>()
        {
            let text: Arc<str> = texts.get(&file).map_or(self.program.text(file), String::as_str).into();
            match texts.contains_key(&file) {
                true => self.current.insert(file, Arc::clone(&text)),
                false => self.current.remove(&file),
            };
            let path = db.path(file).to_owned();
            db.set_text(&path, text);
            self.program.readers(file).iter().for_each(|&reader| self.passed[reader] = None);
        }
    }

    /// Puts the original texts back.
    pub(super) fn restore(&mut self, db: &mut Database) {
        self.install(db, &Texts::default());
    }

    pub(super) fn check(
        &mut self,
        db: &mut Database,
        texts: &Texts,
        plans: &[Option<Plan>],
        arc: &[bool],
        progress: Meter<'_>,
    ) -> Vec<Failure> {
        self.install(db, texts);
        let program = self.program;
        let affected: FxHashSet<SourceId> =
            texts.keys().flat_map(|&file| program.readers(file)).copied().collect();
        let due: Vec<SourceId> = (0..plans.len())
            .filter(|source| {
                (plans[*source].is_some() || affected.contains(source))
                    && self.passed[*source] != Some(mode_of(arc, *source))
            })
            .collect();
        // When a source fails, its edits of headers are taken back, and all their readers are due again.
        let risky = sole_editors(program, plans);
        let done = progress.stage(Stage::Checking, due.len());
        let (first, rest): (Vec<SourceId>, Vec<SourceId>) =
            due.into_iter().partition(|source| risky.contains(source));
        let mut failures = self.check_sources(db, &first, plans, arc, &done);
        if failures.is_empty() {
            failures = self.check_sources(db, &rest, plans, arc, &done);
        }
        if failures.is_empty() {
            let converted =
                self.signatures.iter().zip(plans).filter(|(_, plan)| plan.is_some()).map(|(each, _)| each);
            let found = Signatures::compare(self.old, converted)
                .into_iter()
                .filter(|(source, _)| plans[*source].is_some());
            failures.extend(found.filter_map(|(source, finding)| fault(source, finding)));
        }
        failures
    }

    fn check_sources(
        &mut self,
        db: &Database,
        due: &[SourceId],
        plans: &[Option<Plan>],
        arc: &[bool],
        done: &(dyn Fn() + Sync),
    ) -> Vec<Failure> {
        let (program, mode) = (self.program, |source: SourceId| mode_of(arc, source));
        let run = |db: &mut Database, &source: &SourceId| {
            let mut audit = Audit::default();
            let errors = guarded(program.sources[source].file, || {
                self.new_errors(
                    db,
                    source,
                    mode(source),
                    plans[source].is_some().then_some((&mut audit, arc)),
                )
            });
            done();
            (source, errors.unwrap_or_else(|failure| vec![failure]), audit)
        };
        let mut failures: Vec<Failure> = Vec::new();
        for (source, errors, audit) in due.par_iter().map_with(db.clone(), run).collect::<Vec<_>>() {
            let before = failures.len();
            self.signatures[source] = audit.signatures;
            match (&plans[source], errors.first()) {
                (Some(_), None) => {
                    failures.extend(audit.findings.into_iter().filter_map(|finding| fault(source, finding)))
                }
                (Some(_), Some(_)) => {
                    failures.extend(errors.iter().map(|error| Failure::from((source, error.clone()))))
                }
                (None, Some(error)) => {
                    failures.extend(blame(program, plans, source, error).into_iter().map(Failure::from))
                }
                (None, None) => {}
            }
            self.passed[source] = (errors.is_empty() && failures.len() == before).then_some(mode(source));
        }
        failures
    }

    /// The bodies that a view is the first to show, and those of its headers whose first reader stays MRC.
    fn routines_of(&self, source: SourceId, view: &View, arc: &[bool]) -> impl Iterator<Item = RoutineId> {
        let is_own = move |&id: &RoutineId| match &self.program.routines[id] {
            routine if routine.source == source => Arc::ptr_eq(&routine.analysis, &view.analysis),
            routine => !arc[routine.source] && routine.dead.is_none() && view.assumptions.is_empty(),
        };
        view.analysis
            .project_files()
            .iter()
            .flat_map(|&file| self.program.routines_in(file))
            .copied()
            .filter(is_own)
    }

    /// An ordinary error that the original has too is no fault of the conversion.
    fn new_errors(
        &self,
        db: &Database,
        source: SourceId,
        mode: Mode,
        mut audit: Option<(&mut Audit, &[bool])>,
    ) -> Vec<Diagnostic> {
        let (file, is_converted) = (&self.program.sources[source], audit.is_some());
        let mut found: Vec<Diagnostic> = Vec::new();
        let text = db.transient(file.file);
        for view in file.live_views() {
            let analysis = Arc::new(text.analyze(&file.flags, mode, &view.assumptions));
            let mut errors = analysis.errors();
            let was_whole =
                is_converted && view.analysis.missing_headers().is_empty() && view.assumptions.is_empty();
            errors.extend(analysis.missing_headers().first().filter(|_| was_whole).map(|header| {
                let message = format!("under ARC this file needs {}, which is not found", header.name);
                Diagnostic::error(diagnostics::codes::MISSING_HEADER, Span::new(file.file, 0..0), message)
                    .note("give its folder with -I, -F or -isysroot")
            }));
            errors.extend(newly_unread(&view.analysis, &analysis).filter(|_| is_converted));
            let mut before = if errors.is_empty() { Vec::new() } else { view.analysis.errors() };
            errors.retain(|error| {
                let known =
                    before.iter().position(|old| (old.code, &old.message) == (error.code, &error.message));
                known.map(|index| before.swap_remove(index)).is_none()
                    && (is_converted
                        || mode == Mode::Mrc
                        || !is_arc_rule(error.code)
                        || self.current.contains_key(&error.at.file))
            });
            if let Some((audit, arc)) = audit.as_mut().filter(|_| errors.is_empty() && found.is_empty()) {
                audit.view(self.old, self.routines_of(source, view, arc), &analysis);
                if view.assumptions.is_empty() {
                    audit.places(self.old, source, &analysis);
                }
            }
            found.extend(
                errors
                    .into_iter()
                    .map(|error| self.relocate(error))
                    .filter(|error| !found.contains(error))
                    .collect::<Vec<_>>(),
            );
        }
        found
    }

    fn relocate(&self, error: Diagnostic) -> Diagnostic {
        let moved = Diagnostic::error(error.code, self.original_span(error.at), error.message);
        error.notes.into_iter().fold(moved, Diagnostic::note)
    }

    /// The same text in the original, or else the line that became its line.
    fn original_span(&self, span: Span) -> Span {
        let (old, Some(new)) = (self.program.text(span.file), self.current.get(&span.file)) else {
            return span;
        };
        let trimmed = |text| layout::lines(text).map(str::trim).collect::<Vec<&str>>();
        let line = layout::lines(&new[..layout::line_start(new, span.start as usize)]).count();
        let old_line = capture_diff_slices(Algorithm::Myers, &trimmed(old), &trimmed(new))
            .iter()
            .find(|op| op.new_range().contains(&line))
            .map_or(0, |op| match op {
                DiffOp::Insert { old_index, .. } => *old_index,
                _ => (op.old_range().start + line - op.new_range().start).min(op.old_range().end - 1),
            });
        let start: usize = layout::lines(old).take(old_line).map(str::len).sum();
        let (whole, wanted) = (
            &old[start..layout::line_end(old, start)],
            layout::lines(&new[span.range()]).next().unwrap_or_default().trim_end(),
        );
        let range = whole
            .find(wanted)
            .map_or(layout::leading_blanks(whole).len()..whole.trim_end().len(), |at| at..at + wanted.len());
        Span::new(span.file, start + range.start..start + range.end.max(range.start))
    }
}

/// The sources whose edits of a header break `victim`, which itself does not change.
fn blame(
    program: &Program,
    plans: &[Option<Plan>],
    victim: SourceId,
    error: &Diagnostic,
) -> Vec<(SourceId, Diagnostic)> {
    let name = program.name(program.sources[victim].file);
    let edit_in = |source: SourceId, is_suspect: &dyn Fn(Span) -> bool| {
        let span = plans[source]
            .iter()
            .flat_map(|plan| &plan.edits)
            .map(|each| each.edit.span)
            .find(|&span| program.readers(span.file).contains(&victim) && is_suspect(span))?;
        let message = format!("this would have to change, and then {name} would no longer compile");
        Some((
            source,
            Diagnostic::error(codes::TIED_TO_MRC, span, message).label(error.at, error.message.clone()),
        ))
    };
    // The header that the error names is the likeliest cause.
    let words: Vec<&str> = error.message.split('`').skip(1).step_by(2).collect();
    let is_near = |span: Span| {
        let text = program.text(span.file);
        let line =
            &text[layout::line_start(text, span.start as usize)..layout::line_end(text, span.start as usize)];
        words.iter().any(|word| line.contains(word))
    };
    let tests: [&dyn Fn(Span) -> bool; 3] = [&is_near, &|span| span.file == error.at.file, &|_| true];
    let suspects = |test: &&dyn Fn(Span) -> bool| {
        (0..plans.len()).filter_map(|source| edit_in(source, *test)).collect::<Vec<_>>()
    };
    tests.iter().map(suspects).find(|found| !found.is_empty()).unwrap_or_default()
}
