//! Whether anyone can tell when an object dies, and which bodies can throw.
//!
//! ARC releases a variable at the end of its scope, which is often later than the `release` that it
//! replaces. For most classes that changes nothing. For the others the rewrites keep the moment.

use objc_arc_frontend::sema::{Part, Resolution, Ty};
use objc_arc_frontend::syntax::{ExprId, ExprKind, Node, StmtKind};
use objc_arc_frontend::{Symbol, sym};
use rustc_hash::FxHashMap;

use super::{Action, CallId, Callee, Callees, Declarations, Graph, Ledgers, Slot, cocoa, cxx};
use crate::program::{Program, Routine, RoutineId, SourceId};

/// How many calls, or levels of ivars, an effect is followed through.
const REACH: usize = 3;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Level {
    #[default]
    Quiet,
    /// It moves a counter, so the moment matters and the order does not.
    Counts,
    /// It prints, closes something, or tells another object.
    Loud,
}

pub(crate) struct Effects {
    routines: Vec<Level>,
    /// The greatest level among the bodies that one callee stands for.
    targets: Vec<Level>,
    /// What freeing an instance does, or an instance of a subclass.
    classes: FxHashMap<Symbol, Level>,
    /// For each source, its own classes that it also makes instances of. They are what its
    /// collections and `id` variables are taken to hold.
    contents: Vec<Vec<Symbol>>,
    throws: Vec<bool>,
    catches: Vec<bool>,
    /// It is called inside a `@try` that catches, so somebody expects it to throw.
    guarded: Vec<bool>,
    pub(crate) is_anything_caught: bool,
}

impl Routine {
    fn is_global(&self, expr: ExprId) -> bool {
        let tree = self.tree();
        match tree[tree.without_parens(expr)].kind {
            ExprKind::Index { base, .. } | ExprKind::Member { base, arrow: false, .. } => {
                self.is_global(base)
            }
            _ => {
                matches!(self.types().resolution(tree.without_parens(expr)), Resolution::Global(global) if !global.ty.is_const() && global.ty.signature().is_none())
            }
        }
    }

    /// What `expr` does by itself, beyond the object whose method this is.
    pub(crate) fn own_level(&self, expr: ExprId) -> Level {
        let is_foreign_ivar = |target: ExprId| matches!(self.tree()[target].kind, ExprKind::Member { base, arrow: true, .. } if !self.is_self(base) && self.types().ty(base).is_retainable());
        let part = self.types().cxx().parts.get(&expr);
        match self.tree()[expr].kind {
            _ if part == Some(&Part::Effect) => Level::Loud,
            ExprKind::Call { callee, .. }
                if matches!(part, Some(Part::Library(_))) && self.is_global(callee) =>
            {
                Level::Loud
            }
            ExprKind::Unary(op, target)
                if op.modifies_operand() && (self.is_global(target) || is_foreign_ivar(target)) =>
            {
                Level::Counts
            }
            ExprKind::Assign { op, target, .. }
                if self.is_global(target) || is_foreign_ivar(target) && op.is_some() =>
            {
                if op.is_some() {
                    Level::Counts
                } else {
                    Level::Loud
                }
            }
            ExprKind::Message { selector, .. } if selector.as_str().starts_with("postNotification") => {
                Level::Loud
            }
            ExprKind::Message { receiver, selector, .. }
                if self.is_global(receiver)
                    && !cocoa::is_query(selector.as_str())
                    && !self.operations.covers(expr) =>
            {
                Level::Loud
            }
            _ => Level::Quiet,
        }
    }

    /// Whether `expr` looks at something that a `dealloc` could change.
    pub(crate) fn may_observe(&self, expr: ExprId) -> bool {
        match self.tree()[expr].kind {
            ExprKind::Call { .. } | ExprKind::Message { .. } => !self.operations.covers(expr),
            ExprKind::Name(_) => self.is_global(expr),
            _ if self.types().cxx().parts.get(&expr) == Some(&Part::Effect) => true,
            _ => self.types().send(expr).is_some(),
        }
    }
}

