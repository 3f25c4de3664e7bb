//! The syntax tree and its parser.
//!
//! A [`Tree`] holds no file offsets. Its nodes name ranges of the tree's own token list, so it stays
//! equal when text before it moves. Each segment has one tree for its declarations, and each function
//! or method body has a tree of its own, so typing in a body changes no other tree.

mod cxx;
mod decl;
mod expr;
mod objc;
mod operator;
pub(crate) mod parse;
mod stmt;
mod walk;

use std::ops::Index;

pub use cxx::{Captures, ClassFacts, Cxx, Form, Unread, split_member};
pub use decl::*;
pub use expr::*;
pub use objc::*;
pub(crate) use operator::Constant;
pub use operator::{BinaryOp, UnaryOp};
pub use stmt::*;
pub use walk::{Node, Parents};

use crate::Symbol;

/// Indices into a tree's tokens. The end is exclusive.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct TokenRange {
    pub start: u32,
    pub end: u32,
}

impl TokenRange {
    pub fn at(token: u32) -> Self {
        Self { start: token, end: token + 1 }
    }

    pub fn contains(self, other: Self) -> bool {
        self.start <= other.start && other.end <= self.end
    }

    pub fn to(self, last: Self) -> Self {
        Self { start: self.start, end: last.end }
    }

    pub fn first(self) -> Self {
        Self::at(self.start)
    }

    pub fn last(self) -> Self {
        Self::at(self.end.saturating_sub(1))
    }
}

/// An identifier and the index of its token.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Name {
    pub symbol: Symbol,
    pub token: u32,
}

impl Name {
    pub fn range(self) -> TokenRange {
        TokenRange::at(self.token)
    }
}

/// How an undeclared name was used, which is evidence of what a missing header would have said.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum NameUse {
    /// As a receiver, a superclass, or with protocols.
    Class,
    /// As the type of a variable that is no pointer, which a class cannot be.
    ValueType,
    /// Where only a macro makes sense. The parser stepped over it.
    Macro,
}

macro_rules! tree {
    ($($field:ident $ids:ident: $id:ident => $node:ty,)*) => {
        #[derive(Debug, Default, PartialEq, Eq)]
        #[non_exhaustive]
        pub struct Tree {
            $($field: Vec<$node>,)*
            /// What stands at file scope, in order. Empty in the tree of a body.
            pub items: Vec<Item>,
            pub undeclared: Vec<(Name, NameUse)>,
            /// The element type and array length of each string literal, by its first token.
            strings: Vec<(u32, Arithmetic, u32)>,
            cxx: Option<Box<Cxx>>,
        }

        impl Tree {
            $(pub fn $ids(&self) -> impl ExactSizeIterator<Item = $id> + use<> {
                (0..self.$field.len() as u32).map($id)
            })*

            fn shrink_to_fit(&mut self) {
                $(self.$field.shrink_to_fit();)*
            }
        }

        $(
            #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
            pub struct $id(u32);

            impl $id {
                pub fn index(self) -> usize {
                    self.0 as usize
                }
            }

            impl Index<$id> for Tree {
                type Output = $node;

                fn index(&self, id: $id) -> &$node {
                    &self.$field[id.index()]
                }
            }

            impl TreeNode for $node {
                type Id = $id;

                fn add_to(self, tree: &mut Tree) -> $id {
                    tree.$field.push(self);
                    $id(tree.$field.len() as u32 - 1)
                }
            }
        )*
    };
}

trait TreeNode {
    type Id;

    fn add_to(self, tree: &mut Tree) -> Self::Id;
}

tree! {
    exprs expr_ids: ExprId => Expr,
    stmts stmt_ids: StmtId => Stmt,
    types type_ids: TypeId => Type,
    decls decl_ids: DeclId => Decl,
    records record_ids: RecordId => Record,
    enums enum_ids: EnumId => Enum,
    containers container_ids: ContainerId => Container,
    methods method_ids: MethodId => MethodDecl,
    properties property_ids: PropertyId => PropertyDecl,
}

/// Something at file scope. C declarations inside an `@interface` or `@implementation` are too.
#[derive(Debug, PartialEq, Eq)]
pub enum Item {
    Declaration(Declaration),
    Container(ContainerId),
    ForwardClasses(Vec<Name>),
    ForwardProtocols(Vec<Name>),
    /// `@compatibility_alias`
    Alias {
        name: Name,
        class: Name,
    },
    StaticAssert(ExprId),
}

/// The definition that a body belongs to, in the declaration tree of the same segment.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum BodyOwner {
    Function(DeclId),
    Method(MethodId),
}
