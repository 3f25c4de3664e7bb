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

use objc_arc_frontend::syntax::{ExprKind, StmtId, StmtKind, TypeKind};

use crate::decide::table::KeeperForm;
use crate::render::edit::Layer;
use crate::render::editor::Editor;
use crate::render::writer::Part;

pub(super) fn rewrite(editor: &mut Editor<'_>) {
    let body = editor.body;
    let becomes_declaration =
        |stmt: StmtId| body.keepers.iter().any(|keeper| keeper.form == KeeperForm::Statement(stmt));
    for &stmt in body.enclosures.iter().filter(|&&stmt| !becomes_declaration(stmt)) {
        if editor.writer.spot(editor.tree[stmt].range).is_some_and(|spot| !spot.is_in_macro())
            && !editor.remains.is_gone(stmt)
        {
            enclose(editor, stmt);
        }
    }
}

/// Puts what `stmt` evaluates in braces, and leaves what it declares outside, where that can be done.
fn enclose(editor: &mut Editor<'_>, stmt: StmtId) {
    let (tree, body) = (editor.tree, editor.body);
    let StmtKind::Declaration(declaration) = &tree[stmt].kind else {
        return editor.brace(stmt, Layer::Enclose);
    };
    let &[decl] = &declaration.decls[..] else { return };
    let (written, is_typed) = (&tree[decl], !matches!(tree[declaration.base].kind, TypeKind::Inferred));
    let Some((name, init)) = written.name.zip(written.init) else { return };
    let is_assignable =
        !editor.types.decl_type(decl).is_const() && !matches!(tree[init].kind, ExprKind::InitList(_));
    if is_typed
        && is_assignable
        && body.qualifier(decl).is_none()
        && !body.is_hoisted(stmt)
        && !editor.routine.is_cxx()
    {
        let assignment = Part::Text(format!(";{}{{ {} = ", editor.separator(stmt), name.symbol));
        let parts = [
            Part::Code(written.specifiers.to(written.declarator)),
            assignment,
            Part::Code(tree[init].range),
            Part::text("; }"),
        ];
        editor.replace(tree[stmt].range, &parts);
    }
}
