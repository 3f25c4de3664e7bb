//! The SDK headers that project files include, each read once with all that it brings.

use std::sync::Arc;

use parking_lot::Mutex;

use super::Segment;
use super::segment::Reading;
use crate::diagnostics::Diagnostic;
use crate::preprocess::import::{Import, Outset};
use crate::preprocess::search::Includer;
use crate::preprocess::state::Trace;
use crate::preprocess::{Include, Lexed, Preprocessor};

/// A header that is imported in more contexts than this keeps only the latest.
const MAX_CONTEXTS: usize = 32;

/// An import, with what it adds to a unit.
pub(super) struct Imported {
    import: Arc<Import>,
    pub(super) segments: Vec<Arc<Segment>>,
    pub(super) diagnostics: Vec<Diagnostic>,
    pub(super) missing: Vec<Include>,
}

/// The imports of one version of one header. Like the cache of segments, it stands beside salsa.
#[derive(Default)]
pub(crate) struct ImportCache(Mutex<Vec<Arc<Imported>>>);

/// Steps over the header that has just been entered, if it has been read in such a context before.
pub(super) fn replay(pp: &mut Preprocessor<'_>) -> Option<Arc<Imported>> {
    // Checking an import runs queries, which must not happen under the lock.
    let known = pp.frame().lexed.imports.0.lock().clone();
    let found = known.into_iter().rev().find(|each| pp.can_apply(&each.import))?;
    pp.apply(&found.import);
    Some(found)
}

enum Step {
    Segment(Arc<Reading>),
    Entry(Box<Trace>),
}

/// An import that is being read segment by segment.
pub(super) struct Recording {
    root: Arc<Lexed>,
    outset: Outset,
    steps: Vec<(Includer, Step)>,
    /// How many missing headers and diagnostics the preprocessor held before.
    earlier: (usize, usize),
}

impl Recording {
    /// Call it when the header has just been entered.
    pub(super) fn start(pp: &mut Preprocessor<'_>) -> Option<Self> {
        Some(Self {
            outset: pp.outset()?,
            root: Arc::clone(&pp.frame().lexed),
            steps: Vec::new(),
            earlier: (pp.output.missing.len(), pp.output.diagnostics.len()),
        })
    }

    pub(super) fn depth(&self) -> usize {
        self.outset.depth()
    }

    pub(super) fn add(&mut self, here: Includer, reading: &Arc<Reading>) {
        self.steps.push((here, Step::Segment(Arc::clone(reading))));
    }

    pub(super) fn enter(&mut self, pp: &mut Preprocessor<'_>, include: Include) {
        let here = pp.frame().includer;
        pp.state.begin_trace();
        pp.enter(include);
        self.steps.push((here, Step::Entry(Box::new(pp.state.end_trace()))));
    }

    /// Call it when the header has just been left.
    pub(super) fn finish(self, pp: &mut Preprocessor<'_>) {
        let traces = self.steps.iter().map(|(here, step)| match step {
            Step::Segment(reading) => (*here, &reading.trace),
            Step::Entry(trace) => (*here, &**trace),
        });
        let (missing, diagnostics) = self.earlier;
        let is_clean = pp.output.diagnostics.len() == diagnostics;
        let Some(import) = is_clean.then(|| pp.sum_up(&self.outset, traces)).flatten() else { return };
        let segments = self.steps.iter().filter_map(|(_, step)| match step {
            Step::Segment(reading) => reading.segment.clone(),
            Step::Entry(_) => None,
        });
        let segments: Vec<Arc<Segment>> = segments.collect();
        let new = Imported {
            import: Arc::new(import),
            diagnostics: segments.iter().flat_map(|segment| &segment.diagnostics).cloned().collect(),
            missing: pp.output.missing[missing..].to_vec(),
            segments,
        };
        let mut cache = self.root.imports.0.lock();
        // Another thread may have read it meanwhile. Its copy is used, so that later imports are shared.
        let twin = cache.iter().find(|known| pp.are_twins(&known.import, &new.import));
        pp.adopt(&self.outset, &twin.map_or(&new, |twin| twin).import);
        if twin.is_none() {
            if cache.len() == MAX_CONTEXTS {
                cache.remove(0);
            }
            cache.push(Arc::new(new));
        }
    }
}
