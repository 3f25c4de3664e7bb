//! The beginning and the end of a function: its parameters and its result.

use std::rc::Rc;

use objc_arc_frontend::arc::{Family, Ownership};
use objc_arc_frontend::sema::{Global, ObjectBase, Parameter, Ref, Signature, Ty, TyKind, Variable};
use objc_arc_frontend::syntax::{Decl, DeclId, ExprId, MethodId, StmtId};
use objc_arc_frontend::{Body, Symbol, sym};

use super::scope::{Cleanup, Exit};
use super::usage::Usage;
use super::{Binding, Lowerer, Value};
use crate::ir::{Acquisition, Function, Op, OwnerId, Role};
use crate::module::{Module, Operation, method_title};

const RESULT: &str = "_Result";

/// How a function returns.
#[derive(Default)]
pub(super) struct Outcome {
    pub(super) ty: Ty,
    /// The caller takes over the reference to a retainable result.
    pub(super) is_retained: bool,
    owner: Option<OwnerId>,
    uses_variable: bool,
    is_offered: bool,
}

/// A parameter as the definition has it.
pub(super) struct Incoming<'d> {
    pub(super) variable: Variable,
    pub(super) parameter: &'d Parameter,
    pub(super) decl: &'d Decl,
}

/// What a definition is made from, besides its body.
pub(super) struct Definition<'d> {
    pub(super) storage: &'d str,
    pub(super) name: &'d str,
    pub(super) signature: &'d Signature,
    pub(super) leading: &'d [&'d str],
    pub(super) parameters: Vec<Incoming<'d>>,
    pub(super) root: StmtId,
}

fn incoming<'d>(signature: &'d Signature, decls: impl Iterator<Item = &'d Decl>) -> Vec<Incoming<'d>> {
    let all = signature.parameters.iter().zip(decls).zip(0..);
    all.map(|((parameter, decl), index)| Incoming { variable: Variable::Parameter(index), parameter, decl })
        .collect()
}

pub(crate) fn function(
    module: &mut Module<'_>,
    body: &Body,
    global: &Global,
    decl: Ref<DeclId>,
    storage: &str,
) {
    let (env, Some(signature), Some(root)) = (module.env, global.ty.signature(), body.root()) else { return };
    let is_retained = signature.returns_retained || module.hands_over_result(global);
    let mut lowerer = Lowerer::new(module, body, Rc::new(Usage::of(env, body)), global.name.to_string());
    lowerer.result.is_retained = is_retained;
    let decls = env.tree(decl.segment).parameters(env[decl].ty).iter().map(|&each| &env[decl.with(each)]);
    let parameters = incoming(body.types().signature(), decls);
    lowerer.define(
        Definition { storage, name: global.name.as_str(), signature, leading: &[], parameters, root },
        |_| {},
    );
}

pub(crate) fn method(module: &mut Module<'_>, body: &Body, id: Ref<MethodId>, name: &str) {
    let (env, Some(method), Some(root)) = (module.env, body.types().method(), body.root()) else { return };
    let title = method_title(&env[id.with(env[id].container)], method);
    let mut lowerer = Lowerer::new(module, body, Rc::new(Usage::of(env, body)), title);
    let signature = &*method.signature;
    lowerer.result.is_retained = signature.returns_retained;
    let parameters = incoming(signature, env[id].parameters.iter().map(|&each| &env[id.with(each)]));
    let leading = &["_Id self", "_Sel _cmd"];
    lowerer.define(Definition { storage: "static ", name, signature, leading, parameters, root }, |this| {
        let mut ty = Ty::from(ObjectBase::Id);
        ty.ownership = Some(Ownership::Strong);
        let mut receiver = Binding::new("self", &ty);
        if this.module.is_arc && method.consumes_self {
            let owner = this.variable_owner(Variable::SelfValue, "self", Role::Parameter, None);
            this.owners[owner].is_constant &= method.family != Some(Family::Init);
            this.begin_owner(owner);
            receiver.owner = Some(owner);
        }
        this.bind(Variable::SelfValue, receiver);
        this.bind(Variable::Command, Binding::new("_cmd", &TyKind::Selector.into()));
        if this.module.is_arc && !method.is_class && method.selector == sym::DEALLOC {
            this.chain_dealloc(method.owner.name());
        }
    });
}

/// The C initializer of a variable at file scope.
pub(crate) fn static_initializer(module: &mut Module<'_>, body: &Body, init: ExprId, ty: &Ty) -> String {
    let usage = Rc::new(Usage::of(module.env, body));
    Lowerer::new(module, body, usage, String::new()).constant_initializer(init, ty)
}

