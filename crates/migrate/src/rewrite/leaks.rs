//! # Leaks
//!
//! An object that the MRC code never released is freed under ARC, and reported. If the leak is what
//! keeps it working, as for a delegate, a window or an object that releases itself, the count stays.
//!
//! ```objc
//! void start(NSStream *stream) {
//!     NSMutableArray *log = [[NSMutableArray alloc] init];
//!     [log addObject:[[[NSObject alloc] init] autorelease]];
//!     [stream setDelegate:[[NSObject alloc] init]];
//! }
//! ```
//!
//! ```objc
//! void start(NSStream *stream) {
//!     NSMutableArray *log = [[NSMutableArray alloc] init];
//!     [log addObject:[[NSObject alloc] init]];
//!     [stream setDelegate:(__bridge NSObject *)CFBridgingRetain([[NSObject alloc] init])];
//! }
//! ```

use objc_arc_frontend::arc::Family;

use objc_arc_frontend::syntax::{ExprId, ExprKind};
use objc_arc_frontend::{Symbol, sym};

use super::editor::{Binding, Editor};
use super::travelling::{self, Destiny};
use super::{annotations, keep_alive, lifetime, retain};
use crate::codes;
use crate::ownership::{Callee, Location, Slot, Source, Spare, Stored, ValueFacts, cocoa};

pub(super) fn check(editor: &mut Editor<'_>) {
    let routine = editor.routine;
    for call in &editor.graph.calls {
        if matches!(call.callee, Callee::Function { name, .. } if name.as_str().ends_with("longjmp")) {
            editor.warn(
                codes::SKIPPED_RELEASE,
                call.expr,
                "ARC leaks the locals and parameters of each frame that this jump leaves",
            );
        }
    }
    for (index, value) in editor.facts.values.iter().enumerate().filter(|(_, value)| value.owned) {
        let (Source::Call(call), Some(made)) = (value.source, value.expr) else { continue };
        if editor
            .cx
            .knowledge
            .callees
            .of(editor.id, call)
            .iter()
            .any(|&callee| annotations::leaks_unseen(editor.cx, callee))
        {
            continue;
        }
        let made = initialized(editor, made);
        // A property of the SDK that does not retain holds the count as little as a local does.
        let is_parked = value.stores.iter().map(|expr| &editor.facts.stores[expr]).any(|store| {
            let is_foreign = matches!(store.location, Location::Stored(storage) if matches!(storage.slot, Slot::Property { .. }) && editor.cx.verdict(storage).is_none());
            is_foreign && store.stored.contains(Stored::OWNED)
        });
        if !(value.leaks || is_parked) || !editor.types.ty(made).is_retainable() {
            continue;
        }
        let why = match travelling::destiny(editor, Spare::Made(index)) {
            Destiny::Needed(why) => Some(why),
            Destiny::Needless if !is_parked => continue,
            _ if routine.name().is_some_and(|name| name.as_str() == "main") => continue,
            _ => purpose(editor, value, made, !value.discharged || is_parked),
        };
        let (what, is_always) = (routine.describe(made), !value.discharged || is_parked);
        match why {
            Some(why) if is_always => {
                keep_count(editor, made);
                editor.warn(
                    codes::KEPT_COUNT,
                    made,
                    format!("{what} is never released here, and {why}, so its count is kept"),
                );
            }
            Some(why) => {
                let message = format!("{what} is released on some paths only, and {why}");
                editor.block(
                    codes::NEEDS_OWNER,
                    made,
                    message,
                    "keep the object in a strong ivar for as long as it works",
                );
            }
            None if is_always && editor.graph.calls[call].gives_ownership => {
                editor.warn(codes::LEAK, made, format!("{what} was never released; ARC frees it"))
            }
            None => {}
        }
    }
}

/// Takes the count that comes with a new object out of ARC's hands.
pub(super) fn keep_count(editor: &mut Editor<'_>, made: ExprId) {
    let made = initialized(editor, made);
    let (before, after) = retain::retaining(editor, made, editor.routine.is_discarded(made));
    let (open, close) = if before.starts_with('(') && editor.required_binding(made) == Binding::Postfix {
        ("(", ")")
    } else {
        ("", "")
    };
    editor.wrap(made, editor.tree[made].range, &format!("{open}{before}"), &format!("{after}{close}"));
}

/// The `init` message around an `alloc`.
fn initialized(editor: &Editor<'_>, made: ExprId) -> ExprId {
    let is_init = |&user: &ExprId| {
        matches!(editor.tree[user].kind, ExprKind::Message { receiver, .. } if receiver == editor.routine.with_parens(made))
            && editor.types.send(user).is_some_and(|send| send.family == Some(Family::Init))
    };
    editor.routine.user(made).filter(is_init).unwrap_or(made)
}

/// Why the program may depend on the spare count.
fn purpose(editor: &Editor<'_>, value: &ValueFacts, made: ExprId, is_always: bool) -> Option<String> {
    let (cx, ty) = (editor.cx, editor.types.ty(made));
    let related = |other| {
        ty.class()
            .zip(other)
            .is_some_and(|(own, other)| cx.program.classes.are_related(own, other) && other != sym::NS_OBJECT)
    };
    let is_common = cocoa::is_value(ty) || cocoa::is_collection(ty);
    let stray = cx
        .knowledge
        .evidence
        .stray_releases
        .iter()
        .find(|(source, _, class)| !cx.arc[*source] && !is_common && related(*class));
    if let Some((_, release, _)) = stray {
        return Some(format!("the release at {} may answer it", cx.program.cite(*release)));
    }
    let mut lineage = ty
        .class()
        .into_iter()
        .flat_map(|class| cx.program.classes.lineage(class).iter().copied().chain([class]));
    if lineage.any(|class| keep_alive::owns_first_count(cx, class)) {
        return Some("it releases itself".to_owned());
    }
    if !is_always || lifetime::may_be_kept(editor, value) {
        return None;
    }
    let works_alone = |class: Symbol| {
        let lineage =
            || cx.program.classes.lineage(class).iter().chain([&class]).copied().collect::<Vec<_>>();
        lineage()
            .into_iter()
            .any(|class| cx.knowledge.evidence.registers_itself(class) || cocoa::is_active(class.as_str()))
    };
    match () {
        () if lifetime::is_held_weakly(editor, value) => {
            Some("only an unretained reference leads to it".to_owned())
        }
        () if !value.shared && !is_common && ty.class().is_some_and(works_alone) => {
            Some("it goes on working by itself".to_owned())
        }
        () => None,
    }
}
