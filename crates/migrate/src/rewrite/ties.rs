//! Holds a file back where ARC in it would clash with a file that stays MRC.

use objc_arc_frontend::diagnostics::Diagnostic;
use objc_arc_frontend::source::Span;
use objc_arc_frontend::sym;

use super::{Context, Plan, travelling};
use crate::codes;
use crate::ownership::{Holding, Location, Slot};
use crate::program::SourceId;

const HELP: &str = "convert that file first";

pub(super) fn check_source(cx: Context<'_>, plan: &mut Plan) {
    let (program, knowledge) = (cx.program, cx.knowledge);
    let routines = program.routines_of(cx.source);
    let stores = routines.iter().flat_map(|&id| knowledge.facts[id].stores.values());
    let written =
        stores.filter_map(
            |store| if let Location::Stored(storage) = store.location { Some(storage) } else { None },
        );
    let written = written.filter(|&storage| knowledge.evidence.of(storage).writers.contains(&cx.source));
    let destroyed = knowledge
        .declarations
        .of_source(cx.source)
        .iter()
        .copied()
        .filter(|storage| matches!(storage.slot, Slot::Ivar { .. }));
    for storage in destroyed
        .chain(written)
        .filter(|&storage| cx.verdict(storage).is_some_and(|verdict| verdict.holding == Holding::Strong))
    {
        if let Some(&(other, release)) =
            knowledge.evidence.of(storage).left_dangling.iter().find(|(other, _)| !cx.arc[*other])
        {
            let (name, file) = (storage.slot.name(), cx.source_name(other));
            let message = format!(
                "{file} stays MRC and releases `{name}` without setting it to nil, so ARC here would release it again"
            );
            let at = knowledge.declarations.get(storage).map_or(release, |declared| declared.span());
            plan.diagnostics.push(
                Diagnostic::error(codes::TIED_TO_MRC, at, message).label(release, "released here").note(HELP),
            );
        }
    }
    check_counts_from_mrc(cx, plan);
    for routine in routines
        .iter()
        .map(|&id| &program.routines[id])
        .filter(|routine| routine.name() == Some(sym::RELEASE))
    {
        let counts_on_it = |(other, _, class): &&(usize, _, Option<_>)| {
            !cx.arc[*other]
                && class.zip(routine.class()).is_some_and(|(class, own)| program.classes.descends(class, own))
        };
        if let Some(&(other, release, _)) = knowledge.evidence.stray_releases.iter().find(counts_on_it) {
            let message = format!(
                "{} stays MRC and releases this object without a retain, which only this override makes harmless",
                cx.source_name(other)
            );
            plan.diagnostics.push(
                Diagnostic::error(codes::TIED_TO_MRC, routine.span, message)
                    .label(release, "released here")
                    .note(HELP),
            );
        }
    }
}

/// A count that MRC code leaves for this source must still be taken, and one that it expects be given.
fn check_counts_from_mrc(cx: Context<'_>, plan: &mut Plan) {
    let (knowledge, evidence) = (cx.knowledge, &cx.knowledge.evidence);
    let mut tie = |at: Span, others: &[(SourceId, Span)], what: &str| {
        if let Some(&(other, site)) = others.iter().find(|(other, _)| !cx.arc[*other]) {
            let message = format!("{} stays MRC and {what}", cx.source_name(other));
            plan.diagnostics
                .push(Diagnostic::error(codes::TIED_TO_MRC, at, message).label(site, "here").note(HELP));
        }
    };
    let own =
        |sites: &[(SourceId, Span)]| sites.iter().find(|(source, _)| *source == cx.source).map(|(_, at)| *at);
    own(&evidence.owning_blocks).inspect(|&at| {
        tie(at, &evidence.block_adoptions, "releases what a block returns, which under ARC has no count")
    });
    own(&evidence.block_adoptions).inspect(|&at| {
        tie(at, &evidence.owning_blocks, "has a block that returns a count, which ARC would not release")
    });
    for &storage in knowledge.declarations.of_source(cx.source) {
        let (counts, Some(declared)) =
            (&evidence.of(storage).counts_by_setter, knowledge.declarations.get(storage))
        else {
            continue;
        };
        if !counts.is_empty() && cx.verdict(storage).is_some_and(|verdict| verdict.holding == Holding::Strong)
        {
            tie(
                declared.span(),
                counts,
                &format!("gives a count to `{}`, whose setter would now take one too", storage.slot.name()),
            );
        }
    }
    for &id in cx.program.routines_of(cx.source) {
        let givers = travelling::counts_from_mrc_callers(cx, id);
        tie(
            cx.program.routines[id].span,
            &givers,
            "leaves a count for this to take over, and ARC would take another",
        );
    }
}
