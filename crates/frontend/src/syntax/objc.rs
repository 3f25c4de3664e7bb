//! Classes, categories, protocols and their members as written.

use super::{Attributes, ContainerId, DeclId, Declaration, MethodId, Name, PropertyId, TokenRange, TypeId};
use crate::Symbol;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ContainerKind {
    Interface,
    Category,
    Extension,
    Protocol,
    Implementation,
    CategoryImplementation,
}

impl ContainerKind {
    pub fn is_implementation(self) -> bool {
        matches!(self, Self::Implementation | Self::CategoryImplementation)
    }
}

/// Anything that `@end` closes.
#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Container {
    pub kind: ContainerKind,
    pub name: Name,
    pub category: Option<Name>,
    pub superclass: Option<Name>,
    /// The type arguments given to the superclass.
    pub(crate) super_arguments: Vec<TypeId>,
    pub protocols: Vec<Name>,
    pub attributes: Attributes,
    pub ivars: Vec<Declaration>,
    /// The braces around the ivars.
    pub ivar_block: Option<TokenRange>,
    pub methods: Vec<MethodId>,
    pub properties: Vec<PropertyId>,
    pub property_impls: Vec<PropertyImpl>,
    /// From the `@` up to the ivars or members.
    pub head: TokenRange,
    pub range: TokenRange,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Visibility {
    Private,
    Protected,
    Public,
    Package,
}

#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MethodDecl {
    pub container: ContainerId,
    pub is_class: bool,
    pub selector: Symbol,
    /// The token of the selector's first piece.
    pub keyword: u32,
    /// `None` means `id`.
    pub result: Option<TypeId>,
    pub parameters: Vec<DeclId>,
    pub(crate) variadic: bool,
    pub optional: bool,
    pub(crate) attributes: Attributes,
    /// From the `-` or `+` to the last attribute, without the `;` or the body.
    pub range: TokenRange,
}

/// One name of a `@property`. Several names of one directive share all but `decl`.
#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PropertyDecl {
    pub container: ContainerId,
    pub modifiers: Vec<Modifier>,
    /// The parentheses around the modifiers.
    pub modifier_list: Option<TokenRange>,
    pub decl: DeclId,
    pub optional: bool,
    pub range: TokenRange,
}

impl PropertyDecl {
    pub fn modifier(&self, name: Symbol) -> Option<&Modifier> {
        self.modifiers.iter().find(|modifier| modifier.name.symbol == name)
    }
}

/// `nonatomic`, or `getter=isOpen`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Modifier {
    pub name: Name,
    pub selector: Option<Symbol>,
}

/// One name of a `@synthesize` or `@dynamic`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct PropertyImpl {
    pub property: Name,
    /// The ivar, which has the property's name unless one is given. `None` for `@dynamic`.
    pub ivar: Option<Name>,
}
