//! Releases of the count that an ivar, a global or a field has. Under ARC, only an assignment gives that up.

use objc_arc_frontend::syntax::{ExprId, ExprKind, Node, StmtId, StmtKind};

use super::bodies::Decider;
use super::keepers;
use super::table::{Side, Target, Treatment};
use crate::cocoa;
use crate::facts::{End, Facts, Level, PlaceRelease, Source};
use crate::read::{
    Action, Location, OperationId, Program, Routine, RoutineId, Slot, Speller, Storage, is_jump,
};

/// Whether ARC releases the place after the `dealloc` of the routine's class.
pub(super) fn is_own_ivar(program: &Program, routine: &Routine, storage: Storage) -> bool {
    let storage = program.declarations.resolve(storage);
    matches!(storage.slot, Slot::Ivar { class, .. } if routine.class() == Some(class))
        && program.declarations.get(storage).is_some_and(|declared| {
            declared.homes.contains(&routine.source) && (!storage.elements || declared.is_array)
        })
}

/// How a place that is released comes to be nil.
pub(super) enum Clearing {
    InPlace(Target),
    /// After this statement, which is the last to read it.
    Later(StmtId, Target),
    /// Before this statement, whose expression goes on using the object.
    TakenOut(StmtId, Target),
}

/// What to assign to, in order to change the place that an operation releases.
fn target(program: &Program, facts: &Facts, id: RoutineId, operation: OperationId) -> Option<Target> {
    let (routine, tree) = (&program.routines[id], program.routines[id].tree());
    let (operand, release) = (
        tree.without_casts(routine.operations[operation].operand),
        facts.accounts[id].place_releases.get(&End::Operation(operation))?,
    );
    let named = routine.location(operand).map(|location| program.declarations.resolve_location(location));
    if named == Some(release.location) && routine.types().send(operand).is_none() {
        return Some(Target::Expr(operand)).filter(|_| !routine.types().ty(operand).is_const());
    }
    let Location::Stored(
        storage @ Storage { slot: Slot::Ivar { name, .. } | Slot::Global { name, .. }, elements: false },
    ) = release.location
    else {
        return None;
    };
    let names_it = |expr: ExprId| {
        matches!(tree[expr].kind, ExprKind::Name(_)) && routine.named_storage(expr) == Some(storage)
    };
    let is_hidden = tree.decl_ids().any(|decl| tree[decl].name.is_some_and(|local| local.symbol == name))
        || routine.types().signature().parameters.iter().any(|parameter| parameter.name == Some(name));
    // A local that is released in its stead must hold nothing else.
    let is_alias = (routine.variable(operand).is_some() || routine.function_call(operand).is_some())
        && tree.expr_ids().any(names_it)
        && facts.paths[id].values_of(operation).all(|value| value.source == Source::Entry(release.location));
    let is_own_getter = named.is_some()
        && routine.variable(operand).is_none()
        && routine.leads_from_self(operand)
        && is_own_ivar(program, routine, storage);
    (!is_hidden && (is_alias || is_own_getter)).then_some(Target::Name(name))
}

/// `None` if no assignment can stand for the release.
pub(super) fn clearing(
    program: &Program,
    facts: &Facts,
    id: RoutineId,
    operation: OperationId,
) -> Option<Clearing> {
    let (routine, found) = (&program.routines[id], &program.routines[id].operations[operation]);
    let (target, release) = (
        target(program, facts, id, operation)?,
        facts.accounts[id].place_releases[&End::Operation(operation)],
    );
    let is_repeatable = routine.is_pure(found.operand);
    match found.expr().filter(|_| found.action == Action::Autorelease) {
        _ if release.aftermath.read => last_read(routine, found.node, release.location)
            .filter(|_| is_repeatable)
            .map(|last| Clearing::Later(last, target)),
        Some(expr) if !routine.is_discarded(expr) || !cocoa::is_value(routine.types().ty(expr)) => {
            let stmt =
                Speller::of(program, routine).hoisting_point(routine, expr).filter(|_| is_repeatable)?;
            Some(Clearing::TakenOut(stmt, target))
        }
        _ if is_repeatable || matches!(target, Target::Expr(_)) => Some(Clearing::InPlace(target)),
        // The operand must still be evaluated.
        _ => routine
            .statement(found.node)
            .filter(|&stmt| matches!(routine.tree()[stmt].kind, StmtKind::Expr(_)))
            .map(|stmt| Clearing::Later(stmt, target)),
    }
}

