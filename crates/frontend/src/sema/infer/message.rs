//! Message sends, dot syntax and subscripts of objects.

use std::sync::Arc;

use super::{ConversionSite, Lookup, PropertyAccess, Resolution, Send, Typer, Variable};
use crate::arc::{self, Family};
use crate::sema::entities::default_setter;
use crate::sema::{Method, ObjectBase, ObjectTy, Owner, Ty, TyKind, conventions};
use crate::syntax::{ExprId, ExprKind, Qualifiers};
use crate::{Symbol, sym};

/// What is known statically about the receiver of a message.
struct Receiver {
    class: Option<Symbol>,
    protocols: Vec<Symbol>,
    is_class: bool,
    /// Any method of the unit may be meant, if the class and protocols have none.
    is_dynamic: bool,
    /// The type of a related result.
    instance: Ty,
}

impl Typer<'_> {
    /// Types a receiver, which may be the name of a class that no header declares.
    pub(super) fn receiver_expr(&mut self, expr: ExprId) -> Ty {
        let ty = self.expr(expr);
        match self.tree[expr].kind {
            ExprKind::Name(name)
                if matches!(self.out.resolutions.get(expr.index()), Some(Resolution::Undeclared))
                    && !self.env.is_complete()
                    && conventions::looks_like_type(name.as_str()) =>
            {
                let (resolution, ty) = self.class_name(name);
                self.resolve(expr, resolution);
                self.record_expr(expr, ty)
            }
            _ => ty,
        }
    }

    fn receiver(&self, expr: ExprId, ty: &Ty) -> Receiver {
        let of_class = |class: Option<Symbol>, is_dynamic: bool| Receiver {
            class,
            protocols: ty.object().map(|object| object.protocols.clone()).unwrap_or_default(),
            is_class: true,
            is_dynamic,
            instance: class.map_or(ObjectBase::Id, ObjectBase::Instance).into(),
        };
        let own = self.class();
        match (self.out.resolutions.get(self.tree.without_parens(expr).index()), &ty.kind) {
            (_, TyKind::Interface(object)) => {
                let instance = Ty::from(TyKind::Object(Arc::clone(object)));
                Receiver { instance: instance.clone(), ..of_class(instance.class(), false) }
            }
            (Some(Resolution::Class(class)), _) => of_class(Some(*class), false),
            (Some(Resolution::Super), _) => Receiver {
                is_class: self.in_class_method(),
                instance: of_class(own, false).instance,
                ..of_class(own.and_then(|class| self.env.class(class).superclass()), false)
            },
            (Some(Resolution::Variable(Variable::SelfValue)), _)
                if self.in_class_method()
                    && self.self_replaced_at.is_none_or(|end| self.tree[expr].range.start < end) =>
            {
                of_class(own, true)
            }
            _ if ty.is_class_object() => of_class(None, true),
            _ => Receiver {
                is_class: false,
                instance: if ty.is_retainable() || ty.is_unknown() {
                    ty.value()
                } else {
                    ObjectBase::Id.into()
                },
                ..of_class(ty.class(), ty.class().is_none() || ty.qualifiers.contains(Qualifiers::KINDOF))
            },
        }
    }

    fn find(&self, receiver: &Receiver, selector: Symbol) -> Send {
        let (env, &Receiver { class, is_class, .. }) = (self.env, receiver);
        let declared = class.and_then(|class| env.class_method(class, selector, is_class)).or_else(|| {
            let order = Some(&receiver.protocols)
                .filter(|protocols| !protocols.is_empty())
                .map(|protocols| env.search_order(None, protocols))?;
            env.find_method(&order, selector, is_class)
        });
        let forward = class.is_some_and(|class| env.class(class).interface.is_none());
        let lookup = match &declared {
            _ if forward && !receiver.is_dynamic => Lookup::ForwardClass,
            Some(_) => Lookup::Declared,
            None if receiver.is_dynamic && (receiver.protocols.is_empty() || is_class) => Lookup::Dynamic,
            None => Lookup::Missing,
        };
        // With a header missing, a known class's own method is more likely there than in another class.
        let may_borrow = env.is_complete() || class.is_none();
        let anywhere = |is_class: bool| {
            // Of several methods without parameters, clang takes the one with the most general result.
            let is_general =
                |method: &Arc<Method>| {
                    method.signature.parameters.is_empty()
                        && method.signature.result.object().is_some_and(|object| {
                            object.base == ObjectBase::Id && object.protocols.is_empty()
                        })
                };
            let named = || env.methods_named(selector, is_class).take_while(|_| may_borrow);
            named().next().map(|first| match first.signature.result.object() {
                Some(_) if first.signature.parameters.is_empty() && !first.related_result => {
                    named().find(is_general).unwrap_or(first)
                }
                _ => first,
            })
        };
        let method = declared.or_else(|| anywhere(is_class)).or_else(|| anywhere(!is_class));
        let id = Ty::from(ObjectBase::Id);
        let family = method
            .as_ref()
            .map_or_else(|| arc::method_family(selector, is_class, &id, None), |method| method.family);
        let returns_retained =
            method.as_ref().map_or(family.is_some(), |method| method.signature.returns_retained);
        let lookup = if lookup == Lookup::Dynamic && method.is_none() { Lookup::Missing } else { lookup };
        Send { selector, method, lookup, class, is_class, family, returns_retained }
    }

    /// `ty`, from a member of `owner`, as it is for this receiver: with its type arguments in place.
    fn specialize(&self, ty: &Ty, owner: Owner, receiver: &Receiver) -> Ty {
        let mut arguments =
            receiver.instance.object().map(|object| object.arguments.clone()).unwrap_or_default();
        let Some(class) = receiver.instance.class().filter(|_| ty.object().is_some()) else {
            return substitute(ty, &[]);
        };
        for &class in self.env.class(class).lineage.iter().take_while(|&&class| Owner::Class(class) != owner)
        {
            let interface = self.env.class(class).interface;
            let given = interface
                .into_iter()
                .flat_map(|at| self.env[at].super_arguments.iter().map(move |&ty| at.with(ty)));
            arguments = given.map(|ty| substitute(&self.env.lower(ty), &arguments)).collect();
        }
        substitute(ty, &arguments)
    }

    fn result(&self, send: &Send, receiver: &Receiver) -> Ty {
        match &send.method {
            Some(method) if method.related_result => receiver.instance.clone(),
            Some(method) => self.specialize(&method.signature.result, method.owner, receiver).value(),
            None if matches!(send.family, Some(Family::Alloc | Family::New | Family::Init)) => {
                receiver.instance.clone()
            }
            None if matches!(send.selector, sym::RETAIN | sym::AUTORELEASE) => receiver.instance.clone(),
            None if send.family.is_some() => ObjectBase::Id.into(),
            None if send.is_class
                && send
                    .class
                    .is_some_and(|class| conventions::is_factory(class.as_str(), send.selector.as_str())) =>
            {
                receiver.instance.clone().guessed()
            }
            None => conventions::guess_message_result(send.selector.as_str()),
        }
    }

    pub(super) fn message(
        &mut self,
        expr: ExprId,
        target: ExprId,
        selector: Symbol,
        arguments: &[ExprId],
    ) -> Ty {
        let ty = self.receiver_expr(target);
        self.as_object(target, &ty);
        let receiver = self.receiver(target, &ty);
        let send = self.find(&receiver, selector);
        // The class of the receiver is in a missing header, and its method may take a number where another takes an object.
        let is_borrowed = ty.is_unknown() && !self.env.is_complete();
        for (index, &argument) in arguments.iter().enumerate() {
            let from = self.expr(argument);
            let to = match &send.method {
                Some(_) if is_borrowed && from.is_integer() && receiver.class.is_none() => None,
                Some(method) => method
                    .signature
                    .parameters
                    .get(index)
                    .map(|to| self.specialize(&to.ty, method.owner, &receiver)),
                None => conventions::guess_method_parameter(selector.as_str(), index, &from),
            };
            self.convert(
                argument,
                &from,
                &to.unwrap_or_default(),
                ConversionSite::Argument { call: expr, index: index as u32 },
            );
        }
        let result = self.result(&send, &receiver);
        self.resolve(expr, Resolution::Send(Arc::new(send)));
        result
    }

    /// Notes a C pointer that stands where the language wants an object.
    pub(super) fn as_object(&mut self, expr: ExprId, ty: &Ty) {
        if matches!(ty.kind, TyKind::Pointer(_)) && !ty.is_retainable() {
            self.convert(expr, ty, &ObjectBase::Id.into(), ConversionSite::Receiver);
        }
    }

    pub(super) fn property(&mut self, expr: ExprId, base: ExprId, ty: &Ty, name: Symbol) -> Ty {
        // Dot syntax looks no further than the receiver's own type.
        let receiver = Receiver { is_dynamic: false, ..self.receiver(base, ty) };
        let order = self.env.search_order(receiver.class, &receiver.protocols);
        let property = self.env.find_property(&order, name, receiver.is_class);
        let selectors = property.as_ref().map_or((name, None), |property| (property.getter, property.setter));
        let [getter, setter] =
            [selectors.0, selectors.1.unwrap_or_else(|| default_setter(name))].map(|selector| {
                let send = self.find(&receiver, selector);
                let borrowed = send.lookup != Lookup::Declared && receiver.class.is_none();
                Send { method: send.method.filter(|_| !borrowed), ..send }
            });
        let ty = match (&getter.method, &setter.method) {
            (None, Some(setter)) => {
                setter.signature.parameters.first().map(|value| value.ty.value()).unwrap_or_default()
            }
            _ => self.result(&getter, &receiver),
        };
        self.resolve(expr, Resolution::Property(Arc::new(PropertyAccess { property, getter, setter })));
        ty
    }

    pub(super) fn object_subscript(&mut self, expr: ExprId, base: ExprId, ty: &Ty, key: &Ty) -> Ty {
        let receiver = self.receiver(base, ty);
        let selectors = match key.is_integer() {
            true => ["objectAtIndexedSubscript:", "setObject:atIndexedSubscript:"],
            false => ["objectForKeyedSubscript:", "setObject:forKeyedSubscript:"],
        };
        let [getter, setter] = selectors.map(|selector| self.find(&receiver, Symbol::new(selector)));
        let result =
            if getter.method.is_some() { self.result(&getter, &receiver) } else { ObjectBase::Id.into() };
        self.resolve(expr, Resolution::Property(Arc::new(PropertyAccess { property: None, getter, setter })));
        result
    }
}

fn substitute(ty: &Ty, arguments: &[Ty]) -> Ty {
    let kind = match ty.object() {
        Some(ObjectTy { parameter: Some(index), .. })
            if let Some(argument) = arguments.get(usize::from(*index)) =>
        {
            return argument.clone();
        }
        Some(object) if object.parameter.is_some() || !object.arguments.is_empty() => {
            let substituted =
                object.arguments.iter().map(|argument| substitute(argument, arguments)).collect();
            TyKind::Object(Arc::new(ObjectTy { parameter: None, arguments: substituted, ..object.clone() }))
        }
        _ => return ty.clone(),
    };
    Ty { kind, ..ty.clone() }
}
