//! Statements.

use super::Parser;
use super::specifiers::Before;
use crate::syntax::{Attributes, Catch, DeclRole, ExprId, StmtId, StmtKind};
use crate::{Symbol, sym};

impl Parser<'_, '_> {
    pub(super) fn compound(&mut self) -> StmtId {
        let start = self.position();
        let mut statements = Vec::new();
        if self.expect(sym::L_BRACE) {
            self.scoped(|this| {
                while !this.at_end_of_block() {
                    statements.push(this.making_progress(Self::block_item));
                }
            });
            self.expect(sym::R_BRACE);
        }
        self.add_stmt(StmtKind::Compound(statements), start)
    }

    /// A block that lacks its `}` ends at the next method, so that one error does not take the rest.
    fn at_end_of_block(&mut self) -> bool {
        let token = self.token(0);
        match token.symbol {
            sym::R_BRACE | sym::EOF => true,
            sym::MINUS | sym::PLUS => {
                token.starts_line() && self.nth(1) == sym::L_PAREN && self.starts_known_type(2)
            }
            _ => self.at_top_level_directive(),
        }
    }

    /// The one statement that an `if` or a loop governs.
    pub(super) fn statement(&mut self) -> StmtId {
        let start = self.position();
        let mut parts = vec![self.block_item()];
        while parts.last().is_some_and(|&last| self.draft.tree[last].kind.is_label()) {
            parts.push(self.block_item());
        }
        match parts[..] {
            [only] => only,
            _ => self.add_stmt(StmtKind::Labeled(parts), start),
        }
    }

    pub(super) fn block_item(&mut self) -> StmtId {
        self.nested(|this| {
            if this.at(sym::L_BRACE) {
                return this.compound();
            }
            let start = this.position();
            let kind = this.tolerantly(Self::statement_kind);
            this.add_stmt(kind, start)
        })
    }

    fn statement_kind(&mut self) -> StmtKind {
        use sym::*;
        if self.cxx.is_on
            && let Some(kind) = self.cxx_statement()
        {
            return kind;
        }
        let first = self.peek();
        match first {
            IF | WHILE | DO | FOR | SWITCH | CASE | DEFAULT | GOTO | BREAK | CONTINUE | RETURN | SEMI
            | ASM | LABEL => {
                self.bump();
                self.keyword_statement(first)
            }
            STATIC_ASSERT => StmtKind::StaticAssert(self.static_assert()),
            AT if matches!(self.nth(1), TRY | THROW | SYNCHRONIZED | AUTORELEASEPOOL) => {
                self.objc_statement()
            }
            _ if self.is_name(0) && self.nth(1) == COLON && !self.is_scope(1) => {
                let name = self.bump();
                self.bump();
                StmtKind::Label(name)
            }
            // `__attribute__((fallthrough));`
            ATTRIBUTE if matches!(self.past_parens(1), next if self.nth(next) == SEMI) => {
                self.attributes(&mut Attributes::default());
                self.terminated(StmtKind::Empty)
            }
            _ if let Some(kind) = self.statement_macro() => kind,
            _ => self.declaration_or_expression(),
        }
    }

    fn declaration_or_expression(&mut self) -> StmtKind {
        if self.starts_declaration() {
            let specifiers = self.specifiers(Before::Name);
            return StmtKind::Declaration(self.declarators(&specifiers, DeclRole::Local));
        }
        let expr = self.expression();
        let kind = StmtKind::Expr(expr);
        if self.at(sym::IN) || self.ends_as_macro(expr) { kind } else { self.terminated(kind) }
    }

    pub(super) fn terminated(&mut self, kind: StmtKind) -> StmtKind {
        self.semicolon();
        kind
    }

    fn condition(&mut self) -> ExprId {
        self.expect(sym::L_PAREN);
        let condition = if self.cxx.is_on { self.cxx_condition() } else { self.expression() };
        self.close(sym::R_PAREN);
        condition
    }

    pub(super) fn optional_expression(&mut self, end: Symbol) -> Option<ExprId> {
        (!self.at(end)).then(|| self.expression())
    }

