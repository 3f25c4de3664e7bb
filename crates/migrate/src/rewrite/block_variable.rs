//! # `__block` variables
//!
//! Under MRC a block does not retain a `__block` variable, which is how cycles were avoided. Under
//! ARC it does. So one that only borrows becomes `__weak`, and one that owns its object gives the
//! object's own blocks a weak copy.
//!
//! ```objc
//! @interface Button : NSObject
//! @property (copy) void (^action)(void);
//! @end
//! @implementation Button
//! - (void)prepare {
//!     __block Button *blockSelf = self;
//!     self.action = ^{ [blockSelf description]; };
//! }
//! - (void)dealloc { [_action release]; [super dealloc]; }
//! @end
//! ```
//!
//! ```objc
//! @interface Button : NSObject
//! @property (copy) void (^action)(void);
//! @end
//! @implementation Button
//! - (void)prepare {
//!     __weak Button *blockSelf = self;
//!     self.action = ^{ [blockSelf description]; };
//! }
//! @end
//! ```

use objc_arc_frontend::arc::Ownership;
use objc_arc_frontend::sema::Variable;
use objc_arc_frontend::sym;
use objc_arc_frontend::syntax::{DeclId, ExprId, ExprKind, Node, TokenRange};

use super::editor::{Editor, camel_case};
use super::lifetime::{self, POOLED, PRECISE};
use super::pen::Part;
use super::{qualifier, weak_access};
use crate::codes;
use crate::ownership::{Action, Level, ValueFacts, cocoa};

pub(super) fn rewrite(editor: &mut Editor<'_>) {
    let (routine, tree) = (editor.routine, editor.tree);
    for decl in tree.decl_ids().filter(|&decl| routine.is_block_variable(decl)) {
        let (variable, ty) = (Variable::Local(decl), editor.types.decl_type(decl));
        let is_captured = |name: &ExprId| {
            routine.block_literal(*name).is_some_and(|block| editor.types.captures(block).contains(&variable))
        };
        let (inside, outside): (Vec<ExprId>, Vec<ExprId>) =
            routine.uses(variable).iter().partition(|name| is_captured(name));
        if ty.is_block() && ty.written_ownership().is_none() {
            break_recursion(editor, decl);
        }
        let is_owned_inside = inside.iter().any(|&name| {
            routine.assigned_value(name).is_some_and(|value| !tree.is_null(value))
                || routine.user(name).is_some_and(|user| {
                    routine.operations.covers(user)
                        || matches!(tree[user].kind, ExprKind::Unary(..))
                            && editor.types.ty(user).pointee().is_some()
                })
        });
        if inside.is_empty()
            || is_owned_inside
            || ty.written_ownership().is_some()
            || ty.is_block()
            || ty.is_class_object()
            || cocoa::is_value(ty)
        {
            continue;
        }
        let is_set_later = outside.iter().chain(&inside).any(|&name| routine.assigned_value(name).is_some());
        let is_retained = routine.operations.iter().any(|(_, each)| {
            each.action == Action::Retain && routine.variable(each.operand) == Some(variable)
        });
        let mut values = editor.facts.values.iter().filter(|value| value.locals.contains(&variable));
        let is_fresh = is_retained
            || values.any(|value| value.fresh)
            || tree[decl]
                .init
                .is_some_and(|init| editor.any_expr(init, |expr| routine.operations.covers(expr)));
        let is_self = tree[decl]
            .init
            .into_iter()
            .chain(outside.iter().filter_map(|&name| routine.assigned_value(name)))
            .any(|value| routine.is_self(value));
        let refuses_weak = routine.is_dealloc()
            || is_self && editor.cx.knowledge.evidence.runs_in_dealloc(editor.id)
            || !routine.env().target().supports_weak()
            || routine.env().is_weak_unavailable(ty);
        let keyword = if refuses_weak { Ownership::UnsafeUnretained } else { Ownership::Weak }.keyword();
        let name = routine.variable_name(variable);
        if !is_fresh {
            let block = (tree[decl].specifiers.start..tree[decl].declarator.end)
                .find(|&index| editor.pen.tokens.all()[index as usize].symbol == sym::BLOCK);
            match block.filter(|_| !is_set_later && qualifier::siblings(tree, decl).len() == 1) {
                Some(block) => editor.replace(TokenRange::at(block), &[Part::text(keyword.as_str())]),
                None => qualifier::add(editor.pen, tree, decl, &format!("{keyword} "))
                    .into_iter()
                    .for_each(|outcome| editor.plan.add(outcome)),
            }
            if !refuses_weak {
                inside.iter().chain(&outside).for_each(|&name| weak_access::strengthen(editor, name));
            }
            editor.plan.explain(
                routine.tokens().span(tree[decl].focus()),
                format!("`{name}` is {keyword}: no block retained it under MRC"),
            );
        } else if inside.iter().any(|&name| is_given_to_itself(editor, name, variable))
            || editor.level(ty) > Level::Quiet && !is_set_later
        {
            weak_copy(editor, decl, &inside, keyword.as_str(), is_set_later);
            // The blocks may run after the variable has ended, while the pool still had the object.
            let is_only_pooled = |value: &&ValueFacts| {
                value.autoreleased
                    && value.locals.contains(&variable)
                    && !inside.iter().any(|&name| is_given_to_itself(editor, name, variable))
            };
            for made in editor
                .facts
                .values
                .iter()
                .filter(is_only_pooled)
                .filter_map(|value| value.expr)
                .collect::<Vec<_>>()
            {
                lifetime::keep_in_pool(editor, routine.whole_value(made));
            }
            if !refuses_weak {
                inside.iter().for_each(|&name| weak_access::strengthen(editor, name));
            }
        }
    }
}

