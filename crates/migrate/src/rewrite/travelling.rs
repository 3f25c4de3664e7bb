//! # Counts that travel
//!
//! One method leaves a count over, and another releases it. Both ends go if a collection or a pending
//! `performSelector:` owns the object on its way. If only the count keeps it alive, as for an object
//! that its delegate releases, both stay and are reported.
//!
//! ```objc
//! @interface Mailer : NSObject
//! @end
//! @implementation Mailer
//! - (void)post:(NSString *)text {
//!     [self performSelector:@selector(deliver:) withObject:[text retain] afterDelay:1];
//! }
//! - (void)deliver:(NSString *)text {
//!     NSLog(@"%@", text);
//!     [text release];
//! }
//! @end
//! ```
//!
//! ```objc
//! @interface Mailer : NSObject
//! @end
//! @implementation Mailer
//! - (void)post:(NSString *)text {
//!     [self performSelector:@selector(deliver:) withObject:text afterDelay:1];
//! }
//! - (void)deliver:(NSString *)text {
//!     NSLog(@"%@", text);
//! }
//! @end
//! ```

use objc_arc_frontend::diagnostics::Diagnostic;
use objc_arc_frontend::sema::{ConversionSite, Variable};
use objc_arc_frontend::source::Span;
use objc_arc_frontend::syntax::ExprId;

use super::editor::Editor;
use super::{Context, annotations, local_release, macros, release};
use crate::codes;
use crate::ownership::{
    Action, CallId, Fate, Holding, Location, OperationId, Role, Source, Spare, Storage, Stored, ValueFacts,
    bit,
};
use crate::program::{RoutineId, SourceId};

/// How many calls an argument or a result is followed through.
const MAX_FORWARDS: u32 = 4;

/// Rewrites a release whose count comes from another body. False if it is no such release.
pub(super) fn release(editor: &mut Editor<'_>, id: OperationId) -> bool {
    let (cx, operation) = (editor.cx, &editor.routine.operations[id]);
    let what = editor.routine.describe(operation.operand);
    let facts = &editor.facts.operations[id];
    let is_counted =
        |&value: &usize| comes_from_raw_memory(cx, editor.id, editor.facts.values[value].source, 0);
    if facts.role.contains(Role::UNEXPLAINED)
        && !facts.role.contains(Role::BALANCED)
        && facts.values.iter().all(is_counted)
    {
        release::keep(editor, id);
        return true;
    }
    let Some(arrival) = cx.knowledge.travels.arrival(editor.id, id) else { return false };
    // Direct callers would have to be told that the argument is consumed, which the runtime cannot be.
    let has_two_kinds_of_caller = arrival.is_posted
        && cx.knowledge.has_known_callers(cx.program, editor.id)
        && annotations::mrc_caller(cx, editor.id).is_some();
    let origin = arrival.origins.first().map(|&(_, origin)| cx.program.cite(origin)).unwrap_or_default();
    match arrival.fate {
        _ if has_two_kinds_of_caller || arrival.fate == Fate::Unanswered => release::refuse(editor, id),
        Fate::Dropped
            if let Some(&(other, at)) = arrival.origins.iter().find(|(other, _)| !cx.arc[*other]) =>
        {
            let message = format!("{} stays MRC and leaves a count for this release", cx.source_name(other));
            let error = Diagnostic::error(codes::TIED_TO_MRC, arrival.at, message);
            editor.plan.diagnostics.push(error.label(at, "taken here").note("convert that file first"));
        }
        Fate::Dropped => {
            editor.explain(operation.node, format!("{what} has an owner without the count from {origin}"));
            match operation.action {
                Action::Clear | Action::Assign { .. } => macros::rewrite_use(editor, id),
                Action::Autorelease => editor.drop_operation(id),
                _ => local_release::release_local(editor, id),
            }
        }
        _ => {
            let message = format!("{what} lives on the count from {origin}, so this release is kept");
            editor.warn(codes::KEPT_COUNT, operation.node, message);
            release::keep(editor, id);
        }
    }
    true
}