impl Lowerer<'_, '_> {
    /// Emits the function. `prologue` binds what it has besides its parameters.
    pub(super) fn define(mut self, definition: Definition<'_>, prologue: impl FnOnce(&mut Self)) {
        let Definition { storage, name, signature, leading, parameters, root } = definition;
        let start = self.module.line(self.module.at);
        let end = self.module.line(self.body.tokens().span(self.tree[root].range.last()));
        self.result.ty = signature.result.value();
        // Its address will do for a parameter that arrives in another form than the body expects.
        let names: Vec<String> = parameters
            .iter()
            .enumerate()
            .map(|(index, each)| match each.decl.name {
                Some(name) if !self.arrives_converted(each, signature, index) => name.symbol.to_string(),
                _ => format!("_Parameter{index}"),
            })
            .collect();
        let head = self.module.function(signature, name, leading, Some(&names));
        self.last_parameter = names.last().cloned().unwrap_or_default();
        self.scoped(root, |this| {
            prologue(this);
            parameters.iter().zip(&names).for_each(|(each, name)| this.parameter(each, name));
            this.statements_of(root);
            if this.is_reachable() && name == "main" && this.result.ty.is_integer() {
                this.mark_line(this.tree[root].range.last());
                this.return_value(Value::fixed("0"));
            }
        });
        if let Some(owner) = self.result.owner {
            self.ops.insert(0, Op::Own(owner));
        } else if self.result.uses_variable {
            self.ops.insert(0, Op::Do(self.module.variable(&self.result.ty, RESULT)));
        }
        // Both need a frame of their own: one for its return address, the other for its personality.
        let attributes =
            if self.result.is_offered || self.has_try { "__attribute__((noinline, noclone)) " } else { "" };
        self.module.has_try |= self.has_try;
        self.module.functions.push(Function {
            head: format!("{attributes}{storage}{head}"),
            start,
            end,
            owners: self.owners,
            body: self.ops,
            has_hidden_jumps: self.has_try || self.has_computed_goto,
        });
    }

    fn arrives_converted(&self, incoming: &Incoming<'_>, signature: &Signature, index: usize) -> bool {
        let ty = &incoming.parameter.ty;
        let is_same = signature.parameters.get(index).is_some_and(|outer| outer.ty.is_compatible(ty));
        matches!(ty.kind, TyKind::Arithmetic(_)) && !(signature.prototype && is_same)
            || self.module.is_indirect(ty)
            || self.module.ownership(ty) == Some(Ownership::Weak)
    }

    fn parameter(&mut self, &Incoming { variable, parameter, decl }: &Incoming<'_>, arrived: &str) {
        let (ty, label) = (&parameter.ty, decl.name.map_or(arrived, |name| name.symbol.as_str()));
        let mut binding = Binding::new(label, ty);
        if label != arrived {
            let declaration = self.module.variable(ty, label);
            self.run(declaration);
        }
        if self.module.ownership(ty) == Some(Ownership::Strong) {
            let owner = self.variable_owner(variable, label, Role::Parameter, Some(decl));
            if !parameter.consumed {
                // Not a copy, even of a block: that waits until the block is stored.
                self.emit(Op::Acquire { owner, how: Acquisition::Retain(None), from: label.to_owned() });
            }
            self.begin_owner(owner);
            binding.owner = Some(owner);
            return self.bind(variable, binding);
        }
        if self.module.is_indirect(ty) {
            let statement = self.module.apply(Operation::Move, ty, label, &format!("*{arrived}"));
            self.manage(statement, format!("move the fields of {label}"));
        } else if label != arrived {
            self.initialize(label, ty, Value::fixed(arrived), label);
        }
        if self.module.is_managed(ty) {
            self.destroy_later(label, ty, label);
        }
        if parameter.consumed && self.counts(ty) {
            let description = Some(format!("release {label}"));
            self.defer(Cleanup::Statement {
                statement: format!("_Arc_release({arrived})"),
                description,
                guard: None,
            });
        }
        self.bind(variable, binding);
    }

    fn chain_dealloc(&mut self, class: Symbol) {
        let Some(parent) = self.module.env.class(class).superclass() else { return };
        let (parent, selector) = (self.module.class_object(parent), self.module.selector(sym::DEALLOC));
        let statement = format!(
            "((void (*)(void *, _Sel))_Arc_msgSendSuper)(&(struct _Arc_Super){{self, {parent}}}, {selector})"
        );
        self.defer(Cleanup::Statement {
            statement,
            description: Some("[super dealloc]".to_owned()),
            guard: None,
        });
    }

    pub(super) fn return_statement(&mut self, id: StmtId, value: Option<ExprId>) {
        let ty = self.result.ty.clone();
        self.full_expression(id, |this| match value {
            Some(value) if !ty.is_void() => {
                let value = this.value_as(value, &ty);
                this.return_value(value);
            }
            _ => {
                value.inspect(|&value| this.effect(value));
                this.leave(Exit::Return);
            }
        });
    }

    fn return_value(&mut self, value: Value) {
        let ty = self.result.ty.clone();
        if self.counts(&ty) {
            let new = crate::ir::Owner::new(RESULT.to_owned(), "the result".to_owned(), Role::Temporary);
            let owner = self.result.owner.unwrap_or_else(|| self.add_owner(new));
            self.result.owner = Some(owner);
            self.acquire(owner, value, ty.is_block());
        } else if self.module.is_indirect(&ty) {
            let place = format!("(*({} *)_Out)", self.module.type_name(&ty));
            self.initialize(&place, &ty, value, "the result");
        } else if self.module.is_managed(&ty) || !self.cleanups_before(&Exit::Return).is_empty() {
            self.result.uses_variable = true;
            self.initialize(RESULT, &ty, value, "the result");
        } else {
            return self.emit(Op::Return(Some(value.code)));
        }
        self.leave(Exit::Return);
    }

    /// Ends a `return`, once its cleanups have run.
    pub(super) fn return_result(&mut self) {
        let op = match self.result.owner {
            Some(owner) if self.result.is_retained => Op::Return(Some(self.give(owner))),
            Some(result) => {
                self.result.is_offered = true;
                Op::Offer { result, retains: false }
            }
            None if self.module.is_indirect(&self.result.ty) => Op::Return(Some("_Out".to_owned())),
            None => Op::Return(self.result.uses_variable.then(|| RESULT.to_owned())),
        };
        self.emit(op);
    }
}
