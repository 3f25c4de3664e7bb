//! # Lifetimes
//!
//! ARC keeps a local's object to the end of its scope at most. Where MRC kept it longer, and only an
//! unretained reference or a C pointer leads to it, it stays in the pool. Where MRC freed it sooner,
//! and its `dealloc` has effects that the code then looks at, the local is set to nil.
//!
//! ```objc
//! @interface Log : NSObject
//! @end
//! @implementation Log
//! - (void)dealloc { NSLog(@"closed"); [super dealloc]; }
//! @end
//! void run(NSStream *stream) {
//!     [stream setDelegate:[[[Log alloc] init] autorelease]];
//!     Log *log = [[Log alloc] init];
//!     [log description];
//!     [log release];
//!     NSLog(@"done");
//! }
//! ```
//!
//! ```objc
//! @interface Log : NSObject
//! @end
//! @implementation Log
//! - (void)dealloc { NSLog(@"closed"); }
//! @end
//! void run(NSStream *stream) {
//!     __autoreleasing Log *keptAlive = [[Log alloc] init];
//!     [stream setDelegate:keptAlive];
//!     Log *log = [[Log alloc] init];
//!     [log description];
//!     log = nil;
//!     NSLog(@"done");
//! }
//! ```

use objc_arc_frontend::arc::Ownership;
use objc_arc_frontend::sema::{TyKind, Variable};
use objc_arc_frontend::syntax::{DeclId, DeclRole, ExprId, ExprKind, StmtId, StmtKind, UnaryOp};
use rustc_hash::FxHashMap;

use super::editor::Editor;
use super::liveness::{afterwards, can_assign, is_unwound, notices, pools_around, scope};
use super::pen::Part;
use super::reads::is_dead_after;
use super::{parameters, qualifier};
use crate::codes;
use crate::edit::Layer;
use crate::ownership::{Action, Holding, Level, Location, Role, Source, Transfer, ValueFacts};

pub(super) const PRECISE: &str = "__attribute__((objc_precise_lifetime)) ";
pub(super) const POOLED: &str = "__autoreleasing ";

/// Turns the statement `expr;` into the declaration of a local that holds its value.
pub(super) fn declare_keeper(editor: &mut Editor<'_>, stmt: StmtId, expr: ExprId, prefix: &str) {
    let name = editor.fresh_name("keptAlive");
    let value = editor.effective(expr);
    // An optimiser turns the autorelease of a result that has no other use into a release.
    let is_result = editor.routine.location(editor.tree.without_casts(value)).is_none()
        || editor.types.send(editor.tree.without_casts(value)).is_some();
    let declaration = match prefix.contains(POOLED) && is_result {
        true => format!("{prefix}volatile id {name} = "),
        false => format!("{prefix}{} = ", editor.declare(editor.types.ty(value), &name)),
    };
    editor.pinned.insert(expr.into());
    editor.declaring.push(stmt);
    editor.wrap(expr, editor.tree[expr].range, &declaration, "");
    let previous =
        editor.routine.block_of(stmt).map(|(_, list)| list.iter().take_while(|&&each| each != stmt).last());
    match previous {
        None => editor.surround(stmt, Vec::new(), Vec::new()),
        Some(Some(&label)) if editor.tree[label].kind.is_label() => {
            editor.plan.add(editor.pen.suffix(editor.tree[label].range, ";"))
        }
        Some(_) => {}
    }
}

