//! # Objects that keep themselves alive
//!
//! `[self retain]` in one method and `[self release]` in another become a strong ivar that holds
//! `self`, with a counter if the retain can happen more than once. Where threads are in play the
//! counts stay as they are, through `CFBridgingRetain` and `CFBridgingRelease`. So do those of an
//! object that releases the count which its creator left.
//!
//! ```objc
//! @interface Request : NSObject
//! @end
//! @implementation Request
//! - (void)send { [self retain]; }
//! - (void)finish { [self release]; }
//! @end
//! ```
//!
//! ```objc
//! @interface Request : NSObject
//! @end
//! @implementation Request {
//!     id retainedSelf;
//!     int selfRetains;
//! }
//! - (void)send { retainedSelf = ++selfRetains ? self : nil; }
//! - (void)finish { retainedSelf = --selfRetains ? self : nil; }
//! @end
//! ```

use objc_arc_frontend::diagnostics::Diagnostic;
use objc_arc_frontend::{Symbol, sym};

use super::editor::{Binding, Editor};
use super::pen::{Part, Pen};
use super::{Context, Plan, lifetime, release, retain};
use crate::codes;
use crate::edit::layout;
use crate::ownership::{Action, OperationId, Role, Spare, ValueFacts, cocoa};
use crate::program::{Routine, RoutineId, SourceId};

#[derive(Clone, Copy, PartialEq)]
enum Style {
    Once,
    Counted,
    Bridged,
}

/// The operations of a routine that keep `self` alive, or let it go.
fn operations(cx: Context<'_>, id: RoutineId) -> Vec<OperationId> {
    let (routine, facts) = (&cx.program.routines[id], &cx.knowledge.facts[id].operations);
    let mut found = Vec::new();
    for (index, operation) in routine
        .operations
        .iter()
        .filter(|(index, each)| *index < facts.len() && !each.is_cf && routine.is_self(each.operand))
    {
        if facts[index].role.intersects(Role::DANGLES | Role::RELEASES_SELF)
            && operation.action != Action::Dealloc
            && !routine.is_dealloc()
        {
            found.push(index);
            found.extend(facts[index].answers.iter().copied());
        }
    }
    found
}

/// `None` unless the class both retains and releases itself in this source.
fn style(cx: Context<'_>, class: Symbol) -> Option<Style> {
    let methods = cx
        .program
        .routines_of(cx.source)
        .iter()
        .map(|&id| (id, &cx.program.routines[id]))
        .filter(|(_, routine)| routine.class() == Some(class) && routine.dead.is_none());
    let (mut retains, mut releases, mut is_once) = (0, 0, true);
    for (id, routine) in methods.clone() {
        for operation in operations(cx, id) {
            let is_retain = routine.operations[operation].action == Action::Retain;
            (retains, releases) = (
                retains + usize::from(is_retain),
                releases
                    + usize::from(
                        cx.knowledge.facts[id].operations[operation].role.contains(Role::RELEASES_SELF),
                    ),
            );
            is_once &= !is_retain || routine.is_init();
        }
    }
    let has_threads = || {
        methods.clone().any(|(_, routine)| {
            routine.tokens().all().iter().any(|token| cocoa::is_about_threads(token.symbol.as_str()))
        })
    };
    let env = methods.clone().next()?.1.env();
    let is_taken =
        ["retainedSelf", "selfRetains"].iter().any(|name| env.ivar(class, Symbol::new(name)).is_some());
    // Code outside the class may release what it retains.
    let is_answered_elsewhere = || {
        methods.clone().any(|(id, _)| {
            operations(cx, id)
                .into_iter()
                .any(|each| cx.knowledge.travels.answers(id, Spare::Retained(each)).next().is_some())
        })
    };
    match (retains, releases) {
        (0, _) | (_, 0) => None,
        _ if has_threads()
            || is_answered_elsewhere()
            || is_taken
            || env.class(class).implementation.is_none() =>
        {
            Some(Style::Bridged)
        }
        (1, _) if is_once => Some(Style::Once),
        _ => Some(Style::Counted),
    }
}

