//! What running a body may do to those around it: free a watched object, leave one to the pool, or throw.

use objc_arc_frontend::sema::{Ty, Variable};
use objc_arc_frontend::syntax::{ExprId, ExprKind, StmtKind};
use objc_arc_frontend::{Symbol, sym};
use rayon::prelude::*;

use super::{Effect, Effects};
use crate::cocoa;
use crate::facts::flow::hubs::MAX_CLASSES;
use crate::facts::flow::specific_class;
use crate::facts::{Call, CallId, Callee, Facts, Graph};
use crate::read::{Action, Program, Routine, RoutineId};

const THROWS: u64 = 1 << 7;
/// It asks an object for a pointer to its own memory, as `UTF8String` does.
const TAKES_INNER_POINTER: u64 = 1 << 6;
/// It leaves a watched object to the current pool.
const FEEDS_POOL: u64 = 1 << 5;

fn has_statement(routine: &Routine, test: fn(&StmtKind) -> bool) -> bool {
    routine.tree().stmt_ids().any(|id| test(&routine.tree()[id].kind))
}

impl Effects {
    pub(super) fn find_hazards(&mut self, program: &Program, facts: &Facts) {
        self.is_any_watched = self.classes.values().any(|effect| effect.is_watched());
        let own = |(id, routine): (RoutineId, &Routine)| {
            // An assertion raises too, but nobody counts on catching that.
            let raises = facts.graphs[id].calls.iter().any(|call| matches!(call.callee, Callee::Method { selector, .. } if cocoa::raises(selector.as_str())));
            let throws = raises || has_statement(routine, |kind| matches!(kind, StmtKind::Throw(_)));
            let of_exprs = routine.tree().expr_ids().map(|expr| self.own_hazards(program, facts, id, expr));
            of_exprs.fold(u64::from(throws) * THROWS, |all, each| all | each)
        };
        let mut hazards: Vec<u64> = program.routines.par_iter().enumerate().map(own).collect();
        let direct = hazards.clone();
        self.target_hazards = facts.callees.propagate(&mut hazards, |_, _| u64::MAX);
        self.block_hazards = self.of_block_literals(program, facts);
        if self.block_hazards != 0 {
            for (own, graph) in hazards.iter_mut().zip(&facts.graphs) {
                if graph.calls.iter().any(|call| call.callee == Callee::Block) {
                    *own |= self.block_hazards;
                }
            }
            self.target_hazards = facts.callees.propagate(&mut hazards, |_, _| u64::MAX);
        }
        let deallocs = facts.callees.methods(sym::DEALLOC, None, false);
        self.dealloc_hazards = deallocs.iter().fold(0, |all, &dealloc| all | hazards[dealloc]);
        self.hazards = hazards;
        self.find_drops(program, facts, &direct);
        self.find_guarded(program, facts);
    }

    /// In a large program nearly any call may free an object of any class, in the end. It is taken to free one that it
    /// is given only if that is handed on to a body which lets go of such an object, itself or in one more call.
    fn find_drops(&mut self, program: &Program, facts: &Facts, direct: &[u64]) {
        let near = |(id, graph): (RoutineId, &Graph)| {
            let of_call = |(index, call): (CallId, &Call)| match facts.callees.of(id, index) {
                _ if call.callee == Callee::Block => self.block_hazards,
                &[only] => direct[only],
                _ => 0,
            };
            graph.calls.iter().enumerate().map(of_call).fold(direct[id], |all, each| all | each)
                & Effect::SOURCES.bits()
        };
        let handed_on = |id: RoutineId, call: CallId| {
            let routine = &program.routines[id];
            let given =
                routine.operands(facts.graphs[id].calls[call].expr).filter_map(|operand| {
                    match routine.variable(operand) {
                        _ if routine.is_self(operand) => Some(Variable::SelfValue),
                        variable => variable.filter(|each| matches!(each, Variable::Parameter(_))),
                    }
                });
            given.map(|variable| self.of_variable(program, facts, id, variable)).collect::<Effect>().bits()
        };
        let mut drops: Vec<u64> = facts.graphs.iter().enumerate().map(near).collect();
        self.target_drops = facts.callees.propagate(&mut drops, handed_on);
    }

    /// What the call `expr` may free of the objects that it is given.
    pub(crate) fn dropped_in_callee(&self, facts: &Facts, id: RoutineId, expr: ExprId) -> Effect {
        Effect::from_bits_retain(self.of_target(facts, id, expr, &self.target_drops)) & Effect::SOURCES
    }

