//! The values of string literals.

use super::{Token, TokenKind};
use crate::syntax::Arithmetic;

/// Adjacent string tokens, joined and with their escapes undone.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct StringValue {
    /// The type of a unit, which the prefix chooses.
    pub(crate) element: Arithmetic,
    /// UTF-8, UTF-16 or UTF-32, without the terminator.
    pub units: Vec<u32>,
}

impl StringValue {
    /// Tokens of other kinds, such as the `@` of an Objective-C string, are passed over.
    pub fn of(tokens: &[Token]) -> Self {
        let pieces = || {
            let strings = tokens.iter().filter(|token| token.kind == TokenKind::String);
            strings.filter_map(|token| token.symbol.as_str().split_once('"'))
        };
        let wide = pieces().find_map(|(prefix, _)| match prefix.trim_end_matches('R') {
            "L" => Some(Arithmetic::Int),
            "u" => Some(Arithmetic::UnsignedShort),
            "U" => Some(Arithmetic::UnsignedInt),
            _ => None,
        });
        let mut value = Self { element: wide.unwrap_or(Arithmetic::Char), units: Vec::new() };
        for (prefix, rest) in pieces() {
            let text = rest.strip_suffix('"').unwrap_or(rest);
            match text.split_once('(').filter(|_| prefix.ends_with('R')) {
                Some((_, raw)) => {
                    raw.rsplit_once(')').map_or(raw, |(raw, _)| raw).chars().for_each(|each| value.push(each))
                }
                None => value.append(text),
            }
        }
        value
    }

    fn append(&mut self, text: &str) {
        let mut chars = text.chars().peekable();
        while let Some(next) = chars.next() {
            let Some(escape) = (next == '\\').then(|| chars.next()).flatten() else {
                self.push(next);
                continue;
            };
            let mut digits = |radix: u32, most: usize, start: u32| {
                std::iter::from_fn(|| chars.next_if(|c| c.is_digit(radix))?.to_digit(radix))
                    .take(most)
                    .fold(start, |sum, digit| sum.wrapping_mul(radix).wrapping_add(digit))
            };
            match escape {
                'x' => self.units.push(digits(16, usize::MAX, 0)),
                '0'..='7' => self.units.push(digits(8, 2, escape as u32 - '0' as u32)),
                'u' | 'U' => {
                    let code = digits(16, if escape == 'u' { 4 } else { 8 }, 0);
                    self.push(char::from_u32(code).unwrap_or(char::REPLACEMENT_CHARACTER));
                }
                _ => match super::literal::control_character(escape) {
                    Some(unit) => self.units.push(unit),
                    None => self.push(escape),
                },
            }
        }
    }

    fn push(&mut self, character: char) {
        match self.element {
            Arithmetic::Char => self.units.extend(character.encode_utf8(&mut [0; 4]).bytes().map(u32::from)),
            Arithmetic::UnsignedShort => {
                self.units.extend(character.encode_utf16(&mut [0; 2]).iter().map(|&unit| u32::from(unit)))
            }
            _ => self.units.push(character.into()),
        }
    }
}
