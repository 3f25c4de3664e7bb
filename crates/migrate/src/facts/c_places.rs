//! The places for C pointers that are given a count, as by `search->found = CFRetain(key)`.
//!
//! Such a count stays on the C side, unless the pointer becomes an object that needs it.

use objc_arc_frontend::syntax::{ExprId, ExprKind};
use rustc_hash::FxHashMap;

use super::Graph;
use crate::read::{Action, Program, Routine, Storage};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Counted {
    /// A release through the place gives its count up.
    Released,
    Unreleased,
}

fn comes_with_count(routine: &Routine, graph: &Graph, value: ExprId) -> bool {
    let is_counted = |value: ExprId| match routine.operations.at(value) {
        Some(operation) => operation.action == Action::Retain && routine.counts_on_c_side(operation),
        None => {
            routine.is_c_pointer(value)
                && graph.call_at(value).is_some_and(|call| graph.calls[call].gives_ownership)
        }
    };
    is_counted(routine.tree().without_casts(value))
}

pub(super) fn find(program: &Program, graphs: &[Graph]) -> FxHashMap<Storage, Counted> {
    let mut all: FxHashMap<Storage, Counted> = FxHashMap::default();
    for (routine, graph) in program.routines.iter().zip(graphs) {
        for expr in routine.tree().expr_ids() {
            if let ExprKind::Assign { op: None, target, value } = routine.tree()[expr].kind
                && routine.types().ty(target).is_bridgeable()
                && comes_with_count(routine, graph, value)
            {
                all.extend(routine.storage(target).map(|storage| (storage, Counted::Unreleased)));
            }
        }
    }
    for routine in &program.routines {
        for (_, operation) in routine.operations.iter().filter(|(_, each)| each.action != Action::Retain) {
            let released = routine.storage(routine.tree().without_casts(operation.operand));
            if let Some(counted) = released.and_then(|storage| all.get_mut(&storage)) {
                *counted = Counted::Released;
            }
        }
    }
    all
}
