//! The rewrites, and what they share. Each has a file, whose opening comment is also its page in the manual
//! and whose example is its first test. They ask [`crate::ownership`] who owns what, and decide only how to
//! say it.

mod annotations;
mod block_variable;
mod bridge;
mod captures;
mod collector;
mod cxx;
mod dealloc;
mod dynamic_call;
mod editor;
mod enumeration;
mod hoist;
mod imports;
mod indirect;
mod init;
mod instance_variable;
mod integer;
mod jumps;
mod keep_alive;
mod leaks;
mod lifetime;
mod liveness;
mod local_release;
mod macros;
mod out_parameter;
mod parameters;
mod pen;
mod pool;
mod property;
mod qualifier;
mod raw_memory;
mod reads;
mod receiver;
mod release;
mod retain;
mod singleton;
mod storage;
mod tidy;
mod ties;
mod travelling;
mod weak_access;
mod zone;

use objc_arc_frontend::diagnostics::{Diagnostic, Severity};
use objc_arc_frontend::lex::OriginId;
use objc_arc_frontend::source::Span;

pub(crate) use macros::MacroUsers;

use crate::codes;
use crate::edit::Edit;
use crate::ownership::{Knowledge, Storage, Verdict};
use crate::plan::Roster;
use crate::program::{Program, RoutineId, SourceId};
use editor::Editor;

/// What every rewrite can consult.
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub(crate) program: &'a Program,
    pub(crate) knowledge: &'a Knowledge,
    pub(crate) macros: &'a MacroUsers,
    /// Whether each source will be compiled as ARC after this run.
    pub(crate) arc: &'a Roster<'a>,
    /// The source that is being planned.
    pub(crate) source: SourceId,
}

impl Context<'_> {
    fn verdict(&self, storage: Storage) -> Option<Verdict> {
        self.knowledge.verdict(self.program, storage, &|source| self.arc[source])
    }

    fn source_name(&self, source: SourceId) -> &str {
        self.program.name(self.program.sources[source].file)
    }
}

#[derive(Debug, Clone)]
pub(crate) struct Planned {
    pub(crate) edit: Edit,
    /// The macro or inline function that it changes. Files that stay MRC may need the old one.
    pub(crate) definition: Option<Span>,
    /// The use of that macro which asks for it.
    within: OriginId,
}

impl From<Edit> for Planned {
    fn from(edit: Edit) -> Self {
        Self { edit, definition: None, within: OriginId::FILE }
    }
}

/// What one use of a macro needs its definition to become. All uses must need the same.
#[derive(Debug)]
pub(crate) struct Demand {
    pub(crate) definition: Span,
    pub(crate) call: Span,
    pub(crate) edits: Vec<Edit>,
}

/// The conversion of one source, with the edits that it needs in headers.
#[derive(Debug, Default)]
pub(crate) struct Plan {
    pub(crate) edits: Vec<Planned>,
    pub(crate) demands: Vec<Demand>,
    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) needs_arc_exceptions: bool,
    /// What the new code calls and no header declares. It goes after the imports.
    declarations: Vec<&'static str>,
}

impl Plan {
    pub(crate) fn failed(failure: Diagnostic) -> Self {
        Self { diagnostics: vec![failure], ..Self::default() }
    }

    fn is_blocked(&self) -> bool {
        self.diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error)
    }

    fn add(&mut self, outcome: pen::Outcome) {
        match outcome {
            Ok(planned) => self.edits.extend(planned),
            Err(diagnostic) => self.diagnostics.push(*diagnostic),
        }
    }

    fn declare(&mut self, declaration: &'static str) {
        self.declarations.extend((!self.declarations.contains(&declaration)).then_some(declaration));
    }

    /// Records why a decision was taken.
    fn explain(&mut self, at: Span, message: String) {
        self.diagnostics.push(Diagnostic::new(Severity::Note, codes::DECISION, at, message));
    }
}

/// `routines` are the source's own, and those of the headers that it reads.
pub(crate) fn plan(cx: Context<'_>, routines: &[RoutineId]) -> Plan {
    let mut plan = Plan::default();
    for &id in routines {
        let routine = &cx.program.routines[id];
        if cx.program.is_mrc_only(routine.span)
            || singleton::rewrite(cx, id, &mut plan)
            || collector::remove_finalize(cx, id, &mut plan)
        {
            continue;
        }
        let mut own = rewrite_body(cx, id);
        if let Some(dead) = routine.dead {
            // Dead code is converted where that is plain, and never holds its file back.
            let is_plain = !own
                .diagnostics
                .iter()
                .any(|found| found.severity == Severity::Error && dead.contains(found.at));
            plan.edits
                .extend(own.edits.into_iter().filter(|planned| is_plain && dead.contains(planned.edit.span)));
            continue;
        }
        own.diagnostics.retain(|diagnostic| !cx.program.is_mrc_only(diagnostic.at));
        plan.edits.append(&mut own.edits);
        plan.demands.append(&mut own.demands);
        plan.diagnostics.append(&mut own.diagnostics);
        plan.needs_arc_exceptions |= own.needs_arc_exceptions;
        own.declarations.into_iter().for_each(|declaration| plan.declare(declaration));
        annotations::rewrite(cx, id, &mut plan);
    }
    storage::rewrite(cx, routines, &mut plan);
    property::rewrite_others(cx, &mut plan);
    keep_alive::add_ivars(cx, routines, &mut plan);
    imports::rewrite(cx, routines, &mut plan);
    collector::rewrite(cx, routines, &mut plan);
    cxx::rewrite_source(cx, routines, &mut plan);
    ties::check_source(cx, &mut plan);
    plan
}

fn rewrite_body(cx: Context<'_>, id: RoutineId) -> Plan {
    let editor = &mut Editor::new(cx, id);
    if editor.facts.exhausted {
        editor.block_at(
            codes::AMBIGUOUS_OWNERSHIP,
            editor.routine.span,
            "this body has too many paths to follow who owns what",
        );
    }
    // The first to claim an operation has it, so the special cases come before the general ones.
    let rewrites = [
        dealloc::rewrite,
        cxx::claim,
        pool::rewrite,
        out_parameter::across_pools,
        keep_alive::rewrite,
        bridge::rewrite_c_releases,
        dynamic_call::rewrite,
        raw_memory::rewrite,
        retain::rewrite,
        release::rewrite,
        macros::rewrite_definitions,
        block_variable::rewrite,
        lifetime::rewrite,
        integer::rewrite,
        leaks::check,
        bridge::rewrite,
        indirect::rewrite,
        init::rewrite,
        instance_variable::rewrite,
        enumeration::rewrite,
        zone::rewrite,
        weak_access::rewrite,
        receiver::rewrite,
        cxx::finish,
        tidy::rewrite,
        out_parameter::rewrite,
        captures::rewrite,
        jumps::rewrite,
    ];
    rewrites.iter().for_each(|rewrite| rewrite(editor));
    let mut plan = editor.finish();
    plan.demands = macros::demands(editor, &plan);
    plan
}
