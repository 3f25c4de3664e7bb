//! Finds the calls that leave an object in C++ with no count. ARC must not free it sooner for that.

use objc_arc_frontend::sema::Variable;
use objc_arc_frontend::syntax::{ExprId, ExprKind};

use super::{Access, Cxx, Keeping};
use crate::ownership::{
    CallId, Callee, Callees, Effects, Facts, Graph, Ledgers, Location, Slot, ValueFacts, cocoa,
};
use crate::program::{Program, Routine, RoutineId};

/// How many calls an object is followed through on its way into C++.
const REACH: usize = 4;

impl Cxx {
    pub(in crate::ownership) fn find_lendings(
        &mut self,
        program: &Program,
        graphs: &[Graph],
        (callees, effects, evidence): (&Callees, &Effects, &Ledgers),
        facts: &mut [Facts],
    ) {
        if !self.is_present {
            return;
        }
        self.containers.find_borrowers(program, effects);
        let is_unowned = |location: Location| {
            matches!(location, Location::Stored(storage) if matches!(storage.slot, Slot::Field(..))
                && evidence.of(storage).released.or(evidence.of(storage).owned).is_none())
        };
        let mut pending: Vec<(RoutineId, ExprId)> = Vec::new();
        let mut keeping: Vec<(RoutineId, u32)> = Vec::new();
        for (id, routine) in program.routines.iter().enumerate().filter(|(_, routine)| routine.is_cxx()) {
            for &(call, access) in &graphs[id].accesses {
                let is_borrowed = matches!(access, Access::Store(site)
                    if self.containers.at(site).is_some_and(|group| matches!(group.keeping, Keeping::Borrows(_))));
                if is_borrowed || access == Access::Unknown {
                    self.lendings.insert((id, call, 0));
                    pending.push((id, graphs[id].calls[call].expr));
                }
            }
            let stores = facts[id].stores.iter().filter(|(_, store)| is_unowned(store.location));
            keeping.extend(stores.filter_map(|(&value, _)| Some((id, routine.parameter_in(value)?))));
        }
        for _ in 0..REACH {
            let named = pending
                .drain(..)
                .filter_map(|(id, value)| Some((id, program.routines[id].parameter_in(value)?)));
            keeping.extend(named);
            for (callee, index) in keeping.drain(..) {
                for (caller, call) in callees.callers(callee) {
                    if self.lendings.insert((caller, call, index)) {
                        pending.extend(
                            argument(&program.routines[caller], &graphs[caller], call, index)
                                .map(|value| (caller, value)),
                        );
                    }
                }
            }
        }
        for (id, facts) in facts.iter_mut().enumerate() {
            let (routine, graph) = (&program.routines[id], &graphs[id]);
            for value in
                facts.values.iter_mut().filter(|value| self.lent(id, routine, graph, value).next().is_some())
            {
                value.shared = false;
            }
        }
    }

    /// The arguments by which a value goes to C++ that keeps it without a count.
    pub(crate) fn lent<'a>(
        &'a self,
        id: RoutineId,
        routine: &'a Routine,
        graph: &'a Graph,
        value: &'a ValueFacts,
    ) -> impl Iterator<Item = ExprId> + 'a {
        // A result of unknown type that nothing counts may be no object at all.
        let is_object =
            value.owned || value.expr.is_some_and(|made| routine.types().ty(made).is_retainable());
        let lending = value
            .calls
            .iter()
            .filter(move |&&(call, index)| is_object && self.lendings.contains(&(id, call, index)));
        lending.filter_map(|&(call, index)| argument(routine, graph, call, index))
    }

    /// The lent arguments that are strings or collections from a method of the SDK. Nothing says that
    /// such a result is new, but it usually is, and then only the pool keeps it.
    pub(crate) fn lent_results(&self, id: RoutineId, routine: &Routine, graph: &Graph) -> Vec<ExprId> {
        let is_made = |value: &ExprId| {
            let ty = routine.types().ty(*value);
            graph.calls.iter().any(|call| {
                call.expr == routine.tree().without_casts(*value)
                    && call.is_foreign
                    && !call.gives_ownership
                    && matches!(call.callee, Callee::Method { selector, is_class, .. } if !cocoa::makes_object(selector.as_str(), is_class))
            }) && (cocoa::is_value(ty) || cocoa::is_collection(ty))
        };
        let own = self.lendings.iter().filter(|(routine, ..)| *routine == id);
        let mut all: Vec<ExprId> = own
            .filter_map(|&(_, call, index)| argument(routine, graph, call, index))
            .filter(is_made)
            .collect();
        all.sort_unstable();
        all
    }
}

/// What a call gets as its argument `index`. One that is not written is known by that argument.
fn argument(routine: &Routine, graph: &Graph, call: CallId, index: u32) -> Option<ExprId> {
    let expr = graph.calls[call].expr;
    let is_unwritten = routine.types().cxx().sinks.contains_key(&expr)
        && graph.calls.iter().rposition(|other| other.expr == expr) == Some(call);
    match &routine.tree()[expr].kind {
        _ if is_unwritten => Some(expr),
        ExprKind::Call { arguments, .. } | ExprKind::Message { arguments, .. } => {
            arguments.get(index as usize).copied()
        }
        _ => routine.assigned_value(expr),
    }
}

impl Routine {
    /// The parameter that `value` names.
    fn parameter_in(&self, value: ExprId) -> Option<u32> {
        if let Variable::Parameter(index) = self.variable(value)? { Some(index) } else { None }
    }
}
