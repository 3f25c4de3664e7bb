//! Refuses a body that would take too long to follow. `docs/limits.md` lists the bounds.

use objc_arc_frontend::diagnostics::{Diagnostic, codes};
use objc_arc_frontend::sema::Class;

use crate::read::Routine;

/// Some are weighed against all the statements after them, so the work can grow with the square of their number.
const MAX_OPERATIONS: usize = 10_000;

#[expect(clippy::result_large_err, reason = "called once for each body, and its error is kept as it is")]
pub(super) fn admit(routine: &Routine) -> Result<(), Diagnostic> {
    let message = match routine.class().map(|class| routine.env().class(class).lineage.len()) {
        Some(depth) if depth > Class::MAX_DEPTH => {
            format!("classes are derived more than {} deep", Class::MAX_DEPTH)
        }
        _ if routine.operations.len() > MAX_OPERATIONS => {
            format!("this body has more than {MAX_OPERATIONS} retains and releases")
        }
        _ => return Ok(()),
    };
    Err(Diagnostic::error(codes::LIMIT, routine.span, message))
}
