//! Ivars that a nib fills, and that the code then retains where they are: `[box retain]` in `awakeFromNib`.
//!
//! That count is the ivar's own, if the code never assigns to it and releases it in `dealloc` at most.

use rustc_hash::{FxHashMap, FxHashSet};

use super::paths::Home;
use super::{End, Facts, Owning, Source};
use crate::read::{Location, Program, Slot, Storage};

pub(super) fn find(program: &Program, facts: &mut Facts) {
    let ivar = |location: Location| match program.declarations.resolve_location(location) {
        Location::Stored(storage @ Storage { slot: Slot::Ivar { .. }, elements: false }) => Some(storage),
        _ => None,
    };
    let (mut retained, mut others) = (FxHashMap::default(), FxHashSet::default());
    for (id, (routine, paths)) in program.routines.iter().zip(&facts.paths).enumerate() {
        others.extend(paths.stores.values().filter_map(|store| ivar(store.location)));
        for ending in &paths.endings {
            let (Source::Entry(location), balance) = (paths.values[ending.value].source, &ending.balance)
            else {
                continue;
            };
            match (ivar(location), &balance.credits[..]) {
                (Some(storage), &[End::Operation(retain)])
                    if balance.home == Home::Holds
                        && routine.is_discarded_node(routine.operations[retain].node)
                        && routine.leads_from_self(routine.operations[retain].operand) =>
                {
                    retained.entry(storage).or_insert(Owning::Given(id, routine.operations[retain].operand));
                }
                (Some(storage), _)
                    if !routine.is_dealloc()
                        && (!balance.debts.is_empty() || balance.home != Home::Holds) =>
                {
                    _ = others.insert(storage)
                }
                _ => {}
            }
        }
    }
    let has_no_setter = |storage: Storage| {
        program
            .declarations
            .get(storage)
            .is_some_and(|declared| !declared.has_setter(true) && !declared.has_setter(false))
    };
    retained.retain(|&storage, _| !others.contains(&storage) && has_no_setter(storage));
    facts.outlets.extend(retained.keys().copied());
    facts.owning.extend(retained);
}
