//! Follows each pointer value through a body's graph, alone and along every path.
//!
//! The state of a value is which places hold it and how many counts the body has of it. As one value
//! is followed at a time, independent branches do not multiply states. Where a path ends, `settle`
//! accounts for the counts that are left over or missing.

use objc_arc_frontend::Symbol;
use objc_arc_frontend::arc::Direction;
use objc_arc_frontend::sema::Variable;
use objc_arc_frontend::syntax::ExprId;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::facts::{Facts, OperationFacts, Returns, Role, Summary, ValueFacts, bit};
use super::graph::{Call, CallId, Callee, Event, Graph, Handover, PlaceId, Source, StepId, Store};
use super::settle::Ledger;
use super::shortcuts::{Shortcuts, Topic};
use super::{Action, Location, OperationId, cocoa};
use crate::program::Routine;

/// Counts beyond this come only from loops, which must not make states without end.
const MAX_COUNT: i8 = 3;
const MAX_STATES: usize = 200_000;

/// What took a count away.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Releaser {
    Operation(OperationId),
    Argument(CallId),
    Pointee(CallId),
}

#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct State {
    pub(super) holders: SmallVec<[PlaceId; 4]>,
    /// The counts that ARC will manage, and those that stay in the code.
    pub(super) count: i8,
    pub(super) c_count: i8,
    /// The lasting places that it was stored in, each with the expression that was stored.
    pub(super) stores: SmallVec<[(PlaceId, ExprId); 1]>,
    /// The last retain that is not answered, and the release that took a count too many.
    pub(super) credit: Option<OperationId>,
    pub(super) debt: Option<Releaser>,
    pub(super) after_debt: Aftermath,
    /// The unanswered retain before `credit`.
    pub(super) earlier_credit: Option<OperationId>,
    /// The last retain came after its stores, and passed its result on, so that count is none of theirs.
    pub(super) retained_onward: bool,
    /// The last release since it last crossed the border.
    pub(super) release: Option<OperationId>,
    /// The place through which it was released.
    pub(super) released_through: Option<PlaceId>,
    pub(super) to_object: Option<(Handover, ExprId)>,
    pub(super) to_c: Option<(Handover, ExprId)>,
    /// `Some(true)` from a block literal.
    pub(super) returned: Option<bool>,
    /// Its first place still holds it, under a path that no longer names that place.
    pub(super) out_of_sight: bool,
    /// Its first place has been assigned another value, by no setter that would release it.
    pub(super) displaced: bool,
    /// How often the conversion in `to_c` has run.
    pub(super) crossings: i8,
    /// An exception has skipped code, so a spare count may be an accident.
    pub(super) thrown: bool,
}

impl State {
    pub(super) fn total(&self) -> i8 {
        self.count + self.c_count
    }

    pub(super) fn holds(&self, place: PlaceId) -> bool {
        self.holders.contains(&place)
    }

    fn add(&mut self, on_c_side: bool, change: i8) {
        let count = if on_c_side { &mut self.c_count } else { &mut self.count };
        *count = (*count + change).clamp(-MAX_COUNT, MAX_COUNT);
    }
}

pub(super) struct Tracker<'a> {
    pub(super) routine: &'a Routine,
    pub(super) graph: &'a Graph,
    /// Of each call's callees, where the project defines them.
    pub(super) summaries: &'a [Option<Summary>],
    pub(super) facts: Facts,
    pub(super) ledger: Ledger,
    /// The place in which the current value starts.
    pub(super) home: PlaceId,
    /// A count that could go to the caller or with a C pointer goes with the pointer.
    pub(super) prefers_border: bool,
}

pub(super) fn track(routine: &Routine, graph: &Graph, summaries: &[Option<Summary>]) -> Facts {
    let facts = track_values(routine, graph, summaries, false);
    // A result that has a count on some paths only is more likely lent, with the count kept elsewhere.
    let is_mixed = facts.summary.returns.contains(Returns::RETAINED | Returns::UNRETAINED);
    if is_mixed && !facts.transfers.is_empty() {
        track_values(routine, graph, summaries, true)
    } else {
        facts
    }
}

