//! Macro definitions.

use std::sync::Arc;

use super::builtins::Builtin;
use crate::lex::{Flags, Token};
use crate::source::Span;
use crate::{Symbol, sym};

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Macro {
    pub(super) name: Symbol,
    pub(super) kind: MacroKind,
    pub(super) body: Vec<Token>,
    /// The whole `#define` line.
    pub(super) span: Span,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum MacroKind {
    Object,
    /// The last parameter of a variadic macro stands for all further arguments.
    Function {
        parameters: Vec<Symbol>,
        variadic: bool,
    },
    Builtin(Builtin),
    /// The stack of `#pragma push_macro`. It is kept under a name that no source can spell, so that
    /// it is traced and replayed like any other macro.
    Saved(Vec<Option<Arc<Macro>>>),
}

pub(super) type MacroError = (Span, &'static str);

impl Macro {
    pub(super) fn special(name: Symbol, kind: MacroKind) -> Arc<Self> {
        Arc::new(Self { name, kind, body: Vec::new(), span: Span::NONE })
    }

    /// `tokens` follow the word `define`.
    pub(super) fn parse(tokens: &[Token], span: Span) -> Result<Self, MacroError> {
        let (name, rest) = match tokens {
            [name, rest @ ..] if name.is_identifier() && name.symbol != sym::DEFINED => (name.symbol, rest),
            _ => return Err((span, "`#define` needs a macro name")),
        };
        let (kind, body) = match rest {
            [open, rest @ ..] if open.symbol == sym::L_PAREN && !open.flags.contains(Flags::SPACE_BEFORE) => {
                parameters(rest).ok_or((span, "this macro's parameter list is malformed"))?
            }
            _ => (MacroKind::Object, rest),
        };
        if let Some(paste) =
            [body.first(), body.last()].into_iter().flatten().find(|t| t.symbol == sym::HASH_HASH)
        {
            return Err((paste.span, "`##` cannot be at either end of a macro"));
        }
        Ok(Self { name, kind, body: body.to_vec(), span })
    }
}

/// Reads a parameter list after its `(`, and gives the tokens after its `)`.
fn parameters(tokens: &[Token]) -> Option<(MacroKind, &[Token])> {
    let close = tokens.iter().position(|token| token.symbol == sym::R_PAREN)?;
    let (mut parameters, mut variadic) = (Vec::new(), false);
    for group in tokens[..close].split(|token| token.symbol == sym::COMMA).filter(|_| close > 0) {
        let (name, dots) = match group {
            _ if variadic => return None,
            [dots] if dots.symbol == sym::ELLIPSIS => (sym::VA_ARGS, true),
            [name] if name.is_identifier() => (name.symbol, false),
            [name, dots] if name.is_identifier() && dots.symbol == sym::ELLIPSIS => (name.symbol, true),
            _ => return None,
        };
        parameters.push(name);
        variadic = dots;
    }
    Some((MacroKind::Function { parameters, variadic }, &tokens[close + 1..]))
}
