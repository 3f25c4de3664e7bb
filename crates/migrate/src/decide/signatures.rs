//! What the declarations of each routine must say, so that ARC and its callers do what the code did.

use std::sync::Arc;

use objc_arc_frontend::Analysis;
use objc_arc_frontend::arc::{self, Family};
use objc_arc_frontend::diagnostics::{Diagnostic, Severity};
use objc_arc_frontend::sema::{MethodSource, Ref, Resolution, TyKind, Variable};
use objc_arc_frontend::syntax::{ExprId, ExprKind, PropertyId, UnaryOp};

use super::Context;
use super::bodies::Decider;
use super::parameters::{leaks_on_unwinding, pointee_qualifier};
use super::table::{Decisions, Marking, ParameterMark};
use crate::codes;
use crate::facts::{Convention, End, Management, RECEIVER, bit};
use crate::read::{Declaration, Routine, RoutineId, SourceId, implemented_properties};

const NO_FAMILY: &str = "objc_method_family(none)";

/// Marks the routine, and those that it calls against their declarations. `own` are marks for its definition.
pub(super) fn decide(cx: Context<'_>, id: RoutineId, own: &[(u32, ParameterMark)], all: &mut Decisions<'_>) {
    let (routine, callees) = (&cx.program.routines[id], &cx.facts.callees);
    mark(cx, id, || routine.declarations(), routine, own, all);
    if routine.types().method().is_some_and(|own| own.consumes_self && own.family.is_none())
        && callees.overrides_sdk(id)
        && !routine.env().is_complete()
    {
        let message =
            "this method is taken to consume `self`, as Apple's headers declare and GNUstep's do not";
        all.diagnostics.push(
            Diagnostic::warning(codes::GUESS, routine.span, message)
                .note("give the real headers with -isysroot or -I"),
        );
    }
    for (index, call) in cx.facts.graphs[id].calls.iter().enumerate() {
        let Some(callee) = cx
            .facts
            .named_callee(id, index)
            .filter(|&callee| cx.program.routines[callee].source != cx.source)
        else {
            continue;
        };
        // The caller may have a declaration of its own, and a callee that stays MRC marks none.
        if cx.facts.broken_convention(cx.program, id, index).is_some()
            || !cx.arc[cx.program.routines[callee].source]
        {
            mark(cx, callee, || routine.declarations_of_callee(call.expr), routine, &[], all);
        }
    }
    let getters = routine
        .tree()
        .expr_ids()
        .filter_map(|expr| routine.types().send(expr)?.method.as_ref())
        .filter(|method| method.family.is_some());
    for method in getters {
        if let MethodSource::Getter(property) = method.source {
            disown_getter(cx, &routine.analysis, property, all);
        }
    }
}

pub(super) fn mrc_caller(cx: Context<'_>, id: RoutineId) -> Option<SourceId> {
    cx.facts
        .callees
        .callers(id)
        .map(|(caller, _)| cx.program.routines[caller].source)
        .find(|&caller| !cx.arc[caller])
}

/// Whether anything counts on a convention but code that will be ARC, which can do without it.
fn is_exposed(cx: Context<'_>, id: RoutineId) -> bool {
    let (program, callees) = (cx.program, &cx.facts.callees);
    let is_unconverted = |each: RoutineId| {
        let source = program.routines[each].source;
        !cx.arc[source]
            || !cx.facts.counts_by_hand(program, each)
            || cx.facts.management[source] != Management::Mrc
    };
    program.routines[id].types().method().is_some()
        && (callees.has_computed_selectors || cx.facts.adopts_dynamically())
        || callees
            .family(id)
            .iter()
            .any(|&each| is_unconverted(each) || program.routines[each].is_exported(program))
        || callees
            .callers_of_family(id)
            .any(|(caller, _)| program.routines[caller].dead.is_none() && is_unconverted(caller))
}

