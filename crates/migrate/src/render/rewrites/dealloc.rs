//! # `dealloc`
//!
//! ARC releases the ivars and calls `super`, so those lines go, and the method with them if nothing
//! else is left. ARC does it last, though. Where the order shows, an ivar is set to nil instead.
//!
//! ```objc
//! @interface Buffer : NSObject { NSString *name; char *bytes; }
//! @end
//! @implementation Buffer
//! - (void)dealloc {
//!     [name release], name = nil;
//!     free(bytes);
//!
//!     [super dealloc];
//! }
//! @end
//! ```
//!
//! ```objc
//! @interface Buffer : NSObject { NSString *name; char *bytes; }
//! @end
//! @implementation Buffer
//! - (void)dealloc {
//!     free(bytes);
//! }
//! @end
//! ```

use objc_arc_frontend::source::Span;

use crate::read::{Spot, layout};
use crate::render::Unit;
use crate::render::edit::{Edit, Layer, Piece};
use crate::render::editor::Editor;
use crate::render::plan::Plan;
use crate::render::writer::Writer;

/// A method that goes would be missed by its declaration. `dealloc` needs none, whether it goes or stays.
pub(super) fn rewrite_declarations(unit: Unit<'_>, plan: &mut Plan) {
    let bodies = unit.decisions.bodies.iter().map(|body| body.id);
    let deallocs = bodies
        .filter(|&id| unit.program.routines[id].is_dealloc() && unit.program.routines[id].dead.is_none());
    for routine in
        deallocs.chain(unit.decisions.removed_methods.iter().copied()).map(|id| &unit.program.routines[id])
    {
        let Some(class) = routine.class().filter(|&class| routine.env().class(class).lineage.len() > 1)
        else {
            continue;
        };
        for at in routine
            .env()
            .class(class)
            .containers
            .iter()
            .filter(|at| !routine.env()[**at].kind.is_implementation())
        {
            let (env, writer) =
                (routine.env(), Writer::new(unit.program, routine.analysis.segment(at.segment).tokens()));
            let methods = env[*at].methods.iter().map(|&method| &env[at.with(method)]);
            let declared =
                methods.filter(|method| Some(method.selector) == routine.name() && !method.is_class);
            let spots = declared.filter_map(|method| writer.spot(writer.with_semicolon(method.range)));
            plan.extend(
                spots
                    .filter(|spot| !spot.is_in_macro() && unit.program.is_editable(spot.span.file))
                    .map(|spot| writer.remove(spot)),
            );
        }
    }
}

pub(super) fn rewrite(editor: &mut Editor<'_>) {
    let Some(root) = editor.routine.body.root().filter(|_| editor.routine.is_dealloc()) else { return };
    let Some(braces) = editor
        .writer
        .spot(editor.tree[root].range)
        .filter(|spot| !spot.is_in_macro() && editor.routine.span.contains(spot.span))
    else {
        return;
    };
    let (text, mut whole) = (editor.program.text(braces.span.file), editor.routine.span);
    if editor.routine.operations.len() == 0
        || !text[braces.span.range()].starts_with('{')
        || layout::has_directive(&text[whole.start as usize..braces.span.start as usize])
    {
        return;
    }
    // A ruler above the method is there for the method.
    let above = text[..layout::line_start(text, whole.start as usize)].trim_end_matches(['\n', '\r']);
    let ruler = layout::line_start(above, above.len());
    let is_adjacent = layout::lines(&text[ruler..whole.start as usize]).count() <= 1;
    if is_adjacent && above[ruler..].starts_with("//") && !above[ruler..].contains(char::is_alphanumeric) {
        whole.start = ruler as u32;
    }
    let inside = Span { start: braces.span.start + 1, end: braces.span.end - 1, ..braces.span };
    let edit = Edit { span: whole, layer: Layer::Remove, pieces: vec![Piece::UnlessEmptied(whole, inside)] };
    editor.plan.add(editor.writer.commit(Spot { span: whole, ..braces }, edit));
}
