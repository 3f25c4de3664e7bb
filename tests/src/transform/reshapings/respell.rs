//! Spells counts with the functions of CoreFoundation or of the runtime.
//!
//! `[job release];` becomes `if (job) CFRelease((CFTypeRef)job);` or `objc_release(job);`.

use fastrand::Rng;
use objc_arc_frontend::sym;

use super::Change;
use crate::transform::message::{Message, some_of};
use crate::transform::source::{Edit, Source, is_pure, stands_alone};

pub(super) fn apply(source: &Source<'_>, rng: &mut Rng) -> Option<Change> {
    let mut counts = Message::all(source);
    counts.retain(Message::is_count);
    // CoreFoundation refuses nil, and the test for that reads the object a second time.
    let suits_cf = |count: &Message<'_>| {
        count.selector() != sym::AUTORELEASE && is_pure(count.body, count.receiver.expr)
    };
    let uses_cf = counts.iter().any(suits_cf) && rng.bool();
    counts.retain(|count| !uses_cf || suits_cf(count));
    let counts = some_of(counts, rng);

    let spell = if uses_cf { with_core_foundation } else { with_runtime };
    let mut edits: Vec<Edit> = counts.iter().map(|count| (count.place.clone(), spell(count))).collect();
    edits.extend(source.import(if uses_cf { "CoreFoundation/CoreFoundation.h" } else { "objc/objc-arc.h" }));
    let form = format!("{} with {}", counts.len(), if uses_cf { "CoreFoundation" } else { "the runtime" });
    (!counts.is_empty()).then(|| Change::of_edits(source, edits, form))
}

fn with_runtime(count: &Message<'_>) -> String {
    count.typed(format!("objc_{}({})", count.selector(), count.receiver.text))
}

fn with_core_foundation(count: &Message<'_>) -> String {
    let (object, retains) = (count.receiver.text, count.selector() == sym::RETAIN);
    let call = format!("{}((CFTypeRef){object})", if retains { "CFRetain" } else { "CFRelease" });
    match (stands_alone(count.body, count.expr), count.is_to_self(), retains) {
        (true, true, _) | (false, true, false) => call,
        (true, false, _) => format!("if ({object}) {call}"),
        (false, true, true) => format!("(({}){call})", count.result_type()),
        (false, false, true) => format!("({object} ? ({}){call} : nil)", count.result_type()),
        (false, false, false) => format!("({object} ? {call} : (void)0)"),
    }
}
