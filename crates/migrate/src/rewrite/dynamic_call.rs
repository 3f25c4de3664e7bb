//! # Calls chosen at run time
//!
//! ARC takes the result of `performSelector:` or of an `IMP` to be unowned. If the code released it,
//! the count is handed to ARC. A literal selector of an owning family becomes a plain message. A
//! result that nobody uses may be no object at all, and ARC would retain it. So that call becomes a plain
//! message too if it can, and otherwise its result is cast away.
//!
//! ```objc
//! void use(id factory, SEL maker) {
//!     id tool = [factory performSelector:maker];
//!     NSLog(@"%@", tool);
//!     [tool release];
//! }
//! void notify(id target, SEL action) { [target performSelector:action withObject:nil]; }
//! ```
//!
//! ```objc
//! void use(id factory, SEL maker) {
//!     id tool = CFBridgingRelease((__bridge CFTypeRef)[factory performSelector:maker]);
//!     NSLog(@"%@", tool);
//! }
//! void notify(id target, SEL action) { (void)(__bridge void *)[target performSelector:action withObject:nil]; }
//! ```

use std::sync::Arc;

use objc_arc_frontend::Symbol;
use objc_arc_frontend::arc::Family;
use objc_arc_frontend::sema::{Method, Resolution, Ty};
use objc_arc_frontend::syntax::{ExprId, ExprKind, UnaryOp};

use super::annotations;
use super::editor::Editor;
use super::local_release;
use super::macros;
use super::pen::Part;
use crate::codes;
use crate::ownership::{Action, Callee, Location, Returns, Role, Source, Stored};

pub(super) fn rewrite(editor: &mut Editor<'_>) {
    refuse_counting_by_name(editor);
    let mut adopted: Vec<ExprId> = Vec::new();
    for (id, operation) in editor.unclaimed() {
        let facts = &editor.facts.operations[id];
        let call = |&value: &usize| {
            if let Source::Call(call) = editor.facts.values[value].source {
                Some(&editor.graph.calls[call])
            } else {
                None
            }
        };
        let calls: Vec<_> = facts
            .values
            .iter()
            .filter_map(call)
            .filter(|call| matches!(call.callee, Callee::Dynamic | Callee::Block))
            .collect();
        // A converted block returns its result unowned, and its caller then has nothing to release.
        let is_known = calls.iter().all(|call| {
            call.callee == Callee::Dynamic || !editor.cx.knowledge.evidence.owning_blocks.is_empty()
        });
        if !facts.role.contains(Role::ADOPTS)
            || facts.role.contains(Role::BALANCED)
            || !is_known
            || editor.routine.counts_on_c_side(operation)
        {
            continue;
        }
        adopted.extend(calls.iter().filter(|call| call.callee == Callee::Dynamic).map(|call| call.expr));
        match operation.action {
            Action::Release => local_release::release_local(editor, id),
            Action::Autorelease => editor.drop_operation(id),
            _ => macros::rewrite_use(editor, id),
        }
    }
    adopted.extend(stored_with_a_count(editor));
    for call in editor.graph.calls.iter().filter(|call| call.callee == Callee::Dynamic).map(|call| call.expr)
    {
        if send_directly(editor, call) {
            continue;
        }
        let range = editor.tree[call].range;
        if adopted.contains(&call) {
            match editor.has_bridging_functions() {
                true => editor.wrap(call, range, "CFBridgingRelease((__bridge CFTypeRef)", ")"),
                false => editor.wrap(call, range, "((__bridge_transfer id)(__bridge void *)", ")"),
            }
            editor.warn(
                codes::KEPT_COUNT,
                call,
                "the code releases this result, so every method that it can call must return an owned object",
            );
        } else {
            guard_non_object(editor, call);
        }
    }
}

/// A selector that is made from its name gets past ARC's ban, and changes a count behind its back.
fn refuse_counting_by_name(editor: &mut Editor<'_>) {
    let routine = editor.routine;
    for expr in editor.tree.expr_ids() {
        if let Some(("NSSelectorFromString" | "sel_registerName" | "sel_getUid", &[name])) =
            routine.function_call(expr)
            && let Some(last) = routine.tokens().slice(editor.tree[name].range).last()
            && let selector @ ("retain" | "release" | "autorelease" | "dealloc") =
                last.symbol.as_str().trim_matches(['@', '"'])
            && matches!(editor.tree[name].kind, ExprKind::String | ExprKind::ObjcString)
        {
            let message = format!("this names `{selector}`, and ARC would not see the count that it changes");
            editor.block(
                codes::UNBALANCED_RELEASE,
                expr,
                message,
                "send the message itself, or keep this file as MRC",
            );
        }
    }
}

