//! Ownership qualifiers, and their inference.

use std::sync::Arc;

use crate::sema::{Ty, TyFlags, TyKind};
use crate::syntax::{PropertyDecl, Qualifiers};
use crate::{Mode, Symbol, sym};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Ownership {
    Strong,
    Weak,
    UnsafeUnretained,
    Autoreleasing,
}

impl Ownership {
    pub fn keyword(self) -> Symbol {
        match self {
            Self::Strong => sym::STRONG_QUALIFIER,
            Self::Weak => sym::WEAK_QUALIFIER,
            Self::UnsafeUnretained => sym::UNSAFE_QUALIFIER,
            Self::Autoreleasing => sym::AUTORELEASING_QUALIFIER,
        }
    }

    pub(crate) fn from_keyword(keyword: Symbol) -> Option<Self> {
        [Self::Strong, Self::Weak, Self::UnsafeUnretained, Self::Autoreleasing]
            .into_iter()
            .find(|each| each.keyword() == keyword)
    }

    /// From the argument of `__attribute__((objc_ownership(...)))`.
    pub(crate) fn from_attribute(argument: Symbol) -> Option<Self> {
        match argument.as_str() {
            "strong" => Some(Self::Strong),
            "weak" => Some(Self::Weak),
            "none" => Some(Self::UnsafeUnretained),
            "autoreleasing" => Some(Self::Autoreleasing),
            _ => None,
        }
    }

    /// What a property's modifier implies.
    pub fn from_modifier(modifier: Symbol) -> Option<Self> {
        match modifier {
            sym::RETAIN | sym::STRONG | sym::COPY => Some(Self::Strong),
            sym::WEAK => Some(Self::Weak),
            sym::ASSIGN_WORD | sym::UNSAFE_UNRETAINED => Some(Self::UnsafeUnretained),
            _ => None,
        }
    }
}

/// Whether ARC retains and releases values of this type. A `Class` is retainable, and is left alone.
pub fn is_counted(ty: &Ty) -> bool {
    ty.is_retainable() && !ty.is_class_object()
}

/// Whether storage of this type, or each element of it, must be set up and destroyed.
pub(crate) fn needs_cleanup(ty: &Ty) -> bool {
    matches!(ty.element().ownership, Some(Ownership::Strong | Ownership::Weak))
}

fn lacks_ownership(ty: &Ty) -> bool {
    ty.element().is_retainable() && ty.element().ownership.is_none()
}

fn infer(ty: &mut Ty, choose: impl FnOnce(&Ty) -> Ownership) {
    if lacks_ownership(ty) {
        ty.change_element(|element| {
            element.ownership =
                Some(if element.is_class_object() { Ownership::UnsafeUnretained } else { choose(element) });
            element.flags |= TyFlags::INFERRED_OWNERSHIP;
        });
    }
}

/// A variable, ivar or field is strong unless it says otherwise or holds a `Class`.
pub(crate) fn infer_object(mut ty: Ty) -> Ty {
    infer(&mut ty, |_| Ownership::Strong);
    ty
}

/// An array or function parameter is a pointer, and a pointer to an object is an out-parameter.
pub(crate) fn infer_parameter(ty: Ty) -> Ty {
    let mut ty = if matches!(ty.kind, TyKind::Array(..) | TyKind::Function(_)) { ty.value() } else { ty };
    if let TyKind::Pointer(pointee) = &mut ty.kind
        && lacks_ownership(pointee)
    {
        infer(Arc::make_mut(pointee), |to| {
            if to.is_const() { Ownership::UnsafeUnretained } else { Ownership::Autoreleasing }
        });
    }
    infer_object(ty)
}

/// A cast to a pointer to an object pointer takes the operand's ownership, if it names none.
pub(crate) fn infer_cast(mut ty: Ty, operand: &Ty) -> Ty {
    fn give(ty: &mut Ty, ownership: Ownership) {
        if let TyKind::Pointer(pointee) = &mut ty.kind {
            let pointee = Arc::make_mut(pointee);
            infer(pointee, |_| ownership);
            give(pointee, ownership);
        }
    }
    let inherited = std::iter::successors(Some(operand), |ty| ty.pointee()).find_map(|ty| ty.ownership);
    if let Some(ownership) = inherited.filter(|_| ty.pointee().is_some()) {
        give(&mut ty, ownership);
    }
    ty
}

/// The variable of a fast enumeration is constant unless its ownership is written.
pub(crate) fn infer_enumeration_variable(mut ty: Ty) -> Ty {
    if ty.ownership == Some(Ownership::Strong) && ty.written_ownership().is_none() {
        ty.qualifiers |= Qualifiers::CONST;
    }
    ty
}

/// `self` is constant outside the `init` family.
pub(crate) fn self_type(mut ty: Ty, is_init: bool) -> Ty {
    ty.qualifiers.set(Qualifiers::CONST, !is_init);
    ty.ownership = Some(Ownership::Strong);
    ty.flags |= TyFlags::INFERRED_OWNERSHIP;
    ty
}

/// What one declaration of a property says, by a modifier or else by a qualifier of its type.
pub fn property_ownership(property: &PropertyDecl, ty: &Ty) -> Option<Ownership> {
    property
        .modifiers
        .iter()
        .find_map(|modifier| Ownership::from_modifier(modifier.name.symbol))
        .or(ty.written_ownership())
}

/// The ownership of a property that names none. A read-only one has no default: it takes its ivar's.
pub fn default_property_ownership(ty: &Ty, is_writable: bool, mode: Mode) -> Option<Ownership> {
    (is_writable && ty.is_retainable()).then_some(match mode {
        Mode::Arc => Ownership::Strong,
        Mode::Mrc => Ownership::UnsafeUnretained,
    })
}

/// Whether a pointer or a reference to `ty` is ill-formed for want of an ownership qualifier.
pub(crate) fn needs_written_ownership(ty: &Ty) -> bool {
    is_counted(ty) && ty.ownership.is_none() && !ty.is_const()
}

/// The retainable type behind `ty`'s pointers, if it lacks the ownership that ARC demands there.
pub fn unqualified_pointee(ty: &Ty) -> Option<&Ty> {
    let TyKind::Pointer(pointee) = &ty.element().kind else { return None };
    let element = pointee.element();
    if needs_written_ownership(element) { Some(element) } else { unqualified_pointee(element) }
}
