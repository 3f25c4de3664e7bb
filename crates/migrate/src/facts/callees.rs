//! Which of the project's bodies each call can reach: every override and adopter of a protocol, and
//! through a selector or a function pointer, every body that one is made for.

use disjoint::DisjointSet;
use objc_arc_frontend::sema::{MethodSource, Owner};
use objc_arc_frontend::syntax::ExprKind;
use objc_arc_frontend::{Symbol, sym};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::graph::{Call, Indirection};
use super::{CallId, Callee, Graph};
use crate::cocoa;
use crate::read::{Program, Routine, RoutineId, Slot};

/// An index into [`Callees::targets`].
pub(super) type TargetId = usize;

/// The bodies that some calls stand for.
struct Target {
    bodies: SmallVec<[RoutineId; 1]>,
    calls: Vec<(RoutineId, CallId)>,
    is_direct: bool,
}

#[derive(Default)]
pub(crate) struct Callees {
    targets: Vec<Target>,
    /// For each call of each routine, what it names or else what it reaches indirectly.
    of_call: Vec<Vec<Option<TargetId>>>,
    /// For those that have one, the first argument that is passed on.
    first_passed: FxHashMap<(RoutineId, CallId), u32>,
    /// The targets that each routine is part of.
    memberships: Vec<SmallVec<[TargetId; 2]>>,
    overrides_sdk: Vec<bool>,
    is_special: Vec<bool>,
    /// A `@selector` names it, its address is taken, or a message to `id` that the SDK declares may reach it.
    is_indirect: Vec<bool>,
    definitions: FxHashMap<Callee, SmallVec<[RoutineId; 1]>>,
    families: Vec<Vec<RoutineId>>,
    family_of: Vec<usize>,
    family_targets: Vec<Vec<TargetId>>,
    /// Some selector is made from a string, and may be any.
    pub(crate) has_computed_selectors: bool,
}

/// Whether a method overrides one of the SDK's, so that its callers follow the SDK's declaration.
fn overrides_sdk(routine: &Routine) -> bool {
    let (env, Some(own)) = (routine.env(), routine.types().method()) else { return false };
    let lineage = env.class(own.owner.name());
    matches!(own.selector.as_str(), "copyWithZone:" | "mutableCopyWithZone:" | "allocWithZone:")
        || env.methods_named(own.selector, own.is_class).any(|other| {
            let segment = match other.source {
                MethodSource::Declared(at) => at.segment,
                MethodSource::Getter(at) | MethodSource::Setter(at) => at.segment,
            };
            env.is_system(segment)
                && !matches!(other.owner, Owner::Class(class) if !lineage.lineage.contains(&class))
        })
}

/// The methods that a routine names with `@selector`, and the functions whose address it takes.
fn named_by(routine: &Routine) -> Vec<Callee> {
    let (tree, types) = (routine.tree(), routine.types());
    let mut found = Vec::new();
    for expr in tree.expr_ids() {
        match (&tree[expr].kind, types.global(expr)) {
            (ExprKind::Selector(_), _)
                if routine.user(expr).and_then(|user| routine.callee_name(user)).is_some_and(|name| {
                    name.ends_with("espondsToSelector:") || name.ends_with("espondToSelector:")
                }) => {}
            (&ExprKind::Selector(selector), _) => {
                found.extend([false, true].map(|is_class| Callee::Method { selector, class: None, is_class }))
            }
            (_, Some(global))
                if global.ty.pointee().is_none()
                    && global.ty.signature().is_some()
                    && !global.ty.is_block()
                    && !routine.is_called(expr) =>
            {
                if let Slot::Global { name, file } = Slot::global(&routine.analysis, global) {
                    found.push(Callee::Function { name, file });
                }
            }
            _ => {}
        }
    }
    found
}