    fn own_hazards(&self, program: &Program, facts: &Facts, id: RoutineId, expr: ExprId) -> u64 {
        let flag = |holds: bool, flag: u64| if holds { flag } else { 0 };
        let inner = flag(program.routines[id].gives_inner_pointer(expr), TAKES_INNER_POINTER);
        if !self.is_any_watched {
            return inner;
        }
        let freed = self.frees_itself(program, facts, id, expr) & Effect::SOURCES;
        inner | freed.bits() | flag(self.pools_itself(program, facts, id, expr), FEEDS_POOL)
    }

    /// Whether `expr` autoreleases a watched object, or has the SDK make a collection of such.
    fn pools_itself(&self, program: &Program, facts: &Facts, id: RoutineId, expr: ExprId) -> bool {
        let routine = &program.routines[id];
        let is_pooled = match (routine.operations.at(expr), routine.types().send(expr)) {
            (Some(operation), _) => operation.action == Action::Autorelease,
            (None, Some(send)) => {
                !send.returns_retained
                    && cocoa::is_collection(routine.types().ty(expr))
                    && cocoa::makes_object(send.selector.as_str(), send.is_class)
            }
            (None, None) => matches!(routine.tree()[expr].kind, ExprKind::Array(_) | ExprKind::Dictionary(_)),
        };
        is_pooled && self.of_value(program, facts, id, expr).is_watched()
    }

    /// Whether `expr`, or what it calls, may leave a watched object to the current pool.
    pub(crate) fn feeds_pool(&self, program: &Program, facts: &Facts, id: RoutineId, expr: ExprId) -> bool {
        self.is_any_watched
            && (self.in_callee(facts, id, expr) & FEEDS_POOL != 0
                || self.pools_itself(program, facts, id, expr))
    }

    fn of_block_literals(&self, program: &Program, facts: &Facts) -> u64 {
        let of_routine = |(id, routine): (RoutineId, &Routine)| {
            let (tree, mut all) = (routine.tree(), 0);
            for literal in tree.expr_ids().filter(|&expr| matches!(tree[expr].kind, ExprKind::Block { .. })) {
                routine.any_expr(literal, |expr| {
                    all |= self.own_hazards(program, facts, id, expr) | self.in_callee(facts, id, expr);
                    false
                });
            }
            all
        };
        program.routines.par_iter().enumerate().map(of_routine).reduce(|| 0, |first, second| first | second)
            & !THROWS
    }

    fn find_guarded(&mut self, program: &Program, facts: &Facts) {
        let catches = |routine: &Routine| {
            has_statement(
                routine,
                |kind| matches!(kind, StmtKind::Try { catches, .. } if !catches.is_empty()),
            )
        };
        self.catches = program.routines.par_iter().map(catches).collect();
        self.is_anything_caught = self.catches.contains(&true);
        let is_tried = |id: RoutineId, call: CallId| {
            let (routine, expr) = (&program.routines[id], facts.graphs[id].calls[call].expr);
            routine.enclosing(expr).any(|stmt| matches!(&routine.tree()[stmt].kind, StmtKind::Try { body, catches, .. } if !catches.is_empty() && routine.tree()[*body].range.contains(routine.tree()[expr].range)))
        };
        let catchers = (0..program.routines.len()).filter(|&id| self.catches[id]);
        let tried = catchers.flat_map(|id| {
            (0..facts.graphs[id].calls.len())
                .filter(move |&call| is_tried(id, call))
                .filter_map(move |call| facts.callees.reached(id, call))
        });
        let guarded = facts
            .callees
            .reachable(tried.flat_map(|(target, _)| facts.callees.bodies(target)).copied(), |_, _| true);
        self.guarded = vec![false; program.routines.len()];
        guarded.into_iter().for_each(|id| self.guarded[id] = true);
    }

    /// The objects whose last count `expr` may give up, with no call of the project's.
    fn frees_itself(&self, program: &Program, facts: &Facts, id: RoutineId, expr: ExprId) -> Effect {
        let routine = &program.routines[id];
        let performed =
            facts.graphs[id].call_at(expr).and_then(|call| facts.graphs[id].calls[call].performed(routine));
        let freed = match (&routine.tree()[expr].kind, routine.operations.at(expr)) {
            _ if let Some((selector, receiver, _)) = performed => {
                cocoa::lets_go(selector.as_str()).then_some(receiver)
            }
            (_, Some(operation)) => {
                (!matches!(operation.action, Action::Retain | Action::Autorelease | Action::CopyBlock))
                    .then_some(operation.operand)
            }
            (&ExprKind::Assign { target, .. }, _) => {
                routine.types().send(routine.tree().without_parens(target)).map(|_| target)
            }
            (&ExprKind::Message { receiver, selector, ref arguments, .. }, _) => {
                match routine.storage(expr) {
                    Some(storage) if !arguments.is_empty() => {
                        return self.of_storage(program, facts, storage);
                    }
                    Some(_) => None,
                    None => (cocoa::lets_go(selector.as_str())
                        && (specific_class(routine.types().ty(receiver)).is_none()
                            || selector.as_str().starts_with("setValue:forKey")))
                    .then_some(receiver),
                }
            }
            (ExprKind::Call { arguments, .. }, _) => {
                let lets_go = |name: &str| {
                    name.contains("Remove") || name.contains("SetValue") || name.contains("Associated")
                };
                arguments.first().copied().filter(|_| routine.callee_name(expr).is_some_and(lets_go))
            }
            _ => None,
        };
        freed.map_or(Effect::empty(), |value| self.of_value(program, facts, id, value))
    }

