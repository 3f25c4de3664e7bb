//! # Objects in plain memory
//!
//! A struct field or a `malloc`ed array that owns its objects becomes strong, in memory from
//! `calloc`. If that memory is also moved as bytes, it is `__unsafe_unretained` and keeps its counts.
//! A local that a call fills through a `void *` gets no count, so it is `__unsafe_unretained` too.
//!
//! ```objc
//! #include <stdlib.h>
//! struct node { NSString *name; };
//! struct node *make(NSValue *box) {
//!     NSString *peeked = nil;
//!     [box getValue:&peeked];
//!     struct node *node = malloc(sizeof *node);
//!     node->name = [peeked copy];
//!     return node;
//! }
//! void destroy(struct node *node) {
//!     [node->name release];
//!     free(node);
//! }
//! ```
//!
//! ```objc
//! #include <stdlib.h>
//! struct node { NSString *name; };
//! struct node *make(NSValue *box) {
//!     __unsafe_unretained NSString *peeked = nil;
//!     [box getValue:&peeked];
//!     struct node *node = calloc(1, sizeof *node);
//!     node->name = [peeked copy];
//!     return node;
//! }
//! void destroy(struct node *node) {
//!     node->name = nil;
//!     free(node);
//! }
//! ```

use objc_arc_frontend::syntax::{BinaryOp, ExprId, ExprKind, UnaryOp};

use crate::render::editor::Editor;
use crate::render::writer::Part;

pub(super) fn rewrite(editor: &mut Editor<'_>) {
    let tree = editor.tree;
    let (is_size, code) = (
        |side: ExprId| matches!(tree[side].kind, ExprKind::Unary(UnaryOp::SizeOf, _)),
        |expr: ExprId| Part::Code(tree[expr].range),
    );
    for &call in &editor.body.zeroed {
        let Some((_, &[size])) = editor.routine.function_call(call) else { continue };
        let (count, each) = match tree[size].kind {
            ExprKind::Binary(BinaryOp::Multiply, left, right) if is_size(right) => (code(left), right),
            ExprKind::Binary(BinaryOp::Multiply, left, right) if is_size(left) => (code(right), left),
            _ => (Part::text("1"), size),
        };
        editor.replace(
            tree[call].range,
            &[Part::text("calloc("), count, Part::text(", "), code(each), Part::text(")")],
        );
    }
}
