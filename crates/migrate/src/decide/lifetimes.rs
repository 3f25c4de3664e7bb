//! Keeps objects from dying sooner than they did.
//!
//! ARC keeps an object while a strong variable has it, and takes it out of the pool where it can. That shows if
//! only an unretained reference or a C pointer leads to the object afterwards, or if its `dealloc` is watched.

use objc_arc_frontend::Symbol;
use objc_arc_frontend::arc::Ownership;
use objc_arc_frontend::sema::{ConversionSite, TyKind, Variable};
use objc_arc_frontend::syntax::{DeclId, ExprId, ExprKind, StmtId, StmtKind, UnaryOp};
use rustc_hash::FxHashMap;

use super::bodies::Decider;
use super::keepers::{self, POOLED, is_read_again};
use super::scopes::{afterwards, is_unwinding, is_unwound, notices, scope};
use super::table::{Holding, Qualifier, Target, Treatment};
use super::{cxx, parameters};
use crate::cocoa;
use crate::facts::{Effect, End, Level, Source, Value};
use crate::read::{Action, Location, OperationId};

/// A retain that a release in the body answers guards its object in between.
pub(super) fn hold_for_retain(decider: &mut Decider<'_>, id: OperationId) {
    let (routine, operation) = (decider.routine, &decider.routine.operations[id]);
    let answers = &decider.paths.operations[id].answers;
    let releases: Vec<OperationId> = answers
        .iter()
        .copied()
        .filter(|&each| routine.operations[each].action != Action::Autorelease)
        .collect();
    let Some(retain) =
        operation.expr().filter(|_| !answers.is_empty() || routine.is_discarded_node(operation.node))
    else {
        return;
    };
    if let Some(decl) = routine.local(operation.operand) {
        return make_strong(decider, decl);
    }
    let is_strong = |location: Location| match location {
        Location::Variable(Variable::SelfValue) => routine.is_init() || routine.is_dealloc(),
        Location::Stored(storage) => decider.cx.holding(storage) == Some(Holding::Strong),
        location => matches!(location, Location::Variable(_)),
    };
    let whole = routine.with_parens(routine.whole_value(retain));
    let goes_to = match decider.types.conversion_of(whole).map(|conversion| conversion.site) {
        Some(ConversionSite::Initializer(decl)) => Some(Location::Variable(Variable::Local(decl))),
        _ => routine.store_target(whole).and_then(|target| routine.location(target)),
    };
    let is_held = routine
        .location(decider.tree.without_casts(operation.operand))
        .into_iter()
        .chain(goes_to)
        .any(is_strong);
    // A block holds what it uses for as long as it lives.
    let is_in_block = |&release: &OperationId| {
        routine.block_literal(routine.operations[release].node) != routine.block_literal(retain)
    };
    if is_held
        || releases.is_empty()
        || routine.is_self(operation.operand) && releases.iter().all(is_in_block)
    {
        return;
    }
    if releases.iter().any(is_in_block) {
        return keepers::keep_in_pool(decider, retain);
    }
    let until: Vec<StmtId> =
        releases.iter().filter_map(|&release| routine.statement(routine.operations[release].node)).collect();
    let Some(name) =
        keepers::keep_in_scope(decider, retain, if goes_to.is_some() { "owner" } else { "guarded" }, &until)
    else {
        return;
    };
    let (level, root) = (decider.level(operation.operand), scope(decider, Variable::SelfValue));
    for release in releases.into_iter().filter(|&release| !decider.is_decided(release)).collect::<Vec<_>>() {
        if notices(decider, &afterwards(decider, routine.operations[release].node, root), root, level) {
            decider.treat(release, Treatment::Cleared(vec![Target::Name(Symbol::new(&name))]));
        }
    }
}

/// ARC does not retain the variable of a fast enumeration, unless it says `__strong`.
pub(super) fn make_strong(decider: &mut Decider<'_>, decl: DeclId) {
    let (routine, ty) = (decider.routine, decider.types.decl_type(decl));
    if ty.is_const() && ty.is_retainable() && routine.is_enumeration_variable(decl) {
        decider.qualify(decl, Qualifier::Ownership(Ownership::Strong));
    }
}

