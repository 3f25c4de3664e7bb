//! Whether anyone can tell when an object dies.
//!
//! ARC releases a variable at the end of its scope, which is often later than the `release` that it
//! replaces. For most classes that changes nothing. For the others the moment is kept.

mod hazards;

use objc_arc_frontend::sema::{Part, Ty, Variable};
use objc_arc_frontend::syntax::{ExprId, ExprKind, StmtKind, UnaryOp};
use objc_arc_frontend::{Symbol, sym};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::deaths::Deaths;
use super::flow::{Point, Scope, specific_class};
use super::{CallId, Callee, Facts, cxx};
use crate::cocoa;
use crate::read::{Program, Routine, RoutineId, SourceId, Storage};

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
    /// Those of all block literals, any of which a call of a block may run, and those of all `dealloc` methods.
    block_hazards: u64,
    dealloc_hazards: u64,
    pub(crate) is_any_watched: bool,
    catches: Vec<bool>,
    /// It is called inside a `@try` that catches, so somebody expects it to throw.
    guarded: Vec<bool>,
    pub(crate) is_anything_caught: bool,
}

impl Routine {
    fn is_guarded(&self, expr: ExprId) -> bool {
        self.enclosing(expr).any(|stmt| {
            matches!(
                self.tree()[stmt].kind,
                StmtKind::If { .. } | StmtKind::Switch { .. } | StmtKind::Try { .. }
            )
        })
    }

    /// Whether `expr` runs on some paths only. What a `dealloc` itself does counts however it is guarded.
    fn is_occasional(&self, expr: ExprId) -> bool {
        !self.is_dealloc() && self.is_guarded(expr)
    }

    /// What `expr` does by itself, beyond the object whose method this is.
    pub(crate) fn own_effect(&self, expr: ExprId) -> Effect {
        let is_foreign_ivar = |target: ExprId| matches!(self.tree()[target].kind, ExprKind::Member { base, arrow: true, .. } if !self.is_self(base) && self.types().ty(base).is_retainable());
        let is_shared = |target: ExprId| {
            self.is_global(target)
                || is_foreign_ivar(target)
                || self.is_dealloc() && self.is_behind_pointer(target)
        };
        let records = || if self.is_occasional(expr) { Effect::ACTS } else { Effect::ACTS | Effect::RECORDS };
        let is_record = |value: ExprId| {
            cocoa::is_collection(self.types().ty(value)) || cocoa::is_value(self.types().ty(value))
        };
        let part = self.types().cxx().parts.get(&expr);
        match self.tree()[expr].kind {
            _ if part == Some(&Part::Effect) => Effect::ACTS | Effect::PRINTS,
            ExprKind::Call { callee, .. }
                if matches!(part, Some(Part::Library(_))) && self.is_global(callee) =>
            {
                records()
            }
            ExprKind::Unary(op, target) if op.modifies_operand() && is_shared(target) => Effect::COUNTS,
            ExprKind::Assign { op: Some(_), target, .. } if is_shared(target) => Effect::COUNTS,
            // A shared instance that forgets itself.
            ExprKind::Assign { target, value, .. }
                if self.is_global(target)
                    && self.types().ty(target).is_retainable()
                    && self.tree().is_null(value) =>
            {
                Effect::ACTS
            }
            ExprKind::Assign { target, .. }
                if self.is_global(target) || self.is_dealloc() && self.is_behind_pointer(target) =>
            {
                records()
            }
            ExprKind::Call { .. } if self.callee_name(expr).is_some_and(cocoa::prints) => {
                Effect::ACTS | Effect::PRINTS
            }
            ExprKind::Call { .. } if self.callee_name(expr) == Some("NSLog") && self.is_guarded(expr) => {
                Effect::ACTS
            }
            ExprKind::Call { .. } if self.callee_name(expr) == Some("NSLog") => records(),
            ExprKind::Message { selector, .. } if selector.as_str().starts_with("postNotification") => {
                Effect::ACTS
            }
            ExprKind::Message { receiver, selector, .. }
                if self.is_global(receiver)
                    && !cocoa::is_query(selector.as_str())
                    && !self.operations.covers(expr) =>
            {
                match selector.as_str().starts_with("remove") || !is_record(receiver) {
                    true if self.is_occasional(expr) => Effect::ACTS,
                    true => Effect::ACTS | Effect::COMMANDS,
                    false => records(),
                }
            }
            _ => Effect::empty(),
        }
    }

