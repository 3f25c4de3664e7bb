//! Guesses at what a mistyped name was meant to be.

use super::context::{Cx, Finding};
use crate::Symbol;
use crate::diagnostics::{Fix, Placement};
use crate::sema::Owner;
use crate::sema::Ref;
use crate::syntax::{ContainerId, TokenRange};

/// A shorter name is one slip away from too many others.
const MIN_LENGTH: usize = 4;

/// Whether the names differ only in case, in one letter, or in the order of two neighbours.
fn is_slip(a: &str, b: &str) -> bool {
    let (a, b) = (a.as_bytes(), b.as_bytes());
    let same = a.iter().zip(b).take_while(|(a, b)| a.eq_ignore_ascii_case(b)).count();
    let (a, b) = (&a[same..], &b[same..]);
    match (a, b) {
        ([first, second, a @ ..], [third, fourth, b @ ..]) if (first, second, a) == (fourth, third, b) => {
            true
        }
        ([], []) => true,
        _ => a.get(1..) == Some(b) || b.get(1..) == Some(a) || a.get(1..) == b.get(1..),
    }
}

pub(super) fn nearest(name: Symbol, mut known: impl Iterator<Item = Symbol>) -> Option<Symbol> {
    known.find(|&other| {
        other != name && other.as_str().len() >= MIN_LENGTH && is_slip(name.as_str(), other.as_str())
    })
}

/// Adds the fix that writes `meant` at `at`.
pub(super) fn suggest(mut finding: Finding, at: TokenRange, meant: Option<Symbol>) -> Finding {
    finding.fixes.extend(
        meant.map(|meant| Fix::new(format!("write `{meant}`")).edit(Placement::Instead, at, meant.as_str())),
    );
    finding
}

/// The interfaces, categories and implementations of `class` and its ancestors.
pub(super) fn containers(cx: &Cx<'_>, class: Symbol) -> Vec<Ref<ContainerId>> {
    cx.env.class(class).lineage.iter().flat_map(|&class| cx.env.class(class).containers.clone()).collect()
}

/// The locals, parameters and ivars that a body could mean, whatever their scopes.
pub(super) fn variables(cx: &Cx<'_>) -> impl Iterator<Item = Symbol> {
    let mut names: Vec<Symbol> = cx.tree.decl_ids().filter_map(|id| Some(cx.tree[id].name?.symbol)).collect();
    names.extend(cx.types.signature().parameters.iter().filter_map(|parameter| parameter.name));
    if let Some(Owner::Class(class)) = cx.types.method().map(|method| method.owner) {
        names.extend(cx.env.syntheses(class).iter().map(|synthesis| synthesis.ivar));
        for at in containers(cx, class) {
            let ivars = cx.env[at].ivars.iter().flat_map(|declaration| &declaration.decls);
            names.extend(ivars.filter_map(|&id| Some(cx.env[at.with(id)].name?.symbol)));
        }
    }
    names.into_iter()
}

#[test]
fn one_slip_is_near_and_two_are_not() {
    for (typed, is_near) in [
        ("cuont", true),
        ("Count", true),
        ("cont", true),
        ("counts", true),
        ("mount", true),
        ("cnt", false),
        ("mounts", false),
    ] {
        assert_eq!(is_slip(typed, "count"), is_near, "{typed}");
    }
}
