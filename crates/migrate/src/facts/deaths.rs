//! Spreads the effects of `dealloc` methods to the points that their objects get to, and to their owners.

use super::Effect;
use super::flow::{Point, PointId, Scope, specific_class};
use super::{Facts, Management, RECEIVER};
use crate::read::{Action, Program, RoutineId, Slot, Storage};
use objc_arc_frontend::arc::Ownership;
use objc_arc_frontend::sema::Variable;
use objc_arc_frontend::syntax::ExprId;
use objc_arc_frontend::{Symbol, sym};
use rustc_hash::FxHashMap;

pub(super) struct Deaths<'a> {
    program: &'a Program,
    facts: &'a Facts,
    pub(super) points: Vec<Effect>,
    /// Of an instance of exactly the class, and of whatever a variable of the class may hold.
    pub(super) exact: FxHashMap<Symbol, Effect>,
    pub(super) declared: FxHashMap<Symbol, Effect>,
    /// The points of each of the project's classes, and the classes that own what is at a point.
    typed: FxHashMap<Symbol, Vec<PointId>>,
    owners: FxHashMap<PointId, Vec<Symbol>>,
    /// Where the objects are that what is at a point is associated with, if their class says nothing.
    hosts: FxHashMap<PointId, Vec<PointId>>,
    /// The sources that so many classes own, at any remove, that their owners are not watched for them.
    diffuse: Effect,
    work: Vec<PointId>,
    has_changed: bool,
}

fn hosts(program: &Program, facts: &Facts) -> FxHashMap<PointId, Vec<PointId>> {
    let points = |id: RoutineId, expr: ExprId| {
        Scope { program, id }.sources(expr).into_iter().filter_map(|point| facts.flow.id(point))
    };
    let mut all: FxHashMap<PointId, Vec<PointId>> = FxHashMap::default();
    for (id, routine) in program.routines.iter().enumerate() {
        for call in &facts.graphs[id].calls {
            let Some(("objc_setAssociatedObject", &[host, _, value, _])) = routine.function_call(call.expr)
            else {
                continue;
            };
            let index = match routine.variable(host) {
                _ if specific_class(routine.types().ty(host)).is_some() => continue,
                Some(Variable::SelfValue) => Some(RECEIVER),
                Some(Variable::Parameter(index)) => Some(index),
                _ => None,
            };
            let passed = facts.callees.callers(id).filter_map(|(caller, call)| {
                Some(points(caller, facts.graphs[caller].argument(&program.routines[caller], call, index?)?))
            });
            let found: Vec<PointId> = passed.flatten().chain(points(id, host)).collect();
            points(id, value).for_each(|point| all.entry(point).or_default().extend(&found));
        }
    }
    all
}

/// A place of a class that is ARC already owns its object, though no release shows it.
fn is_strong_under_arc(program: &Program, facts: &Facts, storage: Storage) -> bool {
    program.declarations.get(storage).is_some_and(|declared| {
        declared.homes.iter().any(|&home| facts.management[home] == Management::Arc)
            && declared.held.written_ownership().is_none_or(|written| written == Ownership::Strong)
            && !declared.has_setter(false)
    })
}