/// An autorelease goes without a trace, unless the time until the pool is drained is what it is there for.
pub(super) fn hold_for_autorelease(decider: &mut Decider<'_>, id: OperationId) {
    let (routine, operation) = (decider.routine, &decider.routine.operations[id]);
    let Some(expr) = operation.expr() else { return };
    // An exception on its way has no owner but the pool.
    if decider.effect(operation.operand).is_watched() || may_be_thrown(decider, id) {
        return pool(decider, expr);
    }
    // Its `dealloc` would stop other objects while they are still needed.
    let is_alone = |value: &Value| !has_owner(decider, value) && !may_be_kept(decider, value);
    if decider.effect(operation.operand).contains(Effect::COMMANDS)
        && decider.paths.values_of(id).any(|value| value.fresh && is_alone(value))
    {
        return pool(decider, expr);
    }
    let (ty, operand) = (decider.types.ty(expr), routine.without_counts(operation.operand));
    let is_plain = cocoa::is_value(ty) || cocoa::is_collection(ty);
    let is_needed = match decider.account.place_releases.get(&End::Operation(id)) {
        // An ivar that is autoreleased and set to nil is meant to outlive the call: its object may well be the caller.
        Some(_) => {
            let sets_nil = |stmt: &StmtId| matches!(decider.tree[*stmt].kind, StmtKind::Expr(next) if matches!(decider.tree[next].kind, ExprKind::Assign { value, .. } if decider.tree.is_null(value)));
            let is_deferred = routine
                .statement(expr)
                .is_some_and(|stmt| routine.following(stmt).first().is_some_and(sets_nil));
            // What is running may be replacing itself, through a setter of its owner.
            let has_own_code = ty.is_block()
                || ty
                    .class()
                    .is_none_or(|class| !decider.cx.program.classes.implementations(class).is_empty());
            let is_in_use = |storage| {
                let evidence = decider.cx.facts.places.of(decider.cx.program.declarations.resolve(storage));
                evidence.lends_memory || evidence.is_run_in_place && has_own_code
            };
            routine.is_discarded(expr)
                && routine.storage(operand).is_some_and(|storage| {
                    is_deferred && !is_plain || decider.level(operand) > Level::Quiet || is_in_use(storage)
                })
        }
        // `[[x retain] autorelease]` on what ARC does not hold: `self`, or an ivar that may change.
        None if routine.variable(operand).is_none_or(|variable| variable == Variable::SelfValue)
            && is_extra_count(decider, id) =>
        {
            let is_borrowed = routine.is_self(operand) || routine.storage(operand).is_some();
            !is_taken(decider, expr) && (routine.is_discarded(expr) || is_borrowed && !cocoa::is_value(ty))
        }
        None => false,
    };
    if is_needed {
        keepers::keep_in_pool(decider, expr);
    }
}

fn may_be_thrown(decider: &Decider<'_>, autorelease: OperationId) -> bool {
    let operation = &decider.routine.operations[autorelease];
    let is_exception = |class: &Symbol| class.as_str().ends_with("Exception");
    match decider.types.ty(operation.operand).class() {
        Some(class) => {
            (is_unwinding(decider, operation.node)
                || decider.paths.values_of(autorelease).any(|value| !value.fresh))
                && decider.cx.program.classes.lineage(class).iter().chain([&class]).any(is_exception)
        }
        None => is_unwinding(decider, operation.node),
    }
}

fn is_extra_count(decider: &Decider<'_>, autorelease: OperationId) -> bool {
    decider.paths.operations.iter().any(|retain| retain.answers.contains(&autorelease))
}

/// Whether the value of `expr` goes to something that ARC has retain it.
fn is_taken(decider: &Decider<'_>, expr: ExprId) -> bool {
    let routine = decider.routine;
    let is_choice = |&user: &ExprId| matches!(decider.tree[user].kind, ExprKind::Conditional { .. });
    let result = std::iter::successors(Some(expr), |&expr| routine.user(expr).filter(is_choice))
        .last()
        .unwrap_or(expr);
    let is_retained = |user: ExprId| {
        routine.operations.at(user).is_some_and(|each| each.action == Action::Retain)
            || decider.types.send(user).is_some_and(|send| send.returns_retained)
    };
    routine.user(result).is_some_and(is_retained)
        || decider.types.conversion_of(routine.with_parens(result)).is_some_and(|conversion| {
            matches!(
                conversion.site,
                ConversionSite::Return
                    | ConversionSite::Initializer(_)
                    | ConversionSite::Assignment(_)
                    | ConversionSite::Argument { .. }
            )
        })
}

