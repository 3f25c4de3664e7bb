//! Which sources will be ARC, as one source's planning sees it.

use std::cell::RefCell;
use std::ops::Index;

use fixedbitset::FixedBitSet;

use crate::read::SourceId;

/// It notes what it is asked, so that a plan is made again only if one of the answers changes.
pub(crate) struct Roster<'a> {
    arc: &'a [bool],
    asked: RefCell<FixedBitSet>,
}

impl<'a> Roster<'a> {
    pub(crate) fn new(arc: &'a [bool]) -> Self {
        Self { arc, asked: RefCell::new(FixedBitSet::with_capacity(arc.len())) }
    }

    pub(crate) fn into_asked(self) -> FixedBitSet {
        self.asked.into_inner()
    }
}

impl Index<SourceId> for Roster<'_> {
    type Output = bool;

    fn index(&self, source: SourceId) -> &bool {
        self.asked.borrow_mut().insert(source);
        &self.arc[source]
    }
}
