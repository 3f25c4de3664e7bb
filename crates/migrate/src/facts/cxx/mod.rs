//! Who owns the objects that C++ holds.
//!
//! ARC makes every object in a class or a container strong. That is faithful where the code took a
//! count for it, and [`containers`] and [`classes`] find those places. The rest only borrow.

mod classes;
mod containers;
mod destruction;
mod unread;

use objc_arc_frontend::source::Span;
use rustc_hash::FxHashMap;

pub(crate) use classes::ClassField;
pub(crate) use containers::{Containers, Group, Keeping};
pub(crate) use destruction::destruction_effect;
pub(super) use destruction::ivar_effects;
pub(crate) use unread::{Mention, hides_counting, newly_unread, unread_in};

use super::{CallId, Convention, Graph};
use crate::read::{Program, Slot};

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

/// Empty for a project with no Objective-C++.
#[derive(Default)]
pub(crate) struct Cxx {
    pub(crate) is_present: bool,
    pub(crate) containers: Containers,
    /// The fields that hold objects, in classes that have code and in unions.
    pub(crate) fields: FxHashMap<Slot, ClassField>,
    pub(crate) mentions: Vec<Mention>,
}

impl Cxx {
    /// The containers are judged later, from what the bodies do with their elements.
    pub(super) fn new(program: &Program) -> Self {
        if !program.sources.iter().any(|source| source.is_cxx()) {
            return Self::default();
        }
        let (fields, mentions) = (classes::fields(program), unread::mentions(program));
        Self { is_present: true, containers: Containers::default(), fields, mentions }
    }

    fn owns(&self, site: Span) -> bool {
        self.containers.at(site).is_some_and(|group| group.keeping.is_counted())
    }

    /// A container that owns takes a count with each element.
    pub(super) fn convention_at(&self, graph: &Graph, call: CallId) -> Option<Convention> {
        matches!(graph.access(call)?, Access::Store(site) if self.owns(site))
            .then_some(Convention { consumes: 1, ..Convention::default() })
    }

    /// It has one to give up with it, too.
    pub(super) fn reads_owned(&self, graph: &Graph, call: CallId) -> bool {
        matches!(graph.access(call), Some(Access::Read(site)) if self.owns(site))
    }

    pub(crate) fn is_class_field(&self, slot: Slot) -> bool {
        self.fields.get(&slot).is_some_and(|field| !field.is_in_union)
    }
}
