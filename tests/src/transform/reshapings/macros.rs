//! Wraps a statement in a chain of macros, as their argument or as the body of the innermost.
//!
//! `[job release];` becomes `STEP1_2(job);`, which leads to `#define STEP1_1(arg1) [(arg1) release]`.

use fastrand::Rng;
use objc_arc_frontend::Body;
use objc_arc_frontend::sema::{Resolution, Variable};
use objc_arc_frontend::syntax::{ExprId, ExprKind, Node, StmtKind};

use super::{Change, MAX_DEPTH};
use crate::transform::message::parameter_names;
use crate::transform::source::{Source, edited, stands_alone};

pub(super) fn apply(source: &Source<'_>, rng: &mut Rng) -> Option<Change> {
    let sites = source.bodies().flat_map(|body| {
        body.tree().stmt_ids().filter_map(move |id| {
            let StmtKind::Expr(expr) = body.tree()[id].kind else { return None };
            let place = source.place(body, expr)?;
            // A definition is one line, and directives cannot stand in an argument.
            let fits = !source.text[place.clone()].contains('\n') && stands_alone(body, expr);
            (fits && moves_objects(body, expr)).then_some((body, expr, place))
        })
    });
    let (body, expr, place) = rng.choice(sites.collect::<Vec<_>>())?;
    let statement = &source.text[place.clone()];

    let is_argument = rng.u8(..3) == 0;
    let (parameters, mut inner, arguments) = if is_argument {
        ("...".to_owned(), "__VA_ARGS__".to_owned(), statement.to_owned())
    } else {
        let (text, variables) = with_parameters(source, body, expr)?;
        (parameter_names(variables.len()).join(", "), text, variables.join(", "))
    };
    let forwarded = if is_argument { "__VA_ARGS__" } else { &parameters };
    if rng.bool() {
        inner = format!("do {{ {inner}; }} while (0)");
    }
    let depth = rng.usize(1..=MAX_DEPTH);
    let name = |level: usize| format!("STEP{}_{level}", source.step);
    let mut lines = vec![format!("#define {}({parameters}) {inner}", name(1))];
    for level in 2..=depth {
        lines.push(format!("#define {}({parameters}) {}({forwarded})", name(level), name(level - 1)));
    }
    let call = format!("{}({arguments})", name(depth));
    let edits = vec![source.declare_before(body, &lines.join("\n")), (place, call)];
    let role = if is_argument { "argument" } else { "body" };
    Some(Change::of_edits(source, edits, format!("as its {role}, {depth} deep")))
}

/// Whether it is a message, or stores an object, or passes one to a function.
fn moves_objects(body: &Body, expr: ExprId) -> bool {
    let is_object = |&id: &ExprId| body.types().ty(id).is_retainable();
    match &body.tree()[expr].kind {
        ExprKind::Message { .. } => true,
        ExprKind::Assign { value, .. } => is_object(value) || is_object(&expr),
        ExprKind::Call { arguments, .. } => arguments.iter().any(is_object),
        _ => false,
    }
}

/// The text of `expr` with a parameter for each variable from outside it, and those variables.
fn with_parameters<'a>(source: &Source<'a>, body: &Body, expr: ExprId) -> Option<(String, Vec<&'a str>)> {
    let (tree, whole) = (body.tree(), source.place(body, expr)?);
    let mut uses = Vec::new();
    tree.any(expr, |node| {
        if let Node::Expr(id) = node
            && let ExprKind::Name(name) = tree[id].kind
        {
            let is_outer_variable = match *body.types().resolution(id) {
                Resolution::Variable(Variable::Local(decl)) => !tree[expr].range.contains(tree[decl].focus()),
                Resolution::Variable(_) | Resolution::Ivar(_) => true,
                _ => false,
            };
            let place = source.place(body, id).filter(|place| source.text[place.clone()] == *name.as_str());
            uses.extend(place.filter(|_| is_outer_variable));
        }
        false
    });
    uses.sort_by_key(|place| place.start);
    uses.dedup();
    let mut variables: Vec<&str> = Vec::new();
    let mut edits = Vec::new();
    for place in uses {
        let name = &source.text[place.clone()];
        if !variables.contains(&name) {
            variables.push(name);
        }
        let number = variables.iter().position(|&each| each == name)? + 1;
        edits.push((place.start - whole.start..place.end - whole.start, format!("(arg{number})")));
    }
    Some((edited(&source.text[whole], edits), variables))
}
