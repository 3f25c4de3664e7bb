//! The C++ of Objective-C++, in the nodes that [`crate::syntax::Cxx`] lists.
//!
//! No library header is read and no template is instantiated, so this parser can be wrong about
//! valid code. A statement or declaration that it cannot follow is therefore no error: it is stepped
//! over and recorded as unread, and the migrator must show that nothing in it matters.

mod class;
mod declaration;
mod expr;
mod lambda;
mod local;
mod path;
mod stmt;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashMap;

use super::{MAX_LOOKAHEAD, Parser};
use crate::diagnostics::Diagnostic;
use crate::lex::{Token, TokenKind};
use crate::syntax::{Cxx, ExprId, Form, TokenRange, TypeId, Unread};
use crate::{Symbol, sym};

/// What a template's parameter is taken to stand for.
#[derive(Clone, Copy, PartialEq)]
enum Parameter {
    Value,
    Type,
    /// The template retains or releases a `T`, or a `T *`.
    Object,
    Class,
}

#[derive(Default)]
pub(super) struct Context {
    pub(super) is_on: bool,
    /// The classes whose members are in scope, outermost first.
    classes: Vec<Symbol>,
    parameters: Vec<(Symbol, Parameter)>,
    /// For each open namespace or linkage block, whether it hides its names from other files.
    namespaces: Vec<bool>,
    /// A function's result that was written after its name.
    pub(super) result: Option<TypeId>,
    /// The local classes that go by another name.
    pub(super) renamed: FxHashMap<Symbol, Symbol>,
    is_virtual: bool,
    is_friend: bool,
    has_code: bool,
    /// Errors are held back for [`Parser::tolerantly`].
    is_tolerant: bool,
    /// The first of them, with its position.
    failure: Option<(u32, Diagnostic)>,
}

impl Context {
    pub(super) fn new(is_on: bool) -> Self {
        Self { is_on, ..Self::default() }
    }

    /// Gives a keyword of C++ the spelling of C's that means the same.
    pub(super) fn canonical(&self, token: Token) -> Token {
        if !self.is_on || !token.is_identifier() {
            return token;
        }
        let symbol = match token.symbol.as_str() {
            "bool" => sym::BOOL,
            "auto" => sym::AUTO_TYPE,
            "decltype" => sym::TYPEOF,
            "static_assert" => sym::STATIC_ASSERT,
            "thread_local" => sym::THREAD_LOCAL,
            "alignas" => sym::ALIGNAS,
            "alignof" => sym::ALIGNOF,
            _ => self.renamed.get(&token.symbol).copied().unwrap_or(token.symbol),
        };
        Token { symbol, ..token }
    }
}

/// Whether a statement with this token may be C++ that the parser does not know.
fn may_be_cxx(token: &Token) -> bool {
    use sym::*;
    matches!(token.symbol, LT | AMP | AND | L_BRACE | TILDE | ELLIPSIS | AUTO_TYPE | TYPEOF | STRUCT | ARROW)
        || token.is_identifier() && path::is_reserved(token.symbol.as_str())
}

impl Parser<'_, '_> {
    pub(super) fn note_reference(&mut self, ty: TypeId) {
        self.table().references.insert(ty);
    }

    fn table(&mut self) -> &mut Cxx {
        self.draft.tree.cxx.get_or_insert_default()
    }

    fn mark(&mut self, expr: ExprId, form: Form) -> ExprId {
        self.table().forms.insert(expr, form);
        expr
    }

    fn word(&mut self, ahead: usize) -> &'static str {
        let token = self.token(ahead);
        if token.is_identifier() { token.symbol.as_str() } else { "" }
    }

    fn eat_word(&mut self, word: &str) -> bool {
        let found = self.word(0) == word;
        self.draft.at += usize::from(found);
        found
    }

    fn unread_since(&mut self, start: u32) {
        let range = self.since(start);
        if range.start < range.end {
            self.table().unread.push(Unread { range, is_failure: false });
        }
    }

    /// Keeps a syntax error for [`Self::tolerantly`], or gives it back.
    pub(super) fn hold_back(&mut self, error: Diagnostic) -> Option<Diagnostic> {
        if !self.cxx.is_tolerant || self.at(sym::EOF) || self.at_top_level_directive() {
            return Some(error);
        }
        let at = self.position();
        self.cxx.failure.get_or_insert((at, error));
        None
    }

    /// Parses one statement or declaration, and steps over all of it if that fails.
    pub(super) fn tolerantly<T>(&mut self, parse: impl FnOnce(&mut Self) -> T) -> T {
        if !self.cxx.is_on {
            return parse(self);
        }
        let start = self.position();
        let outer = (std::mem::replace(&mut self.cxx.is_tolerant, true), self.cxx.failure.take());
        let result = parse(self);
        let failure = std::mem::replace(&mut self.cxx.failure, outer.1);
        self.cxx.is_tolerant = outer.0;
        if let Some((at, error)) = failure {
            if self.scopes.is_open() && self.is_plain_objc(TokenRange { start, end: at + 1 }) {
                self.report(error.unless_headers_are_missing());
            }
            let reached = std::mem::replace(&mut self.draft.at, start as usize);
            self.skip_whole();
            self.draft.at = self.draft.at.max(reached);
            let range = self.since(start);
            self.table().unread.push(Unread { range, is_failure: true });
        }
        result
    }

    /// Whether the tokens have a message, and nothing that only C++ could explain.
    fn is_plain_objc(&self, range: TokenRange) -> bool {
        let tokens = self.draft.tokens.get(range.start as usize..range.end as usize).unwrap_or_default();
        let is_scope = |pair: &[Token]| pair.iter().all(|token| token.symbol == sym::COLON);
        let ends_message = |three: &[Token]| {
            three[1].is_identifier()
                && matches!(three[2].symbol, sym::R_BRACKET | sym::COLON)
                && (three[0].is_identifier() || three[0].symbol == sym::R_BRACKET)
        };
        tokens.windows(3).any(ends_message)
            && !tokens.iter().any(may_be_cxx)
            && !tokens.windows(2).any(is_scope)
    }

    /// Steps to the end of the next `;` or pair of braces.
    fn skip_whole(&mut self) {
        self.skip_to(&[sym::SEMI, sym::L_BRACE]);
        if self.eat(sym::L_BRACE) {
            self.skip_to(&[]);
            self.eat(sym::R_BRACE);
        } else {
            self.eat(sym::SEMI);
        }
    }

    /// Steps over `[[attributes]]`. A message cannot end right after its receiver.
    fn skip_cxx_attributes(&mut self) -> bool {
        if !self.at(sym::L_BRACKET) || self.nth(1) != sym::L_BRACKET {
            return false;
        }
        for ahead in 2..MAX_LOOKAHEAD {
            match self.nth(ahead) {
                sym::R_BRACKET if self.nth(ahead + 1) == sym::R_BRACKET => {
                    self.draft.at += ahead + 2;
                    return true;
                }
                sym::R_BRACKET | sym::L_BRACKET | sym::SEMI | sym::EOF => break,
                _ => {}
            }
        }
        false
    }

    fn is_literal(&mut self, ahead: usize) -> bool {
        matches!(self.token(ahead).kind, TokenKind::Number | TokenKind::Character | TokenKind::String)
    }
}
