//! Finds methods, properties and ivars through superclasses, categories and protocols.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::entities::accessors;
use super::env::callable;
use super::infer::Typer;
use super::layer::{Member, MethodEntry};
use super::{
    Env, Ivar, Method, MethodSource, ObjectBase, Owner, Parameter, Property, Ref, Signature, Synthesis, Ty,
    TyKind,
};
use crate::arc::{self, CfResult};
use crate::syntax::{Attributes, ContainerKind, MethodId, PropertyId};
use crate::{Symbol, sym};

fn source(entry: Ref<MethodEntry>) -> MethodSource {
    match entry.id.member {
        Member::Method(id) => MethodSource::Declared(entry.with(id)),
        Member::Getter(id) => MethodSource::Getter(entry.with(id)),
        Member::Setter(id) => MethodSource::Setter(entry.with(id)),
    }
}

impl Env {
    fn method_entries(&self, selector: Symbol, is_class: bool) -> impl Iterator<Item = Ref<MethodEntry>> {
        self.entries(selector, |layer| &layer.methods).filter(move |entry| entry.id.is_class == is_class)
    }

    /// Where to look for the members of `class`, or of `id`, with `protocols` added.
    pub fn search_order(&self, class: Option<Symbol>, protocols: &[Symbol]) -> Vec<Owner> {
        let mut order = class.map(|class| self.class(class).search_order.clone()).unwrap_or_default();
        self.add_protocols(protocols.to_vec(), &mut order);
        order
    }

    /// The nearest method. Within one owner a declared method comes before a property's accessor,
    /// and both before a definition.
    pub(super) fn find_method(
        &self,
        order: &[Owner],
        selector: Symbol,
        is_class: bool,
    ) -> Option<Arc<Method>> {
        let ranked = self.method_entries(selector, is_class).filter_map(|entry| {
            let distance = order.iter().position(|owner| *owner == entry.id.owner)?;
            Some(((distance, entry.id.is_definition, !matches!(entry.id.member, Member::Method(_))), entry))
        });
        ranked.min_by_key(|(rank, _)| *rank).map(|(_, entry)| self.method(source(entry)))
    }

    /// The method that a message to `class`, or to an instance of it, resolves to.
    pub fn class_method(&self, class: Symbol, selector: Symbol, is_class: bool) -> Option<Arc<Method>> {
        let class = self.class(class);
        self.find_method(&class.search_order, selector, is_class).or_else(|| {
            // A class object is an instance of its root class too.
            let root = *class.lineage.last().filter(|_| is_class)?;
            self.find_method(&self.class(root).search_order, selector, false)
        })
    }

    /// Every method of the unit with this selector, which a message to `id` may mean.
    pub fn methods_named(&self, selector: Symbol, is_class: bool) -> impl Iterator<Item = Arc<Method>> {
        self.method_entries(selector, is_class).map(|entry| self.method(source(entry)))
    }

    pub fn method(&self, source: MethodSource) -> Arc<Method> {
        self.memos.methods.get(source, || {
            Arc::new(match source {
                MethodSource::Declared(method) => self.declared_method(method),
                MethodSource::Getter(property) | MethodSource::Setter(property) => {
                    self.accessor(property, source)
                }
            })
        })
    }

    /// The declarations from which a method takes attributes: its own, its class's, and those that
    /// it overrides.
    fn inherited_attributes(
        &self,
        owner: Owner,
        selector: Symbol,
        is_class: bool,
    ) -> Vec<(Option<Ref<MethodId>>, &Attributes)> {
        let order = match owner {
            Owner::Class(class) => self.search_order(Some(class), &[]),
            Owner::Protocol(protocol) => self.search_order(None, &[protocol]),
        };
        let order: FxHashSet<Owner> = order.iter().copied().collect();
        let related = self.method_entries(selector, is_class).filter(|entry| order.contains(&entry.id.owner));
        related
            .map(|entry| match source(entry) {
                MethodSource::Declared(method) => (Some(method), &self[method].attributes),
                MethodSource::Getter(property) | MethodSource::Setter(property) => {
                    (None, &self[property.with(self[property].decl)].attributes)
                }
            })
            .collect()
    }

