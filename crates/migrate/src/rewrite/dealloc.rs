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

use objc_arc_frontend::diagnostics::Diagnostic;
use objc_arc_frontend::sema::Resolution;
use objc_arc_frontend::source::Span;
use objc_arc_frontend::sym;
use objc_arc_frontend::syntax::{ExprId, ExprKind, Node, StmtId, StmtKind};
use rustc_hash::FxHashMap;

use super::editor::Editor;
use super::liveness::afterwards;
use super::pen::Spot;
use super::{lifetime, release};
use crate::codes;
use crate::edit::{Edit, Layer, Piece, layout};
use crate::ownership::{Action, CallId, Holding, Level, Slot, Storage, cocoa};
use crate::program::RoutineId;

pub(super) fn rewrite(editor: &mut Editor<'_>) {
    let (routine, Some(root)) =
        (editor.routine, editor.routine.body.root().filter(|_| editor.routine.is_dealloc()))
    else {
        return;
    };
    check_reaches_super(editor, root);
    let reads = &Reads::new(editor, root);
    for (id, operation) in editor.unclaimed() {
        let is_super = matches!(
            editor.types.resolution(editor.tree.without_casts(operation.operand)),
            Resolution::Super
        );
        match operation.action {
            Action::Dealloc if is_super => {
                check_nothing_follows(editor, operation.node, root);
                editor.drop_operation(id);
            }
            Action::Release | Action::Autorelease | Action::Clear
                if let Some(storage) = own_ivar(editor, operation.operand) =>
            {
                let must_be_nil =
                    operation.action == Action::Clear && reads.is_read_later(editor, operation.node, storage);
                if must_be_nil {
                    continue;
                }
                let is_set_next = routine.statement(operation.node).is_some_and(|stmt| {
                    [stmt].iter().chain(editor.following(stmt).first()).any(|&near| {
                        editor.any_expr(near, |expr| cleared_ivar(editor, expr) == Some(storage))
                    })
                });
                match order_shows(editor, operation.node, operation.operand, root)
                    && operation.action != Action::Autorelease
                {
                    true if operation.action == Action::Clear => {}
                    true if !is_set_next && !reads.is_named_later(editor, operation.node, storage) => {
                        release::clear(editor, id)
                    }
                    _ => editor.drop_operation(id),
                }
                // The object is meant to outlive its owner.
                let ty = editor.types.ty(operation.operand);
                let is_deferred = operation.action == Action::Autorelease
                    && !cocoa::is_value(ty)
                    && !cocoa::is_collection(ty);
                if let Some(expr) = operation.expr().filter(|&expr| is_deferred && routine.is_discarded(expr))
                {
                    lifetime::keep_in_pool(editor, expr);
                }
            }
            _ => {}
        }
    }
    for expr in editor.tree.expr_ids().filter(|&expr| routine.is_discarded(expr)) {
        if let Some((storage, target)) = cleared_ivar(editor, expr).zip(cleared_operand(editor, expr))
            && editor.pen.spot(editor.tree[expr].range).is_some_and(|spot| !spot.is_in_macro())
            && !reads.is_read_later(editor, expr.into(), storage)
            && !order_shows(editor, expr.into(), target, root)
        {
            editor.dropped.insert(expr.into());
        }
    }
    remove_if_emptied(editor, root);
}

/// The storage that `operand` names, if it is an ivar that ARC will release for this class.
fn own_ivar(editor: &Editor<'_>, operand: ExprId) -> Option<Storage> {
    let (routine, mut operand) = (editor.routine, editor.tree.without_casts(operand));
    let storage = routine.storage(operand)?;
    let declared = editor.cx.knowledge.declarations.get(storage)?;
    while let ExprKind::Index { base, .. } = editor.tree[operand].kind {
        operand = base;
    }
    let is_of_self = match editor.tree[operand].kind {
        ExprKind::Member { base, .. } | ExprKind::Message { receiver: base, .. } => routine.is_self(base),
        _ => true,
    };
    let is_own = matches!(storage.slot, Slot::Ivar { class, .. } if routine.class() == Some(class))
        && declared.homes.contains(&routine.source);
    let is_managed =
        (!storage.elements || declared.is_array) && editor.cx.verdict(storage)?.holding != Holding::Raw;
    (is_of_self && is_own && is_managed).then_some(storage)
}

fn cleared_operand(editor: &Editor<'_>, expr: ExprId) -> Option<ExprId> {
    match editor.tree[expr].kind {
        ExprKind::Assign { op: None, target, value } if editor.tree.is_null(value) => Some(target),
        ExprKind::Message { ref arguments, .. } if matches!(arguments[..], [value] if editor.tree.is_null(value)) => {
            Some(expr)
        }
        _ => None,
    }
}

