//! Calls that ARC forbids, and that can be made in other words with the same effect.

use objc_arc_frontend::sema::Variable;
use objc_arc_frontend::sym;
use objc_arc_frontend::syntax::{ExprId, ExprKind};

use super::bodies::Decider;
use super::table::Substitute;
use crate::facts::End;
use crate::read::Action;
use crate::{cocoa, codes};

pub(super) fn decide(decider: &mut Decider<'_>) {
    let (routine, tree) = (decider.routine, decider.tree);
    let is_replaced = |&name: &ExprId| routine.assigned_value(name).is_some();
    if decider.types.method().is_some_and(|method| method.is_class)
        && routine.uses(Variable::SelfValue).iter().any(is_replaced)
    {
        decider.body.own_self = Some(decider.fresh_name("instance"));
    }
    for expr in tree.expr_ids() {
        let substitute = match (&tree[expr].kind, routine.callee_name(expr)) {
            (
                &(ExprKind::Message { receiver, .. } | ExprKind::Member { base: receiver, .. }),
                Some("retainCount"),
            ) => retain_count(decider, expr, receiver),
            (
                ExprKind::Message { receiver, arguments, .. },
                Some("makeObjectsPerformSelector:" | "makeObjectsPerform:"),
            ) if tree[tree.without_parens(arguments[0])].kind == ExprKind::Selector(sym::RELEASE)
                && is_enumerable(decider, *receiver)
                && !has_managed_counts(decider, *receiver) =>
            {
                decider.warn(
                    codes::KEPT_COUNT,
                    expr,
                    format!("this release of each object in {} is kept", routine.describe(*receiver)),
                );
                Some(Substitute::ReleaseEach(*receiver))
            }
            (ExprKind::Call { arguments, .. }, Some("NSAllocateObject"))
                if let [class, extra, zone] = arguments[..]
                    && tree.is_null(extra) =>
            {
                Some(Substitute::Allocate(class, zone))
            }
            (ExprKind::Call { arguments, .. }, Some("NSShouldRetainWithZone"))
                if arguments.iter().all(|&each| routine.is_pure(each)) =>
            {
                Some(Substitute::Yes)
            }
            (ExprKind::Message { receiver, arguments, .. }, Some("initWithString:"))
                if tree[arguments[0]].kind == ExprKind::ObjcString
                    && allocates_string(decider, *receiver)
                    && !decider.body.retained.contains(&expr) =>
            {
                Some(Substitute::Literal(arguments[0]))
            }
            _ => None,
        };
        // The functions that stand in are written at the top of a source, where no header sees them.
        let has_room = routine.span.file == decider.cx.program.sources[decider.cx.source].file;
        decider.body.substitutes.extend(substitute.filter(|_| has_room).map(|substitute| (expr, substitute)));
    }
}

fn allocates_string(decider: &Decider<'_>, expr: ExprId) -> bool {
    matches!(decider.tree[expr].kind, ExprKind::Message { receiver, selector: sym::ALLOC, .. }
        if matches!(decider.tree[receiver].kind, ExprKind::Name(name) if name.as_str() == "NSString"))
}

/// Whether a collection is made in this body, and no count that its objects could have is kept here.
fn has_managed_counts(decider: &Decider<'_>, collection: ExprId) -> bool {
    let (routine, kept) = (decider.routine, decider.cx.groups.kept_in(decider.id));
    let is_made =
        |value: ExprId| decider.types.send(value).is_some_and(|send| send.is_class || send.family.is_some());
    let is_retain = |end: &End| {
        matches!(*end, End::Result(_))
            || matches!(*end, End::Operation(id) if routine.operations[id].action == Action::Retain)
    };
    routine.local(collection).is_some_and(|decl| routine.values_of(decl).any(is_made))
        && !kept.iter().any(is_retain)
}

fn is_enumerable(decider: &Decider<'_>, collection: ExprId) -> bool {
    let ty = decider.types.ty(collection);
    cocoa::is_collection(ty) || ty.class().is_none()
}

fn retain_count(decider: &mut Decider<'_>, message: ExprId, receiver: ExprId) -> Option<Substitute> {
    if decider.routine.is_to_super(message) || !is_only_printed(decider, message) {
        let help = "track the object's users yourself, or hold it weakly and see whether it is gone";
        decider.block(codes::RETAIN_COUNT, message, "`retainCount` has no meaning under ARC", help);
        return None;
    }
    decider.warn(
        codes::RETAIN_COUNT,
        message,
        "this `retainCount` is only printed; ARC may make it another number",
    );
    Some(Substitute::RetainCount(receiver))
}

/// Whether a number goes into a format, and decides nothing.
fn is_only_printed(decider: &Decider<'_>, number: ExprId) -> bool {
    let (routine, tree) = (decider.routine, decider.tree);
    let is_same_number = |&user: &ExprId| match tree[user].kind {
        ExprKind::Binary(op, ..) => !op.is_test(),
        ref kind => matches!(kind, ExprKind::Cast { .. }),
    };
    let whole = std::iter::successors(Some(number), |&inner| routine.user(inner).filter(is_same_number))
        .last()
        .unwrap_or(number);
    let Some(call) = routine.user(whole) else { return false };
    let mut before = routine.operands(call).take_while(|&each| each != routine.with_parens(whole));
    let is_format = |each: ExprId| {
        matches!(tree[tree.without_parens(each)].kind, ExprKind::String | ExprKind::ObjcString)
            && routine
                .tokens()
                .slice(tree[each].range)
                .iter()
                .any(|token| token.symbol.as_str().contains('%'))
    };
    before.any(is_format)
}
