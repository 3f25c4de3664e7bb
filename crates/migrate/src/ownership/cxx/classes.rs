//! The fields of C++ classes that hold objects, and the functions that adopt an object into one.

use objc_arc_frontend::sema::{Ref, Variable};
use objc_arc_frontend::source::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ownership::{Action, Facts, Location, Slot, Source, Stored, bit};
use crate::program::{Program, RoutineId};

pub(crate) struct ClassField {
    pub(crate) span: Span,
    pub(crate) is_in_union: bool,
}

pub(super) fn fields(program: &Program) -> FxHashMap<Slot, ClassField> {
    let mut found = FxHashMap::default();
    for view in program.sources.iter().filter(|source| source.is_cxx()).flat_map(|source| source.live_views())
    {
        for (id, segment) in view.analysis.project_segments() {
            let tree = segment.tree();
            let has_code = |record| tree.cxx().class(record).is_some_and(|facts| facts.has_code);
            for record in tree.record_ids().filter(|&record| has_code(record) || tree[record].is_union) {
                for decl in tree[record]
                    .fields
                    .iter()
                    .flatten()
                    .flat_map(|each| &each.decls)
                    .map(|&decl| Ref::new(id, decl))
                {
                    let ty = view.analysis.env().decl_type(decl);
                    if let Some(slot @ Slot::Field(_, span)) = Slot::field(&view.analysis, decl)
                        && ty.element().is_retainable()
                    {
                        found.insert(slot, ClassField { span, is_in_union: tree[record].is_union });
                    }
                }
            }
        }
    }
    found
}

/// A parameter that goes without a retain into a field that is released must bring its count along.
pub(super) fn adoptions(
    program: &Program,
    facts: &[Facts],
    fields: &FxHashMap<Slot, ClassField>,
) -> FxHashMap<RoutineId, u64> {
    let routines =
        || program.routines.iter().zip(facts).enumerate().filter(|(_, (routine, _))| routine.is_cxx());
    let mut released = FxHashSet::default();
    for (_, (routine, facts)) in routines() {
        let releases = routine.operations.iter().filter(|(_, each)| each.action != Action::Retain);
        released.extend(releases.filter_map(|(id, _)| Some(facts.operations.get(id)?.storage?.slot)));
    }
    let mut found: FxHashMap<RoutineId, u64> = FxHashMap::default();
    for (id, (_, facts)) in routines() {
        for store in facts.stores.values().filter(|store| store.stored - Stored::CONSTANT == Stored::BORROWED)
        {
            if !matches!(store.location, Location::Stored(to) if fields.contains_key(&to.slot) && released.contains(&to.slot))
            {
                continue;
            }
            for &value in &store.values {
                if let Source::Entry(Location::Variable(Variable::Parameter(index))) =
                    facts.values[value].source
                {
                    *found.entry(id).or_default() |= bit(index);
                }
            }
        }
    }
    found
}
