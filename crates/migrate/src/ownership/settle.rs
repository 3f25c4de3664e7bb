//! Accounts for a value's counts where one of its paths ends.
//!
//! A spare count goes to a place that the value was stored in, to the caller, or across ARC's border.
//! A missing one comes from the place or the parameter that held the value first. Branches on flags
//! make paths that never run, so an imbalance counts only if no path balances the same operation.

use objc_arc_frontend::sema::Variable;
use objc_arc_frontend::syntax::ExprId;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::facts::{Move, Returns, Role, StoreFacts, Stored, Transfer, bit};
use super::graph::{Callee, Handover, PlaceId, Source};
use super::track::{Releaser, State, Tracker};
use super::{Action, Location, OperationId, Storage};

/// What the paths through one conversion say.
#[derive(Default)]
struct Crossing {
    /// A count must pass, or would better, on some path. The releases are those that need it.
    needs: bool,
    wishes: bool,
    needing: SmallVec<[OperationId; 1]>,
    /// None must pass on some path. The releases are those that would make up for one that does.
    refuses: bool,
    refusing: SmallVec<[Option<OperationId>; 1]>,
    to_object: bool,
    /// It runs more often than there are counts to pass.
    repeats: bool,
}

#[derive(Default)]
pub(super) struct Ledger {
    /// For the current value: the operations that some path balances, and those that one does not.
    pub(super) balanced: Vec<Releaser>,
    unbalanced: Vec<(Releaser, Role)>,
    /// The parameters through which some path hands it out with a count.
    retains_out: u64,
    /// For the whole body: missing counts that another value may still explain.
    doubts: Vec<(Releaser, Role, Source)>,
    explained: Vec<Releaser>,
    crossings: FxHashMap<ExprId, Crossing>,
    /// The releases that some path reaches with an object that has crossed no border.
    uncrossed: FxHashSet<OperationId>,
}

