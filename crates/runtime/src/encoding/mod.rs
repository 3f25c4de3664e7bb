//! Type encodings, as `@encode` writes them: parsing, and the layout that they imply.

mod api;

/// Deeper nesting is refused, so that no input can exhaust the stack.
const MAX_DEPTH: usize = 200;
const QUALIFIERS: &[u8] = b"rnNoORV|";
const POINTER: (usize, usize) = (size_of::<usize>(), align_of::<usize>());

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Type {
    /// The first character after the qualifiers.
    pub(crate) code: u8,
    pub(crate) size: usize,
    pub(crate) alignment: usize,
    /// How many bytes of text it takes, qualifiers included.
    length: usize,
    bit_field: Option<BitField>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct BitField {
    /// From the start of the structure. Apple's form of the encoding leaves it out.
    position: Option<usize>,
    width: usize,
}

/// What is wrong with an encoding.
pub(crate) type Malformed = &'static str;

/// Parses the type at the start of `text`.
pub(crate) fn parse(text: &[u8]) -> Result<Type, Malformed> {
    Parser { text, position: 0, depth: 0 }.parse_type(false)
}

/// The types of a method or block, result first and without frame offsets, as far as they are well formed.
pub(crate) fn signature(mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let (encoding, rest) = text.split_at(parse(text).ok()?.length);
        text = &rest[offset_length(rest)..];
        Some(encoding)
    })
}

fn offset_length(text: &[u8]) -> usize {
    text.iter().take_while(|byte| matches!(byte, b'0'..=b'9' | b'+' | b'-')).count()
}

/// The size and alignment of a type that one letter stands for.
fn scalar(code: u8) -> Option<(usize, usize)> {
    Some(match code {
        // `?` is a function, and a space is a type that clang cannot encode.
        b'v' | b'?' | b' ' => (0, 1),
        b'c' | b'C' | b'B' => (1, 1),
        b's' | b'S' => (2, 2),
        b'i' | b'I' | b'f' => (4, 4),
        b'l' | b'L' | b'q' | b'Q' | b'd' => (8, 8),
        b'D' | b't' | b'T' => (16, 16),
        b'*' | b'%' | b'#' | b':' => POINTER,
        _ => return None,
    })
}

/// A structure as far as it has been laid out.
#[derive(Clone, Copy)]
struct Record {
    bits: usize,
    alignment: usize,
}

impl Record {
    const EMPTY: Self = Self { bits: 0, alignment: 1 };

    /// Returns the member's offset in bits.
    fn add(&mut self, member: Type) -> Result<usize, Malformed> {
        let unit = member.alignment * 8;
        let aligned = self.bits.checked_next_multiple_of(unit).ok_or(TOO_LARGE)?;
        let (start, width) = match member.bit_field {
            Some(BitField { position: Some(position), width }) => (position, width),
            Some(BitField { position: None, width }) if width > 0 && width <= aligned - self.bits => {
                (self.bits, width)
            }
            Some(BitField { position: None, width }) => (aligned, width),
            None => (aligned, member.size.checked_mul(8).ok_or(TOO_LARGE)?),
        };
        self.bits = self.bits.max(start.checked_add(width).ok_or(TOO_LARGE)?);
        if width > 0 || member.bit_field.is_none() {
            self.alignment = self.alignment.max(member.alignment);
        }
        Ok(start)
    }

    fn size(self) -> usize {
        self.bits.div_ceil(8).next_multiple_of(self.alignment)
    }
}

const TOO_LARGE: Malformed = "a size is too large";

struct Parser<'a> {
    text: &'a [u8],
    position: usize,
    depth: usize,
}

