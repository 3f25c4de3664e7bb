//! The events of calls and messages.

use objc_arc_frontend::Symbol;
use objc_arc_frontend::arc::{self, CfResult, Family, is_counted};
use objc_arc_frontend::sema::{MethodSource, Resolution, Send, Signature, Ty, TyKind, Variable, conventions};
use objc_arc_frontend::syntax::{ExprId, ExprKind, UnaryOp};

use super::Builder;
use super::expr::is_followed;
use super::names::Echo;
use crate::cocoa;
use crate::facts::graph::{Call, CallId, Callee, Event, Indirection, PlaceId, Source, Store};
use crate::read::{Location, Routine, Slot, is_out_reference, is_untyped};

pub(in crate::facts) fn consumed(signature: &Signature) -> u64 {
    signature
        .parameters
        .iter()
        .zip(0..64)
        .filter(|(parameter, _)| parameter.consumed || parameter.cf_consumed)
        .map(|(_, index)| 1 << index)
        .sum()
}

impl Routine {
    /// The selector that `expr` is, or that a local which is never assigned again starts out as.
    fn literal_selector(&self, expr: ExprId) -> Option<Symbol> {
        let fixed = self.local(expr).filter(|&decl| {
            self.uses(Variable::Local(decl)).iter().all(|&name| self.assigned_value(name).is_none())
        });
        let value = fixed.and_then(|decl| self.tree()[decl].init).unwrap_or(expr);
        match self.tree()[self.tree().without_casts(value)].kind {
            ExprKind::Selector(selector) => Some(selector),
            _ => None,
        }
    }

    fn indirection(&self, call: ExprId, is_dynamic: bool) -> Option<(Indirection, u32)> {
        let is_selector = |&argument: &ExprId| self.types().ty(argument).kind == TyKind::Selector;
        let computes = || {
            self.tree()
                .expr_ids()
                .any(|expr| self.function_call(expr).is_some_and(|(name, _)| cocoa::makes_selector(name)))
        };
        let through = |selector: ExprId, passed: usize| match self.literal_selector(selector) {
            None if is_dynamic && computes() => Indirection::Computed(self.source, passed),
            literal => Indirection::Selector(literal),
        };
        match &self.tree()[call].kind {
            ExprKind::Message { selector, .. } if let Some(sent) = cocoa::sent_by(selector.as_str()) => {
                Some((Indirection::Inherited(Symbol::new(sent), self.types().send(call)?.class?), 0))
            }
            ExprKind::Message { selector, arguments, .. } => {
                let first = cocoa::posted_arguments(selector.as_str())
                    .next()
                    .or((is_dynamic || cocoa::sends_to_elements(selector.as_str())).then_some(1))?;
                Some((through(arguments.iter().copied().find(is_selector)?, arguments.len() - 1), first))
            }
            ExprKind::Call { arguments, .. } if is_dynamic => {
                Some(match arguments.get(1).copied().filter(is_selector) {
                    Some(selector) => (through(selector, arguments.len() - 2), 2),
                    None => (Indirection::FunctionPointer, 0),
                })
            }
            _ => None,
        }
    }

    /// A function of the SDK that is given a function may call it, with arguments of its own.
    fn callback(&self, call: ExprId) -> Option<(Indirection, u32)> {
        let (ExprKind::Call { arguments, .. } | ExprKind::Message { arguments, .. }) =
            &self.tree()[call].kind
        else {
            return None;
        };
        let is_function = |&argument: &ExprId| {
            self.types()
                .global(self.tree().without_casts(argument))
                .is_some_and(|global| global.is_defined && matches!(global.ty.kind, TyKind::Function(_)))
        };
        arguments.iter().any(is_function).then_some((Indirection::FunctionPointer, arguments.len() as u32))
    }

    /// Whether a call writes an object, with a count, to the variable whose address is this argument.
    pub(crate) fn decodes_object(&self, call: ExprId, index: u32) -> bool {
        let ExprKind::Message { selector, arguments, .. } = &self.tree()[call].kind else { return false };
        let is_object = |&argument: &ExprId| {
            self.types().ty(self.tree().without_casts(argument)).pointee().is_some_and(is_counted)
        };
        cocoa::writes_owned(selector.as_str(), index) && arguments.get(index as usize).is_some_and(is_object)
    }

    /// The family in `performSelector:@selector(copy)`, which is the same as the message.
    fn performed_family(&self, call: ExprId) -> Option<Family> {
        let ExprKind::Message { selector, arguments, .. } = &self.tree()[call].kind else { return None };
        let ExprKind::Selector(performed) = self.tree()[self.tree().without_parens(*arguments.first()?)].kind
        else {
            return None;
        };
        let fits = selector.as_str().starts_with("performSelector:")
            && performed.as_str().matches(':').count() + 1 == arguments.len();
        Family::of_selector(performed).filter(|_| fits)
    }