/// The values that a `__block` variable is given which are blocks that use the variable.
pub(super) fn recursive_literals<'e>(
    editor: &'e Editor<'_>,
    variable: Variable,
) -> impl Iterator<Item = ExprId> + 'e {
    let routine = editor.routine;
    let shared = if let Variable::Local(decl) = variable {
        Some(decl).filter(|&decl| routine.is_block_variable(decl) && editor.types.decl_type(decl).is_block())
    } else {
        None
    };
    let values = shared.into_iter().flat_map(move |decl| {
        routine
            .uses(variable)
            .iter()
            .filter_map(|&name| routine.assigned_value(name))
            .chain(editor.tree[decl].init)
    });
    values.filter(move |&value| {
        editor.any_expr(value, |inner| editor.types.captures(inner).contains(&variable))
    })
}

/// Under ARC a block that calls itself through a `__block` variable owns itself. Unless the code
/// releases that variable, it becomes weak, and the block gets an owner that ends when it used to.
fn break_recursion(editor: &mut Editor<'_>, decl: DeclId) {
    let (routine, tree, variable) = (editor.routine, editor.tree, Variable::Local(decl));
    let literals: Vec<ExprId> = recursive_literals(editor, variable).collect();
    let is_pooled = |value: ExprId| {
        routine
            .operations
            .at(tree.without_casts(value))
            .is_some_and(|each| each.action == Action::Autorelease)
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
    let keyword =
        if routine.env().target().supports_weak() { Ownership::Weak } else { Ownership::UnsafeUnretained }
            .keyword();
    let name = routine.variable_name(variable);
    for value in literals {
        let Some(stmt) = routine.statement(value).filter(|&stmt| routine.block_of(stmt).is_some()) else {
            return editor.block(
                codes::NEEDS_OWNER,
                value,
                format!("this block would own itself through `{name}`"),
                "set the variable to nil after its last use",
            );
        };
        let (owner, lifetime) = (
            editor.fresh_name(&camel_case("strong", name.as_str())),
            if is_pooled(value) { POOLED } else { PRECISE },
        );
        let declaration = format!("{lifetime}{};", editor.declare(editor.types.decl_type(decl), &owner));

        editor.surround(stmt, vec![vec![Part::Text(declaration)]], Vec::new());
        editor.wrap(value, tree[value].range, &format!("{owner} = "), "");
    }
    lifetime::qualify(editor, decl, &format!("{keyword} "));
    editor.plan.explain(
        routine.tokens().span(tree[decl].focus()),
        format!("`{name}` is {keyword}: the block in it would otherwise own itself"),
    );
}

/// Whether the block around `name` is in a statement that also names the variable outside any block.
fn is_given_to_itself(editor: &Editor<'_>, name: ExprId, variable: Variable) -> bool {
    let routine = editor.routine;
    let outermost = routine
        .parents
        .ancestors(name)
        .filter(
            |&outer| matches!(outer, Node::Expr(block) if editor.types.captures(block).contains(&variable)),
        )
        .last();
    let stmt = outermost
        .and_then(|block| routine.statement(block))
        .map(|stmt| editor.tree[stmt].range)
        .unwrap_or_default();
    let declares_it =
        matches!(variable, Variable::Local(decl) if stmt.contains(editor.tree[decl].declarator));
    declares_it
        || routine.uses(variable).iter().any(|&other| {
            stmt.contains(editor.tree[other].range)
                && !outermost.is_some_and(|block| editor.tree.range(block).contains(editor.tree[other].range))
        })
}

/// The variable stays strong, and the blocks see a weak one that follows it.
fn weak_copy(editor: &mut Editor<'_>, decl: DeclId, inside: &[ExprId], keyword: &str, is_set_later: bool) {
    let (routine, tree) = (editor.routine, editor.tree);
    let Some(stmt) = routine.declaring(decl) else { return };
    let name = routine.variable_name(Variable::Local(decl)).as_str();
    let copy = editor.fresh_name(&camel_case("weak", name));
    let declared = format!("{keyword} {}", editor.declare(editor.types.decl_type(decl), &copy));
    if is_set_later || inside.iter().any(|&name| tree[stmt].range.contains(tree[name].range)) {
        let follow = tree[decl].init.map(|_| vec![Part::Text(format!("{copy} = {name};"))]);
        editor.surround(
            stmt,
            vec![vec![Part::Text(format!("__block {declared};"))]],
            follow.into_iter().collect(),
        );
        let assignments = routine
            .uses(Variable::Local(decl))
            .iter()
            .filter(|name| !inside.contains(name) && routine.assigned_value(**name).is_some());
        assignments.for_each(|&name| editor.wrap(name, tree[name].range, &format!("{copy} = "), ""));
    } else {
        editor.surround(stmt, Vec::new(), vec![vec![Part::Text(format!("{declared} = {name};"))]]);
    }
    inside.iter().for_each(|&name| editor.replace(tree[name].range, &[Part::text(&copy)]));
    editor.plan.explain(
        routine.tokens().span(tree[decl].focus()),
        format!("blocks use `{copy}`: they did not retain `{name}` under MRC"),
    );
}
