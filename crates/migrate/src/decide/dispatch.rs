//! ARC retains whatever a call of type `id` returns. That crashes if it is no object, or a freed one.

use std::sync::Arc;

use objc_arc_frontend::Symbol;
use objc_arc_frontend::arc::{Family, Ownership};
use objc_arc_frontend::sema::{Method, MethodSource, Resolution, Ty, TyKind, Variable};
use objc_arc_frontend::syntax::{BinaryOp, DeclId, ExprId, ExprKind, Node, UnaryOp};

use super::Context;
use super::bodies::Decider;
use super::table::{Dispatch, Qualifier};
use crate::facts::{Call, Callee};
use crate::read::siblings;
use crate::{cocoa, codes};

pub(super) fn decide(decider: &mut Decider<'_>) {
    let passed_on = passes_result_on(decider);
    let mut calls: Vec<ExprId> = decider
        .graph
        .calls
        .iter()
        .filter(|call| call.callee == Callee::Dynamic)
        .map(|call| call.expr)
        .collect();
    calls.sort_unstable();
    calls.dedup();
    for call in calls {
        let dispatch = match sent_directly(decider, call) {
            Some(selector) => Some(Dispatch::Direct(selector)),
            None if passed_on.contains(&call) => Some(Dispatch::Untyped),
            None => guard_non_object(decider, call),
        };
        decider.body.dispatches.extend(dispatch.map(|dispatch| (call, dispatch)));
    }
    compare_addresses(decider);
}

fn guard_non_object(decider: &mut Decider<'_>, call: ExprId) -> Option<Dispatch> {
    let (routine, tree) = (decider.routine, decider.tree);
    let is_plain =
        |to: &&Ty| !to.is_retainable() && !to.is_unknown() && (to.alias.is_none() || !to.is_bridgeable());
    let wanted = decider
        .types
        .conversion_of(routine.with_parens(call))
        .map(|conversion| &conversion.to)
        .filter(is_plain);
    let is_cast = routine.user(call).is_some_and(|user| matches!(tree[user].kind, ExprKind::Cast { .. }));
    match (&tree[call].kind, wanted) {
        _ if !decider.types.ty(call).is_retainable() => None,
        (&ExprKind::Call { callee, .. }, _) if wanted.is_some() || routine.is_discarded(call) => {
            let function = match tree[tree.without_parens(callee)].kind {
                ExprKind::Unary(UnaryOp::Deref, inner) => inner,
                _ => tree.without_parens(callee),
            };
            let is_imp = decider.types.ty(function).alias.is_some_and(|alias| alias.as_str() == "IMP")
                || routine.callee_name(call) == Some("objc_msgSend");
            is_imp.then(|| Dispatch::Retyped(wanted.cloned()))
        }
        (ExprKind::Message { arguments, .. }, _) if routine.is_discarded(call) => {
            let gives_object = |method: Arc<Method>| method.signature.result.is_retainable();
            if matches!(tree[tree.without_parens(arguments[0])].kind, ExprKind::Selector(selector) if routine.env().methods_named(selector, false).next().is_some_and(gives_object))
            {
                return None;
            }
            decider.explain(
                call,
                "the cast keeps ARC from retaining the result, which may be no object".to_owned(),
            );
            Some(if wanted.is_some() { Dispatch::AsPointer } else { Dispatch::Discarded })
        }
        (ExprKind::Message { .. }, Some(to)) if to.is_integer() && is_cast => Some(Dispatch::AsPointer),
        (ExprKind::Message { .. }, Some(to)) if !to.is_void() => {
            let message = format!("this result is used as `{to}`, and ARC would retain it as an object");
            decider.block(
                codes::RAW_COPY,
                call,
                message,
                "call the method directly, or through its `IMP` cast to the right type",
            );
            None
        }
        _ => {
            warn_of_unknown_result(decider, call);
            None
        }
    }
}

/// A body that sends whatever selector it is given, and hands the result on, may be used for methods that give no object.
fn warn_of_unknown_result(decider: &mut Decider<'_>, call: ExprId) {
    let (routine, Context { program, facts, .. }) = (decider.routine, decider.cx);
    let is_given = routine.operands(call).any(|each| {
        decider.types.ty(each).kind == TyKind::Selector
            && matches!(routine.variable(each), Some(Variable::Parameter(_)))
    });
    let reached = decider
        .graph
        .call_at(call)
        .filter(|_| is_given && !routine.is_discarded(call))
        .map(|call| facts.callees.all_of(decider.id, call));
    let mut bodies = reached.into_iter().flatten().map(|&id| &program.routines[id]);
    if let Some(name) =
        bodies.find(|body| !body.types().signature().result.is_retainable()).and_then(|body| body.name())
    {
        let message =
            format!("ARC retains this result as an object, which crashes for a selector such as `{name}`");
        decider.warn(codes::GUESS, call, message);
    }
}

/// The method that a plain message would call, if that compiles and passes its arguments as objects.
fn sure_method(decider: &Decider<'_>, receiver: ExprId, selector: Symbol) -> Option<Arc<Method>> {
    let (env, ty) = (decider.routine.env(), decider.types.ty(receiver));
    let method = match ty.class() {
        // `performSelector:` to `super` looks the method up in the object's own class.
        _ if matches!(decider.types.resolution(receiver), Resolution::Super) => None,
        Some(class) if !ty.is_class_object() => env.class_method(class, selector, false),
        None if ty.value().to_string() == "id" => {
            let mut methods = env.methods_named(selector, false);
            methods
                .next()
                .filter(|first| methods.all(|other| other.signature.result == first.signature.result))
        }
        _ => None,
    };
    let takes_objects = |method: &Arc<Method>| {
        method
            .signature
            .parameters
            .iter()
            .all(|each| each.ty.is_retainable() && !each.ty.is_block() && !each.consumed)
    };
    // What only another `@implementation` has may come later in the file, where clang does not look.
    let is_visible = |method: &Arc<Method>| {
        !matches!(method.source, MethodSource::Declared(at) if env[at.with(env[at].container)].kind.is_implementation())
            || Some(method.owner.name()) == decider.routine.class()
    };
    method.filter(takes_objects).filter(is_visible)
}

