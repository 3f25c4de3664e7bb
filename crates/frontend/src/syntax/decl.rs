//! C declarations and types as written.

use super::{DeclId, EnumId, ExprId, Name, RecordId, TokenRange, Tree, TypeId, Visibility};
use crate::Symbol;
use crate::arc::Ownership;

/// Specifiers followed by any number of declarators.
#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Declaration {
    /// The type that the specifiers give.
    pub base: TypeId,
    pub decls: Vec<DeclId>,
    pub range: TokenRange,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Storage {
    #[default]
    Automatic,
    Typedef,
    Extern,
    Static,
    Register,
}

/// Where a declarator stands.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DeclRole {
    File,
    Local,
    Parameter,
    Field,
    Ivar(Visibility),
    Property,
}

bitflags::bitflags! {
    #[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
    pub struct DeclFlags: u8 {
        const INLINE = 1;
        const NORETURN = 1 << 1;
        const THREAD_LOCAL = 1 << 2;
        /// `__block`
        const BLOCK = 1 << 3;
        /// A method parameter marked `out`.
        const OUT = 1 << 4;
        /// Declared inside `#pragma clang arc_cf_code_audited`.
        const AUDITED = 1 << 5;
        /// A function with a body.
        const DEFINED = 1 << 6;
    }
}

/// One declared name: a variable, function, typedef, parameter, field or ivar.
#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Decl {
    pub name: Option<Name>,
    pub ty: TypeId,
    pub role: DeclRole,
    pub storage: Storage,
    pub flags: DeclFlags,
    pub attributes: Attributes,
    pub init: Option<ExprId>,
    /// The width of a bit-field.
    pub width: Option<ExprId>,
    /// Shared by all the declarators of a declaration. For a method's parameter, its whole type.
    pub specifiers: TokenRange,
    /// With its trailing attributes, and without the initializer.
    pub declarator: TokenRange,
}

impl Decl {
    /// The name, or the declarator if there is none.
    pub fn focus(&self) -> TokenRange {
        self.name.map_or(self.specifiers.to(self.declarator), Name::range)
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Attribute {
    /// Without the underscores of `__name__`.
    pub name: Symbol,
    /// The first token in its parentheses.
    pub argument: Option<Symbol>,
    /// The argument of an alignment or a vector size, which may be a type.
    pub(crate) value: Option<ExprId>,
    pub range: TokenRange,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Attributes(pub Vec<Attribute>);

impl Attributes {
    pub fn get(&self, name: Symbol) -> Option<&Attribute> {
        self.0.iter().find(|attribute| attribute.name == name)
    }

    pub fn has(&self, name: Symbol) -> bool {
        self.get(name).is_some()
    }
}

bitflags::bitflags! {
    #[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
    pub struct Qualifiers: u8 {
        const CONST = 1;
        const VOLATILE = 1 << 1;
        const RESTRICT = 1 << 2;
        const ATOMIC = 1 << 3;
        const KINDOF = 1 << 4;
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct WrittenOwnership {
    pub ownership: Ownership,
    pub range: TokenRange,
}

#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Type {
    pub kind: TypeKind,
    pub(crate) qualifiers: Qualifiers,
    /// The ownership qualifiers written at this level. More than one is an error under ARC.
    pub ownership: Vec<WrittenOwnership>,
    /// The type's name, or its `*`, `^`, `[` or `(`.
    pub token: u32,
}

/// The arithmetic types, from the lowest conversion rank to the highest.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Arithmetic {
    Bool,
    Char,
    SignedChar,
    UnsignedChar,
    Short,
    UnsignedShort,
    Int,
    UnsignedInt,
    Long,
    UnsignedLong,
    LongLong,
    UnsignedLongLong,
    Int128,
    UnsignedInt128,
    Half,
    Float,
    Double,
    LongDouble,
    Float128,
    ComplexFloat,
    ComplexDouble,
    ComplexLongDouble,
}

impl Arithmetic {
    /// The usual arithmetic conversions.
    pub(crate) fn common(self, other: Self) -> Self {
        match (self.min(other), self.max(other)) {
            (Self::UnsignedLong, Self::LongLong) => Self::UnsignedLongLong,
            (Self::Double, Self::ComplexFloat) => Self::ComplexDouble,
            (_, higher) => higher.max(Self::Int),
        }
    }
}

#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TypeKind {
    Void,
    Arithmetic(Arithmetic),
    VaList,
    /// A typedef or class, with any type arguments and protocols.
    Named {
        name: Symbol,
        arguments: Vec<TypeId>,
        protocols: Vec<Name>,
    },
    /// A type parameter of the enclosing class, by position.
    Parameter {
        index: u8,
        bound: Option<TypeId>,
    },
    Record(RecordId),
    Enum(EnumId),
    /// `typeof`, of an expression or of an [`ExprKind::Type`](super::ExprKind::Type).
    Of(ExprId),
    /// `__auto_type`, or the result of a block literal that gives none.
    Inferred,
    /// No type was written, which old C takes as `int`.
    Implicit,
    /// A base type with qualifiers of its own, as in `_Atomic(int)`.
    Wrapped(TypeId),
    Pointer(TypeId),
    Block(TypeId),
    Array {
        element: TypeId,
        length: Option<ExprId>,
    },
    Function {
        result: TypeId,
        parameters: Vec<DeclId>,
        variadic: bool,
        prototype: bool,
    },
}

#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Record {
    pub is_union: bool,
    pub tag: Option<Name>,
    /// `None` where the record is only mentioned.
    pub fields: Option<Vec<Declaration>>,
    /// The limit that `#pragma pack` puts on the alignment of its fields.
    pub(crate) packing: Option<u32>,
    pub(crate) attributes: Attributes,
    pub range: TokenRange,
}

#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Enum {
    pub tag: Option<Name>,
    pub(crate) underlying: Option<TypeId>,
    pub enumerators: Vec<Enumerator>,
}

#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Enumerator {
    pub name: Name,
    pub(crate) value: Option<ExprId>,
}

impl Tree {
    /// The type that `id` is derived from by one `*`, `^`, `[]` or `()`.
    pub fn derived_from(&self, id: TypeId) -> Option<TypeId> {
        match self[id].kind {
            TypeKind::Pointer(inner) | TypeKind::Block(inner) | TypeKind::Wrapped(inner) => Some(inner),
            TypeKind::Array { element, .. } => Some(element),
            TypeKind::Function { result, .. } => Some(result),
            _ => None,
        }
    }

    /// The parameters, if `id` is written as a function type.
    pub fn parameters(&self, id: TypeId) -> &[DeclId] {
        match &self[id].kind {
            TypeKind::Function { parameters, .. } => parameters,
            _ => &[],
        }
    }
}
