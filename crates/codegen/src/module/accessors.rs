//! The getters and setters of synthesised properties.

use std::sync::Arc;

use objc_arc_frontend::Symbol;
use objc_arc_frontend::arc::Ownership;
use objc_arc_frontend::sema::{Ivar, Method, Property, Synthesis, TyKind};

use super::{Module, Operation};

/// One property, with what its accessors are made from.
struct Storage {
    ivar: Arc<Ivar>,
    place: String,
    offset: String,
    ownership: Option<Ownership>,
    is_atomic: bool,
}

impl Module<'_> {
    pub(super) fn has_modifier(&self, property: &Property, modifier: &str) -> bool {
        property.declarations.iter().any(|&each| self.env[each].modifier(Symbol::new(modifier)).is_some())
    }

    /// Each accessor that is not written by hand, with its body.
    pub(super) fn accessors(&mut self, class: Symbol, synthesis: &Synthesis) -> Vec<(Arc<Method>, String)> {
        let property = &synthesis.property;
        let Some(ivar) = self.env.ivar(class, synthesis.ivar) else { return Vec::new() };
        let ownership = match property.ownership.filter(|_| property.ty.is_retainable()) {
            // The ivar behind a property with `__attribute__((NSObject))` may be a plain pointer.
            _ if self.is_arc && ivar.ty.is_retainable() => self.ownership(&ivar.ty),
            Some(Ownership::Weak) => {
                self.invalid(format!(
                    "the weak property `{}` can be synthesized only under ARC",
                    property.name
                ));
                None
            }
            written => written.filter(|&ownership| ownership == Ownership::Strong),
        };
        let storage = Storage {
            place: self.ivar("self", &ivar),
            offset: self.ivar_offset(&ivar),
            ivar,
            ownership,
            is_atomic: !self.has_modifier(property, "nonatomic"),
        };
        let method = |selector: Option<Symbol>, wanted: bool| {
            self.env.class_method(class, selector.filter(|_| wanted)?, false)
        };
        let getter = method(Some(property.getter), synthesis.generates_getter);
        let setter = method(property.setter, synthesis.generates_setter);
        let getter = getter.map(|method| (self.getter(&storage, &method), method));
        let setter = setter.map(|method| (self.setter(&storage, property), method));
        getter.into_iter().chain(setter).map(|(body, method)| (method, body)).collect()
    }

    fn getter(&mut self, storage: &Storage, method: &Method) -> String {
        let Storage { ivar, place, offset, .. } = storage;
        let is_owned = method.signature.returns_retained && self.is_arc;
        let give = if is_owned { "return value;" } else { "return _Arc_offer(value);" };
        match storage.ownership {
            Some(Ownership::Weak) => format!("_Id value = _Arc_loadWeakRetained(&{place}); {give}"),
            Some(Ownership::Strong) if storage.is_atomic => {
                format!("_Id value = _Arc_getProperty(self, _cmd, {offset}, 1); _Arc_claim(value); {give}")
            }
            _ if is_owned => format!("return _Arc_retain({place});"),
            _ if self.is_indirect(&ivar.ty) => {
                let result = format!("*({} *)_Out", self.type_name(&ivar.ty));
                format!("{}; return _Out;", self.apply(Operation::Copy, &ivar.ty, &result, place))
            }
            _ if matches!(ivar.ty.kind, TyKind::Record(_)) => {
                let copy = match storage.is_atomic {
                    _ if self.is_managed(&ivar.ty) => self.apply(Operation::Copy, &ivar.ty, "value", place),
                    true => format!("_Arc_getPropertyStruct(&value, &{place}, sizeof value, 1, 0)"),
                    false => format!("value = {place}"),
                };
                format!("{}; {copy}; return value;", self.variable(&ivar.ty, "value"))
            }
            _ => format!("return {place};"),
        }
    }

    fn setter(&mut self, storage: &Storage, property: &Property) -> String {
        let Storage { ivar, place, offset, .. } = storage;
        let copies = property.copies || self.is_arc && ivar.ty.is_block();
        match storage.ownership {
            Some(Ownership::Weak) => format!("_Arc_storeWeak(&{place}, value);"),
            Some(Ownership::Strong) if storage.is_atomic || copies => {
                let [atomic, copy] = [storage.is_atomic, copies].map(u8::from);
                format!("_Arc_setProperty(self, _cmd, {offset}, value, {atomic}, {copy});")
            }
            Some(Ownership::Strong) => format!("_Arc_storeStrong(&{place}, value);"),
            _ if self.is_managed(&ivar.ty) => {
                let value = if self.is_indirect(&ivar.ty) { "*value" } else { "value" };
                let replace = self.apply(Operation::Replace, &ivar.ty, place, value);
                format!("{replace}; {};", self.apply(Operation::Destroy, &ivar.ty, value, ""))
            }
            _ if storage.is_atomic && matches!(ivar.ty.kind, TyKind::Record(_)) => {
                format!("_Arc_setPropertyStruct(&{place}, &value, sizeof value, 1, 0);")
            }
            _ => format!("{place} = value;"),
        }
    }
}