impl Parser<'_> {
    fn peek(&self) -> Option<u8> {
        self.text.get(self.position).copied()
    }

    fn next(&mut self) -> Result<u8, Malformed> {
        let byte = self.peek().ok_or("it ends too early")?;
        self.position += 1;
        Ok(byte)
    }

    fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek() == Some(byte);
        self.position += usize::from(found);
        found
    }

    fn expect(&mut self, byte: u8) -> Result<(), Malformed> {
        if self.eat(byte) { Ok(()) } else { Err("an array or vector is not well formed") }
    }

    fn number(&mut self) -> Result<usize, Malformed> {
        let mut value = 0_usize;
        while let Some(digit @ b'0'..=b'9') = self.peek() {
            value = value
                .checked_mul(10)
                .and_then(|tens| tens.checked_add((digit - b'0').into()))
                .ok_or(TOO_LARGE)?;
            self.position += 1;
        }
        Ok(value)
    }

    /// Skips a name in quotes, if there is one.
    fn quoted(&mut self) -> Result<bool, Malformed> {
        let found = self.eat(b'"');
        while found && self.next()? != b'"' {}
        Ok(found)
    }

    /// `has_field_names` is for a member of a structure in which a quoted name precedes each member.
    fn parse_type(&mut self, has_field_names: bool) -> Result<Type, Malformed> {
        if self.depth == MAX_DEPTH {
            return Err("it is nested too deeply");
        }
        self.depth += 1;
        let start = self.position;
        while self.peek().is_some_and(|byte| QUALIFIERS.contains(&byte)) {
            self.position += 1;
        }
        let code = self.next()?;
        let mut bit_field = None;
        let (size, alignment) = match code {
            b'@' => self.object(has_field_names).map(|()| POINTER)?,
            b'^' => self.parse_type(has_field_names).map(|_| POINTER)?,
            b'[' => self.array()?,
            b'{' => self.record(b'}')?,
            b'(' => self.record(b')')?,
            b'!' => self.vector()?,
            b'j' => {
                let part = self.parse_type(false)?;
                (part.size.checked_mul(2).ok_or(TOO_LARGE)?, part.alignment)
            }
            b'A' => match self.parse_type(has_field_names)? {
                Type { size: size @ 1..=16, .. } => (size.next_power_of_two(), size.next_power_of_two()),
                value => (value.size, value.alignment),
            },
            b'b' => self.bit_field(&mut bit_field)?,
            _ => scalar(code).ok_or("it has an unknown type code")?,
        };
        self.depth -= 1;
        Ok(Type { code, size, alignment, length: self.position - start, bit_field })
    }

    /// What may follow `@`: a block's `?` and signature, or a class name.
    fn object(&mut self, has_field_names: bool) -> Result<(), Malformed> {
        if self.eat(b'?') {
            let mut open = usize::from(self.eat(b'<'));
            while open > 0 {
                match self.next()? {
                    b'<' => open += 1,
                    b'>' => open -= 1,
                    _ => {}
                }
            }
            return Ok(());
        }
        let before = self.position;
        // If a type follows the name, then it was that of the next member.
        if self.quoted()? && has_field_names && !matches!(self.peek(), Some(b'"' | b'}' | b')')) {
            self.position = before;
        }
        Ok(())
    }

    fn array(&mut self) -> Result<(usize, usize), Malformed> {
        let count = self.number()?;
        // Clang writes nothing for an element that it cannot encode.
        if self.eat(b']') {
            return Ok((0, 1));
        }
        let element = self.parse_type(false)?;
        self.expect(b']')?;
        Ok((element.size.checked_mul(count).ok_or(TOO_LARGE)?, element.alignment))
    }

    /// GCC's `![size,alignment type]`.
    fn vector(&mut self) -> Result<(usize, usize), Malformed> {
        self.expect(b'[')?;
        let size = self.number()?;
        self.expect(b',')?;
        let alignment = self.number()?;
        self.parse_type(false)?;
        self.expect(b']')?;
        if alignment.is_power_of_two() && alignment <= 1 << 16 {
            Ok((size, alignment))
        } else {
            Err(TOO_LARGE)
        }
    }

    /// GNU's `b<position><type><width>`, or Apple's `b<width>`.
    fn bit_field(&mut self, field: &mut Option<BitField>) -> Result<(usize, usize), Malformed> {
        let first = self.number()?;
        if let [code, b'0'..=b'9', ..] = self.text[self.position..]
            && let Some(storage) = scalar(code)
        {
            self.position += 1;
            *field = Some(BitField { position: Some(first), width: self.number()? });
            return Ok(storage);
        }
        *field = Some(BitField { position: None, width: first });
        Ok(if first > 32 { (8, 8) } else { (4, 4) })
    }

    /// Skips the name of a structure or union, up to its first member or its end.
    fn record_name(&mut self, close: u8) -> Result<(), Malformed> {
        // The name of a C++ template may have any character between its angle brackets.
        let mut open = 0_usize;
        while open > 0 || self.peek() != Some(close) {
            match self.next()? {
                b'=' if open == 0 => break,
                b'<' => open += 1,
                b'>' => open = open.saturating_sub(1),
                _ => {}
            }
        }
        Ok(())
    }

    fn record(&mut self, close: u8) -> Result<(usize, usize), Malformed> {
        self.record_name(close)?;
        let mut record = Record::EMPTY;
        while !self.eat(close) {
            let is_named = self.quoted()?;
            let member = self.parse_type(is_named)?;
            if close == b')' {
                let mut alone = Record::EMPTY;
                alone.add(member)?;
                record = Record {
                    bits: record.bits.max(alone.bits),
                    alignment: record.alignment.max(alone.alignment),
                };
            } else {
                record.add(member)?;
            }
        }
        Ok((record.size(), record.alignment))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn check(text: &str, size: usize, alignment: usize) {
        let parsed = parse(format!("{text}i").as_bytes()).unwrap();
        assert_eq!((parsed.size, parsed.alignment, parsed.length), (size, alignment, text.len()));
    }

    #[test]
    fn forms_that_only_other_compilers_or_metadata_use() {
        check("{?=b3b30c}", 12, 4);
        check("![32,32d]", 32, 32);
        check(r#"{S="a"@"b"@"NSString""c"c}"#, 24, 8);
        check(r#"@?<v@?@"A<P>"@?<i@?>>"#, 8, 8);
        check("^{map<int, pair<(E)1, T={}>>=^v}", 8, 8);
        check("rn^{Opaque}", 8, 8);
    }

    #[test]
    fn malformed_encodings_are_errors() {
        let huge = "[99999999999[99999999999q]]";
        for text in ["", "r", "{S=i", "[3i", "@\"A", "@?<v", "z", "![8,3i]", huge, &"^".repeat(100_000)] {
            assert!(parse(text.as_bytes()).is_err(), "{text:.20}");
        }
    }

    #[test]
    fn arbitrary_text_never_panics_or_overruns() {
        let alphabet = b"@?<>\"^[]{}()=!,jAb0123456789999iqcDr";
        let mut state = 1_u64;
        for _ in 0..50_000 {
            let mut random = || {
                state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
                (state >> 33) as usize
            };
            let text: Vec<u8> = (0..random() % 24).map(|_| alphabet[random() % alphabet.len()]).collect();
            assert!(signature(&text).map(<[u8]>::len).sum::<usize>() <= text.len());
        }
    }
}