fn track_values(
    routine: &Routine,
    graph: &Graph,
    summaries: &[Option<Summary>],
    prefers_border: bool,
) -> Facts {
    let facts =
        Facts { operations: vec![OperationFacts::default(); routine.operations.len()], ..Facts::default() };
    let mut tracker =
        Tracker { routine, graph, summaries, facts, ledger: Ledger::default(), home: 0, prefers_border };
    let (matters, shortcuts) = (tracker.places_that_matter(), &mut Shortcuts::new(graph));
    let changes: Vec<(Symbol, StepId)> = graph
        .steps
        .iter()
        .zip(0..)
        .filter_map(|(step, id)| if let Event::Changed(name) = step.event { Some((name, id)) } else { None })
        .collect();
    for (place, id) in graph.places.iter().zip(0..).filter(|(_, id)| matters[*id as usize]) {
        if let Some(location) =
            place.location.filter(|location| !matches!(location, Location::Variable(Variable::Local(_))))
        {
            let restarts = changes
                .iter()
                .take_while(|_| !place.mentions.is_empty())
                .filter(|(name, _)| place.mentions.contains(name));
            let starts: Vec<StepId> = std::iter::once(0).chain(restarts.map(|&(_, step)| step)).collect();
            tracker.follow(Source::Entry(location), None, id, &starts, shortcuts);
        }
    }
    for (step, id) in graph.steps.iter().zip(0..) {
        if let Event::Define { place, source, expr } = step.event
            && (matters[place as usize] || tracker.beginning(source).fresh)
        {
            tracker.follow(source, Some(expr), place, &[id], shortcuts);
        }
    }
    tracker.close_books();
    tracker.facts
}

/// How a value starts out.
struct Beginning {
    owned: bool,
    fresh: bool,
}

