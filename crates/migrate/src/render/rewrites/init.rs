//! # Initializers
//!
//! The result of `[super init]` or `[self init]` is assigned to `self`. A failing initializer only
//! returns nil, as ARC releases `self`.
//!
//! ```objc
//! @interface Port : NSObject
//! @end
//! @implementation Port
//! - (id)initWithNumber:(int)number {
//!     [super init];
//!     if (number < 0) {
//!         [self release];
//!         return nil;
//!     }
//!     return self;
//! }
//! @end
//! ```
//!
//! ```objc
//! @interface Port : NSObject
//! @end
//! @implementation Port
//! - (id)initWithNumber:(int)number {
//!     self = [super init];
//!     if (number < 0) {
//!         return nil;
//!     }
//!     return self;
//! }
//! @end
//! ```

use objc_arc_frontend::syntax::{ExprKind, Node, StmtKind, UnaryOp};

use crate::render::edit::Layer;
use crate::render::editor::Editor;

pub(super) fn rewrite(editor: &mut Editor<'_>) {
    let (routine, tree) = (editor.routine, editor.tree);
    for &call in &editor.body.delegate_inits {
        let is_tested = match routine.parents.of(routine.with_parens(call)) {
            Some(Node::Stmt(stmt)) => matches!(tree[stmt].kind, StmtKind::If { .. }),
            Some(Node::Expr(user)) => {
                matches!(tree[user].kind, ExprKind::Unary(UnaryOp::Not, _) | ExprKind::Binary(..))
            }
            None => false,
        };
        if routine.is_discarded(call) && routine.user(call).is_none()
            || is_tested && routine.with_parens(call) != call
        {
            editor.wrap_in(Layer::Replace, call, "self = ", "");
        } else if is_tested {
            editor.wrap_in(Layer::Replace, call, "(self = ", ")");
        }
    }
}
