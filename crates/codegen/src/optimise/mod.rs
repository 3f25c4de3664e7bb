//! The ARC optimiser.
//!
//! It relies on two rules of the specification. A value is valid when it enters local control, so a
//! retain is needed only if the value is used after something that may release it. And a local
//! variable has no precise lifetime unless it asks for one. Even so, no local is released earlier than
//! the last call of its scope, so the order in which a program's own objects die stays as written.
//!
//! Fusing `alloc` with `init`, and returning results retained from private functions, need types, and
//! so happen during lowering.

mod flow;

use crate::ir::{self, Acquisition, Function, Op, OwnerId, Owners, Role};
use flow::{Effect, Flow};

/// A scope with more owners than this keeps its retains, as each owner costs a pass over the scope.
const MAX_OWNERS_IN_SCOPE: usize = 512;

pub(crate) fn run(function: &mut Function) {
    let mut optimiser =
        Optimiser { is_lent: vec![false; function.owners.0.len()], owners: &mut function.owners };
    optimiser.borrow_from_others(&mut function.body);
    optimiser.remove_releases(&mut function.body);
    if !function.has_hidden_jumps {
        optimiser.each_owner(&mut function.body, Optimiser::borrow_if_undisturbed);
        optimiser.each_owner(&mut function.body, Optimiser::move_at_last_use);
    }
    fuse(&mut function.body);
}

struct Optimiser<'a> {
    owners: &'a mut Owners,
    /// Another owner relies on this one's reference.
    is_lent: Vec<bool>,
}

fn walk_mut(ops: &mut [Op], visit: &mut impl FnMut(&mut Op)) {
    for op in ops {
        visit(op);
        op.children_mut().for_each(|inner| walk_mut(inner, visit));
    }
}

fn remove(ops: &mut Vec<Op>, is_dead: &mut impl FnMut(&Op) -> bool) {
    ops.retain(|op| !is_dead(op));
    ops.iter_mut().flat_map(Op::children_mut).for_each(|inner| remove(inner, is_dead));
}

