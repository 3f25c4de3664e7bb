//! Reads a file once as its flags say, and again for the branches of `#if` that those skip.
//!
//! A branch is shown by assuming its condition, in the file and its headers alike. Branches whose
//! conditions do not contradict each other share one reading, and are read one by one only if that
//! reading has a syntax error.

use std::path::PathBuf;
use std::sync::Arc;

use objc_arc_frontend::diagnostics::{Diagnostic, Severity, codes};
use objc_arc_frontend::lex::Token;
use objc_arc_frontend::source::{FileId, Span};
use objc_arc_frontend::{
    Analysis, Assumption, Branch, Database, Mode, SHOWS_ARC_WORDS, Symbol, Transient, sym,
};
use objc_arc_project::{CompileFlags, MacroFlag};
use rustc_hash::FxHashSet;

use super::{SourceFile, View, guarded, layout};

const MAX_READINGS: usize = 48;

pub(super) fn read(db: &Database, file: FileId, flags: &Arc<CompileFlags>, asked: bool) -> SourceFile {
    let mut flags = Arc::clone(flags);
    Arc::make_mut(&mut flags)
        .macros
        .push(MacroFlag::Define { name: SHOWS_ARC_WORDS.into(), value: "1".into() });
    let mut source = SourceFile {
        file,
        flags,
        asked,
        views: Vec::new(),
        unprefixed: None,
        failure: None,
        mrc_only: Vec::new(),
        unreached: Vec::new(),
    };
    source.failure = guarded(file, || {
        Reader { db, text: db.transient(file), source: &mut source, seen: FxHashSet::default(), readings: 0 }
            .read()
    })
    .err();
    source
}

pub(crate) fn taken(branches: &[Branch]) -> FxHashSet<Span> {
    branches.iter().filter(|each| each.taken).map(|each| each.span).collect()
}

/// Errors that mean that the tree is not what the compiler would see.
pub(crate) fn breaks_tree(diagnostic: &Diagnostic) -> bool {
    diagnostic.severity == Severity::Error
        && !matches!(diagnostic.code, codes::ERROR_DIRECTIVE | codes::UNKNOWN_TYPE)
}

struct Reader<'a> {
    db: &'a Database,
    text: Transient<'a>,
    source: &'a mut SourceFile,
    /// Branches that some view has shown, or that need none.
    seen: FxHashSet<Span>,
    readings: usize,
}

/// A branch to show, with all that must be assumed for it.
#[derive(Clone)]
struct Wanted {
    branch: Branch,
    assumptions: Vec<Assumption>,
    dead: Option<Span>,
}

