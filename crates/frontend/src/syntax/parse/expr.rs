//! C expressions.

use super::Parser;
use crate::lex::{StringValue, TokenKind};
use crate::sym;
use crate::syntax::{BinaryOp, Bridge, Designator, ExprId, ExprKind, UnaryOp};

impl Parser<'_, '_> {
    pub(super) fn expression(&mut self) -> ExprId {
        let start = self.position();
        let mut left = self.assignment();
        while self.eat(sym::COMMA) {
            let kind = ExprKind::Comma(left, self.assignment());
            left = self.add_expr(kind, start);
        }
        left
    }

    pub(super) fn assignment(&mut self) -> ExprId {
        let start = self.position();
        let target = self.conditional();
        let op = BinaryOp::from_assignment(self.peek());
        if op.is_none() && !self.at(sym::ASSIGN) {
            return target;
        }
        self.bump();
        let value = self.nested(Self::assignment);
        self.add_expr(ExprKind::Assign { op, target, value }, start)
    }

    pub(super) fn conditional(&mut self) -> ExprId {
        let start = self.position();
        let condition = self.binary(0);
        if !self.eat(sym::QUESTION) {
            return condition;
        }
        let kind = self.nested(|this| {
            let then = (!this.at(sym::COLON)).then(|| this.expression());
            this.expect(sym::COLON);
            ExprKind::Conditional { condition, then, otherwise: this.conditional() }
        });
        self.add_expr(kind, start)
    }

    fn binary(&mut self, weakest: u8) -> ExprId {
        let start = self.position();
        let mut left = self.unary();
        while let Some((op, length)) = self.binary_operator().filter(|(op, _)| op.precedence() >= weakest) {
            self.draft.at += length;
            let kind = ExprKind::Binary(op, left, self.binary(op.precedence() + 1));
            left = self.add_expr(kind, start);
        }
        left
    }

    /// A cast or a unary expression.
    pub(super) fn unary(&mut self) -> ExprId {
        self.nested(|this| {
            let start = this.position();
            let op = match this.peek() {
                _ if this.cxx.is_on
                    && let Some(expr) = this.cxx_unary() =>
                {
                    return expr;
                }
                sym::PLUS => UnaryOp::Plus,
                sym::MINUS => UnaryOp::Minus,
                sym::BANG => UnaryOp::Not,
                sym::TILDE => UnaryOp::Complement,
                sym::STAR => UnaryOp::Deref,
                sym::AMP => UnaryOp::Address,
                sym::INCREMENT => UnaryOp::PreIncrement,
                sym::DECREMENT => UnaryOp::PreDecrement,
                sym::SIZEOF => UnaryOp::SizeOf,
                sym::ALIGNOF => UnaryOp::AlignOf,
                sym::REAL => UnaryOp::Real,
                sym::IMAG => UnaryOp::Imaginary,
                sym::EXTENSION => UnaryOp::Extension,
                sym::L_PAREN if this.starts_cast() => return this.cast(),
                _ => {
                    let primary = this.primary();
                    return this.postfix(primary, start);
                }
            };
            this.bump();
            let operand = if matches!(op, UnaryOp::SizeOf | UnaryOp::AlignOf) {
                this.size_operand()
            } else {
                this.unary()
            };
            this.add_expr(ExprKind::Unary(op, operand), start)
        })
    }

    /// The operand of `sizeof` or `typeof`.
    pub(super) fn type_or_unary(&mut self) -> ExprId {
        let start = self.position();
        if !self.at(sym::L_PAREN) {
            return self.unary();
        }
        if self.starts_type_operand(1) {
            let kind = ExprKind::Type(self.parenthesized_type());
            return self.add_expr(kind, start);
        }
        self.primary()
    }

    /// The operand of `sizeof`, which unlike that of `typeof` goes on after its parentheses.
    fn size_operand(&mut self) -> ExprId {
        let start = self.position();
        let operand = self.type_or_unary();
        let ExprKind::Type(ty) = self.draft.tree[operand].kind else {
            return self.postfix(operand, start);
        };
        if !self.at(sym::L_BRACE) {
            return operand;
        }
        let init = self.initializer();
        self.add_expr(ExprKind::CompoundLiteral { ty, init }, start)
    }

    fn cast(&mut self) -> ExprId {
        let start = self.bump().token;
        let bridge = match self.peek() {
            sym::BRIDGE => Some(Bridge::Plain),
            sym::BRIDGE_TRANSFER => Some(Bridge::Transfer),
            sym::BRIDGE_RETAINED => Some(Bridge::Retained),
            _ => None,
        };
        self.draft.at += usize::from(bridge.is_some());
        let ty = self.type_name();
        self.close(sym::R_PAREN);
        if self.at(sym::L_BRACE) {
            let init = self.initializer();
            let literal = self.add_expr(ExprKind::CompoundLiteral { ty, init }, start);
            return self.postfix(literal, start);
        }
        let operand = self.unary();
        self.add_expr(ExprKind::Cast { ty, bridge, operand }, start)
    }