impl Effects {
    pub(super) fn new(
        program: &Program,
        graphs: &[Graph],
        callees: &Callees,
        declarations: &Declarations,
        evidence: &Ledgers,
    ) -> Self {
        let has = |routine: &Routine, test: fn(&StmtKind) -> bool| {
            routine.tree().stmt_ids().any(|id| test(&routine.tree()[id].kind))
        };
        let raises = |graph: &Graph| {
            graph.calls.iter().any(|call| matches!(call.callee, Callee::Method { selector, .. } if cocoa::raises(selector.as_str())))
        };
        let catches: Vec<bool> = program
            .routines
            .iter()
            .map(|routine| {
                has(routine, |kind| matches!(kind, StmtKind::Try { catches, .. } if !catches.is_empty()))
            })
            .collect();
        let mut effects = Self {
            routines: vec![Level::Quiet; graphs.len()],
            targets: Vec::new(),
            classes: FxHashMap::default(),
            contents: vec![Vec::new(); program.sources.len()],
            // An assertion raises too, but nobody counts on catching that.
            throws: program
                .routines
                .iter()
                .zip(graphs)
                .map(|(routine, graph)| {
                    raises(graph) || has(routine, |kind| matches!(kind, StmtKind::Throw(_)))
                })
                .collect(),
            is_anything_caught: catches.contains(&true),
            guarded: guarded(program, graphs, callees, &catches),
            catches,
        };
        for (id, routine) in program.routines.iter().enumerate() {
            effects.routines[id] =
                routine.tree().expr_ids().map(|expr| routine.own_level(expr)).max().unwrap_or_default();
            for call in &graphs[id].calls {
                if let Callee::Method { class: Some(class), is_class: true, .. } = call.callee
                    && program.classes.implementations(class).contains(&routine.source)
                    && routine.class() != Some(class)
                    && !effects.contents[routine.source].contains(&class)
                {
                    effects.contents[routine.source].push(class);
                }
            }
        }
        for _ in 0..REACH {
            effects.targets = callees.greatest(|body| effects.routines[body]);
            let throwing = callees.greatest(|body| effects.throws[body]);
            let of_calls = |id: RoutineId| {
                (0..graphs[id].calls.len())
                    .map(|call| effects.of_call(program, graphs, callees, id, call))
                    .max()
            };
            effects.routines = (0..graphs.len())
                .map(|id| of_calls(id).unwrap_or_default().max(effects.routines[id]))
                .collect();
            effects.throws = (0..graphs.len())
                .map(|id| {
                    effects.throws[id]
                        || callees.targets_of(id).iter().flatten().any(|&target| throwing[target])
                })
                .collect();
        }
        effects.targets = callees.greatest(|body| effects.routines[body]);
        for &dealloc in callees.methods(sym::DEALLOC, None, false) {
            program.routines[dealloc]
                .class()
                .inspect(|&class| effects.raise(program, class, effects.routines[dealloc]));
        }
        for _ in 0..REACH {
            for (class, level) in cxx::ivar_levels(program, callees, &effects) {
                effects.raise(program, class, level);
            }
            // A `dealloc` may also release what C pointers and structs hold.
            for dealloc in callees.methods(sym::DEALLOC, None, false).iter().map(|&id| &program.routines[id])
            {
                let released = dealloc.operations.iter().filter(|(_, each)| each.action == Action::Release);
                let level = released
                    .map(|(_, each)| effects.of_type(dealloc.types().ty(each.operand), dealloc.source))
                    .max();
                dealloc.class().zip(level).inspect(|&(class, level)| effects.raise(program, class, level));
            }
            for (storage, declared) in declarations.iter() {
                if let (Slot::Ivar { class, .. }, Some(&home)) = (storage.slot, declared.homes.first())
                    && (declared.has_setter(true) || evidence.of(storage).released.is_some())
                {
                    let given = evidence
                        .of(storage)
                        .classes
                        .iter()
                        .filter_map(|given| effects.classes.get(given).copied());
                    effects.raise(
                        program,
                        class,
                        given.fold(effects.of_type(&declared.held, home), Level::max),
                    );
                }
            }
        }
        effects
    }

