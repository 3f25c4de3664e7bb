//! The project as it was read: its files in each of their configurations, and their bodies.

mod bridging;
mod cases;
mod classes;
mod configurations;
mod control;
mod cxx;
mod declarations;
mod idiom;
pub(crate) mod layout;
mod macros;
mod operations;
mod routine;
mod signatures;
mod spelling;
mod storage;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use objc_arc_frontend::diagnostics::Diagnostic;
use objc_arc_frontend::source::{FileId, Span, Text};
use objc_arc_frontend::{Analysis, Assumption, Database};
use objc_arc_project::{CompileFlags, MacroFlag, Project, Source};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use bridging::{is_pointer_wide, is_untyped};
pub(crate) use cases::CaseSection;
pub(crate) use classes::Classes;
pub(crate) use configurations::{breaks_tree, taken};
pub(crate) use control::{is_jump, loop_body, siblings, written_ownerships};
pub(crate) use cxx::{base_type, is_out_reference};
pub(crate) use declarations::{Backed, Declarations, Declared, PointerResult, Site};
pub(crate) use macros::MacroUsers;
pub(crate) use operations::{Action, Operation, OperationId, Operations, is_hidden, is_pool};
pub(crate) use routine::{Routine, RoutineId};
pub(crate) use signatures::{Declaration, implemented_properties};
pub(crate) use spelling::{Speller, Spot};
pub(crate) use storage::{Location, Slot, Storage};

use crate::codes;

/// An index into [`Program::sources`].
pub(crate) type SourceId = usize;

/// A file as one choice of its conditionals shows it.
pub(crate) struct View {
    pub(crate) analysis: Arc<Analysis>,
    pub(crate) assumptions: Vec<Assumption>,
    /// The `#if 0` branch that it was made to show. Nothing in it can hold the file back.
    pub(crate) dead: Option<Span>,
}

pub(crate) struct SourceFile {
    pub(crate) file: FileId,
    pub(crate) flags: Arc<CompileFlags>,
    /// False for a neighbour, which is read but never changed.
    pub(crate) asked: bool,
    /// The first is the file as its flags select it.
    pub(crate) views: Vec<View>,
    /// The file without its prefix header, if it compiles that way too.
    pub(crate) unprefixed: Option<Analysis>,
    /// What keeps it from being analysed at all.
    pub(crate) failure: Option<Diagnostic>,
    /// Branches of project files that ARC skips.
    mrc_only: Vec<Span>,
    /// Branches of its own with memory management that no view could show.
    pub(crate) unreached: Vec<Span>,
}

impl SourceFile {
    pub(crate) fn live_views(&self) -> impl Iterator<Item = &View> {
        self.views.iter().filter(|view| view.dead.is_none())
    }
}

pub(crate) struct Program {
    pub(crate) sources: Vec<SourceFile>,
    pub(crate) routines: Vec<Routine>,
    pub(crate) classes: Classes,
    pub(crate) declarations: Declarations,
    pub(crate) macros: MacroUsers,
    /// The original text of every project file that was read.
    texts: FxHashMap<FileId, Arc<Text>>,
    names: FxHashMap<FileId, String>,
    editable: FxHashSet<FileId>,
    mrc_only: FxHashMap<FileId, Vec<Span>>,
    /// The sources that read each project file.
    readers: FxHashMap<FileId, Vec<SourceId>>,
    /// The routines that each file spells.
    spelled: FxHashMap<FileId, Vec<RoutineId>>,
    is_for_gnustep: bool,
}

/// Runs one file's share of the work. A panic becomes a diagnostic for that file.
#[expect(clippy::result_large_err, reason = "called once for each file, and its error is kept as it is")]
pub(crate) fn guarded<T>(file: FileId, work: impl FnOnce() -> T) -> Result<T, Diagnostic> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|payload| {
        let reason =
            payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
        let message = format!(
            "objc-arc failed on this file, which is left as it is: {}",
            reason.unwrap_or("unknown cause")
        );
        Diagnostic::error(codes::INTERNAL, Span::new(file, 0..0), message)
    })
}

/// A neighbour with a `main` of its own and no header in common is another program. Its names may be
/// the same, and mean something else.
fn drop_other_programs(sources: &mut Vec<SourceFile>) {
    let has_main = |source: &SourceFile| {
        let mut bodies = source.views.iter().take(1).flat_map(|view| view.analysis.bodies());
        bodies.any(|body| body.types().function().is_some_and(|function| function.name.as_str() == "main"))
    };
    let files = |source: &SourceFile| -> Vec<FileId> {
        source.views.iter().flat_map(|view| view.analysis.project_files()).copied().collect()
    };
    let asked = || sources.iter().filter(|source| source.asked);
    if asked().any(has_main) {
        let own: FxHashSet<FileId> = asked().flat_map(files).collect();
        sources.retain(|source| {
            !has_main(source) || source.asked || files(source).iter().any(|file| own.contains(file))
        });
    }
}

/// A `.m` file that others include, and that is no unit by itself, is converted as a header is.
fn take_fragments(sources: &mut Vec<SourceFile>) -> Vec<FileId> {
    let included = |source: &SourceFile| -> Vec<FileId> {
        let files = source.views.iter().flat_map(|view| view.analysis.project_files());
        files.copied().filter(|&file| file != source.file).collect()
    };
    let is_broken = |source: &SourceFile| {
        source.views.first().is_some_and(|view| view.analysis.syntax_diagnostics().iter().any(breaks_tree))
    };
    if !sources.iter().any(is_broken) {
        return Vec::new();
    }
    let all: FxHashSet<FileId> =
        sources.iter().filter(|source| !is_broken(source)).flat_map(included).collect();
    let fragments = sources.extract_if(.., |source| all.contains(&source.file) && is_broken(source));
    fragments.filter(|source| source.asked).map(|source| source.file).collect()
}