impl Tracker<'_> {
    pub(super) fn summary(&self, call: CallId) -> Summary {
        let known = self.summaries.get(call).copied().flatten().unwrap_or_default();
        Summary { consumes: known.consumes | self.graph.calls[call].consumes, ..known }
    }

    /// The places from which a value can reach an operation, a lasting place, the border or a caller.
    fn places_that_matter(&self) -> Vec<bool> {
        let mut matters = vec![false; self.graph.places.len()];
        let mut feeders: Vec<SmallVec<[PlaceId; 2]>> = vec![SmallVec::new(); matters.len()];
        let mut found: Vec<PlaceId> = Vec::new();
        for step in &self.graph.steps {
            match step.event {
                Event::Copy { to, from: Some(from), .. } if self.is_lasting(to) => found.extend([from]),
                Event::Copy { to, from: Some(from), .. } => feeders[to as usize].push(from),
                Event::Retain { place, .. }
                | Event::Release { place, .. }
                | Event::Cross { place, .. }
                | Event::Return { place, .. } => found.push(place),
                Event::Pass { place, call, index } if self.summary(call).consumes & bit(index) != 0 => {
                    found.push(place)
                }
                Event::Lend { place, .. } => found.push(place),
                _ => {}
            }
        }
        // What a `__block` variable is given decides what it becomes.
        let is_shared = |location| matches!(location, Some(Location::Variable(Variable::Local(decl))) if self.routine.is_block_variable(decl));
        found.extend(
            self.graph
                .places
                .iter()
                .zip(0..)
                .filter(|(place, _)| is_shared(place.location))
                .map(|(_, id)| id),
        );
        while let Some(place) = found.pop() {
            if !std::mem::replace(&mut matters[place as usize], true) {
                found.extend(&feeders[place as usize]);
            }
        }
        matters
    }

    pub(super) fn location(&self, place: PlaceId) -> Option<Location> {
        self.graph.places[place as usize].location
    }

    fn is_lasting(&self, place: PlaceId) -> bool {
        matches!(self.location(place), Some(Location::Stored(_) | Location::Out(_) | Location::Opaque))
    }

    fn beginning(&self, source: Source) -> Beginning {
        let types = self.routine.types();
        let (owned, pooled) = match source {
            Source::Copied => (true, false),
            Source::Literal => (false, true),
            Source::Call(call) => {
                let (returns, Call { callee, gives_ownership, is_foreign, .. }) =
                    (self.summary(call).returns, &self.graph.calls[call]);
                let by_name = matches!(callee, Callee::Method { selector, is_class, .. } if *is_foreign && cocoa::makes_object(selector.as_str(), *is_class));
                let disowned = returns.contains(Returns::UNRETAINED) && !is_foreign;
                (
                    returns.contains(Returns::RETAINED) || *gives_ownership && !disowned,
                    by_name || returns.contains(Returns::FRESH) || *callee == Callee::Block,
                )
            }
            Source::Out(call, index) => {
                let Call { callee, gives_ownership, is_foreign, .. } = &self.graph.calls[call];
                let creates = *gives_ownership && *is_foreign && matches!(callee, Callee::Function { .. });
                (creates || self.summary(call).retains_out & bit(index) != 0, true)
            }
            Source::Entry(Location::Variable(Variable::SelfValue)) => {
                (self.routine.is_init() || types.method().is_some_and(|method| method.consumes_self), false)
            }
            Source::Entry(Location::Variable(Variable::Parameter(index))) => (
                types.signature().parameters.get(index as usize).is_some_and(|parameter| parameter.consumed),
                false,
            ),
            Source::Entry(_) | Source::Constant | Source::Unknown => (false, false),
        };
        Beginning { owned, fresh: (owned || pooled) && !matches!(source, Source::Entry(_)) }
    }

    pub(super) fn value(&mut self) -> &mut ValueFacts {
        self.facts.values.last_mut().expect("a value is being followed")
    }

    fn follow(
        &mut self,
        source: Source,
        expr: Option<ExprId>,
        home: PlaceId,
        starts: &[StepId],
        shortcuts: &mut Option<Shortcuts<'_>>,
    ) {
        let Beginning { owned, fresh } = self.beginning(source);
        self.facts.values.push(ValueFacts {
            source,
            expr,
            owned,
            fresh,
            autoreleased: fresh && !owned,
            discharged: false,
            leaks: false,
            shared: false,
            is_captured: false,
            returned: false,
            calls: Vec::new(),
            stores: SmallVec::new(),
            locals: SmallVec::new(),
            c_pointers: SmallVec::new(),
        });
        self.home = home;
        let mut first = State::default();
        first.add(self.graph.places[home as usize].is_c, owned.into());
        self.hold(&mut first, home, expr);
        let mut work: Vec<(StepId, State)> = starts.iter().map(|&start| (start, first.clone())).collect();
        let (graph, mut seen) = (self.graph, FxHashSet::<(StepId, State)>::default());
        while let Some((mut from, mut state)) = work.pop() {
            // The last of the next steps is taken at once, since most have only one and a state is large.
            while seen.len() <= MAX_STATES {
                let leap = shortcuts
                    .as_mut()
                    .and_then(|each| each.leap(from, self.topics(&state), self.sole_variable(&state)));
                let next = leap.unwrap_or(&graph.steps[from as usize].next);
                let Some((&last, others)) = next.split_last() else {
                    if graph.steps[from as usize].next.is_empty() {
                        self.settle(&state);
                    }
                    break;
                };
                // A leap may pass the step at which paths join.
                let mut take = |id: StepId, state: &mut State| {
                    let step = &graph.steps[id as usize];
                    let is_new = !(step.joins || leap.is_some()) || seen.insert((id, state.clone()));
                    is_new && self.advance(step.event, state)
                };
                for &id in others {
                    let mut state = state.clone();
                    work.extend(take(id, &mut state).then_some((id, state)));
                }
                if !take(last, &mut state) {
                    break;
                }
                from = last;
            }
        }
        self.facts.exhausted |= seen.len() > MAX_STATES;
        self.close_value();
    }

    /// False if the path ends for the value.
    fn advance(&mut self, event: Event, state: &mut State) -> bool {
        let goes_on = self.apply(event, state);
        if goes_on && state.holders.is_empty() {
            self.settle(state);
        }
        goes_on && !state.holders.is_empty()
    }

    fn sole_variable(&self, state: &State) -> Option<PlaceId> {
        let [holder] = state.holders[..] else { return None };
        matches!(self.location(holder), Some(Location::Variable(_))).then_some(holder)
    }

    /// All that an event could be about if [`Self::apply`] is to do anything with it.
    fn topics(&self, state: &State) -> impl Iterator<Item = Topic> {
        let of_holders = state.holders.iter().flat_map(|&holder| {
            let place = &self.graph.places[holder as usize];
            let names = place.mentions.iter().map(|&name| Topic::Name(name));
            names
                .chain([Topic::Use(holder), Topic::Overwrite(holder)])
                .chain(place.location.is_none().then_some(Topic::Temporaries))
        });
        of_holders
            .chain((state.debt.is_some() && !state.after_debt.called).then_some(Topic::Calls))
            .chain((state.total() > 0 && !state.thrown).then_some(Topic::Exceptions))
    }

    /// Puts the value in `place`. `stored` is the expression whose store that is, if it is one.
    fn hold(&mut self, state: &mut State, place: PlaceId, stored: Option<ExprId>) {
        if let Err(at) = state.holders.binary_search(&place) {
            state.holders.insert(at, place);
        }
        match (self.location(place), stored) {
            (Some(Location::Variable(variable)), _) if !self.value().locals.contains(&variable) => {
                self.value().locals.push(variable)
            }
            (_, Some(stored)) if self.is_lasting(place) && !state.stores.contains(&(place, stored)) => {
                state.stores.push((place, stored));
                state.retained_onward = false;
            }
            _ => {}
        }
    }

    fn overwrite(&mut self, state: &mut State, place: PlaceId) {
        if state.holds(place) {
            state.holders.retain(|holder| *holder != place);
            self.settle_overwritten(state, place);
        }
    }

    /// False if the path says nothing more about the value.
    fn apply(&mut self, event: Event, state: &mut State) -> bool {
        match event {
            Event::Nothing => {}
            Event::Define { place, .. } => self.overwrite(state, place),
            Event::Copy { to, from: Some(from), store, value } if state.holds(from) => {
                if store == Store::Retaining {
                    self.capture();
                }
                if !state.holds(to) || to != self.home {
                    self.hold(state, to, value.filter(|_| store == Store::Plain));
                }
            }
            Event::Copy { to, store, .. } => {
                state.displaced |=
                    to == self.home && store == Store::Plain && state.holds(to) && self.is_lasting(to);
                self.overwrite(state, to)
            }
            Event::Retain { place, operation, on_c_side } if state.holds(place) => {
                self.reach(operation);
                state.add(on_c_side, 1);
                let is_used = |retain: ExprId| !self.routine.is_discarded(retain);
                state.retained_onward = !state.stores.is_empty()
                    && self.routine.operations[operation].expr().is_some_and(is_used);
                match state.debt.filter(|_| state.total() >= 0) {
                    Some(debt) => {
                        (state.debt, state.after_debt) = (None, Aftermath::default());
                        self.ledger.balanced.extend([Releaser::Operation(operation), debt]);
                    }
                    None if !on_c_side => state.earlier_credit = state.credit.replace(operation),
                    None => {}
                }
            }
            Event::Release { place, operation, on_c_side } if state.holds(place) => {
                self.reach(operation);
                self.value().autoreleased |= self.routine.operations[operation].action == Action::Autorelease;
                (state.release, state.released_through) = (Some(operation), Some(place));
                self.release(state, Releaser::Operation(operation), on_c_side);
            }
            Event::Cross { place, value, direction, handover } if state.holds(place) => {
                let is_repeated = state.to_c.is_some_and(|(_, known)| known == value);
                let slot =
                    if direction == Direction::ToObject { &mut state.to_object } else { &mut state.to_c };
                if slot.is_none_or(|(known, _)| known <= handover) {
                    (*slot, state.release) = (Some((handover, value)), None);
                    if direction == Direction::FromObject {
                        state.crossings = if is_repeated { MAX_COUNT.min(state.crossings + 1) } else { 1 };
                    }
                }
                if direction == Direction::FromObject
                    && handover >= Handover::Likely
                    && !self.value().c_pointers.contains(&value)
                {
                    self.value().c_pointers.push(value);
                }
                if handover == Handover::Possible {
                    self.capture();
                }
            }
            Event::Pass { place, call, index } if state.holds(place) => {
                let holds_weakly = matches!(self.graph.calls[call].callee, Callee::Method { selector, .. } if cocoa::does_not_retain(selector.as_str(), index));
                let value = self.value();
                value.shared |= !holds_weakly && state.to_c.is_none();
                if !value.calls.contains(&(call, index)) {
                    value.calls.push((call, index));
                }
                if self.summary(call).consumes & bit(index) != 0 {
                    self.release(state, Releaser::Argument(call), false);
                }
            }
            Event::Lend { place, call, index }
                if state.holds(place) && self.summary(call).releases_out & bit(index) != 0 =>
            {
                self.release(state, Releaser::Pointee(call), false);
            }
            Event::Thrown => state.thrown |= state.total() > 0,
            Event::Capture(place) if state.holds(place) => self.capture(),
            Event::Called if state.debt.is_some() && state.holds(self.home) => state.after_debt.called = true,
            Event::Read(place) if state.debt.is_some() && place == self.home && state.holds(place) => {
                state.after_debt.read = true
            }
            Event::Return { place, from_block } if state.holds(place) => {
                state.returned = Some(from_block);
                self.value().returned |= !from_block;
            }
            Event::IsNil(place) if state.holds(place) => return false,
            Event::Changed(name) => {
                let renamed = |place: PlaceId| self.graph.places[place as usize].mentions.contains(&name);
                state.out_of_sight |= state.holds(self.home) && renamed(self.home);
                state.holders.retain(|holder| !renamed(*holder));
            }
            Event::Sweep(first) => state
                .holders
                .retain(|holder| *holder < first || self.graph.places[*holder as usize].location.is_some()),
            Event::Abandon => {
                if state.total() < 0 || !state.stores.is_empty() {
                    self.settle(state);
                }
                return false;
            }
            _ => {}
        }
        true
    }

    fn capture(&mut self) {
        (self.value().shared, self.value().is_captured) = (true, true);
    }

    fn reach(&mut self, operation: OperationId) {
        let (value, reached) = (self.facts.values.len() - 1, &mut self.facts.operations[operation].values);
        if reached.last() != Some(&value) {
            reached.push(value);
        }
    }

    fn release(&mut self, state: &mut State, releaser: Releaser, on_c_side: bool) {
        let had_count = state.total() > 0;
        state.add(on_c_side, -1);
        state.retained_onward = false;
        if !had_count {
            (state.debt, state.after_debt) = (Some(releaser), Aftermath::default());
            return;
        }
        self.ledger.balanced.push(releaser);
        let credit = std::mem::replace(&mut state.credit, state.earlier_credit.take());
        self.ledger.balanced.extend(credit.map(Releaser::Operation));
        self.value().discharged |= state.total() == 0;
        let Releaser::Operation(release) = releaser else { return };
        if let Some(facts) = credit.map(|retain| &mut self.facts.operations[retain]) {
            facts.role |= if self.routine.operations[release].action == Action::Autorelease {
                Role::POOLS
            } else {
                Role::GUARDS
            };
            if !facts.answers.contains(&release) {
                facts.answers.push(release);
            }
        }
        for &holder in state.holders.iter().filter(|_| state.total() == 0) {
            if let Some(Location::Variable(variable)) = self.location(holder)
                && !self.facts.operations[release].holders.contains(&variable)
            {
                self.facts.operations[release].holders.push(variable);
            }
        }
    }
}

/// What has happened since a place's object was released, while the place still holds it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Aftermath {
    pub(super) read: bool,
    pub(super) called: bool,
}
