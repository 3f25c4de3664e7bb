//! Tells MRC files from those that are ARC already, for the migrator and for editors.
//!
//! It matters both ways. In MRC `delegate = d` borrows, and must become weak. In ARC the same line
//! owns, and must stay as it is.
//!
//! Both weigh the same [`Signs`]. They differ only in what they presume: whoever migrates expects MRC,
//! while in an editor an error under ARC is as likely a slip.

use std::sync::Arc;

use objc_arc_frontend::diagnostics::is_arc_rule;
use objc_arc_frontend::source::{FileId, Span};
use objc_arc_frontend::syntax::{ExprId, ExprKind, Node, Parents};
use objc_arc_frontend::{Analysis, Body, Database, Mode, Symbol, sym};
use objc_arc_project::{CompileFlags, Standing};
use rayon::prelude::*;

use super::cxx::hides_counting;
use super::{Facts, Loose, Paths, Source};
use crate::read::{
    Action, Operations, Program, SourceFile, SourceId, View, guarded, is_hidden, is_pool, taken,
};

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

/// What the bodies of one source show.
#[derive(Default, Clone, Copy)]
struct Signs {
    /// It counts references or makes a pool where ARC would see it, and where it would not.
    manual: bool,
    guarded: bool,
    /// A `dealloc` does not call `super`.
    automatic: bool,
    /// It makes objects. With no release anywhere, that suggests ARC.
    creates: bool,
}

/// `CFRelease((CFTypeRef)object)`
fn lacks_bridge(body: &Body, operand: ExprId) -> bool {
    let tree = body.tree();
    let is_bridge = |node: Node| matches!(node, Node::Expr(cast) if matches!(tree[cast].kind, ExprKind::Cast { bridge: Some(_), .. }));
    body.types().ty(tree.without_casts(operand)).is_retainable() && !tree.any(operand, is_bridge)
}

impl Signs {
    fn add_counting(&mut self, body: &Body, operations: &Operations, is_mrc_only: impl Fn(Span) -> bool) {
        for (_, operation) in operations
            .iter()
            .filter(|(_, operation)| !operation.is_cf || lacks_bridge(body, operation.operand))
        {
            let hidden = is_hidden(body, operation, &is_mrc_only);
            (self.manual, self.guarded) = (self.manual || !hidden, self.guarded || hidden);
        }
        self.manual |= body.tree().expr_ids().any(|expr| {
            matches!(body.tree()[expr].kind, ExprKind::Message { selector: sym::RETAIN_COUNT, keyword, .. }
                if !is_mrc_only(body.tokens().span(body.tree()[expr].range))
                    && !body.tokens().trail(keyword).any(|expansion| is_mrc_only(expansion.definition)))
        });
        self.manual |= body.tree().decl_ids().any(|decl| {
            is_pool(body.types().decl_type(decl))
                && !is_mrc_only(body.tokens().span(body.tree()[decl].focus()))
        });
    }
}

/// How an editor came by a source, and what lies around it.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct Circumstances {
    /// Most of the project is MRC, so breaking a rule of ARC is a sign of MRC too, and no slip.
    pub among_mrc: bool,
    /// The text is that on disk, so a word that works only under ARC settles the matter.
    pub is_saved: bool,
}

/// A guess from the text alone at whether a source is MRC.
pub fn looks_manual(text: &str) -> bool {
    ["release]", "retain]", "dealloc]", "RELEASE("].iter().any(|words| text.contains(words))
        && !text.contains("objc_arc")
}

/// Analyses a source in the mode that its code needs, whatever `flags` say of that.
pub fn analyze_in_own_mode(
    db: &Database,
    file: FileId,
    flags: &Arc<CompileFlags>,
    circumstances: Circumstances,
) -> Analysis {
    let unit = |mode: Mode| db.unit(file, flags, mode, &[]);
    // The guess spares most files a reading in the wrong mode.
    let is_likely_mrc = db.contents(file).is_ok_and(|text| looks_manual(text.as_str()));
    let first = db.analyze(unit(if is_likely_mrc { Mode::Mrc } else { Mode::Arc }));
    let mut mrc_only = taken(first.branches());
    if !mrc_only.is_empty() {
        taken(db.branches(unit(Mode::Arc))).iter().for_each(|span| _ = mrc_only.remove(span));
    }
    let mut signs = Signs::default();
    let counts_by_hand = own_bodies(&first).any(|body| {
        let operations = Operations::find(body, &Parents::new(body.tree()));
        signs.add_counting(body, &operations, |span| mrc_only.iter().any(|branch| branch.contains(span)));
        signs.manual
    });
    let read = |mode: Mode| if mode == first.mode() { first.clone() } else { db.analyze(unit(mode)) };
    let breaks_arc = || read(Mode::Arc).errors().iter().any(|error| is_arc_rule(error.code));
    let is_settled = || circumstances.is_saved && bodies_have(&first, works_only_under_arc);
    let is_mrc = (counts_by_hand || circumstances.among_mrc && breaks_arc()) && !is_settled();
    read(if is_mrc { Mode::Mrc } else { Mode::Arc })
}

