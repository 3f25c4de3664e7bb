//! Only a cast in C's style can be bridged, so `static_cast<T>(x)` becomes one where it must be.

use objc_arc_frontend::arc;
use objc_arc_frontend::sema::{ConversionSite, Part as CxxPart};
use objc_arc_frontend::syntax::{ExprId, ExprKind, Form, TokenRange};

use crate::codes;
use crate::rewrite::editor::{Binding, Editor};
use crate::rewrite::pen::Part;

pub(super) fn rewrite(editor: &mut Editor<'_>) {
    let (routine, tree, types) = (editor.routine, editor.tree, editor.types);
    for conversion in types.conversions() {
        let ConversionSite::Cast(cast) = conversion.site else { continue };
        let operand = tree.without_parens(conversion.value);
        let crosses = routine.crossing_direction(conversion).is_some()
            || arc::crossing(routine.env(), tree, types, conversion).is_some_and(|_| !tree.is_null(operand));
        if crosses && tree.cxx().form(cast) == Some(&Form::NamedCast) {
            respell(editor, cast, conversion.value);
        }
        if conversion.to.is_retainable()
            && types.ty(operand).is_unknown()
            && matches!(types.cxx().parts.get(&operand), Some(CxxPart::Unknown(_)))
            && matches!(tree[cast].kind, ExprKind::Cast { bridge: None, .. })
        {
            let message =
                "no header that was read gives the type of what is cast here, so it may need a bridge or not";
            let help =
                "give the header's folder with -I, or put the value in a variable of its own type first";
            editor.block(codes::CXX_OWNERSHIP, cast, message, help);
        }
    }
}

/// `operand` is the parenthesized one.
fn respell(editor: &mut Editor<'_>, cast: ExprId, operand: ExprId) {
    let (whole, parens) = (editor.tree[cast].range, editor.tree[operand].range);
    let ExprKind::Paren(inner) = editor.tree[operand].kind else { return };
    let is_bare = editor.binding(inner) >= Binding::Unary && editor.bare(operand, Binding::Unary) != operand;
    let (open, close) = if editor.required_binding(cast) == Binding::Postfix { ("(", ")") } else { ("", "") };
    let (left, right) = if is_bare { ("", "") } else { ("(", ")") };
    let pieces = [
        (whole.start, format!("{open}(")),
        (whole.start + 1, String::new()),
        (parens.start - 1, ")".to_owned()),
        (parens.start, left.to_owned()),
        (parens.end - 1, format!("{right}{close}")),
    ];
    for (token, text) in pieces {
        editor.replace(TokenRange::at(token), &[Part::Text(text)]);
    }
}