    fn declared_method(&self, method: Ref<MethodId>) -> Method {
        let declared = &self[method];
        let mut typer = Typer::at_file_scope(self, method.segment, 0);
        let signature = Signature {
            result: declared.result.map_or_else(|| ObjectBase::Id.into(), |result| typer.lower(result)),
            parameters: declared.parameters.iter().map(|&parameter| typer.parameter(parameter)).collect(),
            variadic: declared.variadic,
            prototype: true,
            returns_retained: false,
        };
        let owner = Owner::of(&self[method.with(declared.container)]);
        self.finish_method(
            owner,
            declared.selector,
            declared.is_class,
            signature,
            &declared.attributes,
            MethodSource::Declared(method),
        )
    }

    fn accessor(&self, property: Ref<PropertyId>, source: MethodSource) -> Method {
        let (declared, decl) = (&self[property], property.with(self[property].decl));
        let name = self[decl].name.map_or(sym::EOF, |name| name.symbol);
        let (getter, setter) = accessors(declared, name);
        let mut signature =
            Signature { result: self.decl_type(decl).value(), prototype: true, ..Signature::default() };
        let selector =
            setter.filter(|_| matches!(source, MethodSource::Setter(_))).map_or(getter, |setter| {
                let ty = std::mem::replace(&mut signature.result, TyKind::Void.into());
                signature.parameters.push(Parameter { name: Some(name), ty, ..Parameter::default() });
                setter
            });
        let owner = Owner::of(&self[property.with(declared.container)]);
        self.finish_method(
            owner,
            selector,
            declared.modifier(sym::CLASS).is_some(),
            signature,
            &self[decl].attributes,
            source,
        )
    }

    fn finish_method(
        &self,
        owner: Owner,
        selector: Symbol,
        is_class: bool,
        mut signature: Signature,
        own: &Attributes,
        source: MethodSource,
    ) -> Method {
        let related = self.inherited_attributes(owner, selector, is_class);
        let attribute =
            |name: Symbol| own.get(name).or_else(|| related.iter().find_map(|(_, list)| list.get(name)));
        let family = arc::method_family(selector, is_class, &signature.result, attribute(sym::METHOD_FAMILY));
        signature.returns_retained =
            arc::returns_retained(family, &signature.result, |name| attribute(name).is_some());
        for other in related.iter().filter_map(|(method, _)| *method) {
            for (parameter, &decl) in signature.parameters.iter_mut().zip(&self[other].parameters) {
                parameter.consumed |= self[other.with(decl)].attributes.has(sym::NS_CONSUMED);
            }
        }
        let mut callable = callable(related.iter().map(|(_, list)| *list).chain([own]));
        callable.unavailable = own.has(sym::UNAVAILABLE);
        if callable.cf_result == CfResult::Unknown {
            callable.cf_result = arc::cf_result_by_selector(selector);
        }
        let returns_instancetype = |method: Ref<MethodId>| {
            self[method].result.is_some_and(|ty| {
                self.lower(method.with(ty)).object().is_some_and(|o| o.base == ObjectBase::InstanceType)
            })
        };
        let related_result = arc::has_related_result(selector, is_class, family, &signature.result)
            || signature.result.object().is_some_and(|object| object.base == ObjectBase::Id)
                && related.iter().filter_map(|(method, _)| *method).any(returns_instancetype);
        Method {
            selector,
            is_class,
            owner,
            signature: Arc::new(signature),
            family,
            consumes_self: arc::consumes_self(family, |name| attribute(name).is_some()),
            related_result,
            callable,
            source,
        }
    }

