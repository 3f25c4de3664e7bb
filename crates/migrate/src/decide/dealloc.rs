//! ARC releases the ivars after `dealloc`, and calls `super`. Where the order shows, they are set to nil instead.

use objc_arc_frontend::diagnostics::Diagnostic;
use objc_arc_frontend::sema::Resolution;
use objc_arc_frontend::sym;
use objc_arc_frontend::syntax::{BinaryOp, ExprId, ExprKind, Node, StmtId, StmtKind};
use rustc_hash::FxHashMap;

use super::bodies::Decider;
use super::keepers;
use super::place_releases::{self, Clearing};
use super::scopes::afterwards;
use super::table::{Holding, Treatment};
use crate::facts::{CallId, Effect, Level};
use crate::read::{Action, Declared, RoutineId, Slot, Storage, layout};
use crate::{cocoa, codes};

pub(super) fn decide(decider: &mut Decider<'_>) {
    let (routine, Some(root)) =
        (decider.routine, decider.routine.body.root().filter(|_| decider.routine.is_dealloc()))
    else {
        return;
    };
    check_reaches_super(decider, root);
    let reads = &Reads::new(decider, root);
    for (id, operation) in decider.undecided() {
        let is_super = matches!(
            decider.types.resolution(decider.tree.without_casts(operation.operand)),
            Resolution::Super
        );
        if operation.action == Action::Release
            && operation.expr().and_then(|expr| routine.callee_name(expr)) == Some("dealloc")
        {
            let message = format!(
                "{} was freed here whoever else had it; ARC releases it",
                routine.describe(operation.operand)
            );
            decider.warn(codes::OVER_RELEASE, operation.node, message);
        }
        match operation.action {
            Action::Dealloc if is_super => {
                check_nothing_follows(decider, operation.node, root);
                decider.treat(id, Treatment::Dropped);
            }
            Action::Release | Action::Autorelease | Action::Clear
                if let Some(storage) = own_ivar(decider, operation.operand) =>
            {
                let must_be_nil = operation.action == Action::Clear
                    && reads.is_read_later(decider, operation.node, storage);
                if must_be_nil {
                    continue;
                }
                let is_set_next = routine.statement(operation.node).is_some_and(|stmt| {
                    [stmt].iter().chain(decider.routine.following(stmt).first()).any(|&near| {
                        decider.routine.any_expr(near, |expr| cleared_ivar(decider, expr) == Some(storage))
                    })
                });
                match order_shows(decider, operation.node, operation.operand, root)
                    && operation.action != Action::Autorelease
                {
                    true if operation.action == Action::Clear => {}
                    true if !is_set_next
                        && !reads.is_named_later(decider, operation.node, storage)
                        && let Some(Clearing::InPlace(target)) = place_releases::clearing(
                            decider.cx.program,
                            decider.cx.facts,
                            decider.id,
                            id,
                        ) =>
                    {
                        decider.treat(id, Treatment::Cleared(vec![target]))
                    }
                    true if !is_set_next && decider.effect(operation.operand).is_watched() => {
                        let message = format!(
                            "ARC frees {} after this `dealloc`, and its own `dealloc` has effects",
                            routine.describe(operation.operand)
                        );
                        decider.warn(codes::CHANGED_LIFETIME, operation.node, message);
                        decider.treat(id, Treatment::Dropped)
                    }
                    _ => decider.treat(id, Treatment::Dropped),
                }
                // The object is meant to outlive its owner.
                let ty = decider.types.ty(operation.operand);
                let is_deferred = operation.action == Action::Autorelease
                    && (!cocoa::is_value(ty) && !cocoa::is_collection(ty)
                        || decider.effect(operation.operand).is_watched());
                if let Some(expr) = operation.expr().filter(|&expr| is_deferred && routine.is_discarded(expr))
                {
                    keepers::keep_in_pool(decider, expr);
                }
            }
            _ => {}
        }
    }
    for expr in decider.tree.expr_ids().filter(|&expr| routine.is_discarded(expr)) {
        if let Some((storage, target)) = cleared_ivar(decider, expr).zip(cleared_operand(decider, expr))
            && decider.speller.spot(decider.tree[expr].range).is_some_and(|spot| !spot.is_in_macro())
            && !reads.is_read_later(decider, expr.into(), storage)
            && !order_shows(decider, expr.into(), target, root)
        {
            decider.body.dropped.insert(expr.into());
        }
    }
}

