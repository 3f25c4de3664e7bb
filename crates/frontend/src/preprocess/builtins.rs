//! Macros that the preprocessor computes: `__LINE__`, `__has_include`, `_Pragma` and the like.

use std::sync::{Arc, LazyLock};

use super::directives::join;
use super::macros::{Macro, MacroKind};
use super::state::{Probe, State};
use super::{Preprocessor, features};
use crate::Symbol;
use crate::lex::{Token, TokenKind, literal, tokenize};
use crate::source::FileId;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Builtin {
    Line,
    File,
    FileName,
    BaseFile,
    IncludeLevel,
    Counter,
    /// The time is reported as unknown, so that results depend on the source alone.
    Clock(&'static str),
    Pragma,
    HasInclude {
        next: bool,
    },
    Query,
}

static BUILTINS: LazyLock<Vec<Arc<Macro>>> = LazyLock::new(|| {
    let named = [
        ("__LINE__", Builtin::Line),
        ("__FILE__", Builtin::File),
        ("__FILE_NAME__", Builtin::FileName),
        ("__BASE_FILE__", Builtin::BaseFile),
        ("__INCLUDE_LEVEL__", Builtin::IncludeLevel),
        ("__COUNTER__", Builtin::Counter),
        ("__DATE__", Builtin::Clock("??? ?? ????")),
        ("__TIME__", Builtin::Clock("??:??:??")),
        ("__TIMESTAMP__", Builtin::Clock("??? ??? ?? ??:??:?? ????")),
        ("_Pragma", Builtin::Pragma),
        ("__has_include", Builtin::HasInclude { next: false }),
        ("__has_include_next", Builtin::HasInclude { next: true }),
    ];
    let queries = features::QUERIES.iter().map(|query| (*query, Builtin::Query));
    let all = named.into_iter().chain(queries);
    all.map(|(name, builtin)| Macro::special(Symbol::new(name), MacroKind::Builtin(builtin))).collect()
});

pub(super) fn install(state: &mut State) {
    for builtin in BUILTINS.iter() {
        state.define(builtin.name, Some(Arc::clone(builtin)));
    }
}

pub(super) fn quote(text: &str) -> Symbol {
    Symbol::new(&format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"")))
}

impl Preprocessor<'_> {
    /// The token that a use of `builtin` stands for, if any.
    pub(super) fn evaluate(&mut self, builtin: Builtin, name: Token) -> Option<Token> {
        let number =
            |value: i64| Token { kind: TokenKind::Number, symbol: Symbol::new(&value.to_string()), ..name };
        let string = |symbol: Symbol| Token { kind: TokenKind::String, symbol, ..name };
        let db = self.db;
        let path = |file: FileId| (file != FileId::NONE).then(|| db.file(file).path(db).to_string_lossy());
        let frame = self.frame();
        Some(match builtin {
            Builtin::Line => {
                let last = frame.lexed.tokens[frame.position.token.saturating_sub(1) as usize];
                number(i64::from(frame.lexed.text.position(last.span.start).0) + frame.position.line_shift)
            }
            Builtin::File => string(frame.position.presumed_name.unwrap_or(quote(&path(frame.lexed.file)?))),
            Builtin::FileName => string(quote(path(frame.lexed.file)?.rsplit('/').next()?)),
            Builtin::BaseFile => {
                self.state.forbid_replay();
                string(quote(&path(self.unit.file(db))?))
            }
            Builtin::IncludeLevel => {
                self.state.forbid_replay();
                number(self.frames.len() as i64 - 1)
            }
            Builtin::Counter => number(self.state.count().into()),
            Builtin::Clock(text) => string(quote(text)),
            Builtin::Pragma => {
                let operand = self.operand(name)?;
                let text = literal::destringize(self.expand_all(&operand).first()?.symbol.as_str());
                // Most are about warnings, and there are thousands of them in an SDK.
                if !text.starts_with("clang diagnostic") {
                    self.pragma(&tokenize(&text, FileId::NONE));
                }
                return None;
            }
            Builtin::HasInclude { next } => {
                let operand = self.operand(name)?;
                let request = self.header_request(&operand, next);
                number(request.and_then(|request| self.find(request)).is_some().into())
            }
            Builtin::Query => {
                let argument = Symbol::new(&join(&self.operand(name)?));
                let answer =
                    features::answer(name.symbol.as_str(), argument.as_str(), &self.target, self.is_arc());
                self.state.probed(Probe::Feature { query: name.symbol, argument, answer });
                number(answer.unwrap_or(0))
            }
        })
    }

    fn operand(&mut self, name: Token) -> Option<Vec<Token>> {
        if !self.eat_open_paren() {
            self.error(self.place(name), format!("`{}` needs an operand in parentheses", name.symbol));
            return None;
        }
        self.arguments(name, 1).map(|call| call.tokens)
    }
}