/// ARC retains whatever a call of type `id` returns, and that crashes if it is no object.
fn guard_non_object(editor: &mut Editor<'_>, call: ExprId) {
    let (routine, tree) = (editor.routine, editor.tree);
    let is_plain =
        |to: &&Ty| !to.is_retainable() && !to.is_unknown() && (to.alias.is_none() || !to.is_bridgeable());
    let wanted = editor
        .types
        .conversion_of(routine.with_parens(call))
        .map(|conversion| &conversion.to)
        .filter(is_plain);
    match (&tree[call].kind, wanted) {
        _ if !editor.types.ty(call).is_retainable() => {}
        (&ExprKind::Call { callee, ref arguments }, _) if wanted.is_some() || routine.is_discarded(call) => {
            let function = editor.types.ty(tree.without_parens(callee));
            let target =
                if let ExprKind::Unary(UnaryOp::Deref, inner) = tree[tree.without_parens(callee)].kind {
                    editor.types.ty(inner)
                } else {
                    function
                };
            if target.alias.is_some_and(|alias| alias.as_str() == "IMP")
                || routine.callee_name(call) == Some("objc_msgSend")
            {
                let result = wanted.map_or("void".to_owned(), |to| to.value().to_string());
                let rest = if arguments.len() > 2 { ", ..." } else { "" };
                editor.wrap(callee, tree[call].range, &format!("(({result} (*)(id, SEL{rest}))"), ")");
                editor.retyped.push(routine.with_parens(call));
            }
        }
        (ExprKind::Message { arguments, .. }, _) if routine.is_discarded(call) => {
            let gives_object = |method: Arc<Method>| method.signature.result.is_retainable();
            let is_known = matches!(tree[tree.without_parens(arguments[0])].kind, ExprKind::Selector(selector) if routine.env().methods_named(selector, false).next().is_some_and(gives_object));
            if !is_known {
                let cast = if wanted.is_some() { "(__bridge void *)" } else { "(void)(__bridge void *)" };
                editor.wrap(call, tree[call].range, cast, "");
                editor.explain(
                    call,
                    "the cast keeps ARC from retaining the result, which may be no object".to_owned(),
                );
            }
        }
        (ExprKind::Message { .. }, Some(to)) if !to.is_void() => {
            let message = format!("this result is used as `{to}`, and ARC would retain it as an object");
            editor.block(
                codes::RAW_COPY,
                call,
                message,
                "call the method directly, or through its `IMP` cast to the right type",
            );
        }
        _ => {}
    }
}

/// Dynamic results that go, with no retain, into a place that owns its object.
fn stored_with_a_count(editor: &Editor<'_>) -> Vec<ExprId> {
    let is_owning = |location| matches!(location, Location::Stored(storage) if editor.cx.knowledge.evidence.of(editor.cx.knowledge.declarations.resolve(storage)).adopts_dynamically());
    let stores = editor
        .facts
        .stores
        .values()
        .filter(|store| store.stored == Stored::BORROWED && is_owning(store.location));
    let calls = stores.flat_map(|store| &store.values).filter_map(|&value| {
        if let Source::Call(call) = editor.facts.values[value].source {
            Some(&editor.graph.calls[call])
        } else {
            None
        }
    });
    calls.filter(|call| call.callee == Callee::Dynamic).map(|call| call.expr).collect()
}

/// The method that a plain message would call, if that compiles and passes its arguments as objects.
fn sure_method(editor: &Editor<'_>, receiver: ExprId, selector: Symbol) -> Option<Arc<Method>> {
    let (env, ty) = (editor.routine.env(), editor.types.ty(receiver));
    let method = match ty.class() {
        // `performSelector:` to `super` looks the method up in the object's own class.
        _ if matches!(editor.types.resolution(receiver), Resolution::Super) => None,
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
    method.filter(takes_objects)
}

/// `[x performSelector:@selector(newThing)]` is an error under ARC, and `[x newThing]` is the same.
fn send_directly(editor: &mut Editor<'_>, call: ExprId) -> bool {
    let tree = editor.tree;
    let ExprKind::Message { receiver, ref arguments, .. } = tree[call].kind else { return false };
    let ExprKind::Selector(selector) = tree[tree.without_parens(arguments[0])].kind else { return false };
    let gives_no_object = |method: &Arc<Method>| !method.signature.result.is_retainable();
    let is_misread = match editor.routine.is_discarded(call) {
        true => sure_method(editor, receiver, selector).as_ref().is_some_and(gives_no_object),
        false => {
            editor.routine.env().methods_named(selector, false).next().as_ref().is_some_and(gives_no_object)
        }
    };
    let gives_count = |&id: &usize| annotations::summary(editor.cx, id).returns.contains(Returns::RETAINED);
    let is_owning = Family::of_selector(selector).is_some()
        || editor.cx.knowledge.callees.methods(selector, None, false).iter().any(gives_count)
            && sure_method(editor, receiver, selector).is_some();
    if !is_owning && !is_misread || selector.as_str().matches(':').count() + 1 != arguments.len() {
        return false;
    }
    let mut parts = vec![Part::text("["), Part::Code(tree[receiver].range)];
    for (keyword, &argument) in selector.as_str().split(':').zip(&arguments[1..]) {
        parts.extend([Part::Text(format!(" {keyword}:")), Part::Code(tree[argument].range)]);
    }
    parts.push(Part::Text(if arguments.len() == 1 { format!(" {selector}]") } else { "]".to_owned() }));
    editor.replace(tree[call].range, &parts);
    editor.retyped.extend(is_misread.then_some(editor.routine.with_parens(call)));
    true
}
