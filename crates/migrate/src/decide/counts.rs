//! What the fate of its group means for each end of a count.

use objc_arc_frontend::diagnostics::Diagnostic;
use objc_arc_frontend::sema::Variable;
use objc_arc_frontend::source::Span;
use objc_arc_frontend::sym;
use objc_arc_frontend::syntax::{ExprId, ExprKind};

use super::bodies::Decider;
use super::groups::Origin;
use super::table::{Holding, Treatment};
use super::{cxx, keepers, lifetimes, locals, out_parameters, place_releases};
use crate::facts::{End, RECEIVER};
use crate::read::{Action, Location, Operation, OperationId, RoutineId};
use crate::{cocoa, codes};

/// Every end of a kept group stays explicit.
pub(super) fn keep(decider: &mut Decider<'_>) {
    let (cx, routine) = (decider.cx, decider.routine);
    for &end in cx.groups.kept_in(decider.id) {
        let counted = cx.facts.counted(cx.program, decider.id, end);
        let is_in_kept_place = matches!(end, End::Store(Location::Stored(storage), _) | End::Load(Location::Stored(storage)) if cx.holding(storage) == Some(Holding::Kept));
        match (end, counted) {
            (End::Crossing(_), _) => {}
            (_, Some(value)) if cxx::takes_unseen(decider, end) => {
                let message = "a count that has to be kept goes into C++ here, or comes out of it, where ARC may count too";
                decider.block(
                    codes::CXX_OWNERSHIP,
                    value,
                    message,
                    "let a strong variable or a container own the object",
                );
            }
            _ if is_in_kept_place => {}
            (End::Out(call, index) | End::Pointee(call, index), _)
                if out_parameters::can_keep(decider, call, index) => {}
            (End::Operation(id), _) => keep_operation(decider, id),
            (End::Result(_), Some(made)) => decider.body.retained.push(outside_delegate_init(decider, made)),
            (End::Parameter(RECEIVER), _) => decider.body.retained_parameters.push(Variable::SelfValue),
            (End::Parameter(index), _) => decider.body.retained_parameters.push(Variable::Parameter(index)),
            (End::Argument(call, RECEIVER), Some(receiver)) if routine.is_self(receiver) => {
                let call = decider.graph.calls[call].expr;
                match decider.speller.hoisting_point(routine, call).filter(|_| routine.is_init()) {
                    Some(stmt) => decider.body.released_selves.push((stmt, receiver)),
                    None => refuse(decider, end, Some(call)),
                }
            }
            (End::Argument(..) | End::Return(_) | End::Store(..), Some(value)) => {
                decider.body.released.push(value)
            }
            _ => refuse(decider, end, counted),
        }
        if let Some(cause) =
            cx.groups.cause(decider.id, end).filter(|cause| cause.origin == Origin::Body(decider.id))
        {
            let warning = Diagnostic::warning(codes::KEPT_COUNT, cause.at, cause.message.clone());
            decider
                .body
                .diagnostics
                .extend((!decider.body.diagnostics.contains(&warning)).then_some(warning));
        }
    }
    report_mended(decider);
    refuse_what_arc_bans(decider);
}

/// ARC wants the result of `[super init]` to go straight into `self`.
fn outside_delegate_init(decider: &Decider<'_>, made: ExprId) -> ExprId {
    let routine = decider.routine;
    let mut users = std::iter::successors(routine.user(made), |&user| routine.user(user));
    let assignment = users.find(|&user| !matches!(decider.tree[user].kind, ExprKind::Cast { .. }));
    assignment.filter(|&user| matches!(decider.tree[user].kind, ExprKind::Assign { target, .. } if routine.is_self(target))).unwrap_or(made)
}

fn refuse(decider: &mut Decider<'_>, end: End, at: Option<ExprId>) {
    let cause = decider.cx.groups.cause(decider.id, end);
    let span = at
        .map(|expr| decider.routine.locate(expr))
        .or(cause.map(|cause| cause.at))
        .unwrap_or(decider.routine.span);
    let message =
        "a count that has to be kept also passes, on another path, through a variable that ARC manages";
    let error = Diagnostic::error(codes::AMBIGUOUS_OWNERSHIP, span, message)
        .note("give each path or count a variable of its own");
    decider
        .body
        .diagnostics
        .push(cause.into_iter().fold(error, |error, cause| error.label(cause.at, cause.message.clone())));
}

