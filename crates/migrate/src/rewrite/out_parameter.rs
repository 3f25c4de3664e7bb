//! # Out-parameters
//!
//! ARC passes only the address of a local for an `NSError **`, so an ivar goes through one. What is
//! stored through such a parameter lives in the current pool, so a result that must survive a pool
//! waits in a strong local.
//!
//! ```objc
//! BOOL parse(NSError **error);
//! static NSError *lastError;
//! BOOL run(void) {
//!     [lastError release];
//!     BOOL parsed = parse(&lastError);
//!     [lastError retain];
//!     return parsed;
//! }
//! ```
//!
//! ```objc
//! BOOL parse(NSError **error);
//! static NSError *lastError;
//! BOOL run(void) {
//!     NSError *newLastError = lastError;
//!     BOOL parsed = parse(&newLastError);
//!     lastError = newLastError;
//!     return parsed;
//! }
//! ```

use objc_arc_frontend::arc::{self, Indirection};
use objc_arc_frontend::sema::{Conversion, Ty, Variable};
use objc_arc_frontend::syntax::{ExprId, ExprKind, StmtKind, UnaryOp};
use rustc_hash::FxHashSet;

use super::editor::{Binding, Editor, camel_case};
use super::local_release;
use super::parameters;
use super::pen::Part;
use crate::edit::Layer;
use crate::ownership::{Action, CallId, Location, bit, is_pool};

/// `[*error retain]; [pool drain]; [*error autorelease];`
pub(super) fn across_pools(editor: &mut Editor<'_>) {
    let (routine, tree) = (editor.routine, editor.tree);
    let pointee = |expr: ExprId| {
        if let Location::Out(index) = routine.location(tree.without_casts(expr))? {
            Some(index)
        } else {
            None
        }
    };
    // The caller of a block may put a pool around it, as Cocoa's enumerations do.
    let is_in_block = |index: u32| {
        routine.uses(Variable::Parameter(index)).iter().any(|&name| routine.block_literal(name).is_some())
    };
    let has_pool = tree.decl_ids().any(|decl| is_pool(editor.types.decl_type(decl)))
        || tree.stmt_ids().any(|stmt| matches!(tree[stmt].kind, StmtKind::AutoreleasePool(_)));
    let Some(root) = routine.body.root() else { return };
    let StmtKind::Compound(statements) = &tree[root].kind else { return };
    let autoreleases = routine.operations.iter().filter(|(_, each)| each.action == Action::Autorelease);
    let mut carried: Vec<(u32, ExprId)> =
        autoreleases.filter_map(|(_, each)| Some((pointee(each.operand)?, each.operand))).collect();
    carried.retain(|&(index, _)| has_pool || is_in_block(index));
    carried.sort_by_key(|(index, _)| *index);
    carried.dedup_by_key(|(index, _)| *index);
    for (index, example) in carried {
        let name = editor.fresh_name("carried");
        let sharing = if is_in_block(index) { "__block " } else { "" };
        let declaration = format!("{sharing}{} = nil;", editor.declare(editor.types.ty(example), &name));
        editor.surround(statements[0], vec![vec![Part::Text(declaration)]], Vec::new());
        for (id, operation) in
            editor.unclaimed().into_iter().filter(|(_, each)| pointee(each.operand) == Some(index))
        {
            let place = Part::Code(tree[operation.operand].range);
            match operation.action {
                Action::Retain => editor.rewrite_operation(
                    id,
                    Binding::Loose,
                    vec![Part::Text(format!("{name} = ")), place],
                ),
                Action::Autorelease => editor.rewrite_operation(
                    id,
                    Binding::Loose,
                    vec![place, Part::Text(format!(" = {name}"))],
                ),
                _ => {}
            }
        }
        for value in tree
            .expr_ids()
            .filter(|&target| pointee(target) == Some(index) && tree.without_casts(target) == target)
            .filter_map(|target| routine.assigned_value(target))
        {
            editor.wrap(value, tree[value].range, &format!("{name} = "), "");
        }
    }
}

/// The object variable in `(CFTypeRef *)&data`, which a call fills with a C pointer.
pub(super) fn c_pointer_target(editor: &Editor<'_>, conversion: &Conversion) -> Option<ExprId> {
    let (tree, argument) = (editor.tree, editor.tree.without_parens(conversion.value));
    let ExprKind::Unary(UnaryOp::Address, target) = tree[tree.without_casts(argument)].kind else {
        return None;
    };
    let wanted = if conversion.to.is_unknown() { editor.types.ty(argument) } else { &conversion.to };
    let is_scalar = !matches!(tree[target].kind, ExprKind::Index { .. });
    (wanted.pointee().is_some_and(Ty::is_bridgeable) && editor.types.ty(target).is_retainable() && is_scalar)
        .then_some(target)
}

