//! Stores, however they are spelled, and who owns what is stored.

use std::sync::Arc;

use crate::arc::{Ownership, default_property_ownership};
use crate::check::Cx;
use crate::sema::{MethodSource, Owner, Property, Resolution, Send, Variable};
use crate::syntax::{DeclId, ExprId, ExprKind};
use crate::{Mode, Symbol};

/// Who holds a slot.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Holder {
    /// An ivar that is named alone.
    ImplicitSelf,
    Object(ExprId),
    /// The slot is this variable.
    Variable(Variable),
    Other,
}

/// A variable, ivar or property.
#[derive(Clone)]
pub(super) struct Slot {
    pub(super) holder: Holder,
    pub(super) name: Option<Symbol>,
    /// `None` if it is not known.
    pub(super) ownership: Option<Ownership>,
    pub(super) property: Option<Arc<Property>>,
}

/// An assignment, an initializer, or a message to a property's setter.
pub(super) struct Store {
    pub(super) slot: Slot,
    pub(super) value: ExprId,
}

/// What a property has under ARC, by its declarations or by default.
pub(super) fn ownership_of(property: &Property) -> Option<Ownership> {
    let default = default_property_ownership(&property.ty, property.setter.is_some(), Mode::Arc);
    property.ownership.or(default).filter(|_| property.ty.is_retainable())
}

fn of_property(holder: ExprId, property: Arc<Property>) -> Slot {
    Slot {
        holder: Holder::Object(holder),
        name: Some(property.name),
        ownership: ownership_of(&property),
        property: Some(property),
    }
}

/// The property whose accessor `send` calls.
fn accessed(cx: &Cx<'_>, send: &Send) -> Option<Arc<Property>> {
    let method = send.method.as_ref()?;
    let (MethodSource::Getter(id) | MethodSource::Setter(id)) = method.source else { return None };
    let class = match method.owner {
        Owner::Class(class) => class,
        Owner::Protocol(_) => send.class?,
    };
    cx.env.property(class, cx.env[id.with(cx.env[id].decl)].name?.symbol)
}

/// The slot that `expr` reads, or that assigning to it writes.
pub(super) fn slot(cx: &Cx<'_>, expr: ExprId) -> Option<Slot> {
    let expr = cx.tree.without_casts(expr);
    let plain = |holder: Holder, name: Option<Symbol>| Slot {
        holder,
        name,
        ownership: cx.types.ty(expr).ownership,
        property: None,
    };
    Some(match (cx.types.resolution(expr), &cx.tree[expr].kind) {
        (Resolution::Variable(variable), ExprKind::Name(name)) => {
            plain(Holder::Variable(*variable), Some(*name))
        }
        (Resolution::Ivar(ivar), ExprKind::Member { base, .. }) => {
            plain(Holder::Object(*base), Some(ivar.name))
        }
        (Resolution::Ivar(ivar), _) => plain(Holder::ImplicitSelf, Some(ivar.name)),
        (Resolution::Global(global), _) => plain(Holder::Other, Some(global.name)),
        (Resolution::Property(access), ExprKind::Member { base, .. }) => {
            of_property(*base, access.property.clone()?)
        }
        (Resolution::Send(send), ExprKind::Message { receiver, arguments, .. }) if arguments.is_empty() => {
            of_property(*receiver, accessed(cx, send)?)
        }
        (
            Resolution::Field(_) | Resolution::None,
            ExprKind::Member { .. } | ExprKind::Index { .. } | ExprKind::Unary(..),
        ) => plain(Holder::Other, None),
        _ => return None,
    })
}

pub(super) fn stores(cx: &Cx<'_>) -> Vec<Store> {
    let initialized = |decl: DeclId| {
        let (holder, ownership) =
            (Holder::Variable(Variable::Local(decl)), cx.types.decl_type(decl).ownership);
        let slot =
            Slot { holder, name: cx.tree[decl].name.map(|name| name.symbol), ownership, property: None };
        Some(Store { slot, value: cx.tree[decl].init? })
    };
    let written = cx.exprs().filter_map(|(expr, kind)| match *kind {
        ExprKind::Assign { op: None, target, value } => Some(Store { slot: slot(cx, target)?, value }),
        ExprKind::Message { receiver, ref arguments, .. } if let [value] = arguments[..] => {
            Some(Store { slot: of_property(receiver, accessed(cx, cx.types.send(expr)?)?), value })
        }
        _ => None,
    });
    cx.tree.decl_ids().filter_map(initialized).chain(written).collect()
}

/// The variable that keeps `slot` alive through strong references alone.
pub(super) fn strong_root(cx: &Cx<'_>, slot: &Slot) -> Option<Variable> {
    match slot.holder {
        _ if slot.ownership != Some(Ownership::Strong) => None,
        Holder::ImplicitSelf => Some(Variable::SelfValue),
        Holder::Object(object) => strong_root(cx, &self::slot(cx, object)?),
        Holder::Variable(variable) => Some(variable),
        Holder::Other => None,
    }
}