fn keep_operation(decider: &mut Decider<'_>, id: OperationId) {
    let (routine, operation) = (decider.routine, &decider.routine.operations[id]);
    if operation.action == Action::Dealloc && !routine.is_init() {
        return;
    }
    decider.treat(id, Treatment::Kept(Vec::new()));
    // Nothing but the pool may have the object once its kept count is gone.
    if let Some(expr) =
        operation.expr().filter(|_| operation.action == Action::Autorelease && !operation.is_cf)
        && (!routine.is_returned(expr) || decider.effect(expr).is_watched())
    {
        keepers::keep_in_pool(decider, expr);
    }
}

/// A loose end in a managed group is a fault of the original, which ARC does not repeat.
fn report_mended(decider: &mut Decider<'_>) {
    let (cx, routine) = (decider.cx, decider.routine);
    let mut reported: Vec<End> = Vec::new();
    for loose in &decider.account.loose {
        let is_in_kept_place = matches!(loose.end, End::Store(Location::Stored(storage), _) if cx.holding(storage) != Some(Holding::Strong));
        if decider.is_kept(loose.end)
            || is_in_kept_place
            || reported.contains(&loose.end)
            || cx.facts.is_moot(cx.program, decider.id, loose)
        {
            continue;
        }
        reported.push(loose.end);
        let Some(expr) = cx.facts.counted(cx.program, decider.id, loose.end) else { continue };
        let (what, paths) = (
            routine.describe(expr),
            if decider.account.is_linked(loose.end) { " on some paths" } else { "" },
        );
        let (code, message) = match (loose.end, loose.is_credit) {
            // A program need not tidy up before it ends.
            (_, true) if routine.is_main() => continue,
            (End::Operation(_), true) => {
                (codes::LEAK, format!("{what} was retained here and not released{paths}; ARC frees it"))
            }
            (_, true) if routine.is_self(routine.initialized(expr)) => {
                (codes::LEAK, "this initializer gave up without releasing `self`; ARC frees it".to_owned())
            }
            (_, true) => (codes::LEAK, format!("{what} was not released{paths}; ARC frees it")),
            (End::Return(_), _) => (
                codes::OVER_RELEASE,
                format!("{what} was returned without the count that its caller expects; ARC gives one"),
            ),
            (End::Store(..), _) => (
                codes::OVER_RELEASE,
                format!("{what} was stored without a retain in a place that owns; ARC retains it"),
            ),
            _ => (
                codes::OVER_RELEASE,
                format!("{what} was released once too often here; ARC releases it once"),
            ),
        };
        match loose.end {
            End::Operation(id) => decider.warn(code, routine.operations[id].node, message),
            _ => decider.warn(code, expr, message),
        }
    }
}

fn refuse_what_arc_bans(decider: &mut Decider<'_>) {
    let routine = decider.routine;
    for expr in decider.tree.expr_ids() {
        match routine.function_call(expr) {
            // A selector that is made from its name gets past ARC's ban, and changes a count behind its back.
            Some((function, &[name]))
                if cocoa::makes_selector(function)
                    && let Some(last) = routine.tokens().slice(decider.tree[name].range).last()
                    && let selector @ ("retain" | "release" | "autorelease" | "dealloc") =
                        last.symbol.as_str().trim_matches(['@', '"'])
                    && matches!(decider.tree[name].kind, ExprKind::String | ExprKind::ObjcString) =>
            {
                let message =
                    format!("this names `{selector}`, and ARC would not see the count that it changes");
                decider.block(
                    codes::UNBALANCED_RELEASE,
                    expr,
                    message,
                    "send the message itself, or keep this file as MRC",
                );
            }
            Some(("object_setIvar", &[_, _, value]))
                if decider.account.loose.iter().any(|loose| {
                    decider.paths.values[loose.value]
                        .calls
                        .iter()
                        .any(|&(call, _)| decider.graph.calls[call].expr == expr)
                }) =>
            {
                let message = "this count goes into an ivar by its name, and the runtime takes one of its own for a strong ivar";
                decider.block(
                    codes::RAW_COPY,
                    value,
                    message,
                    "assign to the ivar, or keep this file as MRC",
                );
            }
            Some((name, _)) if name.ends_with("longjmp") => decider.warn(
                codes::SKIPPED_RELEASE,
                expr,
                "ARC leaks the locals and parameters of each frame that this jump leaves",
            ),
            _ => {}
        }
    }
}

