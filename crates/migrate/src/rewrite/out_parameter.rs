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
use objc_arc_frontend::sema::ConversionSite;
use objc_arc_frontend::syntax::{ExprId, ExprKind, StmtKind, UnaryOp};

use super::annotations;
use super::editor::{Binding, Editor};
use super::pen::Part;
use crate::edit::Layer;
use crate::ownership::{Action, Location, bit, is_pool};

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
    let (Some(root), true) =
        (routine.body.root(), tree.decl_ids().any(|decl| is_pool(editor.types.decl_type(decl))))
    else {
        return;
    };
    let StmtKind::Compound(statements) = &tree[root].kind else { return };
    let autoreleases = routine.operations.iter().filter(|(_, each)| each.action == Action::Autorelease);
    let mut carried: Vec<(u32, ExprId)> =
        autoreleases.filter_map(|(_, each)| Some((pointee(each.operand)?, each.operand))).collect();
    carried.dedup_by_key(|(index, _)| *index);
    for (index, example) in carried {
        let name = editor.fresh_name("carried");
        let declaration = format!("{} = nil;", editor.declare(editor.types.ty(example), &name));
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

pub(super) fn rewrite(editor: &mut Editor<'_>) {
    let (routine, tree) = (editor.routine, editor.tree);
    let mut by_call: Vec<(ExprId, Vec<ExprId>)> = Vec::new();
    for conversion in editor.types.conversions() {
        let (ConversionSite::Argument { call, index }, ExprKind::Unary(UnaryOp::Address, target)) =
            (conversion.site, &tree[tree.without_casts(conversion.value)].kind)
        else {
            continue;
        };
        let callees = editor
            .graph
            .calls
            .iter()
            .position(|each| each.expr == call)
            .map_or(&[][..], |call| editor.cx.knowledge.callees.of(editor.id, call));
        let takes_strong =
            callees.iter().any(|&callee| annotations::strong_outs(editor.cx, callee) & bit(index) != 0);
        if !takes_strong
            && arc::indirection(tree, editor.types, conversion) == Some(Indirection::NonLocalWriteback)
        {
            match by_call.iter_mut().find(|(known, _)| *known == call) {
                Some((_, targets)) => targets.push(*target),
                None => by_call.push((call, vec![*target])),
            }
        }
    }
    for (call, targets) in by_call {
        let (mut before, mut after) = (Vec::new(), Vec::new());
        for &target in targets
            .iter()
            .filter(|&&target| {
                !editor.any_expr(target, |inner| {
                    routine.may_observe(inner) && editor.types.global(inner).is_none()
                })
            })
            .collect::<Vec<_>>()
        {
            let stem = routine
                .storage(target)
                .map_or("value", |storage| storage.slot.name().as_str())
                .trim_start_matches("m_")
                .trim_matches('_');
            let name = editor.fresh_name(&format!(
                "new{}{}",
                stem[..stem.ceil_char_boundary(1)].to_uppercase(),
                &stem[stem.ceil_char_boundary(1)..]
            ));
            let range = tree[target].range;
            before.push(vec![
                Part::Text(format!("{} = ", editor.declare(editor.types.ty(target), &name))),
                Part::Moved(range),
                Part::text(";"),
            ]);
            after.push(vec![Part::Moved(range), Part::Text(format!(" = {name};"))]);
            editor.push(range, editor.pen.edit(range, range, Layer::Take, &[Part::Text(name)]));
        }
        place(editor, call, &targets, before, after);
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
    let declared =
        if ty.is_unknown() { format!("__auto_type {name} = ") } else { format!("{} = ", ty.declare(&name)) };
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
