//! # What a block captures
//!
//! Under ARC a block literal retains what it uses until its scope ends. Under MRC only a copy did. Where
//! the program could tell that an object dies later, the literal gets a scope of its own.
//!
//! ```objc
//! @interface Log : NSObject
//! @end
//! @implementation Log
//! - (void)dealloc { NSLog(@"closed"); [super dealloc]; }
//! @end
//! void twice(void (^work)(void));
//! void run(void) {
//!     Log *log = [[Log alloc] init];
//!     twice(^{ [log description]; });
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
//! void twice(void (^work)(void));
//! void run(void) {
//!     Log *log = [[Log alloc] init];
//!     {
//!         twice(^{ [log description]; });
//!     }
//!     log = nil;
//!     NSLog(@"done");
//! }
//! ```

use objc_arc_frontend::sema::Variable;
use objc_arc_frontend::syntax::{ExprId, ExprKind, Node, StmtId, StmtKind, TypeKind};

use super::editor::Editor;
use super::lifetime;
use super::pen::Part;
use crate::edit::Layer;

/// Ends the literals that captured `variable` before `release`. Gives the locals that were assigned one
/// with no copy, and so hold the object only under ARC.
pub(super) fn end_before(editor: &mut Editor<'_>, variable: Variable, release: Node) -> Vec<Variable> {
    let (routine, tree, at) = (editor.routine, editor.tree, editor.tree.range(release));
    if matches!(variable, Variable::Local(decl) if routine.is_block_variable(decl)) {
        return Vec::new();
    }
    let outermost = |&name: &ExprId| {
        let captures = |node: Node| match node {
            Node::Expr(block) if editor.types.captures(block).contains(&variable) => Some(block),
            _ => None,
        };
        routine.parents.ancestors(name).filter_map(captures).last()
    };
    let mut literals: Vec<ExprId> = routine.uses(variable).iter().filter_map(outermost).collect();
    literals.dedup();
    let mut holders = Vec::new();
    for literal in literals {
        let Some(stmt) = routine.statement(literal).filter(|&stmt| tree[stmt].range.end <= at.start) else {
            continue;
        };
        // What points to the literal itself needs it for the whole scope.
        let mut values = editor.facts.values.iter().filter(|value| value.expr == Some(literal));
        if values.any(|value| lifetime::is_held_weakly(editor, value) || !value.c_pointers.is_empty()) {
            continue;
        }
        if routine.block_of(stmt).is_some_and(|(block, _)| tree[block].range.contains(at)) {
            editor.enclosures.push(stmt);
        }
        holders.extend(assigned_local(editor, literal, stmt));
    }
    holders
}

fn assigned_local(editor: &Editor<'_>, literal: ExprId, stmt: StmtId) -> Option<Variable> {
    let (routine, tree) = (editor.routine, editor.tree);
    match (&tree[stmt].kind, routine.user(literal).map(|user| &tree[user].kind)) {
        (_, Some(&ExprKind::Assign { target, .. })) => routine.local(target).map(Variable::Local),
        (StmtKind::Declaration(declaration), None) => declaration
            .decls
            .iter()
            .copied()
            .find(|&decl| tree[decl].init == Some(literal))
            .map(Variable::Local),
        _ => None,
    }
}

/// It runs after the rewrites that declare locals, which must not end with the new braces.
pub(super) fn rewrite(editor: &mut Editor<'_>) {
    std::mem::take(&mut editor.enclosures).into_iter().for_each(|stmt| enclose(editor, stmt));
}

/// Puts what `stmt` evaluates in braces, and leaves what it declares outside, where that can be done.
fn enclose(editor: &mut Editor<'_>, stmt: StmtId) {
    let (tree, range) = (editor.tree, editor.tree[stmt].range);
    if editor.pen.spot(range).is_none_or(|spot| spot.is_in_macro())
        || editor.declaring.contains(&stmt)
        || editor.removed.iter().any(|removed| removed.contains(range))
    {
        return;
    }
    let StmtKind::Declaration(declaration) = &tree[stmt].kind else {
        return editor.brace(stmt);
    };
    let &[decl] = &declaration.decls[..] else { return };
    let (written, is_typed) = (&tree[decl], !matches!(tree[declaration.base].kind, TypeKind::Inferred));
    let ty = editor.types.decl_type(decl);
    let Some((name, init)) = written.name.zip(written.init) else { return };
    if !is_typed
        || ty.is_const()
        || editor.qualified.contains(&decl)
        || matches!(tree[init].kind, ExprKind::InitList(_))
        || editor.routine.is_cxx()
    {
        return;
    }
    if editor.hoisted.insert(stmt) {
        let parts = [
            Part::Code(written.specifiers.to(written.declarator)),
            Part::Text(format!(";{}{{ {} = ", editor.separator(stmt), name.symbol)),
            Part::Code(tree[init].range),
            Part::text("; }"),
        ];
        editor.pinned.insert(stmt.into());
        editor.plan.add(editor.pen.edit(range, range, Layer::Replace, &parts));
    }
}