impl Reader<'_> {
    fn analyze(&mut self, assumptions: &[Assumption]) -> Analysis {
        self.readings += 1;
        self.text.analyze(&self.source.flags, Mode::Mrc, assumptions)
    }

    fn read(&mut self) {
        let mut first = self.analyze(&[]);
        if relies_on_a_prefix_header(&first) {
            Arc::make_mut(&mut self.source.flags)
                .prefix_headers
                .insert(0, PathBuf::from("Foundation/Foundation.h"));
            first = self.analyze(&[]);
        }
        self.source.unprefixed = self.without_prefix(&first);
        let mut wanted = self.add(View { analysis: Arc::new(first), assumptions: Vec::new(), dead: None });
        let mut alone: Vec<Wanted> = Vec::new();
        while self.readings < MAX_READINGS {
            wanted.retain(|each| !self.seen.contains(&each.branch.span));
            let group = match alone.pop() {
                Some(one) if self.seen.contains(&one.branch.span) => continue,
                Some(one) => vec![one],
                None if wanted.is_empty() => break,
                None => take_compatible(&mut wanted),
            };
            let mut assumptions: Vec<Assumption> = Vec::new();
            for assumption in group.iter().flat_map(|each| &each.assumptions) {
                assumptions.extend((!assumptions.contains(assumption)).then_some(assumption));
            }
            let analysis = self.analyze(&assumptions);
            let errors = |analysis: &Analysis| {
                analysis.syntax_diagnostics().iter().filter(|each| breaks_tree(each)).count()
            };
            if errors(&analysis) <= errors(&self.source.views[0].analysis) {
                wanted.extend(self.add(View {
                    analysis: Arc::new(analysis),
                    assumptions,
                    dead: group[0].dead,
                }));
            }
            let missed = group.iter().filter(|each| !self.seen.contains(&each.branch.span)).cloned();
            if group.len() > 1 {
                alone.extend(missed);
            } else {
                self.note_unreached(missed.collect());
            }
        }
        wanted.append(&mut alone);
        self.note_unreached(wanted);
    }

    /// A file that stands alone may be built without the prefix header that was found near it.
    fn without_prefix(&self, first: &Analysis) -> Option<Analysis> {
        let lacks_sdk = first.missing_headers().iter().any(|header| {
            ["Foundation/", "Cocoa/", "UIKit/"].iter().any(|name| header.name.as_str().starts_with(name))
        });
        if self.source.flags.prefix_headers.is_empty() || lacks_sdk || !self.source.asked {
            return None;
        }
        let mut flags = Arc::clone(&self.source.flags);
        Arc::make_mut(&mut flags).prefix_headers.clear();
        let analysis = self.text.analyze(&flags, Mode::Mrc, &[]);
        // Before clang 16, a call to an undeclared function is only a warning.
        let is_tolerated = |error: &Diagnostic| {
            let text = self.db.contents(error.at.file);
            error.code == "undeclared-name"
                && text.is_ok_and(|text| text.as_str()[error.at.range().end..].trim_start().starts_with('('))
        };
        (analysis.env().is_complete() && analysis.errors().iter().all(is_tolerated)).then_some(analysis)
    }

    fn note_unreached(&mut self, branches: Vec<Wanted>) {
        for span in branches.iter().map(|each| each.branch.span) {
            let manages = |symbol| {
                matches!(symbol, sym::RETAIN | sym::RELEASE | sym::AUTORELEASE | sym::NS_AUTORELEASE_POOL)
            };
            if self.seen.insert(span)
                && span.file == self.source.file
                && self.tokens(span).into_iter().any(manages)
            {
                self.source.unreached.push(span);
            }
        }
    }

    fn tokens(&self, span: Span) -> Vec<Symbol> {
        let text = self.db.contents(span.file);
        text.map(|text| {
            layout::tokens(&text.as_str()[span.range()]).iter().map(|token| token.symbol).collect()
        })
        .unwrap_or_default()
    }

    /// Keeps a view, and gives the branches that it still hides.
    fn add(&mut self, view: View) -> Vec<Wanted> {
        let branches = view.analysis.branches();
        let under_mrc = taken(branches);
        if !branches.is_empty() {
            let arc = self.text.branches(&self.source.flags, Mode::Arc, &view.assumptions);
            let under_arc = taken(&arc);
            self.source.mrc_only.extend(under_mrc.difference(&under_arc));
            self.seen.extend(under_arc);
        }
        self.seen.extend(under_mrc);
        let hidden = branches
            .iter()
            .filter(|branch| !self.seen.contains(&branch.span) && self.matters(branch, &view.analysis));
        let wanted = hidden.map(|branch| {
            let inherited = view
                .assumptions
                .iter()
                .filter(|old| !branch.requires.iter().any(|new| new.contradicts(**old)));
            let assumptions = inherited.chain(&branch.requires).copied().collect();
            Wanted {
                branch: branch.clone(),
                assumptions,
                dead: view.dead.or(branch.dead.then_some(branch.span)),
            }
        });
        let wanted = wanted.collect();
        self.source.views.push(view);
        wanted
    }

    /// A file's own branches matter if they hold code. So do those of a header that declares a class
    /// which the file implements, and those with a definition of a macro that manages memory.
    fn matters(&self, branch: &Branch, analysis: &Analysis) -> bool {
        let (file, span) = (self.source.file, branch.span);
        if file != span.file && (branch.dead || !declares_own_class(analysis, span.file)) {
            let Ok(text) = self.db.contents(span.file) else { return false };
            return !branch.dead
                && ["retain]", "release]"].iter().any(|word| text.as_str()[span.range()].contains(word));
        }
        self.tokens(span).iter().any(|&symbol| matches!(symbol, sym::SEMI | sym::L_BRACKET | sym::L_PAREN))
    }
}

fn take_compatible(wanted: &mut Vec<Wanted>) -> Vec<Wanted> {
    let mut group = vec![wanted.remove(0)];
    wanted.retain(|next| {
        let agrees = |member: &Wanted| {
            member.dead.is_none()
                && member.assumptions.iter().all(|a| next.assumptions.iter().all(|b| !a.contradicts(*b)))
        };
        let joins = next.dead.is_none() && group.iter().all(agrees);
        group.extend(joins.then(|| next.clone()));
        !joins
    });
    group
}

fn declares_own_class(analysis: &Analysis, header: FileId) -> bool {
    let env = analysis.env();
    analysis.project_segments().filter(|(_, segment)| segment.file() == header).any(|(_, segment)| {
        let tree = segment.tree();
        tree.container_ids().any(|id| env.class(tree[id].name.symbol).implementation.is_some())
    })
}

/// Whether the file uses Foundation's names and imports nothing that could declare them.
fn relies_on_a_prefix_header(analysis: &Analysis) -> bool {
    let env = analysis.env();
    let undeclared = |token: &Token| token.symbol.as_str().starts_with("NS") && !env.declares(token.symbol);
    let declarations = analysis.project_segments().map(|(_, segment)| segment.tokens());
    env.is_complete()
        && env.class(sym::NS_OBJECT).interface.is_none()
        && declarations
            .chain(analysis.bodies().iter().map(|body| body.tokens()))
            .any(|tokens| tokens.all().iter().any(undeclared))
}
