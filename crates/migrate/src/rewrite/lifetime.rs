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
use objc_arc_frontend::sema::{ConversionSite, Resolution, Variable};
use objc_arc_frontend::syntax::{DeclId, DeclRole, ExprId, ExprKind, Node, StmtId, StmtKind, TokenRange};

use super::editor::{Binding, Editor};
use super::pen::Part;
use super::qualifier;
use crate::codes;
use crate::edit::Layer;
use crate::ownership::{
    Action, Holding, Level, Location, OperationId, Slot, Source, Transfer, ValueFacts, cocoa,
};
use crate::program::Routine;

pub(super) const PRECISE: &str = "__attribute__((objc_precise_lifetime)) ";
const POOLED: &str = "__autoreleasing ";

pub(super) fn is_jump(kind: &StmtKind) -> bool {
    matches!(
        kind,
        StmtKind::Return(_) | StmtKind::Break | StmtKind::Continue | StmtKind::Goto(_) | StmtKind::Throw(_)
    )
}

/// Turns the statement `expr;` into the declaration of a local that holds its value.
pub(super) fn declare_keeper(editor: &mut Editor<'_>, stmt: StmtId, expr: ExprId, prefix: &str) {
    let name = editor.fresh_name("keptAlive");
    let declaration =
        format!("{prefix}{} = ", editor.declare(editor.types.ty(editor.effective(expr)), &name));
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

/// The statements that can run after `node` while `scope` lasts, innermost block first.
pub(super) fn afterwards(editor: &Editor<'_>, node: Node, scope: TokenRange) -> Vec<StmtId> {
    let mut later = Vec::new();
    for outer in std::iter::once(node)
        .chain(editor.routine.parents.ancestors(node))
        .take_while(|&outer| scope.contains(editor.tree.range(outer)) && editor.tree.range(outer) != scope)
    {
        let Node::Stmt(stmt) = outer else { continue };
        for &next in editor.following(stmt) {
            later.push(next);
            if is_jump(&editor.tree[next].kind) {
                return later;
            }
        }
    }
    later
}

/// The tokens for which a variable exists. A pool that becomes a block ends the variables in it.
fn scope(editor: &Editor<'_>, variable: Variable) -> TokenRange {
    let whole = editor.routine.body.root().map(|root| editor.tree[root].range).unwrap_or_default();
    let Variable::Local(decl) = variable else { return whole };
    let stmt = editor.routine.declaring(decl);
    let block =
        stmt.and_then(|stmt| editor.routine.parents.of(stmt)).map_or(whole, |block| editor.tree.range(block));
    let pools = editor.pools.iter().map(|(_, range)| *range).filter(|pool| block.contains(*pool));
    let mut around = pools.filter(|pool| {
        stmt.is_some_and(|stmt| pool.contains(editor.tree[stmt].range) && !editor.hoisted.contains(&stmt))
    });
    around.next_back().unwrap_or(block)
}

/// Whether anything in `statements` could notice that an object of this level is still alive.
fn notices(editor: &Editor<'_>, statements: &[StmtId], scope: TokenRange, level: Level) -> bool {
    let frees_loudly = |expr: ExprId| {
        editor.routine.operations.at(expr).is_some_and(|each| {
            each.action != Action::Retain
                && editor.level(editor.types.ty(each.operand)).max(level) == Level::Loud
                && editor.level(editor.types.ty(each.operand)) > Level::Quiet
        })
    };
    let in_scope = statements.iter().filter(|&&stmt| scope.contains(editor.tree[stmt].range));
    level > Level::Quiet
        && in_scope
            .into_iter()
            .any(|&stmt| editor.any_expr(stmt, |expr| editor.routine.may_observe(expr) || frees_loudly(expr)))
}

/// Whether nothing reads `variable` after `range` before it is assigned again.
fn is_dead_after(editor: &Editor<'_>, variable: Variable, node: Node) -> bool {
    let (routine, range) = (editor.routine, editor.tree.range(node));
    let uses = routine.uses(variable);
    let is_assignment = |name: &ExprId| {
        routine
            .assigned_value(*name)
            .is_some_and(|value| !editor.any_expr(value, |inner| uses.contains(&inner)))
    };
    let mut later = uses.iter().filter(|&&name| editor.tree[name].range.start >= range.end);
    let is_released = |name: &&ExprId| {
        routine.user(**name).is_some_and(|user| routine.operations.covers(user) && routine.is_discarded(user))
    };
    let loops = routine.parents.ancestors(node).filter(|&outer| {
        matches!(outer, Node::Stmt(id) if matches!(editor.tree[id].kind, StmtKind::While { .. } | StmtKind::DoWhile { .. } | StmtKind::For { .. } | StmtKind::ForIn { .. }))
    });
    let mut around =
        loops.map(|outer| editor.tree.range(outer)).filter(|outer| !outer.contains(scope(editor, variable)));
    later.find(|name| !is_released(name)).is_none_or(is_assignment)
        && around.all(|outer| {
            uses.iter().find(|&&name| outer.contains(editor.tree[name].range)).is_none_or(is_assignment)
        })
}

fn can_assign(editor: &Editor<'_>, variable: Variable, at: Node) -> bool {
    let routine = editor.routine;
    let is_shared = matches!(variable, Variable::Local(decl) if routine.is_block_variable(decl));
    let is_captured =
        routine.block_literal(at).is_some_and(|block| editor.types.captures(block).contains(&variable));
    let ty = routine.variable_type(variable);
    variable != Variable::SelfValue
        && ty.is_retainable()
        && !ty.is_const()
        && (is_shared || !is_captured)
        && scope(editor, variable).contains(editor.tree.range(at))
}

/// Whether an exception is on its way when `node` runs. ARC releases no locals for one.
fn is_unwinding(editor: &Editor<'_>, node: Node) -> bool {
    let throws = |stmt: &StmtId| match editor.tree[*stmt].kind {
        StmtKind::Throw(_) => true,
        StmtKind::Expr(expr) => editor.routine.callee_name(expr).is_some_and(cocoa::raises),
        _ => false,
    };
    let mut inner = node;
    let in_handler = editor.routine.parents.ancestors(node).any(|outer| {
        let is_handler = matches!(outer, Node::Stmt(id) if matches!(editor.tree[id].kind, StmtKind::Try { finally: Some(finally), .. } if inner == finally.into()));
        inner = outer;
        is_handler
    });
    in_handler || editor.routine.statement(node).is_some_and(|stmt| editor.following(stmt).iter().any(throws))
}

/// A release that ARC makes by itself when the variables that hold the object end.
pub(super) fn release_local(editor: &mut Editor<'_>, id: OperationId) {
    let (routine, operation) = (editor.routine, &editor.routine.operations[id]);
    let mut holders = editor.facts.operations[id].holders.to_vec();
    let own = routine.variable(operation.operand);
    holders.retain(|&holder| Some(holder) != own);
    holders.splice(0..0, own);
    let level = editor.level(editor.types.ty(editor.tree.without_casts(operation.operand)));
    let in_block = own.is_some_and(|own| {
        routine.block_literal(operation.node).is_some_and(|block| editor.types.captures(block).contains(&own))
    });
    let is_urgent = in_block || is_unwinding(editor, operation.node);
    holders.retain(|&holder| {
        let scope = scope(editor, holder);
        let is_noticed = || notices(editor, &afterwards(editor, operation.node, scope), scope, level);
        (is_urgent && Some(holder) == own || is_noticed())
            && can_assign(editor, holder, operation.node)
            && (in_block || is_dead_after(editor, holder, operation.node))
    });
    let is_set_next = |holder: &Variable| {
        let next = routine.statement(operation.node).and_then(|stmt| editor.following(stmt).first());
        let rest = routine
            .user(operation.expr().unwrap_or(operation.operand))
            .filter(|&user| matches!(editor.tree[user].kind, ExprKind::Comma(..)));
        let sets = |expr: ExprId| {
            routine.variable(expr) == Some(*holder)
                && routine
                    .assigned_value(expr)
                    .is_some_and(|value| !editor.any_expr(value, |inner| routine.may_observe(inner)))
        };
        next.is_some_and(|&next| {
            matches!(editor.tree[next].kind, StmtKind::Expr(_)) && editor.any_expr(next, sets)
        }) || rest.is_some_and(|rest| editor.any_expr(rest, sets))
    };
    holders.retain(|holder| !is_set_next(holder));
    if let Some(Variable::Local(decl)) = own {
        keep_until_release(editor, decl, id, level);
    }
    if holders.is_empty() {
        return editor.drop_operation(id);
    }
    let clearing: Vec<String> =
        holders.iter().map(|&holder| format!("{} = nil", routine.variable_name(holder))).collect();
    editor.rewrite_operation(
        id,
        if clearing.len() == 1 { Binding::Loose } else { Binding::Comma },
        vec![Part::Text(clearing.join(", "))],
    );
    if holders.first() == own.as_ref() && clearing.len() == 1 {
        editor.cleared.insert(operation.node, operation.operand);
    }
}

/// An optimiser may free a local's object after its last use. The release was a later use.
fn keep_until_release(editor: &mut Editor<'_>, decl: DeclId, release: OperationId, level: Level) {
    let (routine, range) = (editor.routine, editor.routine.operations[release].range);
    let is_counted = |name: &&ExprId| {
        routine.user(**name).is_some_and(|user| routine.operations.covers(user) && routine.is_discarded(user))
    };
    let earlier = routine
        .uses(Variable::Local(decl))
        .iter()
        .rfind(|name| editor.tree[**name].range.end <= range.start && !is_counted(name));
    let Some(last) = earlier.map_or(routine.declaring(decl), |&name| routine.statement(name)) else { return };
    let between: Vec<StmtId> = editor
        .following(last)
        .iter()
        .copied()
        .take_while(|&stmt| editor.tree[stmt].range.end <= range.start)
        .collect();
    let values = || editor.facts.operations[release].values.iter().map(|&value| &editor.facts.values[value]);
    let is_lent = values()
        .any(|value| !value.shared && (is_held_weakly(editor, value) || !value.c_pointers.is_empty()));
    let is_unused = earlier.is_none() && values().any(|value| !value.fresh);
    if notices(
        editor,
        &between,
        scope(editor, Variable::Local(decl)),
        if is_lent || is_unused { Level::Counts } else { level },
    ) && (is_lent || values().all(|value| !value.shared))
    {
        qualify(editor, decl, PRECISE);
    }
}

fn qualify(editor: &mut Editor<'_>, decl: DeclId, words: &str) {
    if editor.tree[decl].role == DeclRole::Local && editor.qualified.insert(decl) {
        let outcomes = qualifier::add(editor.pen, editor.tree, decl, words);
        outcomes.into_iter().for_each(|outcome| editor.push(editor.tree[decl].declarator, outcome));
    }
}

/// The expressions that put a value where nothing retains it.
fn weak_stores(editor: &Editor<'_>, value: &ValueFacts) -> Vec<ExprId> {
    let is_unowned = |location: Location| match location {
        Location::Stored(storage) => {
            editor.cx.verdict(storage).map_or(matches!(storage.slot, Slot::Property { .. }), |verdict| {
                verdict.holding != Holding::Strong && !verdict.is_owned
            })
        }
        _ => false,
    };
    let is_it = |index: &usize| std::ptr::eq(&editor.facts.values[*index], value);
    let mut stores: Vec<ExprId> = editor
        .facts
        .stores
        .iter()
        .filter(|(_, store)| store.values.iter().any(is_it) && is_unowned(store.location))
        .map(|(&expr, _)| expr)
        .collect();
    for &(call, index) in &value.calls {
        let expr = editor.graph.calls[call].expr;
        let selector = match editor.types.resolution(expr) {
            Resolution::Property(access) => Some(access.setter.selector.as_str()),
            _ => editor.routine.callee_name(expr),
        };
        if selector.is_some_and(|selector| cocoa::does_not_retain(selector, index))
            && editor.cx.knowledge.callees.of(editor.id, call).is_empty()
        {
            stores.extend(match &editor.tree[expr].kind {
                ExprKind::Message { arguments, .. } => arguments.get(index as usize).copied(),
                _ => editor.routine.assigned_value(expr),
            });
        }
    }
    stores.sort_unstable();
    stores
}

pub(super) fn is_held_weakly(editor: &Editor<'_>, value: &ValueFacts) -> bool {
    !weak_stores(editor, value).is_empty()
}

/// Whether the body itself stores the value in a place that owns it.
fn has_owner(editor: &Editor<'_>, value: &ValueFacts) -> bool {
    editor
        .facts
        .stores
        .values()
        .filter(|store| store.values.iter().any(|&index| std::ptr::eq(&editor.facts.values[index], value)))
        .any(|store| match store.location {
            Location::Stored(storage) => {
                editor.cx.verdict(storage).is_some_and(|verdict| verdict.holding == Holding::Strong)
            }
            _ => true,
        })
}

/// Looks after new objects that only the pool, or a count on its way to a release, kept alive.
pub(super) fn rewrite(editor: &mut Editor<'_>) {
    let (routine, knowledge, editor_id) = (editor.routine, editor.cx.knowledge, editor.id);
    let is_crossed = knowledge.effects.is_anything_caught && knowledge.effects.may_throw(editor.id);
    let program = editor.cx.program;
    let is_caught_here = || {
        let catches = |other: &Routine| {
            other.tree().stmt_ids().any(
                |id| matches!(&other.tree()[id].kind, StmtKind::Try { catches, .. } if !catches.is_empty()),
            )
        };
        knowledge.callees.callers(editor_id).next().is_some()
            && program
                .routines_of(routine.source)
                .iter()
                .any(|&id| id != editor_id && catches(&program.routines[id]))
    };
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
            editor.facts.transfers.get(&pointer) != Some(&Transfer::Count) && is_kept_pointer(editor, pointer)
        };
        let mut lent = weak_stores(editor, value);
        lent.extend(value.c_pointers.iter().copied().filter(lasting));
        let is_noticed = local.is_some_and(|decl| editor.level(editor.types.decl_type(decl)) > Level::Quiet);
        editor.plan.needs_arc_exceptions |= is_crossed && local.is_some();
        let is_exposed = !lent.is_empty() && !has_owner(editor, value);
        match local {
            Some(decl)
                if value.autoreleased
                    && (is_exposed && !value.shared
                        || is_crossed && is_noticed && !value.shared && is_caught_here()) =>
            {
                pool_local(editor, decl, made, is_exposed)
            }
            None if is_exposed && value.autoreleased => {
                lent.first().into_iter().for_each(|&expr| keep_in_pool(editor, expr))
            }
            None if is_exposed && value.owned => {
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

/// Whether a C pointer to an object is stored or returned, and not only passed to a call.
fn is_kept_pointer(editor: &Editor<'_>, value: ExprId) -> bool {
    match editor.types.conversion_of(value).map(|conversion| conversion.site) {
        Some(ConversionSite::Cast(cast)) => is_kept_pointer(editor, editor.routine.with_parens(cast)),
        Some(ConversionSite::Argument { call, .. }) => {
            editor.routine.callee_name(call) == Some("valueWithPointer:")
        }
        site => site.is_some_and(|site| site != ConversionSite::Comparison),
    }
}

fn pool_local(editor: &mut Editor<'_>, decl: DeclId, made: ExprId, is_required: bool) {
    let routine = editor.routine;
    let variable = Variable::Local(decl);
    let is_captured = routine.uses(variable).iter().any(|&name| {
        routine.block_literal(name).is_some_and(|block| editor.types.captures(block).contains(&variable))
    });
    let ty = editor.types.decl_type(decl);
    let leaves_pool = editor
        .pools
        .iter()
        .any(|(_, pool)| pool.contains(editor.tree[made].range) && !pool.contains(scope(editor, variable)));
    if !is_captured
        && !leaves_pool
        && ty.ownership == Some(Ownership::Strong)
        && ty.written_ownership().is_none()
        && !routine.is_block_variable(decl)
    {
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
