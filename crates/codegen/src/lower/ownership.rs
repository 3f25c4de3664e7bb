//! Taking, giving and storing references.

use objc_arc_frontend::arc::Ownership;
use objc_arc_frontend::sema::Ty;

use super::scope::{Cleanup, Lifetime};
use super::{Hold, Lowerer, Value};
use crate::ir::{Acquisition, Op, Owner, OwnerId, Role};
use crate::module::Operation;

impl Lowerer<'_, '_> {
    /// Whether ARC manages values of this type here.
    pub(super) fn counts(&self, ty: &Ty) -> bool {
        self.module.is_arc && ty.is_retainable()
    }

    pub(super) fn add_owner(&mut self, owner: Owner) -> OwnerId {
        self.owners.0.push(owner);
        OwnerId(self.owners.0.len() - 1)
    }

    /// Starts an owner's life, which ends with the innermost scope.
    pub(super) fn begin_owner(&mut self, owner: OwnerId) {
        self.emit(Op::Own(owner));
        self.defer(Cleanup::Release(owner));
    }

    /// An owner that holds nil, and is released with the full expression.
    pub(super) fn temporary(&mut self, label: String) -> OwnerId {
        let name = self.fresh("T");
        let owner = self.add_owner(Owner::new(name, label, Role::Temporary));
        self.hoist(Lifetime::Expression, |this| this.begin_owner(owner));
        owner
    }

    pub(super) fn owned(&self, owner: OwnerId) -> Value {
        Value::new(&self.owners[owner].name, Hold::Owned(owner))
    }

    pub(super) fn acquire_temporary(&mut self, how: Acquisition, from: String, label: String) -> Value {
        let owner = self.temporary(label);
        self.emit(Op::Acquire { owner, how, from });
        self.owned(owner)
    }

    /// Gives `owner`, which holds nothing, a reference to `value`. For a block, that is a copy.
    pub(super) fn acquire(&mut self, owner: OwnerId, value: Value, is_block: bool) {
        let how = match value.hold {
            Hold::Owned(temporary) => {
                self.cancel_release(temporary);
                Acquisition::Move(temporary)
            }
            Hold::Immortal => Acquisition::Adopt,
            _ if is_block => Acquisition::CopyBlock,
            Hold::Variable(source) => Acquisition::Retain(Some(source)),
            _ => Acquisition::Retain(None),
        };
        self.emit(Op::Acquire { owner, how, from: value.code });
    }

    /// A temporary that has a reference to `value`.
    pub(super) fn own(&mut self, value: Value, ty: &Ty, label: &str) -> OwnerId {
        if let Hold::Owned(owner) = value.hold {
            return owner;
        }
        let owner = self.temporary(label.to_owned());
        self.acquire(owner, value, ty.is_block());
        owner
    }

    /// The pointer that `owner` holds, in a form that outlasts its reference.
    fn pointer_of(&mut self, owner: OwnerId) -> String {
        let value = Value::load(&self.owners[owner].name);
        if self.module.options.arc_exceptions { self.spill(value, true).code } else { value.code }
    }

    /// Hands the reference of a temporary to the operation that comes next.
    pub(super) fn give(&mut self, owner: OwnerId) -> String {
        let code = self.pointer_of(owner);
        self.cancel_release(owner);
        self.emit(Op::Give(owner));
        code
    }

    /// Keeps `value` as it is now. `is_pointer` says that it may point to or into an object.
    pub(super) fn spill(&mut self, value: Value, is_pointer: bool) -> Value {
        match value.hold {
            Hold::Load => {}
            Hold::Variable(owner) if !self.owners[owner].is_constant => {}
            _ => return value,
        }
        let name = self.fresh("T");
        // The comma turns a bit-field into a value, from which a type can be taken.
        let code = if is_pointer { value.code } else { format!("((void)0, {})", value.code) };
        self.set(&name, format!("__auto_type {name} = {code}"), is_pointer);
        Value::fixed(name)
    }

    pub(super) fn set(&mut self, name: &str, statement: String, is_pointer: bool) {
        self.emit(if is_pointer {
            Op::Alias { name: name.to_owned(), statement }
        } else {
            Op::Do(statement)
        });
    }

