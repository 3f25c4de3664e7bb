//! # Fast enumeration
//!
//! ARC makes the variable of a `for ... in` constant, and does not retain it. One that is assigned,
//! or retained, is declared `__strong`.
//!
//! ```objc
//! void shout(NSArray *names) {
//!     for (NSString *name in names) {
//!         name = [[name copy] autorelease];
//!         NSLog(@"%@", name);
//!     }
//! }
//! ```
//!
//! ```objc
//! void shout(NSArray *names) {
//!     for (__strong NSString *name in names) {
//!         name = [name copy];
//!         NSLog(@"%@", name);
//!     }
//! }
//! ```

use objc_arc_frontend::sema::Variable;
use objc_arc_frontend::syntax::{DeclId, ExprKind, Node, StmtKind, UnaryOp};

use super::editor::Editor;
use super::qualifier;

pub(super) fn rewrite(editor: &mut Editor<'_>) {
    let (routine, tree) = (editor.routine, editor.tree);
    for decl in tree.decl_ids().filter(|&decl| editor.types.decl_type(decl).is_const()) {
        let is_changed = |&name: &_| {
            routine.assigned_value(name).is_some()
                || routine
                    .user(name)
                    .is_some_and(|user| matches!(tree[user].kind, ExprKind::Unary(UnaryOp::Address, _)))
        };
        if routine.uses(Variable::Local(decl)).iter().any(is_changed) {
            make_strong(editor, decl);
        }
    }
}

/// Does nothing unless `decl` is the variable of a fast enumeration.
pub(super) fn make_strong(editor: &mut Editor<'_>, decl: DeclId) {
    let (routine, tree, ty) = (editor.routine, editor.tree, editor.types.decl_type(decl));
    let is_element = || {
        let stmt = routine.declaring(decl);
        matches!(stmt.and_then(|stmt| routine.parents.of(stmt)), Some(Node::Stmt(outer)) if matches!(tree[outer].kind, StmtKind::ForIn { element, .. } if Some(element) == stmt))
    };
    if ty.is_const()
        && ty.is_retainable()
        && tree[decl].init.is_none()
        && is_element()
        && editor.qualified.insert(decl)
    {
        editor.push(tree[decl].specifiers, qualifier::add_to_all(editor.pen, tree, decl, "__strong "));
    }
}