    /// The level of one call, with what it may reach.
    pub(crate) fn of_call(
        &self,
        program: &Program,
        graphs: &[Graph],
        callees: &Callees,
        caller: RoutineId,
        call: CallId,
    ) -> Level {
        let target = callees.targets_of(caller)[call];
        let (routine, bodies, call) =
            (&program.routines[caller], callees.of(caller, call), &graphs[caller].calls[call]);
        let tells_another = matches!(routine.tree()[call.expr].kind, ExprKind::Message { receiver, ref arguments, .. }
            if routine.is_dealloc() && !routine.is_self(receiver) && arguments.iter().any(|&argument| routine.is_self(argument)));
        match call.callee {
            Callee::Function { name, .. }
                if bodies.is_empty() && !cocoa::is_quiet_function(name.as_str()) =>
            {
                Level::Loud
            }
            Callee::Block => Level::Loud,
            _ if tells_another && !bodies.is_empty() => Level::Loud,
            _ => target.map(|target| self.targets[target]).unwrap_or_default(),
        }
    }

    pub(crate) fn of_routine(&self, routine: RoutineId) -> Level {
        self.routines[routine]
    }

    /// A variable of a superclass's type may hold the instance, and a subclass inherits the effect.
    fn raise(&mut self, program: &Program, class: Symbol, level: Level) {
        if level <= self.classes.get(&class).copied().unwrap_or_default() {
            return;
        }
        let ancestors = program
            .classes
            .lineage(class)
            .iter()
            .filter(|&&ancestor| !program.classes.implementations(ancestor).is_empty());
        for &related in ancestors.chain(program.classes.descendants(class)).chain([&class]) {
            let known = self.classes.entry(related).or_default();
            *known = level.max(*known);
        }
    }

    /// What freeing an object of this type may do, in code of `source`.
    pub(crate) fn of_type(&self, ty: &Ty, source: SourceId) -> Level {
        let of_class = |class: &Symbol| self.classes.get(class).copied().unwrap_or_default();
        match ty.class() {
            Some(class) if class != sym::NS_OBJECT && !cocoa::is_collection(ty) => of_class(&class),
            _ if ty.is_retainable() && !cocoa::is_value(ty) => {
                self.contents[source].iter().map(of_class).max().unwrap_or_default()
            }
            _ => Level::Quiet,
        }
    }

    pub(crate) fn catches(&self, routine: RoutineId) -> bool {
        self.catches[routine]
    }

    pub(crate) fn is_guarded(&self, routine: RoutineId) -> bool {
        self.guarded[routine]
    }

    pub(crate) fn may_throw(&self, routine: RoutineId) -> bool {
        self.throws[routine]
    }
}

fn guarded(program: &Program, graphs: &[Graph], callees: &Callees, catches: &[bool]) -> Vec<bool> {
    let mut reached: Vec<RoutineId> = Vec::new();
    for (id, routine) in program.routines.iter().enumerate().filter(|(id, _)| catches[*id]) {
        let tree = routine.tree();
        let is_tried = |call: ExprId| {
            routine.parents.ancestors(call).any(|outer| matches!(outer, Node::Stmt(stmt) if matches!(&tree[stmt].kind, StmtKind::Try { body, catches, .. } if !catches.is_empty() && tree[*body].range.contains(tree[call].range))))
        };
        let tried = graphs[id].calls.iter().enumerate().filter(|(_, call)| is_tried(call.expr));
        reached.extend(tried.flat_map(|(call, _)| callees.of(id, call)));
    }
    let mut found = vec![false; graphs.len()];
    for _ in 0..REACH {
        reached.retain(|&id| !std::mem::replace(&mut found[id], true));
        reached = reached.iter().flat_map(|&id| callees.called_by(id)).collect();
    }
    found
}
