//! What an `@implementation` demands of the properties that it synthesizes.

use crate::arc::{Family, default_property_ownership};
use crate::check::{Cx, Rule, RuleKind};
use crate::diagnostics::{Fix, Placement};
use crate::sema::{MethodSource, Synthesis};
use crate::syntax::ContainerKind;
use crate::{Mode, Symbol, sym};

pub(super) const PROPERTY_IVAR: Rule = Rule {
    code: "property-ivar",
    kind: RuleKind::Arc,
    summary: "A synthesized property and its ivar differ in ownership.",
    explanation: "An ivar without a qualifier is strong. That of a `weak` property must be `__weak`, and \
        that of an `assign` property `__unsafe_unretained`. Deleting the ivar's declaration lets \
        `@synthesize` create the right one.",
    wrong: "\
@interface View : NSObject {
    id _owner;
}
@property (weak) id owner;
@end
@implementation View
@end",
    right: "\
@interface View : NSObject {
    __weak id _owner;
}
@property (weak) id owner;
@end
@implementation View
@end",
};

pub(super) const GETTER_FAMILY: Rule = Rule {
    code: "getter-family",
    kind: RuleKind::Arc,
    summary: "A synthesized getter has the name of a method that returns a retained object.",
    explanation: "Callers would release what a getter named `new…`, `copy…`, `mutableCopy…` or `alloc…` \
        returns. Rename the property or its getter, or declare the getter with \
        `__attribute__((objc_method_family(none)))`.",
    wrong: "\
@interface Edit : NSObject
@property (copy) NSString *newText;
@end
@implementation Edit
@end",
    right: "\
@interface Edit : NSObject
@property (copy, getter=theNewText) NSString *newText;
@end
@implementation Edit
@end",
};

pub(super) fn check(cx: &Cx<'_>) {
    for (_, container) in cx.containers().filter(|(_, each)| each.kind == ContainerKind::Implementation) {
        for synthesis in cx.env.syntheses(container.name.symbol).iter() {
            ivar(cx, container.name.symbol, synthesis);
            getter(cx, container.name.symbol, synthesis);
        }
    }
}

fn ivar(cx: &Cx<'_>, class: Symbol, Synthesis { property, ivar, .. }: &Synthesis) {
    let Some(ivar) = cx.env.ivar(class, *ivar).filter(|_| property.ty.is_retainable()) else { return };
    let (Some(decl), Some(held)) = (ivar.declaration, ivar.ty.ownership) else { return };
    let default = default_property_ownership(&property.ty, property.setter.is_some(), Mode::Arc);
    let Some(wanted) = property.ownership.or(default).filter(|&wanted| wanted != held) else { return };

    let (name, keyword) = (ivar.name, wanted.keyword());
    let text = format!(
        "`{name}` is `{}`, but the property `{}` needs it `{keyword}`",
        held.keyword(),
        property.name
    );
    let mut finding = PROPERTY_IVAR.at(cx.decl_place(decl), text);
    finding
        .labels
        .extend(property.declarations.last().map(|&at| (cx.property_place(at), "the property".into())));
    if ivar.ty.written_ownership().is_none()
        && let Some(name) = cx.env[decl].name
    {
        let fix = Fix::new(format!("make the ivar `{keyword}`"));
        // After a `*` the qualifier applies to this name alone; `id a, b` has no such place.
        if ivar.ty.class().is_some() || cx.env[decl].specifiers.end == name.token {
            finding.fixes.push(fix.edit(Placement::Before, decl.with(name.range()), format!("{keyword} ")));
        }
    }
    cx.report(finding);
}

fn getter(cx: &Cx<'_>, class: Symbol, Synthesis { property, generates_getter, .. }: &Synthesis) {
    let Some(method) = cx.env.class_method(class, property.getter, false) else { return };
    let Some(&declaration) = property.declarations.first() else { return };
    let is_disowned = property
        .declarations
        .iter()
        .any(|&each| cx.env[each.with(cx.env[each].decl)].attributes.has(sym::NS_RETURNS_NOT_RETAINED));
    if *generates_getter
        && !is_disowned
        && let Some(family) = method.family.filter(|&family| family != Family::Init)
    {
        let text = format!(
            "the getter `{}` is in the `{}` family, so callers would release its result",
            property.getter,
            family.name()
        );
        let mut finding = GETTER_FAMILY.at(cx.property_place(declaration), text);
        if let MethodSource::Getter(_) = method.source {
            let getter = format!(
                "\n- ({}){} __attribute__((objc_method_family(none)));",
                property.ty.value(),
                property.getter
            );
            let end = declaration.with(cx.env[declaration].range.last());
            finding.fixes.push(Fix::new("take the getter out of the family").edit(
                Placement::After,
                end,
                getter,
            ));
        }
        cx.report(finding);
    }
}
