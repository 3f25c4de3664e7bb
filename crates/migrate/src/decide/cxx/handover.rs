//! Objects that go to C++ which is not read, or which treats them otherwise under ARC.

use objc_arc_frontend::sema::{ConversionSite, Part, Sink};
use objc_arc_frontend::syntax::{BinaryOp, ExprId, ExprKind, Form};

use crate::decide::bodies::Decider;
use crate::decide::keepers;
use crate::decide::table::Holding;
use crate::facts::{CallId, Callee, End, Source, Value};
use crate::read::{Action, Location};
use crate::{cocoa, codes};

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

/// A string or a collection from a method of the SDK is usually new, and then only the pool keeps it where C++ borrows it.
pub(in crate::decide) fn keep_lent_results(decider: &mut Decider<'_>) {
    let (cx, routine, graph) = (decider.cx, decider.routine, decider.graph);
    let is_made = |&value: &ExprId| {
        let (ty, call) = (
            decider.types.ty(value),
            graph.call_at(decider.tree.without_casts(value)).map(|call| &graph.calls[call]),
        );
        call.is_some_and(|call| call.is_foreign && !call.gives_ownership && matches!(call.callee, Callee::Method { selector, is_class, .. } if !cocoa::makes_object(selector.as_str(), is_class)))
            && (cocoa::is_value(ty) || cocoa::is_collection(ty))
    };
    for call in (0..graph.calls.len()).filter(|_| cx.facts.cxx.is_present) {
        let is_cxx = graph.access(call).is_some()
            || cx
                .facts
                .callees
                .of(decider.id, call)
                .iter()
                .any(|&callee| cx.program.routines[callee].is_cxx());
        let arguments = (0..)
            .map_while(|index| Some((index, graph.argument(routine, call, index)?)))
            .take(if graph.call_at(graph.calls[call].expr) == Some(call) { 63 } else { 1 });
        for (_, argument) in arguments
            .filter(|&(index, argument)| {
                is_cxx && is_made(&argument) && cx.facts.lends_argument(cx.program, decider.id, call, index)
            })
            .collect::<Vec<_>>()
        {
            keepers::keep_in_pool(decider, argument);
        }
    }
}

/// Whether the object that `end` counts passes through a container, or C++ that is not read.
pub(in crate::decide) fn takes_unseen(decider: &Decider<'_>, end: End) -> bool {
    let (paths, graph) = (decider.paths, decider.graph);
    let is_cxx = |call: CallId| {
        graph.access(call).is_some()
            || matches!(decider.types.cxx().parts.get(&graph.calls[call].expr), Some(Part::Unknown(_)))
    };
    let passes = |value: &Value| {
        value.calls.iter().any(|&(call, _)| is_cxx(call))
            || match value.source {
                Source::Call(call) => {
                    is_cxx(call)
                        || decider.routine.is_cxx()
                            && value.expr.is_some_and(|made| {
                                decider.types.ty(made).is_unknown() && decider.types.send(made).is_none()
                            })
                }
                Source::Unknown | Source::Entry(Location::Opaque) => decider.routine.is_cxx(),
                Source::Entry(Location::Variable(_)) => {
                    decider.routine.is_cxx()
                        && !matches!(end, End::Operation(id) if decider.routine.operations[id].action == Action::Retain)
                        && decider.routine.class().is_none()
                        && decider.cx.facts.callees.is_called_indirectly(decider.id)
                }
                _ => false,
            }
    };
    match end {
        End::Operation(id) => paths.values_of(id).any(passes),
        End::Argument(call, _) => {
            is_cxx(call)
                || decider
                    .cx
                    .facts
                    .callees
                    .of(decider.id, call)
                    .iter()
                    .any(|&callee| decider.cx.program.routines[callee].is_cxx())
        }
        _ => decider.account.loose.iter().any(|loose| loose.end == end && passes(&paths.values[loose.value])),
    }
}

