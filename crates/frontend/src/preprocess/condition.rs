//! Chooses a branch of `#if`, and notes the others so that they can be analysed too.

use super::directives::join;
use super::file::Directive;
use super::state::Probe;
use super::{Lexed, Preprocessor};
use crate::db::Provenance;
use crate::diagnostics::{Diagnostic, codes};
use crate::lex::{Token, TokenKind, literal};
use crate::source::Span;
use crate::syntax::{BinaryOp, Constant};
use crate::{Symbol, sym};

const MAX_NESTING: u32 = 256;

/// Overrides a condition in every project file that spells it the same way, so that a header and
/// its users change configuration together.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Assumption {
    condition: Symbol,
    holds: bool,
}

impl Assumption {
    pub fn contradicts(self, other: Self) -> bool {
        self.condition == other.condition && self.holds != other.holds
    }
}

/// One branch of a conditional in a project file.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Branch {
    /// The text between its directive and the next.
    pub span: Span,
    pub taken: bool,
    /// What would select it.
    pub requires: Vec<Assumption>,
    /// No configuration selects it, as with `#if 0`.
    pub dead: bool,
}

/// Whether every compiler that has ARC gives the condition the same value.
fn is_constant(directive: &Directive, operands: &[Token]) -> bool {
    let is_given = |index: usize| {
        let (name, next) = (operands[index].symbol.as_str(), operands.get(index + 1));
        let is_query = super::features::QUERIES.contains(&name) || name == "__has_include";
        matches!(name, "defined" | "__clang__")
            || is_query && next.is_none_or(|next| next.symbol != sym::L_PAREN)
    };
    directive.name != sym::ELSE
        && (0..operands.len()).all(|index| !operands[index].is_identifier() || is_given(index))
}

/// The assumption that selects a branch. `#ifndef X` and `#if !defined(X)` give the same one.
fn assumption(lexed: &Lexed, index: u32) -> Assumption {
    let directive = &lexed.directives[index as usize];
    let operands = lexed.operands(directive);
    let words: Vec<Symbol> = operands.iter().map(|token| token.symbol).collect();
    let negated = words.first() == Some(&sym::BANG);
    let (text, holds) = match (directive.name, &words[usize::from(negated)..]) {
        (sym::IFDEF | sym::ELIFDEF, [name, ..]) => (format!("defined {name}"), true),
        (sym::IFNDEF | sym::ELIFNDEF, [name, ..]) => (format!("defined {name}"), false),
        // One `#if 0` has nothing to do with another.
        _ if is_constant(directive, operands) => (format!("{:?} {index}", lexed.file), true),
        (_, [sym::DEFINED, name] | [sym::DEFINED, sym::L_PAREN, name, sym::R_PAREN]) => {
            (format!("defined {name}"), !negated)
        }
        (_, [name]) => (name.to_string(), !negated),
        (_, [name, sym::L_PAREN, argument, sym::R_PAREN]) => (format!("{name}({argument})"), !negated),
        _ => (join(operands), true),
    };
    Assumption { condition: Symbol::new(&text), holds }
}