/// Keeps the value of `expr` until the current pool is drained.
pub(super) fn keep_in_pool(editor: &mut Editor<'_>, expr: ExprId) {
    // An arm of a conditional cannot be moved alone.
    let choice = editor.routine.user(expr).filter(|&user| editor.types.ty(user).is_retainable() && matches!(editor.tree[user].kind, ExprKind::Conditional { condition, .. } if condition != editor.routine.with_parens(expr)));
    if let Some(choice) = choice {
        return keep_in_pool(editor, choice);
    }
    if !editor.pooled.insert(expr) {
        return;
    }
    let whole = editor.routine.with_parens(expr);
    match editor.hoisting_point(expr) {
        Some(stmt) if editor.tree[stmt].kind == StmtKind::Expr(whole) => {
            declare_keeper(editor, stmt, whole, &format!("__attribute__((unused)) {POOLED}"));
        }
        Some(stmt) => _ = editor.hoist_into_local(expr, stmt, POOLED, "keptAlive"),
        None => {
            let message = format!(
                "only the autorelease pool keeps {} alive here, and ARC would free it at once",
                editor.routine.describe(editor.effective(expr))
            );
            editor.block(
                codes::NEEDS_OWNER,
                expr,
                message,
                "put the object in a strong variable that lasts as long as it is needed",
            );
        }
    }
}

/// Whether the body takes a C pointer into the object that a local holds, such as to an ivar.
pub(super) fn lends_interior(editor: &Editor<'_>, decl: DeclId) -> bool {
    let (routine, tree) = (editor.routine, editor.tree);
    routine.uses(Variable::Local(decl)).iter().filter_map(|&name| routine.user(name)).any(|member| {
        let mut place = member;
        while let Some(outer) = routine.user(place).filter(|&outer| {
            matches!(tree[outer].kind, ExprKind::Index { base, .. } | ExprKind::Member { base, arrow: false, .. } if base == routine.with_parens(place))
        }) {
            place = outer;
        }
        let is_pointer = matches!(editor.types.ty(place).kind, TyKind::Array(..) | TyKind::Pointer(_));
        let user = routine.user(place).map(|user| &tree[user].kind);
        matches!(tree[member].kind, ExprKind::Member { arrow: true, .. })
            && (matches!(user, Some(ExprKind::Unary(UnaryOp::Address, _)))
                || is_pointer && routine.assigned_value(place).is_none() && routine.is_kept_pointer(routine.with_parens(place)))
    })
}

pub(super) fn qualify(editor: &mut Editor<'_>, decl: DeclId, words: &str) {
    if editor.tree[decl].role == DeclRole::Local && editor.qualified.insert(decl) {
        let outcomes = qualifier::add(editor.pen, editor.tree, decl, words);
        outcomes.into_iter().for_each(|outcome| editor.push(editor.tree[decl].declarator, outcome));
    }
}

/// The expressions that put a value where nothing retains it.
fn weak_stores(editor: &Editor<'_>, value: &ValueFacts) -> Vec<ExprId> {
    let (cx, routine) = (editor.cx, editor.routine);
    let is_unowned = |location: Location| match location {
        Location::Out(index) => parameters::points_to_unretained(cx, editor.id, index),
        _ => cx.knowledge.is_unowned(cx.program, location, &|source| cx.arc[source]),
    };
    let mut stores: Vec<ExprId> =
        value.stores.iter().copied().filter(|expr| is_unowned(editor.facts.stores[expr].location)).collect();
    for &(call, index) in &value.calls {
        let expr = editor.graph.calls[call].expr;
        if cx.knowledge.lends_argument(cx.program, editor.id, call, index) {
            stores.extend(match &editor.tree[expr].kind {
                ExprKind::Message { arguments, .. } | ExprKind::Call { arguments, .. } => {
                    arguments.get(index as usize).copied()
                }
                _ => routine.assigned_value(expr),
            });
        }
    }
    stores.extend(super::cxx::lendings(editor, value));
    stores.sort_unstable();
    stores
}

pub(super) fn is_held_weakly(editor: &Editor<'_>, value: &ValueFacts) -> bool {
    !weak_stores(editor, value).is_empty()
        || editor.cx.knowledge.lends_itself(editor.cx.program, editor.id, value)
}

pub(super) fn may_be_kept(editor: &Editor<'_>, value: &ValueFacts) -> bool {
    editor.cx.knowledge.may_be_kept(editor.cx.program, editor.id, value)
}

