//! The functions and classes of C++ at file scope.
//!
//! Overloads are told apart by the shapes of their parameters, which is as much as ownership needs and
//! is the same in every unit. A virtual function has one name with all that may override it.

use std::sync::Arc;

use super::infer::Typer;
use super::{Env, Global, RecordHome, Ref, Ty, TyKind};
use crate::Symbol;
use crate::syntax::{ClassFacts, DeclId, RecordId, split_member};

/// Ends cycles among base classes, and bounds a lattice of them.
const MAX_BASES: usize = 64;

pub(super) fn shape(ty: &Ty) -> &'static str {
    match &ty.kind {
        _ if ty.is_retainable() => "id",
        TyKind::Record(record) => record.tag.map_or("struct", Symbol::as_str),
        TyKind::Arithmetic(_) => "int",
        TyKind::Unknown => "?",
        _ => "void *",
    }
}

impl Env {
    /// Whether the unit is Objective-C++.
    pub fn is_cxx(&self) -> bool {
        self.is_cxx
    }

    pub(crate) fn class_facts(&self, record: Ref<RecordId>) -> Option<&ClassFacts> {
        self.tree(record.segment).cxx().class(record.id)
    }

    /// A class and those that it derives from, nearest first.
    pub fn with_bases(&self, class: Ref<RecordId>) -> Vec<Ref<RecordId>> {
        self.with_bases_at(class, 0)
    }

    pub(super) fn with_bases_at(&self, class: Ref<RecordId>, depth: u32) -> Vec<Ref<RecordId>> {
        let (mut all, mut next) = (vec![class], 0);
        while let Some(&derived) = all.get(next).filter(|_| next < MAX_BASES) {
            for &base in self.class_facts(derived).iter().flat_map(|facts| &facts.bases) {
                let ty = Typer::at_file_scope(self, derived.segment, depth + 32).lower(base);
                if let Some(RecordHome::FileScope(found)) = ty.record().and_then(|record| record.definition) {
                    all.extend((!all.contains(&found)).then_some(found));
                }
            }
            next += 1;
        }
        all
    }

    /// The name at file scope of a member function or static member, which may be inherited.
    pub(super) fn member_of(&self, class: Ref<RecordId>, name: &str, depth: u32) -> Option<Symbol> {
        let tags = self.with_bases_at(class, depth).into_iter().filter_map(|each| self[each].tag);
        tags.map(|tag| Symbol::new(&format!("{}::{name}", tag.symbol))).find(|&member| self.declares(member))
    }

    /// The destructors that the project declares for a class and its bases.
    pub fn destructors(&self, class: Ref<RecordId>) -> Vec<Arc<Global>> {
        let tags = self.with_bases(class).into_iter().filter_map(|each| self[each].tag);
        tags.flat_map(|tag| self.overloads(Symbol::new(&format!("{0}::~{0}", tag.symbol)), 0).to_vec())
            .collect()
    }

    fn is_virtual(&self, class: &str, name: &str, depth: u32) -> bool {
        let classes =
            self.record(Symbol::new(class)).map(|class| self.with_bases_at(class, depth)).unwrap_or_default();
        classes.into_iter().filter_map(|each| self[each].tag).any(|tag| {
            let all = self.declarations_of(Symbol::new(&format!("{}::{name}", tag.symbol)));
            all.iter().any(|decl| self.tree(decl.segment).cxx().is_virtual(decl.id))
        })
    }

    /// Each function of this name, or the one variable.
    pub(super) fn overloads(&self, name: Symbol, depth: u32) -> Arc<[Arc<Global>]> {
        self.memos.overloads.get(name, || {
            let mut groups: Vec<(String, Vec<Ref<DeclId>>)> = Vec::new();
            for decl in self.declarations_of(name) {
                let TyKind::Function(signature) = self.decl_type_at(decl, depth).kind else {
                    return self.global_at(name, depth).into_iter().collect();
                };
                let shapes: Vec<&str> = signature.parameters.iter().map(|each| shape(&each.ty)).collect();
                let key = shapes.join(", ");
                match groups.iter_mut().find(|(other, _)| *other == key) {
                    Some((_, group)) => group.push(decl),
                    None => groups.push((key, vec![decl])),
                }
            }
            let member = split_member(name);
            if member.is_none() && groups.len() == 1 {
                return self.global_at(name, depth).into_iter().collect();
            }
            let overridden =
                member.filter(|(class, own)| !own.starts_with('~') && self.is_virtual(class, own, depth));
            let global = |(key, declarations): (String, Vec<Ref<DeclId>>)| {
                let is_from_sdk = declarations.iter().any(|decl| self.is_system(decl.segment));
                let name = match overridden {
                    _ if is_from_sdk => name,
                    Some((_, own)) => Symbol::new(&format!("virtual {own}({key})")),
                    None => Symbol::new(&format!("{name}({key})")),
                };
                let mut global = self.merged(name, declarations, depth)?;
                // Two files may each have a class of this name.
                global.is_static |= member.is_some() && overridden.is_none();
                Some(Arc::new(global))
            };
            groups.into_iter().filter_map(global).collect()
        })
    }
}