/// The storage that `operand` names, if it is an ivar that ARC will release for this class.
fn own_ivar(decider: &Decider<'_>, operand: ExprId) -> Option<Storage> {
    let (routine, storage) = (decider.routine, decider.routine.storage(operand)?);
    let is_own =
        place_releases::is_own_ivar(decider.cx.program, routine, storage) && routine.leads_from_self(operand);
    (is_own && decider.cx.holding(storage)? != Holding::Kept).then_some(storage)
}

fn cleared_operand(decider: &Decider<'_>, expr: ExprId) -> Option<ExprId> {
    match decider.tree[expr].kind {
        ExprKind::Assign { op: None, target, value } if decider.tree.is_null(value) => Some(target),
        ExprKind::Message { ref arguments, .. } if matches!(arguments[..], [value] if decider.tree.is_null(value)) => {
            Some(expr)
        }
        _ => None,
    }
}

/// The ivar that `expr` sets to nil, directly or through a setter that does nothing else.
fn cleared_ivar(decider: &Decider<'_>, expr: ExprId) -> Option<Storage> {
    let (routine, target) = (decider.routine, decider.tree.without_parens(cleared_operand(decider, expr)?));
    let storage = own_ivar(decider, target)?;
    let Some(send) = decider.types.send(target) else { return Some(storage) };
    let setter = if let Resolution::Property(access) = decider.types.resolution(target) {
        access.setter.selector
    } else {
        send.selector
    };
    let (class, callees) = (routine.class()?, &decider.cx.facts.callees);
    let is_overridden = decider
        .cx
        .program
        .classes
        .descendants(class)
        .iter()
        .any(|&subclass| !callees.methods(setter, Some(subclass), false).is_empty());
    (routine.accessed(target)?.1.is_some() && !is_overridden).then_some(storage)
}

/// The `dealloc` methods that run after this one.
fn inherited<'a>(decider: &'a Decider<'_>) -> impl Iterator<Item = RoutineId> + 'a {
    let lineage = decider.routine.class().map_or(&[][..], |class| decider.cx.program.classes.lineage(class));
    lineage
        .iter()
        .skip(1)
        .flat_map(|&class| decider.cx.facts.callees.methods(sym::DEALLOC, Some(class), false))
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
    fn new(decider: &Decider<'_>, root: StmtId) -> Self {
        let (routine, facts) = (decider.routine, decider.cx.facts);
        let mut names: FxHashMap<Storage, Vec<ExprId>> = FxHashMap::default();
        for expr in decider.tree.expr_ids() {
            if let Some(storage) = routine.named_storage(expr)
                && routine.assigned_value(expr).is_none()
                && cleared_operand(decider, expr).is_none()
                && routine.is_read(expr)
            {
                names.entry(storage).or_default().push(expr);
            }
        }
        let is_to_self = |&(id, call): &(RoutineId, CallId)| {
            let (routine, expr) = (&decider.cx.program.routines[id], facts.graphs[id].calls[call].expr);
            matches!(routine.tree()[expr].kind, ExprKind::Message { receiver, .. } | ExprKind::Member { base: receiver, .. } if routine.is_self(receiver))
                && !facts.callees.of(id, call).is_empty()
        };
        let deallocs = std::iter::once(decider.id).chain(inherited(decider));
        let calls = deallocs.flat_map(|id| (0..facts.graphs[id].calls.len()).map(move |call| (id, call)));
        Self { root, names, self_calls: calls.filter(is_to_self).collect() }
    }

    fn is_named_later(&self, decider: &Decider<'_>, node: Node, storage: Storage) -> bool {
        let (tree, names) = (decider.tree, self.names.get(&storage).map_or(&[][..], Vec::as_slice));
        let has_one = |stmt: StmtId| decider.routine.any_expr(stmt, |expr| names.contains(&expr));
        names.iter().any(|&name| tree[name].range.start >= tree.range(node).end)
            && afterwards(decider, node, tree[self.root].range).into_iter().any(has_one)
    }

    /// Whether the bodies, or any that they hand `self` on to, name the ivar.
    fn may_read(&self, decider: &Decider<'_>, bodies: Vec<RoutineId>, storage: Storage) -> bool {
        let (program, facts) = (decider.cx.program, decider.cx.facts);
        let passes_self = |id: RoutineId, call: CallId| {
            let routine = &program.routines[id];
            routine.any_expr(facts.graphs[id].calls[call].expr, |expr| routine.is_self(expr))
                || routine.class().is_none()
        };
        !bodies.is_empty()
            && facts.callees.reachable(bodies, passes_self).iter().any(|&id| {
                let routine = &program.routines[id];
                routine.tree().expr_ids().any(|expr| routine.named_storage(expr) == Some(storage))
            })
    }

    /// Whether later code could see that the ivar is not nil: by name, or in a method of `self`.
    fn is_read_later(&self, decider: &Decider<'_>, node: Node, storage: Storage) -> bool {
        let is_later = |&&(id, call): &&(RoutineId, CallId)| {
            id != decider.id
                || decider.tree[decider.graph.calls[call].expr].range.start >= decider.tree.range(node).end
        };
        let callees = self
            .self_calls
            .iter()
            .filter(is_later)
            .flat_map(|&(id, call)| decider.cx.facts.callees.of(id, call));
        self.is_named_later(decider, node, storage)
            || self.may_read(decider, callees.copied().collect(), storage)
    }
}

