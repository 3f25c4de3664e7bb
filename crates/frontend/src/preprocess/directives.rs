//! Carries out one directive.

use std::sync::Arc;

use super::macros::{Macro, MacroKind};
use super::search::{Include, Request};
use super::state::Inclusion;
use super::{Lexed, Preprocessor};
use crate::diagnostics::{Diagnostic, Severity, codes};
use crate::lex::{Flags, Token, TokenKind, literal};
use crate::source::Span;
use crate::{Symbol, sym};

/// The tokens as text, with one space wherever the source had any.
pub(super) fn join(tokens: &[Token]) -> String {
    let mut text = String::new();
    for token in tokens {
        if !text.is_empty() && token.flags.contains(Flags::SPACE_BEFORE) {
            text.push(' ');
        }
        text.push_str(token.symbol.as_str());
    }
    text
}

impl Preprocessor<'_> {
    /// Goes past the directive at the current position, and returns it if it is an include.
    pub(super) fn directive(&mut self) -> Option<Include> {
        let lexed = Arc::clone(&self.frame().lexed);
        let index = self.frame().position.directive;
        let directive = &lexed.directives[index as usize];
        let (operands, span) = (lexed.operands(directive), lexed.span(directive));
        self.go_past(&lexed, Some(index));
        match directive.name {
            sym::INCLUDE | sym::IMPORT | sym::INCLUDE_NEXT => {
                let request = self.header_request(operands, directive.name == sym::INCLUDE_NEXT);
                if request.is_none() {
                    self.error(span, "expected \"FILE\" or <FILE>");
                }
                return Some(Include { request: request?, once: directive.name == sym::IMPORT, span });
            }
            sym::DEFINE => match lexed.definition(directive) {
                Ok(definition) => self.define(&lexed, index as usize, definition),
                Err((at, message)) => self.error(*at, *message),
            },
            sym::UNDEF => match operands.first().filter(|name| name.is_identifier()) {
                Some(name) => self.state.define(name.symbol, None),
                None => self.error(span, "`#undef` needs a macro name"),
            },
            sym::IF | sym::IFDEF | sym::IFNDEF => self.choose_branch(&lexed, index),
            sym::ELIF | sym::ELIFDEF | sym::ELIFNDEF | sym::ELSE | sym::ENDIF if !directive.matched => {
                self.error(span, format!("`#{}` has no `#if`", directive.name));
            }
            // The branch before this one was taken, so the rest of the group is skipped.
            sym::ELIF | sym::ELIFDEF | sym::ELIFNDEF | sym::ELSE => {
                let mut branches =
                    std::iter::successors(Some(index), |&i| lexed.directives[i as usize].next_branch);
                self.go_past(&lexed, branches.find(|&i| lexed.directives[i as usize].name == sym::ENDIF));
            }
            sym::PRAGMA => self.pragma(operands),
            sym::LINE => {
                self.line(&lexed, &lexed.tokens[directive.start as usize + 1..directive.end as usize], span)
            }
            sym::ERROR | sym::WARNING => {
                let severity = if directive.name == sym::ERROR { Severity::Error } else { Severity::Warning };
                let message = format!("#{} {}", directive.name, join(operands));
                let diagnostic = Diagnostic::new(severity, codes::ERROR_DIRECTIVE, span, message);
                self.output.diagnostics.push(diagnostic.unless_headers_are_missing());
            }
            sym::ENDIF | sym::EOF => {}
            name if matches!(name.as_str(), "ident" | "sccs" | "assert" | "unassert") => {}
            name => self.error(span, format!("`#{name}` is not a directive")),
        }
        None
    }

    /// Whether the file that is being read is a header with no Objective-C in it.
    pub(crate) fn is_in_plain_c(&self) -> bool {
        self.frames.len() > 1 && self.frame().lexed.is_plain_c
    }

    /// Moves to the line after a directive, or to the end of the file if there is none.
    pub(super) fn go_past(&mut self, lexed: &Lexed, directive: Option<u32>) {
        let position = &mut self.frame_mut().position;
        (position.token, position.directive) = match directive {
            Some(index) => (lexed.directives[index as usize].end, index + 1),
            None => (lexed.tokens.len() as u32 - 1, lexed.directives.len() as u32),
        };
    }

    /// Reads `"FILE"` or `<FILE>`, which macros may have to spell first.
    pub(super) fn header_request(&mut self, operands: &[Token], next: bool) -> Option<Request> {
        let expanded;
        let operands = if operands.first()?.is_identifier() {
            expanded = self.expand_all(operands);
            &expanded
        } else {
            operands
        };
        let text = match operands.first()? {
            Token { kind: TokenKind::String | TokenKind::HeaderName, symbol, .. } => {
                symbol.as_str().to_owned()
            }
            Token { symbol: sym::LT, .. } => {
                join(&operands[..=operands.iter().position(|t| t.symbol == sym::GT)?])
            }
            _ => return None,
        };
        let name = text.strip_prefix(['"', '<'])?.strip_suffix(['"', '>']).filter(|name| !name.is_empty())?;
        Some(Request { name: Symbol::new(&name.replace('\\', "/")), angled: text.starts_with('<'), next })
    }

    /// Pragmas that change neither the tokens, nor layouts, nor the rules of ARC are ignored.
    pub(super) fn pragma(&mut self, operands: &[Token]) {
        let words: Vec<&str> = operands.iter().take(4).map(|token| token.symbol.as_str()).collect();
        match words[..] {
            ["once", ..] => self.state.set_inclusion(self.frame().lexed.file, Inclusion::Sealed),
            ["pack", ..] => self.pack(&operands[1..]),
            ["clang", "arc_cf_code_audited", edge, ..] => self.frame_mut().position.audited = edge == "begin",
            [action @ ("push_macro" | "pop_macro"), "(", name, ")"] => {
                let name = Symbol::new(&literal::destringize(name));
                let key = Symbol::new(&format!("pushed {name}"));
                let mut stack = match self.state.definition(key).map(|saved| &saved.kind) {
                    Some(MacroKind::Saved(stack)) => stack.clone(),
                    _ => Vec::new(),
                };
                if action == "push_macro" {
                    stack.push(self.state.definition(name).cloned());
                } else if let Some(definition) = stack.pop() {
                    self.state.define(name, definition);
                }
                self.state.define(key, Some(Macro::special(key, MacroKind::Saved(stack))));
            }
            _ => {}
        }
    }

    /// `#line 12 "name"`, or `# 12 "name"` as preprocessors print it.
    fn line(&mut self, lexed: &Lexed, words: &[Token], span: Span) {
        let operands = self.expand_all(&words[usize::from(words[0].symbol == sym::LINE)..]);
        let Some(number) = operands.first().and_then(|token| token.symbol.as_str().parse::<u32>().ok())
        else {
            return self.error(span, "`#line` needs a line number");
        };
        let position = &mut self.frame_mut().position;
        position.line_shift = i64::from(number) - i64::from(lexed.text.position(span.end).0) - 1;
        if let Some(name) = operands.get(1).filter(|name| name.kind == TokenKind::String) {
            position.presumed_name = Some(name.symbol);
        }
    }
}
