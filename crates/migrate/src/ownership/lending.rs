//! What calls do with their arguments and receivers: whether they may keep an object, and whether they
//! leave a reference to it that does not own.
//!
//! An object that is lent out and kept by nobody lived only as long as its count, or its pool.

use objc_arc_frontend::arc::Family;
use objc_arc_frontend::sema::{ConversionSite, Resolution, Variable};
use objc_arc_frontend::syntax::{ExprId, ExprKind};
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::{
    Action, CallId, Callee, Graph, Holding, Knowledge, Location, Slot, Source, Transfer, ValueFacts, bit,
    cocoa,
};
use crate::program::{Program, Routine, RoutineId};

/// Beside those of the parameters, each mask has a bit for the receiver and one for the result.
const RECEIVER: u64 = 1 << 63;
const RESULT: u64 = 1 << 62;

/// How many calls an object is followed through.
const REACH: usize = 6;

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
pub(crate) struct Lending {
    masks: Vec<Masks>,
}

fn parameter_bit(index: u32) -> u64 {
    bit(index) & !(RECEIVER | RESULT)
}

impl Routine {
    /// Whether a C pointer to an object is stored or returned, and not only passed to a call.
    pub(crate) fn is_kept_pointer(&self, value: ExprId) -> bool {
        match self.types().conversion_of(value).map(|conversion| conversion.site) {
            Some(ConversionSite::Cast(cast)) => self.is_kept_pointer(self.with_parens(cast)),
            Some(ConversionSite::Argument { call, .. }) => {
                self.callee_name(call).is_some_and(cocoa::keeps_pointer)
            }
            site => site.is_some_and(|site| site != ConversionSite::Comparison),
        }
    }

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

    /// `expr` with all around it that has the same value: casts, `init`, `retain` and `autorelease`.
    pub(crate) fn whole_value(&self, expr: ExprId) -> ExprId {
        let passes_on = |inner: ExprId, outer: ExprId| match self.tree()[outer].kind {
            _ if let Some(operation) = self.operations.at(outer) => operation.passes_through(),
            ExprKind::Cast { .. } => self.types().ty(outer).is_retainable(),
            ExprKind::Message { receiver, .. } => {
                receiver == self.with_parens(inner) && self.is_init_message(outer)
            }
            _ => false,
        };
        let outward = |&inner: &ExprId| self.user(inner).filter(|&outer| passes_on(inner, outer));
        std::iter::successors(Some(expr), outward).last().unwrap_or(expr)
    }

