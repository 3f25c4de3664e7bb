//! The rewrites of Objective-C++, and the checks that leave a file to a person where C++ would make
//! ARC do something else than the code did. `docs/objective-c++.md` shows each.

mod cast;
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

pub(super) use element::is_query;
pub(super) use handover::lendings;
pub(super) use scope::{ends_noticeably, fits_in_block, governed_by, runs_code};

use super::editor::Editor;
use super::{Context, Plan, storage};
use crate::codes;
use crate::program::RoutineId;

/// What must come before the general rewrites of a body.
pub(super) fn claim(editor: &mut Editor<'_>) {
    if editor.routine.is_cxx() {
        scope::keep_braces(editor);
        class::drop_in_destructor(editor);
        element::rewrite(editor);
    }
}

/// What must come after them.
pub(super) fn finish(editor: &mut Editor<'_>) {
    handover::keep_results(editor);
    if editor.routine.is_cxx() {
        cast::rewrite(editor);
        reference::rewrite(editor);
        copies::clear_handed_over(editor);
        copies::check(editor);
        lambda::check(editor);
        handover::check(editor);
        class::check_stores(editor);
        class::check_convention(editor);
    }
}

pub(super) fn rewrite_source(cx: Context<'_>, routines: &[RoutineId], plan: &mut Plan) {
    if !cx.knowledge.cxx.is_present {
        return;
    }
    unread::check_mentions(cx, plan);
    let source = &cx.program.sources[cx.source];
    if source.is_cxx() {
        unread::check(cx, plan);
        unread::check_namesakes(cx, plan);
        // A later run must not take what ARC owns here for what MRC borrows.
        let needs_mark = !storage::shows_that_it_is_arc(cx, routines);
        container::rewrite(cx, needs_mark, plan);
        class::rewrite_fields(cx, needs_mark, plan);
        reference::check_declarations(cx, routines, plan);
        // Clang has it on for C++ by itself.
        plan.needs_arc_exceptions &= source.flags.arc_exceptions == Some(false);
    }
}

fn obstacle(at: Span, message: impl Into<String>, help: &str) -> Diagnostic {
    Diagnostic::error(codes::CXX_OWNERSHIP, at, message).note(help)
}
