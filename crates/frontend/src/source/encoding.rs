//! Turns a file's bytes into text and back, with no byte changed on the way.

use super::CodePage;

const MARK: &str = "\u{feff}";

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
    /// A code page, or UTF-8 with bytes of one in it. `mark` is UTF-8's.
    Legacy {
        page: CodePage,
        mark: bool,
    },
}

impl Encoding {
    /// Fails, with the reason, on what is not text.
    pub fn decode(bytes: Vec<u8>) -> Result<(String, Self), &'static str> {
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
            Ok(text) => match text.strip_prefix(MARK) {
                Some(rest) => (rest.to_owned(), Self::Utf8WithMark),
                None => (text, Self::Utf8),
            },
            Err(error) => {
                let marked = error.as_bytes().strip_prefix(MARK.as_bytes());
                let bytes = marked.unwrap_or(error.as_bytes());
                let page = CodePage::detect(bytes);
                (page.decode(bytes), Self::Legacy { page, mark: marked.is_some() })
            }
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
            Self::Utf8WithMark => format!("{MARK}{text}").into(),
            Self::Utf16 { big_endian, mark } => {
                let write = if big_endian { u16::to_be_bytes } else { u16::to_le_bytes };
                mark.then_some(0xfeff).into_iter().chain(text.encode_utf16()).flat_map(write).collect()
            }
            Self::Legacy { page, mark } => {
                [if mark { MARK.into() } else { Vec::new() }, page.encode(text)].concat()
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_round_trips() {
        let forms: [(&[u8], &str); _] = [
            (b"// caf\xc3\xa9", "// café"),
            (b"\xef\xbb\xbfint", "int"),
            (b"// caf\xe9", "// café"),
            (b"\xff\xfei\0d\0", "id"),
            (b"\xfe\xff\0i\0d", "id"),
            (b"i\0d\0", "id"),
            (b"// caf\x8e \xd2x\xd3", "// café “x”"),
            (b"\xef\xbb\xbf// caf\xe9", "// café"),
            (b"@\"caf\xe9\\\"\\n\"", "@\"café\\\"\\n\""),
            (b"#define A caf\xe9\\\n", "#define A café\\\n"),
            (b"@\"\x95\\\"", "@\"表\""),
            (b"// \x95\\\nx", "// 表\nx"),
            (b"// \x82\xb1\x82\xea\x82\xcd\x89\xc2\x94\\\nx", "// これは可能\nx"),
            (b"// \xd5\xe2\xca\xc7\xd6\xd0\xce\xc4\xd7\xa2\xca\xcd\xd5\\\nx", "// 这是中文注释誠\nx"),
            (b"// \xc3\xa9\xc3\xa9\xc3\xa9 \xa9", "// ééé \u{10fea9}"),
        ];
        for (bytes, expected) in forms {
            let (text, encoding) = Encoding::decode(bytes.to_vec()).unwrap();
            assert_eq!(text, expected);
            assert_eq!(encoding.encode(&text), bytes);
        }
    }

    #[test]
    fn any_bytes_round_trip() {
        let pieces: [&[u8]; _] = [
            b"a",
            b"\\",
            b"\"",
            b"// ",
            b"\n",
            b"\x82\xb1\x82\xea",
            b"\xd6\xd0\xce\xc4",
            b"\x95",
            b"\xed\\",
            b"\x87\x90",
            b"\xe9",
            b"\xff",
            b"\x80",
            b"\xc3\xa9",
            b"\xf4\x8f\xba\x80",
            b"\x81\x30\x81\x30",
        ];
        let mut state: u64 = 1;
        for _ in 0..500 {
            let mut bytes = b"x".to_vec();
            for _ in 0..12 {
                state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
                bytes.extend_from_slice(pieces[(state >> 60) as usize]);
            }
            let (text, encoding) = Encoding::decode(bytes.clone()).unwrap();
            assert_eq!(encoding.encode(&text), bytes, "{encoding:?}");
        }
    }

    #[test]
    fn binary_data_is_refused() {
        assert!(Encoding::decode(b"\0\x05\x16\x07\0\x02\0\0Mac OS X".to_vec()).is_err());
        assert!(Encoding::decode(b"\xff\xfei\0d".to_vec()).is_err());
    }
}
