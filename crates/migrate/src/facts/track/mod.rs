//! Follows each pointer value through a body's graph, alone and along every path.
//!
//! The state of a value is which places hold it, and its [`Balance`]: a release cancels the latest count
//! that the path has got, and the two are recorded as a pair. As one value is followed at a time, and pairs
//! leave the state, independent branches do not multiply states. What a path leaves over is its [`Ending`].

mod origins;

use objc_arc_frontend::Symbol;
use objc_arc_frontend::arc::Direction;
use objc_arc_frontend::sema::Variable;
use objc_arc_frontend::syntax::ExprId;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::Convention;
use super::graph::{
    Call, CallId, Callee, Event, Graph, Handover, PlaceId, RECEIVER, Source, StepId, Store, bit,
};
use super::paths::{Aftermath, Balance, End, Ending, Home, OperationFacts, Paths, StoreFacts, Value};
use super::shortcuts::{Shortcuts, Topic};
use crate::cocoa;
use crate::read::{Action, Location, OperationId, Routine};

/// Counts of C pointers beyond this come only from loops, which must not make states without end.
pub(crate) const MAX_C_COUNT: i8 = 3;
const MAX_STATES: usize = 200_000;

#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
struct State {
    holders: SmallVec<[PlaceId; 4]>,
    /// The place of each of the balance's stores.
    stored_in: SmallVec<[PlaceId; 2]>,
    balance: Balance,
}

impl State {
    fn holds(&self, place: PlaceId) -> bool {
        self.holders.contains(&place)
    }

    fn add_on_c_side(&mut self, change: i8) {
        self.balance.c_count = (self.balance.c_count + change).clamp(-MAX_C_COUNT, MAX_C_COUNT);
        self.balance.aftermath.called &= change < 0;
    }
}

struct Tracker<'a> {
    routine: &'a Routine,
    graph: &'a Graph,
    own: Convention,
    /// Of each call whose callees break with their declaration.
    conventions: &'a [Option<Convention>],
    paths: Paths,
    pairs: FxHashSet<(End, End)>,
    /// The place in which the current value starts, and the endings that it has had.
    home: PlaceId,
    endings: FxHashSet<(Balance, bool)>,
}

/// `own` is what the routine's callers do. Under ARC only counts that are written out are followed.
pub(crate) fn track(
    routine: &Routine,
    graph: &Graph,
    own: Convention,
    conventions: &[Option<Convention>],
) -> Paths {
    let paths =
        Paths { operations: vec![OperationFacts::default(); routine.operations.len()], ..Paths::default() };
    if routine.is_arc() && !graph.counts_on_c_side() {
        return paths;
    }
    let (pairs, endings) = Default::default();
    let mut tracker = Tracker { routine, graph, own, conventions, paths, pairs, home: 0, endings };
    let (matters, shortcuts) = (tracker.places_that_matter(), &mut Shortcuts::new(graph));
    let changes: Vec<(Symbol, StepId)> = graph
        .steps
        .iter()
        .zip(0..)
        .filter_map(|(step, id)| if let Event::Changed(name) = step.event { Some((name, id)) } else { None })
        .collect();
    for (place, id) in graph.places.iter().zip(0..) {
        if let Some(location) =
            place.location.filter(|location| !matches!(location, Location::Variable(Variable::Local(_))))
            && (matters[id as usize] || tracker.first_count(Source::Entry(location)).is_some())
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
            && !tracker.is_swapped(source)
            && (matters[place as usize] || tracker.may_be_fresh(source, expr))
        {
            tracker.follow(source, Some(expr), place, &[id], shortcuts);
        }
    }
    tracker.paths
}

