//! What a unit declares, for an editor to list and to jump to.

use super::env::Meaning;
use super::{Env, Ref};
use crate::Symbol;
use crate::syntax::Name;

/// What a name stands for at file scope.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum NameKind {
    Typedef(Ref<Name>),
    Enumerator(Ref<Name>),
    Global,
    Class,
}

impl Env {
    /// The names of file scope, in no order and with repeats.
    pub fn names(&self) -> impl Iterator<Item = Symbol> {
        self.layers.iter().flat_map(|layer| layer.ordinary.keys().copied())
    }

    /// The selectors of all methods and accessors, in no order and with repeats.
    pub fn selectors(&self) -> impl Iterator<Item = Symbol> {
        self.layers.iter().flat_map(|layer| layer.methods.keys().copied())
    }

    pub fn name_kind(&self, name: Symbol) -> Option<NameKind> {
        Some(match self.meaning(name)? {
            Meaning::Typedef(decl) => NameKind::Typedef(decl.with(self[decl].name?)),
            Meaning::Enumerator(list) => {
                let found = self[list].enumerators.iter().find(|each| each.name.symbol == name)?;
                NameKind::Enumerator(list.with(found.name))
            }
            Meaning::Global => NameKind::Global,
            Meaning::Class(_) => NameKind::Class,
        })
    }

    /// The tag in the definition of a struct, union or enum.
    pub fn tag(&self, name: Symbol) -> Option<Ref<Name>> {
        let record = self.record(name).and_then(|record| Some(record.with(self[record].tag?)));
        record.or_else(|| self.enum_definition(name).and_then(|list| Some(list.with(self[list].tag?))))
    }
}
