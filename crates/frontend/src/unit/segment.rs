//! A stretch of a file between two includes, read once and shared by every unit that would read it
//! the same way.

use std::sync::Arc;

use parking_lot::Mutex;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::db::Provenance;
use crate::diagnostics::Diagnostic;
use crate::lex::Token;
use crate::preprocess::state::Trace;
use crate::preprocess::{Boundary, Branch, Include, Origin, Position, Preprocessor, Tokens};
use crate::source::FileId;
use crate::syntax::parse::{self, ParsedBody};
use crate::syntax::{DeclRole, Tree};

/// A header that is read in more ways than this, such as a table of macros, keeps only the latest.
const MAX_READINGS: usize = 24;

/// The declarations between two includes.
#[derive(Debug)]
pub struct Segment {
    pub(crate) file: FileId,
    pub(crate) tree: Arc<Tree>,
    pub(crate) tokens: Vec<Token>,
    pub(crate) origins: Vec<Origin>,
    pub(crate) bodies: Vec<ParsedBody>,
    /// Some variable of its file scope has an initializer.
    pub(crate) has_initializers: bool,
    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) branches: Vec<Branch>,
    pub(crate) missing: Vec<Include>,
    /// The project files that are included in the middle of a declaration.
    pub(crate) entered: Vec<FileId>,
}

impl Segment {
    /// The file in which it starts.
    pub fn file(&self) -> FileId {
        self.file
    }

    pub fn tree(&self) -> &Tree {
        &self.tree
    }

    pub fn tokens(&self) -> Tokens<'_> {
        Tokens { tokens: &self.tokens, origins: &self.origins }
    }
}

/// One way in which a segment has been read.
pub(super) struct Reading {
    pub(super) trace: Trace,
    /// `None` if it holds only directives.
    pub(super) segment: Option<Arc<Segment>>,
    pub(super) end: Boundary,
    next: Position,
}

type Readings = SmallVec<[Arc<Reading>; 2]>;

/// The readings of one version of one file, by where they start.
///
/// It is no salsa query, because its key (the macros and names consulted) is known only after the
/// reading. A hit gives what reading again would, so the query around it stays pure.
#[derive(Default)]
pub(crate) struct SegmentCache(Mutex<FxHashMap<(Position, Provenance), Readings>>);

/// Goes through the segment at the preprocessor's position, by replaying it if that is possible.
pub(super) fn next_segment(pp: &mut Preprocessor<'_>) -> Arc<Reading> {
    let lexed = Arc::clone(&pp.frame().lexed);
    pp.shallowest = pp.frames.len();
    let key = (pp.frame().position, pp.frame().includer.provenance);
    // Checking a reading runs queries, which must not happen under the lock.
    let known = lexed.segments.0.lock().get(&key).cloned().unwrap_or_default();
    if let Some(reading) = known.into_iter().rev().find(|reading| pp.can_replay(&reading.trace)) {
        pp.state.replay(&reading.trace);
        pp.frame_mut().position = reading.next;
        return reading;
    }
    let depth = pp.frames.len();
    let reading = Arc::new(read(pp));
    if !reading.trace.is_repeatable() || pp.shallowest != depth || pp.frames.len() != depth {
        return reading;
    }
    let mut cache = lexed.segments.0.lock();
    let readings = cache.entry(key).or_default();
    // Another thread may have read it meanwhile. Its copy is used, so that indexes are shared too.
    if let Some(twin) = readings.iter().find(|other| other.trace.has_same_inputs(&reading.trace)) {
        return Arc::clone(twin);
    }
    if readings.len() == MAX_READINGS {
        readings.remove(0);
    }
    readings.push(Arc::clone(&reading));
    reading
}

fn read(pp: &mut Preprocessor<'_>) -> Reading {
    let file = pp.frame().lexed.file;
    let earlier = std::mem::take(&mut pp.output);
    pp.begin_segment();
    let parsed = parse::segment(pp);
    let output = std::mem::replace(&mut pp.output, earlier);
    let is_empty = parsed.tokens.is_empty()
        && output.diagnostics.is_empty()
        && output.branches.is_empty()
        && output.missing.is_empty();
    let segment = (!is_empty).then(|| {
        Arc::new(Segment {
            file,
            has_initializers: parsed
                .tree
                .decl_ids()
                .map(|id| &parsed.tree[id])
                .any(|decl| decl.role == DeclRole::File && decl.init.is_some()),
            tree: Arc::new(parsed.tree),
            tokens: parsed.tokens,
            origins: output.origins,
            bodies: parsed.bodies,
            diagnostics: output.diagnostics,
            branches: output.branches,
            missing: output.missing,
            entered: output.entered,
        })
    });
    Reading { trace: pp.state.end_trace(), segment, end: parsed.end, next: pp.frame().position }
}