/// Whether the body itself stores the value in a place that owns it.
fn has_owner(editor: &Editor<'_>, value: &ValueFacts) -> bool {
    value.stores.iter().any(|expr| match editor.facts.stores[expr].location {
        Location::Stored(storage) => {
            editor.cx.verdict(storage).is_some_and(|verdict| verdict.holding == Holding::Strong)
        }
        Location::Out(index) => !parameters::points_to_unretained(editor.cx, editor.id, index),
        _ => true,
    })
}

/// Looks after new objects that only the pool, or a count on its way to a release, kept alive.
pub(super) fn rewrite(editor: &mut Editor<'_>) {
    let (routine, effects) = (editor.routine, &editor.cx.knowledge.effects);
    let is_crossed = effects.is_anything_caught && effects.may_throw(editor.id);
    // ARC also retains parameters and temporaries.
    editor.plan.needs_arc_exceptions |=
        is_crossed && (effects.is_guarded(editor.id) || effects.catches(editor.id));
    let mut lenders: FxHashMap<DeclId, bool> = FxHashMap::default();
    for value in editor.facts.values.iter().filter(|value| value.fresh && !value.leaks) {
        let Some(made) = value.expr.filter(|&made| {
            !editor.types.ty(made).is_bridgeable() && !matches!(value.source, Source::Out(..))
        }) else {
            continue;
        };
        let local = value
            .locals
            .iter()
            .find_map(|&local| if let Variable::Local(decl) = local { Some(decl) } else { None });
        let lasting = |&pointer: &ExprId| {
            editor.facts.transfers.get(&pointer) != Some(&Transfer::Count) && routine.is_kept_pointer(pointer)
        };
        let mut lent = weak_stores(editor, value);
        lent.extend(value.c_pointers.iter().copied().filter(lasting));
        let is_kept = may_be_kept(editor, value);
        // The caller of a routine that returns it sees to that.
        if lent.is_empty()
            && value.autoreleased
            && !value.returned
            && !is_kept
            && !has_owner(editor, value)
            && editor.cx.knowledge.lends_itself(editor.cx.program, editor.id, value)
        {
            lent.push(routine.whole_value(made));
        }
        let is_noticed = local.is_some_and(|decl| editor.level(editor.types.decl_type(decl)) > Level::Quiet);
        editor.plan.needs_arc_exceptions |=
            is_crossed && local.is_some() || is_noticed && effects.is_guarded(editor.id);
        let is_exposed = !lent.is_empty() && !has_owner(editor, value);
        // An object that is made and left to the pool is there for what its `dealloc` does.
        let whole = routine.whole_value(made);
        let is_idle = !is_exposed
            && value.autoreleased
            && value.owned
            && !value.shared
            && editor.level(editor.types.ty(made)) == Level::Loud;
        match local {
            Some(decl) if is_idle && routine.uses(Variable::Local(decl)).is_empty() => {
                pool_local(editor, decl, made, true)
            }
            None if is_idle && routine.is_discarded(whole) => keep_in_pool(editor, whole),
            Some(decl)
                if value.autoreleased
                    && (is_exposed && !is_kept
                        || *lenders.entry(decl).or_insert_with(|| lends_interior(editor, decl))) =>
            {
                pool_local(editor, decl, made, true)
            }
            Some(decl)
                if value.autoreleased
                    && is_noticed
                    && (editor.pops_by_hand || is_unwound(editor.cx, editor.id)) =>
            {
                pool_local(editor, decl, made, false)
            }
            None if is_exposed
                && value.autoreleased
                && !matches!(editor.tree[made].kind, ExprKind::Block { .. }) =>
            {
                lent.first().into_iter().for_each(|&expr| keep_in_pool(editor, expr))
            }
            None if is_exposed && (value.owned || value.autoreleased) => {
                if let Some(stmt) = lent.first().and_then(|&expr| editor.hoisting_point(expr)) {
                    editor.hoist_into_local(lent[0], stmt, PRECISE, "owner");
                } else {
                    keep_in_pool(editor, lent[0]);
                }
            }
            _ => continue,
        }
        if is_exposed && !editor.plan.is_blocked() {
            editor.explain(
                made,
                format!(
                    "{} is kept alive, because only an unretained reference leads to it",
                    routine.describe(made)
                ),
            );
        }
    }
    outlived_pools(editor);
}