/// The ivar that `expr` sets to nil, directly or through a setter that does nothing else.
fn cleared_ivar(editor: &Editor<'_>, expr: ExprId) -> Option<Storage> {
    let (routine, target) = (editor.routine, editor.tree.without_parens(cleared_operand(editor, expr)?));
    let storage = own_ivar(editor, target)?;
    let Some(send) = editor.types.send(target) else { return Some(storage) };
    let setter = if let Resolution::Property(access) = editor.types.resolution(target) {
        access.setter.selector
    } else {
        send.selector
    };
    let (class, callees) = (routine.class()?, &editor.cx.knowledge.callees);
    let is_overridden = editor
        .cx
        .program
        .classes
        .descendants(class)
        .iter()
        .any(|&subclass| !callees.methods(setter, Some(subclass), false).is_empty());
    (routine.accessed(target)?.1.is_some() && !is_overridden).then_some(storage)
}

/// The `dealloc` methods that run after this one.
fn inherited<'a>(editor: &'a Editor<'_>) -> impl Iterator<Item = RoutineId> + 'a {
    let lineage = editor.routine.class().map_or(&[][..], |class| editor.cx.program.classes.lineage(class));
    lineage
        .iter()
        .skip(1)
        .flat_map(|&class| editor.cx.knowledge.callees.methods(sym::DEALLOC, Some(class), false))
        .copied()
}

/// What in a `dealloc` could read an ivar. It is found once, since there may be thousands to ask about.
struct Reads {
    root: StmtId,
    /// Where each ivar is read by name.
    names: FxHashMap<Storage, Vec<ExprId>>,
    /// The messages to `self` that reach a body of the project, here and in the inherited methods.
    self_calls: Vec<(RoutineId, CallId)>,
}

impl Reads {
    fn new(editor: &Editor<'_>, root: StmtId) -> Self {
        let (routine, knowledge) = (editor.routine, editor.cx.knowledge);
        let mut names: FxHashMap<Storage, Vec<ExprId>> = FxHashMap::default();
        for expr in editor.tree.expr_ids() {
            if let Some(storage) = routine.named_storage(expr)
                && routine.assigned_value(expr).is_none()
                && cleared_operand(editor, expr).is_none()
            {
                names.entry(storage).or_default().push(expr);
            }
        }
        let is_to_self = |&(id, call): &(RoutineId, CallId)| {
            let (routine, expr) = (&editor.cx.program.routines[id], knowledge.graphs[id].calls[call].expr);
            matches!(routine.tree()[expr].kind, ExprKind::Message { receiver, .. } | ExprKind::Member { base: receiver, .. } if routine.is_self(receiver))
                && !knowledge.callees.of(id, call).is_empty()
        };
        let deallocs = std::iter::once(editor.id).chain(inherited(editor));
        let calls = deallocs.flat_map(|id| (0..knowledge.graphs[id].calls.len()).map(move |call| (id, call)));
        Self { root, names, self_calls: calls.filter(is_to_self).collect() }
    }

    fn is_named_later(&self, editor: &Editor<'_>, node: Node, storage: Storage) -> bool {
        let (tree, names) = (editor.tree, self.names.get(&storage).map_or(&[][..], Vec::as_slice));
        let has_one = |stmt: StmtId| editor.any_expr(stmt, |expr| names.contains(&expr));
        names.iter().any(|&name| tree[name].range.start >= tree.range(node).end)
            && afterwards(editor, node, tree[self.root].range).into_iter().any(has_one)
    }

    /// Whether later code could see that the ivar is not nil: by name, or in a method of `self`.
    fn is_read_later(&self, editor: &Editor<'_>, node: Node, storage: Storage) -> bool {
        let is_later = |&&(id, call): &&(RoutineId, CallId)| {
            id != editor.id
                || editor.tree[editor.graph.calls[call].expr].range.start >= editor.tree.range(node).end
        };
        let mut callees = self
            .self_calls
            .iter()
            .filter(is_later)
            .flat_map(|&(id, call)| editor.cx.knowledge.callees.of(id, call));
        self.is_named_later(editor, node, storage)
            || callees.any(|&callee| may_read(editor, callee, storage, 2))
    }
}

fn may_read(editor: &Editor<'_>, id: RoutineId, storage: Storage, depth: u32) -> bool {
    let routine = &editor.cx.program.routines[id];
    routine.tree().expr_ids().any(|expr| routine.named_storage(expr) == Some(storage))
        || depth > 0
            && editor
                .cx
                .knowledge
                .callees
                .called_by(id)
                .take(64)
                .any(|callee| may_read(editor, callee, storage, depth - 1))
}

/// What the statements do that could be told from, or could tell, an object's death.
fn level_of(editor: &Editor<'_>, statements: &[StmtId]) -> Level {
    let (knowledge, routine) = (editor.cx.knowledge, editor.routine);
    let within = |expr: ExprId| {
        statements.iter().any(|&stmt| editor.tree[stmt].range.contains(editor.tree[expr].range))
    };
    let calls = editor.graph.calls.iter().enumerate().filter(|(_, call)| within(call.expr));
    let called = calls.map(|(call, _)| {
        knowledge.effects.of_call(editor.cx.program, &knowledge.graphs, &knowledge.callees, editor.id, call)
    });
    let own = editor.tree.expr_ids().filter(|&expr| within(expr)).map(|expr| routine.own_level(expr));
    called.chain(own).max().unwrap_or_default()
}