/// `[x performSelector:@selector(newThing)]` is an error under ARC, and `[x newThing]` is the same.
fn sent_directly(decider: &Decider<'_>, call: ExprId) -> Option<Symbol> {
    let tree = decider.tree;
    let ExprKind::Message { receiver, ref arguments, .. } = tree[call].kind else { return None };
    let ExprKind::Selector(selector) = tree[tree.without_parens(arguments[0])].kind else { return None };
    let gives_no_object = |method: &Arc<Method>| !method.signature.result.is_retainable();
    let is_misread = match decider.routine.is_discarded(call) {
        true => sure_method(decider, receiver, selector).as_ref().is_some_and(gives_no_object),
        false
            if decider.routine.user(call).is_some_and(|user| {
                matches!(tree[user].kind, ExprKind::Cast { .. }) && decider.types.ty(user).is_integer()
            }) && sure_method(decider, receiver, selector).is_none() =>
        {
            false
        }
        false => {
            decider.routine.env().methods_named(selector, false).next().as_ref().is_some_and(gives_no_object)
        }
    };
    let fits = selector.as_str().matches(':').count() + 1 == arguments.len();
    (fits && (Family::of_selector(selector).is_some() || is_misread)).then_some(selector)
}

/// A function that stands in for a method, and returns what the method's own `IMP` gives, does not know what
/// that is. Gives those calls.
fn passes_result_on(decider: &mut Decider<'_>) -> Vec<ExprId> {
    let (routine, tree, callees) = (decider.routine, decider.tree, &decider.cx.facts.callees);
    let is_id = |ty: &Ty| ty.value().to_string() == "id";
    let is_stand_in = decider
        .types
        .function()
        .is_some_and(|function| function.is_static && function.declarations.len() == 1)
        && is_id(&decider.types.signature().result)
        && decider
            .types
            .signature()
            .parameters
            .get(1)
            .is_some_and(|second| second.ty.kind == TyKind::Selector)
        && callees.is_called_indirectly(decider.id)
        && callees.callers(decider.id).next().is_none();
    let is_call = |expr: ExprId| {
        matches!(tree[expr].kind, ExprKind::Call { .. })
            && decider
                .graph
                .call_at(expr)
                .is_some_and(|call| decider.graph.calls[call].callee == Callee::Dynamic)
    };
    let (mut calls, mut locals): (Vec<ExprId>, Vec<DeclId>) = Default::default();
    for value in routine.returned().filter(|_| is_stand_in) {
        let is_passed = |decl: &DeclId| {
            let is_idle =
                |&name: &ExprId| routine.assigned_value(name).is_some() || routine.is_returned(name);
            is_id(decider.types.decl_type(*decl))
                && siblings(tree, *decl).len() == 1
                && routine.uses(Variable::Local(*decl)).iter().all(is_idle)
        };
        let local = routine.local(value).filter(is_passed);
        let values: Vec<ExprId> = local.map_or(vec![value], |decl| routine.values_of(decl).collect());
        if !values.iter().all(|&each| is_call(each) || tree.is_null(each))
            || !matches!(routine.parents.of(routine.with_parens(value)), Some(Node::Stmt(_)))
        {
            return Vec::new();
        }
        calls.extend(values.into_iter().filter(|&each| is_call(each)));
        locals.extend(local.filter(|decl| !locals.contains(decl)));
    }
    decider.body.untyped_result = (!calls.is_empty()).then_some(locals);
    calls
}

/// An unretained reference that is only compared may lead to an object that is gone.
fn compare_addresses(decider: &mut Decider<'_>) {
    let (routine, tree) = (decider.routine, decider.tree);
    let is_compared = |expr: ExprId| {
        routine.user(expr).is_some_and(|user| {
            matches!(tree[user].kind, ExprKind::Binary(BinaryOp::Equal | BinaryOp::NotEqual, ..))
        })
    };
    let is_unretained = |call: &&Call| {
        routine.callee_name(call.expr).is_some_and(cocoa::may_give_unretained)
            && decider.types.ty(call.expr).is_retainable()
    };
    for call in decider.graph.calls.iter().filter(is_unretained).map(|call| call.expr) {
        let is_only_compared = |decl: &DeclId| {
            let uses = routine.uses(Variable::Local(*decl));
            tree[*decl].init == Some(routine.with_parens(call))
                && !uses.is_empty()
                && uses.iter().all(|&name| is_compared(name))
        };
        let is_nil_test = routine.user(call).is_some_and(|user| matches!(tree[user].kind, ExprKind::Binary(_, left, right) if tree.is_null(left) || tree.is_null(right)));
        match tree.decl_ids().find(is_only_compared) {
            Some(decl) if decider.qualify(decl, Qualifier::Ownership(Ownership::UnsafeUnretained)) => {
                decider.body.dispatches.push((call, Dispatch::Unretained))
            }
            None if is_compared(call) && !is_nil_test => {
                decider.body.dispatches.push((call, Dispatch::Unretained))
            }
            _ => {}
        }
    }
}
