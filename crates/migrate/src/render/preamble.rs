//! Adds what the new code needs at the top of its file.

use objc_arc_frontend::source::Span;

use super::Unit;
use super::edit::Edit;
use super::plan::{Plan, Planned};
use crate::read::layout;

pub(super) fn add(unit: Unit<'_>, plan: &mut Plan) {
    let linkage = if unit.program.sources[unit.source].is_cxx() { "extern \"C\" " } else { "extern " };
    plan.declarations.sort_unstable();
    plan.declarations.dedup();
    let mut lines = std::mem::take(&mut plan.imports);
    lines.extend(plan.declarations.iter().map(|each| format!("\n{}", each.replace("extern ", linkage))));
    if !lines.is_empty() {
        plan.edits.extend(insertion(unit, &lines.join("\n")).map(Planned::from));
    }
}

/// After the last import that every configuration reads before the file's first body.
fn insertion(unit: Unit<'_>, lines: &str) -> Option<Edit> {
    let source = &unit.program.sources[unit.source];
    let (analysis, text) = (&source.views.first()?.analysis, unit.program.text(source.file));
    let bodies = unit
        .program
        .routines_of(unit.source)
        .iter()
        .map(|&id| &unit.program.routines[id])
        .filter(|routine| routine.body.root().is_some());
    let first_body = bodies.map(|routine| routine.span.start).min()?;
    let is_plain = |span: &Span| {
        span.file == source.file
            && span.end <= first_body
            && !analysis.branches().iter().any(|branch| branch.span.contains(*span))
    };
    match analysis.inclusions().iter().map(|inclusion| inclusion.directive).rfind(is_plain) {
        Some(span) => Some(Edit::wrap(
            Span { end: layout::past_trailing_comment(text, span.end as usize) as u32, ..span },
            "",
            format!("\n{lines}"),
        )),
        None => layout::tokens(text).first().map(|first| {
            Edit::wrap(Span::new(source.file, first.span.range()), format!("{}\n\n", lines.trim_start()), "")
        }),
    }
}
