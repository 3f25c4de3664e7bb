//! Puts the settled plans into the form that callers get.

use std::collections::BTreeMap;

use objc_arc_frontend::Database;
use objc_arc_frontend::diagnostics::{self, Diagnostic, Report};
use objc_arc_frontend::sema::Resolution;
use objc_arc_frontend::source::{FileId, Span};
use objc_arc_frontend::syntax::{ExprKind, NameUse};
use objc_arc_project::{Project, Standing};

use super::Settled;
use crate::facts::{Facts, Management};
use crate::outcome::{Change, FileKind, FileOutcome, Migration, Status};
use crate::read::{Action, Program, SourceId};
use crate::{cocoa, codes};

const HEADERS_NAMED: usize = 3;
const CAUSES_NAMED: usize = 5;

pub(crate) fn migration(
    db: &Database,
    project: &Project,
    program: &Program,
    facts: &Facts,
    mut settled: Settled,
) -> Migration {
    let mut change = |file: FileId| {
        let (new, old) = (settled.texts.remove(&file)?, program.original(file)?);
        let encoding = old.encoding();
        Some(Change {
            old_text: old.shared(),
            old_bytes: encoding.encode(old.as_str()),
            new_bytes: encoding.encode(&new),
            new_text: new.into(),
        })
    };
    let mut files = BTreeMap::new();
    let mut diagnostics: Vec<Diagnostic> = missing_headers(program).into_iter().collect();
    for (id, source) in program.sources.iter().enumerate().filter(|(_, source)| source.asked) {
        let (plan, change) = (settled.plans[id].take(), change(source.file));
        let status = match (&plan, &change) {
            _ if program.original(source.file).is_none() => Status::Skipped,
            _ if !settled.blockers[id].is_empty() => Status::Manual,
            (Some(plan), _)
                if change.is_some() || plan.edits.iter().any(|each| each.definition.is_none()) =>
            {
                Status::Converted
            }
            _ => Status::Unchanged,
        };
        let was_arc = match facts.management[id] {
            Management::Unclear => facts.management.contains(&Management::Arc),
            management => management == Management::Arc,
        };
        let needs_arc_exceptions = plan.as_ref().is_some_and(|plan| plan.needs_arc_exceptions);
        let (path, doubts) = (db.path(source.file).to_owned(), assumption(program, facts, id));
        files.insert(
            path.clone(),
            FileOutcome {
                is_partial: status == Status::Manual && change.is_some() && settled.forced.contains(&id),
                change,
                needs_arc_exceptions,
                was_arc,
                is_doubtful: !doubts.is_empty(),
                ..FileOutcome::new(path, FileKind::Source, status)
            },
        );
        diagnostics.extend(held_back(program, id, &settled.blockers[id]));
        diagnostics.append(&mut settled.blockers[id]);
        if let Some(plan) = plan {
            diagnostics.extend(plan.diagnostics);
            diagnostics.extend(blind_spots(program, id));
        }
        diagnostics.extend(doubts.into_iter().chain(dual_mode_lifetime(program, facts, id)));
    }
    // A source whose text is still there to take is one that others include.
    let included = project.headers.iter().chain(project.sources.iter().map(|source| &source.path));
    for file in included.filter_map(|path| db.open(path)) {
        let path = db.path(file).to_owned();
        files.extend(change(file).map(|change| {
            (
                path.clone(),
                FileOutcome {
                    change: Some(change),
                    ..FileOutcome::new(path, FileKind::Header, Status::Converted)
                },
            )
        }));
    }
    for path in project
        .skipped
        .iter()
        .map(|skipped| &skipped.path)
        .chain(project.sources.iter().map(|source| &source.path))
    {
        files
            .entry(path.clone())
            .or_insert_with(|| FileOutcome::new(path.clone(), FileKind::Source, Status::Skipped));
    }
    Migration { files: files.into_values().collect(), diagnostics: reports(db, &diagnostics) }
}

/// By path and position, each once.
pub(super) fn reports(db: &Database, found: &[Diagnostic]) -> Vec<Report> {
    let mut diagnostics: Vec<Report> = found.iter().map(|diagnostic| db.report(diagnostic)).collect();
    let key = |report: &Report| {
        (report.at.path.clone(), report.at.range.start, report.code, report.message.clone())
    };
    diagnostics.sort_by_cached_key(key);
    diagnostics.dedup_by_key(|report| key(report));
    diagnostics
}

/// Tells a source of the lines in other files that keep it as MRC, at the import that leads there.
fn held_back(program: &Program, id: SourceId, blockers: &[Diagnostic]) -> Vec<Diagnostic> {
    let source = &program.sources[id];
    let imports = || {
        source
            .views
            .iter()
            .take(1)
            .flat_map(|view| view.analysis.inclusions())
            .map(|each| each.directive)
            .filter(|at| at.file == source.file)
    };
    let mut elsewhere: Vec<&Diagnostic> =
        blockers.iter().filter(|error| error.at.file != source.file).collect();
    elsewhere.sort_by_key(|error| error.at);
    elsewhere.dedup_by_key(|error| (error.at.file, program.line(error.at)));
    let explain = |error: &Diagnostic| {
        let names_it = |at: &Span| program.spelling(*at).contains(program.name(error.at.file));
        let at =
            imports().find(names_it).or_else(|| imports().next()).unwrap_or(Span::new(source.file, 0..0));
        Diagnostic::error(
            codes::HELD_BACK,
            at,
            format!("this file is held back by {}", program.cite(error.at)),
        )
        .label(error.at, error.message.clone())
    };
    elsewhere.into_iter().take(CAUSES_NAMED).map(explain).collect()
}

