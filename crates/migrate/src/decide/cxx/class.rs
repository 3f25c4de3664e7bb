//! A field that its class releases becomes strong, if ARC's constructors, copies and destructor then
//! do what the class's own did.

use objc_arc_frontend::arc::Ownership;
use objc_arc_frontend::sema::Subject;
use objc_arc_frontend::source::Span;
use objc_arc_frontend::syntax::{ExprKind, split_member};

use super::obstacle;
use crate::decide::bodies::Decider;
use crate::decide::table::{Decisions, Holding, Place, Treatment};
use crate::decide::{Context, declarations};
use crate::facts::Level;
use crate::read::{Action, Program, Routine, Storage};

/// The name that a member function has in its class.
fn member_name(routine: &Routine) -> Option<&'static str> {
    let Subject::Function(decl, _) = routine.body.subject() else { return None };
    Some(split_member(routine.env()[decl].name?.symbol)?.1)
}

pub(in crate::decide) fn is_destructor(routine: &Routine) -> bool {
    member_name(routine).is_some_and(|name| name.starts_with('~'))
}

fn is_strong_field(cx: Context<'_>, storage: Storage) -> bool {
    cx.facts.cxx.is_class_field(storage.slot)
        && cx.verdict(storage).is_some_and(|verdict| verdict.holding == Holding::Strong)
}

/// ARC changes how a class with a strong field is copied and destroyed, so all who read the class must have ARC.
pub(in crate::decide) fn obstacle_to_field(program: &Program, arc: &[bool], field: Span) -> Option<String> {
    let is_header =
        program.readers(field.file).iter().all(|&reader| program.sources[reader].file != field.file);
    if is_header && program.text(field.file).contains("__OBJC__") {
        return Some("plain C++ may read its header, and copy or destroy the class without ARC".to_owned());
    }
    let other = program.cxx_readers(field.file).into_iter().find(|&reader| !arc[reader])?;
    Some(format!("{} uses its class and stays MRC", program.source_name(other)))
}

/// ARC releases the fields after the destructor's body, which nobody can tell for most objects.
pub(super) fn drop_in_destructor(decider: &mut Decider<'_>) {
    for (id, operation) in
        decider.undecided().into_iter().filter(|_| is_destructor(decider.routine)).collect::<Vec<_>>()
    {
        let operand = decider.tree.without_casts(operation.operand);
        if operation.action == Action::Release
            && matches!(decider.tree[operand].kind, ExprKind::Name(_))
            && decider.routine.storage(operand).is_some_and(|storage| is_strong_field(decider.cx, storage))
            && decider.level(operand) == Level::Quiet
            && (decider.types.ty(operand).class().is_some()
                || decider.graph.calls.is_empty() && decider.routine.operations.len() == 1)
        {
            decider.treat(id, Treatment::Dropped);
        }
    }
}

pub(super) fn decide_fields<'a>(cx: Context<'a>, needs_mark: bool, all: &mut Decisions<'a>) {
    let (program, facts) = (cx.program, cx.facts);
    for (&slot, field) in
        facts.cxx.fields.iter().filter(|(_, field)| program.readers(field.span.file).contains(&cx.source))
    {
        let storages = [false, true].map(|elements| Storage { slot, elements });
        let is_strong = |storage: &Storage| {
            cx.verdict(*storage).is_some_and(|verdict| verdict.holding == Holding::Strong && verdict.is_owned)
        };
        let Some(storage) = storages.into_iter().find(is_strong) else { continue };
        let name = slot.name();
        let unmarked =
            program.declarations.get(storage).filter(|declared| declared.held.written_ownership().is_none());
        if let Some(declared) = unmarked.filter(|_| needs_mark) {
            let place = |site| Place {
                site,
                ownership: Ownership::Strong,
                loses_others: false,
                qualifies: declarations::how_to_qualify(cx, storage, declared, site, Holding::Strong),
            };
            all.places.extend(declared.sites.iter().map(place));
        }
        let error = match () {
            _ if field.is_in_union => obstacle(
                field.span,
                format!("`{name}` owns its object, and ARC cannot manage a member of a union"),
                "move it out of the union",
            ),
            _ if let Some(raw) = facts.places.of(storage).handled_raw => {
                let message = format!(
                    "`{name}` owns its object, and is copied as bytes or released under another name here"
                );
                obstacle(raw, message, "use the class's own constructors and members")
            }
            () => continue,
        };
        all.diagnostics.push(error);
    }
}