/// What the statements do that could be told from, or could tell, an object's death.
fn level_of(decider: &Decider<'_>, statements: &[StmtId]) -> Level {
    let (facts, routine) = (decider.cx.facts, decider.routine);
    let within = |expr: ExprId| {
        statements.iter().any(|&stmt| decider.tree[stmt].range.contains(decider.tree[expr].range))
    };
    let calls = decider.graph.calls.iter().enumerate().filter(|(_, call)| within(call.expr));
    let called = calls.map(|(call, _)| facts.effects.of_call(decider.cx.program, facts, decider.id, call));
    let own = decider.tree.expr_ids().filter(|&expr| within(expr)).map(|expr| routine.own_effect(expr));
    called.chain(own).collect::<Effect>().level()
}

fn inherited_level(decider: &Decider<'_>) -> Level {
    inherited(decider)
        .map(|dealloc| decider.cx.facts.effects.of_routine(dealloc).level())
        .max()
        .unwrap_or_default()
}

/// Whether it would show that the object in `operand` dies after the rest of `dealloc`.
fn order_shows(decider: &Decider<'_>, node: Node, operand: ExprId, root: StmtId) -> bool {
    let (cx, routine, tree) = (decider.cx, decider.routine, decider.tree);
    let level_of_place =
        |storage: Storage| cx.facts.effects.of_storage(cx.program, cx.facts, storage).level();
    let Some(storage) = own_ivar(decider, operand).filter(|&storage| cx.facts.owns(cx.program, storage))
    else {
        return false;
    };
    let (own, end) = (level_of_place(storage), tree.range(node).end);
    if own == Level::Quiet {
        return false;
    }
    let released = routine
        .operations
        .iter()
        .filter(|(_, each)| each.range.start >= end && each.action != Action::Dealloc)
        .map(|(_, each)| each.operand);
    let cleared = tree
        .expr_ids()
        .filter(|&expr| tree[expr].range.start >= end)
        .filter_map(|expr| cleared_operand(decider, expr));
    // Its `dealloc` may use what is freed later, through a reference that does not own.
    let level_at = |other: ExprId| match routine.storage(other) {
        Some(other) if other == storage && !storage.elements => Level::Quiet,
        Some(other)
            if cx.program.declarations.get(other).is_some_and(|declared| {
                !cocoa::is_value(&declared.held) && !cocoa::is_collection(&declared.held)
            }) =>
        {
            level_of_place(other).max(Level::Counts)
        }
        Some(other) => level_of_place(other),
        None => decider.level(other),
    };
    let repeats = storage.elements && own == Level::Loud;
    let inherited = inherited(decider)
        .filter_map(|id| cx.program.routines[id].class())
        .map(|class| cx.facts.effects.of_instance(class).level());
    let later = level_of(decider, &afterwards(decider, node, tree[root].range));
    let later = released.chain(cleared).map(level_at).chain(inherited).fold(later, Level::max);
    repeats || later > Level::Quiet && later.max(own) == Level::Loud
}

