//! Types, with typedefs resolved.

use std::sync::Arc;

use super::{Ref, SegmentId};
use crate::Symbol;
use crate::arc::Ownership;
use crate::syntax::{Arithmetic, ExprId, Qualifiers, RecordId, TypeId};

bitflags::bitflags! {
    #[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
    pub struct TyFlags: u8 {
        /// No header says so. It follows from a naming convention or from how the name is used.
        const GUESSED = 1;
        /// The ownership is ARC's inference, and was not written.
        const INFERRED_OWNERSHIP = 1 << 1;
        /// A C pointer that `__attribute__((NSObject))` makes retainable.
        const NS_OBJECT = 1 << 2;
        /// An enum with no fixed type, which is encoded as `int` whatever type holds it.
        const PLAIN_ENUM = 1 << 3;
        /// A reference of C++ to this type.
        const REFERENCE = 1 << 4;
    }
}

#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Ty {
    pub kind: TyKind,
    pub qualifiers: Qualifiers,
    /// What it has under ARC, in whichever mode the unit is read.
    pub ownership: Option<Ownership>,
    pub flags: TyFlags,
    /// The typedef through which it was named.
    pub alias: Option<Symbol>,
    /// What an attribute asks for, in bytes.
    pub alignment: Option<u32>,
    pub extent: Option<Extent>,
}

/// The length of a vector, or that of an array where it is no constant.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    Lanes(u32),
    /// In the tree of the body that is being typed.
    Body(ExprId),
    /// In a list of parameters.
    FileScope(Ref<ExprId>),
}

#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub enum TyKind {
    /// The result of an error or of a missing header. Every use of it is allowed.
    #[default]
    Unknown,
    Void,
    /// Enums too.
    Arithmetic(Arithmetic),
    /// A SIMD vector.
    Vector(Arc<Ty>),
    Selector,
    VaList,
    Pointer(Arc<Ty>),
    /// A pointer to an Objective-C object.
    Object(Arc<ObjectTy>),
    /// A class named without a `*`.
    Interface(Arc<ObjectTy>),
    Block(Arc<Signature>),
    Function(Arc<Signature>),
    Array(Arc<Ty>, Option<u32>),
    Record(Arc<RecordTy>),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ObjectBase {
    Id,
    /// `Class`
    Class,
    InstanceType,
    Instance(Symbol),
}

#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct ObjectTy {
    pub base: ObjectBase,
    pub protocols: Vec<Symbol>,
    pub(crate) arguments: Vec<Ty>,
    /// The position of the type parameter that it stands for. `base` is then the bound.
    pub(crate) parameter: Option<u8>,
}

impl ObjectTy {
    pub(super) fn new(base: ObjectBase) -> Self {
        Self { base, protocols: Vec::new(), arguments: Vec::new(), parameter: None }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RecordHome {
    FileScope(Ref<RecordId>),
    /// In the tree of the body that is being typed.
    Body(RecordId),
}

#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct RecordTy {
    pub tag: Option<Symbol>,
    pub is_union: bool,
    /// `None` while it is incomplete.
    pub definition: Option<RecordHome>,
    pub arguments: Vec<TemplateArgument>,
    /// A class of C++ that a constructor makes, and no aggregate.
    pub is_class: bool,
}

#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct TemplateArgument {
    pub ty: Ty,
    /// Given for an object type, which ARC makes strong there, unless the template counts it by hand.
    pub(crate) site: Option<ArgumentSite>,
}

/// Where a template argument is written.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct ArgumentSite {
    /// `None` in the tree of the body that is being typed.
    pub segment: Option<SegmentId>,
    pub ty: TypeId,
    /// What the template does with its elements is known.
    pub is_container: bool,
}

/// The type of a function, block or method.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Signature {
    pub result: Ty,
    pub parameters: Vec<Parameter>,
    pub variadic: bool,
    /// False for `f()` and for K&R definitions, whose arguments are not checked.
    pub prototype: bool,
    /// The caller receives a retainable result at +1.
    pub returns_retained: bool,
}

#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Parameter {
    pub name: Option<Symbol>,
    pub ty: Ty,
    /// `ns_consumed`
    pub consumed: bool,
    pub cf_consumed: bool,
}

impl From<TyKind> for Ty {
    fn from(kind: TyKind) -> Self {
        Self { kind, ..Self::default() }
    }
}

impl From<Arithmetic> for Ty {
    fn from(arithmetic: Arithmetic) -> Self {
        TyKind::Arithmetic(arithmetic).into()
    }
}

impl From<ObjectBase> for Ty {
    fn from(base: ObjectBase) -> Self {
        TyKind::Object(Arc::new(ObjectTy::new(base))).into()
    }
}

impl Ty {
    pub(crate) fn pointer(self) -> Self {
        TyKind::Pointer(Arc::new(self)).into()
    }

    pub(crate) fn guessed(mut self) -> Self {
        self.flags |= TyFlags::GUESSED;
        self
    }

