//! From findings at tokens to diagnostics at text.

use super::context::{Finding, Place};
use crate::diagnostics::{Diagnostic, Edit};
use crate::lex::OriginId;
use crate::{Analysis, Tokens};

/// More macros than this around one token teach nothing.
const MAX_TRAIL: usize = 6;

impl Analysis {
    /// `own` are the tokens of the tree that was checked.
    pub(super) fn locate(&self, findings: &[Finding], own: Tokens<'_>, out: &mut Vec<Diagnostic>) {
        let tokens = |place: Place| place.segment.map_or(own, |segment| self.segment(segment).tokens());
        let span = |place: Place| tokens(place).span(place.range);
        // An edit inside a macro's definition would change its other uses too.
        let replaced = |edit: &Edit<Place>| {
            let spellings = tokens(edit.at).spellings(edit.at.range);
            spellings
                .iter()
                .find(|found| found.within == OriginId::FILE)
                .map(|found| edit.placement.of(found.span))
        };
        for finding in findings {
            let trail = tokens(finding.at).trail(finding.at.range.start).take(MAX_TRAIL);
            let trail =
                trail.map(|used| (used.definition, format!("expanded from the macro `{}`", used.name)));
            let labels = finding.labels.iter().map(|(at, text)| (span(*at), text.clone()));
            out.push(Diagnostic {
                labels: labels.chain(trail).collect(),
                notes: finding.notes.clone(),
                fixes: finding.fixes.iter().filter_map(|fix| fix.relocate(replaced)).collect(),
                ..Diagnostic::new(finding.severity, finding.code, span(finding.at), finding.message.clone())
            });
        }
    }
}
