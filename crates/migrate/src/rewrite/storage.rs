//! # Ivars, globals and fields
//!
//! Each gets the ownership that the code gave it. One that is never retained becomes `__weak`, or
//! `__unsafe_unretained` where weak is unavailable, where it is read during a `dealloc`, or where
//! MRC code still uses it. Strings and other plain values stay strong, which can do no harm.
//!
//! ```objc
//! @interface Scanner : NSObject {
//!     id delegate;
//!     NSMutableArray *words;
//! }
//! @end
//! @implementation Scanner
//! - (void)startWithDelegate:(id)given {
//!     delegate = given;
//!     words = [[NSMutableArray alloc] init];
//! }
//! - (void)dealloc { [words release]; [super dealloc]; }
//! @end
//! ```
//!
//! ```objc
//! @interface Scanner : NSObject {
//!     __weak id delegate;
//!     NSMutableArray *words;
//! }
//! @end
//! @implementation Scanner
//! - (void)startWithDelegate:(id)given {
//!     delegate = given;
//!     words = [[NSMutableArray alloc] init];
//! }
//! @end
//! ```

use objc_arc_frontend::diagnostics::Diagnostic;
use objc_arc_frontend::syntax::{self, DeclId};
use rustc_hash::FxHashSet;

use super::pen::Pen;
use super::{Context, Plan, property, qualifier};
use crate::codes;
use crate::ownership::{
    Backed, Declared, Holding, Location, Site, Slot, Source, Storage, ValueFacts, Verdict, cocoa,
};
use crate::program::RoutineId;

pub(super) fn rewrite(cx: Context<'_>, routines: &[RoutineId], plan: &mut Plan) {
    let (declarations, source) = (&cx.knowledge.declarations, &cx.program.sources[cx.source]);
    let own = declarations.of_source(cx.source).iter().copied();
    // ARC cannot read a header whose C memory is unqualified, nor store rightly in what borrows.
    let files = source.live_views().flat_map(|view| view.analysis.project_files());
    let in_headers = files
        .flat_map(|&file| declarations.in_file(file))
        .copied()
        .filter(|storage| storage.elements || matches!(storage.slot, Slot::Field(..)));
    let stores = routines.iter().flat_map(|&id| cx.knowledge.facts[id].stores.values());
    let written =
        stores.filter_map(
            |store| if let Location::Stored(storage) = store.location { Some(storage) } else { None },
        );
    let written = written.filter(|&storage| cx.knowledge.evidence.of(storage).writers.contains(&cx.source));
    let mut seen = FxHashSet::default();
    let mut all: Vec<Storage> =
        own.chain(in_headers).chain(written).filter(|&storage| seen.insert(storage)).collect();
    all.sort_by_key(|&storage| declarations.get(storage).map(Declared::span));
    let needs_mark = !shows_that_it_is_arc(cx, routines);
    for storage in all {
        let (Some(declared), Some(verdict)) = (declarations.get(storage), cx.verdict(storage)) else {
            continue;
        };
        let is_home = declared.homes.contains(&cx.source);
        if is_home {
            declared
                .properties
                .iter()
                .for_each(|backed| property::rewrite(cx, backed, verdict.holding, plan));
        }
        let lacks_it = |site: &Site| {
            !qualifier::is_written(site.syntax(cx.program).0, site.decl, verdict.holding.ownership())
        };
        let is_misstated = declared.held.written_ownership() != Some(verdict.holding.ownership())
            || declared.points_at.is_some()
                && !declared.held.is_const()
                && declared.sites.iter().any(lacks_it);
        for site in declared.sites.iter().filter(|_| is_misstated && (is_home || storage.elements)) {
            let (tree, tokens) = site.syntax(cx.program);
            qualifier::remove_other(
                Pen { program: cx.program, tokens, shared: None },
                tree,
                site.decl,
                verdict.holding.ownership(),
            )
            .for_each(|outcome| plan.add(outcome));
        }
        if is_home && verdict.holding == Holding::Strong {
            report_leak(cx, storage, declared, plan);
        }
        if is_home || declared.homes.is_empty() {
            report(cx, storage, declared, &verdict, plan);
        }
        let is_local_pointer = matches!(storage.slot, Slot::Local(..))
            && storage.elements
            && !declared.is_array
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
        if !is_local_pointer
            && is_misstated
            && (verdict.holding != Holding::Strong || is_marked || storage.elements && !declared.is_array)
        {
            qualify(cx, storage, declared, verdict.holding, plan);
        }
    }
}

