//! # Methods that break the conventions
//!
//! ARC believes names. A `new...`, `copy...` or `init...` method that gives no ownership is taken out
//! of its family. One that gives ownership without saying so, or releases its argument, is marked
//! where MRC code can call it. A method that returns a pointer into its object is marked too.
//!
//! ```objc
//! @interface Banner : NSObject { char text[8]; }
//! - (NSString *)copyText;
//! - (const char *)characters;
//! @end
//! @implementation Banner
//! - (NSString *)copyText { return [[[NSString alloc] init] autorelease]; }
//! - (const char *)characters { return text; }
//! @end
//! ```
//!
//! ```objc
//! @interface Banner : NSObject { char text[8]; }
//! - (NSString *)copyText __attribute__((objc_method_family(none)));
//! - (const char *)characters __attribute__((objc_returns_inner_pointer));
//! @end
//! @implementation Banner
//! - (NSString *)copyText { return [[NSString alloc] init]; }
//! - (const char *)characters { return text; }
//! @end
//! ```

use objc_arc_frontend::Analysis;
use objc_arc_frontend::sema::{MethodSource, Ref};
use objc_arc_frontend::syntax::{PropertyId, TokenRange};

use crate::decide::table::{Marking, ParameterMark, Qualifier};
use crate::read::{Program, layout, written_ownerships};
use crate::render::edit::Edit;
use crate::render::plan::Plan;
use crate::render::writer::Writer;
use crate::render::{Unit, qualifier};

const NO_FAMILY: &str = "objc_method_family(none)";

pub(super) fn rewrite(unit: Unit<'_>, plan: &mut Plan) {
    unit.decisions.markings.iter().for_each(|marking| mark(unit.program, marking, plan));
    for (analysis, property) in &unit.decisions.disowned_getters {
        disown_getter(unit.program, analysis, *property, plan);
    }
}

fn mark(program: &Program, marking: &Marking, plan: &mut Plan) {
    let (segment, range) = (marking.analysis.segment(marking.declaration.segment), marking.declaration.range);
    let (tree, writer) = (segment.tree(), Writer::new(program, segment.tokens()));
    plan.extend(marking.attribute.map(|attribute| {
        match marking.declaration.property {
            Some(_) => writer.suffix(
                TokenRange { end: range.end - 1, ..range },
                &format!(" __attribute__(({attribute}))"),
            ),
            None if marking.is_function => writer.prefix(range, &format!("__attribute__(({attribute})) ")),
            None => writer.suffix(range, &format!(" __attribute__(({attribute}))")),
        }
    }));
    for &(decl, mark) in &marking.parameters {
        let written = &tree[decl];
        let attributed = if marking.is_function { written.specifiers } else { written.declarator };
        let is_qualified = written_ownerships(tree, decl).next().is_some();
        plan.add(match mark {
            ParameterMark::Unretained | ParameterMark::Pointee(_) if is_qualified => Ok(None),
            ParameterMark::Unretained if written.specifiers.start == written.specifiers.end => {
                writer.prefix(written.declarator, "(__unsafe_unretained id)")
            }
            ParameterMark::Consumed => writer.prefix(attributed, "__attribute__((ns_consumed)) "),
            ParameterMark::Precise => writer.prefix(attributed, &qualifier::words(Qualifier::Precise)),
            ParameterMark::Unretained => writer.prefix(written.specifiers, "__unsafe_unretained "),
            ParameterMark::Pointee(keyword) => qualifier::add_to_pointee(writer, tree, written.ty, keyword),
        });
    }
}

/// A property has no place for the attribute, so its getter is declared after it.
fn disown_getter(program: &Program, analysis: &Analysis, at: Ref<PropertyId>, plan: &mut Plan) {
    let (env, getter) = (analysis.env(), analysis.env().method(MethodSource::Getter(at)));
    let writer = Writer::new(program, analysis.segment(at.segment).tokens());
    let Some(mut spot) = writer.spot(env[at].range).filter(|spot| !spot.is_in_macro()) else { return };
    let text = program.text(spot.span.file);
    spot.span.end = layout::past_trailing_comment(text, spot.span.end as usize) as u32;
    let (sign, indentation) =
        (if getter.is_class { '+' } else { '-' }, layout::indentation(text, spot.span.start as usize));
    let declaration = format!(
        "\n{indentation}{sign} ({}){} __attribute__(({NO_FAMILY}));",
        getter.signature.result, getter.selector
    );
    plan.add(writer.commit(spot, Edit::wrap(spot.span, "", declaration)));
}
