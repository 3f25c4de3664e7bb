//! The expressions that C++ adds.

use super::Parser;
use crate::lex::{Flags, TokenKind};
use crate::preprocess::state::NameKind;
use crate::syntax::parse::specifiers::{Before, starts_builtin_type};
use crate::syntax::{BinaryOp, ExprId, ExprKind, Form, Initializer, Name, NameUse, TypeKind, UnaryOp};
use crate::{Symbol, sym};

impl Parser<'_, '_> {
    /// The binary operator that comes next, however it is spelled, and the number of its tokens.
    pub(in crate::syntax::parse) fn binary_operator(&mut self) -> Option<(BinaryOp, usize)> {
        let symbol = self.peek();
        if !self.cxx.is_on {
            return BinaryOp::from_symbol(symbol).map(|op| (op, 1));
        }
        match self.word(0) {
            // These words can be selectors too.
            "and" | "or" if matches!(self.nth(1), sym::COLON | sym::R_BRACKET) => None,
            "and" => Some((BinaryOp::And, 1)),
            "or" => Some((BinaryOp::Or, 1)),
            _ => {
                let is_three_way = symbol == sym::LE && self.nth(1) == sym::GT;
                BinaryOp::from_symbol(symbol).map(|op| (op, 1 + usize::from(is_three_way)))
            }
        }
    }

    /// A unary expression that only C++ has.
    pub(in crate::syntax::parse) fn cxx_unary(&mut self) -> Option<ExprId> {
        let start = self.position();
        if self.is_scope(0) && matches!(self.word(2), "new" | "delete") {
            self.draft.at += 2;
        }
        let kind = match self.word(0) {
            "new" => return Some(self.new_expression(start)),
            "not" => {
                self.bump();
                ExprKind::Unary(UnaryOp::Not, self.unary())
            }
            "sizeof" if self.nth(1) == sym::ELLIPSIS => {
                self.draft.at += 2;
                self.skip_parens();
                ExprKind::Error
            }
            word @ ("delete" | "throw") => {
                let keyword = self.bump().symbol;
                let callee = self.add_expr(ExprKind::Name(keyword), start);
                if self.at(sym::L_BRACKET) && self.nth(1) == sym::R_BRACKET {
                    self.draft.at += 2;
                }
                let is_bare = matches!(self.peek(), sym::SEMI | sym::R_PAREN | sym::COLON);
                let operand =
                    (!is_bare).then(|| if word == "throw" { self.assignment() } else { self.unary() });
                ExprKind::Call { callee, arguments: operand.into_iter().collect() }
            }
            _ => return None,
        };
        Some(self.add_expr(kind, start))
    }

    fn new_expression(&mut self, start: u32) -> ExprId {
        self.bump();
        let placement = self.position();
        self.skip_parens();
        self.unread_since(placement);
        let specifiers = self.specifiers(Before::OptionalName);
        let mut ty = specifiers.base;
        if specifiers.range.start == specifiers.range.end {
            self.expected("a type");
        }
        if let TypeKind::Named { name: symbol, .. } = self.draft.tree[ty].kind {
            self.note_undeclared(Name { symbol, token: specifiers.range.start }, NameUse::ValueType);
        }
        for _ in 0..8 {
            let token = self.position();
            let kind = if self.eat(sym::STAR) {
                TypeKind::Pointer(ty)
            } else if self.eat(sym::L_BRACKET) {
                let length = Some(self.expression());
                self.close(sym::R_BRACKET);
                TypeKind::Array { element: ty, length }
            } else {
                break;
            };
            ty = self.add_type(kind, token);
        }
        let init = match self.peek() {
            sym::L_PAREN | sym::L_BRACE => self.argument_list(),
            _ => self.add_expr(ExprKind::InitList(Vec::new()), self.position() - 1),
        };
        let made = self.add_expr(ExprKind::CompoundLiteral { ty, init }, start);
        self.mark(made, Form::New)
    }

    /// `(a, b)` or `{a, b}`, as a list.
    fn argument_list(&mut self) -> ExprId {
        if self.at(sym::L_BRACE) {
            return self.initializer();
        }
        let start = self.position();
        self.expect(sym::L_PAREN);
        let each = |this: &mut Self| Initializer { designators: Vec::new(), value: this.initializer() };
        let values = self.nested(|this| this.list(sym::R_PAREN, each));
        self.add_expr(ExprKind::InitList(values), start)
    }

    /// The same after a declared name. One value stands for itself, as if it came after `=`, and leaves
    /// its list empty and unused.
    pub(super) fn direct_initializer(&mut self) -> ExprId {
        let list = self.argument_list();
        let exprs = &mut self.draft.tree.exprs;
        if let ExprKind::InitList(values) = &exprs[list.index()].kind
            && let [Initializer { designators, value }] = &values[..]
            && designators.is_empty()
            && !matches!(exprs[value.index()].kind, ExprKind::InitList(_))
        {
            let value = *value;
            exprs[list.index()].kind = ExprKind::Error;
            return value;
        }
        list
    }

