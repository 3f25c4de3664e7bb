//! What one part of a unit leaves to the next (macros, type names, files seen), and the [`Trace`] of
//! how a segment used it.
//!
//! A segment is a function of its tokens and of the answers that it got from here. So wherever the
//! same questions get the same answers, its changes can be applied without reading it again.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::import::{Definition, Import};
use super::macros::Macro;
use super::search::{Found, Includer, Request, search};
use super::{Preprocessor, Target, features, lexed};
use crate::Symbol;
use crate::db::{Config, Db, Mode};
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

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) enum Inclusion {
    #[default]
    Never,
    Included,
    /// Imported, or marked `#pragma once`.
    Sealed,
}

/// A rarer question, with the answer that it got.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Probe {
    Feature { query: Symbol, argument: Symbol, answer: Option<i64> },
    Search { request: Request, from: Includer, answer: Option<Found> },
    Version { file: FileId, answer: Option<u64> },
    Inclusion { file: FileId, answer: Inclusion },
    Assumed { condition: Symbol, answer: Option<bool> },
    Counter(u32),
}

impl Probe {
    /// A segment's own searches start from its file as that was found this time.
    pub(super) fn asked_in(self, here: Includer) -> Self {
        match self {
            Self::Search { request, from, answer } if from.file == here.file => {
                Self::Search { request, from: here, answer }
            }
            other => other,
        }
    }

    /// Whether the file system or the target still answers so. False for a question about a unit.
    pub(super) fn holds_outside(self, db: &dyn Db, config: Config, target: &Target, mode: Mode) -> bool {
        match self {
            Self::Feature { query, argument, answer } => {
                features::answer(query.as_str(), argument.as_str(), target, mode == Mode::Arc) == answer
            }
            Self::Search { request, from, answer } => search(db, config, request, from) == answer,
            Self::Version { file, answer } => {
                lexed(db, db.file(file)).as_ref().ok().map(|lexed| lexed.version) == answer
            }
            Self::Inclusion { .. } | Self::Assumed { .. } | Self::Counter(_) => false,
        }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Trace {
    pub(super) undefined: Vec<Symbol>,
    pub(super) macros_read: Vec<(Symbol, Arc<Macro>)>,
    pub(super) names_read: Vec<(Symbol, NameKind)>,
    pub(super) probes: Vec<Probe>,
    pub(super) macros_written: Vec<(Symbol, Definition)>,
    pub(super) names_written: Vec<(Symbol, NameKind)>,
    pub(super) inclusions: Vec<(FileId, Inclusion)>,
    pub(super) counted: u32,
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
    /// It holds the name's meanings. Until then those are what the imports say.
    dirty: bool,
    /// It is listed in [`State::own`].
    own: bool,
}

thread_local! {
    /// The table is as long as the interner, so it is cleaned and kept for the thread's next unit.
    static SPARE: RefCell<Vec<Slot>> = RefCell::default();
}

pub(crate) struct State {
    slots: Vec<Slot>,
    dirty: Vec<Symbol>,
    /// The names that were given a meaning outside any of the imports.
    pub(super) own: Vec<Symbol>,
    pub(super) imports: Vec<Arc<Import>>,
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
            own: Vec::new(),
            imports: Vec::new(),
            inclusions: FxHashMap::default(),
            counter: 0,
            stamp: 0,
            trace: None,
        }
    }

    pub(super) fn imported_macro(&self, symbol: Symbol) -> &Definition {
        self.imports.iter().rev().find_map(|import| import.macros.get(symbol)).unwrap_or(&None)
    }

    pub(super) fn imported_name(&self, symbol: Symbol) -> &NameKind {
        self.imports.iter().rev().find_map(|import| import.names.get(symbol)).unwrap_or(&NameKind::Undeclared)
    }

    fn filled(&self, symbol: Symbol) -> Option<&Slot> {
        self.slots.get(symbol.index()).filter(|slot| slot.dirty)
    }

