//! Turns a file's bytes into text and back, with no byte changed on the way.

/// How a file was saved.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Encoding {
    #[default]
    Utf8,
    Utf8WithMark,
    Utf16 {
        big_endian: bool,
        mark: bool,
    },
    /// Any other code page. Each byte stands for the character of the same number, so the bytes
    /// survive whatever they meant.
    Bytes,
}

impl Encoding {
    /// Fails, with the reason, on what is not text.
    pub(crate) fn decode(bytes: Vec<u8>) -> Result<(String, Self), &'static str> {
        if let Some(encoding @ Self::Utf16 { big_endian, mark }) = Self::utf16(&bytes) {
            let (pairs, rest) = bytes[if mark { 2 } else { 0 }..].as_chunks::<2>();
            let read = if big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
            let text: Result<String, _> = char::decode_utf16(pairs.iter().copied().map(read)).collect();
            return match text {
                Ok(text) if rest.is_empty() && !text.contains('\0') => Ok((text, encoding)),
                _ => Err("it starts as UTF-16 but is not valid UTF-16"),
            };
        }
        if memchr::memchr_iter(0, &bytes).count() > bytes.len() / 100 {
            return Err("it is not a text file (it is full of zero bytes)");
        }
        Ok(match String::from_utf8(bytes) {
            Ok(text) => match text.strip_prefix('\u{feff}') {
                Some(rest) => (rest.to_owned(), Self::Utf8WithMark),
                None => (text, Self::Utf8),
            },
            Err(error) => (error.as_bytes().iter().map(|&byte| char::from(byte)).collect(), Self::Bytes),
        })
    }

    fn utf16(bytes: &[u8]) -> Option<Self> {
        let (big_endian, mark) = match bytes {
            [0xff, 0xfe, ..] => (false, true),
            [0xfe, 0xff, ..] => (true, true),
            [1..0x80, 0, 1..0x80, 0, ..] => (false, false),
            [0, 1..0x80, 0, 1..0x80, ..] => (true, false),
            _ => return None,
        };
        Some(Self::Utf16 { big_endian, mark })
    }

    /// The inverse of decoding, for text made of the file's own characters and ASCII.
    pub fn encode(self, text: &str) -> Vec<u8> {
        match self {
            Self::Utf8 => text.into(),
            Self::Utf8WithMark => format!("\u{feff}{text}").into(),
            Self::Utf16 { big_endian, mark } => {
                let write = if big_endian { u16::to_be_bytes } else { u16::to_le_bytes };
                mark.then_some(0xfeff).into_iter().chain(text.encode_utf16()).flat_map(write).collect()
            }
            Self::Bytes => text.chars().map(|c| u8::try_from(c).unwrap_or(b'?')).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_round_trips() {
        let forms: [(&[u8], &str); 6] = [
            (b"// caf\xc3\xa9", "// café"),
            (b"\xef\xbb\xbfint", "int"),
            (b"// caf\xe9", "// café"),
            (b"\xff\xfei\0d\0", "id"),
            (b"\xfe\xff\0i\0d", "id"),
            (b"i\0d\0", "id"),
        ];
        for (bytes, expected) in forms {
            let (text, encoding) = Encoding::decode(bytes.to_vec()).unwrap();
            assert_eq!(text, expected);
            assert_eq!(encoding.encode(&text), bytes);
        }
    }

    #[test]
    fn binary_data_is_refused() {
        assert!(Encoding::decode(b"\0\x05\x16\x07\0\x02\0\0Mac OS X".to_vec()).is_err());
        assert!(Encoding::decode(b"\xff\xfei\0d".to_vec()).is_err());
    }
}
