//! Messages that no header declares. MRC only warns of them, and ARC must be told what they take and give.

use std::sync::Arc;

use objc_arc_frontend::arc;
use objc_arc_frontend::sema::{Lookup, Method, MethodSource, ObjectBase, Resolution, Send, Ty, TyKind};
use objc_arc_frontend::syntax::{Arithmetic, ExprId, ExprKind};
use objc_arc_frontend::{Symbol, sym};

use super::Context;
use super::table::{Decisions, Undeclared};
use crate::read::{Routine, RoutineId};

pub(super) fn decide(cx: Context<'_>, routines: &[RoutineId], all: &mut Decisions<'_>) {
    for &id in routines {
        let routine = &cx.program.routines[id];
        let is_own = routine.span.file == cx.program.sources[cx.source].file && routine.dead.is_none();
        for expr in routine.tree().expr_ids().filter(|_| is_own) {
            let Resolution::Send(send) = routine.types().resolution(expr) else { continue };
            let is_known = |known: &Undeclared| {
                (known.selector, known.is_class, known.class) == (send.selector, send.is_class, owner(send))
            };
            if needs_declaration(cx, routine, expr, send) && !all.undeclared.iter().any(is_known) {
                all.undeclared.extend(declaration(cx, id, expr, send));
            }
        }
    }
}

fn owner(send: &Send) -> Symbol {
    send.class.unwrap_or(sym::NS_OBJECT)
}

fn definition<'a>(cx: Context<'a>, routine: &Routine, send: &Send) -> Option<RoutineId> {
    let of = |class: Option<Symbol>| {
        cx.facts.callees.methods(send.selector, class, send.is_class).first().copied()
    };
    match send.class {
        Some(class) => routine.env().class(class).lineage.iter().find_map(|&each| of(Some(each))),
        None => of(None),
    }
}

fn needs_declaration(cx: Context<'_>, routine: &Routine, expr: ExprId, send: &Send) -> bool {
    let (env, classes) = (routine.env(), &cx.program.classes);
    let ExprKind::Message { receiver, .. } = routine.tree()[expr].kind else { return false };
    // Clang does not look ahead into another `@implementation`.
    let comes_later = |method: Arc<Method>| {
        let MethodSource::Declared(at) = method.source else { return false };
        let container = &env[at.with(env[at].container)];
        let (span, call) = (routine.analysis.span(at.segment, container.range), routine.locate(expr));
        container.kind.is_implementation() && span.file == call.file && span.start > call.start
    };
    let is_missing = (send.lookup == Lookup::Missing
        || send.method.is_some() && env.methods_named(send.selector, send.is_class).all(comes_later))
        && !arc::is_banned_selector(send.selector)
        && !routine.types().ty(receiver).is_unknown()
        && !routine.is_pool(receiver)
        && !cx.program.is_mrc_only(routine.locate(expr));
    let has_header = || {
        let mut declared = classes.declarations(send.selector).iter().filter(|(_, header)| {
            cx.program.name(*header).ends_with(".h") && !routine.analysis.project_files().contains(header)
        });
        declared.any(|&(other, _)| {
            send.class.is_none_or(|class| env.class(class).lineage.contains(&other))
                || other == sym::NS_OBJECT
        })
    };
    // Where the SDK is missing, any other class of its may declare the method.
    let is_certain = || {
        env.is_complete()
            || send.class.is_some_and(|class| {
                let lineage = &env.class(class).lineage;
                lineage.last() == Some(&sym::NS_OBJECT)
                    && lineage
                        .iter()
                        .all(|&each| each == sym::NS_OBJECT || !classes.implementations(each).is_empty())
                    && definition(cx, routine, send).is_some_and(|body| !cx.facts.callees.overrides_sdk(body))
            })
    };
    is_missing && env.class(owner(send)).interface.is_some() && !has_header() && is_certain()
}

/// That of the method's definition, or else what the call has always assumed. `None` if a type cannot be named here.
fn declaration(cx: Context<'_>, caller: RoutineId, expr: ExprId, send: &Send) -> Option<Undeclared> {
    let (routine, id) = (&cx.program.routines[caller], Ty::from(ObjectBase::Id));
    let promoted = |argument: ExprId| match routine.types().ty(argument).value() {
        ty if ty.kind == TyKind::Arithmetic(Arithmetic::Float) => Ty::from(Arithmetic::Double),
        Ty { kind: TyKind::Array(element, _), .. } => TyKind::Pointer(element).into(),
        ty => ty,
    };
    let (result, parameters): (Ty, Vec<Ty>) = match definition(cx, routine, send)
        .map(|body| cx.program.routines[body].types().signature())
    {
        Some(signature) => {
            (signature.result.clone(), signature.parameters.iter().map(|each| each.ty.value()).collect())
        }
        None => {
            let is_void = routine.is_discarded(expr) && send.family.is_none();
            let wanted = routine.types().conversion_of(routine.with_parens(expr)).map(|each| each.to.value());
            (
                if is_void {
                    TyKind::Void.into()
                } else {
                    wanted.filter(Ty::is_integer).unwrap_or(id.clone())
                },
                routine.operands(expr).skip(1).map(promoted).collect(),
            )
        }
    };
    let nameable = |ty: Ty| match ty.alias {
        _ if ty.object().is_some() && !ty.is_class_object() => Some(id.clone()),
        Some(name) if !routine.env().declares(name) && routine.env().is_complete() => None,
        _ => Some(ty).filter(|ty| !ty.is_unknown() || ty.alias.is_some()),
    };
    Some(Undeclared {
        caller,
        class: owner(send),
        is_class: send.is_class,
        selector: send.selector,
        result: nameable(result)?,
        parameters: parameters
            .into_iter()
            .map(nameable)
            .collect::<Option<Vec<Ty>>>()
            .filter(|all| all.len() == send.selector.as_str().matches(':').count())?,
    })
}
