//! The statements that C++ adds.

use super::Parser;
use crate::sym;
use crate::syntax::parse::specifiers::Before;
use crate::syntax::{DeclRole, ExprId, ExprKind, Form, StmtId, StmtKind};

impl Parser<'_, '_> {
    /// A statement that starts with a word of C++.
    pub(in crate::syntax::parse) fn cxx_statement(&mut self) -> Option<StmtKind> {
        while self.skip_cxx_attributes() {}
        Some(match self.word(0) {
            "using" => self.using(DeclRole::Local).map_or(StmtKind::Empty, StmtKind::Declaration),
            "namespace" => {
                self.skip_whole();
                StmtKind::Empty
            }
            "throw" => {
                self.bump();
                let kind = StmtKind::Throw(self.optional_expression(sym::SEMI));
                self.terminated(kind)
            }
            "try" => {
                self.bump();
                let (body, mut catches) = (self.compound(), Vec::new());
                while self.eat_word("catch") {
                    catches.push(self.scoped(Self::catch));
                }
                StmtKind::Try { body, catches, finally: None }
            }
            "if" | "while" | "switch" => {
                let keyword = self.bump().symbol;
                self.eat_word("constexpr");
                self.scoped(|this| this.keyword_statement(keyword))
            }
            _ => return None,
        })
    }

    /// What stands between the parentheses of `if`, `while` or `switch`.
    pub(in crate::syntax::parse) fn cxx_condition(&mut self) -> ExprId {
        let (start, mut parts) = (self.position(), Vec::new());
        for is_last in [false, true] {
            let first = self.position();
            if !self.starts_condition_variable() {
                let value = self.expression();
                if parts.is_empty() && !self.at(sym::SEMI) {
                    return value;
                }
                parts.push(self.add_stmt(StmtKind::Expr(value), first));
                if is_last || !self.eat(sym::SEMI) {
                    break;
                }
                continue;
            }
            let specifiers = self.specifiers(Before::Name);
            let declaration = self.declarators(&specifiers, DeclRole::Local);
            let name = declaration.decls.first().and_then(|&decl| self.draft.tree[decl].name);
            parts.push(self.add_stmt(StmtKind::Declaration(declaration), first));
            if let Some(name) = name.filter(|_| self.at(sym::R_PAREN)) {
                let tested = self.add_expr(ExprKind::Name(name.symbol), name.token);
                self.draft.tree.exprs[tested.index()].range = name.range();
                parts.push(self.add_stmt(StmtKind::Expr(tested), name.token));
                break;
            }
        }
        let block = self.add_stmt(StmtKind::Compound(parts), start);
        let condition = self.add_expr(ExprKind::Statement(block), start);
        self.mark(condition, Form::Condition)
    }

    /// Tells `T *p = f()` from `a * b`: a condition's variable has an initializer.
    fn starts_condition_variable(&mut self) -> bool {
        let Some(path) = self.path(0) else {
            return self.nth(1) != sym::L_PAREN && self.starts_declaration();
        };
        let name = self.past_decorations(path.end);
        self.is_name(name)
            && matches!(self.nth(name + 1), sym::ASSIGN | sym::L_BRACE)
            && self.starts_declaration()
    }

    /// The rest of `for (element : collection)`, if that comes next.
    pub(in crate::syntax::parse) fn range_loop(&mut self, element: StmtId) -> Option<StmtKind> {
        if !self.cxx.is_on || !self.eat(sym::COLON) {
            return None;
        }
        let collection = self.expression();
        self.table().ranges.insert(collection);
        self.close(sym::R_PAREN);
        Some(StmtKind::ForIn { element, collection, body: self.statement() })
    }
}
