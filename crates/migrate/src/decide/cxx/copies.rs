//! Under ARC each copy of a struct keeps the objects in it.

use std::sync::Arc;

use objc_arc_frontend::sema::{ConversionSite, Field, RecordHome, Ty, Variable};
use objc_arc_frontend::syntax::{
    DeclId, DeclRole, ExprKind, Node, StmtId, StmtKind, Storage as StorageClass,
};

use crate::decide::bodies::Decider;
use crate::decide::scopes::{afterwards, notices, scope};
use crate::decide::table::Holding;
use crate::facts::Level;
use crate::read::Slot;

/// The effects of freeing what the strong fields of a struct hold, if it has no destructor. A copy of such
/// a struct only borrowed them.
fn borrowed_by_copy(decider: &Decider<'_>, ty: &Ty) -> Level {
    let (routine, env) = (decider.routine, decider.routine.env());
    let Some(RecordHome::FileScope(class)) = ty.record().and_then(|record| record.definition) else {
        return Level::Quiet;
    };
    if ty.is_reference() || !env.destructors(class).is_empty() {
        return Level::Quiet;
    }
    let level = |field: &Arc<Field>| {
        let verdict = decider.cx.verdict(Slot::field(&routine.analysis, field.declaration?)?.into())?;
        (verdict.holding == Holding::Strong)
            .then(|| decider.cx.facts.effects.of_type(&field.ty, routine.source).level())
    };
    env.fields(class).iter().filter_map(level).max().unwrap_or_default()
}

/// The last statement that makes a copy of the local `decl`, or makes it as one.
fn last_copy(decider: &Decider<'_>, decl: DeclId) -> Option<StmtId> {
    let (routine, tree) = (decider.routine, decider.tree);
    let is_copied = |name: &&_| {
        decider.types.conversion_of(**name).is_some_and(|each| {
            each.to.record().is_some() && !each.to.is_reference() && each.site != ConversionSite::Return
        }) || routine.assigned_value(**name).is_some()
    };
    let is_copy = tree[decl].init.is_some_and(|init| {
        !matches!(tree[init].kind, ExprKind::InitList(_) | ExprKind::CompoundLiteral { .. })
    });
    let copied = routine.uses(Variable::Local(decl)).iter().rfind(is_copied);
    copied.map_or(routine.declaring(decl).filter(|_| is_copy), |&name| routine.statement(name))
}

pub(super) fn check(decider: &mut Decider<'_>) {
    let (routine, tree) = (decider.routine, decider.tree);
    for decl in tree
        .decl_ids()
        .filter(|&decl| (tree[decl].role, tree[decl].storage) == (DeclRole::Local, StorageClass::Automatic))
    {
        let level = borrowed_by_copy(decider, decider.types.decl_type(decl));
        if level == Level::Quiet {
            continue;
        }
        let (variable, scope) = (Variable::Local(decl), scope(decider, Variable::Local(decl)));
        let is_loop_copy = routine.declaring(decl).and_then(|stmt| routine.parents.of(stmt)).is_some_and(
            |outer| matches!(outer, Node::Stmt(outer) if matches!(tree[outer].kind, StmtKind::ForIn { .. })),
        );
        let is_released = routine.operations.iter().any(|(_, each)| {
            matches!(tree[tree.without_casts(each.operand)].kind, ExprKind::Member { base, .. } if routine.variable(base) == Some(variable))
        });
        let outlasts =
            |stmt: StmtId| notices(decider, &afterwards(decider, stmt.into(), scope), scope, level);
        if is_loop_copy && is_released || last_copy(decider, decl).is_some_and(outlasts) {
            let message = "under ARC each copy of this struct keeps its object alive, whose `dealloc` has effects and could come later";
            let error = super::obstacle(
                routine.tokens().span(tree[decl].focus()),
                message,
                "use a reference, or give the struct a destructor and copy operations",
            );
            decider.body.diagnostics.push(error);
        }
    }
}