impl Callees {
    pub(super) fn new(program: &Program, graphs: &[Graph]) -> Self {
        let mut callees = Self {
            memberships: vec![SmallVec::new(); graphs.len()],
            overrides_sdk: program.routines.par_iter().map(overrides_sdk).collect(),
            is_special: program
                .routines
                .iter()
                .map(|routine| routine.is_init() || routine.is_dealloc())
                .collect(),
            is_indirect: vec![false; graphs.len()],
            ..Self::default()
        };
        for (id, routine) in program.routines.iter().enumerate().filter(|(_, routine)| routine.dead.is_none())
        {
            callees.define(id, routine);
        }
        let mut named: Vec<Callee> = program.routines.par_iter().flat_map_iter(named_by).collect();
        let mut seen = rustc_hash::FxHashSet::default();
        named.retain(|&callee| seen.insert(callee));
        let mut named: Vec<RoutineId> =
            named.into_iter().flat_map(|callee| callees.definitions_of(callee)).copied().collect();
        named.sort_unstable();
        named.iter().for_each(|&id| callees.is_indirect[id] = true);
        callees.resolve_calls(program, graphs, &named);
        callees.find_families(program);
        callees
    }

    fn define(&mut self, id: RoutineId, routine: &Routine) {
        if let Some(method) = routine.types().method() {
            for class in [routine.class(), None] {
                let callee = Callee::Method { selector: method.selector, class, is_class: method.is_class };
                self.definitions.entry(callee).or_default().push(id);
            }
        } else if let Some(Slot::Global { name, file }) =
            routine.types().function().map(|global| Slot::global(&routine.analysis, global))
        {
            self.definitions.entry(Callee::Function { name, file }).or_default().push(id);
        }
    }

    fn resolve_calls(&mut self, program: &Program, graphs: &[Graph], named: &[RoutineId]) {
        let mut direct: FxHashMap<(Callee, bool, bool), Option<TargetId>> = FxHashMap::default();
        let mut indirect: FxHashMap<Indirection, Option<TargetId>> = FxHashMap::default();
        for (caller, graph) in graphs.iter().enumerate() {
            let resolve = |(index, call): (CallId, &Call)| {
                let send = program.routines[caller].types().send(call.expr);
                let to_super = program.routines[caller].is_to_super(call.expr);
                let in_sdk = call.is_foreign && send.is_some_and(|send| send.method.is_some());
                self.has_computed_selectors |= matches!(call.callee, Callee::Function { name, .. } if cocoa::makes_selector(name.as_str()));
                let target = direct
                    .entry((call.callee, in_sdk, to_super))
                    .or_insert_with(|| self.add_named(program, call.callee, in_sdk, to_super));
                let target = target.or_else(|| {
                    let (through, first) = call.indirection?;
                    self.first_passed.insert((caller, index), first);
                    *indirect.entry(through).or_insert_with(|| self.add_indirect(program, through, named))
                })?;
                self.targets[target].calls.push((caller, index));
                Some(target)
            };
            let resolved = graph.calls.iter().enumerate().map(resolve).collect();
            self.of_call.push(resolved);
        }
    }

