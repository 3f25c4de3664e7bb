//! Which sources use each macro.

use std::ops::Index;

use objc_arc_frontend::Segment;
use objc_arc_frontend::source::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Program, SourceId};

/// The sources that use each of the project's macros.
#[derive(Default)]
pub(crate) struct MacroUsers(FxHashMap<Span, Vec<SourceId>>);

impl MacroUsers {
    pub(super) fn new(program: &Program) -> Self {
        let mut users: FxHashMap<Span, Vec<SourceId>> = FxHashMap::default();
        let mut used_in: FxHashMap<*const Segment, FxHashSet<Span>> = FxHashMap::default();
        for (id, source) in program.sources.iter().enumerate() {
            for (_, segment) in source.live_views().flat_map(|view| view.analysis.project_segments()) {
                let definitions = || {
                    segment
                        .tokens()
                        .expansions()
                        .map(|each| each.definition)
                        .filter(|each| program.is_in_project(each.file))
                        .collect()
                };
                for &definition in used_in.entry(segment).or_insert_with(definitions).iter() {
                    let known = users.entry(definition).or_default();
                    known.extend((known.last() != Some(&id)).then_some(id));
                }
            }
        }
        Self(users)
    }

    /// Whether everything that uses a macro, or reads an inline function, will be ARC.
    pub(crate) fn suits_all(
        &self,
        program: &Program,
        definition: Span,
        arc: &(impl Index<SourceId, Output = bool> + ?Sized),
    ) -> bool {
        self.0
            .get(&definition)
            .map_or(program.readers(definition.file), Vec::as_slice)
            .iter()
            .all(|&user| arc[user])
    }
}