/// Whether the class releases itself, and all that the project does with the count of a new instance
/// is to leave it for that. Each creator then keeps the count, as [`super::leaks`] does.
pub(super) fn owns_first_count(cx: Context<'_>, class: Symbol) -> bool {
    let is_related = |other: Option<Symbol>| {
        other.is_some_and(|other| other != sym::NS_OBJECT && cx.program.classes.descends(other, class))
    };
    let releases_itself = |&source: &SourceId| {
        cx.program.routines_of(source).iter().any(|&id| {
            cx.program.routines[id].class() == Some(class)
                && operations(cx, id)
                    .iter()
                    .any(|&each| cx.knowledge.facts[id].operations[each].role.contains(Role::RELEASES_SELF))
        })
    };
    let mut made = cx.program.routines.iter().zip(&cx.knowledge.facts).flat_map(|(routine, facts)| {
        let is_instance = move |value: &&ValueFacts| {
            value.owned && value.expr.is_some_and(|expr| is_related(routine.types().ty(expr).class()))
        };
        facts.values.iter().filter(is_instance).map(move |value| (routine, value))
    });
    let is_left = |(routine, value): (&Routine, &ValueFacts)| {
        value.leaks && !value.discharged && routine.name().is_none_or(|name| name.as_str() != "main")
    };
    cx.program.classes.implementations(class).iter().any(releases_itself)
        && made.next().is_some_and(is_left)
        && made.all(is_left)
}

pub(super) fn rewrite(editor: &mut Editor<'_>) {
    let found = operations(editor.cx, editor.id);
    let Some(class) = editor.routine.class().filter(|_| !found.is_empty()) else { return };
    let inherited = || owns_first_count(editor.cx, class).then_some(Style::Bridged);
    let Some(style) = style(editor.cx, class).or_else(inherited) else { return };
    for id in found {
        let operation = &editor.routine.operations[id];
        let is_retain = operation.action == Action::Retain;
        let assignment = match (style, is_retain) {
            _ if editor.is_claimed(id) => continue,
            (Style::Bridged, true) => {
                retain::keep(editor, id, None);
                continue;
            }
            (Style::Bridged, false) => {
                release::keep(editor, id);
                continue;
            }
            (Style::Once, true) => "retainedSelf = self",
            (Style::Once, false) => "retainedSelf = nil",
            (Style::Counted, true) => "retainedSelf = ++selfRetains ? self : nil",
            (Style::Counted, false) => "retainedSelf = --selfRetains ? self : nil",
        };
        let stmt = operation
            .expr()
            .filter(|&expr| editor.routine.is_discarded(expr))
            .and_then(|expr| editor.hoisting_point(expr));
        match (operation.action, operation.expr().zip(stmt)) {
            (Action::Autorelease, Some((expr, stmt))) => {
                editor.drop_operation(id);
                lifetime::keep_in_pool(editor, expr);
                editor.surround(stmt, Vec::new(), vec![vec![Part::Text(format!("{assignment};"))]]);
            }
            (Action::Autorelease, None) => {}
            _ => editor.rewrite_operation(id, Binding::Loose, vec![Part::text(assignment)]),
        }
    }
}

pub(super) fn add_ivars(cx: Context<'_>, routines: &[RoutineId], plan: &mut Plan) {
    let mut done: Vec<Symbol> = Vec::new();
    for routine in
        routines.iter().filter(|&&id| !operations(cx, id).is_empty()).map(|&id| &cx.program.routines[id])
    {
        let Some(class) = routine.class().filter(|class| !done.contains(class)) else { continue };
        done.push(class);
        let (Some(style @ (Style::Once | Style::Counted)), Some(at)) =
            (style(cx, class), routine.env().class(class).implementation)
        else {
            continue;
        };
        let (container, pen) = (
            &routine.env()[at],
            Pen { program: cx.program, tokens: routine.analysis.segment(at.segment).tokens(), shared: None },
        );
        let step = routine
            .operations
            .iter()
            .next()
            .map(|(_, first)| routine.tokens().span(first.range))
            .map_or(String::new(), |span| {
                layout::indent_step(cx.program.text(span.file), span.start as usize)
            });
        let ivars = format!(
            "\n{step}id retainedSelf;{}",
            if style == Style::Counted { format!("\n{step}int selfRetains;") } else { String::new() }
        );
        plan.add(match container.ivar_block {
            Some(block) => pen.suffix(block.first(), &ivars),
            None => pen.suffix(container.head, &format!(" {{{ivars}\n}}")),
        });
        let message = format!(
            "`{class}` retains itself in one method and releases itself in another, which `retainedSelf` now does"
        );
        plan.diagnostics.push(Diagnostic::warning(
            codes::KEPT_COUNT,
            pen.tokens.span(container.name.range()),
            message,
        ));
    }
}
