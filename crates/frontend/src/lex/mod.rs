//! Splits text into preprocessing tokens.
//!
//! The lexer never fails: a stray character or an unclosed quote becomes an [`TokenKind::Invalid`]
//! token, which is an error only if it reaches the parser. Line splices are stepped over in place,
//! so every span is a range of the original text.

pub(crate) mod literal;
mod string;

pub use string::StringValue;

use crate::source::{FileId, Span};
use crate::{Symbol, sym};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum TokenKind {
    Identifier,
    Number,
    Character,
    String,
    Punctuator,
    /// `<stdio.h>` after an include directive.
    HeaderName,
    Invalid,
    Eof,
}

bitflags::bitflags! {
    #[derive(Debug, Clone, Copy, PartialEq, Eq)]
    pub(crate) struct Flags: u8 {
        const LINE_START = 1;
        const SPACE_BEFORE = 1 << 1;
        /// Named its own macro while that was being expanded, so it never expands.
        const PAINTED = 1 << 2;
        /// Inside `#pragma clang arc_cf_code_audited`.
        const AUDITED = 1 << 3;
    }
}

/// What expanded a token: an index into its segment's origins, or [`OriginId::FILE`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct OriginId(pub(crate) u32);

impl OriginId {
    /// The token stands in a file, outside any macro.
    pub const FILE: Self = Self(u32::MAX);
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Token {
    pub kind: TokenKind,
    pub(crate) flags: Flags,
    pub symbol: Symbol,
    /// Where it was spelled.
    pub span: Span,
    pub origin: OriginId,
}

impl Token {
    pub(crate) fn new(kind: TokenKind, symbol: Symbol, span: Span) -> Self {
        Self { kind, flags: Flags::empty(), symbol, span, origin: OriginId::FILE }
    }

    pub(crate) fn eof(span: Span) -> Self {
        Self { flags: Flags::LINE_START, ..Self::new(TokenKind::Eof, sym::EOF, span) }
    }

    pub(crate) fn starts_line(&self) -> bool {
        self.flags.contains(Flags::LINE_START)
    }

    pub(crate) fn is_identifier(&self) -> bool {
        self.kind == TokenKind::Identifier
    }
}

/// The tokens of `text`, ending with one of kind [`TokenKind::Eof`].
pub fn tokenize(text: &str, file: FileId) -> Vec<Token> {
    let mut lexer = Lexer { text, bytes: text.as_bytes(), at: 0, spliced: false, has_open_raw_string: false };
    let mut tokens: Vec<Token> = Vec::with_capacity(text.len() / 16);
    let mut flags = Flags::LINE_START;
    loop {
        let closed = lexer.skip_trivia(&mut flags);
        let start = lexer.at;
        lexer.spliced = false;
        let (kind, symbol) = match lexer.peek() {
            _ if !closed => {
                lexer.at = text.len();
                (TokenKind::Invalid, Symbol::new("/*"))
            }
            None => break,
            Some(b'<') if !flags.contains(Flags::LINE_START) && expects_header_name(&tokens) => {
                lexer.header_name(start)
            }
            Some(first) => lexer.token(start, first),
        };
        let span = if file == FileId::NONE { Span::NONE } else { Span::new(file, start..lexer.at) };
        tokens.push(Token { flags, ..Token::new(kind, symbol, span) });
        flags = Flags::empty();
    }
    tokens.push(Token::eof(Span::new(file, text.len()..text.len())));
    tokens.shrink_to_fit();
    tokens
}

fn expects_header_name(before: &[Token]) -> bool {
    matches!(before, [.., hash, name] if hash.symbol == sym::HASH && hash.starts_line()
        && matches!(name.symbol, sym::INCLUDE | sym::IMPORT | sym::INCLUDE_NEXT))
}

fn continues_identifier(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'$' || byte >= 0x80
}

struct Lexer<'a> {
    text: &'a str,
    bytes: &'a [u8],
    at: usize,
    /// The current token holds a line splice, so its spelling is not a plain slice.
    spliced: bool,
    /// A raw string was never closed. No further one is looked for, so that lexing stays linear.
    has_open_raw_string: bool,
}

