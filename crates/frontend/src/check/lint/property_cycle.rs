//! Objects that own their delegate or parent, and are owned by it.

use std::sync::Arc;

use super::storage::{Holder, Slot, ownership_of, slot, stores, strong_root};
use crate::Symbol;
use crate::arc::Ownership;
use crate::check::context::{Finding, Place};
use crate::check::{Cx, Rule, RuleKind};
use crate::diagnostics::{Fix, Placement};
use crate::sema::{Owner, Property, Ref, Ty, Variable};
use crate::syntax::{ContainerKind, ExprId, PropertyId};

pub(super) const PROPERTY_CYCLE: Rule = Rule {
    code: "property-cycle",
    kind: RuleKind::Warning,
    summary: "An object owns its delegate or parent, which owns it in turn.",
    explanation: "Neither is ever released. The reference that points back, to a delegate, data source, \
        parent or owner, should be `weak`. It is reported where the types of strong properties close a \
        cycle, and where a method stores `self` in such a property of an object that `self` owns.",
    wrong: "\
@class Folder;
@interface Note : NSObject
@property (strong) Folder *parent;
@end
@interface Folder : NSObject
@property (strong) Note *note;
@end",
    right: "\
@class Folder;
@interface Note : NSObject
@property (weak) Folder *parent;
@end
@interface Folder : NSObject
@property (strong) Note *note;
@end",
};

fn points_back(property: &Property) -> bool {
    let name = property.name.as_str().to_ascii_lowercase();
    ownership_of(property) == Some(Ownership::Strong)
        && !property.copies
        && !property.is_class
        && (name.starts_with("parent")
            || ["delegate", "datasource", "parent", "owner"].iter().any(|end| name.ends_with(end)))
}

fn finding(cx: &Cx<'_>, at: impl Into<Place>, text: String, property: &Property) -> Finding {
    let mut finding = PROPERTY_CYCLE.at(at, text);
    let modifiers =
        |&at: &Ref<PropertyId>| cx.env[at].modifiers.iter().map(move |modifier| (at, modifier.name));
    let strong = property
        .declarations
        .iter()
        .flat_map(modifiers)
        .filter(|(_, name)| Ownership::from_modifier(name.symbol).is_some());
    let fix = strong.fold(Fix::new("make it `weak`"), |fix, (at, name)| {
        fix.edit(Placement::Instead, at.with(name.range()), "weak")
    });
    finding.fixes.extend(Some(fix).filter(|fix| !fix.edits.is_empty()));
    finding
}

/// Whether `ty` is `class`, or a collection whose type arguments say that it holds one.
fn holds(ty: &Ty, class: Symbol) -> bool {
    ty.class() == Some(class)
        || ty.object().is_some_and(|object| object.arguments.iter().any(|each| holds(each, class)))
}

/// The strong property through which something that `back` can point to owns the object.
fn closing(cx: &Cx<'_>, back: &Property) -> Option<Arc<Property>> {
    let (Owner::Class(class), object) = (back.owner, back.ty.object()?) else { return None };
    // Core Data breaks the cycles among its objects itself.
    if cx.env.is_subclass(class, Symbol::new("NSManagedObject")) {
        return None;
    }
    let holders = match back.ty.class() {
        Some(holder) => vec![holder],
        None => cx.env.project_adopters(&object.protocols),
    };
    let containers = holders.into_iter().flat_map(|holder| cx.env.class(holder).containers.clone());
    let declared = containers
        .filter(|at| !cx.env.is_system(at.segment))
        .flat_map(|at| cx.env[at].properties.iter().map(move |&id| (at, at.with(id))));
    let mut properties = declared.filter_map(|(at, id)| {
        cx.env.property(cx.env[at].name.symbol, cx.env[id.with(cx.env[id].decl)].name?.symbol)
    });
    properties.find(|forth| {
        let is_children = forth.name.as_str().starts_with("child")
            && back.name.as_str().starts_with("parent")
            && forth.owner == back.owner;
        // Two references of one class, such as `parent` and `next`, need not meet.
        let is_typed =
            holds(&forth.ty, class) && (forth.owner != back.owner || forth.ty.class() != Some(class));
        ownership_of(forth) == Some(Ownership::Strong) && !points_back(forth) && (is_typed || is_children)
    })
}

pub(super) fn declarations(cx: &Cx<'_>) {
    for (at, container) in cx.containers().filter(|(_, container)| container.kind != ContainerKind::Protocol)
    {
        for &id in &container.properties {
            let Some(name) = cx.tree[cx.tree[id].decl].name else { continue };
            if let Some(back) = cx.env.property(container.name.symbol, name.symbol)
                && back.declarations.first() == Some(&at.with(id))
                && points_back(&back)
                && let Some(forth) = closing(cx, &back)
            {
                let (holder, class) = (forth.owner.name(), container.name.symbol);
                let text =
                    format!("`{class}` owns its `{}`, and `{holder}` owns its `{}`", back.name, forth.name);
                let labels = forth
                    .declarations
                    .first()
                    .map(|&at| (cx.property_place(at), "this closes the cycle".into()));
                let mut finding = finding(cx, name.range(), text, &back);
                finding.labels.extend(labels);
                cx.report(finding);
            }
        }
    }
}

pub(super) fn stores_of_self(cx: &Cx<'_>) {
    let all = stores(cx);
    let is_member = |slot: &Slot| {
        !matches!(slot.holder, Holder::Variable(_)) && strong_root(cx, slot) == Some(Variable::SelfValue)
    };
    let is_owned = |object: ExprId| {
        let Some(variable) = cx.types.variable(cx.tree.without_casts(object)) else {
            return slot(cx, object).is_some_and(|slot| is_member(&slot));
        };
        let is_it = |value: ExprId| cx.types.variable(cx.tree.without_casts(value)) == Some(variable);
        all.iter().any(|store| is_it(store.value) && is_member(&store.slot))
            || cx.messages().any(|message| {
                matches!(
                    message.send.selector.as_str(),
                    "addObject:" | "insertObject:atIndex:" | "setObject:forKey:"
                ) && message.arguments.first().is_some_and(|&added| is_it(added))
                    && slot(cx, message.receiver).is_some_and(|slot| is_member(&slot))
            })
    };
    for store in &all {
        if let (Some(back), Holder::Object(object)) = (&store.slot.property, store.slot.holder)
            && cx.types.variable(cx.tree.without_casts(store.value)) == Some(Variable::SelfValue)
            && points_back(back)
            && back.declarations.iter().all(|at| !cx.env.is_system(at.segment))
            && closing(cx, back).is_none()
            && is_owned(object)
        {
            let text = format!("`self` owns this object, whose `{}` now owns `self`", back.name);
            let mut finding = finding(cx, cx.tree[store.value].range, text, back);
            finding.labels.extend(
                back.declarations
                    .first()
                    .map(|&at| (cx.property_place(at), "this property is strong".into())),
            );
            cx.report(finding);
        }
    }
}
