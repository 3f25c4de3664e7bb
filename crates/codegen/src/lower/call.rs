//! Calls of functions and blocks, and what messages share with them: arguments and results.

use objc_arc_frontend::arc::{self, Indirection, Ownership};
use objc_arc_frontend::sema::{Global, Signature, Ty, TyKind};
use objc_arc_frontend::syntax::{ExprId, ExprKind, UnaryOp};

use super::place::Place;
use super::scope::Lifetime;
use super::{Hold, Lowerer, Value};
use crate::ir::{Acquisition, Op};
use crate::module::Operation;

#[derive(Clone)]
pub(super) struct Argument {
    value: Value,
    /// That of the parameter, if there is one.
    ty: Ty,
    label: String,
    writeback: Option<Writeback>,
}

/// A variable whose address was passed for an out-parameter.
#[derive(Clone)]
struct Writeback {
    temporary: String,
    place: String,
    ty: Ty,
    /// The address, where it may be null.
    condition: Option<String>,
}

impl Argument {
    pub(super) fn new(value: Value, ty: Ty, label: String) -> Self {
        Self { value, ty, label, writeback: None }
    }
}

/// A call, but for its arguments.
pub(super) struct Callee<'c> {
    pub(super) function: String,
    /// What it takes before the parameters of its signature.
    pub(super) leading: Vec<String>,
    pub(super) signature: &'c Signature,
    pub(super) returns_retained: bool,
    /// The object or block that runs it.
    pub(super) receiver: Option<String>,
    /// The receiver may be nil, and then nothing runs.
    pub(super) may_be_nil: bool,
    /// It cannot release an object.
    pub(super) is_inert: bool,
}

impl<'c> Callee<'c> {
    pub(super) fn new(function: String, leading: Vec<String>, signature: &'c Signature) -> Self {
        let returns_retained = signature.returns_retained;
        Self {
            function,
            leading,
            signature,
            returns_retained,
            receiver: None,
            may_be_nil: false,
            is_inert: false,
        }
    }
}

impl Lowerer<'_, '_> {
    pub(super) fn call(&mut self, expr: ExprId, target: ExprId, arguments: &[ExprId]) -> Value {
        let (mut value, ty) = (self.value(target), self.types.ty(target));
        let Some(signature) = ty.signature() else {
            return if ty.is_unknown() {
                value
            } else {
                self.invalid(target, format!("a value of type `{ty}` cannot be called"))
            };
        };
        if ty.is_block() || arguments.iter().any(|&each| self.usage.has_effects(each)) {
            value = self.keep(value, target);
        }
        let mut callee = Callee::new(value.code.clone(), Vec::new(), signature);
        if ty.is_block() {
            let invoke = self.module.function(signature, "(*)", &["_Id"], None);
            let invoke =
                if signature.prototype { invoke } else { self.module.function(signature, "(*)", &[], None) };
            callee.function = format!("(({invoke})((struct _Arc_Block *){})->invoke)", value.code);
            (callee.leading, callee.receiver) = (vec![value.code.clone()], Some(value.code));
        } else if let Some(global) =
            self.types.global(target).filter(|_| matches!(ty.kind, TyKind::Function(_)))
        {
            callee.returns_retained |= self.module.hands_over_result(global);
            callee.is_inert = self.is_inert(global, signature);
        }
        let arguments = self.arguments(expr, arguments, signature, &[], false);
        self.invoke(expr, &callee, arguments)
    }

    /// A function of the system that takes only numbers and text has no way to reach an object.
    fn is_inert(&self, global: &Global, signature: &Signature) -> bool {
        let is_data = |ty: &Ty| matches!(ty.pointee().unwrap_or(ty).kind, TyKind::Arithmetic(_));
        global.declarations.iter().any(|decl| self.module.env.is_system(decl.segment))
            && matches!(signature.result.kind, TyKind::Arithmetic(_))
            && !signature.variadic
            && !signature.parameters.is_empty()
            && signature.parameters.iter().all(|parameter| is_data(&parameter.ty))
    }

    /// Evaluates from left to right. `is_out` marks the parameters that are only written through, and
    /// `is_disturbed` says that a side effect comes between the last argument and the call.
    pub(super) fn arguments(
        &mut self,
        call: ExprId,
        exprs: &[ExprId],
        signature: &Signature,
        is_out: &[bool],
        is_disturbed: bool,
    ) -> Vec<Argument> {
        let (wanted, given) = (signature.parameters.len(), exprs.len());
        if signature.prototype && (given < wanted || given > wanted && !signature.variadic) {
            self.invalid(
                call,
                format!(
                    "this takes {wanted} argument{}, and is given {given}",
                    if wanted == 1 { "" } else { "s" }
                ),
            );
        }
        let last_effect = if is_disturbed {
            given
        } else {
            exprs.iter().rposition(|&each| self.usage.has_effects(each)).unwrap_or(0)
        };
        let mut arguments = Vec::new();
        for (index, &expr) in exprs.iter().enumerate() {
            let parameter = signature.parameters.get(index).filter(|_| signature.prototype);
            let (ty, label) =
                (parameter.map_or_else(|| self.value_type(expr), |it| it.ty.value()), self.label(expr));
            let indirection =
                self.types.conversion_of(expr).and_then(|it| arc::indirection(self.tree, self.types, it));
            if self.module.is_arc && indirection == Some(Indirection::Writeback) {
                arguments.push(self.writeback(expr, ty, is_out.get(index) == Some(&true)));
                continue;
            }
            let mut value = self.value_as(expr, &ty);
            if self.module.is_managed_record(&ty) {
                value = Value::new(self.own_record(value, &ty, &label), Hold::Record);
            } else if parameter.is_some_and(|it| it.consumed) && self.counts(&ty) {
                let owner = self.own(value, &ty, &label);
                value = self.owned(owner);
            } else if index < last_effect {
                value = self.keep(value, expr);
            }
            arguments.push(Argument::new(value, ty, label));
        }
        arguments
    }

