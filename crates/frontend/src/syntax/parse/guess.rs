//! Tells types, values and macros apart where a missing header would have declared them.
//!
//! A declared name is never guessed at. For an undeclared one, the tokens after it usually allow one
//! reading only; where they allow two, the name's form decides.

use super::attribute::starts_qualifier;
use super::specifiers::starts_builtin_type;
use super::{MAX_LOOKAHEAD, Parser};
use crate::lex::TokenKind;
use crate::preprocess::state::NameKind;
use crate::sema::conventions;
use crate::sym;
use crate::syntax::{Name, NameUse};

impl Parser<'_, '_> {
    pub(super) fn is_undeclared(&mut self, ahead: usize) -> bool {
        let name = self.nth(ahead);
        self.is_name(ahead) && self.name_kind(name) == NameKind::Undeclared
    }

    pub(super) fn is_type_name(&mut self, ahead: usize) -> bool {
        let name = self.nth(ahead);
        self.is_name(ahead) && matches!(self.name_kind(name), NameKind::Typedef | NameKind::Class)
    }

    /// Whether a type certainly starts here. `Class.property` is an expression.
    pub(super) fn starts_known_type(&mut self, ahead: usize) -> bool {
        let symbol = self.nth(ahead);
        starts_builtin_type(symbol)
            || starts_qualifier(symbol)
            || self.is_type_name(ahead) && self.nth(ahead + 1) != sym::DOT
    }

    fn is_macro_like(&mut self, ahead: usize) -> bool {
        self.is_undeclared(ahead) && conventions::looks_like_macro(self.nth(ahead).as_str())
    }

    /// The offset after the `( ... )` at `ahead`, or `ahead` itself if there is none.
    pub(super) fn past_parens(&mut self, ahead: usize) -> usize {
        let mut depth = 0;
        for offset in ahead..ahead + MAX_LOOKAHEAD {
            match self.nth(offset) {
                sym::L_PAREN => depth += 1,
                sym::R_PAREN if depth == 1 => return offset + 1,
                sym::R_PAREN if depth > 1 => depth -= 1,
                symbol if depth == 0 || symbol == sym::EOF => break,
                _ => {}
            }
        }
        ahead
    }

    /// The offset after the `<...>` at `ahead`, if that holds only what protocols and types can.
    pub(super) fn past_angles(&mut self, ahead: usize) -> Option<usize> {
        let mut depth = 0;
        for offset in ahead..ahead + MAX_LOOKAHEAD {
            match self.nth(offset) {
                sym::LT => depth += 1,
                sym::GT => depth -= 1,
                sym::SHR => depth -= 2,
                sym::COMMA | sym::STAR | sym::CARET | sym::COLON | sym::L_PAREN | sym::R_PAREN
                    if depth > 0 => {}
                _ if depth > 0 && self.token(offset).is_identifier() => {}
                _ => return None,
            }
            if depth <= 0 {
                return Some(offset + 1);
            }
        }
        None
    }

    /// For an undeclared name at `ahead`: the offset after its `<...>`, stars and qualifiers, and
    /// whether there were any.
    fn past_pointers(&mut self, ahead: usize) -> (usize, bool) {
        let mut offset = self.past_angles(ahead + 1).unwrap_or(ahead + 1);
        while offset < ahead + MAX_LOOKAHEAD
            && (self.nth(offset) == sym::STAR || starts_qualifier(self.nth(offset)))
        {
            offset += 1;
        }
        (offset, offset > ahead + 1)
    }

    /// `(^name)(`, `(*name)(` or the same with no name.
    pub(super) fn starts_callable_declarator(&mut self, ahead: usize) -> bool {
        if self.nth(ahead) != sym::L_PAREN || !matches!(self.nth(ahead + 1), sym::CARET | sym::STAR) {
            return false;
        }
        let (close, _) = self.past_pointers(ahead + 1);
        let close = close + usize::from(self.is_name(close));
        self.nth(close) == sym::R_PAREN && self.nth(close + 1) == sym::L_PAREN
    }