    /// Whether `expr` is a message that is sent for what it does to another object than `self`, or to those in a collection.
    fn commands_another(&self, expr: ExprId) -> bool {
        let (ExprKind::Message { receiver, .. } | ExprKind::Member { base: receiver, .. }) =
            self.tree()[expr].kind
        else {
            return false;
        };
        let (ty, name) = (self.types().ty(receiver), self.callee_name(expr).unwrap_or_default());
        let is_own_data = (cocoa::is_collection(ty)
            || cocoa::is_value(ty) && !name.starts_with("removeObserver"))
            && !cocoa::sends_to_elements(name);
        (self.is_discarded(expr) || self.assigned_value(expr).is_some())
            && !self.is_self(receiver)
            && !is_own_data
    }

    /// `*flag`, where the pointer is an ivar.
    fn is_behind_pointer(&self, target: ExprId) -> bool {
        matches!(self.tree()[self.tree().without_parens(target)].kind, ExprKind::Unary(UnaryOp::Deref, _))
    }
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
        let mut deaths = Deaths::new(program, facts);
        let mut sources = (Effect::SOURCES.bits().trailing_zeros()..u64::BITS).cycle();
        for &dealloc in facts.callees.methods(sym::DEALLOC, None, false) {
            let own = self.of_routine(dealloc);
            let source = own.is_watched().then(|| sources.next()).flatten().map_or(0, |index| 1 << index);
            program.routines[dealloc]
                .class()
                .inspect(|&class| deaths.raise_class(class, own | Effect::from_bits_retain(source)));
        }
        self.contents = vec![Effect::empty(); program.sources.len()];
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

/// What a call does apart from the bodies that it reaches.
fn unseen_effect(program: &Program, facts: &Facts, id: RoutineId, call: CallId) -> Effect {
    let (routine, bodies, call) =
        (&program.routines[id], facts.callees.of(id, call), &facts.graphs[id].calls[call]);
    let tells_another = || {
        matches!(routine.tree()[call.expr].kind, ExprKind::Message { receiver, ref arguments, .. }
        if !routine.is_self(receiver) && arguments.iter().any(|&argument| routine.is_self(argument)))
    };
    // What a `dealloc` adds to a collection that it does not free is there for someone to read.
    let leaves_record = || {
        matches!(routine.tree()[call.expr].kind, ExprKind::Message { receiver, selector, .. }
        if routine.storage(receiver).is_some() && ["addObject:", "appendFormat:", "appendString:"].contains(&selector.as_str()))
    };
    // To take back a reference to itself is all that most objects do to others when they end.
    let changes_project = || {
        let ExprKind::Message { selector, arguments, .. } = &routine.tree()[call.expr].kind else {
            return false;
        };
        let only_leaves = !arguments.is_empty()
            && arguments.iter().all(|&each| routine.is_self(each) || routine.tree().is_null(each));
        routine.is_dealloc()
            && !only_leaves
            && (!bodies.is_empty() && !call.is_foreign || cocoa::sends_to_elements(selector.as_str()))
    };
    match call.callee {
        Callee::Function { name, .. } if bodies.is_empty() && !cocoa::is_quiet_function(name.as_str()) => {
            Effect::ACTS
        }
        Callee::Function { name, .. }
            if cocoa::changes_collection(name.as_str())
                && routine.any_expr(call.expr, |inner| routine.is_global(inner)) =>
        {
            if routine.is_occasional(call.expr) { Effect::ACTS } else { Effect::ACTS | Effect::COMMANDS }
        }
        Callee::Block if routine.is_dealloc() => Effect::ACTS | Effect::RECORDS,
        Callee::Block => Effect::ACTS,
        _ if routine.is_dealloc() && leaves_record() => Effect::ACTS | Effect::RECORDS,
        _ if routine.commands_another(call.expr) && changes_project() => Effect::ACTS | Effect::COMMANDS,
        _ if routine.is_dealloc() && !bodies.is_empty() && tells_another()
            || routine.commands_another(call.expr) =>
        {
            Effect::ACTS
        }
        _ => Effect::empty(),
    }
}

/// Which effects of its callees a call has for certain. In a large program nearly any call may print, on some path
/// or in some class that has a method of that name.
fn passed_on(program: &Program, facts: &Facts, id: RoutineId, call: CallId) -> Effect {
    let (routine, found) = (&program.routines[id], &facts.graphs[id].calls[call]);
    let is_vague = matches!(found.callee, Callee::Method { class: None, .. } | Callee::Dynamic)
        && facts.callees.reached(id, call).is_some_and(|(target, _)| facts.callees.bodies(target).len() > 2);
    if routine.is_occasional(found.expr) || is_vague { Effect::ACTS } else { Effect::all() }
}
