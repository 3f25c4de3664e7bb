//! Under ARC a local keeps an object that it has handed to C++, and so does each copy of a struct.

use std::sync::Arc;

use objc_arc_frontend::sema::{ConversionSite, Field, RecordHome, Ty, Variable};
use objc_arc_frontend::syntax::{
    DeclId, DeclRole, ExprKind, Node, StmtId, StmtKind, Storage as StorageClass,
};

use crate::ownership::cxx::Access;
use crate::ownership::{Holding, Level, Slot, bit};
use crate::rewrite::editor::Editor;
use crate::rewrite::liveness::{afterwards, can_assign, is_jump, notices, scope};
use crate::rewrite::pen::Part;
use crate::rewrite::reads::is_dead_after;

/// Sets a local to nil after its last use, if its count went to an owner that may then free the object.
pub(super) fn clear_handed_over(editor: &mut Editor<'_>) {
    let (routine, tree, cxx) = (editor.routine, editor.tree, &editor.cx.knowledge.cxx);
    let takes_count = |&(call, index): &(usize, u32)| match editor.graph.access(call) {
        Some(Access::Store(site)) => cxx.containers.at(site).is_some_and(|group| group.keeping.is_counted()),
        _ => editor
            .cx
            .knowledge
            .callees
            .of(editor.id, call)
            .iter()
            .any(|&body| cxx.adopted(body) & bit(index) != 0),
    };
    let handed =
        editor.facts.values.iter().filter(|value| value.owned && value.calls.iter().any(takes_count));
    let mut locals: Vec<Variable> = handed.flat_map(|value| value.locals.iter().copied()).collect();
    locals.dedup();
    for local in locals {
        let is_released =
            routine.operations.iter().any(|(_, each)| routine.variable(each.operand) == Some(local));
        let Some(&name) = routine.uses(local).last().filter(|_| !is_released) else { continue };
        let (scope, level) = (scope(editor, local), editor.level(&routine.variable_type(local)));
        let as_statement = |node: Node| if let Node::Stmt(stmt) = node { Some(stmt) } else { None };
        let mut around = routine.parents.ancestors(name).filter_map(as_statement);
        let last = around.find(|&stmt| {
            routine.block_of(stmt).is_some()
                && can_assign(editor, local, stmt.into())
                && is_dead_after(editor, local, stmt.into())
        });
        if let Some(last) =
            last.filter(|&last| !is_jump(&tree[last].kind) && !editor.pinned.contains(&last.into()))
            && notices(editor, &afterwards(editor, last.into(), scope), scope, level)
        {
            editor.pinned.insert(last.into());
            editor.surround(
                last,
                Vec::new(),
                vec![vec![Part::Text(format!("{} = nil;", routine.variable_name(local)))]],
            );
        }
    }
}

/// The effects of freeing what the strong fields of a struct hold, if it has no destructor. A copy of such
/// a struct only borrowed them.
fn borrowed_by_copy(editor: &Editor<'_>, ty: &Ty) -> Level {
    let (routine, env) = (editor.routine, editor.routine.env());
    let Some(RecordHome::FileScope(class)) = ty.record().and_then(|record| record.definition) else {
        return Level::Quiet;
    };
    if ty.is_reference() || !env.destructors(class).is_empty() {
        return Level::Quiet;
    }
    let level = |field: &Arc<Field>| {
        let verdict = editor.cx.verdict(Slot::field(&routine.analysis, field.declaration?)?.into())?;
        (verdict.holding == Holding::Strong).then(|| editor.level(&field.ty))
    };
    env.fields(class).iter().filter_map(level).max().unwrap_or_default()
}

/// The last statement that makes a copy of the local `decl`, or makes it as one.
fn last_copy(editor: &Editor<'_>, decl: DeclId) -> Option<StmtId> {
    let (routine, tree) = (editor.routine, editor.tree);
    let is_copied = |name: &&_| {
        editor.types.conversion_of(**name).is_some_and(|each| {
            each.to.record().is_some() && !each.to.is_reference() && each.site != ConversionSite::Return
        }) || routine.assigned_value(**name).is_some()
    };
    let is_copy = tree[decl].init.is_some_and(|init| {
        !matches!(tree[init].kind, ExprKind::InitList(_) | ExprKind::CompoundLiteral { .. })
    });
    let copied = routine.uses(Variable::Local(decl)).iter().rfind(is_copied);
    copied.map_or(routine.declaring(decl).filter(|_| is_copy), |&name| routine.statement(name))
}

pub(super) fn check(editor: &mut Editor<'_>) {
    let (routine, tree) = (editor.routine, editor.tree);
    for decl in tree
        .decl_ids()
        .filter(|&decl| (tree[decl].role, tree[decl].storage) == (DeclRole::Local, StorageClass::Automatic))
    {
        let level = borrowed_by_copy(editor, editor.types.decl_type(decl));
        if level == Level::Quiet {
            continue;
        }
        let (variable, scope) = (Variable::Local(decl), scope(editor, Variable::Local(decl)));
        let is_loop_copy = routine.declaring(decl).and_then(|stmt| routine.parents.of(stmt)).is_some_and(
            |outer| matches!(outer, Node::Stmt(outer) if matches!(tree[outer].kind, StmtKind::ForIn { .. })),
        );
        let is_released = routine.operations.iter().any(|(_, each)| {
            matches!(tree[tree.without_casts(each.operand)].kind, ExprKind::Member { base, .. } if routine.variable(base) == Some(variable))
        });
        let outlasts = |stmt: StmtId| notices(editor, &afterwards(editor, stmt.into(), scope), scope, level);
        if is_loop_copy && is_released || last_copy(editor, decl).is_some_and(outlasts) {
            let message = "under ARC each copy of this struct keeps its object alive, whose `dealloc` has effects and could come later";
            let error = super::obstacle(
                routine.tokens().span(tree[decl].focus()),
                message,
                "use a reference, or give the struct a destructor and copy operations",
            );
            editor.plan.diagnostics.push(error);
        }
    }
}
