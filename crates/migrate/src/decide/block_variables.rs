//! Under MRC a block does not retain a `__block` variable. Under ARC it does, unless that is weak.

use objc_arc_frontend::arc::Ownership;
use objc_arc_frontend::sema::Variable;
use objc_arc_frontend::syntax::{DeclId, ExprId, ExprKind, Node};
use objc_arc_frontend::{Symbol, sym};

use super::bodies::{Decider, camel_case};
use super::keepers::{self, POOLED};
use super::table::{BlockVariable, Qualifier, Target, Treatment};
use crate::facts::Level;
use crate::read::{Action, siblings};
use crate::{cocoa, codes};

pub(super) fn decide(decider: &mut Decider<'_>) {
    let routine = decider.routine;
    for decl in decider.tree.decl_ids().filter(|&decl| routine.is_block_variable(decl)) {
        let ty = decider.types.decl_type(decl);
        match () {
            () if ty.written_ownership().is_some() || ty.is_class_object() || cocoa::is_value(ty) => {}
            () if ty.is_block() => break_recursion(decider, decl),
            () => weaken(decider, decl),
        }
    }
}

fn weaken(decider: &mut Decider<'_>, decl: DeclId) {
    let (routine, tree, variable, ty) =
        (decider.routine, decider.tree, Variable::Local(decl), decider.types.decl_type(decl));
    let (inside, outside): (Vec<ExprId>, Vec<ExprId>) =
        routine.uses(variable).iter().partition(|&&name| routine.outermost_capture(name, variable).is_some());
    let is_managed = |user: ExprId| {
        routine
            .operations
            .id_at(user)
            .is_none_or(|id| !matches!(decider.body.treatments[id], Treatment::Kept(_)))
    };
    let is_owned_inside = inside.iter().any(|&name| {
        routine.assigned_value(name).is_some_and(|value| !tree.is_null(value))
            || routine.is_address_taken(name)
            || routine.user(name).is_some_and(|user| routine.operations.covers(user) && is_managed(user))
    });
    if inside.is_empty() || is_owned_inside {
        return;
    }
    let is_in_initializer =
        |&name: &ExprId| tree[decl].init.is_some_and(|init| tree[init].range.contains(tree[name].range));
    let is_set_later = outside.iter().chain(&inside).any(|&name| routine.assigned_value(name).is_some())
        || inside.iter().any(is_in_initializer);
    let is_retained = routine
        .operations
        .iter()
        .any(|(_, each)| each.action == Action::Retain && routine.variable(each.operand) == Some(variable));
    let values = || decider.paths.values.iter().filter(|value| value.locals.contains(&variable));
    let is_fresh = is_retained
        || values().any(|value| value.fresh)
        || routine.values_of(decl).any(|value| routine.operations.covers(routine.uncast(value)));
    let refuses_weak = routine.is_dealloc()
        || routine.values_of(decl).any(|value| routine.is_self(value))
            && decider.cx.facts.places.runs_in_dealloc(decider.id)
        || !routine.env().target().supports_weak()
        || routine.env().is_weak_unavailable(ty);
    let ownership = if refuses_weak { Ownership::UnsafeUnretained } else { Ownership::Weak };
    let (name, mut weak) = (routine.variable_name(variable), inside.clone());
    if !is_fresh {
        let block = (tree[decl].specifiers.start..tree[decl].declarator.end)
            .find(|&index| routine.tokens().all()[index as usize].symbol == sym::BLOCK);
        match block.filter(|_| !is_set_later && siblings(tree, decl).len() == 1) {
            Some(block) => decider.body.block_variables.push(BlockVariable::Replaced(decl, block, ownership)),
            None => _ = decider.qualify(decl, Qualifier::Ownership(ownership)),
        }
        weak.extend(outside);
        decider.explain_local(
            decl,
            format!("`{name}` is {}: no block retained it under MRC", ownership.keyword()),
        );
    } else {
        let is_given = inside.iter().any(|&name| is_given_to_itself(decider, name, variable));
        let is_stored = values().any(|value| value.shared || !value.stores.is_empty());
        if !is_given && (decider.effect_of(variable).level() == Level::Quiet || is_set_later && !is_stored)
            || routine.declaring(decl).is_none()
        {
            return;
        }
        let copy = decider.fresh_name(&camel_case("weak", name.as_str()));
        decider.explain_local(decl, format!("blocks use `{copy}`: they did not retain `{name}` under MRC"));
        // The blocks may run after the variable has ended, while the pool still had the object.
        let pooled: Vec<ExprId> =
            values().filter(|value| value.autoreleased && !is_given).filter_map(|value| value.expr).collect();
        pooled.into_iter().for_each(|made| keepers::keep_in_pool(decider, routine.whole_value(made)));
        decider.body.block_variables.push(BlockVariable::Copied {
            decl,
            name: copy,
            ownership,
            inside,
            follows: is_set_later,
        });
    }
    decider.body.strengthened.extend(weak.into_iter().filter(|_| !refuses_weak));
}