impl Program {
    /// Sources that have vanished since they were listed are left out.
    pub(crate) fn read(db: &Database, project: &Project, done: &(dyn Fn() + Sync)) -> Self {
        let listed: Vec<(&Source, bool)> = project
            .sources
            .iter()
            .map(|source| (source, true))
            .chain(project.neighbours.iter().map(|source| (source, false)))
            .collect();
        let read = |db: &mut Database, &(source, asked): &(&Source, bool)| {
            let file = db.open(&source.path);
            let read = file.map(|file| configurations::read(db, file, &source.flags, asked));
            done();
            read
        };
        let mut sources: Vec<SourceFile> = listed.par_iter().map_with(db.clone(), read).flatten().collect();
        drop_other_programs(&mut sources);
        let fragments = take_fragments(&mut sources);
        let (routines, classes) = rayon::join(|| routine::collect(&sources), || Classes::new(&sources));
        let mut program = Self {
            routines,
            classes,
            declarations: Declarations::default(),
            macros: MacroUsers::default(),
            sources,
            texts: FxHashMap::default(),
            names: FxHashMap::default(),
            editable: FxHashSet::default(),
            mrc_only: FxHashMap::default(),
            readers: FxHashMap::default(),
            spelled: FxHashMap::default(),
            is_for_gnustep: false,
        };
        program.index_files(db, project);
        program.editable.extend(fragments);
        program.is_for_gnustep = (0..program.sources.len()).any(|source| program.shows_gnustep(source));
        (program.declarations, program.macros) =
            rayon::join(|| Declarations::new(&program), || MacroUsers::new(&program));
        program
    }

    fn index_files(&mut self, db: &Database, project: &Project) {
        for (id, source) in self.sources.iter().enumerate() {
            let read =
                source.views.iter().flat_map(|view| view.analysis.project_files()).chain([&source.file]);
            for &file in read {
                let readers = self.readers.entry(file).or_default();
                if readers.last() != Some(&id) {
                    readers.push(id);
                }
            }
            for span in &source.mrc_only {
                let known = self.mrc_only.entry(span.file).or_default();
                if !known.contains(span) {
                    known.push(*span);
                }
            }
            self.editable.extend(source.asked.then_some(source.file));
        }
        for (id, routine) in self.routines.iter().enumerate() {
            self.spelled.entry(routine.body.file()).or_default().push(id);
        }
        for &file in self.readers.keys() {
            let path = db.path(file);
            self.texts.extend(db.contents(file).map(|text| (file, text)));
            self.names.insert(file, path.file_name().unwrap_or_default().to_string_lossy().into_owned());
            if project.headers.binary_search_by(|header| header.as_path().cmp(path)).is_ok() {
                self.editable.insert(file);
            }
        }
    }

    fn shows_gnustep(&self, source: SourceId) -> bool {
        let is_named =
            |flag: &MacroFlag| matches!(flag, MacroFlag::Define { name, .. } if name.starts_with("GNUSTEP"));
        let mut missing =
            self.sources[source].views.iter().take(1).flat_map(|view| view.analysis.missing_headers());
        let text = self.text(self.sources[source].file);
        self.sources[source].flags.macros.iter().any(is_named)
            || missing.any(|header| header.name.as_str().starts_with("GNUstep"))
            || ["GNUSTEP", "GNUstep", "CREATE_AUTORELEASE_POOL", "ASSIGN(", "ASSIGN (", "DESTROY("]
                .iter()
                .any(|word| text.contains(word))
    }

    pub(crate) fn original(&self, file: FileId) -> Option<&Arc<Text>> {
        self.texts.get(&file)
    }

    /// Empty for a file of an SDK.
    pub(crate) fn text(&self, file: FileId) -> &str {
        self.texts.get(&file).map_or("", |text| text.as_str())
    }

    pub(crate) fn spelling(&self, span: Span) -> &str {
        self.text(span.file).get(span.range()).unwrap_or_default()
    }

    pub(crate) fn name(&self, file: FileId) -> &str {
        self.names.get(&file).map_or("a system header", String::as_str)
    }

    pub(crate) fn source_name(&self, source: SourceId) -> &str {
        self.name(self.sources[source].file)
    }

    pub(crate) fn line(&self, span: Span) -> u32 {
        self.texts.get(&span.file).map_or(1, |text| text.position(span.start).0)
    }

    /// `A.m:40`
    pub(crate) fn cite(&self, span: Span) -> String {
        format!("{}:{}", self.name(span.file), self.line(span))
    }

    pub(crate) fn is_editable(&self, file: FileId) -> bool {
        self.editable.contains(&file)
    }

    pub(crate) fn is_in_project(&self, file: FileId) -> bool {
        self.texts.contains_key(&file)
    }

    /// Whether a conditional hides `span` from ARC, so that it needs no conversion.
    pub(crate) fn is_mrc_only(&self, span: Span) -> bool {
        self.mrc_only
            .get(&span.file)
            .is_some_and(|branches| branches.iter().any(|branch| branch.contains(span)))
    }

    /// Whether the project may be built with GNUstep, which may have no CoreFoundation.
    pub(crate) fn is_for_gnustep(&self) -> bool {
        self.is_for_gnustep
    }

    pub(crate) fn routines_in(&self, file: FileId) -> &[RoutineId] {
        self.spelled.get(&file).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn routines_of(&self, source: SourceId) -> &[RoutineId] {
        self.routines_in(self.sources[source].file)
    }

    pub(crate) fn readers(&self, file: FileId) -> &[SourceId] {
        self.readers.get(&file).map_or(&[], Vec::as_slice)
    }
}
