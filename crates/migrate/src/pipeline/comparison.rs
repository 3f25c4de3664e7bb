//! Audits a conversion that was made elsewhere: pairs the bodies of two projects by name.

use std::path::Path;
use std::sync::Arc;

use objc_arc_frontend::diagnostics::{Diagnostic, Severity};
use objc_arc_frontend::source::{FileId, Span};
use objc_arc_frontend::{Analysis, Body, Database, Mode};
use objc_arc_project::{Project, Source};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::report::reports;
use crate::audit::{Audit, Finding, Name, Old, Signatures, is_meant_to_go};
use crate::codes;
use crate::facts::{Circumstances, Management, analyze_in_own_mode};
use crate::outcome::Comparison;
use crate::read::{RoutineId, SourceId, breaks_tree, guarded};

/// A body of the new project: its unit, and its index there.
type BodyId = (usize, usize);

struct New {
    units: Vec<Arc<Analysis>>,
    by_name: FxHashMap<Name, Vec<BodyId>>,
}

/// How many of their last parts two paths have in common.
fn likeness(first: &Path, second: &Path) -> usize {
    first.iter().rev().zip(second.iter().rev()).take_while(|(a, b)| a == b).count()
}

impl New {
    fn read(db: &Database, project: &Project, found: &mut Vec<Diagnostic>) -> Self {
        let read = |db: &mut Database, source: &Source| {
            let (file, circumstances) =
                (db.open(&source.path)?, Circumstances { among_mrc: false, is_saved: true });
            Some(
                guarded(file, || Arc::new(analyze_in_own_mode(db, file, &source.flags, circumstances)))
                    .map_err(Box::new),
            )
        };
        let all: Vec<_> = project.sources.par_iter().map_with(db.clone(), read).flatten().collect();
        let units: Vec<Arc<Analysis>> =
            all.into_iter().filter_map(|unit| unit.map_err(|failure| found.push(*failure)).ok()).collect();
        let (mut by_name, mut seen) =
            (FxHashMap::<Name, Vec<BodyId>>::default(), FxHashSet::<(FileId, Name)>::default());
        for (unit, analysis) in units.iter().enumerate() {
            found.extend(analysis.syntax_diagnostics().iter().filter(|each| breaks_tree(each)).cloned());
            for (index, body) in analysis.bodies().iter().enumerate() {
                // An inline function of a header counts once.
                let name = Name::of(body)
                    .filter(|&name| body.file() == analysis.file() || seen.insert((body.file(), name)));
                name.inspect(|&name| by_name.entry(name).or_default().push((unit, index)));
            }
        }
        Self { units, by_name }
    }

    fn body(&self, (unit, index): BodyId) -> &Body {
        &self.units[unit].bodies()[index]
    }

    /// Takes the body of that name in the file that is most like `file`.
    fn take(&mut self, db: &Database, name: Name, file: FileId) -> Option<BodyId> {
        let namesakes = self.by_name.get(&name)?;
        let likeness = |&(_, &id): &(usize, &BodyId)| likeness(db.path(file), db.path(self.body(id).file()));
        let (index, _) = namesakes.iter().enumerate().rev().max_by_key(likeness)?;
        Some(self.by_name.get_mut(&name)?.remove(index))
    }
}

fn unpaired(at: Span, name: Name, side: &str) -> Diagnostic {
    Diagnostic::new(
        Severity::Note,
        codes::UNPAIRED,
        at,
        format!("`{name}` is only in the {side} version, so its counts are not compared"),
    )
}

fn diagnostic(finding: Finding) -> Diagnostic {
    let new_at = finding.new_at;
    new_at
        .into_iter()
        .fold(finding.diagnostic(), |found, at| found.label(Span { end: at.start, ..at }, "the new version"))
}