impl Optimiser<'_> {
    /// A constant copy of a constant owner needs no reference, since the original outlives it. Nor does
    /// a block that is only called need to leave the stack.
    fn borrow_from_others(&mut self, ops: &mut [Op]) {
        walk_mut(ops, &mut |op| {
            let Op::Acquire { owner, how, .. } = op else { return };
            let variable = &self.owners[*owner];
            if !variable.is_constant || variable.is_precise {
                return;
            }
            match *how {
                Acquisition::Retain(Some(lender)) if self.owners[lender].is_constant => {
                    self.is_lent[lender.0] = true;
                }
                Acquisition::CopyBlock if variable.stays_local => {}
                _ => return,
            }
            *how = Acquisition::Borrow;
            self.owners[*owner].is_borrowed = true;
        });
    }

    fn remove_releases(&self, ops: &mut Vec<Op>) {
        remove(ops, &mut |op| matches!(op, Op::Release(owner) if self.owners[*owner].is_borrowed));
    }

    /// Calls `improve` for each variable whose lifetime is free to change, with its scope. Inner and
    /// later ones come first, since removing their releases may spare the others.
    fn each_owner(&mut self, ops: &mut Vec<Op>, improve: fn(&mut Self, OwnerId, &mut Vec<Op>)) {
        ops.iter_mut().flat_map(Op::children_mut).for_each(|inner| self.each_owner(inner, improve));
        let declared =
            ops.iter().rev().filter_map(|op| if let Op::Own(owner) = op { Some(*owner) } else { None });
        let candidates: Vec<OwnerId> = declared
            .filter(|&id| {
                let owner = &self.owners[id];
                matches!(owner.role, Role::Local | Role::Parameter)
                    && !(owner.is_precise || owner.is_borrowed || self.is_lent[id.0])
            })
            .collect();
        if candidates.len() <= MAX_OWNERS_IN_SCOPE {
            candidates.into_iter().for_each(|owner| improve(self, owner, ops));
        }
    }

    /// The owner's name, and those of the compiler's variables that may point to or into its object.
    fn names(&self, owner: OwnerId, scope: &[Op]) -> Vec<String> {
        let mut names = vec![self.owners[owner].name.clone()];
        ir::walk(scope, &mut |op| {
            if let Op::Alias { name, .. } = op
                && flow::uses(op, &names, self.owners)
            {
                names.push(name.clone());
            }
        });
        names
    }

    /// Drops the retain of a variable that is not used after anything that may release its object.
    fn borrow_if_undisturbed(&mut self, id: OwnerId, scope: &mut Vec<Op>) {
        let is_retain =
            |op: &Op| matches!(op, Op::Acquire { owner, how: Acquisition::Retain(_), .. } if *owner == id);
        let mut retains = 0;
        ir::walk(scope, &mut |op| retains += usize::from(is_retain(op)));
        if !self.owners[id].is_constant || retains != 1 {
            return;
        }
        let (names, is_parameter) = (self.names(id, scope), self.owners[id].role == Role::Parameter);
        let mut is_needed = false;
        Flow::run(scope, &mut |op, reached| {
            if is_retain(op) || matches!(op, Op::Release(owner) if *owner == id) {
                return Effect::Clear;
            }
            // A callee retains its arguments if it needs to, but never its receiver. A local that is
            // passed on is most likely there to keep its object alive during the call.
            let is_used_throughout = match op {
                Op::Call { receiver, .. } if is_parameter => {
                    receiver.as_ref().is_some_and(|receiver| flow::mentions(receiver, &names))
                }
                _ => matches!(op, Op::Call { .. } | Op::Manage { .. }),
            };
            is_needed |= (reached.marked || is_used_throughout) && flow::uses(op, &names, self.owners);
            if flow::may_release(op) { Effect::Mark } else { Effect::None }
        });
        if !is_needed {
            self.owners[id].is_borrowed = true;
            walk_mut(scope, &mut |op| {
                if is_retain(op)
                    && let Op::Acquire { how, .. } = op
                {
                    *how = Acquisition::Borrow;
                }
            });
            self.remove_releases(scope);
        }
    }

    /// Turns a retain of a variable's value into a move, where the variable is not used again.
    fn move_at_last_use(&mut self, id: OwnerId, scope: &mut Vec<Op>) {
        let mut copies: Vec<*const Op> = Vec::new();
        ir::walk(scope, &mut |op| {
            if matches!(op, Op::Acquire { how: Acquisition::Retain(Some(source)), .. } if *source == id) {
                copies.push(op);
            }
        });
        let (names, is_local) = (self.names(id, scope), self.owners[id].role == Role::Local);
        let is_release = |op: &Op| matches!(op, Op::Release(owner) if *owner == id);
        copies.truncate(MAX_OWNERS_IN_SCOPE);
        copies.retain(|&copy| {
            let mut is_last = true;
            Flow::run(scope, &mut |op, reached| {
                if is_release(op) {
                    return Effect::Clear;
                }
                let is_observable = is_local && matches!(op, Op::Call { .. });
                is_last &= !(reached.marked && (is_observable || flow::uses(op, &names, self.owners)));
                if std::ptr::eq(op, copy) { Effect::Mark } else { Effect::None }
            });
            is_last
        });
        if copies.is_empty() {
            return;
        }
        // A release that only a move leads to has nothing left to release.
        let mut needed: Vec<*const Op> = Vec::new();
        Flow::run(scope, &mut |op, reached| match op {
            _ if is_release(op) => {
                needed.extend(reached.unmarked.then_some(std::ptr::from_ref(op)));
                Effect::Clear
            }
            _ if copies.contains(&std::ptr::from_ref(op)) => Effect::Mark,
            _ => Effect::None,
        });
        walk_mut(scope, &mut |op| {
            let address = std::ptr::from_ref(op);
            match op {
                Op::Acquire { how, .. } if copies.contains(&address) => *how = Acquisition::Move(id),
                Op::Release(owner) if *owner == id && !needed.contains(&address) => {
                    *op = Op::Scope(Vec::new())
                }
                _ => {}
            }
        });
        remove(scope, &mut |op| matches!(op, Op::Scope(body) if body.is_empty()));
    }
}

/// Joins a retain with the store or the return that follows it.
fn fuse(ops: &mut Vec<Op>) {
    for mut op in std::mem::take(ops) {
        op.children_mut().for_each(fuse);
        if let Some(Op::Acquire { owner, how: how @ Acquisition::Retain(_), from }) = ops.last_mut() {
            match &mut op {
                Op::Offer { result, retains } if result == owner => {
                    (*how, *retains) = (Acquisition::Borrow, true)
                }
                Op::Store { place, value, label } if value == owner => {
                    let [place, from, label] = [place, from, label].map(std::mem::take);
                    op = Op::StoreRetaining { place, value: *value, from, label };
                    ops.pop();
                }
                _ => {}
            }
        }
        ops.push(op);
    }
}
