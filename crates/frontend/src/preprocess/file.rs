//! A file's tokens with its directives found and its conditionals matched up. This much does not
//! depend on who includes the file.

use std::fmt::Write;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

use objc_arc_project::MacroFlag;

use super::Target;
use super::macros::{Macro, MacroError};
use crate::db::{Config, Db, File};
use crate::lex::{Token, TokenKind, tokenize};
use crate::source::{Encoding, FileId, Span, Text};
use crate::unit::{ImportCache, SegmentCache};
use crate::{Symbol, sym};

pub(crate) struct Lexed {
    pub(crate) file: FileId,
    /// Differs between any two versions of any two files.
    pub(crate) version: u64,
    pub(super) text: Arc<Text>,
    pub(super) tokens: Vec<Token>,
    pub(super) directives: Vec<Directive>,
    /// It has no `@` and no `#import`.
    pub(super) is_plain_c: bool,
    /// The segments read from this version of the file. They go when it does.
    pub(crate) segments: SegmentCache,
    pub(crate) imports: ImportCache,
}

pub(super) struct Directive {
    pub(super) name: Symbol,
    /// The index of the `#`, and of the first token of the next line.
    pub(super) start: u32,
    pub(super) end: u32,
    /// For `#if` and its relatives, the next `#elif`, `#else` or `#endif` of the group.
    pub(super) next_branch: Option<u32>,
    /// For `#elif`, `#else` and `#endif`, whether an `#if` is open.
    pub(super) matched: bool,
    /// Parsed once, so that every unit sees the same `Arc` and can compare it by address.
    definition: OnceLock<Result<Arc<Macro>, MacroError>>,
}

#[salsa::tracked(no_eq)]
pub(crate) fn lexed(db: &dyn Db, file: File) -> Result<Arc<Lexed>, Arc<str>> {
    Ok(Arc::new(Lexed::new(file.id(db), file.contents(db).clone()?)))
}

/// The target's macros and those of the command line, as a file of `#define` lines.
#[salsa::tracked(no_eq)]
pub(crate) fn predefines(db: &dyn Db, config: Config) -> Arc<Lexed> {
    let flags = config.flags(db);
    let target = Target::new(flags);
    let mut text = target.predefines(flags);
    if target.is_apple() {
        text.push_str("#define __nonnull _Nonnull\n#define __nullable _Nullable\n");
        text.push_str("#define __null_unspecified _Null_unspecified\n");
    }
    // Keywords here, but macros in clang: headers test for them before they define their own.
    for word in ["__block", "__strong", "__weak", "__unsafe_unretained", "__autoreleasing"] {
        _ = writeln!(text, "#define {word} {word}");
    }
    for flag in &flags.macros {
        _ = match flag {
            MacroFlag::Define { name, value } => writeln!(text, "#define {name} {value}"),
            MacroFlag::Undefine(name) => writeln!(text, "#undef {name}"),
        };
    }
    Arc::new(Lexed::new(FileId::NONE, Arc::new(Text::new(text, Encoding::Utf8))))
}

impl Lexed {
    pub(crate) fn new(file: FileId, text: Arc<Text>) -> Self {
        static VERSIONS: AtomicU64 = AtomicU64::new(0);
        let tokens = tokenize(text.as_str(), file);
        let directives = find_directives(&tokens);
        let is_plain_c = !directives.iter().any(|each| each.name == sym::IMPORT)
            && !tokens.iter().any(|token| token.symbol == sym::AT);
        let version = VERSIONS.fetch_add(1, Ordering::Relaxed);
        Self {
            file,
            version,
            text,
            tokens,
            directives,
            is_plain_c,
            segments: SegmentCache::default(),
            imports: ImportCache::default(),
        }
    }

    /// The tokens after the directive's name.
    pub(super) fn operands(&self, directive: &Directive) -> &[Token] {
        &self.tokens[(directive.start + 2).min(directive.end) as usize..directive.end as usize]
    }

    pub(super) fn span(&self, directive: &Directive) -> Span {
        self.tokens[directive.start as usize].span.to(self.tokens[directive.end as usize - 1].span)
    }

    pub(super) fn definition<'a>(&self, directive: &'a Directive) -> &'a Result<Arc<Macro>, MacroError> {
        directive
            .definition
            .get_or_init(|| Macro::parse(self.operands(directive), self.span(directive)).map(Arc::new))
    }
}

fn find_directives(tokens: &[Token]) -> Vec<Directive> {
    let mut directives: Vec<Directive> = Vec::new();
    let mut open: Vec<usize> = Vec::new();
    for (start, hash) in tokens.iter().enumerate() {
        if hash.symbol != sym::HASH || !hash.starts_line() {
            continue;
        }
        let operands = tokens[start + 1..].iter().take_while(|token| !token.starts_line()).count();
        let name = match tokens[start + 1] {
            _ if operands == 0 => sym::EOF,
            Token { kind: TokenKind::Number, .. } => sym::LINE,
            token => token.symbol,
        };
        let index = directives.len();
        let continues = matches!(name, sym::ELIF | sym::ELIFDEF | sym::ELIFNDEF | sym::ELSE | sym::ENDIF);
        let previous = if continues { open.pop() } else { None };
        if let Some(previous) = previous {
            directives[previous].next_branch = Some(index as u32);
        }
        if matches!(name, sym::IF | sym::IFDEF | sym::IFNDEF) || previous.is_some() && name != sym::ENDIF {
            open.push(index);
        }
        directives.push(Directive {
            name,
            start: start as u32,
            end: (start + 1 + operands) as u32,
            next_branch: None,
            matched: previous.is_some(),
            definition: OnceLock::new(),
        });
    }
    directives
}