/// The statement that last reads a place after its release, if the way there is straight.
fn last_read(routine: &Routine, release: Node, location: Location) -> Option<StmtId> {
    let tree = routine.tree();
    let names_it = |expr: ExprId| routine.named_storage(expr).map(Location::Stored) == Some(location);
    let following = routine.following(routine.statement(release)?);
    let last = following.iter().rposition(|&later| routine.any_expr(later, names_it))?;
    let is_straight = |later: &StmtId| {
        !tree.any(*later, |node| matches!(node, Node::Stmt(id) if is_jump(&tree[id].kind)))
            && !routine.any_expr(*later, |expr| names_it(expr) && routine.assigned_value(expr).is_some())
    };
    let end = tree[following[last]].range.end;
    let is_read_beyond = tree.expr_ids().any(|expr| {
        tree[expr].range.start >= end && names_it(expr) && routine.assigned_value(expr).is_none()
    });
    (following[..=last].iter().all(is_straight) && !is_read_beyond).then_some(following[last])
}

/// A release after which the place keeps the pointer.
pub(super) fn end_ownership(decider: &mut Decider<'_>, id: OperationId) {
    let (routine, operation) = (decider.routine, &decider.routine.operations[id]);
    let autorelease = operation.expr().filter(|_| operation.action == Action::Autorelease);
    match clearing(decider.cx.program, decider.cx.facts, decider.id, id) {
        Some(Clearing::InPlace(target)) => decider.treat(id, Treatment::Cleared(vec![target])),
        Some(Clearing::Later(last, target)) => {
            decider.treat(id, Treatment::Dropped);
            decider.body.nils.push((last, Side::After, target));
            autorelease.inspect(|&expr| keepers::keep_in_pool(decider, expr));
        }
        Some(Clearing::TakenOut(stmt, target)) => {
            match autorelease.filter(|&expr| routine.is_discarded(expr)) {
                Some(expr) => {
                    decider.treat(id, Treatment::Dropped);
                    keepers::keep_in_pool(decider, expr);
                    decider.body.nils.push((stmt, Side::After, target));
                }
                None => {
                    let (name, is_pooled) =
                        (decider.fresh_name("released"), decider.effect(operation.operand).is_watched());
                    decider.treat(id, Treatment::TakenOut { stmt, name, target, is_pooled });
                }
            }
        }
        None => {
            let message = format!(
                "this releases {}, but the place that holds it cannot be set to nil here",
                routine.describe(operation.operand)
            );
            decider.treat(id, Treatment::Untouched);
            decider.block(
                crate::codes::AMBIGUOUS_OWNERSHIP,
                operation.node,
                message,
                "assign nil to the property or variable instead",
            );
        }
    }
}

/// ARC frees the old object after the new one is made, and MRC freed it first. Gives what to clear for that.
pub(super) fn dies_before_replacement(
    decider: &Decider<'_>,
    id: OperationId,
    release: PlaceRelease,
) -> Option<Target> {
    let (routine, operation) = (decider.routine, &decider.routine.operations[id]);
    let operand = decider.tree.without_casts(operation.operand);
    let is_plain = routine.storage(operand).is_some() && decider.types.send(operand).is_none();
    // `[item release]; item = [given retain];` would lose the object if `given` is that one and is not held.
    let is_observed = release.aftermath.called || observes_before_store(decider, id, operand);
    (is_plain && is_observed && !release.aftermath.read && decider.level(operand) > Level::Quiet)
        .then_some(Target::Expr(operand))
}

/// Whether another object is freed between a release and the next assignment to its place.
fn observes_before_store(decider: &Decider<'_>, id: OperationId, place: ExprId) -> bool {
    let (routine, tree) = (decider.routine, decider.tree);
    let following =
        routine.statement(routine.operations[id].node).map_or(&[][..], |stmt| routine.following(stmt));
    let stores = |stmt: &&StmtId| {
        routine
            .any_expr(**stmt, |expr| routine.assigned_value(expr).is_some() && routine.same_text(expr, place))
    };
    let frees = |expr: ExprId| {
        routine
            .operations
            .at(expr)
            .is_some_and(|each| each.action != Action::Retain && decider.level(each.operand) == Level::Loud)
    };
    let mut between = following.iter().take_while(|stmt| !stores(stmt));
    between.any(|&stmt| {
        matches!(tree[stmt].kind, StmtKind::Expr(_) | StmtKind::If { .. }) && routine.any_expr(stmt, frees)
    })
}
