//! Which of the project's bodies each call can reach.

use objc_arc_frontend::sema::{MethodSource, Owner};
use objc_arc_frontend::syntax::{ExprId, ExprKind};
use objc_arc_frontend::{Symbol, sym};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::graph::Call;
use super::{CallId, Callee, Graph, Returns, Slot, Summary};
use crate::program::{Program, Routine, RoutineId};

/// An index into [`Callees::targets`].
type TargetId = usize;

pub(crate) struct Callees {
    /// The bodies that one callee stands for.
    targets: Vec<SmallVec<[RoutineId; 1]>>,
    /// For each call of each routine. `None` where the project defines nothing that it could reach.
    of_call: Vec<Vec<Option<TargetId>>>,
    /// The targets that each routine is part of, and the calls of each target.
    memberships: Vec<SmallVec<[TargetId; 2]>>,
    calls: Vec<Vec<(RoutineId, CallId)>>,
    bound_by_sdk: Vec<bool>,
    definitions: FxHashMap<Callee, SmallVec<[RoutineId; 1]>>,
}

/// Whether a method overrides one of the SDK's, so that its callers follow the SDK's declaration.
fn is_bound_by_sdk(routine: &Routine) -> bool {
    let (env, Some(own)) = (routine.env(), routine.types().method()) else { return false };
    let lineage = env.class(own.owner.name());
    matches!(own.selector.as_str(), "copyWithZone:" | "mutableCopyWithZone:" | "allocWithZone:")
        || routine.is_init()
        || own.selector == sym::DEALLOC
        || env.methods_named(own.selector, own.is_class).any(|other| {
            let segment = match other.source {
                MethodSource::Declared(at) => at.segment,
                MethodSource::Getter(at) | MethodSource::Setter(at) => at.segment,
            };
            env.is_system(segment)
                && !matches!(other.owner, Owner::Class(class) if !lineage.lineage.contains(&class))
        })
}

impl Callees {
    pub(super) fn new(program: &Program, graphs: &[Graph]) -> Self {
        let mut definitions: FxHashMap<Callee, SmallVec<[RoutineId; 1]>> = FxHashMap::default();
        for (id, routine) in program.routines.iter().enumerate().filter(|(_, routine)| routine.dead.is_none())
        {
            if let Some(method) = routine.types().method() {
                for class in [routine.class(), None] {
                    definitions
                        .entry(Callee::Method { selector: method.selector, class, is_class: method.is_class })
                        .or_default()
                        .push(id);
                }
            } else if let Some(Slot::Global { name, file }) =
                routine.types().function().map(|global| Slot::global(&routine.analysis, global))
            {
                definitions.entry(Callee::Function { name, file }).or_default().push(id);
            }
        }
        let mut callees = Self {
            targets: Vec::new(),
            of_call: Vec::new(),
            memberships: vec![SmallVec::new(); graphs.len()],
            calls: Vec::new(),
            bound_by_sdk: program.routines.par_iter().map(is_bound_by_sdk).collect(),
            definitions,
        };
        let mut known: FxHashMap<(Callee, bool), Option<TargetId>> = FxHashMap::default();
        for (caller, graph) in graphs.iter().enumerate() {
            let resolve = |(index, call): (CallId, &Call)| {
                let declared = call.is_foreign
                    && program.routines[caller]
                        .types()
                        .send(call.expr)
                        .is_some_and(|send| send.method.is_some());
                let target = (*known
                    .entry((call.callee, declared))
                    .or_insert_with(|| callees.add_target(program, call.callee, declared)))?;
                callees.calls[target].push((caller, index));
                Some(target)
            };
            let resolved = graph.calls.iter().enumerate().map(resolve).collect();
            callees.of_call.push(resolved);
        }
        callees
    }

