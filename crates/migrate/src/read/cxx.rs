//! Which sources are Objective-C++, and what only their trees have.

use objc_arc_frontend::Tokens;
use objc_arc_frontend::arc::is_counted;
use objc_arc_frontend::sema::{ArgumentSite, Ref, Ty};
use objc_arc_frontend::source::{FileId, Span};
use objc_arc_frontend::syntax::{TokenRange, Tree, TypeId};

use super::{Program, Routine, SourceFile, SourceId};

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

/// The type that all others in `ty` are derived from.
pub(crate) fn base_type(tree: &Tree, ty: TypeId) -> TypeId {
    std::iter::successors(Some(ty), |&ty| tree.derived_from(ty)).last().unwrap_or(ty)
}

/// Whether a variable of this type stands for its caller's, as `id &` does.
pub(crate) fn is_out_reference(ty: &Ty) -> bool {
    ty.is_reference() && is_counted(ty) && !ty.is_const()
}

impl Routine {
    pub(crate) fn is_cxx(&self) -> bool {
        self.tree().is_cxx()
    }

    /// The tokens around a template argument, and its first one.
    pub(crate) fn argument_syntax(&self, site: ArgumentSite) -> (Tokens<'_>, TokenRange) {
        let (tree, tokens) = match site.segment.map(|segment| self.analysis.segment(segment)) {
            Some(segment) => (segment.tree(), segment.tokens()),
            None => (self.tree(), self.tokens()),
        };
        (tokens, TokenRange::at(tree[base_type(tree, site.ty)].token))
    }

    pub(crate) fn argument_span(&self, site: ArgumentSite) -> Span {
        let (tokens, first) = self.argument_syntax(site);
        tokens.span(first)
    }

    pub(crate) fn argument_type(&self, site: ArgumentSite) -> Ty {
        match site.segment {
            Some(segment) => self.env().lower(Ref::new(segment, site.ty)),
            None => self.types().written_type(site.ty).clone(),
        }
    }
}
