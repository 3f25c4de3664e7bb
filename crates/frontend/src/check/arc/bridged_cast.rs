//! The operands and types of `__bridge`, `__bridge_transfer` and `__bridge_retained`.

use crate::arc::{Direction, bridge_direction};
use crate::check::{Cx, Rule, RuleKind};
use crate::diagnostics::{Fix, Placement};
use crate::sema::Ty;
use crate::syntax::{Bridge, ExprKind, TokenRange};

pub(super) const BRIDGED_CAST: Rule = Rule {
    code: "bridged-cast",
    kind: RuleKind::Arc,
    summary: "A bridged cast has the wrong kind of operand or type.",
    explanation: "A bridged cast goes between an object and a pointer to `void` or to a struct. \
        `__bridge_transfer` only gives an object, `__bridge_retained` only takes one, and `__bridge` does \
        either.",
    wrong: "void *keep(id thing) { return (__bridge_transfer void *)thing; }",
    right: "void *keep(id thing) { return (__bridge_retained void *)thing; }",
};

pub(super) fn check(cx: &Cx<'_>) {
    for (expr, kind) in cx.exprs() {
        let ExprKind::Cast { bridge: Some(bridge), operand, .. } = *kind else { continue };
        let (from, to) = (cx.types.ty(operand).value(), cx.types.ty(expr));
        // A guess says that a value is a C pointer where it may be an object, and the reverse.
        let is_certain =
            |ty: &Ty| !ty.is_unknown() && !ty.is_guessed() && !ty.pointee().is_some_and(Ty::is_unknown);
        if !is_certain(&from) || !is_certain(to) {
            continue;
        }
        let keyword = TokenRange::at(cx.tree[expr].range.start + 1);
        let (wrong, right) = match (bridge, bridge_direction(&from, to)) {
            (Bridge::Retained, Some(Direction::ToObject)) => ("__bridge_retained", "__bridge_transfer"),
            (Bridge::Transfer, Some(Direction::FromObject)) => ("__bridge_transfer", "__bridge_retained"),
            (_, Some(_)) => continue,
            (_, None) => {
                let text = format!("a bridged cast cannot turn `{from}` into `{to}`");
                let note = "one side must be an object, and the other a pointer to `void` or to a struct";
                cx.report(BRIDGED_CAST.at(cx.tree[expr].range, text).note(note));
                continue;
            }
        };
        let using = |word: &str| Fix::new(format!("use `{word}`")).edit(Placement::Instead, keyword, word);
        let text = format!("`{wrong}` cannot turn `{from}` into `{to}`");
        cx.report(BRIDGED_CAST.at(keyword, text).fix(using(right)).fix(using("__bridge")));
    }
}
