//! Which sources are Objective-C++.

use objc_arc_frontend::source::FileId;

use super::{Program, SourceFile, SourceId};

impl SourceFile {
    pub(crate) fn is_cxx(&self) -> bool {
        self.views.first().is_some_and(|view| view.analysis.env().is_cxx())
    }
}

impl Program {
    /// The sources that read a file as C++.
    pub(crate) fn cxx_readers(&self, file: FileId) -> Vec<SourceId> {
        self.readers(file).iter().copied().filter(|&reader| self.sources[reader].is_cxx()).collect()
    }
}
