//! What typing a body shows about the objects that pass through its C++.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::Symbol;
use crate::sema::{ArgumentSite, Field, Global};
use crate::syntax::{DeclId, ExprId};

/// Where an object goes that is given to C++, other than as the argument of a plain call.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Sink {
    Element(ArgumentSite),
    /// Of an aggregate that is initialized.
    Field(Arc<Field>),
    /// Of a constructor or an operator.
    Parameter(Arc<Global>, u32),
    /// A lambda or a `std::function` gets it.
    Callback,
    /// Code that is not read gets it, and may keep it.
    Unknown,
}

/// What an expression is to C++.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Part {
    /// An object that a container holds.
    Element(ArgumentSite),
    /// `std::move` or `std::forward` of this.
    Moved(ExprId),
    /// A call of a container's member or of an algorithm, which is known by name.
    Library(Symbol),
    /// A call of a function, or a use of a member, that no header which was read declares.
    Unknown(Symbol),
    /// An operator or a construction that runs code.
    Effect,
}

#[derive(Debug, Default)]
#[non_exhaustive]
pub struct CxxFacts {
    pub sinks: FxHashMap<ExprId, Sink>,
    pub parts: FxHashMap<ExprId, Part>,
    /// The variables of range loops that get a copy of each element.
    pub loop_copies: FxHashMap<DeclId, ArgumentSite>,
    /// The references that stand for an element.
    pub aliases: FxHashMap<DeclId, ArgumentSite>,
    /// What takes elements out of a container, or overwrites them.
    pub removals: Vec<(ExprId, ArgumentSite)>,
    /// What lets other code at a container's elements.
    pub escapes: Vec<(ExprId, ArgumentSite)>,
    /// Template arguments that must stay the same type.
    pub links: Vec<(ArgumentSite, ArgumentSite)>,
}

impl CxxFacts {
    pub fn element(&self, expr: ExprId) -> Option<ArgumentSite> {
        if let Part::Element(site) = self.parts.get(&expr)? { Some(*site) } else { None }
    }
}