fn pool_local(editor: &mut Editor<'_>, decl: DeclId, made: ExprId, is_required: bool) {
    let routine = editor.routine;
    let variable = Variable::Local(decl);
    let is_captured = routine.uses(variable).iter().any(|&name| {
        routine.block_literal(name).is_some_and(|block| editor.types.captures(block).contains(&variable))
    });
    let ty = editor.types.decl_type(decl);
    let assignments: Vec<ExprId> =
        routine.uses(variable).iter().filter_map(|&name| routine.assigned_value(name)).collect();
    let leaves_pool = assignments.iter().chain([&made]).any(|&value| {
        pools_around(editor, value.into()).any(|(_, pool)| !pool.contains(scope(editor, variable)))
    });
    // Where the variable has a count of its own, that decides how long its object lives.
    let is_counted = routine.operations.iter().any(|(id, operation)| {
        let holds = |&value: &usize| editor.facts.values[value].locals.contains(&variable);
        let Some(facts) = editor.facts.operations.get(id).filter(|facts| facts.values.iter().any(holds))
        else {
            return false;
        };
        match operation.action {
            Action::Retain => editor.pops_by_hand && facts.role.intersects(Role::GUARDS | Role::POOLS),
            action => action != Action::Autorelease && routine.variable(operation.operand) == Some(variable),
        }
    });
    if !is_captured
        && !leaves_pool
        && !is_counted
        && ty.ownership == Some(Ownership::Strong)
        && ty.written_ownership().is_none()
        && !routine.is_block_variable(decl)
    {
        if let Some(name) = editor.tree[decl]
            .name
            .filter(|_| routine.uses(variable).is_empty() && !editor.qualified.contains(&decl))
        {
            editor.push(name.range(), editor.pen.wrap(name.range(), "volatile ", ""));
        }
        qualify(editor, decl, POOLED);
    } else if is_required && !is_captured {
        let autorelease = routine.user(made).filter(|&user| routine.operations.covers(user));
        keep_in_pool(editor, autorelease.unwrap_or(made));
    }
}

/// A strong local from outside a pool would keep what the pool used to free.
fn outlived_pools(editor: &mut Editor<'_>) {
    for (opener, pool) in editor.pools.clone() {
        let Some(&last) = editor
            .following(opener)
            .iter()
            .take_while(|&&stmt| pool.contains(editor.tree[stmt].range))
            .last()
        else {
            continue;
        };
        let is_pooled = |value: &&ValueFacts| {
            value.autoreleased
                && !value.shared
                && value.expr.is_some_and(|made| pool.contains(editor.tree[made].range))
        };
        let mut locals: Vec<Variable> = editor
            .facts
            .values
            .iter()
            .filter(is_pooled)
            .flat_map(|value| value.locals.iter().copied())
            .collect();
        locals.dedup();
        locals.retain(|&local| {
            let (scope, level) = (scope(editor, local), editor.level(&editor.routine.variable_type(local)));
            !pool.contains(scope)
                && can_assign(editor, local, last.into())
                && is_dead_after(editor, local, last.into())
                && notices(editor, &afterwards(editor, last.into(), scope), scope, level)
        });
        let separator = editor.separator(opener);
        let clearing: String = locals
            .iter()
            .map(|&local| format!("{separator}{} = nil;", editor.routine.variable_name(local)))
            .collect();
        if !clearing.is_empty() {
            editor.plan.add(editor.pen.edit(
                pool,
                pool,
                Layer::Beside,
                &[Part::Itself, Part::Text(clearing)],
            ));
        }
    }
}
