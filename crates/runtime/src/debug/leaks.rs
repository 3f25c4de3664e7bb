//! The report at exit: live objects by class, and the strong cycles among them.
//!
//! Only references that are known to be strong count as edges, so a reported cycle is a real one.

use std::collections::BTreeMap;
use std::ffi::c_void;

use super::{Aid, cycles, is_on};
use crate::abi::{Ivar, Ownership};
use crate::blocks::{Block, byref};
use crate::class::{Class, flag};
use crate::dispatch;
use crate::memory::{associations, weak};
use crate::object::{Id, Object, address_of};
use crate::selector::known;
use crate::sync::{Mutex, lock};
use crate::table::Table;

/// A longer cycle is cut short in the report.
const MAX_STEPS_SHOWN: usize = 12;

/// A captured value that a block owns, by its offset.
#[derive(Clone, Copy)]
enum Capture {
    Object(isize),
    Byref(isize),
}

#[derive(Clone)]
struct Tracked {
    object: Object,
    captures: Vec<Capture>,
}

static LIVE: Mutex<Table<usize, Tracked>> = Mutex::new(Table::new());
/// The `__block` variables of MRC code, which do not own their values. An entry outlasts its variable,
/// so a new variable at the same address removes it.
static UNRETAINED: Mutex<Table<usize, ()>> = Mutex::new(Table::new());
/// The fields that a copy helper now running has pointed at `__block` variables.
static BYREF_FIELDS: Mutex<Table<usize, ()>> = Mutex::new(Table::new());

pub(super) fn track(object: Object) {
    lock(&LIVE).add(object.address(), Tracked { object, captures: Vec::new() });
}

pub(crate) fn untrack(object: Object) {
    lock(&LIVE).remove(object.address());
}

#[inline]
pub(crate) fn note_unretained(slot: usize) {
    if is_on(Aid::Leaks) {
        lock(&UNRETAINED).add(slot, ());
    }
}

#[inline]
pub(crate) fn forget_unretained(slot: usize) {
    if is_on(Aid::Leaks) {
        lock(&UNRETAINED).remove(slot);
    }
}

/// Tracks a new heap block. Nothing describes what a block owns, so this watches its copy helper: a
/// capture is strong if the helper retains it, or replaces it with a heap copy.
///
/// # Safety
///
/// `copy` is a bitwise copy of the stack block `source`, which `copy_captures` completes.
#[cold]
pub(crate) unsafe fn copying_block(copy: Object, source: Object, copy_captures: &dyn Fn()) {
    // SAFETY: the caller vouches for the blocks, and the offsets are within them.
    let (size, word) =
        unsafe { (Block::of(source).size(), |block: Object, offset| *block.field::<usize>(offset)) };
    let offsets = (size_of::<Block>() as isize..=size as isize - 8).step_by(size_of::<usize>());
    let references = |address| {
        let live = lock(&LIVE);
        // SAFETY: a tracked object has a count, and is untracked before it is freed.
        live.get(address).map(|tracked| unsafe { tracked.object.count() }.references())
    };
    let before: Vec<_> = offsets.map(|offset| (offset, references(word(source, offset)))).collect();
    copy_captures();

    let captures = before.into_iter().filter_map(|(offset, before)| {
        let (field, value) = (copy.field::<u8>(offset).addr(), word(copy, offset));
        if lock(&BYREF_FIELDS).remove(field).is_some() {
            return Some(Capture::Byref(offset));
        }
        (references(value) > before.filter(|_| value == word(source, offset)))
            .then_some(Capture::Object(offset))
    });
    let tracked = Tracked { object: copy, captures: captures.collect() };
    lock(&LIVE).add(copy.address(), tracked);
}

#[inline]
pub(crate) fn note_byref(field: usize) {
    if is_on(Aid::Leaks) {
        lock(&BYREF_FIELDS).add(field, ());
    }
}

/// A strong reference: how the report shows it, and the address that it holds.
type Edge = (String, usize);

/// Under MRC only a `retain` or `copy` property shows that a variable owns its value.
fn is_strong(class: &Class, ivar: &Ivar) -> bool {
    let has_owning_property = || {
        class.properties.items().any(|property| {
            property.attribute(b"V") == Some(ivar.name.bytes())
                && property.attribute(b"&").or(property.attribute(b"C")).is_some()
        })
    };
    ivar.ownership() == Ownership::Strong || ivar.ownership() == Ownership::Unknown && has_owning_property()
}

