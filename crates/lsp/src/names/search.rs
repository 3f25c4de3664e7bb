//! Finds the mentions of an entity in the whole project.
//!
//! Members of one name are the same entity if a chain of overrides and adoptions joins their owners.
//! A property is searched together with its accessors and its ivar.

use objc_arc_frontend::sema::{Env, MethodSource, Owner};
use objc_arc_frontend::source::FileId;
use objc_arc_frontend::{Analysis, Symbol, sym};

use super::declarations::{methods, properties};
use super::{Detail, Entity, Mention, mentions, owners_of, property_behind};
use crate::workspace::View;

/// How sure it is that a mention means the entity.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Tie {
    Certain,
    /// The receiver's type does not say, and another class has a member of this name.
    Doubtful,
}

pub(crate) struct Found {
    pub(crate) mention: Mention,
    pub(crate) tie: Tie,
    /// The mention's owner and all that it inherits from or adopts.
    pub(crate) lineage: Vec<Owner>,
    /// An SDK declares the entity.
    pub(crate) is_system: bool,
    /// Its unit has every header, so all that could declare the entity is known.
    pub(crate) is_complete: bool,
    /// Those of the lineage that have the member.
    declarers: Vec<Owner>,
}

pub(crate) fn search(view: &View<'_>, target: &Mention) -> Vec<Found> {
    let wanted = companions(view.analysis.env(), target);
    let (mut all, mut owners_by_name): (Vec<Found>, Vec<Owner>) = (Vec::new(), Vec::new());
    let mut visit = |analysis: &Analysis, file: FileId| {
        let env = analysis.env();
        for mention in mentions(analysis, file) {
            if is_wanted(env, &mention, &wanted) {
                if let (Entity::Method { selector, is_class }, None) = (mention.entity, mention.owner) {
                    owners_by_name
                        .extend(methods(env, None, selector, is_class).iter().map(|method| method.owner));
                }
                all.push(describe(env, mention));
            }
        }
    };
    match target.entity {
        Entity::Local(_) => visit(&view.analysis, view.file),
        _ => view.workspace.each_file(visit),
    }
    if !matches!(target.entity, Entity::Method { .. } | Entity::Property { .. }) {
        return all;
    }
    let mut family = describe(view.analysis.env(), target.clone()).declarers;
    let is_related =
        |found: &Found, family: &[Owner]| found.declarers.iter().any(|owner| family.contains(owner));
    if family.is_empty() {
        family.extend(all.iter().flat_map(|found| &found.declarers));
    }
    while let Some(joined) = (all.iter())
        .filter(|found| is_related(found, &family))
        .find_map(|found| found.declarers.iter().find(|owner| !family.contains(owner)))
    {
        family.push(*joined);
    }
    let has_rival = all
        .iter()
        .flat_map(|found| &found.declarers)
        .chain(&owners_by_name)
        .any(|owner| !family.contains(owner));
    // A unit that uses an ivar need not see the property that it stores.
    let related = all.iter().filter(|found| is_related(found, &family)).map(|found| found.mention.entity);
    let ivars: Vec<Entity> = related.filter(|entity| matches!(entity, Entity::Ivar { .. })).collect();
    all.retain_mut(|found| match found.mention.entity {
        Entity::Ivar { .. } => ivars.contains(&found.mention.entity),
        _ if found.declarers.is_empty() => {
            found.tie = if has_rival { Tie::Doubtful } else { Tie::Certain };
            true
        }
        _ => is_related(found, &family),
    });
    all
}

/// The entity, and with a property or one of its accessors the property and both accessors.
fn companions(env: &Env, target: &Mention) -> Vec<Entity> {
    let mut all = vec![target.entity];
    let Some(at) = property_behind(env, target) else { return all };
    let Some(name) = env[at.with(env[at].decl)].name.map(|name| name.symbol) else { return all };
    let is_class = env[at].modifier(sym::CLASS).is_some();
    let getter = env.method(MethodSource::Getter(at)).selector;
    // A property that is read-only here may be writable in an extension that this unit does not see.
    let setter = env[at]
        .modifier(sym::SETTER)
        .and_then(|modifier| modifier.selector)
        .unwrap_or(setter_of(name.as_str()));
    all.push(Entity::Property { name, is_class });
    all.extend([getter, setter].map(|selector| Entity::Method { selector, is_class }));
    all
}

pub(crate) fn setter_of(property: &str) -> Symbol {
    let mut letters = property.chars();
    let first = letters.next().unwrap_or_default().to_ascii_uppercase();
    Symbol::new(&format!("set{first}{}:", letters.as_str()))
}

fn is_wanted(env: &Env, mention: &Mention, wanted: &[Entity]) -> bool {
    wanted.contains(&mention.entity)
        || match (mention.entity, &mention.detail) {
            (Entity::Method { selector, .. }, Detail::Selector) => {
                wanted.contains(&Entity::Method { selector, is_class: true })
            }
            (Entity::Ivar { class, name }, _) => wanted.iter().any(|entity| {
                matches!(*entity, Entity::Property { name: property, is_class: false }
                    if name.as_str().trim_start_matches('_') == property.as_str()
                        || backed_property(env, class, name) == Some(property))
            }),
            _ => false,
        }
}

/// The property that an ivar stores: by synthesis, or else by the convention of the underscore.
fn backed_property(env: &Env, class: Symbol, ivar: Symbol) -> Option<Symbol> {
    let synthesized =
        env.syntheses(class).iter().find(|each| each.ivar == ivar).map(|each| each.property.name);
    synthesized.or_else(|| {
        let property =
            env.property(class, Symbol::new(ivar.as_str().strip_prefix('_').unwrap_or(ivar.as_str())))?;
        (property.owner == Owner::Class(class)).then_some(property.name)
    })
}

fn describe(env: &Env, mention: Mention) -> Found {
    let of_property = |owner: Owner, name: Symbol| {
        let declared = properties(env, owner, name).into_iter();
        let getters = declared.map(|at| env.method(MethodSource::Getter(at)));
        getters.flat_map(|getter| methods(env, Some(owner), getter.selector, getter.is_class)).collect()
    };
    let members = match (mention.entity, mention.owner) {
        (Entity::Method { selector, is_class }, Some(owner)) => methods(env, Some(owner), selector, is_class),
        (Entity::Property { name, .. }, Some(owner)) => of_property(owner, name),
        (Entity::Ivar { class, name }, _) => backed_property(env, class, name)
            .map(|name| of_property(Owner::Class(class), name))
            .unwrap_or_default(),
        _ => Vec::new(),
    };
    let is_system = members.iter().any(|method| match method.source {
        MethodSource::Declared(at) => env.is_system(at.segment),
        MethodSource::Getter(at) | MethodSource::Setter(at) => env.is_system(at.segment),
    });
    let lineage = mention.owner.map(|owner| owners_of(env, owner)).unwrap_or_default();
    let declarers = members.iter().map(|method| method.owner).collect();
    Found { mention, tie: Tie::Certain, lineage, is_system, is_complete: env.is_complete(), declarers }
}
