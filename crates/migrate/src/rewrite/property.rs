//! # Properties
//!
//! `retain` becomes `strong`. `assign`, written or implied, follows its ivar: `weak`,
//! `unsafe_unretained`, or `strong` where the class owns the object by hand.
//!
//! ```objc
//! @interface Pane : NSObject
//! @property (nonatomic, assign) Pane *container;
//! @property (nonatomic, retain) Pane *content;
//! @property id observer;
//! @end
//! @implementation Pane
//! - (void)dealloc { [_content release]; [super dealloc]; }
//! @end
//! ```
//!
//! ```objc
//! @interface Pane : NSObject
//! @property (nonatomic, weak) Pane *container;
//! @property (nonatomic, strong) Pane *content;
//! @property (weak) id observer;
//! @end
//! @implementation Pane
//! @end
//! ```

use objc_arc_frontend::arc::Ownership;
use objc_arc_frontend::sema::Ref;
use objc_arc_frontend::source::Span;
use objc_arc_frontend::syntax::{Container, ContainerId, ContainerKind, PropertyId, TokenRange};
use objc_arc_frontend::{Analysis, sym};
use rustc_hash::FxHashSet;

use super::pen::Pen;
use super::{Context, Plan, annotations, qualifier};
use crate::ownership::{Backed, Holding};

fn pen<'a>(cx: Context<'a>, analysis: &'a Analysis, property: Ref<PropertyId>) -> Pen<'a> {
    Pen { program: cx.program, tokens: analysis.segment(property.segment).tokens(), shared: None }
}

/// Makes the declarations of a property agree with its ivar.
pub(super) fn rewrite(cx: Context<'_>, backed: &Backed, holding: Holding, plan: &mut Plan) {
    let (env, wanted) = (backed.analysis.env(), holding.ownership());
    let word = match wanted {
        Ownership::Weak => sym::WEAK,
        Ownership::UnsafeUnretained => sym::UNSAFE_UNRETAINED,
        _ => sym::STRONG,
    };
    for &at in backed.property.declarations.iter().filter(|at| !env.is_system(at.segment)) {
        let (property, pen) = (&env[at], pen(cx, &backed.analysis, at));
        let written = property
            .modifiers
            .iter()
            .find_map(|modifier| Some((modifier.name, Ownership::from_modifier(modifier.name.symbol)?)));
        if wanted == Ownership::Strong {
            qualifier::remove_other(pen, env.tree(at.segment), property.decl, wanted)
                .for_each(|outcome| plan.add(outcome));
        }
        let is_shared = env[at.with(property.container)].kind == ContainerKind::Protocol;
        match (written, property.modifier_list) {
            _ if is_shared => {}
            (None, _) if backed.property.ty.written_ownership() == Some(wanted) => {}
            // A hand-written accessor keeps its promise of `retain` or `copy` in its own way.
            (Some((_, Ownership::Strong)), _) if backed.by_hand || wanted == Ownership::Strong => {}
            (Some((name, _)), _) if name.symbol != word => plan.add(pen.replace(name.range(), word.as_str())),
            (Some(_), _) => {}
            (None, _) if wanted == Ownership::Strong || backed.by_hand => {}
            (None, Some(list)) => match property.modifiers.is_empty() {
                true => plan.add(pen.wrap(list.first(), "", word.as_str())),
                false => plan.add(pen.suffix(TokenRange { end: list.end - 1, ..list }, &format!(", {word}"))),
            },
            (None, None) => {
                plan.add(pen.wrap(TokenRange::at(property.range.start + 1), "", &format!(" ({word})")))
            }
        }
    }
}

/// What needs no verdict: `retain` is spelled `strong`, and a getter named like a family is in none.
pub(super) fn rewrite_others(cx: Context<'_>, plan: &mut Plan) {
    let source = &cx.program.sources[cx.source];
    let mut edited: FxHashSet<Span> = plan.edits.iter().map(|each| each.edit.span).collect();
    for analysis in source.live_views().map(|view| &view.analysis) {
        let env = analysis.env();
        for (id, segment) in analysis.project_segments() {
            let is_implemented = |container: &Container| {
                let is_it = |other: &Ref<ContainerId>| {
                    env[*other].kind.is_implementation()
                        && env[*other].category.map(|name| name.symbol)
                            == container.category.map(|name| name.symbol)
                };
                container.kind != ContainerKind::Protocol
                    && env.class(container.name.symbol).containers.iter().any(is_it)
            };
            let tree = segment.tree();
            for container in tree
                .container_ids()
                .map(|container| &tree[container])
                .filter(|container| !container.properties.is_empty() && is_implemented(container))
            {
                for at in container.properties.iter().map(|&property| Ref::new(id, property)) {
                    annotations::disown_getter(cx, analysis, at, plan);
                    let retain = env[at]
                        .modifier(sym::RETAIN)
                        .map(|modifier| pen(cx, analysis, at).replace(modifier.name.range(), "strong"));
                    // Where an ivar's verdict has changed the word already, that stands.
                    let planned =
                        retain.and_then(Result::ok).flatten().filter(|new| edited.insert(new.edit.span));
                    plan.edits.extend(planned);
                }
            }
        }
    }
}