    pub fn is_guessed(&self) -> bool {
        self.flags.contains(TyFlags::GUESSED)
    }

    pub fn is_reference(&self) -> bool {
        self.flags.contains(TyFlags::REFERENCE)
    }

    pub fn is_unknown(&self) -> bool {
        matches!(self.kind, TyKind::Unknown)
    }

    pub fn is_void(&self) -> bool {
        matches!(self.kind, TyKind::Void)
    }

    pub fn is_const(&self) -> bool {
        self.qualifiers.contains(Qualifiers::CONST)
    }

    pub fn is_block(&self) -> bool {
        matches!(self.kind, TyKind::Block(_))
    }

    pub fn is_integer(&self) -> bool {
        matches!(self.kind, TyKind::Arithmetic(arithmetic) if arithmetic < Arithmetic::Half)
    }

    pub fn lanes(&self) -> Option<u32> {
        if let Some(Extent::Lanes(lanes)) = self.extent { Some(lanes) } else { None }
    }

    /// Whether C takes both for one type, apart from their outermost qualifiers.
    pub fn is_compatible(&self, other: &Self) -> bool {
        let same = |a: &Self, b: &Self| a.qualifiers == b.qualifiers && a.is_compatible(b);
        match (&self.kind, &other.kind) {
            (TyKind::Pointer(a), TyKind::Pointer(b)) => same(a, b),
            (TyKind::Array(a, m), TyKind::Array(b, n)) => same(a, b) && (m == n || m.and(*n).is_none()),
            (TyKind::Function(a), TyKind::Function(b)) | (TyKind::Block(a), TyKind::Block(b)) => {
                a.result.is_compatible(&b.result)
                    && (a.parameters.len(), a.variadic) == (b.parameters.len(), b.variadic)
                    && a.parameters.iter().zip(&b.parameters).all(|(a, b)| a.ty.is_compatible(&b.ty))
            }
            (a, b) => a == b,
        }
    }

    /// Whether ARC manages values of this type.
    pub fn is_retainable(&self) -> bool {
        matches!(self.kind, TyKind::Object(_) | TyKind::Block(_)) || self.flags.contains(TyFlags::NS_OBJECT)
    }

    /// A pointer to `void` or to a record, which is all that a bridged cast can take or give.
    pub fn is_bridgeable(&self) -> bool {
        !self.is_retainable()
            && matches!(&self.kind, TyKind::Pointer(to) if matches!(to.kind, TyKind::Void | TyKind::Record(_)))
    }

    pub fn object(&self) -> Option<&ObjectTy> {
        match &self.kind {
            TyKind::Object(object) => Some(object),
            _ => None,
        }
    }

    /// `Class`, with or without protocols.
    pub fn is_class_object(&self) -> bool {
        self.object().is_some_and(|object| object.base == ObjectBase::Class)
    }

    /// The class of which it points to an instance.
    pub fn class(&self) -> Option<Symbol> {
        match self.object()?.base {
            ObjectBase::Instance(class) => Some(class),
            _ => None,
        }
    }

    /// What a C pointer points to, or an array holds.
    pub fn pointee(&self) -> Option<&Self> {
        match &self.kind {
            TyKind::Pointer(inner) | TyKind::Array(inner, _) => Some(inner),
            _ => None,
        }
    }

    /// The type of the innermost elements of an array, or else the type itself.
    pub fn element(&self) -> &Self {
        match &self.kind {
            TyKind::Array(inner, _) => inner.element(),
            _ => self,
        }
    }

    /// What calling a value of this type takes and gives.
    pub fn signature(&self) -> Option<&Arc<Signature>> {
        match &self.kind {
            TyKind::Function(signature) | TyKind::Block(signature) => Some(signature),
            TyKind::Pointer(to) if matches!(to.kind, TyKind::Function(_)) => to.signature(),
            _ => None,
        }
    }

    /// The ownership qualifier that the source spells.
    pub fn written_ownership(&self) -> Option<Ownership> {
        self.ownership.filter(|_| !self.flags.contains(TyFlags::INFERRED_OWNERSHIP))
    }

    /// The type of an expression's value: without qualifiers, and a pointer for an array or function.
    pub fn value(&self) -> Self {
        match &self.kind {
            TyKind::Array(element, _) => TyKind::Pointer(Arc::clone(element)).into(),
            TyKind::Function(_) => self.clone().pointer(),
            _ => Self {
                qualifiers: self.qualifiers & Qualifiers::KINDOF,
                ownership: None,
                flags: self.flags - TyFlags::INFERRED_OWNERSHIP - TyFlags::REFERENCE,
                ..self.clone()
            },
        }
    }

    /// Applies `change` to the innermost elements of an array, or else to the type itself.
    pub(crate) fn change_element(&mut self, change: impl FnOnce(&mut Self)) {
        match &mut self.kind {
            TyKind::Array(element, _) => Arc::make_mut(element).change_element(change),
            _ => change(self),
        }
    }
}
