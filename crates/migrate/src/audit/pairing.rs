//! Finds a body of the original in the new text, by its name.

use std::fmt;

use objc_arc_frontend::{Analysis, Body, Symbol, arc, sym};
use rustc_hash::FxHashMap;

use crate::read::{Program, Routine, RoutineId};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Name {
    Function(Symbol),
    Method { class: Symbol, is_class: bool, selector: Symbol },
}

impl Name {
    pub(crate) fn of(body: &Body) -> Option<Self> {
        let method = body.types().method().map(|own| Self::Method {
            class: own.owner.name(),
            is_class: own.is_class,
            selector: own.selector,
        });
        method
            .or_else(|| body.types().function().map(|own| Self::Function(own.name)))
            .filter(|_| body.root().is_some())
    }
}

impl fmt::Display for Name {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Function(name) => write!(out, "{name}"),
            Self::Method { class, is_class, selector } => {
                write!(out, "{}[{class} {selector}]", if *is_class { '+' } else { '-' })
            }
        }
    }
}

/// Whether a body has no place under ARC, and no counts that a caller could miss.
pub(crate) fn is_meant_to_go(routine: &Routine) -> bool {
    routine.types().method().is_some_and(|own| {
        own.selector != sym::DEALLOC && arc::is_banned_selector(own.selector)
            || own.selector.as_str() == "finalize"
    })
}

/// Bodies of one name, such as overloads, are paired in their order. A `dealloc` is paired even if it has gone.
pub(super) fn in_unit<'a>(
    program: &Program,
    routines: impl Iterator<Item = RoutineId>,
    analysis: &'a Analysis,
) -> Vec<(RoutineId, Option<&'a Body>)> {
    let mut by_name: FxHashMap<Name, Vec<&Body>> = FxHashMap::default();
    for body in analysis.bodies() {
        Name::of(body).inspect(|&name| by_name.entry(name).or_default().push(body));
    }
    let pair = |id: RoutineId| {
        let (routine, name) = (&program.routines[id], Name::of(&program.routines[id].body)?);
        let namesakes = by_name.get(&name).map_or(&[][..], Vec::as_slice);
        let earlier = || {
            routine.analysis.bodies().iter().take_while(|other| {
                !std::ptr::eq(other.tree(), routine.tree()) || Name::of(other) != Some(name)
            })
        };
        let rank = if namesakes.len() > 1 {
            earlier().filter(|other| Name::of(other) == Some(name)).count()
        } else {
            0
        };
        let body = namesakes.get(rank).copied();
        (!program.is_mrc_only(routine.span) && (body.is_some() || routine.is_dealloc())).then_some((id, body))
    };
    routines.filter_map(pair).collect()
}
