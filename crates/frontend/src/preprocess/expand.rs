//! Macro expansion.
//!
//! A replacement is pushed on the pending stack above a marker, and its macro is disabled until the
//! marker is read. A name met while its macro is disabled is painted and never expands. This gives
//! the standard's result without a hide set on each token. Arguments are expanded first, and alone,
//! by pushing them above an end-of-input marker.

use std::ops::Range;
use std::sync::Arc;

use smallvec::SmallVec;

use super::builtins::quote;
use super::macros::{Macro, MacroKind};
use super::origin::{Location, Origin, file_span};
use super::{Boundary, Preprocessor};
use crate::lex::{Flags, OriginId, Token, TokenKind, tokenize};
use crate::source::{FileId, Span};
use crate::{Symbol, sym};

const MAX_ARGUMENT_DEPTH: u32 = 256;
const MAX_TOKENS_PER_USE: usize = 2_000_000;
const MAX_TOKENS_PER_UNIT: usize = 40_000_000;

/// Bounds the work that macros can cause.
#[derive(Default)]
pub(super) struct Budget {
    depth: u32,
    in_use: usize,
    in_unit: usize,
}

impl Budget {
    /// Reading has moved on in the file, so the last use of a macro is over.
    pub(super) fn refill(&mut self) {
        self.in_use = 0;
    }

    fn spend(&mut self, tokens: usize) -> bool {
        self.in_use += tokens;
        self.in_unit += tokens;
        self.in_use <= MAX_TOKENS_PER_USE && self.in_unit <= MAX_TOKENS_PER_UNIT
    }
}

/// The arguments of one use of a macro.
pub(super) struct Call {
    pub(super) tokens: Vec<Token>,
    arguments: SmallVec<[Range<usize>; 4]>,
    close: Token,
}

/// One use of a macro while its replacement is built.
struct Substitution<'a> {
    parameters: &'a [Symbol],
    variadic: bool,
    call: &'a Call,
    expanded: SmallVec<[Option<Vec<Token>>; 4]>,
    name: Token,
    /// `None` where origins are not kept.
    origin: Option<OriginId>,
}

impl<'a> Substitution<'a> {
    fn parameter(&self, token: Option<&Token>) -> Option<usize> {
        self.parameters.iter().position(|parameter| Some(*parameter) == token.map(|token| token.symbol))
    }

    fn argument(&self, index: usize) -> &'a [Token] {
        self.call.arguments.get(index).map_or(&[], |range| &self.call.tokens[range.clone()])
    }

    /// A token of the macro's own body, as it appears in this use.
    fn own(&self, token: Token) -> Token {
        match self.origin {
            Some(origin) => Token { origin, ..token },
            None => Token { span: self.name.span, ..token },
        }
    }
}

