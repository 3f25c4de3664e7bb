//! Which values are worth following, and the count that each starts out with.

use super::Tracker;
use crate::cocoa;
use crate::facts::graph::{Call, Callee, Event, PlaceId, RECEIVER, Source, bit};
use crate::facts::paths::End;
use crate::read::Location;
use objc_arc_frontend::sema::Variable;
use objc_arc_frontend::syntax::ExprId;
use smallvec::SmallVec;

impl Tracker<'_> {
    /// The places from which a value can reach an operation, a lasting place, a C pointer or a caller.
    pub(super) fn places_that_matter(&self) -> Vec<bool> {
        let mut matters = vec![false; self.graph.places.len()];
        let mut feeders: Vec<SmallVec<[PlaceId; 2]>> = vec![SmallVec::new(); matters.len()];
        let mut found: Vec<PlaceId> = Vec::new();
        for step in &self.graph.steps {
            match step.event {
                // What the place held before may lose its count there.
                Event::Copy { to, from, .. } if self.is_lasting(to) => {
                    found.extend(from.into_iter().chain([to]))
                }
                Event::Copy { to, from: Some(from), .. } => feeders[to as usize].push(from),
                Event::Retain { place, .. }
                | Event::Release { place, .. }
                | Event::Cross { place, .. }
                | Event::Bridge { place, .. }
                | Event::Lend { place, .. }
                | Event::Return { place, .. } => found.push(place),
                Event::Pass { place, call, index } if self.convention(call).consumes & bit(index) != 0 => {
                    found.push(place)
                }
                _ => {}
            }
        }
        // What a `__block` variable is given decides what it becomes.
        let is_shared = |location| matches!(location, Some(Location::Variable(Variable::Local(decl))) if self.routine.is_block_variable(decl));
        found.extend(
            self.graph
                .places
                .iter()
                .zip(0..)
                .filter(|(place, _)| is_shared(place.location))
                .map(|(_, id)| id),
        );
        while let Some(place) = found.pop() {
            if !std::mem::replace(&mut matters[place as usize], true) {
                found.extend(&feeders[place as usize]);
            }
        }
        matters
    }

    /// The count that a value comes with.
    pub(super) fn first_count(&self, source: Source) -> Option<End> {
        let parameter = |index: u32| (self.own.consumes & bit(index) != 0).then_some(End::Parameter(index));
        match source {
            Source::Copied(operation) => Some(End::Operation(operation)),
            Source::Call(call) => self.convention(call).returns_retained.then_some(End::Result(call)),
            Source::Out(call, index) => {
                let Call { expr, callee, gives_ownership, is_foreign, .. } = &self.graph.calls[call];
                let creates = *gives_ownership && *is_foreign && matches!(callee, Callee::Function { .. })
                    || self.routine.decodes_object(*expr, index);
                (creates || self.convention(call).manages_out() & bit(index) != 0)
                    .then_some(End::Out(call, index))
            }
            Source::Entry(Location::Variable(Variable::SelfValue)) => parameter(RECEIVER),
            Source::Entry(Location::Variable(Variable::Parameter(index))) => parameter(index),
            Source::Entry(_) | Source::Constant | Source::Literal | Source::Unknown => None,
        }
    }

    /// Whether only the pool is known to own a value that comes with no count.
    pub(super) fn is_pooled(&self, source: Source) -> bool {
        match source {
            Source::Literal | Source::Out(..) => true,
            Source::Call(call) => match self.graph.calls[call] {
                Call { callee: Callee::Method { selector, is_class, .. }, is_foreign, .. } => {
                    is_foreign && cocoa::makes_object(selector.as_str(), is_class)
                }
                Call { callee, .. } => callee == Callee::Block,
            },
            _ => false,
        }
    }

    /// Whether what the project's own bodies return is fresh is known only when all have been followed.
    pub(super) fn may_be_fresh(&self, source: Source, expr: ExprId) -> bool {
        let is_own = |call: &Call| !call.is_foreign || call.callee == Callee::Dynamic;
        self.first_count(source).is_some()
            || self.is_pooled(source)
            || matches!(source, Source::Call(call) if is_own(&self.graph.calls[call]))
                && self.routine.types().ty(expr).is_retainable()
    }
}
