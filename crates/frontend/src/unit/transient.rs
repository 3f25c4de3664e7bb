//! Analyses that the database does not keep.

use std::sync::Arc;

use objc_arc_project::CompileFlags;

use super::read::{ParsedUnit, read};
use crate::preprocess::Lexed;
use crate::source::FileId;
use crate::{Analysis, Assumption, Branch, Database, Mode, Unit};

/// A source for a command that goes over a project once. What is read from headers is shared as usual.
/// The source's own tokens and trees are shared among its readings here, and are freed with them.
pub struct Transient<'db> {
    db: &'db Database,
    file: FileId,
    main: Result<Arc<Lexed>, Arc<str>>,
}

impl Database {
    pub fn transient(&self, file: FileId) -> Transient<'_> {
        Transient { db: self, file, main: self.contents(file).map(|text| Arc::new(Lexed::new(file, text))) }
    }
}

impl Transient<'_> {
    /// Gives what [`Database::analyze`] does for the same unit, and needs the same stack.
    pub fn analyze(&self, flags: &Arc<CompileFlags>, mode: Mode, assumptions: &[Assumption]) -> Analysis {
        let unit = self.db.unit(self.file, flags, mode, assumptions);
        Analysis::detached(self.db, unit.0, self.read(unit))
    }

    /// The conditional branches of the unit's project files. It does less work than [`Self::analyze`].
    pub fn branches(&self, flags: &Arc<CompileFlags>, mode: Mode, assumptions: &[Assumption]) -> Vec<Branch> {
        self.read(self.db.unit(self.file, flags, mode, assumptions)).branches
    }

    fn read(&self, Unit(unit): Unit) -> ParsedUnit {
        read(self.db, unit, &self.main)
    }
}
