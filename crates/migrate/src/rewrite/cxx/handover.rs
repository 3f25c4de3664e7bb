//! Objects that go to C++ which is not read, or which treats them otherwise under ARC.

use objc_arc_frontend::sema::{Part, Sink};
use objc_arc_frontend::syntax::{BinaryOp, ExprId, ExprKind, Form};

use crate::codes;
use crate::ownership::cxx::Access;
use crate::ownership::{Holding, ValueFacts, cocoa};
use crate::rewrite::editor::Editor;
use crate::rewrite::lifetime;

/// Missing headers that declare no C++.
const FRAMEWORKS: [&str; 12] = [
    "Foundation/",
    "Cocoa/",
    "UIKit/",
    "AppKit/",
    "Core",
    "QuartzCore/",
    "OpenGL",
    "GNUstep",
    "objc/",
    "dispatch/",
    "Availability",
    "TargetConditionals",
];

/// The arguments by which a value goes to C++ that keeps it without a count.
pub(in crate::rewrite) fn lendings(editor: &Editor<'_>, value: &ValueFacts) -> Vec<ExprId> {
    editor.cx.knowledge.cxx.lent(editor.id, editor.routine, editor.graph, value).collect()
}

pub(super) fn keep_results(editor: &mut Editor<'_>) {
    for value in editor.cx.knowledge.cxx.lent_results(editor.id, editor.routine, editor.graph) {
        lifetime::keep_in_pool(editor, value);
    }
}

pub(super) fn check(editor: &mut Editor<'_>) {
    let (tree, cxx) = (editor.tree, editor.types.cxx());
    for (index, value) in editor.facts.values.iter().enumerate() {
        let is_unseen = |&&(call, _): &&(usize, u32)| {
            matches!(editor.graph.access(call), Some(Access::Unknown | Access::Callback))
        };
        if let Some(&(call, _)) =
            value.calls.iter().find(is_unseen).filter(|_| editor.facts.has_spare_count(index))
        {
            let message = "a count goes with this object to C++ that is not read, or is chosen at run time";
            let help = "let the receiver retain the object itself, and pass it without a count";
            editor.block(codes::CXX_OWNERSHIP, editor.graph.calls[call].expr, message, help);
        }
    }
    for expr in tree.expr_ids() {
        let why = match (cxx.parts.get(&expr), cxx.sinks.get(&expr), &tree[expr].kind) {
            (Some(&Part::Moved(value)), ..) if is_emptied_by_move(editor, value) => Some((
                "ARC sets an object pointer to nil when it is moved from, and MRC does not",
                "drop the `std::move`",
            )),
            (Some(Part::Library(name)), _, ExprKind::Call { arguments, .. })
                if name.as_str() == "swap" && arguments.iter().any(|&each| borrows(editor, each)) =>
            {
                Some((
                    "this swaps a reference that owns nothing, whose type under ARC is another",
                    "swap through a local",
                ))
            }
            (_, _, &ExprKind::CompoundLiteral { ty, .. })
                if tree.cxx().form(expr) == Some(&Form::New)
                    && editor.types.written_type(ty).element().is_retainable() =>
            {
                Some((
                    "`new` makes memory for object pointers here, whose ownership ARC cannot infer",
                    "use a `std::vector`",
                ))
            }
            (_, Some(Sink::Unknown), _) if editor.types.ty(expr).is_retainable() => {
                unknown_receiver(editor, expr)
            }
            _ => None,
        };
        why.inspect(|(message, help)| editor.block(codes::CXX_OWNERSHIP, expr, *message, help));
    }
}

/// Whether `value` is a variable that holds an object, and that the code does not set to nil itself.
fn is_emptied_by_move(editor: &Editor<'_>, value: ExprId) -> bool {
    let (routine, tree) = (editor.routine, editor.tree);
    let later = || {
        tree.expr_ids()
            .filter(|&expr| tree[expr].range.start >= tree[value].range.end && routine.same_text(expr, value))
    };
    let is_cleared =
        later().next().and_then(|next| routine.assigned_value(next)).is_some_and(|new| tree.is_null(new));
    let is_last_use = routine.variable(value).is_some()
        && later().next().is_none()
        && !editor.types.ty(value).is_reference();
    editor.types.ty(value).is_retainable() && !is_cleared && !is_last_use
}

fn borrows(editor: &Editor<'_>, place: ExprId) -> bool {
    let verdict = editor.routine.storage(place).and_then(|storage| editor.cx.verdict(storage));
    editor.types.ty(place).is_retainable()
        && verdict.is_some_and(|verdict| verdict.holding != Holding::Strong)
}

/// What is wrong with giving `value` to C++ that is not read, if anything.
fn unknown_receiver(editor: &Editor<'_>, value: ExprId) -> Option<(&'static str, &'static str)> {
    let (routine, tree) = (editor.routine, editor.tree);
    let user = routine.user(value)?;
    let receiver = if let ExprKind::Assign { target, .. } = tree[user].kind { target } else { user };
    let lacks_cxx = routine.analysis.missing_headers().iter().any(|header| {
        let name = header.name.as_str();
        !FRAMEWORKS.iter().any(|start| name.starts_with(start))
    });
    match (&tree[user].kind, editor.types.cxx().parts.get(&receiver)) {
        (ExprKind::Binary(BinaryOp::ShiftLeft, ..), _) => Some((
            "under ARC a stream takes an object for a `bool`, and no longer prints its address",
            "cast it to `void *`",
        )),
        (_, Some(Part::Unknown(name))) if name.as_str().starts_with("std::") || name.as_str() == "bind" => {
            let copies = ["bind", "make_tuple", "make_any"].iter().any(|each| name.as_str().ends_with(each));
            (copies && !cocoa::is_value(editor.types.ty(value))).then_some((
                "under ARC the result of this call would keep the object alive",
                "pass it in an `__unsafe_unretained` variable",
            ))
        }
        (_, Some(Part::Unknown(name))) if lacks_cxx && name.as_str().contains(char::is_lowercase) => Some((
            "no header that was read says whether this C++ takes an object, or a `void *` that needs a bridge",
            "give the header's folder with -I, or cast the object to `void *`",
        )),
        _ => None,
    }
}