/// Leaves the value of `expr` to the pool: by a qualifier of the local that starts out with it, or by a new one.
fn pool(decider: &mut Decider<'_>, expr: ExprId) {
    let (routine, whole) = (decider.routine, decider.routine.with_parens(decider.routine.whole_value(expr)));
    let local = match decider.types.conversion_of(whole).map(|conversion| conversion.site) {
        Some(ConversionSite::Initializer(decl)) => Some(decl),
        _ => None,
    };
    let is_retained = routine
        .user(expr)
        .and_then(|user| routine.operations.at(user))
        .is_some_and(|each| each.action == Action::Retain);
    match local.filter(|&decl| !is_retained && can_be_pooled(decider, decl)) {
        Some(decl) if decider.body.qualifier(decl) == Some(POOLED) || decider.qualify(decl, POOLED) => {}
        _ => keepers::keep_in_pool(decider, expr),
    }
}

/// Whether a local never has another value than its first, nor a count of its own, nor a block that uses it.
fn can_be_pooled(decider: &Decider<'_>, decl: DeclId) -> bool {
    let (routine, ty, variable) = (decider.routine, decider.types.decl_type(decl), Variable::Local(decl));
    let is_plain = |&name: &ExprId| {
        let user = routine.user(name);
        routine.assigned_value(name).is_none()
            && !user.is_some_and(|user| {
                routine.operations.covers(user)
                    || matches!(decider.tree[user].kind, ExprKind::Unary(UnaryOp::Address, _))
            })
            && !routine
                .block_literal(name)
                .is_some_and(|block| decider.types.captures(block).contains(&variable))
    };
    ty.ownership == Some(Ownership::Strong)
        && ty.written_ownership().is_none()
        && decider.tree[decl].storage == objc_arc_frontend::syntax::Storage::Automatic
        && !routine.is_block_variable(decl)
        && !is_read_again(decider)
        && routine.declaring(decl).is_some_and(|stmt| !decider.body.is_hoisted(stmt))
        && routine.uses(variable).iter().all(is_plain)
}

/// Whether the body takes a C pointer into the object that a local holds, such as to an ivar.
pub(super) fn lends_interior(decider: &Decider<'_>, decl: DeclId) -> bool {
    let (routine, tree) = (decider.routine, decider.tree);
    routine.uses(Variable::Local(decl)).iter().filter_map(|&name| routine.user(name)).any(|member| {
        let mut place = member;
        while let Some(outer) = routine.user(place).filter(|&outer| {
            matches!(tree[outer].kind, ExprKind::Index { base, .. } | ExprKind::Member { base, arrow: false, .. } if base == routine.with_parens(place))
        }) {
            place = outer;
        }
        let is_pointer = matches!(decider.types.ty(place).kind, TyKind::Array(..) | TyKind::Pointer(_));
        let user = routine.user(place).map(|user| &tree[user].kind);
        matches!(tree[member].kind, ExprKind::Member { arrow: true, .. })
            && (matches!(user, Some(ExprKind::Unary(UnaryOp::Address, _)))
                || is_pointer && routine.assigned_value(place).is_none() && routine.is_kept_pointer(routine.with_parens(place)))
    })
}

/// The expressions that put a value where nothing retains it under ARC.
fn lendings(decider: &Decider<'_>, value: &Value) -> Vec<ExprId> {
    let (cx, routine) = (decider.cx, decider.routine);
    let is_unowned = |&stored: &ExprId| match cx
        .program
        .declarations
        .resolve_location(decider.paths.stores[&stored].location)
    {
        Location::Out(index) => parameters::points_to_unretained(cx, decider.id, index),
        location @ Location::Stored(storage) => {
            cx.holding(storage).is_some_and(|holding| holding != Holding::Strong)
                && !decider.is_kept(End::Store(location, stored))
        }
        _ => false,
    };
    let is_lasting = |&pointer: &ExprId| {
        !decider.account.is_linked(End::Crossing(pointer)) && routine.is_kept_pointer(pointer)
    };
    let mut all = cx.facts.lendings(cx.program, decider.id, value);
    all.retain(|stored| decider.paths.stores.get(stored).is_none_or(|store| !matches!(store.location, Location::Stored(storage) if cx.holding(storage) == Some(Holding::Strong))));
    all.extend(
        value
            .stores
            .iter()
            .copied()
            .filter(is_unowned)
            .chain(value.c_pointers.iter().copied().filter(is_lasting)),
    );
    all.sort_unstable();
    all.dedup();
    all
}

