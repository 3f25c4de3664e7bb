//! Reads the uses of macros that a missing header or the build would have defined: those that are statements,
//! those that take statements, and those that are strings.
//!
//! Whatever could hold a retain or a release is parsed, and not stepped over.

use super::{MAX_LOOKAHEAD, Parser};
use crate::diagnostics::{Diagnostic, codes};
use crate::lex::TokenKind;
use crate::preprocess::state::NameKind;
use crate::sema::conventions;
use crate::syntax::{ExprId, ExprKind, NameUse, StmtId, StmtKind, TokenRange};
use crate::{Symbol, sym};

/// What an argument of a macro looks like.
enum Argument {
    Ordinary,
    Statements,
    /// So many tokens that are no expression and hold no message, such as an operator.
    Opaque(usize),
}

impl Parser<'_, '_> {
    /// A macro that stands for a whole statement and brings its own semicolon.
    pub(super) fn statement_macro(&mut self) -> Option<StmtKind> {
        let (name, has_arguments) = (self.peek().as_str(), self.nth(1) == sym::L_PAREN);
        if !self.is_undeclared(0)
            || !(conventions::looks_like_macro(name) || has_arguments && !name.contains(char::is_lowercase))
        {
            return None;
        }
        let next = self.past_parens(1);
        let next = self.token(next);
        let is_whole = next.starts_line()
            && (next.is_identifier() || matches!(next.symbol, sym::L_BRACKET | sym::AT))
            || matches!(next.symbol, sym::L_BRACE | sym::R_BRACE);
        if !is_whole {
            return None;
        }
        let (start, name) = (self.position(), self.take_macro_name());
        if !has_arguments {
            return Some(StmtKind::Unknown);
        }
        let call = self.macro_call(name, start);
        // What it governs may run any number of times.
        Some(match self.at(sym::L_BRACE) {
            true => StmtKind::While { condition: call, body: self.statement() },
            false => StmtKind::Expr(call),
        })
    }

    /// `CONSTRUCTOR(setUp, 101) { ... }`, where a macro makes the head of a function. Its `(` has been taken.
    pub(super) fn skip_head_arguments(&mut self) {
        let Some(name) = self.draft.at.checked_sub(2).map(|at| self.draft.tokens[at].symbol) else { return };
        if !conventions::looks_like_macro(name.as_str()) || self.name_kind(name) != NameKind::Undeclared {
            return;
        }
        let is_literal =
            |this: &mut Self, at: usize| matches!(this.token(at).kind, TokenKind::Number | TokenKind::String);
        let is_plain = |this: &mut Self, at: usize| {
            is_literal(this, at) || this.is_name(at) || this.nth(at) == sym::COMMA
        };
        if let Some(close) = (0..MAX_LOOKAHEAD).find(|&at| !is_plain(self, at))
            && (self.nth(close), self.nth(close + 1)) == (sym::R_PAREN, sym::L_BRACE)
            && (0..close).any(|at| is_literal(self, at))
        {
            self.draft.at += close;
        }
    }

    /// `if UNLIKELY(x)`, where the macro brings the parentheses.
    pub(super) fn condition_macro(&mut self) -> Option<ExprId> {
        (self.is_undeclared(0) && self.nth(1) == sym::L_PAREN).then(|| {
            let (start, name) = (self.position(), self.take_macro_name());
            self.macro_call(name, start)
        })
    }

    /// The arguments come next.
    fn macro_call(&mut self, name: Symbol, start: u32) -> ExprId {
        let callee = self.add_expr(ExprKind::Name(name), start);
        self.bump();
        let arguments = self.list(sym::R_PAREN, Self::macro_argument);
        self.add_expr(ExprKind::Call { callee, arguments }, start)
    }