pub(super) fn check(decider: &mut Decider<'_>) {
    let (tree, cxx) = (decider.tree, decider.types.cxx());
    for conversion in decider.types.conversions() {
        let operand = tree.without_parens(conversion.value);
        if let ConversionSite::Cast(cast) = conversion.site
            && conversion.to.is_retainable()
            && decider.types.ty(operand).is_unknown()
            && matches!(cxx.parts.get(&operand), Some(Part::Unknown(_)))
            && matches!(tree[cast].kind, ExprKind::Cast { bridge: None, .. })
        {
            let message =
                "no header that was read gives the type of what is cast here, so it may need a bridge or not";
            let help =
                "give the header's folder with -I, or put the value in a variable of its own type first";
            decider.block(codes::CXX_OWNERSHIP, cast, message, help);
        }
    }
    for (_, operation) in decider.routine.operations.iter().filter(|(_, each)| !each.is_cf) {
        let operand = tree.without_casts(operation.operand);
        if matches!(tree[operand].kind, ExprKind::Member { .. })
            && decider.routine.location(operand) == Some(Location::Opaque)
            && !decider.routine.leads_from_self(operand)
        {
            let message =
                "no header that was read declares this member, so nothing shows whether ARC will count it";
            decider.block(codes::CXX_OWNERSHIP, operand, message, "give the header's folder with -I");
        }
    }
    for expr in tree.expr_ids() {
        let why = match (cxx.parts.get(&expr), cxx.sinks.get(&expr), &tree[expr].kind) {
            (Some(&Part::Moved(value)), ..) if is_emptied_by_move(decider, value) => Some((
                "ARC sets an object pointer to nil when it is moved from, and MRC does not",
                "drop the `std::move`",
            )),
            (Some(Part::Library(name)), _, ExprKind::Call { arguments, .. })
                if name.as_str() == "swap" && arguments.iter().any(|&each| borrows(decider, each)) =>
            {
                Some((
                    "this swaps a reference that owns nothing, whose type under ARC is another",
                    "swap through a local",
                ))
            }
            (_, _, &ExprKind::CompoundLiteral { ty, .. })
                if tree.cxx().form(expr) == Some(&Form::New)
                    && decider.types.written_type(ty).element().is_retainable() =>
            {
                Some((
                    "`new` makes memory for object pointers here, whose ownership ARC cannot infer",
                    "use a `std::vector`",
                ))
            }
            (_, Some(Sink::Unknown), _) if decider.types.ty(expr).is_retainable() => {
                unknown_receiver(decider, expr)
            }
            _ => None,
        };
        why.inspect(|(message, help)| decider.block(codes::CXX_OWNERSHIP, expr, *message, help));
    }
}

/// Whether `value` is a variable that holds an object, and that the code does not set to nil itself.
fn is_emptied_by_move(decider: &Decider<'_>, value: ExprId) -> bool {
    let (routine, tree) = (decider.routine, decider.tree);
    let later = || {
        tree.expr_ids()
            .filter(|&expr| tree[expr].range.start >= tree[value].range.end && routine.same_text(expr, value))
    };
    let is_cleared =
        later().next().and_then(|next| routine.assigned_value(next)).is_some_and(|new| tree.is_null(new));
    let is_last_use = routine.variable(value).is_some()
        && later().next().is_none()
        && !decider.types.ty(value).is_reference();
    decider.types.ty(value).is_retainable() && !is_cleared && !is_last_use
}

fn borrows(decider: &Decider<'_>, place: ExprId) -> bool {
    let verdict = decider.routine.storage(place).and_then(|storage| decider.cx.verdict(storage));
    decider.types.ty(place).is_retainable()
        && verdict.is_some_and(|verdict| verdict.holding != Holding::Strong)
}

/// What is wrong with giving `value` to C++ that is not read, if anything.
fn unknown_receiver(decider: &Decider<'_>, value: ExprId) -> Option<(&'static str, &'static str)> {
    let (routine, tree) = (decider.routine, decider.tree);
    let user = routine.user(value)?;
    let receiver = if let ExprKind::Assign { target, .. } = tree[user].kind { target } else { user };
    let lacks_cxx = routine.analysis.missing_headers().iter().any(|header| {
        let name = header.name.as_str();
        !FRAMEWORKS.iter().any(|start| name.starts_with(start))
    });
    match (&tree[user].kind, decider.types.cxx().parts.get(&receiver)) {
        (ExprKind::Binary(BinaryOp::ShiftLeft, ..), _) => Some((
            "under ARC a stream takes an object for a `bool`, and no longer prints its address",
            "cast it to `void *`",
        )),
        (_, Some(Part::Unknown(name))) if name.as_str().starts_with("std::") || name.as_str() == "bind" => {
            let copies = ["bind", "make_tuple", "make_any"].iter().any(|each| name.as_str().ends_with(each));
            (copies && !cocoa::is_value(decider.types.ty(value))).then_some((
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
