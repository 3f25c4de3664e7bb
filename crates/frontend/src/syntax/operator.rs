//! Operators, and what they give for integer constants.

use crate::{Symbol, sym};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum UnaryOp {
    Plus,
    Minus,
    Not,
    Complement,
    Deref,
    Address,
    PreIncrement,
    PreDecrement,
    PostIncrement,
    PostDecrement,
    SizeOf,
    AlignOf,
    Real,
    Imaginary,
    Extension,
}

impl UnaryOp {
    pub fn modifies_operand(self) -> bool {
        matches!(self, Self::PreIncrement | Self::PreDecrement | Self::PostIncrement | Self::PostDecrement)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum BinaryOp {
    Multiply,
    Divide,
    Remainder,
    Add,
    Subtract,
    ShiftLeft,
    ShiftRight,
    Less,
    Greater,
    LessEqual,
    GreaterEqual,
    Equal,
    NotEqual,
    BitAnd,
    BitXor,
    BitOr,
    And,
    Or,
}

/// Each operator with its symbol, that of its compound assignment, and its precedence.
const BINARY: [(BinaryOp, Symbol, Option<Symbol>, u8); 18] = [
    (BinaryOp::Multiply, sym::STAR, Some(sym::STAR_ASSIGN), 10),
    (BinaryOp::Divide, sym::SLASH, Some(sym::SLASH_ASSIGN), 10),
    (BinaryOp::Remainder, sym::PERCENT, Some(sym::PERCENT_ASSIGN), 10),
    (BinaryOp::Add, sym::PLUS, Some(sym::PLUS_ASSIGN), 9),
    (BinaryOp::Subtract, sym::MINUS, Some(sym::MINUS_ASSIGN), 9),
    (BinaryOp::ShiftLeft, sym::SHL, Some(sym::SHL_ASSIGN), 8),
    (BinaryOp::ShiftRight, sym::SHR, Some(sym::SHR_ASSIGN), 8),
    (BinaryOp::Less, sym::LT, None, 7),
    (BinaryOp::Greater, sym::GT, None, 7),
    (BinaryOp::LessEqual, sym::LE, None, 7),
    (BinaryOp::GreaterEqual, sym::GE, None, 7),
    (BinaryOp::Equal, sym::EQ, None, 6),
    (BinaryOp::NotEqual, sym::NE, None, 6),
    (BinaryOp::BitAnd, sym::AMP, Some(sym::AMP_ASSIGN), 5),
    (BinaryOp::BitXor, sym::CARET, Some(sym::CARET_ASSIGN), 4),
    (BinaryOp::BitOr, sym::PIPE, Some(sym::PIPE_ASSIGN), 3),
    (BinaryOp::And, sym::AND, None, 2),
    (BinaryOp::Or, sym::OR, None, 1),
];

impl BinaryOp {
    pub(crate) fn from_symbol(symbol: Symbol) -> Option<Self> {
        BINARY.iter().find(|row| row.1 == symbol).map(|row| row.0)
    }

    pub(crate) fn from_assignment(symbol: Symbol) -> Option<Self> {
        BINARY.iter().find(|row| row.2 == Some(symbol)).map(|row| row.0)
    }

    /// A higher one binds more tightly. The lowest is 1.
    pub(crate) fn precedence(self) -> u8 {
        BINARY[self as usize].3
    }

    /// Whether the result is a truth value.
    pub fn is_test(self) -> bool {
        matches!(self.precedence(), 1 | 2 | 6 | 7)
    }
}

/// An integer constant, 64 bits wide.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Constant {
    pub(crate) bits: i64,
    pub(crate) unsigned: bool,
}

impl Constant {
    pub(crate) fn signed(bits: i64) -> Self {
        Self { bits, unsigned: false }
    }

    /// `None` for a division by zero.
    pub(crate) fn binary(self, op: BinaryOp, right: Self) -> Option<Self> {
        let shifts = matches!(op, BinaryOp::ShiftLeft | BinaryOp::ShiftRight);
        let unsigned = self.unsigned || right.unsigned && !shifts;
        let widen =
            |value: Self| if unsigned { i128::from(value.bits as u64) } else { i128::from(value.bits) };
        let (a, b) = (widen(self), widen(right));
        let value = match op {
            BinaryOp::Multiply => a.wrapping_mul(b),
            BinaryOp::Divide => a.checked_div(b)?,
            BinaryOp::Remainder => a.checked_rem(b)?,
            BinaryOp::Add => a + b,
            BinaryOp::Subtract => a - b,
            BinaryOp::ShiftLeft => a << b.clamp(0, 64),
            BinaryOp::ShiftRight => a >> b.clamp(0, 64),
            BinaryOp::Less => (a < b).into(),
            BinaryOp::Greater => (a > b).into(),
            BinaryOp::LessEqual => (a <= b).into(),
            BinaryOp::GreaterEqual => (a >= b).into(),
            BinaryOp::Equal => (a == b).into(),
            BinaryOp::NotEqual => (a != b).into(),
            BinaryOp::BitAnd => a & b,
            BinaryOp::BitXor => a ^ b,
            BinaryOp::BitOr => a | b,
            BinaryOp::And => (a != 0 && b != 0).into(),
            BinaryOp::Or => (a != 0 || b != 0).into(),
        };
        Some(Self { bits: value as i64, unsigned: unsigned && !op.is_test() })
    }
}