    /// Whether the statement `expr` ends here with no semicolon, as the call of a macro may.
    pub(super) fn ends_as_macro(&mut self, expr: ExprId) -> bool {
        let ExprKind::Call { callee, .. } = self.draft.tree[expr].kind else { return false };
        let next = self.token(0);
        let is_macro = next.symbol != sym::SEMI
            && (next.starts_line() || matches!(next.symbol, sym::L_BRACE | sym::R_BRACE))
            && self.names_undeclared(callee);
        if is_macro {
            let message = format!(
                "expected `;`, found `{}`",
                &next.symbol.as_str()[..next.symbol.as_str().floor_char_boundary(40)]
            );
            let at = self.span(TokenRange::at(self.position() - 1));
            self.report(Diagnostic::error(codes::SYNTAX, at, message).unless_headers_are_missing());
        }
        is_macro
    }

    fn names_undeclared(&mut self, expr: ExprId) -> bool {
        let ExprKind::Name(name) = self.draft.tree[expr].kind else { return false };
        !self.cxx.is_on && self.name_kind(name) == NameKind::Undeclared
    }

    /// Whether a call of `callee` may be the use of a macro.
    pub(super) fn may_be_macro(&mut self, callee: ExprId) -> bool {
        matches!(self.draft.tree[callee].kind, ExprKind::Name(name) if name.as_str().starts_with(char::is_uppercase))
            && self.names_undeclared(callee)
    }

    fn next_argument(&mut self) -> Argument {
        use sym::*;
        if matches!(self.peek(), L_BRACE | IF | FOR | WHILE | DO | SWITCH | RETURN | GOTO | BREAK | CONTINUE)
        {
            return Argument::Statements;
        }
        let (mut depth, mut has_message, mut has_two_words) = (0u32, false, false);
        for ahead in 0..MAX_LOOKAHEAD {
            match self.nth(ahead) {
                COMMA | R_PAREN if depth == 0 => {
                    let is_operator = ahead == 1 && self.token(0).kind == TokenKind::Punctuator;
                    let is_opaque = is_operator || has_two_words && !has_message;
                    return if is_opaque { Argument::Opaque(ahead) } else { Argument::Ordinary };
                }
                // Where the line goes on with something else, it is the `)` that is missing.
                SEMI if depth == 0 && self.closes_before_its_block(ahead) => return Argument::Statements,
                SEMI | R_BRACKET | R_BRACE if depth == 0 => break,
                EOF => break,
                L_PAREN | L_BRACE => depth += 1,
                L_BRACKET => (depth, has_message) = (depth + 1, true),
                R_PAREN | R_BRACKET | R_BRACE => depth -= 1,
                _ => {
                    has_two_words |= depth == 0
                        && self.is_name(ahead)
                        && self.is_name(ahead + 1)
                        && !self.is_string_macro(ahead + 1)
                }
            }
        }
        Argument::Ordinary
    }

    /// Whether a `)` with no `(` comes after `from`, before a `}` with no `{` does.
    fn closes_before_its_block(&mut self, from: usize) -> bool {
        let mut depth = 0u32;
        for ahead in from..from + MAX_LOOKAHEAD {
            match self.nth(ahead) {
                sym::L_PAREN | sym::L_BRACKET | sym::L_BRACE => depth += 1,
                symbol @ (sym::R_PAREN | sym::R_BRACKET | sym::R_BRACE) if depth == 0 => {
                    return symbol == sym::R_PAREN;
                }
                sym::R_PAREN | sym::R_BRACKET | sym::R_BRACE => depth -= 1,
                sym::EOF => break,
                _ => {}
            }
        }
        false
    }

    pub(super) fn macro_argument(&mut self) -> ExprId {
        let start = self.position();
        let kind = match self.next_argument() {
            Argument::Ordinary => return self.argument(),
            Argument::Opaque(length) => {
                self.draft.at += length;
                ExprKind::Error
            }
            Argument::Statements => {
                let mut statements = Vec::new();
                self.scoped(|this| {
                    while !matches!(this.peek(), sym::COMMA | sym::R_PAREN | sym::R_BRACE | sym::EOF)
                        && !this.at_top_level_directive()
                    {
                        statements.push(this.making_progress(Self::argument_statement));
                    }
                });
                ExprKind::Statement(self.add_stmt(StmtKind::Compound(statements), start))
            }
        };
        let (at, message) =
            (self.span(self.since(start)), "only a macro can take this, and none of that name is defined");
        self.report(Diagnostic::error(codes::UNKNOWN_TYPE, at, message).unless_headers_are_missing());
        self.add_expr(kind, start)
    }

