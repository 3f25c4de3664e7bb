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
use objc_arc_frontend::source::Span;
use objc_arc_frontend::syntax::{ContainerKind, PropertyDecl, TokenRange};
use objc_arc_frontend::{Symbol, sym};
use rustc_hash::FxHashSet;

use crate::decide::table::Holding;
use crate::read::{Backed, Program, implemented_properties};
use crate::render::plan::{Outcome, Plan};
use crate::render::writer::Writer;
use crate::render::{Unit, qualifier};

pub(super) fn rewrite(unit: Unit<'_>, plan: &mut Plan) {
    let mut own = Plan::default();
    unit.decisions
        .properties
        .iter()
        .for_each(|&(backed, holding)| agree(unit.program, backed, holding, &mut own));
    let mut edited: FxHashSet<Span> = own.edits.iter().map(|each| each.edit.span).collect();
    for analysis in unit.program.sources[unit.source].live_views().map(|view| &view.analysis) {
        for at in implemented_properties(analysis) {
            let writer = Writer::new(unit.program, analysis.segment(at.segment).tokens());
            let env = analysis.env();
            // ARC takes an ivar of type `Class` for unretained, and a class needs no count.
            let word =
                if env.decl_type(at.with(env[at].decl)).is_class_object() { "assign" } else { "strong" };
            let retain =
                env[at].modifier(sym::RETAIN).map(|modifier| writer.replace(modifier.name.range(), word));
            let is_silent =
                env[at].modifiers.iter().all(|each| Ownership::from_modifier(each.name.symbol).is_none());
            let has_ivar = || {
                let class = env[at.with(env[at].container)].name.symbol;
                let is_declared =
                    |ivar: Symbol| env.ivar(class, ivar).is_some_and(|ivar| ivar.declaration.is_some());
                env.syntheses(class)
                    .iter()
                    .any(|each| each.property.declarations.contains(&at) && is_declared(each.ivar))
            };
            if word == "assign" && is_silent && has_ivar() {
                plan.add(add_modifier(writer, &env[at], Symbol::new(word)));
            }
            // Where an ivar has changed the word already, that stands.
            plan.edits
                .extend(retain.and_then(Result::ok).flatten().filter(|new| edited.insert(new.edit.span)));
        }
    }
    plan.edits.append(&mut own.edits);
    plan.diagnostics.append(&mut own.diagnostics);
}

/// Makes the declarations of a property agree with its ivar.
fn agree(program: &Program, backed: &Backed, holding: Holding, plan: &mut Plan) {
    let (env, wanted) = (backed.analysis.env(), holding.ownership());
    let word = match wanted {
        Ownership::Weak => sym::WEAK,
        Ownership::UnsafeUnretained => sym::UNSAFE_UNRETAINED,
        _ => sym::STRONG,
    };
    for &at in backed.property.declarations.iter().filter(|at| !env.is_system(at.segment)) {
        let (property, writer) =
            (&env[at], Writer::new(program, backed.analysis.segment(at.segment).tokens()));
        let written = property
            .modifiers
            .iter()
            .find_map(|modifier| Some((modifier.name, Ownership::from_modifier(modifier.name.symbol)?)));
        if wanted != Ownership::Weak {
            qualifier::remove_other(writer, env.tree(at.segment), property.decl, wanted)
                .for_each(|outcome| plan.add(outcome));
        }
        let is_shared = env[at.with(property.container)].kind == ContainerKind::Protocol;
        match written {
            _ if is_shared => {}
            None if backed.property.ty.written_ownership() == Some(wanted) => {}
            // A hand-written accessor keeps its promise of `retain` or `copy` in its own way.
            Some((_, Ownership::Strong)) if backed.by_hand || wanted == Ownership::Strong => {}
            Some((name, _)) if name.symbol != word => plan.add(writer.replace(name.range(), word.as_str())),
            Some(_) => {}
            None if wanted == Ownership::Strong || backed.by_hand => {}
            None => plan.add(add_modifier(writer, property, word)),
        }
    }
}

fn add_modifier(writer: Writer<'_>, property: &PropertyDecl, word: Symbol) -> Outcome {
    match property.modifier_list {
        None => writer.wrap(TokenRange::at(property.range.start + 1), "", &format!(" ({word})")),
        Some(list) if property.modifiers.is_empty() => writer.wrap(list.first(), "", word.as_str()),
        // The list may be a macro's, which adds words of its own for all its uses.
        Some(list) if writer.spot(list.last()).is_some_and(|spot| spot.is_in_macro()) => {
            let mut names = property.modifiers.iter().map(|modifier| modifier.name.range());
            let own = names.find(|&name| writer.spot(name).is_some_and(|spot| !spot.is_in_macro()));
            own.map_or_else(|| writer.unspellable(list), |name| writer.wrap(name, &format!("{word}, "), ""))
        }
        Some(list) => writer.suffix(TokenRange { end: list.end - 1, ..list }, &format!(", {word}")),
    }
}
