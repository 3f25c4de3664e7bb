//! Finds room for a new local that holds a value: in the pool, to the end of a scope, or with no count.

use objc_arc_frontend::arc::Ownership;
use objc_arc_frontend::lex::OriginId;
use objc_arc_frontend::source::Span;
use objc_arc_frontend::syntax::{ExprId, ExprKind, StmtId, StmtKind};
use objc_arc_frontend::{Symbol, sym};

use super::bodies::{Decider, camel_case};
use super::table::{Keeper, KeeperForm, Qualifier};
use crate::codes;
use crate::read::layout;

pub(super) const POOLED: Qualifier = Qualifier::Ownership(Ownership::Autoreleasing);
pub(super) const UNRETAINED: Qualifier = Qualifier::Ownership(Ownership::UnsafeUnretained);

/// Whether another configuration shows the body otherwise.
pub(super) fn is_read_again(decider: &Decider<'_>) -> bool {
    let (program, span) = (decider.cx.program, decider.routine.span);
    program
        .routines_in(span.file)
        .iter()
        .any(|&other| other != decider.id && program.routines[other].span == span)
}

/// `pooled` and an `NSMutableArray` make `pooledMutableArray`.
fn name_for(decider: &mut Decider<'_>, prefix: &str, expr: ExprId) -> String {
    let class = decider.types.ty(expr).class().map_or("", |class| class.as_str());
    let word = class
        .find(char::is_lowercase)
        .map_or("", |lower| &class[class.floor_char_boundary(lower.saturating_sub(1))..]);
    // Each configuration of a body must give the local the same name, whichever others it has.
    let (program, routine) = (decider.cx.program, decider.routine);

    let line =
        if is_read_again(decider) { program.line(routine.locate(expr)).to_string() } else { String::new() };
    decider.fresh_name(&(camel_case(prefix, word) + &line))
}

/// Whether `expr` sends `alloc`, and that runs no code of the project's.
fn is_plain_allocation(decider: &Decider<'_>, expr: ExprId) -> bool {
    let Some(send) = decider.types.send(expr).filter(|send| send.selector == sym::ALLOC) else {
        return false;
    };
    let has_hook = |&class: &Symbol| {
        let mut hooks = ["alloc", "allocWithZone:", "initialize"].into_iter().map(Symbol::new);
        hooks.any(|hook| !decider.cx.facts.callees.methods(hook, Some(class), true).is_empty())
    };
    send.class.is_none_or(|class| !decider.cx.program.classes.lineage(class).iter().any(has_hook))
}

/// The statement before which `expr` can be evaluated instead, with nothing that it could affect in between.
fn plain_point(decider: &Decider<'_>, expr: ExprId) -> Option<StmtId> {
    let (routine, tree) = (decider.routine, decider.tree);
    let comes_first = |other: ExprId| {
        tree[other].range.end <= tree[expr].range.start
            && matches!(
                tree[other].kind,
                ExprKind::Call { .. }
                    | ExprKind::Message { .. }
                    | ExprKind::Assign { .. }
                    | ExprKind::Unary(..)
            )
            && !routine.is_pure(other)
            && !is_plain_allocation(decider, other)
            && !decider.body.keepers.iter().any(|keeper| {
                matches!(keeper.form, KeeperForm::Hoisted(_))
                    && tree[keeper.expr].range.contains(tree[other].range)
            })
    };
    decider.speller.hoisting_point(routine, expr).filter(|&stmt| !routine.any_expr(stmt, comes_first))
}

/// The nearest statement around `expr` that a declaration can be written before.
fn anchor(decider: &Decider<'_>, expr: ExprId) -> Option<StmtId> {
    let (routine, tree, speller) = (decider.routine, decider.tree, decider.speller);
    let within = speller.spot(tree[expr].range)?.within;
    let mut around = routine
        .enclosing(expr)
        .take_while(|&stmt| routine.block_literal(stmt) == routine.block_literal(expr));
    around
        .find(|&stmt| {
            routine.block_of(stmt).is_some()
                && !decider.body.regions.iter().any(|region| region.opener == stmt)
        })
        .filter(|&stmt| {
            speller.spot(tree[stmt].range).is_some_and(|spot| spot.within == within)
                && !speller.is_repeated(routine, expr)
        })
}

fn add(
    decider: &mut Decider<'_>,
    expr: ExprId,
    prefix: &str,
    qualifier: Qualifier,
    form: KeeperForm,
) -> String {
    // Each use of a macro must make the same of its text.
    let name = if form == KeeperForm::Enclosed {
        format!("{prefix}Object_")
    } else {
        name_for(decider, prefix, expr)
    };
    let program = decider.cx.program;
    let is_left_out = |at: Span| {
        let text = program.text(at.file);
        let before = &text[layout::line_start(text, at.start as usize)..at.end as usize];
        ["IF_NO_GC", "IF_NO_ARC"].iter().any(|name| before.contains(name))
    };
    if decider.speller.spot(decider.tree[expr].range).is_some_and(|spot| is_left_out(spot.span))
        && decider.effect(expr).is_watched()
    {
        let message =
            "ARC leaves out what this macro holds, so that a `dealloc` with effects may come sooner";
        decider.warn(codes::CHANGED_LIFETIME, expr, message);
    }
    decider.body.keepers.push(Keeper { expr, name: name.clone(), qualifier, form, empties: false });
    name
}

