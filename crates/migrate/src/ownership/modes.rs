//! Tells MRC files from those that are ARC already.
//!
//! It matters both ways. In MRC `delegate = d` borrows, and must become weak. In ARC the same line
//! owns, and must stay as it is.

use objc_arc_frontend::diagnostics::Severity;
use objc_arc_frontend::syntax::ExprKind;
use objc_arc_frontend::{Database, Mode, sym};
use rayon::prelude::*;

use super::{Action, Facts, Operation, Source, is_pool};
use crate::program::{Program, Routine, SourceFile, SourceId, View, guarded};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Management {
    Mrc,
    Arc,
    /// Written to compile either way, with its retains and releases behind conditionals.
    Dual,
    /// Nothing in it says. It is valid ARC, and is left alone.
    Unclear,
}

impl Management {
    /// Whether its text shows who owns what.
    pub(crate) fn counts_by_hand(self) -> bool {
        matches!(self, Self::Mrc | Self::Dual)
    }
}

impl Program {
    /// Whether a conditional of the project hides `operation` from ARC.
    pub(crate) fn hides_from_arc(&self, routine: &Routine, operation: &Operation) -> bool {
        let token = match operation.expr().map(|expr| &routine.tree()[expr].kind) {
            Some(ExprKind::Message { keyword, .. }) => *keyword,
            _ => operation.range.start,
        };
        self.is_mrc_only(routine.tokens().span(operation.range))
            || routine
                .tokens()
                .trail(token)
                .chain(operation.idiom)
                .any(|expansion| self.is_mrc_only(expansion.definition))
    }
}

#[derive(Default, Clone, Copy)]
struct Signs {
    manual: bool,
    guarded: bool,
    /// Words that only ARC code has use for, or a `dealloc` that does not call `super`.
    automatic: bool,
    /// It makes objects. With no release anywhere, that suggests ARC.
    creates: bool,
}

pub(super) fn classify(db: &Database, program: &Program, facts: &[Facts]) -> Vec<Management> {
    let mut signs = vec![Signs::default(); program.sources.len()];
    for (routine, facts) in program.routines.iter().zip(facts) {
        if routine.dead.is_some() || routine.span.file != program.sources[routine.source].file {
            continue;
        }
        let signs = &mut signs[routine.source];
        for (_, operation) in routine.operations.iter().filter(|(_, operation)| !operation.is_cf) {
            let hidden = program.hides_from_arc(routine, operation);
            (signs.manual, signs.guarded) = (signs.manual || !hidden, signs.guarded || hidden);
        }
        signs.manual |= routine.tree().decl_ids().any(|decl| {
            is_pool(routine.types().decl_type(decl))
                && !program.is_mrc_only(routine.tokens().span(routine.tree()[decl].focus()))
        });
        signs.automatic |= routine.is_dealloc()
            && !routine.operations.iter().any(|(_, each)| each.action == Action::Dealloc);
        signs.creates |= facts.values.iter().any(|value| {
            let is_object = value.expr.is_some_and(|made| !routine.types().ty(made).is_bridgeable());
            value.owned && is_object && matches!(value.source, Source::Call(_))
        });
    }
    let decide =
        |db: &mut Database, (id, source): (SourceId, &SourceFile)| match (source.flags.arc, signs[id]) {
            (_, Signs { manual: true, .. }) => Management::Mrc,
            _ if !is_valid_arc(db, source) => Management::Mrc,
            (_, Signs { guarded: true, .. }) => Management::Dual,
            (Some(true), _) | (_, Signs { automatic: true, .. }) => Management::Arc,
            _ if has_arc_words(source) => Management::Arc,
            (Some(false), Signs { creates: false, .. }) => Management::Mrc,
            _ => Management::Unclear,
        };
    let mut modes: Vec<Management> =
        program.sources.par_iter().enumerate().map_with(db.clone(), decide).collect();
    // In a project that is MRC throughout, a file that shows nothing is MRC too.
    if modes.contains(&Management::Mrc) && !modes.contains(&Management::Arc) {
        let silent = modes
            .iter_mut()
            .zip(&signs)
            .filter(|(mode, signs)| **mode == Management::Unclear && !signs.creates);
        silent.for_each(|(mode, _)| *mode = Management::Mrc);
    }
    modes
}

fn is_valid_arc(db: &Database, source: &SourceFile) -> bool {
    let errors = |mode: Mode, view: &View| {
        let analysis = db.analyze(db.unit(source.file, &source.flags, mode, &view.assumptions));
        analysis.errors().iter().filter(|found| found.severity == Severity::Error).count()
    };
    let is_valid =
        |view| matches!(errors(Mode::Arc, view), count if count == 0 || count <= errors(Mode::Mrc, view));
    source.failure.is_none() && guarded(source.file, || source.live_views().all(is_valid)).unwrap_or(false)
}

/// Looks in the file itself and in the interfaces of the classes that it implements.
fn has_arc_words(source: &SourceFile) -> bool {
    let Some(analysis) = source.views.first().map(|view| &view.analysis) else { return false };
    let is_qualifier = |word| {
        matches!(
            word,
            sym::WEAK_QUALIFIER
                | sym::STRONG_QUALIFIER
                | sym::UNSAFE_QUALIFIER
                | sym::BRIDGE
                | sym::BRIDGE_TRANSFER
                | sym::BRIDGE_RETAINED
        )
    };
    let in_bodies = analysis
        .bodies()
        .iter()
        .filter(|body| body.file() == source.file)
        .any(|body| body.tokens().all().iter().any(|token| is_qualifier(token.symbol)));
    in_bodies
        || analysis.project_segments().any(|(_, segment)| {
            let tree = segment.tree();
            let mut own = tree
                .container_ids()
                .map(|id| &tree[id])
                .filter(|each| analysis.env().class(each.name.symbol).implementation.is_some());
            segment.file() == source.file
                && segment.tokens().all().iter().any(|token| is_qualifier(token.symbol))
                || own.any(|container| {
                    let modifiers =
                        container.properties.iter().flat_map(|&property| &tree[property].modifiers);
                    modifiers
                        .map(|modifier| modifier.name.symbol)
                        .any(|word| matches!(word, sym::STRONG | sym::WEAK | sym::UNSAFE_UNRETAINED))
                        || segment
                            .tokens()
                            .slice(container.range)
                            .iter()
                            .any(|token| is_qualifier(token.symbol))
                })
        })
}
