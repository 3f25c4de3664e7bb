//! What calls do with their arguments and receivers: whether they may keep an object, and whether they
//! leave a reference to it that does not own.
//!
//! An object that is lent out and kept by nobody lived only as long as its count, or its pool.

use objc_arc_frontend::arc::{Family, Ownership};
use objc_arc_frontend::sema::{ConversionSite, Resolution, Variable};
use objc_arc_frontend::syntax::{ExprId, ExprKind};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::cxx::{Access, Keeping};
use super::flow::Scope;
use super::{CallId, Callee, End, Facts, Graph, Source, Value, bit};
use crate::cocoa;
use crate::read::{Action, Location, Program, Routine, RoutineId, Slot};

/// Beside those of the parameters, each mask has a bit for the receiver and one for the result.
const RECEIVER: u64 = 1 << 63;
const RESULT: u64 = 1 << 62;

#[derive(Clone, Copy, Default, PartialEq)]
struct Masks {
    lent: u64,
    kept: u64,
}

/// What has the bit `from` in a body is what has the bit `to` in the callees of one of its calls.
struct Forward {
    from: u64,
    call: CallId,
    to: u64,
}

#[derive(Default)]
pub(super) struct Escapes {
    /// What any of the bodies of each target does.
    targets: Vec<Masks>,
}

fn parameter_bit(index: u32) -> u64 {
    bit(index) & !(RECEIVER | RESULT)
}

impl Routine {
    /// Whether a call of the SDK holds on to an argument without a retain.
    fn lends_to_sdk(&self, call: ExprId, index: u32) -> bool {
        match (self.function_call(call), self.types().resolution(call)) {
            (Some(("objc_setAssociatedObject", &[_, _, _, policy])), _) => {
                let is_assign = matches!(self.tree()[policy].kind, ExprKind::Name(name) if name.as_str() == "OBJC_ASSOCIATION_ASSIGN");
                index == 2 && (is_assign || self.tree().is_null(policy))
            }
            (_, Resolution::Property(access)) => {
                cocoa::does_not_retain(access.setter.selector.as_str(), index)
            }
            _ => self.callee_name(call).is_some_and(|name| cocoa::does_not_retain(name, index)),
        }
    }

    /// Whether a call that the project does not define may retain an argument.
    fn gives_to_sdk(&self, call: ExprId, index: u32) -> bool {
        !self.lends_to_sdk(call, index)
            && !self.callee_name(call).is_some_and(|name| cocoa::only_reads(name, index))
    }

    /// The messages that are sent to the value of `expr`.
    fn messages_to(&self, expr: ExprId) -> impl Iterator<Item = ExprId> {
        let end = self.tree()[self.whole_value(expr)].range;
        let steps = std::iter::successors(self.user(expr).map(|outer| (expr, outer)), move |&(_, inner)| {
            Some((inner, self.user(inner).filter(|_| end.contains(self.tree()[inner].range))?))
        });
        steps.filter_map(|(inner, outer)| match self.tree()[outer].kind {
            ExprKind::Message { receiver, .. } | ExprKind::Member { base: receiver, .. } => {
                (receiver == self.with_parens(inner)).then_some(outer)
            }
            _ => None,
        })
    }

    /// Why a count that the body leaves over may go on with the value, where no type shows it.
    pub(crate) fn takes_count_unseen(&self, graph: &Graph, value: &Value) -> Option<&'static str> {
        let is_passed_on = |cast: ExprId| match self.user(cast).map(|user| (user, &self.tree()[user].kind)) {
            Some((call, ExprKind::Call { arguments, .. } | ExprKind::Message { arguments, .. })) => {
                let index =
                    arguments.iter().position(|&argument| argument == self.with_parens(cast)).unwrap_or(0);
                !self.callee_name(call).is_some_and(|name| cocoa::only_reads(name, index as u32))
            }
            Some((_, kind)) => {
                matches!(kind, ExprKind::Assign { .. } | ExprKind::Cast { .. } | ExprKind::InitList(_))
            }
            None => true,
        };
        let is_handle = |expr: ExprId| {
            let is_cast = |&user: &ExprId| {
                matches!(self.tree()[user].kind, ExprKind::Cast { .. }) && self.types().ty(user).is_integer()
            };
            self.user(self.whole_value(expr)).filter(is_cast).is_some_and(is_passed_on)
        };
        let callees = || {
            self.messages_to_value(value)
                .filter_map(|expr| graph.call_at(expr))
                .chain(value.calls.iter().map(|&(call, _)| call))
                .map(|call| graph.calls[call].callee)
        };
        let is_bare = value
            .expr
            .and_then(|made| self.types().send(made))
            .is_some_and(|send| send.family == Some(Family::Alloc))
            && !self.messages_to_value(value).any(|message| self.is_init_message(message));
        match () {
            () if self.spellings(value).any(is_handle) => Some("it goes into an integer"),
            () if is_bare && callees().any(|callee| callee == Callee::Dynamic) => {
                Some("an initializer that is chosen at run time takes it over")
            }
            () => None,
        }
    }

    /// The expression that makes a value, and the names of the locals that hold it.
    pub(super) fn spellings(&self, value: &Value) -> impl Iterator<Item = ExprId> {
        value.expr.into_iter().chain(value.locals.iter().flat_map(|&local| self.uses(local)).copied())
    }

    fn messages_to_value(&self, value: &Value) -> impl Iterator<Item = ExprId> {
        self.spellings(value).flat_map(|expr| self.messages_to(expr))
    }
}

