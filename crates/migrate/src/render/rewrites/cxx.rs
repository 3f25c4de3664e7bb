//! What only Objective-C++ needs. `docs/objective-c++.md` shows each.

use objc_arc_frontend::arc::{self, Ownership};
use objc_arc_frontend::sema::ConversionSite;
use objc_arc_frontend::syntax::{ExprId, ExprKind, Form, TokenRange, TypeKind};

use crate::read::base_type;
use crate::render::editor::{Binding, Distance, Editor};
use crate::render::plan::Plan;
use crate::render::writer::{Part, Writer};
use crate::render::{Unit, qualifier};

pub(super) fn rewrite(editor: &mut Editor<'_>) {
    let (routine, tree, types, body) = (editor.routine, editor.tree, editor.types, editor.body);
    for conversion in types.conversions().iter().filter(|_| routine.is_cxx()) {
        let ConversionSite::Cast(cast) = conversion.site else { continue };
        let crosses = routine.crossing_direction(conversion).is_some()
            || arc::crossing(routine.env(), tree, types, conversion).is_some()
                && !tree.is_null(tree.without_parens(conversion.value));
        if crosses && tree.cxx().form(cast) == Some(&Form::NamedCast) {
            respell(editor, cast, conversion.value);
        }
    }
    for &decl in &body.loop_references {
        let (name, is_deduced) =
            (tree[decl].focus(), tree[base_type(tree, tree[decl].ty)].kind == TypeKind::Inferred);
        editor.push(name, editor.writer.wrap(name, if is_deduced { "&" } else { "__strong &" }, ""));
    }
    for &(stmt, container) in &body.emptied_containers {
        let line = vec![Part::Code(tree[container].range), Part::text(".clear();")];
        editor.surround(stmt, Distance::Container, Vec::new(), vec![line]);
    }
}

pub(super) fn rewrite_declarations(unit: Unit<'_>, plan: &mut Plan) {
    for &(routine, site, ownership) in &unit.decisions.elements {
        let (tokens, first) = unit.program.routines[routine].argument_syntax(site);
        plan.add(Writer::new(unit.program, tokens).wrap(first, &format!("{} ", ownership.keyword()), ""));
    }
    for (analysis, parameter) in &unit.decisions.references {
        let segment = analysis.segment(parameter.segment);
        let (writer, ty) = (Writer::new(unit.program, segment.tokens()), analysis.env()[*parameter].ty);
        plan.add(qualifier::add_to_pointee(writer, segment.tree(), ty, Ownership::Strong.keyword()));
    }
}

/// Only a cast in C's style can be bridged, so `static_cast<T>(x)` becomes one. `operand` is the parenthesized one.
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
