//! Whether anyone can tell when an object dies.
//!
//! ARC releases a variable at the end of its scope, which is often later than the `release` that it
//! replaces. For most classes that changes nothing. For the others the moment is kept.

mod hazards;
mod own;

use objc_arc_frontend::sema::{Ty, Variable};
use objc_arc_frontend::syntax::ExprId;
use objc_arc_frontend::{Symbol, sym};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::deaths::Deaths;
use super::flow::hubs::MAX_CLASSES;
use super::flow::{Point, Scope, specific_class};
use super::{CallId, Facts, cxx};
use crate::cocoa;
use crate::read::{Program, Routine, RoutineId, SourceId, Storage};
use own::{passed_on, unseen_effect};

bitflags::bitflags! {
    /// What running some code does, or freeing some object.
    #[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
    pub(crate) struct Effect: u64 {
        /// It moves a counter.
        const COUNTS = 1;
        /// It closes something, or tells another object.
        const ACTS = 1 << 1;
        const PRINTS = 1 << 2;
        /// It always logs, or changes a global. Most methods of a real program may, on some path.
        const RECORDS = 1 << 3;
        /// It always sets other objects of the project to work, as by cancelling them.
        const COMMANDS = 1 << 4;
        /// Each class with a watched `dealloc` has one of these, which tells its objects from most others.
        const SOURCES = !0xff;
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Level {
    #[default]
    Quiet,
    /// The moment matters, and the order does not.
    Counts,
    Loud,
}

impl Effect {
    pub(crate) fn level(self) -> Level {
        match self - Self::SOURCES {
            own if own.is_empty() => Level::Quiet,
            Self::COUNTS => Level::Counts,
            _ => Level::Loud,
        }
    }

    /// Whether it shows in what the program puts out.
    pub(crate) fn is_watched(self) -> bool {
        self.intersects(Self::COUNTS | Self::PRINTS | Self::RECORDS)
    }
}

#[derive(Default)]
pub(crate) struct Effects {
    routines: Vec<u64>,
    targets: Vec<u64>,
    /// What freeing the objects at each point of the flow does.
    points: Vec<Effect>,
    /// The same for an instance of a class, or of a subclass.
    classes: FxHashMap<Symbol, Effect>,
    /// For an instance of exactly the class.
    instances: FxHashMap<Symbol, Effect>,
    /// For each source, that of its own classes. They are what its templates of `id` are taken to hold.
    contents: Vec<Effect>,
    /// For each routine and each target: the flags of [`hazards`], and the sources of what it may free.
    hazards: Vec<u64>,
    target_hazards: Vec<u64>,
    /// For each target, the sources of what it may free of the objects that it is given.
    target_drops: Vec<u64>,
    /// Those of all block literals, any of which a call of a block may run, and those of all `dealloc` methods.
    block_hazards: u64,
    dealloc_hazards: u64,
    pub(crate) is_any_watched: bool,
    catches: Vec<bool>,
    /// It is called inside a `@try` that catches, so somebody expects it to throw.
    guarded: Vec<bool>,
    pub(crate) is_anything_caught: bool,
}

impl Effects {
    pub(super) fn new(program: &Program, facts: &Facts) -> Self {
        let own = |(id, routine): (RoutineId, &Routine)| {
            let of_calls =
                (0..facts.graphs[id].calls.len()).map(|call| unseen_effect(program, facts, id, call));
            routine
                .tree()
                .expr_ids()
                .map(|expr| routine.own_effect(expr))
                .chain(of_calls)
                .collect::<Effect>()
                .bits()
        };
        let mut effects =
            Self { routines: program.routines.par_iter().enumerate().map(own).collect(), ..Self::default() };
        effects.targets = facts
            .callees
            .propagate(&mut effects.routines, |id, call| passed_on(program, facts, id, call).bits());
        effects.find_deaths(program, facts);
        effects.find_hazards(program, facts);
        effects
    }

    fn find_deaths(&mut self, program: &Program, facts: &Facts) {
        let mut bits = (Effect::SOURCES.bits().trailing_zeros()..u64::BITS)
            .cycle()
            .map(|index| Effect::from_bits_retain(1 << index));
        let of_dealloc = |&dealloc: &RoutineId| {
            let own = self.of_routine(dealloc) | self.of_callbacks(program, facts, dealloc);
            Some((
                program.routines[dealloc].class()?,
                own | own.is_watched().then(|| bits.next()).flatten().unwrap_or_default(),
            ))
        };
        let own: Vec<(Symbol, Effect)> =
            facts.callees.methods(sym::DEALLOC, None, false).iter().filter_map(of_dealloc).collect();
        let sources: FxHashSet<Symbol> =
            own.iter().filter(|(_, effect)| effect.is_watched()).map(|(class, _)| *class).collect();
        let mut deaths = Deaths::new(program, facts);
        self.contents = vec![Effect::empty(); program.sources.len()];
        self.settle_deaths(program, facts, &mut deaths, &own);
        let owners = self.owners(program, &sources);
        let is_diffuse = |bit: &Effect| {
            owners.iter().filter(|&&class| self.of_instance(class).contains(*bit)).count() > MAX_CLASSES
        };
        let diffuse: Effect = own
            .iter()
            .map(|(_, effect)| *effect & Effect::SOURCES)
            .filter(|bit| !bit.is_empty())
            .filter(is_diffuse)
            .collect();
        if !diffuse.is_empty() {
            deaths.start_again(diffuse);
            self.contents.fill(Effect::empty());
            self.settle_deaths(program, facts, &mut deaths, &own);
        }
        // An owner gets a source too, which tells its death from that of one thing that it owns.
        let added: Vec<(Symbol, Effect)> = self.owners(program, &sources).into_iter().zip(bits).collect();
        self.settle_deaths(program, facts, &mut deaths, &added);
    }

    /// The classes that are watched only for what they own, in the order of their names.
    fn owners(&self, program: &Program, sources: &FxHashSet<Symbol>) -> Vec<Symbol> {
        let is_owner = |&(&class, effect): &(&Symbol, &Effect)| {
            effect.is_watched() && !program.classes.lineage(class).iter().any(|each| sources.contains(each))
        };
        let mut owners: Vec<Symbol> =
            self.instances.iter().filter(is_owner).map(|(&class, _)| class).collect();
        owners.sort_unstable_by_key(|class| class.as_str());
        owners
    }

    fn settle_deaths(
        &mut self,
        program: &Program,
        facts: &Facts,
        deaths: &mut Deaths<'_>,
        raised: &[(Symbol, Effect)],
    ) {
        raised.iter().for_each(|&(class, effect)| deaths.raise_class(class, effect));
        // Destructors of C++ may free objects, whose classes may have such ivars in turn.
        while deaths.spread() {
            (self.points, self.classes, self.instances) =
                (deaths.points.clone(), deaths.declared.clone(), deaths.exact.clone());
            for (&class, &effect) in &self.classes {
                program
                    .classes
                    .implementations(class)
                    .iter()
                    .for_each(|&source| self.contents[source] |= effect);
            }
            cxx::ivar_effects(program, &facts.callees, self)
                .into_iter()
                .for_each(|(class, effect)| deaths.raise_class(class, effect));
        }
    }

    /// What the functions do that a collection of C may call when a `dealloc` frees it.
    fn of_callbacks(&self, program: &Program, facts: &Facts, dealloc: RoutineId) -> Effect {
        let (routine, calls) = (&program.routines[dealloc], &facts.graphs[dealloc].calls);
        let frees_table = routine.operations.iter().any(|(_, each)| each.is_cf)
            || calls
                .iter()
                .any(|call| routine.callee_name(call.expr).is_some_and(|name| name.starts_with("NSFree")));
        let beside = program.routines_of(routine.source).iter().copied().filter(|_| frees_table);
        let declares_callbacks = |id: RoutineId| {
            let (tree, types) = (program.routines[id].tree(), program.routines[id].types());
            tree.decl_ids().any(|decl| {
                types.decl_type(decl).alias.is_some_and(|name| cocoa::holds_callbacks(name.as_str()))
            })
        };
        let is_given = beside.clone().any(declares_callbacks);
        let is_callback = |&id: &RoutineId| {
            is_given
                && program.routines[id].types().function().is_some()
                && facts.callees.is_called_indirectly(id)
        };
        beside.filter(is_callback).map(|id| self.of_routine(id)).collect()
    }

    /// What one call does, with all that it may reach.
    pub(crate) fn of_call(&self, program: &Program, facts: &Facts, id: RoutineId, call: CallId) -> Effect {
        let reached = facts.callees.reached(id, call).map_or(0, |(target, _)| self.targets[target]);
        Effect::from_bits_retain(reached) | unseen_effect(program, facts, id, call)
    }

    pub(crate) fn of_routine(&self, routine: RoutineId) -> Effect {
        Effect::from_bits_retain(self.routines[routine])
    }

    fn at(&self, facts: &Facts, points: impl IntoIterator<Item = Point>) -> Effect {
        let of = |point: Point| match point {
            Point::Class(class) => Some(self.of_class(class)),
            _ => self.points.get(facts.flow.id(point)?).copied(),
        };
        points.into_iter().filter_map(of).collect()
    }

    pub(crate) fn of_class(&self, class: Symbol) -> Effect {
        self.classes.get(&class).copied().unwrap_or_default()
    }

    pub(crate) fn of_instance(&self, class: Symbol) -> Effect {
        self.instances.get(&class).copied().unwrap_or_default()
    }

    /// What freeing the value of `expr` may do.
    pub(crate) fn of_value(&self, program: &Program, facts: &Facts, id: RoutineId, expr: ExprId) -> Effect {
        let routine = &program.routines[id];
        let ty = routine.types().ty(routine.tree().without_casts(expr));
        match specific_class(ty) {
            _ if cocoa::is_value(ty)
                && ty.class().is_none_or(|class| program.classes.is_plain_value(class)) =>
            {
                Effect::empty()
            }
            Some(class) if !program.classes.implementations(class).is_empty() => self.of_class(class),
            _ if routine.is_cxx() => {
                self.of_type(ty, routine.source) | self.at(facts, Scope { program, id }.sources(expr))
            }
            _ => self.at(facts, Scope { program, id }.sources(expr)),
        }
    }

    pub(crate) fn of_variable(
        &self,
        program: &Program,
        facts: &Facts,
        id: RoutineId,
        variable: Variable,
    ) -> Effect {
        let routine = &program.routines[id];
        let by_type = if routine.is_cxx() {
            self.of_type(&routine.variable_type(variable), routine.source)
        } else {
            Effect::empty()
        };
        by_type | self.at(facts, [Point::Variable(id, variable)])
    }

    pub(crate) fn of_storage(&self, program: &Program, facts: &Facts, storage: Storage) -> Effect {
        self.at(facts, [Point::Stored(program.declarations.resolve(storage))])
    }

    /// What freeing an object may do of which only the type is known, as in a container of C++.
    pub(crate) fn of_type(&self, ty: &Ty, source: SourceId) -> Effect {
        match specific_class(ty) {
            Some(class) => self.of_class(class),
            None if ty.is_retainable() => self.contents[source],
            None => Effect::empty(),
        }
    }
}