impl Tracker<'_> {
    fn convention(&self, call: CallId) -> Convention {
        let Call { gives_ownership, consumes, .. } = self.graph.calls[call];
        let declared = Convention { returns_retained: gives_ownership, consumes, ..Convention::default() };
        self.conventions.get(call).copied().flatten().unwrap_or(declared)
    }

    /// Two places that exchange their objects go on as if each had kept its own.
    fn is_swapped(&self, source: Source) -> bool {
        matches!(source, Source::Out(call, index) if self.convention(call).swaps & bit(index) != 0)
    }

    fn location(&self, place: PlaceId) -> Option<Location> {
        self.graph.places[place as usize].location
    }

    fn is_lasting(&self, place: PlaceId) -> bool {
        matches!(self.location(place), Some(Location::Stored(_) | Location::Out(_) | Location::Opaque))
    }

    fn value(&mut self) -> &mut Value {
        self.paths.values.last_mut().expect("a value is being followed")
    }

    fn follow(
        &mut self,
        source: Source,
        expr: Option<ExprId>,
        home: PlaceId,
        starts: &[StepId],
        shortcuts: &mut Option<Shortcuts<'_>>,
    ) {
        let (count, is_c) = (self.first_count(source), self.graph.places[home as usize].is_c);
        let autoreleased = count.is_none() && self.is_pooled(source);
        self.paths.values.push(Value {
            source,
            expr,
            is_c,
            owned: count.is_some(),
            fresh: autoreleased || count.is_some() && !matches!(source, Source::Entry(_)),
            autoreleased,
            shared: false,
            is_captured: false,
            returned: false,
            has_idle_path: false,
            calls: Vec::new(),
            stores: SmallVec::new(),
            locals: SmallVec::new(),
            c_pointers: SmallVec::new(),
        });
        self.home = home;
        self.endings.clear();
        let mut first = State::default();
        match count {
            Some(_) if is_c => first.add_on_c_side(1),
            // ARC answers the counts of objects by itself.
            _ if self.routine.is_arc() => {}
            _ => first.balance.credits.extend(count),
        }
        self.hold(&mut first, home, expr);
        let mut work: Vec<(StepId, State)> = starts.iter().map(|&start| (start, first.clone())).collect();
        let (graph, mut seen) = (self.graph, FxHashSet::<(StepId, State)>::default());
        while let Some((mut from, mut state)) = work.pop() {
            // The last of the next steps is taken at once, since most have only one and a state is large.
            while seen.len() <= MAX_STATES && !self.paths.exhausted {
                let leap = shortcuts
                    .as_mut()
                    .and_then(|each| each.leap(from, self.topics(&state), self.sole_variable(&state)));
                let next = leap.unwrap_or(&graph.steps[from as usize].next);
                let Some((&last, others)) = next.split_last() else {
                    if graph.steps[from as usize].next.is_empty() {
                        self.end(&state.balance, false);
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
        self.paths.exhausted |= seen.len() > MAX_STATES;
    }

    fn end(&mut self, balance: &Balance, is_partial: bool) {
        let is_idle = *balance == Balance { escaped: balance.escaped, ..Balance::default() };
        self.value().has_idle_path |= is_idle;
        if !is_idle && self.endings.insert((balance.clone(), is_partial)) {
            let value = self.paths.values.len() - 1;
            self.paths.endings.push(Ending { value, balance: balance.clone(), is_partial });
        }
    }

    /// False if the path ends for the value.
    fn advance(&mut self, event: Event, state: &mut State) -> bool {
        let goes_on = self.apply(event, state);
        if goes_on && state.holders.is_empty() {
            self.end(&state.balance, false);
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
        let balance = &state.balance;
        of_holders.chain((balance.net() < 0 && !balance.aftermath.called).then_some(Topic::Calls)).chain(
            ((balance.net() > 0 || self.paths.values.last().is_some_and(|value| value.owned))
                && !balance.thrown)
                .then_some(Topic::Exceptions),
        )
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
            (Some(Location::Variable(_)) | None, _) | (_, None) => {}
            // A C pointer's place takes its counts on the C side.
            (Some(_), Some(_)) if self.graph.places[place as usize].is_c => {
                (state.balance.escaped, state.balance.is_in_c_place) = (true, true)
            }
            (Some(location), Some(stored)) => self.store(state, place, (location, stored)),
        }
    }

    fn store(&mut self, state: &mut State, place: PlaceId, store: (Location, ExprId)) {
        let (value, balance) = (self.paths.values.len() - 1, &mut state.balance);
        let facts = self
            .paths
            .stores
            .entry(store.1)
            .or_insert(StoreFacts { location: store.0, values: SmallVec::new() });
        if facts.values.last() != Some(&value) {
            facts.values.push(value);
            self.paths.values[value].stores.push(store.1);
        }
        balance.retained_onward = false;
        if !balance.stores.contains(&store) {
            balance.stores.push(store);
            return state.stored_in.push(place);
        }
        // A loop has come round, and the words of the store name another element now.
        let retain = balance.credits.iter().rposition(|credit| matches!(credit, End::Operation(_)));
        let credits = retain.map(|index| balance.credits.remove(index)).into_iter().collect();
        self.end(&Balance { credits, stores: [store].into(), ..Balance::default() }, true);
    }

    fn overwrite(&mut self, state: &mut State, place: PlaceId, by: Store) {
        if !state.holds(place) {
            return;
        }
        state.holders.retain(|holder| *holder != place);
        let balance = &mut state.balance;
        let Some(index) = state.stored_in.iter().rposition(|&stored| stored == place) else {
            if place == self.home && self.is_lasting(place) && balance.home == Home::Holds {
                balance.home = if by == Store::Plain { Home::Overwritten } else { Home::Set };
            }
            return;
        };
        // In a loop the same words may name another element each time, and a setter releases what it finds.
        let is_last = state.holders.iter().all(|&holder| self.location(holder).is_none());
        if balance.credits.is_empty() || !is_last && by == Store::Plain {
            state.stored_in.remove(index);
            let store = balance.stores.remove(index);
            let released = balance.released_through.take_if(|(through, _)| *through == store.0);
            self.paths.transient.extend(released.filter(|each| !self.paths.transient.contains(each)));
        }
    }

    /// False if the path says nothing more about the value.
    fn apply(&mut self, event: Event, state: &mut State) -> bool {
        match event {
            Event::Define { source, .. } if self.is_swapped(source) => {}
            Event::Define { place, .. } => self.overwrite(state, place, Store::Plain),
            Event::Copy { to, from: Some(from), store, value } if state.holds(from) => {
                if store == Store::Retaining {
                    self.capture(state);
                }
                if !state.holds(to) {
                    self.hold(state, to, value.filter(|_| store == Store::Plain));
                }
            }
            Event::Copy { to, store, .. } => self.overwrite(state, to, store),
            Event::Retain { place, operation, on_c_side } if state.holds(place) => {
                self.reach(operation);
                let is_used = |retain: ExprId| !self.routine.is_discarded(retain);
                state.balance.retained_onward = !state.balance.stores.is_empty()
                    && self.routine.operations[operation].expr().is_some_and(is_used);
                if on_c_side { state.add_on_c_side(1) } else { self.credit(state, End::Operation(operation)) }
            }
            Event::Release { place, operation, on_c_side } if state.holds(place) => {
                self.reach(operation);
                self.renew(state, place);
                self.value().autoreleased |= self.routine.operations[operation].action == Action::Autorelease;
                if on_c_side { state.add_on_c_side(-1) } else { self.release(state, place, operation) }
            }
            Event::Initialize { place, call } if state.holds(place) => {
                if let Some(last) = state.balance.credits.last_mut() {
                    let given = std::mem::replace(last, End::Result(call));
                    self.pair(given, End::Argument(call, RECEIVER));
                }
            }
            Event::Cross { place, value, direction, handover } if state.holds(place) => {
                self.cross(state, value, direction, handover)
            }
            Event::Bridge { place, value, counted } if state.holds(place) => {
                self.value().autoreleased |= counted == Some(Direction::ToObject);
                match counted {
                    Some(Direction::FromObject) => state.add_on_c_side(1),
                    Some(Direction::ToObject) => {
                        self.renew(state, place);
                        state.add_on_c_side(-1);
                    }
                    None if self.routine.types().ty(value).is_bridgeable() => self.lend_pointer(state, value),
                    None => {}
                }
            }
            Event::Pass { place, call, index } if state.holds(place) => self.pass(state, call, index),
            Event::Lend { place, call, index }
                if state.holds(place) && self.convention(call).releases_out & bit(index) != 0 =>
            {
                self.debit(state, End::Pointee(call, index));
            }
            Event::Thrown => state.balance.thrown |= state.balance.net() > 0 || self.value().owned,
            Event::Capture(place) if state.holds(place) => self.capture(state),
            Event::Called if state.balance.net() < 0 && state.holds(self.home) => {
                state.balance.aftermath.called = true
            }
            Event::Read(place)
                if !state.balance.debts.is_empty() && place == self.home && state.holds(place) =>
            {
                state.balance.aftermath.read = true
            }
            Event::Return { place, from_block: true, .. } if state.holds(place) => {
                state.balance.is_returned_by_block = true
            }
            Event::Return { place, value, .. } if state.holds(place) => {
                let is_pointer = self.routine.types().signature().result.is_bridgeable();
                (state.balance.returned, state.balance.is_in_c_place) =
                    (Some(value), state.balance.is_in_c_place || is_pointer);
                self.value().returned = true;
            }
            Event::IsNil(place) if state.holds(place) => return false,
            Event::Changed(name) => {
                let renamed = |place: PlaceId| self.graph.places[place as usize].mentions.contains(&name);
                state.holders.retain(|holder| !renamed(*holder));
            }
            Event::Sweep(first) => state
                .holders
                .retain(|holder| *holder < first || self.graph.places[*holder as usize].location.is_some()),
            Event::Abandon => {
                if state.balance.net() < 0 || !state.balance.stores.is_empty() {
                    self.end(&Balance { thrown: true, ..state.balance.clone() }, false);
                }
                return false;
            }
            _ => {}
        }
        true
    }

    /// A place that is released again after a call has been given another object by that call.
    fn renew(&mut self, state: &mut State, place: PlaceId) {
        if place == self.home
            && self.is_lasting(place)
            && state.balance.aftermath.called
            && state.balance.home == Home::Holds
        {
            self.end(&std::mem::take(&mut state.balance), false);
            state.stored_in.clear();
        }
    }

    fn capture(&mut self, state: &mut State) {
        (self.value().shared, self.value().is_captured, state.balance.escaped) = (true, true, true);
    }

    fn lend_pointer(&mut self, state: &mut State, value: ExprId) {
        state.balance.escaped = true;
        if !self.value().c_pointers.contains(&value) {
            self.value().c_pointers.push(value);
        }
    }

    fn cross(&mut self, state: &mut State, value: ExprId, direction: Direction, handover: Handover) {
        let balance = &mut state.balance;
        let likeliest =
            if direction == Direction::ToObject { &mut balance.to_object } else { &mut balance.to_c };
        let passed_over = match *likeliest {
            Some((known, _)) if known > handover => Some(value),
            _ => likeliest.replace((handover, value)).map(|(_, earlier)| earlier),
        };
        self.paths.passed_over.extend(passed_over.filter(|each| !self.paths.passed_over.contains(each)));
        match handover {
            Handover::Possible => self.capture(state),
            Handover::Likely | Handover::Certain if direction == Direction::FromObject => {
                self.lend_pointer(state, value)
            }
            _ => {}
        }
    }

    fn pass(&mut self, state: &mut State, call: CallId, index: u32) {
        let (routine, found) = (self.routine, &self.graph.calls[call]);
        let holds_weakly = matches!(found.callee, Callee::Method { selector, .. } if cocoa::does_not_retain(selector.as_str(), index));
        let only_reads = found.is_foreign
            && routine.callee_name(found.expr).is_some_and(|name| cocoa::only_reads(name, index));
        state.balance.escaped |= !only_reads;
        let value = self.value();
        value.shared |= !holds_weakly && !only_reads && state.balance.to_c.is_none();
        if !value.calls.contains(&(call, index)) {
            value.calls.push((call, index));
        }
        if self.convention(call).consumes & bit(index) != 0 {
            let argument = self.graph.argument(routine, call, index);
            let passed = |argument: ExprId| {
                routine.types().conversion_of(argument).map_or(routine.types().ty(argument), |each| &each.to)
            };
            match argument.is_some_and(|argument| passed(argument).is_bridgeable()) {
                true => state.add_on_c_side(-1),
                false if routine.is_arc() => {}
                false => _ = self.debit(state, End::Argument(call, index)),
            }
        }
    }

    fn reach(&mut self, operation: OperationId) {
        let (value, reached) = (self.paths.values.len() - 1, &mut self.paths.operations[operation].values);
        if reached.last() != Some(&value) {
            reached.push(value);
        }
    }

    fn pair(&mut self, credit: End, debt: End) {
        if self.pairs.insert((credit, debt)) {
            self.paths.pairs.push((credit, debt));
        }
    }

    /// An end that is there twice already comes from a loop.
    fn push(&mut self, list: &mut SmallVec<[End; 1]>, end: End) {
        let repeated = (end, self.paths.values.len() - 1);
        match list.iter().filter(|&&other| other == end).count() {
            0 | 1 => list.push(end),
            _ => self.paths.repeated.extend((!self.paths.repeated.contains(&repeated)).then_some(repeated)),
        }
    }

    fn credit(&mut self, state: &mut State, end: End) {
        let balance = &mut state.balance;
        match balance.debts.pop() {
            Some(debt) => {
                balance.aftermath = Aftermath::default();
                self.pair(end, debt);
            }
            None => self.push(&mut balance.credits, end),
        }
    }

    /// Gives the count that it cancels.
    fn debit(&mut self, state: &mut State, end: End) -> Option<End> {
        let balance = &mut state.balance;
        balance.retained_onward = false;
        let credit = balance.credits.pop();
        match credit {
            Some(credit) => self.pair(credit, end),
            None => self.push(&mut balance.debts, end),
        }
        credit
    }

    fn release(&mut self, state: &mut State, place: PlaceId, release: OperationId) {
        let credit = self.debit(state, End::Operation(release));
        if let Some(End::Operation(retain)) = credit
            && !self.paths.operations[retain].answers.contains(&release)
        {
            self.paths.operations[retain].answers.push(release);
        }
        if !state.balance.credits.is_empty() {
            self.paths.operations[release].leaves_count = true;
            return;
        }
        let has_count = credit.is_some() || self.value().is_c && state.balance.to_object.is_some();
        let ends_at_once = has_count && self.routine.operations[release].action != Action::Autorelease;
        if let Some(index) =
            state.stored_in.iter().position(|&stored| stored == place).filter(|_| ends_at_once)
        {
            state.balance.released_through = Some((state.balance.stores[index].0, release));
        }
        for &holder in &state.holders {
            if let Some(Location::Variable(variable)) = self.location(holder)
                && !self.paths.operations[release].holders.contains(&variable)
            {
                self.paths.operations[release].holders.push(variable);
            }
        }
    }
}
