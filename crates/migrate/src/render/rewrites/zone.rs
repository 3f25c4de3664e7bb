//! # Zones
//!
//! Zones have done nothing for a long time, and ARC hides `-zone`. An object's zone becomes `NULL`,
//! and an allocation in it a plain `alloc`.
//!
//! ```objc
//! id twin(NSObject *model, NSString *name) {
//!     NSLog(@"%@", [[name copyWithZone:[model zone]] autorelease]);
//!     return [[[NSObject allocWithZone:[model zone]] init] autorelease];
//! }
//! ```
//!
//! ```objc
//! id twin(NSObject *model, NSString *name) {
//!     NSLog(@"%@", [name copyWithZone:NULL]);
//!     return [[NSObject alloc] init];
//! }
//! ```

use objc_arc_frontend::sema::Resolution;
use objc_arc_frontend::sym;
use objc_arc_frontend::syntax::{ExprId, ExprKind};

use crate::render::editor::Editor;
use crate::render::writer::Part;

pub(super) fn rewrite(editor: &mut Editor<'_>) {
    let (routine, tree) = (editor.routine, editor.tree);
    let is_zone = |&expr: &ExprId| {
        let takes_zone = || {
            routine
                .user(expr)
                .and_then(|user| routine.callee_name(user))
                .is_some_and(|name| name.contains("Zone"))
        };
        editor.types.send(expr).is_some_and(|send| {
            send.selector == sym::ZONE
                && send
                    .method
                    .as_ref()
                    .map_or_else(takes_zone, |method| method.signature.result.is_bridgeable())
        })
    };
    for zone in tree.expr_ids().filter(is_zone).collect::<Vec<_>>() {
        // In an override of `allocWithZone:`, `alloc` would call the override again.
        let allocation = routine.user(zone).and_then(|user| match tree[user].kind {
            ExprKind::Message { receiver, selector, .. }
                if selector.as_str() == "allocWithZone:" && routine.name() != Some(selector) =>
            {
                (!matches!(editor.types.resolution(receiver), Resolution::Super)).then_some((user, receiver))
            }
            _ => None,
        });
        match allocation {
            Some((message, class)) => editor.replace(
                tree[message].range,
                &[Part::text("["), Part::Code(tree[class].range), Part::text(" alloc]")],
            ),
            None => editor.replace(tree[zone].range, &[Part::text("NULL")]),
        }
    }
}