/// One line for the whole project.
fn missing_headers(program: &Program) -> Option<Diagnostic> {
    let views = program.sources.iter().filter(|source| source.asked).flat_map(|source| source.views.first());
    let missing: Vec<_> = views.flat_map(|view| view.analysis.missing_headers()).collect();
    let mut counts: BTreeMap<&str, usize> = BTreeMap::new();
    missing.iter().for_each(|header| *counts.entry(header.name.as_str()).or_default() += 1);
    let mut names: Vec<&str> = counts.keys().copied().collect();
    names.sort_by_key(|name| std::cmp::Reverse(counts[name]));
    let more = if names.len() > HEADERS_NAMED {
        format!(" and {} more", names.len() - HEADERS_NAMED)
    } else {
        String::new()
    };
    names.truncate(HEADERS_NAMED);
    let message = format!(
        "not found: {}{more}; types are inferred from use and naming (-isysroot or -I gives the real ones)",
        names.join(", ")
    );
    missing.first().map(|first| Diagnostic::warning(diagnostics::codes::MISSING_HEADER, first.span, message))
}

/// Text of a converted file that could manage memory and was not understood.
fn blind_spots(program: &Program, id: SourceId) -> Vec<Diagnostic> {
    let source = &program.sources[id];
    let start = |span: &Span| Span { end: span.start, ..*span };
    let branches = source.unreached.iter().map(|span| {
        Diagnostic::warning(
            codes::UNCONVERTED_BRANCH,
            start(span),
            "this branch does not parse when it is enabled, so it is not converted",
        )
    });
    let analysis = source.views.first().map(|view| &view.analysis);
    let segments = analysis
        .into_iter()
        .flat_map(|analysis| analysis.project_segments())
        .filter(|(_, segment)| segment.file() == source.file);
    let in_implementations = segments.flat_map(|(_, segment)| {
        let tree = segment.tree();
        let is_member = move |token: u32| {
            tree.container_ids().any(|id| {
                tree[id].kind.is_implementation() && (tree[id].head.end..tree[id].range.end).contains(&token)
            })
        };
        let macros = tree
            .undeclared
            .iter()
            .filter(move |(name, used)| *used == NameUse::Macro && is_member(name.token));
        macros.map(|(name, _)| (segment.tokens().span(name.range()), name.symbol))
    });
    let routines = program.routines_of(id).iter().map(|&routine| &program.routines[routine]);
    let in_bodies = routines.flat_map(|routine| {
        let suggests_memory = |name: &str| {
            ["RELEASE", "RETAIN", "DESTROY", "ASSIGN"].iter().any(|word| name.to_uppercase().contains(word))
                && !name.contains(char::is_lowercase)
        };
        let calls = routine.tree().expr_ids().filter_map(move |expr| {
            match (&routine.tree()[expr].kind, routine.types().resolution(expr)) {
                (ExprKind::Name(name), Resolution::Undeclared)
                    if suggests_memory(name.as_str()) && !name.as_str().starts_with("OBJC_") =>
                {
                    Some((routine.locate(expr), *name))
                }
                _ => None,
            }
        });
        calls.collect::<Vec<_>>()
    });
    let macros = in_implementations.chain(in_bodies).map(|(span, name)| {
        Diagnostic::warning(
            codes::GUESS,
            span,
            format!("no header defines `{name}`, which is taken not to retain or release"),
        )
    });
    branches.chain(macros).collect()
}

/// A file with no sign of either mode is left alone. If it was MRC, its borrowed ivars change.
fn assumption(program: &Program, facts: &Facts, id: SourceId) -> Vec<Diagnostic> {
    let is_doubtful = facts.management[id] == Management::Unclear
        && (matches!(program.sources[id].flags.standing, Standing::Mrc | Standing::Waiting)
            || facts.management.contains(&Management::Mrc) && !facts.management.contains(&Management::Arc));
    let storages = program.declarations.of_source(id).iter().filter(|_| is_doubtful);
    let borrowed = storages.filter_map(|&storage| {
        let (declared, evidence) = (program.declarations.get(storage)?, facts.places.of(storage));
        let is_plain = declared.held.written_ownership().is_none()
            && declared.properties.is_empty()
            && !cocoa::is_value(&declared.held);
        let assigned = evidence.borrowed.filter(|_| is_plain && evidence.given.is_none())?;
        let message = format!(
            "this file is taken to be ARC already; if it is not, `{}` (assigned at {}) should be `__weak`",
            storage.slot.name(),
            program.cite(assigned)
        );
        Some(Diagnostic::warning(codes::ASSUMED_ARC, declared.span(), message))
    });
    borrowed.collect()
}

/// A source that is written for both modes is left as it is, though its author's ARC half may free objects at other moments.
fn dual_mode_lifetime(program: &Program, facts: &Facts, source: SourceId) -> Option<Diagnostic> {
    let is_built_as_mrc =
        !matches!(program.sources[source].flags.standing, Standing::Arc | Standing::Converted);
    let routines = program
        .routines_of(source)
        .iter()
        .filter(|_| facts.management[source] == Management::Dual && is_built_as_mrc);
    let mut releases =
        routines.flat_map(|&id| program.routines[id].operations.iter().map(move |(_, each)| (id, each)));
    let (id, release) = releases.find(|&(id, each)| {
        matches!(each.action, Action::Release | Action::Autorelease)
            && !each.is_cf
            && facts.effects.of_value(program, facts, id, each.operand).is_watched()
    })?;
    let routine = &program.routines[id];
    let message = format!(
        "this file is written for both modes and is left as it is; ARC may free {} at another moment, and its `dealloc` has effects",
        routine.describe(release.operand)
    );
    Some(Diagnostic::warning(codes::CHANGED_LIFETIME, routine.locate(release.node), message))
}
