//! Attributes of a `@property` that contradict each other or its type.

use crate::arc::Ownership;
use crate::check::{Cx, Rule, RuleKind};
use crate::sema::Simple;
use crate::syntax::{Name, PropertyDecl};
use crate::{Mode, sym};

pub(super) const PROPERTY_ATTRIBUTES: Rule = Rule {
    code: "property-attributes",
    kind: RuleKind::Language,
    summary: "A property's attributes contradict each other or its type.",
    explanation: "A property has one kind of ownership, which a qualifier on its type must agree with. \
        `strong`, `retain`, `copy` and `weak` need an object, a block, or a typedef marked \
        `__attribute__((NSObject))`.",
    wrong: "\
@interface View : NSObject
@property (strong, weak) id owner;
@end",
    right: "\
@interface View : NSObject
@property (weak) id owner;
@end",
};

pub(super) fn check(cx: &Cx<'_>) {
    for id in cx.tree.property_ids() {
        if let Some((at, text)) = conflict(cx, &cx.tree[id]) {
            cx.report(PROPERTY_ATTRIBUTES.at(at.range(), text));
        }
    }
}

fn conflict(cx: &Cx<'_>, property: &PropertyDecl) -> Option<(Name, String)> {
    let is_arc = cx.env.mode() == Mode::Arc;
    let exclusive =
        |a: Name, b: Name| Some((b, format!("a property cannot be both `{}` and `{}`", a.symbol, b.symbol)));
    for (a, b) in [("readonly", "readwrite"), ("atomic", "nonatomic")] {
        let find =
            |word: &str| property.modifiers.iter().find(|modifier| modifier.name.symbol.as_str() == word);
        if let (Some(a), Some(b)) = (find(a), find(b)) {
            return exclusive(a.name, b.name);
        }
    }
    let mut owning = property
        .modifiers
        .iter()
        .filter_map(|each| Some((each.name, Ownership::from_modifier(each.name.symbol)?)));
    let (first, ownership) = owning.next()?;
    let differs = |(name, other): &(Name, Ownership)| {
        let unowned = ownership != Ownership::Strong && *other != Ownership::Strong;
        *other != ownership && (is_arc || !unowned)
            || (name.symbol == sym::COPY) != (first.symbol == sym::COPY)
    };
    if let Some((second, _)) = owning.find(differs) {
        return exclusive(first, second);
    }
    match cx.simple_decl(property.decl) {
        Some(Simple::Object) => return None,
        Some(Simple::Scalar) if ownership == Ownership::UnsafeUnretained => return None,
        _ => {}
    }
    let ty = cx.decl_type(property.decl);
    if ownership != Ownership::UnsafeUnretained
        && !ty.is_retainable()
        && !ty.is_unknown()
        && !ty.is_guessed()
        && !ty.pointee().is_some_and(|to| to.is_unknown())
    {
        return Some((first, format!("a `{}` property must be an object, not `{ty}`", first.symbol)));
    }
    let written = ty.written_ownership().filter(|&written| {
        (is_arc || written == Ownership::Weak) && written != ownership && written != Ownership::Autoreleasing
    })?;
    Some((first, format!("a `{}` property cannot have a `{}` type", first.symbol, written.keyword())))
}
