//! Whether each call and the bodies that it reaches still agree on which counts pass between them.

use objc_arc_frontend::Symbol;
use objc_arc_frontend::source::Span;
use rustc_hash::FxHashMap;

use super::{Finding, Kind, Old, Pair};
use crate::facts::{Call, Callee, Convention, Graph, Management, RECEIVER, bit};
use crate::read::{Routine, RoutineId, SourceId};

/// The counts that pass with a call.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Terms {
    result: bool,
    arguments: u64,
}

impl Terms {
    /// Only what passes with an object is ARC's to do.
    fn new(callee: &Routine, result: bool, arguments: u64) -> Self {
        let signature = callee.types().signature();
        let objects =
            signature.parameters.iter().zip(0..RECEIVER).filter(|(each, _)| each.ty.is_retainable());
        Self {
            result: result && signature.result.is_retainable(),
            arguments: arguments & objects.fold(0, |mask, (_, index)| mask | bit(index)),
        }
    }

    fn of(callee: &Routine, convention: Convention) -> Self {
        Self::new(callee, convention.returns_retained, convention.consumes)
    }

    fn difference(self, caller: Self) -> &'static str {
        match (self.result, caller.result) {
            (true, false) => "gives a count with its result, which the caller does not expect",
            (false, true) => "gives no count with its result, and the caller expects one",
            _ if self.arguments & !caller.arguments != 0 => {
                "releases an argument, for which the caller gives no count"
            }
            _ => "does not release an argument, for which the caller gives a count",
        }
    }
}

/// What the new text of some sources declares and believes.
#[derive(Default, Clone)]
pub(crate) struct Signatures {
    definitions: Vec<(RoutineId, Terms)>,
    /// Each caller, the place of its call in the original, a callee, and what the caller now expects.
    calls: Vec<(RoutineId, Span, RoutineId, Terms)>,
}

/// A call of C++ that is not written has the expression of its argument.
fn name_of(routine: &Routine, call: &Call) -> Option<&'static str> {
    if let Callee::Function { name, .. } = call.callee {
        Some(name.as_str())
    } else {
        routine.callee_name(call.expr)
    }
}

impl Signatures {
    pub(super) fn note(&mut self, pair: &Pair<'_>, graph: &Graph) {
        let (Old { program, facts }, old, Some(new)) = (pair.old, pair.routine, pair.new) else { return };
        self.definitions.push((pair.id, Terms::of(old, Convention::declared(new))));
        let mut by_name: FxHashMap<&str, Vec<&Call>> = FxHashMap::default();
        for call in &graph.calls {
            name_of(new, call).inspect(|name| by_name.entry(name).or_default().push(call));
        }
        for (index, call) in facts.graphs[pair.id].calls.iter().enumerate() {
            // The bodies of one call are a family, which is checked as a whole.
            let Some(callee) =
                facts.named_callee(pair.id, index).filter(|&callee| !program.routines[callee].is_init())
            else {
                continue;
            };
            let callee_routine = &program.routines[callee];
            let name = if call.callee == Callee::Dynamic {
                callee_routine.name().map(Symbol::as_str)
            } else {
                name_of(old, call)
            };
            let class = old.types().send(call.expr).map(|send| send.class);
            let namesakes = name.and_then(|name| by_name.get(name)).into_iter().flatten();
            let Some(now) = namesakes
                .into_iter()
                .find(|each| new.types().send(each.expr).map(|send| send.class) == class)
            else {
                continue;
            };
            let expected = Terms::new(callee_routine, now.gives_ownership, now.consumes);
            let agreed = Terms::new(callee_routine, call.gives_ownership, call.consumes)
                == Terms::of(callee_routine, Convention::declared(callee_routine));
            self.calls.extend(agreed.then(|| (pair.id, old.locate(call.expr), callee, expected)));
        }
    }

    /// Each finding comes with the converted source that it is about. A body that is in none of `all` stays as it was.
    pub(crate) fn compare<'s>(
        Old { program, facts }: Old<'_>,
        all: impl Iterator<Item = &'s Self> + Clone,
    ) -> Vec<(SourceId, Finding)> {
        let definitions = || all.clone().flat_map(|each| &each.definitions).copied();
        let converted: FxHashMap<RoutineId, Terms> = definitions().collect();
        let before = |id: RoutineId| Terms::of(&program.routines[id], facts.conventions[id]);
        let now = |id: RoutineId| converted.get(&id).copied().unwrap_or_else(|| before(id));
        let finding = |blamed: RoutineId, at: Span, callee: RoutineId, expected: Terms| {
            let name = program.routines[callee].name().map_or("", |name| name.as_str());
            (
                program.routines[blamed].source,
                Finding::new(Kind::Differs, at, format!("`{name}` {}", now(callee).difference(expected))),
            )
        };
        let calls = all
            .clone()
            .flat_map(|each| &each.calls)
            .filter(|&&(.., callee, expected)| now(callee) != expected);
        let mut found: Vec<_> =
            calls.map(|&(caller, at, callee, expected)| finding(caller, at, callee, expected)).collect();
        let stays = |id: RoutineId| {
            !converted.contains_key(&id)
                && facts.counts_by_hand(program, id)
                && facts.management[program.routines[id].source] == Management::Mrc
                && !program.is_mrc_only(program.routines[id].span)
        };
        for (id, terms) in definitions().filter(|&(id, _)| !program.routines[id].is_init()) {
            let (callees, at) = (&facts.callees, program.routines[id].span);
            let is_fixed = || {
                callees.overrides_sdk(id)
                    || callees.is_called_indirectly(id)
                    || callees.callers(id).any(|(caller, _)| stays(caller))
            };
            // A call through a superclass or a protocol expects what the first body of the family does.
            let first = callees.family(id)[0];
            match () {
                () if terms != before(id) && is_fixed() => found.push(finding(id, at, id, before(id))),
                () if before(first) == before(id) && terms != now(first) => {
                    found.push(finding(id, at, id, now(first)))
                }
                () if terms != before(id) && callees.family(id).iter().any(|&other| stays(other)) => {
                    found.push(finding(id, at, id, before(id)))
                }
                () => {}
            }
        }
        found
    }
}
