//! Finds the points of the [flow](super) that nearly everything passes through, such as the `id`
//! parameter of a general container. What goes in at one caller does not come out at all the others, though the
//! graph says so. Such a point counts as out of sight.

use fixedbitset::FixedBitSet;
use objc_arc_frontend::Symbol;
use smallvec::SmallVec;

use super::{Flow, PointId};
use crate::read::Program;

/// How many of the project's classes may meet at a point that still tells something.
pub(in crate::facts) const MAX_CLASSES: usize = 8;

pub(in crate::facts) fn find(program: &Program, flow: &Flow) -> FixedBitSet {
    let own = |point: PointId| {
        flow.classes[point].filter(|&class| !program.classes.implementations(class).is_empty())
    };
    let mut met: Vec<SmallVec<[Symbol; 2]>> =
        (0..flow.points.len()).map(|point| own(point).into_iter().collect()).collect();
    let is_fixed: FixedBitSet = (0..met.len())
        .filter(|&point| {
            !met[point].is_empty() || flow.classes[point].is_some_and(crate::cocoa::is_value_class)
        })
        .collect();
    let mut work: Vec<(PointId, Symbol)> =
        (0..met.len()).filter_map(|point| Some((point, *met[point].first()?))).collect();
    while let Some((point, class)) = work.pop() {
        for next in flow.onward[point].iter().map(|&next| next as PointId) {
            if !is_fixed.contains(next) && met[next].len() <= MAX_CLASSES && !met[next].contains(&class) {
                met[next].push(class);
                work.push((next, class));
            }
        }
    }
    let mut hubs = FixedBitSet::with_capacity(met.len());
    hubs.extend((0..met.len()).filter(|&point| met[point].len() > MAX_CLASSES));
    hubs
}
