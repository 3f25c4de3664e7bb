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

use objc_arc_frontend::sema::Variable;
use objc_arc_frontend::syntax::{DeclId, ExprId, TokenRange};

use crate::decide::table::BlockVariable;
use crate::render::edit::Layer;
use crate::render::editor::{Distance, Editor};
use crate::render::qualifier;
use crate::render::writer::Part;

pub(super) fn rewrite(editor: &mut Editor<'_>) {
    for variable in &editor.body.block_variables {
        match *variable {
            BlockVariable::Replaced(_, token, ownership) => {
                editor.replace(TokenRange::at(token), &[Part::text(ownership.keyword().as_str())])
            }
            BlockVariable::Copied { decl, ref name, ownership, ref inside, follows } => {
                let declared =
                    format!("{} {}", ownership.keyword(), editor.declare(editor.types.decl_type(decl), name));
                declare_copy(editor, decl, (name, &declared), inside, follows);
                inside.iter().for_each(|&used| editor.replace(editor.tree[used].range, &[Part::text(name)]));
            }
            BlockVariable::Owned { decl, value, stmt, ref name, qualifier } => {
                let declaration = format!(
                    "{}{};",
                    qualifier::words(qualifier),
                    editor.declare(editor.types.decl_type(decl), name)
                );
                editor.surround(
                    stmt,
                    Distance::BlockVariable,
                    vec![vec![Part::Text(declaration)]],
                    Vec::new(),
                );
                editor.wrap_in(Layer::Wrap, value, &format!("{name} = "), "");
            }
        }
    }
}

/// The variable stays strong, and the blocks see a weak one. That `follows` it if it is assigned later.
fn declare_copy(
    editor: &mut Editor<'_>,
    decl: DeclId,
    (copy, declared): (&str, &str),
    inside: &[ExprId],
    follows: bool,
) {
    let (routine, tree, name) =
        (editor.routine, editor.tree, editor.routine.variable_name(Variable::Local(decl)));
    let Some(stmt) = routine.declaring(decl) else { return };
    let line = |text: String| vec![vec![Part::Text(text)]];
    if !follows && !inside.iter().any(|&name| tree[stmt].range.contains(tree[name].range)) {
        return editor.surround(
            stmt,
            Distance::BlockVariable,
            Vec::new(),
            line(format!("{declared} = {name};")),
        );
    }
    let first = tree[decl].init.map_or(Vec::new(), |_| line(format!("{copy} = {name};")));
    editor.surround(stmt, Distance::BlockVariable, line(format!("__block {declared};")), first);
    for &assigned in routine
        .uses(Variable::Local(decl))
        .iter()
        .filter(|&&name| !inside.contains(&name) && routine.assigned_value(name).is_some())
    {
        editor.wrap_in(Layer::Wrap, assigned, &format!("{copy} = "), "");
    }
}