/// The parameters that a routine releases with counts that no direct caller gives it.
pub(super) fn arriving_parameters(cx: Context<'_>, id: RoutineId) -> u64 {
    let facts = &cx.knowledge.facts[id];
    let travels = |&release: &OperationId| {
        cx.knowledge.travels.arrival(id, release).is_some()
            || release::is_context(&cx.program.routines[id], facts, release)
    };
    let values = (0..facts.operations.len()).filter(travels).flat_map(|each| &facts.operations[each].values);
    values.fold(0, |mask, &value| match facts.values[value].source {
        Source::Entry(Location::Variable(Variable::Parameter(index))) => mask | bit(index),
        _ => mask,
    })
}

/// Whether a callee takes a count of the value that it does not give up.
pub(super) fn is_retained_by_callee(editor: &Editor<'_>, value: usize) -> bool {
    let knowledge = editor.cx.knowledge;
    editor.facts.values[value].calls.iter().any(|&(call, index)| {
        let parameter = Source::Entry(Location::Variable(Variable::Parameter(index)));
        knowledge.callees.of(editor.id, call).iter().map(|&callee| &knowledge.facts[callee]).any(|facts| {
            let dangling = facts.operations.iter().filter(|each| each.role.contains(Role::DANGLES));
            dangling.flat_map(|each| &each.values).any(|&value| facts.values[value].source == parameter)
        })
    })
}

/// What becomes of a count that its body leaves over.
pub(super) enum Destiny {
    /// No release is known to answer it.
    Unknown,
    /// The object's owner makes it needless.
    Needless,
    /// It must stay, for this reason.
    Needed(String),
}

pub(super) fn destiny(editor: &Editor<'_>, spare: Spare) -> Destiny {
    let cx = editor.cx;
    let answers = || cx.knowledge.travels.answers(editor.id, spare);
    let cite = |release: Span| format!("the release at {} may answer it", cx.program.cite(release));
    if let Some(arrival) = answers().find(|arrival| arrival.fate != Fate::Dropped || !cx.arc[arrival.source])
    {
        return Destiny::Needed(cite(arrival.at));
    }
    let values: Vec<&ValueFacts> = match spare {
        Spare::Made(value) => vec![&editor.facts.values[value]],
        Spare::Retained(id) => {
            editor.facts.operations[id].values.iter().map(|&value| &editor.facts.values[value]).collect()
        }
    };
    if let Some(why) = values.iter().find_map(|value| editor.routine.takes_count_unseen(editor.graph, value))
    {
        return Destiny::Needed(why.to_owned());
    }
    let mut found = Vec::new();
    for &(call, index) in values.iter().flat_map(|value| &value.calls) {
        deposits(cx, editor.id, call, index, 0, &mut found);
    }

    for &(callee, location) in &found {
        let source = cx.program.routines[callee].source;
        match location {
            _ if !cx.arc[source] => {
                return Destiny::Needed(format!("{} keeps it without a retain", cx.source_name(source)));
            }
            Location::Stored(storage) if is_raw(cx, storage) => {
                return Destiny::Needed(format!(
                    "it goes into `{}`, which keeps its counts",
                    storage.slot.name()
                ));
            }
            _ => {}
        }
    }
    let is_adopted = found.iter().any(|&(_, location)| adopts(cx, location));
    if is_adopted || answers().next().is_some() { Destiny::Needless } else { Destiny::Unknown }
}

/// Whether the MRC code released what is put there, and ARC retains it for itself.
fn adopts(cx: Context<'_>, location: Location) -> bool {
    matches!(location, Location::Stored(storage) if cx.verdict(storage).is_some_and(|verdict| verdict.holding == Holding::Strong && verdict.is_owned))
}