impl Escapes {
    pub(super) fn new(program: &Program, facts: &Facts) -> Self {
        let (mut masks, forwards): (Vec<Masks>, Vec<Vec<Forward>>) =
            (0..program.routines.len()).into_par_iter().map(|id| read(program, facts, id)).unzip();
        let mut targets = vec![Masks::default(); facts.callees.target_count()];
        let mut work: Vec<RoutineId> = (0..masks.len()).collect();
        while let Some(id) = work.pop() {
            for &target in facts.callees.targets_with(id) {
                let Masks { lent, kept } = masks[id];
                let joined = Masks { lent: targets[target].lent | lent, kept: targets[target].kept | kept };
                if std::mem::replace(&mut targets[target], joined) == joined {
                    continue;
                }
                for &(caller, call) in facts.callees.calls_of(target) {
                    let before = masks[caller];
                    let first = forwards[caller].partition_point(|forward| forward.call < call);
                    for forward in forwards[caller][first..].iter().take_while(|forward| forward.call == call)
                    {
                        masks[caller].lent |= if joined.lent & forward.to != 0 { forward.from } else { 0 };
                        masks[caller].kept |= if joined.kept & forward.to != 0 { forward.from } else { 0 };
                    }
                    work.extend((masks[caller] != before).then_some(caller));
                }
            }
        }
        Self { targets }
    }
}

/// Whether a value is surely a new object of its type. What an object or the SDK hands out may be a proxy.
fn is_as_typed(graph: &Graph, value: &Value) -> bool {
    value.owned
        || matches!(value.source, Source::Call(call) if !graph.calls[call].is_foreign && !matches!(graph.calls[call].callee, Callee::Method { is_class: false, .. }))
}

