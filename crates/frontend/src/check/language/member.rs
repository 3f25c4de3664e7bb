//! Fields, ivars and properties that a type does not have.

use crate::check::context::Finding;
use crate::check::{Cx, Rule, RuleKind, spelling};
use crate::sema::{Lookup, RecordHome, Resolution, Ty, TyKind};
use crate::syntax::{ExprId, ExprKind, Name};

pub(super) const UNKNOWN_MEMBER: Rule = Rule {
    code: "unknown-member",
    kind: RuleKind::Language,
    summary: "A type has no field, ivar or property of this name.",
    explanation: "`.` reaches the fields of a struct, and the properties and accessors that an object's \
        own type declares. `->` reaches fields through a pointer, and ivars. An `id` has neither until it \
        is cast.",
    wrong: "\
@interface Door : NSObject
@property int width;
@end
int of(Door *door) { return door.widht; }",
    right: "\
@interface Door : NSObject
@property int width;
@end
int of(Door *door) { return door.width; }",
};

pub(super) fn check(cx: &Cx<'_>) {
    for (expr, kind) in cx.exprs() {
        let ExprKind::Member { base, name, arrow } = *kind else { continue };
        let ty = cx.types.ty(base);
        match cx.types.resolution(expr) {
            Resolution::Undeclared if cx.tree.is_cxx() => {}
            Resolution::Undeclared => field(cx, ty, name, arrow),
            _ if cx.env.is_complete() => {
                property(cx, expr).into_iter().for_each(|finding| cx.report(finding))
            }
            _ => {}
        }
    }
}

fn field(cx: &Cx<'_>, ty: &Ty, name: Name, arrow: bool) {
    let holder = ty.pointee().filter(|_| arrow).unwrap_or(ty);
    let mut fields = Vec::new();
    let text = match &holder.kind {
        _ if holder.is_unknown() || holder.is_guessed() || holder.pointee().is_some_and(Ty::is_unknown) => {
            return;
        }
        TyKind::Record(_) if arrow && ty.pointee().is_none() => {
            format!("`{}` is no pointer, so it needs `.`", ty.value())
        }
        TyKind::Pointer(_) if !arrow => format!("`{}` is a pointer, so it needs `->`", ty.value()),
        TyKind::Record(record) => {
            match record.definition {
                Some(RecordHome::FileScope(at)) if cx.env.is_complete() || !cx.env.is_system(at.segment) => {
                    fields.extend(cx.env.fields(at).iter().filter_map(|field| field.name));
                }
                Some(RecordHome::Body(_)) => {}
                _ if cx.env.is_complete() => {}
                _ => return,
            }
            format!("`{}` has no field `{}`", holder.value(), name.symbol)
        }
        // The compiler gives every object an `isa`.
        TyKind::Object(_) | TyKind::Interface(_)
            if !cx.env.is_complete() || name.symbol.as_str() == "isa" =>
        {
            return;
        }
        TyKind::Object(_) | TyKind::Interface(_) => format!("`{}` has no ivar `{}`", ty.value(), name.symbol),
        TyKind::VaList => return,
        _ => format!("`{}` has no members", holder.value()),
    };
    let meant = spelling::nearest(name.symbol, fields.into_iter());
    cx.report(spelling::suggest(UNKNOWN_MEMBER.at(name.range(), text), name.range(), meant));
}

/// The error, if the headers that were read declare no accessor for the dot syntax `expr`.
pub(in crate::check) fn property(cx: &Cx<'_>, expr: ExprId) -> Option<Finding> {
    let (ExprKind::Member { base, name, .. }, Resolution::Property(access)) =
        (&cx.tree[expr].kind, cx.types.resolution(expr))
    else {
        return None;
    };
    let (ty, getter) = (cx.types.ty(*base), &access.getter);
    if ty.is_unknown()
        || getter.lookup == Lookup::Declared
        || access.setter.lookup == Lookup::Declared && cx.is_stored_to(expr)
    {
        return None;
    }
    let text = match getter.class {
        Some(class) if getter.lookup == Lookup::ForwardClass => {
            format!("`{class}` is only declared by `@class`, so it has no property `{}`", name.symbol)
        }
        Some(class) => format!("`{class}` has no property `{}`", name.symbol),
        None => format!("`{}` has no property `{}`", ty.value(), name.symbol),
    };
    let containers = getter.class.map(|class| spelling::containers(cx, class)).unwrap_or_default();
    let known = containers.iter().flat_map(|&at| cx.env[at].properties.iter().map(move |&id| at.with(id)));
    let known = known.filter_map(|property| Some(cx.env[property.with(cx.env[property].decl)].name?.symbol));
    Some(spelling::suggest(
        UNKNOWN_MEMBER.at(name.range(), text),
        name.range(),
        spelling::nearest(name.symbol, known),
    ))
}
