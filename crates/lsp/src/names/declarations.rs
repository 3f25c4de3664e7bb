//! Where one unit declares an entity, its SDK included.

use std::sync::Arc;

use objc_arc_frontend::sema::{Env, Method, MethodSource, NameKind, Owner, Ref};
use objc_arc_frontend::source::Span;
use objc_arc_frontend::syntax::{ContainerId, DeclId, Name, PropertyId};
use objc_arc_frontend::{Analysis, Symbol};

use super::{Detail, Entity, Mention};

pub(super) fn spelled(analysis: &Analysis, name: Ref<Name>) -> Span {
    analysis
        .segment(name.segment)
        .tokens()
        .all()
        .get(name.id.token as usize)
        .map_or(Span::NONE, |token| token.span)
}

/// `owner`, and all that it inherits from or adopts.
pub(crate) fn owners_of(env: &Env, owner: Owner) -> Vec<Owner> {
    match owner {
        Owner::Class(class) => env.search_order(Some(class), &[]),
        Owner::Protocol(protocol) => env.search_order(None, &[protocol]),
    }
}

/// The methods and accessors with this selector that `owner` has or overrides, the nearest first.
/// Without an owner it is all of them.
pub(super) fn methods(env: &Env, owner: Option<Owner>, selector: Symbol, is_class: bool) -> Vec<Arc<Method>> {
    let mut all: Vec<Arc<Method>> = env.methods_named(selector, is_class).collect();
    let Some(order) = owner.map(|owner| owners_of(env, owner)) else { return all };
    all.retain(|method| order.contains(&method.owner));
    all.sort_by_key(|method| order.iter().position(|owner| *owner == method.owner));
    all
}

/// The declaration of a property, or of the one whose accessor a method is.
pub(crate) fn property_behind(env: &Env, mention: &Mention) -> Option<Ref<PropertyId>> {
    match mention.entity {
        Entity::Property { name, .. } => properties(env, mention.owner?, name).into_iter().next(),
        Entity::Method { selector, is_class } => methods(env, Some(mention.owner?), selector, is_class)
            .iter()
            .find_map(|method| match method.source {
                MethodSource::Getter(property) | MethodSource::Setter(property) => Some(property),
                MethodSource::Declared(_) => None,
            }),
        _ => None,
    }
}

/// The interface, categories, extensions and implementations of `owner`.
pub(crate) fn containers(env: &Env, owner: Owner) -> Vec<Ref<ContainerId>> {
    match owner {
        Owner::Class(class) => env.class(class).containers.clone(),
        Owner::Protocol(protocol) => env.protocol(protocol).into_iter().collect(),
    }
}

/// The declarations of `name` that `owner` has, the nearest first.
pub(super) fn properties(env: &Env, owner: Owner, name: Symbol) -> Vec<Ref<PropertyId>> {
    let containers = owners_of(env, owner).into_iter().flat_map(|owner| containers(env, owner));
    let all = containers.flat_map(|at| env[at].properties.iter().map(move |&id| at.with(id)));
    all.filter(|&at| env[at.with(env[at].decl)].name.is_some_and(|own| own.symbol == name)).collect()
}

/// The text that declares a method, or the property of an accessor.
pub(crate) fn method_range(analysis: &Analysis, source: MethodSource) -> Span {
    let env = analysis.env();
    match source {
        MethodSource::Declared(at) => analysis.span(at.segment, env[at].range),
        MethodSource::Getter(at) | MethodSource::Setter(at) => analysis.span(at.segment, env[at].range),
    }
}

/// The name in each declaration, the nearest first.
pub(crate) fn declarations(analysis: &Analysis, mention: &Mention) -> Vec<Span> {
    let env = analysis.env();
    let of_decl = |at: Ref<DeclId>| Some(at.with(env[at].name?));
    let of_property = |at: Ref<PropertyId>| of_decl(at.with(env[at].decl));
    let of_container = |at: Ref<ContainerId>| at.with(env[at].name);
    let names: Vec<Ref<Name>> = match mention.entity {
        Entity::Local(span) | Entity::Field(span) | Entity::Macro(span) => return vec![span],
        Entity::Global(name, _) => {
            env.global(name).iter().filter_map(|global| of_decl(*global.declarations.first()?)).collect()
        }
        Entity::Typedef(name) | Entity::Enumerator(name) => match env.name_kind(name) {
            Some(NameKind::Typedef(name) | NameKind::Enumerator(name)) => vec![name],
            _ => Vec::new(),
        },
        Entity::Tag(name) => env.tag(name).into_iter().collect(),
        Entity::Class(name) => env.class(name).interface.map(of_container).into_iter().collect(),
        Entity::Protocol(name) => env.protocol(name).map(of_container).into_iter().collect(),
        Entity::Ivar { class, name } => match env.ivar(class, name).and_then(|ivar| ivar.declaration) {
            Some(decl) => of_decl(decl).into_iter().collect(),
            None => {
                let syntheses = env.syntheses(class);
                let own = syntheses.iter().filter(|synthesis| synthesis.ivar == name);
                own.filter_map(|synthesis| of_property(*synthesis.property.declarations.first()?)).collect()
            }
        },
        Entity::Property { .. } => property_behind(env, mention).and_then(of_property).into_iter().collect(),
        Entity::Method { selector, is_class } => {
            let mut all = methods(env, mention.owner, selector, is_class);
            if matches!(mention.detail, Detail::Selector) {
                all.extend(env.methods_named(selector, true));
            }
            let is_defined = |method: &Arc<Method>| matches!(method.source, MethodSource::Declared(at) if env[at.with(env[at].container)].kind.is_implementation());
            if !all.iter().all(is_defined) {
                all.retain(|method| !is_defined(method));
            }
            all.truncate(if mention.owner.is_some() { 1 } else { usize::MAX });
            let name = |method: &Arc<Method>| match method.source {
                MethodSource::Declared(at) => {
                    Some(at.with(Name { symbol: selector, token: env[at].keyword }))
                }
                MethodSource::Getter(at) | MethodSource::Setter(at) => of_property(at),
            };
            all.iter().filter_map(name).collect()
        }
    };
    names.into_iter().map(|name| spelled(analysis, name)).collect()
}
