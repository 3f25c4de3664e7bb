//! What one part of a unit leaves to the next (macros, type names, files seen), and the [`Trace`] of
//! how a segment used it.
//!
//! A segment is a function of its tokens and of the answers that it got from here. So wherever the
//! same questions get the same answers, its changes can be applied without reading it again.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::macros::Macro;
use super::search::{Found, Includer, Request};
use super::{Preprocessor, features, lexed};
use crate::Symbol;
use crate::source::FileId;

/// What the parser needs to know about an identifier.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum NameKind {
    #[default]
    Undeclared,
    Typedef,
    Class,
    Value,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Inclusion {
    #[default]
    Never,
    Included,
    /// Imported, or marked `#pragma once`.
    Sealed,
}

/// A rarer question, with the answer that it got.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Probe {
    Feature { query: Symbol, argument: Symbol, answer: Option<i64> },
    Search { request: Request, from: Includer, answer: Option<Found> },
    Version { file: FileId, answer: Option<u64> },
    Inclusion { file: FileId, answer: Inclusion },
    Assumed { condition: Symbol, answer: Option<bool> },
    Counter(u32),
}

#[derive(Debug, Default)]
pub(crate) struct Trace {
    undefined: Vec<Symbol>,
    macros_read: Vec<Arc<Macro>>,
    names_read: Vec<(Symbol, NameKind)>,
    probes: Vec<Probe>,
    macros_written: Vec<(Symbol, Option<Arc<Macro>>)>,
    names_written: Vec<(Symbol, NameKind)>,
    inclusions: Vec<(FileId, Inclusion)>,
    counted: u32,
    unrepeatable: bool,
}

impl Trace {
    pub(crate) fn is_repeatable(&self) -> bool {
        !self.unrepeatable
    }

    /// Whether both asked the same questions and got the same answers.
    pub(crate) fn has_same_inputs(&self, other: &Self) -> bool {
        self.undefined == other.undefined
            && self.macros_read == other.macros_read
            && self.names_read == other.names_read
            && self.probes == other.probes
    }
}

#[derive(Clone, Default)]
struct Slot {
    definition: Option<Arc<Macro>>,
    /// The last trace that read or wrote the macro, and the name. Each is recorded only once.
    macro_stamp: u16,
    name_stamp: u16,
    name: NameKind,
    expanding: bool,
    dirty: bool,
}

thread_local! {
    /// The table is as long as the interner, so it is cleaned and kept for the thread's next unit.
    static SPARE: RefCell<Vec<Slot>> = RefCell::default();
}

pub(crate) struct State {
    slots: Vec<Slot>,
    dirty: Vec<Symbol>,
    inclusions: FxHashMap<FileId, Inclusion>,
    counter: u32,
    stamp: u16,
    /// Between segments the driver includes files itself, and that is no segment's doing.
    trace: Option<Trace>,
}

impl Drop for State {
    fn drop(&mut self) {
        for symbol in &self.dirty {
            self.slots[symbol.index()] = Slot::default();
        }
        SPARE.set(std::mem::take(&mut self.slots));
    }
}

impl State {
    pub(super) fn new() -> Self {
        Self {
            slots: SPARE.take(),
            dirty: Vec::new(),
            inclusions: FxHashMap::default(),
            counter: 0,
            stamp: 0,
            trace: None,
        }
    }

    fn slot(&mut self, symbol: Symbol) -> &mut Slot {
        if symbol.index() >= self.slots.len() {
            self.slots.resize(symbol.index() + 1024, Slot::default());
        }
        let slot = &mut self.slots[symbol.index()];
        if !std::mem::replace(&mut slot.dirty, true) {
            self.dirty.push(symbol);
        }
        slot
    }

    pub(super) fn begin_trace(&mut self) {
        if self.stamp == u16::MAX {
            for symbol in &self.dirty {
                let slot = &mut self.slots[symbol.index()];
                (slot.macro_stamp, slot.name_stamp) = (0, 0);
            }
            self.stamp = 0;
        }
        self.stamp += 1;
        self.trace = Some(Trace::default());
    }

    pub(crate) fn end_trace(&mut self) -> Trace {
        self.trace.take().unwrap_or_default()
    }

    fn record(&mut self, change: impl FnOnce(&mut Trace)) {
        self.trace.as_mut().map(change);
    }

    /// The segment depends on something that a trace cannot express.
    pub(super) fn forbid_replay(&mut self) {
        self.record(|trace| trace.unrepeatable = true);
    }

    pub(super) fn probed(&mut self, probe: Probe) {
        self.record(|trace| {
            if !trace.probes.iter().rev().take(16).any(|earlier| *earlier == probe) {
                trace.probes.push(probe);
            }
        });
    }