    /// The last statement of an argument needs no semicolon.
    fn argument_statement(&mut self) -> StmtId {
        let start = self.position();
        let kind = match self.peek() {
            sym::RETURN if !self.has_semicolon() => {
                self.bump();
                StmtKind::Return(
                    (!matches!(self.peek(), sym::COMMA | sym::R_PAREN)).then(|| self.assignment()),
                )
            }
            word @ (sym::BREAK | sym::CONTINUE) if self.nth(1) != sym::SEMI => {
                self.bump();
                if word == sym::BREAK { StmtKind::Break } else { StmtKind::Continue }
            }
            sym::GOTO if self.nth(2) != sym::SEMI => {
                self.bump();
                self.expect_name("a label").map_or(StmtKind::Unknown, StmtKind::Goto)
            }
            _ if matches!(self.next_argument(), Argument::Ordinary) => StmtKind::Expr(self.assignment()),
            _ => return self.block_item(),
        };
        self.add_stmt(kind, start)
    }

    fn has_semicolon(&mut self) -> bool {
        self.draft.at += 1;
        let found = matches!(self.next_argument(), Argument::Statements);
        self.draft.at -= 1;
        found
    }

    /// Whether the undeclared name at `ahead` is named as constants are, or stands before a string.
    fn is_string_macro(&mut self, ahead: usize) -> bool {
        let (name, next) = (self.nth(ahead).as_str(), self.past_parens(ahead + 1));
        let is_constant = !name.contains(char::is_lowercase)
            || ["PRI", "SCN"].iter().any(|start| name.starts_with(start))
            || name.strip_prefix('k').is_some_and(|rest| rest.starts_with(char::is_uppercase));
        self.is_undeclared(ahead) && self.nth(next) != sym::COLON && is_constant
            || self.is_macro_before_string(ahead)
    }

    pub(super) fn is_macro_before_string(&mut self, ahead: usize) -> bool {
        self.is_undeclared(ahead) && {
            let next = self.past_parens(ahead + 1);
            let is_string = |this: &mut Self, at: usize| this.token(at).kind == TokenKind::String;
            is_string(self, next)
                || self.nth(next) == sym::AT && is_string(self, next + 1) && !self.token(next).starts_line()
        }
    }

    /// Takes the pieces of one string, which starts at `start`: literals, and macros that stand for some.
    pub(super) fn string_pieces(&mut self, start: u32, is_object: bool) {
        let before = |back: u32| start.checked_sub(back).map(|at| self.draft.tokens[at as usize].symbol);
        let is_receiver = before(1) == Some(sym::L_BRACKET) && before(2) != Some(sym::AT);
        loop {
            if self.token(0).kind == TokenKind::String
                || is_object
                    && self.at(sym::AT)
                    && (self.token(1).kind == TokenKind::String || self.is_string_macro(1))
            {
                self.bump();
            // In `[@"a" URL]` the name is a selector.
            } else if self.is_string_macro(0) && !(is_receiver && self.nth(1) == sym::R_BRACKET) {
                self.take_macro_name();
                self.skip_parens();
            } else {
                return;
            }
        }
    }

    /// `@kLimit` and `@VERSION` box a number or a string.
    pub(super) fn is_boxed_macro(&mut self) -> bool {
        self.is_string_macro(0) || self.is_undeclared(0) && self.peek().as_str().contains(char::is_uppercase)
    }

    pub(super) fn take_macro_name(&mut self) -> Symbol {
        let name = self.bump();
        self.note_undeclared(name, NameUse::Macro);
        let message = format!("unknown type or macro `{}`", name.symbol);
        self.report(
            Diagnostic::error(codes::UNKNOWN_TYPE, self.span(name.range()), message)
                .unless_headers_are_missing(),
        );
        name.symbol
    }
}