fn form(decider: &Decider<'_>, expr: ExprId) -> KeeperForm {
    let whole = decider.routine.with_parens(expr);
    let is_in_macro = decider.speller.spot(decider.tree[whole].range).is_none_or(|spot| spot.is_in_macro());
    match plain_point(decider, whole).filter(|_| !decider.speller.is_repeated(decider.routine, whole)) {
        _ if is_in_macro => KeeperForm::Enclosed,
        Some(stmt) if decider.tree[stmt].kind == StmtKind::Expr(whole) => KeeperForm::Statement(stmt),
        // What moves out of another keeper's expression would have to be declared before that.
        Some(stmt)
            if decider
                .body
                .keepers
                .iter()
                .all(|other| !decider.tree[stmt].range.contains(decider.tree[other.expr].range))
                && !decider.body.is_hoisted(stmt) =>
        {
            KeeperForm::Hoisted(stmt)
        }
        _ => anchor(decider, whole).map_or(KeeperForm::Enclosed, KeeperForm::Assigned),
    }
}

pub(super) fn has_keeper(decider: &Decider<'_>, expr: ExprId) -> bool {
    let whole = decider.routine.with_parens(expr);
    decider.body.keepers.iter().any(|keeper| keeper.expr == whole)
}

/// Keeps the value of `expr` until the current pool is drained.
pub(super) fn keep_in_pool(decider: &mut Decider<'_>, expr: ExprId) {
    if !has_keeper(decider, expr) {
        add(decider, decider.routine.with_parens(expr), "pooled", POOLED, form(decider, expr));
    }
}

/// Keeps the value of `expr` for as long as the statements `until` can run. Gives the local's name, unless
/// there was no room for one and the pool has the value.
pub(super) fn keep_in_scope(
    decider: &mut Decider<'_>,
    expr: ExprId,
    prefix: &str,
    until: &[StmtId],
) -> Option<String> {
    let (routine, tree, whole) = (decider.routine, decider.tree, decider.routine.with_parens(expr));
    let lasts = |stmt: StmtId| {
        let scope = super::scopes::around(decider, stmt);
        routine.block_of(stmt).is_some() && until.iter().all(|&later| scope.contains(tree[later].range))
    };
    let form = match form(decider, expr) {
        _ if has_keeper(decider, expr) => return None,
        own @ (KeeperForm::Statement(stmt) | KeeperForm::Hoisted(stmt)) if lasts(stmt) => Some(own),
        KeeperForm::Enclosed => None,
        _ => {
            let openers = decider
                .body
                .regions
                .iter()
                .filter(|region| region.range.contains(tree[whole].range))
                .map(|region| region.opener);
            let mut around: Vec<StmtId> = routine.enclosing(whole).chain(openers).collect();
            around.sort_by_key(|&stmt| std::cmp::Reverse(tree[stmt].range.start));
            let is_spelled =
                |stmt: StmtId| decider.speller.spot(tree[stmt].range).is_some_and(|spot| !spot.is_in_macro());
            around
                .into_iter()
                .find(|&stmt| {
                    lasts(stmt)
                        && is_spelled(stmt)
                        && routine.block_literal(stmt) == routine.block_literal(whole)
                })
                .map(KeeperForm::Assigned)
        }
    };
    match form {
        Some(form) => Some(add(decider, whole, prefix, Qualifier::Precise, form)),
        None => {
            keep_in_pool(decider, expr);
            None
        }
    }
}

/// Moves `expr` into a local that does not retain, so that ARC does not hold its value for the rest of the statement.
/// False if it cannot be evaluated earlier.
pub(super) fn lend(decider: &mut Decider<'_>, expr: ExprId) -> bool {
    let (routine, tree, whole) = (decider.routine, decider.tree, decider.routine.with_parens(expr));
    // A macro may quote or paste its argument.
    let is_spelled =
        routine.tokens().slice(tree[whole].range.first()).iter().all(|token| token.origin == OriginId::FILE);
    let has_room = |&stmt: &StmtId| {
        let inside =
            decider.body.keepers.iter().filter(|other| tree[stmt].range.contains(tree[other.expr].range));
        let is_moved = |other: &Keeper| other.form == KeeperForm::Hoisted(stmt);
        let is_in_the_way = |other: &&Keeper| tree[other.expr].range.start < tree[whole].range.end;
        is_spelled && !decider.body.is_hoisted(stmt) && inside.filter(is_in_the_way).all(is_moved)
    };
    let point = plain_point(decider, whole).filter(has_room);
    point
        .inspect(|&stmt| _ = add(decider, whole, "borrowed", UNRETAINED, KeeperForm::Hoisted(stmt)))
        .is_some()
}

/// The same for the name of a variable, which then lets go of its object.
pub(super) fn lend_and_empty(decider: &mut Decider<'_>, name: ExprId) -> bool {
    let is_lent = !has_keeper(decider, name) && lend(decider, name);
    decider.body.keepers.last_mut().filter(|_| is_lent).into_iter().for_each(|keeper| keeper.empties = true);
    is_lent
}
