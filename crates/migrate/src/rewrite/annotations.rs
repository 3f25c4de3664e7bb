//! # Methods that break the conventions
//!
//! ARC believes names. A `new...`, `copy...` or `init...` method that gives no ownership is taken out
//! of its family. One that gives ownership without saying so, or releases its argument, is marked
//! where MRC code can call it. A method that returns a pointer into its object is marked too.
//!
//! ```objc
//! @interface Banner : NSObject { char text[8]; }
//! - (NSString *)copyText;
//! - (const char *)characters;
//! @end
//! @implementation Banner
//! - (NSString *)copyText { return [[[NSString alloc] init] autorelease]; }
//! - (const char *)characters { return text; }
//! @end
//! ```
//!
//! ```objc
//! @interface Banner : NSObject { char text[8]; }
//! - (NSString *)copyText __attribute__((objc_method_family(none)));
//! - (const char *)characters __attribute__((objc_returns_inner_pointer));
//! @end
//! @implementation Banner
//! - (NSString *)copyText { return [[NSString alloc] init]; }
//! - (const char *)characters { return text; }
//! @end
//! ```

use objc_arc_frontend::Analysis;
use objc_arc_frontend::arc::Family;
use objc_arc_frontend::diagnostics::Diagnostic;
use objc_arc_frontend::sema::{MethodSource, Owner, Ref, Resolution, SegmentId, Subject, TyKind};
use objc_arc_frontend::syntax::{
    DeclId, ExprId, ExprKind, Node, PropertyId, StmtId, StmtKind, TokenRange, UnaryOp,
};

use super::parameters::{leaks_on_unwinding, pointee_qualifier, strong_outs};
use super::pen::Pen;
use super::{Context, Plan, qualifier, travelling};
use crate::codes;
use crate::edit::{Edit, layout};
use crate::ownership::{Returns, Summary, bit};
use crate::program::{Routine, RoutineId, SourceId};

const NO_FAMILY: &str = "objc_method_family(none)";

/// Marks the routine, and those that it calls in files that stay MRC.
pub(super) fn rewrite(cx: Context<'_>, id: RoutineId, plan: &mut Plan) {
    annotate(cx, id, plan);
    let routine = &cx.program.routines[id];
    cx.knowledge
        .callees
        .called_by(id)
        .filter(|&callee| !cx.arc[cx.program.routines[callee].source])
        .for_each(|callee| annotate(cx, callee, plan));
    for method in routine
        .tree()
        .expr_ids()
        .filter_map(|expr| routine.types().send(expr)?.method.as_ref())
        .filter(|method| method.family.is_some())
    {
        if let MethodSource::Getter(property) = method.source {
            disown_getter(cx, &routine.analysis, property, plan);
        }
    }
}

pub(super) fn summary(cx: Context<'_>, id: RoutineId) -> Summary {
    let speaks = cx.knowledge.management[cx.program.routines[id].source].counts_by_hand()
        && !cx.knowledge.callees.is_bound_by_sdk(id);
    if speaks { cx.knowledge.facts[id].summary } else { Summary::default() }
}

fn returned(routine: &Routine) -> impl Iterator<Item = ExprId> {
    let tree = routine.tree();
    let value = move |stmt: StmtId| {
        if let StmtKind::Return(value) = tree[stmt].kind {
            value.filter(|&value| routine.block_literal(value).is_none())
        } else {
            None
        }
    };
    tree.stmt_ids().filter_map(value).map(|value| tree.without_casts(value))
}

/// A method that is named like an initializer and is none: it gives something else than `self`, or
/// serves ordinary methods as a helper.
pub(super) fn is_false_init(cx: Context<'_>, id: RoutineId) -> bool {
    let routine = &cx.program.routines[id];
    let is_helper = |(caller, call): (RoutineId, usize)| {
        let (caller, expr) = (&cx.program.routines[caller], cx.knowledge.graphs[caller].calls[call].expr);
        !caller.is_init()
            && matches!(caller.tree()[expr].kind, ExprKind::Message { receiver, .. } if caller.is_self(receiver))
    };
    let gives_other = || {
        cx.knowledge.facts[id].summary.returns.contains(Returns::UNRETAINED)
            && returned(routine).all(|value| !routine.is_self(value))
    };
    routine
        .types()
        .method()
        .is_some_and(|method| method.family == Some(Family::Init) && method.selector.as_str() != "init")
        && !routine.delegates_init()
        && (gives_other() || cx.knowledge.callees.callers(id).any(is_helper))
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
    }) && returned(routine).any(is_inner)
}

/// One declaration or definition of a routine.
struct Place {
    segment: SegmentId,
    range: TokenRange,
    parameters: Vec<DeclId>,
    is_definition: bool,
    property: Option<Ref<PropertyId>>,
}