/// Whether `stmt` skips `super` only for the instance in a global. ARC has that hold a count, so the case never arises.
fn spares_shared_instance(decider: &Decider<'_>, stmt: StmtId) -> bool {
    let (routine, tree, cx) = (decider.routine, decider.tree, decider.cx);
    let is_shared = |other: ExprId| {
        routine.named_storage(tree.without_casts(other)).is_some_and(|storage| {
            matches!(storage.slot, Slot::Global { .. }) && cx.holding(storage) == Some(Holding::Strong)
        })
    };
    let compares = |condition: ExprId, wanted: BinaryOp| {
        matches!(tree[tree.without_parens(condition)].kind, ExprKind::Binary(op, first, second)
            if op == wanted && (routine.is_self(first) && is_shared(second) || routine.is_self(second) && is_shared(first)))
    };
    let is_spared = |outer: StmtId| match tree[outer].kind {
        StmtKind::If { condition, .. } if outer == stmt => compares(condition, BinaryOp::NotEqual),
        StmtKind::If { condition, then, .. } => {
            tree[then].range.contains(tree[stmt].range) && compares(condition, BinaryOp::Equal)
        }
        _ => false,
    };
    std::iter::once(stmt).chain(routine.enclosing(stmt)).any(is_spared)
        && routine.class().is_some_and(|class| {
            // A place that ARC does not manage may release what it never retained.
            let is_unmanaged = |(storage, declared): (Storage, &Declared)| {
                declared.held.class().is_some_and(|held| cx.program.classes.descends(held, class))
                    && cx
                        .holding(storage)
                        .is_some_and(|holding| matches!(holding, Holding::Kept | Holding::Unsafe))
            };
            cx.facts.loose_releases_of(cx.program, class).is_empty()
                && !cx.program.declarations.iter().any(is_unmanaged)
        })
}

/// ARC frees the object on every path, and MRC only on those that call `super`.
fn check_reaches_super(decider: &mut Decider<'_>, root: StmtId) {
    let (routine, tree, cx) = (decider.routine, decider.tree, decider.cx);
    let Some(class) = routine.class().filter(|&class| !cx.facts.is_immortal(cx.program, class)) else {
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
        return decider
            .body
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
                && !decider.routine.following(stmt).iter().any(|&later| tree.any(later, frees))
        }
        _ => false,
    };
    let is_in_body = |stmt: &StmtId| routine.block_literal(*stmt).is_none();
    if let Some(stmt) =
        tree.stmt_ids().filter(is_in_body).filter(skips).find(|&stmt| !spares_shared_instance(decider, stmt))
    {
        decider.block(
            codes::MEMORY_OVERRIDE,
            stmt,
            "this `dealloc` does not always call `super`, and ARC would free the object all the same",
            "keep this file as MRC, or let every path free the object",
        );
    }
}

/// ARC calls `super` last, wherever the call stood.
fn check_nothing_follows(decider: &mut Decider<'_>, call: Node, root: StmtId) {
    let (later, inherited) =
        (level_of(decider, &afterwards(decider, call, decider.tree[root].range)), inherited_level(decider));
    if later.min(inherited) > Level::Quiet && later.max(inherited) == Level::Loud {
        let message =
            "the code after `[super dealloc]` would run before the superclass's `dealloc` under ARC";
        decider.block(
            codes::DEALLOC_ORDER,
            call,
            message,
            "move it above the call, if the order does not matter",
        );
    }
}
