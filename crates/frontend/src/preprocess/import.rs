//! An SDK header with all that it includes, summed up as one step.
//!
//! Replaying `Cocoa.h` segment by segment checks and writes a hundred thousand names. An [`Import`] is
//! instead laid under the [`State`](super::state::State) whole, and a name is looked up in it when it is
//! first used. It applies wherever the same imports came before it, and the few names that the project
//! itself has defined by then either were not consulted or mean what they meant. So using it costs in
//! proportion to the project's names, and not to the SDK's.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};
use salsa::Durability;

use super::Preprocessor;
use super::macros::Macro;
use super::search::{Includer, MAX_FILES_ENTERED, MAX_INCLUDE_DEPTH};
use super::state::{Inclusion, NameKind, Probe, State, Trace};
use crate::Symbol;
use crate::db::{Config, Db, Mode, Provenance};
use crate::source::FileId;

/// Each look-up may try every import of the unit, so further ones are replayed by segments.
const MAX_IMPORTS: usize = 64;

pub(super) type Definition = Option<Arc<Macro>>;

/// How an import used one kind of meaning: that of macros, or of the parser's names.
#[derive(Default)]
pub(super) struct Usage<T> {
    consulted: FixedBitSet,
    /// The consulted names that the project had given a meaning before.
    given: FxHashMap<Symbol, T>,
    pub(super) written: FxHashMap<Symbol, T>,
    /// The keys of `written`, since most look-ups miss.
    is_written: FixedBitSet,
}

fn insert(set: &mut FixedBitSet, symbol: Symbol) {
    if symbol.index() >= set.len() {
        set.grow(symbol.index() + 4096);
    }
    set.insert(symbol.index());
}

impl<T: PartialEq> Usage<T> {
    fn write(&mut self, symbol: Symbol, value: T) {
        insert(&mut self.is_written, symbol);
        self.written.insert(symbol, value);
    }

    pub(super) fn get(&self, symbol: Symbol) -> Option<&T> {
        self.is_written.contains(symbol.index()).then(|| self.written.get(&symbol)).flatten()
    }

    /// Whether each consulted name means what it did. Only `own` ones can differ from what is `imported`.
    fn agrees<'a>(
        &'a self,
        own: &[Symbol],
        now: impl Fn(Symbol) -> &'a T,
        imported: impl Fn(Symbol) -> &'a T,
    ) -> bool {
        let is_new =
            |symbol: Symbol| self.consulted.contains(symbol.index()) && !self.given.contains_key(&symbol);
        self.given.iter().all(|(&symbol, then)| now(symbol) == then)
            && own.iter().all(|&symbol| !is_new(symbol) || now(symbol) == imported(symbol))
    }
}

/// The questions that an import put to the file system and the target.
#[salsa::input]
struct Survey {
    probes: Vec<Probe>,
}

/// A query, so that a unit depends on this one answer and not on each file of the SDK.
#[salsa::tracked(returns(copy))]
fn still_holds(db: &dyn Db, survey: Survey, config: Config, mode: Mode) -> bool {
    let target = super::Target::new(config.flags(db));
    survey.probes(db).iter().all(|probe| probe.holds_outside(db, config, &target, mode))
}

pub(crate) struct Import {
    id: u64,
    /// The import before it, which stands for all those before that.
    after: Option<u64>,
    root: Includer,
    pub(super) macros: Usage<Definition>,
    pub(super) names: Usage<NameKind>,
    /// The answers about files seen and about `__COUNTER__` that came from before the import.
    inherited: Vec<Probe>,
    pub(super) inclusions: FxHashMap<FileId, Inclusion>,
    pub(super) counted: u32,
    survey: Survey,
    files_entered: u32,
    /// The most files that were open at once above its root.
    height: usize,
}

/// What stood before an import that is being read.
pub(crate) struct Outset {
    root: Includer,
    depth: usize,
    own: Vec<(Symbol, Definition, NameKind)>,
    files_entered: u32,
}

impl Outset {
    /// How many files are open, the import's root included.
    pub(crate) fn depth(&self) -> usize {
        self.depth
    }
}