/// What one body does by itself, and what it leaves to its callees.
fn read(program: &Program, facts: &Facts, id: RoutineId) -> (Masks, Vec<Forward>) {
    let (routine, paths) = (&program.routines[id], &facts.paths[id]);
    let graph = &facts.graphs[id];
    let (mut masks, mut forwards) = (Masks::default(), Vec::new());
    let own_bit = |value: &Value| match value.source {
        Source::Entry(Location::Variable(Variable::Parameter(index))) => parameter_bit(index),
        Source::Entry(Location::Variable(Variable::SelfValue)) => RECEIVER,
        _ if value.fresh && value.returned => RESULT,
        _ => 0,
    };
    for (&stored_value, store) in &paths.stores {
        let stored = store.values.iter().fold(0, |mask, &value| mask | own_bit(&paths.values[value]));
        if stored != 0 && facts.stores_without_count(program, id, stored_value) {
            masks.lent |= stored;
        } else {
            masks.kept |= stored;
        }
    }
    let mut returned_locals = FxHashSet::default();
    for value in &paths.values {
        let is_lasting = |&pointer: &ExprId| {
            !facts.accounts[id].is_linked(End::Crossing(pointer)) && routine.is_kept_pointer(pointer)
        };
        masks.lent |= if value.c_pointers.iter().any(is_lasting) { own_bit(value) } else { 0 };
        if own_bit(value) == RESULT {
            let is_typed = is_as_typed(graph, value);
            let locals = value.locals.iter().filter(|&&local| is_typed && returned_locals.insert(local));
            let spellings = value
                .expr
                .filter(|_| is_typed)
                .into_iter()
                .chain(locals.flat_map(|&local| routine.uses(local)).copied());
            let received =
                spellings.flat_map(|expr| routine.messages_to(expr)).filter_map(|expr| graph.call_at(expr));
            forwards.extend(received.map(|call| Forward { from: RESULT, call, to: RECEIVER }));
            if let Source::Call(call) = value.source {
                forwards.push(Forward { from: RESULT, call, to: RESULT });
            }
        }
    }
    let parameters = routine.types().signature().parameters.iter().zip(0..);
    let objects = parameters.filter(|(parameter, _)| parameter.ty.is_retainable());
    let variables = objects.map(|(_, index)| (Variable::Parameter(index), parameter_bit(index)));
    for (variable, from) in variables.chain([(Variable::SelfValue, RECEIVER)]) {
        for &name in routine.uses(variable) {
            let received = routine.messages_to(name).filter_map(|expr| graph.call_at(expr));
            forwards.extend(received.map(|call| Forward { from, call, to: RECEIVER }));
            let whole = routine.with_parens(routine.whole_value(name));
            let is_retained = routine
                .user(name)
                .and_then(|user| routine.operations.at(user))
                .is_some_and(|each| each.action == Action::Retain);
            match routine.types().conversion_of(whole).map(|conversion| conversion.site) {
                _ if is_retained || routine.block_literal(name).is_some() => masks.kept |= from,
                _ if paths.stores.contains_key(&whole) => {}
                // No block retained it under MRC.
                Some(ConversionSite::Initializer(decl)) if routine.is_block_variable(decl) => {
                    masks.lent |= from & !RECEIVER
                }
                Some(ConversionSite::Argument { call, index }) => match graph.call_at(call) {
                    Some(call) if let Some((_, first)) = facts.callees.reached(id, call) => {
                        forwards.extend(index.checked_sub(first).map(|index| Forward {
                            from,
                            call,
                            to: parameter_bit(index),
                        }))
                    }
                    // An object that makes itself a delegate usually owns the other one, or outlives its pool.
                    _ if routine.lends_to_sdk(call, index) || facts.adds_unretained(program, id, call) => {
                        masks.lent |= from & !RECEIVER
                    }
                    _ if routine.gives_to_sdk(call, index) => masks.kept |= from,
                    _ => {}
                },
                Some(
                    ConversionSite::Assignment(_) | ConversionSite::Initializer(_) | ConversionSite::Element,
                ) => masks.kept |= from & !RECEIVER,
                _ => {}
            }
        }
    }
    for &(call, _) in graph.accesses.iter().filter(|(call, _)| facts.lends_to_cxx(graph, *call)) {
        if let Some(Variable::Parameter(index)) = routine.variable(graph.calls[call].expr) {
            (masks.lent, masks.kept) =
                (masks.lent | parameter_bit(index), masks.kept & !parameter_bit(index));
        }
    }
    forwards.sort_by_key(|forward| forward.call);
    // Nobody can tell from here whether what keeps a receiver or a result lasts.
    masks.kept &= !(RECEIVER | RESULT);
    (masks, forwards)
}

impl Facts {
    /// Whether the store of `value` takes no count, and is not to get one.
    pub(crate) fn stores_without_count(&self, program: &Program, id: RoutineId, value: ExprId) -> bool {
        let Location::Stored(storage) = self.paths[id].stores[&value].location else { return false };
        let storage = program.declarations.resolve(program.declarations.behind_accessors(storage));
        let is_loose = |end: End| {
            self.accounts[id]
                .loose
                .iter()
                .any(|loose| loose.end == end && !self.is_excess(program, id, loose))
        };
        match program.declarations.get(storage) {
            None => matches!(storage.slot, Slot::Property { .. }),
            Some(_) if self.owns(program, storage) => is_loose(End::Store(Location::Stored(storage), value)),
            Some(declared) => {
                declared.is_c_memory(storage)
                    || self.borrowing(program, storage).is_some()
                    || declared.held.written_ownership().is_some_and(|written| written != Ownership::Strong)
            }
        }
    }

    fn lends_to_cxx(&self, graph: &Graph, call: CallId) -> bool {
        match graph.access(call) {
            Some(Access::Store(site)) => {
                self.cxx.containers.at(site).is_some_and(|group| matches!(group.keeping, Keeping::Borrows(_)))
            }
            access => access == Some(Access::Unknown),
        }
    }