fn places(routine: &Routine) -> Vec<Place> {
    let env = routine.env();
    match (routine.body.subject(), routine.types().method(), routine.types().function()) {
        (Subject::Method(own, _), Some(method), _) => {
            let class = env.class(method.owner.name());
            let related = env.methods_named(method.selector, method.is_class).filter(
                |other| !matches!(other.owner, Owner::Class(owner) if !class.lineage.contains(&owner)),
            );
            let place = |source| match source {
                MethodSource::Declared(at) => {
                    let is_definition = env[at.with(env[at].container)].kind.is_implementation();
                    (at == own || !is_definition).then(|| Place {
                        segment: at.segment,
                        range: env[at].range,
                        parameters: env[at].parameters.clone(),
                        is_definition,
                        property: None,
                    })
                }
                MethodSource::Getter(at) => Some(Place {
                    segment: at.segment,
                    range: env[at].range,
                    parameters: Vec::new(),
                    is_definition: false,
                    property: Some(at),
                }),
                MethodSource::Setter(_) => None,
            };
            related
                .filter_map(|other| place(other.source))
                .filter(|place| !env.is_system(place.segment))
                .collect()
        }
        (Subject::Function(own, _), _, Some(function)) => {
            let place = |&at: &Ref<DeclId>| {
                let parameters = env.tree(at.segment).parameters(env[at].ty).to_vec();
                Place {
                    segment: at.segment,
                    range: env[at].specifiers,
                    parameters,
                    is_definition: at == own,
                    property: None,
                }
            };
            function.declarations.iter().map(place).collect()
        }
        _ => Vec::new(),
    }
}

/// Who can call a routine, besides code that will be ARC as it will.
#[derive(Clone, Copy, PartialEq)]
enum Exposure {
    Private,
    /// A header declares it, so there may be callers outside the project.
    Public,
    /// It or a caller stays MRC.
    Mixed,
}

pub(super) fn mrc_caller(cx: Context<'_>, id: RoutineId) -> Option<SourceId> {
    cx.knowledge
        .callees
        .callers(id)
        .map(|(caller, _)| cx.program.routines[caller].source)
        .find(|&caller| !cx.arc[caller])
}

fn exposure(cx: Context<'_>, id: RoutineId) -> Exposure {
    let routine = &cx.program.routines[id];
    let is_in_header = |place: &Place| {
        routine.analysis.segment(place.segment).file() != cx.program.sources[routine.source].file
    };
    match () {
        () if !cx.arc[routine.source] || mrc_caller(cx, id).is_some() => Exposure::Mixed,
        () if places(routine).iter().any(is_in_header) => Exposure::Public,
        () => Exposure::Private,
    }
}

/// Whether the routine goes on returning a count that ARC knows nothing of, and so never releases.
pub(super) fn leaks_unseen(cx: Context<'_>, id: RoutineId) -> bool {
    let routine = &cx.program.routines[id];
    !cx.arc[routine.source]
        && !routine.types().signature().returns_retained
        && result_attribute(cx, id).is_none()
}

/// Whether a function is cast to `IMP`, so that messages reach it, and expect what their selector says.
fn is_method_implementation(cx: Context<'_>, id: RoutineId) -> bool {
    let Some(function) = cx.program.routines[id].types().function() else { return false };
    cx.program.routines_of(cx.program.routines[id].source).iter().map(|&user| &cx.program.routines[user]).any(|user| {
   user.types().conversions().iter().filter(|each| each.to.alias.is_some_and(|alias| alias.as_str() == "IMP")).any(|each| {
     user.tree().any(each.value, |node| matches!(node, Node::Expr(name) if user.tree()[name].kind == ExprKind::Name(function.name)))
   })
 })
}

/// The attribute that the routine's result needs, and why.
fn result_attribute(cx: Context<'_>, id: RoutineId) -> Option<(&'static str, &'static str)> {
    let (routine, returns, evidence) =
        (&cx.program.routines[id], summary(cx, id).returns, &cx.knowledge.evidence);
    let (signature, family) =
        (routine.types().signature(), routine.types().method().and_then(|method| method.family));
    let is_relied_on = || match exposure(cx, id) {
        _ if evidence.adopts_dynamically || is_method_implementation(cx, id) => true,
        Exposure::Mixed => evidence.is_result_claimed(id),
        Exposure::Public => evidence.is_result_released(id),
        Exposure::Private => false,
    };
    match () {
        () if !cx.knowledge.management[routine.source].counts_by_hand() => None,
        () if is_false_init(cx, id) => Some((NO_FAMILY, "is no initializer")),
        () if routine.is_init() && family != Some(Family::Init) => {
            Some(("objc_method_family(init)", "is an initializer"))
        }
        () if family.is_some()
            && signature.returns_retained
            && returns - Returns::FRESH == Returns::UNRETAINED =>
        {
            Some((NO_FAMILY, "gives its caller no ownership"))
        }
        () if returns.contains(Returns::RETAINED)
            && signature.result.is_retainable()
            && !signature.returns_retained
            && is_relied_on() =>
        {
            Some(("ns_returns_retained", "gives its caller ownership"))
        }
        () if returns_inner_pointer(cx, routine) => {
            Some(("objc_returns_inner_pointer", "returns a pointer into its object"))
        }
        () => None,
    }
}

