//! Compares the counts of converted text with those of the original. It never sees a decision.
//!
//! Under ARC, all that the compiler does cancels out against the declarations: a result is owned if its
//! declaration says so, and a place if it is strong. What a path leaves over is only what is written out. So
//! [`counts`] charges the *original's* paths to the *new* declarations, and what is left must be the same.
//! [`places`] and [`signatures`] check that a declaration changed only where it did for all its users.

mod counts;
mod pairing;
mod places;
mod signatures;
mod variables;

use std::sync::Arc;

use objc_arc_frontend::diagnostics::Diagnostic;
use objc_arc_frontend::source::Span;
use objc_arc_frontend::{Analysis, Body};

pub(crate) use pairing::{Name, is_meant_to_go};
pub(crate) use signatures::Signatures;

use crate::codes;
use crate::facts::Facts;
use crate::read::{Program, Routine, RoutineId, SourceId};

/// The original.
#[derive(Clone, Copy)]
pub(crate) struct Old<'a> {
    pub(crate) program: &'a Program,
    pub(crate) facts: &'a Facts,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    Differs,
    /// A leak is gone, and a `dealloc` with effects now runs.
    NoticedLeak,
    Leak,
    OverRelease,
    /// The counts agree, and a reference ends at another time.
    Lifetime,
}

#[derive(Debug, Clone)]
pub(crate) struct Finding {
    pub(crate) kind: Kind,
    /// In the original.
    pub(crate) at: Span,
    pub(crate) message: String,
    /// The body whose counts it is about, and what that became.
    pub(crate) body: Option<RoutineId>,
    pub(crate) new_at: Option<Span>,
}

impl Finding {
    fn new(kind: Kind, at: Span, message: String) -> Self {
        Self { kind, at, message, body: None, new_at: None }
    }

    pub(crate) fn diagnostic(self) -> Diagnostic {
        match self.kind {
            Kind::Differs => Diagnostic::error(codes::COUNT_DIFFERS, self.at, self.message),
            Kind::NoticedLeak | Kind::Leak => Diagnostic::warning(codes::LEAK, self.at, self.message),
            Kind::OverRelease => Diagnostic::warning(codes::OVER_RELEASE, self.at, self.message),
            Kind::Lifetime => Diagnostic::warning(codes::CHANGED_LIFETIME, self.at, self.message),
        }
    }
}

/// A body of the original, and the same under ARC. A `dealloc` may have gone.
struct Pair<'a> {
    old: Old<'a>,
    id: RoutineId,
    routine: &'a Routine,
    analysis: &'a Analysis,
    new: Option<&'a Routine>,
}

/// What the audit of one source has found, and what it has learnt for that of the calls between sources.
#[derive(Default)]
pub(crate) struct Audit {
    pub(crate) findings: Vec<Finding>,
    pub(crate) signatures: Signatures,
}

impl Audit {
    /// `analysis` is the unit, read under ARC, that has the new body or would have it.
    pub(crate) fn body(
        &mut self,
        old: Old<'_>,
        id: RoutineId,
        analysis: &Arc<Analysis>,
        body: Option<&Body>,
    ) {
        let routine = &old.program.routines[id];
        let new = body.map(|body| Routine::apart(routine.source, analysis, body));
        let followed = match new.as_ref().map(|new| old.facts.follow(new).map_err(Box::new)).transpose() {
            Ok(followed)
                if !old.facts.paths[id].exhausted
                    && followed.as_ref().is_none_or(|(_, paths)| !paths.exhausted) =>
            {
                followed.unwrap_or_default()
            }
            _ => {
                return self.findings.push(Finding::new(
                    Kind::Differs,
                    routine.span,
                    "this body has too many paths to compare its counts".to_owned(),
                ));
            }
        };
        let (pair, (graph, paths)) = (Pair { old, id, routine, analysis, new: new.as_ref() }, followed);
        let new_at = new.as_ref().map(|new| new.span);
        let found = counts::compare(&pair, &graph, &paths)
            .into_iter()
            .map(|finding| Finding { body: Some(id), ..finding });
        self.findings
            .extend(found.chain(variables::compare(&pair)).map(|finding| Finding { new_at, ..finding }));
        self.signatures.note(&pair, &graph);
    }

    /// The ivars, globals and properties of a source.
    pub(crate) fn places(&mut self, old: Old<'_>, source: SourceId, analysis: &Analysis) {
        self.findings.extend(places::compare(old, source, analysis));
    }

    /// Every body of one view of a source, against the same view of its new text.
    pub(crate) fn view(
        &mut self,
        old: Old<'_>,
        routines: impl Iterator<Item = RoutineId>,
        analysis: &Arc<Analysis>,
    ) {
        for (id, body) in pairing::in_unit(old.program, routines, analysis) {
            self.body(old, id, analysis, body);
        }
    }
}