/// Whether the result is memory that dies with the receiver.
fn returns_inner_pointer(cx: Context<'_>, routine: &Routine) -> bool {
    let (tree, types) = (routine.tree(), routine.types());
    let is_freed = |ivar| {
        let frees = |each: &Routine| {
            each.tree().expr_ids().any(|expr| matches!(each.function_call(expr), Some(("free", &[pointer])) if each.slot(each.tree().without_casts(pointer)) == Some(ivar)))
        };
        cx.program.routines_of(routine.source).iter().any(|&id| frees(&cx.program.routines[id]))
    };
    let is_inner = |mut value: ExprId| {
        let mut is_address = false;
        while let ExprKind::Unary(UnaryOp::Address, inner)
        | ExprKind::Binary(_, inner, _)
        | ExprKind::Index { base: inner, .. } = tree[value].kind
        {
            is_address |= matches!(tree[value].kind, ExprKind::Unary(..))
                && matches!(types.resolution(inner), Resolution::Ivar(_));
            value = tree.without_casts(inner);
        }
        match (&tree[value].kind, types.resolution(value)) {
            (ExprKind::Name(_), Resolution::Ivar(ivar)) => {
                is_address
                    || matches!(ivar.ty.kind, TyKind::Array(..))
                    || routine.slot(value).is_some_and(is_freed)
            }
            (ExprKind::Message { receiver: owner, .. } | ExprKind::Member { base: owner, .. }, _) => {
                matches!(types.resolution(*owner), Resolution::Ivar(_))
                    && types
                        .send(value)
                        .and_then(|send| send.method.as_ref())
                        .is_some_and(|method| method.callable.inner_pointer)
            }
            _ => false,
        }
    };
    types.method().is_some_and(|method| {
        !method.is_class
            && !method.callable.inner_pointer
            && matches!(method.signature.result.kind, TyKind::Pointer(_))
    }) && routine.returned().any(is_inner)
}

/// The attribute that the routine's result needs, and why.
fn result_attribute(cx: Context<'_>, id: RoutineId) -> Option<(&'static str, &'static str)> {
    let routine = &cx.program.routines[id];
    let (declared, own) = (Convention::declared(routine), cx.facts.conventions[id]);
    let family = routine.types().method().and_then(|method| method.family);
    let is_watched = |&each: &RoutineId| {
        cx.program.routines[each].class().is_some_and(|class| cx.facts.effects.of_class(class).is_watched())
    };
    match (declared.returns_retained, own.returns_retained) {
        _ if !cx.facts.management[routine.source].counts_by_hand() => None,
        _ if cx.facts.false_initializers.contains(&id) => Some((NO_FAMILY, "is no initializer")),
        _ if routine.is_init() && family != Some(Family::Init) => {
            Some(("objc_method_family(init)", "is an initializer"))
        }
        (true, false) => Some((
            if family.is_some() { NO_FAMILY } else { "ns_returns_not_retained" },
            "gives its caller no ownership",
        )),
        (false, true) if is_exposed(cx, id) => Some(("ns_returns_retained", "gives its caller ownership")),
        // The attribute has ARC put the receiver in the pool. What is watched is kept until its release without that.
        _ if returns_inner_pointer(cx, routine) && !cx.facts.callees.family(id).iter().any(is_watched) => {
            Some(("objc_returns_inner_pointer", "returns a pointer into its object"))
        }
        _ => None,
    }
}