impl Preprocessor<'_> {
    /// Call it when the header has just been entered. `None` if the unit can take no more imports.
    pub(crate) fn outset(&mut self) -> Option<Outset> {
        let state = &self.state;
        let own = state
            .own
            .iter()
            .map(|&symbol| (symbol, state.macro_now(symbol).clone(), *state.name_now(symbol)));
        self.deepest = self.frames.len();
        (state.imports.len() < MAX_IMPORTS).then(|| Outset {
            root: self.frame().includer,
            depth: self.frames.len(),
            own: own.collect(),
            files_entered: self.files_entered,
        })
    }

    /// Sums up the traces of all that was read since `outset`, each with the file in which it began.
    /// `None` if that cannot be repeated, or involves the project.
    pub(crate) fn sum_up<'t>(
        &self,
        outset: &Outset,
        traces: impl Iterator<Item = (Includer, &'t Trace)>,
    ) -> Option<Import> {
        static IDS: AtomicU64 = AtomicU64::new(0);
        let (mut macros, mut names) = (Usage::<Definition>::default(), Usage::<NameKind>::default());
        let (mut inherited, mut inclusions, mut counted) = (Vec::new(), FxHashMap::default(), 0);
        let mut outside = FxHashSet::default();
        for (here, trace) in traces {
            trace.is_repeatable().then_some(())?;
            trace.macros_read.iter().for_each(|(symbol, _)| insert(&mut macros.consulted, *symbol));
            trace.undefined.iter().for_each(|&symbol| insert(&mut macros.consulted, symbol));
            trace.names_read.iter().for_each(|&(symbol, _)| insert(&mut names.consulted, symbol));
            for probe in trace.probes.iter().map(|probe| probe.asked_in(here)) {
                match probe {
                    Probe::Search { answer: Some(found), .. } if found.provenance == Provenance::Project => {
                        return None;
                    }
                    Probe::Assumed { .. } => return None,
                    Probe::Inclusion { file, .. } => {
                        inherited.extend((!inclusions.contains_key(&file)).then_some(probe))
                    }
                    Probe::Counter(_) => inherited.extend((counted == 0).then_some(probe)),
                    Probe::Feature { .. } | Probe::Search { .. } | Probe::Version { .. } => {
                        _ = outside.insert(probe)
                    }
                }
            }
            trace
                .macros_written
                .iter()
                .for_each(|(symbol, definition)| macros.write(*symbol, definition.clone()));
            trace.names_written.iter().for_each(|&(symbol, kind)| names.write(symbol, kind));
            inclusions.extend(trace.inclusions.iter().copied());
            counted += trace.counted;
        }
        for (symbol, definition, kind) in &outset.own {
            macros
                .given
                .extend(macros.consulted.contains(symbol.index()).then(|| (*symbol, definition.clone())));
            names.given.extend(names.consulted.contains(symbol.index()).then_some((*symbol, *kind)));
        }
        Some(Import {
            id: IDS.fetch_add(1, Ordering::Relaxed),
            after: self.state.imports.last().map(|import| import.id),
            root: outset.root,
            macros,
            names,
            inherited,
            inclusions,
            counted,
            survey: Survey::builder(outside.into_iter().collect()).durability(Durability::HIGH).new(self.db),
            files_entered: self.files_entered - outset.files_entered,
            height: self.deepest - outset.depth,
        })
    }

    /// Whether reading the header that has just been entered would do what `import` did.
    pub(crate) fn can_apply(&self, import: &Import) -> bool {
        let state: &State = &self.state;
        import.after == state.imports.last().map(|import| import.id)
            && import.root == self.frame().includer
            && self.frames.len() + import.height <= MAX_INCLUDE_DEPTH
            && self.files_entered + import.files_entered <= MAX_FILES_ENTERED
            && import.macros.agrees(
                &state.own,
                |name| state.macro_now(name),
                |name| state.imported_macro(name),
            )
            && import.names.agrees(&state.own, |name| state.name_now(name), |name| state.imported_name(name))
            && import.inherited.iter().all(|probe| self.confirms(probe))
            && still_holds(self.db, import.survey, self.config, self.unit.mode(self.db))
    }

    /// Does that, and leaves the header.
    pub(crate) fn apply(&mut self, import: &Arc<Import>) {
        self.state.apply(import);
        self.files_entered += import.files_entered;
        self.frames.pop();
    }

    /// Whether `known` sums up the same reading as `new`, which has just been made.
    pub(crate) fn are_twins(&self, known: &Import, new: &Import) -> bool {
        (known.after, known.root) == (new.after, new.root)
            && known.macros.given == new.macros.given
            && known.names.given == new.names.given
            && known.inherited == new.inherited
            && known.survey.probes(self.db) == new.survey.probes(self.db)
    }

    /// Puts `import` in place of the changes that were made in reading it, so that later imports can
    /// follow it.
    pub(crate) fn adopt(&mut self, outset: &Outset, import: &Arc<Import>) {
        self.state.adopt(import, outset.own.len());
    }
}
