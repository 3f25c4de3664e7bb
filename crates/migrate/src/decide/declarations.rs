//! Which declarations of ivars, globals, fields and properties must change for what [`places`](super::places) says.

use objc_arc_frontend::Symbol;
use objc_arc_frontend::diagnostics::{Diagnostic, Severity};
use objc_arc_frontend::syntax::{self, DeclId, DeclRole};
use rustc_hash::FxHashSet;

use super::Context;
use super::groups::Origin;
use super::places::Verdict;
use super::table::{Decisions, Holding, Place, Qualified};
use crate::facts::{Source, Value};
use crate::read::{Backed, Declared, Location, RoutineId, Site, Slot, Storage, siblings, written_ownerships};
use crate::{cocoa, codes};

pub(super) fn decide<'a>(cx: Context<'a>, routines: &[RoutineId], all: &mut Decisions<'a>) {
    let declarations = &cx.program.declarations;
    let needs_mark = !shows_that_it_is_arc(cx, routines);
    for storage in concerned(cx, routines) {
        let (Some(declared), Some(verdict)) = (declarations.get(storage), cx.verdict(storage)) else {
            continue;
        };
        let (is_home, ownership) = (declared.homes.contains(&cx.source), verdict.holding.ownership());
        all.properties
            .extend(declared.properties.iter().filter(|_| is_home).map(|backed| (backed, verdict.holding)));
        report_conflict(cx, storage, declared, all);
        if is_home || declared.homes.is_empty() {
            report(cx, storage, declared, &verdict, all);
        }
        let is_misstated = declared.held.written_ownership() != Some(ownership)
            || declared.points_at.is_some()
                && !declared.held.is_const()
                && declared.sites.iter().any(|site| lacks(cx, site, verdict.holding));
        let is_local_pointer = matches!(storage.slot, Slot::Local(..))
            && declared.is_c_memory(storage)
            && declared
                .sites
                .iter()
                .all(|site| site.syntax(cx.program).0[site.decl].storage != syntax::Storage::Static);
        let is_marked = needs_mark
            && is_home
            && verdict.is_owned
            && declared.properties.is_empty()
            && !cocoa::is_value(&declared.held)
            && !declared.held.is_block();
        let qualifies = !is_local_pointer
            && (verdict.holding != Holding::Strong || is_marked || storage.elements && !declared.is_array);
        for site in declared.sites.iter().filter(|_| is_misstated) {
            let qualifies =
                qualifies.then(|| how_to_qualify(cx, storage, declared, site, verdict.holding)).flatten();
            all.places.push(Place { site, ownership, loses_others: is_home || storage.elements, qualifies });
        }
    }
}

/// The source's own places, those that it stores in, and the C memory of its headers, which ARC cannot read
/// without a qualifier.
fn concerned(cx: Context<'_>, routines: &[RoutineId]) -> Vec<Storage> {
    let (declarations, source) = (&cx.program.declarations, &cx.program.sources[cx.source]);
    let files = source.live_views().flat_map(|view| view.analysis.project_files());
    let in_headers = files
        .flat_map(|&file| declarations.in_file(file))
        .copied()
        .filter(|storage| storage.elements || matches!(storage.slot, Slot::Field(..)))
        .filter(|storage| source.is_cxx() || !cx.facts.cxx.is_class_field(storage.slot));
    let stored =
        routines.iter().flat_map(|&id| cx.facts.paths[id].stores.values()).map(|store| store.location);
    let loaded = routines
        .iter()
        .flat_map(|&id| &cx.facts.paths[id].values)
        .filter_map(|value| if let Source::Entry(location) = value.source { Some(location) } else { None });
    let written = stored
        .chain(loaded)
        .filter_map(|location| if let Location::Stored(storage) = location { Some(storage) } else { None });
    let written = written.filter(|&storage| cx.facts.places.of(storage).writers.contains(&cx.source));
    let mut seen = FxHashSet::default();
    let own = declarations.of_source(cx.source).iter().copied();
    let mut all: Vec<Storage> =
        own.chain(in_headers).chain(written).filter(|&storage| seen.insert(storage)).collect();
    all.sort_by_key(|&storage| declarations.get(storage).map(Declared::span));
    all
}