fn annotate(cx: Context<'_>, id: RoutineId, plan: &mut Plan) {
    let (routine, summary) = (&cx.program.routines[id], summary(cx, id));
    let signature = routine.types().signature();
    let count = signature.parameters.len().min(64) as u32;
    if summary.consumes | strong_outs(cx, id) == 0
        && result_attribute(cx, id).is_none()
        && (0..count)
            .all(|index| pointee_qualifier(cx, id, index).is_none() && !leaks_on_unwinding(cx, id, index))
    {
        return;
    }
    let places = places(routine);
    let file_of = |place: &Place| routine.analysis.segment(place.segment).file();
    let (attribute, is_exposed) = (result_attribute(cx, id), exposure(cx, id) != Exposure::Private);
    let name = routine.name().map_or("", |name| name.as_str());
    if let Some(caller) = mrc_caller(cx, id)
        .filter(|_| cx.source == routine.source && summary.retains_out & !summary.releases_out != 0)
    {
        let message = format!(
            "`{name}` stores an owned object through a pointer, and {} stays MRC and may pass one to garbage",
            cx.source_name(caller)
        );
        plan.diagnostics.push(Diagnostic::error(codes::TIED_TO_MRC, routine.span, message));
    }
    for place in places
        .iter()
        .filter(|place| cx.arc[routine.source] || file_of(place) != cx.program.sources[routine.source].file)
    {
        let (segment, is_function) =
            (routine.analysis.segment(place.segment), routine.types().function().is_some());
        let (tree, pen) =
            (segment.tree(), Pen { program: cx.program, tokens: segment.tokens(), shared: None });
        match (attribute, place.property) {
            (Some((NO_FAMILY, _)), Some(property)) => disown_getter(cx, &routine.analysis, property, plan),
            (Some((attribute, _)), Some(_)) => plan.add(pen.suffix(
                TokenRange { end: place.range.end - 1, ..place.range },
                &format!(" __attribute__(({attribute}))"),
            )),
            (Some((attribute, _)), None) if is_function => {
                plan.add(pen.prefix(place.range, &format!("__attribute__(({attribute})) ")))
            }
            (Some((attribute, _)), None) if !place.is_definition || places.len() == 1 => {
                plan.add(pen.suffix(place.range, &format!(" __attribute__(({attribute}))")))
            }
            _ => {}
        }
        for (&decl, index) in place.parameters.iter().zip(0..count) {
            let (parameter, written) = (&signature.parameters[index as usize], &tree[decl]);
            if summary.consumes & !travelling::arriving_parameters(cx, id) & bit(index) != 0
                && is_exposed
                && !parameter.consumed
                && parameter.ty.is_retainable()
            {
                plan.add(pen.prefix(
                    if is_function { written.specifiers } else { written.declarator },
                    "__attribute__((ns_consumed)) ",
                ));
            }
            if place.is_definition && leaks_on_unwinding(cx, id, index) {
                plan.add(pen.prefix(written.specifiers, "__unsafe_unretained "));
                let message =
                    "this parameter is not retained, because an exception that passes through would leak it";
                plan.explain(pen.tokens.span(written.focus()), message.to_owned());
            }
            if let Some(keyword) = pointee_qualifier(cx, id, index) {
                plan.add(qualifier::add_to_pointee(pen, tree, written.ty, keyword));
            }
        }
    }
    if let Some((attribute, why)) = attribute.filter(|_| cx.source == routine.source) {
        let at =
            places.first().map_or(routine.span, |place| routine.analysis.span(place.segment, place.range));
        plan.explain(at, format!("`{name}` is marked `{attribute}`: it {why}"));
    }
}

/// A property named `newPrice` would be taken to return an owned object.
pub(super) fn disown_getter(cx: Context<'_>, analysis: &Analysis, at: Ref<PropertyId>, plan: &mut Plan) {
    let (env, getter) = (analysis.env(), analysis.env().method(MethodSource::Getter(at)));
    let written = cx.knowledge.callees.methods(getter.selector, Some(getter.owner.name()), getter.is_class);
    let is_first = env
        .methods_named(getter.selector, getter.is_class)
        .find(|other| other.owner == getter.owner && matches!(other.source, MethodSource::Getter(_)))
        .is_some_and(|first| first.source == getter.source);
    if !getter.signature.returns_retained
        || !is_first
        || env.is_system(at.segment)
        || written.iter().any(|&id| summary(cx, id).returns.contains(Returns::RETAINED))
    {
        return;
    }
    let pen = Pen { program: cx.program, tokens: analysis.segment(at.segment).tokens(), shared: None };
    let Some(mut spot) = pen.spot(env[at].range).filter(|spot| !spot.is_in_macro()) else { return };
    let text = cx.program.text(spot.span.file);
    spot.span.end = layout::past_trailing_comment(text, spot.span.end as usize) as u32;
    let (sign, indentation) =
        (if getter.is_class { '+' } else { '-' }, layout::indentation(text, spot.span.start as usize));
    let declaration = format!(
        "\n{indentation}{sign} ({}){} __attribute__(({NO_FAMILY}));",
        getter.signature.result, getter.selector
    );
    plan.add(pen.commit(spot, Edit::wrap(spot.span, "", declaration)));
}