/// A converted file that makes no object and names no qualifier would look like MRC to a later run,
/// which would take its ivars for unowned. Such a file spells out `__strong`.
pub(super) fn shows_that_it_is_arc(cx: Context<'_>, routines: &[RoutineId]) -> bool {
    let creates = |&id: &RoutineId| {
        let is_creation = |value: &ValueFacts| matches!(value.source, Source::Call(call) if cx.knowledge.graphs[id].calls[call].gives_ownership);
        cx.program.routines[id].source == cx.source && cx.knowledge.facts[id].values.iter().any(is_creation)
    };
    let is_qualified = |&storage: &Storage| {
        let says_retain = |backed: &Backed| backed.property.ownership.is_some() && !backed.property.copies;
        cx.knowledge
            .declarations
            .get(storage)
            .is_some_and(|declared| declared.properties.iter().any(says_retain))
            || cx.verdict(storage).is_some_and(|verdict| verdict.holding != Holding::Strong)
    };
    routines.iter().any(creates) || cx.knowledge.declarations.of_source(cx.source).iter().any(is_qualified)
}

pub(super) fn qualify(
    cx: Context<'_>,
    storage: Storage,
    declared: &Declared,
    holding: Holding,
    plan: &mut Plan,
) {
    let words = format!("{} ", holding.ownership().keyword());
    for site in &declared.sites {
        let is_mrc_source = |&home: &usize| !cx.arc[home] && cx.program.sources[home].file == site.span.file;
        if declared.homes.iter().any(is_mrc_source) {
            continue;
        }
        let (tree, tokens) = site.syntax(cx.program);
        if qualifier::is_written(tree, site.decl, holding.ownership()) {
            continue;
        }
        let (pen, siblings) =
            (Pen { program: cx.program, tokens, shared: None }, qualifier::siblings(tree, site.decl));
        let agrees = |&sibling: &DeclId| {
            let span = tokens.span(tree[sibling].focus());
            let mut others = cx.knowledge.declarations.in_file(span.file).iter().filter(|&&other| {
                cx.knowledge
                    .declarations
                    .get(other)
                    .is_some_and(|found| found.sites.iter().any(|site| site.span == span))
            });
            others
                .next()
                .and_then(|&other| cx.verdict(other))
                .is_some_and(|verdict| verdict.holding == holding)
        };
        if storage.elements && !declared.is_array {
            plan.add(qualifier::add_to_pointee(pen, tree, tree[site.decl].ty, holding.ownership().keyword()));
        } else if siblings.len() > 1 && siblings.iter().all(agrees) {
            plan.add(qualifier::add_to_all(pen, tree, site.decl, &words));
        } else {
            qualifier::add(pen, tree, site.decl, &words).into_iter().for_each(|outcome| plan.add(outcome));
        }
    }
}

/// An ivar that takes counts and never gives one up kept its objects beyond its owner's end.
fn report_leak(cx: Context<'_>, storage: Storage, declared: &Declared, plan: &mut Plan) {
    let (evidence, Slot::Ivar { class, name, .. }) = (cx.knowledge.evidence.of(storage), storage.slot) else {
        return;
    };
    if let Some(owned) = evidence.owned.filter(|_| {
        evidence.released.is_none() && !evidence.passes_count_on && declared.properties.is_empty()
    }) && !cx.knowledge.is_immortal(cx.program, class)
        && cx.program.is_editable(declared.span().file)
    {
        let message = format!(
            "`{name}` is given an owned object at {}, and was never released; ARC frees it with its owner",
            cx.program.cite(owned)
        );
        plan.diagnostics.push(Diagnostic::warning(codes::LEAK, declared.span(), message));
    }
}

fn report(cx: Context<'_>, storage: Storage, declared: &Declared, verdict: &Verdict, plan: &mut Plan) {
    let (Some(reason), name) = (&verdict.reason, storage.slot.name()) else { return };
    match verdict.holding {
        _ if !cx.program.is_editable(declared.span().file) => {}
        Holding::Strong => plan.explain(declared.span(), format!("`{name}` is strong: {reason}")),
        Holding::Weak => plan.explain(declared.span(), format!("`{name}` is weak: {reason}")),
        Holding::Unsafe => plan.diagnostics.push(Diagnostic::warning(
            codes::UNSAFE_REFERENCE,
            declared.span(),
            format!("`{name}` is unsafe_unretained: {reason}"),
        )),
        Holding::Raw => plan.diagnostics.push(Diagnostic::warning(
            codes::KEPT_COUNT,
            declared.span(),
            format!("`{name}` keeps its retains and releases: {reason}"),
        )),
    }
}
