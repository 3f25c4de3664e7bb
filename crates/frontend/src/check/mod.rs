//! Everything that is wrong with a unit.
//!
//! Each file under `arc`, `language` and `lint` holds one rule or a few of a kind: the text that
//! `explain` prints, the detection and the fixes. A check sees one tree and the unit's declarations,
//! and neither holds an offset, so its findings stay valid while other bodies are edited. They get
//! their spans only when someone asks for them.

mod arc;
mod context;
mod cxx;
mod language;
mod lint;
mod locate;
mod presumed;
mod rule;
mod spelling;

use std::sync::OnceLock;

use context::{Cx, Finding};
pub use rule::{Rule, RuleKind, is_arc_rule, rule, rules};

use crate::diagnostics::{Diagnostic, Severity};
use crate::sema::{Env, Inference, SegmentId};
use crate::{Analysis, Body, Mode};

type Check = fn(&Cx<'_>);

/// What the checks find in one tree. Each part is computed when it is first asked for, and is valid
/// for as long as the tree and the unit's declarations are.
#[derive(Default)]
pub(crate) struct Findings {
    errors: OnceLock<Vec<Finding>>,
    advice: OnceLock<Advice>,
}

#[derive(Default)]
struct Advice {
    warnings: Vec<Finding>,
    presumed: Vec<Finding>,
}

fn errors_of_body(env: &Env, body: &Body) -> Vec<Finding> {
    let cx = Cx::of_body(env, body.tree(), body.types(), body.subject());
    // The declarations of file scope are checked with their segment.
    if cx.root().is_some() {
        check_declarations(&cx);
    }
    cx.run(language::EXPRESSIONS);
    if env.mode() == Mode::Arc {
        cx.run(arc::EXPRESSIONS);
    }
    cx.take()
}

fn errors_of_segment(env: &Env, segment: SegmentId) -> Vec<Finding> {
    let no_types = Inference::default();
    let cx = Cx::of_segment(env, segment, &no_types);
    check_declarations(&cx);
    cx.take()
}

fn check_declarations(cx: &Cx<'_>) {
    cx.run(language::DECLARATIONS);
    if cx.env.mode() == Mode::Arc {
        cx.run(arc::DECLARATIONS);
    }
}

fn advise(cx: &Cx<'_>, general: &[Check], under_arc: &[Check]) -> Advice {
    cx.run(general);
    if cx.env.mode() == Mode::Arc {
        cx.run(under_arc);
    }
    Advice { warnings: cx.take(), ..Advice::default() }
}

fn advise_on_body(env: &Env, body: &Body) -> Advice {
    let cx = Cx::of_body(env, body.tree(), body.types(), body.subject());
    let advice = advise(&cx, lint::EXPRESSIONS, lint::ARC_EXPRESSIONS);
    if !env.is_complete() {
        presumed::check(&cx);
    }
    Advice { presumed: cx.take(), ..advice }
}

impl Analysis {
    /// The unit's errors, in the mode in which it was read and in the order of the source. None is
    /// one that a missing header could explain.
    pub fn errors(&self) -> Vec<Diagnostic> {
        let mut errors = self.syntax_diagnostics().to_vec();
        errors.retain(|diagnostic| diagnostic.severity == Severity::Error);
        for (segment, findings) in self.findings.iter() {
            let found = findings.errors.get_or_init(|| errors_of_segment(self.env(), *segment));
            self.locate(found, self.segment(*segment).tokens(), &mut errors);
        }
        for body in self.bodies() {
            let found = body.findings().errors.get_or_init(|| errors_of_body(self.env(), body));
            self.locate(found, body.tokens(), &mut errors);
        }
        in_order(errors)
    }

    /// The unit's [errors](Self::errors) and warnings. If Foundation is all that is missing, there are
    /// also the errors that it very probably does not explain.
    pub fn check(&self) -> Vec<Diagnostic> {
        let mut all = self.errors();
        all.extend(self.syntax_diagnostics().iter().filter(|each| each.severity != Severity::Error).cloned());
        for (segment, findings) in self.findings.iter() {
            let advice = findings.advice.get_or_init(|| {
                let no_types = Inference::default();
                advise(
                    &Cx::of_segment(self.env(), *segment, &no_types),
                    lint::DECLARATIONS,
                    lint::ARC_DECLARATIONS,
                )
            });
            self.locate(&advice.warnings, self.segment(*segment).tokens(), &mut all);
        }
        let presumes = self.lacks_only_foundation();
        for body in self.bodies() {
            let advice = body.findings().advice.get_or_init(|| advise_on_body(self.env(), body));
            self.locate(&advice.warnings, body.tokens(), &mut all);
            if presumes {
                self.locate(&advice.presumed, body.tokens(), &mut all);
            }
        }
        in_order(all)
    }
}

/// A macro that repeats its argument repeats the findings in it too.
fn in_order(mut diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
    diagnostics.sort_by(|a, b| (a.at, a.code, &a.message).cmp(&(b.at, b.code, &b.message)));
    diagnostics.dedup_by(|a, b| (a.at, a.code, &a.message) == (b.at, b.code, &b.message));
    diagnostics
}
