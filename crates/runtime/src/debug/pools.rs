//! Reports about autorelease pools. Entries arrive newest first, with nil for a boundary.

use super::zombies::describe;
use crate::object::{Id, Object};

pub(crate) fn missing(object: Object) {
    warn!("{} is autoreleased with no pool in place, and stays until its thread exits", describe(object));
}

pub(crate) fn popping<'a>(handle: *mut Id, entries: impl Iterator<Item = &'a Id>) {
    list(&format!("popping autorelease pool {handle:p}"), entries);
}

pub(crate) fn print<'a>(entries: impl Iterator<Item = &'a Id>) {
    list("autorelease pools of this thread", entries);
}

fn list<'a>(title: &str, entries: impl Iterator<Item = &'a Id>) {
    let mut entries: Vec<&Id> = entries.collect();
    entries.reverse();
    let mut text = format!("{title}: {} pending", entries.iter().copied().flatten().count());
    for run in entries.chunk_by(|first, second| first.is_some() && first == second) {
        text += &match (run[0], run.len()) {
            (boundary @ None, _) => format!("\n  pool {boundary:p}"),
            (Some(object), 1) => format!("\n    {}", describe(*object)),
            (Some(object), times) => format!("\n    {} x {times}", describe(*object)),
        };
    }
    warn!("{text}");
}