pub(super) fn is_held_weakly(decider: &Decider<'_>, value: &Value) -> bool {
    !lendings(decider, value).is_empty()
        || decider.cx.facts.lends_itself(decider.cx.program, decider.id, value)
}

pub(super) fn may_be_kept(decider: &Decider<'_>, value: &Value) -> bool {
    decider.cx.facts.may_be_kept(decider.cx.program, decider.id, value)
}

/// Whether the body itself stores the value in a place that owns it.
fn has_owner(decider: &Decider<'_>, value: &Value) -> bool {
    value.stores.iter().any(|&stored| {
        match decider.cx.program.declarations.resolve_location(decider.paths.stores[&stored].location) {
            location @ Location::Stored(storage) => {
                decider.cx.holding(storage) == Some(Holding::Strong)
                    || decider.is_kept(End::Store(location, stored))
            }
            Location::Out(index) => !parameters::points_to_unretained(decider.cx, decider.id, index),
            _ => true,
        }
    })
}

/// Looks after objects that only the pool, or a count on its way to a release, kept alive.
pub(super) fn decide(decider: &mut Decider<'_>) {
    let (routine, effects) = (decider.routine, &decider.cx.facts.effects);
    let is_crossed = effects.is_anything_caught && effects.may_throw(decider.id);
    // Any call of the SDK may throw, and ARC also retains parameters and temporaries.
    decider.extras.needs_arc_exceptions |= effects.is_guarded(decider.id) || effects.catches(decider.id);
    let mut lenders: FxHashMap<DeclId, bool> = FxHashMap::default();
    let mut operations: FxHashMap<usize, Vec<OperationId>> = FxHashMap::default();
    for (id, found) in decider.paths.operations.iter().enumerate() {
        found.values.iter().for_each(|&value| operations.entry(value).or_default().push(id));
    }
    for (index, value) in
        decider.paths.values.iter().enumerate().filter(|(_, value)| value.fresh || value.autoreleased)
    {
        let local = value
            .locals
            .iter()
            .find_map(|&local| if let Variable::Local(decl) = local { Some(decl) } else { None });
        let is_noticed =
            local.is_some_and(|decl| decider.effect_of(Variable::Local(decl)).level() > Level::Quiet);
        decider.extras.needs_arc_exceptions |= is_crossed && local.is_some();
        if value.is_c || matches!(value.source, Source::Out(..)) {
            continue;
        }
        // `delegate = [Helper new];` would free the object at once, whatever takes it afterwards.
        let straight = value
            .expr
            .filter(|_| value.owned)
            .map(|made| routine.with_parens(routine.whole_value(made)))
            .filter(|whole| value.stores.contains(whole) && lendings(decider, value).contains(whole));
        let is_exposed = straight.is_some() || !has_owner(decider, value) && is_exposed(decider, value);
        let needs_pool = is_exposed
            || local
                .is_some_and(|decl| *lenders.entry(decl).or_insert_with(|| lends_interior(decider, decl)))
            || is_noticed && (!decider.body.pool_tokens.is_empty() || is_unwound(decider.cx, decider.id));
        let own = operations.get(&index).map_or(&[][..], Vec::as_slice);
        let before = (decider.body.keepers.len(), decider.body.qualifiers.len());
        if value.autoreleased && needs_pool {
            let dropped = own.iter().filter(|&&id| {
                routine.operations[id].action == Action::Autorelease
                    && decider.body.treatments[id] == Treatment::Dropped
            });
            let mut pooled: Vec<ExprId> = dropped.filter_map(|&id| routine.operations[id].expr()).collect();
            pooled.extend(
                value.expr.filter(|&made| value.fresh && !value.owned && !is_in_pool_anyway(decider, made)),
            );
            if let Some(stored) =
                straight.filter(|&stored| !pooled.contains(&decider.tree.without_parens(stored)))
            {
                own_for_a_while(decider, value, Some(stored), own);
            }
            pooled.into_iter().for_each(|expr| pool(decider, expr));
        } else if straight.is_some() || is_exposed && local.is_none() && value.owned {
            own_for_a_while(decider, value, straight, own);
        }
        if let Some(made) = value
            .expr
            .filter(|_| is_exposed && before != (decider.body.keepers.len(), decider.body.qualifiers.len()))
        {
            decider.explain(
                made,
                format!(
                    "{} is kept alive, because only an unretained reference leads to it",
                    routine.describe(made)
                ),
            );
        }
    }
    keep_integers(decider);
    cxx::keep_lent_results(decider);
}

