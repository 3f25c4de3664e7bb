//! Message sends.

use std::sync::Arc;

use objc_arc_frontend::arc::{self, Ownership};
use objc_arc_frontend::sema::{
    Method, MethodSource, ObjectBase, Resolution, Send, Signature, Ty, TyKind, Variable,
};
use objc_arc_frontend::syntax::{DeclFlags, ExprId, ExprKind};
use objc_arc_frontend::{Symbol, sym};

use super::call::{Argument, Callee};
use super::variable::has_precise_lifetime;
use super::{Hold, Lowerer, Value};
use crate::ir::{Acquisition, Op};

#[derive(Clone)]
pub(super) struct Receiver {
    value: Value,
    /// For `super`, the class at which the search starts.
    start: Option<String>,
    /// The expression, unless the compiler supplied the receiver.
    expr: Option<ExprId>,
}

impl Receiver {
    pub(super) fn class(value: Value) -> Self {
        Self { value, start: None, expr: None }
    }

    pub(super) fn borrowed(self) -> Self {
        Self { value: self.value.borrowed(), ..self }
    }
}

/// What a message calls, as far as the compiler knows.
pub(super) struct Target {
    pub(super) selector: Symbol,
    pub(super) method: Option<Arc<Method>>,
}

impl From<&Send> for Target {
    fn from(send: &Send) -> Self {
        Self { selector: send.selector, method: send.method.clone() }
    }
}

impl Target {
    /// A method that is not declared takes anything and gives an object.
    fn signature(&self) -> Arc<Signature> {
        self.method.as_ref().map(|method| Arc::clone(&method.signature)).unwrap_or_else(|| {
            let mut signature = Signature::default();
            signature.result = ObjectBase::Id.into();
            Arc::new(signature)
        })
    }
}

impl Lowerer<'_, '_> {
    /// `is_disturbed` says that side effects come between this and the send.
    pub(super) fn receiver(&mut self, expr: ExprId, is_disturbed: bool) -> Receiver {
        let (inner, ty) = (self.tree.without_parens(expr), self.types.ty(expr));
        let mut start = None;
        let value = match (self.types.resolution(inner), &ty.kind) {
            (Resolution::Super, _) => {
                start = Some(self.superclass(expr));
                self.self_value(expr)
            }
            (_, TyKind::Interface(object)) if let ObjectBase::Instance(class) = object.base => {
                Value::new(self.module.class_object(class), Hold::Immortal)
            }
            _ if ty.is_retainable() || ty.is_unknown() => self.value(expr),
            (_, TyKind::Pointer(_)) => self.value_as(expr, &ObjectBase::Id.into()),
            _ if self.tree.is_null(expr) => Value::nil(),
            _ => self.invalid(expr, format!("a value of type `{ty}` cannot receive a message")),
        };
        let value = if is_disturbed { self.spill(value, true) } else { value };
        Receiver { value, start, expr: Some(inner) }
    }

    fn superclass(&mut self, expr: ExprId) -> String {
        let method = self.types.method();
        let Some(parent) = method.and_then(|method| self.module.env.class(method.owner.name()).superclass())
        else {
            return self.invalid(expr, "a root class has no `super`").code;
        };
        let class = self.module.class_object(parent);
        if method.is_some_and(|method| method.is_class) { format!("*(_Id *){class}") } else { class }
    }

    pub(super) fn message(&mut self, expr: ExprId, receiver: ExprId, exprs: &[ExprId]) -> Value {
        let Some(target) = self.types.send(expr).map(Target::from) else { return Value::nil() };
        if let Some(value) = self.allocation(expr, receiver, &target) {
            return value;
        }
        let delegating = self.bindings.get(&Variable::SelfValue).and_then(|binding| binding.owner);
        let delegating = delegating
            .filter(|&it| !self.owners[it].is_constant && arc::is_delegate_init(self.tree, self.types, expr));
        let is_disturbed = delegating.is_some() || exprs.iter().any(|&each| self.usage.has_effects(each));
        let (source, mut receiver) = (receiver, self.receiver(receiver, is_disturbed));
        // As in clang, an exception in an argument leaks the receiver: it may never have been initialized.
        if delegating.is_none()
            && self.module.is_arc
            && target.method.as_ref().is_some_and(|it| it.consumes_self)
        {
            receiver.value = self.consume_receiver(receiver.value, source);
        }
        let env = self.module.env;
        let is_out: Vec<bool> = match target.method.as_ref().map(|method| method.source) {
            Some(MethodSource::Declared(id)) => {
                env[id].parameters.iter().map(|&it| env[id.with(it)].flags.contains(DeclFlags::OUT)).collect()
            }
            _ => Vec::new(),
        };
        let arguments = self.arguments(expr, exprs, &target.signature(), &is_out, delegating.is_some());
        let Some(owner) = delegating else { return self.send(expr, &target, receiver, arguments) };
        // The call takes the reference that `self` has, and its result becomes the new `self`.
        self.emit(Op::Give(owner));
        receiver.value.hold = Hold::Immortal;
        let result = self.send(expr, &target, receiver, arguments);
        self.acquire(owner, result, false);
        Value::new(&self.owners[owner].name, Hold::Variable(owner))
    }

