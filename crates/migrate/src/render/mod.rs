//! Turns decisions into edits, and those into the new text of each file. It sees the text and the table of
//! decisions, and no facts.

pub(crate) mod assemble;
mod demands;
pub(crate) mod edit;
mod editor;
mod plan;
mod preamble;
mod qualifier;
mod remains;
mod rewrites;
mod statements;
mod variants;
mod writer;

use objc_arc_frontend::diagnostics::{Diagnostic, Severity};

pub(crate) use plan::Plan;

use crate::decide::table::{Body, Decisions};
use crate::read::{Program, SourceId};
use editor::Editor;

/// What the rewrites of declarations work from.
#[derive(Clone, Copy)]
struct Unit<'a> {
    program: &'a Program,
    source: SourceId,
    decisions: &'a Decisions<'a>,
}

pub(crate) fn source(program: &Program, source: SourceId, decisions: &Decisions<'_>) -> Plan {
    let mut plan = Plan {
        diagnostics: decisions.diagnostics.clone(),
        needs_arc_exceptions: decisions.needs_arc_exceptions,
        ..Plan::default()
    };
    for body in &decisions.bodies {
        let mut own = render_body(program, body);
        if let Some(dead) = program.routines[body.id].dead {
            // Dead code is converted where that is plain, and never holds its file back.
            let blocks = |found: &Diagnostic| found.severity == Severity::Error && dead.contains(found.at);
            own.edits.retain(|planned| dead.contains(planned.edit.span));
            plan.edits.extend(own.edits.into_iter().filter(|_| !own.diagnostics.iter().any(blocks)));
            continue;
        }
        plan.elaborate.extend(
            (!body.keepers.is_empty() || !body.regions.is_empty() || !body.nils.is_empty())
                .then_some(body.id),
        );
        plan.edits.append(&mut own.edits);
        plan.demands.append(&mut own.demands);
        plan.diagnostics.extend(own.diagnostics.into_iter().filter(|found| !program.is_mrc_only(found.at)));
        plan.declarations.append(&mut own.declarations);
    }
    let unit = Unit { program, source, decisions };
    rewrites::OF_DECLARATIONS.iter().for_each(|rewrite| rewrite(unit, &mut plan));
    preamble::add(unit, &mut plan);
    plan
}

fn render_body(program: &Program, body: &Body) -> Plan {
    let mut editor = Editor::new(program, body);
    rewrites::OF_BODIES.iter().for_each(|rewrite| rewrite(&mut editor));
    statements::write(&mut editor);
    let mut plan = editor.finish();
    plan.demands = demands::of(&editor, &plan);
    plan.diagnostics.extend_from_slice(&body.diagnostics);
    plan
}
