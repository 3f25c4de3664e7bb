//! What one expression or call does by itself, that someone outside its object could tell.

use objc_arc_frontend::sema::{Part, Resolution, TyKind};
use objc_arc_frontend::syntax::{ExprId, ExprKind, StmtId, StmtKind, UnaryOp};

use super::Effect;
use crate::cocoa;
use crate::facts::{CallId, Callee, Facts};
use crate::read::{Program, Routine, RoutineId};

impl Routine {
    /// Whether `expr` runs on some paths only. `if (isOpen)` in a method such as `close`, which takes no argument
    /// and has no `else`, does not count: that is how it does its work once.
    fn is_guarded(&self, expr: ExprId) -> bool {
        let tree = self.tree();
        let tests_state = |condition: ExprId| {
            let is_state = |inner: ExprId| matches!(self.types().resolution(inner), Resolution::Ivar(_));
            self.any_expr(condition, is_state) && !self.any_expr(condition, |inner| self.may_observe(inner))
        };
        let is_guard = |stmt: StmtId| match tree[stmt].kind {
            StmtKind::If { condition, otherwise: None, .. } => {
                !(self.takes_no_argument() && tests_state(condition))
            }
            ref kind => matches!(kind, StmtKind::If { .. } | StmtKind::Switch { .. } | StmtKind::Try { .. }),
        };
        self.enclosing(expr).any(is_guard)
    }

    fn takes_no_argument(&self) -> bool {
        self.types().method().is_some() && self.types().signature().parameters.is_empty()
    }

    /// Whether it moves a number in an ivar of its own, whenever it runs.
    fn keeps_tally(&self) -> bool {
        self.tree().expr_ids().any(|expr| {
            let (ExprKind::Unary(_, target) | ExprKind::Assign { op: Some(_), target, .. }) =
                self.tree()[expr].kind
            else {
                return false;
            };
            !matches!(self.tree()[expr].kind, ExprKind::Unary(op, _) if !op.modifies_operand())
                && matches!(self.types().resolution(target), Resolution::Ivar(_))
                && !self.is_guarded(expr)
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
            ExprKind::Assign { target, .. } if is_foreign_ivar(target) => Effect::ACTS,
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
                match is_record(receiver) {
                    true => records(),
                    false if self.is_occasional(expr) => Effect::ACTS,
                    false => Effect::ACTS | Effect::COMMANDS,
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

    /// `*flag` or `port->handler`, unless the body frees that memory.
    fn is_behind_pointer(&self, target: ExprId) -> bool {
        let tree = self.tree();
        let pointer = match tree[tree.without_parens(target)].kind {
            ExprKind::Unary(UnaryOp::Deref, _) => return true,
            ExprKind::Member { base, arrow: false, .. } if self.types().send(target).is_none() => {
                return self.is_behind_pointer(base);
            }
            ExprKind::Member { base, arrow: true, .. } if !self.types().ty(base).is_retainable() => base,
            ExprKind::Index { base, .. } if matches!(self.types().ty(base).kind, TyKind::Array(..)) => {
                return self.is_behind_pointer(base);
            }
            ExprKind::Index { base, .. } if !self.types().ty(base).is_retainable() => base,
            _ => return false,
        };
        let frees_it = |expr: ExprId| {
            self.function_call(expr).is_some_and(|(name, arguments)| {
                name.to_lowercase().contains("free")
                    && arguments.iter().any(|&each| self.same_text(tree.without_casts(each), pointer))
            })
        };
        !tree.expr_ids().any(frees_it)
    }

    /// Whether a call takes `self` out of a collection, or changes one that belongs to another object.
    fn leaves_collection(&self, call: ExprId) -> bool {
        let (name, mut operands) = (self.callee_name(call).unwrap_or_default(), self.operands(call));
        let Some(collection) = operands.next() else { return false };
        let is_of_another = matches!(self.tree()[self.tree().without_casts(collection)].kind, ExprKind::Member { base, .. } | ExprKind::Message { receiver: base, .. } if !self.is_self(base));
        (cocoa::changes_collection(name)
            || cocoa::lets_go(name) && cocoa::is_collection(self.types().ty(collection)))
            && (is_of_another
                || operands
                    .any(|each| self.any_expr(each, |inner| self.is_self(inner) && !self.is_receiver(inner))))
    }
}

/// What a call does apart from the bodies that it reaches.
pub(super) fn unseen_effect(program: &Program, facts: &Facts, id: RoutineId, call: CallId) -> Effect {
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
            if routine.is_occasional(call.expr) { Effect::ACTS } else { Effect::ACTS | Effect::RECORDS }
        }
        Callee::Block if routine.is_dealloc() => Effect::ACTS | Effect::RECORDS,
        Callee::Block => Effect::ACTS,
        _ if routine.is_dealloc() && leaves_record() => Effect::ACTS | Effect::RECORDS,
        _ if routine.is_dealloc()
            && routine.commands_another(call.expr)
            && (1..=2).contains(&bodies.len())
            && bodies.iter().any(|&body| program.routines[body].keeps_tally()) =>
        {
            Effect::ACTS | Effect::COUNTS
        }
        _ if routine.commands_another(call.expr) && changes_project() => Effect::ACTS | Effect::COMMANDS,
        _ if routine.is_dealloc() && !bodies.is_empty() && tells_another()
            || routine.commands_another(call.expr) =>
        {
            Effect::ACTS
        }
        _ if routine.leaves_collection(call.expr) => Effect::ACTS,
        _ => Effect::empty(),
    }
}

/// Which effects of its callees a call has for certain. In a large program nearly any call may print, on some path
/// or in some class that has a method of that name.
pub(super) fn passed_on(program: &Program, facts: &Facts, id: RoutineId, call: CallId) -> Effect {
    let (routine, found) = (&program.routines[id], &facts.graphs[id].calls[call]);
    let is_vague = matches!(found.callee, Callee::Method { class: None, .. } | Callee::Dynamic)
        && facts.callees.reached(id, call).is_some_and(|(target, _)| facts.callees.bodies(target).len() > 2);
    let tears_down = || {
        let mut callers = facts.callees.callers(id).map(|(caller, _)| &program.routines[caller]);
        routine.class().is_some()
            && callers.any(|caller| caller.is_dealloc() && caller.class() == routine.class())
    };
    match routine.is_occasional(found.expr) {
        false if !is_vague => Effect::all(),
        true if !is_vague && tears_down() => Effect::ACTS | Effect::PRINTS,
        _ => Effect::ACTS,
    }
}