    pub(super) fn definition(&mut self, name: Symbol) -> Option<&Arc<Macro>> {
        let stamp = self.stamp;
        let slot = self.slot(name);
        if std::mem::replace(&mut slot.macro_stamp, stamp) != stamp {
            let definition = slot.definition.clone();
            self.record(|trace| match definition {
                Some(definition) => trace.macros_read.push(definition),
                None => trace.undefined.push(name),
            });
        }
        self.slots[name.index()].definition.as_ref()
    }

    pub(super) fn define(&mut self, name: Symbol, definition: Option<Arc<Macro>>) {
        self.record(|trace| trace.macros_written.push((name, definition.clone())));
        let stamp = self.stamp;
        let slot = self.slot(name);
        (slot.macro_stamp, slot.definition) = (stamp, definition);
    }

    pub(super) fn is_expanding(&self, name: Symbol) -> bool {
        self.slots.get(name.index()).is_some_and(|slot| slot.expanding)
    }

    pub(super) fn set_expanding(&mut self, name: Symbol, expanding: bool) {
        self.slot(name).expanding = expanding;
    }

    pub(crate) fn name_kind(&mut self, name: Symbol) -> NameKind {
        let stamp = self.stamp;
        let slot = self.slot(name);
        let kind = slot.name;
        if std::mem::replace(&mut slot.name_stamp, stamp) != stamp {
            self.record(|trace| trace.names_read.push((name, kind)));
        }
        kind
    }

    pub(crate) fn declare(&mut self, name: Symbol, kind: NameKind) {
        self.record(|trace| trace.names_written.push((name, kind)));
        let stamp = self.stamp;
        let slot = self.slot(name);
        (slot.name_stamp, slot.name) = (stamp, kind);
    }

    pub(super) fn inclusion(&mut self, file: FileId) -> Inclusion {
        let answer = self.inclusions.get(&file).copied().unwrap_or_default();
        if self
            .trace
            .as_ref()
            .is_some_and(|trace| trace.inclusions.iter().all(|(written, _)| *written != file))
        {
            self.probed(Probe::Inclusion { file, answer });
        }
        answer
    }

    pub(super) fn set_inclusion(&mut self, file: FileId, inclusion: Inclusion) {
        self.record(|trace| trace.inclusions.push((file, inclusion)));
        self.inclusions.insert(file, inclusion);
    }

    /// The next value of `__COUNTER__`.
    pub(super) fn count(&mut self) -> u32 {
        let value = self.counter;
        self.counter += 1;
        self.record(|trace| {
            if trace.counted == 0 {
                trace.probes.push(Probe::Counter(value));
            }
            trace.counted += 1;
        });
        value
    }

    /// Makes the changes that the traced segment made.
    pub(crate) fn replay(&mut self, trace: &Trace) {
        for (name, definition) in &trace.macros_written {
            self.slot(*name).definition.clone_from(definition);
        }
        for &(name, kind) in &trace.names_written {
            self.slot(name).name = kind;
        }
        self.inclusions.extend(trace.inclusions.iter().copied());
        self.counter += trace.counted;
    }
}

impl Preprocessor<'_> {
    /// Whether the traced segment would get the same answers now.
    pub(crate) fn can_replay(&self, trace: &Trace) -> bool {
        let slot = |symbol: Symbol| self.state.slots.get(symbol.index());
        let definition = |symbol: Symbol| slot(symbol).and_then(|slot| slot.definition.as_ref());
        trace.macros_read.iter().all(|read| definition(read.name) == Some(read))
            && trace.undefined.iter().all(|&name| definition(name).is_none())
            && trace
                .names_read
                .iter()
                .all(|&(name, kind)| slot(name).map(|s| s.name).unwrap_or_default() == kind)
            && trace.probes.iter().all(|probe| self.confirms(probe))
    }

    fn confirms(&self, probe: &Probe) -> bool {
        match *probe {
            Probe::Feature { query, argument, answer } => {
                features::answer(query.as_str(), argument.as_str(), &self.target, self.is_arc()) == answer
            }
            Probe::Search { request, from, answer } => {
                let here = self.frame().includer;
                self.search(request, if from.file == here.file { here } else { from }) == answer
            }
            Probe::Version { file, answer } => {
                lexed(self.db, self.db.file(file)).as_ref().ok().map(|lexed| lexed.version) == answer
            }
            Probe::Inclusion { file, answer } => {
                self.state.inclusions.get(&file).copied().unwrap_or_default() == answer
            }
            Probe::Assumed { condition, answer } => self.assumed(condition) == answer,
            Probe::Counter(value) => self.state.counter == value,
        }
    }
}