    /// The callee gets a temporary, whose value is assigned to the variable after the call.
    fn writeback(&mut self, expr: ExprId, parameter: Ty, is_out: bool) -> Argument {
        let (temporary, ty) = (self.fresh("T"), self.types.ty(expr).pointee().cloned().unwrap_or_default());
        let (place, condition, label) = match self.tree[self.tree.without_casts(expr)].kind {
            ExprKind::Unary(UnaryOp::Address, variable)
                if let Place::Memory { code, .. } = self.place(variable) =>
            {
                (code, None, self.label(variable))
            }
            _ => {
                let address = self.value(expr);
                let address = self.spill(address, true).code;
                (format!("(*{address})"), Some(address), self.label(expr))
            }
        };
        self.run(format!("_Id {temporary} = 0"));
        if !is_out {
            self.if_present(condition.as_ref(), |this| {
                let value = match this.module.ownership(&ty) {
                    Some(Ownership::Weak) => {
                        this.acquire_temporary(Acquisition::LoadWeak, format!("&{place}"), label.clone()).code
                    }
                    _ => place.clone(),
                };
                this.run(format!("{temporary} = {value}"));
            });
        }
        let address =
            condition.as_ref().map_or(format!("(&{temporary})"), |it| format!("({it} ? &{temporary} : 0)"));
        let writeback = Some(Writeback { temporary, place, ty, condition });
        Argument { writeback, ..Argument::new(Value::fixed(address), parameter, label) }
    }

    fn if_present(&mut self, condition: Option<&String>, lower: impl FnOnce(&mut Self)) {
        match condition {
            Some(condition) => self.when(condition.clone(), lower),
            None => lower(self),
        }
    }

    /// The text of an argument. What the callee takes over is added to `if_nil`, as what undoes that.
    fn pass(&mut self, argument: &Argument, is_consumed: bool, if_nil: &mut Vec<Op>) -> String {
        let Argument { value, ty, label, .. } = argument;
        if is_consumed && self.counts(ty) {
            let owner = self.own(value.clone(), ty, label);
            let code = self.give(owner);
            if_nil.push(Op::Manage {
                statement: format!("_Arc_release({code})"),
                description: format!("release {label} if the receiver is nil"),
            });
            return code;
        }
        if !self.module.is_managed_record(ty) {
            return value.code.clone();
        }
        // The callee destroys it.
        let name = self.fresh("T");
        let declaration = self.module.variable(ty, &name);
        self.run(declaration);
        self.initialize(&name, ty, value.clone(), label);
        if_nil.push(Op::Call {
            statement: self.module.apply(Operation::Destroy, ty, &name, ""),
            receiver: None,
        });
        if self.module.is_indirect(ty) { format!("&{name}") } else { name }
    }

    pub(super) fn invoke(&mut self, expr: ExprId, callee: &Callee<'_>, arguments: Vec<Argument>) -> Value {
        let (ty, label) = (callee.signature.result.value(), self.label(expr));
        self.focus(expr);
        let (mut list, mut if_nil) = (callee.leading.clone(), Vec::new());
        for (index, argument) in arguments.iter().enumerate() {
            let is_consumed =
                callee.signature.parameters.get(index).is_some_and(|parameter| parameter.consumed);
            list.push(self.pass(argument, is_consumed, &mut if_nil));
        }
        let name = self.fresh("T");
        let mut result = if ty.is_void() { Value::void() } else { Value::fixed(&name) };
        let mut assignment = if ty.is_void() { String::new() } else { format!("{name} = ") };
        if self.module.is_managed_record(&ty) {
            result = Value::new(self.declare_hoisted(&ty, Lifetime::Expression, &label), Hold::Record);
            assignment = format!("{} = ", result.code);
            if self.module.is_indirect(&ty) {
                assignment.clear();
                list.insert(0, format!("&{}", result.code));
            }
        } else if !ty.is_void() {
            let declaration = self.module.variable(&ty, &name);
            self.run(declaration);
        }
        let statement = format!("{assignment}{}({})", callee.function, list.join(", "));
        let mut then = vec![if callee.is_inert {
            Op::Do(statement)
        } else {
            Op::Call { statement, receiver: callee.receiver.clone() }
        }];
        if self.counts(&ty) && (callee.returns_retained || !self.bridged.contains(&expr)) {
            let how = if callee.returns_retained { Acquisition::Adopt } else { Acquisition::Claim };
            let (ops, value) = self.collect(|this| this.acquire_temporary(how, name.clone(), label));
            then.extend(ops);
            result = value;
        }
        // For nil, the runtime zeroes only the registers of the simple results.
        let is_simple = ty.is_void() || self.module.is_simple_result(&ty);
        match callee.receiver.as_ref().filter(|_| callee.may_be_nil && !(is_simple && if_nil.is_empty())) {
            Some(receiver) => {
                if_nil.extend((!ty.is_void()).then(|| Op::Do(format!("_Arc_zero({})", result.code))));
                self.emit(Op::If { condition: receiver.clone(), then, otherwise: if_nil });
            }
            None => self.ops.append(&mut then),
        }
        for argument in arguments {
            if let Some(Writeback { temporary, place, ty, condition }) = argument.writeback {
                self.if_present(condition.as_ref(), |this| {
                    _ = this.store(&place, &ty, Value::fixed(temporary), &argument.label)
                });
            }
        }
        result
    }
}