fn edges(Tracked { object, captures }: &Tracked) -> Vec<Edge> {
    // SAFETY: every offset is that of a pointer inside the object.
    let word = |offset| unsafe { object.field::<usize>(offset).read_unaligned() };
    let mut edges = Vec::new();
    for class in object.class().ancestry() {
        for ivar in class.ivars().filter(|ivar| is_strong(class, ivar)) {
            edges.extend(ivar.words().map(|offset| (format!(".{}", ivar.name), word(offset))));
        }
    }
    edges.extend(captures.iter().filter_map(|&capture| match capture {
        Capture::Object(offset) => Some((" (capture)".to_owned(), word(offset))),
        // SAFETY: the block owns the `__block` variable.
        Capture::Byref(offset) => unsafe {
            let slot = byref::pointer_slot(Object::at(word(offset))?)?;
            let owns = lock(&UNRETAINED).get(slot.addr()).is_none() && !weak::refers(slot.addr(), *slot);
            owns.then(|| (" (__block capture)".to_owned(), *slot))
        },
    }));
    edges.extend(
        associations::owned_by(*object).into_iter().map(|it| (" (association)".to_owned(), it.address())),
    );
    edges
}

/// `struct objc_reference_visitor`, through which a collection reports what it holds.
#[repr(C)]
pub(crate) struct Visitor {
    pub(crate) visit: extern "C" fn(&mut Visitor, Id),
    found: *mut c_void,
}

fn elements(object: Object) -> Vec<Edge> {
    extern "C" fn visit(visitor: &mut Visitor, element: Id) {
        // SAFETY: it is the vector below.
        unsafe { &mut *visitor.found.cast::<Vec<Edge>>() }
            .push((" (element)".to_owned(), address_of(element)));
    }
    let mut found: Vec<Edge> = Vec::new();
    let mut visitor = Visitor { visit, found: (&raw mut found).cast() };
    // SAFETY: the method takes a visitor.
    unsafe {
        dispatch::send_if_understood::<_, ()>(object, &known::VISIT_STRONG_REFERENCES, &raw mut visitor)
    };
    found
}

fn class_name(object: Object) -> String {
    if object.flags() & flag::HEAP_BLOCK != 0 { "block".to_owned() } else { object.class().name.to_string() }
}

/// Lines of the form `count text`, the most frequent first.
fn tally(items: impl Iterator<Item = String>) -> String {
    let mut counts = BTreeMap::new();
    items.for_each(|item| *counts.entry(item).or_insert(0_usize) += 1);
    let mut counts: Vec<_> = counts.into_iter().collect();
    counts.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
    counts.into_iter().map(|(item, count)| format!("\n{count:>8} {item}")).collect()
}

/// Starts at the least step, so that cycles of the same shape read the same.
fn describe_cycle(mut steps: Vec<(&str, &str)>) -> String {
    let first = (0..steps.len()).min_by_key(|&index| steps[index]).unwrap_or(0);
    steps.rotate_left(first);
    let mut text: String =
        steps.iter().take(MAX_STEPS_SHOWN).map(|(class, edge)| format!("{class}{edge} -> ")).collect();
    if steps.len() > MAX_STEPS_SHOWN {
        text += &format!("({} more) -> ", steps.len() - MAX_STEPS_SHOWN);
    }
    text + steps[0].0
}

pub(super) fn report() {
    // Other threads may still be running, so each object is retained for good. That also leaves out
    // those that are halfway through deallocation.
    let mut live: Vec<Tracked> = {
        let live = lock(&LIVE);
        // SAFETY: a tracked object has a count, and is untracked before it is freed.
        live.iter()
            .map(|(_, it)| it)
            .filter(|it| unsafe { it.object.count() }.try_retain())
            .cloned()
            .collect()
    };
    live.sort_by_key(|tracked| tracked.object.address());
    let names: Vec<String> = live.iter().map(|tracked| class_name(tracked.object)).collect();
    warn!("live objects at exit: {}{}", live.len(), tally(names.iter().cloned()));

    let index_of = |address| live.binary_search_by_key(&address, |tracked| tracked.object.address()).ok();
    let (labels, graph): (Vec<Vec<String>>, Vec<Vec<usize>>) = live
        .iter()
        .map(|tracked| {
            let all = edges(tracked).into_iter().chain(elements(tracked.object));
            all.filter_map(|(label, address)| Some((label, index_of(address)?))).unzip()
        })
        .unzip();
    let cycles = cycles::find(&graph);
    let described = cycles.iter().map(|cycle| {
        describe_cycle(cycle.iter().map(|&(node, edge)| (&*names[node], &*labels[node][edge])).collect())
    });
    if !cycles.is_empty() {
        warn!("strong cycles: {}{}", cycles.len(), tally(described));
    }
}