    /// A message that the SDK declares is followed only into the receiver's own class.
    fn add_target(&mut self, program: &Program, callee: Callee, in_sdk: bool) -> Option<TargetId> {
        let mut bodies = SmallVec::<[RoutineId; 1]>::new();
        match callee {
            Callee::Method { selector, class: Some(class), is_class } => {
                let of = |class: &Symbol| {
                    self.definitions.get(&Callee::Method { selector, class: Some(*class), is_class })
                };
                let inherited = [class]
                    .iter()
                    .chain(program.classes.lineage(class))
                    .chain([&sym::NS_OBJECT])
                    .find_map(of);
                let overriding = program.classes.descendants(class).iter().filter(|_| !in_sdk).filter_map(of);
                bodies.extend(inherited.into_iter().chain(overriding).flatten().copied());
            }
            Callee::Method { .. } if in_sdk => {}
            _ => bodies.extend(self.definitions.get(&callee).into_iter().flatten().copied()),
        }
        let target = (!bodies.is_empty()).then_some(self.targets.len())?;
        bodies.iter().for_each(|&body| self.memberships[body].push(target));
        self.targets.push(bodies);
        self.calls.push(Vec::new());
        Some(target)
    }

    pub(super) fn targets_of(&self, caller: RoutineId) -> &[Option<TargetId>] {
        &self.of_call[caller]
    }

    pub(crate) fn of(&self, caller: RoutineId, call: CallId) -> &[RoutineId] {
        self.of_call[caller][call].map_or(&[], |target| &self.targets[target])
    }

    /// Every body that `caller` may call.
    pub(crate) fn called_by(&self, caller: RoutineId) -> impl Iterator<Item = RoutineId> {
        self.of_call[caller].iter().flatten().flat_map(|&target| self.targets[target].iter().copied())
    }

    /// The methods that a `@selector` in `routine` names, which it may have called.
    pub(crate) fn named_by(&self, routine: &Routine) -> impl Iterator<Item = RoutineId> {
        let named = |expr: ExprId| match routine.tree()[expr].kind {
            ExprKind::Selector(selector) => self.methods(selector, None, false),
            _ => &[],
        };
        routine.tree().expr_ids().flat_map(named).copied()
    }

    pub(crate) fn callers(&self, routine: RoutineId) -> impl Iterator<Item = (RoutineId, CallId)> {
        self.memberships[routine].iter().flat_map(|&target| self.calls[target].iter().copied())
    }

    /// The methods of exactly this class, or of every class.
    pub(crate) fn methods(&self, selector: Symbol, class: Option<Symbol>, is_class: bool) -> &[RoutineId] {
        self.definitions_of(Callee::Method { selector, class, is_class })
    }

    pub(crate) fn definitions_of(&self, callee: Callee) -> &[RoutineId] {
        self.definitions.get(&callee).map_or(&[], |bodies| bodies)
    }

    pub(crate) fn is_bound_by_sdk(&self, routine: RoutineId) -> bool {
        self.bound_by_sdk[routine]
    }

    /// For each target, the greatest `value` of its bodies. A message to `id` may reach thousands, from
    /// thousands of calls.
    pub(super) fn greatest<T: Ord + Default>(&self, value: impl Fn(RoutineId) -> T) -> Vec<T> {
        self.targets
            .iter()
            .map(|bodies| bodies.iter().map(|&body| value(body)).max().unwrap_or_default())
            .collect()
    }

    /// For each target, what all of its bodies agree on. `None` if that is nothing.
    pub(super) fn merge(&self, summary: impl Fn(RoutineId) -> Option<Summary>) -> Vec<Option<Summary>> {
        let both = |a: Summary, b: Summary| Summary {
            // A body that returns only nil or constants agrees with any other.
            returns: if a.returns.is_empty() || b.returns.is_empty() {
                a.returns | b.returns
            } else {
                a.returns & b.returns | (a.returns | b.returns) & Returns::FRESH
            },
            consumes: a.consumes & b.consumes,
            releases_out: a.releases_out & b.releases_out,
            retains_out: a.retains_out & b.retains_out,
        };
        let merge = |bodies: &SmallVec<[RoutineId; 1]>| {
            bodies.iter().map(|&body| summary(body)).reduce(|a, b| Some(both(a?, b?)))?
        };
        self.targets
            .iter()
            .map(|bodies| merge(bodies).filter(|merged| *merged != Summary::default()))
            .collect()
    }
}