    pub(super) fn starts_declaration(&mut self) -> bool {
        if self.cxx.is_on { self.starts_cxx_declaration() } else { self.starts_c_declaration() }
    }

    pub(super) fn starts_c_declaration(&mut self) -> bool {
        use sym::*;
        let mut first = 0;
        while self.nth(first) == EXTENSION && first < MAX_LOOKAHEAD {
            first += 1;
        }
        let storage = matches!(
            self.nth(first),
            TYPEDEF | EXTERN | STATIC | AUTO | REGISTER | INLINE | NORETURN | THREAD_LOCAL
        );
        if storage || self.starts_known_type(first) {
            return true;
        }
        if !self.is_undeclared(first) {
            return false;
        }
        let (next, _) = self.past_pointers(first);
        if self.is_name(next) && self.nth(next) != IN {
            return matches!(self.nth(next + 1), ASSIGN | SEMI | COMMA | L_BRACKET | IN | ATTRIBUTE)
                || self.is_macro_like(next + 1)
                || self.is_leading_macro();
        }
        self.starts_callable_declarator(next) || self.is_leading_macro()
    }

    /// Whether what starts at `ahead`, just after a `(` or `,`, is a type and no expression.
    pub(super) fn starts_type_operand(&mut self, ahead: usize) -> bool {
        if self.cxx.is_on {
            return self.starts_cxx_type(ahead, &[sym::R_PAREN, sym::COMMA], false);
        }
        if !self.is_undeclared(ahead) {
            return self.starts_known_type(ahead);
        }
        if self.is_name(ahead + 1) && self.starts_callable_declarator(ahead + 2) {
            return true;
        }
        let (next, decorated) = self.past_pointers(ahead);
        // `(GLfloat[]){ 1, 0 }`
        let close = (next + 1..next + 3)
            .find(|&close| self.nth(next) == sym::L_BRACKET && self.nth(close) == sym::R_BRACKET);
        close.is_some_and(|close| {
            close == next + 1
                || self.nth(close + 1) == sym::R_PAREN
                    && self.nth(close + 2) == sym::L_BRACE
                    && self.token(next + 1).kind == TokenKind::Number
                    && conventions::looks_like_type(self.nth(ahead).as_str())
        }) || decorated && matches!(self.nth(next), sym::R_PAREN | sym::COMMA)
            || self.starts_callable_declarator(next)
    }

    /// Whether the `(` that comes next opens a cast or a compound literal.
    pub(super) fn starts_cast(&mut self) -> bool {
        use sym::*;
        if matches!(self.nth(1), BRIDGE | BRIDGE_TRANSFER | BRIDGE_RETAINED) || self.starts_type_operand(1) {
            return true;
        }
        if self.cxx.is_on
            && let Some(is_cast) = self.starts_qualified_cast()
        {
            return is_cast;
        }
        if !self.is_undeclared(1) || self.nth(2) != R_PAREN {
            return false;
        }
        let plausible = conventions::looks_like_type(self.nth(1).as_str());
        let next = self.token(3);
        match (next.kind, next.symbol) {
            // In `[(x) release]` the name after the parentheses is a selector.
            (TokenKind::Identifier, _) => {
                let is_argument = self
                    .draft
                    .at
                    .checked_sub(1)
                    .is_some_and(|before| matches!(self.draft.tokens[before].symbol, COLON | COMMA));
                let is_selector = self.nth(4) == COLON || self.nth(4) == R_BRACKET && !is_argument;
                let is_count =
                    matches!(next.symbol, RETAIN | RELEASE | AUTORELEASE) && self.nth(4) == R_BRACKET;
                !is_count && (plausible || !is_selector && next.symbol != IN)
            }
            (TokenKind::Number | TokenKind::Character | TokenKind::String, _)
            | (_, AT | TILDE | BANG | L_BRACE) => true,
            // Two names in a row make a message, and no subscript.
            (_, L_BRACKET) if [4, 5].into_iter().all(|n| self.token(n).kind == TokenKind::Identifier) => {
                self.nth(4) != SIZEOF
            }
            (_, L_PAREN | L_BRACKET | MINUS | PLUS | STAR | AMP | CARET) => plausible,
            _ => false,
        }
    }

