//! A macro whose uses need different conversions gets a second definition, under another name.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use objc_arc_frontend::diagnostics::Diagnostic;
use objc_arc_frontend::source::Span;

use super::edit::{Edit, Layer, Piece, render};
use super::plan::{Demand, Plan};
use crate::codes;
use crate::read::{Program, SourceId, layout};

#[derive(Default)]
pub(super) struct Variants {
    /// The new definitions, and the new names of their uses.
    pub(super) added: Vec<Edit>,
    /// Edits that only a new definition has.
    pub(super) withheld: BTreeSet<Edit>,
    pub(super) failures: Vec<(SourceId, Diagnostic)>,
    names: BTreeSet<String>,
    /// The edits of each definition that no body asks for, such as the removal of a method. Every use needs those.
    common: BTreeMap<Span, Vec<Edit>>,
}

/// Each use by its calls, with a source that has it.
type Uses = BTreeMap<Vec<Span>, (SourceId, Demand)>;

/// One use may spell several bodies, or be read in several configurations, each of which asks for its part.
fn gather(plans: &[Option<Plan>]) -> BTreeMap<Span, Uses> {
    let mut by_macro: BTreeMap<Span, Uses> = BTreeMap::new();
    for (source, plan) in plans.iter().enumerate() {
        for demand in plan.iter().flat_map(|plan| &plan.demands) {
            let uses = by_macro.entry(demand.definition).or_default();
            let (_, known) = uses.entry(demand.calls.clone()).or_insert_with(|| {
                (source, Demand { edits: Vec::new(), harmless: Vec::new(), ..demand.clone() })
            });
            known.edits.extend_from_slice(&demand.edits);
            known.harmless.extend_from_slice(&demand.harmless);
        }
    }
    by_macro
}

/// The name in a `#define`.
fn name_of(program: &Program, definition: Span) -> Option<Span> {
    let text = program.spelling(definition);
    let rest = text.trim_start_matches(['#', ' ', '\t']).strip_prefix("define")?.trim_start();
    let (start, length) = (
        definition.end as usize - rest.len(),
        rest.find(|each: char| !each.is_alphanumeric() && each != '_')?,
    );
    Some(Span::new(definition.file, start..start + length))
}

impl Variants {
    pub(super) fn new(program: &Program, plans: &[Option<Plan>]) -> Self {
        let (mut all, mut by_macro) = (Self::default(), gather(plans));
        for plan in plans.iter().flatten() {
            let asked: BTreeSet<&Edit> =
                plan.demands.iter().flat_map(|each| each.edits.iter().chain(&each.harmless)).collect();
            for each in
                plan.edits.iter().filter(|each| each.definition.is_some() && !asked.contains(&each.edit))
            {
                all.common
                    .entry(each.definition.unwrap_or(each.edit.span))
                    .or_default()
                    .push(each.edit.clone());
            }
        }
        // A new name for an inner macro is something that its use asks of the outer one.
        let mut order: Vec<Span> = by_macro.keys().copied().collect();
        order.sort_by_cached_key(|definition| Reverse(by_macro[definition].keys().map(Vec::len).max()));
        for definition in order {
            let mut alike: BTreeMap<Vec<Edit>, Vec<(SourceId, Demand)>> = BTreeMap::new();
            for (source, mut demand) in by_macro.remove(&definition).unwrap_or_default().into_values() {
                demand.edits.sort();
                demand.edits.dedup();
                alike.entry(demand.edits.clone()).or_default().push((source, demand));
            }
            let mut groups: Vec<Vec<(SourceId, Demand)>> = alike.into_values().collect();
            groups.sort_by_key(|group| Reverse(group.len()));
            let Some((most, others)) = groups.split_first() else { continue };
            let usual = &most[0].1.edits;
            all.added
                .extend(usual.iter().filter(|edit| all.withheld.remove(edit)).cloned().collect::<Vec<_>>());
            for group in others {
                all.withheld.extend(group[0].1.edits.iter().filter(|edit| !usual.contains(edit)).cloned());
                if all.define(program, definition, group, &mut by_macro).is_none() {
                    let message = "this use of the macro needs another conversion than its other uses";
                    let error = |call: Span| {
                        Diagnostic::error(codes::NOT_EDITABLE, call, message)
                            .label(definition, "defined here")
                            .note("write this use out")
                    };
                    all.failures
                        .extend(group.iter().map(|(source, demand)| (*source, error(demand.calls[0]))));
                }
            }
        }
        all
    }

    fn unused_name(&mut self, program: &Program, definition: Span, old: &str) -> Option<String> {
        let is_taken = |name: &str| {
            program
                .readers(definition.file)
                .iter()
                .any(|&reader| program.text(program.sources[reader].file).contains(name))
                || program.text(definition.file).contains(name)
        };
        (2..)
            .map(|number| format!("{old}_{number}"))
            .find(|name| !is_taken(name) && self.names.insert(name.clone()))
    }

    fn define(
        &mut self,
        program: &Program,
        definition: Span,
        group: &[(SourceId, Demand)],
        outer: &mut BTreeMap<Span, Uses>,
    ) -> Option<()> {
        let (text, old) = (program.text(definition.file), name_of(program, definition)?);
        let name = self.unused_name(program, definition, program.spelling(old))?;
        for (_, demand) in group {
            let (&call, way) = demand.calls.split_last()?;
            let used = Span { end: call.start + (old.end - old.start), ..call };
            let renaming = (program.spelling(used) == program.spelling(old)
                && program.is_editable(call.file))
            .then(|| Edit::replace(used, &name))?;
            if way.is_empty() {
                self.added.push(renaming);
                continue;
            }
            let (_, uses) = outer.iter_mut().find(|(around, _)| around.contains(call))?;
            uses.get_mut(way)?.1.edits.push(renaming.clone());
            self.withheld.insert(renaming);
        }
        let renaming = Edit::replace(old, &name);
        let edits =
            group.iter().flat_map(|(_, demand)| &demand.harmless).chain(&group[0].1.edits).chain([&renaming]);
        let edits = edits.chain(self.common.get(&definition).into_iter().flatten());
        let rendered = render(&format!("{}\n", &text[..definition.end as usize]), edits.collect()).ok()?;
        let copy = rendered.get(definition.start as usize..)?.trim_end().replace("\r\n", "\n");
        let span =
            Span { end: layout::past_trailing_comment(text, definition.end as usize) as u32, ..definition };
        self.added.push(Edit {
            span,
            layer: Layer::Beside,
            pieces: vec![Piece::Source(span), Piece::Text(format!("\n{copy}"))],
        });
        Some(())
    }
}