    pub(super) fn find_property(
        &self,
        order: &[Owner],
        name: Symbol,
        is_class: bool,
    ) -> Option<Arc<Property>> {
        let entries = || {
            let all = self
                .entries(name, |layer| &layer.properties)
                .map(|entry| (entry.id.0, entry.with(entry.id.1)));
            all.filter(|&(_, property)| self[property].modifier(sym::CLASS).is_some() == is_class)
        };
        let owner =
            order[entries().filter_map(|(owner, _)| order.iter().position(|each| *each == owner)).min()?];
        let declarations: Vec<Ref<PropertyId>> =
            entries().filter(|entry| entry.0 == owner).map(|entry| entry.1).collect();
        let ty = |property: Ref<PropertyId>| self.decl_type(property.with(self[property].decl));
        let all = || declarations.iter().rev().copied();
        Some(Arc::new(Property {
            name,
            owner,
            ty: ty(*declarations.last()?),
            is_class,
            getter: all()
                .map(|each| accessors(&self[each], name).0)
                .find(|getter| *getter != name)
                .unwrap_or(name),
            setter: all().find_map(|each| accessors(&self[each], name).1),
            // An extension cannot change what the interface says.
            ownership: all().rev().find_map(|each| arc::property_ownership(&self[each], &ty(each))),
            copies: all().any(|each| self[each].modifier(sym::COPY).is_some()),
            declarations,
        }))
    }

    /// The instance property that `class` declares, inherits or adopts.
    pub fn property(&self, class: Symbol, name: Symbol) -> Option<Arc<Property>> {
        self.find_property(&self.class(class).search_order, name, false)
    }

    /// The properties that the unit's `@implementation` of `class` synthesizes, by name or by default.
    pub fn syntheses(&self, class: Symbol) -> Arc<[Synthesis]> {
        self.memos.syntheses.get(class, || {
            let known = self.class(class);
            let Some(implementation) = known.implementation else { return Arc::default() };
            let listed = &self[implementation].property_impls;
            let is_written = |selector: Symbol| {
                self.method_entries(selector, false).any(|entry| {
                    matches!(source(entry), MethodSource::Declared(method) if method.with(self[method].container) == implementation)
                })
            };
            let synthesis = |name: Symbol, ivar: Symbol| {
                let property = self.property(class, name)?;
                let generates_setter = property.setter.is_some_and(|setter| !is_written(setter));
                Some(Synthesis { generates_getter: !is_written(property.getter), generates_setter, property, ivar })
            };
            let mut all: Vec<Synthesis> = listed.iter().filter_map(|each| synthesis(each.property.symbol, each.ivar?.symbol)).collect();
            let mut seen: FxHashSet<Symbol> = listed.iter().map(|each| each.property.symbol).collect();
            for &container in &known.containers {
                let automatic = matches!(self[container].kind, ContainerKind::Interface | ContainerKind::Extension);
                let properties = self[container].properties.iter().filter(|_| automatic).map(|&id| &self[container.with(id)]);
                let names = properties.filter(|each| each.modifier(sym::CLASS).is_none()).filter_map(|each| self[container.with(each.decl)].name);
                for name in names.map(|name| name.symbol).filter(|&name| seen.insert(name)) {
                    let inherited = known.superclass().and_then(|parent| self.property(parent, name));
                    if inherited.is_none_or(|property| matches!(property.owner, Owner::Protocol(_))) {
                        let found = synthesis(name, Symbol::new(&format!("_{name}")));
                        all.extend(found.filter(|found| found.generates_getter || found.generates_setter));
                    }
                }
            }
            all.into()
        })
    }

    /// The ivar that `name` means in an instance of `class`.
    pub fn ivar(&self, class: Symbol, name: Symbol) -> Option<Arc<Ivar>> {
        self.memos.ivars.get((class, name), || {
            self.class(class).lineage.iter().find_map(|&class| {
                let declared = self.entries(name, |layer| &layer.ivars).find(|entry| entry.id.0 == class);
                let declaration = declared.map(|entry| entry.with(entry.id.1));
                let ty = declaration
                    .map(|decl| self.decl_type(decl))
                    .or_else(|| self.synthesized_ivar_type(class, name))?;
                Some(Arc::new(Ivar { name, class, ty, declaration }))
            })
        })
    }

    fn synthesized_ivar_type(&self, class: Symbol, name: Symbol) -> Option<Ty> {
        let syntheses = self.syntheses(class);
        let property = &syntheses.iter().find(|synthesis| synthesis.ivar == name)?.property;
        let mut ty = property.ty.clone();
        ty.ownership = ty.ownership.or(property.ownership.filter(|_| ty.is_retainable()));
        Some(arc::infer_object(ty))
    }
}