impl Lexer<'_> {
    /// The first offset from `at` that is not part of a line splice.
    fn past_splices(&self, mut at: usize) -> usize {
        while self.bytes.get(at) == Some(&b'\\') {
            let blanks = self.bytes[at + 1..].iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count();
            at += match self.bytes[at + 1 + blanks..] {
                [b'\r', b'\n', ..] => blanks + 3,
                [b'\r' | b'\n', ..] => blanks + 2,
                _ => break,
            };
        }
        at
    }

    fn peek(&self) -> Option<u8> {
        self.bytes.get(self.past_splices(self.at)).copied()
    }

    fn peek_second(&self) -> Option<u8> {
        self.bytes.get(self.past_splices(self.past_splices(self.at) + 1)).copied()
    }

    fn bump(&mut self) {
        let next = self.past_splices(self.at);
        self.spliced |= next != self.at;
        self.at = (next + 1).min(self.bytes.len());
    }

    fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        if found {
            self.bump();
        }
        found
    }

    /// Returns false, standing on the comment, if one is never closed.
    fn skip_trivia(&mut self, flags: &mut Flags) -> bool {
        loop {
            self.at = self.past_splices(self.at);
            match self.bytes[self.at..] {
                [b' ' | b'\t' | 0 | 0x0b | 0x0c | 0x1a, ..] => self.at += 1,
                [b'\n' | b'\r', ..] => {
                    *flags |= Flags::LINE_START;
                    self.at += 1;
                }
                // A no-break space, as pasted from a web page.
                [0xc2, 0xa0, ..] => self.at += 2,
                [b'/', ..] if self.peek_second() == Some(b'/') => self.skip_line_comment(),
                [b'/', ..] if self.peek_second() == Some(b'*') => {
                    let body = self.past_splices(self.at + 1) + 1;
                    let Some(end) = memchr::memchr_iter(b'*', &self.bytes[body..])
                        .map(|star| self.past_splices(body + star + 1))
                        .find(|&next| self.bytes.get(next) == Some(&b'/'))
                    else {
                        return false;
                    };
                    self.at = end + 1;
                }
                _ => return true,
            }
            *flags |= Flags::SPACE_BEFORE;
        }
    }

    fn skip_line_comment(&mut self) {
        while let Some(found) = memchr::memchr3(b'\n', b'\r', b'\\', &self.bytes[self.at..]) {
            self.at += found;
            if self.bytes[self.at] != b'\\' {
                return;
            }
            self.at = self.past_splices(self.at).max(self.at + 1);
        }
        self.at = self.bytes.len();
    }

    fn spelling(&self, start: usize) -> Symbol {
        if !self.spliced {
            return Symbol::new(&self.text[start..self.at]);
        }
        let mut bytes = Vec::new();
        let mut at = self.past_splices(start);
        while at < self.at {
            bytes.push(self.bytes[at]);
            at = self.past_splices(at + 1);
        }
        Symbol::new(&String::from_utf8_lossy(&bytes))
    }

    fn header_name(&mut self, start: usize) -> (TokenKind, Symbol) {
        while !matches!(self.peek(), None | Some(b'>' | b'\n' | b'\r')) {
            self.bump();
        }
        let kind = if self.eat(b'>') { TokenKind::HeaderName } else { TokenKind::Invalid };
        (kind, self.spelling(start))
    }

    fn token(&mut self, start: usize, first: u8) -> (TokenKind, Symbol) {
        let kind = match first {
            b'0'..=b'9' => self.number(),
            b'.' if self.peek_second().is_some_and(|byte| byte.is_ascii_digit()) => self.number(),
            b'"' | b'\'' => self.quoted(first),
            _ if continues_identifier(first) => self.identifier(start),
            _ => {
                self.bump();
                match self.punctuator(first) {
                    Some(symbol) => return (TokenKind::Punctuator, symbol),
                    None => TokenKind::Invalid,
                }
            }
        };
        (kind, self.spelling(start))
    }

    fn identifier(&mut self, start: usize) -> TokenKind {
        loop {
            while self.bytes.get(self.at).is_some_and(|&byte| continues_identifier(byte)) {
                if self.bytes[self.at..].starts_with(&[0xc2, 0xa0]) {
                    return TokenKind::Identifier;
                }
                self.at += 1;
            }
            match self.peek() {
                Some(byte) if continues_identifier(byte) => self.bump(),
                Some(quote @ (b'"' | b'\''))
                    if matches!(&self.bytes[start..self.at], b"L" | b"u" | b"U" | b"u8") =>
                {
                    return self.quoted(quote);
                }
                Some(b'"') if let Some(end) = self.raw_string_end(start) => {
                    self.at = end;
                    return TokenKind::String;
                }
                _ => return TokenKind::Identifier,
            }
        }
    }

    /// Where `R"mark(...)mark"` ends, if the word from `start` opens one.
    fn raw_string_end(&mut self, start: usize) -> Option<usize> {
        if !matches!(&self.bytes[start..self.at], b"R" | b"LR" | b"uR" | b"UR" | b"u8R")
            || self.has_open_raw_string
        {
            return None;
        }
        let rest = self.bytes[self.at..].strip_prefix(b"\"")?;
        let mark = &rest[..rest.iter().take(17).position(|byte| b"( )\\\"\t\r\n".contains(byte))?];
        let text = rest[mark.len()..].strip_prefix(b"(")?;
        let close = [b")", mark, b"\""].concat();
        let found = memchr::memmem::find(text, &close);
        self.has_open_raw_string = found.is_none();
        Some(self.bytes.len() - text.len() + found? + close.len())
    }

    fn number(&mut self) -> TokenKind {
        let mut previous = 0;
        while let Some(byte) = self.peek() {
            let signs_exponent = matches!(byte, b'+' | b'-') && matches!(previous, b'e' | b'E' | b'p' | b'P');
            let separates = byte == b'\'' && self.peek_second().is_some_and(|next| next.is_ascii_hexdigit());
            if !(byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'.' || signs_exponent || separates)
            {
                break;
            }
            previous = byte;
            self.bump();
        }
        TokenKind::Number
    }

    fn quoted(&mut self, quote: u8) -> TokenKind {
        self.bump();
        loop {
            match self.peek() {
                None | Some(b'\n' | b'\r') => return TokenKind::Invalid,
                Some(byte) => {
                    self.bump();
                    if byte == quote {
                        return if quote == b'"' { TokenKind::String } else { TokenKind::Character };
                    }
                    if byte == b'\\' && !matches!(self.peek(), None | Some(b'\n' | b'\r')) {
                        self.bump();
                    }
                }
            }
        }
    }

    /// The first of `choices` whose byte comes next, or else `plain`.
    fn choose(&mut self, choices: &[(u8, Symbol)], plain: Symbol) -> Symbol {
        choices.iter().find(|(byte, _)| self.eat(*byte)).map_or(plain, |(_, symbol)| *symbol)
    }

    fn punctuator(&mut self, first: u8) -> Option<Symbol> {
        use sym::*;
        Some(match first {
            b'(' => L_PAREN,
            b')' => R_PAREN,
            b'[' => L_BRACKET,
            b']' => R_BRACKET,
            b'{' => L_BRACE,
            b'}' => R_BRACE,
            b',' => COMMA,
            b';' => SEMI,
            b'?' => QUESTION,
            b'~' => TILDE,
            b'@' => AT,
            b'.' if self.peek() == Some(b'.') && self.peek_second() == Some(b'.') => {
                self.bump();
                self.bump();
                ELLIPSIS
            }
            b'.' => DOT,
            b':' => self.choose(&[(b'>', R_BRACKET)], COLON),
            b'#' => self.choose(&[(b'#', HASH_HASH)], HASH),
            b'+' => self.choose(&[(b'+', INCREMENT), (b'=', PLUS_ASSIGN)], PLUS),
            b'-' => self.choose(&[(b'-', DECREMENT), (b'=', MINUS_ASSIGN), (b'>', ARROW)], MINUS),
            b'*' => self.choose(&[(b'=', STAR_ASSIGN)], STAR),
            b'/' => self.choose(&[(b'=', SLASH_ASSIGN)], SLASH),
            b'%' => self.choose(&[(b'=', PERCENT_ASSIGN), (b'>', R_BRACE), (b':', HASH)], PERCENT),
            b'^' => self.choose(&[(b'=', CARET_ASSIGN)], CARET),
            b'!' => self.choose(&[(b'=', NE)], BANG),
            b'=' => self.choose(&[(b'=', EQ)], ASSIGN),
            b'&' => self.choose(&[(b'&', AND), (b'=', AMP_ASSIGN)], AMP),
            b'|' => self.choose(&[(b'|', OR), (b'=', PIPE_ASSIGN)], PIPE),
            b'<' if self.eat(b'<') => self.choose(&[(b'=', SHL_ASSIGN)], SHL),
            // In `vector<::Name>` the bracket is no digraph.
            b'<' if self.peek() == Some(b':')
                && self.peek_second() == Some(b':')
                && self.bytes.get(self.at + 2) != Some(&b'>') =>
            {
                LT
            }
            b'<' => self.choose(&[(b'=', LE), (b':', L_BRACKET), (b'%', L_BRACE)], LT),
            b'>' if self.eat(b'>') => self.choose(&[(b'=', SHR_ASSIGN)], SHR),
            b'>' => self.choose(&[(b'=', GE)], GT),
            _ => return None,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn check(text: &str, expected: &[&str]) {
        let tokens = tokenize(text, FileId(0));
        let spellings: Vec<_> =
            tokens[..tokens.len() - 1].iter().map(|token| token.symbol.as_str()).collect();
        assert_eq!(spellings, expected);
    }

    #[test]
    fn longest_match() {
        check("a+++b>>=1e+5 ... .5f", &["a", "++", "+", "b", ">>=", "1e+5", "...", ".5f"]);
        check(r#"@"a\"b" L'x' u8"s""#, &["@", r#""a\"b""#, "L'x'", r#"u8"s""#]);
    }

    #[test]
    fn tokens_of_cxx() {
        check(
            "R\"x(a\")\n// b)x\" 1'000 v<::T>",
            &["R\"x(a\")\n// b)x\"", "1'000", "v", "<", ":", ":", "T", ">"],
        );
        check("R\"a\" R\"(open", &["R", "\"a\"", "R", "\"(open"]);
    }

    #[test]
    fn splices_join_anything() {
        check("re\\\ntain -\\\r\n> // gone \\\n too\nx /\\\n* c *\\\n/ y", &["retain", "->", "x", "y"]);
    }

    #[test]
    fn header_names_are_one_token() {
        check("#import <a//b.h>\na<b>c", &["#", "import", "<a//b.h>", "a", "<", "b", ">", "c"]);
    }

    #[test]
    fn unclosed_things_end_with_their_line_or_file() {
        check("don't\nx /* open", &["don", "'t", "x", "/*"]);
        check("\\", &["\\"]);
    }
}
