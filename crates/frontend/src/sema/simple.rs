//! Recognises the commonest types without building them.
//!
//! Every unit checks the declarations of the project headers that it reads, since what a name means
//! can differ between units. Nearly all are numbers or plain object pointers, which break no rule.

use super::infer::Typer;
use super::{Env, Ref, TyKind};
use crate::syntax::{TypeId, TypeKind};

/// A type that says nothing about ownership, and holds or points to nothing that could.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Simple {
    /// A number, a selector, `void`, or a type that is not known.
    Scalar,
    /// A pointer to an object.
    Object,
}

impl Env {
    /// `None` for any other type, and for some simple ones that are spelled in a rare way.
    pub(crate) fn simple_type(&self, ty: Ref<TypeId>) -> Option<Simple> {
        let tree = Some(self.tree(ty.segment)).filter(|tree| !tree.is_cxx())?;
        let bare = |id: TypeId| tree[id].ownership.is_empty().then_some(&tree[id].kind);
        let (name, has_star) = match *bare(ty.id)? {
            TypeKind::Void | TypeKind::Arithmetic(_) => return Some(Simple::Scalar),
            TypeKind::Named { name, .. } => (name, false),
            TypeKind::Pointer(to) if let TypeKind::Named { name, .. } = *bare(to)? => (name, true),
            _ => return None,
        };
        self.memos.simple.get((name, has_star), || {
            let named = Typer::at_file_scope(self, ty.segment, 0).named_type(name);
            match (&named.kind, has_star) {
                _ if named.ownership.is_some() => None,
                (TyKind::Interface(_), true) | (TyKind::Object(_), false) => Some(Simple::Object),
                (TyKind::Arithmetic(_) | TyKind::Selector | TyKind::Unknown, false) => Some(Simple::Scalar),
                _ => None,
            }
        })
    }
}
