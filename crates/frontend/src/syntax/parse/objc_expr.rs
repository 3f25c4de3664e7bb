//! Message sends and the expressions that start with `@`.

use super::Parser;
use crate::lex::TokenKind;
use crate::sema::conventions;
use crate::syntax::{ExprId, ExprKind, Name, NameUse};
use crate::{Symbol, sym};

impl Parser<'_, '_> {
    pub(super) fn message(&mut self) -> ExprKind {
        self.bump();
        let receiver = self.receiver();
        let keyword = self.position();
        let (mut selector, mut arguments) = (String::new(), Vec::new());
        while self.at_keyword() {
            self.keyword(&mut selector);
            arguments.push(self.assignment());
        }
        while !arguments.is_empty() && self.eat(sym::COMMA) {
            arguments.push(self.assignment());
        }
        let selector = match arguments.is_empty() {
            false => Symbol::new(&selector),
            true if self.token(0).is_identifier() => self.bump().symbol,
            true => {
                self.expected("a selector");
                sym::EOF
            }
        };
        self.close(sym::R_BRACKET);
        ExprKind::Message { receiver, selector, keyword, arguments }
    }

    fn receiver(&mut self) -> ExprId {
        let start = self.position();
        if self.is_scope(1) {
            return self.expression();
        }
        let names_class = self.is_undeclared(0) && conventions::looks_like_type(self.peek().as_str());
        if self.at(sym::TYPEOF)
            || (names_class || self.is_type_name(0))
                && self.past_angles(1).is_some_and(|end| !self.is_scope(end))
        {
            let kind = ExprKind::Type(self.type_name());
            return self.add_expr(kind, start);
        }
        if names_class && self.token(1).is_identifier() {
            let name = Name { symbol: self.peek(), token: start };
            self.note_undeclared(name, NameUse::Class);
        }
        self.expression()
    }

    pub(super) fn objc_literal(&mut self) -> ExprKind {
        let start = self.bump().token;
        let token = self.token(0);
        match (token.kind, token.symbol) {
            (kind, _) if kind == TokenKind::String || self.is_macro_before_string(0) => {
                self.string_pieces(start, true);
                ExprKind::ObjcString
            }
            (TokenKind::Number | TokenKind::Character, _)
            | (_, sym::MINUS | sym::PLUS | sym::OBJC_YES | sym::OBJC_NO) => {
                ExprKind::Boxed(self.boxed_number())
            }
            (_, sym::L_PAREN) => {
                self.bump();
                let value = self.expression();
                self.close(sym::R_PAREN);
                ExprKind::Boxed(value)
            }
            (_, sym::L_BRACKET) => {
                self.bump();
                ExprKind::Array(self.list(sym::R_BRACKET, Self::assignment))
            }
            (_, sym::L_BRACE) => {
                self.bump();
                ExprKind::Dictionary(self.list(sym::R_BRACE, |this| {
                    let key = this.assignment();
                    this.expect(sym::COLON);
                    (key, this.assignment())
                }))
            }
            (_, sym::SELECTOR) => self.selector_literal(),
            (_, sym::PROTOCOL) => {
                self.bump();
                self.expect(sym::L_PAREN);
                let name = self.expect_name("a protocol name");
                self.close(sym::R_PAREN);
                name.map_or(ExprKind::Error, ExprKind::Protocol)
            }
            (_, sym::ENCODE) => {
                self.bump();
                ExprKind::Encode(self.parenthesized_type())
            }
            (_, sym::AVAILABLE) => self.available(),
            _ if self.is_boxed_macro() => {
                let name = self.take_macro_name();
                self.skip_parens();
                ExprKind::Boxed(self.add_expr(ExprKind::Name(name), start + 1))
            }
            _ => {
                self.expected("a literal or `selector`, `protocol`, `encode` or `available` after `@`");
                ExprKind::Error
            }
        }
    }

    /// One token with an optional sign: in `@1.description` the member belongs to the box.
    fn boxed_number(&mut self) -> ExprId {
        let (start, token) = (self.position(), self.token(0));
        let kind = match (token.kind, token.symbol) {
            (_, sym::MINUS | sym::PLUS) => return self.unary(),
            (TokenKind::Number, text) => ExprKind::Number(text),
            (TokenKind::Character, text) => ExprKind::Character(text),
            (_, word) => ExprKind::Bool(word == sym::OBJC_YES),
        };
        self.bump();
        self.add_expr(kind, start)
    }

    fn selector_literal(&mut self) -> ExprKind {
        self.bump();
        self.expect(sym::L_PAREN);
        let doubled = self.eat(sym::L_PAREN);
        let mut selector = String::new();
        while self.token(0).is_identifier() || self.at(sym::COLON) {
            selector.push_str(self.bump().symbol.as_str());
        }
        if selector.is_empty() {
            self.expected("a selector");
        }
        if doubled {
            self.close(sym::R_PAREN);
        }
        self.close(sym::R_PAREN);
        ExprKind::Selector(Symbol::new(&selector))
    }

    pub(super) fn available(&mut self) -> ExprKind {
        self.bump();
        self.skip_parens();
        ExprKind::Available
    }
}