    /// The rest of a statement that starts with `keyword`.
    pub(super) fn keyword_statement(&mut self, keyword: Symbol) -> StmtKind {
        let kind = match keyword {
            sym::SEMI => return StmtKind::Empty,
            sym::IF => {
                let (condition, then) = (self.condition(), self.statement());
                return StmtKind::If {
                    condition,
                    then,
                    otherwise: self.eat(sym::ELSE).then(|| self.statement()),
                };
            }
            sym::WHILE => return StmtKind::While { condition: self.condition(), body: self.statement() },
            sym::SWITCH => return StmtKind::Switch { value: self.condition(), body: self.statement() },
            sym::FOR => return self.scoped(Self::for_statement),
            sym::CASE | sym::DEFAULT => {
                let value = (keyword == sym::CASE).then(|| self.conditional());
                let last = self.eat(sym::ELLIPSIS).then(|| self.conditional());
                self.expect(sym::COLON);
                return value.map_or(StmtKind::Default, |value| StmtKind::Case { value, last });
            }
            sym::DO => {
                let body = self.statement();
                self.expect(sym::WHILE);
                StmtKind::DoWhile { body, condition: self.condition() }
            }
            sym::GOTO if self.eat(sym::STAR) => StmtKind::ComputedGoto(self.expression()),
            sym::GOTO => self.expect_name("a label").map_or(StmtKind::Unknown, StmtKind::Goto),
            sym::BREAK => StmtKind::Break,
            sym::CONTINUE => StmtKind::Continue,
            sym::RETURN => StmtKind::Return(self.optional_expression(sym::SEMI)),
            sym::ASM => self.assembly(),
            _ => {
                self.skip_to(&[sym::SEMI]);
                StmtKind::Empty
            }
        };
        self.terminated(kind)
    }

    fn for_statement(&mut self) -> StmtKind {
        self.expect(sym::L_PAREN);
        let start = self.position();
        let init = (!self.eat(sym::SEMI)).then(|| {
            let kind = self.declaration_or_expression();
            self.add_stmt(kind, start)
        });
        let closed = self.draft.tokens[..self.draft.at].last().is_some_and(|last| last.symbol == sym::SEMI);
        if let Some(element) = init.filter(|_| !closed && self.eat(sym::IN)) {
            let collection = self.expression();
            self.close(sym::R_PAREN);
            return StmtKind::ForIn { element, collection, body: self.statement() };
        }
        if let Some(kind) = init.filter(|_| !closed).and_then(|element| self.range_loop(element)) {
            return kind;
        }
        let condition = self.optional_expression(sym::SEMI);
        self.expect(sym::SEMI);
        let step = self.optional_expression(sym::R_PAREN);
        self.close(sym::R_PAREN);
        StmtKind::For { init, condition, step, body: self.statement() }
    }

    /// Only the operands matter: they are the expressions in parentheses.
    fn assembly(&mut self) -> StmtKind {
        while matches!(self.peek(), sym::VOLATILE | sym::INLINE | sym::GOTO) {
            self.bump();
        }
        let mut operands = Vec::new();
        if self.expect(sym::L_PAREN) {
            self.skip_to(&[sym::L_PAREN]);
            while self.at(sym::L_PAREN) {
                operands.push(self.condition());
                self.skip_to(&[sym::L_PAREN]);
            }
            self.close(sym::R_PAREN);
        }
        StmtKind::Asm(operands)
    }

    fn objc_statement(&mut self) -> StmtKind {
        self.bump();
        match self.bump().symbol {
            sym::THROW => {
                let kind = StmtKind::Throw(self.optional_expression(sym::SEMI));
                self.terminated(kind)
            }
            sym::SYNCHRONIZED => StmtKind::Synchronized { object: self.condition(), body: self.compound() },
            sym::AUTORELEASEPOOL => StmtKind::AutoreleasePool(self.compound()),
            _ => {
                let (body, mut catches) = (self.compound(), Vec::new());
                while self.eat_directive(sym::CATCH) {
                    catches.push(self.scoped(Self::catch));
                }
                StmtKind::Try {
                    body,
                    catches,
                    finally: self.eat_directive(sym::FINALLY).then(|| self.compound()),
                }
            }
        }
    }

    pub(super) fn catch(&mut self) -> Catch {
        self.expect(sym::L_PAREN);
        let parameter = (!self.eat(sym::ELLIPSIS)).then(|| self.parameter(true));
        self.close(sym::R_PAREN);
        Catch { parameter, body: self.compound() }
    }
}