impl Preprocessor<'_> {
    pub(super) fn next_expanded(&mut self) -> Result<Token, Boundary> {
        loop {
            let mut token = self.next_raw()?;
            if !token.is_identifier() || token.flags.contains(Flags::PAINTED) || self.gave_up {
                return Ok(token);
            }
            let Some(definition) = self.state.definition(token.symbol).map(Arc::clone) else {
                return Ok(token);
            };
            if self.state.is_expanding(token.symbol) {
                token.flags |= Flags::PAINTED;
                return Ok(token);
            }
            match &definition.kind {
                MacroKind::Builtin(builtin) => {
                    if let Some(value) = self.evaluate(*builtin, token) {
                        return Ok(value);
                    }
                }
                MacroKind::Object => {
                    let call = Call { tokens: Vec::new(), arguments: SmallVec::new(), close: token };
                    self.replace(token, &definition, &call);
                }
                MacroKind::Function { parameters, variadic } if self.eat_open_paren() => {
                    let most = if *variadic { parameters.len() } else { usize::MAX };
                    if let Some(call) = self.arguments(token, most) {
                        self.check_count(token, &call, parameters.len(), *variadic);
                        self.replace(token, &definition, &call);
                    }
                }
                MacroKind::Function { .. } | MacroKind::Saved(_) => return Ok(token),
            }
        }
    }

    /// Where to report a problem with `token`.
    pub(super) fn place(&self, token: Token) -> Span {
        file_span(&self.output.origins, Location::of(&token))
    }

    fn peek_raw(&self) -> Token {
        let pending =
            self.pending.iter().rev().find(|token| token.kind != TokenKind::Eof || token.symbol == sym::EOF);
        *pending.unwrap_or_else(|| &self.frame().lexed.tokens[self.frame().position.token as usize])
    }

    pub(super) fn eat_raw(&mut self, wanted: impl FnOnce(&Token) -> bool) -> Option<Token> {
        if wanted(&self.peek_raw()) { self.next_raw().ok() } else { None }
    }

    pub(super) fn eat_open_paren(&mut self) -> bool {
        self.eat_raw(|token| token.symbol == sym::L_PAREN).is_some()
    }

    /// Reads up to the `)`. Commas after the start of argument number `most` belong to it.
    pub(super) fn arguments(&mut self, name: Token, most: usize) -> Option<Call> {
        let mut call = Call { tokens: Vec::new(), arguments: SmallVec::new(), close: name };
        let (mut start, mut depth) = (0, 0u32);
        loop {
            let mut token = match self.next_raw() {
                Ok(token) if token.kind != TokenKind::Eof => token,
                Err(Boundary::Include(include)) => {
                    self.error(include.span, "an include cannot stand in the arguments of a macro");
                    continue;
                }
                end => {
                    self.pending.extend(end.ok());
                    self.error(self.place(name), format!("the arguments of `{}` have no `)`", name.symbol));
                    return None;
                }
            };
            match token.symbol {
                sym::R_PAREN if depth == 0 => {
                    call.arguments.push(start..call.tokens.len());
                    return Some(Call { close: token, ..call });
                }
                sym::COMMA if depth == 0 && call.arguments.len() + 1 < most => {
                    call.arguments.push(start..call.tokens.len());
                    start = call.tokens.len();
                    continue;
                }
                sym::L_PAREN => depth += 1,
                sym::R_PAREN => depth -= 1,
                symbol if self.state.is_expanding(symbol) => token.flags |= Flags::PAINTED,
                _ => {}
            }
            call.tokens.push(token);
        }
    }

    fn check_count(&mut self, name: Token, call: &Call, parameters: usize, variadic: bool) {
        let given = if call.tokens.is_empty() && call.arguments.len() == 1 && parameters == 0 {
            0
        } else {
            call.arguments.len()
        };
        if given != parameters && !(variadic && given + 1 == parameters) {
            let needed =
                if variadic { format!("at least {}", parameters - 1) } else { parameters.to_string() };
            self.error(
                self.place(name),
                format!("macro `{}` takes {needed} arguments, not {given}", name.symbol),
            );
        }
    }

    /// Expands `tokens` as if they were all the input.
    pub(super) fn expand_all(&mut self, tokens: &[Token]) -> Vec<Token> {
        self.expand_each(tokens, |_, token| token)
    }

    pub(super) fn expand_each(
        &mut self,
        tokens: &[Token],
        mut each: impl FnMut(&mut Self, Token) -> Token,
    ) -> Vec<Token> {
        self.budget.depth += 1;
        if self.budget.depth > MAX_ARGUMENT_DEPTH {
            self.give_up(format!("macro arguments are nested more than {MAX_ARGUMENT_DEPTH} deep"));
        }
        self.pending.push(Token::eof(Span::NONE));
        self.pending.extend(tokens.iter().rev());
        let mut result = Vec::with_capacity(tokens.len());
        while let Some(token) = self.next_expanded().ok().filter(|token| token.kind != TokenKind::Eof) {
            result.push(each(self, token));
        }
        self.budget.depth -= 1;
        result
    }

    fn replace(&mut self, name: Token, definition: &Macro, call: &Call) {
        if definition.body.is_empty() {
            return;
        }
        let (parameters, variadic) = match &definition.kind {
            MacroKind::Function { parameters, variadic } => (&parameters[..], *variadic),
            _ => (&[][..], false),
        };
        let origin = self.keeps_origins.then(|| {
            let (start, end) = (Location::of(&name), Location::of(&call.close));
            self.add_origin(Origin::Expansion { name: name.symbol, definition: definition.span, start, end })
        });
        let expanded = parameters.iter().map(|_| None).collect();
        let mut substitution = Substitution { parameters, variadic, call, expanded, name, origin };
        let mut result = Vec::with_capacity(definition.body.len());
        self.substitute(&definition.body, &mut substitution, &mut result);
        if self.gave_up {
            return;
        }
        let spacing = Flags::SPACE_BEFORE | Flags::LINE_START;
        if let Some(first) = result.first_mut() {
            first.flags = first.flags.difference(spacing) | name.flags.intersection(spacing);
        }
        self.state.set_expanding(name.symbol, true);
        self.pending.push(Token { symbol: name.symbol, ..Token::eof(Span::NONE) });
        self.pending.extend(result.iter().rev());
    }

    fn add_origin(&mut self, origin: Origin) -> OriginId {
        self.output.origins.push(origin);
        OriginId(self.output.origins.len() as u32 - 1)
    }

    fn substitute(&mut self, mut body: &[Token], s: &mut Substitution<'_>, result: &mut Vec<Token>) {
        // Where the left operand of a `##` starts; it may be empty.
        let mut left = result.len();
        let mut pastes = false;
        while let Some(&token) = body.split_off_first() {
            if token.symbol == sym::HASH_HASH {
                pastes = true;
                continue;
            }
            let start = result.len();
            let next = body.first();
            if let Some(index) = s.parameter(next).filter(|_| token.symbol == sym::HASH) {
                body = &body[1..];
                result.push(s.own(Token {
                    kind: TokenKind::String,
                    symbol: stringize(s.argument(index)),
                    ..token
                }));
            } else if let Some(index) = s.parameter(Some(&token)) {
                let is_rest = s.variadic && index + 1 == s.parameters.len();
                // GNU's `, ## __VA_ARGS__` pastes nothing: it drops the comma before no arguments.
                if pastes && is_rest && start > left && result[start - 1].symbol == sym::COMMA {
                    pastes = false;
                    if s.argument(index).is_empty() {
                        result.pop();
                        continue;
                    }
                }
                let raw = pastes || next.is_some_and(|next| next.symbol == sym::HASH_HASH);
                self.insert_argument(s, index, raw, token, result);
            } else if token.symbol == sym::VA_OPT
                && s.variadic
                && let Some(close) = closing_paren(body)
            {
                if !self.expand_all(s.argument(s.parameters.len() - 1)).is_empty() {
                    let inner: Vec<Token> =
                        body[1..close].iter().copied().filter(|t| t.symbol != sym::VA_OPT).collect();
                    self.substitute(&inner, s, result);
                }
                body = &body[close + 1..];
            } else {
                result.push(s.own(token));
            }
            if !self.budget.spend(result.len() - start) {
                return self.give_up(format!("macro `{}` expands to too many tokens", s.name.symbol));
            }
            if !std::mem::take(&mut pastes) {
                left = start;
            } else if left < start && start < result.len() {
                self.paste(result, start, s.own(token));
            }
        }
    }

    fn insert_argument(
        &mut self,
        s: &mut Substitution<'_>,
        index: usize,
        raw: bool,
        at: Token,
        result: &mut Vec<Token>,
    ) {
        let argument = s.argument(index);
        let start = result.len();
        if raw
            || argument
                .iter()
                .all(|token| !token.is_identifier() || self.state.definition(token.symbol).is_none())
        {
            result.extend(argument);
        } else {
            result.extend(s.expanded[index].get_or_insert_with(|| self.expand_all(argument)).iter());
        }
        if let Some(first) = result.get_mut(start) {
            first.flags.remove(Flags::LINE_START);
            first.flags.set(Flags::SPACE_BEFORE, at.flags.contains(Flags::SPACE_BEFORE));
        }
        let Some(expansion) = s.origin else { return };
        for run in result[start..].chunk_by_mut(|a, b| a.origin == b.origin) {
            let origin =
                self.add_origin(Origin::Argument { expansion, parameter: at.span, inner: run[0].origin });
            run.iter_mut().for_each(|token| token.origin = origin);
        }
    }

    /// Joins `result[right]` to the token before it. The result counts as spelled at `place`.
    fn paste(&mut self, result: &mut Vec<Token>, right: usize, place: Token) {
        let (a, b) = (result[right - 1], result[right]);
        let text = format!("{}{}", a.symbol, b.symbol);
        let joined = if a.is_identifier() && b.is_identifier() {
            Some((TokenKind::Identifier, Symbol::new(&text)))
        } else {
            match tokenize(&text, FileId::NONE)[..] {
                [token, _] if token.kind != TokenKind::Invalid => Some((token.kind, token.symbol)),
                _ => None,
            }
        };
        match joined {
            Some((kind, symbol)) => {
                result[right - 1] =
                    Token { kind, symbol, flags: a.flags.difference(Flags::PAINTED), ..place };
                result.remove(right);
            }
            None => self.error(self.place(place), format!("pasting gives `{text}`, which is not one token")),
        }
    }
}

fn closing_paren(tokens: &[Token]) -> Option<usize> {
    tokens.first().filter(|open| open.symbol == sym::L_PAREN)?;
    let mut depth = 0;
    tokens.iter().position(|token| {
        depth += i32::from(token.symbol == sym::L_PAREN) - i32::from(token.symbol == sym::R_PAREN);
        depth == 0
    })
}

fn stringize(tokens: &[Token]) -> Symbol {
    let mut text = String::from('"');
    for (index, token) in tokens.iter().enumerate() {
        if index > 0 && token.flags.contains(Flags::SPACE_BEFORE) {
            text.push(' ');
        }
        if matches!(token.kind, TokenKind::String | TokenKind::Character) {
            let quoted = quote(token.symbol.as_str()).as_str();
            text.push_str(&quoted[1..quoted.len() - 1]);
        } else {
            text.push_str(token.symbol.as_str());
        }
    }
    text.push('"');
    Symbol::new(&text)
}
