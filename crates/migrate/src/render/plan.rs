//! The edits of one source, with those that it needs in headers.

use objc_arc_frontend::diagnostics::Diagnostic;
use objc_arc_frontend::lex::OriginId;
use objc_arc_frontend::source::Span;

use super::edit::Edit;
use crate::read::RoutineId;

/// `Ok(None)` where ARC never sees the text, so that there is nothing to do.
pub(super) type Outcome = Result<Option<Planned>, Box<Diagnostic>>;

#[derive(Debug, Clone)]
pub(crate) struct Planned {
    pub(crate) edit: Edit,
    /// The macro or inline function that it changes. Files that stay MRC may need the old one.
    pub(crate) definition: Option<Span>,
    /// The use of that macro which asks for it.
    pub(super) within: OriginId,
}

impl From<Edit> for Planned {
    fn from(edit: Edit) -> Self {
        Self { edit, definition: None, within: OriginId::FILE }
    }
}

/// What one use of a macro needs its definition to become.
#[derive(Debug, Clone)]
pub(super) struct Demand {
    pub(super) definition: Span,
    /// The calls that lead to it: one in a file, and then one in the definition of each macro on the way.
    pub(super) calls: Vec<Span>,
    pub(super) edits: Vec<Edit>,
    /// Those that it needs too, and that no other use minds.
    pub(super) harmless: Vec<Edit>,
}

#[derive(Debug, Default)]
pub(crate) struct Plan {
    /// The bodies that get new scopes, locals or statements.
    pub(crate) elaborate: Vec<RoutineId>,
    pub(crate) edits: Vec<Planned>,
    pub(super) demands: Vec<Demand>,
    pub(crate) diagnostics: Vec<Diagnostic>,
    pub(crate) needs_arc_exceptions: bool,
    pub(super) imports: Vec<String>,
    /// What the new code calls and no header declares. It goes after the imports.
    pub(super) declarations: Vec<&'static str>,
}

impl Plan {
    pub(crate) fn failed(failure: Diagnostic) -> Self {
        Self { diagnostics: vec![failure], ..Self::default() }
    }

    pub(super) fn add(&mut self, outcome: Outcome) {
        match outcome {
            Ok(planned) => self.edits.extend(planned),
            Err(diagnostic) => self.diagnostics.push(*diagnostic),
        }
    }
}

impl Extend<Outcome> for Plan {
    fn extend<T: IntoIterator<Item = Outcome>>(&mut self, outcomes: T) {
        outcomes.into_iter().for_each(|outcome| self.add(outcome));
    }
}
