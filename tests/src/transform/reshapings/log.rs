//! Logs an object on its way: after it is stored, or as it is passed, stored or returned.
//!
//! `item = [given retain];` becomes `item = ((Item *)logged1([given retain]));`. What is printed goes to
//! standard error, which `verify` compares and a case's `.expected` does not hold.

use std::ops::Range;

use fastrand::Rng;
use objc_arc_frontend::Body;
use objc_arc_frontend::arc::is_delegate_init;
use objc_arc_frontend::sema::ConversionSite;
use objc_arc_frontend::syntax::{ExprId, ExprKind, StmtId, StmtKind};

use super::Change;
use crate::transform::source::{Source, insertion, is_plain_object, is_pure};

pub(super) fn apply(source: &Source<'_>, rng: &mut Rng) -> Option<Change> {
    if rng.bool() { after_store(source, rng) } else { in_passing(source, rng) }
}

/// A statement that logs `value`. Those that would print an address are never reached, or print nowhere.
fn logging(value: &str, rng: &mut Rng) -> String {
    match rng.u8(..5) {
        0 => format!("NSLog(@\"saw %@\", [(id){value} class]);"),
        1 => format!("fprintf(stderr, \"saw %s\\n\", {value} ? \"an object\" : \"nil\");"),
        2 => format!("if (getenv(\"LOG_EACH_OBJECT\")) NSLog(@\"saw %@\", {value});"),
        3 => format!("if (getenv(\"LOG_EACH_OBJECT\")) printf(\"saw %p\\n\", {value});"),
        _ => format!("fprintf(stderr, \"saw %d\\n\", snprintf(NULL, 0, \"%p\", {value}) > 0);"),
    }
}

fn after_store(source: &Source<'_>, rng: &mut Rng) -> Option<Change> {
    let mut sites: Vec<(&Body, usize, &str)> = Vec::new();
    for body in source.bodies() {
        for block in body.tree().stmt_ids() {
            let StmtKind::Compound(statements) = &body.tree()[block].kind else { continue };
            // A macro's `({ ... })` has no braces in the file.
            if source.text_of(body, block).is_some_and(|text| text.starts_with('{')) {
                sites.extend(statements.iter().filter_map(|&statement| {
                    Some((body, source.place(body, statement)?.end, stored(source, body, statement)?))
                }));
            }
        }
    }
    sites.retain(|&(_, end, _)| !source.is_conditional(end));
    let (body, end, variable) = rng.choice(sites)?;
    let edits = if rng.bool() {
        vec![insertion(end, format!(" {}", logging(variable, rng)))]
    } else {
        let name = format!("note{}", source.step);
        let function = format!("static void {name}(id value) {{ {} }}", logging("value", rng));
        vec![source.declare_before(body, &function), insertion(end, format!(" {name}({variable});"))]
    };
    Some(Change::of_edits(source, edits, format!("`{variable}` once stored")))
}

/// The variable or field that `statement` gives an object.
fn stored<'a>(source: &Source<'a>, body: &Body, statement: StmtId) -> Option<&'a str> {
    let (tree, types) = (body.tree(), body.types());
    match &tree[statement].kind {
        StmtKind::Declaration(declaration) => {
            let is_stored = |&&id: &&_| is_plain_object(types.decl_type(id)) && tree[id].init.is_some();
            Some(tree[*declaration.decls.iter().find(is_stored)?].name?.symbol.as_str())
        }
        &StmtKind::Expr(expr) => {
            let ExprKind::Assign { op: None, target, value } = tree[expr].kind else { return None };
            let is_stored = is_plain_object(types.ty(target)) && !tree.is_null(value);
            source.text_of(body, target).filter(|_| is_stored && is_pure(body, target))
        }
        _ => None,
    }
}

fn in_passing(source: &Source<'_>, rng: &mut Rng) -> Option<Change> {
    let mut sites: Vec<(&Body, ExprId, Range<usize>)> = Vec::new();
    for body in source.bodies() {
        let (tree, types) = (body.tree(), body.types());
        for conversion in types.conversions() {
            let value = conversion.value;
            let is_handed_on = matches!(
                conversion.site,
                ConversionSite::Assignment(_)
                    | ConversionSite::Initializer(_)
                    | ConversionSite::Argument { .. }
                    | ConversionSite::Return
            );
            let is_constant = tree.is_null(value) || tree[value].kind == ExprKind::ObjcString;
            let is_object = is_plain_object(types.ty(value)) && !is_constant;
            if is_handed_on && is_object && !is_delegate_init(tree, types, value) {
                sites.extend(source.place(body, value).map(|place| (body, value, place)));
            }
        }
    }
    sites.retain(|(_, _, place)| !source.is_conditional(place.start));
    let (body, value, place) = rng.choice(sites)?;
    let (name, ty) = (format!("logged{}", source.step), body.types().ty(value).value());
    let function = format!("static id {name}(id value) {{ {} return value; }}", logging("value", rng));
    let call = format!("(({ty}){name}({}))", &source.text[place.clone()]);
    let edits = vec![source.declare_before(body, &function), (place, call)];
    Some(Change::of_edits(source, edits, format!("through {name}")))
}