fn own_bodies(analysis: &Analysis) -> impl Iterator<Item = &Body> {
    analysis.bodies().iter().filter(|body| body.file() == analysis.file())
}

fn bodies_have(analysis: &Analysis, is_word: fn(Symbol) -> bool) -> bool {
    own_bodies(analysis).any(|body| body.tokens().all().iter().any(|token| is_word(token.symbol)))
}

fn works_only_under_arc(word: Symbol) -> bool {
    matches!(word, sym::WEAK_QUALIFIER | sym::BRIDGE_TRANSFER | sym::BRIDGE_RETAINED)
}

/// MRC allows the others, and has no use for them.
fn is_qualifier(word: Symbol) -> bool {
    works_only_under_arc(word) || matches!(word, sym::STRONG_QUALIFIER | sym::UNSAFE_QUALIFIER | sym::BRIDGE)
}

pub(super) fn classify(db: &Database, program: &Program, facts: &[Paths]) -> Vec<Management> {
    let mut signs = vec![Signs::default(); program.sources.len()];
    for (routine, facts) in program.routines.iter().zip(facts) {
        if routine.dead.is_some() || routine.span.file != program.sources[routine.source].file {
            continue;
        }
        let signs = &mut signs[routine.source];
        signs.add_counting(&routine.body, &routine.operations, |span| program.is_mrc_only(span));
        signs.automatic |= routine.is_dealloc()
            && !routine.operations.iter().any(|(_, each)| each.action == Action::Dealloc);
        signs.creates |= facts.values.iter().any(|value| {
            let is_object = value.expr.is_some_and(|made| !routine.types().ty(made).is_bridgeable());
            value.owned && is_object && matches!(value.source, Source::Call(_))
        });
    }
    let decide =
        |db: &mut Database, (id, source): (SourceId, &SourceFile)| match (source.flags.arc, signs[id]) {
            (_, Signs { manual, guarded: false, .. }) if stays_arc(db, source, manual) => Management::Arc,
            (_, Signs { manual, guarded: true, .. }) if stays_arc(db, source, manual) => Management::Dual,
            (_, Signs { manual: true, .. }) => Management::Mrc,
            // Whatever it looks like, the build goes on compiling it that way.
            _ if !source.asked
                && (source.flags.standing == Standing::Mrc || source.flags.arc == Some(false)) =>
            {
                Management::Mrc
            }
            _ if hides_counting(source) || !is_valid_arc(db, source) => Management::Mrc,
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
    // So is one that was there when the others were MRC.
    let standing = |id: SourceId| program.sources[id].flags.standing;
    if (0..modes.len()).all(|id| modes[id] != Management::Arc || standing(id) == Standing::Converted) {
        let waiting = modes.iter_mut().enumerate().filter(|(id, mode)| {
            **mode == Management::Unclear && standing(*id) == Standing::Waiting && !signs[*id].creates
        });
        waiting.for_each(|(_, mode)| *mode = Management::Mrc);
    }
    modes
}

/// Among MRC files alone, one that makes objects and releases none is MRC too if another releases them.
pub(super) fn revise(program: &Program, facts: &Facts) -> Option<Vec<Management>> {
    let mut modes = facts.management.clone();
    let is_open = !modes.contains(&Management::Arc);
    for (id, routine) in program.routines.iter().enumerate().filter(|_| is_open) {
        // Whoever calls a function through a pointer may count on what it gives.
        let is_handed_out = |loose: &Loose| {
            loose.returned && routine.types().function().is_some() && facts.callees.is_called_indirectly(id)
        };
        let is_claimed = |loose: &Loose| {
            loose.is_credit && (is_handed_out(loose) || facts.is_surely_claimed(program, id, loose))
        };
        if modes[routine.source] == Management::Unclear && facts.accounts[id].loose.iter().any(is_claimed) {
            modes[routine.source] = Management::Mrc;
        }
    }
    (modes != facts.management).then_some(modes)
}

/// Whether the project knows the file as ARC, and it does not count by hand as its flags select it. It may
/// still do so in a branch for other builds.
fn stays_arc(db: &Database, source: &SourceFile, has_counts: bool) -> bool {
    let errors = || db.transient(source.file).analyze(&source.flags, Mode::Arc, &[]).errors();
    let counts = |code: &str| code == "banned-selector" || has_counts && is_arc_rule(code);
    matches!(source.flags.standing, Standing::Arc | Standing::Converted)
        && !guarded(source.file, errors).is_ok_and(|errors| errors.iter().any(|error| counts(error.code)))
}

fn is_valid_arc(db: &Database, source: &SourceFile) -> bool {
    let are_all_valid = || {
        let text = db.transient(source.file);
        source.live_views().all(|view: &View| {
            let count = text.analyze(&source.flags, Mode::Arc, &view.assumptions).errors().len();
            count == 0 || count <= view.analysis.errors().len()
        })
    };
    source.failure.is_none() && guarded(source.file, are_all_valid).unwrap_or(false)
}

/// Looks in the file itself and in the interfaces of the classes that it implements.
fn has_arc_words(source: &SourceFile) -> bool {
    let Some(analysis) = source.views.first().map(|view| &view.analysis) else { return false };
    bodies_have(analysis, is_qualifier)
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