    /// Unlike [`Self::definition`], it leaves no trace.
    pub(super) fn macro_now(&self, symbol: Symbol) -> &Definition {
        self.filled(symbol).map_or_else(|| self.imported_macro(symbol), |slot| &slot.definition)
    }

    pub(super) fn name_now(&self, symbol: Symbol) -> &NameKind {
        self.filled(symbol).map_or_else(|| self.imported_name(symbol), |slot| &slot.name)
    }

    #[inline]
    fn slot(&mut self, symbol: Symbol) -> &mut Slot {
        if self.filled(symbol).is_none() {
            self.fill(symbol);
        }
        &mut self.slots[symbol.index()]
    }

    #[inline(never)]
    fn fill(&mut self, symbol: Symbol) {
        if symbol.index() >= self.slots.len() {
            self.slots.resize(symbol.index() + 1024, Slot::default());
        }
        let (definition, name) = (self.imported_macro(symbol).clone(), *self.imported_name(symbol));
        self.slots[symbol.index()] = Slot { definition, name, dirty: true, ..Slot::default() };
        self.dirty.push(symbol);
    }

    fn own_slot(&mut self, symbol: Symbol) -> &mut Slot {
        if !std::mem::replace(&mut self.slot(symbol).own, true) {
            self.own.push(symbol);
        }
        &mut self.slots[symbol.index()]
    }

    pub(crate) fn begin_trace(&mut self) {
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
                Some(definition) => trace.macros_read.push((name, definition)),
                None => trace.undefined.push(name),
            });
        }
        self.slots[name.index()].definition.as_ref()
    }

    pub(super) fn define(&mut self, name: Symbol, definition: Option<Arc<Macro>>) {
        self.record(|trace| trace.macros_written.push((name, definition.clone())));
        let stamp = self.stamp;
        let slot = self.own_slot(name);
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
        let slot = self.own_slot(name);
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
            self.own_slot(*name).definition.clone_from(definition);
        }
        for &(name, kind) in &trace.names_written {
            self.own_slot(name).name = kind;
        }
        self.inclusions.extend(trace.inclusions.iter().copied());
        self.counter += trace.counted;
    }

    /// Makes the changes that the import made. Only the slots in use need to be told.
    pub(super) fn apply(&mut self, import: &Arc<Import>) {
        for &symbol in &self.dirty {
            let slot = &mut self.slots[symbol.index()];
            import.macros.get(symbol).inspect(|definition| slot.definition.clone_from(definition));
            slot.name = import.names.get(symbol).copied().unwrap_or(slot.name);
        }
        self.inclusions.extend(&import.inclusions);
        self.counter += import.counted;
        self.imports.push(Arc::clone(import));
    }

    /// Puts the changes made since `own` had the length `before` down to `import`.
    pub(super) fn adopt(&mut self, import: &Arc<Import>, before: usize) {
        for symbol in self.own.drain(before..) {
            self.slots[symbol.index()].own = false;
        }
        self.imports.push(Arc::clone(import));
    }
}

impl Preprocessor<'_> {
    /// Whether the traced segment would get the same answers now.
    pub(crate) fn can_replay(&self, trace: &Trace) -> bool {
        let state = &self.state;
        trace.macros_read.iter().all(|(name, read)| state.macro_now(*name).as_ref() == Some(read))
            && trace.undefined.iter().all(|&name| state.macro_now(name).is_none())
            && trace.names_read.iter().all(|(name, kind)| state.name_now(*name) == kind)
            && trace.probes.iter().all(|probe| self.confirms(probe))
    }

    pub(super) fn confirms(&self, probe: &Probe) -> bool {
        match probe.asked_in(self.frame().includer) {
            Probe::Inclusion { file, answer } => {
                self.state.inclusions.get(&file).copied().unwrap_or_default() == answer
            }
            Probe::Assumed { condition, answer } => self.assumed(condition) == answer,
            Probe::Counter(value) => self.state.counter == value,
            other => other.holds_outside(self.db, self.config, &self.target, self.unit.mode(self.db)),
        }
    }
}
