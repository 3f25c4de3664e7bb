//! The decisions about Objective-C++, and the checks that leave a file to a person where C++ would make
//! ARC do something else than the code did. `docs/objective-c++.md` shows each.

mod class;
mod container;
mod copies;
mod element;
mod handover;
mod lambda;
mod reference;
mod scope;
mod unread;

use objc_arc_frontend::diagnostics::Diagnostic;
use objc_arc_frontend::source::Span;

pub(super) use class::{is_destructor, obstacle_to_field};
pub(super) use element::is_query;
pub(super) use handover::{keep_lent_results, takes_unseen};
pub(super) use scope::{ends_noticeably, fits_in_block, governed_by, runs_code};

use super::bodies::Decider;
use super::table::Decisions;
use super::{Context, declarations};
use crate::codes;
use crate::read::RoutineId;

/// The releases that ARC makes through a destructor or a container.
pub(super) fn decide_releases(decider: &mut Decider<'_>) {
    if decider.routine.is_cxx() {
        scope::keep_braces(decider);
        class::drop_in_destructor(decider);
        element::decide(decider);
    }
}

pub(super) fn finish(decider: &mut Decider<'_>) {
    if decider.routine.is_cxx() {
        reference::decide(decider);
        copies::check(decider);
        lambda::check(decider);
        handover::check(decider);
    }
}

pub(super) fn decide_source<'a>(cx: Context<'a>, routines: &[RoutineId], all: &mut Decisions<'a>) {
    if !cx.facts.cxx.is_present {
        return;
    }
    unread::check_mentions(cx, all);
    let source = &cx.program.sources[cx.source];
    if source.is_cxx() {
        unread::check(cx, all);
        unread::check_namesakes(cx, all);
        // A later run must not take what ARC owns here for what MRC borrows.
        let needs_mark = !declarations::shows_that_it_is_arc(cx, routines);
        container::decide(cx, needs_mark, all);
        class::decide_fields(cx, needs_mark, all);
        reference::check_declarations(cx, routines, all);
        // Clang has it on for C++ by itself.
        all.needs_arc_exceptions &= source.flags.arc_exceptions == Some(false);
    }
}

fn obstacle(at: Span, message: impl Into<String>, help: &str) -> Diagnostic {
    Diagnostic::error(codes::CXX_OWNERSHIP, at, message).note(help)
}