    fn message_call(&self, expr: ExprId, send: &Send) -> Call {
        let method = send.method.as_deref();
        let is_dynamic = matches!(
            send.selector.as_str(),
            "performSelector:" | "performSelector:withObject:" | "performSelector:withObject:withObject:"
        );
        let gives_cf = self.types().ty(expr).is_bridgeable()
            && method.map_or(Family::of_selector(send.selector).is_some(), |method| {
                method.callable.cf_result == CfResult::Retained
            });
        let segment = method.map(|method| match method.source {
            MethodSource::Declared(at) => at.segment,
            MethodSource::Getter(at) | MethodSource::Setter(at) => at.segment,
        });
        Call {
            expr,
            callee: if is_dynamic {
                Callee::Dynamic
            } else {
                Callee::Method { selector: send.selector, class: send.class, is_class: send.is_class }
            },
            gives_ownership: send.returns_retained
                || gives_cf
                || is_dynamic && self.performed_family(expr).is_some(),
            is_foreign: segment.is_none_or(|segment| self.env().is_system(segment)),
            consumes: method.map_or(0, |method| consumed(&method.signature)),
            indirection: self.indirection(expr, is_dynamic).or_else(|| self.callback(expr)),
        }
    }

    fn function_call_at(&self, expr: ExprId, function: ExprId) -> Call {
        let function = self.tree().without_parens(function);
        let (ty, signature) = (self.types().ty(function), self.types().ty(function).signature());
        let global = self
            .types()
            .global(function)
            .filter(|global| global.ty.pointee().is_none() && !global.ty.is_block());
        let name = match (&self.tree()[function].kind, self.types().resolution(function)) {
            (ExprKind::Name(name), Resolution::Undeclared) => Some(*name),
            _ => global.map(|global| global.name),
        };
        let file = global.and_then(|global| {
            if let Slot::Global { file, .. } = Slot::global(&self.analysis, global) { file } else { None }
        });
        let by_name = name
            .filter(|name| {
                conventions::is_cf_function(name.as_str())
                    || self.types().ty(expr).is_bridgeable() && !is_untyped(self.types().ty(expr))
                    || global.is_none() && (self.is_c_pointer(expr) || self.is_transferred(expr))
            })
            .map(|name| arc::cf_result_by_name(name.as_str()));
        let cf_result = global
            .map(|global| global.callable.cf_result)
            .filter(|result| *result != CfResult::Unknown)
            .or(by_name);
        let spelled = name.map_or("", |name| name.as_str());
        let callee = match name {
            Some(name) if !spelled.starts_with("objc_msgSend") => Callee::Function { name, file },
            _ if ty.is_block() => Callee::Block,
            _ => Callee::Dynamic,
        };
        Call {
            expr,
            callee,
            indirection: self.indirection(expr, callee == Callee::Dynamic).or_else(|| self.callback(expr)),
            gives_ownership: signature.is_some_and(|signature| signature.returns_retained)
                || cf_result == Some(CfResult::Retained)
                || matches!(spelled, "NSAllocateObject" | "NSCopyObject" | "class_createInstance")
                || spelled.starts_with("dispatch_") && spelled.contains("_create"),
            is_foreign: global.is_none_or(|global| {
                global.declarations.iter().any(|decl| self.env().is_system(decl.segment))
            }),
            consumes: signature.map_or(0, |signature| consumed(signature)),
        }
    }
}