/// The local that keeps the block which calls itself through `decl`.
pub(super) fn owner_of(decider: &Decider<'_>, decl: DeclId) -> Option<Target> {
    decider.body.block_variables.iter().find_map(|each| match each {
        BlockVariable::Owned { decl: own, name, qualifier: Qualifier::Precise, .. } if *own == decl => {
            Some(Target::Name(Symbol::new(name)))
        }
        _ => None,
    })
}

/// The values that a `__block` variable is given which are blocks that use the variable.
pub(super) fn recursive_literals<'e>(
    decider: &'e Decider<'_>,
    variable: Variable,
) -> impl Iterator<Item = ExprId> + 'e {
    let routine = decider.routine;
    let shared = if let Variable::Local(decl) = variable {
        Some(decl).filter(|&decl| routine.is_block_variable(decl) && decider.types.decl_type(decl).is_block())
    } else {
        None
    };
    let values = shared.into_iter().flat_map(move |decl| {
        routine
            .uses(variable)
            .iter()
            .filter_map(|&name| routine.assigned_value(name))
            .chain(decider.tree[decl].init)
    });
    values.filter(move |&value| {
        decider.routine.any_expr(value, |inner| decider.types.captures(inner).contains(&variable))
    })
}

/// Under ARC a block that calls itself through a `__block` variable owns itself. Unless the code
/// releases that variable, it becomes weak, and the block gets an owner that ends when it used to.
fn break_recursion(decider: &mut Decider<'_>, decl: DeclId) {
    let (routine, tree, variable) = (decider.routine, decider.tree, Variable::Local(decl));
    let literals: Vec<ExprId> = recursive_literals(decider, variable).collect();
    let is_pooled = |value: ExprId| {
        routine.operations.at(routine.uncast(value)).is_some_and(|each| each.action == Action::Autorelease)
    };
    let is_unowned = |&value: &ExprId| {
        is_pooled(value) || matches!(tree[tree.without_casts(value)].kind, ExprKind::Block { .. })
    };
    let mut assigned = routine.uses(variable).iter().filter_map(|&name| routine.assigned_value(name));
    if literals.is_empty()
        || !literals.iter().all(is_unowned)
        || !assigned.all(|value| literals.contains(&value) || tree.is_null(value))
    {
        return;
    }
    let ownership =
        if routine.env().target().supports_weak() { Ownership::Weak } else { Ownership::UnsafeUnretained };
    let name = routine.variable_name(variable);
    for value in literals {
        let Some(stmt) = routine
            .enclosing(value)
            .find(|&stmt| decider.speller.spot(tree[stmt].range).is_some_and(|spot| !spot.is_in_macro()))
            .filter(|&stmt| routine.block_of(stmt).is_some())
        else {
            return decider.block(
                codes::NEEDS_OWNER,
                value,
                format!("this block would own itself through `{name}`"),
                "set the variable to nil after its last use",
            );
        };
        let owner = decider.fresh_name(&camel_case("strong", name.as_str()));
        let qualifier = if is_pooled(value) { POOLED } else { Qualifier::Precise };
        decider.body.block_variables.push(BlockVariable::Owned { decl, value, stmt, name: owner, qualifier });
    }
    decider.qualify(decl, Qualifier::Ownership(ownership));
    decider.explain_local(
        decl,
        format!("`{name}` is {}: the block in it would otherwise own itself", ownership.keyword()),
    );
}

/// Whether the block around `name` is in a statement that also names the variable outside any block.
fn is_given_to_itself(decider: &Decider<'_>, name: ExprId, variable: Variable) -> bool {
    let routine = decider.routine;
    let outermost = routine
        .parents
        .ancestors(name)
        .filter(
            |&outer| matches!(outer, Node::Expr(block) if decider.types.captures(block).contains(&variable)),
        )
        .last();
    let stmt = outermost
        .and_then(|block| routine.statement(block))
        .map(|stmt| decider.tree[stmt].range)
        .unwrap_or_default();
    let declares_it =
        matches!(variable, Variable::Local(decl) if stmt.contains(decider.tree[decl].declarator));
    declares_it
        || routine.uses(variable).iter().any(|&other| {
            stmt.contains(decider.tree[other].range)
                && !outermost
                    .is_some_and(|block| decider.tree.range(block).contains(decider.tree[other].range))
        })
}
