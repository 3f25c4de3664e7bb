//! A container that owns its objects is left to ARC. One that borrows them says so in its type.

use objc_arc_frontend::arc::Ownership;
use objc_arc_frontend::diagnostics::{Diagnostic, Severity};
use objc_arc_frontend::source::Span;

use super::obstacle;
use crate::codes;
use crate::decide::Context;
use crate::decide::table::Decisions;
use crate::facts::cxx::{Group, Keeping};

const USE_FOUNDATION: &str =
    "keep the objects in one of Foundation's collections, or in a class that owns each";

pub(super) fn decide(cx: Context<'_>, needs_mark: bool, all: &mut Decisions<'_>) {
    let is_read = |span: Span| cx.program.readers(span.file).contains(&cx.source);
    for group in &cx.facts.cxx.containers.groups {
        let Some(at) = group.sites.iter().map(|(span, ..)| *span).filter(|&span| is_read(span)).min() else {
            continue;
        };
        match group.keeping {
            Keeping::Borrows(store) => borrow(cx, group, at, store, all),
            _ if group.users.contains(&cx.source) => {
                if needs_mark && group.keeping.is_counted() && !group.is_settled {
                    qualify(cx, group, Ownership::Strong, all);
                }
                check_strong(cx, group, at, all);
            }
            _ => {}
        }
    }
}

fn qualify(cx: Context<'_>, group: &Group, ownership: Ownership, all: &mut Decisions<'_>) {
    for &(span, routine, site) in &group.sites {
        if cx.program.readers(span.file).contains(&cx.source) {
            all.elements.push((routine, site, ownership));
        }
    }
}

fn borrow(cx: Context<'_>, group: &Group, at: Span, store: Span, all: &mut Decisions<'_>) {
    qualify(cx, group, Ownership::UnsafeUnretained, all);
    if let Some(escape) = group.escape.filter(|_| group.users.contains(&cx.source)) {
        let message = "code that is not read may put objects into this container, which has no count of them";
        all.diagnostics.push(obstacle(escape, message, USE_FOUNDATION));
    }
    let message =
        format!("these elements are unsafe_unretained: stored at {}, never retained", cx.program.cite(store));
    all.diagnostics.push(Diagnostic::warning(codes::UNSAFE_REFERENCE, at, message));
}

fn check_strong(cx: Context<'_>, group: &Group, at: Span, all: &mut Decisions<'_>) {
    // Its inline functions have one name for the linker, whichever way they were compiled.
    if let Some(&other) =
        group.users.iter().find(|&&user| !cx.arc[user]).filter(|_| group.held.written_ownership().is_none())
    {
        let message = format!(
            "ARC makes these elements strong, and {} uses them too and stays MRC",
            cx.program.source_name(other)
        );
        all.diagnostics
            .push(Diagnostic::error(codes::TIED_TO_MRC, at, message).note("convert both files together"));
    }
    let (Keeping::Owns(evidence) | Keeping::Leaks(evidence)) = group.keeping else { return };
    let why = match () {
        () if group.held.written_ownership().is_some_and(|own| own != Ownership::Strong) => {
            Some((evidence, "this object is counted by hand, in a container that ARC is told not to manage"))
        }
        () if group.is_opaque => {
            Some((evidence, "this object is counted by hand for a template whose workings are not known"))
        }
        () if group.first_store.is_none() => {
            Some((evidence, "this element is released, but nothing in sight puts one there"))
        }
        () => group.escape.map(|escape| {
            (escape, "code that is not read gets at this container, whose elements are counted by hand")
        }),
    };
    match (why, group.keeping) {
        (Some((at, message)), _) => all.diagnostics.push(obstacle(at, message, USE_FOUNDATION)),
        (None, Keeping::Leaks(_)) => {
            let message = "this container never released its objects; ARC frees each when it is taken out";
            all.diagnostics.push(Diagnostic::warning(codes::LEAK, evidence, message));
        }
        (None, _) => all.diagnostics.push(Diagnostic::new(
            Severity::Note,
            codes::DECISION,
            at,
            format!("these elements are strong: released at {}", cx.program.cite(evidence)),
        )),
    }
}