impl Builder<'_> {
    fn add_call(&mut self, call: Call) -> CallId {
        self.graph.by_expr.entry(call.expr).or_insert(self.graph.calls.len());
        self.graph.calls.push(call);
        self.graph.calls.len() - 1
    }

    pub(super) fn call(&mut self, expr: ExprId) -> Option<PlaceId> {
        let (routine, types) = (self.routine, self.routine.types());
        let (head, arguments): (ExprId, &[ExprId]) = match &routine.tree()[expr].kind {
            ExprKind::Call { callee: head, arguments }
            | ExprKind::Message { receiver: head, arguments, .. } => (*head, arguments),
            ExprKind::Index { base, index } => (*base, std::slice::from_ref(index)),
            ExprKind::Member { base, .. } => (*base, &[]),
            _ => return None,
        };
        if let Some((name, &[operand])) = routine.function_call(expr)
            && let Some(direction) = cocoa::bridges_count(name)
        {
            return self.bridged(expr, operand, Some(direction));
        }
        let receiver = self.value(head);
        let send = types.send(expr);
        if let (&[value], Some((slot, _))) = (arguments, routine.accessed(expr)) {
            let from = self.value(value);
            let ty = types.conversion_of(value).map_or(types.ty(value), |conversion| &conversion.to);
            let to = is_followed(ty)
                .then(|| self.place(Location::Stored(slot.into()), self.path(expr), ty.is_bridgeable()));
            self.setter(expr, to, from, value);
            return None;
        }
        let call =
            self.add_call(send.map_or_else(
                || routine.function_call_at(expr, head),
                |send| routine.message_call(expr, send),
            ));
        let first_step = self.graph.steps.len();
        let lent: Vec<(u32, PlaceId)> = arguments
            .iter()
            .zip(0..)
            .filter_map(|(&argument, index)| Some((index, self.argument(call, index, argument)?)))
            .collect();
        self.finish_call();
        for (index, place) in lent {
            self.emit(Event::Lend { place, call, index });
            self.emit(Event::Define {
                place,
                source: Source::Out(call, index),
                expr: arguments[index as usize],
            });
        }
        let never_returns = match (send, routine.function_call(expr)) {
            (Some(send), _) => cocoa::raises(send.selector.as_str()),
            (_, Some((name, _))) => {
                cocoa::ends_program(name)
                    || types.global(head).is_some_and(|global| global.callable.no_return)
            }
            _ => false,
        };
        if never_returns {
            self.abandon();
        }
        let is_initializer = send.is_some_and(|send| {
            send.family == Some(Family::Init)
                || self.names.initializers.contains(&send.selector)
                || routine.performed_family(expr) == Some(Family::Init)
        });
        let initializes = is_initializer && (routine.is_init() || !routine.is_self(head));
        let passed = |wanted: u32| {
            self.graph.steps[first_step..].iter().find_map(|step| match step.event {
                Event::Pass { place, call: own, index } if (own, index) == (call, wanted) => Some(place),
                _ => None,
            })
        };
        let echo = routine.function_call(expr).and_then(|(name, _)| self.names.echoes.get(name));
        match receiver {
            _ if echo == Some(&Echo::Nil) => None,
            _ if let Some(&Echo::Argument(index)) = echo
                && let Some(place) = passed(index) =>
            {
                Some(place)
            }
            Some(_) if !initializes && self.names.gives_receiver(routine, expr) => receiver,
            Some(place) if initializes => {
                self.emit(Event::Initialize { place, call });
                receiver
            }
            _ if is_followed(types.ty(expr)) && (!is_initializer || is_followed(types.ty(head))) => {
                self.fresh(Source::Call(call), expr)
            }
            _ => None,
        }
    }

    /// Evaluates an argument, and gives the place whose address it is, if any.
    fn argument(&mut self, call: CallId, index: u32, argument: ExprId) -> Option<PlaceId> {
        let (routine, tree) = (self.routine, self.routine.tree());
        let bare = tree.without_casts(argument);
        let only_read = routine
            .types()
            .conversion_of(argument)
            .and_then(|conversion| conversion.to.pointee())
            .is_some_and(Ty::is_const);
        match (&tree[bare].kind, routine.variable(bare)) {
            _ if routine.types().conversion_of(argument).is_some_and(|each| is_out_reference(&each.to)) => {
                self.lvalue(argument)
            }
            (ExprKind::Unary(UnaryOp::Address, target), _) => {
                let is_key = routine
                    .types()
                    .conversion_of(argument)
                    .is_some_and(|conversion| conversion.to.is_bridgeable())
                    && !routine
                        .callee_name(self.graph.calls[call].expr)
                        .is_some_and(|name| cocoa::writes_raw(name, index));
                let is_c_result = routine.local(*target).is_some()
                    && routine.is_c_pointer(*target)
                    && routine.storage(*target).is_none();
                self.lvalue(*target).filter(|_| !only_read && (!is_key || is_c_result))
            }
            (_, Some(Variable::Parameter(own)))
                if routine.types().ty(bare).pointee().is_some_and(Ty::is_retainable) && !only_read =>
            {
                Some(self.place(Location::Out(own), Vec::new(), false))
            }
            _ => {
                self.value(argument).inspect(|&place| self.emit(Event::Pass { place, call, index }));
                None
            }
        }
    }

    fn finish_call(&mut self) {
        self.emit(Event::Called);
        self.may_throw();
    }

    /// A setter, by message or by dot syntax, that gets `from`. `to` is the property's place.
    pub(super) fn setter(&mut self, expr: ExprId, to: Option<PlaceId>, from: Option<PlaceId>, value: ExprId) {
        let routine = self.routine;
        let send = match routine.types().resolution(expr) {
            Resolution::Property(access) => &access.setter,
            Resolution::Send(send) => send,
            _ => return,
        };
        let call = self.add_call(routine.message_call(expr, send));
        let assigns = routine.accessed(expr).is_some_and(|(_, retains)| retains == Some(false));
        from.filter(|_| !assigns).inspect(|&place| self.emit(Event::Pass { place, call, index: 0 }));
        let store = if assigns { Store::Plain } else { Store::Retaining };
        to.inspect(|&to| self.emit(Event::Copy { to, from, store, value: Some(value) }));
        self.finish_call();
    }
}
