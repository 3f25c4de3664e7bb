//! Follows a unit's includes, segment by segment, inside one query.

use std::sync::Arc;

use super::Segment;
use super::import::{self, Recording};
use super::segment::next_segment;
use crate::Symbol;
use crate::db::{Db, Provenance, UnitInput};
use crate::diagnostics::{Diagnostic, codes};
use crate::preprocess::search::{Found, Request};
use crate::preprocess::{Boundary, Branch, Include, Lexed, Preprocessor, lexed, predefines};
use crate::source::{FileId, Span};

/// Segments are grouped into layers that are indexed, and shared, as a whole. After these two comes
/// one layer for each SDK header that the project includes, with all that it brings.
pub(crate) const MAIN_LAYER: usize = 0;
pub(crate) const HEADERS_LAYER: usize = 1;

/// An include that no search satisfied.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct MissingHeader {
    pub name: Symbol,
    pub span: Span,
}

/// An include directive of a project file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Inclusion {
    pub directive: Span,
}

#[derive(Default)]
pub(super) struct ParsedUnit {
    pub(super) layers: Vec<Vec<Arc<Segment>>>,
    pub(super) diagnostics: Vec<Diagnostic>,
    pub(super) missing: Vec<MissingHeader>,
    pub(super) branches: Vec<Branch>,
    pub(super) inclusions: Vec<Inclusion>,
    /// The project files that were read, the main file included.
    pub(super) files: Vec<FileId>,
}

#[salsa::tracked(no_eq)]
pub(super) fn parse(db: &dyn Db, unit: UnitInput) -> Arc<ParsedUnit> {
    Arc::new(read(db, unit, lexed(db, db.file(unit.file(db)))))
}

/// `main` is the unit's own file, or why it cannot be read.
pub(super) fn read(db: &dyn Db, unit: UnitInput, main: &Result<Arc<Lexed>, Arc<str>>) -> ParsedUnit {
    let (file, config) = (unit.file(db), unit.config(db));
    let parsed =
        ParsedUnit { layers: vec![Vec::new(), Vec::new()], files: vec![file], ..ParsedUnit::default() };
    let mut reader = Reader { pp: Preprocessor::new(db, unit), parsed, main: file, recording: None };
    match main {
        Ok(main) => {
            reader.start(predefines(db, config), Provenance::System);
            reader.read_down_to(0);
            reader.start(main, Provenance::Project);
            reader.pp.mark_included(file);
            for header in &config.flags(db).prefix_headers {
                let request = Request::angled(&header.to_string_lossy());
                reader.enter(Include { request, once: false, span: Span::new(file, 0..0) });
                reader.read_down_to(1);
            }
            reader.read_down_to(0);
        }
        Err(reason) => {
            let message = format!("cannot read this file: {reason}");
            reader.parsed.diagnostics.push(Diagnostic::error(
                codes::UNREADABLE_FILE,
                Span::new(file, 0..0),
                message,
            ));
        }
    }
    reader.finish()
}

struct Reader<'db> {
    pp: Preprocessor<'db>,
    parsed: ParsedUnit,
    main: FileId,
    /// The SDK header that is being read, unless it has turned out that it cannot be replayed.
    recording: Option<Recording>,
}

impl Reader<'_> {
    fn start(&mut self, lexed: &Arc<Lexed>, provenance: Provenance) {
        self.pp.push_frame(Arc::clone(lexed), Found { file: lexed.file, folder: None, provenance });
    }

    fn in_project(&self) -> bool {
        self.pp.frame().includer.provenance == Provenance::Project
    }

    fn enter(&mut self, include: Include) {
        self.pp.choose_language();
        let Some(request) = self.pp.for_cxx(include.request) else { return };
        let include = Include { request, ..include };
        let (depth, from_project) = (self.pp.frames.len(), self.in_project());
        match &mut self.recording {
            Some(recording) => recording.enter(&mut self.pp, include),
            None => self.pp.enter(include),
        }
        if self.pp.frames.len() == depth {
            return;
        }
        self.pp.choose_language();
        if self.in_project() {
            self.parsed.files.push(self.pp.frame().lexed.file);
            self.recording = None;
        } else if from_project {
            self.import();
        }
    }

    /// Begins a layer for the SDK header that has just been entered, and fills it at once if it can.
    fn import(&mut self) {
        let layers = &mut self.parsed.layers;
        if layers.len() > HEADERS_LAYER + 1 {
            layers.pop_if(|layer| layer.is_empty());
        }
        let known = import::replay(&mut self.pp);
        layers.push(known.as_ref().map(|known| known.segments.clone()).unwrap_or_default());
        self.recording = known.is_none().then(|| Recording::start(&mut self.pp)).flatten();
        if let Some(known) = known {
            self.parsed.diagnostics.extend_from_slice(&known.diagnostics);
            self.pp.output.missing.extend_from_slice(&known.missing);
        }
    }

    fn leave(&mut self) {
        self.pp.frames.pop();
        if let Some(recording) = self.recording.take_if(|recording| recording.depth() > self.pp.frames.len())
        {
            recording.finish(&mut self.pp);
        }
    }

    fn read_down_to(&mut self, depth: usize) {
        while self.pp.frames.len() > depth && !self.pp.gave_up {
            let layer = match self.in_project() {
                true if self.pp.frame().lexed.file == self.main => MAIN_LAYER,
                true => HEADERS_LAYER,
                false => self.parsed.layers.len() - 1,
            };
            self.pp.choose_language();
            let here = self.pp.frame().includer;
            let reading = next_segment(&mut self.pp);
            // A declaration may run on past the end of the header, or into a file of the project.
            let has_left = self.in_project();
            self.recording.take_if(|recording| has_left || self.pp.shallowest < recording.depth());
            if let Some(recording) = &mut self.recording {
                recording.add(here, &reading);
            }
            if let Some(segment) = &reading.segment {
                self.parsed.diagnostics.extend_from_slice(&segment.diagnostics);
                self.parsed.branches.extend_from_slice(&segment.branches);
                self.pp.output.missing.extend_from_slice(&segment.missing);
                self.parsed.files.extend_from_slice(&segment.entered);
                self.parsed.layers[layer].push(Arc::clone(segment));
            }
            match reading.end {
                Boundary::EndOfFile => self.leave(),
                Boundary::Include(include) => {
                    if self.in_project() {
                        self.parsed.inclusions.push(Inclusion { directive: include.span });
                    }
                    self.enter(include);
                }
            }
        }
    }

    fn finish(mut self) -> ParsedUnit {
        let parsed = &mut self.parsed;
        for include in &self.pp.output.missing {
            if parsed.missing.iter().all(|known| known.name != include.request.name) {
                parsed.missing.push(MissingHeader { name: include.request.name, span: include.span });
            }
        }
        parsed.diagnostics.append(&mut self.pp.output.diagnostics);
        parsed.diagnostics.retain(|diagnostic| parsed.missing.is_empty() || !diagnostic.needs_all_headers);
        parsed.files.sort_unstable();
        parsed.files.dedup();
        self.parsed
    }
}
