//! # Pointers to object pointers
//!
//! Outside a parameter list, `id *` must say what it points to. A local takes the ownership of what
//! it is set to, a result that of what is returned, and a cast that of where its value goes. A cast to
//! another kind of pointer goes through `void *`, and so does an array that is passed under another ownership.
//!
//! ```objc
//! void report(NSError **error) {
//!     NSError **target = error;
//!     NSString *first = @"a", *second = @"b";
//!     NSString **chosen = target ? &first : &second;
//!     NSLog(@"%@", *chosen);
//!     [first release];
//! }
//! ```
//!
//! ```objc
//! void report(NSError **error) {
//!     NSError *__autoreleasing *target = error;
//!     NSString *first = @"a", *second = @"b";
//!     NSString *__strong *chosen = target ? &first : &second;
//!     NSLog(@"%@", *chosen);
//! }
//! ```

use crate::render::editor::Editor;
use crate::render::plan::Plan;
use crate::render::writer::Writer;
use crate::render::{Unit, qualifier};

pub(super) fn rewrite_results(unit: Unit<'_>, plan: &mut Plan) {
    for &(result, ownership) in &unit.decisions.pointer_results {
        let segment = result.analysis.segment(result.ty.segment);
        let writer = Writer::new(unit.program, segment.tokens());
        plan.add(qualifier::add_to_pointee(writer, segment.tree(), result.ty.id, ownership.keyword()));
    }
}

pub(super) fn rewrite(editor: &mut Editor<'_>) {
    let (tree, body) = (editor.tree, editor.body);
    for &(ty, range, ownership) in &body.pointees {
        editor.push(range, qualifier::add_to_pointee(editor.writer, tree, ty, ownership.keyword()));
    }
    for &(cast, operand) in &body.untyped_detours {
        editor.cast(operand, tree[cast].range, "void *");
    }
    for (casts, detour) in [(&body.pointer_casts, ""), (&body.recasts, ")(void *")] {
        for &(value, ownership) in casts {
            if let Some(pointee) =
                editor.types.conversion_of(value).and_then(|conversion| conversion.to.pointee())
            {
                let cast = format!("{} {}{detour}", ownership.keyword(), editor.declare(pointee, "*"));
                editor.cast(value, tree[value].range, &cast);
            }
        }
    }
}