impl Tracker<'_> {
    fn is_c(&self, place: PlaceId) -> bool {
        self.graph.places[place as usize].is_c
    }

    fn record_store(&mut self, (place, expr): (PlaceId, ExprId), stored: Stored) -> Option<&mut StoreFacts> {
        let (location, value) =
            (self.location(place).filter(|_| !self.is_c(place))?, self.facts.values.len() - 1);
        let empty =
            StoreFacts { location, stored, rivals: Vec::new(), first: false, values: SmallVec::new() };
        let facts = self.facts.stores.entry(expr).or_insert(empty);
        facts.stored |= stored;
        if facts.values.last() != Some(&value) {
            facts.values.push(value);
            self.facts.values[value].stores.push(expr);
        }
        Some(facts)
    }

    /// What a store of the current value is when no count goes with it.
    fn without_count(&mut self) -> Stored {
        match self.value() {
            value if value.source == Source::Constant => Stored::CONSTANT,
            value if value.fresh => Stored::FRESH,
            _ => Stored::BORROWED,
        }
    }

    /// A place that this body stored the value in gets another value.
    pub(super) fn settle_overwritten(&mut self, state: &mut State, place: PlaceId) {
        let Some(index) = state.stores.iter().position(|(stored, _)| *stored == place) else { return };
        // In a loop the same words may name another element each time, so the count stays there.
        if state.total() > 0 && state.holders.iter().all(|&holder| self.location(holder).is_none()) {
            return;
        }
        let stored = if state.released_through == Some(place) { Stored::OWNED } else { self.without_count() };
        self.record_store(state.stores.remove(index), stored);
    }

    pub(super) fn settle(&mut self, state: &State) {
        let (count, c_count) = self.hand_out(state);
        let starts_in_c = self.is_c(self.home);
        let source = self.value().source;
        let mut count = count;
        if let Some((_, value)) = state.to_object {
            let is_direct = Some(self.routine.tree().without_casts(value)) == self.value().expr;
            let needs = count < 0 && (c_count > 0 || starts_in_c);
            self.vote(
                value,
                true,
                state,
                if needs { Some(true) } else { (c_count <= 0).then_some(false) },
                c_count > 0 && is_direct,
            );
            count += i8::from(needs);
            if needs {
                self.ledger.balanced.extend(state.debt);
            }
        }
        if let Some((handover, value)) =
            state.to_c.filter(|(handover, _)| *handover > Handover::Unlikely || c_count < 0)
        {
            let passes = count > 0;
            let needs = passes
                && !state.thrown
                && (handover > Handover::Possible || c_count < 0 || state.credit.is_some());
            self.vote(value, false, state, if passes { needs.then_some(true) } else { Some(false) }, passes);
            self.ledger.crossings.entry(value).or_default().repeats |= passes && count < state.crossings;
            count -= i8::from(passes);
            if passes {
                self.discharge(state);
            } else if c_count < 0 && !starts_in_c {
                self.ledger.unbalanced.extend(state.debt.map(|debt| (debt, Role::UNEXPLAINED)));
            }
        }
        if let (None, None, Some(release)) = (state.to_c, state.to_object, state.release)
            && count == 0
            && !starts_in_c
        {
            self.ledger.uncrossed.insert(release);
        }
        self.record_moves(state, source);
        let is_held = state.holds(self.home) || state.out_of_sight;
        match (count, state.credit, state.debt) {
            (1.., Some(retain), _) => {
                let in_place = is_held && matches!(source, Source::Entry(Location::Stored(_)));
                self.ledger.unbalanced.push((
                    Releaser::Operation(retain),
                    if in_place { Role::RETAINS_IN_PLACE } else { Role::DANGLES },
                ));
            }
            (1.., None, _) => self.value().leaks |= !matches!(source, Source::Entry(_)),
            (..=-1, _, Some(debt)) => {
                let mut role = self.role_of_debt(source, is_held);
                role.set(Role::READ_AFTER, state.after_debt.read);
                role.set(Role::CALL_AFTER, state.after_debt.called);
                self.ledger.unbalanced.push((debt, role));
            }
            _ => {}
        }
    }

    fn record_moves(&mut self, state: &State, source: Source) {
        let Source::Entry(Location::Stored(from)) = source else { return };
        if state.total() != 0 || state.release.is_some() || self.is_c(self.home) {
            return;
        }
        let storage = |&(place, value): &(PlaceId, ExprId)| match self.location(place)? {
            Location::Stored(to) if !self.is_c(place) => Some((to, value)),
            _ => None,
        };
        let targets: Vec<(Storage, ExprId)> = state.stores.iter().filter_map(storage).collect();
        for &(to, value) in targets.iter().filter(|(to, _)| *to != from) {
            let rivals = targets.iter().map(|(other, _)| *other).filter(|&other| other != to).collect();
            let found =
                Move { from, to, value, is_final: state.displaced && !state.holds(self.home), rivals };
            if !self.facts.moves.contains(&found) {
                self.facts.moves.push(found);
            }
        }
    }

    fn role_of_debt(&self, source: Source, is_held: bool) -> Role {
        match source {
            Source::Entry(Location::Stored(_) | Location::Out(_)) if is_held => Role::ENDS,
            Source::Entry(Location::Stored(_) | Location::Out(_)) => Role::REPLACES,
            Source::Entry(Location::Variable(Variable::Parameter(_))) => Role::CONSUMES_PARAMETER,
            Source::Entry(Location::Variable(Variable::SelfValue)) => Role::RELEASES_SELF,
            Source::Constant => Role::BALANCED,
            Source::Call(call) if self.summary(call).returns.contains(Returns::TAKEN) => Role::BALANCED,
            Source::Call(call)
                if matches!(self.graph.calls[call].callee, Callee::Dynamic | Callee::Block) =>
            {
                Role::ADOPTS
            }
            _ => Role::UNEXPLAINED,
        }
    }

    fn discharge(&mut self, state: &State) {
        self.value().discharged = true;
        self.ledger.balanced.extend(state.credit.map(Releaser::Operation));
    }

    /// Gives spare counts to the caller and to places, and returns the counts that are left.
    fn hand_out(&mut self, state: &State) -> (i8, i8) {
        let signature = self.routine.types().signature();
        let mut counts = [state.count, state.c_count];
        let mut take = |is_c: bool| {
            let spare = counts[0] + counts[1] > 0;
            counts[usize::from(is_c)] -= i8::from(spare);
            spare
        };
        let returns_first = state.returned == Some(false)
            && (signature.returns_retained || self.routine.is_init() || state.retained_onward);
        let mut returns_count = returns_first && take(false);
        let contested = state.total() - i8::from(returns_count) > 0
            && state.stores.len() > (state.total() - i8::from(returns_count)) as usize;
        for (index, &(place, expr)) in state.stores.iter().enumerate() {
            let owned = take(self.is_c(place));
            if owned {
                self.discharge(state);
            }
            if let (true, Some(Location::Out(parameter))) = (owned && !self.is_c(place), self.location(place))
            {
                self.ledger.retains_out |= bit(parameter);
            }
            let stored = if contested {
                Stored::CONTESTED
            } else if owned {
                Stored::OWNED
            } else {
                self.without_count()
            };
            let others = state.stores.iter().filter(|(other, _)| contested && *other != place);
            let rivals: Vec<_> = others
                .filter_map(|&(other, _)| {
                    if let Location::Stored(rival) = self.location(other)? { Some(rival) } else { None }
                })
                .collect();
            if let Some(facts) = self.record_store((place, expr), stored) {
                facts.first |= contested && index == 0;
                facts.rivals.extend(
                    rivals.into_iter().filter(|rival| !facts.rivals.contains(rival)).collect::<Vec<_>>(),
                );
            }
        }
        if let Some(from_block) = state.returned {
            let crosses = self.prefers_border
                && signature.result.is_retainable()
                && state.to_c.is_some_and(|(handover, _)| handover >= Handover::Likely);
            returns_count =
                returns_count || !crosses && take(!from_block && signature.result.is_bridgeable());
            if returns_count {
                self.discharge(state);
            }
            match from_block {
                true => self.facts.block_returns_retained |= returns_count,
                false => self.facts.summary.returns |= self.what_is_returned(state, returns_count),
            }
        }
        (counts[0], counts[1])
    }

    fn what_is_returned(&self, state: &State, with_count: bool) -> Returns {
        let Some(value) = self.facts.values.last() else { return Returns::empty() };
        let is_taken =
            state.total() == 0 && !state.holds(self.home) && !state.out_of_sight && state.release.is_none();
        match value.source {
            _ if with_count => Returns::RETAINED,
            Source::Constant => Returns::empty(),
            Source::Entry(Location::Stored(_)) if is_taken => Returns::TAKEN,
            _ if value.fresh && state.stores.is_empty() && !value.shared => {
                Returns::UNRETAINED | Returns::FRESH
            }
            _ => Returns::UNRETAINED,
        }
    }

    fn vote(&mut self, value: ExprId, to_object: bool, state: &State, passes: Option<bool>, wishes: bool) {
        let crossing = self.ledger.crossings.entry(value).or_default();
        crossing.to_object = to_object;
        crossing.wishes |= wishes;
        match passes {
            Some(true) => {
                crossing.needs = true;
                crossing.needing.extend(state.release);
            }
            Some(false) => {
                crossing.refuses = true;
                crossing.refusing.push(state.release);
            }
            None => {}
        }
    }

    fn is_autorelease(&self, releaser: Releaser) -> bool {
        matches!(releaser, Releaser::Operation(id) if self.routine.operations[id].action == Action::Autorelease)
    }

    /// All paths of the current value have been followed.
    pub(super) fn close_value(&mut self) {
        let (balanced, source) = (std::mem::take(&mut self.ledger.balanced), self.value().source);
        let storage =
            if let Source::Entry(Location::Stored(storage)) = source { Some(storage) } else { None };
        let retains_out = std::mem::take(&mut self.ledger.retains_out);
        if !(self.value().autoreleased && balanced.iter().any(|&each| self.is_autorelease(each))) {
            self.facts.summary.retains_out |= retains_out;
        }
        let unbalanced = std::mem::take(&mut self.ledger.unbalanced);
        for &(releaser, role) in &unbalanced {
            let is_replaced =
                || unbalanced.iter().any(|(other, role)| *other == releaser && role.contains(Role::REPLACES));
            let is_self = source == Source::Entry(Location::Variable(Variable::SelfValue));
            let is_balanced = balanced.contains(&releaser);
            match releaser {
                // A retain of `self` that one path answers may still wait for another method on the rest.
                Releaser::Operation(id)
                    if role.intersects(Role::DANGLES | Role::RETAINS_IN_PLACE)
                        && (!is_balanced || is_self) =>
                {
                    self.facts.operations[id].role |= role;
                    self.facts.operations[id].storage = self.facts.operations[id].storage.or(storage);
                }
                _ if is_balanced => {}
                // Only an exception comes between `x = consume(x)` and its assignment.
                Releaser::Argument(_) if role.contains(Role::ENDS) && is_replaced() => {}
                Releaser::Operation(id)
                    if storage.is_some()
                        && self.routine.storage(self.routine.operations[id].operand) == storage =>
                {
                    self.facts.operations[id].role |= role;
                    self.facts.operations[id].storage = storage;
                }
                _ => self.ledger.doubts.push((releaser, role, source)),
            }
        }
        for releaser in balanced {
            if let Releaser::Operation(id) = releaser {
                self.facts.operations[id].role |= Role::BALANCED;
            }
            if !self.ledger.explained.contains(&releaser) && !matches!(releaser, Releaser::Operation(_)) {
                self.ledger.explained.push(releaser);
            }
        }
    }

    /// All values have been followed.
    pub(super) fn close_books(&mut self) {
        for (releaser, role, source) in std::mem::take(&mut self.ledger.doubts) {
            let is_explained = match releaser {
                Releaser::Operation(id) => self.facts.operations[id].role.contains(Role::BALANCED),
                _ => self.ledger.explained.contains(&releaser),
            };
            // What a callee does through a pointer it does to each value that it finds there.
            if !is_explained || role.contains(Role::REPLACES) {
                self.charge(releaser, role, source);
            }
        }
        for (value, crossing) in std::mem::take(&mut self.ledger.crossings) {
            let transfer = self.decide(&crossing);
            self.facts.transfers.insert(value, transfer);
        }
    }

    fn charge(&mut self, releaser: Releaser, role: Role, source: Source) {
        match source {
            Source::Entry(Location::Variable(Variable::Parameter(index)))
                if role.contains(Role::CONSUMES_PARAMETER) =>
            {
                self.facts.summary.consumes |= bit(index);
            }
            Source::Entry(Location::Out(index)) => self.facts.summary.releases_out |= bit(index),
            _ => {}
        }
        let storage =
            if let Source::Entry(Location::Stored(storage)) = source { Some(storage) } else { None };
        match releaser {
            Releaser::Operation(id) => {
                self.facts.operations[id].role |= role;
                self.facts.operations[id].storage = self.facts.operations[id].storage.or(storage);
                let further = storage.filter(|_| self.facts.operations[id].storage != storage);
                self.facts
                    .released_by_callee
                    .extend(further.map(|storage| (storage, self.routine.operations[id].operand)));
            }
            Releaser::Argument(call) | Releaser::Pointee(call) => {
                let expr = self.graph.calls[call].expr;
                self.facts.released_by_callee.extend(storage.map(|storage| (storage, expr)));
                let dangles = role.contains(Role::ENDS) && !self.routine.is_dealloc();
                if dangles
                    || role.intersects(Role::UNEXPLAINED | Role::RELEASES_SELF | Role::ADOPTS)
                        && matches!(releaser, Releaser::Argument(_))
                {
                    self.facts.overdrawn.push(expr);
                }
            }
        }
    }

    /// Where paths disagree, the releases on one side stay in the code and make up the difference.
    fn decide(&mut self, crossing: &Crossing) -> Transfer {
        let (kept, transfer): (Option<Vec<OperationId>>, Transfer) = match crossing {
            Crossing { refuses: false, .. } => {
                return if crossing.needs || crossing.wishes { Transfer::Count } else { Transfer::None };
            }
            Crossing { needs: false, .. } => return Transfer::None,
            Crossing { to_object: true, needing, refusing, .. } => {
                let is_exact =
                    !needing.is_empty() && !needing.iter().any(|&release| refusing.contains(&Some(release)));
                (is_exact.then(|| needing.to_vec()), Transfer::None)
            }
            Crossing { repeats: true, .. } => return Transfer::Ambiguous,
            Crossing { needing, refusing, .. } => {
                let is_exact = |release: &OperationId| {
                    !needing.contains(release) && !self.ledger.uncrossed.contains(release)
                };
                (refusing.iter().map(|release| release.filter(is_exact)).collect(), Transfer::Count)
            }
        };
        let Some(kept) = kept else { return Transfer::Ambiguous };
        kept.into_iter().for_each(|release| self.facts.operations[release].role |= Role::KEPT);
        transfer
    }
}