/// Marks the declarations of the routine `id` that the unit of `viewer` has.
fn mark(
    cx: Context<'_>,
    id: RoutineId,
    declarations: impl FnOnce() -> Vec<Declaration>,
    viewer: &Routine,
    own: &[(u32, ParameterMark)],
    all: &mut Decisions<'_>,
) {
    let (routine, convention) = (&cx.program.routines[id], cx.facts.conventions[id]);
    let (attribute, consumes) =
        (result_attribute(cx, id), convention.consumes & !Convention::declared(routine).consumes);
    let mut marks: Vec<(u32, ParameterMark)> = Vec::new();
    for index in 0..RECEIVER.min(routine.types().signature().parameters.len() as u32) {
        let unwinds = leaks_on_unwinding(cx, id, index);
        let for_definition = own
            .iter()
            .find(|(each, _)| *each == index)
            .map(|(_, mark)| *mark)
            .or(unwinds.then_some(ParameterMark::Unretained));
        // Without the attribute, the caller holds the object to the end of its statement.
        let ends_here =
            |&(credit, debt): &(End, End)| credit == End::Parameter(index) && !matches!(debt, End::Store(..));
        let is_watched = || {
            cx.facts.callees.family(id).iter().any(|&each| {
                cx.facts.accounts[each].links.iter().any(ends_here)
                    && cx
                        .facts
                        .effects
                        .of_variable(cx.program, cx.facts, each, Variable::Parameter(index))
                        .is_watched()
            })
        };
        let consumed = (consumes & bit(index) != 0 && (is_exposed(cx, id) || is_watched()))
            .then_some(ParameterMark::Consumed);
        let pointee = pointee_qualifier(cx, id, index).map(ParameterMark::Pointee);
        marks.extend([consumed.or(for_definition), pointee].into_iter().flatten().map(|mark| (index, mark)));
    }
    if attribute.is_none() && marks.is_empty() {
        return;
    }
    let declarations = declarations();
    let (name, is_own, count) =
        (routine.name().map_or("", |name| name.as_str()), cx.source == routine.source, declarations.len());
    if let Some(caller) =
        mrc_caller(cx, id).filter(|_| is_own && convention.retains_out & !convention.releases_out != 0)
    {
        let message = format!(
            "`{name}` stores an owned object through a pointer, and {} stays MRC and may pass one to garbage",
            cx.program.source_name(caller)
        );
        all.diagnostics.push(Diagnostic::error(codes::TIED_TO_MRC, routine.span, message));
    }
    let at =
        declarations.first().map_or(routine.span, |first| viewer.analysis.span(first.segment, first.range));
    if let Some((attribute, why)) = attribute.filter(|_| is_own) {
        all.diagnostics.push(Diagnostic::new(
            Severity::Note,
            codes::DECISION,
            at,
            format!("`{name}` is marked `{attribute}`: it {why}"),
        ));
    }
    let is_function = routine.types().function().is_some();
    for declaration in declarations {
        let applies = |(_, mark): &&(u32, ParameterMark)| {
            declaration.is_definition || matches!(mark, ParameterMark::Consumed | ParameterMark::Pointee(_))
        };
        let parameters = marks
            .iter()
            .filter(applies)
            .filter_map(|&(index, mark)| Some((*declaration.parameters.get(index as usize)?, mark)))
            .collect();
        let attribute = attribute
            .map(|(attribute, _)| attribute)
            .filter(|_| is_function || !declaration.is_definition || count == 1);
        match declaration.property {
            Some(property) if attribute == Some(NO_FAMILY) => {
                disown_getter(cx, &viewer.analysis, property, all)
            }
            _ => all.markings.push(Marking {
                analysis: Arc::clone(&viewer.analysis),
                declaration,
                is_function,
                attribute,
                parameters,
            }),
        }
    }
}

/// The properties of the source's own classes whose getter is named like a family.
pub(super) fn disown_getters(cx: Context<'_>, all: &mut Decisions<'_>) {
    for analysis in cx.program.sources[cx.source].live_views().map(|view| &view.analysis) {
        implemented_properties(analysis)
            .into_iter()
            .for_each(|property| disown_getter(cx, analysis, property, all));
    }
}

/// A property named `newPrice` would be taken to return an owned object.
fn disown_getter(cx: Context<'_>, analysis: &Arc<Analysis>, at: Ref<PropertyId>, all: &mut Decisions<'_>) {
    let (env, getter) = (analysis.env(), analysis.env().method(MethodSource::Getter(at)));
    let written = cx.facts.callees.methods(getter.selector, Some(getter.owner.name()), getter.is_class);
    let is_first = || {
        let mut getters = env.methods_named(getter.selector, getter.is_class);
        getters
            .find(|other| other.owner == getter.owner && matches!(other.source, MethodSource::Getter(_)))
            .is_some_and(|first| first.source == getter.source)
    };
    if getter.signature.returns_retained
        && is_first()
        && !env.is_system(at.segment)
        && !written.iter().any(|&id| cx.facts.conventions[id].returns_retained)
    {
        all.disowned_getters.push((Arc::clone(analysis), at));
    }
}

/// The result of another initializer must go into `self`.
pub(super) fn delegate_inits(decider: &mut Decider<'_>) {
    let (routine, tree, facts) = (decider.routine, decider.tree, decider.cx.facts);
    for call in
        tree.expr_ids().filter(|&expr| routine.is_init() && arc::is_delegate_init(tree, decider.types, expr))
    {
        let callees =
            decider.graph.call_at(call).map_or(&[][..], |index| facts.callees.of(decider.id, index));
        decider.body.delegate_inits.extend(
            (!callees.iter().any(|callee| facts.false_initializers.contains(callee))).then_some(call),
        );
    }
}