impl Preprocessor<'_> {
    pub(super) fn assumed(&self, condition: Symbol) -> Option<bool> {
        let assumptions = self.unit.assumptions(self.db);
        assumptions.iter().find(|assumption| assumption.condition == condition).map(|found| found.holds)
    }

    /// Moves into the branch that is taken of the group that starts at directive `first`.
    pub(super) fn choose_branch(&mut self, lexed: &Lexed, first: u32) {
        let in_project = self.frame().includer.provenance == Provenance::Project;
        let (mut chosen, mut refused, mut closed) = (None, Vec::new(), false);
        let mut index = first;
        while lexed.directives[index as usize].name != sym::ENDIF {
            let directive = &lexed.directives[index as usize];
            let own = (in_project && directive.name != sym::ELSE).then(|| assumption(lexed, index));
            let constant = is_constant(directive, lexed.operands(directive));
            let written = (chosen.is_none() || constant) && self.holds(lexed, directive);
            let taken = chosen.is_none()
                && own.is_none_or(|own| {
                    let answer = self.assumed(own.condition);
                    self.state.probed(Probe::Assumed { condition: own.condition, answer });
                    answer.map_or(written, |holds| holds == own.holds)
                })
                && (own.is_some() || written);
            chosen = chosen.or(taken.then_some(index));
            let Some(next) = directive.next_branch else {
                self.error(lexed.span(directive), format!("this `#{}` has no `#endif`", directive.name));
                return self.go_past(lexed, chosen);
            };
            if in_project {
                let start = lexed.span(directive).end;
                let span =
                    Span { file: lexed.file, start, end: lexed.span(&lexed.directives[next as usize]).start };
                let requires = refused.iter().copied().chain(own).collect();
                self.output.branches.push(Branch {
                    span,
                    taken,
                    requires,
                    dead: closed || constant && !written,
                });
                refused.extend(own.map(|own| Assumption { holds: !own.holds, ..own }));
                closed |= constant && written;
            }
            index = next;
        }
        self.go_past(lexed, chosen.or(Some(index)));
    }

    /// GNUstep's stand-in is read on a guess, so a project's own `#ifdef RELEASE` must not see it.
    fn is_defined(&mut self, name: Symbol) -> bool {
        let home = self.state.definition(name).map(|definition| definition.span.file);
        home.is_some_and(|home| {
            self.frame().includer.provenance == Provenance::System || !self.is_gnustep_stand_in(home)
        })
    }

    fn holds(&mut self, lexed: &Lexed, directive: &Directive) -> bool {
        let (operands, span) = (lexed.operands(directive), lexed.span(directive));
        match (directive.name, operands.first()) {
            (sym::ELSE, _) => true,
            (sym::IF | sym::ELIF, _) => {
                let origins = self.output.origins.len();
                let tokens = self.expand_condition(operands);
                self.output.origins.truncate(origins);
                let mut reader = Reader { tokens: &tokens, depth: 0 };
                let value = reader.expression(0, true).filter(|_| reader.tokens.is_empty());
                if value.is_none() {
                    // Most often a function-like macro that a missing header defines.
                    let message = format!("`{}` is not a valid condition", join(operands));
                    let error = Diagnostic::error(codes::PREPROCESSOR, span, message);
                    self.output.diagnostics.push(error.unless_headers_are_missing());
                }
                value.is_some_and(|value| value.bits != 0)
            }
            (name, Some(operand)) if operand.is_identifier() => {
                self.is_defined(operand.symbol) == matches!(name, sym::IFDEF | sym::ELIFDEF)
            }
            (name, _) => {
                self.error(span, format!("`#{name}` needs a macro name"));
                false
            }
        }
    }

    /// Expands macros, but not the operand of `defined`.
    fn expand_condition(&mut self, operands: &[Token]) -> Vec<Token> {
        self.expand_each(operands, |this, token| {
            if token.symbol != sym::DEFINED {
                return token;
            }
            let parenthesized = this.eat_raw(|next| next.symbol == sym::L_PAREN).is_some();
            match this.eat_raw(Token::is_identifier) {
                Some(name)
                    if !parenthesized || this.eat_raw(|next| next.symbol == sym::R_PAREN).is_some() =>
                {
                    let value = if this.is_defined(name.symbol) { "1" } else { "0" };
                    Token { kind: TokenKind::Number, symbol: Symbol::new(value), ..token }
                }
                _ => Token { kind: TokenKind::Invalid, ..token },
            }
        })
    }
}

/// Evaluates a condition by precedence climbing. `None` means that it is malformed.
struct Reader<'a> {
    tokens: &'a [Token],
    depth: u32,
}

impl Reader<'_> {
    fn eat(&mut self, symbol: Symbol) -> Option<()> {
        self.tokens = self.tokens.split_first().filter(|(first, _)| first.symbol == symbol)?.1;
        Some(())
    }

    /// An operand that is not `live` is only parsed, so it may divide by zero.
    fn expression(&mut self, weakest: u8, live: bool) -> Option<Constant> {
        let mut left = self.unary(live)?;
        while let Some(op) = self.tokens.first().and_then(|token| BinaryOp::from_symbol(token.symbol)) {
            if op.precedence() < weakest {
                break;
            }
            self.tokens = &self.tokens[1..];
            let decided = matches!((op, left.bits != 0), (BinaryOp::And, false) | (BinaryOp::Or, true));
            let right = self.expression(op.precedence() + 1, live && !decided)?;
            left = left.binary(op, right).or((!live).then_some(left))?;
        }
        if weakest > 0 || self.eat(sym::QUESTION).is_none() {
            return Some(left);
        }
        let then = self.nested(|this| this.expression(0, live && left.bits != 0))?;
        self.eat(sym::COLON)?;
        let otherwise = self.nested(|this| this.expression(0, live && left.bits == 0))?;
        Some(Constant {
            unsigned: then.unsigned || otherwise.unsigned,
            ..if left.bits != 0 { then } else { otherwise }
        })
    }

    fn nested(&mut self, read: impl FnOnce(&mut Self) -> Option<Constant>) -> Option<Constant> {
        self.depth += 1;
        let value = if self.depth > MAX_NESTING { None } else { read(self) };
        self.depth -= 1;
        value
    }

    fn unary(&mut self, live: bool) -> Option<Constant> {
        let token = self.tokens.split_off_first()?;
        let mut operand = || self.nested(|this| this.unary(live));
        Some(match (token.kind, token.symbol) {
            (TokenKind::Number, text) => {
                let integer = literal::integer(text.as_str())?;
                Constant { bits: integer.value as i64, unsigned: integer.unsigned }
            }
            (TokenKind::Character, text) => Constant::signed(literal::character(text.as_str())),
            (TokenKind::Identifier, name) => Constant::signed((name == sym::OBJC_YES).into()),
            (_, sym::PLUS) => operand()?,
            (_, sym::MINUS) => {
                operand().map(|value| Constant { bits: value.bits.wrapping_neg(), ..value })?
            }
            (_, sym::TILDE) => operand().map(|value| Constant { bits: !value.bits, ..value })?,
            (_, sym::BANG) => Constant::signed((operand()?.bits == 0).into()),
            (_, sym::L_PAREN) => {
                let value = self.nested(|this| this.expression(0, live))?;
                self.eat(sym::R_PAREN)?;
                value
            }
            _ => return None,
        })
    }
}