    fn is_init_message(&self, message: ExprId) -> bool {
        self.types().send(message).is_some_and(|send| send.family == Some(Family::Init))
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
    pub(crate) fn takes_count_unseen(&self, graph: &Graph, value: &ValueFacts) -> Option<&'static str> {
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
    fn spellings(&self, value: &ValueFacts) -> impl Iterator<Item = ExprId> {
        value.expr.into_iter().chain(value.locals.iter().flat_map(|&local| self.uses(local)).copied())
    }

    fn messages_to_value(&self, value: &ValueFacts) -> impl Iterator<Item = ExprId> {
        self.spellings(value).flat_map(|expr| self.messages_to(expr))
    }
}

impl Lending {
    pub(super) fn new(program: &Program, knowledge: &Knowledge) -> Self {
        let (mut masks, forwards): (Vec<Masks>, Vec<Vec<Forward>>) =
            (0..program.routines.len()).into_par_iter().map(|id| read(program, knowledge, id)).unzip();
        for _ in 0..REACH {
            let step = |(id, own): (RoutineId, &Masks)| {
                let mut found = *own;
                for forward in &forwards[id] {
                    for callee in knowledge.callees.of(id, forward.call).iter().map(|&callee| masks[callee]) {
                        found.lent |= if callee.lent & forward.to != 0 { forward.from } else { 0 };
                        found.kept |= if callee.kept & forward.to != 0 { forward.from } else { 0 };
                    }
                }
                found
            };
            let next: Vec<Masks> = masks.par_iter().enumerate().map(step).collect();
            if std::mem::replace(&mut masks, next) == masks {
                break;
            }
        }
        Self { masks }
    }
}

/// Whether a value is surely a new object of its type. What an object or the SDK hands out may be a proxy.
fn is_as_typed(graph: &Graph, value: &ValueFacts) -> bool {
    value.owned
        || matches!(value.source, Source::Call(call) if !graph.calls[call].is_foreign && !matches!(graph.calls[call].callee, Callee::Method { is_class: false, .. }))
}

/// What one body does by itself, and what it leaves to its callees.
fn read(program: &Program, knowledge: &Knowledge, id: RoutineId) -> (Masks, Vec<Forward>) {
    let (routine, facts) = (&program.routines[id], &knowledge.facts[id]);
    let graph = &knowledge.graphs[id];
    let (mut masks, mut forwards) = (Masks::default(), Vec::new());
    let own_bit = |value: &ValueFacts| match value.source {
        Source::Entry(Location::Variable(Variable::Parameter(index))) => parameter_bit(index),
        Source::Entry(Location::Variable(Variable::SelfValue)) => RECEIVER,
        _ if value.fresh && value.returned => RESULT,
        _ => 0,
    };
    for store in facts.stores.values() {
        let stored = store.values.iter().fold(0, |mask, &value| mask | own_bit(&facts.values[value]));
        if stored != 0 && knowledge.is_unowned(program, store.location, &|_| true) {
            masks.lent |= stored;
        } else {
            masks.kept |= stored;
        }
    }
    let mut returned_locals = FxHashSet::default();
    for value in &facts.values {
        let is_lasting = |&pointer: &ExprId| {
            facts.transfers.get(&pointer) != Some(&Transfer::Count) && routine.is_kept_pointer(pointer)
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
                _ if facts.stores.contains_key(&whole) => {}
                // No block retained it under MRC.
                Some(ConversionSite::Initializer(decl)) if routine.is_block_variable(decl) => {
                    masks.lent |= from & !RECEIVER
                }
                Some(ConversionSite::Argument { call, index }) => match graph.call_at(call) {
                    Some(call) if !knowledge.callees.of(id, call).is_empty() => {
                        forwards.push(Forward { from, call, to: parameter_bit(index) })
                    }
                    // An object that makes itself a delegate usually owns the other one, or outlives its pool.
                    _ if routine.lends_to_sdk(call, index) => masks.lent |= from & !RECEIVER,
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
    // Nobody can tell from here whether what keeps a receiver or a result lasts.
    masks.kept &= !(RECEIVER | RESULT);
    (masks, forwards)
}

impl Knowledge {
    /// Whether what is stored there gets no count under ARC, and had none.
    pub(crate) fn is_unowned(
        &self,
        program: &Program,
        location: Location,
        is_arc: &dyn Fn(usize) -> bool,
    ) -> bool {
        let Location::Stored(storage) = location else { return false };
        let storage = self.declarations.behind_accessors(storage);
        self.verdict(program, storage, is_arc)
            .map_or(matches!(storage.slot, Slot::Property { .. }), |verdict| {
                verdict.holding != Holding::Strong && !verdict.is_owned
            })
    }

    fn callee_masks(&self, id: RoutineId, call: CallId) -> impl Iterator<Item = Masks> {
        self.callees.of(id, call).iter().map(|&callee| self.lending.masks[callee])
    }

    /// Whether a call leaves an unretained reference to an argument, and does not keep it.
    pub(crate) fn lends_argument(&self, program: &Program, id: RoutineId, call: CallId, index: u32) -> bool {
        match self.callees.of(id, call) {
            [] => program.routines[id].lends_to_sdk(self.graphs[id].calls[call].expr, index),
            _ => {
                self.callee_masks(id, call).any(|masks| masks.lent & !masks.kept & parameter_bit(index) != 0)
            }
        }
    }

    /// Whether the methods that made the value, or that it receives, leave an unretained reference to it.
    pub(crate) fn lends_itself(&self, program: &Program, id: RoutineId, value: &ValueFacts) -> bool {
        let lends = |call: CallId, bit: u64| self.callee_masks(id, call).any(|masks| masks.lent & bit != 0);
        let call_at = |expr: ExprId| self.graphs[id].call_at(expr);
        matches!(value.source, Source::Call(call) if lends(call, RESULT))
            || is_as_typed(&self.graphs[id], value)
                && program.routines[id]
                    .messages_to_value(value)
                    .filter_map(call_at)
                    .any(|call| lends(call, RECEIVER))
    }

    /// Whether something that the value is handed to may retain it.
    pub(crate) fn may_be_kept(&self, program: &Program, id: RoutineId, value: &ValueFacts) -> bool {
        let keeps = |&(call, index): &(CallId, u32)| match (
            self.callees.of(id, call),
            &self.graphs[id].calls[call],
        ) {
            (_, call) if matches!(call.callee, Callee::Dynamic | Callee::Block) => true,
            ([], call) => program.routines[id].gives_to_sdk(call.expr, index),
            _ => self.callee_masks(id, call).any(|masks| masks.kept & parameter_bit(index) != 0),
        };
        value.shared && (value.is_captured || value.calls.iter().any(keeps))
    }
}