    fn postfix(&mut self, mut base: ExprId, start: u32) -> ExprId {
        while matches!(
            self.peek(),
            sym::L_PAREN | sym::L_BRACKET | sym::DOT | sym::ARROW | sym::INCREMENT | sym::DECREMENT
        ) {
            let kind = match self.bump().symbol {
                sym::L_PAREN => {
                    let argument =
                        if self.may_be_macro(base) { Self::macro_argument } else { Self::argument };
                    ExprKind::Call { callee: base, arguments: self.list(sym::R_PAREN, argument) }
                }
                sym::L_BRACKET => {
                    let index = self.expression();
                    self.close(sym::R_BRACKET);
                    ExprKind::Index { base, index }
                }
                sym::INCREMENT => ExprKind::Unary(UnaryOp::PostIncrement, base),
                sym::DECREMENT => ExprKind::Unary(UnaryOp::PostDecrement, base),
                // What a pointer to a member selects is not known.
                _ if self.cxx.is_on && self.eat(sym::STAR) => {
                    ExprKind::Binary(BinaryOp::Multiply, base, self.unary())
                }
                operator
                    if self.cxx.is_on
                        && let Some(name) = self.member_after_operator() =>
                {
                    ExprKind::Member { base, name, arrow: operator == sym::ARROW }
                }
                operator if self.token(0).is_identifier() => {
                    ExprKind::Member { base, name: self.bump(), arrow: operator == sym::ARROW }
                }
                _ => {
                    self.expected("a member name");
                    ExprKind::Error
                }
            };
            base = self.add_expr(kind, start);
        }
        base
    }

    /// Builtins, and the macros of a missing header, take types as well.
    pub(super) fn argument(&mut self) -> ExprId {
        let start = self.position();
        if !self.starts_type_operand(0) {
            let value = self.assignment();
            self.eat_expansion();
            return value;
        }
        let kind = ExprKind::Type(self.type_name());
        self.add_expr(kind, start)
    }

    fn primary(&mut self) -> ExprId {
        let (start, token) = (self.position(), self.token(0));
        let kind = match (token.kind, token.symbol) {
            _ if self.cxx.is_on
                && let Some(expr) = self.cxx_primary() =>
            {
                return expr;
            }
            (TokenKind::Number, _) => ExprKind::Number(self.bump().symbol),
            (TokenKind::Character, _) => ExprKind::Character(self.bump().symbol),
            (kind, _) if kind == TokenKind::String || self.is_macro_before_string(0) => {
                self.string_pieces(start, kind != TokenKind::String);
                let pieces = &self.draft.tokens[start as usize..self.draft.at];
                if pieces.iter().any(|piece| piece.symbol == sym::AT) {
                    return self.add_expr(ExprKind::ObjcString, start);
                }
                let value = StringValue::of(pieces);
                self.draft.tree.strings.push((start, value.element, value.units.len() as u32 + 1));
                ExprKind::String
            }
            _ if self.is_name(0) => ExprKind::Name(self.bump().symbol),
            (_, sym::OBJC_YES | sym::OBJC_NO) => ExprKind::Bool(self.bump().symbol == sym::OBJC_YES),
            (_, sym::L_PAREN) => {
                self.bump();
                let kind = if self.at(sym::L_BRACE) {
                    ExprKind::Statement(self.compound())
                } else {
                    ExprKind::Paren(self.expression())
                };
                self.close(sym::R_PAREN);
                kind
            }
            (_, sym::L_BRACKET) => self.message(),
            (_, sym::AT) if !self.at_top_level_directive() => self.objc_literal(),
            (_, sym::CARET) => {
                self.bump();
                self.scoped(|this| ExprKind::Block {
                    signature: this.block_signature(),
                    body: this.compound(),
                })
            }
            (_, sym::AND) => {
                self.bump();
                self.expect_name("a label").map_or(ExprKind::Error, ExprKind::LabelAddress)
            }
            (_, sym::BUILTIN_AVAILABLE) => self.available(),
            (_, sym::GENERIC | sym::VA_ARG | sym::OFFSETOF | sym::TYPES_COMPATIBLE | sym::CHOOSE_EXPR) => {
                self.special_call()
            }
            _ => {
                self.expected("an expression");
                ExprKind::Error
            }
        };
        self.add_expr(kind, start)
    }

    fn after_comma<T>(&mut self, parse: impl FnOnce(&mut Self) -> T) -> T {
        self.expect(sym::COMMA);
        parse(self)
    }

    /// What looks like a call but has a grammar of its own.
    fn special_call(&mut self) -> ExprKind {
        let name = self.bump().symbol;
        self.expect(sym::L_PAREN);
        let kind = match name {
            sym::VA_ARG => ExprKind::VaArg { list: self.assignment(), ty: self.after_comma(Self::type_name) },
            sym::TYPES_COMPATIBLE => {
                ExprKind::TypesCompatible(self.type_name(), self.after_comma(Self::type_name))
            }
            sym::CHOOSE_EXPR => ExprKind::Choose {
                condition: self.assignment(),
                then: self.after_comma(Self::assignment),
                otherwise: self.after_comma(Self::assignment),
            },
            sym::OFFSETOF => {
                let ty = self.type_name();
                let first = self.after_comma(|this| this.expect_name("a field name")).map(Designator::Field);
                ExprKind::OffsetOf { ty, path: first.into_iter().chain(self.designators()).collect() }
            }
            _ => {
                let (control, mut arms) = (self.assignment(), Vec::new());
                while self.eat(sym::COMMA) {
                    let ty = (!self.eat(sym::DEFAULT)).then(|| self.type_name());
                    self.expect(sym::COLON);
                    arms.push((ty, self.assignment()));
                }
                ExprKind::Generic { control, arms }
            }
        };
        self.close(sym::R_PAREN);
        kind
    }
}