    /// `[Class alloc]` and `[[Class alloc] init]`, each as one call that skips the methods if it can.
    fn allocation(&mut self, expr: ExprId, receiver: ExprId, target: &Target) -> Option<Value> {
        let is_standard = |method: Option<&Arc<Method>>| {
            method.is_some_and(|it| it.signature.returns_retained && !it.signature.variadic)
        };
        let (function, class) = match (target.selector, &self.tree[self.tree.without_parens(receiver)].kind) {
            (sym::ALLOC, _) => ("_Arc_alloc", receiver),
            (sym::INIT, &ExprKind::Message { receiver: class, selector: sym::ALLOC, .. }) => {
                is_standard(self.types.send(self.tree.without_parens(receiver))?.method.as_ref())
                    .then_some(("_Arc_alloc_init", class))?
            }
            _ => return None,
        };
        let is_class = self.types.ty(class).is_class_object()
            && !matches!(self.types.resolution(self.tree.without_parens(class)), Resolution::Super);
        if !(self.module.options.optimise && is_class && is_standard(target.method.as_ref())) {
            return None;
        }
        let (class, name) = (self.value(class).code, self.fresh("T"));
        self.run_call(format!("_Id {name} = {function}({class})"));
        Some(if self.module.is_arc {
            self.acquire_temporary(Acquisition::Adopt, name, self.label(expr))
        } else {
            Value::fixed(name)
        })
    }

    /// Gives up a reference to the receiver. What comes back needs no other.
    fn consume_receiver(&mut self, value: Value, source: ExprId) -> Value {
        if value.hold == Hold::Immortal {
            return value;
        }
        let owner = self.own(value, &ObjectBase::Id.into(), &self.label(source));
        Value::new(self.give(owner), Hold::Immortal)
    }

    /// Whether something keeps the receiver alive for as long as a pointer into it may be used.
    fn has_precise_owner(&self, expr: ExprId) -> bool {
        let expr = self.tree.without_casts(expr);
        let is_precise = match self.types.resolution(expr) {
            Resolution::Ivar(_) | Resolution::Field(_) | Resolution::Global(_) => true,
            Resolution::Variable(Variable::Local(decl)) => {
                has_precise_lifetime(&self.tree[*decl])
                    || self.bindings.get(&Variable::Local(*decl)).is_some_and(|it| it.is_static)
            }
            _ => false,
        };
        is_precise && self.types.ty(expr).ownership == Some(Ownership::Strong)
    }

    pub(super) fn send(
        &mut self,
        expr: ExprId,
        target: &Target,
        receiver: Receiver,
        arguments: Vec<Argument>,
    ) -> Value {
        let (signature, id) = (target.signature(), Ty::from(ObjectBase::Id));
        let Receiver { mut value, start, expr: source } = receiver;
        let may_be_nil =
            source.is_some_and(|source| !matches!(self.types.resolution(source), Resolution::Super));
        if let (Some(method), Some(source)) = (target.method.as_ref().filter(|_| self.module.is_arc), source)
        {
            if method.consumes_self {
                value = self.consume_receiver(value, source);
            } else if method.callable.inner_pointer && start.is_none() && !self.has_precise_owner(source) {
                self.retain_autorelease(value.clone().borrowed(), &id, &self.label(source));
            }
        }
        self.focus(expr);
        let selector = self.module.selector(target.selector);
        let object = match &start {
            Some(class) => format!("&(struct _Arc_Super){{{}, {class}}}", value.code),
            None => value.code.clone(),
        };
        let (suffix, lookup) = if start.is_some() { ("Super", "_super") } else { ("", "") };
        let (entry, first) = match self.module.is_returned_in_memory(&signature.result) {
            Some(true) => (format!("_Arc_msgSend{suffix}_stret"), object),
            Some(false) => (format!("_Arc_msgSend{suffix}"), object),
            None => (format!("_Arc_msg_lookup{lookup}({object}, {selector})"), value.code.clone()),
        };
        let leading: &[&str] = if signature.prototype { &["void *", "_Sel"] } else { &[] };
        let function = format!("(({}){entry})", self.module.function(&signature, "(*)", leading, None));
        let callee = Callee {
            receiver: Some(value.code),
            may_be_nil,
            ..Callee::new(function, vec![first, selector], &signature)
        };
        self.invoke(expr, &callee, arguments)
    }
}