    /// A primary expression, unless C's grammar knows it.
    pub(in crate::syntax::parse) fn cxx_primary(&mut self) -> Option<ExprId> {
        let (start, token, word) = (self.position(), self.token(0), self.word(0));
        let kind = match word {
            "true" | "false" | "nullptr" | "__null" => {
                self.bump();
                ExprKind::Number(Symbol::new(if word == "true" { "1" } else { "0" }))
            }
            "this" if self.nth(1) == sym::ARROW && self.path(2).is_some() => {
                self.draft.at += 2;
                let kind = ExprKind::Name(self.member_after_operator()?.symbol);
                let member = self.add_expr(kind, start);
                return Some(self.mark(member, Form::OwnMember));
            }
            "static_cast" | "reinterpret_cast" | "const_cast" | "dynamic_cast" => {
                return Some(self.named_cast());
            }
            "typeid" | "noexcept" => {
                self.bump();
                self.skip_parens();
                ExprKind::Error
            }
            "operator" => ExprKind::Name(self.special_name()?.symbol),
            _ if token.symbol == sym::L_BRACE => return Some(self.initializer()),
            _ if token.symbol == sym::L_BRACKET => return self.starts_lambda().then(|| self.lambda()),
            _ if token.kind == TokenKind::String => return self.suffixed_string(),
            _ if starts_builtin_type(token.symbol) || word == "typename" => return Some(self.construction()),
            _ => return self.named_expression(),
        };
        Some(self.add_expr(kind, start))
    }

    /// `"text"s`
    fn suffixed_string(&mut self) -> Option<ExprId> {
        let (start, suffix) = (self.position(), self.token(1));
        let is_suffix = !suffix.flags.contains(Flags::SPACE_BEFORE)
            && (matches!(self.word(1), "s" | "sv") || self.word(1).starts_with('_'));
        is_suffix.then(|| {
            self.draft.at += 2;
            self.add_expr(ExprKind::Error, start)
        })
    }

    fn named_cast(&mut self) -> ExprId {
        let start = self.bump().token;
        self.expect(sym::LT);
        let ty = self.type_name();
        self.close_angle();
        let open = self.position();
        self.expect(sym::L_PAREN);
        let inner = self.expression();
        self.close(sym::R_PAREN);
        let operand = self.add_expr(ExprKind::Paren(inner), open);
        let cast = self.add_expr(ExprKind::Cast { ty, bridge: None, operand }, start);
        self.mark(cast, Form::NamedCast)
    }

    /// `T(a, b)` or `T{a, b}`.
    fn construction(&mut self) -> ExprId {
        let start = self.position();
        let ty = self.specifiers(Before::OptionalName).base;
        let init = self.argument_list();
        self.add_expr(ExprKind::CompoundLiteral { ty, init }, start)
    }

    fn named_expression(&mut self) -> Option<ExprId> {
        let (start, mut path) = (self.position(), self.path(0)?);
        let (kind, next) = (self.kind_of(path), self.nth(path.end));
        let is_called = matches!(next, sym::L_PAREN | sym::L_BRACE) && !path.is_open;
        let is_library_type = kind == NameKind::Undeclared
            && (next == sym::L_BRACE
                || crate::sema::library::is_template(path.last.as_str()) && path.has_arguments);
        if is_called && (kind == NameKind::Typedef || is_library_type) {
            return Some(self.construction());
        }
        // `std::make_shared<T>(a)` is a construction too, of the pointer from the arguments of `T`.
        if is_called && path.has_arguments && matches!(path.last.as_str(), "make_shared" | "make_unique") {
            return Some(self.construction());
        }
        path.has_arguments &= next == sym::L_PAREN
            || path.is_open
            || path.scope.is_some() && matches!(next, sym::R_PAREN | sym::COMMA | sym::SEMI);
        let mut name = self.qualified_name(path);
        if path.is_open && self.is_scope(0) {
            self.draft.at += 2;
            let member = self.special_name().map_or("", |member| member.symbol.as_str());
            name.symbol = super::path::member_name(name.symbol, member);
        }
        Some(self.add_expr(ExprKind::Name(name.symbol), start))
    }

    /// The member after `.` or `->`, with any qualifiers and template arguments.
    pub(in crate::syntax::parse) fn member_after_operator(&mut self) -> Option<Name> {
        if self.word(0) == "template" && self.is_name(1) {
            self.bump();
        }
        let Some(mut path) = self.path(0) else {
            return self.special_name().or_else(|| self.token(0).is_identifier().then(|| self.bump()));
        };
        path.has_arguments &= self.nth(path.end) == sym::L_PAREN;
        Some(Name { symbol: path.last, ..self.qualified_name(path) })
    }
}
