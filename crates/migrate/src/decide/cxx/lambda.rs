//! A lambda that copies an object retains it under ARC, and did not before.

use std::cell::RefCell;

use objc_arc_frontend::arc::is_counted;
use objc_arc_frontend::sema::{Part, Variable};
use objc_arc_frontend::syntax::{DeclId, ExprId, ExprKind, Form, Storage};
use rustc_hash::FxHashSet;

use crate::decide::Context;
use crate::decide::bodies::Decider;
use crate::facts::Level;
use crate::read::{Action, Routine, RoutineId};
use crate::{cocoa, codes};

pub(super) fn check(decider: &mut Decider<'_>) {
    let (routine, tree) = (decider.routine, decider.tree);
    for lambda in tree.expr_ids() {
        let Some(Form::Lambda(captures)) = tree.cxx().form(lambda) else { continue };
        for &variable in decider.types.captures(lambda) {
            let (name, ty) = (routine.variable_name(variable), routine.variable_type(variable));
            let is_object = variable == Variable::SelfValue
                && routine.types().method().is_some_and(|method| !method.is_class)
                || is_counted(&ty);
            let releases = |is_inside: bool| {
                routine.operations.iter().any(|(_, each)| {
                    each.action == Action::Release
                        && routine.variable(each.operand) == Some(variable)
                        && tree[lambda].range.contains(each.range) == is_inside
                })
            };
            let is_noticed = decider.effect_of(variable).level() > Level::Quiet;
            let outlasts = !is_called_at_once(routine, lambda) && captures.copies(name) && releases(false);
            if is_object
                && captures.copies(name)
                && !cocoa::is_value(&ty)
                && !ends_soon(decider.cx, decider.id, lambda, &RefCell::default())
            {
                let message = format!(
                    "this lambda may be kept, and under ARC it would retain `{name}`, which it only borrowed"
                );
                decider.block(
                    codes::CXX_OWNERSHIP,
                    lambda,
                    message,
                    "capture a `__weak` or `__unsafe_unretained` copy, or use a block",
                );
            } else if is_object && is_noticed && (releases(true) || outlasts) {
                let message = format!(
                    "`{name}` is released while this lambda has it, and under ARC its `dealloc` would come later"
                );
                decider.block(
                    codes::CXX_OWNERSHIP,
                    lambda,
                    message,
                    "capture it by reference, and release it outside",
                );
            }
        }
    }
}

/// Whether `callable` ends with the expression that it stands in.
fn is_called_at_once(routine: &Routine, callable: ExprId) -> bool {
    routine.user(callable).is_some_and(|user| {
        let is_algorithm = |name: &str| !name.contains("push") && !name.contains("emplace") && !name.starts_with("insert") && !matches!(name, "make_pair" | "assign" | "swap");
        matches!(routine.tree()[user].kind, ExprKind::Call { callee, .. } if callee == routine.with_parens(callable))
            || matches!(routine.types().cxx().parts.get(&user), Some(Part::Library(name)) if is_algorithm(name.as_str()))
    })
}

/// Whether no copy of `callable` outlasts the body, but for one that a queue runs and drops.
fn ends_soon(
    cx: Context<'_>,
    id: RoutineId,
    callable: ExprId,
    seen: &RefCell<FxHashSet<(RoutineId, Variable)>>,
) -> bool {
    let (routine, tree) = (&cx.program.routines[id], cx.program.routines[id].tree());
    let all_end = |id: RoutineId, variable: Variable| {
        let routine = &cx.program.routines[id];
        let is_tested =
            |name: ExprId| routine.user(name).is_none() && routine.types().conversion_of(name).is_none();
        let ends = |&name: &ExprId| {
            routine.block_literal(name).is_none() && (is_tested(name) || ends_soon(cx, id, name, seen))
        };
        !seen.borrow_mut().insert((id, variable)) || routine.uses(variable).iter().all(ends)
    };
    let initializes = |decl: &DeclId| {
        tree[*decl].init == Some(routine.with_parens(callable)) && tree[*decl].storage == Storage::Automatic
    };
    match routine.user(callable).map(|user| (user, &tree[user].kind)) {
        _ if is_called_at_once(routine, callable) => true,
        Some((user, ExprKind::Call { arguments, .. } | ExprKind::Message { arguments, .. })) => {
            let index =
                arguments.iter().position(|&each| each == routine.with_parens(callable)).unwrap_or(0) as u32;
            let call = cx.facts.graphs[id].calls.iter().position(|call| call.expr == user);
            match call.map_or(&[][..], |call| cx.facts.callees.of(id, call)) {
                [] => routine.callee_name(user).is_some_and(|name| {
                    name.starts_with("dispatch_") && !name.contains("_set_") || name.starts_with("enumerate")
                }),
                bodies => bodies.iter().all(|&body| all_end(body, Variable::Parameter(index))),
            }
        }
        Some(_) => false,
        None => tree
            .decl_ids()
            .find(initializes)
            .is_some_and(|decl| routine.body.root().is_some() && all_end(id, Variable::Local(decl))),
    }
}