/// A literal block lasts to the end of its scope, and what is watched is left to the pool where it is autoreleased.
fn is_in_pool_anyway(decider: &Decider<'_>, made: ExprId) -> bool {
    let class = decider.types.ty(made).class();
    matches!(decider.tree[made].kind, ExprKind::Block { .. })
        || class.is_some_and(|class| {
            decider.cx.program.classes.descendants(class).is_empty()
                && decider.cx.facts.effects.of_class(class).is_watched()
        })
}

/// Whether an unretained reference may be all that leads to a value.
fn is_exposed(decider: &Decider<'_>, value: &Value) -> bool {
    let is_kept = may_be_kept(decider, value);
    // The caller of a routine that returns it sees to what it lends of itself.
    let lends_itself = || {
        value.autoreleased
            && !value.returned
            && !is_kept
            && decider.cx.facts.lends_itself(decider.cx.program, decider.id, value)
    };
    let has_local = value.locals.iter().any(|local| matches!(local, Variable::Local(_)));
    !lendings(decider, value).is_empty() && !(is_kept && (has_local || !value.fresh) && value.autoreleased)
        || lends_itself()
}

/// A new object goes straight into a place that will not own it, and is released through that.
fn own_for_a_while(
    decider: &mut Decider<'_>,
    value: &Value,
    stored: Option<ExprId>,
    operations: &[OperationId],
) {
    let routine = decider.routine;
    let is_kept = matches!(value.source, Source::Call(_))
        && value.expr.is_some_and(|made| {
            decider
                .body
                .retained
                .iter()
                .any(|&each| decider.tree[each].range.contains(decider.tree[made].range))
        });
    let Some(lent) = stored.or_else(|| lendings(decider, value).first().copied()).filter(|_| !is_kept) else {
        return;
    };
    let releases =
        || operations.iter().copied().filter(|&id| routine.operations[id].action == Action::Release);
    let until: Vec<StmtId> =
        operations.iter().copied().filter_map(|id| routine.statement(routine.operations[id].node)).collect();
    let Some(name) = keepers::keep_in_scope(decider, lent, "owner", &until) else { return };
    let (level, root) = (decider.level(lent), scope(decider, Variable::SelfValue));
    for id in releases()
        .filter(|&id| {
            decider.body.treatments[id] == Treatment::Dropped
                && decider.paths.operations[id].values.len() == 1
        })
        .collect::<Vec<_>>()
    {
        if notices(decider, &afterwards(decider, routine.operations[id].node, root), root, level) {
            decider.treat(id, Treatment::Cleared(vec![Target::Name(Symbol::new(&name))]));
        }
    }
}

/// An object that waits in an integer stays in the pool, if that may be its only owner.
fn keep_integers(decider: &mut Decider<'_>) {
    let (routine, tree) = (decider.routine, decider.tree);
    for conversion in decider.types.conversions().iter().filter(|each| crate::read::is_pointer_wide(&each.to))
    {
        let (ConversionSite::Cast(cast), value) = (conversion.site, conversion.value) else { continue };
        let is_stored = routine
            .user(cast)
            .is_some_and(|user| matches!(tree[user].kind, ExprKind::Assign { op: None, .. }));
        if is_stored
            && (decider.types.ty(value).is_retainable() || routine.operations.covers(value))
            && is_pooled(decider, value)
        {
            keepers::keep_in_pool(decider, value);
        }
    }
}

fn is_pooled(decider: &Decider<'_>, value: ExprId) -> bool {
    let (routine, bare) = (decider.routine, decider.routine.uncast(value));
    match (routine.operations.at(bare), routine.local(bare)) {
        (Some(operation), _) => operation.action == Action::Autorelease,
        (None, Some(decl)) => {
            let is_borrowed = |init: ExprId| routine.local(init).is_none() && is_pooled(decider, init);
            decider.body.qualifier(decl).is_none() && routine.values_of(decl).any(is_borrowed)
        }
        (None, None) => {
            routine.storage(bare).is_none()
                && decider.types.send(bare).is_some_and(|send| !send.returns_retained)
        }
    }
}