/// The calls from files that stay MRC which leave the routine a count for one of its places.
pub(super) fn counts_from_mrc_callers(cx: Context<'_>, id: RoutineId) -> Vec<(SourceId, Span)> {
    let mut found = Vec::new();
    for (caller, call) in
        cx.knowledge.callees.callers(id).filter(|&(caller, _)| !cx.arc[cx.program.routines[caller].source])
    {
        let (routine, facts) = (&cx.program.routines[caller], &cx.knowledge.facts[caller]);
        let dangling = facts
            .operations
            .iter()
            .filter(|each| each.role.contains(Role::DANGLES))
            .flat_map(|each| &each.values);
        let spare = facts
            .values
            .iter()
            .filter(|value| value.leaks)
            .chain(dangling.map(|&value| &facts.values[value]));
        let mut places = Vec::new();
        for &(_, index) in spare.flat_map(|value| &value.calls).filter(|(each, _)| *each == call) {
            deposits(cx, caller, call, index, 0, &mut places);
        }
        if places
            .iter()
            .any(|&(callee, place)| cx.arc[cx.program.routines[callee].source] && adopts(cx, place))
        {
            found.push((routine.source, routine.locate(cx.knowledge.graphs[caller].calls[call].expr)));
        }
    }
    found
}

fn is_raw(cx: Context<'_>, storage: Storage) -> bool {
    cx.verdict(storage).is_some_and(|verdict| verdict.holding == Holding::Raw)
}

/// The places in which callees leave an argument without a retain of their own.
fn deposits(
    cx: Context<'_>,
    caller: RoutineId,
    call: CallId,
    index: u32,
    depth: u32,
    found: &mut Vec<(RoutineId, Location)>,
) {
    let parameter = Variable::Parameter(index);
    for &callee in cx.knowledge.callees.of(caller, call) {
        let (routine, facts) = (&cx.program.routines[callee], &cx.knowledge.facts[callee]);
        let is_argument =
            |&value: &usize| facts.values[value].source == Source::Entry(Location::Variable(parameter));
        let mut stores: Vec<_> = facts
            .stores
            .iter()
            .filter(|(_, store)| {
                store.stored.contains(Stored::BORROWED) && store.values.iter().any(is_argument)
            })
            .collect();
        stores.sort_by_key(|(value, _)| **value);
        let is_counted = |location: Location| matches!(location, Location::Stored(storage) if cx.knowledge.evidence.of(storage).released.is_some());
        let places = stores.iter().map(|(_, store)| store.location);
        found.extend(places.filter(|&place| depth == 0 || is_counted(place)).map(|place| (callee, place)));
        let is_retained =
            |&name: &ExprId| routine.user(name).is_some_and(|user| routine.operations.covers(user));
        if depth == MAX_FORWARDS || routine.uses(parameter).iter().any(is_retained) {
            continue;
        }
        for conversion in
            routine.uses(parameter).iter().filter_map(|&name| routine.types().conversion_of(name))
        {
            if let ConversionSite::Argument { call, index } = conversion.site
                && let Some(call) = cx.knowledge.graphs[callee].call_at(call)
            {
                deposits(cx, callee, call, index, depth + 1, found);
            }
        }
    }
}

/// Whether a value is read from memory that keeps its counts, here or by a callee.
fn comes_from_raw_memory(cx: Context<'_>, id: RoutineId, source: Source, depth: u32) -> bool {
    let returns_it = |&callee: &RoutineId| {
        let values = cx.knowledge.facts[callee].values.iter();
        let mut returned = values.filter(|value| value.returned).peekable();
        returned.peek().is_some()
            && returned.all(|value| comes_from_raw_memory(cx, callee, value.source, depth + 1))
    };
    match source {
        Source::Entry(Location::Stored(storage)) => is_raw(cx, storage),
        Source::Call(call) if depth < MAX_FORWARDS => {
            let callees = cx.knowledge.callees.of(id, call);
            !callees.is_empty() && callees.iter().all(returns_it)
        }
        _ => false,
    }
}
