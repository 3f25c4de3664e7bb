//! # Undeclared methods
//!
//! ARC must see a declaration of each method that is called. Where no header has one, a category declares the
//! method as the project defines it, or else as the call has always assumed.
//!
//! ```objc
//! @interface Kettle : NSObject
//! @end
//! void boil(void) {
//!     Kettle *kettle = [Kettle new];
//!     [kettle whistle:2];
//!     [kettle release];
//! }
//! ```
//!
//! ```objc
//! @interface Kettle : NSObject
//! @end
//! @interface Kettle (Undeclared)
//! - (void)whistle:(int)argument1;
//! @end
//!
//! void boil(void) {
//!     Kettle *kettle = [Kettle new];
//!     [kettle whistle:2];
//! }
//! ```

use std::collections::BTreeMap;

use objc_arc_frontend::source::Span;
use objc_arc_frontend::syntax::TokenRange;

use crate::decide::table::Undeclared;
use crate::read::{Program, layout};
use crate::render::Unit;
use crate::render::edit::Edit;
use crate::render::plan::{Plan, Planned};

pub(super) fn rewrite(unit: Unit<'_>, plan: &mut Plan) {
    let mut by_class: BTreeMap<&str, Vec<&Undeclared>> = BTreeMap::new();
    unit.decisions
        .undeclared
        .iter()
        .for_each(|method| by_class.entry(method.class.as_str()).or_default().push(method));
    for (class, methods) in by_class {
        let Some(at) = methods.iter().map(|method| before(unit.program, method)).min() else { continue };
        let lines: String = methods.iter().map(|method| declaration(method)).collect();
        let (text, start) = (unit.program.text(at.file), at.start as usize);
        let category = format!("@interface {class} (Undeclared)\n{lines}@end\n\n");
        // The line break before the item carries the text, as no other edit claims it.
        let ending = text[..start].len()
            - text[..start]
                .strip_suffix("\r\n")
                .or(text[..start].strip_suffix(['\n', '\r']))
                .unwrap_or(&text[..start])
                .len();
        plan.edits.push(Planned::from(Edit::wrap(Span::new(at.file, start - ending..start), "", category)));
    }
}

/// The start of the function or the `@implementation` that calls `method`, with the comments right above it.
fn before(program: &Program, method: &Undeclared) -> Span {
    let (routine, mut start) = (&program.routines[method.caller], program.routines[method.caller].span.start);
    for (_, segment) in
        routine.analysis.project_segments().filter(|(_, segment)| segment.file() == routine.span.file)
    {
        let ranges = segment.tree().container_ids().map(|id| segment.tree()[id].range);
        let mut spans = ranges.map(|range: TokenRange| segment.tokens().span(range));
        start = spans.find(|span| span.contains(routine.span)).map_or(start, |span| span.start);
    }
    let text = program.text(routine.span.file);
    let mut start = layout::line_start(text, start as usize);
    while let Some(above) =
        layout::lines(&text[..start]).last().filter(|line| line.trim_start().starts_with("//"))
    {
        start -= above.len();
    }
    Span::new(routine.span.file, start..start)
}

fn declaration(method: &Undeclared) -> String {
    let keywords = method.selector.as_str().split_inclusive(':').zip(&method.parameters).zip(1..);
    let pieces: Vec<String> =
        keywords.map(|((keyword, ty), number)| format!("{keyword}({ty})argument{number}")).collect();
    let selector = if pieces.is_empty() { method.selector.to_string() } else { pieces.join(" ") };
    format!("{} ({}){selector};\n", if method.is_class { '+' } else { '-' }, method.result)
}
