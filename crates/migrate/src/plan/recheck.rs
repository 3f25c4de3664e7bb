//! Reads the converted text as the compiler will: under ARC for the files that convert, and as MRC for
//! those that stay and see a changed header.

use std::sync::Arc;

use objc_arc_frontend::diagnostics::{self, Diagnostic, is_arc_rule};
use objc_arc_frontend::source::{FileId, Span};
use objc_arc_frontend::{Database, Mode};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use similar::{Algorithm, DiffOp, capture_diff_slices};

use super::Texts;
use crate::edit::layout;
use crate::ownership::cxx::newly_unread;
use crate::program::{Program, SourceId, guarded};
use crate::rewrite::Plan;
use crate::{Meter, Stage, codes};

pub(super) struct Checker<'a> {
    program: &'a Program,
    /// What the database holds in place of the original text.
    current: FxHashMap<FileId, Arc<str>>,
    /// The mode in which each source last passed, if nothing that it reads has changed since.
    passed: Vec<Option<Mode>>,
}

impl<'a> Checker<'a> {
    pub(super) fn new(program: &'a Program) -> Self {
        Self { program, current: FxHashMap::default(), passed: vec![None; program.sources.len()] }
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

    /// The sources that must be taken out, each with an error at a place of its original text.
    pub(super) fn check(
        &mut self,
        db: &mut Database,
        texts: &Texts,
        plans: &[Option<Plan>],
        arc: &[bool],
        progress: Meter<'_>,
    ) -> Vec<(SourceId, Diagnostic)> {
        self.install(db, texts);
        let program = self.program;
        let mode = |source: SourceId| if arc[source] { Mode::Arc } else { Mode::Mrc };
        let affected: FxHashSet<SourceId> =
            texts.keys().flat_map(|&file| program.readers(file)).copied().collect();
        let due: Vec<SourceId> = (0..plans.len())
            .filter(|source| {
                (plans[*source].is_some() || affected.contains(source))
                    && self.passed[*source] != Some(mode(*source))
            })
            .collect();
        let done = progress.stage(Stage::Checking, due.len());
        let run = |db: &mut Database, &source: &SourceId| {
            let errors = guarded(program.sources[source].file, || {
                self.new_errors(db, source, mode(source), plans[source].is_some())
            });
            done();
            (source, errors.unwrap_or_else(|failure| vec![failure]))
        };
        let mut failures = Vec::new();
        for (source, errors) in due.par_iter().map_with(db.clone(), run).collect::<Vec<_>>() {
            self.passed[source] = errors.is_empty().then_some(mode(source));
            match (&plans[source], errors.first()) {
                (Some(_), _) => failures.extend(errors.into_iter().map(|error| (source, error))),
                (None, Some(error)) => failures.extend(blame(program, plans, source, error)),
                (None, None) => {}
            }
        }
        failures
    }

    /// An ordinary error that the original has too is no fault of the conversion.
    fn new_errors(&self, db: &Database, source: SourceId, mode: Mode, is_converted: bool) -> Vec<Diagnostic> {
        let file = &self.program.sources[source];
        let mut found: Vec<Diagnostic> = Vec::new();
        let text = db.transient(file.file);
        for view in file.live_views() {
            let analysis = text.analyze(&file.flags, mode, &view.assumptions);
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
