//! The values of number and character tokens.

/// An integer constant with what its suffix says.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Integer {
    pub(crate) value: u64,
    pub(crate) unsigned: bool,
    pub(crate) longs: u8,
}

/// `None` for a floating or malformed constant.
pub(crate) fn integer(spelling: &str) -> Option<Integer> {
    if spelling.contains('\'') {
        return integer(&spelling.replace('\'', ""));
    }
    let digits = spelling.trim_end_matches(['u', 'U', 'l', 'L']);
    let suffix = &spelling[digits.len()..];
    let (digits, radix) = match digits.as_bytes() {
        [b'0', b'x' | b'X', ..] => (&digits[2..], 16),
        [b'0', b'b' | b'B', ..] => (&digits[2..], 2),
        [b'0', _, ..] => (&digits[1..], 8),
        _ => (digits, 10),
    };
    let value = u64::from_str_radix(digits, radix).ok()?;
    Some(Integer {
        value,
        unsigned: suffix.contains(['u', 'U']) || i64::try_from(value).is_err(),
        longs: suffix.matches(['l', 'L']).count().min(2) as u8,
    })
}

/// The value of a character constant. Several characters, as in `'TEXT'`, pack from the left.
pub(crate) fn character(spelling: &str) -> i64 {
    let wide = !spelling.starts_with('\'');
    let inner = spelling.split_once('\'').and_then(|(_, rest)| rest.strip_suffix('\'')).unwrap_or_default();
    let mut chars = inner.chars().peekable();
    let (mut value, mut count) = (0u32, 0);
    while let Some(c) = chars.next() {
        let escape = if c == '\\' { chars.next() } else { None };
        let mut digits = |radix: u32, most: usize, start: u32| {
            std::iter::from_fn(|| chars.next_if(|c| c.is_digit(radix))?.to_digit(radix))
                .take(most)
                .fold(start, |sum, digit| sum.wrapping_mul(radix).wrapping_add(digit))
        };
        let unit = match escape {
            None => c as u32,
            Some('x' | 'u' | 'U') => digits(16, 8, 0),
            Some(first @ '0'..='7') => digits(8, 2, first as u32 - '0' as u32),
            Some(other) => control_character(other).unwrap_or(other as u32),
        };
        value = if wide { unit } else { value << 8 | unit & 0xff };
        count += 1;
    }
    if count == 1 && !wide { i64::from(value as i8) } else { i64::from(value as i32) }
}

/// What a letter after a backslash stands for.
pub(super) fn control_character(letter: char) -> Option<u32> {
    if letter == 'e' { Some(27) } else { "abtnvfr".find(letter).map(|index| 7 + index as u32) }
}

/// The contents of a string token with `\"` and `\\` undone, as `_Pragma` reads it.
pub(crate) fn destringize(spelling: &str) -> String {
    let inner = spelling.split_once('"').and_then(|(_, rest)| rest.strip_suffix('"')).unwrap_or_default();
    inner.replace("\\\"", "\"").replace("\\\\", "\\")
}
