//! Leads a value past the parts of a long body that do not concern it.
//!
//! A body with thousands of statements has thousands of values, and most steps touch none of the places
//! that hold a given one. The steps are cut into aligned windows of 32, 64, 128 and so on. Where a window
//! has no step that concerns the value, all that matters is where its paths come out, and that is the
//! same for every value. So a value crosses the body in a number of leaps that grows with the logarithm
//! of its length.

use fixedbitset::FixedBitSet;
use objc_arc_frontend::Symbol;
use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Event, Graph, PlaceId, StepId};

const SMALLEST_WINDOW: StepId = 32;
/// In a shorter graph, walking costs less than preparing to leap.
const LONG: usize = 512;

/// What a step must be about, to make a difference to a value.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Topic {
    /// Its value is used, or replaced.
    Use(PlaceId),
    Overwrite(PlaceId),
    Name(Symbol),
    Calls,
    Exceptions,
    Temporaries,
}

/// An event that ends its path has no topic, since a leap stops at it anyway.
fn topics(event: Event) -> [Option<Topic>; 2] {
    let topic = match event {
        Event::Nothing | Event::Abandon => return [None, None],
        Event::Copy { to, from, .. } => return [Some(Topic::Overwrite(to)), from.map(Topic::Use)],
        Event::Define { place, .. } => Topic::Overwrite(place),
        Event::Retain { place, .. }
        | Event::Release { place, .. }
        | Event::Cross { place, .. }
        | Event::Bridge { place, .. }
        | Event::Initialize { place, .. }
        | Event::Pass { place, .. }
        | Event::Lend { place, .. }
        | Event::Return { place, .. }
        | Event::Capture(place)
        | Event::Read(place)
        | Event::IsNil(place) => Topic::Use(place),
        Event::Changed(name) => Topic::Name(name),
        Event::Called => Topic::Calls,
        Event::Thrown => Topic::Exceptions,
        Event::Sweep(_) => Topic::Temporaries,
    };
    [Some(topic), None]
}

pub(super) struct Shortcuts<'a> {
    graph: &'a Graph,
    /// In order.
    steps_about: FxHashMap<Topic, Vec<StepId>>,
    /// Where the paths from a step come out of the steps between it and a window's end.
    landings: FxHashMap<(StepId, StepId, Option<Topic>), Vec<StepId>>,
}

impl<'a> Shortcuts<'a> {
    pub(super) fn new(graph: &'a Graph) -> Option<Self> {
        (graph.steps.len() >= LONG).then(|| {
            let mut steps_about: FxHashMap<Topic, Vec<StepId>> = FxHashMap::default();
            for (step, id) in graph.steps.iter().zip(0..) {
                topics(step.event)
                    .into_iter()
                    .flatten()
                    .for_each(|topic| steps_about.entry(topic).or_default().push(id));
            }
            Self { graph, steps_about, landings: FxHashMap::default() }
        })
    }

    /// Steps that may be taken in place of those next to `from`, by a value to which only `topics` matter.
    /// `None` if no leap is worth it. If a variable is its `sole_holder`, every assignment to that ends it alike.
    pub(super) fn leap(
        &mut self,
        from: StepId,
        topics: impl Iterator<Item = Topic>,
        sole_holder: Option<PlaceId>,
    ) -> Option<&[StepId]> {
        let is_common = |topic: &Topic| {
            self.steps_about.get(topic).is_some_and(|steps| steps.len() > SMALLEST_WINDOW as usize)
        };
        let fatal = sole_holder.map(Topic::Overwrite).filter(is_common);
        let mut limit = StepId::MAX;
        for steps in
            topics.filter(|&topic| Some(topic) != fatal).filter_map(|topic| self.steps_about.get(&topic))
        {
            limit =
                limit.min(steps.get(steps.partition_point(|&step| step <= from)).copied().unwrap_or(limit));
        }
        // A large window is entered only near its start, so that few ways across it are worked out.
        let sizes = std::iter::successors(Some(SMALLEST_WINDOW), |size| size.checked_mul(2));
        let ends = sizes
            .take_while(|&size| from % size < SMALLEST_WINDOW && size as usize <= 2 * self.graph.steps.len())
            .map(|size| from - from % size + size);
        let end = ends.take_while(|&end| end <= limit).last()?;
        Some(
            self.landings.entry((from, end, fatal)).or_insert_with(|| landings(self.graph, from, end, fatal)),
        )
    }
}

