//! Classes and protocols, and the order in which they are searched for members.

use std::sync::Arc;

use super::env::Meaning;
use super::{Env, ObjectBase, Ref, Ty, TyKind, conventions};
use crate::syntax::{Container, ContainerId, ContainerKind};
use crate::{Symbol, sym};

/// What a member belongs to. Those of a category belong to its class.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Owner {
    Class(Symbol),
    Protocol(Symbol),
}

impl Owner {
    pub fn of(container: &Container) -> Self {
        match container.kind {
            ContainerKind::Protocol => Self::Protocol(container.name.symbol),
            _ => Self::Class(container.name.symbol),
        }
    }

    pub fn name(self) -> Symbol {
        let (Self::Class(name) | Self::Protocol(name)) = self;
        name
    }
}

/// What a unit knows about a class, which may be nothing.
#[derive(Debug, PartialEq)]
#[non_exhaustive]
pub struct Class {
    pub name: Symbol,
    /// `None` if it is only declared by `@class`, or not at all.
    pub interface: Option<Ref<ContainerId>>,
    pub implementation: Option<Ref<ContainerId>>,
    /// The interface, extensions, categories and implementations.
    pub containers: Vec<Ref<ContainerId>>,
    /// The class itself, then each superclass as far as they are known.
    pub lineage: Vec<Symbol>,
    /// The lineage, each class followed by its protocols.
    pub(super) search_order: Vec<Owner>,
}

impl Class {
    /// The most classes in a lineage. That of a deeper class is cut short, and has one more.
    pub const MAX_DEPTH: usize = 100;

    pub fn superclass(&self) -> Option<Symbol> {
        self.lineage.get(1).copied()
    }
}

impl Env {
    fn containers(&self, class: Symbol) -> impl Iterator<Item = Ref<ContainerId>> {
        self.entries(class, |layer| &layer.classes)
    }

    pub fn class(&self, name: Symbol) -> Arc<Class> {
        self.memos.classes.get(name, || {
            let (mut lineage, mut search_order) = (Vec::new(), Vec::new());
            let mut next = Some(name);
            while let Some(class) =
                next.filter(|class| lineage.len() <= Class::MAX_DEPTH && !lineage.contains(class))
            {
                lineage.push(class);
                search_order.push(Owner::Class(class));
                let adopted = self.containers(class).flat_map(|container| &self[container].protocols);
                self.add_protocols(adopted.map(|name| name.symbol).collect(), &mut search_order);
                next = self
                    .containers(class)
                    .find_map(|container| self[container].superclass)
                    .map(|name| self.real_class(name.symbol));
                // A class of a missing header descends from NSObject, as all but a few do.
                if next.is_none()
                    && !self.is_complete()
                    && self.containers(class).all(|c| self[c].kind != ContainerKind::Interface)
                {
                    next = Some(sym::NS_OBJECT);
                }
            }
            let containers: Vec<Ref<ContainerId>> = self.containers(name).collect();
            let of_kind = |kind: ContainerKind| {
                containers.iter().copied().find(|&container| self[container].kind == kind)
            };
            let implementation = of_kind(ContainerKind::Implementation);
            // An `@implementation` with no interface declares its class.
            let interface =
                of_kind(ContainerKind::Interface).or(implementation.filter(|_| self.is_complete()));
            Arc::new(Class { name, interface, implementation, containers, lineage, search_order })
        })
    }

    /// The class behind a typedef or an alias.
    fn real_class(&self, name: Symbol) -> Symbol {
        match self.meaning(name) {
            Some(Meaning::Class(class)) => class,
            Some(Meaning::Typedef(decl)) => match &self.decl_type(decl).kind {
                TyKind::Interface(object) if let ObjectBase::Instance(class) = object.base => class,
                _ => name,
            },
            _ => name,
        }
    }

    pub fn protocol(&self, name: Symbol) -> Option<Ref<ContainerId>> {
        self.entries(name, |layer| &layer.protocols).next()
    }

    /// Whether `name` is a protocol, if only by a forward declaration.
    pub(crate) fn declares_protocol(&self, name: Symbol) -> bool {
        self.protocol(name).is_some() || self.entries(name, |layer| &layer.forward_protocols).next().is_some()
    }

    /// Whether `name` is a typedef or an alias of a class.
    pub(crate) fn is_alias(&self, name: Symbol) -> bool {
        self.real_class(name) != name
    }

    /// `protocols` and all that they inherit.
    pub(crate) fn with_inherited(&self, protocols: Vec<Symbol>) -> Vec<Symbol> {
        self.search_order(None, &protocols).into_iter().map(Owner::name).collect()
    }

    /// The project's classes that name one of the project's `protocols` themselves.
    pub(crate) fn project_adopters(&self, protocols: &[Symbol]) -> Vec<Symbol> {
        let is_own = |name: Symbol| {
            protocols.contains(&name) && self.protocol(name).is_some_and(|at| !self.is_system(at.segment))
        };
        let containers = self.project_trees().flat_map(|tree| tree.container_ids().map(move |id| &tree[id]));
        containers
            .filter(|each| {
                each.kind != ContainerKind::Protocol && each.protocols.iter().any(|name| is_own(name.symbol))
            })
            .map(|container| container.name.symbol)
            .collect()
    }

    /// Adds `protocols` and all that they inherit, each once.
    pub(super) fn add_protocols(&self, mut protocols: Vec<Symbol>, order: &mut Vec<Owner>) {
        protocols.reverse();
        while let Some(name) = protocols.pop() {
            if !order.contains(&Owner::Protocol(name)) {
                order.push(Owner::Protocol(name));
                let inherited =
                    self.protocol(name).into_iter().flat_map(|protocol| &self[protocol].protocols);
                protocols.extend(inherited.rev().map(|name| name.symbol));
            }
        }
    }

    pub(crate) fn is_subclass(&self, class: Symbol, ancestor: Symbol) -> bool {
        self.class(class).lineage.contains(&ancestor)
    }

    /// Whether `ty` points to a class that refuses weak references.
    pub fn is_weak_unavailable(&self, ty: &Ty) -> bool {
        ty.class().is_some_and(|class| {
            self.class(class).lineage.iter().any(|&class| match self.class(class).interface {
                Some(interface) => self[interface].attributes.has(sym::WEAK_UNAVAILABLE),
                None => !self.is_complete() && conventions::refuses_weak_references(class.as_str()),
            })
        })
    }
}
