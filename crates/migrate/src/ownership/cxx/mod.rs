//! Who owns the objects that C++ holds.
//!
//! ARC makes every object in a class or a container strong. That is faithful where the code took a
//! count for it, and [`containers`] and [`classes`] find those places. The rest only borrow.

mod classes;
mod containers;
mod destruction;
mod lending;
mod unread;

use objc_arc_frontend::Tokens;
use objc_arc_frontend::arc::is_counted;
use objc_arc_frontend::sema::{ArgumentSite, Ref, Ty};
use objc_arc_frontend::source::Span;
use objc_arc_frontend::syntax::{TokenRange, Tree, TypeId};
use rustc_hash::{FxHashMap, FxHashSet};

pub(crate) use classes::ClassField;
pub(crate) use containers::{Containers, Group, Keeping};
pub(crate) use destruction::destruction_level;
pub(super) use destruction::ivar_levels;
pub(crate) use unread::{Mention, hides_counting, newly_unread, unread_in};

use super::{CallId, Facts, Graph, Management, Returns, Slot, Summary};
use crate::program::{Program, Routine, RoutineId};

/// A call that stands for what C++ does with an object. A container is named by where the type of its
/// elements is written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Access {
    Read(Span),
    Store(Span),
    Callback,
    Unknown,
}

impl Graph {
    pub(crate) fn access(&self, call: CallId) -> Option<Access> {
        let index = self.accesses.binary_search_by_key(&call, |(call, _)| *call).ok()?;
        Some(self.accesses[index].1)
    }
}

/// The type that all others in `ty` are derived from.
pub(crate) fn base_type(tree: &Tree, ty: TypeId) -> TypeId {
    std::iter::successors(Some(ty), |&ty| tree.derived_from(ty)).last().unwrap_or(ty)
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

/// Whether a variable of this type stands for its caller's, as `id &` does.
pub(crate) fn is_out_reference(ty: &Ty) -> bool {
    ty.is_reference() && is_counted(ty) && !ty.is_const()
}

/// Empty for a project with no Objective-C++.
#[derive(Default)]
pub(crate) struct Cxx {
    pub(crate) is_present: bool,
    pub(crate) containers: Containers,
    /// The fields that hold objects, in classes that have code and in unions.
    pub(crate) fields: FxHashMap<Slot, ClassField>,
    /// The parameters whose count a routine puts into a field, with no retain of its own.
    adoptions: FxHashMap<RoutineId, u64>,
    /// The arguments that a callee keeps without a count.
    lendings: FxHashSet<(RoutineId, CallId, u32)>,
    pub(crate) mentions: Vec<Mention>,
}

impl Cxx {
    pub(super) fn infer(
        program: &Program,
        graphs: &[Graph],
        management: &[Management],
        facts: &[Facts],
    ) -> Self {
        if !program.sources.iter().any(|source| source.is_cxx()) {
            return Self::default();
        }
        let fields = classes::fields(program);
        Self {
            is_present: true,
            containers: Containers::new(program, graphs, management, facts),
            adoptions: classes::adoptions(program, facts, &fields),
            fields,
            lendings: FxHashSet::default(),
            mentions: unread::mentions(program),
        }
    }

    pub(crate) fn adopted(&self, routine: RoutineId) -> u64 {
        self.adoptions.get(&routine).copied().unwrap_or(0)
    }

    /// What the callers of a routine must know.
    pub(crate) fn summary_of(&self, routine: RoutineId, own: Summary) -> Summary {
        Summary { consumes: own.consumes | self.adopted(routine), ..own }
    }

    /// A container that owns takes a count with each element, and has one to give up with it.
    pub(super) fn summary_at(&self, graph: &Graph, call: CallId) -> Option<Summary> {
        let owns = |span: Span| self.containers.at(span).is_some_and(|group| group.keeping.is_counted());
        match graph.access(call)? {
            Access::Read(span) if owns(span) => {
                Some(Summary { returns: Returns::TAKEN, ..Summary::default() })
            }
            Access::Store(span) if owns(span) => Some(Summary { consumes: 1, ..Summary::default() }),
            _ => None,
        }
    }

    pub(crate) fn is_class_field(&self, slot: Slot) -> bool {
        self.fields.get(&slot).is_some_and(|field| !field.is_in_union)
    }
}
