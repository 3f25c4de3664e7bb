//! Lambdas, which become block literals.

use super::Parser;
use crate::preprocess::state::NameKind;
use crate::sym;
use crate::syntax::{
    Captures, Decl, DeclRole, Declaration, ExprId, ExprKind, Form, StmtId, StmtKind, TypeKind,
};

impl Parser<'_, '_> {
    /// Tells the `[` of a lambda from that of a message, which has two words at least.
    pub(super) fn starts_lambda(&mut self) -> bool {
        let name = 1 + usize::from(matches!(self.nth(1), sym::AMP | sym::STAR));
        let after = name + usize::from(self.is_name(name));
        matches!(self.nth(after), sym::R_BRACKET | sym::COMMA | sym::ASSIGN | sym::ELLIPSIS)
    }

    pub(super) fn lambda(&mut self) -> ExprId {
        let start = self.bump().token;
        let mut captures = Captures::default();
        let kind = self.scoped(|this| {
            let mut parts: Vec<StmtId> =
                this.list(sym::R_BRACKET, |this| this.capture(&mut captures)).into_iter().flatten().collect();
            if this.at(sym::LT) {
                this.expected("a lambda that is no template");
            }
            if !this.at(sym::L_PAREN) {
                this.function_suffixes();
            }
            let signature = this.block_signature();
            parts.push(this.compound());
            let body = match parts[..] {
                [only] => only,
                _ => this.add_stmt(StmtKind::Compound(parts), start + 1),
            };
            ExprKind::Block { signature, body }
        });
        let lambda = self.add_expr(kind, start);
        self.mark(lambda, Form::Lambda(captures))
    }

    /// A capture is a use of its variable, or the declaration of one.
    fn capture(&mut self, captures: &mut Captures) -> Option<StmtId> {
        let is_reference = self.eat(sym::AMP);
        _ = self.eat(sym::ASSIGN) || self.eat(sym::STAR);
        let Some(name) = self.eat_name() else {
            captures.all_by_reference |= is_reference;
            return None;
        };
        if is_reference { &mut captures.by_reference } else { &mut captures.by_copy }.push(name.symbol);
        self.eat(sym::ELLIPSIS);
        if !self.eat(sym::ASSIGN) {
            let used = self.add_expr(ExprKind::Name(name.symbol), name.token);
            return Some(self.add_stmt(StmtKind::Asm(vec![used]), name.token));
        }
        let (first, init) = (self.draft.at, Some(self.initializer()));
        let read = self.draft.tokens[first..self.draft.at].iter().filter(|_| !is_reference);
        captures.by_copy.extend(read.filter(|token| token.is_identifier()).map(|token| token.symbol));
        let mut ty = self.add_type(TypeKind::Inferred, name.token);
        if is_reference {
            ty = self.add_type(TypeKind::Wrapped(ty), name.token);
            self.table().references.insert(ty);
        }
        self.declare(name.symbol, NameKind::Value);
        let decl = self.add(Decl { init, ..self.plain_decl(name, ty, DeclRole::Local) });
        let declaration = Declaration { base: ty, decls: vec![decl], range: self.since(name.token) };
        Some(self.add_stmt(StmtKind::Declaration(declaration), name.token))
    }
}