    /// Whether the undeclared name that comes next, where a declaration has no type yet, is the
    /// declared name itself: old C lets the type default to `int`.
    pub(super) fn names_untyped_declarator(&mut self) -> bool {
        match self.nth(1) {
            sym::L_PAREN => !matches!(self.nth(2), sym::STAR | sym::CARET),
            next => matches!(next, sym::ASSIGN | sym::SEMI | sym::COMMA | sym::L_BRACKET),
        }
    }

    /// An annotation before a type, as in `FOO_EXPORT NSString *name`.
    pub(super) fn is_leading_macro(&mut self) -> bool {
        let is_capitals = self.is_undeclared(0) && !self.peek().as_str().contains(char::is_lowercase);
        if !self.is_macro_like(0) {
            // `WINAPI DWORD run(void)`
            let has_own_type = self.is_name(1) && (self.is_name(2) || self.starts_callable_declarator(2));
            return is_capitals
                && (starts_builtin_type(self.nth(1))
                    || has_own_type
                        && !self.is_macro_like(1)
                        && !self.is_macro_like(2)
                        && self.nth(2) != sym::IN);
        }
        let next = self.past_parens(1);
        let typed =
            starts_builtin_type(self.nth(next)) || matches!(self.nth(next), sym::STATIC | sym::EXTERN);
        let after_qualifier = next + usize::from(self.nth(next) == sym::CONST);
        typed
            || self.is_type_name(after_qualifier)
            || starts_builtin_type(self.nth(after_qualifier))
            || self.is_undeclared(after_qualifier) && {
                let (name, _) = self.past_pointers(after_qualifier);
                self.is_name(name)
            }
    }

    fn skip_macro_if(&mut self, found: bool) -> bool {
        if found {
            self.take_macro_name();
            self.skip_parens();
        }
        found
    }

    pub(super) fn skip_leading_macro(&mut self) -> bool {
        let found = self.is_leading_macro();
        self.skip_macro_if(found)
    }

    /// An annotation between a type and the declared name.
    pub(super) fn skip_inner_macro(&mut self) -> bool {
        let found = self.is_macro_like(0)
            && (self.nth(1) == sym::STAR
                || self.is_name(1) && !self.is_macro_like(1) && self.nth(1) != sym::IN);
        self.skip_macro_if(found)
    }

    /// An annotation after a declarator, as in `- (void)run FOO_DEPRECATED(3.0);`.
    pub(super) fn skip_trailing_macro(&mut self) -> bool {
        let found = self.is_macro_like(0) && {
            let next = self.past_parens(1);
            matches!(
                self.nth(next),
                sym::SEMI
                    | sym::COMMA
                    | sym::ASSIGN
                    | sym::L_BRACE
                    | sym::R_BRACE
                    | sym::R_PAREN
                    | sym::ATTRIBUTE
            ) || self.is_macro_like(next)
        };
        self.skip_macro_if(found)
    }

    /// A macro that stands for whole declarations or methods.
    pub(super) fn skip_item_macro(&mut self) -> bool {
        let found = self.is_undeclared(0) && !self.is_scope(1) && {
            let (macro_like, next) = (self.is_macro_like(0), self.past_parens(1));
            match self.nth(next) {
                sym::AT | sym::MINUS | sym::PLUS | sym::EOF => true,
                sym::SEMI => macro_like,
                sym::L_BRACE => false,
                _ => macro_like && self.token(next).starts_line() && (next > 1 || !self.starts_declaration()),
            }
        };
        self.skip_macro_if(found)
    }

    pub(super) fn note_undeclared(&mut self, name: Name, used_as: NameUse) {
        self.draft.tree.undeclared.push((name, used_as));
    }
}
