//! Conversions into and out of ARC's control that do not say what happens to ownership.

use crate::arc::{self, CfResult, Crossing, Direction, Semantics};
use crate::check::context::Place;
use crate::check::{Cx, Rule, RuleKind};
use crate::diagnostics::{Fix, Placement};
use crate::sema::{Conversion, ConversionSite, Resolution, Ty, TyKind};
use crate::syntax::{ExprId, ExprKind};

pub(super) const UNBRIDGED_CONVERSION: Rule = Rule {
    code: "unbridged-conversion",
    kind: RuleKind::Arc,
    summary: "An object becomes a C pointer, or the reverse, without a bridged cast.",
    explanation: "Say what happens to ownership: `__bridge` leaves it alone, `__bridge_transfer` hands a \
        retained pointer to ARC, and `__bridge_retained` takes a reference out of ARC, to be released by \
        hand. No bridge is needed for null, for constants, for what a method or an audited Get function \
        returns, or for a cast that is passed straight to one.",
    wrong: "NSString *text(CFTypeRef value) { return (NSString *)CFCopyDescription(value); }",
    right: "\
NSString *text(CFTypeRef value) { return (__bridge_transfer NSString *)CFCopyDescription(value); }",
};

pub(super) fn check(cx: &Cx<'_>) {
    for conversion in cx.conversions() {
        let (from, to) = (cx.types.ty(conversion.value).value(), conversion.to.value());
        let (at, is_bridged) = match conversion.site {
            ConversionSite::Cast(cast) => {
                (cx.tree[cast].range, matches!(cx.tree[cast].kind, ExprKind::Cast { bridge: Some(_), .. }))
            }
            _ => (cx.tree[conversion.value].range, false),
        };
        let Some(crossing) = arc::crossing(cx.env, cx.tree, cx.types, conversion) else { continue };
        if is_bridged
            || crossing.semantics != Semantics::Unknown
            || [&from, &to]
                .iter()
                .any(|ty| ty.pointee().is_some_and(Ty::is_unknown) || is_doubtful_class(cx, ty))
            || arc::is_lent_to_call(cx.tree, cx.types, cx.parents(), conversion)
            || may_be_audited(cx, conversion.value)
        {
            continue;
        }
        if !crossing.bridgeable {
            let mut finding = UNBRIDGED_CONVERSION.at(at, format!("ARC does not let `{from}` become `{to}`"));
            if matches!(cx.tree[conversion.value].kind, ExprKind::String) {
                finding = finding.fix(Fix::new("make it an `NSString`").edit(
                    Placement::Before,
                    cx.tree[conversion.value].range,
                    "@",
                ));
            }
            cx.report(finding);
            continue;
        }
        let mut finding =
            UNBRIDGED_CONVERSION.at(at, format!("`{from}` becomes `{to}` only by a bridged cast"));
        match conversion.site {
            ConversionSite::Cast(cast) if cx.tree.cxx().form(cast).is_some() => {
                finding = finding.note("only a cast in C's style can be bridged");
            }
            _ => finding.fixes = bridges(cx, conversion, crossing),
        }
        cx.report(finding);
    }
}

/// Whether only the capital letter of an undeclared name says that it is a class and no struct.
fn is_doubtful_class(cx: &Cx<'_>, ty: &Ty) -> bool {
    let is_cocoa = |name: &str| name.starts_with("NS") || name.starts_with("UI") || name.starts_with("CA");
    ty.is_guessed() && ty.class().is_some_and(|class| !is_cocoa(class.as_str()) && !cx.env.declares(class))
}

/// The name of the function that `value` calls.
fn callee(cx: &Cx<'_>, value: ExprId) -> Option<(ExprId, &'static str)> {
    let ExprKind::Call { callee, .. } = cx.tree[cx.tree.without_casts(value)].kind else { return None };
    let ExprKind::Name(name) = cx.tree[callee].kind else { return None };
    Some((callee, name.as_str()))
}

/// Whether `value` comes from a Get function of a missing header.
fn may_be_audited(cx: &Cx<'_>, value: ExprId) -> bool {
    callee(cx, value).is_some_and(|(callee, name)| {
        matches!(cx.types.resolution(callee), Resolution::Undeclared)
            && arc::cf_result_by_name(name) == CfResult::NotRetained
    })
}

fn bridges(cx: &Cx<'_>, conversion: &Conversion, crossing: Crossing) -> Vec<Fix<Place>> {
    let moving = match crossing.direction {
        Direction::ToObject => ("__bridge_transfer", "hand the pointer's reference to ARC"),
        Direction::FromObject => ("__bridge_retained", "give the pointer a reference of its own"),
    };
    let mut choices = [("__bridge", "leave ownership as it is"), moving];
    if crossing.direction == Direction::ToObject
        && callee(cx, conversion.value)
            .is_some_and(|(_, name)| arc::cf_result_by_name(name) == CfResult::Retained)
    {
        choices.reverse();
    }
    let value = &cx.tree[conversion.value];
    let to = conversion.to.value();
    let to = if to.is_guessed() && to.alias.is_none() && matches!(to.kind, TyKind::Pointer(_)) {
        "void *".to_owned()
    } else {
        to.to_string()
    };
    let fix = |(keyword, effect): (&str, &str)| {
        let fix = Fix::new(format!("use `{keyword}` to {effect}"));
        match (conversion.site, &value.kind) {
            (ConversionSite::Cast(cast), _) => {
                fix.edit(Placement::After, cx.tree[cast].range.first(), format!("{keyword} "))
            }
            (
                _,
                ExprKind::Binary(..)
                | ExprKind::Assign { .. }
                | ExprKind::Conditional { .. }
                | ExprKind::Comma(..),
            ) => fix.edit(Placement::Before, value.range, format!("({keyword} {to})(")).edit(
                Placement::After,
                value.range,
                ")",
            ),
            _ => fix.edit(Placement::Before, value.range, format!("({keyword} {to})")),
        }
    };
    choices.map(fix).into()
}