fn lacks(cx: Context<'_>, site: &Site, holding: Holding) -> bool {
    !written_ownerships(site.syntax(cx.program).0, site.decl)
        .any(|written| written.ownership == holding.ownership())
}

/// A converted file that makes no object and names no qualifier would look like MRC to a later run,
/// which would take its ivars for unowned. Such a file spells out `__strong`.
pub(super) fn shows_that_it_is_arc(cx: Context<'_>, routines: &[RoutineId]) -> bool {
    let creates = |&id: &RoutineId| {
        let is_creation = |value: &Value| matches!(value.source, Source::Call(call) if cx.facts.graphs[id].calls[call].gives_ownership);
        cx.program.routines[id].source == cx.source && cx.facts.paths[id].values.iter().any(is_creation)
    };
    let is_qualified = |&storage: &Storage| {
        let says_retain = |backed: &Backed| backed.property.ownership.is_some() && !backed.property.copies;
        cx.program
            .declarations
            .get(storage)
            .is_some_and(|declared| declared.properties.iter().any(says_retain))
            || cx.verdict(storage).is_some_and(|verdict| verdict.holding != Holding::Strong)
    };
    routines.iter().any(creates) || cx.program.declarations.of_source(cx.source).iter().any(is_qualified)
}

/// `None` if the declarator says it already, or lies in a source that stays MRC.
pub(super) fn how_to_qualify(
    cx: Context<'_>,
    storage: Storage,
    declared: &Declared,
    site: &Site,
    holding: Holding,
) -> Option<Qualified> {
    let (declarations, (tree, tokens)) = (&cx.program.declarations, site.syntax(cx.program));
    let is_mrc_source = |&home: &usize| !cx.arc[home] && cx.program.sources[home].file == site.span.file;
    let agrees = |&sibling: &DeclId| {
        let span = tokens.span(tree[sibling].focus());
        let is_it = |&&other: &&Storage| {
            declarations.get(other).is_some_and(|found| found.sites.iter().any(|site| site.span == span))
        };
        declarations.in_file(span.file).iter().find(is_it).and_then(|&other| cx.holding(other))
            == Some(holding)
    };
    let siblings = siblings(tree, site.decl);
    match () {
        () if declared.homes.iter().any(is_mrc_source) || !lacks(cx, site, holding) => None,
        () if storage.elements && !declared.is_array => Some(Qualified::Pointee),
        // Clang gives a qualifier before `A *a, *b` to `a` alone.
        () if siblings.len() > 1
            && siblings.iter().all(|each| tree.derived_from(tree[*each].ty).is_none() && agrees(each)) =>
        {
            Some(Qualified::Declaration)
        }
        () => Some(Qualified::Declarator),
    }
}

/// A place that has to be strong, and whose counts ARC cannot stand for.
fn report_conflict(cx: Context<'_>, storage: Storage, declared: &Declared, all: &mut Decisions<'_>) {
    let Some(obstacle) = cx.groups.conflicts.get(&storage) else { return };
    let is_involved = declared.homes.contains(&cx.source)
        || cx.program.sources[cx.source].file == obstacle.at.file
        || declared.homes.iter().all(|&home| !cx.arc[home]);
    let message = format!("`{}` has to be strong, and {}", storage.slot.name(), obstacle.why);
    let help = |code: &str| {
        if code == codes::TIED_TO_MRC {
            "convert that file first"
        } else {
            "give each count a strong variable of its own, and set that to nil"
        }
    };
    let at = if obstacle.code == Some(codes::TIED_TO_MRC) { declared.span() } else { obstacle.at };
    all.diagnostics.extend(
        obstacle
            .code
            .filter(|_| is_involved)
            .map(|code| Diagnostic::error(code, at, message).label(obstacle.at, "here").note(help(code))),
    );
}

