//! Definition, declaration, implementations and references.

use objc_arc_frontend::sema::Owner;
use objc_arc_frontend::source::Span;
use objc_arc_frontend::syntax::ContainerKind;
use tower_lsp::lsp_types::Location;

use crate::names::{self, Entity, Found, Mention, Role};
use crate::workspace::View;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Goal {
    Declaration,
    Definition,
    Implementations,
    Uses,
    /// Uses, declarations and definitions.
    Mentions,
}

pub(crate) fn find(view: &View<'_>, offset: u32, goal: Goal) -> Option<Vec<Location>> {
    let (target, _) = names::at(view, offset)?;
    let declared = || names::declarations(&view.analysis, &target);
    let spans = match (goal, target.entity) {
        (Goal::Declaration, _)
        | (Goal::Definition, Entity::Local(_) | Entity::Field(_) | Entity::Macro(_)) => declared(),
        (Goal::Definition, _) => {
            Some(definitions(view, &target)).filter(|found| !found.is_empty()).unwrap_or_else(declared)
        }
        (Goal::Implementations, Entity::Class(name)) => descendants(view, Owner::Class(name)),
        (Goal::Implementations, Entity::Protocol(name)) => descendants(view, Owner::Protocol(name)),
        (Goal::Implementations, _) => {
            let overrides = spans(view, &target, |found| {
                found.mention.role == Role::Definition
                    && !matches!(found.mention.entity, Entity::Ivar { .. })
                    && target.owner.is_none_or(|owner| found.lineage.contains(&owner))
            });
            [definitions(view, &target), overrides].concat()
        }
        (Goal::Uses, _) => spans(view, &target, |found| found.mention.role == Role::Use),
        (Goal::Mentions, _) => spans(view, &target, |_| true),
    };
    Some(view.workspace.locations(spans))
}

fn spans(view: &View<'_>, target: &Mention, is_wanted: impl Fn(&Found) -> bool) -> Vec<Span> {
    names::search(view, target)
        .iter()
        .filter(|found| is_wanted(found))
        .map(|found| found.mention.span())
        .collect()
}

/// For a member of a class, the one that the class would run.
fn definitions(view: &View<'_>, target: &Mention) -> Vec<Span> {
    let mut all = names::search(view, target);
    all.retain(|found| found.mention.role == Role::Definition && found.mention.entity == target.entity);
    if let Some(owner @ Owner::Class(_)) = target.owner {
        let is_defined = |owner: &Owner| all.iter().any(|found| found.mention.owner == Some(*owner));
        let nearest = names::owners_of(view.analysis.env(), owner).into_iter().find(is_defined);
        all.retain(|found| found.mention.owner == nearest);
    }
    // Units that never meet may each define a type of one name.
    let declared = names::declarations(&view.analysis, target);
    let spans: Vec<Span> = all.iter().map(|found| found.mention.span()).collect();
    spans.iter().find(|span| declared.contains(span)).map_or_else(|| spans.clone(), |own| vec![*own])
}

/// The `@implementation` of every class that is, inherits from or adopts `owner`.
fn descendants(view: &View<'_>, owner: Owner) -> Vec<Span> {
    let mut spans = Vec::new();
    view.workspace.each_file(|analysis, file| {
        for (id, segment) in analysis.project_segments().filter(|(_, segment)| segment.file() == file) {
            let containers = segment.tree().container_ids().map(|id| &segment.tree()[id]);
            let found = containers.filter(|each| {
                each.kind == ContainerKind::Implementation
                    && names::owners_of(analysis.env(), Owner::of(each)).contains(&owner)
            });
            spans.extend(found.map(|container| analysis.span(id, container.name.range())));
        }
    });
    spans
}
