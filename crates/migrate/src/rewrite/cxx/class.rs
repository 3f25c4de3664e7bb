//! A field that its class releases becomes strong, if ARC's constructors, copies and destructor then
//! do what the class's own did.

use objc_arc_frontend::diagnostics::Diagnostic;
use objc_arc_frontend::sema::{Part, Subject, Variable};
use objc_arc_frontend::syntax::{ExprKind, split_member};

use super::obstacle;
use crate::codes;
use crate::ownership::{
    Action, Callee, Holding, Level, Location, Returns, Slot, Source, Storage, Stored, Summary, bit,
};
use crate::program::{Routine, RoutineId};
use crate::rewrite::editor::Editor;
use crate::rewrite::{Context, Plan};

/// The name that a member function has in its class.
fn member_name(routine: &Routine) -> Option<&'static str> {
    let Subject::Function(decl, _) = routine.body.subject() else { return None };
    Some(split_member(routine.env()[decl].name?.symbol)?.1)
}

pub(super) fn is_destructor(routine: &Routine) -> bool {
    member_name(routine).is_some_and(|name| name.starts_with('~'))
}

fn is_strong_field(cx: Context<'_>, storage: Storage) -> bool {
    cx.knowledge.cxx.is_class_field(storage.slot)
        && cx.verdict(storage).is_some_and(|verdict| verdict.holding == Holding::Strong)
}

/// ARC releases the fields after the destructor's body, which nobody can tell for most objects.
pub(super) fn drop_in_destructor(editor: &mut Editor<'_>) {
    for (id, operation) in
        editor.unclaimed().into_iter().filter(|_| is_destructor(editor.routine)).collect::<Vec<_>>()
    {
        let operand = editor.tree.without_casts(operation.operand);
        if operation.action == Action::Release
            && matches!(editor.tree[operand].kind, ExprKind::Name(_))
            && editor.routine.storage(operand).is_some_and(|storage| is_strong_field(editor.cx, storage))
            && editor.level(editor.types.ty(operand)) == Level::Quiet
            && (editor.types.ty(operand).class().is_some()
                || editor.graph.calls.is_empty() && editor.routine.operations.len() == 1)
        {
            editor.drop_operation(id);
        }
    }
}

/// A strong field must get a count with each object: a new one, its caller's, or another field's.
pub(super) fn check_stores(editor: &mut Editor<'_>) {
    let (cx, facts) = (editor.cx, editor.facts);
    let mut stores: Vec<_> = facts.stores.iter().collect();
    stores.sort_by_key(|(value, _)| **value);
    for (&value, store) in
        stores.into_iter().filter(|(_, store)| store.stored.intersects(Stored::BORROWED | Stored::FRESH))
    {
        let Location::Stored(storage) = store.location else { continue };
        let brings_count = |&index: &usize| match facts.values[index].source {
            Source::Entry(Location::Variable(Variable::Parameter(index))) => {
                cx.knowledge.cxx.adopted(editor.id) & bit(index) != 0
            }
            Source::Entry(Location::Stored(from)) => from == storage,
            Source::Call(call) => {
                let bodies = cx.knowledge.callees.of(editor.id, call);
                bodies.iter().any(|&body| cx.knowledge.facts[body].summary.returns.contains(Returns::TAKEN))
            }
            source => source == Source::Constant,
        };
        if is_strong_field(cx, storage) && !store.values.iter().all(brings_count) {
            let message = format!(
                "`{}` owns its object elsewhere, and is given one without a count here",
                storage.slot.name()
            );
            editor.block(
                codes::CXX_OWNERSHIP,
                value,
                message,
                "make the field own always, or keep what it borrows in another",
            );
        }
    }
}

/// What a function does with counts that its declaration does not say.
fn convention(cx: Context<'_>, id: RoutineId) -> Summary {
    let summary = cx.knowledge.cxx.summary_of(id, cx.knowledge.facts[id].summary);
    // A count of a C pointer is none of ARC's business.
    let signature = cx.program.routines[id].types().signature();
    let objects = signature.parameters.iter().zip(0..).filter(|(each, _)| !each.ty.is_bridgeable());
    Summary {
        returns: if signature.result.is_bridgeable() {
            Returns::empty()
        } else {
            summary.returns & Returns::RETAINED
        },
        consumes: summary.consumes & objects.map(|(_, index)| bit(index)).fold(0, |mask, each| mask | each),
        ..summary
    }
}