    /// Autoreleases a reference to `value`, and gives the pointer.
    pub(super) fn retain_autorelease(&mut self, value: Value, ty: &Ty, label: &str) -> Value {
        if value.hold == Hold::Immortal {
            return value;
        }
        let owner = self.own(value, ty, label);
        let code = self.give(owner);
        self.manage(format!("_Arc_autorelease({code})"), format!("autorelease {label}"));
        Value::fixed(code)
    }

    /// Assigns to the lvalue `place`, of type `ty`, and gives the value of the assignment.
    pub(super) fn store(&mut self, place: &str, ty: &Ty, value: Value, label: &str) -> Value {
        match self.module.ownership(ty) {
            Some(Ownership::Strong) => {
                let owner = self.own(value, ty, &format!("the new value of {label}"));
                let pointer = self.pointer_of(owner);
                self.cancel_release(owner);
                self.emit(Op::Store { place: place.to_owned(), value: owner, label: label.to_owned() });
                return Value::fixed(pointer);
            }
            Some(Ownership::Weak) => {
                let value = self.spill(value, true);
                self.manage(
                    format!("_Arc_storeWeak(&{place}, {})", value.code),
                    format!("store weak {label}"),
                );
                return Value::fixed(value.code);
            }
            Some(_) => {
                let value = self.retain_autorelease(value, ty, label);
                self.run(format!("{place} = {}", value.code));
            }
            None if self.module.is_managed(ty) => {
                let source = self.own_record(value, ty, label);
                let statement = self.module.apply(Operation::Replace, ty, place, &source);
                self.manage(statement, format!("replace the fields of {label}"));
            }
            None => self.run(format!("{place} = {}", value.code)),
        }
        Value::load(place)
    }

    /// The same for a place that is all zeroes, and so has nothing to let go of.
    pub(super) fn initialize(&mut self, place: &str, ty: &Ty, value: Value, label: &str) {
        match self.module.ownership(ty) {
            Some(Ownership::Strong) => {
                let owner = self.own(value, ty, label);
                let code = self.give(owner);
                self.run(format!("{place} = {code}"));
            }
            Some(Ownership::Weak) => {
                self.manage(
                    format!("_Arc_initWeak(&{place}, {})", value.code),
                    format!("register weak {label}"),
                );
            }
            None if self.module.is_managed(ty) => {
                let (operation, verb) = if value.hold == Hold::Record {
                    (Operation::Move, "move")
                } else {
                    (Operation::Copy, "copy")
                };
                let statement = self.module.apply(operation, ty, place, &value.code);
                self.manage(statement, format!("{verb} the fields of {label}"));
            }
            _ => _ = self.store(place, ty, value, label),
        }
    }

    /// Has the variable `place` destroyed when the innermost scope ends.
    pub(super) fn destroy_later(&mut self, place: &str, ty: &Ty, label: &str) {
        let description = Some(format!("destroy {label}"));
        // The runtime must never be left with the address of a weak variable that is gone.
        if self.module.options.arc_exceptions || self.module.has_weak(ty) {
            let (helper, count) =
                (self.module.helper(Operation::Destroy, ty), self.module.element_count(ty, place));
            return self.defer_guarded([&helper, &format!("&{place}"), &count], description);
        }
        let statement = self.module.apply(Operation::Destroy, ty, place, "");
        self.defer(Cleanup::Statement { statement, description, guard: None });
    }

    /// Declares a variable of the compiler's. One with references is zeroed, and destroyed in time.
    pub(super) fn declare_hoisted(&mut self, ty: &Ty, lifetime: Lifetime, label: &str) -> String {
        let name = self.fresh("T");
        self.hoist(lifetime, |this| {
            let declaration = this.module.variable(ty, &name);
            this.run(declaration);
            if this.module.is_managed(ty) {
                this.run(format!("_Arc_zero({name})"));
                this.destroy_later(&name, ty, label);
            }
        });
        name
    }

    /// A temporary record with references of its own to what `value` holds.
    pub(super) fn own_record(&mut self, value: Value, ty: &Ty, label: &str) -> String {
        if value.hold == Hold::Record {
            return value.code;
        }
        let name = self.declare_hoisted(ty, Lifetime::Expression, &format!("the copy of {label}"));
        self.initialize(&name, ty, value, label);
        name
    }
}