impl<'a> Deaths<'a> {
    pub(super) fn new(program: &'a Program, facts: &'a Facts) -> Self {
        let flow = &facts.flow;
        let (exact, declared, mut typed, mut owners): (_, _, FxHashMap<_, Vec<_>>, FxHashMap<_, Vec<_>>) =
            Default::default();
        for (point, class) in flow.classes.iter().enumerate() {
            class.inspect(|&class| typed.entry(class).or_default().push(point));
        }
        let mut own = |class: Symbol, point: Point| {
            flow.id(point).into_iter().for_each(|point| owners.entry(point).or_default().push(class))
        };
        let managed = flow.points.iter().filter_map(|point| match *point {
            Point::Stored(storage) if is_strong_under_arc(program, facts, storage) => Some(storage),
            _ => None,
        });
        for storage in facts.owning.keys().copied().chain(managed) {
            if let Slot::Ivar { class, .. } = storage.slot {
                own(class, Point::Stored(storage));
            }
        }
        for (id, routine) in program.routines.iter().enumerate() {
            // A `dealloc` may also release what C pointers and structs hold.
            let released = routine
                .operations
                .iter()
                .filter(|(_, each)| routine.is_dealloc() && each.action == Action::Release);
            let associated =
                facts.graphs[id].calls.iter().filter_map(|call| match routine.function_call(call.expr)? {
                    ("objc_setAssociatedObject", &[host, _, value, _]) => {
                        Some((routine.types().ty(host).class()?, value))
                    }
                    _ => None,
                });
            for (class, value) in
                released.filter_map(|(_, each)| Some((routine.class()?, each.operand))).chain(associated)
            {
                Scope { program, id }.sources(value).into_iter().for_each(|point| own(class, point));
            }
        }
        let points = vec![Effect::empty(); flow.points.len()];
        Self {
            program,
            facts,
            points,
            exact,
            declared,
            typed,
            owners,
            hosts: hosts(program, facts),
            diffuse: Effect::empty(),
            work: Vec::new(),
            has_changed: true,
        }
    }

    pub(super) fn start_again(&mut self, diffuse: Effect) {
        self.points.fill(Effect::empty());
        self.exact.clear();
        self.declared.clear();
        (self.diffuse, self.has_changed) = (diffuse, true);
    }

    /// What an owner's death does through one thing that it owns.
    fn inherited(&self, effect: Effect) -> Effect {
        match effect - self.diffuse {
            rest if rest == effect || rest.intersects(Effect::SOURCES) => rest,
            rest => Effect::ACTS | rest & Effect::COMMANDS,
        }
    }

    /// A subclass inherits the effect, and a variable of a superclass's type may hold the instance.
    pub(super) fn raise_class(&mut self, class: Symbol, effect: Effect) {
        let classes = &self.program.classes;
        if self.exact.get(&class).copied().unwrap_or_default().contains(effect) || class == sym::NS_OBJECT {
            return;
        }
        self.has_changed = true;
        let below = || classes.descendants(class).iter().chain([&class]);
        below().for_each(|&each| *self.exact.entry(each).or_default() |= effect);
        let above = classes.lineage(class).iter().filter(|&&each| !classes.implementations(each).is_empty());
        for &related in above.chain(below()) {
            let known = self.declared.entry(related).or_default();
            if !known.contains(effect) {
                *known |= effect;
                for &point in self.typed.get(&related).into_iter().flatten() {
                    self.points[point] |= effect;
                    self.work.push(point);
                }
            }
        }
    }

    /// Whether any class has a new effect since the last call.
    pub(super) fn spread(&mut self) -> bool {
        let (flow, classes) = (&self.facts.flow, &self.program.classes);
        while let Some(point) = self.work.pop() {
            let effect = self.points[point];
            let aliases = flow.back[point]
                .iter()
                .filter(|&&earlier| flow.filled.contains(point) && flow.filled.contains(earlier as PointId));
            for next in flow.onward[point].iter().chain(aliases).map(|&next| next as PointId) {
                let is_fixed = |class: Symbol| {
                    !classes.implementations(class).is_empty() || classes.is_plain_value(class)
                };
                if !self.points[next].contains(effect)
                    && !flow.hubs.contains(next)
                    && !flow.classes[next].is_some_and(is_fixed)
                {
                    self.points[next] |= effect;
                    self.work.push(next);
                }
            }
            for host in self
                .hosts
                .get(&point)
                .cloned()
                .into_iter()
                .flatten()
                .filter(|&host| !self.points[host].contains(effect))
                .collect::<Vec<_>>()
            {
                self.points[host] |= effect;
                self.work.push(host);
            }
            self.owners
                .get(&point)
                .cloned()
                .into_iter()
                .flatten()
                .for_each(|class| self.raise_class(class, self.inherited(effect)));
        }
        std::mem::take(&mut self.has_changed)
    }
}
