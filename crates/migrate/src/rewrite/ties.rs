//! Holds a file back where ARC in it would clash with a file that stays MRC.

use objc_arc_frontend::diagnostics::Diagnostic;
use objc_arc_frontend::sym;

use super::{Context, Plan};
use crate::codes;
use crate::ownership::{Holding, Location, Slot};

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