fn inherited_level(editor: &Editor<'_>) -> Level {
    inherited(editor).map(|dealloc| editor.cx.knowledge.effects.of_routine(dealloc)).max().unwrap_or_default()
}

/// Whether it would show that the object in `operand` dies after the rest of `dealloc`.
fn order_shows(editor: &Editor<'_>, node: Node, operand: ExprId, root: StmtId) -> bool {
    let level_at = |operand: ExprId| editor.level(editor.types.ty(editor.tree.without_casts(operand)));
    let own = level_at(operand);
    if own == Level::Quiet
        || own_ivar(editor, operand)
            .and_then(|storage| editor.cx.verdict(storage))
            .is_none_or(|verdict| !verdict.is_owned)
    {
        return false;
    }
    let end = editor.tree.range(node).end;
    let freed = editor.routine.operations.iter().filter(|(_, each)| {
        each.range.start >= end
            && each.action != Action::Dealloc
            && !editor.routine.same_text(each.operand, operand)
    });
    let later =
        level_of(editor, &afterwards(editor, node, editor.tree[root].range)).max(inherited_level(editor));
    let later = freed.map(|(_, each)| level_at(each.operand)).fold(later, Level::max);
    later > Level::Quiet && later.max(own) == Level::Loud
}

/// ARC frees the object on every path, and MRC only on those that call `super`.
fn check_reaches_super(editor: &mut Editor<'_>, root: StmtId) {
    let (routine, tree, cx) = (editor.routine, editor.tree, editor.cx);
    let Some(class) = routine.class().filter(|&class| !cx.knowledge.is_immortal(cx.program, class)) else {
        return;
    };
    let is_call = |node: Node| routine.operations.at(node).is_some_and(|each| each.action == Action::Dealloc);
    let frees = |node: Node| {
        is_call(node)
            || matches!(node, Node::Expr(expr) if routine.callee_name(expr).is_some_and(|name| ["NSDeallocateObject", "object_dispose", "free"].contains(&name)))
    };
    if !tree.any(root, is_call) {
        let is_leak = !tree.any(root, frees)
            && routine.env().class(class).lineage.len() > 1
            && routine.operations.len() > 0
            && !layout::has_directive(cx.program.spelling(routine.span));
        let message = format!("this `dealloc` never called `super`, so each `{class}` leaked; ARC frees it");
        return editor
            .plan
            .diagnostics
            .extend(is_leak.then(|| Diagnostic::warning(codes::LEAK, routine.span, message)));
    }
    let comes_first = |exit: StmtId| {
        let mut around = routine
            .parents
            .ancestors(exit)
            .filter_map(|outer| if let Node::Stmt(outer) = outer { Some(outer) } else { None });
        around.any(|outer| matches!(&tree[outer].kind, StmtKind::Compound(list) if list.iter().any(|&stmt| tree[stmt].range.start <= tree[exit].range.start && matches!(tree[stmt].kind, StmtKind::Expr(_) | StmtKind::Return(_)) && tree.any(stmt, frees))))
    };
    let skips = |&stmt: &StmtId| match tree[stmt].kind {
        StmtKind::Return(_) => !comes_first(stmt),
        StmtKind::If { condition, then, otherwise: None } => {
            tree.constant(condition).is_none()
                && tree.any(then, is_call)
                && !editor.following(stmt).iter().any(|&later| tree.any(later, frees))
        }
        _ => false,
    };
    if let Some(stmt) = tree.stmt_ids().filter(|&stmt| routine.block_literal(stmt).is_none()).find(skips) {
        editor.block(
            codes::MEMORY_OVERRIDE,
            stmt,
            "this `dealloc` does not always call `super`, and ARC would free the object all the same",
            "keep this file as MRC, or let every path free the object",
        );
    }
}

/// ARC calls `super` last, wherever the call stood.
fn check_nothing_follows(editor: &mut Editor<'_>, call: Node, root: StmtId) {
    let (later, inherited) =
        (level_of(editor, &afterwards(editor, call, editor.tree[root].range)), inherited_level(editor));
    if later.min(inherited) > Level::Quiet && later.max(inherited) == Level::Loud {
        let message =
            "the code after `[super dealloc]` would run before the superclass's `dealloc` under ARC";
        editor.block(
            codes::DEALLOC_ORDER,
            call,
            message,
            "move it above the call, if the order does not matter",
        );
    }
}

fn remove_if_emptied(editor: &mut Editor<'_>, root: StmtId) {
    let Some(braces) = editor
        .pen
        .spot(editor.tree[root].range)
        .filter(|spot| !spot.is_in_macro() && editor.routine.span.contains(spot.span))
    else {
        return;
    };
    let (text, mut whole) = (editor.cx.program.text(braces.span.file), editor.routine.span);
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
    editor.plan.add(editor.pen.commit(Spot { span: whole, ..braces }, edit));
}