    /// A message that the SDK declares keeps to that declaration, in whichever class it lands.
    fn add_named(
        &mut self,
        program: &Program,
        callee: Callee,
        in_sdk: bool,
        to_super: bool,
    ) -> Option<TargetId> {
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
                let overriding = program
                    .classes
                    .descendants(class)
                    .iter()
                    .filter(|_| !to_super && (!in_sdk || !program.classes.implementations(class).is_empty()))
                    .filter_map(of);
                bodies.extend(inherited.into_iter().chain(overriding).flatten().copied());
            }
            Callee::Method { .. } if in_sdk => self
                .definitions
                .get(&callee)
                .into_iter()
                .flatten()
                .for_each(|&id| self.is_indirect[id] = true),
            _ => bodies.extend(self.definitions_of(callee).iter().copied()),
        }
        self.add(bodies, true)
    }

    fn add_indirect(
        &mut self,
        program: &Program,
        through: Indirection,
        named: &[RoutineId],
    ) -> Option<TargetId> {
        let is_method = |id: &RoutineId| program.routines[*id].types().method().is_some();
        let bodies = match through {
            Indirection::Selector(Some(selector)) => [false, true]
                .iter()
                .flat_map(|&is_class| self.methods(selector, None, is_class))
                .copied()
                .collect(),
            Indirection::Selector(None) => named.iter().copied().filter(is_method).collect(),
            Indirection::Computed(source, passed) => {
                let fits = |&id: &RoutineId| {
                    let routine = &program.routines[id];
                    routine.dead.is_none()
                        && !self.is_special[id]
                        && routine
                            .types()
                            .method()
                            .is_some_and(|own| own.signature.parameters.len() == passed)
                };
                let mut all: SmallVec<[RoutineId; 1]> = program
                    .routines_of(source)
                    .iter()
                    .copied()
                    .filter(fits)
                    .chain(named.iter().copied().filter(is_method))
                    .collect();
                all.sort_unstable();
                all.dedup();
                all
            }
            Indirection::Inherited(selector, class) => {
                let of = |&class: &Symbol| self.methods(selector, Some(class), false);
                let inherited =
                    program.classes.lineage(class).iter().map(of).find(|bodies| !bodies.is_empty());
                let overriding = program
                    .classes
                    .descendants(class)
                    .iter()
                    .filter(|_| !program.classes.implementations(class).is_empty())
                    .flat_map(of);
                inherited.into_iter().flatten().chain(overriding).copied().collect()
            }
            Indirection::FunctionPointer => named.iter().copied().filter(|id| !is_method(id)).collect(),
        };
        self.add(bodies, false)
    }

    fn add(&mut self, bodies: SmallVec<[RoutineId; 1]>, is_direct: bool) -> Option<TargetId> {
        let target = (!bodies.is_empty()).then_some(self.targets.len())?;
        bodies.iter().for_each(|&body| self.memberships[body].push(target));
        self.targets.push(Target { bodies, calls: Vec::new(), is_direct });
        Some(target)
    }

    /// Joins the bodies of each call, the readings of one body, and each method with the one that it overrides.
    fn find_families(&mut self, program: &Program) {
        let mut sets = DisjointSet::with_len(program.routines.len());
        let alike = self
            .definitions
            .iter()
            .filter(|(callee, _)| !matches!(callee, Callee::Method { class: None, .. }));
        let direct = self.targets.iter().filter(|target| target.is_direct).map(|target| &target.bodies);
        for bodies in direct.chain(alike.clone().map(|(_, bodies)| bodies)) {
            bodies.iter().for_each(|&body| _ = sets.join(bodies[0], body));
        }
        for (callee, bodies) in alike {
            let &Callee::Method { selector, class: Some(class), is_class } = callee else { continue };
            let mut inherited = program
                .classes
                .lineage(class)
                .iter()
                .skip(1)
                .flat_map(|&class| self.methods(selector, Some(class), is_class));
            inherited.next().inspect(|&&other| _ = sets.join(bodies[0], other));
        }
        self.families = sets.sets();
        self.family_of = vec![0; program.routines.len()];
        for (family, members) in self.families.iter().enumerate() {
            members.iter().for_each(|&member| self.family_of[member] = family);
        }
        self.family_targets = vec![Vec::new(); self.families.len()];
        for (id, target) in self.targets.iter().enumerate().filter(|(_, target)| target.is_direct) {
            self.family_targets[self.family_of[target.bodies[0]]].push(id);
        }
    }

    /// The bodies that must agree on what passes between them and their callers.
    pub(crate) fn families(&self) -> &[Vec<RoutineId>] {
        &self.families
    }

    pub(super) fn family_of(&self, routine: RoutineId) -> usize {
        self.family_of[routine]
    }

    pub(crate) fn family(&self, routine: RoutineId) -> &[RoutineId] {
        &self.families[self.family_of[routine]]
    }

    fn direct_targets(&self, caller: RoutineId) -> impl Iterator<Item = &Target> {
        self.of_call[caller]
            .iter()
            .flatten()
            .map(|&target| &self.targets[target])
            .filter(|target| target.is_direct)
    }

    pub(super) fn families_called_by(&self, caller: RoutineId) -> impl Iterator<Item = usize> {
        self.direct_targets(caller).map(|target| self.family_of[target.bodies[0]])
    }

    pub(crate) fn callers_of_family(&self, member: RoutineId) -> impl Iterator<Item = (RoutineId, CallId)> {
        self.family_targets[self.family_of[member]]
            .iter()
            .flat_map(|&target| self.targets[target].calls.iter().copied())
    }

    /// What a call reaches in any way, and which of its arguments is their first.
    pub(super) fn reached(&self, caller: RoutineId, call: CallId) -> Option<(TargetId, u32)> {
        let target = self.of_call[caller][call]?;
        Some((target, if self.targets[target].is_direct { 0 } else { self.first_passed[&(caller, call)] }))
    }

    pub(super) fn target_count(&self) -> usize {
        self.targets.len()
    }

    pub(super) fn bodies(&self, target: TargetId) -> &[RoutineId] {
        &self.targets[target].bodies
    }

    pub(super) fn calls_of(&self, target: TargetId) -> &[(RoutineId, CallId)] {
        &self.targets[target].calls
    }

    pub(super) fn targets_with(&self, routine: RoutineId) -> &[TargetId] {
        &self.memberships[routine]
    }

    /// The bodies that a call names.
    pub(crate) fn of(&self, caller: RoutineId, call: CallId) -> &[RoutineId] {
        let target = self.of_call[caller][call].map(|target| &self.targets[target]);
        target.filter(|target| target.is_direct).map_or(&[], |target| &target.bodies)
    }

    /// The bodies that a call reaches in any way.
    pub(crate) fn all_of(&self, caller: RoutineId, call: CallId) -> &[RoutineId] {
        self.of_call[caller][call].map_or(&[], |target| self.bodies(target))
    }

    /// Every body that `caller` calls by name.
    pub(crate) fn called_by(&self, caller: RoutineId) -> impl Iterator<Item = RoutineId> {
        self.direct_targets(caller).flat_map(|target| target.bodies.iter().copied())
    }

    pub(crate) fn callers(&self, routine: RoutineId) -> impl Iterator<Item = (RoutineId, CallId)> {
        let targets = self.memberships[routine].iter().map(|&target| &self.targets[target]);
        targets.filter(|target| target.is_direct).flat_map(|target| target.calls.iter().copied())
    }

    /// `starts`, and every body that they lead to by the calls that pass `follows`.
    pub(crate) fn reachable(
        &self,
        starts: impl IntoIterator<Item = RoutineId>,
        follows: impl Fn(RoutineId, CallId) -> bool,
    ) -> Vec<RoutineId> {
        let (mut seen, mut targets) = (rustc_hash::FxHashSet::default(), rustc_hash::FxHashSet::default());
        let mut found: Vec<RoutineId> = starts.into_iter().filter(|&id| seen.insert(id)).collect();
        let mut next = 0;
        while let Some(&id) = found.get(next) {
            next += 1;
            for (call, target) in self.of_call[id].iter().enumerate() {
                if let Some(target) = target.filter(|&target| follows(id, call) && targets.insert(target)) {
                    found.extend(self.bodies(target).iter().filter(|&&body| seen.insert(body)));
                }
            }
        }
        found
    }

    /// Gives each caller what `passes` lets through from its callees, until nothing changes. The result is
    /// what the bodies of each target have between them.
    pub(super) fn propagate(&self, bits: &mut [u64], passes: impl Fn(RoutineId, CallId) -> u64) -> Vec<u64> {
        let mut of_targets = vec![0; self.targets.len()];
        let mut work: Vec<RoutineId> = (0..bits.len()).filter(|&id| bits[id] != 0).collect();
        while let Some(id) = work.pop() {
            for &target in &self.memberships[id] {
                let new = bits[id] & !of_targets[target];
                of_targets[target] |= new;
                for &(caller, call) in self.targets[target].calls.iter().take_while(|_| new != 0) {
                    if new & !bits[caller] != 0 && new & !bits[caller] & passes(caller, call) != 0 {
                        bits[caller] |= new & passes(caller, call);
                        work.push(caller);
                    }
                }
            }
        }
        of_targets
    }

    /// The methods of exactly this class, or of every class.
    pub(crate) fn methods(&self, selector: Symbol, class: Option<Symbol>, is_class: bool) -> &[RoutineId] {
        self.definitions_of(Callee::Method { selector, class, is_class })
    }

    pub(crate) fn definitions_of(&self, callee: Callee) -> &[RoutineId] {
        self.definitions.get(&callee).map_or(&[], |bodies| bodies)
    }

    pub(crate) fn overrides_sdk(&self, routine: RoutineId) -> bool {
        self.overrides_sdk[routine]
    }

    /// Whether the SDK or the language fixes what its callers do.
    pub(crate) fn is_bound_by_sdk(&self, routine: RoutineId) -> bool {
        self.overrides_sdk[routine] || self.is_special[routine]
    }

    pub(crate) fn is_called_indirectly(&self, routine: RoutineId) -> bool {
        self.is_indirect[routine]
    }
}
