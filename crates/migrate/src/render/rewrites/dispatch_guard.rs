//! # Dispatch objects on old systems
//!
//! Before macOS 10.8 and iOS 6, a queue is no object, and its retains and releases stay. Each gets
//! `#if !OS_OBJECT_USE_OBJC` around it, so that the file also builds once the deployment target is raised. One that
//! concerns a writable property or a struct gets none, since that needs another declaration then.

use objc_arc_frontend::source::Span;

use crate::read::{Spot, layout};
use crate::render::edit::{Edit, Layer, Piece};
use crate::render::editor::Editor;

pub(super) fn rewrite(editor: &mut Editor<'_>) {
    for &stmt in &editor.body.guarded {
        let Some(spot) = editor.writer.spot(editor.extent(stmt)).filter(|spot| !spot.is_in_macro()) else {
            continue;
        };
        let (text, start) = (editor.program.text(spot.span.file), spot.span.start as usize);
        let (first, end) =
            (layout::line_start(text, start), layout::past_trailing_comment(text, spot.span.end as usize));
        let has_guard = layout::follows_directive(text, start, "if");
        if layout::starts_line(text, start)
            && text[end..layout::line_end(text, end)].trim().is_empty()
            && !has_guard
        {
            let span = Span::new(spot.span.file, first..end);
            let pieces =
                vec![Piece::text("#if !OS_OBJECT_USE_OBJC\n"), Piece::Source(span), Piece::text("\n#endif")];
            editor.plan.add(
                editor.writer.commit(Spot { span, ..spot }, Edit { span, layer: Layer::Beside, pieces }),
            );
        }
    }
}
