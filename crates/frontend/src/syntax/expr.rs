//! Expressions as written.

use super::{Arithmetic, BinaryOp, Constant, ExprId, Name, StmtId, TokenRange, Tree, TypeId, UnaryOp};
use crate::Symbol;
use crate::lex::literal;

#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Expr {
    pub kind: ExprKind,
    pub range: TokenRange,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Bridge {
    Plain,
    Transfer,
    Retained,
}

#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ExprKind {
    /// Also `self`, `super` and class names.
    Name(Symbol),
    Number(Symbol),
    Character(Symbol),
    /// One or more adjacent string tokens.
    String,
    ObjcString,
    Bool(bool),
    /// A type where an expression may also stand: in `sizeof`, as a receiver, or as the argument of
    /// a builtin.
    Type(TypeId),
    Paren(ExprId),
    Unary(UnaryOp, ExprId),
    Binary(BinaryOp, ExprId, ExprId),
    /// `op` is that of a compound assignment.
    Assign {
        op: Option<BinaryOp>,
        target: ExprId,
        value: ExprId,
    },
    Comma(ExprId, ExprId),
    /// `then` is absent in `a ?: b`.
    Conditional {
        condition: ExprId,
        then: Option<ExprId>,
        otherwise: ExprId,
    },
    Cast {
        ty: TypeId,
        bridge: Option<Bridge>,
        operand: ExprId,
    },
    Call {
        callee: ExprId,
        arguments: Vec<ExprId>,
    },
    Index {
        base: ExprId,
        index: ExprId,
    },
    Member {
        base: ExprId,
        name: Name,
        arrow: bool,
    },
    /// `keyword` is the token of the selector's first piece.
    Message {
        receiver: ExprId,
        selector: Symbol,
        keyword: u32,
        arguments: Vec<ExprId>,
    },
    CompoundLiteral {
        ty: TypeId,
        init: ExprId,
    },
    InitList(Vec<Initializer>),
    /// `({ ... })`
    Statement(StmtId),
    /// `signature` is a function type, or a typedef of one.
    Block {
        signature: TypeId,
        body: StmtId,
    },
    Selector(Symbol),
    Protocol(Name),
    Encode(TypeId),
    Boxed(ExprId),
    Array(Vec<ExprId>),
    Dictionary(Vec<(ExprId, ExprId)>),
    Available,
    /// The arm with no type is the default.
    Generic {
        control: ExprId,
        arms: Vec<(Option<TypeId>, ExprId)>,
    },
    VaArg {
        list: ExprId,
        ty: TypeId,
    },
    OffsetOf {
        ty: TypeId,
        path: Vec<Designator>,
    },
    TypesCompatible(TypeId, TypeId),
    Choose {
        condition: ExprId,
        then: ExprId,
        otherwise: ExprId,
    },
    LabelAddress(Name),
    /// A syntax error, which has been reported.
    Error,
}

#[derive(Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Initializer {
    pub designators: Vec<Designator>,
    pub value: ExprId,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Designator {
    Field(Name),
    /// `[first]`, or `[first ... last]`.
    Index(ExprId, Option<ExprId>),
}

impl Tree {
    pub fn without_parens(&self, mut id: ExprId) -> ExprId {
        while let ExprKind::Paren(inner) | ExprKind::Unary(UnaryOp::Extension, inner) = self[id].kind {
            id = inner;
        }
        id
    }

    pub fn without_casts(&self, id: ExprId) -> ExprId {
        let mut id = self.without_parens(id);
        while let ExprKind::Cast { operand, .. } = self[id].kind {
            id = self.without_parens(operand);
        }
        id
    }

    /// The value of an integer constant that needs no declaration to compute.
    pub fn constant(&self, id: ExprId) -> Option<i64> {
        let of = |id: ExprId| self.constant(id);
        match self[id].kind {
            ExprKind::Number(spelling) => {
                literal::integer(spelling.as_str()).map(|integer| integer.value as i64)
            }
            ExprKind::Character(spelling) => Some(literal::character(spelling.as_str())),
            ExprKind::Bool(value) => Some(value.into()),
            ExprKind::Paren(inner) | ExprKind::Unary(UnaryOp::Plus | UnaryOp::Extension, inner) => of(inner),
            // Zero and one are the same in every type.
            ExprKind::Cast { operand, .. } => of(operand).filter(|value| matches!(value, 0 | 1)),
            ExprKind::Unary(UnaryOp::Minus, operand) => of(operand).map(i64::wrapping_neg),
            ExprKind::Unary(UnaryOp::Not, operand) => of(operand).map(|value| (value == 0).into()),
            ExprKind::Binary(op, left, right) => {
                Constant::signed(of(left)?).binary(op, Constant::signed(of(right)?)).map(|value| value.bits)
            }
            _ => None,
        }
    }

    /// The element type and the length of the array that a string literal is.
    pub(crate) fn string_shape(&self, id: ExprId) -> (Arithmetic, u32) {
        let found = self.strings.binary_search_by_key(&self[id].range.start, |shape| shape.0);
        found.map_or((Arithmetic::Char, 1), |index| (self.strings[index].1, self.strings[index].2))
    }

    /// Whether it is `nil`, `NULL` or another way to write zero.
    pub fn is_null(&self, id: ExprId) -> bool {
        self.constant(id) == Some(0)
    }
}
