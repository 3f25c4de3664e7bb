//! Everything that is wrong with a unit.

use crate::Analysis;
use crate::diagnostics::Diagnostic;

impl Analysis {
    /// The unit's errors and warnings, in the mode in which it was read.
    pub fn check(&self) -> Vec<Diagnostic> {
        self.syntax_diagnostics().to_vec()
    }
}
