//! What declarations mean: the things that a name or selector can resolve to.

use std::cell::RefCell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Owner, Ref, Signature, Ty};
use crate::arc::{CfResult, Family, Ownership};
use crate::syntax::{DeclId, MethodId, PropertyDecl, PropertyId};
use crate::{Symbol, sym};

/// What the attributes of a function or method say about calls, over all its declarations.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Callable {
    /// Who owns a result that is a C pointer.
    pub cf_result: CfResult,
    pub no_return: bool,
    pub unavailable: bool,
    /// `objc_returns_inner_pointer`
    pub inner_pointer: bool,
    /// Its name follows CoreFoundation's conventions, by attribute or pragma.
    pub(crate) audited: bool,
}

/// A variable or function at file scope.
#[derive(Debug, PartialEq)]
#[non_exhaustive]
pub struct Global {
    pub name: Symbol,
    pub ty: Ty,
    pub is_static: bool,
    /// The unit gives it storage or a body.
    pub is_defined: bool,
    pub callable: Callable,
    pub declarations: Vec<Ref<DeclId>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum MethodSource {
    Declared(Ref<MethodId>),
    Getter(Ref<PropertyId>),
    Setter(Ref<PropertyId>),
}

#[derive(Debug, PartialEq)]
#[non_exhaustive]
pub struct Method {
    pub selector: Symbol,
    pub is_class: bool,
    pub owner: Owner,
    pub signature: Arc<Signature>,
    pub family: Option<Family>,
    pub consumes_self: bool,
    /// The result has the receiver's type.
    pub(crate) related_result: bool,
    pub callable: Callable,
    pub source: MethodSource,
}

#[derive(Debug, PartialEq)]
#[non_exhaustive]
pub struct Property {
    pub name: Symbol,
    pub owner: Owner,
    pub ty: Ty,
    pub is_class: bool,
    pub getter: Symbol,
    /// `None` if it is read-only in every declaration that the unit sees.
    pub setter: Option<Symbol>,
    /// What a modifier or the type says. `None` if neither does.
    pub ownership: Option<Ownership>,
    pub copies: bool,
    /// In its class's interface and extensions, or in its category or protocol.
    pub declarations: Vec<Ref<PropertyId>>,
}

/// A property whose accessors an `@implementation` generates.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Synthesis {
    pub property: Arc<Property>,
    pub ivar: Symbol,
    /// Whether each accessor is generated, and not written by hand.
    pub generates_getter: bool,
    pub generates_setter: bool,
}

#[derive(Debug, PartialEq)]
#[non_exhaustive]
pub struct Ivar {
    pub name: Symbol,
    pub class: Symbol,
    pub ty: Ty,
    /// `None` if a property's synthesis creates it.
    pub declaration: Option<Ref<DeclId>>,
}

/// A member of a struct or union.
#[derive(Debug, PartialEq)]
#[non_exhaustive]
pub struct Field {
    /// `None` for an anonymous struct or union, or padding.
    pub name: Option<Symbol>,
    pub ty: Ty,
    /// `None` for a record that is declared inside a body.
    pub declaration: Option<Ref<DeclId>>,
    /// That of a bit-field.
    pub width: Option<u32>,
    /// The alignment of its type does not hold for it.
    pub is_packed: bool,
    /// The least alignment that attributes and pragmas leave it. The first field has its record's too.
    pub alignment: Option<u32>,
}

impl Field {
    pub fn new(name: Option<Symbol>, ty: Ty, width: Option<u32>) -> Self {
        Self { name, alignment: ty.alignment, ty, declaration: None, width, is_packed: false }
    }
}

thread_local! {
    /// Every unit asks for the setter of each property in its headers.
    static SETTERS: RefCell<FxHashMap<Symbol, Symbol>> = RefCell::default();
}

pub(super) fn default_setter(name: Symbol) -> Symbol {
    SETTERS.with_borrow_mut(|setters| *setters.entry(name).or_insert_with(|| spell_setter(name)))
}

fn spell_setter(name: Symbol) -> Symbol {
    let mut letters = name.as_str().chars();
    let first = letters.next().map(|first| first.to_ascii_uppercase()).unwrap_or_default();
    Symbol::new(&format!("set{first}{}:", letters.as_str()))
}

/// The selectors of the getter and, unless the declaration is read-only, of the setter.
pub(super) fn accessors(property: &PropertyDecl, name: Symbol) -> (Symbol, Option<Symbol>) {
    let named = |modifier: Symbol| property.modifier(modifier).and_then(|modifier| modifier.selector);
    let writable = property.modifier(sym::READONLY).is_none();
    (
        named(sym::GETTER).unwrap_or(name),
        writable.then(|| named(sym::SETTER).unwrap_or_else(|| default_setter(name))),
    )
}