    /// Whether a call of the SDK puts something into a collection that does not retain it.
    fn adds_unretained(&self, program: &Program, id: RoutineId, call: ExprId) -> bool {
        let routine = &program.routines[id];
        let adds = |name: &str| {
            cocoa::takes_element(name) || cocoa::changes_collection(name) && !name.contains("Remove")
        };
        routine.callee_name(call).is_some_and(adds)
            && routine
                .operands(call)
                .next()
                .is_some_and(|holder| self.flow.is_unretaining(Scope { program, id }, holder))
    }

    /// What the bodies that a call reaches do, and the bit that they have for one of its arguments.
    fn callee_masks(&self, id: RoutineId, call: CallId, index: u32) -> Option<(Masks, u64)> {
        let (target, first) = self.callees.reached(id, call)?;
        Some((self.escapes.targets[target], index.checked_sub(first).map_or(0, parameter_bit)))
    }

    /// Whether a body that a call reaches takes a count of an argument.
    pub(crate) fn keeps_argument(&self, id: RoutineId, call: CallId, index: u32) -> bool {
        self.callee_masks(id, call, index).is_some_and(|(masks, bit)| masks.kept & bit != 0)
    }

    /// Whether a call leaves an unretained reference to an argument, and does not keep it.
    pub(crate) fn lends_argument(&self, program: &Program, id: RoutineId, call: CallId, index: u32) -> bool {
        match self.callee_masks(id, call, index) {
            Some((masks, bit)) => masks.lent & !masks.kept & bit != 0,
            None => {
                self.lends_to_cxx(&self.graphs[id], call)
                    || self.adds_unretained(program, id, self.graphs[id].calls[call].expr)
                    || program.routines[id].lends_to_sdk(self.graphs[id].calls[call].expr, index)
            }
        }
    }

    /// The expressions that put a value where nothing retains it.
    pub(crate) fn lendings(&self, program: &Program, id: RoutineId, value: &Value) -> Vec<ExprId> {
        let (routine, graph) = (&program.routines[id], &self.graphs[id]);
        // A result of unknown type that nothing counts may be no object at all.
        let is_object = value.owned || value.expr.is_none_or(|made| routine.types().ty(made).is_retainable());
        let calls = value.calls.iter().filter(|&&(call, index)| {
            (is_object || !routine.is_cxx()) && self.lends_argument(program, id, call, index)
        });
        let stores =
            value.stores.iter().copied().filter(|&stored| self.stores_without_count(program, id, stored));
        let mut all: Vec<ExprId> =
            stores.chain(calls.filter_map(|&(call, index)| graph.argument(routine, call, index))).collect();
        all.sort_unstable();
        all
    }

    /// Whether the methods that made the value, or that it receives, leave an unretained reference to it.
    pub(crate) fn lends_itself(&self, program: &Program, id: RoutineId, value: &Value) -> bool {
        let lends = |call: CallId, bit: u64| {
            !self.callees.of(id, call).is_empty()
                && self.callee_masks(id, call, 0).is_some_and(|(masks, _)| masks.lent & bit != 0)
        };
        let call_at = |expr: ExprId| self.graphs[id].call_at(expr);
        matches!(value.source, Source::Call(call) if lends(call, RESULT))
            || is_as_typed(&self.graphs[id], value)
                && program.routines[id]
                    .messages_to_value(value)
                    .filter_map(call_at)
                    .any(|call| lends(call, RECEIVER))
    }

    /// Whether a reference that does not own leads to the value.
    pub(crate) fn is_lent(&self, program: &Program, id: RoutineId, value: &Value) -> bool {
        !self.lendings(program, id, value).is_empty() || self.lends_itself(program, id, value)
    }

    /// Whether something that the value is handed to may retain it.
    pub(crate) fn may_be_kept(&self, program: &Program, id: RoutineId, value: &Value) -> bool {
        let keeps = |&(call, index): &(CallId, u32)| match (
            self.callee_masks(id, call, index),
            &self.graphs[id].calls[call],
        ) {
            _ if self.lends_argument(program, id, call, index) => false,
            (_, call) if matches!(call.callee, Callee::Dynamic | Callee::Block) => true,
            (Some((masks, bit)), found) if !found.is_foreign => masks.kept & bit != 0,
            (_, call) => program.routines[id].gives_to_sdk(call.expr, index),
        };
        let is_unretained =
            |&(call, _): &(CallId, u32)| self.adds_unretained(program, id, self.graphs[id].calls[call].expr);
        value.shared
            && (value.is_captured && !value.calls.iter().any(is_unretained) || value.calls.iter().any(keeps))
    }
}