/// The arguments of `call` that need a local: each with its conversion and the place that it names.
fn indirect_arguments(editor: &Editor<'_>, call: CallId) -> Vec<(Conversion, ExprId)> {
    let (routine, tree, expr) = (editor.routine, editor.tree, editor.graph.calls[call].expr);
    let (ExprKind::Call { arguments, .. } | ExprKind::Message { arguments, .. }) = &tree[expr].kind else {
        return Vec::new();
    };
    let needs_local = |(&argument, index): (&ExprId, u32)| {
        let ExprKind::Unary(UnaryOp::Address, target) = tree[tree.without_casts(argument)].kind else {
            return None;
        };
        let cast = if let ExprKind::Cast { operand, .. } = tree[argument].kind {
            editor.types.conversion_of(operand)
        } else {
            None
        };
        let conversion = editor.types.conversion_of(argument).or(cast)?;
        let takes_strong = || {
            editor
                .cx
                .knowledge
                .callees
                .of(editor.id, call)
                .iter()
                .any(|&callee| parameters::strong_outs(editor.cx, callee) & bit(index) != 0)
        };
        let is_non_local = arc::indirection(tree, editor.types, conversion)
            == Some(Indirection::NonLocalWriteback)
            && !takes_strong();
        let is_stable = !editor
            .any_expr(target, |inner| routine.may_observe(inner) && editor.types.global(inner).is_none());
        let mut whole = conversion.clone();
        whole.value = argument;
        (is_stable && (is_non_local || c_pointer_target(editor, &whole).is_some())).then_some((whole, target))
    };
    arguments.iter().zip(0..).filter_map(needs_local).collect()
}

pub(super) fn rewrite(editor: &mut Editor<'_>) {
    let (routine, tree) = (editor.routine, editor.tree);
    let mut seen = FxHashSet::default();
    for (id, call) in editor.graph.calls.iter().enumerate().filter(|(_, call)| seen.insert(call.expr)) {
        let (mut before, mut after, mut targets) = (Vec::new(), Vec::new(), Vec::new());
        let arguments = indirect_arguments(editor, id);
        let lingers = arguments
            .iter()
            .any(|&(_, target)| local_release::outlives_replacement(editor, call.expr, target));
        for (conversion, target) in arguments {
            let stem = routine
                .slot(target)
                .map_or("value", |slot| slot.name().as_str())
                .trim_start_matches("m_")
                .trim_matches('_');
            let (range, ty) = (tree[target].range, editor.types.ty(target));
            match conversion.to.pointee().filter(|_| c_pointer_target(editor, &conversion).is_some()) {
                Some(pointer) => {
                    let name = editor.fresh_name(&format!("{stem}Ref"));
                    let keyword = if call.gives_ownership { "__bridge_transfer" } else { "__bridge" };
                    before.push(vec![Part::Text(format!("{} = NULL;", pointer.value().declare(&name)))]);
                    after.push(vec![
                        Part::Moved(range),
                        Part::Text(format!(" = ({keyword} {}){name};", editor.declare(ty, "").trim_end())),
                    ]);
                    let argument = tree[conversion.value].range;
                    editor.push(
                        argument,
                        editor.pen.edit(argument, argument, Layer::Take, &[Part::Text(format!("&{name}"))]),
                    );
                }
                None => {
                    let name = editor.fresh_name(&camel_case("new", stem));
                    before.push(vec![
                        Part::Text(format!("{} = ", editor.declare(ty, &name))),
                        Part::Moved(range),
                        Part::text(";"),
                    ]);
                    after.push(vec![Part::Moved(range), Part::Text(format!(" = {name};"))]);
                    if lingers {
                        after.push(vec![Part::Text(format!("{name} = nil;"))]);
                    }
                    editor.push(range, editor.pen.edit(range, range, Layer::Take, &[Part::Text(name)]));
                }
            }
            targets.push(target);
        }
        if !targets.is_empty() {
            place(editor, call.expr, &targets, before, after);
        }
    }
}

/// Puts the statements around the call as closely as its position allows.
fn place(
    editor: &mut Editor<'_>,
    call: ExprId,
    targets: &[ExprId],
    mut before: Vec<Vec<Part>>,
    after: Vec<Vec<Part>>,
) {
    let (routine, tree, range) = (editor.routine, editor.tree, editor.tree[call].range);
    let stmt = editor.hoisting_point(call);
    let is_named_elsewhere = |expr: ExprId| {
        !range.contains(tree[expr].range) && targets.iter().any(|&target| routine.same_text(target, expr))
    };
    let is_whole = stmt.filter(|stmt| {
        editor.emptied.contains(stmt)
            || matches!(tree[*stmt].kind, StmtKind::Expr(_) | StmtKind::Declaration(_))
                && !editor.any_expr(*stmt, is_named_elsewhere)
    });
    if let Some(stmt) = is_whole {
        return editor.surround(stmt, before, after);
    }
    let ty = editor.types.ty(call);
    let name = editor.fresh_name(if ty.alias.is_some_and(|alias| alias.as_str() == "BOOL") {
        "succeeded"
    } else {
        "outcome"
    });
    let declared = if ty.is_unknown() || ty.is_guessed() {
        format!("__auto_type {name} = ")
    } else {
        format!("{} = ", ty.declare(&name))
    };
    before.push(vec![
        Part::Text(if ty.is_void() { String::new() } else { declared }),
        Part::Moved(range),
        Part::text(";"),
    ]);
    before.extend(after);
    let parts = match stmt {
        Some(stmt) => {
            editor.surround(stmt, before, Vec::new());
            vec![Part::Text(name)]
        }
        None => {
            let statements = before.into_iter().flat_map(|line| line.into_iter().chain([Part::text(" ")]));
            let result = if ty.is_void() { "})".to_owned() } else { format!("{name}; }})") };
            [Part::text("({ ")].into_iter().chain(statements).chain([Part::Text(result)]).collect()
        }
    };
    editor.push(range, editor.pen.edit(range, range, Layer::Take, &parts));
}
