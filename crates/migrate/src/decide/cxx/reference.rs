//! A reference to an object pointer must say what it refers to, and can be bound to nothing else.

use std::sync::Arc;

use objc_arc_frontend::arc::Ownership;
use objc_arc_frontend::diagnostics::Diagnostic;
use objc_arc_frontend::sema::{ConversionSite, Subject, Ty};
use objc_arc_frontend::syntax::TypeKind;

use super::obstacle;
use crate::codes;
use crate::decide::Context;
use crate::decide::bodies::Decider;
use crate::decide::table::{Decisions, Holding};
use crate::facts::cxx::Keeping;
use crate::read::{Routine, RoutineId, base_type, is_out_reference};

const BY_VALUE: &str = "pass or return the object by value";

pub(super) fn decide(decider: &mut Decider<'_>) {
    let (cx, routine, tree, types) = (decider.cx, decider.routine, decider.tree, decider.types);
    for decl in tree
        .decl_ids()
        .filter(|&decl| routine.body.root().is_some() && is_out_reference(types.decl_type(decl)))
    {
        let group = types
            .cxx()
            .aliases
            .get(&decl)
            .and_then(|&site| cx.facts.cxx.containers.at(routine.argument_span(site)));
        let is_spelled = tree[base_type(tree, tree[decl].ty)].kind != TypeKind::Inferred
            && types.decl_type(decl).written_ownership().is_none();
        match group {
            Some(group) if is_spelled => {
                let ownership = match group.keeping {
                    Keeping::Borrows(_) => Ownership::UnsafeUnretained,
                    _ => group.held.written_ownership().unwrap_or(Ownership::Strong),
                };
                decider.body.pointees.push((tree[decl].ty, tree[decl].declarator, ownership));
            }
            Some(_) => {}
            None => {
                let message = "this reference is another name for an object pointer, so that its retains and releases cannot be followed";
                decider.body.diagnostics.push(obstacle(
                    routine.tokens().span(tree[decl].focus()),
                    message,
                    "use the variable itself",
                ));
            }
        }
    }
    for conversion in types.conversions().iter().filter(|each| is_out_reference(&each.to)) {
        let verdict = routine.storage(conversion.value).and_then(|storage| cx.verdict(storage));
        let is_strong = verdict.map_or(routine.variable(conversion.value).is_some(), |verdict| {
            verdict.holding == Holding::Strong
        });
        if matches!(conversion.site, ConversionSite::Argument { .. }) && !is_strong {
            let message = "only a strong variable can be passed by reference under ARC, and this is none";
            decider.block(
                codes::CXX_OWNERSHIP,
                conversion.value,
                message,
                "pass a local, and assign from that",
            );
        }
    }
    if is_out_reference(&types.signature().result) {
        decider.body.diagnostics.push(obstacle(
            routine.span,
            "this returns a reference to an object pointer, through which any count may pass",
            BY_VALUE,
        ));
    }
}

/// Whether ARC writes an ownership into the name that the linker has for a function.
fn is_mangled_anew(routine: &Routine) -> bool {
    let is_indirect =
        |ty: &Ty| is_out_reference(ty) || ty.pointee().is_some_and(|to| to.is_retainable() && !to.is_const());
    routine.is_cxx()
        && routine.types().function().is_some()
        && routine.types().signature().parameters.iter().any(|each| is_indirect(&each.ty))
}

pub(super) fn check_declarations(cx: Context<'_>, routines: &[RoutineId], all: &mut Decisions<'_>) {
    let (program, callees) = (cx.program, &cx.facts.callees);
    for &id in routines {
        qualify_parameters(&program.routines[id], all);
        let is_cxx_in_mrc =
            |other: RoutineId| program.routines[other].is_cxx() && !cx.arc[program.routines[other].source];
        let is_compiled_once = |each: RoutineId| {
            program.sources[program.routines[each].source].file == program.routines[each].span.file
        };
        let caller = callees.callers(id).map(|(caller, _)| caller).find(|&caller| is_cxx_in_mrc(caller));
        let called = callees.called_by(id).find(|&callee| {
            is_cxx_in_mrc(callee) && is_compiled_once(callee) && is_mangled_anew(&program.routines[callee])
        });
        let pair = caller
            .filter(|_| is_compiled_once(id) && is_mangled_anew(&program.routines[id]))
            .map(|caller| (id, caller));
        if let Some((function, other)) = pair.or(called.map(|callee| (callee, callee))) {
            let other = cx.program.source_name(program.routines[other].source);
            let message = format!(
                "under ARC this function has another name for the linker, and {other} shares it and stays MRC"
            );
            let error = Diagnostic::error(codes::TIED_TO_MRC, program.routines[function].span, message);
            all.diagnostics.push(error.note("convert both files together"));
        }
    }
}

fn qualify_parameters(routine: &Routine, all: &mut Decisions<'_>) {
    let (env, parameters) = (routine.env(), &routine.types().signature().parameters);
    let lacks = |ty: &Ty| is_out_reference(ty) && ty.written_ownership().is_none();
    if !parameters.iter().any(|each| lacks(&each.ty)) {
        return;
    }
    let function =
        routine.types().function().filter(|function| !function.name.as_str().starts_with("virtual "));
    let (Subject::Function(..), Some(function)) = (routine.body.subject(), function) else {
        let message = "this takes a reference to an object pointer, and all that declare or override it would have to change alike";
        return all.diagnostics.push(obstacle(routine.span, message, BY_VALUE));
    };
    for &decl in &function.declarations {
        let parameters = env.tree(decl.segment).parameters(env[decl].ty).iter().map(|&each| decl.with(each));
        all.references.extend(
            parameters
                .filter(|&each| lacks(&env.decl_type(each)))
                .map(|each| (Arc::clone(&routine.analysis), each)),
        );
    }
}