/// The retains and releases of a managed group go, or become what makes ARC count at the same moment.
pub(super) fn manage(decider: &mut Decider<'_>) {
    let routine = decider.routine;
    for (id, operation) in decider.undecided() {
        match operation.action {
            _ if decider.is_decided(id)
                || operation.action == Action::Collectable
                || routine.counts_on_c_side(operation) => {}
            Action::CopyBlock => decider.treat(id, Treatment::CopiesBlock),
            Action::Retain => {
                decider.treat(id, Treatment::Dropped);
                lifetimes::hold_for_retain(decider, id);
            }
            Action::Dealloc if !(routine.is_init() && routine.is_self(operation.operand)) => {
                let message = format!("ARC cannot send `dealloc` to {}", routine.describe(operation.operand));
                decider.block(
                    codes::UNBALANCED_RELEASE,
                    operation.node,
                    message,
                    "let the last owner give the object up instead",
                );
            }
            Action::Clear | Action::Assign { .. } => decider.treat(id, Treatment::Assigned),
            _ => release(decider, id),
        }
    }
    for (id, operation) in routine.operations.iter() {
        warn_of_override(decider, operation);
        if matches!(decider.body.treatments[id], Treatment::Kept(_))
            && operation.action == Action::Release
            && !operation.is_cf
        {
            let targets = locals::holders_to_clear(decider, id);
            decider.treat(id, Treatment::Kept(targets));
        }
        let (program, arc) = (decider.cx.program, decider.cx.arc);
        let is_free = |definition: Span| {
            program.is_editable(definition.file)
                && !program.is_mrc_only(definition)
                && program.macros.suits_all(program, definition, arc)
        };
        decider
            .body
            .redefined
            .extend(operation.idiom.is_some_and(|idiom| is_free(idiom.definition)).then_some(id));
    }
}

fn release(decider: &mut Decider<'_>, id: OperationId) {
    let operation = &decider.routine.operations[id];
    match decider.account.place_releases.get(&End::Operation(id)).copied() {
        Some(release) if release.dangles => place_releases::end_ownership(decider, id),
        _ if operation.action == Action::Autorelease => {
            decider.treat(id, Treatment::Dropped);
            lifetimes::hold_for_autorelease(decider, id);
        }
        Some(release) if let Some(target) = place_releases::dies_before_replacement(decider, id, release) => {
            decider.treat(id, Treatment::Cleared(vec![target]))
        }
        _ => locals::release(decider, id),
    }
}

/// ARC retains and releases at other times than the code did, which a class that overrides those can tell.
fn warn_of_override(decider: &mut Decider<'_>, operation: &Operation) {
    let (program, facts) = (decider.cx.program, decider.cx.facts);
    let selector = match operation.action {
        Action::Retain => sym::RETAIN,
        Action::Release => sym::RELEASE,
        Action::Autorelease => sym::AUTORELEASE,
        _ => return,
    };
    let class = decider.types.ty(decider.tree.without_casts(operation.operand)).class();
    let is_watching = |&id: &RoutineId| {
        facts.effects.of_routine(id).is_watched()
            && class
                .zip(program.routines[id].class())
                .is_some_and(|(own, other)| program.classes.descends(own, other))
    };
    if let Some(class) =
        class.filter(|_| facts.callees.methods(selector, None, false).iter().any(is_watching))
    {
        let message = format!("`{class}` has a `{selector}` with effects, which ARC runs at other times");
        decider.warn(codes::CHANGED_LIFETIME, operation.node, message);
    }
}