/// Counts that pass to or from a function of C++ need each call of it to be known.
pub(super) fn check_convention(editor: &mut Editor<'_>) {
    let (cx, routine, own) = (editor.cx, editor.routine, convention(editor.cx, editor.id));
    let Some(function) = routine.types().function().filter(|_| own != Summary::default()) else { return };
    let Slot::Global { name, file } = Slot::global(&routine.analysis, function) else { return };
    let rivals = cx.knowledge.callees.definitions_of(Callee::Function { name, file });
    let bare = member_name(routine).unwrap_or(name.as_str().split('(').next().unwrap_or_default());
    let is_unresolved_call = |other: &Routine| {
        let mut parts = other.types().cxx().parts.iter();
        let is_it = |name: &str| name.rsplit("::").next() == Some(bare);
        let called = parts.find(|(_, part)| matches!(part, Part::Unknown(name) if is_it(name.as_str())));
        called.map(|(&expr, _)| other.locate(expr))
    };
    let is_passed = |other: &Routine| {
        let names = |&expr: &_| other.types().global(expr).is_some_and(|global| global.name == name);
        let is_called = |expr| {
            other.user(expr).is_some_and(|user| matches!(other.tree()[user].kind, ExprKind::Call { callee, .. } if callee == other.with_parens(expr)))
        };
        other.tree().expr_ids().filter(names).find(|&expr| !is_called(expr)).map(|expr| other.locate(expr))
    };
    let is_exported = name.as_str().starts_with("virtual ")
        && function.declarations.iter().any(|decl| {
            routine.analysis.segment(decl.segment).file() != cx.program.sources[routine.source].file
        });
    let others = || cx.program.routines.iter().filter(|other| other.is_cxx());
    let (why, other) = match rivals.iter().find(|&&rival| convention(cx, rival) != own) {
        Some(&rival) => {
            ("another function that the same call may reach does not", Some(cx.program.routines[rival].span))
        }
        None if let Some(call) = others().find_map(is_unresolved_call) => {
            ("a call of that name could not be resolved", Some(call))
        }
        None if let Some(address) = others().find_map(is_passed).filter(|_| own.consumes != 0) => {
            ("it is called through a pointer", Some(address))
        }
        None if is_exported => ("it is virtual, so that all its overrides would have to say so", None),
        None if bare == "operator()" && cx.knowledge.callees.callers(editor.id).next().is_none() => {
            ("only a template calls it", None)
        }
        None => return,
    };
    let message = format!("a count passes between `{bare}` and its caller, and {why}");
    let mut error =
        obstacle(routine.span, message, "make it follow the usual convention, in which no count passes");
    error.labels.extend(other.map(|span| (span, "here".to_owned())));
    editor.plan.diagnostics.push(error);
}

pub(super) fn rewrite_fields(cx: Context<'_>, needs_mark: bool, plan: &mut Plan) {
    let (program, knowledge) = (cx.program, cx.knowledge);
    for (&slot, field) in
        knowledge.cxx.fields.iter().filter(|(_, field)| program.readers(field.span.file).contains(&cx.source))
    {
        let storages = [false, true].map(|elements| Storage { slot, elements });
        let is_strong = |storage: &Storage| {
            cx.verdict(*storage).is_some_and(|verdict| verdict.holding == Holding::Strong && verdict.is_owned)
        };
        let Some(storage) = storages.into_iter().find(is_strong) else { continue };
        let (name, text) = (slot.name(), program.text(field.span.file));
        let unmarked = knowledge
            .declarations
            .get(storage)
            .filter(|declared| declared.held.written_ownership().is_none());
        if let Some(declared) = unmarked.filter(|_| needs_mark) {
            crate::rewrite::storage::qualify(cx, storage, declared, Holding::Strong, plan);
        }
        let is_header = program.sources[cx.source].file != field.span.file;
        let error = match program.cxx_readers(field.span.file).into_iter().find(|&reader| !cx.arc[reader]) {
            _ if field.is_in_union => obstacle(
                field.span,
                format!("`{name}` owns its object, and ARC cannot manage a member of a union"),
                "move it out of the union",
            ),
            _ if let Some(raw) = knowledge.evidence.of(storage).handled_raw => {
                let message = format!(
                    "`{name}` owns its object, and is copied as bytes or released under another name here"
                );
                obstacle(raw, message, "use the class's own constructors and members")
            }
            _ if is_header && text.contains("__OBJC__") => {
                let message = format!(
                    "`{name}` owns its object, and plain C++ may read this header and copy or destroy the class without ARC"
                );
                obstacle(field.span, message, "move the field into a struct that only the .mm file defines")
            }
            Some(other) => {
                let message = format!(
                    "ARC changes how `{name}` is copied and destroyed, and {} uses its class and stays MRC",
                    cx.source_name(other)
                );
                Diagnostic::error(codes::TIED_TO_MRC, field.span, message).note("convert both files together")
            }
            None => continue,
        };
        plan.diagnostics.push(error);
    }
}