pub(crate) fn compare(db: &Database, old: Old<'_>, project: &Project) -> Comparison {
    let (program, mut found) = (old.program, Vec::new());
    let mut new = New::read(db, project, &mut found);
    let mut pairs: Vec<(RoutineId, usize, Option<usize>)> = Vec::new();
    let mut homes: FxHashMap<SourceId, usize> = FxHashMap::default();
    for (id, routine) in program.routines.iter().enumerate() {
        let source = &program.sources[routine.source];
        let is_selected = source.asked
            && source.views.first().is_some_and(|view| Arc::ptr_eq(&view.analysis, &routine.analysis));
        let Some(name) =
            Name::of(&routine.body).filter(|_| is_selected && !program.is_mrc_only(routine.span))
        else {
            continue;
        };
        let implements = |unit: &Arc<Analysis>| {
            routine.class().is_some_and(|class| unit.env().class(class).implementation.is_some())
        };
        let (unit, index) = match new.take(db, name, routine.body.file()) {
            Some((unit, index)) => (unit, Some(index)),
            None if routine.is_dealloc()
                && let Some(unit) = new.units.iter().position(implements) =>
            {
                (unit, None)
            }
            None => {
                found.extend(
                    (!is_meant_to_go(routine))
                        .then(|| unpaired(Span { end: routine.span.start, ..routine.span }, name, "old")),
                );
                continue;
            }
        };
        homes.entry(routine.source).or_insert(unit);
        pairs.push((id, unit, index));
    }
    for (&name, &id) in new.by_name.iter().flat_map(|(name, bodies)| bodies.iter().map(move |id| (name, id)))
    {
        let (body, root) = (new.body(id), new.body(id).root());
        found.extend(
            root.map(|root| unpaired(body.tokens().span(body.tree()[root].range.first()), name, "new")),
        );
    }
    for (id, source) in program.sources.iter().enumerate().filter(|(_, source)| source.asked) {
        let syntax = source.views.iter().take(1).flat_map(|view| view.analysis.syntax_diagnostics());
        found.extend(source.failure.iter().chain(syntax.filter(|each| breaks_tree(each))).cloned());
        let namesake = |unit: &Arc<Analysis>| {
            new.units.len() == 1 || likeness(db.path(source.file), db.path(unit.file())) > 0
        };
        new.units.iter().position(namesake).inspect(|&unit| _ = homes.entry(id).or_insert(unit));
    }
    found.extend(old.facts.failures.iter().map(|(_, failure)| failure.clone()));

    let is_converted = |source: SourceId, unit: usize| {
        new.units[unit].mode() == Mode::Arc
            && matches!(old.facts.management[source], Management::Mrc | Management::Unclear)
            && (old.facts.management[source] == Management::Mrc
                || program.text(program.sources[source].file)
                    != db.contents(new.units[unit].file()).as_ref().map_or("", |text| text.as_str()))
    };
    let mut still_mrc: Vec<usize> =
        pairs.iter().map(|pair| pair.1).filter(|&unit| new.units[unit].mode() == Mode::Mrc).collect();
    still_mrc.sort_unstable();
    still_mrc.dedup();
    found.extend(still_mrc.into_iter().map(|unit| {
        Diagnostic::new(
            Severity::Note,
            codes::UNPAIRED,
            Span::new(new.units[unit].file(), 0..0),
            "this file is still MRC, so its counts are not compared",
        )
    }));
    pairs.retain(|&(id, unit, _)| is_converted(program.routines[id].source, unit));
    let audit_pair = |&(id, unit, index): &(RoutineId, usize, Option<usize>)| {
        let mut audit = Audit::default();
        let failure = guarded(program.routines[id].span.file, || {
            audit.body(old, id, &new.units[unit], index.map(|index| new.body((unit, index))))
        })
        .err();
        (audit, failure)
    };
    let (mut audits, failures): (Vec<Audit>, Vec<Option<Diagnostic>>) =
        pairs.par_iter().map(audit_pair).unzip();
    let mut of_places = Audit::default();
    for (&source, &unit) in homes.iter().filter(|(source, unit)| is_converted(**source, **unit)) {
        of_places.places(old, source, &new.units[unit]);
    }
    let between = Signatures::compare(old, audits.iter().map(|audit| &audit.signatures));
    audits.push(of_places);
    let findings = audits
        .into_iter()
        .flat_map(|audit| audit.findings)
        .chain(between.into_iter().map(|(_, finding)| finding));
    found.extend(findings.map(diagnostic).chain(failures.into_iter().flatten()));
    Comparison { bodies: pairs.len(), diagnostics: reports(db, &found) }
}
