//! The fields of C++ classes that hold objects.

use objc_arc_frontend::sema::Ref;
use objc_arc_frontend::source::Span;
use rustc_hash::FxHashMap;

use crate::read::{Program, Slot};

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