/// Of the steps that end a path inside the window, one of each kind stands for all.
fn landings(graph: &Graph, from: StepId, end: StepId, fatal: Option<Topic>) -> Vec<StepId> {
    let (mut found, mut work) = (Vec::new(), vec![from]);
    let (mut inside, mut outside) = (FixedBitSet::with_capacity((end - from) as usize), FxHashSet::default());
    let mut is_new = |id: StepId| {
        if from < id && id < end { !inside.put((id - from) as usize) } else { outside.insert(id) }
    };
    let mut has_ending = [false; 3];
    while let Some(at) = work.pop() {
        for &id in graph.steps[at as usize].next.iter().filter(|&&id| is_new(id)) {
            let step = &graph.steps[id as usize];
            let ending = match step.event {
                Event::Abandon => Some(0),
                event if fatal.is_some() && topics(event)[0] == fatal => Some(1),
                _ => step.next.is_empty().then_some(2),
            };
            match ending {
                _ if id <= from || id >= end => found.push(id),
                Some(kind) => found.extend((!std::mem::replace(&mut has_ending[kind], true)).then_some(id)),
                None => work.push(id),
            }
        }
    }
    found
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::super::graph::{Step, Store};
    use super::*;

    /// The steps about `place` that a path from the start meets first, and whether one ends, is abandoned or overwrites it
    /// before that. Also how many steps it took to find out.
    fn explore(
        graph: &Graph,
        place: PlaceId,
        mut shortcuts: Option<&mut Shortcuts<'_>>,
    ) -> (BTreeSet<String>, usize) {
        let (mut met, mut seen, mut work) = (BTreeSet::new(), BTreeSet::new(), vec![0]);
        while let Some(from) = work.pop() {
            let leap = shortcuts.as_mut().and_then(|each| {
                each.leap(from, [Topic::Use(place), Topic::Overwrite(place)].into_iter(), Some(place))
            });
            for &id in leap.unwrap_or(&graph.steps[from as usize].next).iter().filter(|&&id| seen.insert(id))
            {
                match &graph.steps[id as usize] {
                    Step { event: Event::Read(read), .. } if *read == place => _ = met.insert(id.to_string()),
                    Step { event: Event::Copy { to, .. }, .. } if *to == place => {
                        _ = met.insert("overwritten".to_owned())
                    }
                    Step { event: Event::Abandon, .. } => _ = met.insert("abandoned".to_owned()),
                    Step { next, .. } if next.is_empty() => _ = met.insert("ended".to_owned()),
                    _ => work.push(id),
                }
            }
        }
        (met, seen.len())
    }

    #[test]
    fn leaps_meet_what_walking_meets_in_far_fewer_steps() {
        const STEPS: u32 = 3_000;
        let (mut walked, mut leapt) = (0, 0);
        for seed in 0..10 {
            let mut random = fastrand::Rng::with_seed(seed);
            let mut graph = Graph::default();
            for id in 0..STEPS {
                let (event, next) = match (id % 8, random.u32(..200)) {
                    (3, _) => (Event::Nothing, vec![id + 1, id + 2]),
                    (4, 0) => (Event::Abandon, vec![]),
                    (4, 1) => (Event::Nothing, vec![]),
                    (4, 100..) => (
                        Event::Copy { to: id / 8 % 3, from: None, store: Store::Plain, value: None },
                        vec![id + 1],
                    ),
                    (4, 2..=4) => (Event::Nothing, vec![random.u32(..STEPS)]),
                    _ => (Event::Read(random.u32(..1_000)), vec![id + 1]),
                };
                let next = next.into_iter().filter(|&next| next < STEPS).collect();
                graph.steps.push(Step { event, next, joins: true });
            }
            let mut shortcuts = Shortcuts::new(&graph).unwrap();
            for place in 0..20 {
                let (walk, leap) =
                    (explore(&graph, place, None), explore(&graph, place, Some(&mut shortcuts)));
                assert_eq!(walk.0, leap.0, "seed {seed}, place {place}");
                (walked, leapt) = (walked + walk.1, leapt + leap.1);
            }
        }
        assert!(leapt * 5 < walked, "{leapt} steps against {walked}");
    }
}