fn report(
    cx: Context<'_>,
    storage: Storage,
    declared: &Declared,
    verdict: &Verdict,
    all: &mut Decisions<'_>,
) {
    let (at, name, evidence) = (declared.span(), storage.slot.name(), cx.facts.places.of(storage));
    if !cx.program.is_editable(at.file) {
        return;
    }
    let is_own_cause =
        cx.groups.cause_of_place(storage).is_some_and(|cause| cause.origin == Origin::Place(storage));
    let reported = verdict.reason.as_ref().map(|reason| match verdict.holding {
        Holding::Strong => (Severity::Note, codes::DECISION, format!("`{name}` is strong: {reason}")),
        Holding::Weak => (Severity::Note, codes::DECISION, format!("`{name}` is weak: {reason}")),
        Holding::Unsafe => {
            (Severity::Warning, codes::UNSAFE_REFERENCE, format!("`{name}` is unsafe_unretained: {reason}"))
        }
        Holding::Kept if is_own_cause => (
            Severity::Warning,
            codes::KEPT_COUNT,
            format!("`{name}` keeps its retains and releases: {reason}"),
        ),
        Holding::Kept => {
            (Severity::Note, codes::DECISION, format!("`{name}` keeps its retains and releases: {reason}"))
        }
    });
    all.diagnostics
        .extend(reported.map(|(severity, code, message)| Diagnostic::new(severity, code, at, message)));
    let is_global = matches!(storage.slot, Slot::Global { .. } | Slot::Local(..))
        && declared.sites.iter().all(|site| {
            site.syntax(cx.program).0[site.decl].role == DeclRole::File
                || site.syntax(cx.program).0[site.decl].storage == syntax::Storage::Static
        });
    let is_immortal = || declared.held.class().is_some_and(|class| cx.facts.is_immortal(cx.program, class));
    let is_newly_strong = verdict.holding == Holding::Strong
        && !verdict.is_owned
        && declared.held.written_ownership().is_none()
        && !declared.held.is_block();
    if let Some(given) =
        evidence.fresh.or(evidence.borrowed).filter(|_| is_global && is_newly_strong && !is_immortal())
    {
        let message = format!(
            "`{name}` had no count of what it is given at {}; under ARC it keeps that object",
            cx.program.cite(given)
        );
        all.diagnostics.push(Diagnostic::warning(codes::CHANGED_LIFETIME, at, message));
    }
    let Slot::Ivar { class, .. } = storage.slot else { return };
    // An ivar that takes counts and never gives one up kept its objects beyond its owner's end.
    if let Some(given) = evidence.given.filter(|_| {
        verdict.holding == Holding::Strong && !evidence.is_emptied && declared.properties.is_empty()
    }) && !cx.facts.is_immortal(cx.program, class)
    {
        let message = format!(
            "`{name}` is given an owned object at {}, and was never released; ARC frees it with its owner",
            cx.program.cite(given)
        );
        all.diagnostics.push(Diagnostic::warning(codes::LEAK, at, message));
    }
    let is_atomic = |backed: &Backed| {
        let env = backed.analysis.env();
        backed.generates_getter
            && backed
                .property
                .declarations
                .iter()
                .all(|&each| env[each].modifier(Symbol::new("nonatomic")).is_none())
    };
    if verdict.holding == Holding::Strong
        && declared.has_setter(true)
        && declared.properties.iter().any(is_atomic)
        && cx.facts.effects.of_storage(cx.program, cx.facts, storage).is_watched()
    {
        let message = format!(
            "the atomic getter of `{name}` left its object in the pool; ARC may free it sooner, and its `dealloc` has effects"
        );
        all.diagnostics.push(Diagnostic::warning(codes::CHANGED_LIFETIME, at, message));
    }
}