    /// The objects that evaluating `expr`, apart from its operands, may free. A pool or a block may free any.
    pub(crate) fn freed_by(&self, program: &Program, facts: &Facts, id: RoutineId, expr: ExprId) -> Effect {
        let routine = &program.routines[id];
        let is_blind = match routine.tree()[expr].kind {
            _ if let Some(operation) = routine.operations.at(expr) => routine.is_pool(operation.operand),
            ExprKind::Call { callee, .. } => routine.types().ty(callee).is_block(),
            _ => false,
        };
        match is_blind {
            true => Effect::SOURCES,
            false => {
                self.freed_in_callee(facts, id, expr)
                    | self.frees_itself(program, facts, id, expr) & Effect::SOURCES
            }
        }
    }

    fn in_callee(&self, facts: &Facts, id: RoutineId, expr: ExprId) -> u64 {
        self.of_target(facts, id, expr, &self.target_hazards)
    }

    fn of_target(&self, facts: &Facts, id: RoutineId, expr: ExprId, targets: &[u64]) -> u64 {
        let Some(call) = facts.graphs[id].call_at(expr) else { return 0 };
        match facts.callees.reached(id, call) {
            Some((target, _)) => targets[target],
            None if facts.graphs[id].calls[call].callee == Callee::Block => self.block_hazards,
            None => 0,
        }
    }

    pub(crate) fn freed_in_callee(&self, facts: &Facts, id: RoutineId, expr: ExprId) -> Effect {
        Effect::from_bits_retain(self.in_callee(facts, id, expr)) & Effect::SOURCES
    }

    /// Whether an object of type `ty`, whose death has `effect`, may be among those that are `freed`. An owner has
    /// the sources of all that it owns, and is not freed by what frees only some of those.
    pub(crate) fn is_among(&self, program: &Program, ty: &Ty, effect: Effect, freed: Effect) -> bool {
        let dies_whole = |&class: &Symbol| {
            let sources = self.of_instance(class) & Effect::SOURCES;
            !sources.is_empty() && freed.contains(sources)
        };
        (effect & freed).intersects(Effect::SOURCES)
            && specific_class(ty)
                .filter(|&class| !program.classes.implementations(class).is_empty())
                .is_none_or(|class| program.classes.descendants(class).iter().chain([&class]).any(dies_whole))
    }

    /// The same, where the facts single the object out. Those of a web of classes that all own each other do not.
    pub(crate) fn is_singled_out(&self, program: &Program, ty: &Ty, effect: Effect, freed: Effect) -> bool {
        let is_few = |effect: Effect| (effect & Effect::SOURCES).bits().count_ones() as usize <= MAX_CLASSES;
        is_few(effect) && is_few(freed) && self.is_among(program, ty, effect, freed)
    }

    /// Whether `expr`, what it calls or a `dealloc` that it sets off may ask an object for a pointer to its own memory.
    pub(crate) fn takes_inner_pointer(
        &self,
        program: &Program,
        facts: &Facts,
        id: RoutineId,
        expr: ExprId,
    ) -> bool {
        let (routine, reached) = (&program.routines[id], self.in_callee(facts, id, expr));
        let may_free = routine
            .operations
            .at(expr)
            .is_some_and(|each| each.action != Action::Retain && !routine.is_pool(each.operand))
            || !self.freed_by(program, facts, id, expr).is_empty() && !routine.operations.covers(expr);
        routine.gives_inner_pointer(expr)
            || (reached | if may_free { self.dealloc_hazards } else { 0 }) & TAKES_INNER_POINTER != 0
    }

    pub(crate) fn catches(&self, routine: RoutineId) -> bool {
        self.catches[routine]
    }

    pub(crate) fn is_guarded(&self, routine: RoutineId) -> bool {
        self.guarded[routine]
    }

    pub(crate) fn may_throw(&self, routine: RoutineId) -> bool {
        self.hazards[routine] & THROWS != 0
    }
}
